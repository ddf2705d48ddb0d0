//! `.trm` listings: a signature, one declaration to a line, and then instructions as the paper prints them.
//!
//! A listing is also how a compiled module carries its signature and code. `docs/architecture.md` has the grammar.

mod declarations;
mod instructions;
mod words;
mod write;

use std::fmt;

pub use write::{operator_names, write_listing};

use crate::instruction::Program;
use declarations::Reader;
use trim_core::signature::Declarations;

/// The version that listings are written in.
const FORMAT: usize = 1;

/// One module of a listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    /// The signature.
    pub declarations: Declarations,
    /// The code.
    pub program: Program,
    /// The byte ranges of the terms of its `reduce` lines.
    pub reductions: Vec<std::ops::Range<usize>>,
}

/// What is wrong with a listing.
#[derive(Clone, Debug)]
pub struct ListingError {
    /// The byte at which it is wrong.
    pub offset: usize,
    /// The cause.
    pub message: String,
}

impl fmt::Display for ListingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} (at byte {} of the listing)",
            self.message, self.offset
        )
    }
}

/// Reads only the signature of a listing that [`write_listing`] wrote.
pub fn read_declarations(text: &str) -> Result<Declarations, ListingError> {
    let mut reader = Reader::new(words::Words::new(text));
    reader.header(false)?;
    Ok(reader.declared)
}

/// Reads and checks every module of a listing.
pub fn read_listings(text: &str) -> Result<Vec<Listing>, ListingError> {
    let (mut listings, mut words) = (Vec::new(), words::Words::new(text));
    loop {
        let mut reader = Reader::new(words);
        reader.header(true)?;
        let reductions = reader.body()?;
        listings.push(Listing {
            declarations: reader.declared,
            program: reader.program,
            reductions,
        });
        words = reader.words;
        if words.peek()?.is_none() {
            return Ok(listings);
        }
    }
}
