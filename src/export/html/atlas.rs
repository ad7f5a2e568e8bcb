//! The live map in a report: `<netland-map>`, and as much of the atlas as a page can hold.

use std::io::{self, Write};

use netland_engine::answer_guard;
use netland_engine::fit::{self, Progress, Stage};
use netland_engine::map::answers::coded_cells;
use netland_engine::map::atlas::{Atlas, NamedAtlas, Tree, Viewport, ViewportContents};
use netland_engine::map::wording::{counted, grouped};
use netland_engine::map::{Landmark, MapView, MappedNetwork};
use netland_network::{Column, ColumnKind};
use serde_json::json;

/// With these a report stays near 6 MB, and a browser still draws it smoothly.
const MOST_NODES: usize = 20_000;
const MOST_LINKS: usize = 100_000;
const MOST_COLUMN_BYTES: usize = 2 << 20;
/// Of nodes and links together. The atlas of such a network takes seconds, which an export can wait.
const MOST_TO_DIVIDE: usize = 300_000;
/// The width of a view that a region fills, in its radii.
const FILLED_WIDTH: f64 = 2.3;

/// What a content security policy must name to let `script` run, and no other.
pub fn script_source(script: &str) -> String {
    use base64::Engine;
    use sha2::Digest;
    format!("'sha256-{}'", base64::prelude::BASE64_STANDARD.encode(sha2::Sha256::digest(script)))
}

/// Stops the work when whoever asked for the report has left.
struct WhileWanted;

impl Progress for WhileWanted {
    fn report(&self, _: Stage, _: f64) {}

    fn is_canceled(&self) -> bool {
        answer_guard::check();
        false
    }
}

/// An atlas for this report alone, if the map has none and the network is small enough.
pub fn improvised(mapped: &MappedNetwork<'_>) -> io::Result<Option<Atlas>> {
    let MappedNetwork { network, fitted, view, atlas, .. } = mapped;
    if atlas.is_some() || network.node_count() + network.graph.link_count() > MOST_TO_DIVIDE {
        return Ok(None);
    }
    let hierarchy = fit::atlas(network, fitted, &WhileWanted).map_err(io::Error::other)?;
    let tree = Tree::new(&hierarchy.parents, &hierarchy.leaves, &network.graph);
    Ok(Atlas::new(network, &fitted.params, &view.landmarks, tree, None, &|| false))
}

pub fn write_absence(out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        r#"<h2>Atlas</h2>
<p class="aside">This file cannot be zoomed or searched, since the map had no atlas when it was exported. To have one, open the map in the explorer or call <code>atlas()</code> in Python, and export it again; or give <code>netland map --atlas</code>.</p>"#
    )
}

/// The element draws landmarks, so a region on its own becomes the one landmark of a map.
fn uproot(view: &mut MapView, contents: &mut ViewportContents) {
    let root = contents.regions[0].clone();
    let paths = contents.regions.iter_mut().flat_map(|region| {
        region.parent.take_if(|_| region.path == root.path);
        region.parent.iter_mut().chain([&mut region.path])
    });
    let ends = contents.roads.iter_mut().flat_map(|road| [&mut road.source, &mut road.target]);
    let leaves = contents.nodes.iter_mut().filter_map(|shown| shown.node.path.as_mut());
    paths.chain(ends).chain(leaves).for_each(|path| path.replace_range(..root.path.len(), "0"));
    view.landmarks = vec![Landmark {
        index: 0,
        name: root.name,
        note: root.note,
        size: root.size,
        position: root.position,
        radius: root.radius,
        color: root.color,
        ..view.landmarks[0].clone()
    }];
    (view.roads, view.layers, view.legend.unplaced) = (Vec::new(), None, 0);
}

/// As the API gives a map, with nothing that only a server could answer.
fn inline_map(mut view: MapView) -> serde_json::Value {
    for landmark in &mut view.landmarks {
        (landmark.attributes, landmark.zoom_gain) = (Vec::new(), None);
    }
    (view.attributes, view.link_types) = (Vec::new(), Vec::new());
    let mut map = json!(view);
    (map["id"], map["has_atlas"]) = (json!("report"), json!(true));
    map
}

/// What the `held` nodes can be coloured and filtered by, and how many such columns found no room.
fn inline_columns(mapped: &MappedNetwork<'_>, held: &[usize]) -> (Vec<serde_json::Value>, usize) {
    let has_categories =
        |column: &&Column| !matches!(column.kind(), ColumnKind::Text | ColumnKind::Vector);
    let wanted: Vec<&Column> = mapped.network.columns.iter().filter(has_categories).collect();
    let mut room = MOST_COLUMN_BYTES;
    let inline = |column: &&Column| {
        let (values, cells) = coded_cells(mapped, column, held);
        let texts = values.iter().map(String::len);
        room = room.checked_sub(texts.chain(cells.iter().map(|it| 3 + 3 * it.len())).sum())?;
        Some(json!({"name": column.name, "kind": column.kind(), "values": values, "cells": cells}))
    };
    let columns: Vec<_> = wanted.iter().map_while(inline).collect();
    let left_out = wanted.len() - columns.len();
    (columns, left_out)
}

pub fn write(
    mapped: &MappedNetwork<'_>,
    named: &NamedAtlas<'_>,
    script: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (tree, region) = (&named.atlas.tree, mapped.region);
    let everything =
        Viewport { region, limit: MOST_NODES, link_limit: MOST_LINKS, ..Viewport::EVERYTHING };
    let (mut contents, _, held) = named.contents_featuring(&everything, None);
    let (mut view, (columns, left_out)) = (mapped.view.clone(), inline_columns(mapped, &held));
    let mut opening = String::new();
    if region.is_some() {
        uproot(&mut view, &mut contents);
        let Landmark { position: [x, y], radius, .. } = view.landmarks[0];
        opening = format!(" view='{}'", json!({"x": x, "y": y, "width": FILLED_WIDTH * radius}));
    }
    let roots = region.map_or(tree.children(None), |region| region..region + 1);
    let members: usize = roots.map(|root| tree.members(root).len()).sum();
    let (nodes, links) = (contents.nodes.len(), counted(contents.links.len(), "link"));
    let extent = match (contents.truncated, nodes < members) {
        (false, _) => String::new(),
        (true, false) => format!(" This file holds every node, and the {links} that are shortest."),
        (true, true) => format!(
            " This file holds {} of the {}, the best linked of each region, and {links} among them. Searches, colours and selections count only those.",
            grouped(nodes),
            counted(members, "node")
        ),
    };
    let values = match (columns.len(), left_out) {
        (0, _) => String::new(),
        (_, 0) => " It has each node’s categories and the bins of its numbers, but no text.".into(),
        (count, _) => format!(
            " It has each node’s categories and the bins of its numbers, in the first {}, but no text.",
            counted(count, "column")
        ),
    };
    let data = json!({
        "map": inline_map(view),
        "columns": columns,
        "contents": contents,
        "node_spacing": named.atlas.node_spacing(),
        "node_count": members,
    });
    // With no `<`, users' text cannot end the element.
    let data = data.to_string().replace('<', "\\u003c");
    writeln!(
        out,
        r#"<h2>Atlas</h2>
<p class="aside">Double-click, pinch, or scroll with Ctrl held to open the regions, down to the nodes and their links.{extent}{values}</p>
<netland-map{opening}><script type="application/json">{data}</script><noscript>The atlas needs JavaScript.</noscript></netland-map>
<script type="module">{script}</script>"#
    )
}
