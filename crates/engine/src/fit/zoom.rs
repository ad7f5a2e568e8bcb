//! Splitting one landmark while the rest of the map stays still.
//!
//! The children share out the landmark's column of X and copy its R and W, so a zoom starts at the
//! parent's likelihood. It is then refined with everything else held, or drawn back by `beta`.

use ndarray::Axis;
use netland_network::{Attributes, Network};

use super::divide::Pace;
use super::evidence::Evidence;
use super::finish::record;
use super::found::{contributions, fill_empty};
use super::linear::argmax;
use super::paper::method;
use super::periods::follow;
use super::progress::Watch;
use super::refine::{Anchor, Hold, Outcome, Refinement, RoleTotals, Scope, State, rescale};
use super::{FitError, Progress};
use crate::model::{
    Contribution, Fitted, MAX_LANDMARKS, Posterior, Rows, SavedModel, Structure, Theta, ZoomParams,
    ZoomReport,
};

/// The part of a log-likelihood that rounding alone can lose.
const ROUNDING: f64 = 1e-4;

/// What to make of a division whose refinement empties a child or loses likelihood.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fallback {
    /// The nodes stay, and the children's R and W are fitted to them.
    RatesAlone,
    /// The children are only scaled, which can go wrong where one explains no link.
    Scaled,
    /// The division as it is, which keeps every member's share and the likelihood.
    Plain,
}

/// One landmark's members and their division.
struct Division {
    /// The first is the landmark itself.
    children: Vec<usize>,
    members: Vec<u32>,
    /// For each member, its child's place in `children`, and how likely each child is.
    likeliest: Vec<usize>,
    chances: Rows,
    evidence: Vec<Contribution>,
}

impl Division {
    fn find(
        watch: Watch<'_>,
        (part, network): (&Evidence, &Network),
        parent: &Fitted,
        members: Vec<u32>,
        params: &ZoomParams,
    ) -> Result<Self, FitError> {
        let (roles, ids) = (parent.theta.roles(), &network.ids);
        let (partition, search) =
            Pace::of_graph(&network.graph).divide(watch, part, params.into, parent.params.seed)?;
        let posteriors = search.doubted(&partition);
        // A member of which nothing is known is as likely to be in any child.
        let mut rows = Rows::from_fn(members.len(), params.into, |_, _| 1.0 / params.into as f64);
        for (position, &node) in part.nodes.iter().enumerate() {
            let member = members.partition_point(|&member| member < node);
            rows.row_mut(member).copy_from_slice(posteriors.row(position));
        }
        fill_empty(&mut rows, members.len() / params.into, |member| {
            ids.get(members[member] as usize)
        });
        let likeliest: Vec<usize> =
            (0..members.len()).map(|member| argmax(rows.row(member))).collect();
        Ok(Self {
            children: params.children(roles),
            members,
            likeliest,
            chances: rows,
            evidence: contributions(&search, &partition),
        })
    }

    /// `landmarks`, with each member in its child.
    fn landmarks(&self, mut landmarks: Vec<Option<u8>>) -> Vec<Option<u8>> {
        for (&node, &child) in self.members.iter().zip(&self.likeliest) {
            landmarks[node as usize] = Some(self.children[child] as u8);
        }
        landmarks
    }

    /// The parent's posteriors, with the landmark's part shared out among the children. An outsider's
    /// goes to the child that it has most of in θ.
    fn posteriors(&self, parent: &Fitted, before: &[Option<u8>], theta: &Theta) -> Rows {
        let (mut chances, landmark) = (Rows::zeros(before.len(), theta.roles()), self.children[0]);
        let mut members = self.members.iter().zip(0..).peekable();
        for (node, posterior) in parent.model.posteriors(before).into_iter().enumerate() {
            let row = chances.row_mut(node);
            posterior
                .into_iter()
                .flat_map(Posterior::parts)
                .for_each(|(role, own)| row[role] += own);
            let whole = std::mem::take(&mut row[landmark]);
            if let Some((_, member)) = members.next_if(|(own, _)| **own as usize == node) {
                let parts = self.children.iter().zip(self.chances.row(member));
                parts.for_each(|(&child, part)| row[child] = whole * part);
            } else {
                let x = theta.row(node);
                let nearest = self.children.iter().max_by(|&&a, &&b| x[a].total_cmp(&x[b]));
                row[*nearest.unwrap_or(&landmark)] = whole;
            }
        }
        chances
    }

    /// The parent's θ with the landmark's column shared out. A member's part goes to its likeliest
    /// child, and an outsider's is divided by the children's sizes.
    fn apply(&self, parent: &Fitted) -> State {
        let (theta, landmark) = (&parent.theta, self.children[0]);
        let sources: Vec<usize> =
            (0..theta.roles()).chain(self.children[1..].iter().map(|_| landmark)).collect();
        let mut x = Rows::zeros(theta.x.nrows(), sources.len());
        let mut parts = vec![0.0; self.children.len()];
        self.likeliest.iter().for_each(|&child| parts[child] += 1.0 / self.members.len() as f32);
        for node in 0..x.len() {
            let (row, strength) = (x.row_mut(node), theta.row(node)[landmark]);
            row[..theta.roles()].copy_from_slice(theta.row(node));
            self.children
                .iter()
                .zip(&parts)
                .for_each(|(&child, part)| row[child] = strength * part);
        }
        for (&node, &child) in self.members.iter().zip(&self.likeliest) {
            let row = x.row_mut(node as usize);
            self.children.iter().for_each(|&role| row[role] = 0.0);
            // The excess wins a tie with another landmark, which the higher index would lose.
            row[self.children[child]] = theta.row(node as usize)[landmark] * (1.0 + 1e-5);
        }
        let mut r = theta.r.select(Axis(0), &sources).select(Axis(1), &sources);
        if parent.params.structure == Structure::Communities {
            r = ndarray::Array2::from_diag(&r.diag());
            // A child links only to itself, so its rate rises until its members expect as many links as before.
            let total =
                |role: usize| (0..x.len()).map(|node| f64::from(x.row(node)[role])).sum::<f64>();
            let whole: f64 = self.children.iter().map(|&child| total(child)).sum();
            // A child of isolates has next to no strength, and no links to keep.
            for &child in self.children.iter().filter(|&&child| total(child) > 1e-6 * whole) {
                r[[child, child]] *= whole / total(child);
            }
        }
        State {
            x,
            r,
            w: theta.w.select(Axis(1), &sources),
            b: theta.b.clone(),
            background: theta.background,
        }
    }
}

fn refine(
    refinement: &Refinement<'_>,
    parent: &Fitted,
    division: &Division,
    landmarks: &[Option<u8>],
    beta: Option<f64>,
) -> Result<(State, Outcome), FitError> {
    let mut state = division.apply(parent);
    let children = division.children.iter().fold(0, |bits, child| bits | 1 << child);
    let everything = Scope::everything(state.roles());
    let concerned: Vec<bool> = parent
        .theta
        .x
        .column(division.children[0])
        .iter()
        .map(|&strength| strength > 0.0)
        .collect();
    let (everyone, weights) = (division.landmarks(landmarks.to_vec()), parent.theta.role_weights());
    let pinned = |(node, own): (usize, &Option<u8>)| own.filter(|_| parent.is_pinned(node));
    let members = division.landmarks(landmarks.iter().enumerate().map(pinned).collect());
    let method = method(&parent.params);
    // Communities lose the links between the children.
    let may_lose =
        !method.zoom_gains_likelihood() || parent.params.structure == Structure::Communities;
    let held = Scope {
        free: children,
        rescaled: children,
        nodes: Some(&concerned),
        anchor: None,
        intercepts: false,
        hold: Some(Hold { landmarks: &everyone, weights: Some(&weights) }),
        link_log_likelihood: (!may_lose).then_some(parent.report.link_log_likelihood),
    };
    let start = beta.map(|_| state.clone());
    let soft = beta.zip(start.as_ref()).map(|(beta, parent)| Scope {
        rescaled: children,
        anchor: Some(Anchor { beta, parent, roles: everything.free & !children }),
        hold: Some(Hold { landmarks: &members, weights: None }),
        ..everything
    });
    let mut outcome =
        method.ascend_zoom(refinement, &mut state, soft.as_ref().unwrap_or(&held), children)?;
    let fills_every_child = |state: &State| {
        RoleTotals::new(refinement, state)
            .map(|totals| division.children.iter().all(|&child| totals.sizes[child] > 0))
    };
    let is_acceptable = |state: &State, outcome: &Outcome, slack: f64| {
        let gains = outcome.link_log_likelihood + outcome.attribute_log_likelihood
            >= log_likelihood(parent) * (1.0 + slack);
        let is_finite =
            (outcome.link_log_likelihood + outcome.attribute_log_likelihood + state.w.sum())
                .is_finite();
        if is_finite && (gains || may_lose) { fills_every_child(state) } else { Ok(false) }
    };
    if is_acceptable(&state, &outcome, 0.0)? {
        return Ok((state, outcome));
    }
    let refinement = &refinement.part(1.0, 1.0);
    for fallback in [Fallback::RatesAlone, Fallback::Scaled, Fallback::Plain] {
        state = division.apply(parent);
        if fallback == Fallback::RatesAlone {
            let nobody = vec![false; concerned.len()];
            let scope = Scope { nodes: Some(&nobody), anchor: None, ..held };
            outcome = refinement.refine(&mut state, &scope)?;
        } else {
            if fallback == Fallback::Scaled {
                rescale(refinement, &mut state, &held)?;
            }
            outcome.remeasure(refinement, &state)?;
        }
        let slack = if fallback == Fallback::RatesAlone { 0.0 } else { ROUNDING };
        if is_acceptable(&state, &outcome, slack)? {
            break;
        }
    }
    outcome.notes.push("The children are much alike, so their members are divided among them and not moved further.".into());
    Ok((state, outcome))
}

fn log_likelihood(fitted: &Fitted) -> f64 {
    fitted.report.link_log_likelihood + fitted.report.attribute_log_likelihood
}

pub fn zoom(
    network: &Network,
    parent: &Fitted,
    params: &ZoomParams,
    progress: &dyn Progress,
) -> Result<Fitted, FitError> {
    let (watch, roles) = (Watch::new(progress), parent.theta.roles());
    params.check(roles)?;
    let before = parent.theta.landmarks();
    let is_member = |&node: &u32| before[node as usize] == Some(params.landmark as u8);
    let members: Vec<u32> = (0..before.len() as u32).filter(is_member).collect();
    if let Some(obstacle) = params.obstacle(roles, members.len()) {
        return Err(FitError::CannotSplit(obstacle));
    }
    let part = Evidence::of_landmark(watch, network, &parent.params, &before, params.landmark)?;
    let division = Division::find(watch.part(0.0, 0.4), (&part, network), parent, members, params)?;
    let attributes = Attributes::new(network.node_count(), &network.columns, &parent.encoding);
    let refinement = Refinement {
        watch: watch.part(0.4, 0.9),
        graph: &network.graph,
        attributes: &attributes,
        params: &parent.params,
    };
    let beta = params.beta.or(method(&parent.params).beta());
    let (state, outcome) = refine(&refinement, parent, &division, &before, beta)?;
    let mut child = record(state, outcome, parent.encoding.clone(), parent.params.clone())?;

    let (after, count) = (child.theta.landmarks(), child.theta.roles());
    let mut gains = vec![None; count];
    if count < MAX_LANDMARKS {
        gains
            .iter_mut()
            .zip(&parent.report.zoom_gains)
            .for_each(|(gain, earlier)| *gain = *earlier);
        let wanted = (count, division.children.clone());
        let (pace, seed) = (Pace::of_graph(&network.graph), parent.params.seed);
        let fresh = pace.gains(watch.part(0.9, 1.0), &part, &after, wanted, seed)?;
        division.children.iter().zip(fresh).for_each(|(&role, gain)| gains[role] = gain);
    }
    child.steering =
        parent.steering.as_ref().map(|pins| pins.zoomed(&child.theta, &division.children));
    child.confidence.clone_from(&parent.confidence);
    for (member, (&node, &own)) in division.members.iter().zip(&division.likeliest).enumerate() {
        child.confidence[node as usize] *= division.chances.row(member)[own];
    }
    let posteriors = division.posteriors(parent, &before, &child.theta);
    child.model = SavedModel::new(parent.model.weights.clone(), &after, &posteriors);
    let outsiders = before
        .iter()
        .zip(&after)
        .filter(|(then, _)| then.is_some_and(|landmark| usize::from(landmark) != params.landmark));
    child.report.zoom = Some(ZoomReport {
        gain: log_likelihood(&child) - log_likelihood(parent),
        outsiders: outsiders.clone().count(),
        outsiders_moved: outsiders.filter(|(then, now)| then != now).count(),
    });
    (child.report.zoom_gains, child.report.evidence) = (gains, division.evidence);
    let heirs = |old| if old == params.landmark { division.children.clone() } else { vec![old] };
    follow(watch.part(1.0, 1.0), network, child, Some((parent, &heirs)))
}
