//! `normalize`: from a value to its normal form, by direct code or through the heap.

use std::any::Any;
use std::cell::RefCell;

use trim_core::error::Error;

use super::direct::{self, Direct};
use super::writer::Writer;
use super::{Derived, DerivedType, Normalize, imported, reader, stack};
use crate::reduction::job::{Job, Subject};
use crate::reduction::reducer::Reducer;
use crate::strategy::Step;

impl Reducer {
    /// The normal form of a value whose type has `#[derive(Sort)]` and is imported by the module.
    /// Pass a reference, or the value itself to have its boxes used again.
    ///
    /// It fails with [`ErrorKind::Conversion`](crate::ErrorKind::Conversion) if the result is no
    /// value of the type.
    pub fn normalize<T: Normalize>(&self, value: T) -> Result<T::Value, Error> {
        normalize(Job::new(self.module(), &self.starting_options()), value)
    }

    /// [`normalize`](Self::normalize) step by step, with a call of `observer` for each rewrite.
    pub fn normalize_traced<T: Normalize>(
        &self,
        value: T,
        mut observer: impl FnMut(&Step),
    ) -> Result<T::Value, Error> {
        let options = self.starting_options();
        let mut job = Job::new(self.module(), &options);
        job.observer = Some(&mut observer);
        normalize(job, value)
    }
}

#[inline]
pub(crate) fn normalize<T: Normalize>(job: Job<'_>, value: T) -> Result<T::Value, Error> {
    let derived = imported::<T::Value>(&job.module.home)?;
    let direct = derived.direct.filter(|_| direct::suits(&job));
    let direct = direct.map(|direct| {
        (direct as &dyn Any)
            .downcast_ref()
            .expect("the id tells the type")
    });
    match value.into_value() {
        Ok(owned) => consume(job, derived, direct, owned),
        Err(borrowed) => copy(job, derived, direct, borrowed.value()),
    }
}

#[inline]
fn copy<T: Derived>(
    job: Job<'_>,
    derived: &'static DerivedType,
    direct: Option<&Direct<T>>,
    value: &T,
) -> Result<T, Error> {
    match direct.and_then(|direct| direct.copy(&job, value)) {
        Some(normal) => Ok(normal),
        None => through_heap(job, derived, value),
    }
}

#[inline]
fn consume<T: Derived>(
    job: Job<'_>,
    derived: &'static DerivedType,
    direct: Option<&Direct<T>>,
    mut value: T,
) -> Result<T, Error> {
    let result = match direct.and_then(|direct| direct.change(&job, &mut value)) {
        Some(Ok(())) => return Ok(value),
        // What has been done so far is how the reduction begins on any engine.
        Some(Err(direct::GiveUp)) => through_heap(job, derived, &value),
        None => copy(job, derived, direct, &value),
    };
    stack::discard(value)?;
    result
}

#[inline(never)]
fn through_heap<T: Derived>(
    job: Job<'_>,
    derived: &'static DerivedType,
    value: &T,
) -> Result<T, Error> {
    let signature = &*job.module.home;
    let writer = RefCell::new(Writer::new(signature, value, derived));
    let subject = Subject::Pieces {
        next: &|| writer.borrow_mut().next(),
        is_eager: derived.is_eager,
    };
    job.run(subject, |machine, outcome| {
        let admit = |bytes| machine.admit_copy(bytes);
        reader::read(signature, machine.see(outcome.term.r()), &admit)
    })?
}
