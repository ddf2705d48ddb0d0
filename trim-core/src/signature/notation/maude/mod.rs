//! How Maude writes each operator, and what it may be confused with.

mod gap;

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use gap::{Directive, Gap};

use super::bounds::MAUDE_CALL_BOUND;
use crate::literal::Literal;
use crate::signature::{Builtin, Form, MAX_PRECEDENCE, OpId, Operator, Signature, SortId};

/// How the terms of a Maude signature are written.
pub(crate) struct MaudeSpellings {
    by_op: Vec<MaudeSpelling>,
    /// The sort of each declared variable, which is written without it.
    variables: FxHashMap<String, SortId>,
    /// The literals that are also the names of constants.
    overloaded_literals: FxHashSet<Literal>,
    /// The variables that are.
    overloaded_variables: FxHashSet<String>,
}

/// How one operator is written.
#[derive(Default)]
pub(crate) struct MaudeSpelling {
    /// `_+_`
    pub name: String,
    /// `a + b`, if the operator has places or is a constant.
    pub mixfix: Option<Notation>,
    /// `_+_(a, b)`
    pub prefix: Notation,
    pub namesakes: Namesakes,
}

/// What other operators with the same name and number of arguments have in common with one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Namesakes {
    pub exist: bool,
    /// One takes the same kinds, so only the context or a qualifier tells them apart.
    pub share_arguments: bool,
    /// One gives the same kind, so only the arguments tell them apart.
    pub share_result: bool,
}

/// One way to write an operator.
#[derive(Default)]
pub(crate) struct Notation {
    /// The text before, between and after the arguments.
    pub gaps: Vec<Gap>,
    pub precedence: u8,
    /// The loosest precedence that each place accepts.
    pub bounds: Vec<u8>,
    /// The first place, if no word comes before it.
    pub left: Option<OpenEnd>,
    /// The last place, if no word comes after it.
    pub right: Option<OpenEnd>,
    /// Whether it is `f(a, b)`, which takes the whole list of an associative operator.
    pub is_call: bool,
}

/// A place at the start or the end of a form.
#[derive(Clone, Copy)]
pub(crate) struct OpenEnd {
    pub bound: u8,
    pub kind: SortId,
}

impl Index<OpId> for MaudeSpellings {
    type Output = MaudeSpelling;

    #[inline]
    fn index(&self, op: OpId) -> &MaudeSpelling {
        &self.by_op[op.index()]
    }
}

impl MaudeSpellings {
    pub(crate) fn new(signature: &Signature) -> Self {
        let mut by_name: FxHashMap<(&Form, usize), Vec<OpId>> = FxHashMap::default();
        for (op, operator) in signature.written_operators() {
            let key = (&operator.form, operator.arity());
            by_name.entry(key).or_default().push(op);
        }
        let mut spellings = Self {
            by_op: Vec::new(),
            variables: signature.declared.variables.iter().cloned().collect(),
            overloaded_literals: FxHashSet::default(),
            overloaded_variables: FxHashSet::default(),
        };
        for (op, operator) in (0..).map(OpId).zip(&signature.declared.operators) {
            let mut spelling = MaudeSpelling::new(signature, operator);
            if let Some(alike) = by_name.get(&(&operator.form, operator.arity())) {
                spelling.namesakes = Namesakes::among(signature, op, alike);
                if operator.arity() == 0
                    && spellings.note_overloaded_atom(signature, &spelling.name)
                {
                    spelling.namesakes.share_arguments = true;
                }
            }
            spellings.by_op.push(spelling);
        }
        spellings
    }

    /// Remembers the literal or the variable that the constant `name` also spells, if there is one.
    fn note_overloaded_atom(&mut self, signature: &Signature, name: &str) -> bool {
        let literal = Literal::read_maude(name);
        if let Some(literal) = literal.filter(|literal| signature.literal_sort(literal).is_some()) {
            self.overloaded_literals.insert(literal);
            return true;
        }
        let is_variable = self.variables.contains_key(name);
        if is_variable {
            self.overloaded_variables.insert(name.to_owned());
        }
        is_variable
    }

    /// Whether a variable is written without its sort.
    pub(crate) fn is_declared(&self, name: &str, sort: SortId) -> bool {
        self.variables.get(name) == Some(&sort)
    }

    /// Whether some constant is written like `literal`.
    #[inline]
    pub(crate) fn is_overloaded(&self, literal: &Literal) -> bool {
        match literal {
            Literal::Variable(variable) => {
                self.overloaded_variables.contains(&variable.name)
                    && self.is_declared(&variable.name, variable.sort)
            }
            _ => self.overloaded_literals.contains(literal),
        }
    }
}

impl MaudeSpelling {
    fn new(signature: &Signature, operator: &Operator) -> Self {
        let name = operator.form.maude_name();
        let is_mixfix = operator.form.is_mixfix() || operator.arity() == 0;
        let has_mixfix = is_mixfix && !operator.ranks.is_empty();
        Self {
            mixfix: has_mixfix.then(|| Notation::mixfix(signature, operator)),
            prefix: Notation::call(&name, operator.arity()),
            name,
            namesakes: Namesakes::default(),
        }
    }
}

impl Namesakes {
    fn among(signature: &Signature, op: OpId, alike: &[OpId]) -> Self {
        let operator = signature.op(op);
        let own = &operator.ranks[0];
        // A polymorphic operator stands for one in each kind.
        let takes_any = own.args.contains(&SortId::UNIVERSAL);
        let gives_any = own.result == SortId::UNIVERSAL;
        let is_polymorphic =
            (takes_any || gives_any) && operator.builtin != Some(Builtin::SortTest);
        let mut namesakes = Self {
            exist: is_polymorphic,
            share_arguments: is_polymorphic && !takes_any,
            share_result: is_polymorphic && !gives_any,
        };
        let is_same_kind = |a, b| signature.kind_of(a) == signature.kind_of(b);
        for &other in alike.iter().filter(|&&other| other != op) {
            let other = &signature.op(other).ranks[0];
            let mut places = own.args.iter().zip(&other.args);
            namesakes.exist = true;
            namesakes.share_arguments |= places.all(|(&a, &b)| is_same_kind(a, b));
            namesakes.share_result |= is_same_kind(own.result, other.result);
        }
        namesakes
    }
}

impl Notation {
    fn mixfix(signature: &Signature, operator: &Operator) -> Self {
        let (form, rank) = (&operator.form, &operator.ranks[0]);
        if operator.builtin == Some(Builtin::SortTest) {
            return Self::sort_test(rank.precedence);
        }
        let bounds = signature.bounds(operator, rank);
        let end = |place: usize| OpenEnd {
            bound: bounds[place],
            kind: signature.kind_of(rank.args[place]),
        };
        Self {
            gaps: Gap::all_of(form, &operator.format),
            precedence: if form.0.len() > 1 { rank.precedence } else { 0 },
            left: form.begins_with_place().then(|| end(0)),
            right: form.ends_with_place().then(|| end(bounds.len() - 1)),
            bounds,
            is_call: false,
        }
    }

    /// `t :: S` is read with any `t`, but one looser than `bound` is written in parentheses.
    fn sort_test(bound: u8) -> Self {
        Self {
            bounds: vec![bound],
            left: Some(OpenEnd {
                bound: MAX_PRECEDENCE,
                kind: SortId::UNIVERSAL,
            }),
            ..Self::default()
        }
    }

    fn call(name: &str, arity: usize) -> Self {
        let mut gaps = vec![Gap::of_text(name)];
        if arity > 0 {
            gaps[0].plain.push('(');
            gaps.resize_with(arity, || Gap::of_text(", "));
            gaps.push(Gap::of_text(")"));
        }
        Self {
            gaps,
            bounds: vec![MAUDE_CALL_BOUND; arity],
            is_call: true,
            ..Self::default()
        }
    }
}
