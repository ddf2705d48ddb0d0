//! A module that is ready to run: its signature, its TRIM code, and perhaps native code and Rust hooks.

use std::sync::OnceLock;

use crate::heap::on_side_stack;
use crate::machine::Entry;
use crate::stack_machine::Executable;
use trim_code::book::RuleBook;
use trim_code::instruction::Program;
use trim_code::lift::lift;
use trim_code::listing::read_listings;
use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::signature::Signature;
use trim_core::term::{Home, Term};

/// The Rust function behind an operator, given its result sort. It returns no term to decline.
pub type Hook = fn(&Signature, u16, &[Term]) -> crate::compiled::HookOutcome;

/// Everything needed to reduce terms of one module. What only some engines need is made on first use.
pub struct Module {
    /// The signature.
    pub home: Home,
    /// Where the program is read from, if it was not given.
    listing: &'static str,
    program: OnceLock<Program>,
    executable: OnceLock<Executable>,
    book: OnceLock<Result<RuleBook, String>>,
    obj3: OnceLock<Signature>,
    /// For each operator, its native code; empty if the module has none.
    pub(crate) entries: Vec<Option<Entry>>,
    pub(crate) hooks: &'static [Hook],
}

impl Module {
    fn empty(home: Home) -> Self {
        let (program, executable, book, obj3) = Default::default();
        Self {
            home,
            listing: "",
            program,
            executable,
            book,
            obj3,
            entries: Vec::new(),
            hooks: &[],
        }
    }

    /// A module for the stack machine.
    pub fn new(home: Home, program: Program) -> Self {
        Self {
            program: program.into(),
            ..Self::empty(home)
        }
    }

    /// A module whose rules, grouped by operator, are only matched and never run.
    pub fn of_rules(home: Home, rules: Vec<Rule>) -> Self {
        let mut book = RuleBook::new(home.clone(), rules);
        book.exhaustive = true;
        Self {
            book: Ok(book).into(),
            ..Self::empty(home)
        }
    }

    pub(crate) fn compiled(
        home: Home,
        listing: &'static str,
        natives: &[(u16, Entry)],
        hooks: &'static [Hook],
    ) -> Self {
        let mut entries = vec![None; home.declared.operators.len()];
        natives
            .iter()
            .for_each(|&(op, entry)| entries[usize::from(op)] = Some(entry));
        Self {
            listing,
            entries,
            hooks,
            ..Self::empty(home)
        }
    }

    /// The TRIM code.
    pub fn program(&self) -> &Program {
        let read = || {
            read_listings(self.listing)
                .ok()?
                .pop()
                .map(|listing| listing.program)
        };
        self.program
            .get_or_init(|| on_side_stack(read).unwrap_or_default())
    }

    pub(crate) fn executable(&self) -> &Executable {
        self.executable
            .get_or_init(|| Executable::new(&self.home, self.program()))
    }

    #[inline]
    pub(crate) fn book(&self) -> Result<&RuleBook, Error> {
        let lifted = || {
            lift(&self.home, self.program()).map(|rules| RuleBook::new(self.home.clone(), rules))
        };
        let book = self
            .book
            .get_or_init(|| on_side_stack(lifted).map_err(|error| error.to_string()));
        book.as_ref().map_err(Error::invalid)
    }

    pub(crate) fn obj3_signature(&self) -> &Signature {
        self.obj3.get_or_init(|| self.home.with_obj3_strategies())
    }
}
