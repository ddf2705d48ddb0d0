//! Checking the operands of one step, from left to right as Rust evaluates them.

use super::fault::{Flaw, require};
use super::scope::{Content, Lenders, Scope, add_lenders};
use crate::lowered::primitive::Place;
use crate::lowered::step::{Cell, Invocation};
use crate::lowered::value::{Operand, Register, Type};

/// The operands of a step that have been seen so far.
pub(super) struct Operands<'s> {
    scope: &'s mut Scope,
    /// What the lent operands depend on, which must last as long as the step.
    lenders: Lenders,
    /// The registers that the step consumes or changes.
    taken: Lenders,
}

impl<'s> Operands<'s> {
    pub(super) fn new(scope: &'s mut Scope) -> Self {
        Self {
            scope,
            lenders: Lenders::new(),
            taken: Lenders::new(),
        }
    }

    /// Ends the step's operands, and returns what a loan among its results depends on.
    pub(super) fn finish(self) -> Result<Lenders, Flaw> {
        for &register in &self.taken {
            if self.lenders.contains(&register) {
                return Err(Flaw::Empty(register));
            }
            // A record that a primitive moves on may come to point into any operand.
            let binding = self.scope.binding(register)?;
            if let (true, Content::Full(own)) = (binding.ty.is_loan(), &mut binding.content) {
                add_lenders(own, &self.lenders);
            }
        }
        Ok(self.lenders)
    }

    fn take(&mut self, register: Register) -> Result<(), Flaw> {
        if self.taken.contains(&register) {
            return Err(Flaw::Empty(register));
        }
        self.taken.push(register);
        Ok(())
    }

    pub(super) fn register(&mut self, register: Register, wanted: Type) -> Result<(), Flaw> {
        let mut lenders = Lenders::new();
        match (self.scope.read(register, &mut lenders)?, wanted) {
            (Type::Bool, Type::Owned | Type::Borrowed) | (Type::Owned, Type::Borrowed) => {}
            (found, _) if found != wanted => return Err(Flaw::Mistyped(register)),
            _ if wanted.is_linear() => {
                self.take(register)?;
                return self.scope.consume(register);
            }
            _ => {}
        }
        add_lenders(&mut self.lenders, &lenders);
        Ok(())
    }

    pub(super) fn value(&mut self, operand: &Operand, wanted: Type) -> Result<(), Flaw> {
        match (operand, wanted) {
            (Operand::Register(register), _) => self.register(*register, wanted),
            (Operand::Copy(register, _), Type::Owned) => {
                match self.scope.read(*register, &mut Lenders::new())? {
                    Type::Owned | Type::Borrowed => Ok(()),
                    _ => Err(Flaw::Mistyped(*register)),
                }
            }
            (Operand::Word(_), Type::Owned | Type::Borrowed)
            | (Operand::Number(_), Type::Count | Type::Index)
            | (Operand::Bool(_), Type::Bool) => Ok(()),
            _ => Err(Flaw::Malformed("an operand has the type of its place")),
        }
    }

    fn changed(&mut self, operand: &Operand, wanted: Type) -> Result<(), Flaw> {
        let &Operand::Register(register) = operand else {
            return Err(Flaw::Malformed("only a register can be changed"));
        };
        let mut lenders = Lenders::new();
        if self.scope.read(register, &mut lenders)? != wanted {
            return Err(Flaw::Mistyped(register));
        }
        let is_declared = self.scope.binding(register)?.is_declared;
        require(!is_declared, "a declared register keeps its value")?;
        if wanted.is_loan() {
            add_lenders(&mut self.lenders, &lenders);
        }
        self.scope.end_loans(register);
        self.take(register)
    }

    pub(super) fn cell(&mut self, cell: &Cell) -> Result<(), Flaw> {
        let Ok(size @ 1..) = u8::try_from(cell.fields.len()) else {
            return Err(Flaw::Malformed("a cell has 1 to 255 fields"));
        };
        if let Some(spare) = cell.spare {
            self.register(spare, Type::Spare(size))?;
        }
        let mut fields = cell.fields.iter();
        fields.try_for_each(|field| self.value(field, Type::Owned))
    }

    pub(super) fn invocation(&mut self, call: &Invocation) -> Result<(), Flaw> {
        let places = call.primitive.row().places;
        require(
            places.len() == call.operands.len(),
            "a primitive has an operand for each place",
        )?;
        for (&place, operand) in places.iter().zip(&call.operands) {
            match (place, operand) {
                (Place::Value(ty), _) => self.value(operand, ty)?,
                (Place::Offered, Operand::Copy(term, _)) => self.register(*term, Type::Borrowed)?,
                (Place::Offered, _) => self.value(operand, Type::Owned)?,
                (Place::Changed(ty), _) => self.changed(operand, ty)?,
                (Place::Slice(ty) | Place::Array(ty), Operand::List(items)) => {
                    items.iter().try_for_each(|item| self.value(item, ty))?;
                }
                (Place::ChangedArray(ty), Operand::List(items)) => {
                    items.iter().try_for_each(|item| self.changed(item, ty))?;
                }
                (Place::Op | Place::OpNumber | Place::Tag | Place::Operation, Operand::Op(_))
                | (Place::Sort, Operand::Sort(_))
                | (Place::Data, Operand::Data(_))
                | (Place::Template, Operand::Template(_)) => {}
                _ => return Err(Flaw::Malformed("an operand has the type of its place")),
            }
        }
        Ok(())
    }
}
