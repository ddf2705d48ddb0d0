//! The module or the view that a word means, or else why it means none.

use std::rc::Rc;

use super::catalog::{MAX_NESTED_CHECKS, Meaning};
use super::prelude::{Namespace, missing_feature};
use super::views::View;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::{Database, Module};
use crate::syntax::Word;

impl Database {
    pub(super) fn named_maude_module(&mut self, name: &Word) -> Checked<Rc<Module>> {
        let text = &name.text;
        match self.meaning(Namespace::Module, text) {
            Some(Meaning::Module(module)) => return Ok(module),
            Some(_) if self.is_nested_too_deeply() => return too_deep(name),
            Some(_) => return circular(name),
            None => {}
        }
        if let Some(feature) = missing_feature(text).filter(|_| !self.lost.contains(text)) {
            // What is done in it is then no new mistake.
            let lack: Checked<()> = self.lacks(feature, name.span);
            self.report(lack);
            return Ok(Rc::new(Module::lost_maude(text, name.span)));
        }
        if self.modules.contains_key(text) {
            let message = format!("{text} is an OBJ3 module, which Maude text cannot use");
            return Diagnostic::error(name.span, message).fail();
        }
        let error = self.unknown(Namespace::Module, name)?;
        match text.as_str() {
            "MODEL-CHECKER" | "SATISFACTION" | "LTL" | "LTL-SIMPLIFIER" => {
                error.help("write `load model-checker` first").fail()
            }
            "MACHINE-INT" => error.help("write `load machine-int` first").fail(),
            _ => error.fail(),
        }
    }

    pub(super) fn named_view(&mut self, name: &Word) -> Checked<Rc<View>> {
        match self.meaning(Namespace::View, &name.text) {
            Some(Meaning::View(view)) => Ok(view),
            Some(_) if self.is_checking(Namespace::View, &name.text) => circular(name),
            Some(_) if self.is_nested_too_deeply() => too_deep(name),
            Some(_) => already_reported(),
            None => {
                let error = self.unknown(Namespace::View, name)?;
                let Word { text, .. } = name;
                if error.help.is_some() {
                    return error.fail();
                }
                let example =
                    format!("view {text} from TRIV to MODULE is sort Elt to {text} . endv");
                error
                    .help(format!("an argument is a view: `{example}`"))
                    .fail()
            }
        }
    }

    /// The error for a name without a meaning, unless a failed definition explains it.
    fn unknown(&mut self, namespace: Namespace, name: &Word) -> Checked<Diagnostic> {
        if self.lost.contains(&name.text) {
            return already_reported();
        }
        let error = match namespace {
            Namespace::Module => self.unknown_module(name),
            Namespace::View => Diagnostic::error(
                name.span,
                format!("unknown view or parameter `{}`", name.text),
            ),
        };
        let known = self.maude.names(namespace);
        Ok(error.suggest(&name.text, known.iter().map(String::as_str)))
    }
}

fn too_deep<T>(name: &Word) -> Checked<T> {
    let message = format!(
        "{} would be checked again within {MAX_NESTED_CHECKS} other definitions, which is the limit",
        name.text
    );
    Diagnostic::error(name.span, message)
        .help("define each module before those that import it")
        .fail()
}

fn circular<T>(name: &Word) -> Checked<T> {
    let message = format!("{} is defined in terms of itself", name.text);
    Diagnostic::error(name.span, message)
        .note("a new definition replaces the old one everywhere, also in what it imports")
        .fail()
}
