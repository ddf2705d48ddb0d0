//! From a term to its stored form.

use rustc_hash::FxHashMap;
use serde::ser::{Error, Serialize, Serializer};

use super::{FIRST_VERSION, StoredStep, StoredTerm, VERSION};
use crate::literal::Literal;
use crate::node::{Node, Piece, flatten, tower_base};
use crate::signature::{Builtin, Dialect, OpId, Signature, SortId, split_retract_sorts};
use crate::term::Term;

struct Saver<'s> {
    signature: &'s Signature,
    stored: StoredTerm,
    /// Where each operator is among the stored ones.
    indices: FxHashMap<OpId, usize>,
    /// The sort of a Rust value in the term, which has no stored form.
    foreign: Option<SortId>,
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let signature = &*self.home;
        let mut saver = Saver {
            signature,
            stored: StoredTerm {
                version: FIRST_VERSION,
                module: signature.name().into(),
                operators: Vec::new(),
                steps: Vec::new(),
            },
            indices: FxHashMap::default(),
            foreign: None,
        };
        flatten(&self.node, |piece| saver.save(piece));
        if let Some(sort) = saver.foreign {
            let sort = signature.sort_name(sort);
            return Err(S::Error::custom(format!(
                "a Rust value of sort {sort} cannot be serialized"
            )));
        }
        saver.stored.serialize(serializer)
    }
}

impl Saver<'_> {
    fn save(&mut self, piece: Piece) {
        let step = match piece {
            Piece::Keep => StoredStep::Keep,
            Piece::Recall(index) => StoredStep::Recall(index),
            Piece::Apply(OpId::RETRACT, _) => self.retract(),
            Piece::Apply(op, _) if self.signature.op(op).builtin == Some(Builtin::SortTest) => {
                self.sort_test()
            }
            Piece::Apply(op, len) => StoredStep::Apply(self.index_of(op), len),
            Piece::Leaf(Node::Constant(op)) => StoredStep::Apply(self.index_of(op), 0),
            Piece::Leaf(Node::Tower(op, height)) => {
                self.save(Piece::Apply(tower_base(self.signature, op), 0));
                StoredStep::Repeat(self.index_of(op), height)
            }
            Piece::Leaf(Node::Literal(Literal::Variable(variable))) => {
                StoredStep::Variable(variable.name.clone(), self.sort_name(variable.sort))
            }
            Piece::Leaf(Node::Literal(Literal::Foreign(foreign))) => {
                self.foreign = Some(foreign.sort);
                return;
            }
            Piece::Leaf(Node::Literal(literal)) => StoredStep::Literal(literal.to_string()),
            Piece::Leaf(Node::Apply(_)) => unreachable!("an application is not a leaf"),
        };
        self.stored.steps.push(step);
    }

    /// Takes back the step for the second argument of a retract or a sort test, which numbers sorts.
    fn take_code(&mut self) -> i64 {
        let Some(StoredStep::Literal(code)) = self.stored.steps.pop() else {
            unreachable!("that argument is a literal");
        };
        code.parse().expect("that literal is an integer")
    }

    fn sort_test(&mut self) -> StoredStep {
        self.stored.version = VERSION;
        let sort = SortId(self.take_code() as u16);
        StoredStep::SortTest(self.sort_name(sort))
    }

    fn retract(&mut self) -> StoredStep {
        let (from, to) = split_retract_sorts(self.take_code());
        StoredStep::Retract(self.sort_name(from), self.sort_name(to))
    }

    fn sort_name(&self, sort: SortId) -> String {
        self.signature.sort_name(sort).into()
    }

    fn index_of(&mut self, op: OpId) -> usize {
        if let Some(&index) = self.indices.get(&op) {
            return index;
        }
        let operator = self.signature.op(op);
        let rank = &operator.ranks[0];
        let sorts = rank.args.iter().chain([&rank.result]);
        let sorts = sorts.map(|&sort| self.sort_name(sort)).collect();
        let form = match self.signature.dialect() {
            Dialect::Obj3 => operator.form.to_string(),
            Dialect::Maude => operator.form.maude_name(),
        };
        let index = self.stored.operators.len();
        self.stored.operators.push((form, sorts));
        self.indices.insert(op, index);
        index
    }
}
