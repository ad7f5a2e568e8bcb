//! Users' text inside XML and HTML.

use std::fmt::{self, Display, Write};

/// Displays its content as text that is safe in an element and in a quoted attribute.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaper(formatter), "{}", self.0)
    }
}

struct Escaper<'a, 'b>(&'a mut fmt::Formatter<'b>);

impl Write for Escaper<'_, '_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        let special = |c: char| c < ' ' || "&<>\"'".contains(c) || stand_in(c).is_some();
        while let Some((at, c)) = text.char_indices().find(|&(_, c)| special(c)) {
            self.0.write_str(&text[..at])?;
            match c {
                '&' => self.0.write_str("&amp;"),
                '<' => self.0.write_str("&lt;"),
                '>' => self.0.write_str("&gt;"),
                _ => write!(self.0, "&#{};", u32::from(stand_in(c).unwrap_or(c))),
            }?;
            text = &text[at + c.len_utf8()..];
        }
        self.0.write_str(text)
    }
}

/// What is shown for a character that XML cannot hold at all.
pub fn stand_in(c: char) -> Option<char> {
    match c {
        '\t' | '\n' | '\r' => None,
        // Its Control Picture.
        ..' ' => char::from_u32(0x2400 + u32::from(c)),
        '\u{fffe}' | '\u{ffff}' => Some(char::REPLACEMENT_CHARACTER),
        _ => None,
    }
}

pub fn stand_ins(text: &str) -> String {
    text.chars().map(|c| stand_in(c).unwrap_or(c)).collect()
}

/// The red, green and blue of `#rrggbb`.
pub fn channels(color: &str) -> [u8; 3] {
    let [_, red, green, blue] = u32::from_str_radix(&color[1..], 16).unwrap_or(0).to_be_bytes();
    [red, green, blue]
}

/// The colour that lies `part` of the way from one to another.
pub fn blend(from: &str, to: &str, part: f64) -> String {
    let (from, to, part) = (channels(from), channels(to), part.clamp(0.0, 1.0));
    let [red, green, blue] = [0, 1, 2]
        .map(|i| (f64::from(from[i]) * (1.0 - part) + f64::from(to[i]) * part).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Black or white, whichever reads better on a colour.
pub fn ink_on(color: &str) -> &'static str {
    let [red, green, blue] = channels(color).map(|channel| (f64::from(channel) / 255.0).powf(2.2));
    if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.27 { "#111111" } else { "#ffffff" }
}
