//! Literals as Maude reads and prints them.

use std::fmt::{self, Write};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::Literal;

/// Maude prints this many significant digits of a float, which is enough to read it back.
const FLOAT_DIGITS: usize = 17;

/// The bytes that are written as a backslash and a letter or sign, each with that character.
const ESCAPES: [(u8, u8); 9] = [
    (0x07, b'a'),
    (0x08, b'b'),
    (b'\t', b't'),
    (b'\n', b'n'),
    (0x0b, b'v'),
    (0x0c, b'f'),
    (b'\r', b'r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

impl Literal {
    /// Reads one token of Maude: `7`, `-7`, `4/6`, `1.5e-3`, `-Infinity`, `"a\n"` or `'name`.
    /// Whether a module has a sort for it is another matter.
    pub fn read_maude(token: &str) -> Option<Self> {
        match token.as_bytes().first()? {
            b'"' => read_string(token).map(Self::string),
            b'\'' => Some(Self::id(token)),
            _ => read_exact(token).or_else(|| read_float(token).map(Self::Float)),
        }
    }

    /// Shows the literal as Maude prints it.
    pub fn maude(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| match self {
            Self::Float(float) => f.write_str(&float_text(*float)),
            other => write!(f, "{other}"),
        })
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Zero has one spelling, and the parts of a fraction have no leading zeros.
fn read_exact(token: &str) -> Option<Literal> {
    let magnitude = token.strip_prefix('-').unwrap_or(token);
    let Some((above, below)) = magnitude.split_once('/') else {
        let integer: BigInt = is_digits(magnitude).then(|| token.parse().ok())??;
        return (token == "0" || !integer.is_zero()).then(|| Literal::integer(integer));
    };
    let is_positive = |part: &str| is_digits(part) && !part.starts_with('0');
    if !is_positive(below) || !(is_positive(above) || token.starts_with("0/")) {
        return None;
    }
    let numerator = token[..token.len() - below.len() - 1].parse().ok()?;
    let fraction = BigRational::new(numerator, below.parse().ok()?);
    Some(Literal::rational(fraction))
}

/// Reads a float, which has a point or an exponent unless it is `Infinity`. One that is too large
/// is infinite.
pub fn read_float(token: &str) -> Option<f64> {
    let magnitude = token.strip_prefix(['-', '+']).unwrap_or(token);
    let is_numeral = magnitude.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    if magnitude != "Infinity" && (!is_numeral || is_digits(magnitude)) {
        return None;
    }
    token.parse().ok().map(|float: f64| float + 0.0)
}

/// Spells a float: `3.0000000000000004e-1`, `1.0e+2`, `2.5`, `-Infinity`.
pub fn float_text(float: f64) -> String {
    let sign = if float.is_sign_negative() { "-" } else { "" };
    if float.is_infinite() {
        return format!("{sign}Infinity");
    }
    let (digits, exponent) = decimal_digits(float, FLOAT_DIGITS);
    let (first, rest) = digits.split_at(1);
    let rest = match rest.trim_end_matches('0') {
        "" => "0",
        significant => significant,
    };
    match exponent {
        0 => format!("{sign}{first}.{rest}"),
        _ => format!("{sign}{first}.{rest}e{exponent:+}"),
    }
}

/// The first `count` digits of a finite float, from 1 to 65,535, rounded, and the power of ten of
/// the first.
pub fn decimal_digits(float: f64, count: usize) -> (String, i32) {
    let text = format!("{:.*e}", count - 1, float.abs());
    let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
    let exponent = exponent.parse().expect("an exponent is an integer");
    (mantissa.replace('.', ""), exponent)
}

/// The bytes of a token that is one string in quotes.
fn read_string(token: &str) -> Option<Vec<u8>> {
    let mut rest = token.strip_prefix('"')?.strip_suffix('"')?.as_bytes();
    let mut bytes = Vec::with_capacity(rest.len());
    while let Some(&byte) = rest.split_off_first() {
        match byte {
            b'"' => return None,
            b'\\' if rest.starts_with(b"\n") => rest = &rest[1..],
            b'\\' => bytes.push(read_escape(&mut rest)?),
            _ => bytes.push(byte),
        }
    }
    Some(bytes)
}

/// Reads what follows a backslash: up to three octal digits, or one character.
fn read_escape(rest: &mut &[u8]) -> Option<u8> {
    let octal = rest
        .iter()
        .take(3)
        .take_while(|digit| (b'0'..b'8').contains(digit));
    if let count @ 1.. = octal.count() {
        let digits = rest.split_off(..count)?;
        return Some(
            digits
                .iter()
                .fold(0, |code, digit| code << 3 | (digit - b'0')),
        );
    }
    let written = *rest.split_off_first()?;
    let escape = ESCAPES.iter().find(|&&(_, letter)| letter == written);
    Some(escape.map_or(written, |&(byte, _)| byte))
}

/// Writes a string in quotes, in printable ASCII.
pub(super) fn write_string(bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_char('"')?;
    for &byte in bytes {
        match ESCAPES.iter().find(|&&(escaped, _)| escaped == byte) {
            Some(&(_, letter)) => write!(f, "\\{}", char::from(letter))?,
            None if matches!(byte, b' '..=b'~') => f.write_char(byte.into())?,
            None => write!(f, "\\{byte:03o}")?,
        }
    }
    f.write_char('"')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_print_as_in_maude() {
        for (token, printed) in [
            ("007", "7"),
            ("-4/6", "-2/3"),
            ("0/3", "0"),
            ("1.", "1.0"),
            ("-0.0", "0.0"),
            ("+.5", "5.0e-1"),
            ("0.1", "1.0000000000000001e-1"),
            ("1E2", "1.0e+2"),
            ("5e-324", "4.9406564584124654e-324"),
            ("1e999", "Infinity"),
            ("-Infinity", "-Infinity"),
            ("'", "'"),
            ("'1`(", "'1`("),
            (r#""\q\0\1234\v\"é""#, r#""q\000S4\v\"\303\251""#),
            ("\"a\\\nb\"", "\"ab\""),
        ] {
            let literal = Literal::read_maude(token).expect(token);
            assert_eq!(literal.maude().to_string(), printed);
            assert_eq!(Literal::read_printed(&literal.to_string()), Some(literal));
        }
    }

    #[test]
    fn near_misses_are_no_literals() {
        let misses = r#"- + . 00 -0 +1 1_0 1/0 1/02 01/2 1/ /2 1e e3 inf NaN " "a "a"b" "a\""#;
        for token in misses.split(' ').chain([""]) {
            assert_eq!(Literal::read_maude(token), None, "{token}");
        }
    }
}
