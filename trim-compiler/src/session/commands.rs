//! What each statement does.

use std::rc::Rc;

use super::settings::joined;
use super::{Event, Session};
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::Module;
use crate::source::Span;
use crate::syntax::{ModuleExpr, Statement};

pub(super) const HELP: &str = "\
obj NAME is .. endo, th, make, view     define a module or a view
in FILE                                 read a file
red [in MODULE :] TERM .                reduce a term
why [in MODULE :] TERM .                reduce it, and say why it is stuck
parse TERM .                            show how a term is grouped
test reduction TERM expect: TERM .      reduce a term and check the result
red-loop MODULE                         reduce each TERM . that follows, up to a lone period
select MODULE .                         change the current module
open [MODULE] .  ..  close              add declarations for a while; openr keeps them
compile [verbose|noopt|keep] [MODULE] . make a native executable of a module
run [verbose|keep] TERM .               reduce a term with that executable
start TERM .                            begin rewriting by hand
apply [-].RULE [with X = TERM] at|within term|(2 1)|[1 .. 2]|{1, 3} .
                                        one step; also apply red, apply print and apply retr
call-that NAME .                        name the last term, in the open module
show [sorts|ops|vars|eqs|rules|coverage] [MODULE] .   also show modules, views, term, modes
set trace|profile|stats|print with parens|include BOOL|clear memo on|off .
do clear memo .                         forget what memo operators remember
q                                       leave
";

impl Session {
    pub(super) fn perform(&mut self, statement: Statement, span: Span) -> Checked<()> {
        match statement {
            Statement::Module(syntax) => self.define_module(&syntax, span),
            Statement::View { name, view } => self.define_view(name, &view, span)?,
            Statement::Item(item) => self.add_to_open_module(&item, span)?,
            Statement::Term {
                action,
                module,
                term,
            } => {
                let module = self.select(module.as_ref(), span)?;
                self.term_command(action, module, &term, span)?;
            }
            Statement::Loop(module) => {
                self.select(module.as_ref(), span)?;
            }
            Statement::Select(module) => {
                self.select(Some(&module), span)?;
            }
            Statement::Open { module, retains } => self.open(module.as_ref(), retains, span)?,
            Statement::Close => self.close(span)?,
            Statement::Input(name) => self.include(&name)?,
            Statement::EndOfFile => self.end_file(),
            Statement::Quit => self.quit(),
            Statement::Show { words, module } => self.show(&words, module.as_ref(), span)?,
            Statement::Set(words) => self.set(&words, span)?,
            Statement::Do(words) => self.do_command(&joined(&words), span)?,
            Statement::Apply(command) => self.apply(&command, span)?,
            Statement::CallThat(name) => self.call_that(&name)?,
            Statement::Compile { options, module } => {
                self.compile(module.as_ref(), options, span)?;
            }
            Statement::MaudeDefinition(definition) => self.define_maude(&definition, span)?,
            Statement::MaudeCommand(command) => self.maude_command(&command, span)?,
            Statement::Help => self.print(HELP.into()),
            Statement::Echo(text) => self.print(text + "\n"),
            Statement::Broken(name) => self.database.lost.extend(name),
        }
        Ok(())
    }

    /// The module that a command names, or else the current one.
    pub(super) fn module_for(
        &mut self,
        expr: Option<&ModuleExpr>,
        span: Span,
    ) -> Checked<Rc<Module>> {
        if let Some(expr) = expr {
            return self.database.evaluate(expr, None);
        }
        match self.current_module() {
            Some(current) => Ok(current),
            None if !self.database.lost.is_empty() => already_reported(),
            None => Diagnostic::error(span, "there is no current module")
                .help("define one, or name one: `red in NAT : 1 + 1 .`")
                .fail(),
        }
    }

    /// [`module_for`](Self::module_for), which becomes current unless a module is open.
    pub(super) fn select(&mut self, expr: Option<&ModuleExpr>, span: Span) -> Checked<Rc<Module>> {
        let module = self.module_for(expr, span)?;
        if self.opened.is_none() {
            self.current = Some(module.clone());
        }
        Ok(module)
    }

    fn compile(
        &mut self,
        expr: Option<&ModuleExpr>,
        options: Vec<String>,
        span: Span,
    ) -> Checked<()> {
        let module = self.module_for(expr, span)?;
        let mut choices = self.choices;
        choices.unoptimized |= options.iter().any(|option| option == "noopt");
        let unit = self.unit_with(&module, choices);
        self.events.push_back(Event::Compile(unit, options, span));
        Ok(())
    }

    /// In an included file, `q` only ends that file.
    fn quit(&mut self) {
        self.end_file();
        if self.readers.is_empty() {
            self.events.push_back(Event::Quit);
        }
    }
}
