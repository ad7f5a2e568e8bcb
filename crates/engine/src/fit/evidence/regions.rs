//! Some evidence cut into regions, each of which can be searched by itself.

use netland_network::Network;

use super::Evidence;
use crate::fit::FitError;
use crate::fit::progress::Watch;
use crate::fit::terms::{Part, Term};
use crate::model::{EvidenceKind, FitParams, MAX_LANDMARKS};

/// The nodes of some evidence, each in one region.
pub struct Regions {
    /// In rising order.
    pub members: Vec<Vec<u32>>,
    /// Each node's region, and its position among the members.
    pub places: Vec<(u32, u32)>,
}

impl Regions {
    pub fn new(count: usize, regions: impl Iterator<Item = u32>) -> Self {
        let mut members = vec![Vec::new(); count];
        let place = |(region, node): (u32, u32)| {
            let members: &mut Vec<u32> = &mut members[region as usize];
            members.push(node);
            (region, members.len() as u32 - 1)
        };
        let places = regions.zip(0..).map(place).collect();
        Self { members, places }
    }

    /// A map's landmarks, and after them a region of the nodes that have none.
    pub fn of_landmarks(evidence: &Evidence, landmarks: &[Option<u8>], count: usize) -> Self {
        let region = |&node: &u32| landmarks[node as usize].map_or(count as u32, u32::from);
        Self::new(count + 1, evidence.nodes.iter().map(region))
    }

    pub fn region_of(&self, node: usize) -> u32 {
        self.places[node].0
    }

    pub fn evidence(&self, whole: &Evidence, region: usize) -> Evidence {
        whole.of_part(&Part {
            region: region as u32,
            members: &self.members[region],
            places: &self.places,
        })
    }
}

impl Evidence {
    /// The evidence on one landmark's members, read from their own links and cells. Its `nodes` are the network's.
    pub fn of_landmark(
        watch: Watch<'_>,
        network: &Network,
        params: &FitParams,
        landmarks: &[Option<u8>],
        landmark: usize,
    ) -> Result<Self, FitError> {
        let region = |node: u32| landmarks[node as usize].map_or(MAX_LANDMARKS, usize::from);
        let is_member = |node: u32| region(node) == landmark;
        let (own, everyone) = Self::read(watch, network, &network.graph, params, Some(&is_member))?;
        let Regions { members, places } =
            Regions::new(MAX_LANDMARKS + 1, everyone.iter().map(|&node| region(node) as u32));
        let rows: Vec<u32> = (0..own.node_count() as u32).collect();
        let restricted = |term: Box<dyn Term>| {
            // These were read for the members alone, and lead to no other node.
            if term.kind().is_column() || term.kind() == EvidenceKind::Degrees {
                return vec![term];
            }
            let has_everyone = term.kind() == EvidenceKind::Weights;
            let members = if has_everyone { &members[landmark] } else { &rows };
            term.restricted(&Part { region: landmark as u32, members, places: &places })
        };
        let terms = own.terms.into_iter().flat_map(restricted).collect();
        Ok(Self { degrees: own.degrees, ..Self::of_terms(own.nodes, terms, own.column_weight) })
    }
}
