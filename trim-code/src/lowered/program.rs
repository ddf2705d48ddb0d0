//! Functions and programs.

use trim_core::signature::OpId;

use super::step::{Block, FunctionId, Label, Step};
use super::value::{Local, Name, Register, Type};

/// Whether a function's machine code belongs in its callers. It affects speed and size only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    /// It does.
    Always,
    /// The Rust compiler may judge.
    Allowed,
    /// Nothing is gained by it.
    Indifferent,
    /// It does not.
    Never,
    /// It does not, and the function seldom runs.
    Cold,
}

/// Whose tally of rewrites a function adds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tally {
    /// Its own, which it settles before it returns.
    Own,
    /// Its caller's.
    Shared,
}

/// A function from terms to an owned term.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// The operator that it works for, which messages about limits name.
    pub op: OpId,
    /// What to call it. Names need not differ.
    pub name: String,
    /// The registers that hold its arguments.
    pub parameters: Vec<Register>,
    /// The declaration of each register.
    pub locals: Vec<Local>,
    /// What to call each label.
    pub labels: Vec<&'static str>,
    /// Whether it belongs in its callers.
    pub inlining: Inlining,
    /// Whose tally it adds to.
    pub tally: Tally,
    /// Its steps. No path reaches their end.
    pub body: Block,
}

impl Function {
    /// A function without parameters or steps.
    pub fn new(op: OpId, name: String) -> Self {
        Self {
            op,
            name,
            parameters: Vec::new(),
            locals: Vec::new(),
            labels: Vec::new(),
            inlining: Inlining::Indifferent,
            tally: Tally::Own,
            body: Block::new(),
        }
    }

    /// A new register.
    pub fn register(&mut self, ty: Type, name: impl Into<Name>) -> Register {
        let name = name.into();
        self.locals.push(Local { ty, name });
        Register(self.locals.len() as u32 - 1)
    }

    /// A new register that is the next parameter.
    pub fn parameter(&mut self, ty: Type, name: impl Into<Name>) -> Register {
        let register = self.register(ty, name);
        self.parameters.push(register);
        register
    }

    /// A new label.
    pub fn label(&mut self, name: &'static str) -> Label {
        self.labels.push(name);
        Label(self.labels.len() - 1)
    }

    /// What a register holds.
    pub fn type_of(&self, register: Register) -> Type {
        self.locals[register.index()].ty
    }

    /// Calls `visit` with every step, outer ones first.
    pub fn walk<'f>(&'f self, mut visit: impl FnMut(&'f Step)) {
        for step in &self.body {
            step.walk(&mut visit);
        }
    }
}

/// How the runtime reduces a term of an operator that it knows only by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The operator.
    pub op: OpId,
    /// A function that owns one term of it, whose strict arguments are evaluated.
    pub function: FunctionId,
}

/// The lowered form of a module.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// Indexed by [`FunctionId`].
    pub functions: Vec<Function>,
    /// One for each operator that has code.
    pub entries: Vec<Entry>,
}

impl Program {
    /// The function with this number.
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }
}
