//! Lists of column names, given as text with commas between, where a name may hold commas itself.

/// The most commas that are looked for in one name.
const MOST_COMMAS: usize = 8;

/// A list in JSON, or else the names between commas.
pub fn split_names(text: &str) -> Vec<String> {
    serde_json::from_str(text).unwrap_or_else(|_| {
        text.split(',').map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()
    })
}

/// Puts together again the names that were split at a comma of their own.
pub fn rejoin_names(mut parts: &[String], is_column: impl Fn(&str) -> bool) -> Vec<String> {
    let mut names = Vec::new();
    while let Some(first) = parts.first() {
        let mut spellings = (1..=parts.len().min(MOST_COMMAS + 1))
            .flat_map(|count| [", ", ","].map(|comma| (parts[..count].join(comma), count)));
        let (name, count) =
            spellings.find(|(name, _)| is_column(name)).unwrap_or_else(|| (first.clone(), 1));
        names.push(name);
        parts = &parts[count..];
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_hold_commas() {
        let columns = ["Ancienneté, années", "a,b", "age"];
        let read = |text| rejoin_names(&split_names(text), |name| columns.contains(&name));
        assert_eq!(read("Ancienneté, années,a,b, age"), columns);
        assert_eq!(read(r#"["Ancienneté, années", "a,b", "age"]"#), columns);
        assert_eq!(read("age,typo,a"), ["age", "typo", "a"]);
    }
}
