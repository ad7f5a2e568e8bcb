//! From what a request, a column and an earlier map say, to each node's pin.

use std::collections::HashMap;

use netland_network::{Column, ColumnKind, Network, fold_case};

use crate::fit::evidence::weights_differ;
use crate::model::{
    FitParams, Fitted, InvalidParam, LandmarkCount, LinkModel, MAX_LANDMARKS, Pin, PinParams,
    PinSource,
};

/// As long as a name that is given to a landmark afterwards.
const LONGEST_NAME: usize = 200;

/// The map that a steered one continues.
pub struct Earlier<'a> {
    pub network: &'a Network,
    pub fitted: &'a Fitted,
    /// What its users call its landmarks.
    pub names: &'a [String],
    /// Whether `network` is the one that is now to be mapped.
    pub same_network: bool,
}

/// Pins that are known to suit their network.
pub struct Pins {
    /// With the pinned column among the ignored ones, or it would vouch for itself.
    pub(super) params: FitParams,
    /// Each node's landmark, if it is pinned.
    pub(super) of: Vec<Option<(u8, PinSource)>>,
    /// The earlier map's landmarks and the newly named ones.
    pub(super) named: usize,
    new_names: Vec<String>,
    pub(super) notes: Vec<String>,
}

fn refuse<T>(message: impl Into<String>) -> Result<T, InvalidParam> {
    Err(InvalidParam(message.into()))
}

/// Unlike a sentence, a refusal must show the spaces and control characters that may be its cause.
fn escaped(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}

/// The landmarks by name, in any case. A name that is new adds one.
struct Directory {
    names: Vec<String>,
    /// `None` for a name that several landmarks have.
    indices: HashMap<String, Option<u8>>,
}

impl Directory {
    fn new(earlier: &[String]) -> Self {
        let mut indices = HashMap::new();
        for (name, index) in earlier.iter().zip(0..) {
            indices.entry(fold_case(name)).and_modify(|known| *known = None).or_insert(Some(index));
        }
        Self { names: earlier.to_vec(), indices }
    }

    fn landmark(&mut self, parameter: &str, name: &str) -> Result<u8, InvalidParam> {
        let (key, name) = (fold_case(name), name.trim());
        match self.indices.get(&key) {
            Some(&Some(index)) => return Ok(index),
            Some(None) => {
                return refuse(format!(
                    "`{parameter}` names {}, as several landmarks of the map in `from` are called; rename one, or pin to an index.",
                    escaped(name)
                ));
            }
            None => {}
        }
        if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
            return refuse(format!(
                "`{parameter}` gives the name {}; a landmark's name is one line of 1 to {LONGEST_NAME} characters.",
                escaped(name)
            ));
        }
        if self.names.len() == MAX_LANDMARKS {
            return refuse(format!(
                "`{parameter}` would make more than {MAX_LANDMARKS} landmarks, which is the most that a map has; use fewer names."
            ));
        }
        let index = self.names.len() as u8;
        self.names.push(name.to_owned());
        self.indices.insert(key, Some(index));
        Ok(index)
    }
}

fn cell(column: &Column, node: usize) -> Option<String> {
    column.value(node).map(|value| value.to_string())
}

fn pin_column<'a>(network: &'a Network, params: &FitParams) -> Option<&'a Column> {
    network.column(params.pinned_column()?)
}

struct Planner<'a> {
    network: &'a Network,
    column: Option<&'a Column>,
    directory: Directory,
    of: Vec<Option<(u8, PinSource)>>,
    /// The nodes whose value the earlier map has already pinned, or been told to release.
    settled: Vec<bool>,
    /// Where the earlier map has the column's values, which survives a rename, a zoom and a merge.
    homes: HashMap<String, u8>,
    notes: Vec<String>,
}

impl Planner<'_> {
    fn carry_over(&mut self, earlier: &Earlier<'_>, params: &FitParams) {
        let Some(steering) = &earlier.fitted.steering else { return };
        let keeps_column =
            params.pin_column.is_none() || params.pin_column == earlier.fitted.params.pin_column;
        let columns = pin_column(earlier.network, &earlier.fitted.params).zip(self.column);
        let columns = columns.filter(|_| keeps_column);
        let mut votes: HashMap<String, [usize; MAX_LANDMARKS]> = HashMap::new();
        let mut lost = 0;
        for (old, landmark) in earlier.fitted.theta.landmarks().into_iter().enumerate() {
            let pin = landmark.zip(steering.pins[old]);
            let then = columns.and_then(|(then, _)| cell(then, old)).map(|name| fold_case(&name));
            if let (Some(value), Some((landmark, PinSource::Column))) = (&then, pin) {
                votes.entry(value.clone()).or_insert([0; _])[usize::from(landmark)] += 1;
            }
            let node = match earlier.same_network {
                true => Some(old),
                false => self.network.ids.find(earlier.network.ids.get(old)),
            };
            let Some(node) = node else {
                lost += usize::from(pin.is_some());
                continue;
            };
            let now = columns.and_then(|(_, now)| cell(now, node)).map(|name| fold_case(&name));
            self.settled[node] = now.is_some() && now == then;
            let column_holds = keeps_column && (now.is_none() || now == then);
            self.of[node] = pin.filter(|&(_, source)| source == PinSource::Node || column_holds);
        }
        let commonest = |votes: &[usize; MAX_LANDMARKS]| {
            (0..MAX_LANDMARKS as u8).rev().max_by_key(|&k| votes[usize::from(k)]).unwrap_or(0)
        };
        self.homes = votes.into_iter().map(|(value, votes)| (value, commonest(&votes))).collect();
        if lost > 0 {
            self.notes.push(format!(
                "{lost} pinned node(s) of the earlier map are not in this network, so their pins were dropped."
            ));
        }
    }

    fn read_column(&mut self) -> Result<(), InvalidParam> {
        let Some(column) = self.column else { return Ok(()) };
        if column.kind() == ColumnKind::MultiValued || column.missing() == self.of.len() {
            return refuse(format!(
                "`pin_column` names {}, which holds lists or nothing; choose a column with one value for some nodes.",
                escaped(&column.name)
            ));
        }
        for node in 0..self.of.len() {
            if self.of[node].is_none()
                && !self.settled[node]
                && let Some(value) = cell(column, node)
            {
                let landmark = match self.homes.get(&fold_case(&value)) {
                    Some(&home) => home,
                    None => self.directory.landmark("pin_column", &value)?,
                };
                self.of[node] = Some((landmark, PinSource::Column));
            }
        }
        Ok(())
    }

    fn read_request(&mut self, request: &PinParams, kept: usize) -> Result<(), InvalidParam> {
        for (id, pin) in &request.pins {
            let Some(node) = self.network.ids.find(id) else {
                let unknown = request.pins.keys().filter(|id| self.network.ids.find(id).is_none());
                return refuse(format!(
                    "`pins` names {} node(s) that this network lacks, the first being {}; give ids as the files spell them, not labels.",
                    unknown.count(),
                    escaped(id)
                ));
            };
            let landmark = match *pin {
                None => None,
                Some(Pin::Name(ref name)) => Some(self.directory.landmark("pins", name)?),
                Some(Pin::Index(index)) if index < kept => Some(index as u8),
                Some(Pin::Index(index)) => {
                    return refuse(format!(
                        "`pins` gives {} the number {index}, which is no landmark of a map in `from`; to use it as a name, write \"{index}\".",
                        escaped(id)
                    ));
                }
            };
            self.of[node] = landmark.map(|landmark| (landmark, PinSource::Node));
        }
        Ok(())
    }

    /// Drops the new names that no node has kept, and puts the rest in alphabetical order.
    fn order_new_names(&mut self, kept: usize) -> Vec<String> {
        let mut used = [false; MAX_LANDMARKS];
        self.of.iter().flatten().for_each(|&(landmark, _)| used[usize::from(landmark)] = true);
        let names = &self.directory.names;
        let mut order: Vec<usize> = (kept..names.len()).filter(|&index| used[index]).collect();
        order.sort_by_cached_key(|&index| fold_case(&names[index]));
        let mut places: Vec<u8> = (0..names.len() as u8).collect();
        order.iter().zip(kept as u8..).for_each(|(&index, place)| places[index] = place);
        for (landmark, _) in self.of.iter_mut().flatten() {
            *landmark = places[usize::from(*landmark)];
        }
        order.into_iter().map(|index| names[index].clone()).collect()
    }
}

fn landmark_count(
    asked: Option<LandmarkCount>,
    kept: usize,
    named: usize,
) -> Result<LandmarkCount, InvalidParam> {
    match asked {
        _ if named == 0 => refuse("No node is pinned; give some node a landmark's name in `pins`."),
        Some(LandmarkCount::Fixed(count)) if kept > 0 && count != kept && count != named => {
            refuse(format!(
                "`landmarks` is {count}, but the map in `from` and the new names make {named}; leave out `landmarks`."
            ))
        }
        _ if kept > 0 => Ok(LandmarkCount::Fixed(named)),
        Some(LandmarkCount::Fixed(count)) if count < named => refuse(format!(
            "`landmarks` is {count}, but the pins have {named} names; raise it, leave it out, or use fewer names."
        )),
        Some(count) => Ok(count),
        // One name alone divides nothing.
        None if named == 1 => Ok(LandmarkCount::Auto),
        None => Ok(LandmarkCount::Fixed(named)),
    }
}

impl Pins {
    /// A node's own pin outranks the column's, and the request's outranks the earlier map's.
    pub fn new(
        network: &Network,
        params: &FitParams,
        request: &PinParams,
        earlier: Option<&Earlier<'_>>,
    ) -> Result<Self, InvalidParam> {
        params.solver.allow("pins")?;
        let (nodes, column) = (network.node_count(), pin_column(network, params));
        let mut params = params.clone();
        if let Some(column) = column.filter(|column| !params.ignore.contains(&column.name)) {
            params.ignore.push(column.name.clone());
        }
        params.check_for(network)?;
        // As a finished map has it, so that its corrections are seen to read the network alike.
        if params.links == LinkModel::Weights && !weights_differ(&network.graph) {
            params.links = LinkModel::Binary;
        }
        let earlier_names = earlier.map_or(&[][..], |earlier| earlier.names);
        let mut planner = Planner {
            network,
            column,
            directory: Directory::new(earlier_names),
            of: vec![None; nodes],
            settled: vec![false; nodes],
            homes: HashMap::new(),
            notes: Vec::new(),
        };
        if let Some(earlier) = earlier {
            planner.carry_over(earlier, &params);
        }
        let kept = earlier_names.len();
        planner.read_column()?;
        planner.read_request(request, kept)?;
        let new_names = planner.order_new_names(kept);
        let named = kept + new_names.len();
        params.landmarks = landmark_count(request.landmarks, kept, named)?;
        Ok(Self { params, of: planner.of, named, new_names, notes: planner.notes })
    }

    /// The names of the landmarks that follow the earlier map's.
    pub fn new_names(&self) -> &[String] {
        &self.new_names
    }

    pub fn params(&self) -> &FitParams {
        &self.params
    }

    /// The most landmarks that the map may have. Many names still leave room for unnamed roles.
    pub fn most_landmarks(&self) -> usize {
        match self.params.landmarks {
            LandmarkCount::Fixed(count) => count,
            LandmarkCount::Auto => {
                self.params.max_landmarks.max(self.named * 3 / 2 + 1).min(MAX_LANDMARKS)
            }
        }
    }

    pub(super) fn sources(&self) -> Vec<Option<PinSource>> {
        self.of.iter().map(|pin| pin.map(|pin| pin.1)).collect()
    }

    /// How many pins each named landmark has.
    pub(super) fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.named];
        self.of.iter().flatten().for_each(|&(landmark, _)| counts[usize::from(landmark)] += 1);
        counts
    }

    /// The pins of a finished map, if they define its landmarks.
    pub(super) fn defining(fitted: &Fitted, params: &FitParams) -> Option<Self> {
        let steering = fitted.steering.as_ref().filter(|steering| steering.defines_landmarks)?;
        let pins = fitted.theta.landmarks().into_iter().zip(&steering.pins);
        Some(Self {
            params: params.clone(),
            of: pins.map(|(landmark, &source)| landmark.zip(source)).collect(),
            named: fitted.theta.roles(),
            new_names: Vec::new(),
            notes: Vec::new(),
        })
    }
}
