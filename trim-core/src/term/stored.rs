//! The serde form of a term: versioned, flat however deep the term is, and with shared subterms stored once.
//!
//! It names operators by form and result sort, not by number, so it outlives changes to the specification.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Input, MAX_HEIGHT};
use super::{Node, NodeBuilder, Piece, Term, View, flatten};
use crate::error::{Error, ErrorKind};
use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId, retract_sorts, split_retract_sorts};

const VERSION: u32 = 1;
/// The most arguments that flattening may make of stored ones, which sharing could double at each step.
const MAX_FLATTENED: usize = 1 << 26;

/// A term as it is serialized, not yet tied to a module.
///
/// A [`Term`] serializes to this form. To get the term back, deserialize a `StoredTerm` and pass it to the module's
/// `parse` or `reduce`, which check it; or deserialize one of the module's sort types.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredTerm {
    version: u32,
    module: String,
    /// Each operator's form, then the argument and result sorts of one of its declarations.
    operators: Vec<(String, Vec<String>)>,
    /// The term in postfix order.
    steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Step {
    /// An index into the operators, and a number of arguments.
    Apply(usize, usize),
    /// A unary operator, applied this many times to the term before.
    Repeat(usize, u64),
    Literal(String),
    Variable(String, String),
    Retract(String, String),
    Keep,
    Recall(usize),
}

impl Serialize for Term {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let signature = &*self.home;
        let mut stored = StoredTerm {
            version: VERSION,
            module: signature.name().into(),
            operators: Vec::new(),
            steps: Vec::new(),
        };
        let (mut numbers, mut foreign) = (FxHashMap::default(), None);
        let name = |sort: SortId| signature.sort_name(sort).to_owned();
        flatten(&self.node, |piece| {
            let mut number = |op: OpId| {
                *numbers.entry(op).or_insert_with(|| {
                    let (operator, rank) = (signature.op(op), &signature.op(op).ranks[0]);
                    stored.operators.push((
                        operator.form.to_string(),
                        rank.args
                            .iter()
                            .copied()
                            .chain([rank.result])
                            .map(name)
                            .collect(),
                    ));
                    stored.operators.len() - 1
                })
            };
            let step = match piece {
                Piece::Keep => Step::Keep,
                Piece::Recall(index) => Step::Recall(index),
                Piece::Apply(OpId::RETRACT, _) => {
                    let Some(Step::Literal(sorts)) = stored.steps.pop() else {
                        return;
                    };
                    let (from, to) = split_retract_sorts(sorts.parse().unwrap_or(0));
                    Step::Retract(name(from), name(to))
                }
                Piece::Apply(op, count) => Step::Apply(number(op), count),
                Piece::Leaf(Node::Constant(op)) => Step::Apply(number(op), 0),
                Piece::Leaf(Node::Tower(op, height)) => {
                    stored.steps.push(Step::Apply(
                        number(signature.layout(op).tower_base.unwrap_or(op)),
                        0,
                    ));
                    Step::Repeat(number(op), height)
                }
                Piece::Leaf(Node::Literal(Literal::Variable(variable))) => {
                    Step::Variable(variable.0.clone(), name(variable.1))
                }
                Piece::Leaf(Node::Literal(Literal::Foreign(value))) => {
                    return foreign = Some(value.1);
                }
                Piece::Leaf(Node::Literal(literal)) => Step::Literal(literal.to_string()),
                Piece::Leaf(Node::Apply(_)) => return,
            };
            stored.steps.push(step);
        });
        match foreign {
            Some(sort) => Err(serde::ser::Error::custom(format!(
                "a Rust value of sort {} cannot be serialized",
                name(sort)
            ))),
            None => stored.serialize(serializer),
        }
    }
}

struct Restorer<'a> {
    signature: &'a Signature,
    operators: Vec<OpId>,
    builder: NodeBuilder<'a>,
    kept: usize,
    work: usize,
}

impl Input for StoredTerm {
    fn to_node(
        &self,
        signature: &crate::signature::Signature,
        _max_bytes: usize,
    ) -> Result<Node, Error> {
        if self.version != VERSION {
            return Err(Error::invalid(format!(
                "the stored term has version {}, which needs a later TRIM",
                self.version
            )));
        }
        if self.module != signature.name() {
            return Err(Error::new(
                ErrorKind::WrongModule,
                format!(
                    "the stored term belongs to module {}, not {}",
                    self.module,
                    signature.name()
                ),
            ));
        }
        let find = |(form, sorts): &(String, Vec<String>)| {
            let is_it = |rank: &crate::signature::Rank| {
                rank.args
                    .iter()
                    .chain([&rank.result])
                    .map(|&sort| signature.sort_name(sort))
                    .eq(sorts)
            };
            let mut operators = signature.operators().filter(|(op, _)| *op != OpId::RETRACT);
            let found = operators.find(|(_, operator)| {
                operator.ranks.iter().any(is_it) && operator.form.to_string() == *form
            });
            found.map(|(op, _)| op).ok_or_else(|| {
                Error::invalid(format!(
                    "the stored term has an operator `{form}` on {sorts:?}, which {} lacks",
                    self.module
                ))
            })
        };
        let operators = self.operators.iter().map(find).collect::<Result<_, _>>()?;
        let mut restorer = Restorer {
            signature,
            operators,
            builder: NodeBuilder::new(signature),
            kept: 0,
            work: 0,
        };
        for (index, step) in self.steps.iter().enumerate() {
            restorer.perform(step).ok_or_else(|| {
                Error::invalid(format!(
                    "step {index} of the stored term, {step:?}, makes no well-sorted term"
                ))
            })?;
        }
        match restorer.builder.stack().len() {
            1 => Ok(restorer.builder.finish()),
            count => Err(Error::invalid(format!(
                "the stored steps make {count} terms, not one"
            ))),
        }
    }
}

impl Restorer<'_> {
    fn perform(&mut self, step: &Step) -> Option<()> {
        let signature = self.signature;
        let sort = |name: &str| signature.sorts_named(name).next();
        let leaf = |literal| Piece::Leaf(Node::Literal(literal));
        match *step {
            Step::Keep => {
                self.builder.stack().last()?;
                self.kept += 1;
                self.builder.push(Piece::Keep);
            }
            Step::Recall(index) => {
                (index < self.kept).then(|| self.builder.push(Piece::Recall(index)))?
            }
            Step::Literal(ref text) => self
                .builder
                .push(leaf(Literal::read_printed(text).filter(|literal| {
                    signature.literal_sort(literal).is_some()
                })?)),
            Step::Variable(ref name, ref of) => self
                .builder
                .push(leaf(Literal::Variable(Arc::new((name.clone(), sort(of)?))))),
            Step::Retract(ref from, ref to) => {
                let (from, to) = (sort(from)?, sort(to)?);
                (signature.leq(self.builder.stack().last()?.sort(signature), from)
                    && signature.order.connected(from, to))
                .then_some(())?;
                self.builder
                    .push(leaf(Literal::Int(retract_sorts(from, to))));
                self.builder.push(Piece::Apply(OpId::RETRACT, 2));
            }
            Step::Apply(number, count) => self.apply(*self.operators.get(number)?, count)?,
            Step::Repeat(number, times) => {
                let op = *self.operators.get(number)?;
                match (
                    self.builder.stack().last()?,
                    signature.layout(op).tower_base,
                ) {
                    (&Node::Constant(below), Some(base))
                        if below == base && (1..=MAX_HEIGHT).contains(&times) =>
                    {
                        self.builder.replace_last(Node::Tower(op, times))
                    }
                    _ => (0..times).try_for_each(|_| self.apply(op, 1))?,
                }
            }
        }
        Some(())
    }

    fn apply(&mut self, op: OpId, count: usize) -> Option<()> {
        let (signature, stack) = (self.signature, self.builder.stack());
        let (operator, args) = (signature.op(op), &stack[stack.len().checked_sub(count)?..]);
        let sorts: Vec<SortId> = args.iter().map(|arg| arg.sort(signature)).collect();
        let fits = match sorts.split_last() {
            Some((&last, before @ [_, ..])) if operator.assoc => before
                .iter()
                .try_rfold(last, |rest, &first| {
                    Some(signature.lowest_rank(op, &[first, rest])?.result)
                })
                .is_some(),
            _ => count == operator.arity() && signature.lowest_rank(op, &sorts).is_some(),
        };
        self.work += 1 + args
            .iter()
            .filter_map(|arg| arg.args_of(op).filter(|_| operator.assoc))
            .map(<[_]>::len)
            .sum::<usize>();
        (fits && self.work <= MAX_FLATTENED).then(|| self.builder.push(Piece::Apply(op, count)))
    }
}
