//! The statements of an OBJ3 file.

use std::ops::Range;

use trim_core::lexer::Token;
use trim_core::signature::{Builtin, Form, Gather, Role};

use super::maude::{Definition, MaudeCommand};
use crate::source::{Sources, Span};

/// One token with its text.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: String,
    pub span: Span,
}

/// Something that was read, and where.
#[derive(Clone, Debug)]
pub(crate) struct Located<T> {
    pub value: T,
    pub span: Span,
}

/// Tokens that are a term, or that name an operator.
#[derive(Clone, Debug)]
pub struct Phrase {
    /// The tokens, without comments.
    pub tokens: Vec<Token>,
    /// All of them; if there are none, the token before the gap.
    pub span: Span,
}

impl Phrase {
    pub(crate) fn of_word(word: &Word) -> Self {
        Self {
            tokens: vec![word.span.range],
            span: word.span,
        }
    }

    /// The span of some of the tokens; of the last one, if the range is past the end.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        let token = |index: usize| {
            let token = self.tokens.get(index).or(self.tokens.last());
            token.copied().unwrap_or(self.span.range)
        };
        let last = range.end.saturating_sub(1).max(range.start);
        Span {
            range: token(range.start).through(token(last)),
            ..self.span
        }
    }

    pub(crate) fn span_at(&self, index: usize) -> Span {
        self.span_of(index..index + 1)
    }

    /// The tokens, which are in `text`, as one line with a space wherever there was any gap.
    pub(crate) fn one_line(&self, text: &str) -> String {
        one_line(text, &self.tokens)
    }

    /// Some of the tokens.
    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        Self {
            span: self.span_of(range.clone()),
            tokens: self.tokens[range].to_vec(),
        }
    }

    /// The text of each token.
    pub(crate) fn words<'a>(
        &'a self,
        sources: &'a Sources,
    ) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator {
        let text = &sources.file(self.span.file).text;
        self.tokens.iter().map(|token| token.text(text))
    }
}

/// Tokens of `text` as one line, with a space wherever there was any gap.
pub(super) fn one_line(text: &str, tokens: &[Token]) -> String {
    let mut line = String::new();
    for (index, &token) in tokens.iter().enumerate() {
        if index > 0 && tokens[index - 1].end < token.start {
            line.push(' ');
        }
        line.push_str(token.text(text));
    }
    line
}

/// A mention of a sort: `Name`, `Name.MODULE` or `Name.(MEXP)`.
#[derive(Clone, Debug)]
pub(crate) struct SortName {
    pub word: Word,
    /// The `MEXP`.
    pub module: Option<ModuleExpr>,
}

/// `A B -> C`.
#[derive(Clone, Debug)]
pub(crate) struct RankSyntax {
    pub args: Vec<SortName>,
    pub result: SortName,
}

/// How an identity element is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum IdentityKind {
    /// `idr:`, which only drops the identity from terms.
    Dropped,
    /// `id:`, with which matching may also supply it.
    Matched,
}

#[derive(Clone, Debug)]
pub(crate) struct IdentitySyntax {
    pub term: Phrase,
    pub kind: IdentityKind,
}

/// The attributes of an operator or a sort.
#[derive(Clone, Debug, Default)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the attributes are independent"
)]
pub(crate) struct Attributes {
    pub assoc: bool,
    pub comm: bool,
    pub idem: bool,
    pub memo: bool,
    pub impure: bool,
    /// Whether the Rust function takes the caller's context first.
    pub context: bool,
    pub identity: Option<IdentitySyntax>,
    pub precedence: Option<u8>,
    pub gather: Option<Located<Vec<Gather>>>,
    pub strategy: Option<Located<Vec<i16>>>,
    pub rust: Option<Word>,
    pub name: Option<Word>,
    pub builtin: Option<Builtin>,
    pub role: Option<Role>,
}

impl Attributes {
    /// Whether one of them states a law.
    pub(crate) fn has_axioms(&self) -> bool {
        self.assoc || self.comm || self.idem || self.identity.is_some()
    }
}

/// `op f : A B -> C [..]`, or `ops` with several forms.
#[derive(Clone, Debug)]
pub(crate) struct OperatorsSyntax {
    pub forms: Vec<Located<Form>>,
    pub rank: RankSyntax,
    pub attributes: Attributes,
}

/// `vars X Y : A`.
#[derive(Clone, Debug)]
pub(crate) struct VariablesSyntax {
    pub names: Vec<Word>,
    pub sort: SortName,
}

/// `eq` or `cq`.
#[derive(Clone, Debug)]
pub(crate) struct EquationSyntax {
    pub labels: Vec<String>,
    pub lhs: Phrase,
    pub rhs: Phrase,
    pub condition: Option<Phrase>,
    /// From the keyword to the last token.
    pub span: Span,
    /// The text on one line, without comments.
    pub text: String,
}

impl EquationSyntax {
    pub(crate) fn phrases(&self) -> impl Iterator<Item = &Phrase> {
        [&self.lhs, &self.rhs].into_iter().chain(&self.condition)
    }
}

/// `let name : Sort = term`.
#[derive(Clone, Debug)]
pub(crate) struct LetSyntax {
    pub form: Form,
    pub sort: Option<SortName>,
    pub equation: EquationSyntax,
}

/// A declaration inside a module.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// `protecting`, `extending`, `including` or `using`.
    Import(ModuleExpr),
    /// `define Sort is MEXP`.
    Define {
        sort: Word,
        module: ModuleExpr,
    },
    Sorts {
        names: Vec<Word>,
        attributes: Box<Attributes>,
    },
    /// `subsort`: each group is below the next.
    Subsorts(Vec<Vec<SortName>>),
    /// `psort`.
    Principal(SortName),
    Operators(Box<OperatorsSyntax>),
    Variables(VariablesSyntax),
    /// `vars-of`.
    VariablesOf(Option<ModuleExpr>),
    Let(Box<LetSyntax>),
    Equation(Box<EquationSyntax>),
    /// A declaration that could not be read, with the names that it may have been meant to declare.
    Broken(Vec<String>),
    /// An import or a `subsort` that could not be read, and on which any term may depend.
    BrokenImport,
}

/// A module expression.
#[derive(Clone, Debug)]
pub(crate) struct ModuleExpr {
    pub kind: Box<ModuleExprKind>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleExprKind {
    /// A module; as an argument also a view, a parameter or a sort.
    Name(Word),
    /// `M[A, B]`.
    Instance {
        generic: ModuleExpr,
        arguments: Vec<ModuleExpr>,
    },
    /// `M * (..)`.
    Renaming {
        base: ModuleExpr,
        mappings: Vec<Mapping>,
    },
    /// `M + N + ..`.
    Sum(Vec<ModuleExpr>),
    /// `NAME is M`.
    Named { name: Word, module: ModuleExpr },
    /// As an argument: `view to M is .. endv`.
    View(ViewSyntax),
    /// As an argument: `(form).M`.
    Operator { form: Form, module: Word },
}

/// `op F to G`, perhaps with the rank of `F`. In a view the two may be terms.
#[derive(Clone, Debug)]
pub(crate) struct OperatorMapping {
    pub from: Phrase,
    pub rank: Option<RankSyntax>,
    pub to: Phrase,
}

/// One entry of a renaming or a view.
#[derive(Clone, Debug)]
pub(crate) enum Mapping {
    Sort {
        from: SortName,
        to: SortName,
    },
    Operator(OperatorMapping),
    /// Only in a view.
    Variables(VariablesSyntax),
}

/// `from THEORY to MODULE is .. endv`.
#[derive(Clone, Debug)]
pub(crate) struct ViewSyntax {
    pub source: Option<ModuleExpr>,
    pub target: ModuleExpr,
    pub mappings: Vec<Mapping>,
}

/// `X :: THEORY`.
#[derive(Clone, Debug)]
pub(crate) struct ParameterSyntax {
    pub name: Word,
    pub theory: ModuleExpr,
}

/// An object or a theory.
#[derive(Clone, Debug)]
pub(crate) struct ModuleSyntax {
    pub name: Word,
    pub is_theory: bool,
    pub parameters: Vec<ParameterSyntax>,
    pub items: Vec<Located<Item>>,
    /// Whether some of it could not be read.
    pub is_broken: bool,
}

/// What a command does with a term.
#[derive(Clone, Debug)]
pub(crate) enum TermAction {
    Reduce,
    Why,
    Run {
        options: Vec<String>,
    },
    /// `test reduction`.
    Test {
        expected: Phrase,
    },
    Parse,
    Start,
}

/// A part of the term that `apply` works on. Arguments are numbered from 0.
#[derive(Clone, Debug)]
pub(crate) enum Selector {
    /// `(2 1)`: a subterm.
    Path(Vec<usize>),
    /// `[2 .. 3]` or `{1, 3}`: some arguments of an associative operator.
    Items(Vec<usize>),
}

/// `X = term`, after `with`.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub variable: Word,
    pub value: Phrase,
}

#[derive(Clone, Debug)]
pub(crate) enum ApplyAction {
    Print,
    Reduce,
    /// `retr`.
    RemoveRetract,
    /// `-MODULE.LABEL with X = t`.
    Rule {
        name: Word,
        bindings: Vec<Binding>,
    },
}

/// Where in the selected part a rule may apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    At,
    Within,
}

#[derive(Clone, Debug)]
pub(crate) struct ApplyCommand {
    pub action: ApplyAction,
    pub reach: Reach,
    /// From the outermost on.
    pub selectors: Vec<Selector>,
}

/// A statement at the top of a file.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// `obj`, `th` or `make`.
    Module(ModuleSyntax),
    View {
        name: Option<Word>,
        view: ViewSyntax,
    },
    /// A declaration for the open module.
    Item(Item),
    /// A command with a term, and perhaps `in MODULE :`.
    Term {
        action: TermAction,
        module: Option<ModuleExpr>,
        term: Phrase,
    },
    /// `red-loop`.
    Loop(Option<ModuleExpr>),
    Select(ModuleExpr),
    /// `open`, or `openr`, which retains what is added.
    Open {
        module: Option<ModuleExpr>,
        retains: bool,
    },
    Close,
    /// `in`.
    Input(Word),
    EndOfFile,
    Quit,
    Show {
        words: Vec<Word>,
        module: Option<ModuleExpr>,
    },
    Set(Vec<Word>),
    Do(Vec<Word>),
    Apply(ApplyCommand),
    CallThat(Word),
    Compile {
        options: Vec<String>,
        module: Option<ModuleExpr>,
    },
    Help,
    /// A module or a view of Maude's.
    MaudeDefinition(Definition),
    MaudeCommand(MaudeCommand),
    /// `***>`.
    Echo(String),
    /// A statement that could not be read, with the name that it was to define.
    Broken(Option<String>),
}
