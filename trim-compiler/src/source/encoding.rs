//! From the bytes of a file, as people save it, to text.

use trim_core::lexer::MAX_TEXT;

/// The largest file. Decoding may turn one byte into three.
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
    if bytes.len() > MAX_BYTES {
        return Err(format!("it is larger than {} MiB", MAX_BYTES >> 20));
    }
    // Without a byte-order mark, the zeros around the first character tell the encoding.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, ByteOrder::Little),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, ByteOrder::Big),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, ByteOrder::Little),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, ByteOrder::Big),
        _ => String::from_utf8_lossy(bytes).into_owned(),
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
