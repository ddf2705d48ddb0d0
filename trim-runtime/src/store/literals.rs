//! Literals as terms in the heap.

use rustc_hash::FxHashMap;

use super::Store;
use crate::heap::{Val, constant_tag, tower_word};
use trim_core::literal::Literal;
use trim_core::signature::OpId;

/// The identifiers that the signature does not list. An identifier is an index, so equal ones are equal words.
#[derive(Default)]
pub(super) struct Names {
    listed: Vec<Literal>,
    index: FxHashMap<Literal, usize>,
}

impl<'h> Store<'h> {
    #[inline]
    pub(super) fn name(&self, index: usize) -> Option<&Literal> {
        let declared = &self.signature.declared.literals;
        declared
            .get(index)
            .or_else(|| self.names.listed.get(index - declared.len()))
    }

    /// A literal as a term.
    pub fn literal(&mut self, literal: &Literal) -> Val<'h> {
        match literal {
            Literal::Int(small) => Val::int(*small),
            Literal::Float(float) => self.float(*float),
            Literal::Id(_) => {
                let index = self.signature.literal_index(literal).unwrap_or_else(|| {
                    let Names { listed, index } = &mut self.names;
                    let position = *index.entry(literal.clone()).or_insert_with(|| {
                        listed.push(literal.clone());
                        listed.len() - 1
                    });
                    self.signature.declared.literals.len() + position
                });
                Val::immediate(tower_word(constant_tag(OpId::ID.0), index as u64))
            }
            other => self.boxed(other.clone()),
        }
    }

    /// The literal at `index` of the signature's list.
    pub fn listed_literal(&mut self, index: usize) -> Val<'h> {
        self.literal(&self.signature.declared.literals[index])
    }
}
