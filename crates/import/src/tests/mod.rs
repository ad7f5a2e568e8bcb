//! Whole files in, networks out.

mod ambiguity;
mod columns;
mod containers;
mod direction;
mod edge_layouts;
mod edge_tables;
mod graph_formats;
mod json;
mod limits;
mod marks;
mod matrices;
mod mutations;
mod node_tables;
mod readings;
mod round_trip;
mod times;
mod tool_formats;
mod vectors;
mod workbooks;
mod writers;

use netland_network::ColumnKind;

use super::*;

/// Files to be read, and how.
struct Upload {
    files: Files,
    options: ImportOptions,
    limits: Limits,
}

/// A file whose name says nothing of its format.
fn upload(content: impl AsRef<[u8]>) -> Upload {
    named("upload", content)
}

fn named(name: &str, content: impl AsRef<[u8]>) -> Upload {
    let network = InputFile::in_memory(name, content.as_ref().to_vec());
    let (options, limits) = Default::default();
    Upload { files: Files { network, nodes: None }, options, limits }
}

impl Upload {
    fn nodes(mut self, content: impl AsRef<[u8]>) -> Self {
        self.files.nodes = Some(InputFile::in_memory("nodes.csv", content.as_ref().to_vec()));
        self
    }

    /// Options as in a query string.
    fn with(mut self, query: &str) -> Self {
        for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
            self.options.set(name, value).unwrap();
        }
        self
    }

    fn within(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    #[track_caller]
    fn read(self) -> Imported {
        read(&self.files, &self.options, &self.limits).unwrap()
    }

    /// The error, whose text must hold `words`.
    #[track_caller]
    fn refused(self, words: &str) -> ImportError {
        let error =
            read(&self.files, &self.options, &self.limits).map(|read| read.links()).unwrap_err();
        assert!(error.to_string().contains(words), "{words:?} is not in: {error}");
        error
    }
}

impl Imported {
    fn ids(&self) -> String {
        self.network.ids.texts().iter().collect::<Vec<_>>().join(" ")
    }

    /// Such as `a-b b-c:2.5`, with `>` for `-` if directed. Links and undirected ends are sorted.
    fn links(&self) -> String {
        let (ids, directed) = (&self.network.ids, self.network.graph.directed());
        let links = self.network.graph.links().map(|link| {
            let mut ends = [link.source, link.target].map(|node| ids.get(node as usize));
            if !directed {
                ends.sort_unstable();
            }
            let weight =
                if link.weight == 1.0 { String::new() } else { format!(":{}", link.weight) };
            ends.join(if directed { ">" } else { "-" }) + &weight
        });
        let mut links: Vec<_> = links.collect();
        links.sort();
        links.join(" ")
    }

    fn column_names(&self) -> Vec<&str> {
        self.network.columns.iter().map(|column| column.name.as_str()).collect()
    }

    #[track_caller]
    fn kind(&self, column: &str) -> ColumnKind {
        self.network.column(column).expect(column).kind()
    }

    /// A column's values in the order of the nodes, with `_` for a blank.
    #[track_caller]
    fn values(&self, column: &str) -> String {
        let column = self.network.column(column).expect(column);
        let text = |node| column.value(node).map_or("_".into(), |value| value.to_string());
        (0..self.network.node_count()).map(text).collect::<Vec<_>>().join(" ")
    }

    fn has_note(&self, words: &str) -> bool {
        self.report.notes.iter().any(|note| note.contains(words))
    }

    #[track_caller]
    fn noting(self, words: &str) -> Self {
        assert!(self.has_note(words), "{words:?} is not in {:#?}", self.report.notes);
        self
    }
}

/// Checks the links of each file, and reports all that differ.
#[track_caller]
fn assert_links(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|&(file, wanted)| {
        let Upload { files, options, limits } = upload(file);
        let found = read(&files, &options, &limits)
            .map_or_else(|error| error.to_string(), |read| read.links());
        (found != wanted).then(|| format!("{file:?} gave {found}\n"))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn every_option_can_be_set_and_a_bad_value_names_the_cure() {
    for spec in OPTIONS {
        let values = match (spec.name, spec.kind) {
            ("kinds", _) => &["a:b:multi_valued"][..],
            ("delimiter", _) => &["tab"],
            ("encoding", _) => &["latin1"],
            (_, OptionKind::Choice(choices)) => choices,
            _ => &["1"],
        };
        for value in values {
            ImportOptions::default().set(spec.name, value).unwrap();
        }
    }
    for name in choices::Format::NAMES {
        assert_eq!(
            choices::Format::named(name).map(|format| choices::Format::NAMES[format as usize]),
            Some(name)
        );
    }
    let bad = [
        ("directed", "maybe", "true or false"),
        ("min_weight", "inf", "a number"),
        ("kinds", "age", "age:numeric"),
        ("colour", "red", "is no option"),
    ];
    for (name, value, cure) in bad {
        let error = ImportOptions::default().set(name, value).unwrap_err();
        assert!(matches!(&error, ImportError::BadOption(text) if text.contains(cure)), "{error}");
    }
}

#[test]
fn a_path_that_does_not_exist_is_named() {
    let files = Files { network: InputFile::on_disk("gone.csv", "no/such/file"), nodes: None };
    let error = read(&files, &ImportOptions::default(), &Limits::default()).unwrap_err();
    assert!(matches!(error, ImportError::Io(text) if text.starts_with("gone.csv: ")));
}
