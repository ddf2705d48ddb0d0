//! From the bytes of a file, as people save it, to text.

use std::fmt::Write;

use trim_core::lexer::{MAX_TEXT, Token, maude};

/// The largest file. Decoding may turn one byte into four.
pub(super) const MAX_BYTES: usize = MAX_TEXT / 4;

#[derive(Clone, Copy)]
enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    fn code_unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        match self {
            Self::Little => bytes.iter().rfold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

/// The text of a file in UTF-8, UTF-16 or UTF-32.
///
/// A byte that is not UTF-8 becomes U+FFFD, which is harmless in a comment and an error anywhere
/// else: which legacy code page it is in cannot be known.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    decode_with(bytes, |bytes| String::from_utf8_lossy(bytes).into_owned())
}

/// [`decode`] for a Maude file, in which any byte may stand anywhere.
///
/// One that is not UTF-8 stays that byte in a string. In a name it is taken for Latin-1, which can
/// only be wrong about how the name looks.
pub(super) fn decode_maude(bytes: &[u8]) -> Result<String, String> {
    decode_with(bytes, with_legacy_bytes)
}

fn with_legacy_bytes(bytes: &[u8]) -> String {
    let mut text = String::new();
    let mut legacy = Vec::new();
    for chunk in bytes.utf8_chunks() {
        text += &with_line_feeds(chunk.valid());
        for &byte in chunk.invalid() {
            legacy.push((text.len(), byte));
            text.push(byte.into());
        }
    }
    let is_string = |token: &Token| token.text(&text).starts_with('"');
    let mut strings = maude::tokens(&text).filter(is_string).peekable();
    let mut escaped = String::new();
    let mut copied = 0;
    for (offset, byte) in legacy {
        while strings.next_if(|it| it.end as usize <= offset).is_some() {}
        if strings.peek().is_some_and(|it| it.start as usize <= offset) {
            write!(escaped, "{}\\{byte:03o}", &text[copied..offset])
                .expect("a string takes any text");
            copied = offset + char::from(byte).len_utf8();
        }
    }
    escaped + &text[copied..]
}

/// `text` with a line feed for each line end.
pub(super) fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn decode_with(bytes: &[u8], as_utf8: fn(&[u8]) -> String) -> Result<String, String> {
    if bytes.len() > MAX_BYTES {
        return Err(format!("it is larger than {} MiB", MAX_BYTES >> 20));
    }
    // Without a byte-order mark, the zeros around the first character tell the encoding.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, ByteOrder::Little),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, ByteOrder::Big),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, ByteOrder::Little),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, ByteOrder::Big),
        _ => as_utf8(bytes),
    };
    // DOS editors end a file with Ctrl-Z, and some tools pad it with zeros.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err("it is not a text file: it has zero bytes".into());
    }
    Ok(text.into())
}

fn utf16(bytes: &[u8], order: ByteOrder) -> String {
    let units = bytes.chunks(2).map(|pair| order.code_unit(pair) as u16);
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], order: ByteOrder) -> String {
    bytes
        .chunks(4)
        .map(|quad| char::from_u32(order.code_unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}
