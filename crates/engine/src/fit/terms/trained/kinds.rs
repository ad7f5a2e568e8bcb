//! A node's kind, which rules out the roles that hold none of it.

use ndarray::Axis;
use netland_network::{Value, fold_case};

use crate::fit::terms::{Kinds, Tally, Train};
use crate::model::{Context, Newcomer, Observation, Rows, Subject, TermModel};
use crate::wording::{quoted, stated};

struct KindModel {
    names: [String; 1],
    /// Each node's kind, in the order of the evidence.
    of: Vec<u8>,
    /// Each kind's value, in lower case; `None` for the blanks.
    values: Vec<Option<String>>,
    /// For each kind, its part of each role.
    parts: Rows,
}

fn folded(value: Option<Value>) -> Option<String> {
    Some(fold_case(&value?.to_string()))
}

impl Train for Kinds {
    fn train(self: Box<Self>, tally: Tally, context: Context<'_>) -> Option<Box<dyn TermModel>> {
        let value = |kind: usize| {
            let position = self.of.iter().position(|&own| usize::from(own) == kind)?;
            folded(context.value(Subject::Known(context.nodes[position] as usize), &self.column))
        };
        let sizes = tally.totals.sum_axis(Axis(0)).mapv(|size| size.max(f64::MIN_POSITIVE));
        Some(Box::new(KindModel {
            values: (0..self.count).map(value).collect(),
            parts: Rows::from_array(&(&tally.totals / &sizes)),
            names: [self.column],
            of: self.of,
        }))
    }
}

impl KindModel {
    /// A newcomer's blank is not known, and so is not the blanks' kind.
    fn kind_of(&self, newcomer: Newcomer<'_>) -> Option<usize> {
        let value = Some(folded(newcomer.value(&self.names[0]))?);
        self.values.iter().position(|known| *known == value)
    }
}

impl TermModel for KindModel {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    ) {
        let kind = match subject {
            Subject::Known(node) => Some(self.of[context.position(node)].into()),
            Subject::New(newcomer) => self.kind_of(newcomer),
        };
        if let Some(kind) = kind {
            visit(Observation { name: 0, item: 0, likelihoods: self.parts.row(kind) });
        }
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        _: usize,
        _: &[u32],
        _: &[String],
    ) -> String {
        stated(&self.names[0], context.value(subject, &self.names[0]))
    }

    fn strangeness(&self, _: Context<'_>, newcomer: Newcomer<'_>, notes: &mut Vec<String>) -> f32 {
        let name = &self.names[0];
        if let Some(value) = newcomer.value(name).filter(|_| self.kind_of(newcomer).is_none()) {
            let (value, name) = (quoted(&value.to_string()), quoted(name));
            notes.push(format!("Not used, since no node of the map has it in {name}: {value}."));
        }
        0.0
    }

    fn heap_bytes(&self) -> usize {
        self.of.len()
    }
}
