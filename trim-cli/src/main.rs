//! The `trim` command.
#![forbid(unsafe_code)]

mod arguments;
mod compile;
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

use self::arguments::{Arguments, Command, How};
use self::console::{Console, Stop};
use self::input::Input;
use self::run::Runner;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new();
    let outcome = on_side_stack(|| match arguments.command {
        Some(command) => perform(command, &mut console),
        None => repl::interact(&mut console),
    });
    console.exit(outcome)
}

fn perform(command: Command, console: &mut Console) -> Result<(), Stop> {
    match command {
        Command::Run { file, native, how } => {
            let mut input = Input::open(&file, &how)?;
            if native {
                return native::run(input, &how, console);
            }
            let performed = Runner::new(&how).perform_all(&mut input.session, console);
            performed.map(drop)
        }
        Command::Build { file, output, how } => {
            native::build(Input::open(&file, &how)?, &output, &how, console)
        }
        Command::Check { file, coverage } => {
            let mut input = Input::open(&file, &How::default())?;
            input.session.coverage = coverage;
            input.gather(console).map(drop)
        }
        Command::Emit(request) => emit::emit(&request, console),
    }
}
