//! Tokens that are unknown because one of Maude's own notations is misused.

use super::ParseError;
use super::tokens::{MAX_SHOWN, closest};
use crate::lexer::maude::string_length;
use crate::parser::lexeme::{split_iteration, split_variable};
use crate::parser::sentence::Sentence;

/// What is wrong with the unknown token `text` at `index`, if its shape tells.
pub(super) fn unknown(sentence: &Sentence<'_>, index: usize, text: &str) -> Option<ParseError> {
    if text.starts_with('"') && string_length(text).is_none() {
        return Some(ParseError::at(
            index,
            "this string is not closed on its line",
        ));
    }
    if let Some((name, _)) = split_iteration(text)
        && sentence.signature.grammar().word(name).is_some()
        && sentence.token(index + 1) == Some("(")
    {
        let error = ParseError::at(index, format!("`{name}` cannot be iterated"));
        return Some(error.with_help("give it the attribute `iter`"));
    }
    let start = match split_variable(text) {
        Some((_, sort)) if sort.starts_with(char::is_alphabetic) => sort,
        Some((_, "")) if sentence.token(index + 1) == Some("[") => "",
        _ if sentence.token(index.checked_sub(1)?) == Some(")") => text.strip_prefix('.')?,
        _ => return None,
    };
    Some(unknown_sort(sentence, index, start))
}

/// What may have been meant by an unknown token that is no slip.
pub(super) fn advice(text: &str) -> Option<String> {
    let advice = match text {
        "_" => "a pattern has no wildcard: use a variable",
        "{" => "arguments go in parentheses, in their order, also if they are named fields",
        "[" => "a label is written `[name] :`, and a list as its items side by side",
        "modelCheck" => "write `load model-checker`, and import MODEL-CHECKER",
        "eq" | "ceq" | "rl" | "crl" | "mb" | "cmb" | "op" | "ops" | "var" | "vars" | "red" => {
            "is a period missing before it?"
        }
        _ if text.starts_with(char::is_uppercase) && text.len() <= MAX_SHOWN => {
            return Some(format!(
                "declare it, or write a variable with its sort: `{text}:Sort`"
            ));
        }
        _ => return None,
    };
    Some(advice.into())
}

/// The error for a sort whose name begins with `start`, and may go on in brackets.
fn unknown_sort(sentence: &Sentence<'_>, index: usize, start: &str) -> ParseError {
    let mut name = start.to_owned();
    let mut end = index + 1;
    let mut depth = 0;
    while let Some(text) = sentence.token(end) {
        match text {
            "{" => depth += 1,
            "[" if name.is_empty() => depth += 1,
            _ if depth == 0 => break,
            "}" | "]" => depth -= 1,
            _ => {}
        }
        name.push_str(text);
        end += 1;
    }
    let sorts = sentence.signature.declared.sorts[1..].iter();
    let near = closest(&name, sorts.map(|sort| sort.name.as_str()));
    let what = if start.is_empty() { "kind" } else { "sort" };
    let shown: String = name.chars().take(MAX_SHOWN).collect();
    ParseError {
        tokens: index..end,
        help: near.map(|near| format!("did you mean `{near}`?")),
        ..ParseError::at(index, format!("unknown {what} `{shown}`"))
    }
}
