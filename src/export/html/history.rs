//! The report's part on time: the alluvial figure, and the surest changes.

use std::io::{self, Write};

use netland_engine::map::MappedNetwork;
use netland_engine::map::time::{Events, explain_change};
use netland_engine::map::wording::{counted, percent};

use super::chip;
use crate::export::Caption;
use crate::export::markup::Escaped;
use crate::export::picture::{Alluvial, Lettering};

const LISTED_CHANGES: usize = 20;

pub fn write(mapped: &MappedNetwork<'_>, caption: &Caption, out: &mut dyn Write) -> io::Result<()> {
    let Some(history) = &mapped.fitted.history else { return Ok(()) };
    let events = Events::new(history, mapped.roles());
    let (lone, other) = (events.lone(history), if events.all.is_empty() { "" } else { "other " });
    let noun = format!("{other}change");
    let changes = match lone.clone().count() {
        0 => format!("No {other}node changes landmark."),
        count @ ..=LISTED_CHANGES => {
            format!("The fit found {}, listed below.", counted(count, &noun))
        }
        count => format!(
            "The fit found {}, and the {LISTED_CHANGES} surest are below.",
            counted(count, &noun)
        ),
    };
    writeln!(
        out,
        "<h2>Through time</h2>\n<p class=\"aside\">The landmarks mean the same in all {}. An absence is no change.</p>\n<figure>\n{}</figure>",
        counted(history.calendar.len(), "period"),
        Alluvial::new(&mapped.view, history).to_svg(caption, Lettering::ViewersFonts)
    )?;
    for index in 0..events.all.len() {
        writeln!(
            out,
            "<p>{}</p>",
            Escaped(&events.view(index, history, &mapped.view.landmarks).summary)
        )?;
    }
    writeln!(out, "<p class=\"aside\">{changes}</p>")?;
    if lone.clone().next().is_none() {
        return Ok(());
    }
    writeln!(
        out,
        "<table class=\"changed\">\n<thead><tr><th>Node</th><th>Move</th><th>Confidence</th><th>Why</th></tr></thead>"
    )?;
    for change in lone.take(LISTED_CHANGES) {
        let change = explain_change(mapped, history, change);
        let [from, to] = [change.from, change.to].map(|index| chip(&mapped.view.landmarks[index]));
        writeln!(
            out,
            "<tr><th>{}</th><td>{from} → {to}</td><td>{}</td><td>{}</td></tr>",
            Escaped(&change.label),
            percent(change.confidence.min(0.99)),
            Escaped(&change.explanation)
        )?;
    }
    writeln!(out, "</table>")
}
