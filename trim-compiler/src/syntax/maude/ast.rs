//! The definitions and commands of Maude text.

use std::rc::Rc;

use trim_core::signature::{Builtin, Form, Gather, Role, Sides};

use crate::source::Span;
use crate::syntax::ast::{Located, Phrase, Word};

/// A command, whose parts the session reads.
#[derive(Clone, Debug)]
pub(crate) struct MaudeCommand {
    pub keyword: Word,
    /// What follows the keyword, without the final period. For `load` and the like it is one
    /// token or none: the rest of the line, without quotes or a comment.
    pub tokens: Phrase,
}

/// What stands at the top of a file and is no command.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Module(Rc<ModuleSyntax>),
    View(Rc<ViewSyntax>),
    /// Something that needs a feature which TRIM lacks, with the name that it was to define.
    Unsupported {
        feature: &'static str,
        keyword: Word,
        name: Option<String>,
    },
}

/// A sort, or a kind such as `[A,B]`. The name of a sort has no blanks: `Map{X,Y}`.
#[derive(Clone, Debug)]
pub(crate) enum TypeName {
    Sort(Word),
    Kind(Vec<Word>),
}

impl TypeName {
    /// The kind of this type.
    pub(super) fn into_kind(self) -> Self {
        match self {
            Self::Sort(sort) => Self::Kind(vec![sort]),
            kind @ Self::Kind(_) => kind,
        }
    }
}

/// `A B -> C`. With `~>`, all are kinds.
#[derive(Clone, Debug)]
pub(crate) struct RankSyntax {
    pub args: Vec<TypeName>,
    pub result: TypeName,
}

#[derive(Clone, Debug)]
pub(crate) struct IdentitySyntax {
    pub term: Phrase,
    pub sides: Sides,
}

/// The attributes of an operator or a sort.
#[derive(Clone, Debug, Default)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the attributes are independent"
)]
pub(crate) struct OperatorAttributes {
    pub assoc: bool,
    pub comm: bool,
    pub idem: bool,
    pub memo: bool,
    pub ctor: bool,
    pub iter: bool,
    pub config: bool,
    pub object: bool,
    pub message: bool,
    pub pconst: bool,
    pub impure: bool,
    /// Whether the Rust function takes the caller's context first.
    pub context: bool,
    pub ditto: Option<Span>,
    pub identity: Option<IdentitySyntax>,
    pub precedence: Option<u8>,
    pub gather: Option<Located<Vec<Gather>>>,
    pub strategy: Option<Located<Vec<i16>>>,
    /// Argument numbers; none of them means all.
    pub frozen: Option<Located<Vec<usize>>>,
    /// Argument numbers, and 0 for the result.
    pub poly: Option<Located<Vec<usize>>>,
    pub format: Option<Located<Vec<String>>>,
    /// The string, with its quotes.
    pub metadata: Option<String>,
    pub special: Option<Span>,
    pub rust: Option<Word>,
    pub name: Option<Word>,
    pub builtin: Option<Builtin>,
    pub role: Option<Role>,
}

/// `op f : A B -> C [..]`, or `ops` with several names.
#[derive(Clone, Debug)]
pub(crate) struct OperatorsSyntax {
    pub forms: Vec<Located<Form>>,
    pub rank: RankSyntax,
    pub attributes: OperatorAttributes,
}

/// `vars X Y : A`.
#[derive(Clone, Debug)]
pub(crate) struct VariablesSyntax {
    pub names: Vec<Word>,
    pub sort: TypeName,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatementKind {
    Equation,
    Membership,
    Rule,
}

/// An equation, a membership or a rule.
#[derive(Clone, Debug)]
pub(crate) struct StatementSyntax {
    pub kind: StatementKind,
    pub keyword: Word,
    pub is_conditional: bool,
    /// All between the keyword and the period.
    pub body: Phrase,
}

/// A declaration inside a module. Classes and messages have become sorts and operators.
#[derive(Clone, Debug)]
pub(crate) enum Declaration {
    Import(ModuleExpr),
    Sorts {
        names: Vec<Word>,
        attributes: Box<OperatorAttributes>,
    },
    /// Each group is below the next.
    Subsorts(Vec<Vec<Word>>),
    Operators(Box<OperatorsSyntax>),
    Variables(VariablesSyntax),
    Statement(StatementSyntax),
    /// One that could not be read, with the names that it may have been meant to declare.
    Broken(Vec<String>),
    /// An import or a `subsort` that could not be read, and on which any term may depend.
    BrokenImport,
}

#[derive(Clone, Debug)]
pub(crate) struct ModuleExpr {
    pub kind: Box<ModuleExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleExprKind {
    Name(Word),
    /// `M{V, W}`.
    Instance {
        generic: ModuleExpr,
        arguments: Vec<ViewExpr>,
    },
    /// `M * (..)`.
    Renaming {
        base: ModuleExpr,
        mappings: Vec<Mapping>,
    },
    /// `M + N + ..`.
    Sum(Vec<ModuleExpr>),
}

/// A parameter or a view, perhaps instantiated: `V{A, B}{C}`.
#[derive(Clone, Debug)]
pub(crate) struct ViewExpr {
    pub name: Word,
    pub argument_lists: Vec<Vec<ViewExpr>>,
    pub span: Span,
}

/// `op F to G`, perhaps with the rank of `F`.
#[derive(Clone, Debug)]
pub(crate) struct OperatorMapping {
    pub from: Located<Form>,
    pub rank: Option<RankSyntax>,
    pub to: Located<Form>,
    /// Only in a renaming.
    pub attributes: OperatorAttributes,
}

/// One entry of a renaming or a view.
#[derive(Clone, Debug)]
pub(crate) enum Mapping {
    Sort {
        from: Word,
        to: Word,
    },
    Operator(Box<OperatorMapping>),
    /// Only in a renaming.
    Label {
        from: Word,
        to: Word,
    },
    /// Only in a view: `op f(X) to term t`.
    Term {
        from: Phrase,
        to: Phrase,
    },
    /// Only in a view.
    Variables(VariablesSyntax),
}

/// `X :: THEORY`.
#[derive(Clone, Debug)]
pub(crate) struct ParameterSyntax {
    pub name: Word,
    pub theory: ModuleExpr,
}

#[derive(Clone, Debug)]
pub(crate) struct ViewSyntax {
    pub name: Word,
    pub parameters: Vec<ParameterSyntax>,
    pub source: ModuleExpr,
    pub target: ModuleExpr,
    pub mappings: Vec<Mapping>,
    /// Whether some of it could not be read.
    pub is_broken: bool,
}

/// A module or a theory.
#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "the facts are independent")]
pub(crate) struct ModuleSyntax {
    pub name: Word,
    pub is_theory: bool,
    /// Whether it may have rules.
    pub is_system: bool,
    /// Whether it is an `omod` or an `oth`.
    pub is_object_oriented: bool,
    pub parameters: Vec<ParameterSyntax>,
    pub declarations: Vec<Located<Declaration>>,
    /// Whether some of it could not be read.
    pub is_broken: bool,
}
