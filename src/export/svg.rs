//! The picture as SVG. Its text stays text, which an editor can change.

use std::io::{self, Write};

use netland_engine::map::MapView;

use super::Caption;
use super::picture::{Lettering, Picture};

pub fn write(view: &MapView, caption: &Caption, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(Picture::new(view).to_svg(caption, Lettering::ViewersFonts).as_bytes())
}
