//! Maude's modules, and their algebra.
//!
//! Everything here goes by names. Declarations of one name are one sort, and operators of one name
//! on the same kinds are one operator, whichever modules declare them. A renaming or an instance
//! is a copy of the flat module with other names, and what keeps its name keeps its key.

mod catalog;
mod copies;
mod declare;
mod evaluate;
mod identities;
mod instance;
mod lookup;
mod morphism;
mod objects;
mod operators;
mod prelude;
mod query;
mod renaming;
mod scope;
mod sorts;
mod splitting;
mod statement;
mod statements;
mod terms;
mod view_check;
mod views;

pub(super) use catalog::Catalog;
pub(crate) use operators::Marks;
pub(crate) use prelude::library;
pub(crate) use query::Query;
pub(super) use scope::scope;
pub(crate) use statement::{Clause, Relation, SharedStatement, StatementDecl};
