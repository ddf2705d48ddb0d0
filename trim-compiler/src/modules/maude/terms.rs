//! Parsing the terms of a module, at the level of kinds.

use std::ops::Range;

use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::parser::{
    Atom, Candidate, Constituent, ConstituentKind, ParseError, Readings, Sentence,
};
use trim_core::signature::{Builtin, Signature, SortId};

use super::objects::Objects;
use crate::diagnostic::{Checked, Diagnostic, Mistake};
use crate::modules::terms::Measured;
use crate::modules::tree::{Tree, grouped};
use crate::modules::{Module, OrderedSet, Scope};
use crate::source::Sources;
use crate::syntax::Phrase;

/// Why some tokens of a phrase are not what they should be.
pub(super) struct Fault {
    pub tokens: Range<usize>,
    pub cause: Cause,
}

pub(super) enum Cause {
    /// They are no term. To find out why is costly, and is left until it is to be reported.
    NoParse,
    Known(Mistake),
}

impl Fault {
    pub(super) fn new(tokens: Range<usize>, error: Diagnostic) -> Self {
        let cause = Cause::Known(Some(Box::new(error)));
        Self { tokens, cause }
    }
}

/// A term and its least sort.
pub(super) struct Parsed {
    pub tree: Tree,
    pub sort: SortId,
}

/// Parses parts of phrases in the signature of one module.
pub(super) struct TermParser<'a> {
    sources: &'a Sources,
    module: &'a Module,
    pub scope: &'a Scope,
    pub objects: Option<Objects<'a>>,
    declared: Vec<(String, SortId)>,
    /// The variables met so far, which is what the index in a [`Tree::Var`] refers to.
    pub variables: OrderedSet<(String, SortId)>,
}

impl<'a> TermParser<'a> {
    pub(super) fn new(
        sources: &'a Sources,
        module: &'a Module,
        scope: &'a Scope,
        declared: Vec<(String, SortId)>,
    ) -> Self {
        Self {
            sources,
            module,
            scope,
            objects: Objects::of(scope),
            declared,
            variables: OrderedSet::default(),
        }
    }

    pub(super) fn signature(&self) -> &'a Signature {
        &self.scope.signature
    }

    pub(super) fn text(&self, phrase: &Phrase) -> &'a str {
        &self.sources.file(phrase.span.file).text
    }

    fn sentence<'p>(&'p self, phrase: &'p Phrase, tokens: &Range<usize>) -> Sentence<'p> {
        Sentence {
            signature: self.signature(),
            text: self.text(phrase),
            tokens: &phrase.tokens[tokens.clone()],
            variables: &self.declared,
        }
    }

    /// The whole phrase as a term without variables, of the kind of `sort`. `what` describes it.
    pub(super) fn ground_term(
        &mut self,
        phrase: &Phrase,
        sort: SortId,
        what: &str,
    ) -> Checked<Tree> {
        let term = self.term_in_kind(phrase, 0..phrase.tokens.len(), sort, what);
        let term = term.map_err(|fault| self.explain(phrase, fault))?;
        if term.parts().any(|part| matches!(part, Tree::Var(_))) {
            return Diagnostic::error(phrase.span, format!("{what} cannot have variables")).fail();
        }
        Ok(term)
    }

    /// A term of the kind of `sort`.
    pub(super) fn term_in_kind(
        &mut self,
        phrase: &Phrase,
        tokens: Range<usize>,
        sort: SortId,
        what: &str,
    ) -> Result<Tree, Fault> {
        let signature = self.signature();
        let is_wanted = |found| signature.order.connected(found, sort);
        let parsed = self.term(phrase, tokens.clone(), is_wanted)?;
        if is_wanted(parsed.sort) {
            return Ok(parsed.tree);
        }
        let (found, wanted) = (signature.sort_name(parsed.sort), signature.sort_name(sort));
        let message = format!("{what} has sort {found}, which is unrelated to {wanted}");
        Err(self.unrelated(phrase, tokens, message))
    }

    /// The reading whose sort is `wanted`, or failing that any.
    pub(super) fn term(
        &mut self,
        phrase: &Phrase,
        tokens: Range<usize>,
        wanted: impl Fn(SortId) -> bool,
    ) -> Result<Parsed, Fault> {
        let sentence = self.sentence(phrase, &tokens);
        let readings = sentence
            .try_parse(&wanted)
            .ok_or_else(|| no_parse(&tokens))?;
        let first = readings.candidates[0];
        let best = if wanted(first.sort) {
            readings.best()
        } else {
            Ok(first)
        };
        let steps = best.and_then(|best| Ok((steps(&readings, best)?, best.sort)));
        let (steps, sort) = steps.map_err(|error| self.fault(phrase, &tokens, error))?;
        let tree = self.build(phrase, &tokens, steps)?;
        Ok(Parsed { tree, sort })
    }

    /// Two terms of one kind.
    pub(super) fn pair(
        &mut self,
        phrase: &Phrase,
        left: Range<usize>,
        right: Range<usize>,
    ) -> Result<[Tree; 2], Fault> {
        let signature = self.signature();
        let left_sentence = self.sentence(phrase, &left);
        let lefts = left_sentence
            .try_parse(|_| true)
            .ok_or_else(|| no_parse(&left))?;
        let partners = |sort: SortId| {
            let candidates = lefts.candidates.iter().copied();
            candidates.filter(move |it| signature.order.connected(it.sort, sort))
        };
        let right_sentence = self.sentence(phrase, &right);
        let rights = right_sentence.try_parse(|sort| partners(sort).next().is_some());
        let rights = rights.ok_or_else(|| no_parse(&right))?;
        let mut pairs = Vec::new();
        for &second in &rights.candidates {
            pairs.extend(partners(second.sort).map(|first| [first, second]));
        }
        let cost = |[first, second]: &[Candidate; 2]| first.cost.saturating_add(second.cost);
        pairs.sort_by_key(cost);
        let [first, second] = match pairs[..] {
            [] => {
                let message = format!(
                    "the right side has sort {}, which is unrelated to the left side's sort {}",
                    signature.sort_name(rights.candidates[0].sort),
                    signature.sort_name(lefts.candidates[0].sort),
                );
                return Err(self.unrelated(phrase, right, message));
            }
            [best, rival, ..] if cost(&best) == cost(&rival) && best[0] == rival[0] => {
                return Err(self.fault(phrase, &right, rights.ambiguity(best[1], rival[1])));
            }
            [best, rival, ..] if cost(&best) == cost(&rival) => {
                return Err(self.fault(phrase, &left, lefts.ambiguity(best[0], rival[0])));
            }
            [best, ..] => best,
        };
        let first = steps(&lefts, first).map_err(|error| self.fault(phrase, &left, error))?;
        let second = steps(&rights, second).map_err(|error| self.fault(phrase, &right, error))?;
        Ok([
            self.build(phrase, &left, first)?,
            self.build(phrase, &right, second)?,
        ])
    }

    /// A missing subsort may explain that.
    fn unrelated(&self, phrase: &Phrase, tokens: Range<usize>, message: String) -> Fault {
        let error = Diagnostic::error(phrase.span_of(tokens.clone()), message);
        let cause = Cause::Known((!self.module.lost.anything).then(|| Box::new(error)));
        Fault { tokens, cause }
    }

    fn fault(&self, phrase: &Phrase, tokens: &Range<usize>, error: ParseError) -> Fault {
        let part = phrase.part(tokens.clone());
        let mistake = crate::modules::terms::failure(self.sources, self.module, &part, error);
        Fault {
            tokens: tokens.clone(),
            cause: Cause::Known(mistake),
        }
    }

    /// The error for a fault; none if an earlier mistake in the module explains it.
    pub(super) fn explain(&self, phrase: &Phrase, fault: Fault) -> Mistake {
        if let Cause::Known(mistake) = fault.cause {
            return mistake;
        }
        let sentence = self.sentence(phrase, &fault.tokens);
        let error = sentence
            .parse(|_| true)
            .err()
            .expect("it had no parse before");
        self.explain(phrase, self.fault(phrase, &fault.tokens, error))
    }

    fn build(
        &mut self,
        phrase: &Phrase,
        tokens: &Range<usize>,
        steps: Vec<Constituent>,
    ) -> Result<Tree, Fault> {
        let mut stack = Vec::new();
        for step in steps {
            let token = tokens.start + step.token;
            let built = self.apply(&mut stack, step);
            if built.depth > MAX_RULE_DEPTH {
                let message = format!("a term in a module may be at most {MAX_RULE_DEPTH} deep");
                let error = Diagnostic::error(phrase.span_at(token), message);
                return Err(Fault::new(tokens.clone(), error));
            }
            stack.push(built);
        }
        let term = stack.pop().expect("a reading is one term").tree;
        Ok(match &self.objects {
            Some(objects) => objects.spelled_out(&term),
            None => term,
        })
    }

    /// The term that one step makes, from operands that it takes off `stack`.
    fn apply(&mut self, stack: &mut Vec<Measured>, step: Constituent) -> Measured {
        let ranks = &self.scope.ranks;
        let name = match step.kind {
            ConstituentKind::Atom(Atom::Variable(index)) => self.declared[index as usize].0.clone(),
            ConstituentKind::Atom(Atom::InPlace(name)) => name,
            ConstituentKind::Atom(Atom::Literal(literal)) => {
                return Measured::leaf(Tree::Literal(literal));
            }
            ConstituentKind::Apply { op, rank, args } => {
                let args = stack.split_off(stack.len() - args);
                let apply = |args| Measured::apply(ranks[op.index()][rank], args);
                let is_assoc = self.signature().op(op).assoc;
                return if is_assoc {
                    grouped(args, &apply)
                } else {
                    apply(args)
                };
            }
            ConstituentKind::SortTest(sort) => {
                let test = self.signature().builtin(Builtin::SortTest);
                let test = ranks[test.expect("the parser has read it").index()][0];
                let term = stack.pop().expect("a sort test follows its argument");
                let sort = Measured::leaf(Tree::Sort(self.scope.sort_key(sort)));
                return Measured::apply(test, vec![term, sort]);
            }
            ConstituentKind::Retract(_) => unreachable!("Maude has no retracts"),
        };
        Measured::leaf(Tree::Var(self.variables.insert_full((name, step.sort)).0))
    }
}

fn no_parse(tokens: &Range<usize>) -> Fault {
    Fault {
        tokens: tokens.clone(),
        cause: Cause::NoParse,
    }
}

fn steps(readings: &Readings<'_>, reading: Candidate) -> Result<Vec<Constituent>, ParseError> {
    let mut steps = Vec::new();
    readings.steps(reading, |step| steps.push(step))?;
    Ok(steps)
}
