//! A term of the score once its rates are known. Every answer of the model goes through this trait.

use ndarray::Array2;

use super::{Context, Newcomer, Subject};

/// One thing that is known of a node, such as a word or a link.
pub struct Observation<'a> {
    /// An index into [`TermModel::names`].
    pub name: usize,
    /// The term's own number for it. Observations that share one are told together.
    pub item: u32,
    /// Its probability under each role, up to a factor that they share. 0 rules a role out.
    pub likelihoods: &'a [f32],
}

pub trait TermModel: Send + Sync {
    /// What `fit.evidence` calls its parts: its columns, or else what it is.
    fn names(&self) -> &[String];

    fn reads(&self, column: &str) -> bool {
        self.names().iter().any(|name| name == column)
    }

    /// Hands `visit` each observation of the subject. Rates that a known node would sway are taken without it.
    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    );

    /// A clause such as "its age is 40", for some `items` under one of its names, the most telling
    /// first. `landmarks` are their names, in quotes.
    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        name: usize,
        items: &[u32],
        landmarks: &[String],
    ) -> String;

    /// Adds to each node of the network `weight` times its likeness to the subject, which is from 0
    /// to 1. False if it has nothing to compare.
    fn add_similarities(
        &self,
        _: Context<'_>,
        _: Subject<'_>,
        _weight: f32,
        _: &mut [f32],
    ) -> bool {
        false
    }

    /// The probability that what it reads of a newcomer is of another sort than the network's nodes
    /// have. It adds a note on whatever it cannot use.
    fn strangeness(&self, _: Context<'_>, _: Newcomer<'_>, _notes: &mut Vec<String>) -> f32 {
        0.0
    }

    /// By what factor it changes the chance of a link from the row's role to the column's.
    fn link_lifts(&self) -> Option<&Array2<f64>> {
        None
    }

    fn heap_bytes(&self) -> usize;
}
