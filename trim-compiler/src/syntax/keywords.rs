//! OBJ3's keywords. None is reserved: they only help to find where a faulty statement ends.

use super::ast::Word;
use crate::diagnostic::Diagnostic;

/// The words that begin a declaration.
pub const ITEM_KEYWORDS: &[&str] = &[
    "pr",
    "protecting",
    "ex",
    "extending",
    "inc",
    "including",
    "us",
    "using",
    "dfn",
    "define",
    "sort",
    "sorts",
    "subsort",
    "subsorts",
    "psort",
    "principal-sort",
    "op",
    "ops",
    "op-as",
    "var",
    "vars",
    "vars-of",
    "let",
    "eq",
    "cq",
    "ceq",
    "as",
    "bsort",
    "bq",
    "beq",
    "cbq",
    "cbeq",
];

/// The words that begin a definition or a command.
pub const COMMAND_KEYWORDS: &[&str] = &[
    "obj",
    "object",
    "th",
    "theory",
    "make",
    "view",
    "red",
    "reduce",
    "parse",
    "select",
    "open",
    "openr",
    "close",
    "in",
    "input",
    "eof",
    "quit",
    "q",
    "test",
    "rl",
    "red-loop",
    "show",
    "sh",
    "set",
    "do",
    "start",
    "apply",
    "call-that",
    "compile",
    "run",
    "why",
    "ev",
    "evq",
];

/// The words that end a definition.
pub(super) const END_KEYWORDS: &[&str] = &[
    "endo", "jbo", "endth", "ht", "endm", "endv", "weiv", "endview",
];

fn keywords() -> impl Iterator<Item = &'static str> {
    [ITEM_KEYWORDS, COMMAND_KEYWORDS, END_KEYWORDS]
        .into_iter()
        .flatten()
        .copied()
}

pub(super) fn is_keyword(text: &str) -> bool {
    keywords().any(|keyword| keyword == text)
}

pub(super) fn is_comment_mark(text: &str) -> bool {
    text.starts_with("***") || text.starts_with("---")
}

/// Whether `text` would start a comment in another language.
pub(super) fn is_foreign_comment_mark(text: &str) -> bool {
    text.starts_with("//") || text.starts_with(['#', '%'])
}

/// The error for a word that begins no statement.
pub(super) fn unknown_keyword(word: &Word) -> Diagnostic {
    let shown: String = word.text.chars().take(60).collect();
    let error = Diagnostic::error(word.span, format!("unknown keyword `{shown}`"));
    match word.text.as_str() {
        "fmod" | "mod" | "endfm" => {
            error.help("this is Maude; an OBJ3 module is `obj NAME is .. endo`")
        }
        text if is_foreign_comment_mark(text) => error.help("a comment starts with `***` or `---`"),
        text => error.suggest(text, keywords()),
    }
}

/// The error for `ev`, `bsort` and the like.
pub(super) fn lisp_escape(keyword: &Word) -> Diagnostic {
    let message = format!(
        "`{}` is an escape to Lisp, which TRIM does not have",
        keyword.text
    );
    Diagnostic::error(keyword.span, message).help(
        "back an operator with a Rust function, `op f : A -> B [rust(path)] .`, or a sort with a \
         type, `sort S [rust(Type)] .`",
    )
}
