//! The text around each operator's arguments, and what decides on parentheses.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::doubt::{Doubts, binds_uniformly};
use super::prefix_name;
use crate::lexer::stands_alone;
use crate::signature::{Form, MAX_PRECEDENCE, OpId, Operator, PLACE, Rank, Signature};
use crate::sort::SortId;

/// How each operator of a signature is written.
pub(crate) struct Spellings {
    by_op: Vec<Spelling>,
    /// Whether a literal or a variable could be misread.
    pub atoms_in_doubt: bool,
    /// An operator below which they could be, even if elsewhere they could not.
    pub doubts_atoms_below: Option<OpId>,
}

/// How one operator is written.
#[derive(Default)]
pub(crate) struct Spelling {
    pub usual: Template,
    /// Present if the usual text could be misread.
    pub fallback: Option<Box<Fallback>>,
    /// Whether another operator has the same form, or this one takes any sort. Then it does not
    /// settle the sorts of its arguments.
    pub is_overloaded: bool,
}

/// Other ways to write an operator that is in doubt.
pub(crate) struct Fallback {
    /// `_+_(a,b)`
    pub prefix: Template,
    /// The qualifier, if no sort can tell the operator from a namesake.
    pub module: Option<String>,
}

/// One notation for an operator.
#[derive(Default)]
pub(crate) struct Template {
    /// The text before, between and after the arguments.
    pub segments: Vec<String>,
    /// One entry for each way that the ranks bind.
    pub bindings: Vec<Binding>,
    pub outline: Outline,
    pub has_comma: bool,
    pub assoc: bool,
}

/// How a notation meets its neighbours.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Outline {
    /// `a` or `f(a,b)`
    #[default]
    Call,
    /// `{a}`
    Closed,
    /// `a + b` or `- a`
    Open,
}

/// How tightly a rank binds, and what its places take.
pub(crate) struct Binding {
    pub result: SortId,
    pub precedence: u8,
    /// Whether an outer place accepts looser terms than the operator itself.
    pub is_greedy: bool,
    pub places: Vec<Place>,
}

/// Where a term is written.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// The loosest precedence that the parser accepts here.
    pub accepts: u8,
    /// The precedence from which an open form gets parentheses. As in OBJ3, it errs on their side.
    pub bound: u8,
    pub neighbours: Neighbours,
    /// Whether the context leaves the sort of an overloaded constant open.
    pub needs_sort: bool,
}

/// What stands on either side of a place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Neighbours {
    /// Parentheses, or nothing.
    None,
    Comma,
    Other,
}

impl Place {
    /// The place of a whole term.
    pub(crate) const ALONE: Self = Self {
        accepts: u8::MAX,
        bound: u8::MAX,
        neighbours: Neighbours::None,
        needs_sort: false,
    };
}

impl Index<OpId> for Spellings {
    type Output = Spelling;

    #[inline]
    fn index(&self, op: OpId) -> &Spelling {
        &self.by_op[op.index()]
    }
}

impl Spellings {
    /// Whether the usual text of `op` could be misread. [`OpId::ID`] stands for all atoms.
    #[inline]
    pub(crate) fn is_in_doubt(&self, op: OpId) -> bool {
        self[op].fallback.is_some()
            || op == OpId::ID && (self.atoms_in_doubt || self.doubts_atoms_below.is_some())
    }

    pub(crate) fn new(signature: &Signature) -> Self {
        let mut namesakes: FxHashMap<(&Form, usize), Vec<&Operator>> = FxHashMap::default();
        for (_, operator) in signature.written_operators() {
            let key = (&operator.form, operator.arity());
            namesakes.entry(key).or_default().push(operator);
        }
        let doubts = Doubts::new(signature);
        let mut by_op = Vec::new();
        by_op.resize_with(signature.declared.operators.len(), Spelling::unwritten);
        for (op, operator) in signature.written_operators() {
            let namesakes = &namesakes[&(&operator.form, operator.arity())];
            let takes_any = |rank: &Rank| rank.args.contains(&SortId::UNIVERSAL);
            let is_overloaded = namesakes.len() > 1 || operator.ranks.iter().any(takes_any);
            let usual = if operator.form.is_mixfix() {
                Template::mixfix(operator, is_overloaded)
            } else {
                Template::call(operator, &operator.form, is_overloaded)
            };
            let fallback = doubts.about(operator).then(|| {
                Box::new(Fallback {
                    prefix: Template::call(operator, &prefix_name(operator), is_overloaded),
                    module: distinguishing_module(operator, namesakes),
                })
            });
            by_op[op.index()] = Spelling {
                usual,
                fallback,
                is_overloaded,
            };
        }
        Self {
            by_op,
            atoms_in_doubt: doubts.about_atoms(),
            doubts_atoms_below: doubts.about_branches(),
        }
    }
}

impl Spelling {
    /// The spelling of a reserved operator such as [`OpId::NONE`]: no text.
    fn unwritten() -> Self {
        let mut spelling = Self::default();
        spelling.usual.segments.push(String::new());
        spelling
    }
}

/// The module of `operator`, if a namesake from another module has the same result.
fn distinguishing_module(operator: &Operator, namesakes: &[&Operator]) -> Option<String> {
    let own = &operator.ranks[0];
    let mut others = namesakes.iter().map(|other| &other.ranks[0]);
    let has_twin = others.any(|other| other.result == own.result && other.origin != own.origin);
    has_twin.then(|| own.origin.clone())
}

impl Template {
    fn mixfix(operator: &Operator, needs_sort: bool) -> Self {
        let form = &operator.form;
        let has_comma = form.has_word(",");
        let place = Place {
            neighbours: if has_comma {
                Neighbours::Comma
            } else {
                Neighbours::Other
            },
            needs_sort,
            ..Place::ALONE
        };
        let ranks = if binds_uniformly(operator) {
            &operator.ranks[..1]
        } else {
            &operator.ranks
        };
        let mut bindings: Vec<Binding> = ranks
            .iter()
            .map(|rank| Binding::mixfix(form, rank, place))
            .collect();
        // What one rank refuses, another may accept.
        if bindings.len() > 1 {
            for place in bindings.iter_mut().flat_map(|binding| &mut binding.places) {
                place.accepts = MAX_PRECEDENCE;
            }
        }
        Self {
            segments: segments(form),
            bindings,
            outline: if form.is_open() {
                Outline::Open
            } else {
                Outline::Closed
            },
            has_comma,
            assoc: operator.assoc,
        }
    }

    /// `name(a,b)`, or `name` alone for a constant.
    fn call(operator: &Operator, name: &Form, needs_sort: bool) -> Self {
        let arity = operator.arity();
        let mut segments = if name.is_mixfix() {
            vec![name.to_string()]
        } else {
            segments(name)
        };
        if arity > 0 {
            segments[0].push('(');
            segments.resize(arity, ",".into());
            segments.push(")".into());
        }
        let has_comma = arity > 1 || name.has_word(",");
        let place = Place {
            accepts: MAX_PRECEDENCE,
            bound: MAX_PRECEDENCE,
            neighbours: if has_comma {
                Neighbours::Comma
            } else {
                Neighbours::None
            },
            needs_sort,
        };
        let binding = Binding {
            result: operator.ranks[0].result,
            precedence: 0,
            is_greedy: false,
            places: vec![place; arity],
        };
        Self {
            segments,
            bindings: vec![binding],
            outline: Outline::Call,
            has_comma,
            assoc: operator.assoc,
        }
    }
}

/// The text between the places of `form`. Tokens are a space apart, unless one is a bracket or a
/// comma.
fn segments(form: &Form) -> Vec<String> {
    let mut segments = Vec::new();
    let mut segment = String::new();
    let mut after_tight = true;
    for token in &form.0 {
        let is_tight = token != PLACE && token.starts_with(stands_alone);
        if !is_tight && !after_tight {
            segment.push(' ');
        }
        after_tight = is_tight;
        if token == PLACE {
            segments.push(std::mem::take(&mut segment));
        } else {
            segment.push_str(token);
        }
    }
    segments.push(segment);
    segments
}

impl Binding {
    fn mixfix(form: &Form, rank: &Rank, place: Place) -> Self {
        let bounds = form.bounds(rank).into_iter();
        let mut places: Vec<Place> = bounds
            .map(|bound| Place {
                accepts: bound,
                bound,
                ..place
            })
            .collect();
        let outer_places = [
            form.begins_with_place().then_some(0),
            form.ends_with_place().then_some(places.len() - 1),
        ];
        let mut is_greedy = false;
        for index in outer_places.into_iter().flatten() {
            if places[index].bound > rank.precedence {
                is_greedy = true;
                places[index].bound = rank.precedence;
            }
        }
        Self {
            result: rank.result,
            precedence: rank.precedence,
            is_greedy,
            places,
        }
    }

    /// The place of an item that is neither first nor last in the list of an associative operator.
    pub(crate) fn middle(&self) -> Place {
        let (left, right) = (self.places[0], self.places[1]);
        let nests_right = self.precedence <= right.accepts;
        Place {
            accepts: if nests_right {
                left.accepts
            } else {
                right.accepts
            },
            bound: left.bound.min(right.bound),
            ..right
        }
    }
}
