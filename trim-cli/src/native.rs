//! `trim build` and `trim run --native`: a file's commands as an executable.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::rc::Rc;

use trim_compiler::session::Event;
use trim_compiler::unit::Unit;
use trim_runtime::report::heading;
use trim_runtime::script::{Reduction, Script};

use crate::arguments::How;
use crate::console::{Console, Stop};
use crate::input::{Gathered, Input, needs_rust};
use crate::toolchain::Executable;

/// The modules that the executable needs, the one for the user's terms last, and its script.
fn prepare(
    input: &mut Input,
    how: &How,
    console: &mut Console,
) -> Result<(Vec<Rc<Unit>>, Script, bool), Stop> {
    let gathered: Gathered = input.gather(console)?;
    let (sources, options) = (&input.session.database.sources, how.options());
    let mut units: Vec<Rc<Unit>> = Vec::new();
    for unit in gathered
        .last
        .iter()
        .chain(gathered.reductions().map(|reduction| &reduction.unit))
    {
        if !units.iter().any(|known| Rc::ptr_eq(known, unit)) {
            units.insert(0, unit.clone());
        }
    }
    let mut script = Script::default();
    for command in &gathered.commands {
        match command {
            Event::Print(text) => script.print(text),
            Event::Reduce(reduction) if let Some(error) = needs_rust(reduction) => {
                console.report(&error, sources)?
            }
            Event::Reduce(reduction) => {
                script.print(&heading(
                    "reduce",
                    &reduction.unit.runnable,
                    &reduction.term,
                ));
                script.reduce(&Reduction {
                    module: units
                        .iter()
                        .position(|unit| Rc::ptr_eq(unit, &reduction.unit))
                        .unwrap_or(0),
                    term: &reduction.term,
                    expected: reduction.expected.as_ref(),
                    place: &sources.place(reduction.span),
                    options: &options,
                    display: reduction.display,
                });
            }
            _ => script.clear_memo(),
        }
    }
    Ok((units, script, gathered.reductions().next().is_some()))
}

pub(crate) fn build(
    file: &Path,
    output: &Path,
    how: &How,
    console: &mut Console,
) -> Result<(), Stop> {
    let mut input = Input::open(file, how)?;
    let (units, script, has_reductions) = prepare(&mut input, how, console)?;
    if output.canonicalize().is_ok_and(|output| {
        input
            .session
            .database
            .sources
            .paths()
            .any(|path| path.canonicalize().is_ok_and(|path| path == output))
    }) {
        return Err(format!(
            "the executable would overwrite the input file {}",
            output.display()
        )
        .into());
    } else if console.failed {
        return Ok(());
    }
    Ok(Executable::build(
        &units.iter().map(|unit| &**unit).collect::<Vec<_>>(),
        script.into_bytes(),
        has_reductions,
    )?
    .install(output)?)
}

/// Commands with mistakes are left out, and the rest run.
pub(crate) fn run(mut input: Input, how: &How, console: &mut Console) -> Result<(), Stop> {
    let (units, script, _) = prepare(&mut input, how, console)?;
    let executable = Executable::build(
        &units.iter().map(|unit| &**unit).collect::<Vec<_>>(),
        script.into_bytes(),
        true,
    )?;
    console.out.flush()?;
    let status = Command::new(executable.path())
        .stdin(Stdio::null())
        .status()
        .map_err(|error| format!("cannot run the executable: {error}"))?;
    console.failed |= !status.success();
    status
        .code()
        .map(drop)
        .ok_or_else(|| format!("the executable was stopped: {status}").into())
}
