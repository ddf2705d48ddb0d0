//! What is known about the registers in scope at one point of a function.

use smallvec::SmallVec;

use super::fault::Flaw;
use crate::lowered::value::{Register, Type};

/// The owned registers that a loan depends on. The caller's terms outlast the function.
pub(super) type Lenders = SmallVec<[Register; 4]>;

#[derive(Clone, PartialEq)]
pub(super) enum Content {
    /// Declared, and not yet assigned on any path.
    Unset,
    Full(Lenders),
    /// Consumed, or no longer valid.
    Gone,
}

#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub register: Register,
    pub ty: Type,
    /// Whether it was defined without a value.
    pub is_declared: bool,
    pub content: Content,
}

impl Binding {
    pub(super) fn must_be_consumed(&self) -> bool {
        self.ty.is_linear() && matches!(self.content, Content::Full(_))
    }
}

/// The registers in scope, outermost first.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Scope(Vec<Binding>);

pub(super) fn add_lenders(lenders: &mut Lenders, more: &[Register]) {
    for lender in more {
        if !lenders.contains(lender) {
            lenders.push(*lender);
        }
    }
}

impl Scope {
    pub(super) fn depth(&self) -> usize {
        self.0.len()
    }

    pub(super) fn define(&mut self, binding: Binding) -> Result<(), Flaw> {
        if self.binding(binding.register).is_ok() {
            return Err(Flaw::Redefined(binding.register));
        }
        self.0.push(binding);
        Ok(())
    }

    pub(super) fn binding(&mut self, register: Register) -> Result<&mut Binding, Flaw> {
        let mut bindings = self.0.iter_mut();
        let found = bindings.rfind(|binding| binding.register == register);
        found.ok_or(Flaw::OutOfScope(register))
    }

    /// The type of a register that has a value. Adds what that value depends on to `lenders`.
    pub(super) fn read(&mut self, register: Register, lenders: &mut Lenders) -> Result<Type, Flaw> {
        let binding = self.binding(register)?;
        match &binding.content {
            Content::Full(_) if binding.ty == Type::Owned => add_lenders(lenders, &[register]),
            Content::Full(own) => add_lenders(lenders, own),
            Content::Unset | Content::Gone => return Err(Flaw::Empty(register)),
        }
        Ok(binding.ty)
    }

    /// Ends all that borrows from a register.
    pub(super) fn end_loans(&mut self, lender: Register) {
        for binding in &mut self.0 {
            if matches!(&binding.content, Content::Full(lenders) if lenders.contains(&lender)) {
                binding.content = Content::Gone;
            }
        }
    }

    pub(super) fn consume(&mut self, register: Register) -> Result<(), Flaw> {
        self.binding(register)?.content = Content::Gone;
        self.end_loans(register);
        Ok(())
    }

    /// The registers that are still to be consumed.
    pub(super) fn unconsumed(&self) -> impl Iterator<Item = Register> {
        let unconsumed = self.0.iter().filter(|binding| binding.must_be_consumed());
        unconsumed.map(|binding| binding.register)
    }

    /// Ends the scope of all but the first `depth` registers.
    pub(super) fn leave(&mut self, depth: usize) -> Result<(), Flaw> {
        match self.0.drain(depth..).find(Binding::must_be_consumed) {
            Some(binding) => Err(Flaw::Leaked(binding.register)),
            None => Ok(()),
        }
    }

    /// Keeps what also holds on another path with the same registers.
    pub(super) fn meet(&mut self, other: &Self) -> Result<(), Flaw> {
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            if ours.must_be_consumed() != theirs.must_be_consumed() {
                return Err(Flaw::Unbalanced(ours.register));
            }
            match (&mut ours.content, &theirs.content) {
                (Content::Unset, Content::Unset) => {}
                (Content::Full(lenders), Content::Full(more)) => add_lenders(lenders, more),
                (content, _) => *content = Content::Gone,
            }
        }
        Ok(())
    }
}

/// Adds a path to those that meet at a point. No scope means that no path gets there.
pub(super) fn arrive(point: &mut Option<Scope>, path: Option<Scope>) -> Result<(), Flaw> {
    match (point, path) {
        (_, None) => {}
        (Some(scope), Some(path)) => scope.meet(&path)?,
        (point, path) => *point = path,
    }
    Ok(())
}
