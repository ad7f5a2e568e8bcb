//! A flag for each of the importer's options.

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, FromArgMatches};
use netland_import::{ImportError, ImportOptions, OPTIONS, OptionKind, OptionSpec};

pub struct ImportFlags(pub ImportOptions);

/// The message, and below it the flags of each way to read the file.
pub fn explain(error: ImportError) -> String {
    let ImportError::Ambiguous(message, asked) = &error else { return error.to_string() };
    let as_flag = |(name, value): (&String, &String)| {
        let is_plain = value.chars().all(|it| it.is_alphanumeric() || "_-.,".contains(it));
        let value =
            if is_plain { value.clone() } else { format!("'{}'", value.replace('\'', r"'\''")) };
        format!("--{}={}", name.replace('_', "-"), value.replace(char::is_control, " "))
    };
    asked.readings.iter().fold(message.clone(), |text, reading| {
        let flags: Vec<_> = reading.options.iter().map(as_flag).collect();
        format!("{text}\n  {}\n      {}", flags.join(" "), reading.summary)
    })
}

fn flag(spec: &OptionSpec) -> Arg {
    // clap keeps names for the life of the process.
    let long: &str = spec.name.replace('_', "-").leak();
    let flag = Arg::new(spec.name).long(long).help(spec.help);
    let flag = flag.help_heading("Reading (what is left out is guessed)");
    match spec.kind {
        OptionKind::Flag => flag
            .value_name("BOOL")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        OptionKind::Number => flag.value_name("NUMBER").allow_negative_numbers(true),
        OptionKind::Count => flag.value_name("COUNT"),
        OptionKind::Text => flag.value_name("TEXT").allow_negative_numbers(true),
        OptionKind::Choice(names) => {
            flag.value_name("NAME").value_parser(PossibleValuesParser::new(names))
        }
    }
}

impl clap::Args for ImportFlags {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ImportFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(ImportOptions::default());
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for OptionSpec { name, .. } in OPTIONS {
            if let Some(value) = matches.get_one::<String>(name) {
                let refused = |error| clap::Error::raw(ErrorKind::ValueValidation, error);
                self.0.set(name, value).map_err(refused)?;
            }
        }
        Ok(())
    }
}
