//! Maude's `show`.

use std::rc::Rc;

use trim_core::lexer::maude::tokens as tokens_of;

use super::writer::FlatWriter;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::modules::maude::Relation;
use crate::session::Session;
use crate::session::show::text_of;
use crate::source::Span;
use crate::syntax::Phrase;

/// What can be shown of a flat module.
type Topic = fn(&FlatWriter<'_>) -> Vec<String>;

const TOPICS: &[(&[&str], Topic)] = &[
    (&["all", "desugared"], |flat| flat.whole()),
    (&["sorts"], |flat| flat.sorts()),
    (&["kinds", "components"], |flat| flat.kinds()),
    (&["ops"], |flat| flat.operators()),
    (&["vars"], |flat| flat.variables()),
    (&["mbs"], |flat| flat.statements(Relation::HasSort)),
    (&["eqs"], |flat| flat.statements(Relation::Equals)),
    (&["rls", "rules"], |flat| flat.statements(Relation::Becomes)),
    (&["summary"], |flat| flat.summary()),
    // There are no strategies, and a profile is printed with its reduction.
    (&["strats", "sds", "profile"], |_| Vec::new()),
];

impl Session {
    pub(super) fn maude_show(&mut self, tokens: &Phrase, span: Span) -> Checked<()> {
        let words = self.words(tokens);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let rest = tokens.part(words.len().min(1)..words.len());
        let lines = match words[..] {
            ["path" | "search", ..] => return self.show_search(&words, span),
            ["modules"] => self.database.maude_module_names(),
            ["views"] => self.database.maude_view_names(),
            ["view", ..] => self.shown_view(words.get(1).copied(), span)?,
            ["module" | "mod", ..] => {
                let module = self.shown_module(&rest, span)?;
                self.written(Some(&module.name), Defined::Module)
                    .unwrap_or_else(|| FlatWriter::new(&self.database.symbols, &module).whole())
            }
            ["coverage", ..] => {
                let module = self.shown_module(&rest, span)?;
                self.describe_coverage(&module)
            }
            _ => {
                let topic = topic(words.first().copied().unwrap_or_default(), tokens)?;
                let module = self.shown_module(&rest, span)?;
                topic(&FlatWriter::new(&self.database.symbols, &module))
            }
        };
        self.print(text_of(lines));
        Ok(())
    }

    fn shown_module(&mut self, name: &Phrase, span: Span) -> Checked<Rc<Module>> {
        if name.tokens.is_empty() {
            return self.current_maude_module(span);
        }
        self.database.maude_module_of(name)
    }

    fn shown_view(&mut self, name: Option<&str>, span: Span) -> Checked<Vec<String>> {
        if let Some(lines) = self.written(name, Defined::View) {
            return Ok(lines);
        }
        match name {
            Some(name) if self.database.maude_view_names().contains(&name.into()) => {
                Ok(vec![format!("*** The view {name} is built in.")])
            }
            _ => Diagnostic::error(span, "there is no such view").fail(),
        }
    }

    /// The text of the latest definition of `name`, or of any name.
    fn written(&self, name: Option<&str>, wanted: Defined) -> Option<Vec<String>> {
        self.definitions.iter().rev().find_map(|definition| {
            // A recorded definition may begin with the settings that it needs.
            let mut text = definition.text.as_str();
            while text.starts_with("set ") {
                text = text.split_once(" . ")?.1;
            }
            let mut words = tokens_of(text).map(|token| token.text(text));
            let is_view = words.next()? == "view";
            let is_named = name.is_none() || words.next() == name;
            (is_named && is_view == (wanted == Defined::View)).then(|| vec![text.into()])
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Defined {
    Module,
    View,
}

fn topic(word: &str, tokens: &Phrase) -> Checked<Topic> {
    match TOPICS.iter().find(|(names, _)| names.contains(&word)) {
        Some(&(_, topic)) => Ok(topic),
        None => Diagnostic::error(tokens.span_at(0), "expected something to show")
            .help("`?` lists what can be shown")
            .fail(),
    }
}
