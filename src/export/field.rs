//! A typed field of a graph file's nodes or edges.

/// GraphML and GEXF spell these types alike.
pub const INTEGER: &str = "long";
pub const NUMBER: &str = "double";
pub const TEXT: &str = "string";
pub const FLAG: &str = "boolean";

pub struct Field {
    pub name: String,
    pub kind: &'static str,
}
