//! A map as a file.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::questions::mapped_network;
use crate::export::{self, Content, Format, Provenance};
use crate::http::App;
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest, StrengthQuery};
use crate::http::offload::streamed;
use crate::http::problem::{Problem, Reply};
use crate::map::Strength;
use crate::store::OpenMap;

/// A report or a picture that is opened from this origin can load and run nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; sandbox";

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(export_map))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ExportQuery {
    #[param(inline)]
    format: Format,
    /// For `graphml` and `gexf`: `map` (the default) or `network`.
    #[param(inline)]
    content: Option<Content>,
}

#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct ExportFile(#[expect(dead_code, reason = "it only describes the body")] Vec<u8>);

/// Export a map
#[utoipa::path(get, path = "/maps/{id}/export", tag = "maps",
    params(MapId, ExportQuery, StrengthQuery),
    responses((status = 200, description = "The file.", content(
        (ExportFile = "image/svg+xml"), (ExportFile = "image/png"), (ExportFile = "text/html"),
        (ExportFile = "text/csv"), (ExportFile = "application/graphml+xml"),
        (ExportFile = "application/gexf+xml"), (ExportFile = "application/zip")))))]
async fn export_map(
    Query(ExportQuery { format, content }): Query<ExportQuery>,
    Query(StrengthQuery { c }): Query<StrengthQuery>,
    map: MapRequest,
) -> Reply {
    let content = content.unwrap_or_default();
    if content == Content::Network && !format.has_content_choice() {
        return Err(Problem::invalid(
            "Only graphml and gexf can hold the network; choose one, or leave out `content`.",
        ));
    }
    map.respond(move |map| {
        let shown = matches!(format, Format::Svg | Format::Png | Format::Html);
        let disposition = format!(
            "{}; filename=\"{}-{}.{}\"",
            if shown { "inline" } else { "attachment" },
            file_stem(&map.network_record.name),
            if content == Content::Network { "network" } else { "map" },
            format.extension()
        );
        let headers = [
            (CONTENT_TYPE, format.media_type().to_owned()),
            (CONTENT_DISPOSITION, disposition),
            (CONTENT_SECURITY_POLICY, POLICY.to_owned()),
        ];
        // The small formats take computing, so they are made here, within the server's bound on that.
        let body = if shown {
            let mut bytes = Vec::new();
            write(map, format, content, c, &mut bytes).map_err(Problem::internal)?;
            bytes.into()
        } else {
            let map = map.clone();
            streamed(move |out| write(&map, format, content, c, out))
        };
        Ok((headers, body))
    })
    .await
}

fn write(
    map: &OpenMap,
    format: Format,
    content: Content,
    strength: Strength,
    out: &mut dyn std::io::Write,
) -> std::io::Result<()> {
    let provenance = Provenance {
        network_name: &map.network_record.name,
        content_hash: &map.network_record.content_hash,
        strength,
        trust: map.record.trust.as_ref(),
    };
    export::write(&mapped_network(map, strength), format, content, &provenance, out)
}

/// The ASCII words of a name, which are safe in a header and in any file system.
fn file_stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("-").chars().take(60).collect();
    if stem.is_empty() { "netland".into() } else { stem }
}
