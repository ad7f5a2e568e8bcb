//! One of everything that a store can hold, for the tests that copy, restore or delete it.

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};

/// It stands in pins and in a region's name.
pub const SECRET: &str = "Zanzibar";

pub struct Everything {
    pub network: String,
    pub root: String,
    /// A fit, a zoom, a merge, a correction, a fit with pins and one with periods.
    pub maps: Vec<String>,
}

impl Everything {
    pub fn store(app: &TestApp) -> Self {
        let pairs = (0..16).flat_map(|source| (0..source).map(move |target| (source, target)));
        let rows = pairs.filter(|(u, v)| u % 2 == v % 2 || u * v % 7 == 1).map(|(u, v)| {
            format!("{u},{v},{},{}-06-01\n", ["mail", "call"][u % 2], 2020 + (u + v) % 3)
        });
        let links = format!("source,target,type,time\n{}", rows.collect::<String>());
        let network = id_of(&app.request("POST", "/networks").body(links).send().ok());
        let root = app.fit(&network, json!({"landmarks": 2}));
        let zoom = app.zoom(&root, 0);
        let merge = app.post(&format!("/maps/{zoom}/merge?wait=0"), json!({"landmarks": [0, 1]}));
        let maps = vec![
            root.clone(),
            zoom,
            app.finish(&merge.ok()),
            app.fit(&network, json!({"from": root, "pins": {"0": SECRET}})),
            app.fit(&network, json!({"pins": {"0": SECRET, "1": "Odd"}})),
            app.fit(&network, json!({"landmarks": 2, "period": "1y"})),
        ];
        app.finish(&app.request("POST", &format!("/maps/{root}/atlas")).send().ok());
        app.patch(&format!("/maps/{root}/atlas/regions/0"), json!({"name": SECRET})).ok();
        app.finish(&app.request("POST", &format!("/maps/{root}/links")).send().ok());
        Self { network, root, maps }
    }

    /// What the blobs of the maps hold. It has no ids, so equal fits on two servers give the same.
    pub fn results(&self, app: &TestApp) -> Vec<Value> {
        let parts = |map| ["theta", "nodes"].map(|part| format!("/maps/{map}/{part}"));
        let history = format!("/maps/{}/history", self.maps[self.maps.len() - 1]);
        let paths = self.maps.iter().flat_map(parts).chain([history]);
        paths.map(|path| app.get(&path).ok()).collect()
    }

    /// The results, and all that rows and the atlas add to them.
    pub fn answers(&self, app: &TestApp) -> Vec<Value> {
        let lists = ["/networks", "/maps", "/jobs"].map(str::to_owned);
        let parts = ["lineage", "atlas/regions", "atlas/nodes", "links", "links/missing?id=0"];
        let paths = (self.maps.iter().map(|map| format!("/maps/{map}")))
            .chain(parts.map(|part| format!("/maps/{}/{part}", self.root)))
            .chain(lists);
        paths.map(|path| app.get(&path).ok()).chain(self.results(app)).collect()
    }
}
