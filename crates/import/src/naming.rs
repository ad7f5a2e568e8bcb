//! What to call a network that was given no name.

use super::columns::words;
use super::report::Report;
use super::spelling::among;

/// Words that would fit any network.
const COMMONPLACE: &str = "adjacency attributes data dst edge edgelist edges export from graph id \
    link links list matrix network node nodelist nodes out relationships source src table target to \
    upload vertices";

/// `2024.03.01 survey` for `2024.03.01 survey.csv.gz`.
pub fn file_stem(file_name: &str) -> &str {
    let is_extension = |text: &str| {
        text.starts_with(|first: char| first.is_ascii_alphabetic())
            && text.len() <= "graphml".len()
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    match file_name.rsplit_once('.') {
        Some(("", _)) => file_name,
        Some((rest, last)) if among(&last.to_lowercase(), "gz zst zip bz2 xz") => file_stem(rest),
        Some((rest, last)) if is_extension(last) => rest,
        _ => file_name,
    }
}

/// Unlike `edges`, `links (1)` or `source`.
fn says_something(name: &str) -> bool {
    let (common, others): (Vec<_>, Vec<_>) =
        words(name).into_iter().partition(|word| among(word, COMMONPLACE));
    common.is_empty() || others.iter().any(|word| word.len() > 2)
}

/// The first file's name that says something, or else the headings of the links' ends.
pub fn telling_name(file_names: &[&str], report: &Report) -> Option<String> {
    let of_file = file_names.iter().map(|name| file_stem(name)).find(|stem| says_something(stem));
    of_file.map(str::to_owned).or_else(|| {
        let (source, target) = (report.source.as_ref()?, report.target.as_ref()?);
        let is_telling = report.header == Some(true) && says_something(source);
        is_telling.then(|| format!("{source} and {target}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_extensions_are_cut_off() {
        for (file, stem) in [
            ("2024.03.01 survey.csv", "2024.03.01 survey"),
            ("ward.v2.graphml.GZ", "ward.v2"),
            ("survey 2024.03", "survey 2024.03"),
            (".hidden", ".hidden"),
        ] {
            assert_eq!(file_stem(file), stem);
        }
    }

    #[test]
    fn a_name_that_fits_any_network_gives_way() {
        let ends = |source: &str, target: &str| Report {
            header: Some(true),
            source: Some(source.into()),
            target: Some(target.into()),
            ..Report::default()
        };
        let name = |files: &[&str], report| telling_name(files, &report);
        assert_eq!(name(&["ward_edges.csv"], ends("a", "b")).unwrap(), "ward_edges");
        assert_eq!(name(&["edges.csv", "staff.csv"], ends("a", "b")).unwrap(), "staff");
        assert_eq!(name(&["links (1).csv"], ends("buyer", "seller")).unwrap(), "buyer and seller");
        assert_eq!(name(&["edges.csv", "nodes.csv"], ends("Source", "Target")), None);
    }
}
