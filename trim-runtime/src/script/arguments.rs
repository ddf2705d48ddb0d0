//! The command line of a built executable.

use crate::compiled::Compiled;

pub(super) const USAGE: &str = "\
Performs the commands of the file that this program was built from, or reduces the terms given.

usage: PROGRAM [--module NAME] [--max-rewrites N] [TERM | -]...

A term is reduced in the file's last module. `-` reads terms from standard input, one to a line;
so does a program whose file has no reductions and which is given no term.";

/// The term that stands for the lines of standard input.
pub(super) const STANDARD_INPUT: &str = "-";

pub(super) struct Arguments {
    /// The module in which `terms` are reduced.
    pub module: usize,
    pub max_rewrites: Option<u64>,
    pub terms: Vec<String>,
}

/// Why the program is to do nothing.
pub(super) enum Refusal {
    Help,
    /// This argument, or its value, makes no sense.
    Unusable(String),
}

impl Arguments {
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
            terms: Vec::new(),
        };
        while let Some(word) = words.next() {
            match word.as_str() {
                "--help" | "-h" => return Err(Refusal::Help),
                "--max-rewrites" => {
                    let count = words.next().and_then(|count| count.parse().ok());
                    arguments.max_rewrites = Some(count.ok_or(Refusal::Unusable(word))?);
                }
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
