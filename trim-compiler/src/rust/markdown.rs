//! Text of a specification in doc comments, where it must not be read as Markdown.

/// Markdown that shows `text` as code within a line.
pub fn inline_code(text: &str) -> String {
    match longest_run(text) {
        0 => format!("`{text}`"),
        run => format!("{0} {text} {0}", "`".repeat(run + 1)),
    }
}

/// Markdown that shows `text` as a block.
pub fn code_block(text: &str) -> String {
    let fence = "`".repeat(longest_run(text).max(2) + 1);
    format!("{fence}text\n{text}\n{fence}")
}

/// The most backquotes that `text` has in a row.
fn longest_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).fold(0, usize::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backquotes_cannot_end_the_code() {
        assert_eq!(inline_code("_+_"), "`_+_`");
        assert_eq!(inline_code("a``b"), "``` a``b ```");
        assert_eq!(code_block("a"), "```text\na\n```");
        assert_eq!(code_block("```"), "````text\n```\n````");
    }
}
