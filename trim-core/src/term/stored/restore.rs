//! From a stored form, which may come from anywhere, to a well-sorted term.
//!
//! A few steps can describe a huge term, so each is paid for before it allocates.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FIRST_VERSION, StoredStep, StoredTerm, VERSION};
use crate::error::{Error, ErrorKind};
use crate::literal::Literal;
use crate::node::{MAX_HEIGHT, MIN_INPUT_BYTES, Node, NodeBuilder, Piece, View};
use crate::signature::{
    Builtin, Dialect, Form, OpId, Operator, Rank, Signature, SortId, SortOrder,
};
use crate::term::Input;

/// The most arguments that the steps may make beyond those that they list, whatever the limit on
/// memory. A term that TRIM stored makes none, unless its module has changed.
const MAX_EXPANSION: usize = 1 << 26;

/// Why a step cannot be performed.
enum Fault {
    IllFormed,
    OutOfMemory,
    ExpandsTooFar,
}

struct Restorer<'s> {
    signature: &'s Signature,
    operators: Vec<OpId>,
    builder: NodeBuilder<'s>,
    kept: usize,
    /// What may still be allocated. Freed terms give nothing back, so this also bounds the time.
    bytes_left: usize,
    expansion_left: usize,
}

impl Input for StoredTerm {
    fn to_node(&self, signature: &Signature, max_bytes: usize) -> Result<Node, Error> {
        self.check_origin(signature)?;
        let mut restorer = Restorer {
            signature,
            operators: self.find_operators(signature)?,
            builder: NodeBuilder::new(signature),
            kept: 0,
            bytes_left: max_bytes.max(MIN_INPUT_BYTES),
            expansion_left: MAX_EXPANSION,
        };
        for (index, step) in self.steps.iter().enumerate() {
            restorer.perform(step).map_err(|fault| match fault {
                Fault::IllFormed => Error::invalid(format!(
                    "step {index} of the stored term, {step:?}, makes no well-sorted term"
                )),
                Fault::OutOfMemory => Error::input_too_large("building the stored term", max_bytes),
                Fault::ExpandsTooFar => Error::new(
                    ErrorKind::MemoryLimit,
                    format!("the stored term expands to more than {MAX_EXPANSION} arguments"),
                ),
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

impl StoredTerm {
    fn check_origin(&self, signature: &Signature) -> Result<(), Error> {
        let Self {
            version, module, ..
        } = self;
        if !(FIRST_VERSION..=VERSION).contains(version) {
            let message =
                format!("the stored term has version {version}, which needs a later TRIM");
            return Err(Error::invalid(message));
        }
        let name = signature.name();
        if module != name {
            let message = format!("the stored term belongs to module {module}, not {name}");
            return Err(Error::new(ErrorKind::WrongModule, message));
        }
        Ok(())
    }

    /// The operators of `signature` that the stored ones name.
    fn find_operators(&self, signature: &Signature) -> Result<Vec<OpId>, Error> {
        let forms: Vec<Form> = self
            .operators
            .iter()
            .map(|(form, _)| match signature.dialect() {
                Dialect::Obj3 => Form::read(form),
                Dialect::Maude => Form::read_maude(form),
            })
            .collect();
        let mut namesakes: FxHashMap<&Form, Vec<OpId>> =
            forms.iter().map(|form| (form, Vec::new())).collect();
        for (op, operator) in signature.written_operators() {
            if let Some(ops) = namesakes.get_mut(&operator.form) {
                ops.push(op);
            }
        }
        let mut operators = Vec::new();
        for (form, (text, sorts)) in forms.iter().zip(&self.operators) {
            let has_sorts = |rank: &Rank| {
                let declared = rank.args.iter().chain([&rank.result]);
                declared.map(|&sort| signature.sort_name(sort)).eq(sorts)
            };
            let mut candidates = namesakes[form].iter();
            let Some(&op) = candidates.find(|&&op| signature.op(op).ranks.iter().any(has_sorts))
            else {
                return Err(Error::invalid(format!(
                    "the stored term has an operator `{text}` on {sorts:?}, which {} lacks",
                    self.module
                )));
            };
            operators.push(op);
        }
        Ok(operators)
    }
}

/// A sort in the kind of a Maude operator's terms, if it takes arguments of these kinds.
fn result_by_kinds(operator: &Operator, order: &SortOrder, sorts: &[SortId]) -> Option<SortId> {
    let rank = &operator.ranks[0];
    // The first polymorphic argument settles the kind of the others.
    let mut polymorphic = None;
    let fits = |(&sort, &place): (&SortId, &SortId)| match place {
        SortId::UNIVERSAL => order.connected(sort, *polymorphic.get_or_insert(sort)),
        _ => order.connected(sort, place),
    };
    let is_application = operator.builtin != Some(Builtin::SortTest);
    (is_application && sorts.iter().zip(&rank.args).all(fits)).then_some(rank.result)
}

fn require(is_well_formed: bool) -> Result<(), Fault> {
    if is_well_formed {
        Ok(())
    } else {
        Err(Fault::IllFormed)
    }
}

impl Restorer<'_> {
    fn perform(&mut self, step: &StoredStep) -> Result<(), Fault> {
        match *step {
            StoredStep::Keep => {
                self.top()?;
                self.kept += 1;
                self.builder.push(Piece::Keep);
                Ok(())
            }
            StoredStep::Recall(index) => {
                require(index < self.kept)?;
                self.builder.push(Piece::Recall(index));
                Ok(())
            }
            StoredStep::Literal(ref text) => {
                let literal = Literal::read_printed(text).ok_or(Fault::IllFormed)?;
                require(self.signature.literal_sort(&literal).is_some())?;
                self.atom(literal, text)
            }
            StoredStep::Variable(ref name, ref sort) => {
                self.atom(Literal::variable(name, self.sort(sort)?), name)
            }
            StoredStep::Retract(ref from, ref to) => self.retract(self.sort(from)?, self.sort(to)?),
            StoredStep::SortTest(ref sort) => self.sort_test(self.sort(sort)?),
            StoredStep::Apply(index, len) => self.apply(self.operator(index)?, len),
            StoredStep::Repeat(index, times) => self.repeat(self.operator(index)?, times),
        }
    }

    fn top(&self) -> Result<&Node, Fault> {
        self.builder.stack().last().ok_or(Fault::IllFormed)
    }

    fn sort(&self, name: &str) -> Result<SortId, Fault> {
        self.signature
            .sorts_named(name)
            .next()
            .ok_or(Fault::IllFormed)
    }

    fn operator(&self, index: usize) -> Result<OpId, Fault> {
        self.operators.get(index).copied().ok_or(Fault::IllFormed)
    }

    /// Pays for `bytes` of memory, which hold `unlisted` arguments that no step lists.
    fn pay(&mut self, bytes: usize, unlisted: usize) -> Result<(), Fault> {
        self.bytes_left = self
            .bytes_left
            .checked_sub(bytes)
            .ok_or(Fault::OutOfMemory)?;
        self.expansion_left = self
            .expansion_left
            .checked_sub(unlisted)
            .ok_or(Fault::ExpandsTooFar)?;
        Ok(())
    }

    fn atom(&mut self, literal: Literal, text: &str) -> Result<(), Fault> {
        if !matches!(literal, Literal::Int(_) | Literal::Float(_)) {
            self.pay(text.len(), 0)?;
        }
        self.builder.push(Piece::Leaf(Node::Literal(literal)));
        Ok(())
    }

    fn retract(&mut self, from: SortId, to: SortId) -> Result<(), Fault> {
        let signature = self.signature;
        require(signature.dialect() == Dialect::Obj3)?;
        require(signature.leq(self.top()?.sort(signature), from))?;
        require(signature.order.connected(from, to))?;
        self.pay(Node::application_bytes(2), 0)?;
        self.builder
            .push(Piece::Leaf(Node::retract_sorts(from, to)));
        self.builder.push(Piece::Apply(OpId::RETRACT, 2));
        Ok(())
    }

    fn sort_test(&mut self, sort: SortId) -> Result<(), Fault> {
        let signature = self.signature;
        let op = signature
            .builtin(Builtin::SortTest)
            .ok_or(Fault::IllFormed)?;
        require(signature.order.connected(self.top()?.sort(signature), sort))?;
        self.pay(Node::application_bytes(2), 0)?;
        self.builder
            .push(Piece::Leaf(Node::Literal(Literal::Int(sort.0.into()))));
        self.builder.push(Piece::Apply(op, 2));
        Ok(())
    }

    fn apply(&mut self, op: OpId, len: usize) -> Result<(), Fault> {
        let args = self.arguments(op, len)?;
        if self.signature.op(op).assoc {
            let items = args.iter().map(|arg| arg.items_in(op).len());
            let items = items.fold(0, usize::saturating_add);
            self.pay(Node::application_bytes(items), items - len)?;
        } else if len > 0 {
            self.pay(Node::application_bytes(len), 0)?;
        }
        self.builder.push(Piece::Apply(op, len));
        Ok(())
    }

    /// Applies the unary `op` many times: as a count as far as a tower reaches, then one by one.
    fn repeat(&mut self, op: OpId, mut times: u64) -> Result<(), Fault> {
        if times == 0 {
            return require(!self.builder.stack().is_empty());
        }
        self.arguments(op, 1)?;
        if let Some(height) = self.top()?.height_in(self.signature, op) {
            let counted = times.min(MAX_HEIGHT - height);
            self.builder.replace_last(Node::Tower(op, height + counted));
            times -= counted;
        }
        let times = usize::try_from(times).unwrap_or(usize::MAX);
        self.pay(times.saturating_mul(Node::application_bytes(1)), times)?;
        for _ in 0..times {
            self.arguments(op, 1)?;
            self.builder.push(Piece::Apply(op, 1));
        }
        Ok(())
    }

    /// The last `len` terms, if `op` takes them.
    fn arguments(&self, op: OpId, len: usize) -> Result<&[Node], Fault> {
        let (signature, stack) = (self.signature, self.builder.stack());
        let args = &stack[stack.len().checked_sub(len).ok_or(Fault::IllFormed)?..];
        let sorts: SmallVec<[SortId; 4]> = args.iter().map(|arg| arg.sort(signature)).collect();
        let result = |sorts: &[SortId]| match signature.dialect() {
            Dialect::Obj3 => Some(signature.lowest_rank(op, sorts)?.result),
            Dialect::Maude => result_by_kinds(signature.op(op), &signature.order, sorts),
        };
        let sort = match &sorts[..] {
            [before @ .., last] if len > 2 && signature.op(op).assoc => before
                .iter()
                .try_rfold(*last, |rest, &first| result(&[first, rest])),
            _ if len == signature.op(op).arity() => result(&sorts),
            _ => None,
        };
        require(sort.is_some())?;
        Ok(args)
    }
}
