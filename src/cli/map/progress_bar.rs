//! Progress on standard error, drawn only if that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use netland_engine::fit::{Progress, Stage};

const STEPS: f64 = 1000.0;

/// It is wiped when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:8} [{bar:40}] {percent:>3}%  {elapsed}");
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style.expect("the template is valid").progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear)
            .with_message("read");
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }

    pub fn show(&self, step: &'static str) {
        self.0.set_message(step);
    }
}

impl Progress for Bar {
    fn report(&self, stage: Stage, fraction: f64) {
        let position = (fraction * STEPS) as u64;
        // Reading the position is cheap, and setting the message takes a lock.
        if position != self.0.position() {
            self.0.set_position(position);
            self.show(stage.name());
        }
    }

    /// Ctrl-C ends the process, which has nothing to clean up.
    fn is_canceled(&self) -> bool {
        false
    }
}
