//! Modules that are given as `.trm` listings.

use std::ops::Range;
use std::rc::Rc;

use trim_code::listing::read_listings;
use trim_core::lexer::{Token, next_token};
use trim_core::signature::Signature;

use super::{Event, Session};
use crate::diagnostic::Diagnostic;
use crate::modules::Module;
use crate::source::{FileId, Span};
use crate::syntax::Phrase;
use crate::unit::Unit;

fn span_of(file: FileId, bytes: Range<usize>) -> Span {
    let range = Token {
        start: bytes.start as u32,
        end: bytes.end as u32,
    };
    Span { file, range }
}

impl Session {
    /// Reads a `.trm` listing. Returns its modules; its reductions and mistakes become events.
    pub fn read_listing(&mut self, file: FileId) -> Vec<Rc<Unit>> {
        let text = self.database.sources.file(file).text.clone();
        let listings = match read_listings(&text) {
            Ok(listings) => listings,
            Err(error) => {
                let guilty = next_token(&text, error.offset);
                let end = guilty.map_or(error.offset, |token| token.end as usize);
                let error = Diagnostic::error(span_of(file, error.offset..end), error.message);
                self.events.push_back(Event::Diagnostic(error));
                return Vec::new();
            }
        };
        let mut units = Vec::new();
        for listing in listings {
            let mut signature = Signature::new(listing.declarations);
            if self.choices.obj3_strategies {
                signature = signature.with_obj3_strategies();
            }
            let unit = Rc::new(Unit::of_program(signature, listing.program));
            for term in listing.reductions {
                self.reduce_listed(&unit, span_of(file, term));
            }
            units.push(unit);
        }
        units
    }

    fn reduce_listed(&mut self, unit: &Rc<Unit>, span: Span) {
        let mut tokens = unit
            .signature()
            .tokens(self.database.sources.text(span))
            .collect::<Vec<_>>();
        for token in &mut tokens {
            token.start += span.range.start;
            token.end += span.range.start;
        }
        let phrase = Phrase { tokens, span };
        match self.parse(&Module::empty("", span), unit.signature(), &phrase, |_| {
            true
        }) {
            Ok(parsed) => {
                let reduction = self.reduction(unit, &parsed.term, span);
                self.events.push_back(Event::Reduce(Box::new(reduction)));
            }
            Err(mistake) => self
                .events
                .extend(mistake.map(|error| Event::Diagnostic(*error))),
        }
    }
}
