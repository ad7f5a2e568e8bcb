//! The picture as PNG, drawn with embedded fonts alone, so that it is the same on every machine.

use std::io::{self, Write};

use netland_engine::map::MapView;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use super::Caption;
use super::picture::{FONT, Lettering, Picture};

/// The longer side, in pixels: 300 dpi across a page.
const SIDE: f32 = 2400.0;

struct EmbeddedFont;

impl FontResolver for EmbeddedFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(FONT(), 0))
    }
}

pub fn write(view: &MapView, caption: &Caption, out: &mut dyn Write) -> io::Result<()> {
    encode(&render(view, caption)?, out)
}

pub fn encode(pixmap: &Pixmap, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&pixmap.encode_png().map_err(io::Error::other)?)
}

pub fn render(view: &MapView, caption: &Caption) -> io::Result<Pixmap> {
    rasterize(&Picture::new(view).to_svg(caption, Lettering::EmbeddedFonts))
}

pub fn rasterize(svg: &str) -> io::Result<Pixmap> {
    let resolvers = Resolvers { font: &EmbeddedFont, ..Resolvers::default() };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers).map_err(io::Error::other)?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = SIDE / width.max(height);
    let mut pixmap = Pixmap::new((width * scale) as u32, (height * scale) as u32)
        .ok_or_else(|| io::Error::other("the picture has no area"))?;
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(pixmap)
}
