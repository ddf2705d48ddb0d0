//! Rewriting by hand: `apply`.

use std::rc::Rc;

use trim_code::rule::{MAX_RULE_DEPTH, Rule};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Signature, retract_sorts};
use trim_core::term::{Args, Node, NodeBuilder, Piece, PrintStyle, View, flatten, to_text};
use trim_runtime::module::Module as Runnable;
use trim_runtime::strategy::matches;

use super::Session;
use crate::diagnostic::{Checked, Diagnostic};
use crate::flatten::{extend, left_side, plain_rule, tidy};
use crate::modules::{EquationDecl, Module};
use crate::source::Span;
use crate::syntax::{ApplyAction, Phrase, Selector, Word};
use crate::unit::Unit;

/// The most matches of a conditional rule that are tried at one position.
const MAX_MATCHES: usize = 1000;

/// A term of one compilation of a module as a term of another.
pub(super) fn transfer(from: &Unit, to: &Unit, term: &Node) -> Option<Node> {
    let (old, new) = (from.scope.as_ref()?, to.scope.as_ref()?);
    let (mut builder, mut is_sound) = (NodeBuilder::new(to.signature()), true);
    flatten(term, |piece| {
        let mut op = |op: OpId| {
            let moved = old.ranks[op.index()]
                .first()
                .map_or(op, |&key| new.op_id(key));
            is_sound &= moved != OpId::NONE;
            moved
        };
        match piece {
            Piece::Leaf(Node::Tower(step, height)) => {
                let (base, step) = (
                    op(from.signature().layout(step).tower_base.unwrap_or(step)),
                    op(step),
                );
                is_sound &= height <= MAX_RULE_DEPTH as u64;
                builder.push(Piece::Leaf(Node::Constant(base)));
                (0..height)
                    .take_while(|_| is_sound)
                    .for_each(|_| builder.push(Piece::Apply(step, 1)));
            }
            Piece::Leaf(Node::Constant(constant)) => {
                builder.push(Piece::Leaf(Node::Constant(op(constant))))
            }
            Piece::Apply(old, count) => builder.push(Piece::Apply(
                Some(op(old))
                    .filter(|&new| new != OpId::NONE)
                    .unwrap_or(OpId::RETRACT),
                count,
            )),
            other => builder.push(other),
        }
    });
    is_sound.then(|| builder.finish())
}

/// One equation, read in one direction, ready to be matched.
struct HandRule<'a> {
    unit: &'a Unit,
    rule: Rule,
    matcher: Runnable,
    /// The values that `with` gives.
    given: Vec<Option<Node>>,
}

fn instantiate(signature: &Signature, expr: &Expr, values: &[Option<Node>]) -> Option<Node> {
    match expr {
        Expr::Var(variable) => values[*variable].clone(),
        Expr::Apply(op, args) => {
            let mut args: Args = args
                .iter()
                .filter_map(|arg| instantiate(signature, arg, values))
                .collect();
            Some(if args.len() == 1 && signature.op(*op).assoc {
                args.remove(0)
            } else {
                Node::apply(signature, *op, args)
            })
        }
        ground => Some(Node::from_ground(signature, ground)),
    }
}

impl Session {
    pub(super) fn apply(
        &mut self,
        action: &ApplyAction,
        within: bool,
        selectors: &[Selector],
        span: Span,
    ) -> Checked<()> {
        let (module, term) = self.that(span)?;
        let unit = self.unit(&module);
        let signature = unit.signature();
        let rule = if let ApplyAction::Rule(name, bindings) = action {
            Some(self.hand_rule(&module, &unit, name, bindings)?)
        } else {
            None
        };
        let (mut shown, mut steps) = (None, 0);
        let mut act = |part: &Node| match (action, &rule) {
            (_, Some(rule)) => self.rewrite_by_hand(rule, part, within, &mut steps, span),
            (ApplyAction::Print, _) => Ok((shown = Some(part.clone()), Some(part.clone())).1),
            (ApplyAction::Reduce, _) => self.reduce_now(&unit, part, span).map(Some),
            _ => Ok(part
                .args_of(OpId::RETRACT)
                .filter(|args| signature.leq(args[0].sort(signature), part.sort(signature)))
                .map(|args| args[0].clone())),
        };
        let Some(new) = within_selection(signature, &term, selectors, span, &mut act)? else {
            self.database
                .diagnostics
                .push(Diagnostic::warning(span, "the rule does not apply there"));
            return Ok(());
        };
        let (word, shown) = shown.map_or(("result", new.clone()), |part| ("term", part));
        self.print(format!(
            "{word} {}: {}\n",
            signature.sort_name(shown.sort(signature)),
            to_text(signature, &shown, PrintStyle::default())
        ));
        self.that = Some((module, new, false));
        Ok(())
    }

    /// The equations that `MODULE.NUMBER` or `MODULE.LABEL` names; without a module, among those of `module`.
    pub(super) fn equation_named(
        &mut self,
        module: &Rc<Module>,
        name: &Word,
    ) -> Checked<Rc<EquationDecl>> {
        let (owner, label) = name
            .text
            .trim_start_matches('-')
            .rsplit_once('.')
            .unwrap_or(("", name.text.trim_start_matches('-')));
        let source = if owner.is_empty() || owner == module.name {
            Some(module.clone())
        } else {
            self.database.module(owner)
        };
        let Some(source) = source else {
            return Diagnostic::error(name.span, format!("unknown module `{owner}`")).fail();
        };
        let mut own = source
            .equations
            .iter()
            .filter(|equation| Some(equation.home) == source.home);
        let found = match label.parse::<usize>() {
            Ok(number) => own.nth(number.wrapping_sub(1)),
            Err(_) => source
                .equations
                .iter()
                .rfind(|equation| equation.source.labels.iter().any(|known| known == label)),
        };
        let labels = module
            .equations
            .iter()
            .flat_map(|equation| &equation.source.labels)
            .map(String::as_str);
        let found = found
            .filter(|equation| module.equations.contains(*equation))
            .cloned();
        found.map_or_else(
            || {
                Diagnostic::error(
                    name.span,
                    format!("module {} has no rule `{label}`", source.name),
                )
                .suggest(label, labels)
                .fail()
            },
            Ok,
        )
    }

    fn hand_rule<'a>(
        &mut self,
        module: &Rc<Module>,
        unit: &'a Unit,
        name: &Word,
        bindings: &[(Word, Phrase)],
    ) -> Checked<HandRule<'a>> {
        let (equation, scope, signature) = (
            self.equation_named(module, name)?,
            unit.scope.as_ref().ok_or(None)?,
            unit.signature(),
        );
        let (lhs, rhs) = (scope.expr(&equation.lhs), scope.expr(&equation.rhs));
        let (lhs, rhs) = if name.text.starts_with('-') {
            (rhs, lhs)
        } else {
            (lhs, rhs)
        };
        let rule = extend(
            signature,
            tidy(signature, plain_rule(scope, &equation, lhs, rhs)),
        );
        let mut given = vec![None; rule.variables.len()];
        for (variable, phrase) in bindings {
            let Some(index) = rule
                .variables
                .iter()
                .position(|known| known.name == variable.text)
            else {
                return Diagnostic::error(
                    variable.span,
                    format!("the rule has no variable `{}`", variable.text),
                )
                .fail();
            };
            let fits = |sort| {
                rule.variables[index]
                    .sort
                    .is_some_and(|upper| signature.leq(sort, upper))
            };
            let (value, _) = self.parse(module, signature, phrase, fits)?;
            if !fits(value.sort(signature)) {
                return Diagnostic::error(
                    phrase.span,
                    format!("this term is not within the sort of `{}`", variable.text),
                )
                .fail();
            }
            given[index] = Some(value);
        }
        let is_open = |index: &usize| {
            given[*index].is_none() && !left_side(&rule).variables().any(|bound| bound == *index)
        };
        if let Some(open) = (0..given.len())
            .find(is_open)
            .map(|index| &rule.variables[index].name)
        {
            return Diagnostic::error(
                name.span,
                format!("matching gives no value to variable `{open}`"),
            )
            .help(format!("add `with {open} = TERM`"))
            .fail();
        }
        let matcher = Runnable::of_rules(
            unit.runnable.home.clone(),
            (rule.op != OpId::NONE)
                .then(|| rule.clone())
                .into_iter()
                .collect(),
        );
        Ok(HandRule {
            unit,
            rule,
            matcher,
            given,
        })
    }

    /// Rewrites the top of `term`, or with `within` its first subterm in prefix order that matches.
    fn rewrite_by_hand(
        &self,
        hand: &HandRule<'_>,
        term: &Node,
        within: bool,
        steps: &mut usize,
        span: Span,
    ) -> Checked<Option<Node>> {
        let (rule, signature) = (&hand.rule, hand.unit.signature());
        *steps += 1;
        if *steps > MAX_RULE_DEPTH {
            return Diagnostic::error(
                span,
                format!("`within` looks at no more than {MAX_RULE_DEPTH} subterms"),
            )
            .fail();
        }
        let found = match (rule.op, &rule.args[..]) {
            (OpId::NONE, [Expr::Var(variable)])
                if rule.variables[*variable]
                    .sort
                    .is_some_and(|sort| signature.leq(term.sort(signature), sort)) =>
            {
                vec![
                    (0..rule.variables.len())
                        .map(|index| (index == *variable).then(|| term.clone()))
                        .collect(),
                ]
            }
            (OpId::NONE, [literal]) => (Node::from_ground(signature, literal) == *term)
                .then(|| vec![None; rule.variables.len()])
                .into_iter()
                .collect(),
            _ => matches(&hand.matcher, &self.options.limits, term, MAX_MATCHES)
                .or_else(|error| Diagnostic::error(span, error.to_string()).fail())?,
        };
        for mut values in found {
            let is_bound = |index: usize| left_side(rule).variables().any(|bound| bound == index);
            if (0..values.len()).any(|index| {
                is_bound(index) && hand.given[index].is_some() && hand.given[index] != values[index]
            }) {
                continue;
            }
            (0..values.len())
                .filter(|&index| !is_bound(index))
                .for_each(|index| values[index].clone_from(&hand.given[index]));
            let condition = rule
                .condition
                .as_ref()
                .and_then(|condition| instantiate(signature, condition, &values));
            if condition.map_or(Ok(true), |condition| {
                self.reduce_now(hand.unit, &condition, span)
                    .map(|value| value == Node::Constant(OpId::TRUE))
            })? {
                return Ok(instantiate(signature, &rule.rhs, &values)
                    .map(|new| in_place_of(signature, term, new)));
            }
        }
        let Some((op, mut args)) = term.unfold(signature).filter(|_| within) else {
            return Ok(None);
        };
        for place in 0..if op == OpId::RETRACT { 1 } else { args.len() } {
            if let Some(new) = self.rewrite_by_hand(hand, &args[place], true, steps, span)? {
                args[place] = new;
                return Ok(Some(Node::apply(signature, op, args)));
            }
        }
        Ok(None)
    }
}

/// `new`, in a retract if it has a larger sort than `old`.
fn in_place_of(signature: &Signature, old: &Node, new: Node) -> Node {
    let (was, is) = (old.sort(signature), new.sort(signature));
    if signature.leq(is, was) {
        new
    } else {
        Node::apply(
            signature,
            OpId::RETRACT,
            [new, Node::Literal(Literal::Int(retract_sorts(is, was)))].into(),
        )
    }
}

/// `term` with the selected part replaced by what `act` makes of it.
fn within_selection(
    signature: &Signature,
    term: &Node,
    selectors: &[Selector],
    span: Span,
    act: &mut dyn FnMut(&Node) -> Checked<Option<Node>>,
) -> Checked<Option<Node>> {
    let (places, rest): (&[usize], Vec<Selector>) = match selectors {
        [] => return act(term),
        [Selector::Path(path), rest @ ..] if path.is_empty() => {
            return within_selection(signature, term, rest, span, act);
        }
        [Selector::Path(path), rest @ ..] => (
            &path[..1],
            std::iter::once(Selector::Path(path[1..].to_vec()))
                .chain(rest.iter().cloned())
                .collect(),
        ),
        [Selector::Items(items), rest @ ..] => (items, rest.to_vec()),
    };
    let is_sound = |(op, args): &(OpId, Args)| {
        let (operator, count) = (
            signature.op(*op),
            if *op == OpId::RETRACT { 1 } else { args.len() },
        );
        let is_run = places.windows(2).all(|pair| {
            operator.assoc && (pair[0] + 1 == pair[1] || operator.comm && pair[0] < pair[1])
        });
        is_run && places.last().is_some_and(|&last| last < count)
    };
    let Some((op, args)) = term.unfold(signature).filter(is_sound) else {
        return Diagnostic::error(span, "the term has no such part").fail();
    };
    let mut chosen: Args = places.iter().map(|&place| args[place].clone()).collect();
    let part = if chosen.len() == 1 {
        chosen.remove(0)
    } else {
        Node::apply(signature, op, chosen)
    };
    Ok(
        within_selection(signature, &part, &rest, span, act)?.map(|new| {
            let kept = |(place, arg): (usize, Node)| {
                if place == places[0] {
                    Some(new.clone())
                } else {
                    (!places.contains(&place)).then_some(arg)
                }
            };
            let mut args: Args = args.into_iter().enumerate().filter_map(kept).collect();
            if args.len() == 1 && signature.op(op).assoc {
                args.remove(0)
            } else {
                Node::apply(signature, op, args)
            }
        }),
    )
}
