//! How the OpenAPI document describes an upload.

use netland_import::{OPTIONS, OptionKind, SETTLED_OPTIONS};
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::schema::{KnownFormat, ObjectBuilder, Schema, SchemaFormat, Type};
use utoipa::openapi::{RefOr, Required};
use utoipa::{IntoParams, PartialSchema, ToSchema};

use super::MAX_NAME_CHARS;

/// `name` and the importer's options.
pub struct UploadOptions;

impl IntoParams for UploadOptions {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let of = |kind: Type| ObjectBuilder::new().schema_type(kind);
        let parameter = |name: &str, help: &str, schema: ObjectBuilder| {
            let parameter = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Query);
            parameter.required(Required::False).description(Some(help)).schema(Some(schema)).build()
        };
        let name = of(Type::String).max_length(Some(MAX_NAME_CHARS));
        let name = parameter("name", "What to call the network; by default its file's name.", name);
        let options = OPTIONS.iter().map(|option| {
            let schema = match option.kind {
                OptionKind::Flag => of(Type::Boolean),
                OptionKind::Number => of(Type::Number),
                OptionKind::Count => of(Type::Integer).minimum(Some(0)),
                OptionKind::Text => of(Type::String),
                OptionKind::Choice(values) => of(Type::String).enum_values(Some(values.to_vec())),
            };
            parameter(option.name, option.help, schema)
        });
        std::iter::once(name).chain(options).collect()
    }
}

/// The same, and `forget`.
pub struct RevisionOptions;

impl IntoParams for RevisionOptions {
    fn into_params(place: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let mut parameters = UploadOptions::into_params(place);
        let description = "Earlier options to guess again, or `nodes` to leave out the last node table, with commas between.";
        let forget = ParameterBuilder::from(parameters[0].clone())
            .name("forget")
            .description(Some(description));
        parameters.push(forget.schema(Some(String::schema())).build());
        parameters[0].description = Some("What to call the copy; by default the same.".into());
        parameters
    }
}

/// The importer's options but those that a network has settled, and `keep`.
pub struct UpdateOptions;

impl IntoParams for UpdateOptions {
    fn into_params(place: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let mut parameters = UploadOptions::into_params(place);
        let count = ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(1));
        parameters[0] = ParameterBuilder::from(parameters[0].clone())
            .name("keep")
            .description(Some("Afterwards, delete all but so many of the newest editions."))
            .schema(Some(count))
            .build();
        // A client may state the direction of its links, which must then be the network's.
        parameters
            .retain(|it| it.name == "directed" || !SETTLED_OPTIONS.contains(&it.name.as_str()));
        parameters
    }
}

fn file(description: &str) -> ObjectBuilder {
    let binary = SchemaFormat::KnownFormat(KnownFormat::Binary);
    ObjectBuilder::new()
        .schema_type(Type::String)
        .format(Some(binary))
        .description(Some(description))
}

pub struct UploadForm;

impl ToSchema for UploadForm {}

impl PartialSchema for UploadForm {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .description(Some(
                "`edges` or `network`, and optionally `nodes`. Any query parameter may be a field instead.",
            ))
            .property("edges", file("A table of links."))
            .property("nodes", file("A table of nodes and their columns."))
            .property("network", file("A whole network in one file, such as GraphML."))
            .into()
    }
}

pub struct RevisionForm;

impl ToSchema for RevisionForm {}

impl PartialSchema for RevisionForm {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .description(Some("Any query parameter may be a field instead."))
            .property("nodes", file("A table of nodes, whose columns join the network's."))
            .into()
    }
}

pub struct UpdateForm;

impl ToSchema for UpdateForm {}

impl PartialSchema for UpdateForm {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .description(Some("Links, nodes or both. Any query parameter may be a field instead."))
            .property("edges", file("The new links."))
            .property("nodes", file("New rows of nodes."))
            .property("network", file("Both in one file, such as GraphML."))
            .into()
    }
}

pub struct RawFile;

impl ToSchema for RawFile {}

impl PartialSchema for RawFile {
    fn schema() -> RefOr<Schema> {
        file("One file, of any supported format and under any content type.").into()
    }
}
