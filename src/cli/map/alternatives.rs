//! Other divisions, each in a folder of its own.

use netland_engine::map::answers::Division;
use netland_engine::map::{MapView, MappedNetwork};
use netland_network::Network;
use serde_json::json;

use super::output::{ALTERNATIVES_FILE, Folder};
use super::summary::indented;
use crate::export::{Caption, Content, Provenance};
use crate::store::StoredMap;

/// The map itself is the first.
fn folder_name(rank: usize) -> String {
    format!("division-{}", rank + 2)
}

/// `provenance` is that of the map that they were found for. Gives the lines that tell of them.
pub fn write(
    found: &[(StoredMap, Division)],
    network: &Network,
    (folder, content): (&Folder, Content),
    provenance: &Provenance<'_>,
) -> Result<String, String> {
    let network_name = provenance.caption.network_name.clone();
    let caption = &Caption { network_name, zooms: Vec::new(), region: None };
    let provenance = Provenance { caption, trust: None, ..*provenance };
    let (mut listed, mut lines) = (Vec::new(), vec![String::from("\nOther divisions")]);
    for (rank, (StoredMap { fitted, summary, .. }, division)) in found.iter().enumerate() {
        let (name, view) = (folder_name(rank), MapView::new(fitted, summary, provenance.strength));
        let mapped = MappedNetwork::new(network, fitted, summary, view);
        folder.within(&name)?.write(&mapped, content, &provenance)?;
        lines.push(indented(&format!("{name}: {}", division.summary), 2));
        let mut entry = json!(division);
        entry["map"] = json!(name);
        listed.push(entry);
    }
    folder.write_file(ALTERNATIVES_FILE, |out| writeln!(out, "{:#}", json!(listed)))?;
    if found.is_empty() {
        lines.push(indented("None explains enough of what this map leaves unexplained.", 2));
    }
    Ok(lines.join("\n"))
}
