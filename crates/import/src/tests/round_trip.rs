//! Random networks, written in each format and read back.

use std::collections::BTreeMap;

use quick_xml::escape::escape;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::json;

use super::writers::{gzip, ods, parquet, workbook, xls, xlsb, zip};
use super::*;

const AWKWARD: [&str; 14] =
    ["007", "7", "1.0", "NA", "null", "a b", "x,y", "p;q", "R&D", "<i>", "[1]", "é", "東", "it's"];

struct Node {
    id: String,
    team: &'static str,
    score: f64,
}

struct Planted {
    nodes: Vec<Node>,
    directed: bool,
    /// With repeats and self loops.
    rows: Vec<(usize, usize, f64)>,
}

impl Planted {
    fn new(seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let plain = (0..30).map(|number| format!("n{number}"));
        let mut ids: Vec<String> = AWKWARD.map(String::from).into_iter().chain(plain).collect();
        ids.shuffle(&mut random);
        ids.truncate(random.random_range(4..40));
        let count = ids.len();
        // Eighths add up exactly, in any order.
        let eighths = |random: &mut Pcg64| f64::from(2 * random.random_range(0..40) + 1) / 8.0;
        let node = |id| Node {
            id,
            team: ["red", "blue", "sea green"].choose(&mut random).unwrap(),
            score: eighths(&mut random),
        };
        let nodes = ids.into_iter().map(node).collect();
        let rows = (0..3 * count).map(|_| {
            (random.random_range(0..count), random.random_range(0..count), eighths(&mut random))
        });
        Self { nodes, directed: seed.is_multiple_of(2), rows: rows.collect() }
    }

    /// The total weight of each pair, the lesser node first if undirected.
    fn merged(&self) -> BTreeMap<(usize, usize), f64> {
        let mut merged = BTreeMap::new();
        for &(source, target, weight) in self.rows.iter().filter(|row| row.0 != row.1) {
            let pair =
                if self.directed || source < target { (source, target) } else { (target, source) };
            *merged.entry(pair).or_default() += weight;
        }
        merged
    }

    fn each_node(&self, write: impl Fn(usize, &Node) -> String) -> String {
        self.nodes.iter().enumerate().map(|(index, node)| write(index, node)).collect()
    }

    fn each_link(&self, write: impl Fn(usize, usize, f64) -> String) -> String {
        self.rows.iter().map(|&(source, target, weight)| write(source, target, weight)).collect()
    }

    fn id(&self, node: usize) -> &str {
        &self.nodes[node].id
    }

    fn direction(&self) -> &str {
        if self.directed { "directed" } else { "undirected" }
    }

    /// The links and the nodes.
    fn tables(&self, delimiter: &str, quote: &str) -> [String; 2] {
        let line = |cells: [&str; 3]| {
            cells.map(|cell| format!("{quote}{cell}{quote}")).join(delimiter) + "\n"
        };
        let number =
            |number: f64| number.to_string().replace('.', if delimiter == ";" { "," } else { "." });
        [
            line(["source", "target", "weight"])
                + &self.each_link(|s, t, w| line([self.id(s), self.id(t), &number(w)])),
            line(["id", "team", "score"])
                + &self.each_node(|_, node| line([&node.id, node.team, &number(node.score)])),
        ]
    }

    fn graphml(&self) -> String {
        let nodes = self.each_node(|_, Node { id, team, score }| {
            format!(
                "<node id='{}'><data key='t'>{team}</data><data key='score'>{score}</data></node>",
                escape(id)
            )
        });
        let links = self.each_link(|s, t, w| {
            format!(
                "<edge source='{}' target='{}'><data key='weight'>{w}</data></edge>",
                escape(self.id(s)),
                escape(self.id(t))
            )
        });
        format!(
            "<graphml><key id='t' attr.name='team'/><graph edgedefault='{}'>{nodes}{links}</graph></graphml>",
            self.direction()
        )
    }

    fn gexf(&self) -> String {
        let nodes = self.each_node(|_, Node { id, team, score }| {
            let values = format!(
                "<attvalue for='team' value='{team}'/><attvalue for='score' value='{score}'/>"
            );
            format!("<node id='{}'><attvalues>{values}</attvalues></node>", escape(id))
        });
        let links = self.each_link(|s, t, w| {
            format!(
                "<edge source='{}' target='{}' weight='{w}'/>",
                escape(self.id(s)),
                escape(self.id(t))
            )
        });
        format!(
            "<gexf><graph defaultedgetype='{}'><nodes>{nodes}</nodes><edges>{links}</edges></graph></gexf>",
            self.direction()
        )
    }

    fn gml(&self) -> String {
        let nodes = self.each_node(|index, Node { id, team, score }| {
            format!("node [ id {index} label \"{}\" team \"{team}\" score {score} ]\n", escape(id))
        });
        let links =
            self.each_link(|s, t, w| format!("edge [ source {s} target {t} weight {w} ]\n"));
        format!("graph [ directed {}\n{nodes}{links}]", u8::from(self.directed))
    }

    fn pajek(&self) -> String {
        let nodes = self.each_node(|index, Node { id, team, score }| {
            format!("{} \"{id}\" 0 0 ellipse team \"{team}\" score {score}\n", index + 1)
        });
        let links = self.each_link(|s, t, w| format!("{} {} {w}\n", s + 1, t + 1));
        format!(
            "*Vertices {}\n{nodes}*{}\n{links}",
            self.nodes.len(),
            if self.directed { "Arcs" } else { "Edges" }
        )
    }

    /// Node-link, Cytoscape and graphology.
    fn json(&self) -> [String; 3] {
        let nodes =
            self.nodes.iter().map(|n| json!({"id": n.id, "team": n.team, "score": n.score}));
        let links = self
            .rows
            .iter()
            .map(|&(s, t, w)| json!({"source": self.id(s), "target": self.id(t), "weight": w}));
        let (nodes, links): (Vec<_>, Vec<_>) = (nodes.collect(), links.collect());
        let wrapped = |items: &[serde_json::Value]| {
            items.iter().map(|item| json!({"data": item})).collect::<Vec<_>>()
        };
        let keyed = self
            .nodes
            .iter()
            .map(|n| json!({"key": n.id, "attributes": {"team": n.team, "score": n.score}}));
        [
            json!({"directed": self.directed, "nodes": nodes, "links": links}),
            json!({"elements": {"edges": wrapped(&links), "nodes": wrapped(&nodes)}, "directed": self.directed}),
            json!({"options": {"type": self.direction()}, "nodes": keyed.collect::<Vec<_>>(), "edges": links}),
        ]
        .map(|value| format!("{value:#}"))
    }

    fn matrix(&self) -> String {
        let merged = self.merged();
        let cell = |s: usize, t: usize| {
            *merged.get(&if self.directed { (s, t) } else { (s.min(t), s.max(t)) }).unwrap_or(&0.0)
        };
        let row = |s, node: &Node| {
            format!("{}{}\n", node.id, self.each_node(|t, _| format!("\t{}", cell(s, t))))
        };
        self.each_node(|_, node| format!("\t{}", node.id)) + "\n" + &self.each_node(row)
    }

    fn matrix_market(&self) -> String {
        let (merged, size) = (self.merged(), self.nodes.len());
        let entries: String =
            merged.iter().map(|((s, t), w)| format!("{} {} {w}\n", s + 1, t + 1)).collect();
        let symmetry = if self.directed { "general" } else { "symmetric" };
        format!(
            "%%MatrixMarket matrix coordinate real {symmetry}\n{size} {size} {}\n{entries}",
            merged.len()
        )
    }

    #[track_caller]
    fn assert_links(&self, read: &Imported, merged: BTreeMap<(usize, usize), f64>) {
        let graph = &read.network.graph;
        let links =
            graph.links().map(|link| ((link.source as usize, link.target as usize), link.weight));
        assert_eq!((graph.directed(), graph.node_count()), (self.directed, self.nodes.len()));
        assert_eq!(links.collect::<BTreeMap<_, _>>(), merged, "{:?}", read.report);
    }

    #[track_caller]
    fn assert_whole(&self, upload: Upload) {
        let read = upload.read();
        self.assert_links(&read, self.merged());
        let found = [read.ids(), read.values("team"), read.values("score")].map(|text| text + " ");
        let cells: [fn(&Node) -> String; 3] =
            [|n| n.id.clone(), |n| n.team.into(), |n| n.score.to_string()];
        assert_eq!(
            found,
            cells.map(|cell| self.each_node(|_, node| cell(node) + " ")),
            "{:?}",
            read.report
        );
    }
}

fn networks() -> impl Iterator<Item = Planted> {
    (0..30).map(Planted::new)
}

#[test]
fn tables() {
    for planted in networks() {
        let [links, nodes] = planted.tables("\t", "");
        let mut uploads = vec![
            upload(gzip(&links)).nodes(&nodes),
            upload(parquet(&links)).nodes(parquet(&nodes)),
            upload(zip(&[("a.tsv", &nodes), ("b.tsv", &links)])),
            upload(planted.matrix()).nodes(&nodes),
        ];
        uploads.extend(
            [workbook, xlsb, xls, ods].map(|write| upload(write(&[("A", &nodes), ("B", &links)]))),
        );
        let quoted = [",", ";", " "].map(|delimiter| planted.tables(delimiter, "\""));
        uploads.extend(quoted.map(|[links, nodes]| upload(links).nodes(nodes)));
        for upload in uploads {
            planted.assert_whole(upload.with(&format!("directed={}", planted.directed)));
        }
    }
}

#[test]
fn graph_formats() {
    for planted in networks() {
        let files = [planted.graphml(), planted.gexf(), planted.gml(), planted.pajek()];
        files.into_iter().chain(planted.json()).for_each(|file| planted.assert_whole(upload(file)));
    }
}

#[test]
fn formats_without_attributes() {
    for planted in networks() {
        planted.assert_links(&upload(planted.matrix_market()).read(), planted.merged());

        let unweighted: BTreeMap<_, _> =
            planted.merged().into_keys().map(|pair| (pair, 1.0)).collect();
        let neighbors = |node| {
            unweighted.keys().filter(move |pair| pair.0 == node).map(|pair| format!(" {}", pair.1))
        };
        let in_order = planted.each_node(|node, _| format!("{node}\n"));
        let lists =
            planted.each_node(|node, _| format!("{node}{}\n", neighbors(node).collect::<String>()));
        let read = named("g.adjlist", in_order + &lists)
            .with(&format!("directed={}", planted.directed))
            .read();
        planted.assert_links(&read, unweighted);
    }
}
