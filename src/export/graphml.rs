//! GraphML. Gephi takes its colours from `r`, `g` and `b`, and igraph from `color`.

use std::io::{self, Write};

use super::markup::{Escaped, channels};
use super::property_graph::{PropertyGraph, present};

const LOOKS: [(&str, &str); 5] =
    [("label", "string"), ("color", "string"), ("r", "int"), ("g", "int"), ("b", "int")];
const DISC: [(&str, &str); 3] = [("x", "double"), ("y", "double"), ("size", "double")];

pub fn write(graph: PropertyGraph<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    let mut nodes = graph.nodes.peekable();
    let placed = nodes.peek().is_some_and(|node| node.disc.is_some());
    let mut key = |id: &str, owner: &str, name: &str, kind: &str| {
        let name = Escaped(name);
        writeln!(out, r#"<key id="{id}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#)
    };
    for (name, kind) in LOOKS.into_iter().chain(DISC.into_iter().filter(|_| placed)) {
        key(name, "node", name, kind)?;
    }
    key("weight", "edge", "weight", "double")?;
    for (owner, fields) in [("node", &graph.node_fields), ("edge", &graph.edge_fields)] {
        for (number, field) in fields.iter().enumerate() {
            key(&format!("{}{number}", &owner[..1]), owner, &field.name, field.kind)?;
        }
    }

    writeln!(out, r#"<graph edgedefault="{}">"#, graph.direction)?;
    for node in nodes {
        write!(out, r#"<node id="{}">"#, Escaped(&node.id))?;
        write!(out, r#"<data key="label">{}</data>"#, Escaped(&node.label))?;
        write!(out, r#"<data key="color">{}</data>"#, node.color)?;
        for (key, channel) in ["r", "g", "b"].into_iter().zip(channels(node.color)) {
            write!(out, r#"<data key="{key}">{channel}</data>"#)?;
        }
        for ((key, _), figure) in DISC.into_iter().zip(node.disc.into_iter().flatten()) {
            write!(out, r#"<data key="{key}">{figure:.2}</data>"#)?;
        }
        for (field, value) in present(&node.values) {
            write!(out, r#"<data key="n{field}">{}</data>"#, Escaped(value))?;
        }
        writeln!(out, "</node>")?;
    }
    for edge in graph.edges {
        let [source, target] = edge.ends.map(Escaped);
        write!(out, r#"<edge source="{source}" target="{target}">"#)?;
        write!(out, r#"<data key="weight">{}</data>"#, edge.weight)?;
        for (field, value) in present(&edge.values) {
            write!(out, r#"<data key="e{field}">{}</data>"#, Escaped(value))?;
        }
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "</graph>\n</graphml>")
}
