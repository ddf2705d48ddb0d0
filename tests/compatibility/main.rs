//! A user's program from release 0.1.0, which passed then and must pass unchanged ever after. It
//! names every public item of that release. `stored.jsonl` holds terms that the release wrote.
//!
//! Add to these files only what that release also passes, and change nothing.

mod generated;
mod reducing;
mod storing;
