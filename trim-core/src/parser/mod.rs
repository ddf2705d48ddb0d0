//! The mixfix term parser, used at build time and at run time alike.

mod chart;
mod explain;
mod forest;
mod grammar;

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use chart::{Chart, RETRACT_COST};
pub use explain::{closest, describe_rank};
pub use forest::{ANY_SORT, Atom, Step, StepKind};
use forest::{Forest, Label, Tree};
pub(crate) use grammar::Grammar;

use crate::error::{Error, ErrorKind};
use crate::lexer::{self, Token};
use crate::literal::Literal;
use crate::signature::{OpId, Role, Signature, SortId, retract_sorts};
use crate::term::{Node, NodeBuilder, Piece};

/// The parser's steps for any term, and for each of its tokens. A term that needs more is too ambiguous.
const WORK_ALLOWANCE: usize = 4_000_000;
const WORK_PER_TOKEN: usize = 40;

/// Which arguments a place accepts.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    WellSorted,
    Retracts,
    /// Only to find out whether sorts are what is wrong.
    Unsorted,
}

/// Why some tokens are not one term.
#[derive(Clone, Debug)]
pub struct ParseError {
    /// The guilty tokens, by index. Past the last token means that more was expected.
    pub tokens: Range<usize>,
    /// The cause.
    pub message: String,
    /// Further facts, such as the candidate operators.
    pub notes: Vec<String>,
    /// What to write instead.
    pub help: Option<String>,
}

/// Tokens to parse, and what they may mean.
pub struct Input<'a> {
    /// The operators.
    pub signature: &'a Signature,
    /// The text that the tokens are in.
    pub text: &'a str,
    /// The tokens.
    pub tokens: &'a [Token],
    /// The variables; a later one hides an earlier one of the same name.
    pub variables: &'a [(String, SortId)],
}

/// One reading of the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    tree: u32,
    /// Its least sort.
    pub sort: SortId,
    /// Lower is better; retracts count most.
    pub cost: u32,
}

/// The readings of the input, at least one, cheapest first.
pub struct Readings<'a> {
    input: &'a Input<'a>,
    forest: Forest,
    /// No two are the same term.
    pub candidates: Vec<Candidate>,
}

impl<'a> Input<'a> {
    /// The readings whose sort is `wanted`: the well-sorted ones, else those with retracts. If there are readings
    /// but none is wanted, they are all returned.
    pub fn parse(&'a self, wanted: impl Fn(SortId) -> bool) -> Result<Readings<'a>, ParseError> {
        let mut unwanted = None;
        for mode in [Mode::WellSorted, Mode::Retracts] {
            let mut chart = Chart::new(self, mode);
            let mut roots = chart.run();
            if roots.is_empty() {
                if mode == Mode::Retracts || chart.stop.too_hard {
                    return unwanted.ok_or_else(|| explain::no_parse(self, &chart));
                }
                continue;
            }
            let forest = chart.forest;
            let found = roots
                .iter()
                .any(|&root| wanted(forest.trees[root as usize].sort));
            roots.retain(|&root| !found || wanted(forest.trees[root as usize].sort));
            let readings = Readings::new(self, forest, roots);
            if found {
                return Ok(readings);
            }
            unwanted.get_or_insert(readings);
        }
        Ok(unwanted.expect("the last mode had readings"))
    }

    fn token(&self, index: usize) -> Option<&'a str> {
        self.tokens.get(index).map(|token| token.text(self.text))
    }

    fn atoms(&self, text: &str, is_constant: bool) -> SmallVec<[(Atom, SortId); 1]> {
        let mut atoms = SmallVec::new();
        if text.starts_with(lexer::stands_alone) {
            return atoms;
        }
        if let Some(index) = self.variables.iter().rposition(|(name, _)| name == text) {
            atoms.push((Atom::Variable(index as u32), self.variables[index].1));
        }
        let has = |role| self.signature.role(role).is_some();
        let is_id = match text.strip_prefix('\'') {
            Some(name) => has(Role::QuotedId) && name.starts_with(char::is_alphabetic),
            None => {
                has(Role::PlainId)
                    && !is_constant
                    && atoms.is_empty()
                    && text.starts_with(char::is_alphabetic)
            }
        };
        let literals = [
            has(Role::Positive)
                .then(|| Literal::read_exact(text))
                .flatten(),
            has(Role::Float)
                .then(|| Literal::read_float(text))
                .flatten(),
            is_id.then(|| Literal::id(text)),
        ];
        for literal in literals.into_iter().flatten() {
            atoms.extend(
                self.signature
                    .literal_sort(&literal)
                    .map(|sort| (Atom::Literal(literal), sort)),
            );
        }
        atoms
    }

    fn retract_sorts(&self, text: &str) -> Option<(SortId, SortId)> {
        let sorts = text.strip_prefix("r:")?;
        sorts.match_indices('>').find_map(|(at, _)| {
            let from = self.signature.sorts_named(&sorts[..at]).next()?;
            let mut targets = self.signature.sorts_named(&sorts[at + 1..]);
            Some((
                from,
                targets.find(|&to| self.signature.order.connected(from, to))?,
            ))
        })
    }

    fn is_qualifier(&self, text: &str) -> bool {
        let Some(name) = text.strip_prefix('.').filter(|name| !name.is_empty()) else {
            return false;
        };
        let mut ranks = self
            .signature
            .operators()
            .flat_map(|(_, operator)| &operator.ranks);
        self.signature.sorts_named(name).next().is_some() || ranks.any(|rank| rank.origin == name)
    }

    fn qualifies(&self, qualifier: &str, tree: &Tree) -> bool {
        let name = &qualifier[1..];
        let declares = |op: OpId| {
            self.signature
                .op(op)
                .ranks
                .iter()
                .any(|rank| rank.origin == name)
        };
        tree.sort != ANY_SORT
            && self
                .signature
                .sorts_named(name)
                .any(|sort| self.signature.leq(tree.sort, sort))
            || matches!(tree.label, Label::Apply(op, _) if declares(op))
    }
}

impl<'a> Readings<'a> {
    fn new(input: &'a Input<'a>, forest: Forest, mut roots: Vec<u32>) -> Self {
        let signature = input.signature;
        roots.sort_by_key(|&root| forest.trees[root as usize].cost);
        let mut candidates: Vec<Candidate> = Vec::new();
        for tree in roots {
            let Tree { sort, cost, .. } = forest.trees[tree as usize];
            match candidates
                .iter_mut()
                .find(|known| forest.same_term(signature, known.tree, tree, &mut 0))
            {
                Some(known) if known.cost == cost && signature.leq(sort, known.sort) => {
                    *known = Candidate { tree, sort, cost }
                }
                Some(_) => {}
                None => candidates.push(Candidate { tree, sort, cost }),
            }
        }
        Self {
            input,
            forest,
            candidates,
        }
    }

    /// The cheapest reading, unless another is as cheap.
    pub fn best(&self) -> Result<Candidate, ParseError> {
        match self.candidates[..] {
            [first, second, ..] if first.cost == second.cost => Err(self.ambiguity(first, second)),
            _ => Ok(self.candidates[0]),
        }
    }

    /// The error for two readings that are equally good.
    pub fn ambiguity(&self, first: Candidate, second: Candidate) -> ParseError {
        explain::ambiguous(self, first.tree, second.tree)
    }

    /// What it costs to put a reading into a place of sort `place`.
    pub fn cost_in(&self, candidate: Candidate, place: SortId) -> u32 {
        candidate
            .cost
            .saturating_add(if self.input.signature.leq(candidate.sort, place) {
                0
            } else {
                RETRACT_COST
            })
    }

    /// Lists a reading in postfix order, unless some part of it is ambiguous.
    pub fn steps(&self, candidate: Candidate, sink: impl FnMut(Step)) -> Result<(), ParseError> {
        let listed = self
            .forest
            .steps(self.input.signature, candidate.tree, true, sink);
        listed
            .map_err(|tree| explain::ambiguous(self, tree, self.forest.trees[tree as usize].rival))
    }

    /// A reading as a term in which variables act as constants.
    pub fn node(&self, candidate: Candidate) -> Result<Node, ParseError> {
        self.node_with(candidate, |_| {})
    }

    /// [`node`](Self::node), showing each step to `inspect`.
    pub fn node_with(
        &self,
        candidate: Candidate,
        mut inspect: impl FnMut(&Step),
    ) -> Result<Node, ParseError> {
        let mut builder = NodeBuilder::new(self.input.signature);
        self.steps(candidate, |step| {
            inspect(&step);
            self.build(&mut builder, step);
        })?;
        Ok(builder.finish())
    }

    fn build(&self, builder: &mut NodeBuilder<'_>, step: Step) {
        let leaf = |literal| Piece::Leaf(Node::Literal(literal));
        match step.kind {
            StepKind::Atom(Atom::Literal(literal)) => builder.push(leaf(literal)),
            StepKind::Atom(Atom::Variable(index)) => {
                let name = self.input.variables[index as usize].0.clone();
                builder.push(leaf(Literal::Variable(Arc::new((name, step.sort)))));
            }
            StepKind::Apply { op, args, .. } => builder.push(Piece::Apply(op, args)),
            StepKind::Retract(from) => {
                builder.push(leaf(Literal::Int(retract_sorts(from, step.sort))));
                builder.push(Piece::Apply(OpId::RETRACT, 2));
            }
        }
    }
}

/// Parses a whole text as one term of `signature`, within `sort` if it can be.
/// The error gives the line and column within the text.
pub fn parse_text(signature: &Signature, text: &str, sort: SortId) -> Result<Node, Error> {
    if text.len() > lexer::MAX_TEXT {
        return Err(Error::new(
            ErrorKind::Parse,
            "the term is longer than 1 GiB",
        ));
    }
    let tokens = lexer::tokenize(text);
    let input = Input {
        signature,
        text,
        tokens: &tokens,
        variables: &signature.declared.variables,
    };
    let readings = input.parse(|found| signature.leq(found, sort));
    readings
        .and_then(|readings| readings.node(readings.best()?))
        .map_err(|error| {
            let before = &text[..tokens
                .get(error.tokens.start)
                .map_or(text.len(), |token| token.start as usize)];
            let (line, column) = (
                before.split('\n').count(),
                before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            );
            let mut message = format!("{line}:{column}: {}", error.message);
            error
                .notes
                .iter()
                .for_each(|note| message += &format!("\n  note: {note}"));
            error
                .help
                .iter()
                .for_each(|help| message += &format!("\n  help: {help}"));
            Error::new(ErrorKind::Parse, message)
        })
}
