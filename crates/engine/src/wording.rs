//! Numbers and users' text as they stand in names, sentences and pictures.

use netland_network::Value;

/// Text on one line, cut to `most` characters.
pub fn shorten(text: &str, most: usize) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if line.chars().count() <= most {
        return line;
    }
    line.chars().take(most - 1).collect::<String>().trim_end().to_owned() + "…"
}

/// Opens and closes a run of text whose direction is its own.
pub const ISOLATES: [char; 2] = ['\u{2068}', '\u{2069}'];

/// A user's text that cannot reorder the words around it. Text that reads only from left to right
/// is left as it is.
pub fn isolated(text: &str) -> String {
    let is_isolate = |c: char| matches!(c, '\u{2066}'..='\u{2069}');
    let turns = |c: char| {
        matches!(u32::from(c), 0x590..=0x8ff | 0x200f | 0x202a..=0x202e | 0xfb1d..=0xfdff
            | 0xfe70..=0xfefc | 0x10800..=0x10fff | 0x1e800..=0x1efff)
    };
    // One of the user's own could close ours early.
    let bare = text.replace(is_isolate, "");
    if bare.contains(turns) { format!("{}{bare}{}", ISOLATES[0], ISOLATES[1]) } else { bare }
}

/// A user's text in quotes, short enough for a sentence.
pub fn quoted(text: &str) -> String {
    format!("“{}”", isolated(&shorten(text, 40)))
}

/// `a, b and c`.
pub fn listed(parts: impl Iterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.collect();
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

/// `its “age” is 40`.
pub fn stated(column: &str, value: Option<Value>) -> String {
    let value = match value {
        None => "blank".into(),
        Some(Value::Flag(flag)) => if flag { "yes" } else { "no" }.into(),
        Some(Value::Number(number)) => shorten(&number.to_string(), 20),
        Some(other) => quoted(&other.to_string()),
    };
    format!("its {} is {value}", quoted(column))
}

/// `12,345`.
pub fn grouped(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1 node`, `1,200 nodes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// One decimal below ten, unless it is 0; none from there on.
pub fn rounded(amount: f64) -> String {
    if amount < 9.95 {
        format!("{amount:.1}").trim_end_matches(".0").to_owned()
    } else {
        grouped(amount.round() as usize)
    }
}

/// An amount on any scale, with two digits at least.
pub fn figure(amount: f64) -> String {
    match amount {
        0.0 | 1.0..1e12 => rounded(amount),
        0.001..1.0 => format!("{amount:.1e}").parse().unwrap_or(amount).to_string(),
        _ => format!("{amount:.1e}"),
    }
}

/// Nearly all is never rounded up to all.
pub fn percent(fraction: f64) -> String {
    let most = if fraction < 1.0 - 1e-9 { 99.0 } else { 100.0 };
    format!("{:.0}%", (100.0 * fraction).min(most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_text_read_well() {
        assert_eq!([counted(1, "node"), counted(1_002_030, "link")], ["1 node", "1,002,030 links"]);
        assert_eq!([0.0, 2.04, 2.26, 9.97, 1234.5].map(rounded), ["0", "2", "2.3", "10", "1,235"]);
        assert_eq!([0.126, 0.999, 1.0].map(percent), ["13%", "99%", "100%"]);
        assert_eq!(shorten(" 東京\n\u{1b} タワー前 ", 5), "東京 タ…");
        assert_eq!([0.0, 0.0523, 31.4, 2e-9].map(figure), ["0", "0.052", "31", "2.0e-9"]);
    }

    #[test]
    fn only_text_that_can_turn_the_line_is_isolated() {
        assert_eq!(isolated("東京 (7)"), "東京 (7)");
        assert_eq!(isolated("שלום"), "\u{2068}שלום\u{2069}");
        assert_eq!(isolated("a\u{2069}\u{202e}b"), "\u{2068}a\u{202e}b\u{2069}");
    }
}
