//! The parameters of a fit, as JSON, a form or a query gives them.

use std::collections::BTreeMap;

use netland_engine::model::{
    FitParams, LandmarkCount, LinkModel, MAX_LANDMARKS, NO_COLUMN, PeriodLength, Pin, PinParams,
    Solver, Structure, text_columns,
};
use netland_network::{rejoin_names, split_names};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};
use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, OneOfBuilder, Schema, Type};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::pin_request::read_pins;
use crate::http::contract::repeated;
use crate::http::problem::{Problem, Reply};
use crate::store::MapRecord;

/// What is left out takes its default, or with `from` the earlier map's value.
#[derive(Debug, Default, Deserialize, Serialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"network": "3f2c5f0e-7d1b-4c55-9a37-0c1d2e3f4a5b", "landmarks": 5}))]
pub struct FitRequest {
    /// The network to fit. Required, unless files come with the request.
    pub network: Option<Uuid>,
    /// A map to start from. Nodes are matched by id and attributes by name, and landmarks keep
    /// their indices and names.
    pub from: Option<Uuid>,
    #[serde(default, deserialize_with = "landmarks")]
    #[param(schema_with = landmarks_schema)]
    #[schema(schema_with = landmarks_schema)]
    landmarks: Option<LandmarkCount>,
    /// The most landmarks that `auto` tries; 64 by default, or fewer where memory is short.
    #[param(minimum = 1, maximum = 64)]
    #[schema(minimum = 1, maximum = 64)]
    max_landmarks: Option<usize>,
    /// Columns to keep out of the fit: a list, or comma-separated text.
    #[serde(default, deserialize_with = "columns")]
    #[param(value_type = Option<String>)]
    ignore: Option<Vec<String>>,
    /// The weight of attributes against links, where 0 ignores them. Left out, each kind of evidence
    /// has its weight learned, and θ is refined at 0.5.
    #[param(minimum = 0, exclusive_maximum = 1)]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    alpha: Option<f64>,
    /// Whether each kind of evidence has its weight learned; true unless `alpha` is given.
    learn_weights: Option<bool>,
    /// The L1 penalty on X; 0.2 by default.
    #[param(minimum = 0, maximum = 1000000)]
    #[schema(minimum = 0, maximum = 1000000)]
    alpha_x: Option<f64>,
    /// The L1 penalty on R; 0 by default, and 0.2 under the paper's solver.
    #[param(minimum = 0, maximum = 1000000)]
    #[schema(minimum = 0, maximum = 1000000)]
    alpha_r: Option<f64>,
    /// What a node's second role must earn; 2 by default, and 0 gives the paper's objective.
    #[param(minimum = 0, maximum = 1000000)]
    #[schema(minimum = 0, maximum = 1000000)]
    purity: Option<f64>,
    solver: Option<Solver>,
    structure: Option<Structure>,
    links: Option<LinkModel>,
    /// `false` leaves link types and signs out.
    types: Option<bool>,
    /// The text columns to fit as words: a list, comma-separated text, or `none`. By default, those
    /// that hold prose.
    #[serde(default, deserialize_with = "columns")]
    #[param(value_type = Option<String>)]
    #[schema(schema_with = text_schema)]
    text: Option<Vec<String>>,
    /// The column that tells kinds of node apart, such as films and people, or `none`. Guessed by
    /// default, with a note.
    mode: Option<String>,
    /// A column to name landmarks by, even one that is in `ignore`.
    name_by: Option<String>,
    /// Landmarks' names by node id, as the text of a JSON object.
    #[serde(default, deserialize_with = "read_pins")]
    #[param(value_type = Option<String>)]
    #[schema(schema_with = pins_schema)]
    pins: Option<BTreeMap<String, Option<Pin>>>,
    /// A column whose known values are pins, or `none` to drop those of the map in `from`.
    pin_column: Option<String>,
    #[param(schema_with = period_schema)]
    #[schema(schema_with = period_schema)]
    period: Option<PeriodLength>,
    /// The number of equal periods to follow the nodes through, in place of `period`.
    #[param(minimum = 1, maximum = 1000)]
    #[schema(minimum = 1, maximum = 1000)]
    periods: Option<usize>,
    /// The same input and seed give the same θ; 0 by default.
    seed: Option<u64>,
}

fn landmarks_schema() -> Schema {
    let count = ObjectBuilder::new().schema_type(Type::Integer);
    let choice = OneOfBuilder::new()
        .item(count.minimum(Some(1)).maximum(Some(MAX_LANDMARKS)))
        .item(ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["auto"])))
        .description(Some("The number of landmarks, or `auto` (the default) to have it chosen. With pins, the default is one for each name."));
    Schema::OneOf(choice.build())
}

fn period_schema() -> Schema {
    let choice = OneOfBuilder::new()
        .item(ObjectBuilder::new().schema_type(Type::String))
        .item(ObjectBuilder::new().schema_type(Type::Number).exclusive_minimum(Some(0)))
        .item(ObjectBuilder::new().schema_type(Type::Null))
        .description(Some(
            "Follows the nodes through periods of this length: `1y`, `3mo`, `1w`, `1d`, `6h`, `15min` or `30s` by the calendar, or a number in the times' own unit.",
        ));
    Schema::OneOf(choice.build())
}

fn pins_schema() -> Schema {
    let of_type = |kind| ObjectBuilder::new().schema_type(kind);
    let pin = OneOfBuilder::new()
        .item(of_type(Type::String))
        .item(of_type(Type::Integer).minimum(Some(0)))
        .item(of_type(Type::Null));
    let choice = OneOfBuilder::new()
        .item(ObjectBuilder::new().additional_properties(Some(Schema::OneOf(pin.build()))))
        .item(of_type(Type::String))
        .item(of_type(Type::Null))
        .description(Some(
            "Landmarks' names by node id: an object, or its JSON text. With `from`, a name or an index of that map means its landmark, and null releases a pin.",
        ));
    Schema::OneOf(choice.build())
}

fn text_schema() -> Schema {
    let name = || ObjectBuilder::new().schema_type(Type::String);
    let choice = OneOfBuilder::new()
        .item(ArrayBuilder::new().items(name()))
        .item(name())
        .item(ObjectBuilder::new().schema_type(Type::Null))
        .description(Some(
            "The text columns to fit as words, or `none`. By default, those that hold prose.",
        ));
    Schema::OneOf(choice.build())
}

fn landmarks<'de, D: Deserializer<'de>>(source: D) -> Result<Option<LandmarkCount>, D::Error> {
    let count = match Value::deserialize(source)? {
        Value::Null => return Ok(None),
        Value::String(text) if text == "auto" => return Ok(Some(LandmarkCount::Auto)),
        Value::String(text) => text.parse().ok(),
        // JSON does not tell 5.0 from 5.
        other => other.as_f64().filter(|k| k.fract() == 0.0 && *k >= 0.0).map(|k| k as usize),
    };
    let cure = || format!("give a whole number from 1 to {MAX_LANDMARKS}, or \"auto\"");
    count.map(|count| Some(LandmarkCount::Fixed(count))).ok_or_else(|| D::Error::custom(cure()))
}

fn columns<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Vec<String>>, D::Error> {
    match Value::deserialize(source)? {
        Value::String(text) => Ok(Some(split_names(&text))),
        other => serde_json::from_value(other)
            .map_err(|_| D::Error::custom("give a list of column names")),
    }
}

impl FitRequest {
    pub fn pins(&self) -> PinParams {
        PinParams { pins: self.pins.clone().unwrap_or_default(), landmarks: self.landmarks }
    }

    /// Joins the parameters of the body and of the query.
    pub fn merged(self, other: Self) -> Reply<Self> {
        let (mut merged, other) = (json!(self), json!(other));
        for (name, value) in other.as_object().into_iter().flatten() {
            match &mut merged[name] {
                _ if value.is_null() => {}
                slot @ Value::Null => slot.clone_from(value),
                _ => return Err(repeated(name)),
            }
        }
        serde_json::from_value(merged).map_err(Problem::internal)
    }

    /// Fills in what was left out. Of the columns that `earlier` ignored, the new network may lack
    /// some.
    pub fn resolve(
        &self,
        earlier: Option<&MapRecord>,
        has_column: impl Fn(&str) -> bool,
        has_times: bool,
    ) -> Reply<FitParams> {
        let rejoined = |names: &Vec<String>| rejoin_names(names, &has_column);
        let (ignore, text) = (self.ignore.as_ref().map(rejoined), self.text.as_ref().map(rejoined));
        let solver = self.solver.unwrap_or_default();
        let mut base = FitParams::for_solver(solver);
        if let Some(earlier) = earlier {
            solver.allow("from")?;
            // Another solver's penalties were chosen for another algorithm.
            let FitParams { alpha_r, purity, .. } =
                if earlier.params.solver == solver { &earlier.params } else { &base };
            base =
                FitParams { solver, alpha_r: *alpha_r, purity: *purity, ..earlier.params.clone() };
            let is_fitted = |name: &String| {
                has_column(name) && !ignore.as_ref().is_some_and(|now| now.contains(name))
            };
            base.ignore.retain(|name| has_column(name));
            base.text.iter_mut().for_each(|names| names.retain(is_fitted));
            base.mode = base.mode.filter(|name| name == NO_COLUMN || is_fitted(name));
            base.name_by = base.name_by.filter(|name| has_column(name));
            base.pin_column = base.pin_column.filter(|name| has_column(name));
            base.period = base.period.filter(|_| has_times);
            base.periods = base.periods.filter(|_| has_times);
            base.landmarks = LandmarkCount::Fixed(earlier.landmarks);
            let may_add_landmarks = self.pins.as_ref().is_some_and(|pins| !pins.is_empty())
                || self.pin_column.is_some();
            if !may_add_landmarks
                && self.landmarks.is_some_and(|k| k != base.landmarks && k != LandmarkCount::Auto)
            {
                return Err(Problem::invalid(format!(
                    "The map in `from` has {} landmarks, and a warm start keeps them; leave out `landmarks`.",
                    earlier.landmarks
                )));
            }
        }
        let params = FitParams {
            landmarks: self.landmarks.filter(|_| earlier.is_none()).unwrap_or(base.landmarks),
            max_landmarks: self.max_landmarks.unwrap_or(base.max_landmarks),
            ignore: ignore.unwrap_or(base.ignore),
            alpha: self.alpha.unwrap_or(base.alpha),
            learn_weights: self.learn_weights.unwrap_or(base.learn_weights && self.alpha.is_none()),
            alpha_x: self.alpha_x.unwrap_or(base.alpha_x),
            alpha_r: self.alpha_r.unwrap_or(base.alpha_r),
            purity: self.purity.unwrap_or(base.purity),
            solver,
            structure: self.structure.unwrap_or(base.structure),
            links: self.links.unwrap_or(base.links),
            types: self.types.unwrap_or(base.types),
            text: text.map(text_columns).or(base.text),
            mode: self.mode.clone().or(base.mode),
            name_by: self.name_by.clone().or(base.name_by),
            pin_column: self.pin_column.clone().or(base.pin_column),
            period: self.period.or(base.period.filter(|_| self.periods.is_none())),
            periods: self.periods.or(base.periods.filter(|_| self.period.is_none())),
            seed: self.seed.unwrap_or(base.seed),
        };
        params.check()?;
        Ok(params)
    }
}
