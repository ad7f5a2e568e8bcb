//! What each landmark's members are like.

use std::collections::HashMap;

use netland_engine::map::Strength;
use netland_engine::map::answers::{Prevalence, prevalence};
use netland_network::Search;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::{bounded_limit, mapped_network};
use crate::http::Service;
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest, StrengthQuery};
use crate::http::paging::Page;
use crate::http::problem::Reply;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(count_attributes))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct AttributeFilter {
    /// Only attributes whose column or value holds each of these words.
    q: Option<String>,
    /// The most attributes to list. Of more, those that set a landmark apart most are chosen.
    #[param(default = 100, maximum = 1000)]
    limit: Option<usize>,
    /// The number of more telling attributes to skip.
    #[param(default = 0)]
    offset: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct Attribute {
    #[serde(flatten)]
    counts: Prevalence,
    /// For each landmark, the model's chance that a pure member has it; null if it was not fitted.
    #[schema(required)]
    psi: Option<Vec<f64>>,
}

/// Count each attribute among each landmark's members
///
/// The counts are of the cells as they were read, beside the model's ψ.
#[utoipa::path(get, path = "/maps/{id}/attributes", tag = "questions", params(MapId, AttributeFilter, StrengthQuery),
    responses((status = 200, description = "The counts.", body = Page<Attribute>)))]
async fn count_attributes(
    Query(filter): Query<AttributeFilter>,
    Query(StrengthQuery { c }): Query<StrengthQuery>,
    map: MapRequest,
) -> Reply {
    let limit = bounded_limit(filter.limit, 100, 1000)?;
    let search = Search::new(filter.q.as_deref().unwrap_or_default());
    map.json(move |map| {
        let (offset, stored) = (filter.offset.unwrap_or(0), &map.stored);
        let mapped = mapped_network(map, Strength::default());
        let found = prevalence(&mapped, &search, offset..offset.saturating_add(limit));
        let rows: HashMap<_, _> =
            stored.fitted.encoding.attribute_names().into_iter().zip(0..).collect();
        let with_psi = |counts: Prevalence| {
            let row = rows.get(&counts.attribute).filter(|_| counts.fitted);
            Attribute {
                psi: row.map(|&row| c.psi(&stored.fitted.theta, &stored.summary, row)),
                counts,
            }
        };
        Ok(Page { total: found.total, items: found.items.into_iter().map(with_psi).collect() })
    })
    .await
}
