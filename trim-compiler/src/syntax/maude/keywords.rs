//! Maude's keywords. None is reserved in a term.

use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Word;
use crate::syntax::keywords::is_foreign_comment_mark;

pub(super) const IMPORTS: &[&str] = &[
    "pr",
    "protecting",
    "ex",
    "extending",
    "inc",
    "including",
    "us",
    "using",
    "gb",
    "generated-by",
];

/// The words that begin any other declaration.
pub(super) const DECLARATIONS: &[&str] = &[
    "sort",
    "sorts",
    "subsort",
    "subsorts",
    "op",
    "ops",
    "var",
    "vars",
    "eq",
    "ceq",
    "cq",
    "mb",
    "cmb",
    "rl",
    "crl",
    "class",
    "subclass",
    "subclasses",
    "msg",
    "msgs",
    "strat",
    "strats",
    "sd",
    "csd",
];

/// The words that begin a module, and that OBJ3 does not have.
pub(super) const OWN_MODULES: &[&str] = &["fmod", "fth", "mod", "omod", "oth", "smod", "sth"];

/// The words that begin a definition in both dialects.
const SHARED_DEFINITIONS: &[&str] = &["obj", "th", "view"];

pub(super) const ENDS: &[&str] = &[
    "endfm", "endfth", "endm", "endth", "endom", "endoth", "endsm", "endsth", "endo", "jbo", "endv",
];

/// The commands with a term, in which a period may be an operator's token.
pub(super) const TERM_COMMANDS: &[&str] = &[
    "red",
    "reduce",
    "parse",
    "rew",
    "rewrite",
    "frew",
    "frewrite",
    "erew",
    "erewrite",
    "search",
    "match",
    "xmatch",
    "why",
    "test",
    "run",
    "debug",
    "creduce",
    "cred",
    "sreduce",
    "sred",
    "normalize",
    "norm",
    "srew",
    "srewrite",
    "dsrew",
    "dsrewrite",
    "unify",
    "irredundant",
    "irred",
    "variant",
    "filtered",
    "get",
    "narrow",
    "xg-narrow",
    "vu-narrow",
    "fvu-narrow",
    "smt-search",
    "check",
    "loop",
    "{",
];

/// The other commands that end with a period.
pub(super) const PLAIN_COMMANDS: &[&str] = &[
    "select", "set", "show", "do", "continue", "cont", "trace", "break", "print", "resume",
    "abort", "step", "where", "compile",
];

/// The commands that take the rest of their line.
pub(super) const LINE_COMMANDS: &[&str] = &[
    "load", "sload", "in", "cd", "ls", "ll", "pwd", "push", "pushd", "pop", "popd",
];

/// The commands that are one word.
pub(super) const WORD_COMMANDS: &[&str] = &["eof", "quit", "q", "help", "?"];

/// The commands that are never meant as a token of a term, unless they are declared as one.
const TELLING_COMMANDS: &[&str] = &[
    "red", "reduce", "rew", "rewrite", "frew", "frewrite", "search", "parse", "select", "load",
];

pub(super) fn begins_definition(word: &str) -> bool {
    OWN_MODULES.contains(&word) || SHARED_DEFINITIONS.contains(&word)
}

pub(super) fn begins_declaration(word: &str) -> bool {
    DECLARATIONS.contains(&word) || IMPORTS.contains(&word)
}

pub(super) fn begins_command(word: &str) -> bool {
    let commands = [TERM_COMMANDS, PLAIN_COMMANDS, LINE_COMMANDS, WORD_COMMANDS];
    commands.iter().any(|commands| commands.contains(&word))
}

/// Whether a period before `word` ends a declaration.
pub(super) fn follows_declaration(word: &str) -> bool {
    begins_declaration(word) || ENDS.contains(&word) || begins_definition(word)
}

/// Whether `word` surely begins a definition or a command, unless it is declared as a name.
pub(super) fn is_top_level(word: &str) -> bool {
    begins_definition(word) || TELLING_COMMANDS.contains(&word)
}

/// The error for a word that begins nothing.
pub(super) fn unknown_keyword(word: &Word, expected: &[&[&'static str]]) -> Diagnostic {
    let shown: String = word.text.chars().take(60).collect();
    let error = Diagnostic::error(word.span, format!("unknown keyword `{shown}`"));
    if is_foreign_comment_mark(&word.text) {
        return error.help("a comment starts with `***` or `---`");
    }
    if word.text == "exit" {
        return error.help("`q` leaves");
    }
    error.suggest(&word.text, expected.iter().copied().flatten().copied())
}
