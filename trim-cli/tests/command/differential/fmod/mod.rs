//! Random functional modules of Maude, in which each term has one normal form.

mod base;
mod functions;
mod sorts;
mod terms;

use fastrand::Rng;

use super::family::Family;

pub(super) fn family(rng: &mut Rng, seeds: &[u64]) -> Family {
    let base = base::base(rng);
    let module = |&seed| functions::module(seed, base.is_lazy);
    let modules = seeds.iter().map(module).collect();
    Family { base, modules }
}
