//! OBJ3's tokens: runs of name characters, and the eight characters that stand alone.
//! Maude's are in [`maude`].

pub mod maude;

/// A range of bytes in some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Token {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

/// The longest text that is read, in bytes.
pub const MAX_TEXT: usize = 1 << 30;

impl Token {
    /// The token's characters within `text`.
    pub fn text(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    /// The range from this token through `last`.
    pub fn through(self, last: Token) -> Token {
        Token {
            start: self.start,
            end: last.end.max(self.start),
        }
    }
}

/// Whether `c` is a token by itself.
pub fn stands_alone(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}' | ',' | '_')
}

/// Whether `c` separates tokens. Editors leave byte-order marks and zero-width spaces, which nobody
/// can see.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// The first token at or after byte `from`.
pub fn next_token(text: &str, from: usize) -> Option<Token> {
    let (offset, first) = text[from..].char_indices().find(|&(_, c)| !is_blank(c))?;
    let start = from + offset;
    let length = if stands_alone(first) {
        1
    } else {
        text[start..]
            .find(|c| is_blank(c) || stands_alone(c))
            .unwrap_or(text.len() - start)
    };
    Some(Token {
        start: start as u32,
        end: (start + length) as u32,
    })
}

/// `token`, or the whole of the string that it begins.
pub fn whole_string(text: &str, token: Token) -> Token {
    match maude::string_length(&text[token.start as usize..]) {
        Some(length) => Token {
            start: token.start,
            end: token.start + length as u32,
        },
        None => token,
    }
}

/// The tokens of `text`, which is at most [`MAX_TEXT`] bytes long.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token> {
    std::iter::successors(next_token(text, 0), |token| {
        next_token(text, token.end as usize)
    })
}

/// All tokens of `text`, which is at most [`MAX_TEXT`] bytes long.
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
    fn only_brackets_commas_and_underscores_end_a_name() {
        assert_eq!(
            words("f(a+b,x.y)_é"),
            ["f", "(", "a+b", ",", "x.y", ")", "_", "é"]
        );
    }

    #[test]
    fn invisible_characters_are_blank() {
        assert_eq!(words("\u{feff}a\u{200b}b\n"), ["a", "b"]);
    }
}
