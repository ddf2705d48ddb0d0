//! Rust source text. Whatever comes from a specification goes in through one of these, so it stays text.

/// Lines of code with their indentation.
#[derive(Default)]
pub struct Code {
    text: String,
    depth: usize,
}

/// Deeper code is not indented further.
const MAX_INDENT: usize = 24;

impl Code {
    /// Adds a line.
    pub fn line(&mut self, line: impl AsRef<str>) {
        if !line.as_ref().is_empty() {
            self.text
                .extend(std::iter::repeat_n("    ", self.depth.min(MAX_INDENT)));
        }
        self.text.push_str(line.as_ref());
        self.text.push('\n');
    }

    /// Adds a line, and indents those after it.
    pub fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    /// Ends an indented part with this line.
    pub fn close(&mut self, line: impl AsRef<str>) {
        self.depth -= 1;
        self.line(line);
    }

    /// Adds lines at the present indentation. No literal in them spans lines.
    pub fn lines(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line));
    }

    /// Adds other code at the present indentation.
    pub fn append(&mut self, other: Code) {
        self.lines(&other.text);
    }

    /// Adds a doc comment.
    pub fn doc(&mut self, markdown: &str) {
        self.line(format!("#[doc = {}]", string(markdown)));
    }

    /// The text.
    pub fn finish(self) -> String {
        self.text
    }
}

/// A string literal on one line.
pub fn string(text: &str) -> String {
    format!("{text:?}")
}

/// A line comment. Characters that could end it, or make it read as code, are escaped.
pub fn comment(text: &str) -> String {
    let is_plain = |c: char| matches!(c, '"' | '\'' | '\\') || c.escape_debug().len() == 1;
    text.chars()
        .take(300)
        .fold("// ".to_owned(), |mut line, c| {
            if is_plain(c) {
                line.push(c)
            } else {
                line.extend(c.escape_debug())
            }
            line
        })
}
