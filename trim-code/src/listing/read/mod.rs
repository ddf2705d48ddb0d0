//! Reading one module of a listing.
//!
//! A listing may come from anywhere, so whatever later stages index by is checked here.

mod code;
mod declarations;
mod transitions;

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{Declarations, Expr, OpId, SortId, retract_sorts};

use super::Listing;
use super::words::{Read, Words};
use crate::instruction::{Program, Slot};
use crate::rule::MAX_RULE_DEPTH;

/// The most arguments of one application of an associative operator.
const MAX_FLATTENED: usize = (1 << 24) - 1;

pub(super) struct Reader<'w, 't> {
    words: &'w mut Words<'t>,
    declared: Declarations,
    program: Program,
    sorts: FxHashMap<String, SortId>,
    operators: FxHashMap<String, OpId>,
    slots: FxHashMap<String, Slot>,
}

impl<'w, 't> Reader<'w, 't> {
    pub(super) fn new(words: &'w mut Words<'t>) -> Self {
        Self {
            words,
            declared: Declarations::new("LISTING"),
            program: Program::default(),
            sorts: FxHashMap::from_iter([("Universal".to_owned(), SortId::UNIVERSAL)]),
            operators: FxHashMap::default(),
            slots: FxHashMap::default(),
        }
    }

    /// Reads up to the next module.
    pub(super) fn module(mut self) -> Read<Listing> {
        while self.declaration()? {}
        let reductions = self.body()?;
        Ok(Listing {
            declarations: self.declared,
            program: self.program,
            reductions,
        })
    }

    fn sort(&mut self) -> Read<SortId> {
        self.words
            .read("a declared sort", |name| self.sorts.get(name).copied())
    }

    /// A sort, or `*` for none.
    fn optional_sort(&mut self) -> Read<Option<SortId>> {
        if self.words.accept("*")? {
            return Ok(None);
        }
        self.sort().map(Some)
    }

    fn operator(&mut self) -> Read<OpId> {
        self.words.read("a declared operator", |name| {
            self.operators.get(name).copied()
        })
    }

    fn literal(&mut self) -> Read<Literal> {
        self.words.read("a literal", Literal::read_printed)
    }

    /// A variable, which its first use declares.
    fn slot(&mut self) -> Read<Slot> {
        let name = self.words.next("a name")?;
        if let Some(&slot) = self.slots.get(&*name) {
            return Ok(slot);
        }
        let slot = self.program.variables.len();
        self.program.variables.push(name.to_string());
        self.slots.insert(name.into_owned(), slot);
        Ok(slot)
    }

    /// Checks that `op` takes `count` arguments; an associative one takes any number from two on.
    fn check_count(&self, op: OpId, count: usize) -> Read<()> {
        let operator = &self.declared.operators[op.index()];
        let arity = operator.arity();
        if count == arity || operator.assoc && (2..=MAX_FLATTENED).contains(&count) {
            return Ok(());
        }
        self.words.error(format!(
            "`{}` takes {arity} arguments, not {count}",
            operator.form
        ))
    }

    /// A term in prefix form: `c`, `$ X`, `= 7`, `( f a b )` or `( RETRACT A B t )`.
    fn expression(&mut self, depth: usize) -> Read<Expr> {
        if depth > MAX_RULE_DEPTH {
            return self
                .words
                .error(format!("this term is more than {MAX_RULE_DEPTH} deep"));
        }
        if self.words.accept("$")? {
            return self.slot().map(Expr::Var);
        }
        if self.words.accept("=")? {
            return self.literal().map(Expr::Literal);
        }
        let has_arguments = self.words.accept("(")?;
        if has_arguments && self.words.accept("RETRACT")? {
            let sorts = Literal::Int(retract_sorts(self.sort()?, self.sort()?));
            let term = self.expression(depth + 1)?;
            self.words.expect(")")?;
            return Ok(Expr::Apply(OpId::RETRACT, vec![term, Expr::Literal(sorts)]));
        }
        let op = self.operator()?;
        let mut args = Vec::new();
        while has_arguments && !self.words.accept(")")? {
            args.push(self.expression(depth + 1)?);
        }
        self.check_count(op, args.len())?;
        Ok(Expr::Apply(op, args))
    }
}
