//! Measuring, wrapping and writing text.
//!
//! Text is measured in DejaVu Sans, which is wider than the fonts that a viewer may put in its
//! place, so labels that are apart here are apart there. It has Latin, Greek, Cyrillic, Arabic and
//! Hebrew. For other scripts a PNG falls back on Unifont's bitmaps, which cover all of Unicode.

use netland_engine::map::wording::ISOLATES;
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};
use unifont_bitmap::Unifont;

use super::geometry::Point;
use crate::export::markup::Escaped;

pub const FONT: fn() -> &'static [u8] = dejavu::sans::regular;
pub const FONT_FAMILY: &str = "Helvetica, Arial, 'DejaVu Sans', sans-serif";
/// A Unifont glyph is this many pixels to the em, of which two hang below the baseline.
const BITMAP_ROWS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lettering {
    ViewersFonts,
    /// Characters that [`FONT`] lacks become shapes.
    EmbeddedFonts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text.
#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    /// On the baseline.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    pub color: &'static str,
}

/// In ems; `None` for a character that the font lacks.
fn advance(c: char) -> Option<f64> {
    if ISOLATES.contains(&c) {
        return Some(0.0);
    }
    let font = FontRef::new(FONT()).ok()?;
    let metrics = font.glyph_metrics(Size::new(1000.0), LocationRef::default());
    Some(f64::from(metrics.advance_width(font.charmap().map(c)?)?) / 1000.0)
}

pub fn text_width(text: &str, size: f64) -> f64 {
    size * text.chars().map(|c| advance(c).unwrap_or(1.0)).sum::<f64>()
}

/// Breaks after a comma if it can, else after a colon, else at a space, else anywhere.
pub fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for clause in text.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {}", clause.trim()), size) <= width => {
                *line += &format!(" {}", clause.trim());
            }
            _ => lines.extend(wrap_clause(clause, size, width)),
        }
    }
    lines
}

fn wrap_clause(text: &str, size: f64, width: f64) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while text_width(rest, size) > width {
        let ends = rest.char_indices().map(|(at, c)| at + c.len_utf8());
        let fitting = ends.take_while(|&end| text_width(rest[..end].trim_end(), size) <= width);
        let Some(end) = fitting.last() else { break };
        let cut = |mark: &str| rest[..end].rfind(mark).map(|at| at + mark.len());
        let end = cut(": ").or(cut(" ")).unwrap_or(end);
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start();
    }
    lines.push(rest.to_owned());
    lines
}

impl Line {
    pub fn to_svg(&self, lettering: Lettering) -> String {
        let Self { text, at, size, color, .. } = self;
        if lettering == Lettering::EmbeddedFonts && text.chars().any(|c| advance(c).is_none()) {
            return self.to_mixed_svg();
        }
        let anchor = match self.anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        format!(
            r#"<text x="{:.1}" y="{:.1}" font-size="{size:.1}" text-anchor="{anchor}" fill="{color}">{}</text>"#,
            at.x,
            at.y,
            Escaped(text)
        )
    }

    /// Runs that the font has stay text; the others are drawn pixel by pixel.
    fn to_mixed_svg(&self) -> String {
        let characters: Vec<char> = self.text.chars().collect();
        let (mut unifont, mut svg, mut pen) = (Unifont::open(), String::new(), 0.0);
        for run in characters.chunk_by(|&a, &b| advance(a).is_some() == advance(b).is_some()) {
            if advance(run[0]).is_none() {
                run.iter().for_each(|&c| svg += &self.bitmap(&mut unifont, c, &mut pen));
                continue;
            }
            // SVG drops the spaces at the ends of a text, but not these.
            let text = run.iter().collect::<String>().replace(' ', "\u{a0}");
            let at = Point::new(pen, 0.0);
            pen += text_width(&text, self.size);
            svg +=
                &Self { text, at, anchor: Anchor::Start, ..*self }.to_svg(Lettering::ViewersFonts);
        }
        let before = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5 * pen,
            Anchor::End => pen,
        };
        format!(r#"<g transform="translate({})">{svg}</g>"#, self.at - Point::new(before, 0.0))
    }

    fn bitmap(&self, unifont: &mut Unifont, c: char, pen: &mut f64) -> String {
        let bitmap = unifont.load_bitmap(c.into());
        let (columns, _): (usize, usize) = bitmap.get_dimensions();
        let lit = |&pixel: &usize| bitmap.get_bytes()[pixel / 8] & 0x80 >> (pixel % 8) != 0;
        let square = |pixel: usize| format!("M{} {}h1v1h-1z", pixel % columns, pixel / columns);
        let squares: String = (0..columns * BITMAP_ROWS).filter(lit).map(square).collect();
        let scale = self.size / BITMAP_ROWS as f64;
        let corner = Point::new(*pen, -scale * (BITMAP_ROWS - 2) as f64);
        *pen += scale * columns as f64;
        let color = self.color;
        format!(
            r#"<path transform="translate({corner}) scale({scale})" fill="{color}" d="{squares}"/>"#
        )
    }
}
