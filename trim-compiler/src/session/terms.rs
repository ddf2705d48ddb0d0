//! The commands that take a term, and the last term, which `apply` and `call-that` go on with.

use std::rc::Rc;
use std::time::{Duration, Instant};

use trim_core::parser::{Atom, ConstituentKind};
use trim_core::signature::{Dialect, Signature, SortId};
use trim_core::term::{Node, PrintStyle, View, excerpt, to_text};
use trim_runtime::reduction::job::{Job, Subject};

use super::transfer::transfer;
use super::{Event, Reduction, Session};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::{Module, Scope};
use crate::source::Span;
use crate::syntax::{Phrase, TermAction, Word};
use crate::unit::Unit;

/// The bounds on a session's own reductions during a build.
const BUILD_REWRITES: u64 = 1 << 20;
const BUILD_BYTES: usize = 1 << 28;
const BUILD_TIME: Duration = Duration::from_mins(1);

/// The term of the last `start`, `apply` or `red`.
#[derive(Clone)]
pub(super) struct LastTerm {
    pub module: Rc<Module>,
    pub term: Node,
    /// Whether its normal form is meant. That is computed again, since reductions keep nothing.
    pub is_pending: bool,
}

/// The term of a command, in which the module's variables act as constants.
pub(super) struct CommandTerm {
    pub term: Node,
    first_variable: Option<Span>,
}

/// The scope of a unit that was compiled from a module.
pub(super) fn scope_of(unit: &Unit) -> &Scope {
    unit.scope.as_ref().expect("only a listing has no scope")
}

/// A line such as `result Nat: 1 + n`.
pub(super) fn term_line(
    label: &str,
    signature: &Signature,
    term: &Node,
    style: PrintStyle,
) -> String {
    let sort = signature.sort_name(term.sort(signature));
    format!("{label} {sort}: {}\n", to_text(signature, term, style))
}

fn parse_line(signature: &Signature, term: &Node, style: PrintStyle) -> String {
    if signature.dialect() == Dialect::Maude {
        let sort = signature.sort_name(term.sort(signature));
        return format!("{sort}: {}\n", to_text(signature, term, style));
    }
    let style = PrintStyle {
        all_parentheses: true,
        ..PrintStyle::default()
    };
    term_line("parse", signature, term, style)
}

impl Session {
    /// Bounds the reductions of `apply` and `call-that`, for a build that must not hang.
    pub fn bound_own_reductions(&mut self) {
        let limits = &mut self.options.limits;
        limits.rewrites = limits.rewrites.min(BUILD_REWRITES);
        limits.memory = limits.memory.min(BUILD_BYTES);
        limits.stack = limits.stack.min(BUILD_BYTES);
        limits.deadline = Some(Instant::now() + BUILD_TIME);
    }

    pub(super) fn parse(
        &self,
        module: &Module,
        signature: &Signature,
        phrase: &Phrase,
        wanted: impl Fn(SortId) -> bool,
    ) -> Checked<CommandTerm> {
        let failure = |error| self.database.parse_failure(module, phrase, error);
        let input = self
            .database
            .sentence(signature, &signature.declared.variables, phrase);
        let readings = input.parse(wanted).map_err(failure)?;
        let best = readings.best().map_err(failure)?;
        let mut first_variable = None;
        let term = readings.node_with(best, |step| {
            if matches!(step.kind, ConstituentKind::Atom(Atom::Variable(_))) {
                first_variable.get_or_insert(phrase.span_at(step.token));
            }
        });
        Ok(CommandTerm {
            term: term.map_err(failure)?,
            first_variable,
        })
    }

    /// A plain `red`.
    pub(super) fn reduction(&self, unit: &Rc<Unit>, term: &Node, span: Span) -> Reduction {
        Reduction {
            unit: unit.clone(),
            term: term.clone(),
            expected: None,
            details: self.details,
            run: None,
            span,
        }
    }

    pub(super) fn term_command(
        &mut self,
        action: TermAction,
        module: Rc<Module>,
        phrase: &Phrase,
        span: Span,
    ) -> Checked<()> {
        let unit = self.unit(&module);
        let signature = unit.signature();
        let CommandTerm {
            term,
            first_variable,
        } = self.parse(&module, signature, phrase, |_| true)?;
        let mut reduction = self.reduction(&unit, &term, span);
        match action {
            TermAction::Parse => {
                self.print(parse_line(signature, &term, self.details.style));
                return Ok(());
            }
            TermAction::Start => {
                self.last_term = Some(LastTerm {
                    module,
                    term,
                    is_pending: false,
                });
                return Ok(());
            }
            TermAction::Reduce => {}
            TermAction::Why => reduction.details.why = true,
            TermAction::Run { options } => reduction.run = Some(options),
            TermAction::Test { expected } => {
                let is_related = |sort| signature.order.connected(term.sort(signature), sort);
                reduction.expected =
                    Some(self.parse(&module, signature, &expected, is_related)?.term);
            }
        }
        if let Some(variable) = first_variable.filter(|_| module.dialect == Dialect::Obj3) {
            self.warn(variable, "this variable acts as a constant");
        }
        if self.clears_memo {
            self.clear_memo();
        }
        self.last_term = Some(LastTerm {
            module,
            term,
            is_pending: true,
        });
        self.events.push_back(Event::Reduce(Box::new(reduction)));
        Ok(())
    }

    /// The normal form of a term, for the command at `span`.
    pub(super) fn reduce_now(&self, unit: &Unit, term: &Node, span: Span) -> Checked<Node> {
        Job::new(&unit.runnable, &self.options)
            .run(Subject::Node(term), |machine, outcome| {
                machine.export_limited(outcome.term.r())
            })
            .flatten()
            .or_else(|error| Diagnostic::error(span, error.to_string()).fail())
    }

    /// The last term, reduced if that is pending, and in its module as that stands now.
    pub(super) fn last_term(&mut self, span: Span) -> Checked<LastTerm> {
        let Some(mut last) = self.last_term.clone() else {
            return Diagnostic::error(span, "there is no term yet")
                .help("give one with `start` or `red`")
                .fail();
        };
        let unit = self.unit(&last.module);
        if last.is_pending {
            last.term = self.reduce_now(&unit, &last.term, span)?;
            last.is_pending = false;
        }
        // Declarations since then may have given the open module another signature.
        if let Some(current) = self.current_module()
            && current.home == last.module.home
            && !Rc::ptr_eq(&current, &last.module)
        {
            let Some(term) = transfer(&unit, &self.unit(&current), &last.term) else {
                let message = "the last term is not a term of the current module";
                return Diagnostic::error(span, message).fail();
            };
            last.term = term;
            last.module = current;
        }
        self.last_term = Some(last.clone());
        Ok(last)
    }

    pub(super) fn call_that(&mut self, name: &Word) -> Checked<()> {
        let LastTerm { module, term, .. } = self.last_term(name.span)?;
        let unit = self.unit(&module);
        let scope = scope_of(&unit);
        let Some(value) = scope.tree(&term) else {
            let message = "the last term has variables or is too large, so it cannot be named";
            return Diagnostic::error(name.span, message).fail();
        };
        let Some(opened) = self
            .opened
            .as_mut()
            .filter(|opened| opened.extends(&module))
        else {
            let message = "`call-that` needs the term's module to be open";
            return Diagnostic::error(name.span, message).fail();
        };
        let sort = scope.sort_key(term.sort(unit.signature()));
        let text = excerpt(unit.signature(), &term);
        self.database
            .name_term(opened.edit(), name, sort, value, &text)
    }
}
