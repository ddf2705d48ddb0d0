//! The label before an equation, a membership or a rule, and the attributes after it.

use std::ops::Range;

use super::ast::{StatementKind, StatementSyntax};
use super::cursor::Cursor;
use crate::diagnostic::{Checked, Diagnostic, Mistake};

const ATTRIBUTES: &[&str] = &[
    "owise",
    "otherwise",
    "nonexec",
    "label",
    "metadata",
    "print",
    "variant",
    "narrowing",
    "dnt",
];

/// The attributes of a statement that have an effect.
#[derive(Clone, Debug, Default)]
pub(crate) struct StatementAttributes {
    pub label: Option<String>,
    pub owise: bool,
    pub nonexec: bool,
    /// `dnt`: the objects in it are not completed.
    pub is_literal: bool,
}

/// One way to take a label and attributes off a statement.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The tokens that remain.
    pub inside: Range<usize>,
    pub attributes: StatementAttributes,
}

impl StatementSyntax {
    /// The ways to frame it, the likeliest first: brackets may also belong to its terms.
    pub(crate) fn frames(&self, text: &str) -> Vec<Frame> {
        let mut frames = Vec::new();
        if let Some(opening) = self.last_opening(text)
            && let Ok(attributes) = self.attributes_at(text, opening)
        {
            frames.push(Frame {
                inside: 0..opening,
                attributes,
            });
        }
        frames.push(Frame {
            inside: 0..self.body.tokens.len(),
            attributes: StatementAttributes::default(),
        });
        let mut words = self.body.tokens.iter().map(|token| token.text(text));
        let heading = [(); 4].map(|()| words.next());
        let [Some("["), Some(label), Some("]"), Some(":")] = heading else {
            return frames;
        };
        let labelled = |frame: &Frame| {
            let mut frame = frame.clone();
            frame.inside.start = heading.len();
            frame.attributes.label.get_or_insert_with(|| label.into());
            frame
        };
        frames.iter().map(labelled).chain(frames.clone()).collect()
    }

    /// What is wrong with its last brackets, if they look like attributes.
    pub(crate) fn attribute_mistake(&self, text: &str) -> Mistake {
        let opening = self.last_opening(text)?;
        let first = self.body.tokens[opening + 1].text(text);
        let near = trim_core::parser::closest(first, ATTRIBUTES.iter().copied());
        let is_meant = ATTRIBUTES.contains(&first) || first.len() > 3 && near.is_some();
        self.attributes_at(text, opening)
            .err()
            .filter(|_| is_meant)?
    }

    /// The position of the `[` that matches a final `]`.
    fn last_opening(&self, text: &str) -> Option<usize> {
        let mut depth = 0usize;
        for (at, token) in self.body.tokens.iter().enumerate().rev() {
            match token.text(text) {
                "]" => depth += 1,
                _ if depth == 0 => return None,
                "[" if depth == 1 => return Some(at),
                "[" => depth -= 1,
                _ => {}
            }
        }
        None
    }

    fn attributes_at(&self, text: &str, opening: usize) -> Checked<StatementAttributes> {
        let tokens = &self.body.tokens;
        let inside = &tokens[opening + 1..tokens.len() - 1];
        let mut cursor = Cursor::over(text, self.body.span_at(opening), inside);
        let mut attributes = StatementAttributes::default();
        loop {
            let word = cursor.name("an attribute")?;
            match word.text.as_str() {
                "owise" | "otherwise" if self.kind != StatementKind::Equation => {
                    return Diagnostic::error(word.span, "only an equation can be `owise`").fail();
                }
                "owise" | "otherwise" => attributes.owise = true,
                "nonexec" => attributes.nonexec = true,
                "dnt" => attributes.is_literal = true,
                "label" => attributes.label = Some(cursor.name("a label")?.text),
                "metadata" => drop(cursor.string()?),
                "variant" | "narrowing" => {}
                "print" => {
                    while !cursor.is_done() && !cursor.peek_is(ATTRIBUTES) {
                        cursor.at += 1;
                    }
                }
                other => {
                    return Diagnostic::error(word.span, format!("unknown attribute `{other}`"))
                        .suggest(other, ATTRIBUTES.iter().copied())
                        .fail();
                }
            }
            if cursor.is_done() {
                return Ok(attributes);
            }
        }
    }
}
