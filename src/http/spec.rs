//! Completes the generated OpenAPI document with what the layers add to every route.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};
use utoipa::PartialSchema;
use utoipa::openapi::OpenApi;

use super::contract::{ACCESS_TOKEN, Access};
use super::problem::{Code, PROBLEM_JSON, Problem};

const DESCRIPTION: &str = "\
Turns a network into a map of the roles that its nodes play: landmarks, joined by roads.

Upload a network with `POST /networks`, start a fit with `POST /maps`, wait for it with \
`GET /jobs/{id}?wait=30`, read `GET /maps/{id}`, and zoom in with `GET /maps/{id}/zoom?landmark=0`.

Errors are RFC 9457 problems with a stable `code`. An unknown or repeated parameter is an error. \
Landmarks count from 0, and a figure that is undefined is null.";

const TAGS: [(&str, &str); 10] = [
    ("networks", "Uploads. A network never changes."),
    ("jobs", "Fits, zooms and trust checks, which run in the background."),
    ("maps", "Fitting, reading, zooming and naming."),
    ("atlas", "A map divided into regions, down to its nodes."),
    ("questions", "What an analyst asks of a map."),
    ("links", "Which links are missing, which are surprising, and who bridges."),
    ("time", "Maps with periods: who was where, and who changed."),
    ("updates", "Adding links and nodes to a map, and its editions."),
    ("access", "Users' keys, shares of one map, and who may use a network."),
    ("operations", "Probes and metrics."),
];

pub fn document(generated: &OpenApi) -> Value {
    let mut document = json!(generated);
    document["info"] = json!({
        "title": "netland",
        "version": env!("CARGO_PKG_VERSION"),
        "description": DESCRIPTION,
    });
    document["tags"] =
        TAGS.map(|(name, description)| json!({"name": name, "description": description})).into();
    let components = &mut document["components"];
    components["schemas"]["Problem"] = json!(Problem::schema());
    components["responses"] = problem_responses();
    components["securitySchemes"]["key"] = json!({
        "type": "http",
        "scheme": "bearer",
        "description": "Needed unless the server is on loopback with no key set. What a key may \
            not see answers 404, and what it may see but not change answers 403.",
    });
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for (method, operation) in item.as_object_mut().into_iter().flatten() {
            complete(operation, method, path);
        }
    }
    document
}

/// One response for each status, naming its codes.
fn problem_responses() -> Value {
    let mut codes: BTreeMap<u16, Vec<String>> = BTreeMap::new();
    for (name, status, title) in Code::ALL.iter().map(|code| code.describe()) {
        codes.entry(status).or_default().push(format!("`{name}`: {title}."));
    }
    let response = |(status, codes): (u16, Vec<String>)| {
        let mut response = json!({
            "description": codes.join(" "),
            "content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}},
        });
        if [429, 503].contains(&status) {
            response["headers"]["Retry-After"] =
                json!({"description": "Seconds to wait.", "schema": {"type": "integer"}});
        }
        (status.to_string(), response)
    };
    codes.into_iter().map(response).collect()
}

fn complete(operation: &mut Value, method: &str, path: &str) {
    let needs_key = Access::required_for(method, path) != Access::Open;
    let zooms = path.ends_with("/zoom");
    let is_conditional = ["patch", "delete"].contains(&method)
        && !["access", "updates"].map(Value::from).contains(&operation["tags"][0]);
    let statuses: [(bool, &[u16]); 8] = [
        (is_conditional, &[412]),
        (path == "/readyz", &[422]),
        (true, &[400, 403, 500, 503]),
        (needs_key, &[401, 429]),
        (needs_key && path != "/metrics", &[404, 422]),
        (operation.get("requestBody").is_some(), &[408, 413, 415]),
        (method != "get" || zooms, &[507]),
        (zooms, &[409]),
    ];
    let responses = &mut operation["responses"];
    for status in statuses.into_iter().filter(|row| row.0).flat_map(|row| row.1) {
        responses[status.to_string()] = json!({"$ref": format!("#/components/responses/{status}")});
    }
    let is_of_many_maps = ["/lineage", "/updates", "/latest"].iter().any(|end| path.ends_with(end));
    if method == "get" && path.starts_with("/maps/") && !is_of_many_maps {
        responses["200"]["headers"]["ETag"] = json!({
            "description": "Send it back in `If-None-Match`, or in `If-Match` with a change. It changes when the map's names do.",
            "schema": {"type": "string"},
        });
        responses["304"] = json!({"description": "The client's copy is current."});
    }
    if let Some(responses) = responses.as_object_mut() {
        responses.sort_keys();
    }
    if needs_key {
        operation["security"] = json!([{"key": []}, {}]);
    }
    let Some(parameters) = operation.get_mut("parameters").and_then(Value::as_array_mut) else {
        return;
    };
    // utoipa adds the parts of a tuple in `Path` again, after those that are described.
    let mut seen = HashSet::new();
    parameters.retain(|it| seen.insert((it["in"].to_string(), it["name"].to_string())));
    // An empty value counts as left out.
    for optional in parameters.iter_mut().filter(|it| it["in"] == "query" && it["required"] != true)
    {
        optional["allowEmptyValue"] = true.into();
    }
    if is_conditional {
        parameters.push(json!({
            "name": "If-Match",
            "in": "header",
            "description": "An ETag that was read from this map or network. If that has changed \
                since, nothing is done.",
            "schema": {"type": "string"},
        }));
    }
    if path == "/jobs/{id}/events" || path.ends_with("/export") {
        parameters.push(json!({
            "name": ACCESS_TOKEN,
            "in": "query",
            "description": "Any key but a share's, for `EventSource` and `<img>`, which send no header.",
            "schema": {"type": "string"},
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::http::routes;

    fn current() -> Value {
        document(routes::api().get_openapi())
    }

    #[test]
    fn every_reference_resolves_and_every_operation_has_its_own_name() {
        let document = current();
        let text = document.to_string();
        let quoted_after =
            |key| text.split(key).skip(1).map(|rest| rest.split('"').next().unwrap());
        for pointer in quoted_after("\"$ref\":\"#") {
            assert!(document.pointer(pointer).is_some(), "{pointer} is missing");
        }
        let mut names = HashSet::new();
        for name in quoted_after("\"operationId\":\"") {
            assert!(names.insert(name), "two operations are called {name}");
        }
    }
}
