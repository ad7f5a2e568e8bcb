//! The atlas in a report: the explorer's own drawing code, and as much of the atlas as a page can hold.

use std::io::{self, Write};

use netland_engine::map::atlas::{NamedAtlas, Viewport, ViewportContents};
use netland_engine::map::wording::{counted, grouped};
use serde::Serialize;

use crate::web;

/// With these a report stays near 4 MB, and a browser still draws it smoothly.
const MOST_NODES: usize = 20_000;
const MOST_LINKS: usize = 100_000;

#[derive(Serialize)]
struct Data {
    #[serde(flatten)]
    contents: ViewportContents,
    directed: bool,
    node_spacing: f64,
}

pub fn script() -> String {
    web::bundle("atlas/offline.js")
}

/// What a content security policy must name to let `script` run, and no other.
pub fn script_source(script: &str) -> String {
    use base64::Engine;
    use sha2::Digest;
    format!("'sha256-{}'", base64::prelude::BASE64_STANDARD.encode(sha2::Sha256::digest(script)))
}

pub fn style() -> String {
    web::text_of("styles/terrain.css") + include_str!("atlas.css")
}

pub fn write(
    named: &NamedAtlas<'_>,
    region: Option<usize>,
    script: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (tree, bounds) = (&named.atlas.tree, [f64::MIN, f64::MIN, f64::MAX, f64::MAX]);
    let everything =
        Viewport { bounds, min_radius: 0.0, region, limit: MOST_NODES, link_limit: MOST_LINKS };
    let contents = named.contents(&everything);
    let roots = region.map_or(tree.children(None), |region| region..region + 1);
    let members: usize = roots.map(|root| tree.members(root).len()).sum();
    let (nodes, links) = (contents.nodes.len(), counted(contents.links.len(), "link"));
    let extent = match (contents.truncated, nodes < members) {
        (false, _) => String::new(),
        (true, false) => format!(" This file holds every node, and the {links} that are shortest."),
        (true, true) => format!(
            " This file holds {} of the {}, the best linked of each region, and {links} among them.",
            grouped(nodes),
            counted(members, "node")
        ),
    };
    let (directed, node_spacing) = (named.network.graph.directed(), named.atlas.node_spacing());
    // With no `<`, users' text cannot end the element.
    let data =
        serde_json::to_string(&Data { contents, directed, node_spacing })?.replace('<', "\\u003c");
    writeln!(
        out,
        r#"<h2>Atlas</h2>
<p class="aside">Scroll or pinch to open the regions, down to the nodes and their links.{extent}</p>
<div id="atlas"><noscript>The atlas needs JavaScript.</noscript></div>
<script type="application/json" id="atlas-data">{data}</script>
<script>{script}</script>"#
    )
}
