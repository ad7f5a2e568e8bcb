//! What Neo4j Browser exports: a record for each row of a result, with nodes, relationships and
//! paths under the query's own names.

use foldhash::HashSet;

use super::syntax::Json;
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result};
use crate::formats::tree::{Tree, pairs};
use crate::interner::Interner;
use crate::source::Source;

/// The id under a key. The driver may write it as two halves.
fn identity(entity: &Tree, key: &str) -> Option<String> {
    let id = entity.get(key)?;
    let half = |name| id.text_of(name)?.parse::<i32>().ok();
    let joined =
        || Some((i64::from(half("high")?) << 32 | i64::from(half("low")? as u32)).to_string());
    id.text().map(str::to_owned).or_else(joined)
}

/// Visits each node and relationship in a value, with its id.
fn entities<'a>(value: &'a Tree, found: &mut Vec<(String, &'a Tree)>) {
    match (identity(value, "identity").filter(|_| value.get("properties").is_some()), value) {
        (Some(id), _) => found.push((id, value)),
        (_, Tree::List(items)) => items.iter().for_each(|item| entities(item, found)),
        _ => value.entries().iter().for_each(|entry| entities(&entry.1, found)),
    }
}

/// Tells whether the file is such an export.
pub fn read(source: &Source, builder: &mut Builder) -> Result<bool> {
    let mut json = Json::open(source, builder)?;
    // Any fault is reported by the real reading.
    let first = json.passes(b'[')?.then(|| json.value().ok()).flatten();
    let mut found = Vec::new();
    first.iter().for_each(|record| entities(record, &mut found));
    if found.is_empty() {
        return Ok(false);
    }
    // Each is repeated in every row that has it.
    let (mut nodes, mut links) = (HashSet::default(), Interner::default());
    let mut json = Json::open(source, builder)?;
    let outcome = json.each(|json, _| {
        let (record, mut found) = (json.value()?, Vec::new());
        entities(&record, &mut found);
        for (id, entity) in found {
            let mut attributes =
                entity.get("properties").map_or(Vec::new(), |it| it.attributes(&[]));
            if let Some((start, end)) = identity(entity, "start").zip(identity(entity, "end")) {
                let known = links.len();
                if links.intern(&id) as usize == known {
                    let ends = [builder.node(&start)?, builder.node(&end)?];
                    let link_type = entity.text_of("type").map(|name| ("type", name));
                    let attributes = link_type.into_iter().chain(pairs(&attributes));
                    builder.link_with(ends, Direction::Directed, attributes)?;
                }
                builder.limits.check_links(known)?;
            } else if nodes.insert(builder.node(&id)?) {
                let node = builder.declare(&id)?;
                let labels = match entity.get("labels") {
                    _ if attributes.iter().any(|it| it.0 == "labels") => None,
                    Some(Tree::List(labels)) if labels.len() == 1 => labels.first(),
                    labels => labels,
                };
                attributes.extend(labels.map(|labels| ("labels".into(), labels.cell())));
                pairs(&attributes).try_for_each(|it| builder.set_named(node, it.0, it.1))?;
            }
        }
        Ok(())
    });
    outcome.map_err(|fault| fault.at_line(json.text.line()))?;
    if links.len() == 0 {
        return Err(Fault::unreadable(
            "this result from Neo4j has no relationships. Return them too, as in `MATCH \
            (a)-[r]->(b) RETURN a, r, b`",
        ));
    }
    Ok(true)
}
