//! The bytes in which an executable carries its commands.
//!
//! The build that writes them also compiles their reader, so the format has no version.

use std::num::{NonZeroU32, NonZeroUsize};

use trim_code::automaton::Priority;
use trim_core::term::{ByteReader, ByteWriter, Node, PrintStyle};

use super::requests;
use crate::reduction::commands;
use crate::reduction::job::Options;
use crate::reduction::report::Details;
use crate::strategy::Strategy;

const PRINT: u64 = 0;
const REDUCE: u64 = 1;
const CLEAR_MEMO: u64 = 2;
const EXPLORE: u64 = 3;

/// A `red` or `test reduction` command.
pub struct Reduction<'a> {
    /// An index into the executable's modules.
    pub module: usize,
    /// The term.
    pub term: &'a Node,
    /// The result that a test expects.
    pub expected: Option<&'a Node>,
    /// `FILE:LINE:COLUMN`, for errors.
    pub place: &'a str,
    /// The strategy, the priority and the limits on rewrites, memory and stack.
    pub options: &'a Options,
    /// What to print.
    pub details: Details,
}

/// Commands, as an executable carries them.
#[derive(Default)]
pub struct Script(ByteWriter);

impl Script {
    /// Adds output that is known in advance.
    pub fn print(&mut self, text: &str) {
        self.0.number(PRINT);
        self.0.bytes(text.as_bytes());
    }

    /// Adds the emptying of the `memo` tables.
    pub fn clear_memo(&mut self) {
        self.0.number(CLEAR_MEMO);
    }

    /// Adds a reduction.
    pub fn reduce(&mut self, reduction: &Reduction<'_>) {
        self.0.number(REDUCE);
        self.0.number(reduction.module as u64);
        self.options(reduction.options);
        self.details(reduction.details);
        self.0.bytes(reduction.place.as_bytes());
        self.0.bytes(&ByteWriter::term(reduction.term));
        self.flag(reduction.expected.is_some());
        if let Some(expected) = reduction.expected {
            self.0.bytes(&ByteWriter::term(expected));
        }
    }

    /// Adds a command that uses rules. Its module is an index into the executable's.
    pub fn explore(
        &mut self,
        request: &commands::Request<usize>,
        place: &str,
        options: &Options,
        details: Details,
    ) {
        self.0.number(EXPLORE);
        self.0.bytes(&requests::write(request));
        self.options(options);
        self.details(details);
        self.0.bytes(place.as_bytes());
    }

    /// The data for [`main`](super::main).
    pub fn into_bytes(self) -> Vec<u8> {
        self.0.0
    }

    fn flag(&mut self, flag: bool) {
        self.0.number(flag.into());
    }

    fn options(&mut self, options: &Options) {
        self.0.bytes(options.strategy.name().as_bytes());
        self.flag(options.priority == Priority::MostSpecific);
        self.0.number(options.limits.rewrites);
        self.0.number(options.limits.memory as u64);
        self.0.number(options.limits.stack as u64);
        self.flag(options.stack_machine);
        self.0.number(options.limits.states);
        self.0
            .number(options.threads.map_or(0, NonZeroUsize::get) as u64);
    }

    fn details(&mut self, details: Details) {
        let Details {
            trace,
            profile,
            why,
            no_stats,
            no_echo,
            mut style,
        } = details;
        for flag in [trace, profile, why, no_stats, no_echo] {
            self.flag(flag);
        }
        for switch in style.switches() {
            self.flag(*switch);
        }
        for hash in style.concealed.0 {
            self.0.number(hash.map_or(0, NonZeroU32::get).into());
        }
    }
}

/// How to perform a reduction, and how to report it.
pub(super) struct Request<'a> {
    pub module: usize,
    pub options: Options,
    pub details: Details,
    pub place: &'a str,
}

/// A command that has been read back. Its terms are still bytes.
pub(super) enum Command<'a> {
    Print(&'a [u8]),
    ClearMemo,
    Explore {
        request: &'a [u8],
        options: Options,
        details: Details,
        place: &'a str,
    },
    Reduce {
        request: Request<'a>,
        term: &'a [u8],
        expected: Option<&'a [u8]>,
    },
}

/// Reads what a [`Script`] wrote. Each method gives `None` if the bytes are damaged.
pub(super) struct ScriptReader<'a>(ByteReader<'a>);

impl<'a> ScriptReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(ByteReader(bytes))
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.0.0.is_empty()
    }

    pub(super) fn command(&mut self) -> Option<Command<'a>> {
        match self.0.number()? {
            PRINT => Some(Command::Print(self.0.bytes()?)),
            CLEAR_MEMO => Some(Command::ClearMemo),
            EXPLORE => Some(Command::Explore {
                request: self.0.bytes()?,
                options: self.options()?,
                details: self.details()?,
                place: self.0.text()?,
            }),
            REDUCE => Some(Command::Reduce {
                request: Request {
                    module: self.0.number()? as usize,
                    options: self.options()?,
                    details: self.details()?,
                    place: self.0.text()?,
                },
                term: self.0.bytes()?,
                expected: if self.flag()? {
                    Some(self.0.bytes()?)
                } else {
                    None
                },
            }),
            _ => None,
        }
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.0.number()? != 0)
    }

    fn options(&mut self) -> Option<Options> {
        let strategy: Strategy = self.0.text()?.parse().ok()?;
        let priority = if self.flag()? {
            Priority::MostSpecific
        } else {
            Priority::Textual
        };
        let mut options = Options {
            strategy,
            priority,
            ..Options::default()
        };
        options.limits.rewrites = self.0.number()?;
        options.limits.memory = self.0.number()? as usize;
        options.limits.stack = self.0.number()? as usize;
        options.stack_machine = self.flag()?;
        options.limits.states = self.0.number()?;
        options.threads = NonZeroUsize::new(self.0.number()? as usize);
        Some(options)
    }

    fn details(&mut self) -> Option<Details> {
        Some(Details {
            trace: self.flag()?,
            profile: self.flag()?,
            why: self.flag()?,
            no_stats: self.flag()?,
            no_echo: self.flag()?,
            style: self.style()?,
        })
    }

    fn style(&mut self) -> Option<PrintStyle> {
        let mut style = PrintStyle::default();
        for switch in style.switches() {
            *switch = self.flag()?;
        }
        for hash in &mut style.concealed.0 {
            *hash = NonZeroU32::new(self.0.number()? as u32);
        }
        Some(style)
    }
}
