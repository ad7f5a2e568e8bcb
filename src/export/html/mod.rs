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

use netland_engine::map::atlas::NamedAtlas;
use netland_engine::map::wording::counted;
use netland_engine::map::{Landmark, MappedNetwork};

use super::markup::{Escaped, ink_on};
use super::{Provenance, svg};
use crate::web;

pub fn write(
    mapped: &MappedNetwork<'_>,
    provenance: &Provenance<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (graph, title) = (&mapped.network.graph, Escaped(provenance.caption.title()));
    let improvised = atlas::improvised(mapped)?;
    let improvised =
        improvised.as_ref().map(|it| NamedAtlas::new(it, mapped.network, &mapped.view.landmarks));
    let live = mapped.atlas.as_ref().or(improvised.as_ref()).map(|named| (named, web::component()));
    let scripts = live.as_ref().map_or("'none'".into(), |(_, script)| atlas::script_source(script));
    let write_atlas = |out: &mut dyn Write| match &live {
        Some((named, script)) => atlas::write(mapped, named, script, out),
        None => atlas::write_absence(out),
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
{}</style>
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
