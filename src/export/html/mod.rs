//! One self-contained report: the verdict, the picture, the atlas, the roads, the history, both heat maps, the
//! profiles, the evidence and a note on methods.

mod atlas;
mod evidence;
mod heat_maps;
mod history;
mod methods;
mod profiles;
mod roads;
mod verdict;

use std::io::{self, Write};

use netland_engine::map::wording::counted;
use netland_engine::map::{Landmark, MappedNetwork};

use super::markup::{Escaped, ink_on};
use super::{Provenance, svg};

pub fn write(
    mapped: &MappedNetwork<'_>,
    provenance: &Provenance<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (graph, title) = (&mapped.network.graph, Escaped(provenance.caption.title()));
    let script = mapped.atlas.as_ref().map(|_| atlas::script());
    let scripts = script.as_deref().map_or("'none'".into(), atlas::script_source);
    let atlas_style = script.as_ref().map(|_| atlas::style()).unwrap_or_default();
    let write_atlas = |out: &mut dyn Write| match mapped.atlas.as_ref().zip(script.as_ref()) {
        Some((named, script)) => atlas::write(named, mapped.region, script, out),
        None => Ok(()),
    };
    writeln!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src {scripts}">
<title>{title}</title>
<style>
{}{atlas_style}</style>
</head>
<body>
<h1>{title}</h1>"#,
        include_str!("report.css"),
    )?;
    // The rest of a report is about the whole map.
    if mapped.region.is_some() {
        write_atlas(out)?;
        return writeln!(out, "</body>\n</html>");
    }
    writeln!(
        out,
        r#"<p class="aside">{} and {}, as {}. A landmark is a group of nodes that play the same role, and a road is the links between two roles.</p>"#,
        counted(graph.node_count(), "node"),
        counted(graph.link_count(), if graph.directed() { "directed link" } else { "link" }),
        counted(mapped.roles(), "landmark"),
    )?;
    verdict::write(&mapped.fitted.report, provenance.trust, out)?;
    writeln!(out, "<figure>")?;
    svg::write(&mapped.view, provenance.caption, out)?;
    writeln!(out, "</figure>")?;
    write_atlas(out)?;
    roads::write(&mapped.view, out)?;
    history::write(mapped, provenance.caption, out)?;
    heat_maps::write(&mapped.view, out)?;
    profiles::write(mapped, out)?;
    evidence::write(&mapped.fitted.report.evidence, out)?;
    methods::write(mapped, provenance, out)?;
    writeln!(out, "</body>\n</html>")
}

/// A landmark's index on its colour, as in the picture.
fn chip(landmark: &Landmark) -> String {
    let Landmark { index, color, name, .. } = landmark;
    let (ink, name) = (ink_on(color), Escaped(name));
    format!(
        r#"<span class="chip" style="background:{color};color:{ink}" title="{name}">{index}</span>"#
    )
}
