//! The picture as SVG. Its text stays text, which an editor can change.

use std::io::{self, Write};

use super::picture::{Lettering, Picture};
use crate::map::MapView;

pub fn write(view: &MapView, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(Picture::new(view).to_svg(Lettering::ViewersFonts).as_bytes())
}
