//! What each landmark's members are like.

use netland_engine::map::Strength;
use netland_engine::map::answers::{Prevalence, prevalence};
use netland_network::Search;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::{bounded_limit, mapped_network};
use crate::http::App;
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest};
use crate::http::paging::Page;
use crate::http::problem::Reply;

pub fn routes() -> OpenApiRouter<App> {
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
}

/// Count each attribute among each landmark's members
///
/// These are counts of the cells as they were read, where a landmark's `attributes` are the model's ψ.
#[utoipa::path(get, path = "/maps/{id}/attributes", tag = "questions", params(MapId, AttributeFilter),
    responses((status = 200, description = "The counts.", body = Page<Prevalence>)))]
async fn count_attributes(Query(filter): Query<AttributeFilter>, map: MapRequest) -> Reply {
    let limit = bounded_limit(filter.limit, 100, 1000)?;
    let search = Search::new(filter.q.as_deref().unwrap_or_default());
    map.json(move |map| {
        Ok(Page::from(prevalence(&mapped_network(map, Strength::default()), &search, limit)))
    })
    .await
}
