//! The fitted parameters in full.

use std::io::{self, Write};

use axum::http::header::CONTENT_TYPE;
use ndarray::Array2;
use netland_network::Texts;
use serde::{Serialize, Serializer};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::http::Service;
use crate::http::map_request::{MapId, MapRequest};
use crate::http::offload::streamed;
use crate::http::problem::Reply;
use crate::store::OpenMap;

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(get_theta))
}

/// `P(u→v) = 1 − exp(−(x_uᵀ R x_v + background))`, and node `v` has attribute `i` with probability
/// `σ(w_iᵀ x_v + b_i)`.
#[derive(Serialize, ToSchema)]
#[schema(as = Theta)]
struct ThetaBody<'a> {
    /// The ids of X's rows.
    #[serde(serialize_with = "texts")]
    #[schema(value_type = Vec<String>)]
    nodes: &'a Texts,
    /// The names of W's rows.
    attributes: Vec<String>,
    /// Nodes by landmarks.
    #[serde(rename = "X", serialize_with = "rows")]
    #[schema(value_type = Vec<Vec<f32>>)]
    x: &'a Array2<f32>,
    /// Landmarks by landmarks.
    #[serde(rename = "R", serialize_with = "rows")]
    #[schema(value_type = Vec<Vec<f64>>)]
    r: &'a Array2<f64>,
    /// Attributes by landmarks.
    #[serde(rename = "W", serialize_with = "rows")]
    #[schema(value_type = Vec<Vec<f64>>)]
    w: &'a Array2<f64>,
    b: Vec<f64>,
    background: f64,
}

fn texts<S: Serializer>(texts: &Texts, sink: S) -> Result<S::Ok, S::Error> {
    sink.collect_seq(texts.iter())
}

fn rows<T: Serialize, S: Serializer>(matrix: &Array2<T>, sink: S) -> Result<S::Ok, S::Error> {
    sink.collect_seq(matrix.outer_iter().map(|row| row.to_slice().expect("θ is row-major")))
}

fn write_theta(map: &OpenMap, out: &mut dyn Write) -> io::Result<()> {
    let fitted = &map.stored.fitted;
    let body = ThetaBody {
        nodes: map.network.ids.texts(),
        attributes: fitted.encoding.attribute_names(),
        x: &fitted.theta.x,
        r: &fitted.theta.r,
        w: &fitted.theta.w,
        b: fitted.theta.b.to_vec(),
        background: fitted.theta.background,
    };
    Ok(serde_json::to_writer(out, &body)?)
}

/// Read θ, the fitted parameters
#[utoipa::path(get, path = "/maps/{id}/theta", tag = "maps", params(MapId),
    responses((status = 200, description = "θ, streamed.", body = ThetaBody)))]
async fn get_theta(map: MapRequest) -> Reply {
    map.respond(|map| {
        let map = map.clone();
        Ok(([(CONTENT_TYPE, "application/json")], streamed(move |out| write_theta(&map, out))))
    })
    .await
}
