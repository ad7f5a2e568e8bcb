//! What a reader needs to judge the map, and to make it again.

use std::io::{self, Write};

use netland_engine::map::MappedNetwork;
use netland_engine::map::answers::suspects;
use netland_engine::map::wording::{counted, isolated, percent};

use crate::export::Provenance;
use crate::export::markup::Escaped;

const LISTED_SUSPECTS: usize = 10;

pub fn write(
    mapped: &MappedNetwork<'_>,
    provenance: &Provenance<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let links = if mapped.fits_counts() {
        "The weight from u to v is a Poisson count with mean ρ"
    } else {
        "A link from u to v exists with probability 1 − exp(−ρ)"
    };
    writeln!(
        out,
        r#"<h2>Methods</h2>
<p>The model is that of Wang, Chang and Sundaram, <cite>Network Cartography: Seeing the Forest and the Trees</cite>.
Each node v has a non-negative strength in each role, x<sub>v</sub>. {links}, where ρ = x<sub>u</sub><sup>T</sup>Rx<sub>v</sub> + ε,
and each attribute is a logistic function of x<sub>v</sub>. A node's landmark is the role that explains the largest share of its expected links.</p>
<table class="methods">"#
    )?;
    for (heading, text) in rows(mapped, provenance)? {
        writeln!(out, "<tr><th>{heading}</th><td>{}</td></tr>", Escaped(text))?;
    }
    writeln!(out, "</table>")
}

fn rows(
    mapped: &MappedNetwork<'_>,
    provenance: &Provenance<'_>,
) -> io::Result<Vec<(&'static str, String)>> {
    let (fitted, report) = (mapped.fitted, &mapped.fitted.report);
    let params = serde_json::to_value(&fitted.params)?;
    let settings = params.as_object().into_iter().flatten().filter(|(name, _)| *name != "seed");
    let settings = settings.map(|(name, value)| isolated(&format!("{name} = {value}")));
    let settings: Vec<String> = settings.chain([format!("c = {}", provenance.strength)]).collect();
    let columns: Vec<String> = fitted.encoding.columns.iter().map(|c| isolated(&c.name)).collect();
    let nats =
        |figure: Option<f64>| figure.map_or("undefined".into(), |nats| format!("{nats:.3} nats"));
    let mut rows = vec![
        ("Version", format!("netland {}", report.version)),
        ("Data hash", provenance.content_hash.to_owned()),
        ("Settings", settings.join(", ")),
        ("Seed", fitted.params.seed.to_string()),
        ("Fitted columns", if columns.is_empty() { "none".into() } else { columns.join(", ") }),
        (
            "Log-likelihood",
            format!(
                "{:.1} for links and {:.1} for attributes; the fit {}",
                report.link_log_likelihood,
                report.attribute_log_likelihood,
                if report.converged { "converged" } else { "stopped before it converged" }
            ),
        ),
        ("Attribute entropy", nats(mapped.summary.attribute_entropy)),
        ("Link divergence", nats(mapped.summary.link_divergence)),
    ];
    rows.extend(report.selection.iter().map(|choice| ("Choice of K", choice.summary.clone())));
    rows.extend(fitted.steering.iter().map(|steering| {
        let (pins, suspects) = (counted(steering.pin_count(), "node"), steering.suspects.len());
        ("Pins", format!("The analyst placed {pins}, and the rest of the data doubts {suspects} of those places."))
    }));
    let doubts = suspects(mapped, 0..LISTED_SUSPECTS).items.into_iter().map(|suspect| {
        let likelier = &mapped.view.landmarks[suspect.likelier].name;
        let [node, likelier] = [&suspect.node.label, likelier].map(|text| isolated(text));
        format!("{node} is likelier in “{likelier}” ({:.0}%).", 100.0 * suspect.confidence)
    });
    rows.extend(doubts.map(|doubt| ("Doubtful pin", doubt)));
    rows.extend(fitted.steering.iter().flat_map(|steering| steering.accuracy()).map(|own| {
        let text = format!(
            "“{}”: a recall of {} and a precision of {}, on its {}.",
            isolated(&mapped.view.landmarks[own.landmark].name),
            percent(own.recall),
            own.precision.map_or("none".into(), percent),
            counted(own.pins as usize, "pin")
        );
        ("Pins left out in turn", text)
    }));
    rows.extend(report.zoom.map(|zoom| {
        let text = format!(
            "This map splits a landmark of a coarser one, whose settings these are. That gained {:.1} nats, and {} of the {} other nodes changed landmark.",
            zoom.gain, zoom.outsiders_moved, zoom.outsiders
        );
        ("Zoom", text)
    }));
    rows.extend(report.notes.iter().map(|note| ("Note", note.clone())));
    Ok(rows)
}
