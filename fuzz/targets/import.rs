//! Feeds the importer arbitrary bytes, which it must read or refuse without a panic.
//!
//! `FORMAT` keeps the run on one parser. Bytes after a form feed are a node table. With `ZIP`, the
//! bytes are the members of a zip, whose checksums would stop nearly every changed input.

#![no_main]

use std::io::{Cursor, Write};

use libfuzzer_sys::fuzz_target;
use netland_import::{Files, ImportOptions, InputFile, Limits};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Small, so that the fuzzer reaches them and an honest file cannot exhaust its memory.
const LIMITS: Limits = Limits {
    unpacked_bytes: 1 << 20,
    nodes: 5000,
    links: 5000,
    columns: 100,
    cell_bytes: 500,
    nesting: 12,
};

/// From names and contents by turns, which record separators part. `None` if a name repeats.
fn zipped(members: &[u8]) -> Option<Vec<u8>> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut pieces = members.split(|&byte| byte == b'\x1E');
    while let (Some(name), Some(content)) = (pieces.next(), pieces.next()) {
        writer.start_file(String::from_utf8_lossy(name), stored).ok()?;
        writer.write_all(content).ok()?;
    }
    Some(writer.finish().ok()?.into_inner())
}

fuzz_target!(|bytes: &[u8]| {
    let zip = std::env::var_os("ZIP").and_then(|_| zipped(bytes));
    let format = std::env::var("FORMAT").unwrap_or_default();
    let mut options = ImportOptions::default();
    options.set("format", &format).expect("FORMAT names a format");
    let is_binary = zip.is_some() || matches!(format.as_str(), "parquet" | "xlsx");
    let mut files = zip
        .as_deref()
        .unwrap_or(bytes)
        .splitn(if is_binary { 1 } else { 2 }, |&byte| byte == b'\x0C')
        .map(|bytes| InputFile::in_memory("upload", bytes.to_vec()));
    let files = Files { network: files.next().expect("a split has a part"), nodes: files.next() };

    if let Ok(imported) = netland_import::read(&files, &options, &LIMITS) {
        let network = imported.network;
        for node in 0..network.node_count() {
            assert_eq!(network.ids.find(network.ids.get(node)), Some(node));
            network.columns.iter().for_each(|column| drop(column.value(node)));
        }
        assert!(network.graph.links().all(|link| link.weight.is_finite()));
        for record in network.records.iter().flat_map(|records| records.iter()) {
            assert!(network.graph.has_link(record.source as usize, record.target as usize));
            assert!(record.weight > 0.0 && (record.start.is_nan() || record.start <= record.end));
        }
    }
});
