//! Parsing the terms of a module, and turning the parser's complaints into diagnostics.

use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::parser::{Atom, Candidate, ConstituentKind, ParseError, Readings, Sentence};
use trim_core::signature::{Dialect, Role, Signature, SortId};

use super::database::Database;
use super::module::Module;
use super::scope::Scope;
use super::symbols::{OpKey, SortKey};
use super::tree::{Tree, grouped};
use crate::diagnostic::{Checked, Diagnostic, Mistake, already_reported};
use crate::source::Sources;
use crate::syntax::{EquationSyntax, Phrase};

impl Database {
    /// A phrase as the parser takes it.
    pub fn sentence<'a>(
        &'a self,
        signature: &'a Signature,
        variables: &'a [(String, SortId)],
        phrase: &'a Phrase,
    ) -> Sentence<'a> {
        sentence(&self.sources, signature, variables, phrase)
    }

    /// A parse error as a diagnostic; none if an earlier mistake in `module` explains it.
    pub fn parse_failure(&self, module: &Module, phrase: &Phrase, error: ParseError) -> Mistake {
        failure(&self.sources, module, phrase, error)
    }
}

fn sentence<'a>(
    sources: &'a Sources,
    signature: &'a Signature,
    variables: &'a [(String, SortId)],
    phrase: &'a Phrase,
) -> Sentence<'a> {
    Sentence {
        signature,
        text: &sources.file(phrase.span.file).text,
        tokens: &phrase.tokens,
        variables,
    }
}

pub(super) fn failure(
    sources: &Sources,
    module: &Module,
    phrase: &Phrase,
    error: ParseError,
) -> Mistake {
    // The last part of a word may be the sort of a variable that is declared in place.
    let is_lost = |word: &str| {
        let mut names = word.rsplit(':').take(1).chain([word]);
        !matches!(word, "(" | ")" | ",") && names.any(|name| module.lost.covers(name))
    };
    let is_badly_encoded = sources
        .text(phrase.span)
        .contains(char::REPLACEMENT_CHARACTER);
    if is_badly_encoded || phrase.words(sources).any(is_lost) {
        return None;
    }
    if module.dialect == Dialect::Obj3
        && let Some(error) = stray_owise(sources, phrase)
    {
        return Some(Box::new(error));
    }
    Some(Box::new(Diagnostic {
        notes: error.notes,
        help: error.help,
        ..Diagnostic::error(phrase.span_of(error.tokens), error.message)
    }))
}

/// The error for a term that ends in Maude's attribute `[owise]`.
fn stray_owise(sources: &Sources, phrase: &Phrase) -> Option<Diagnostic> {
    let start = phrase.tokens.len().checked_sub(3)?;
    let last: Vec<&str> = phrase.words(sources).skip(start).collect();
    let span = phrase.span_of(start..start + 3);
    let error = Diagnostic::error(span, "OBJ3 has no `[owise]`").help(
        "equations are tried in order, so leave it out and put this one last; or write the module \
         as `fmod .. endfm`",
    );
    matches!(last[..], ["[", "owise" | "otherwise", "]"]).then_some(error)
}

/// A term and its least sort.
pub(super) struct Parsed {
    pub tree: Tree,
    pub sort: SortId,
}

/// The two sides of an equation.
pub(super) struct Sides {
    pub lhs: Tree,
    pub rhs: Tree,
}

/// A reading of each side, and what the pair costs.
#[derive(Clone, Copy)]
struct Pairing {
    left: Candidate,
    right: Candidate,
    cost: u32,
}

/// A term that is being built, with its depth.
pub(super) struct Measured {
    pub tree: Tree,
    pub depth: usize,
}

impl Measured {
    pub(super) fn leaf(tree: Tree) -> Self {
        Self { tree, depth: 1 }
    }

    pub(super) fn apply(op: OpKey, args: Vec<Self>) -> Self {
        Self {
            depth: 1 + args.iter().map(|arg| arg.depth).fold(0, usize::max),
            tree: Tree::Apply(op, args.into_iter().map(|arg| arg.tree).collect()),
        }
    }
}

/// Parses phrases in a signature of one module.
pub(super) struct TermParser<'a> {
    sources: &'a Sources,
    module: &'a Module,
    pub scope: &'a Scope,
    /// What the index in a [`Tree::Var`] refers to.
    variables: Vec<(String, SortId)>,
    declared_variables: &'a [(String, SortKey)],
}

impl<'a> TermParser<'a> {
    pub(super) fn new(
        sources: &'a Sources,
        module: &'a Module,
        scope: &'a Scope,
        variables: &'a [(String, SortKey)],
    ) -> Self {
        let numbered = |(name, sort): &(String, SortKey)| (name.clone(), scope.sort_id(*sort));
        Self {
            sources,
            module,
            scope,
            variables: variables.iter().map(numbered).collect(),
            declared_variables: variables,
        }
    }

    /// A parser for ground terms.
    pub(super) fn without_variables(&self) -> Self {
        Self::new(self.sources, self.module, self.scope, &[])
    }

    /// The name and the sort of a [`Tree::Var`].
    pub(super) fn variable(&self, index: usize) -> &(String, SortKey) {
        &self.declared_variables[index]
    }

    fn sentence<'p>(&'p self, phrase: &'p Phrase) -> Sentence<'p> {
        sentence(self.sources, &self.scope.signature, &self.variables, phrase)
    }

    fn failure(&self, phrase: &Phrase, error: ParseError) -> Mistake {
        failure(self.sources, self.module, phrase, error)
    }

    /// The best reading whose sort is `wanted`, or failing that the best of all.
    pub(super) fn term(&self, phrase: &Phrase, wanted: impl Fn(SortId) -> bool) -> Checked<Parsed> {
        let sentence = self.sentence(phrase);
        let readings = sentence
            .parse(wanted)
            .map_err(|error| self.failure(phrase, error))?;
        let best = readings
            .best()
            .map_err(|error| self.failure(phrase, error))?;
        Ok(Parsed {
            tree: self.tree(phrase, &readings, best)?,
            sort: best.sort,
        })
    }

    pub(super) fn condition(&self, phrase: &Phrase) -> Checked<Tree> {
        let signature = &self.scope.signature;
        let Some(bool) = signature.role(Role::Bool) else {
            return Diagnostic::error(phrase.span, "a condition needs the built-in sort Bool")
                .help("import it: `protecting BOOL .`")
                .fail();
        };
        let is_truth = |sort| signature.order.connected(sort, bool);
        let condition = self.term(phrase, is_truth)?;
        if !is_truth(condition.sort) {
            let sort = signature.sort_name(condition.sort);
            let message = format!("the condition has sort {sort}, not Bool");
            return Diagnostic::error(phrase.span, message).fail();
        }
        Ok(condition.tree)
    }

    /// The two sides are chosen together: in one connected component, and with a right side that
    /// needs no retract if there is one.
    pub(super) fn sides(&self, syntax: &EquationSyntax) -> Checked<Sides> {
        let EquationSyntax { lhs, rhs, .. } = syntax;
        let signature = &self.scope.signature;
        let left_sentence = self.sentence(lhs);
        let left = left_sentence
            .parse(|_| true)
            .map_err(|error| self.failure(lhs, error))?;
        let is_related = |sort| {
            let mut candidates = left.candidates.iter();
            candidates.any(|candidate| signature.order.connected(candidate.sort, sort))
        };
        let right_sentence = self.sentence(rhs);
        let right = right_sentence.parse(is_related).map_err(|error| {
            self.stray_condition(syntax)
                .or_else(|| self.failure(rhs, error))
        })?;
        match self.pairings(&left, &right)[..] {
            [] if self.module.lost.anything => already_reported(),
            [] => {
                let message = format!(
                    "the right side has sort {}, which is unrelated to the left side's sort {}",
                    signature.sort_name(right.candidates[0].sort),
                    signature.sort_name(left.candidates[0].sort),
                );
                Diagnostic::error(rhs.span, message).fail()
            }
            [best, rival, ..] if best.cost == rival.cost && best.left == rival.left => {
                Err(self.failure(rhs, right.ambiguity(best.right, rival.right)))
            }
            [best, rival, ..] if best.cost == rival.cost => {
                Err(self.failure(lhs, left.ambiguity(best.left, rival.left)))
            }
            [best, ..] => Ok(Sides {
                lhs: self.tree(lhs, &left, best.left)?,
                rhs: self.tree(rhs, &right, best.right)?,
            }),
        }
    }

    /// The pairs of readings whose sorts are related, cheapest first.
    fn pairings(&self, lhs: &Readings<'_>, rhs: &Readings<'_>) -> Vec<Pairing> {
        let mut pairings = Vec::new();
        for &left in &lhs.candidates {
            for &right in &rhs.candidates {
                if self.scope.signature.order.connected(left.sort, right.sort) {
                    let cost = left.cost.saturating_add(rhs.cost_in(right, left.sort));
                    pairings.push(Pairing { left, right, cost });
                }
            }
        }
        pairings.sort_by_key(|pairing| pairing.cost);
        pairings
    }

    /// The error for an `eq` whose right side has an `if` without a `then`.
    fn stray_condition(&self, syntax: &EquationSyntax) -> Option<Box<Diagnostic>> {
        let words = || syntax.rhs.words(self.sources);
        let count = |wanted| words().filter(|&word| word == wanted).count();
        let at = words().rposition(|word| word == "if")?;
        if syntax.condition.is_some() || at == 0 || count("if") <= count("then") {
            return None;
        }
        let message = "an equation with a condition needs `cq`, not `eq`";
        Some(Box::new(Diagnostic::error(syntax.rhs.span_at(at), message)))
    }

    fn tree(&self, phrase: &Phrase, readings: &Readings<'_>, reading: Candidate) -> Checked<Tree> {
        let mut stack = Vec::new();
        let mut too_deep_at = None;
        let listed = readings.steps(reading, |step| {
            if too_deep_at.is_none() {
                let built = self.build(&mut stack, step.kind, step.sort);
                if built.depth > MAX_RULE_DEPTH {
                    too_deep_at = Some(step.token);
                }
                stack.push(built);
            }
        });
        listed.map_err(|error| self.failure(phrase, error))?;
        if let Some(token) = too_deep_at {
            let message = format!("a term in a module may be at most {MAX_RULE_DEPTH} deep");
            return Diagnostic::error(phrase.span_at(token), message).fail();
        }
        Ok(stack.pop().expect("a reading is one term").tree)
    }

    /// The term of `sort` that one step makes, from operands that it takes off `stack`.
    fn build(&self, stack: &mut Vec<Measured>, step: ConstituentKind, sort: SortId) -> Measured {
        match step {
            ConstituentKind::Atom(Atom::Variable(index)) => {
                Measured::leaf(Tree::Var(index as usize))
            }
            ConstituentKind::Atom(Atom::InPlace(_)) | ConstituentKind::SortTest(_) => {
                unreachable!("only Maude has these")
            }
            ConstituentKind::Atom(Atom::Literal(literal)) => Measured::leaf(Tree::Literal(literal)),
            ConstituentKind::Apply { op, rank, args } => {
                let args = stack.split_off(stack.len() - args);
                let apply = |args| Measured::apply(self.scope.ranks[op.index()][rank], args);
                if self.scope.signature.op(op).assoc {
                    grouped(args, &apply)
                } else {
                    apply(args)
                }
            }
            ConstituentKind::Retract(from) => {
                let inner = stack.pop().expect("a retract follows its argument");
                let tree = Tree::Retract {
                    from: self.scope.sort_key(from),
                    to: self.scope.sort_key(sort),
                    term: Box::new(inner.tree),
                };
                Measured {
                    tree,
                    depth: inner.depth + 1,
                }
            }
        }
    }
}
