//! Maude's tokens: runs of name characters, and the seven characters that stand alone.
//!
//! Unlike in OBJ3, `_` is a name character. So are a whole string, blanks and all, and a bracket or
//! a comma after a backquote. Comments are passed over like blanks.

use super::{Token, is_blank};

/// What a comment begins with, where a token could begin.
const COMMENT_MARKS: [&str; 2] = ["***", "---"];

/// Whether `c` is a token by itself, unless a backquote comes before it.
pub fn stands_alone(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',')
}

/// The length of the string that `text` begins with, if it does and the string ends on its line.
pub fn string_length(text: &str) -> Option<usize> {
    let bytes = text.strip_prefix('"')?.as_bytes();
    let mut at = 0;
    loop {
        at += match bytes.get(at..)? {
            [b'"', ..] => return Some(at + 2),
            [] | [b'\n', ..] => return None,
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', ..] => 2,
            _ => 1,
        };
    }
}

/// The length of the comment that `text` begins with, if it does.
///
/// A comment ends with its line, unless it goes on with `(`: then it ends with the matching `)`.
/// If there is none it has no length, so that its mark becomes a token, which a reader can blame.
pub fn comment_length(text: &str) -> Option<usize> {
    let mut marks = COMMENT_MARKS.iter();
    let rest = marks.find_map(|mark| text.strip_prefix(mark))?;
    let body = rest.trim_start_matches([' ', '\t']);
    if !body.starts_with('(') {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let mut depth = 0;
    let mut is_escaped = false;
    for (offset, byte) in body.bytes().enumerate() {
        match byte {
            b'(' if !is_escaped => depth += 1,
            b')' if !is_escaped => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return Some(text.len() - body.len() + offset + 1);
        }
        is_escaped = byte == b'`' && !is_escaped;
    }
    None
}

/// Whether `token` begins a comment in parentheses that is never closed.
pub fn is_unclosed_comment(token: &str) -> bool {
    COMMENT_MARKS.contains(&token)
}

/// The length of the name that `text` begins with.
fn name_length(text: &str) -> usize {
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        at += match c {
            '"' => string_length(&text[at..]).unwrap_or(1),
            '`' if text[at + 1..].starts_with(stands_alone) => 2,
            _ if is_blank(c) || stands_alone(c) => break,
            _ => c.len_utf8(),
        };
    }
    at
}

/// The first token at or after byte `from` that is in no comment.
pub fn next_token(text: &str, from: usize) -> Option<Token> {
    let mut rest = text[from..].trim_start_matches(is_blank);
    while let Some(length) = comment_length(rest) {
        rest = rest[length..].trim_start_matches(is_blank);
    }
    let length = if stands_alone(rest.chars().next()?) {
        1
    } else {
        name_length(rest)
    };
    let start = text.len() - rest.len();
    Some(Token {
        start: start as u32,
        end: (start + length) as u32,
    })
}

/// The tokens of `text`, which is at most [`MAX_TEXT`](super::MAX_TEXT) bytes long.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    std::iter::successors(next_token(text, 0), |token| {
        next_token(text, token.end as usize)
    })
}

/// All [`tokens`] of `text`.
pub fn tokenize(text: &str) -> Vec<Token> {
    tokens(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<&str> {
        tokens(text).map(|token| token.text(text)).collect()
    }

    #[test]
    fn underscores_strings_and_backquoted_brackets_are_within_a_name() {
        assert_eq!(
            words(r#"_`[_`](is_zero,"a, \"b\"" x"y z")é"#),
            [
                "_`[_`]",
                "(",
                "is_zero",
                ",",
                r#""a, \"b\"""#,
                r#"x"y z""#,
                ")",
                "é"
            ]
        );
    }

    #[test]
    fn a_string_ends_on_its_line() {
        assert_eq!(words("\"a b\nc\" \"\\"), ["\"a", "b", "c\" \"\\"]);
        assert_eq!(words("\"a \\\nb\""), ["\"a \\\nb\""]);
    }

    #[test]
    fn comments_are_passed_over() {
        assert_eq!(
            words("a---b ---c d\n*** (e (\nf) `) ) g ***> (\nh \"***\""),
            ["a---b", "g", "h", "\"***\""]
        );
        assert_eq!(words("***( a"), ["***", "(", "a"]);
    }
}
