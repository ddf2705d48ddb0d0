//! Tests of Maude's notation for terms.

mod printing;
mod reading;
