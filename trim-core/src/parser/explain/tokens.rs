//! Mistakes that show in the tokens alone, whatever the parser made of them.

use super::{ParseError, maude};
use crate::lexer::Token;
use crate::literal::Literal;
use crate::parser::sentence::Sentence;
use crate::signature::{Dialect, PLACE};

/// No longer a token is searched for slips or for missing spaces.
const MAX_EXAMINED: usize = 64;
/// How many characters of an unknown token are shown.
pub(super) const MAX_SHOWN: usize = 80;
/// What other languages write, and the word for it here.
const TRANSLATIONS: [(&str, &str); 8] = [
    ("!=", "=/="),
    ("/=", "=/="),
    ("<>", "=/="),
    ("&&", "and"),
    ("||", "or"),
    ("!", "not"),
    ("%", "rem"),
    ("=", "=="),
];

/// The candidate that `name` is most likely a slip for.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if length > MAX_EXAMINED {
        return None;
    }
    let max_distance = length / 3;
    let lowercase = name.to_lowercase();
    let is_near =
        |other: &&str| *other != name && other.chars().count().abs_diff(length) <= max_distance;
    let near = candidates.into_iter().filter(is_near);
    let measured = near.map(|other| {
        (
            strsim::osa_distance(&lowercase, &other.to_lowercase()),
            other,
        )
    });
    let (distance, best) = measured.min()?;
    (distance <= max_distance).then_some(best)
}

pub(super) fn unbalanced(sentence: &Sentence<'_>) -> Option<ParseError> {
    let mut open = Vec::new();
    for (index, text) in sentence.words().enumerate() {
        if text == "(" {
            open.push(index);
        } else if text == ")" && open.pop().is_none() {
            return Some(ParseError::at(index, "this `)` closes nothing"));
        }
    }
    Some(ParseError::at(open.pop()?, "this `(` is never closed"))
}

/// The index of the first token that can be no part of a term.
fn first_unknown(sentence: &Sentence<'_>) -> Option<usize> {
    let mut index = 0;
    loop {
        let text = sentence.token(index)?;
        let lexeme = sentence.lexeme(sentence.signature.grammar(), index);
        if !lexeme.is_known() && text != "," {
            return Some(index);
        }
        index += lexeme.len;
    }
}

pub(super) fn unknown(sentence: &Sentence<'_>) -> Option<ParseError> {
    let index = first_unknown(sentence)?;
    let text = sentence.token(index)?;
    if let Some((_, name)) = text.rsplit_once("::")
        && !name.is_empty()
        && is_known(sentence, name)
    {
        let error = ParseError::at(index, "a name in a specification has no path");
        return Some(error.with_help(&format!("write `{name}`")));
    }
    if sentence.signature.dialect() == Dialect::Maude
        && let Some(error) = maude::unknown(sentence, index, text)
    {
        return Some(error);
    }
    let kind = if text.starts_with('.') && text.len() > 1 {
        "sort or module in the qualifier"
    } else if sentence.token(index + 1) == Some("(") && text != PLACE {
        "operator"
    } else if text.starts_with(char::is_uppercase) {
        "variable or constant"
    } else {
        "token"
    };
    let shown: String = text.chars().take(MAX_SHOWN).collect();
    let mut error = ParseError::at(index, format!("unknown {kind} `{shown}`"));
    error.help = help_for(sentence, text);
    Some(error)
}

fn is_known(sentence: &Sentence<'_>, text: &str) -> bool {
    let alone = Sentence {
        text,
        tokens: &[Token {
            start: 0,
            end: text.len() as u32,
        }],
        ..*sentence
    };
    first_unknown(&alone).is_none()
}

fn help_for(sentence: &Sentence<'_>, text: &str) -> Option<String> {
    if let Some(before) = text.strip_suffix('.')
        && is_known(sentence, before)
    {
        return Some(format!(
            "a period is a token of its own: write `{before} .`"
        ));
    }
    if let Some((_, word)) = TRANSLATIONS.iter().find(|(foreign, _)| *foreign == text)
        && is_known(sentence, word)
    {
        return Some(format!("did you mean `{word}`?"));
    }
    if let Some(before) = text.strip_suffix(';')
        && is_known(sentence, before)
    {
        return Some(format!(
            "a declaration ends with a period: write `{before} .`"
        ));
    }
    if let Some(module) = literal_module(text) {
        return Some(format!(
            "to use this literal, import its module: `protecting {module} .`"
        ));
    }
    let words = sentence.signature.grammar().words().map(|(word, _)| word);
    let variables = sentence.variables.iter().map(|(name, _)| name.as_str());
    if let Some(near) = closest(text, words.chain(variables)) {
        return Some(format!("did you mean `{near}`?"));
    }
    if let Some(parts) = split_into_known(sentence, text) {
        return Some(format!(
            "tokens need spaces between them: write `{}`",
            parts.join(" ")
        ));
    }
    match sentence.signature.dialect() {
        Dialect::Maude => maude::advice(text),
        Dialect::Obj3 if text == PLACE => {
            Some("`_` marks an argument in a declaration, and cannot be part of a name".into())
        }
        Dialect::Obj3 => None,
    }
}

/// The module of the prelude in which `text` is a literal.
fn literal_module(text: &str) -> Option<&'static str> {
    if text.starts_with('"') {
        return Some("STRING");
    }
    match Literal::read_printed(text)? {
        Literal::Id(name) => name.starts_with('\'').then_some("QID"),
        Literal::String(_) => Some("STRING"),
        Literal::Float(_) => Some("FLOAT"),
        Literal::Ratio(_) => Some("RAT"),
        _ if text.starts_with('-') => Some("INT"),
        _ => Some("NAT"),
    }
}

/// Cuts `N+1` into `N`, `+` and `1`, longest part first.
fn split_into_known<'t>(sentence: &Sentence<'_>, mut text: &'t str) -> Option<Vec<&'t str>> {
    if text.len() > MAX_EXAMINED {
        return None;
    }
    let is_cut = |&(part, rest): &(&str, &str)| {
        let splits_word =
            part.ends_with(char::is_alphanumeric) && rest.starts_with(char::is_alphanumeric);
        !splits_word && is_known(sentence, part)
    };
    let mut parts = Vec::new();
    while !text.is_empty() {
        let mut cuts = (1..=text.len())
            .rev()
            .filter_map(|end| text.split_at_checked(end));
        let (part, rest) = cuts.find(is_cut)?;
        parts.push(part);
        text = rest;
    }
    Some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_at_most_a_third_of_a_name() {
        let names = ["append", "reverse", "nil"];
        assert_eq!(closest("apend", names), Some("append"));
        assert_eq!(closest("Revrese", names), Some("reverse"));
        assert_eq!(closest("null", names), None);
    }
}
