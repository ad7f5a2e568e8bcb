//! GEXF 1.2, the version that both Gephi and networkx read.

use std::io::{self, Write};

use netland_network::Value;

use super::field::Field;
use super::markup::{Escaped, channels};
use super::property_graph::{PropertyGraph, present};

const NAMESPACE: &str = "http://www.gexf.net/1.2draft";

pub fn write(graph: PropertyGraph<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<gexf xmlns="{NAMESPACE}" xmlns:viz="{NAMESPACE}/viz" version="1.2">"#)?;
    writeln!(out, "<meta><creator>netland {}</creator></meta>", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, r#"<graph mode="static" defaultedgetype="{}">"#, graph.direction)?;
    declare("node", &graph.node_fields, out)?;
    declare("edge", &graph.edge_fields, out)?;

    writeln!(out, "<nodes>")?;
    for node in graph.nodes {
        write!(out, r#"<node id="{}" label="{}">"#, Escaped(&node.id), Escaped(&node.label))?;
        write_values(&node.values, out)?;
        let [red, green, blue] = channels(node.color);
        write!(out, r#"<viz:color r="{red}" g="{green}" b="{blue}"/>"#)?;
        if let Some([x, y, radius]) = node.disc {
            write!(
                out,
                r#"<viz:position x="{x:.2}" y="{y:.2}" z="0"/><viz:size value="{radius:.2}"/>"#
            )?;
        }
        writeln!(out, "</node>")?;
    }
    writeln!(out, "</nodes>\n<edges>")?;
    for (id, edge) in graph.edges.enumerate() {
        let ([source, target], weight) = (edge.ends.map(Escaped), edge.weight);
        write!(out, r#"<edge id="{id}" source="{source}" target="{target}" weight="{weight}">"#)?;
        write_values(&edge.values, out)?;
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "</edges>\n</graph>\n</gexf>")
}

fn declare(class: &str, fields: &[Field], out: &mut dyn Write) -> io::Result<()> {
    if fields.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<attributes class="{class}">"#)?;
    for (id, Field { name, kind }) in fields.iter().enumerate() {
        writeln!(out, r#"<attribute id="{id}" title="{}" type="{kind}"/>"#, Escaped(name))?;
    }
    writeln!(out, "</attributes>")
}

fn write_values(values: &[Option<Value>], out: &mut dyn Write) -> io::Result<()> {
    if present(values).next().is_none() {
        return Ok(());
    }
    write!(out, "<attvalues>")?;
    for (field, value) in present(values) {
        write!(out, r#"<attvalue for="{field}" value="{}"/>"#, Escaped(value))?;
    }
    write!(out, "</attvalues>")
}
