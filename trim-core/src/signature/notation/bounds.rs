//! The loosest precedence that each place of an operator accepts.

use crate::signature::{Dialect, Form, Gather, MAX_PRECEDENCE, Operator, Rank, Signature};

/// The loosest precedence that an argument of Maude's `f(a, b)` may have. Operators with a comma
/// are usually looser, and so need parentheses there.
pub(super) const MAUDE_CALL_BOUND: u8 = 95;

impl Signature {
    /// For each place in the form of `operator`, the loosest precedence that `rank` accepts there.
    pub(crate) fn bounds(&self, operator: &Operator, rank: &Rank) -> Vec<u8> {
        if self.dialect() == Dialect::Obj3 {
            return operator.form.bounds(rank);
        }
        let bound = |gather| match gather {
            Gather::Lower => rank.precedence.saturating_sub(1),
            Gather::Equal => rank.precedence,
            Gather::Any => MAX_PRECEDENCE,
        };
        let gather = self.maude_gather(operator, rank);
        gather.into_iter().map(bound).collect()
    }

    /// The `gather` of a rank in a Maude module: as it is declared, or else by default.
    pub fn maude_gather(&self, operator: &Operator, rank: &Rank) -> Vec<Gather> {
        let form = &operator.form;
        if rank.gather.len() == form.places() {
            return rank.gather.clone();
        }
        let mut gather = gather_by_form(form);
        let is_infix = gather.len() == 2 && form.begins_with_place() && form.ends_with_place();
        if is_infix && rank.precedence > 0 {
            match (self.nests_in(operator, 0), self.nests_in(operator, 1)) {
                _ if operator.assoc => gather[0] = Gather::Lower,
                _ if !self.stays_in_one_kind(rank) => {}
                (false, true) => gather[0] = Gather::Lower,
                (true, false) => gather[1] = Gather::Lower,
                _ => {}
            }
        }
        gather
    }

    /// Whether some term of `operator` is well sorted in its own argument `place`.
    fn nests_in(&self, operator: &Operator, place: usize) -> bool {
        let ranks = || operator.ranks.iter();
        ranks().any(|inner| ranks().any(|outer| self.leq(inner.result, outer.args[place])))
    }

    fn stays_in_one_kind(&self, rank: &Rank) -> bool {
        let kind = self.order.kind(rank.result);
        rank.args.iter().all(|&arg| self.order.kind(arg) == kind)
    }
}

/// A place between two words accepts anything.
fn gather_by_form(form: &Form) -> Vec<Gather> {
    let is_word = |index: usize| index < form.0.len() && !form.is_place(index);
    let places = (0..form.0.len()).filter(|&index| form.is_place(index));
    places
        .map(|index| {
            if index > 0 && is_word(index - 1) && is_word(index + 1) {
                Gather::Any
            } else {
                Gather::Equal
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[test]
    fn the_default_gather_follows_the_form_the_axioms_and_the_sorts() {
        let fixture = Fixture::maude(
            "Elt < List
             op _+_ : List List -> List
             op __ : List List -> List [assoc]
             op _:_ : Elt List -> List
             op _<:_ : List Elt -> List
             op _in_ : Key List -> List
             op _[_] : List List -> List
             op <__;_> : List List List -> List",
        );
        let gathers = fixture.written_operators().map(|(_, operator)| {
            let gather = fixture.maude_gather(operator, &operator.ranks[0]);
            gather.iter().map(|entry| entry.word()).collect::<String>()
        });
        assert_eq!(
            gathers.collect::<Vec<_>>(),
            ["EE", "eE", "eE", "Ee", "EE", "E&", "EE&"]
        );
    }
}
