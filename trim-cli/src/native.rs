//! `trim build` and `trim run --native`: a file's commands as an executable.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::rc::Rc;

use trim_compiler::session::{Reduction, Session};
use trim_compiler::unit::Unit;
use trim_runtime::reduction::report::heading;
use trim_runtime::script::{self, Script};

use crate::arguments::How;
use crate::console::{Console, Stop};
use crate::input::{Action, Gathered, Input, needs_rust, rules_need_rust};
use crate::toolchain::{Executable, Program};

/// `trim build`, which makes nothing if there is a mistake.
pub(crate) fn build(
    mut input: Input,
    output: &Path,
    how: &How,
    console: &mut Console,
) -> Result<(), Stop> {
    let mut gathered = input.gather(console)?;
    gathered.last = input.last_unit();
    let commands = Commands::new(gathered, &input.session, how, console)?;
    if input.has_read(output) {
        let output = output.display();
        return Err(format!("the executable would overwrite the input file {output}").into());
    }
    if !console.failed {
        let program = Program {
            reads_input: !commands.has_reductions,
            ..commands.program()
        };
        Executable::build(&program)?.install(output)?;
    }
    Ok(())
}

/// `trim run --native`, which leaves out the commands with mistakes and runs the rest.
pub(crate) fn run(mut input: Input, how: &How, console: &mut Console) -> Result<(), Stop> {
    let gathered = input.gather(console)?;
    if let Some(text) = gathered.as_text() {
        return Ok(console.out.write_all(text.as_bytes())?);
    }
    let commands = Commands::new(gathered, &input.session, how, console)?;
    let executable = Executable::build(&commands.program())?;
    console.out.flush()?;
    let status = Command::new(executable.path())
        .stdin(Stdio::null())
        .status();
    let status = status.map_err(|error| format!("cannot run the executable: {error}"))?;
    if status.code().is_none() {
        return Err(format!("the executable was stopped: {status}").into());
    }
    console.failed |= !status.success();
    Ok(())
}

/// The commands of a file, as an executable carries them.
struct Commands {
    units: Vec<Rc<Unit>>,
    script: Vec<u8>,
    has_reductions: bool,
}

impl Commands {
    fn new(
        mut gathered: Gathered,
        session: &Session,
        how: &How,
        console: &mut Console,
    ) -> Result<Self, Stop> {
        gathered.compile_goals(session);
        let sources = &session.database.sources;
        let units = needed_units(&gathered);
        let index_of = |unit: &Rc<Unit>| {
            let index = units.iter().position(|known| Rc::ptr_eq(known, unit));
            index.expect("each command's module is needed")
        };
        let options = how.options();
        let mut script = Script::default();
        for action in &gathered.actions {
            match action {
                Action::Print(text) => script.print(text),
                Action::ClearMemo => script.clear_memo(),
                Action::Explore(command) if let Some(error) = rules_need_rust(command) => {
                    console.report(&error, sources)?;
                }
                Action::Explore(command) => {
                    let request = command.request.clone().map_module(|unit| index_of(&unit));
                    script.print(&command.echo);
                    script.explore(
                        &request,
                        &sources.place(command.span),
                        &options,
                        command.details,
                    );
                }
                Action::Reduce(reduction) if let Some(error) = needs_rust(reduction) => {
                    console.report(&error, sources)?;
                }
                Action::Reduce(reduction) => {
                    let Reduction { unit, term, .. } = &**reduction;
                    script.print(&heading("reduce", &unit.runnable, term, reduction.details));
                    script.reduce(&script::Reduction {
                        module: index_of(unit),
                        term,
                        expected: reduction.expected.as_ref(),
                        place: &sources.place(reduction.span),
                        options: &options,
                        details: reduction.details,
                    });
                }
            }
        }
        let has_reductions = gathered.units().next().is_some();
        Ok(Self {
            units,
            script: script.into_bytes(),
            has_reductions,
        })
    }

    fn program(&self) -> Program<'_> {
        Program {
            units: self.units.iter().map(Rc::as_ref).collect(),
            script: &self.script,
            reads_input: false,
        }
    }
}

/// The modules of the reductions, and last the one for the user's terms.
fn needed_units(gathered: &Gathered) -> Vec<Rc<Unit>> {
    let mut units: Vec<Rc<Unit>> = Vec::new();
    for unit in gathered.last.iter().chain(gathered.units()) {
        if !units.iter().any(|known| Rc::ptr_eq(known, unit)) {
            units.push(unit.clone());
        }
    }
    units.reverse();
    units
}
