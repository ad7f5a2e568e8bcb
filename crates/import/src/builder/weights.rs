//! The weight of a link, from a cell or from among its attributes.

use super::{Builder, Mark};
use crate::choices::DecimalMark;
use crate::columns::{is_number, parse_number};
use crate::error::{Fault, Result, quote};
use crate::options::NONE;
use crate::report::listing;
use crate::spelling::{among, clean, is_missing};

const WEIGHTS: [&str; 3] = ["weight", "edge weight", "edge_weight"];
/// Attributes of a link that hold numbers and are no weights.
const STRUCTURE: &str = "source target from to src dst start end id key suid networkx_key directed";

impl Builder<'_> {
    /// A blank or missing weight is 1.
    #[inline]
    pub fn parse_weight(&mut self, text: &str, mark: DecimalMark) -> Result<f64> {
        let text = clean(text);
        match parse_number(text, mark) {
            Some(weight) => Ok(weight),
            None if text.is_empty() || is_missing(text) => {
                self.links.blank_weights += 1;
                Ok(1.0)
            }
            None => Err(Fault::unreadable(format!(
                "the weight {} is not a number. Correct it, or set `weight` to another column or \
                to `none`",
                quote(text)
            ))),
        }
    }

    /// For a format that has decimal points.
    pub fn parse_plain_weight(&mut self, text: &str) -> Result<f64> {
        self.parse_weight(text, self.options.decimal.unwrap_or(DecimalMark::Point))
    }

    /// The weight among a link's named attributes.
    pub fn weight_among<'v>(
        &mut self,
        attributes: impl Iterator<Item = (&'v str, &'v str)> + Clone,
    ) -> Result<f64> {
        let named =
            |wanted: &str| attributes.clone().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        let found = match self.options.weight.as_deref() {
            Some(NONE) => None,
            Some(wanted) => named(wanted),
            // D3 calls it `value` and VOSviewer `strength`, which may as well be words.
            None => WEIGHTS.into_iter().find_map(named).or_else(|| {
                ["value", "strength"].into_iter().filter_map(named).find(|it| is_number(it.1))
            }),
        };
        let Some((name, text)) = found else {
            let is_first = !std::mem::replace(&mut self.has_unweighted_link, true);
            if is_first && self.options.weight.is_none() {
                self.suggest_weights(attributes);
            }
            return Ok(1.0);
        };
        self.report.weight.get_or_insert_with(|| name.to_owned());
        self.parse_plain_weight(text)
    }

    fn suggest_weights<'v>(&mut self, attributes: impl Iterator<Item = (&'v str, &'v str)>) {
        let ends = [&self.report.source, &self.report.target];
        let may_be_weight = |(name, value): &(&str, &str)| {
            is_number(value)
                && Mark::named(name).is_none()
                && !among(&name.to_lowercase(), STRUCTURE)
                && ends.iter().all(|end| end.as_deref() != Some(name))
        };
        let names = listing(attributes.filter(may_be_weight).map(|(name, _)| name));
        if !names.is_empty() {
            self.report.guess(format!("Read no weights from the numbers under {names}"), "weight");
        }
    }

    /// The weight in a format that gives it a place and no name.
    pub fn weight_in_place(&mut self, text: Option<&str>) -> Result<f64> {
        let name = self.options.weight.as_deref().filter(|&name| name == NONE).unwrap_or("weight");
        self.weight_among(text.map(|text| (name, text)).into_iter())
    }
}
