//! One step with one equation, in either direction.

use std::rc::Rc;

use trim_code::rule::{MAX_RULE_DEPTH, Rule};
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, retract_sorts};
use trim_core::term::{Home, Node, View};
use trim_runtime::reduction::job::matches;
use trim_runtime::reduction::module::Module as Runnable;

use super::{application, rebuilt, subterm_count};
use crate::diagnostic::{Checked, Diagnostic};
use crate::flatten::{extend, plain_rule, reversed, tidy};
use crate::modules::{EquationDecl, Module};
use crate::session::Session;
use crate::session::terms::scope_of;
use crate::source::Span;
use crate::syntax::{Binding, Reach, Word};
use crate::unit::Unit;

/// The most matches of a conditional rule that are tried at one position.
const MAX_MATCHES: usize = 1000;
/// The most subterms at which `within` tries a rule. This also bounds its recursion.
const MAX_POSITIONS: usize = MAX_RULE_DEPTH;

/// The value of each variable. An extension variable may have none.
type Substitution = Vec<Option<Node>>;

/// An equation, read in one direction, that is ready to be matched.
pub(super) struct HandRule<'a> {
    session: &'a Session,
    /// Where conditions are reduced.
    unit: Rc<Unit>,
    /// In which terms are matched and built.
    signature: &'a Signature,
    rule: Rule,
    matcher: Runnable,
    /// For each variable, whether the left side binds it.
    is_bound: Vec<bool>,
    /// The values that `with` gives.
    given: Substitution,
}

impl<'a> HandRule<'a> {
    /// `name` is how the command refers to `equation`; a `-` before it reverses the equation.
    pub(super) fn new(
        session: &'a Session,
        module: &Rc<Module>,
        home: &'a Home,
        equation: &EquationDecl,
        name: &Word,
        bindings: &[Binding],
    ) -> Checked<Self> {
        let unit = session.unit(module);
        let mut rule = plain_rule(scope_of(&unit), equation);
        if name.text.starts_with('-') {
            rule = reversed(rule);
        }
        let rule = extend(home, tidy(home, rule));
        let mut is_bound = vec![false; rule.variables.len()];
        for variable in rule.args.iter().flat_map(Expr::variables) {
            is_bound[variable] = true;
        }
        let matched = if rule.op == OpId::NONE {
            Vec::new()
        } else {
            vec![rule.clone()]
        };
        let mut hand = Self {
            session,
            unit,
            signature: home,
            matcher: Runnable::of_rules(home.clone(), matched),
            is_bound,
            given: vec![None; rule.variables.len()],
            rule,
        };
        for binding in bindings {
            hand.give(module, binding)?;
        }
        hand.check_all_have_values(name.span)?;
        Ok(hand)
    }

    fn give(&mut self, module: &Module, Binding { variable, value }: &Binding) -> Checked<()> {
        let name = &variable.text;
        let signature = self.signature;
        let Some(index) = self
            .rule
            .variables
            .iter()
            .position(|known| known.name == *name)
        else {
            return Diagnostic::error(variable.span, format!("the rule has no variable `{name}`"))
                .fail();
        };
        let upper = self.rule.sort_of(signature, &Expr::Var(index));
        let fits = |sort| signature.leq(sort, upper);
        let term = self.session.parse(module, signature, value, fits)?.term;
        if !fits(term.sort(signature)) {
            let message = format!("this term is not within the sort of `{name}`");
            return Diagnostic::error(value.span, message).fail();
        }
        self.given[index] = Some(term);
        Ok(())
    }

    fn check_all_have_values(&self, span: Span) -> Checked<()> {
        for (index, variable) in self.rule.variables.iter().enumerate() {
            if !self.is_bound[index] && self.given[index].is_none() {
                let name = &variable.name;
                return Diagnostic::error(
                    span,
                    format!("matching gives no value to variable `{name}`"),
                )
                .help(format!("add `with {name} = TERM`"))
                .fail();
            }
        }
        Ok(())
    }

    /// `term` after one step; none if the rule does not apply. Errors are shown at `span`.
    pub(super) fn rewrite(&self, term: &Node, reach: Reach, span: Span) -> Checked<Option<Node>> {
        match reach {
            Reach::At => self.rewrite_top(term, span),
            Reach::Within => self.rewrite_first(term, &mut 0, span),
        }
    }

    /// Rewrites the first subterm in prefix order to which the rule applies.
    fn rewrite_first(&self, term: &Node, tried: &mut usize, span: Span) -> Checked<Option<Node>> {
        *tried += 1;
        if *tried > MAX_POSITIONS {
            let message = format!("`within` looks at no more than {MAX_POSITIONS} subterms");
            return Diagnostic::error(span, message).fail();
        }
        if let Some(rewritten) = self.rewrite_top(term, span)? {
            return Ok(Some(rewritten));
        }
        let Some((op, mut args)) = term.unfold(self.signature) else {
            return Ok(None);
        };
        for place in 0..subterm_count(op, &args) {
            if let Some(rewritten) = self.rewrite_first(&args[place], tried, span)? {
                args[place] = rewritten;
                return Ok(Some(Node::apply(self.signature, op, args)));
            }
        }
        Ok(None)
    }

    fn rewrite_top(&self, term: &Node, span: Span) -> Checked<Option<Node>> {
        for found in self.matches(term, span)? {
            if let Some(values) = self.with_given(found)
                && self.condition_holds(&values, span)?
            {
                let result = instantiate(self.signature, &self.rule.rhs, &values);
                return Ok(result.map(|result| in_place_of(self.signature, term, result)));
            }
        }
        Ok(None)
    }

    fn matches(&self, term: &Node, span: Span) -> Checked<Vec<Substitution>> {
        let signature = self.signature;
        if self.rule.op != OpId::NONE {
            return matches(
                &self.matcher,
                &self.session.options.limits,
                term,
                MAX_MATCHES,
            )
            .or_else(|error| Diagnostic::error(span, error.to_string()).fail());
        }
        let pattern = &self.rule.args[0];
        let mut values = vec![None; self.rule.variables.len()];
        let fits = if let Expr::Var(variable) = *pattern {
            values[variable] = Some(term.clone());
            signature.leq(term.sort(signature), self.rule.sort_of(signature, pattern))
        } else {
            Node::from_ground(signature, pattern) == *term
        };
        Ok(if fits { vec![values] } else { Vec::new() })
    }

    /// A match together with the given values; none if they disagree.
    fn with_given(&self, mut values: Substitution) -> Option<Substitution> {
        for (index, given) in self.given.iter().enumerate() {
            if !self.is_bound[index] {
                values[index].clone_from(given);
            } else if given.is_some() && *given != values[index] {
                return None;
            }
        }
        Some(values)
    }

    fn condition_holds(&self, values: &Substitution, span: Span) -> Checked<bool> {
        // An equation of OBJ3 has one Bool at most.
        let Some(condition) = self.rule.tested_terms().next() else {
            return Ok(true);
        };
        let condition = instantiate(self.signature, condition, values)
            .expect("a condition has no extension variable");
        let condition = rebuilt(self.unit.signature(), &condition);
        Ok(self.session.reduce_now(&self.unit, &condition, span)? == Node::Constant(OpId::TRUE))
    }
}

/// None for an extension variable that took nothing.
fn instantiate(signature: &Signature, expr: &Expr, values: &Substitution) -> Option<Node> {
    match expr {
        Expr::Var(variable) => values[*variable].clone(),
        Expr::Apply(op, args) => {
            let args = args
                .iter()
                .filter_map(|arg| instantiate(signature, arg, values));
            Some(application(signature, *op, args.collect()))
        }
        ground => Some(Node::from_ground(signature, ground)),
    }
}

/// `new`, in a retract if it has a larger sort than `old`.
fn in_place_of(signature: &Signature, old: &Node, new: Node) -> Node {
    let from = new.sort(signature);
    let to = old.sort(signature);
    if signature.leq(from, to) {
        return new;
    }
    let sorts = Node::Literal(Literal::Int(retract_sorts(from, to)));
    Node::apply(signature, OpId::RETRACT, [new, sorts].into())
}
