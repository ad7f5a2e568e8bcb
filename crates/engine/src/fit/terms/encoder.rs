//! How a term reads a newcomer as it read the network.

use crate::model::{Context, Newcomer, Subject};

/// One thing that a newcomer holds.
pub struct Held<'a> {
    /// An index into the term's names.
    pub name: usize,
    /// As it was numbered for [`super::Draws::new`]; `None` if the network does not have it.
    pub item: Option<u32>,
    /// What to call it if it cannot be used; `None` if that needs no word.
    pub text: Option<&'a str>,
}

/// How values become items, and items words.
pub trait Encoder: Send + Sync {
    /// Hands `visit` each thing that the newcomer holds, once.
    fn encode(&self, newcomer: Newcomer<'_>, visit: &mut dyn FnMut(Held<'_>));

    /// As [`crate::model::TermModel::describe`], with the items as they were numbered for [`super::Draws::new`].
    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        name: &str,
        items: &[u32],
    ) -> String;

    /// The columns that it reads beside those that the term is named for.
    fn other_columns(&self) -> &[String] {
        &[]
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// How links become marks.
pub trait MarkEncoder: Send + Sync {
    /// Each link that has one, as its mark and its other end's number in the network.
    fn encode(&self, context: Context<'_>, newcomer: Newcomer<'_>) -> Vec<(u8, u32)>;

    /// The word for one of the values, as in "a heavy link".
    fn adjective(&self, value: usize) -> String;
}
