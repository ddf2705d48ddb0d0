//! What direct code calls. That code matches on a program's own types, with no heap between.
//!
//! It is only ever an attempt. At anything unusual it gives up: a number that outgrows its word, a
//! term that is stuck, a limit that may have been reached, a hook that fails. The heap's engines
//! then do the reduction, and they alone say what is an error.

mod engine;
mod gapped;
pub mod hook;
mod lists;
pub mod prelude;
mod word;

use std::any::{Any, TypeId};
use std::ops::Deref;
use std::time::Instant;

use rustc_hash::FxHashMap;
use trim_code::automaton::Priority;

use super::stack::{self, Depth};
use crate::limits::{Allowance, Cancel, Limits};
use crate::reduction::job::{Job, Options};
use crate::reduction::module::Module;
use crate::strategy::Strategy;

/// The work between two looks at the clock and the cancel switch.
const SLICE: u64 = 1 << 15;
/// The memory that one unit of work is taken to need.
const BYTES_PER_UNIT: u64 = 64;
/// The most stack for recursion. The rest is for the drops of what it leaves behind.
const MAX_STACK: usize = 512 << 20;

/// The attempt is over.
pub struct GiveUp;

/// What a part of an attempt gives.
pub type Tried<T> = Result<T, GiveUp>;

/// The marker of a module that has direct code for the derived type with this id.
pub trait Rewrites<const ID: u64> {
    /// Its [`Direct`].
    const ENTRIES: &'static (dyn Any + Sync);
}

/// The direct code of one module for one type.
pub struct Direct<T> {
    /// Makes the normal form of a value.
    pub normal: fn(&mut Attempt<'_>, &T) -> Tried<T>,
    /// Turns a value into its normal form, or else leaves it after some whole rewrites. A module has
    /// none if it could give up in the middle of a rewrite.
    pub in_place: Option<InPlace<T>>,
}

type InPlace<T> = fn(&mut Attempt<'_>, &mut T) -> Tried<()>;

/// Whether direct code does what a job asks for. Reductions within a hook share the limits of the
/// one that called it, and only the heap's engines keep that account.
#[inline]
pub(super) fn suits(job: &Job<'_>) -> bool {
    let options = job.options;
    options.strategy == Strategy::Innermost
        && options.priority == Priority::Textual
        && options.tactic.is_none()
        && !options.stack_machine
        && job.observer.is_none()
        && !Allowance::is_within_hook()
}

impl<T> Direct<T> {
    /// The normal form of `value`, unless the attempt gives up.
    #[inline]
    pub(super) fn copy(&self, job: &Job<'_>, value: &T) -> Option<T> {
        attempt(job, |attempt| (self.normal)(attempt, value)).ok()
    }

    /// Rewrites `value` where it is, if that is possible. It is not under a limit on rewrites, since
    /// those of an attempt that gives up would go uncounted.
    #[inline]
    pub(super) fn change(&self, job: &Job<'_>, value: &mut T) -> Option<Tried<()>> {
        let in_place = self
            .in_place
            .filter(|_| job.options.limits.rewrites == u64::MAX)?;
        Some(attempt(job, |attempt| in_place(attempt, value)))
    }
}

#[inline]
fn attempt<R>(job: &Job<'_>, body: impl FnOnce(&mut Attempt<'_>) -> Tried<R>) -> Tried<R> {
    let limits = &job.options.limits;
    let tried = stack::run(limits.stack.min(MAX_STACK), |depth| {
        let work = limits.rewrites.min(limits.memory as u64 / BYTES_PER_UNIT);
        let slice = work.min(SLICE);
        let mut attempt = Attempt {
            fuel: slice as i64,
            depth: *depth,
            reserve: work - slice,
            has_given_up: false,
            options: job.options,
            module: job.module,
            shared: None,
        };
        attempt.check_time()?;
        let result = body(&mut attempt).and_then(|result| attempt.check().map(|()| result));
        *depth = attempt.depth;
        result
    });
    tried.unwrap_or(Err(GiveUp))
}

/// The state of one run of direct code.
///
/// It counts work, which is never less than the rewrites that another engine would count. That also
/// bounds what it can waste by copying trees, where the heap would share them.
pub struct Attempt<'a> {
    /// The work before the next look at the limits.
    fuel: i64,
    depth: Depth,
    /// The work after that.
    reserve: u64,
    has_given_up: bool,
    options: &'a Options,
    module: &'a Module,
    /// For the address of each shared value, a pointer to it and one to its normal form. The first
    /// keeps the address from being used again.
    shared: Option<Box<SharedForms>>,
}

type SharedForms = FxHashMap<(usize, TypeId), Box<dyn Any>>;

impl Attempt<'_> {
    /// Counts work, before a step that may recurse.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> Tried<()> {
        self.fuel -= work as i64;
        if self.fuel < 0 || self.depth.is_doubtful() {
            return self.refuel();
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn refuel(&mut self) -> Tried<()> {
        self.check()?;
        if self.depth.is_exhausted() {
            return Err(GiveUp);
        }
        if self.fuel < 0 {
            let left = self
                .reserve
                .checked_sub(self.fuel.unsigned_abs())
                .ok_or(GiveUp)?;
            let slice = left.min(SLICE);
            self.fuel = slice as i64;
            self.reserve = left - slice;
        }
        self.check_time()
    }

    #[inline]
    fn check_time(&self) -> Tried<()> {
        let Limits {
            cancel, deadline, ..
        } = &self.options.limits;
        let is_over = cancel.as_ref().is_some_and(Cancel::is_cancelled)
            || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_over { Err(GiveUp) } else { Ok(()) }
    }

    /// The result of a constructor's equations. If they give up, the caller builds the constructor
    /// as if none applied, so that no part of the value is lost. No more work is then allowed.
    #[inline(always)]
    pub fn settle<T>(&mut self, rewritten: Tried<Option<T>>) -> Option<T> {
        rewritten.unwrap_or_else(|GiveUp| {
            self.has_given_up = true;
            self.fuel = -1;
            None
        })
    }

    /// Fails if something that was [settled](Self::settle) has given up.
    #[inline(always)]
    pub fn check(&self) -> Tried<()> {
        if self.has_given_up {
            Err(GiveUp)
        } else {
            Ok(())
        }
    }

    /// Counts a copy of a text, and gives it back.
    #[inline(always)]
    pub fn text<'t>(&mut self, text: &'t str) -> &'t str {
        self.fuel -= (text.len() as u64 / BYTES_PER_UNIT) as i64;
        text
    }

    /// Two texts as one.
    #[inline]
    pub fn concatenate(&mut self, front: &str, back: &str) -> Tried<String> {
        let parts = [self.text(front), self.text(back)];
        self.spend(1)?;
        Ok(parts.concat())
    }

    /// The normal form of what a counted pointer with this many owners holds. It is made once.
    #[inline]
    pub fn share<P: Deref + Clone + 'static>(
        &mut self,
        pointer: &P,
        owners: usize,
        normal: impl FnOnce(&mut Self) -> Tried<P>,
    ) -> Tried<P> {
        let key = (std::ptr::from_ref(&**pointer).addr(), TypeId::of::<P>());
        if owners > 1
            && let Some(known) = self.shared.as_ref().and_then(|shared| shared.get(&key))
        {
            let [_, normal]: &[P; 2] = known.downcast_ref().expect("the key has the type");
            return Ok(normal.clone());
        }
        let normal = normal(self)?;
        if owners > 1 {
            let pair = Box::new([pointer.clone(), normal.clone()]);
            self.shared.get_or_insert_default().insert(key, pair);
        }
        Ok(normal)
    }
}
