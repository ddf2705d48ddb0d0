//! What a machine needs of its module, and of the engine that runs the module's lowered code.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use trim_code::book::RuleBook;
use trim_code::instruction::Program;
use trim_code::lift::lift;
use trim_code::listing::read_listings;
use trim_core::error::Error;
use trim_core::signature::OpId;
use trim_core::term::Home;

use super::{Hook, Machine};
use crate::heap::{Ref, Val, on_side_stack};

/// The native code of one operator. It takes a term of it whose strict arguments are evaluated.
pub type Entry = for<'h> fn(&mut Machine<'h>, Val<'h>) -> Val<'h>;

/// What runs a module's lowered code in place of native code.
pub(crate) trait Engine {
    fn has_code(&self, op: OpId) -> bool;
    /// Does for an operator that has code what its [`Entry`] would.
    fn reduce<'h>(&self, machine: &mut Machine<'h>, op: OpId, term: Val<'h>) -> Val<'h>;
}

/// What runs a module's TRIM code, where a machine must reduce a term and has no lowered code.
pub(crate) trait Reference: Send + Sync {
    /// The normal form of a term that may be a thunk.
    fn normalize<'h>(&self, machine: &mut Machine<'h>, term: Val<'h>) -> Val<'h>;
}

/// The model checker, given a state and a property. It runs rules, and so lies above the machine.
pub(crate) type PathFinder =
    for<'h> fn(&mut Machine<'h>, Ref<'_, 'h>, Ref<'_, 'h>) -> Option<Val<'h>>;

/// A signature, with the rules and the Rust functions of its operators.
pub struct Linked {
    /// The signature.
    pub home: Home,
    /// What tells this module from any other, even from one that had its address before.
    pub(crate) serial: u64,
    /// Where the program is read from, if it was not given.
    pub(crate) listing: &'static str,
    pub(crate) program: OnceLock<Program>,
    pub(crate) book: OnceLock<Result<RuleBook, String>>,
    /// For each operator, its native code; empty if the module has none.
    pub(crate) entries: Vec<Option<Entry>>,
    pub(crate) hooks: &'static [Hook],
    pub(crate) reference: Box<dyn Reference>,
    pub(crate) find_path: PathFinder,
}

impl Linked {
    pub(crate) fn new(home: Home, reference: Box<dyn Reference>, find_path: PathFinder) -> Self {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Self {
            home,
            serial: SERIALS.fetch_add(1, Relaxed),
            listing: "",
            program: OnceLock::new(),
            book: OnceLock::new(),
            entries: Vec::new(),
            hooks: &[],
            reference,
            find_path,
        }
    }

    /// The TRIM code. A module that is only matched has none.
    pub fn program(&self) -> &Program {
        let read = || {
            let listing = read_listings(self.listing).ok()?.pop()?;
            Some(listing.program)
        };
        self.program
            .get_or_init(|| on_side_stack(read).unwrap_or_default())
    }

    #[inline]
    pub(crate) fn book(&self) -> Result<&RuleBook, Error> {
        let lifted = || {
            let rules = lift(&self.home, self.program()).map_err(|error| error.to_string())?;
            Ok(RuleBook::new(self.home.clone(), rules))
        };
        let book = self.book.get_or_init(|| on_side_stack(lifted));
        book.as_ref().map_err(Error::invalid)
    }
}
