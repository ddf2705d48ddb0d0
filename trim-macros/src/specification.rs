//! Reading a specification to its end, after those that it imports.

use std::rc::Rc;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::modules::Module;
use trim_compiler::rust::Linkage;
use trim_compiler::session::{Definition, Event, Reduction, Session};
use trim_compiler::syntax::first_dialect;
use trim_core::signature::Dialect;

use crate::derive::ImportedTypes;
use crate::invocation::Import;

/// The specification of one invocation.
#[derive(Default)]
pub(crate) struct Specification {
    pub(crate) session: Session,
    pub(crate) linkage: Linkage,
    pub(crate) derived: ImportedTypes,
    /// Its own modules; of several with one name, the last.
    pub(crate) modules: Vec<Rc<Module>>,
    /// Its `test reduction` commands.
    pub(crate) tests: Vec<Reduction>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// An imported definition, and the module that it made.
struct Replayed<'a> {
    definition: &'a Definition,
    module: Option<Rc<Module>>,
}

impl Specification {
    /// Starts with the modules of other invocations, which have reported their own mistakes.
    /// What two of them share is defined once. Derived types become modules of `dialect`,
    /// or else of that of the last imported module.
    pub(crate) fn importing(imports: &[Import], dialect: Option<Dialect>) -> Self {
        let mut session = Session::default();
        session.database.is_in_macro = true;
        let mut linkage = Linkage::default();
        let mut replayed: Vec<Replayed<'_>> = Vec::new();
        let mut derived = ImportedTypes::new(imports);
        if !derived.types.is_empty() {
            derived.define(
                &mut session,
                dialect.unwrap_or_else(|| last_dialect(imports)),
            );
        }
        for import in imports {
            for definition in import
                .definitions
                .iter()
                .filter(|it| !ImportedTypes::is_type(it))
            {
                // The `select` at the end of an import has no file, and must be performed again.
                let earlier = replayed
                    .iter()
                    .find(|earlier| earlier.definition == definition)
                    .filter(|_| !definition.file.is_empty());
                if let Some(earlier) = earlier {
                    if let Some(module) = earlier.module.clone() {
                        session.database.modules.insert(module.name.clone(), module);
                    }
                    continue;
                }
                let (file, module) = session.replay(definition);
                linkage.imports.insert(file, import.path.clone());
                replayed.push(Replayed { definition, module });
            }
        }
        Self {
            session,
            linkage,
            derived,
            ..Self::default()
        }
    }

    /// Performs all that the session has been given to read.
    pub(crate) fn read_to_end(&mut self) {
        self.session.bound_own_reductions();
        while let Some(event) = self.session.next_event() {
            match event {
                Event::Diagnostic(diagnostic) => self.diagnostics.push(diagnostic),
                Event::Defined(module) => {
                    self.modules.retain(|known| known.name != module.name);
                    self.modules.push(module);
                }
                Event::Reduce(reduction) if reduction.expected.is_some() => {
                    self.tests.push(*reduction);
                }
                _ => {}
            }
        }
        for module in &mut self.modules {
            *module = self.session.refreshed(module, &mut self.diagnostics);
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|found| found.is_error)
    }
}

fn last_dialect(imports: &[Import]) -> Dialect {
    let definitions = imports.iter().flat_map(|import| &import.definitions);
    let mut modules = definitions.rev().filter(|it| !ImportedTypes::is_type(it));
    let found = modules.find_map(|it| first_dialect(&it.file, &it.text));
    found.unwrap_or(Dialect::Obj3)
}
