//! Rules that walk a list, sift a set or look up a key, for which the runtime has one operation.
//!
//! They are known by their shape, so a user's own rules gain as the prelude's do. The reference
//! engines apply the rules as they are.

use trim_code::lowered::Word;
use trim_code::plan::Room;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Dialect, Expr, OpId, Rank, Signature, SortId};

use super::matched::plain_identity;
use crate::lower::right_sides::RuleBases;

/// What the first rules of an operator do.
pub(super) enum Idiom<'r> {
    /// `f(E Rest, Count) = f(Rest, Count + 1)`, with the place of `Count`.
    Count(Walk, usize),
    /// `f(E Rest, Done) = f(Rest, E Done)`, with the place of `Done`.
    Reverse(Walk, usize),
    /// `f(Key, E Rest) = if Key == E then .. else f(Key, Rest) fi`, with the place of `Key`.
    Search(Walk, usize),
    /// `f(E Rest, Other, Done) = f(Rest, Other, if E in Other then E Done else Done fi)`, or the same
    /// with the branches exchanged.
    Sift(Sieve),
    /// Two rules: a key with several entries gives what the third rule gives for a key with none,
    /// and `f(e(Key, Value) Rest, Key) = Value`.
    LookUp(Keyed),
    /// `f(Key, Value, e(Key, Old) Rest) = f(Key, Value, Rest)`, and then a rule that adds
    /// `e(Key, Value)`, perhaps unless the value is `blank`.
    Put {
        keyed: Keyed,
        value: usize,
        blank: Option<&'r Expr>,
    },
}

/// An argument that is a collection.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub place: usize,
    pub op: OpId,
    pub identity: Word,
}

/// A collection from which a rule takes one item after another.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    pub subject: Subject,
    /// The sort that an item must have.
    pub sort: SortId,
}

/// A walk that keeps some items of a set.
#[derive(Clone, Copy)]
pub(super) struct Sieve {
    pub walk: Walk,
    /// The place of the set that decides.
    pub other: usize,
    /// The place of the items that have been kept.
    pub done: usize,
    /// Whether those are kept that the other set has too, or those that it lacks.
    pub keeps_shared: bool,
}

/// A bag of entries, and the argument that is a key in it.
#[derive(Clone, Copy)]
pub(super) struct Keyed {
    pub subject: Subject,
    pub entry: OpId,
    pub key: usize,
}

/// A left side that has a collection in one place, and a variable of its own in every other.
struct Opened<'r> {
    rule: &'r Rule,
    subject: Subject,
    /// The patterns that take one item each.
    items: Vec<&'r Expr>,
    /// The variable that takes all other items, after those.
    rest: &'r Expr,
}

/// Whether a pattern is a variable that takes any argument that the rules are tried on.
fn takes_anything(signature: &Signature, rule: &Rule, pattern: &Expr) -> bool {
    let Expr::Var(variable) = *pattern else {
        return false;
    };
    rule.variables[variable]
        .sort
        .is_some_and(|sort| signature.is_kind(sort))
}

/// Whether a rule applies to any arguments, but for the one in `place`.
fn is_open(signature: &Signature, rule: &Rule, place: Option<usize>) -> bool {
    let is_own = |(index, arg): (usize, &Expr)| {
        Some(index) == place
            || takes_anything(signature, rule, arg) && !rule.args[..index].contains(arg)
    };
    rule.condition.is_empty() && rule.unless.is_empty() && rule.args.iter().enumerate().all(is_own)
}

impl<'r> Opened<'r> {
    fn of(signature: &Signature, rule: &'r Rule) -> Option<Self> {
        let place = rule.args.iter().position(|arg| arg.op().is_some())?;
        let op = rule.args[place].op()?;
        let (operator, layout) = (signature.op(op), signature.layout(op));
        if !(operator.assoc && operator.collapses() && layout.eager) || layout.volatile {
            return None;
        }
        let mut items: Vec<&Expr> = rule.args[place].args().iter().collect();
        let is_single = |item: &Expr| Room::of(signature, rule, op, item) == Room::ONE;
        if operator.comm {
            items.sort_by_key(|item| !is_single(item));
        }
        let rest = items.pop()?;
        let is_plain = is_open(signature, rule, Some(place))
            && items.iter().all(|item| is_single(item))
            && takes_anything(signature, rule, rest)
            && occurs_once(rule, rest);
        let identity = plain_identity(signature, op)?;
        let subject = Subject {
            place,
            op,
            identity,
        };
        is_plain.then_some(Self {
            rule,
            subject,
            items,
            rest,
        })
    }

    /// The call of the rule's operator on the rest of the collection, and on the other arguments.
    fn call_on_rest(&self) -> Expr {
        let mut args = self.rule.args.clone();
        args[self.subject.place] = self.rest.clone();
        Expr::Apply(self.rule.op, args)
    }

    fn place_of(&self, variable: &Expr) -> Option<usize> {
        self.rule.args.iter().position(|arg| arg == variable)
    }

    /// The bag and the key, if each item is an entry with that key and any value.
    fn keyed(&self, signature: &Signature) -> Option<Keyed> {
        let (entry, key) = (self.items.first()?.op()?, self.items[0].args().first()?);
        let is_entry = |item: &&Expr| match item.args() {
            [own, value] if item.op() == Some(entry) && own == key => {
                takes_anything(signature, self.rule, value) && occurs_once(self.rule, value)
            }
            _ => false,
        };
        let (operator, layout) = (signature.op(entry), signature.layout(entry));
        let is_data = operator.is_constructor() && !operator.has_axioms() && layout.eager;
        let is_keyed =
            is_data && signature.op(self.subject.op).comm && self.items.iter().all(is_entry);
        is_keyed.then_some(Keyed {
            subject: self.subject,
            entry,
            key: self.place_of(key)?,
        })
    }
}

fn occurs_once(rule: &Rule, variable: &Expr) -> bool {
    rule.left_parts().filter(|&part| part == variable).count() == 1
}

/// Whether `term` is an application to these two, in either order.
fn has_operands(term: &Expr, a: &Expr, b: &Expr) -> bool {
    matches!(term.args(), [x, y] if (x, y) == (a, b) || (x, y) == (b, a))
}

fn builtin_of(signature: &Signature, term: &Expr) -> Option<Builtin> {
    signature.op(term.op()?).builtin
}

/// Whether `test(E, Bag)` says in one rewrite if a bag of the items of `walk` has the item `E`.
fn is_membership(signature: &Signature, bases: &RuleBases<'_>, test: OpId, walk: Walk) -> bool {
    let [found, missing, ..] = bases.of(test) else {
        return false;
    };
    let [item @ Expr::Var(_), bag] = &found.args[..] else {
        return false;
    };
    let op = walk.subject.op;
    let is_rest = |rest: &Expr| {
        has_operands(bag, item, rest) && rest != item && takes_anything(signature, found, rest)
    };
    // Arguments that fit a rank of proper sorts are in the domain of the rules.
    let fits = |rank: &Rank| {
        let (element, set) = (rank.args[0], rank.args[1]);
        let is_above = |sort| !signature.is_kind(sort) && signature.leq(walk.sort, sort);
        is_above(element)
            && is_above(set)
            && signature.leq(signature.least_sort(op, &[set, set]), set)
    };
    bases.is_function_on_domain(test)
        && signature.op(test).ranks.iter().any(fits)
        && bag.op() == Some(op)
        && bag.args().iter().any(is_rest)
        && signature.leq(walk.sort, found.sort_of(signature, item))
        && Room::of(signature, found, op, item) == Room::ONE
        && found.condition.is_empty()
        && found.unless.is_empty()
        && found.rhs.op() == Some(OpId::TRUE)
        && is_open(signature, missing, None)
        && missing.rhs.op() == Some(OpId::FALSE)
}

/// A conditional on the equality of two terms.
struct Comparison<'r> {
    test: &'r Expr,
    when_equal: &'r Expr,
    when_unequal: &'r Expr,
}

impl<'r> Comparison<'r> {
    fn of(signature: &Signature, term: &'r Expr) -> Option<Self> {
        let (Some(Builtin::If), [test, then, otherwise]) =
            (builtin_of(signature, term), term.args())
        else {
            return None;
        };
        let (when_equal, when_unequal) = match builtin_of(signature, test)? {
            Builtin::Equal => (then, otherwise),
            Builtin::Unequal => (otherwise, then),
            _ => return None,
        };
        Some(Self {
            test,
            when_equal,
            when_unequal,
        })
    }

    /// What `term` is compared with.
    fn partner_of(&self, term: &Expr) -> Option<&'r Expr> {
        let mut operands = self.test.args().iter();
        operands.find(|other| has_operands(self.test, term, other))
    }
}

impl<'r> Idiom<'r> {
    /// What a rule base starts with, if the runtime can do that.
    pub(super) fn of(signature: &Signature, bases: &RuleBases<'r>, op: OpId) -> Option<Self> {
        if signature.dialect() != Dialect::Maude {
            return None;
        }
        let rules = bases.of(op);
        let walk = || Self::of_walk(signature, bases, rules);
        let look_up = || Self::of_look_up(signature, rules);
        walk()
            .or_else(look_up)
            .or_else(|| Self::of_put(signature, rules))
    }

    fn of_walk(signature: &Signature, bases: &RuleBases<'r>, rules: &'r [Rule]) -> Option<Self> {
        let first = rules.iter().position(|rule| rule.needs_search(signature))?;
        let opened = Opened::of(signature, &rules[first])?;
        let (rule, subject) = (opened.rule, opened.subject);
        let operator = signature.op(subject.op);
        let empty = &operator.identity.as_ref()?.term;
        let [item @ &Expr::Var(variable)] = opened.items[..] else {
            return None;
        };
        if !occurs_once(rule, item)
            || rules[..first]
                .iter()
                .any(|it| it.args[subject.place] != *empty)
        {
            return None;
        }
        let walk = Walk {
            subject,
            sort: rule.variables[variable].sort?,
        };
        let unchanged = opened.call_on_rest();
        if let Some(comparison) = Comparison::of(signature, &rule.rhs) {
            let key = opened.place_of(comparison.partner_of(item)?)?;
            let is_search = *comparison.when_unequal == unchanged
                && !comparison
                    .when_equal
                    .parts()
                    .any(|part| part == opened.rest);
            return (is_search && !operator.comm).then_some(Self::Search(walk, key));
        }
        let pairs = rule.rhs.args().iter().zip(unchanged.args()).enumerate();
        let changes: Vec<_> = pairs.filter(|(_, (new, old))| new != old).collect();
        let [(place, (new, old))] = changes[..] else {
            return None;
        };
        if rule.rhs.op() != Some(rule.op) || place == subject.place {
            return None;
        }
        let one = Expr::Literal(Literal::Int(1));
        if builtin_of(signature, new) == Some(Builtin::Add) && has_operands(new, old, &one) {
            return Some(Self::Count(walk, place));
        }
        if let (Some(Builtin::If), [test, then, otherwise]) =
            (builtin_of(signature, new), new.args())
        {
            let keeps = |kept: &Expr, dropped: &Expr| {
                kept.op() == Some(subject.op) && has_operands(kept, item, old) && dropped == old
            };
            let (Some(membership), [tested, other]) = (test.op(), test.args()) else {
                return None;
            };
            let sieve = Sieve {
                walk,
                other: opened.place_of(other)?,
                done: place,
                keeps_shared: keeps(then, otherwise),
            };
            let is_sieve = operator.comm
                && (sieve.keeps_shared || keeps(otherwise, then))
                && tested == item
                && other != old
                && sieve.other != subject.place
                && is_membership(signature, bases, membership, walk);
            return is_sieve.then_some(Self::Sift(sieve));
        }
        let pushed = Expr::Apply(subject.op, vec![item.clone(), old.clone()]);
        let is_reversal = *new == pushed && operator.is_constructor() && !operator.comm;
        is_reversal.then_some(Self::Reverse(walk, place))
    }

    fn of_look_up(signature: &Signature, rules: &'r [Rule]) -> Option<Self> {
        let [several, single, none, ..] = rules else {
            return None;
        };
        let (twice, once) = (
            Opened::of(signature, several)?,
            Opened::of(signature, single)?,
        );
        let (keyed, other) = (once.keyed(signature)?, twice.keyed(signature)?);
        let parts = |it: Keyed| (it.subject.place, it.subject.op, it.entry, it.key);
        let is_look_up = parts(keyed) == parts(other)
            && twice.items.len() == 2
            && matches!(once.items[..], [entry] if single.rhs == entry.args()[1])
            && is_open(signature, none, None)
            && several.rhs == none.rhs
            && none.rhs.variables().next().is_none();
        is_look_up.then_some(Self::LookUp(keyed))
    }

    fn of_put(signature: &Signature, rules: &'r [Rule]) -> Option<Self> {
        let [removal, addition, ..] = rules else {
            return None;
        };
        let opened = Opened::of(signature, removal)?;
        let keyed = opened.keyed(signature)?;
        let bag = &addition.args[keyed.subject.place];
        let comparison = Comparison::of(signature, &addition.rhs);
        let added = comparison
            .as_ref()
            .map_or(&addition.rhs, |it| it.when_unequal);
        let entry = added
            .args()
            .iter()
            .find(|entry| has_operands(added, entry, bag))?;
        let (Some(op), [key, value]) = (entry.op(), entry.args()) else {
            return None;
        };
        let is_constant = |term: &&Expr| {
            term.parts().all(|part| match *part {
                Expr::Apply(op, _) => signature.op(op).is_constructor(),
                _ => matches!(part, Expr::Literal(_)),
            })
        };
        let blank = match comparison {
            Some(it) if it.when_equal == bag => Some(it.partner_of(value).filter(is_constant)?),
            Some(_) => return None,
            None => None,
        };
        let is_put = opened.items.len() == 1
            && removal.rhs == opened.call_on_rest()
            && is_open(signature, addition, None)
            && added.op() == Some(keyed.subject.op)
            && signature.op(keyed.subject.op).is_constructor()
            && op == keyed.entry
            && *key == addition.args[keyed.key]
            && value != bag;
        let value = addition.args.iter().position(|arg| arg == value)?;
        is_put.then_some(Self::Put {
            keyed,
            value,
            blank,
        })
    }
}
