//! The table of nodes as Parquet, with every cell exact and typed.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::table::{Cell, Kind, NodeTable};

/// A row group is held in memory.
const CELLS_A_GROUP: usize = 1 << 20;

/// One column of a row group. Only the list of its own kind is filled.
#[derive(Clone, Default)]
struct Chunk {
    /// 1 for a value and 0 for a blank.
    levels: Vec<i16>,
    texts: Vec<ByteArray>,
    integers: Vec<i64>,
    fractions: Vec<f32>,
}

impl Chunk {
    fn push(&mut self, cell: Cell) {
        self.levels.push(i16::from(!matches!(cell, Cell::Blank)));
        match cell {
            Cell::Blank => {}
            Cell::Text(text) => self.texts.push(text.into_bytes().into()),
            Cell::Integer(integer) => self.integers.push(integer),
            Cell::Fraction(part) => self.fractions.push(part),
        }
    }

    fn write(&self, column: &mut ColumnWriter<'_>) -> Result<usize> {
        let levels = Some(self.levels.as_slice());
        match column {
            ColumnWriter::ByteArrayColumnWriter(to) => to.write_batch(&self.texts, levels, None),
            ColumnWriter::Int64ColumnWriter(to) => to.write_batch(&self.integers, levels, None),
            ColumnWriter::FloatColumnWriter(to) => to.write_batch(&self.fractions, levels, None),
            _ => unreachable!("the schema has no other type"),
        }
    }
}

fn schema(columns: &[(String, Kind)]) -> Result<Type> {
    let field = |(name, kind): &(String, Kind)| {
        let (physical, logical) = match kind {
            Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Kind::Integer => (Physical::INT64, None),
            Kind::Fraction => (Physical::FLOAT, None),
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    };
    let fields = columns.iter().map(field).collect::<Result<_>>()?;
    Type::group_type_builder("nodes").with_fields(fields).build()
}

pub fn write(table: &NodeTable<'_>, out: &mut dyn Write) -> io::Result<()> {
    let columns = table.columns();
    // Ids and shares seldom repeat, so a dictionary would only cost time.
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .build();
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema(&columns)?.into(), properties.into())?;
    let mut rows = table.rows().peekable();
    while rows.peek().is_some() {
        let mut chunks = vec![Chunk::default(); columns.len()];
        for cells in rows.by_ref().take(CELLS_A_GROUP / columns.len()) {
            chunks.iter_mut().zip(cells).for_each(|(chunk, cell)| chunk.push(cell));
        }
        let mut group = file.next_row_group()?;
        for chunk in chunks {
            let Some(mut column) = group.next_column()? else { break };
            chunk.write(column.untyped())?;
            column.close()?;
        }
        group.close()?;
        out.write_all(&std::mem::take(file.inner_mut()))?;
    }
    out.write_all(&file.into_inner()?)
}
