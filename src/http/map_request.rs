//! What every route under `/maps/{id}` shares: finding the map, its ETag, and its names.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use netland_engine::map::{MapView, MappedNetwork, Strength};
use netland_engine::model::Location;
use netland_network::Network;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::answer_pool::ask;
use super::conditions::{Conditions, EntityTag};
use super::extract::{Json, Path};
use super::problem::{Problem, Reply, quoted};
use super::{App, Service};
use crate::store::{MapRecord, OpenMap, StoredMap};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct MapId {
    /// The map's id.
    pub id: Uuid,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct StrengthQuery {
    /// The strength of a landmark's virtual node, at which ψ and ω are read: a number, or `mean`
    /// for each landmark's own.
    #[serde(default, deserialize_with = "strength")]
    #[param(value_type = String, default = "1", example = "mean")]
    pub c: Strength,
}

fn strength<'de, D: Deserializer<'de>>(source: D) -> Result<Strength, D::Error> {
    String::deserialize(source)?.parse().map_err(D::Error::custom)
}

/// A request about the map that `{id}` names.
pub struct MapRequest {
    pub record: Arc<MapRecord>,
    app: App,
    /// `None` unless the method is GET or HEAD.
    etag: Option<EntityTag>,
    client_has_it: bool,
}

impl FromRequestParts<Service> for MapRequest {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, service: &Service) -> Reply<Self> {
        let Path(MapId { id }) = Path::from_request_parts(parts, service).await?;
        let app = App::of(&parts.extensions)?;
        Ok(Self::new(&app, app.store.map(id).await?, parts))
    }
}

impl MapRequest {
    pub fn new(app: &App, record: Arc<MapRecord>, request: &Parts) -> Self {
        Self::showing(app, record, "", request)
    }

    /// For an answer that also depends on something `besides` the map.
    pub fn showing(app: &App, record: Arc<MapRecord>, besides: &str, request: &Parts) -> Self {
        let tag = EntityTag::varying(&record.version, besides, request);
        let reads = request.method == Method::GET || request.method == Method::HEAD;
        Self {
            client_has_it: reads && Conditions::of(&request.headers).holds(&tag),
            etag: reads.then_some(tag),
            record,
            app: app.clone(),
        }
    }

    /// Computes and serialises an answer off the async threads, unless the client holds it.
    pub async fn json<T: Serialize>(
        self,
        answer: impl FnOnce(&OpenMap) -> Reply<T> + Send + 'static,
    ) -> Reply {
        self.respond(|map| answer(map).map(Json)).await
    }

    /// As [`Self::json`], for an answer of the block model.
    pub async fn json_from_model<T: Serialize>(
        self,
        answer: impl FnOnce(&MappedNetwork<'_>) -> Reply<T> + Send + 'static,
    ) -> Reply {
        self.unless_held(async {
            let map = self.open().await?;
            let model = self.app.store.load_model(&map).await?;
            ask(self.record.id, move || {
                let StoredMap { fitted, summary, .. } = &*map.stored;
                let view = named_view(&map.record, &map.stored, Strength::default());
                let mapped = MappedNetwork::new(&map.network, fitted, summary, view);
                Ok(Json(answer(&mapped.with_model(model))?).into_response())
            })
            .await
        })
        .await
    }

    pub async fn respond<R: IntoResponse>(
        self,
        answer: impl FnOnce(&OpenMap) -> Reply<R> + Send + 'static,
    ) -> Reply {
        self.unless_held(async {
            let map = self.open().await?;
            ask(self.record.id, move || answer(&map).map(R::into_response)).await
        })
        .await
    }

    pub async fn open(&self) -> Reply<OpenMap> {
        let (store, record) = (&self.app.store, self.record.clone());
        let network_record = store.network(record.network).await?;
        let network = store.load_network(&network_record).await?;
        Ok(OpenMap { stored: store.load_map(&record).await?, record, network_record, network })
    }

    /// Answers 304 without running `answer` if the client holds the current one.
    pub async fn unless_held(&self, answer: impl Future<Output = Reply>) -> Reply {
        let response: Response = match self.client_has_it {
            true => StatusCode::NOT_MODIFIED.into_response(),
            false => answer.await?,
        };
        Ok(match &self.etag {
            Some(etag) => etag.mark(response),
            None => response,
        })
    }
}

/// The map with its users' names and notes in place of the generated ones.
pub fn named_view(record: &MapRecord, stored: &StoredMap, strength: Strength) -> MapView {
    let mut view = MapView::new(&stored.fitted, &stored.summary, strength);
    for landmark in &mut view.landmarks {
        if let Some(label) = record.labels.get(&landmark.index) {
            landmark.note.clone_from(&label.note);
            landmark.note_author = label.author();
            if let Some(name) = &label.name {
                landmark.name.clone_from(name);
            }
        }
    }
    view
}

pub fn find_node(network: &Network, id: &str) -> Reply<usize> {
    network.ids.find(id).ok_or_else(|| {
        Problem::not_found(format!(
            "The network has no node with the id {}; search for it with /maps/{{id}}/nodes?q=.",
            quoted(id)
        ))
    })
}

/// A node's place on a map.
#[derive(Serialize, ToSchema)]
pub struct NodeLocation {
    pub id: String,
    pub label: String,
    /// Its largest share; null where neither links nor attributes say anything.
    #[schema(required)]
    pub landmark: Option<usize>,
    /// How strongly it plays each landmark's role.
    pub x: Vec<f32>,
    /// The part of its expected links that each landmark explains.
    pub shares: Vec<f32>,
}

impl NodeLocation {
    pub fn new(id: String, label: String, Location { landmark, x, shares }: Location) -> Self {
        Self { id, label, landmark, x, shares }
    }

    pub fn of(map: &OpenMap, node: usize) -> Self {
        let StoredMap { fitted, summary, .. } = &*map.stored;
        let location = Location::new(fitted.theta.row(node), &summary.role_weights);
        Self::new(map.network.ids.get(node).to_owned(), map.network.label(node), location)
    }
}
