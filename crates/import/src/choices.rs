//! The choices that options make and that readers guess.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Links,
    Nodes,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// Always ASCII.
    Byte(u8),
    /// Any run of spaces and tabs.
    Space,
}

impl Delimiter {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "comma" => Self::Byte(b','),
            "tab" | "\\t" | "\t" => Self::Byte(b'\t'),
            "semicolon" => Self::Byte(b';'),
            "space" | " " => Self::Space,
            _ => match *name.as_bytes() {
                [byte] if byte.is_ascii_punctuation() && byte != b'"' => Self::Byte(byte),
                _ => return None,
            },
        })
    }

    pub fn ends_cell(self, letter: char) -> bool {
        match self {
            Self::Byte(byte) => letter == char::from(byte),
            Self::Space => matches!(letter, ' ' | '\t'),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "day_first" => Some(Self::DayFirst),
            "month_first" => Some(Self::MonthFirst),
            _ => None,
        }
    }
}

/// It matters only for a number such as `1,234` or `1.234`, which reads both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "point" | "." => Some(Self::Point),
            "comma" | "," => Some(Self::Comma),
            _ => None,
        }
    }
}
