//! θ for NumPy, under the names that the API gives its parts.

use std::io::{self, BufWriter, Write};

use ndarray::{Array, Array1, Dimension, arr0};
use netland_engine::map::MappedNetwork;
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

use super::safe_ids::SafeIds;

struct Archive<'a>(ZipWriter<StreamWriter<&'a mut dyn Write>>);

trait Number {
    const DTYPE: &str;

    fn write(&self, out: &mut impl Write) -> io::Result<()>;
}

macro_rules! numbers {
    ($($own:ty as $stored:ty: $dtype:literal),*) => {$(
        impl Number for $own {
            const DTYPE: &str = $dtype;

            fn write(&self, out: &mut impl Write) -> io::Result<()> {
                out.write_all(&<$stored>::from(*self).to_le_bytes())
            }
        }
    )*};
}

numbers!(f32 as f32: "<f4", f64 as f64: "<f8", i8 as i8: "|i1", bool as u8: "|b1");

pub fn write(mapped: &MappedNetwork<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (theta, nodes) = (&mapped.fitted.theta, mapped.network.node_count());
    let landmark = |node| mapped.landmark_of(node).map_or(-1, |k| k as i8);
    let mut archive = Archive(ZipWriter::new_stream(out));
    archive.add_numbers("X", &theta.x)?;
    archive.add_numbers("R", &theta.r)?;
    archive.add_numbers("W", &theta.w)?;
    archive.add_numbers("b", &theta.b)?;
    archive.add_numbers("background", &arr0(theta.background))?;
    archive.add_numbers("landmark", &Array1::from_shape_fn(nodes, landmark))?;
    let confidence = |node| mapped.fitted.confidence_of(node).unwrap_or(f32::NAN);
    archive.add_numbers("confidence", &Array1::from_shape_fn(nodes, confidence))?;
    archive.add_numbers(
        "pinned",
        &Array1::from_shape_fn(nodes, |node| mapped.fitted.is_pinned(node)),
    )?;
    // NumPy takes the NULs that end a text for padding.
    let ids = SafeIds::new(mapped.network, |id| id.ends_with('\0'));
    archive.add_texts("nodes", (0..nodes).map(|node| ids.get(node)))?;
    let attributes = mapped.fitted.encoding.attribute_names();
    archive.add_texts("attributes", attributes.iter().map(String::as_str))?;
    archive.add_texts("names", mapped.view.landmarks.iter().map(|mark| mark.name.as_str()))?;
    archive.0.finish()?.flush()
}

impl<'a> Archive<'a> {
    /// Writes the header of an array whose `dtype` NumPy spells so.
    fn start(
        &mut self,
        name: &str,
        dtype: &str,
        shape: &[usize],
    ) -> io::Result<impl Write + use<'_, 'a>> {
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1))
            .large_file(true);
        self.0.start_file(format!("{name}.npy"), options)?;
        let mut entry = BufWriter::with_capacity(1 << 16, &mut self.0);
        let shape: String = shape.iter().map(|length| format!("{length},")).collect();
        let layout = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape})}}");
        // Version 1.0, and a header of 118 bytes, which makes 128 with these ten.
        entry.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(entry, "{layout:117}")?;
        Ok(entry)
    }

    fn add_numbers<N: Number>(
        &mut self,
        name: &str,
        array: &Array<N, impl Dimension>,
    ) -> io::Result<()> {
        let mut entry = self.start(name, N::DTYPE, array.shape())?;
        array.iter().try_for_each(|number| number.write(&mut entry))?;
        entry.flush()
    }

    /// As fixed-width UTF-32, which NumPy loads without pickle.
    fn add_texts<'t>(
        &mut self,
        name: &str,
        texts: impl ExactSizeIterator<Item = &'t str> + Clone,
    ) -> io::Result<()> {
        let width = texts.clone().map(|text| text.chars().count()).fold(1, usize::max);
        let mut entry = self.start(name, &format!("<U{width}"), &[texts.len()])?;
        for text in texts {
            for c in text.chars().chain(std::iter::repeat('\0')).take(width) {
                entry.write_all(&u32::from(c).to_le_bytes())?;
            }
        }
        entry.flush()
    }
}
