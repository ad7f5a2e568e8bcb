//! A map through time: its periods, each node's history, and the changes.

use netland_engine::map::Strength;
use netland_engine::map::time::{ChangeView, EventView, Events, Period, explain_change, periods};
use netland_engine::model::{Change, History};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::mapped_network;
use crate::http::Service;
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest, named_view};
use crate::http::paging::{Page, Paging};
use crate::http::problem::{Problem, Reply};
use crate::store::OpenMap;

/// A page of periods ends early once it holds this many roads and flows.
const PAGE_ROADS: usize = 100_000;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new()
        .routes(routes!(list_periods))
        .routes(routes!(list_history))
        .routes(routes!(list_changes))
        .routes(routes!(list_events))
}

pub fn history_of(map: &OpenMap) -> Reply<&History> {
    map.stored.fitted.history.as_ref().ok_or_else(|| {
        Problem::not_found("This map has no periods; fit one with `period` or `periods`.")
    })
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct PeriodQuery {
    /// Count only the links of this type on the roads.
    #[serde(rename = "type")]
    #[param(rename = "type")]
    link_type: Option<String>,
}

/// List a map's periods, with the sizes and roads of each
///
/// A page with very many roads holds fewer than `limit` periods.
#[utoipa::path(get, path = "/maps/{id}/periods", tag = "time", params(MapId, PeriodQuery, Paging),
    responses((status = 200, description = "A page of them, earliest first.", body = Page<Period>)))]
async fn list_periods(Query(query): Query<PeriodQuery>, paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let (history, mapped) = (history_of(map)?, mapped_network(map, Strength::default()));
        let (total, mut roads) = (history.calendar.len(), 0);
        let has_room = |period: &Period| {
            let before = roads;
            roads += period.roads.len() + period.flows.len();
            before < PAGE_ROADS
        };
        let period = periods(&mapped, history, query.link_type.as_deref())?;
        Ok(Page { total, items: paging.range(total).map(period).take_while(has_room).collect() })
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct HistoryFilter {
    /// Only the node with exactly this id.
    id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct NodeHistory {
    id: String,
    label: String,
    /// For each period; null where the node has no link in it.
    landmarks: Vec<Option<u8>>,
}

/// List each node's landmark in each period
#[utoipa::path(get, path = "/maps/{id}/history", tag = "time", params(MapId, HistoryFilter, Paging),
    responses((status = 200, description = "A page of the nodes.", body = Page<NodeHistory>)))]
async fn list_history(Query(only): Query<HistoryFilter>, paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let (history, network) = (history_of(map)?, &map.network);
        let nodes = match &only.id {
            Some(id) => network.ids.find(id).map_or(0..0, |node| node..node + 1),
            None => 0..network.node_count(),
        };
        Ok(paging.build(nodes.len(), |at| {
            let (node, mut landmarks) = (nodes.start + at, vec![None; history.calendar.len()]);
            history
                .path(node)
                .for_each(|(period, landmark)| landmarks[period] = Some(landmark as u8));
            NodeHistory {
                id: network.ids.get(node).to_owned(),
                label: network.label(node),
                landmarks,
            }
        }))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ChangeFilter {
    /// Only those of the node with exactly this id.
    id: Option<String>,
    /// Only those in the period with this index.
    period: Option<usize>,
    /// Only those into or out of this landmark.
    landmark: Option<usize>,
    /// Only those out of this landmark.
    from: Option<usize>,
    /// Only those into this landmark.
    to: Option<usize>,
    /// Only those that are part of the event with this index.
    event: Option<usize>,
    /// Whether to list those that are part of an event too. With `id` or `event`, they always are.
    #[param(default = false)]
    all: Option<bool>,
}

/// List the nodes' changes of landmark
///
/// Where a whole landmark merges or splits, `events` tells of it once. An absence is no change. Each change is more likely than not when a map is fitted; a zoom or a
/// merge keeps its parent's changes, and weighs them anew.
#[utoipa::path(get, path = "/maps/{id}/changes", tag = "time", params(MapId, ChangeFilter, Paging),
    responses((status = 200, description = "A page of them, surest first.", body = Page<ChangeView>)))]
async fn list_changes(Query(only): Query<ChangeFilter>, paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let (history, mapped) = (history_of(map)?, mapped_network(map, Strength::default()));
        for (name, landmark) in [("landmark", only.landmark), ("from", only.from), ("to", only.to)]
        {
            landmark.map(|landmark| mapped.check_landmark(name, landmark)).transpose()?;
        }
        if let Some(period) = only.period.filter(|&period| period >= history.calendar.len()) {
            let last = history.calendar.len() - 1;
            return Err(Problem::invalid(format!("`period` is {period}; give 0 to {last}.")));
        }
        let node = only.id.as_ref().map(|id| map.network.ids.find(id));
        let is_wanted = |change: &&Change| {
            let at = change.appearance as usize;
            node.is_none_or(|node| node == Some(change.node as usize))
                && only.period.is_none_or(|period| period == usize::from(history.periods[at]))
                && only.landmark.is_none_or(|k| history.landmarks[at - 1..=at].contains(&(k as u8)))
                && only.from.is_none_or(|from| from == usize::from(history.landmarks[at - 1]))
                && only.to.is_none_or(|to| to == usize::from(history.landmarks[at]))
        };
        let events = || Events::new(history, mapped.roles());
        let mut changes: Vec<&Change> = match only.event {
            Some(index) => {
                let event = events().all.into_iter().nth(index).ok_or_else(|| {
                    Problem::invalid(format!(
                        "`event` is {index}; give an index from /maps/{{id}}/events."
                    ))
                })?;
                event.changes.into_iter().map(|at| &history.changes[at]).collect()
            }
            None if node.is_some() || only.all == Some(true) => history.changes.iter().collect(),
            None => events().lone(history).collect(),
        };
        changes.retain(is_wanted);
        Ok(paging.build(changes.len(), |at| explain_change(&mapped, history, changes[at])))
    })
    .await
}

/// List the merges, splits, births and deaths of landmarks
#[utoipa::path(get, path = "/maps/{id}/events", tag = "time", params(MapId, Paging),
    responses((status = 200, description = "A page of them, earliest first.", body = Page<EventView>)))]
async fn list_events(paging: Paging, map: MapRequest) -> Reply {
    map.json(move |map| {
        let (history, view) =
            (history_of(map)?, named_view(&map.record, &map.stored, Strength::default()));
        let events = Events::new(history, view.landmarks.len());
        Ok(paging.build(events.all.len(), |index| events.view(index, history, &view.landmarks)))
    })
    .await
}
