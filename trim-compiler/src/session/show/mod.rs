//! `show`: modules and the state of the session as text.

mod writer;

use std::rc::Rc;

use trim_core::term::PrintStyle;

pub(super) use self::writer::bracketed;
use self::writer::{Extent, ModuleWriter};
use super::Session;
use super::commands::HELP;
use super::terms::term_line;
use crate::analysis;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::source::Span;
use crate::syntax::{ModuleExpr, Word};

/// The words after `show`.
struct Request<'a> {
    extent: Extent,
    /// The keyword that says what to show; empty for a whole module.
    topic: &'a str,
    /// The name of a rule, a sort or an operator.
    name: &'a [Word],
}

impl<'a> Request<'a> {
    fn read(words: &'a [Word]) -> Self {
        let (extent, words) = match words {
            [first, rest @ ..] if first.text == "all" => (Extent::All, rest),
            [first, rest @ ..] if first.text == "abbrev" => (Extent::Own, rest),
            _ => (Extent::Own, words),
        };
        match words {
            [topic, name @ ..] => Self {
                extent,
                topic: &topic.text,
                name,
            },
            [] => Self {
                extent,
                topic: "",
                name: &[],
            },
        }
    }
}

pub(super) fn text_of(lines: Vec<String>) -> String {
    lines.into_iter().map(|line| line + "\n").collect()
}

impl Session {
    pub(super) fn show(
        &mut self,
        words: &[Word],
        expr: Option<&ModuleExpr>,
        span: Span,
    ) -> Checked<()> {
        let request = Request::read(words);
        let text = match request.topic {
            "modules" => {
                let mut names: Vec<String> =
                    self.database.prelude_names().map(String::from).collect();
                names.extend(self.database.modules.keys().cloned());
                text_of(names)
            }
            "views" => text_of(self.database.views.keys().cloned().collect()),
            "modes" => text_of(self.modes()),
            "time" | "pending" | "memo" => String::new(),
            "?" => HELP.into(),
            "term" => {
                let last = self.last_term(span)?;
                let unit = self.unit(&last.module);
                term_line("term", unit.signature(), &last.term, PrintStyle::default())
            }
            _ => {
                let module = self.module_for(expr, span)?;
                text_of(self.describe(&module, &request, span)?)
            }
        };
        self.print(text);
        Ok(())
    }

    fn describe(
        &mut self,
        module: &Rc<Module>,
        request: &Request<'_>,
        span: Span,
    ) -> Checked<Vec<String>> {
        match request.topic {
            "rule" => return self.describe_rule(module, request, span),
            "coverage" => return Ok(self.describe_coverage(module)),
            _ => {}
        }
        let name: String = request.name.iter().map(|word| word.text.as_str()).collect();
        let extent = if matches!(request.topic, "sort" | "op") {
            Extent::All
        } else {
            request.extent
        };
        let writer = ModuleWriter::new(&self.database.symbols, module, extent);
        Ok(match request.topic {
            "sorts" => writer.sorts(),
            "sort" => writer.sort_called(&name),
            "psort" | "principal-sort" => writer.principal_sort(),
            "ops" => writer.operators(),
            "op" => writer.operators_called(&name),
            "sign" => [writer.sorts(), writer.operators()].concat(),
            "vars" => writer.variables(),
            "eqs" => writer.equations(),
            "rules" => writer.numbered_rules(),
            "name" => vec![module.name.clone()],
            "params" => writer.parameters(),
            "subs" => module.imports.clone(),
            _ => writer.whole(),
        })
    }

    fn describe_rule(
        &mut self,
        module: &Rc<Module>,
        request: &Request<'_>,
        span: Span,
    ) -> Checked<Vec<String>> {
        let Some(name) = request.name.first() else {
            return Diagnostic::error(span, "expected a rule, such as `.1` or `.label`").fail();
        };
        let named = self.equation_named(module, name)?;
        let writer = ModuleWriter::new(&self.database.symbols, module, request.extent);
        let line = if named.is_implied {
            writer.implied_equation(&named.equation)
        } else {
            writer.equation(&named.equation)
        };
        Ok(vec![line])
    }

    pub(super) fn describe_coverage(&self, module: &Rc<Module>) -> Vec<String> {
        let warnings = analysis::uncovered(module, &self.unit(module));
        if warnings.is_empty() {
            return vec!["every constructor case is matched".into()];
        }
        warnings.iter().map(Diagnostic::text).collect()
    }
}
