//! Which operators could be misread when they are written in the usual way.
//!
//! Suppose that each operator in a text has a first word that occurs in no other form. Then every
//! parse uses the same operators, and their other words pair up like brackets. The writer puts an
//! argument in parentheses unless it binds strictly tighter than its parent, so precedence settles
//! the rest. An operator is *in doubt* if it breaks a step of this argument.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::literal::Literal;
use crate::signature::{Builtin, Dialect, Form, OpId, Operator, Rank, Role, Signature};

/// What the forms of a signature have in common.
pub(super) struct Doubts<'s> {
    signature: &'s Signature,
    /// How often each word occurs in the forms.
    uses: FxHashMap<&'s str, usize>,
    /// The words that are also literals or variables.
    atoms: FxHashSet<&'s str>,
    /// How many operators have two places side by side.
    juxtapositions: usize,
    /// Whether a form could claim the parentheses that are meant to group.
    has_parentheses: bool,
}

impl<'s> Doubts<'s> {
    pub(super) fn new(signature: &'s Signature) -> Self {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        let mut juxtapositions = 0;
        for (_, operator) in signature.written_operators() {
            for word in operator.form.words() {
                *uses.entry(word).or_default() += 1;
            }
            juxtapositions += usize::from(juxtaposes(&operator.form));
        }
        let is_literal = |word: &&str| {
            let literal = Literal::read_printed(word);
            literal.is_some_and(|literal| signature.literal_sort(&literal).is_some())
        };
        let variables = signature.declared.variables.iter();
        let variables = variables.map(|(name, _)| name.as_str());
        let mut atoms: FxHashSet<&str> = uses.keys().copied().filter(is_literal).collect();
        atoms.extend(variables.filter(|name| uses.contains_key(name)));
        Self {
            signature,
            has_parentheses: uses.contains_key("(") || uses.contains_key(")"),
            uses,
            atoms,
            juxtapositions,
        }
    }

    /// Whether a literal or a variable could be taken for a word of some form.
    pub(super) fn about_atoms(&self) -> bool {
        !self.atoms.is_empty()
    }

    /// The `if`, where an integer in one branch could be taken for a float beside the other.
    pub(super) fn about_branches(&self) -> Option<OpId> {
        let has = |role| self.signature.role(role).is_some();
        let shares_numerals =
            self.signature.dialect() == Dialect::Obj3 && has(Role::Positive) && has(Role::Float);
        self.signature
            .builtin(Builtin::If)
            .filter(|_| shares_numerals)
    }

    pub(super) fn about(&self, operator: &Operator) -> bool {
        let form = &operator.form;
        let rank = &operator.ranks[0];
        self.has_parentheses
            || operator.builtin == Some(Builtin::SortTest)
            || form.words().next().is_some_and(|word| self.is_shared(word))
            || juxtaposes(form) && (self.juxtapositions > 1 || form.0.len() > 2)
            || !binds_uniformly(operator)
            || is_greedy(form, rank, &self.signature.bounds(operator, rank))
            || operator.assoc && !self.reads_flat(operator)
    }

    fn is_shared(&self, word: &str) -> bool {
        // Calls have commas too.
        word == "," || self.uses[word] > 1 || self.atoms.contains(word)
    }

    /// Whether a list of an associative operator has a parse without parentheses.
    fn reads_flat(&self, operator: &Operator) -> bool {
        let form = &operator.form;
        let rank = &operator.ranks[0];
        // Maude's `f(a, b, c)` could have two arguments, one of them with a comma.
        if self.signature.dialect() == Dialect::Maude && !form.is_mixfix() {
            return !self.uses.contains_key(",");
        }
        let [left, right] = self.signature.bounds(operator, rank)[..] else {
            return true;
        };
        if rank.precedence <= right {
            return true;
        }
        // A list's sort is reckoned from the right. From the left it must come out the same.
        let is_symmetric = |rank: &Rank| {
            rank.args[0] == rank.args[1] && self.signature.leq(rank.result, rank.args[0])
        };
        rank.precedence <= left
            && form.begins_with_place()
            && form.ends_with_place()
            && operator.ranks.iter().all(is_symmetric)
    }
}

fn juxtaposes(form: &Form) -> bool {
    (1..form.0.len()).any(|index| form.is_place(index - 1) && form.is_place(index))
}

/// Whether all ranks have the same precedence and gathering.
pub(super) fn binds_uniformly(operator: &Operator) -> bool {
    let first = &operator.ranks[0];
    let is_alike = |rank: &Rank| rank.precedence == first.precedence && rank.gather == first.gather;
    operator.ranks.iter().all(is_alike)
}

/// Whether a place that no word encloses accepts looser terms than the operator itself, and so
/// could capture a neighbour.
fn is_greedy(form: &Form, rank: &Rank, bounds: &[u8]) -> bool {
    let is_looser = |bound: Option<&u8>| bound.is_some_and(|&bound| bound > rank.precedence);
    form.begins_with_place() && is_looser(bounds.first())
        || form.ends_with_place() && is_looser(bounds.last())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    fn in_doubt(text: &str) -> Vec<String> {
        let fixture = Fixture::new(text);
        let doubts = Doubts::new(&fixture);
        let operators = fixture.written_operators().map(|(_, operator)| operator);
        let operators = operators.filter(|operator| doubts.about(operator));
        operators
            .map(|operator| operator.form.to_string())
            .collect()
    }

    #[test]
    fn ordinary_operators_are_beyond_doubt() {
        let doubted = in_doubt(
            "op f : S S -> S
             op __ : S S -> S [assoc]
             op _+_ : S S -> S [assoc gather E e]
             op <_,_> : S S -> S
             op {_,_} : S S -> S",
        );
        assert_eq!(doubted, [""; 0]);
    }

    #[test]
    fn only_a_shared_first_word_raises_doubt() {
        let doubted = in_doubt(
            "op _;_ : S S -> S
             op <<_;_>> : S S -> S",
        );
        assert_eq!(doubted, ["_;_"]);
    }
}
