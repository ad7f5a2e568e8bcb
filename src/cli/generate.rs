//! `netland generate`: a synthetic network with planted roles.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use netland_engine::model::MAX_LANDMARKS;
use netland_network::synthetic::{ROLE_COLUMN, Recipe, Shape};
use netland_network::{Network, Value};

use super::Outcome;

#[derive(clap::Args)]
pub struct Args {
    /// Which roles link to which
    structure: Shape,
    /// The folder for edges.csv and nodes.csv
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// The number of nodes
    #[arg(short, long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    nodes: u32,
    /// Links to draw; repeats merge, so slightly fewer remain [default: ten a node]
    #[arg(short, long)]
    links: Option<u32>,
    /// The number of planted roles
    #[arg(short = 'k', long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=MAX_LANDMARKS as i64))]
    roles: u8,
    /// Yes/no columns, each typical of one role
    #[arg(long, default_value_t = 10)]
    attributes: u16,
    /// The part of the nodes that play a second role, from 0 to 1
    #[arg(long, default_value_t = 0.2)]
    mixed: f64,
    /// How many times the largest role outnumbers the smallest
    #[arg(long, default_value_t = 1.0)]
    uneven: f64,
    /// Give degrees a heavy tail, as in real networks
    #[arg(long)]
    hubs: bool,
    /// Give links a direction
    #[arg(long)]
    directed: bool,
    /// The same seed gives the same network
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Replace files that are already there
    #[arg(long)]
    force: bool,
}

pub fn run(args: Args) -> Outcome {
    if !(0.0..=1.0).contains(&args.mixed) {
        return Err(format!("--mixed is {}; give a number from 0 to 1.", args.mixed).into());
    }
    if !(1.0..=1e6).contains(&args.uneven) {
        return Err(format!("--uneven is {}; give a number from 1 to 1000000.", args.uneven).into());
    }
    if u32::from(args.roles) > args.nodes {
        return Err(format!(
            "{} nodes cannot fill {} roles; raise --nodes or lower --roles.",
            args.nodes, args.roles
        )
        .into());
    }
    let [edges, nodes] = ["edges.csv", "nodes.csv"].map(|name| args.out.join(name));
    if let Some(taken) = [&edges, &nodes].into_iter().find(|path| !args.force && path.exists()) {
        return Err(format!(
            "{} is already there; choose another --out, or add --force to replace it.",
            taken.display()
        )
        .into());
    }
    let usual = Recipe::new(args.structure, args.nodes as usize);
    let recipe = Recipe {
        links: args.links.map_or(usual.links, |links| links as usize),
        roles: args.roles.into(),
        attributes: args.attributes.into(),
        mixed: args.mixed,
        uneven: args.uneven,
        hubs: args.hubs,
        directed: args.directed,
        seed: args.seed,
        ..usual
    };
    let network = recipe.generate().network;
    fs::create_dir_all(&args.out)
        .and_then(|()| write_edges(&network, &edges))
        .and_then(|()| write_nodes(&network, &nodes))
        .map_err(|error| {
            format!("Could not write to {}: {error}. Choose another --out.", args.out.display())
        })?;
    println!(
        "Wrote {} nodes and {} links. To map them without the planted roles:",
        network.node_count(),
        network.graph.link_count()
    );
    let directed = if args.directed { " --directed" } else { "" };
    println!(
        "  netland map {} --nodes {}{directed} --ignore {ROLE_COLUMN}",
        edges.display(),
        nodes.display()
    );
    Ok(())
}

fn write_edges(network: &Network, path: &Path) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "source,target")?;
    for link in network.graph.links() {
        writeln!(file, "{},{}", link.source, link.target)?;
    }
    file.flush()
}

fn write_nodes(network: &Network, path: &Path) -> io::Result<()> {
    let mut table = csv::Writer::from_path(path)?;
    table.write_record(
        ["id"].into_iter().chain(network.columns.iter().map(|column| column.name.as_str())),
    )?;
    for node in 0..network.node_count() {
        table.write_field(network.ids.get(node))?;
        table.write_record(network.columns.iter().map(|column| match column.value(node) {
            Some(Value::Flag(flag)) => u8::from(flag).to_string(),
            value => value.map_or_else(String::new, |value| value.to_string()),
        }))?;
    }
    table.flush()
}
