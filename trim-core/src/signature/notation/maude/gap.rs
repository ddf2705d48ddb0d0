//! The text between the arguments of a Maude operator, with its `format` and without.

use crate::lexer::maude::stands_alone;
use crate::signature::{Form, PLACE};

/// The text before, between or after arguments.
#[derive(Default)]
pub(crate) struct Gap {
    pub plain: String,
    /// What to do instead if formats are heeded and the operator has one.
    pub formatted: Option<Vec<Directive>>,
}

/// One step of writing a formatted gap.
pub(crate) enum Directive {
    Text(String),
    /// `+`
    IndentMore,
    /// `-`
    IndentLess,
    /// `i`
    Indent,
    /// A space, if the `i` just before wrote none.
    SpaceUnlessIndented,
}

impl Gap {
    pub(super) fn of_text(text: impl Into<String>) -> Self {
        Self {
            plain: text.into(),
            formatted: None,
        }
    }

    /// The gaps around the places of `form`. Tokens are a space apart, unless one is a bracket or a
    /// comma. A word of `format` that writes white space replaces that space.
    pub(super) fn all_of(form: &Form, format: &[String]) -> Vec<Self> {
        let is_formatted = format.len() == form.0.len() + 1;
        let new_gap = || Self {
            plain: String::new(),
            formatted: is_formatted.then(Vec::new),
        };
        let mut gaps = Vec::new();
        let mut gap = new_gap();
        let mut after_tight = true;
        for (index, token) in form.0.iter().enumerate() {
            let is_tight = token.starts_with(stands_alone);
            gap.separate(format.get(index), !is_tight && !after_tight);
            after_tight = is_tight;
            if token == PLACE {
                gaps.push(std::mem::replace(&mut gap, new_gap()));
            } else {
                gap.plain.push_str(token);
                gap.direct(Directive::Text(token.clone()));
            }
        }
        gap.separate(format.last(), false);
        gaps.push(gap);
        gaps
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.plain.is_empty() && self.formatted.as_ref().is_none_or(Vec::is_empty)
    }

    fn direct(&mut self, directive: Directive) {
        if let Some(directives) = &mut self.formatted {
            directives.push(directive);
        }
    }

    /// Adds what comes between two tokens. Colours and styles are not written.
    fn separate(&mut self, format: Option<&String>, has_space: bool) {
        let format = format.map_or("", String::as_str);
        for letter in format.chars() {
            match letter {
                '+' => self.direct(Directive::IndentMore),
                '-' => self.direct(Directive::IndentLess),
                'i' => self.direct(Directive::Indent),
                's' => self.direct(Directive::Text(" ".into())),
                't' => self.direct(Directive::Text("\t".into())),
                'n' => self.direct(Directive::Text("\n".into())),
                _ => {}
            }
        }
        if !has_space {
            return;
        }
        self.plain.push(' ');
        if format.contains(['s', 't', 'n']) {
            return;
        }
        self.direct(if format.contains('i') {
            Directive::SpaceUnlessIndented
        } else {
            Directive::Text(" ".into())
        });
    }
}
