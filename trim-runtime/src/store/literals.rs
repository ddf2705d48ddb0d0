//! Literals as terms in the heap.
//!
//! A small integer, a short string and an identifier are one word, and a float is a cell. Any other
//! number is boxed as a [`Number`], a string as its bytes, and a variable or a Rust value as its [`Literal`].

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use trim_core::literal::{Literal, SMALL_INTS};
use trim_core::signature::{OpId, Role, SortId};

use super::Store;
use crate::heap::{Heap, Ref, Val, constant_tag, tower_word};
use crate::number::{Number, NumberRef};

/// The identifiers that the signature does not list. An identifier is an index, so equal ones are
/// equal words.
#[derive(Default)]
pub(super) struct Names {
    listed: Vec<Literal>,
    keys: Vec<u64>,
    positions: FxHashMap<Literal, usize>,
}

impl Names {
    /// About the bytes that the table takes.
    pub(super) fn bytes(&self) -> usize {
        self.listed.len() * 4 * size_of::<Literal>()
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if !self.listed.is_empty() {
            self.listed.clear();
            self.keys.clear();
            self.positions.clear();
            self.positions.shrink_to(64);
        }
    }

    fn position(&mut self, name: &Literal) -> usize {
        *self.positions.entry(name.clone()).or_insert_with(|| {
            self.listed.push(name.clone());
            self.keys.push(name.name_key());
            self.listed.len() - 1
        })
    }
}

impl<'h> Heap<'h> {
    /// The value of an integer or a fraction. A small one is kept in `limb`.
    #[inline]
    pub(crate) fn exact<'a>(
        &'a self,
        term: Ref<'_, 'h>,
        limb: &'a mut u64,
    ) -> Option<NumberRef<'a>> {
        match term.as_int() {
            Some(small) => Some(NumberRef::small(small, limb)),
            None => self.boxed_number(term),
        }
    }

    /// A number as a term. What is left in `number` means nothing.
    #[inline]
    pub(crate) fn number_term(&mut self, number: &mut Number) -> Val<'h> {
        match number.as_ref().to_i128() {
            Some(integer) => self.integer_term(integer),
            None => self.box_number(number),
        }
    }

    /// The value of an integer whose magnitude fits in 127 bits.
    #[inline]
    pub(crate) fn as_i128(&self, term: Ref<'_, 'h>) -> Option<i128> {
        match term.as_int() {
            Some(small) => Some(small.into()),
            None => self.boxed_number(term)?.to_i128(),
        }
    }

    #[inline]
    pub(crate) fn integer_term(&mut self, integer: i128) -> Val<'h> {
        match i64::try_from(integer) {
            Ok(small) if SMALL_INTS.contains(&small) => Val::int(small),
            _ => self.box_i128(integer),
        }
    }

    fn assigned_number(&mut self, assign: impl FnOnce(&mut Number)) -> Val<'h> {
        self.with_calculator(|heap, calculator| {
            assign(&mut calculator.result);
            heap.number_term(&mut calculator.result)
        })
    }

    /// The order of two floats, two strings, or two integers or fractions, without a copy of either.
    #[inline]
    pub(crate) fn order_of_literals(&self, a: Ref<'_, 'h>, b: Ref<'_, 'h>) -> Option<Ordering> {
        if let Some(x) = a.as_float() {
            return Some(x.total_cmp(&b.as_float()?));
        }
        if let Some(x) = self.text(a) {
            return Some(x[..].cmp(&self.text(b)?));
        }
        let (mut a_limb, mut b_limb) = (0, 0);
        Some(
            self.exact(a, &mut a_limb)?
                .cmp(&self.exact(b, &mut b_limb)?),
        )
    }
}

impl<'h> Store<'h> {
    /// The identifier with this index.
    #[inline]
    pub(super) fn name(&self, index: usize) -> Option<&Literal> {
        let declared = &self.signature.declared.literals;
        let undeclared = || self.names.listed.get(index - declared.len());
        declared.get(index).or_else(undeclared)
    }

    /// The [key](Literal::name_key) of a term that is an identifier.
    #[inline(always)]
    pub(super) fn name_key(&self, term: Ref<'_, 'h>) -> Option<u64> {
        if term.tag() != constant_tag(OpId::ID.0) {
            return None;
        }
        let (index, declared) = (term.payload() as usize, self.signature.name_keys());
        let undeclared = || self.names.keys.get(index - declared.len());
        declared.get(index).or_else(undeclared).copied()
    }

    /// A literal as a term.
    pub fn literal(&mut self, literal: &Literal) -> Val<'h> {
        match literal {
            Literal::Int(small) => Val::int(*small),
            Literal::Big(big) => match i128::try_from(&**big) {
                Ok(integer) => self.integer_term(integer),
                Err(_) => self.assigned_number(|number| number.assign_integer(big)),
            },
            Literal::Ratio(ratio) => self.assigned_number(|number| number.assign_fraction(ratio)),
            Literal::Float(float) => self.float(*float),
            Literal::Id(_) => {
                let declared = self.signature.declared.literals.len();
                let index = self.signature.literal_index(literal);
                let known = self.names.listed.len();
                let index = index.unwrap_or_else(|| declared + self.names.position(literal));
                if self.names.listed.len() > known {
                    self.count_table_bytes(literal.weight());
                }
                Val::immediate(tower_word(constant_tag(OpId::ID.0), index as u64))
            }
            Literal::String(bytes) => self.string(bytes),
            Literal::Variable(_) | Literal::Foreign(_) => {
                self.boxed(Box::new(literal.clone()), literal.weight())
            }
        }
    }

    /// The literal at `index` of the signature's list.
    pub fn listed_literal(&mut self, index: usize) -> Val<'h> {
        self.literal(&self.signature.declared.literals[index])
    }

    /// The value of a term that is a literal. A boxed number or a string is copied.
    pub(crate) fn literal_of(&self, term: Ref<'_, 'h>) -> Option<Literal> {
        if let Some(small) = term.as_int() {
            Some(Literal::Int(small))
        } else if let Some(float) = term.as_float() {
            Some(Literal::Float(float))
        } else if let Some(number) = self.boxed_number(term) {
            Some(if number.is_integer() {
                Literal::Big(Arc::new(number.big_numerator()))
            } else {
                Literal::Ratio(Arc::new(number.to_fraction()))
            })
        } else if let Some(text) = self.text(term) {
            Some(Literal::string(&text[..]))
        } else {
            self.stored_literal(term).cloned()
        }
    }

    /// Whether a term is this literal. No number or string is copied.
    pub(crate) fn equals_literal(&self, term: Ref<'_, 'h>, literal: &Literal) -> bool {
        match (self.boxed_number(term), literal) {
            (Some(number), Literal::Big(big)) => number.equals_integer(big),
            (Some(number), Literal::Ratio(ratio)) => number.equals_fraction(ratio),
            (Some(_), _) => false,
            (None, Literal::String(bytes)) => self.text(term).is_some_and(|text| *text == **bytes),
            (None, _) if self.long_text(term).is_some() => false,
            (None, _) => self.literal_of(term).as_ref() == Some(literal),
        }
    }

    /// An identifier, a variable or a Rust value.
    fn stored_literal(&self, term: Ref<'_, 'h>) -> Option<&Literal> {
        if term.tag() == constant_tag(OpId::ID.0) {
            self.name(term.payload() as usize)
        } else {
            self.unbox(term)
        }
    }

    /// The least sort of a literal. Anything else, such as no term, has the universal sort.
    #[inline]
    pub(crate) fn literal_sort(&self, term: Ref<'_, 'h>) -> SortId {
        let sort = match term.as_int() {
            Some(0) => self.signature.role(Role::Zero),
            Some(1..) => self.signature.role(Role::Positive),
            Some(_) => self.signature.role(Role::Negative),
            None => self.other_literal_sort(term),
        };
        sort.unwrap_or(SortId::UNIVERSAL)
    }

    fn other_literal_sort(&self, term: Ref<'_, 'h>) -> Option<SortId> {
        self.signature.role(match self.boxed_number(term) {
            Some(number) if !number.is_integer() && number.is_negative() => Role::Fraction,
            Some(number) if !number.is_integer() => Role::PositiveFraction,
            Some(number) if number.is_negative() => Role::Negative,
            Some(_) => Role::Positive,
            None if term.as_float().is_some_and(f64::is_finite) => Role::Float,
            None if term.as_float().is_some() => Role::Infinite,
            None if term
                .as_short_string()
                .is_some_and(|short| short.length() == 1) =>
            {
                Role::Char
            }
            None if self.text(term).is_some() => Role::String,
            None => return self.signature.literal_sort(self.stored_literal(term)?),
        })
    }
}
