//! From text to statements: OBJ3's here, and Maude's in `maude`. Terms stay as tokens here: only a signature can parse them.
//!
//! `Reader` is a recursive-descent parser, with a file for each part of the grammar. After a
//! mistake it skips to the next statement, so that one run reports many.

mod apply;
mod ast;
mod attributes;
mod commands;
mod equations;
mod expressions;
mod items;
mod keywords;
pub(crate) mod maude;
mod operators;
mod phrases;
mod reader;

pub use ast::Phrase;
pub(crate) use ast::{
    ApplyAction, ApplyCommand, Attributes, Binding, EquationSyntax, IdentityKind, Item, LetSyntax,
    Located, Mapping, ModuleExpr, ModuleExprKind, ModuleSyntax, OperatorMapping, OperatorsSyntax,
    ParameterSyntax, Reach, Selector, SortName, Statement, TermAction, VariablesSyntax, ViewSyntax,
    Word,
};
pub use keywords::{COMMAND_KEYWORDS, ITEM_KEYWORDS};
pub use maude::first_dialect;
pub(crate) use operators::form_of;
pub(crate) use reader::{Reader, STRING_MODULE, Vocabulary};
