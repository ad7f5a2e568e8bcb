//! The choices that options make and that readers guess.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Links,
    Nodes,
}

impl Role {
    /// Whichever of two things is this role's.
    pub fn pick<T>(self, of_links: T, of_nodes: T) -> T {
        if self == Self::Links { of_links } else { of_nodes }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Matrix,
    AdjacencyList,
    Sif,
    GraphMl,
    Gexf,
    Gml,
    Pajek,
    MatrixMarket,
    Json,
    Workbook,
    Parquet,
    Dot,
    Dl,
}

impl Format {
    /// In the order of the variants.
    pub const NAMES: [&str; 14] = [
        "csv", "matrix", "adjlist", "sif", "graphml", "gexf", "gml", "pajek", "mtx", "json",
        "xlsx", "parquet", "dot", "dl",
    ];

    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "csv" | "tsv" | "edgelist" => Self::Csv,
            "matrix" => Self::Matrix,
            "adjlist" => Self::AdjacencyList,
            "sif" => Self::Sif,
            "graphml" => Self::GraphMl,
            "gexf" => Self::Gexf,
            "gml" => Self::Gml,
            "pajek" => Self::Pajek,
            "mtx" => Self::MatrixMarket,
            "json" | "cyjs" => Self::Json,
            "xlsx" => Self::Workbook,
            "parquet" => Self::Parquet,
            "dot" | "gv" => Self::Dot,
            "dl" => Self::Dl,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The byte that parts cells. A space stands for any run of spaces and tabs.
pub fn delimiter_named(name: &str) -> Option<u8> {
    match name.as_bytes() {
        b"comma" => Some(b','),
        b"tab" | b"\\t" | b"\t" => Some(b'\t'),
        b"semicolon" => Some(b';'),
        b"space" | b" " => Some(b' '),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Some(byte),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// It matters only for a number such as `1,234` or `1.234`, which reads both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}
