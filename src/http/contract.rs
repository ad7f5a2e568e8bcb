//! What each operation takes and whom it lets in, read from the OpenAPI document so that the
//! checks cannot drift from it.

use std::collections::HashMap;
use std::sync::Arc;

use axum::http::Method;
use serde_json::Value;

use super::problem::{Code, Problem, Reply, quoted};

pub const ACCESS_TOKEN: &str = "access_token";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Open,
    /// For the keys of the settings alone.
    Monitor,
    Read,
    Write,
}

impl Access {
    /// `method` is in lower case, as in the document.
    pub fn required_for(method: &str, path: &str) -> Self {
        match (method, path) {
            (_, "/healthz" | "/readyz") => Self::Open,
            (_, "/metrics") => Self::Monitor,
            ("get", _) | (_, "/maps/{id}/locate" | "/maps/{id}/links/score") => Self::Read,
            (_, "/maps/{id}/selection" | "/maps/{id}/selection/nodes") => Self::Read,
            (_, "/maps/{id}/selection/table" | "/maps/{id}/atlas/viewport") => Self::Read,
            _ => Self::Write,
        }
    }
}

/// What the `{id}` of a path names.
#[derive(Clone, Copy)]
pub enum Subject {
    Network,
    Map,
    /// Any edition of a map, even one that was deleted.
    Line,
    Job,
}

impl Subject {
    fn of(path: &str) -> Option<Self> {
        match path.split_once("/{id}")? {
            ("/networks", _) => Some(Self::Network),
            ("/maps", "/updates" | "/latest") => Some(Self::Line),
            ("/maps", _) => Some(Self::Map),
            ("/jobs", _) => Some(Self::Job),
            _ => None,
        }
    }
}

pub struct Operation {
    method: String,
    pub access: Access,
    pub subject: Option<Subject>,
    /// The names of its query parameters.
    parameters: Vec<String>,
}

impl Operation {
    pub fn takes(&self, name: &str) -> bool {
        self.parameters.iter().any(|known| known == name)
    }

    /// Refuses a parameter that is unknown or repeated.
    pub fn check(&self, names: impl Iterator<Item = impl AsRef<str>>) -> Reply<()> {
        let mut seen = Vec::new();
        for name in names {
            let name = name.as_ref();
            let position = self.parameters.iter().position(|known| known == name);
            let position = position.ok_or_else(|| self.unknown(name))?;
            if seen.contains(&position) {
                return Err(repeated(name));
            }
            seen.push(position);
        }
        Ok(())
    }

    pub fn unknown(&self, name: &str) -> Problem {
        let cure = match (name, self.parameters.as_slice()) {
            (ACCESS_TOKEN, _) => "Send the key in the Authorization header.".into(),
            (_, []) => "Remove it: the route takes none in its query.".into(),
            (_, known) => format!("Remove it, or choose from: {}.", known.join(", ")),
        };
        let detail = format!("{} is not a parameter of this route. {cure}", quoted(name));
        Problem::new(Code::UnknownParameter, detail)
    }
}

pub fn repeated(name: &str) -> Problem {
    let detail = format!("`{name}` is given twice; give it once, with commas if it is a list.");
    Problem::new(Code::RepeatedParameter, detail)
}

/// The operations under each path template.
pub struct Contract(HashMap<String, Vec<Arc<Operation>>>);

impl Contract {
    pub fn new(document: &Value) -> Self {
        let operations = |(path, item): (&String, &Value)| {
            let operation = |(method, operation): (&String, &Value)| {
                let declared = operation["parameters"].as_array().into_iter().flatten();
                let in_query = declared.filter(|parameter| parameter["in"] == "query");
                Arc::new(Operation {
                    method: method.to_uppercase(),
                    access: Access::required_for(method, path),
                    subject: Subject::of(path),
                    parameters: in_query
                        .filter_map(|parameter| Some(parameter["name"].as_str()?.to_owned()))
                        .collect(),
                })
            };
            (path.clone(), item.as_object().into_iter().flatten().map(operation).collect())
        };
        Self(document["paths"].as_object().into_iter().flatten().map(operations).collect())
    }

    pub fn operation(&self, method: &Method, template: &str) -> Option<&Arc<Operation>> {
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        self.0.get(template)?.iter().find(|operation| operation.method == method)
    }
}
