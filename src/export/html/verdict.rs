//! Whether the map can be trusted, which a reader must learn before reading it.

use std::io::{self, Write};

use netland_engine::model::{FitReport, Trust, Verdict};

use crate::export::markup::Escaped;

const UNCHECKED: &str = "This map has not been checked. Its landmarks may not come back in another \
    fit. To find out, run the check under Trust in the explorer, or add --trust to netland map.";

pub fn write(report: &FitReport, trust: Option<&Trust>, out: &mut dyn Write) -> io::Result<()> {
    let class = match trust.map(|trust| trust.verdict) {
        Some(Verdict::Trustworthy) => "good",
        Some(Verdict::Mixed) => "mixed",
        Some(Verdict::Untrustworthy) => "bad",
        None => "unchecked",
    };
    let summary = trust.map_or(UNCHECKED, |trust| &trust.summary);
    writeln!(out, r#"<p class="verdict {class}">{}</p>"#, Escaped(summary))?;
    match report.selection.as_ref().filter(|choice| !choice.structure_found) {
        Some(choice) => writeln!(out, r#"<p class="verdict bad">{}</p>"#, Escaped(&choice.summary)),
        None => Ok(()),
    }
}
