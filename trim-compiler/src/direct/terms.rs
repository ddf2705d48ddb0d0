//! Conditions and right sides, as statements that compute their normal forms.
//!
//! A variable is read at each use but the last, which may take it. Nothing is taken until the
//! condition has held, or in order to compute a literal.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::{Builtin, Expr, OpId, split_retract_sorts};

use super::model::{Builds, Model, is_nameable, is_scalar, list_depth};
use super::operand::{Access, Operand, mismatch};
use super::printer::Printer;
use super::results::Delivery;
use super::{Written, unsupported};
use crate::derived::{Holder, Shape};

/// The state of writing one equation.
pub(super) struct Equation<'p, 'a> {
    pub(super) printer: &'p mut Printer<'a>,
    pub(super) model: &'a Model<'a>,
    pub(super) rule: &'p Rule,
    /// The block to leave when a test fails.
    pub(super) label: TokenStream,
    /// The value of each variable that has one.
    pub(super) bindings: Vec<Option<Operand>>,
    /// For each variable, the uses in the right side that are still to come.
    uses: Vec<usize>,
    /// Whether the right side has begun.
    is_committed: bool,
    /// Whether a last use may take.
    pub(super) may_take: bool,
    /// The arguments to drop before the result is put together, so that it gets their memory.
    pub(super) husks: Vec<Operand>,
}

/// The variable that a term is, perhaps within retracts.
pub(super) fn as_variable(term: &Expr) -> Option<usize> {
    match term {
        Expr::Var(variable) => Some(*variable),
        Expr::Apply(OpId::RETRACT, args) => as_variable(&args[0]),
        _ => None,
    }
}

impl<'p, 'a> Equation<'p, 'a> {
    pub(super) fn new(printer: &'p mut Printer<'a>, rule: &'p Rule) -> Self {
        let mut uses = vec![0; rule.variables.len()];
        for variable in rule.rhs.variables() {
            uses[variable] += 1;
        }
        Self {
            model: printer.model,
            printer,
            rule,
            label: quote!('attempt),
            bindings: vec![None; uses.len()],
            uses,
            is_committed: false,
            may_take: false,
            husks: Vec::new(),
        }
    }

    /// Begins the right side.
    pub(super) fn commit(&mut self) {
        self.is_committed = true;
        self.may_take = true;
        // What the condition has taken were values of its own.
        self.printer.has_taken = false;
    }

    /// Forbids taking a variable.
    pub(super) fn keep(&mut self, variable: usize) {
        self.bindings[variable] = Some(self.binding(variable).borrowed());
    }

    fn binding(&self, variable: usize) -> &Operand {
        self.bindings[variable]
            .as_ref()
            .expect("a variable is bound before it is used")
    }

    /// Whether the next use of a variable may take it.
    pub(super) fn takes(&self, variable: usize) -> bool {
        self.may_take && self.uses[variable] == 1 && self.binding(variable).is_spared()
    }

    /// [`Printer::block`], within this equation.
    pub(super) fn block(
        &mut self,
        write: impl FnOnce(&mut Self) -> Written<TokenStream>,
    ) -> Written<TokenStream> {
        let outer = self.printer.begin_block();
        let last = write(self);
        self.printer.end_block(outer, last)
    }

    /// Has `write` write code that takes no variable.
    pub(super) fn reading<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let may_take = std::mem::replace(&mut self.may_take, false);
        let result = write(self);
        self.may_take = may_take;
        result
    }

    /// The type that a term has when nothing asks for another.
    pub(super) fn shape(&self, term: &Expr) -> Written<Shape> {
        let (op, args) = match term {
            Expr::Var(variable) => return Ok(growable(self.binding(*variable).shape.pointee())),
            Expr::Apply(op, args) => (*op, args),
            literal => return Ok(growable(&self.literal(literal)?.shape)),
        };
        let operator = self.model.signature.op(op);
        match operator.builtin {
            Some(Builtin::Retract) => self.shape(&args[0]),
            Some(Builtin::If) => {
                let branches = [self.shape(&args[1])?, self.shape(&args[2])?];
                Ok(branches
                    .into_iter()
                    .max_by_key(list_depth)
                    .expect("there are two"))
            }
            None if self.model.builds(op).is_none() => Ok(self.printer.profile(op)?.result),
            _ => self.model.shape_of(operator.ranks[0].result),
        }
    }

    fn literal(&self, term: &Expr) -> Written<Operand> {
        let integer = self.model.integer;
        let (place, shape) = match term {
            Expr::Literal(Literal::Float(float)) => {
                let bits = float.to_bits();
                (quote!(f64::from_bits(#bits)), Shape::Float)
            }
            Expr::Literal(Literal::String(bytes)) if let Ok(text) = str::from_utf8(bytes) => {
                return Ok(Operand::behind(
                    &text,
                    &Shape::Text(Holder::Slice),
                    Access::Borrowed,
                ));
            }
            Expr::Literal(number) if let Some(number) = number.as_integer() => {
                let token = match integer.0 {
                    "i64" => i64::try_from(&*number).ok().map(Token::i64_suffixed),
                    _ => i128::try_from(&*number).ok().map(Token::i128_suffixed),
                };
                let Some(token) = token else {
                    return unsupported(format!("{number} is no `{}`", integer.0));
                };
                (quote!((#token)), Shape::Integer(integer))
            }
            Expr::Literal(other) => return unsupported(format!("no field can hold `{other}`")),
            _ => return mismatch(),
        };
        Ok(Operand::owned(place, shape))
    }

    /// Computes a term. Only for a variable is the result a value that something else can see.
    pub(super) fn operand(&mut self, term: &Expr) -> Written<Operand> {
        let (op, args) = match term {
            Expr::Var(variable) => return Ok(self.use_variable(*variable)),
            Expr::Apply(op, args) => (*op, args),
            literal => return self.literal(literal),
        };
        if matches!(op, OpId::TRUE | OpId::FALSE) {
            let truth = op == OpId::TRUE;
            return Ok(Operand::owned(quote!(#truth), Shape::Bool));
        }
        if op == OpId::RETRACT {
            return self.retract(&args[0], &args[1]);
        }
        let shape = self.shape(term)?;
        if !is_nameable(&shape) {
            return unsupported("it passes on a new value that holds an opaque one");
        }
        let value = match self.model.signature.op(op).builtin {
            _ if self.model.builds(op).is_some() => self.value(term, &shape)?,
            Some(Builtin::If) => {
                self.conditional(args, |this, branch| this.value(branch, &shape))?
            }
            Some(builtin) => self.reading(|this| this.builtin(op, builtin, args, &shape))?,
            None if is_scalar(&shape) => {
                self.reading(|this| this.call(op, args, Delivery::Returned))?
            }
            None => self.call(op, args, Delivery::Returned)?,
        };
        Ok(Operand::owned(self.printer.bind(&value), shape))
    }

    fn use_variable(&mut self, variable: usize) -> Operand {
        let binding = self.binding(variable);
        let operand = if self.takes(variable) {
            binding.clone()
        } else {
            binding.borrowed()
        };
        if self.is_committed {
            self.uses[variable] -= 1;
        }
        operand
    }

    /// A term that must have a lower sort than it is known to, or else is stuck.
    fn retract(&mut self, term: &Expr, sorts: &Expr) -> Written<Operand> {
        let Expr::Literal(Literal::Int(sorts)) = sorts else {
            return unsupported("the sort of its result depends on that of its redex");
        };
        let (_, sort) = split_retract_sorts(*sorts);
        let mut operand = self.operand(term)?;
        let wanted = self.model.shape_of(sort)?;
        if list_depth(&operand.shape) > list_depth(&wanted) {
            let only = self.printer.own(&operand, &wanted)?;
            operand = Operand::owned(self.printer.bind(&only), wanted);
        }
        if let Some(test) = self.sort_test(&operand, sort)? {
            self.printer.emit(quote!(require(#test)?;));
        }
        Ok(operand)
    }

    /// `if_then_else_fi`. A use in the branch that is not taken does not count.
    pub(super) fn conditional(
        &mut self,
        args: &[Expr],
        mut write: impl FnMut(&mut Self, &Expr) -> Written<TokenStream>,
    ) -> Written<TokenStream> {
        let test = self.reading(|this| this.value(&args[0], &Shape::Bool))?;
        let uses = self.uses.clone();
        let taken_before = self.printer.has_taken;
        let mut branches = Vec::new();
        let mut has_taken = false;
        for (taken, other) in [(&args[1], &args[2]), (&args[2], &args[1])] {
            self.uses.clone_from(&uses);
            self.printer.has_taken = taken_before;
            for variable in other.variables().filter(|_| self.is_committed) {
                self.uses[variable] -= 1;
            }
            branches.push(self.block(|this| write(this, taken))?);
            has_taken |= self.printer.has_taken;
        }
        self.printer.has_taken = has_taken;
        let (result, then, otherwise) = (self.printer.local("value"), &branches[0], &branches[1]);
        self.printer
            .append(quote!(let mut #result = if #test { #then } else { #otherwise };));
        Ok(quote!(#result))
    }

    /// Whether two terms have the same normal form.
    pub(super) fn comparison(&mut self, left: &Expr, right: &Expr) -> Written<TokenStream> {
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        self.printer.equal(&left, &right)
    }

    /// The built-in operation on top of a term, if there is one.
    pub(super) fn top_builtin(&self, term: &Expr) -> Option<Builtin> {
        self.model.signature.op(term.op()?).builtin
    }

    /// The constructor on top of a term, if there is one.
    pub(super) fn builds(&self, term: &Expr) -> Option<Builds> {
        self.model.builds(term.op()?)
    }
}

/// A type that owns what one of this type holds.
pub(super) fn growable(shape: &Shape) -> Shape {
    match shape {
        Shape::Text(_) => Shape::Text(Holder::Growable),
        Shape::List(_, item) => Shape::List(Holder::Growable, item.clone()),
        other => other.clone(),
    }
}
