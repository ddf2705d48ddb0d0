//! What can be given to a reduction.

use super::{Node, Term};
use crate::error::{Error, ErrorKind};
use crate::parser::parse_text_within;
use crate::signature::{Signature, SortId};

/// Something to reduce: text, a [`Term`], a value of a generated sort type, or a reference to one
/// of them.
pub trait Input {
    /// The term in `signature`, if making it takes at most `max_bytes` of memory.
    #[doc(hidden)]
    fn to_node(&self, signature: &Signature, max_bytes: usize) -> Result<Node, Error>;
}

impl Input for str {
    fn to_node(&self, signature: &Signature, max_bytes: usize) -> Result<Node, Error> {
        parse_text_within(signature, self, SortId::UNIVERSAL, max_bytes)
    }
}

impl Input for String {
    fn to_node(&self, signature: &Signature, max_bytes: usize) -> Result<Node, Error> {
        self.as_str().to_node(signature, max_bytes)
    }
}

impl Input for Term {
    fn to_node(&self, signature: &Signature, _: usize) -> Result<Node, Error> {
        if self.belongs_to(signature) {
            return Ok(self.node.clone());
        }
        let message = format!(
            "the term `{}` belongs to module {}, not to this {}",
            self.excerpt(),
            self.module_name(),
            signature.name()
        );
        Err(Error::new(ErrorKind::WrongModule, message))
    }
}

impl<T: Input + ?Sized> Input for &T {
    fn to_node(&self, signature: &Signature, max_bytes: usize) -> Result<Node, Error> {
        (**self).to_node(signature, max_bytes)
    }
}
