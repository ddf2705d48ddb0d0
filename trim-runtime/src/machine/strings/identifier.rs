//! The quoted identifier that a string spells.

/// The characters that end a token, unless a backquote comes before them.
const SPECIAL: &[u8] = b"()[]{},";

/// The identifier for `text`, with its quote. Blanks become backquotes, or vanish beside a character
/// that separates words anyway. There is none for a control character, a byte outside ASCII, or
/// an unclosed string.
pub(super) fn spell(mut text: &[u8]) -> Option<String> {
    let mut name = String::from("'");
    let mut is_in_word = false;
    let mut has_gap = false;
    while let Some(&byte) = text.split_off_first() {
        if matches!(byte, b' ' | b'\t'..=b'\r' | b'`') {
            has_gap = true;
            continue;
        }
        if !byte.is_ascii_graphic() {
            return None;
        }
        let is_special = SPECIAL.contains(&byte);
        let separates = is_special || byte == b'_';
        if is_special || has_gap && is_in_word && !separates {
            name.push('`');
        }
        name.push(byte.into());
        if byte == b'"' {
            copy_string(&mut text, &mut name)?;
        }
        is_in_word = !separates;
        has_gap = false;
    }
    Some(name)
}

/// Copies the rest of a string in quotes as it stands.
fn copy_string(text: &mut &[u8], name: &mut String) -> Option<()> {
    let mut is_escaped = false;
    loop {
        let &byte = text
            .split_off_first()
            .filter(|byte| matches!(byte, b' '..=b'~'))?;
        name.push(byte.into());
        if byte == b'"' && !is_escaped {
            return Some(());
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
}
