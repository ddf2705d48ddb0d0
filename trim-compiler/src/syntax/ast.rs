//! The statements of an OBJ3 file.

use trim_core::lexer::Token;
use trim_core::signature::{Builtin, Form, Gather, Role};

use crate::source::Span;

/// One token with its text.
#[derive(Clone, Debug)]
pub struct Word {
    /// The text.
    pub text: String,
    /// Where it is.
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
    /// The span of some of the tokens; of the last one, if the range is past the end.
    pub fn span_of(&self, range: std::ops::Range<usize>) -> Span {
        let at = |index: usize| {
            self.tokens
                .get(index)
                .or(self.tokens.last())
                .copied()
                .unwrap_or(self.span.range)
        };
        Span {
            range: at(range.start).through(at(range.end.saturating_sub(1).max(range.start))),
            ..self.span
        }
    }
}

/// A mention of a sort: `Name`, `Name.MODULE` or `Name.(MEXP)`.
#[derive(Clone, Debug)]
pub struct SortName {
    /// The token.
    pub word: Word,
    /// The module expression after it.
    pub module: Option<ModuleExpr>,
}

/// The attributes of an operator or a sort.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "each field is the attribute of that name")]
pub struct Attributes {
    pub assoc: bool,
    pub comm: bool,
    pub idem: bool,
    pub memo: bool,
    /// The term, and whether it is `id:` rather than `idr:`.
    pub identity: Option<(Phrase, bool)>,
    pub precedence: Option<u8>,
    pub gather: Option<(Vec<Gather>, Span)>,
    pub strategy: Option<(Vec<i16>, Span)>,
    pub rust: Option<Word>,
    pub name: Option<Word>,
    pub builtin: Option<Builtin>,
    pub role: Option<Role>,
}

/// An equation.
#[derive(Clone, Debug)]
pub struct EquationSyntax {
    /// Its labels.
    pub labels: Vec<String>,
    /// The left side.
    pub lhs: Phrase,
    /// The right side.
    pub rhs: Phrase,
    /// The condition.
    pub condition: Option<Phrase>,
    /// From the keyword to the last token.
    pub span: Span,
    /// The text on one line, without comments.
    pub text: String,
}

/// A declaration inside a module.
#[derive(Clone, Debug)]
pub enum Item {
    /// `protecting`, `extending`, `including` or `using`.
    Import(ModuleExpr),
    /// `dfn`.
    Define(Word, ModuleExpr),
    /// `sort`.
    Sorts(Vec<Word>, Attributes),
    /// `subsort`: each group is below the next.
    Subsorts(Vec<Vec<SortName>>),
    /// `psort`.
    Principal(SortName),
    /// `op`: the forms, the argument sorts, the result sort and the attributes.
    Operators(Vec<(Form, Span)>, Vec<SortName>, SortName, Attributes),
    /// `var`.
    Variables(Vec<Word>, SortName),
    /// `vars-of`.
    VariablesOf(Option<ModuleExpr>),
    /// `let`: the constant, its sort, and its equation.
    Let(Form, Option<SortName>, EquationSyntax),
    /// `eq` or `cq`.
    Equation(EquationSyntax),
    /// A declaration that could not be read, with the tokens that it may have declared.
    Broken(Vec<String>),
}

/// A module expression.
#[derive(Clone, Debug)]
pub struct ModuleExpr {
    /// Its shape.
    pub kind: Box<ModuleExprKind>,
    /// Where it is.
    pub span: Span,
}

/// The shapes of a [`ModuleExpr`].
#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    /// A module; as an argument also a view, a parameter or a sort.
    Name(Word),
    /// `M[A, B]`.
    Instance(ModuleExpr, Vec<ModuleExpr>),
    /// `M * (..)`.
    Renaming(ModuleExpr, Vec<Mapping>),
    /// `M + N + ..`.
    Sum(Vec<ModuleExpr>),
    /// `NAME is M`.
    Named(Word, ModuleExpr),
    /// As an argument: `view to M is .. endv`.
    View(ViewSyntax),
    /// As an argument: `(form).M`.
    Operator(Form, Word),
}

/// One entry of a renaming or a view.
#[derive(Clone, Debug)]
pub enum Mapping {
    /// `sort A to B`.
    Sort(SortName, SortName),
    /// `op F to G`, perhaps with the rank of `F`; in a view the two may be terms.
    Operator(Phrase, Option<(Vec<SortName>, SortName)>, Phrase),
    /// In a view: `var X : S`.
    Variables(Vec<Word>, SortName),
}

/// A view.
#[derive(Clone, Debug)]
pub struct ViewSyntax {
    /// The theory.
    pub source: Option<ModuleExpr>,
    /// The module.
    pub target: ModuleExpr,
    /// Its entries.
    pub mappings: Vec<Mapping>,
}

/// An object or a theory.
#[derive(Clone, Debug)]
pub struct ModuleSyntax {
    /// Its name.
    pub name: Word,
    /// Whether it is a theory.
    pub is_theory: bool,
    /// Each parameter and its theory.
    pub parameters: Vec<(Word, ModuleExpr)>,
    /// Its declarations.
    pub items: Vec<(Item, Span)>,
    /// Whether some of it could not be read.
    pub is_broken: bool,
}

/// What a command does with a term.
#[derive(Clone, Debug)]
pub enum TermAction {
    /// `red`.
    Reduce,
    /// `why`.
    Why,
    /// `run`, with its options.
    Run(Vec<String>),
    /// `test reduction`, with the expected term.
    Test(Phrase),
    /// `parse`.
    Parse,
    /// `start`.
    Start,
}

/// A part of the term that `apply` works on.
#[derive(Clone, Debug)]
pub enum Selector {
    /// `(2 1)`: a subterm.
    Path(Vec<usize>),
    /// `[2 .. 3]` or `{1, 3}`: some arguments of an associative operator.
    Items(Vec<usize>),
}

/// What `apply` does.
#[derive(Clone, Debug)]
pub enum ApplyAction {
    /// `print`.
    Print,
    /// `red`.
    Reduce,
    /// `retr`.
    RemoveRetract,
    /// `-MODULE.LABEL with X = t`.
    Rule(Word, Vec<(Word, Phrase)>),
}

/// A statement at the top of a file.
#[derive(Clone, Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one statement at a time"
)]
pub enum Statement {
    /// `obj`, `th` or `make`.
    Module(ModuleSyntax),
    /// `view`.
    View(Option<Word>, ViewSyntax),
    /// A declaration for the open module.
    Item(Item),
    /// A command with a term, and perhaps `in M :`.
    Term(TermAction, Option<ModuleExpr>, Phrase),
    /// `red-loop`.
    Loop(Option<ModuleExpr>),
    /// `select`.
    Select(ModuleExpr),
    /// `open`, or with `true` `openr`.
    Open(Option<ModuleExpr>, bool),
    /// `close`.
    Close,
    /// `in`.
    Input(Word),
    /// `eof`.
    EndOfFile,
    /// `q`.
    Quit,
    /// `show`: its keywords, and what follows them.
    Show(Vec<Word>, Option<ModuleExpr>),
    /// `set`.
    Set(Vec<Word>),
    /// `do`.
    Do(Vec<Word>),
    /// `apply`: the action, whether it is `within` rather than `at`, and the selectors from the outermost on.
    Apply(ApplyAction, bool, Vec<Selector>),
    /// `call-that`.
    CallThat(Word),
    /// `compile`, with its options.
    Compile(Vec<String>, Option<ModuleExpr>),
    /// `?`.
    Help,
    /// `***>`.
    Echo(String),
    /// A statement that could not be read, with the name that it was to define.
    Broken(Option<String>),
}
