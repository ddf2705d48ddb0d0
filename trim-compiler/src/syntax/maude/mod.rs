//! From Maude text to statements.
//!
//! `periods` finds the tokens of one declaration or command, and a `Cursor` then reads their parts.
//! So a mistake never reaches past its own declaration. Terms stay as tokens, and so do whole
//! equations and rules: a user's operator may hold `=` or `if`, and only a signature can tell.

mod ast;
mod attributes;
mod commands;
mod cursor;
mod declarations;
mod definitions;
mod dialects;
mod expressions;
mod keywords;
mod objects;
mod periods;
mod statements;

pub(crate) use ast::{
    Declaration, Definition, IdentitySyntax, Mapping, MaudeCommand, ModuleExpr, ModuleExprKind,
    ModuleSyntax, OperatorAttributes, OperatorMapping, OperatorsSyntax, ParameterSyntax,
    StatementKind, StatementSyntax, TypeName, VariablesSyntax, ViewExpr, ViewSyntax,
};
pub(crate) use cursor::Cursor;
pub use dialects::first_dialect;
pub(crate) use dialects::{DIALECT_SETTING, Memory};
pub(crate) use statements::{Frame, StatementAttributes};
