//! `netland map`: from files to a map, with no server.

mod alternatives;
mod fit_flags;
mod import_flags;
mod newcomers;
mod output;
mod progress_bar;
mod steering_flags;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use netland_engine::fit::{self, FitError, Pins};
use netland_engine::links;
use netland_engine::map::atlas::{Atlas, NamedAtlas};
use netland_engine::map::{MapView, MappedNetwork, Origin, Strength, Summary, check_link_type};
use netland_engine::model::{FitParams, Fitted, InvalidParam, PinParams, TrustParams, ZoomParams};
use netland_import::{Files, InputFile, Limits};
use netland_network::Network;
use serde::de::DeserializeOwned;

use super::Outcome;
use crate::export::{Caption, Content, Format, Provenance};
use crate::jobs::{find_alternatives, make_atlas};
use fit_flags::FitFlags;
use import_flags::ImportFlags;
use newcomers::Newcomers;
use output::Folder;
use progress_bar::Bar;
use steering_flags::SteeringFlags;

#[derive(clap::Args)]
pub struct Args {
    /// An edge table, or a whole network in any format that netland reads
    edges: PathBuf,
    /// A table with a row for each node
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Fitting")]
    fit: FitFlags,
    #[command(flatten)]
    steering: SteeringFlags,
    /// Then split landmark K in two, or in N; repeat it to zoom further
    #[arg(long, value_name = "K[:N]", value_parser = parse_zoom)]
    zoom: Vec<ZoomParams>,
    /// Let a zoom move the other landmarks, held back with this weight
    #[arg(long, value_name = "NUMBER", requires = "zoom")]
    beta: Option<f64>,
    /// Look for other divisions of the network, and write each in a folder of its own
    #[arg(long)]
    alternatives: bool,
    /// Divide every landmark into regions, and those again, while the data supports it
    #[arg(long)]
    atlas: bool,
    /// List the links that may be missing, the surprising ones, and the bridges
    #[arg(long)]
    predict_links: bool,
    /// Check whether the map can be trusted, by fitting it five more times
    #[arg(long)]
    trust: bool,
    /// Place the new nodes in this table, by their values and by the ids under `links` and `incoming`
    #[arg(long, value_name = "FILE")]
    locate: Option<PathBuf>,
    /// The result is the same for any number [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten, next_help_heading = "Writing")]
    writing: Writing,
    #[command(flatten)]
    reading: ImportFlags,
}

#[derive(clap::Args)]
struct Writing {
    /// The folder for map.json, locations.csv and the exports [default: the name of EDGES + "-map"]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// What the pictures and the report call the network [default: the name of EDGES]
    #[arg(long)]
    name: Option<String>,
    /// The exports to write, with commas between
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', default_value = "svg,html",
        value_parser = choice::<Format>(&["svg", "png", "html", "csv", "graphml", "gexf", "npz", "xlsx", "parquet"]))]
    export: Vec<Format>,
    /// What graphml and gexf hold: the landmarks and roads, or every node and link
    #[arg(long, default_value = "map", value_parser = choice::<Content>(&["map", "network"]))]
    content: Content,
    /// Draw only the links of this type
    #[arg(long, value_name = "TYPE")]
    show_type: Option<String>,
    /// Keep the pictures out of layers, though the roads mostly run one way
    #[arg(long)]
    no_layers: bool,
    /// The strength at which ψ and ω are read: a number, or `mean`
    #[arg(short, long = "c", value_name = "STRENGTH", default_value = "1")]
    c: Strength,
    /// Call landmark K, or the region with a path such as 2.0, something else; repeat it for others
    #[arg(long, value_name = "K=NAME", value_parser = parse_rename)]
    rename: Vec<(String, String)>,
    /// Export only the region with this path
    #[arg(long, value_name = "PATH", requires = "atlas")]
    region: Option<String>,
}

/// One of the names that an enum has in the API.
fn choice<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

fn parse_zoom(text: &str) -> Result<ZoomParams, &'static str> {
    let (landmark, into) = text.split_once(':').unwrap_or((text, "2"));
    match (landmark.parse(), into.parse()) {
        (Ok(landmark), Ok(into)) => Ok(ZoomParams { landmark, into, beta: None }),
        _ => Err("give a landmark's index, such as 2, or with the number of children, such as 2:3"),
    }
}

fn parse_rename(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(_, name)| !name.trim().is_empty());
    let is_path = |path: &str| path.split('.').all(|step| step.parse::<usize>().is_ok());
    let parsed = parts
        .filter(|(path, _)| is_path(path))
        .map(|(path, name)| (path.into(), name.trim().into()));
    parsed.ok_or("give a landmark's index and its name, such as 0=Nurses")
}

pub fn run(args: Args) -> Outcome {
    args.fit.params(|_| false).check()?;
    if !args.atlas && args.writing.rename.iter().any(|(path, _)| path.contains('.')) {
        return Err("`--rename` names a region, and only an atlas has those; add --atlas.".into());
    }
    let request = PinParams { pins: args.steering.pins()?, landmarks: args.fit.landmarks };
    if let Some(threads) = args.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    let bar = Bar::new();
    let started = Instant::now();
    let on_disk = |path: &PathBuf| InputFile::on_disk(path.display().to_string(), path);
    let files = Files { network: on_disk(&args.edges), nodes: args.nodes.as_ref().map(on_disk) };
    let imported = netland_import::read(&files, &args.reading.0, &Limits::default())
        .map_err(import_flags::explain)?;
    let (network, reading) = (&imported.network, started.elapsed());
    let params = args.fit.params(|name| network.column(name).is_some());
    params.check_for(network)?;
    let is_steered = !request.pins.is_empty()
        || params.pinned_column().is_some()
        || args.steering.pins.is_some();
    let pins = is_steered.then(|| Pins::new(network, &params, &request, None)).transpose()?;
    if let Some(name) = &args.writing.show_type {
        check_link_type(network.records.as_ref().map_or(&[], |all| &all.type_names), name)?;
    }
    let newcomers = args.locate.as_ref().map(|path| Newcomers::read(path, network)).transpose()?;
    if args.predict_links {
        links::check_size(network.graph.link_count())?;
    }
    let name = network_name(&args.edges);
    let path = args.writing.output.clone().unwrap_or_else(|| format!("{name}-map").into());
    let folder = Folder::new(
        path,
        &args.writing.export,
        params.period_parameter().is_some(),
        args.atlas,
        newcomers.is_some(),
        args.predict_links,
        args.nodes.iter().chain([&args.edges]).chain(&args.steering.pins).chain(&args.locate),
    )?;

    let started = Instant::now();
    let (fitted, summary, zooms) = fit_and_zoom(network, &params, pins.as_ref(), &args, &bar)?;
    let fitting = started.elapsed();
    let others =
        args.alternatives.then(|| find_alternatives(network, &fitted, &bar)).transpose()?;
    let check = || fit::assess(network, &fitted, &TrustParams::default(), &bar);
    let trust = args.trust.then(check).transpose()?;
    let atlas =
        args.atlas.then(|| make_atlas(network, &fitted, &summary, None, &bar)).transpose()?;
    let predictor = args.predict_links.then(|| links::learn(network, &fitted, &bar)).transpose()?;
    bar.show("write");
    let view = MapView::new(&fitted, &summary, args.writing.c);
    let mut mapped = MappedNetwork::new(network, &fitted, &summary, view);
    rename(&mut mapped, atlas.as_ref(), args.writing.rename)?;
    let mut region = None;
    if let Some((named, path)) = mapped.atlas.as_ref().zip(args.writing.region) {
        mapped.region = Some(named.find("region", &path)?);
        region = mapped.region.map(|region| named.name(region).to_owned());
    }
    args.writing.show_type.map_or(Ok(()), |name| mapped.view.show_type(&name))?;
    mapped.view.layers.take_if(|_| args.writing.no_layers);
    let provenance = Provenance {
        caption: &Caption { network_name: args.writing.name.unwrap_or(name), zooms, region },
        content_hash: &crate::store::content_hash(network)?,
        strength: args.writing.c,
        trust: trust.as_ref(),
    };
    folder.write(&mapped, args.writing.content, &provenance)?;
    let placed = newcomers.map(|new| folder.write_newcomers(&mapped, &new)).transpose()?;
    let predicted = predictor.map(|it| folder.write_links(&mapped, &it)).transpose()?;
    let output = (&folder, args.writing.content);
    let others =
        others.map(|all| alternatives::write(&all, network, output, &provenance)).transpose()?;
    let text =
        summary::describe(&mapped, &imported.report, trust.as_ref(), [reading, fitting], &folder);
    drop(bar);
    summary::print(
        &placed
            .iter()
            .chain(&predicted)
            .chain(&others)
            .fold(text, |text, more| format!("{}\n{more}\n", text.trim_end())),
    )
}

/// Names landmarks and regions, and joins the atlas to the map under those names.
fn rename<'a>(
    mapped: &mut MappedNetwork<'a>,
    atlas: Option<&'a Atlas>,
    names: Vec<(String, String)>,
) -> Result<(), InvalidParam> {
    let mut regions = Vec::new();
    for (path, name) in names {
        match path.parse() {
            Ok(index) => {
                mapped.check_landmark("rename", index)?;
                mapped.view.landmarks[index].name = name;
            }
            Err(_) => regions.push((path, name)),
        }
    }
    let Some(atlas) = atlas else { return Ok(()) };
    let named = mapped.atlas.insert(NamedAtlas::new(atlas, mapped.network, &mapped.view.landmarks));
    for (path, name) in regions {
        named.names.insert(named.find("rename", &path)?, name);
    }
    Ok(())
}

/// Also gives the names of the landmarks that were split.
fn fit_and_zoom(
    network: &Network,
    params: &FitParams,
    pins: Option<&Pins>,
    args: &Args,
    bar: &Bar,
) -> Result<(Fitted, Summary, Vec<String>), FitError> {
    let (mut fitted, origin) = match pins {
        Some(pins) => (
            fit::steer(network, pins, None, &OnceLock::new(), bar)?,
            Origin::Pins { earlier: None, names: pins.new_names() },
        ),
        None => (fit::fit(network, params, bar)?, Origin::Fit),
    };
    let mut summary = Summary::new(network, &fitted, origin);
    for merge in &args.steering.merge {
        let params = &merge.clone().checked(fitted.theta.roles())?;
        let names: Vec<String> = summary.landmarks.iter().map(|mark| mark.name.clone()).collect();
        fitted = fit::merge(network, &fitted, params, bar)?;
        summary = Summary::new(
            network,
            &fitted,
            Origin::Merge { parent: &summary, params, names: &names },
        );
    }
    let mut zooms = Vec::new();
    for &zoom in &args.zoom {
        let params = ZoomParams { beta: args.beta, ..zoom };
        params.check(fitted.theta.roles())?;
        zooms.push(summary.landmarks[params.landmark].name.clone());
        fitted = fit::zoom(network, &fitted, &params, bar)?;
        summary =
            Summary::new(network, &fitted, Origin::Zoom { parent: &summary, params: &params });
    }
    Ok((fitted, summary, zooms))
}

/// `ward` for `data/ward.csv.gz`.
fn network_name(path: &Path) -> String {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    netland_import::file_stem(&file).to_owned()
}
