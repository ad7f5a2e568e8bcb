//! A network as tensors: each link once, the ids, and the columns as read.

mod addition;

use std::iter::repeat_n;

use bytes::Bytes;
use netland_network::{
    Cells, Column, ColumnKind, Graph, Link, LinkRecords, Network, NodeIds, NumberUnit, Vectors,
};
use safetensors::Dtype;
use serde::{Deserialize, Serialize};

use super::container::{Damage, Encoded, Reader, Writer};
use crate::store::Result;
pub use addition::{decode_addition, decode_update, encode_addition, encode_update};

const KIND: &str = "network";
const BLANK_FLAG: u8 = 2;

#[derive(Serialize, Deserialize)]
struct Outline {
    directed: bool,
    label_column: Option<usize>,
    columns: Vec<ColumnOutline>,
    /// Left out where there are none, so that such a network keeps its content hash.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    records: Option<RecordsOutline>,
}

#[derive(Serialize, Deserialize)]
struct RecordsOutline {
    type_names: Vec<String>,
    time_unit: NumberUnit,
}

#[derive(Serialize, Deserialize)]
struct ColumnOutline {
    name: String,
    kind: ColumnKind,
    unit: Option<NumberUnit>,
}

/// The same content always gives the same bytes.
pub fn encode_network(network: &Network) -> Result<Encoded> {
    encode_with_files(network, &[])
}

/// The checksum is that of the network alone, however its files spell it.
pub fn encode_with_files(network: &Network, files: &[Bytes]) -> Result<Encoded> {
    let mut writer = write_network(network)?;
    let alone = writer.clone().finish(KIND)?;
    if files.is_empty() {
        return Ok(alone);
    }
    for (index, file) in files.iter().enumerate() {
        writer.shared_bytes(&format!("files.{index}"), file.clone());
    }
    Ok(Encoded { checksum: alone.checksum, ..writer.finish(KIND)? })
}

pub fn decode_files(bytes: &Bytes, count: usize) -> Result<Vec<Bytes>, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    let file = |index| Ok(bytes.slice_ref(reader.bytes(&format!("files.{index}"), Dtype::U8)?));
    (0..count).map(file).collect()
}

pub fn decode_network(bytes: &[u8]) -> Result<Network, Damage> {
    read_network(&Reader::open(bytes, KIND)?)
}

fn write_network(network: &Network) -> Result<Writer> {
    let mut writer = Writer::default();
    writer.texts("ids", network.ids.texts());
    write_links(&mut writer, &network.graph);
    let columns = write_columns(&mut writer, &network.columns);
    let (directed, label_column) = (network.graph.directed(), network.label_column);
    let records = network.records.as_ref().map(|records| write_records(&mut writer, records));
    writer.json("outline", &Outline { directed, label_column, columns, records })?;
    Ok(writer)
}

fn read_network(reader: &Reader<'_>) -> Result<Network, Damage> {
    let outline: Outline = reader.json("outline")?;
    Ok(Network {
        ids: NodeIds::from_texts(reader.texts("ids")?),
        graph: read_links(reader, outline.directed)?,
        records: outline.records.map(|records| read_records(reader, records)).transpose()?,
        columns: read_columns(reader, outline.columns)?,
        label_column: outline.label_column,
    })
}

fn write_columns(writer: &mut Writer, columns: &[Column]) -> Vec<ColumnOutline> {
    let write = |(index, column): (usize, &Column)| {
        let unit = write_cells(writer, index, &column.cells);
        ColumnOutline { name: column.name.clone(), kind: column.kind(), unit }
    };
    columns.iter().enumerate().map(write).collect()
}

fn read_columns(reader: &Reader<'_>, outlines: Vec<ColumnOutline>) -> Result<Vec<Column>, Damage> {
    let column = |(index, outline): (usize, ColumnOutline)| {
        Ok(Column { cells: read_cells(reader, index, &outline)?, name: outline.name })
    };
    outlines.into_iter().enumerate().map(column).collect()
}

fn write_links(writer: &mut Writer, graph: &Graph) {
    let (nodes, links) = (graph.node_count(), graph.link_count());
    let counts = (0..nodes).map(|node| graph.links_from(node).len() as u32);
    writer.tensor("links.counts", &[nodes], counts);
    writer.tensor("links.targets", &[links], graph.links().map(|link| link.target));
    if graph.outgoing().weights.is_some() {
        writer.tensor("links.weights", &[links], graph.links().map(|link| link.weight));
    }
}

fn read_links(reader: &Reader<'_>, directed: bool) -> Result<Graph, Damage> {
    let counts = reader.values::<u32>("links.counts")?;
    let nodes = counts.len();
    let sources = counts.zip(0..).flat_map(|(count, source)| repeat_n(source, count as usize));
    let pairs = sources.zip(reader.values::<u32>("links.targets")?);
    let link = |((source, target), weight)| Link { source, target, weight };
    Ok(if reader.has("links.weights") {
        let links = pairs.zip(reader.values::<f64>("links.weights")?).map(link);
        Graph::from_merged_links(nodes, directed, links)
    } else {
        Graph::from_merged_links(nodes, directed, pairs.map(move |pair| link((pair, 1.0))))
    })
}

fn write_records(writer: &mut Writer, records: &LinkRecords) -> RecordsOutline {
    writer.vector("records.sources", &records.sources);
    writer.vector("records.targets", &records.targets);
    writer.vector("records.types", &records.types);
    writer.vector("records.weights", &records.weights);
    writer.vector("records.starts", &records.starts);
    writer.vector("records.ends", &records.ends);
    RecordsOutline { type_names: records.type_names.clone(), time_unit: records.time_unit }
}

fn read_records(reader: &Reader<'_>, outline: RecordsOutline) -> Result<LinkRecords, Damage> {
    Ok(LinkRecords {
        sources: reader.vector("records.sources")?,
        targets: reader.vector("records.targets")?,
        type_names: outline.type_names,
        types: reader.vector("records.types")?,
        weights: reader.vector("records.weights")?,
        starts: reader.vector("records.starts")?,
        ends: reader.vector("records.ends")?,
        time_unit: outline.time_unit,
    })
}

fn part(column: usize, name: &str) -> String {
    format!("columns.{column}.{name}")
}

/// Returns a numeric column's unit, which belongs in the outline.
fn write_cells(writer: &mut Writer, column: usize, cells: &Cells) -> Option<NumberUnit> {
    let part = |name| part(column, name);
    match cells {
        Cells::Binary(flags) => {
            let bytes = flags.iter().map(|flag| flag.map_or(BLANK_FLAG, u8::from));
            writer.tensor(&part("flags"), &[flags.len()], bytes);
        }
        Cells::Categorical { vocabulary, codes } => {
            writer.texts(&part("vocabulary"), vocabulary);
            writer.vector(&part("codes"), codes);
        }
        Cells::MultiValued { vocabulary, offsets, codes } => {
            writer.texts(&part("vocabulary"), vocabulary);
            writer.vector(&part("offsets"), offsets);
            writer.vector(&part("codes"), codes);
        }
        Cells::Numeric { numbers, unit } => {
            writer.vector(&part("numbers"), numbers);
            return Some(*unit);
        }
        Cells::Text(texts) => writer.texts(&part("texts"), texts),
        Cells::Vector(vectors) => {
            let (rows, numbers) = vectors.parts();
            let shape = [numbers.len() / vectors.length(), vectors.length()];
            writer.vector(&part("rows"), rows);
            writer.tensor(&part("vectors"), &shape, numbers.iter().copied());
        }
    }
    None
}

fn read_cells(
    reader: &Reader<'_>,
    column: usize,
    outline: &ColumnOutline,
) -> Result<Cells, Damage> {
    let part = |name| part(column, name);
    Ok(match outline.kind {
        ColumnKind::Binary => {
            let bytes = reader.values::<u8>(&part("flags"))?;
            Cells::Binary(bytes.map(|byte| (byte != BLANK_FLAG).then_some(byte == 1)).collect())
        }
        ColumnKind::Categorical => Cells::Categorical {
            vocabulary: reader.texts(&part("vocabulary"))?,
            codes: reader.vector(&part("codes"))?,
        },
        ColumnKind::MultiValued => Cells::MultiValued {
            vocabulary: reader.texts(&part("vocabulary"))?,
            offsets: reader.vector(&part("offsets"))?,
            codes: reader.vector(&part("codes"))?,
        },
        ColumnKind::Numeric => Cells::Numeric {
            numbers: reader.vector(&part("numbers"))?,
            unit: outline.unit.unwrap_or(NumberUnit::Plain),
        },
        ColumnKind::Text => Cells::Text(reader.texts(&part("texts"))?),
        ColumnKind::Vector => {
            let (rows, name) = (reader.vector(&part("rows"))?, part("vectors"));
            let length = reader.shape(&name).last().copied().unwrap_or(0);
            let vectors = Vectors::from_parts(length, rows, reader.vector(&name)?);
            Cells::Vector(vectors.ok_or_else(|| Damage::in_part(&name))?)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use netland_network::{MISSING, Texts};

    fn every_kind_of_column() -> Vec<Column> {
        let vocabulary = || Texts::from_iter(["é", "b"]);
        let cells = [
            Cells::Binary(vec![Some(true), None, Some(false)]),
            Cells::Categorical { vocabulary: vocabulary(), codes: vec![1, MISSING, 0] },
            Cells::MultiValued {
                vocabulary: vocabulary(),
                offsets: vec![0, 2, 2, 3],
                codes: vec![0, 1, 1],
            },
            Cells::Numeric { numbers: vec![86_400.0, f64::NAN, 0.0], unit: NumberUnit::Date },
            Cells::Text(Texts::from_iter(["Ann\0", "", "日本"])),
            Cells::Vector(
                Vectors::from_parts(2, vec![1, MISSING, 0], vec![0.5, -1.0, 2.0, 0.1]).unwrap(),
            ),
        ];
        cells.into_iter().map(|cells| Column { name: "c".into(), cells }).collect()
    }

    #[test]
    fn a_network_comes_back_as_it_was() {
        for (directed, weight) in [(false, 1.0), (false, 0.25), (true, 1.0), (true, -3.0)] {
            let links = [(2, 0), (1, 2)].map(|(source, target)| Link { source, target, weight });
            let network = Network {
                graph: Graph::from_links(3, directed, links.to_vec()),
                label_column: Some(4),
                ..Network::from_pairs(3, directed, &[], every_kind_of_column())
            };
            let encoded = encode_network(&network).unwrap();
            let read = decode_network(&Bytes::from(encoded.content)).unwrap();
            assert_eq!((&read.graph, read.ids.texts()), (&network.graph, network.ids.texts()));
            assert_eq!(format!("{:?}", read.columns), format!("{:?}", network.columns));
            assert_eq!(read.label_column, Some(4));
            assert_eq!(encode_network(&read).unwrap().checksum, encoded.checksum);
        }
    }

    #[test]
    fn types_and_times_come_back() {
        let records = LinkRecords {
            sources: vec![0, 0],
            targets: vec![1, 1],
            type_names: vec!["é".into(), "b".into()],
            types: vec![0, 1],
            weights: Vec::new(),
            starts: vec![5.0, 7.0],
            ends: vec![6.0, 7.0],
            time_unit: NumberUnit::Date,
        };
        let plain = Network::from_pairs(2, false, &[(0, 1)], Vec::new());
        let network = Network { records: Some(records), ..plain };
        let read = decode_network(&Bytes::from(encode_network(&network).unwrap().content)).unwrap();
        assert_eq!(read.records, network.records);
    }

    #[test]
    fn an_empty_network_comes_back() {
        let encoded = encode_network(&Network::from_pairs(0, false, &[], Vec::new())).unwrap();
        assert_eq!(decode_network(&Bytes::from(encoded.content)).unwrap().node_count(), 0);
    }
}
