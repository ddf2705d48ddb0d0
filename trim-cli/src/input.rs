//! A specification or a listing, as events.

use std::path::Path;
use std::rc::Rc;

use trim_compiler::diagnostic::Diagnostic;
use trim_compiler::session::{Event, Reduction, Session};
use trim_compiler::unit::Unit;

use crate::arguments::How;
use crate::console::{Console, Stop};

pub(crate) struct Input {
    pub session: Session,
    /// The modules of a listing.
    listed: Vec<Rc<Unit>>,
}

/// A whole input, read ahead.
#[derive(Default)]
pub(crate) struct Gathered {
    /// What it prints, reduces and forgets, in order.
    pub commands: Vec<Event>,
    /// The modules that it defines, without those that have parameters.
    pub defined: Vec<Rc<Unit>>,
    /// The module that is current at its end.
    pub last: Option<Rc<Unit>>,
}

impl Gathered {
    pub(crate) fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.commands.iter().filter_map(|command| {
            if let Event::Reduce(reduction) = command {
                Some(&**reduction)
            } else {
                None
            }
        })
    }
}

/// The error for a module that only a Rust program can run.
pub(crate) fn needs_rust(reduction: &Reduction) -> Option<Diagnostic> {
    let (_, operator) = reduction
        .unit
        .signature()
        .operators()
        .find(|(_, operator)| operator.hook.is_some())?;
    let error = Diagnostic::error(
        reduction.span,
        format!(
            "`{}` is backed by a Rust function, which this command does not have",
            operator.form
        ),
    );
    Some(error.help("reduce in this module from a Rust program, with `trim!` or `include_obj!`"))
}

impl Input {
    pub(crate) fn empty(how: &How) -> Self {
        let mut session = Session::default();
        (session.choices, session.options, session.display) =
            (how.choices(), how.options(), how.display());
        Self {
            session,
            listed: Vec::new(),
        }
    }

    pub(crate) fn open(path: &Path, how: &How) -> Result<Self, Stop> {
        let mut input = Self::empty(how);
        let file = input
            .session
            .database
            .sources
            .read(path, &path.display().to_string())?;
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("trm"))
        {
            input.listed = input.session.read_listing(file);
        } else {
            input.session.read(file);
        }
        Ok(input)
    }

    /// Reads to the end and reports the mistakes, but reduces no `red`.
    pub(crate) fn gather(&mut self, console: &mut Console) -> Result<Gathered, Stop> {
        let mut gathered = Gathered {
            defined: self.listed.clone(),
            ..Gathered::default()
        };
        self.session.bound_own_reductions();
        while let Some(event) = self.session.next_event() {
            match event {
                Event::Diagnostic(diagnostic) => {
                    console.report(&diagnostic, &self.session.database.sources)?
                }
                Event::Defined(module) if module.parameters.is_empty() && !module.is_theory => {
                    gathered.defined.push(self.session.unit(&module))
                }
                Event::Defined(_) | Event::Compile(..) => {}
                Event::Quit => break,
                Event::Print(_) | Event::Reduce(_) | Event::ClearMemo => {
                    gathered.commands.push(event)
                }
            }
        }
        gathered.last = self
            .session
            .current_module()
            .map(|module| self.session.unit(&module))
            .or(self.listed.last().cloned());
        Ok(gathered)
    }
}
