//! A node's links, each an observation of its direction, its type or its weight.

use ndarray::{Array2, Axis};

use super::links::mix;
use crate::fit::terms::{MarkEncoder, Marks, Symmetry, Tally, Train};
use crate::model::{Context, MAX_LANDMARKS, Observation, Posterior, Rows, Subject, TermModel};
use crate::wording::{counted, listed};

struct MarkModel {
    names: [String; 1],
    marks: Marks,
    encoder: Box<dyn MarkEncoder>,
    /// [`Marks::lifts`].
    lifts: Rows,
    link_lifts: Option<Array2<f64>>,
}

/// What knowing the direction adds to the lifts of the links' term, which has none.
fn direction_lifts(tally: &Tally) -> Array2<f64> {
    let lifts = |links: Array2<f64>| {
        let ([from, to], all) = ([1, 0].map(|axis| links.sum_axis(Axis(axis))), links.sum());
        Array2::from_shape_fn(links.dim(), |(k, l)| {
            (links[[k, l]] + 0.5) / (from[k] * to[l] / all.max(1.0) + 0.5)
        })
    };
    let sent = &tally.pairs[0] + &tally.pairs[2];
    lifts(sent.clone()) / lifts(sent + &tally.pairs[1])
}

impl Train for Marks {
    fn train(mut self: Box<Self>, tally: Tally, _: Context<'_>) -> Option<Box<dyn TermModel>> {
        Some(Box::new(MarkModel {
            names: [self.name.into()],
            encoder: self.encoder.take()?,
            lifts: self.lifts(&tally),
            link_lifts: (self.symmetry == Symmetry::Direction).then(|| direction_lifts(&tally)),
            marks: *self,
        }))
    }
}

impl MarkModel {
    /// Hands `visit` each link's item, which is its mark and its other end's landmark, and that end.
    fn each_link(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        mut visit: impl FnMut(usize, Posterior),
    ) {
        let link = |(mark, other): (u8, u32)| {
            if let Some(other) = context.posteriors[other as usize] {
                visit(usize::from(mark) * self.lifts.width() + other.landmark(), other);
            }
        };
        match subject {
            Subject::Known(node) => (self.marks.ends(context.position(node)))
                .map(|(mark, other)| (mark, context.nodes[other as usize]))
                .for_each(link),
            Subject::New(newcomer) => {
                let mut links = self.encoder.encode(context, newcomer);
                links.sort_unstable();
                links.dedup();
                links.into_iter().for_each(link);
            }
        }
    }
}

impl TermModel for MarkModel {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    ) {
        let mut row = [0.0; MAX_LANDMARKS];
        self.each_link(context, subject, |item, other| {
            let likelihoods = mix(&self.lifts, item - other.landmark(), other, &mut row);
            visit(Observation { name: 0, item: item as u32, likelihoods });
        });
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        _: usize,
        items: &[u32],
        landmarks: &[String],
    ) -> String {
        let (mut counts, values) = (vec![0; self.lifts.len()], self.marks.value_count());
        self.each_link(context, subject, |item, _| counts[item] += 1);
        let part = |&item: &u32| {
            let (mark, landmark) =
                (item as usize / landmarks.len(), item as usize % landmarks.len());
            let way = match self.marks.symmetry {
                Symmetry::Plain => "with",
                Symmetry::Directed => ["to", "from"][mark / values],
                Symmetry::Direction => ["to", "from", "with"][mark],
            };
            let link = format!("{} link", self.encoder.adjective(mark % values));
            format!("{} {way} {}", counted(counts[item as usize], &link), landmarks[landmark])
        };
        format!("it has {}", listed(items.iter().take(2).map(part)))
    }

    fn link_lifts(&self) -> Option<&Array2<f64>> {
        self.link_lifts.as_ref()
    }

    fn heap_bytes(&self) -> usize {
        self.marks.heap_bytes() + size_of_val(self.lifts.flat())
    }
}
