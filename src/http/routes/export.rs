//! A map as a file.

use std::path::Path;
use std::sync::Arc;

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::http::request::Parts;
use netland_engine::map::atlas::Atlas;
use netland_engine::map::time::show_period;
use netland_engine::map::{MappedNetwork, Strength};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::answers::mapped_network;
use super::atlas::{named_atlas, no_atlas};
use super::lineage::landmark_name;
use super::maps::TypeQuery;
use super::time::history_of;
use crate::export::{self, Caption, Content, Format, Provenance};
use crate::http::extract::Query;
use crate::http::map_request::{MapId, MapRequest, StrengthQuery};
use crate::http::offload::streamed;
use crate::http::problem::{Problem, Reply};
use crate::http::{App, Service};
use crate::store::{MapRecord, OpenMap, if_found};

/// A picture that is opened from this origin can load and run nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; sandbox";
/// A report may run a script, but not as this origin. Its own policy names which.
const REPORT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; sandbox allow-scripts";

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(export_map))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ExportQuery {
    #[param(inline)]
    format: Format,
    /// For `graphml` and `gexf`: `map` (the default) or `network`. For `svg`, `png` and `csv` of a
    /// map with periods: `history`.
    #[param(inline)]
    content: Option<Content>,
    /// Only the region of the atlas that has this path.
    region: Option<String>,
    /// For `svg`, `png` and `html`: whether the landmarks stand in the map's `layers`. By default
    /// they do if it has any.
    layers: Option<bool>,
    /// For `svg` and `png` of a map with periods: the index of the one to draw.
    period: Option<usize>,
}

#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
pub struct ExportFile(#[expect(dead_code, reason = "it only describes the body")] Vec<u8>);

/// Export a map
#[utoipa::path(get, path = "/maps/{id}/export", tag = "maps",
    params(MapId, ExportQuery, StrengthQuery, TypeQuery),
    responses((status = 200, description = "The file.", content(
        // Client generators take the first type that they know, and must not take a text.
        (ExportFile = "application/octet-stream"),
        (ExportFile = "image/svg+xml"), (ExportFile = "image/png"), (ExportFile = "text/html"),
        (ExportFile = "text/csv"), (ExportFile = "application/graphml+xml"),
        (ExportFile = "application/gexf+xml"), (ExportFile = "application/zip"),
        (ExportFile = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (ExportFile = "application/vnd.apache.parquet")))))]
async fn export_map(
    app: App,
    request: Parts,
    Query(TypeQuery { link_type }): Query<TypeQuery>,
    Query(ExportQuery { format, content, period, region, layers }): Query<ExportQuery>,
    Query(StrengthQuery { c }): Query<StrengthQuery>,
    map: MapRequest,
) -> Reply {
    let content = content.unwrap_or_default();
    if content == Content::Network && !format.has_content_choice() {
        return Err(Problem::invalid(
            "Only graphml and gexf can hold the network; choose one, or leave out `content`.",
        ));
    }
    if content == Content::History
        && (!format.can_hold_history() || link_type.is_some() || region.is_some())
    {
        return Err(Problem::invalid(
            "Only svg, png and csv can hold the history, which is of the whole map; choose one and leave out `type` and `region`, or leave out `content`.",
        ));
    }
    if link_type.is_some() && !format.has_picture() {
        return Err(Problem::invalid(
            "Only svg, png and html can show one link type; choose one, or leave out `type`.",
        ));
    }
    if layers.is_some()
        && (!format.has_picture() || content == Content::History || region.is_some())
    {
        return Err(Problem::invalid(
            "Only a picture or a report of the whole map can stand in layers; leave out `layers`.",
        ));
    }
    let is_figure = matches!(format, Format::Svg | Format::Png) && content != Content::History;
    if period.is_some() && (!is_figure || region.is_some()) {
        return Err(Problem::invalid(
            "Only svg and png of the whole map can show one period; choose one and leave out `content` and `region`, or leave out `period`.",
        ));
    }
    let caption = caption(&app, &map.record).await?;
    // The caption's names belong to other records, so the map's own version does not cover them.
    let map = MapRequest::showing(&app, map.record, &format!("{caption:?}"), &request);
    let atlas = app.store.load_atlas(&map.record).await?;
    let policy = if format == Format::Html { REPORT_POLICY } else { POLICY };
    let mut export = Export {
        format,
        content,
        strength: c,
        link_type,
        period,
        layers,
        caption,
        atlas,
        region: None,
    };
    let scratch = app.store.scratch_dir().to_owned();
    map.respond(move |map| {
        region.map_or(Ok(()), |path| export.confine(map, &path))?;
        let headers = [
            (CONTENT_TYPE, format.media_type().to_owned()),
            (CONTENT_DISPOSITION, export.disposition()),
            (CONTENT_SECURITY_POLICY, policy.to_owned()),
        ];
        let mapped = export.prepare(map)?;
        // The small formats take computing, so they are made here, within the server's bound on that.
        let body = if format.has_picture() {
            let mut bytes = Vec::new();
            export.write(map, &mapped, &scratch, &mut bytes).map_err(Problem::internal)?;
            bytes.into()
        } else {
            drop(mapped);
            let map = map.clone();
            streamed(move |out| export.write(&map, &export.mapped(&map), &scratch, out))
        };
        Ok((headers, body))
    })
    .await
}

async fn caption(app: &App, map: &MapRecord) -> Reply<Caption> {
    let (mut zooms, mut parent) = (Vec::new(), map.parent.clone());
    // A share of a zoom does not reach the maps above it.
    while let Some(split) = parent
        && let Some(above) = if_found(app.store.map(split.map).await)?
    {
        let name = landmark_name(app, &above, split.landmark).await;
        zooms.insert(0, name.unwrap_or_else(|| format!("landmark {}", split.landmark)));
        parent = above.parent.clone();
    }
    Ok(Caption {
        network_name: app.store.network(map.network).await?.name.clone(),
        zooms,
        region: None,
    })
}

struct Export {
    format: Format,
    content: Content,
    strength: Strength,
    link_type: Option<String>,
    period: Option<usize>,
    layers: Option<bool>,
    caption: Caption,
    atlas: Option<Arc<Atlas>>,
    region: Option<usize>,
}

impl Export {
    fn confine(&mut self, map: &OpenMap, path: &str) -> Reply<()> {
        let named = named_atlas(map, self.atlas.as_ref().ok_or_else(no_atlas)?);
        let region = named.find("region", path)?;
        (self.caption.region, self.region) = (Some(named.name(region).to_owned()), Some(region));
        Ok(())
    }

    fn mapped<'a>(&'a self, map: &'a OpenMap) -> MappedNetwork<'a> {
        let mut mapped = mapped_network(map, self.strength);
        mapped.atlas = self.atlas.as_ref().map(|atlas| named_atlas(map, atlas));
        mapped.region = self.region;
        mapped
    }

    /// Fails with all that the request can be blamed for, since a stream that has begun cannot.
    fn prepare<'a>(&'a self, map: &'a OpenMap) -> Reply<MappedNetwork<'a>> {
        if self.content == Content::History {
            history_of(map)?;
        }
        let mut mapped = self.mapped(map);
        self.link_type.as_ref().map_or(Ok(()), |name| mapped.view.show_type(name))?;
        self.period
            .map_or(Ok(()), |index| show_period(&mut mapped, index, self.link_type.as_deref()))?;
        if self.layers == Some(true) && mapped.view.layers.is_none() {
            return Err(Problem::invalid(
                "This map has no layers, since its roads do not mostly run one way; leave out `layers`.",
            ));
        }
        mapped.view.layers.take_if(|_| self.layers == Some(false));
        self.format
            .obstacle(&mapped, self.content)
            .map_or(Ok(mapped), |reason| Err(Problem::invalid(reason)))
    }

    fn write(
        &self,
        map: &OpenMap,
        mapped: &MappedNetwork<'_>,
        scratch: &Path,
        out: &mut dyn std::io::Write,
    ) -> std::io::Result<()> {
        let provenance = Provenance {
            caption: &self.caption,
            content_hash: &map.network_record.content_hash,
            strength: self.strength,
            trust: map.record.trust.as_ref(),
        };
        export::write(mapped, self.format, self.content, &provenance, scratch, out)
    }

    /// With the file's name in ASCII and, if that loses letters, in full as RFC 8187 has it.
    fn disposition(&self) -> String {
        let name = |is_kept| {
            let stem = self.caption.file_stem(self.link_type.as_deref(), is_kept);
            format!("{stem}-{}.{}", self.content.name(), self.format.extension())
        };
        let (plain, full) = (name(|c| c.is_ascii_alphanumeric()), name(char::is_alphanumeric));
        let manner = if self.format.has_picture() { "inline" } else { "attachment" };
        let mut header = format!("{manner}; filename=\"{plain}\"");
        if full != plain {
            header += "; filename*=UTF-8''";
            header.extend(form_urlencoded::byte_serialize(full.as_bytes()));
        }
        header
    }
}
