//! The `trim` command.
#![forbid(unsafe_code)]

mod arguments;
mod console;
mod emit;
mod input;
mod native;
mod progress;
mod repl;
mod run;
mod toolchain;

use std::process::ExitCode;

use clap::Parser;
use trim_runtime::heap::on_side_stack;

use arguments::{Arguments, Command};
use console::{Console, Stop};
use input::Input;

fn perform(command: Option<Command>, console: &mut Console) -> Result<(), Stop> {
    match command {
        None => repl::interact(console),
        Some(Command::Run {
            file,
            native: false,
            how,
        }) => run::Runner::new(&how)
            .finish(&mut Input::open(&file, &how)?, console)
            .map(drop),
        Some(Command::Run {
            file,
            native: true,
            how,
        }) => native::run(Input::open(&file, &how)?, &how, console),
        Some(Command::Build { file, output, how }) => native::build(&file, &output, &how, console),
        Some(Command::Check { file, coverage }) => {
            let mut input = Input::open(&file, &arguments::How::default())?;
            input.session.coverage = coverage;
            input.gather(console).map(drop)
        }
        Some(Command::Emit(request)) => emit::emit(&request, console),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new();
    let outcome = on_side_stack(|| perform(arguments.command, &mut console));
    console.exit(outcome)
}
