//! Numbers and users' text as they stand in names, sentences and pictures.

/// Text on one line, cut to `most` characters.
pub fn shorten(text: &str, most: usize) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if line.chars().count() <= most {
        return line;
    }
    line.chars().take(most - 1).collect::<String>().trim_end().to_owned() + "…"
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
    }
}
