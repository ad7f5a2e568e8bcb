use std::process::ExitCode;

fn main() -> ExitCode {
    netland::run()
}
