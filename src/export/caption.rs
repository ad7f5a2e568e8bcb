//! What a figure or a report says that it shows, and what its file is called.

use netland_engine::map::MapView;
use netland_engine::map::wording::{isolated, percent, shorten};

/// Which map this is.
#[derive(Clone, Debug, Default)]
pub struct Caption {
    pub network_name: String,
    /// The names of the landmarks that were split to make it, the first split first.
    pub zooms: Vec<String>,
    /// The name of the one region that is shown.
    pub region: Option<String>,
}

fn quoted(name: &str) -> String {
    format!("“{}”", isolated(&shorten(name, 60)))
}

impl Caption {
    pub fn title(&self) -> String {
        let whole = format!("A map of {}", isolated(&shorten(&self.network_name, 80)));
        if let Some(name) = &self.region {
            return format!("{whole}: inside {}", quoted(name));
        }
        match self.zooms.last() {
            Some(name) => format!("{whole}, zoomed into {}", quoted(name)),
            None => whole,
        }
    }

    /// Sentences on what the title leaves out.
    pub fn remarks(&self, view: &MapView) -> Vec<String> {
        let earlier = self.zooms.split_last().map_or(&[][..], |(_, earlier)| earlier);
        let earlier: Vec<String> = earlier.iter().map(|name| quoted(name)).collect();
        let zooms =
            (!earlier.is_empty()).then(|| format!("Split before that: {}.", earlier.join(", ")));
        let link_type = view.legend.link_type.as_deref().map(quoted);
        let layers = view.layers.as_ref().map(|layers| {
            let part = percent(layers.downward);
            format!("In layers: {part} of all links between landmarks lead downwards.")
        });
        zooms
            .into_iter()
            .chain(layers)
            .chain(
                view.legend
                    .time
                    .iter()
                    .map(|time| format!("Members and roads are those of {time}.")),
            )
            .chain(link_type.map(|name| format!("Only {name} links are drawn.")))
            .collect()
    }

    /// Words with hyphens between, which are safe in any file system. Only the letters and digits
    /// that `is_kept` stay.
    pub fn file_stem(&self, link_type: Option<&str>, is_kept: fn(char) -> bool) -> String {
        let slug = |name: &str, most: usize| -> String {
            let words = name.split(|c| !is_kept(c)).filter(|word| !word.is_empty());
            words.collect::<Vec<_>>().join("-").chars().take(most).collect()
        };
        let network = Some(slug(&self.network_name, 60)).filter(|stem| !stem.is_empty());
        let mut parts = vec![network.unwrap_or("netland".into())];
        if let Some(name) = self.zooms.last() {
            parts.extend([format!("zoom{}", self.zooms.len()), slug(name, 30)]);
        }
        parts.extend(self.region.as_ref().map(|name| slug(name, 30)));
        parts.extend(link_type.map(|name| slug(name, 20)));
        parts.retain(|part| !part.is_empty());
        parts.join("-")
    }
}
