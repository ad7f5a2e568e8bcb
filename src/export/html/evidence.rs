//! What the fit used, and how much each thing counted.

use std::io::{self, Write};

use netland_engine::map::wording::{figure, grouped, isolated, percent, shorten};
use netland_engine::model::Contribution;

use crate::export::markup::Escaped;

const MOST_LISTED: usize = 20;

pub fn write(evidence: &[Contribution], out: &mut dyn Write) -> io::Result<()> {
    if evidence.is_empty() {
        return Ok(());
    }
    let mut ranked: Vec<&Contribution> = evidence.iter().collect();
    ranked.sort_by(|a, b| b.share.total_cmp(&a.share));
    let choice = match ranked.len() {
        ..=MOST_LISTED => String::new(),
        all => format!(" These are the {MOST_LISTED} of {} that counted most.", grouped(all)),
    };
    writeln!(
        out,
        r#"<h2>What counted</h2>
<p class="aside">The share is each thing's part of all that tells the landmarks apart. A weight below 1 means that it repeats itself or other evidence, and 0 left it out.{choice}</p>
<div class="scroll"><table class="listing"><thead><tr><th>Evidence</th><th class="number">Share</th><th class="number">Weight</th><th></th></tr></thead><tbody>"#
    )?;
    for Contribution { name, weight, share, summary, .. } in ranked.into_iter().take(MOST_LISTED) {
        writeln!(
            out,
            r#"<tr><td>{}</td><td class="number">{}</td><td class="number">{}</td><td>{}</td></tr>"#,
            Escaped(isolated(&shorten(name, 40))),
            percent(*share),
            figure(*weight),
            Escaped(summary)
        )?;
    }
    writeln!(out, "</tbody></table></div>")
}
