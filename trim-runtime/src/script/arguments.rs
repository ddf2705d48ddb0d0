//! The command line of a built executable.

use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::compiled::Compiled;
use crate::reduction::job::Options;

pub(super) const USAGE: &str = "\
Performs the commands of the file that this program was built from, or reduces the terms given.

usage: PROGRAM [--module NAME] [--max-rewrites N] [--max-states N] [--threads N] [TERM | -]...

A term is reduced in the file's last module. `-` reads terms from standard input, one to a line;
so does a program whose file has no reductions and which is given no term.";

/// The term that stands for the lines of standard input.
pub(super) const STANDARD_INPUT: &str = "-";

pub(super) struct Arguments {
    /// The module in which `terms` are reduced.
    pub module: usize,
    max_rewrites: Option<u64>,
    max_states: Option<u64>,
    threads: Option<NonZeroUsize>,
    pub terms: Vec<String>,
}

/// Why the program is to do nothing.
pub(super) enum Refusal {
    Help,
    /// This argument, or its value, makes no sense.
    Unusable(String),
}

fn number<T: FromStr>(flag: String, value: Option<String>) -> Result<T, Refusal> {
    let number = value.and_then(|value| value.parse().ok());
    number.ok_or(Refusal::Unusable(flag))
}

impl Arguments {
    /// Overrides the options that a command was built with.
    pub(super) fn adjust(&self, options: &mut Options) {
        let limits = &mut options.limits;
        limits.rewrites = self.max_rewrites.unwrap_or(limits.rewrites);
        limits.states = self.max_states.unwrap_or(limits.states);
        options.threads = self.threads.or(options.threads);
    }

    pub(super) fn parse(
        modules: &[&'static Compiled],
        mut words: impl Iterator<Item = String>,
    ) -> Result<Self, Refusal> {
        let module_named = |name: String| {
            modules
                .iter()
                .rposition(|known| known.module().home.name() == name)
        };
        let mut arguments = Self {
            module: modules.len().saturating_sub(1),
            max_rewrites: None,
            max_states: None,
            threads: None,
            terms: Vec::new(),
        };
        while let Some(word) = words.next() {
            match word.as_str() {
                "--help" | "-h" => return Err(Refusal::Help),
                "--max-rewrites" => arguments.max_rewrites = Some(number(word, words.next())?),
                "--max-states" => arguments.max_states = Some(number(word, words.next())?),
                "--threads" => arguments.threads = Some(number(word, words.next())?),
                "--module" => {
                    let module = words.next().and_then(module_named);
                    arguments.module = module.ok_or(Refusal::Unusable(word))?;
                }
                _ if word.starts_with("--") || modules.is_empty() => {
                    return Err(Refusal::Unusable(word));
                }
                _ => arguments.terms.push(word),
            }
        }
        Ok(arguments)
    }
}
