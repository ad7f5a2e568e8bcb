//! The measure of a name: would a reader who saw the siblings' names put the members in the right place?
//!
//! Each name pulls a node by the number of its terms that the node has, and the reader chooses in
//! proportion. The score is the mean log of the chance that a node's own group gets, over the members
//! of all the siblings, by prominence. So a term earns for the members that have it, most of all for
//! those that nothing else claims or that a sibling's name would take, and it pays for each stranger
//! that it attracts.

use super::sample::Sampled;
use super::survey::{Held, Holder, Survey};

/// The pull of a name that a node does not fit, beside the 1 of each term that it has.
pub const DOUBT: f32 = 0.3;
/// The nats by which any difference must beat chance.
const LEAST_EVIDENCE: f64 = 2.0;
/// A term of fewer members than this must also beat the luckiest of all the terms that were tried.
const COMMON: f64 = 0.1;

/// Tells some of a survey's groups apart.
pub struct Reader<'a> {
    pub survey: &'a Survey<'a>,
    /// The groups compared, but for the empty ones.
    pub among: Vec<usize>,
    /// By group: its members' prominence, or 0 if it is not compared.
    masses: Vec<f64>,
    /// By member: the pull of all the names in sight.
    pulls: Vec<f32>,
    /// By term: its sampled holders, and the sum of its weights in the groups.
    totals: Vec<(usize, f64)>,
    nodes: usize,
    /// The log of the number of terms that could be chosen.
    luck: f64,
}

/// A name that is being tried for one group.
pub struct Draft {
    pub group: usize,
    /// By member of any group: how many of the terms it has.
    pub fits: Vec<f32>,
    pub terms: Vec<u32>,
    pub score: f64,
}

impl<'a> Reader<'a> {
    pub fn new(survey: &'a Survey<'a>, among: impl Iterator<Item = usize>) -> Self {
        let among: Vec<usize> = among.filter(|&k| !survey.groups[k].members.is_empty()).collect();
        let mut masses = vec![0.0; survey.groups.len()];
        let mut totals = vec![(0, 0.0); survey.term_count()];
        for &k in &among {
            masses[k] = survey.groups[k].prominence;
            for held in &survey.groups[k].held {
                let total = &mut totals[held.term as usize];
                *total = (total.0 + held.holders, total.1 + held.weight);
            }
        }
        Self {
            survey,
            masses,
            pulls: vec![DOUBT * among.len() as f32; survey.members.len()],
            nodes: among.iter().map(|&k| survey.groups[k].members.len()).sum(),
            luck: (totals.iter().filter(|total| total.0 > 1).count() as f64).ln_1p(),
            among,
            totals,
        }
    }

    /// Puts the terms of a name in sight.
    pub fn show(&mut self, terms: &[u32]) {
        self.pull(terms, 1.0);
    }

    pub fn hide(&mut self, terms: &[u32]) {
        self.pull(terms, -1.0);
    }

    fn pull(&mut self, terms: &[u32], sign: f32) {
        for holder in terms.iter().flat_map(|&term| self.survey.holders(term)) {
            self.pulls[holder.member as usize] += sign * holder.plainness;
        }
    }

    pub fn draft(&self, group: usize) -> Draft {
        Draft { group, fits: vec![0.0; self.pulls.len()], terms: Vec::new(), score: 0.0 }
    }

    /// What a further term adds to the score, if these members have it. With no name in sight, one
    /// that fits all of the group and nothing else adds 1.
    pub fn gain(&self, draft: &Draft, holders: &[Holder]) -> f64 {
        if self.among.len() < 2 || self.masses[draft.group] == 0.0 {
            return 0.0;
        }
        let gain = |&Holder { member, plainness }: &Holder| {
            let (at, fit) = (member as usize, draft.fits[member as usize]);
            let Sampled { group, weight, .. } = self.survey.members[at];
            let own = if group == draft.group { 1.0 + plainness / (DOUBT + fit) } else { 1.0 };
            let all = 1.0 + plainness / (self.pulls[at] + fit);
            self.masses[group] * weight * f64::from((own / all).ln())
        };
        let perfect = (DOUBT + 1.0) / (DOUBT + 1.0 / self.among.len() as f32);
        holders.iter().map(gain).sum::<f64>() / (self.masses[draft.group] * f64::from(perfect.ln()))
    }

    /// Adds a term, and the part `credit` of its gain.
    pub fn add(&self, draft: &mut Draft, term: u32, credit: f64) {
        let holders = self.survey.holders(term);
        draft.score += credit * self.gain(draft, holders);
        holders.iter().for_each(|holder| draft.fits[holder.member as usize] += holder.plainness);
        draft.terms.push(term);
    }

    /// How far a term is one group's own: 0 if it is as common in the others, 1 if they lack it.
    pub fn ownership(&self, held: &Held) -> f64 {
        let groups = self.among.len() as f64;
        let part = held.weight / self.totals[held.term as usize].1;
        if groups > 1.0 { ((part * groups - 1.0) / (groups - 1.0)).max(0.0) } else { 0.0 }
    }

    pub fn beats_chance(&self, k: usize, holders: usize, all_holders: usize) -> bool {
        let size = self.survey.groups[k].members.len();
        let log_likelihood = |ones: usize, all: usize| {
            let term = |part: usize| part as f64 * (part.max(1) as f64 / all.max(1) as f64).ln();
            term(ones) + term(all - ones)
        };
        let evidence = log_likelihood(holders, size)
            + log_likelihood(all_holders - holders, self.nodes - size)
            - log_likelihood(all_holders, self.nodes);
        let luck = if holders as f64 >= COMMON * size as f64 { 0.0 } else { self.luck };
        holders > 1
            && holders * self.nodes > all_holders * size
            && evidence >= LEAST_EVIDENCE.max(luck)
    }

    pub fn is_telling(&self, k: usize, held: &Held) -> bool {
        held.holders > 1 && self.beats_chance(k, held.holders, self.totals[held.term as usize].0)
    }
}
