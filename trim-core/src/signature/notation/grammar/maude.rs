//! The productions of a Maude signature.
//!
//! Maude parses at the level of kinds, in which all ranks of an operator agree. So each production
//! has the first rank only.

use super::{Element, Grammar, Meaning, Production, Word};
use crate::signature::notation::argument_list;
use crate::signature::notation::bounds::MAUDE_CALL_BOUND;
use crate::signature::{Builtin, OpId, Operator, Signature, SortId};

impl Grammar {
    pub(super) fn maude(signature: &Signature) -> Self {
        let mut grammar = Self::with_groups();
        let [open, close, period] = ["(", ")", "."].map(|word| grammar.intern(word));
        let elements = vec![
            open,
            Element::TERM,
            close,
            period,
            Element::Word(Word::SORT),
        ];
        grammar.add(Production::new(Meaning::Qualified, elements));
        for sort in signature.order.sorts() {
            let declaration = &signature.declared.sorts[sort.index()];
            for alias in &declaration.aliases {
                grammar.sorts.entry(alias.clone()).or_insert(sort);
            }
            grammar.sorts.insert(declaration.name.clone(), sort);
        }
        for (op, operator) in signature.written_operators() {
            if operator.builtin == Some(Builtin::SortTest) {
                grammar.add_sort_test(op);
            } else {
                grammar.add_notations(signature, op, operator);
            }
        }
        grammar
    }

    /// The sort with this name, in a Maude signature.
    pub(crate) fn sort(&self, name: &str) -> Option<SortId> {
        self.sorts.get(name).copied()
    }

    /// The class of the tokens `name^2`, `name^3` and so on, if `name` is an `iter` operator's.
    pub(crate) fn iterated(&self, name: &str) -> Option<Word> {
        self.iterated.get(name).copied()
    }

    /// `t :: S` takes any term, and binds tightest.
    fn add_sort_test(&mut self, op: OpId) {
        let elements = vec![Element::TERM, self.intern("::"), Element::Word(Word::SORT)];
        self.add_at_kinds(Meaning::SortTest(op), elements, 0);
    }

    /// Adds `a + b`, `_+_(a, b)` and `f^3(a)`, as far as `operator` has them.
    fn add_notations(&mut self, signature: &Signature, op: OpId, operator: &Operator) {
        let (form, rank) = (&operator.form, &operator.ranks[0]);
        let name = form.maude_name();
        let arity = operator.arity();
        if form.is_mixfix() || arity == 0 && form.0 != [name.as_str()] {
            let tokens = form.0.iter().map(String::as_str);
            let elements = self.elements(tokens, &signature.bounds(operator, rank));
            self.add_at_kinds(Meaning::Operator(op), elements, rank.precedence);
        }
        let mut call = vec![self.intern(&name)];
        if arity > 0 {
            call.extend(self.elements(argument_list(arity), &vec![MAUDE_CALL_BOUND; arity]));
        }
        if operator.iter {
            let word = self.iterated(&name).unwrap_or_else(|| self.new_word());
            self.iterated.insert(name, word);
            let elements = [&[Element::Word(word)], &call[1..]].concat();
            self.add_at_kinds(Meaning::Iterated(op), elements, 0);
        }
        self.add(Production {
            ranks: vec![0],
            takes_more: operator.assoc,
            ..Production::new(Meaning::Operator(op), call)
        });
    }

    fn add_at_kinds(&mut self, meaning: Meaning, elements: Vec<Element>, precedence: u8) {
        self.add(Production {
            precedence,
            ranks: vec![0],
            ..Production::new(meaning, elements)
        });
    }
}
