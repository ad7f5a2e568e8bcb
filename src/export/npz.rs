//! θ for NumPy, under the names that the API gives its parts.

use std::io::{self, BufWriter, Write};

use ndarray::{Array1, arr0};
use ndarray_npy::WriteNpyExt;
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

use super::safe_ids::SafeIds;
use crate::map::MappedNetwork;

struct Archive<'a>(ZipWriter<StreamWriter<&'a mut dyn Write>>);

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
    let confidence = |node| mapped.confidence.of(node).unwrap_or(f32::NAN);
    archive.add_numbers("confidence", &Array1::from_shape_fn(nodes, confidence))?;
    archive.add_numbers(
        "pinned",
        &Array1::from_shape_fn(nodes, |node| mapped.fitted.is_pinned(node)),
    )?;
    // NumPy takes the NULs that end a text for padding.
    let ids = SafeIds::new(mapped.network, |id| id.ends_with('\0'));
    archive.add_texts("nodes", (0..nodes).map(|node| ids.get(node)))?;
    archive.add_texts("attributes", mapped.view.attributes.iter().map(String::as_str))?;
    archive.add_texts("names", mapped.view.landmarks.iter().map(|mark| mark.name.as_str()))?;
    archive.0.finish()?.flush()
}

impl Archive<'_> {
    fn start(&mut self, name: &str) -> io::Result<impl Write> {
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1))
            .large_file(true);
        self.0.start_file(format!("{name}.npy"), options)?;
        Ok(BufWriter::with_capacity(1 << 16, &mut self.0))
    }

    fn add_numbers(&mut self, name: &str, array: &impl WriteNpyExt) -> io::Result<()> {
        array.write_npy(self.start(name)?).map_err(io::Error::other)
    }

    /// As fixed-width UTF-32, which NumPy loads without pickle and ndarray-npy cannot write.
    fn add_texts<'t>(
        &mut self,
        name: &str,
        texts: impl ExactSizeIterator<Item = &'t str> + Clone,
    ) -> io::Result<()> {
        let width = texts.clone().map(|text| text.chars().count()).fold(1, usize::max);
        let layout = format!(
            "{{'descr': '<U{width}', 'fortran_order': False, 'shape': ({},)}}",
            texts.len()
        );
        let mut entry = self.start(name)?;
        // Version 1.0, and a header of 118 bytes, which makes 128 with these ten.
        entry.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(entry, "{layout:117}")?;
        for text in texts {
            for c in text.chars().chain(std::iter::repeat('\0')).take(width) {
                entry.write_all(&u32::from(c).to_le_bytes())?;
            }
        }
        entry.flush()
    }
}
