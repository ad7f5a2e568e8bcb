//! An atlas's regions as a table.

use std::io::{self, Write};

use netland_engine::map::atlas::NamedAtlas;

use super::csv::defused;

pub fn write_regions(named: &NamedAtlas<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record([
        "path",
        "parent",
        "name",
        "size",
        "children",
        "x",
        "y",
        "radius",
        "color",
        "region_key",
        "parent_key",
    ])?;
    let tree = &named.atlas.tree;
    for (index, region) in (0..tree.region_count()).map(|index| (index, named.region(index))) {
        let ([x, y], name) = (region.position, defused(&region.name));
        let (size, children, radius) = (region.size, region.children, region.radius);
        table.serialize((
            region.path,
            region.parent,
            name,
            size,
            children,
            x,
            y,
            radius,
            region.color,
            tree.table_key(index),
            tree.parent(index).map(|parent| tree.table_key(parent)),
        ))?;
    }
    table.flush()
}
