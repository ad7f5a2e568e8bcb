//! Feeds the importer arbitrary bytes, which it must read or refuse without a panic.
//!
//! `FORMAT` keeps the run on one parser. Bytes after a form feed are a node table.

#![no_main]

use libfuzzer_sys::fuzz_target;
use netland::internals::import::{self, Files, ImportOptions, InputFile, Limits};

/// Small, so that the fuzzer reaches them and an honest file cannot exhaust its memory.
const LIMITS: Limits = Limits {
    unpacked_bytes: 1 << 20,
    nodes: 5000,
    links: 5000,
    columns: 100,
    cell_bytes: 500,
    nesting: 12,
};

fuzz_target!(|bytes: &[u8]| {
    let format = std::env::var("FORMAT").unwrap_or_default();
    let mut options = ImportOptions::default();
    options.set("format", &format).expect("FORMAT names a format");
    let is_binary = matches!(format.as_str(), "parquet" | "xlsx");
    let mut files = bytes
        .splitn(if is_binary { 1 } else { 2 }, |&byte| byte == b'\x0C')
        .map(|bytes| InputFile::in_memory("upload", bytes.to_vec()));
    let files = Files { network: files.next().expect("a split has a part"), nodes: files.next() };

    if let Ok(imported) = import::read(&files, &options, &LIMITS) {
        let network = imported.network;
        for node in 0..network.node_count() {
            assert_eq!(network.ids.find(network.ids.get(node)), Some(node));
            network.columns.iter().for_each(|column| drop(column.value(node)));
        }
        assert!(network.graph.links().all(|link| link.weight.is_finite()));
    }
});
