//! Literals as terms in the heap.

use rustc_hash::FxHashMap;

use super::Store;
use crate::heap::{Ref, Val, constant_tag, tower_word};
use trim_core::literal::Literal;
use trim_core::signature::{OpId, Role, SortId};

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
            other => self.boxed(Box::new(other.clone()), other.weight()),
        }
    }

    /// The literal at `index` of the signature's list.
    pub fn listed_literal(&mut self, index: usize) -> Val<'h> {
        self.literal(&self.signature.declared.literals[index])
    }

    /// The value of a term that is a literal.
    pub(crate) fn literal_of(&self, term: Ref<'_, 'h>) -> Option<Literal> {
        if let Some(small) = term.as_int() {
            Some(Literal::Int(small))
        } else if term.tag() == constant_tag(OpId::ID.0) {
            self.name(term.payload() as usize).cloned()
        } else {
            term.as_float()
                .map(Literal::Float)
                .or_else(|| self.unbox(term).cloned())
        }
    }

    /// The least sort of a term that is a literal.
    #[inline]
    pub(crate) fn literal_sort(&self, term: Ref<'_, 'h>) -> SortId {
        let signature = self.signature;
        let literal_sort = |literal: Option<&Literal>| signature.literal_sort(literal?);
        let sort = match term.as_int() {
            Some(0) => signature.role(Role::Zero),
            Some(1..) => signature.role(Role::Positive),
            Some(_) => signature.role(Role::Negative),
            None if term.op() == OpId::FLOAT => signature.role(Role::Float),
            None if term.op() == OpId::ID => literal_sort(self.name(term.payload() as usize)),
            None => literal_sort(self.unbox(term)),
        };
        sort.unwrap_or_default()
    }
}
