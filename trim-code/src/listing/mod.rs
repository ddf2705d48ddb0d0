//! `.trm` listings: a signature, one declaration to a line, and then instructions as the paper
//! prints them.
//!
//! `docs/formats.md` has the grammar.

mod read;
mod words;
mod write;

use std::ops::Range;

use trim_core::signature::Declarations;

use crate::instruction::Program;
use read::Reader;
pub use words::ListingError;
use words::Words;
pub use write::write_listing;

/// The version that OBJ3 modules are written in, so that earlier releases can read them.
const FIRST_FORMAT: usize = 1;
/// The latest version, which adds what Maude modules need.
const FORMAT: usize = 2;
/// The name of [`Label::BEGIN`](crate::instruction::Label::BEGIN).
const BEGIN: &str = "BEGINMOD";

/// One module of a listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    /// The signature.
    pub declarations: Declarations,
    /// The code.
    pub program: Program,
    /// The byte ranges of the terms of its `reduce` lines.
    pub reductions: Vec<Range<usize>>,
}

/// Reads and checks every module of a listing.
pub fn read_listings(text: &str) -> Result<Vec<Listing>, ListingError> {
    let mut words = Words::new(text);
    let mut listings = vec![Reader::new(&mut words).module()?];
    while words.peek()?.is_some() {
        listings.push(Reader::new(&mut words).module()?);
    }
    Ok(listings)
}
