//! `show path` and `show search graph`.

use trim_core::error::Error;
use trim_core::term::{PrintStyle, to_text};

use super::{Printer, Showing};
use crate::machine::Machine;
use crate::rewriting::StateId;
use crate::rewriting::search::{Exploration, Review};

/// Prints from one search, in one machine.
struct Shown<'a, 'p, 'o, 'h> {
    printer: &'a mut Printer<'p, 'o>,
    machine: &'a mut Machine<'h>,
    review: Review<'a, 'h>,
    /// The states that the search had found when it last stopped.
    states: u32,
}

impl Printer<'_, '_> {
    pub(super) fn show(
        &mut self,
        exploration: &Exploration,
        showing: Showing,
    ) -> Result<(), Error> {
        let workplace = self.workplace;
        workplace.with_machine(|machine| {
            let mut shown = Shown {
                printer: self,
                machine,
                review: Review::new(exploration, workplace.module.rule_index()),
                states: exploration.mark().states,
            };
            match showing {
                Showing::Path(end) => shown.path(end),
                Showing::Labels(end) => shown.labels(end),
                Showing::Graph => shown.graph(),
                Showing::Drawing => shown.drawing(),
            }?;
            shown.review.close(shown.machine);
            Ok(())
        })
    }
}

impl Shown<'_, '_, '_, '_> {
    fn known(&self, number: u64) -> Result<StateId, Error> {
        let state = u32::try_from(number).ok().filter(|&it| it < self.states);
        state.map(StateId).ok_or_else(|| {
            let states = self.states;
            Error::invalid(format!(
                "there is no state {number}: the search has found {states}, numbered from 0"
            ))
        })
    }

    fn state(&mut self, state: StateId) -> Result<(), Error> {
        let term = self.review.term(self.machine, state);
        self.printer.write(format_args!("state {}, ", state.0))?;
        self.printer.sorted_term(self.machine, term.r())?;
        self.machine.release(term);
        Ok(())
    }

    fn path(&mut self, end: u64) -> Result<(), Error> {
        let hops = self.review.path(self.machine, self.known(end)?)?;
        self.state(StateId::INITIAL)?;
        for hop in hops {
            let rule = &hop.rule.of(self.machine.signature).text;
            self.printer.write(format_args!("===[ {rule} ]===>\n"))?;
            self.state(hop.target)?;
        }
        Ok(())
    }

    fn labels(&mut self, end: u64) -> Result<(), Error> {
        let hops = self.review.path(self.machine, self.known(end)?)?;
        if hops.is_empty() {
            return self.printer.write(format_args!("Empty path.\n"));
        }
        for hop in hops {
            let label = hop.rule.of(self.machine.signature).label.as_deref();
            let label = label.unwrap_or("(unlabeled rule)");
            self.printer.write(format_args!("{label}\n"))?;
        }
        Ok(())
    }

    fn graph(&mut self) -> Result<(), Error> {
        for state in (0..self.states).map(StateId) {
            if state != StateId::INITIAL {
                self.printer.write(format_args!("\n"))?;
            }
            self.state(state)?;
            for (number, arc) in self.review.arcs(self.machine, state)?.iter().enumerate() {
                self.printer
                    .write(format_args!("arc {number} ===> state {}", arc.target.0))?;
                for rule in &arc.rules {
                    let rule = &rule.of(self.machine.signature).text;
                    self.printer.write(format_args!(" ({rule})"))?;
                }
                self.printer.write(format_args!("\n"))?;
            }
        }
        Ok(())
    }

    fn drawing(&mut self) -> Result<(), Error> {
        let signature = self.machine.signature;
        let style = PrintStyle {
            ignore_format: true,
            ..self.printer.details.style
        };
        let name = quoted(signature.name());
        self.printer
            .write(format_args!("digraph {name} {{\n  node [shape=box];\n"))?;
        for state in (0..self.states).map(StateId) {
            let term = self.review.term(self.machine, state);
            self.machine.check()?;
            let text = to_text(signature, &self.machine.export_limited(term.r())?, style);
            self.machine.release(term);
            let (number, label) = (state.0, quoted(&format!("{}: {text}", state.0)));
            self.printer
                .write(format_args!("  {number} [label={label}];\n"))?;
            for arc in self.review.arcs(self.machine, state)? {
                for rule in arc.rules.iter().map(|rule| rule.of(signature)) {
                    let label = quoted(rule.label.as_ref().unwrap_or(&rule.text));
                    let target = arc.target.0;
                    self.printer
                        .write(format_args!("  {number} -> {target} [label={label}];\n"))?;
                }
            }
        }
        self.printer.write(format_args!("}}\n"))
    }
}

/// A string of Graphviz that shows just `text`. Its labels know escapes, and HTML's entities too.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('&', "&amp;"))
}
