//! The commands `compile` and `run`, which reduce with an executable of one module.

use std::io::{self, Write};
use std::process::{Command, Output, Stdio};
use std::rc::Rc;
use std::time::Instant;

use trim_compiler::session::Reduction;
use trim_compiler::unit::Unit;
use trim_core::term::{PrintStyle, to_text};

use crate::console::{Console, Stop};
use crate::toolchain::{Executable, Program};

/// The options of either command.
#[derive(Clone, Copy, Default)]
pub(crate) struct Switches {
    verbose: bool,
    keep: bool,
}

impl Switches {
    pub(crate) fn new(words: &[String]) -> Self {
        Self {
            verbose: words.iter().any(|word| word == "verbose"),
            keep: words.iter().any(|word| word == "keep"),
        }
    }
}

struct Built {
    unit: Rc<Unit>,
    executable: Executable,
}

/// The executables that have been made so far.
#[derive(Default)]
pub(crate) struct Executables(Vec<Built>);

impl Executables {
    pub(crate) fn compile(
        &mut self,
        unit: &Rc<Unit>,
        switches: Switches,
        console: &mut Console,
    ) -> Result<(), Stop> {
        console.out.flush()?;
        let start = Instant::now();
        let mut executable = Executable::build(&Program {
            units: vec![unit],
            script: &[],
            reads_input: true,
        })?;
        if switches.verbose {
            writeln!(
                console.out,
                "compiled {}: {} rules, {} lines of TRIM code, {:.2} s",
                unit.signature().name(),
                unit.rules.len(),
                unit.runnable.program().code.len(),
                start.elapsed().as_secs_f64()
            )?;
        }
        if switches.keep {
            let folder = executable.keep("module.trm", &unit.listing())?.display();
            let kept = "the listing, the Rust code and the executable";
            writeln!(console.out, "kept {kept} in {folder}")?;
        }
        let unit = unit.clone();
        self.0.push(Built { unit, executable });
        Ok(())
    }

    /// The latest executable of a module, which is made if there is none. `open` makes a new unit
    /// of the same module, so units are compared by their contents.
    fn latest(&mut self, unit: &Rc<Unit>, console: &mut Console) -> Result<&mut Executable, Stop> {
        let known = self.0.iter().rposition(|built| {
            built.unit.signature().declared == unit.signature().declared
                && built.unit.rules == unit.rules
        });
        if known.is_none() {
            self.compile(unit, Switches::default(), console)?;
        }
        let index = known.unwrap_or(self.0.len() - 1);
        Ok(&mut self.0[index].executable)
    }

    pub(crate) fn run(
        &mut self,
        reduction: &Reduction,
        switches: Switches,
        max_rewrites: u64,
        console: &mut Console,
    ) -> Result<(), Stop> {
        let executable = self.latest(&reduction.unit, console)?;
        let signature = reduction.unit.signature();
        let term = to_text(signature, &reduction.term, PrintStyle::default());
        writeln!(console.out, "run {}: {term}", signature.name())?;
        if switches.keep {
            let file = executable.keep("term.txt", &term)?.join("term.txt");
            writeln!(console.out, "kept the term in {}", file.display())?;
        }
        console.out.flush()?;

        let start = Instant::now();
        let output = reduce_with(executable, &term, max_rewrites);
        let output = output.map_err(|error| format!("cannot run the executable: {error}"))?;
        let seconds = start.elapsed().as_secs_f64();
        // The executable's first line repeats the term.
        for line in String::from_utf8_lossy(&output.stdout).lines().skip(1) {
            if switches.verbose
                && let Some(Ok(rewrites)) = line.strip_prefix("rewrites: ").map(str::parse::<f64>)
            {
                writeln!(console.out, "program: {}", executable.path().display())?;
                writeln!(console.out, "time: {seconds:.6} s")?;
                writeln!(
                    console.out,
                    "rewrites per second: {:.0}",
                    rewrites / seconds
                )?;
            }
            writeln!(console.out, "{line}")?;
        }
        if output.status.success() {
            return Ok(());
        }
        // Ctrl-C ends the executable without a word.
        let cause = match String::from_utf8_lossy(&output.stderr).lines().next() {
            Some(line) => line.trim_start_matches("error: ").to_owned(),
            None => "the reduction was cancelled".to_owned(),
        };
        Err(cause.into())
    }
}

fn reduce_with(executable: &Executable, term: &str, max_rewrites: u64) -> io::Result<Output> {
    let mut child = Command::new(executable.path())
        .args(["--max-rewrites", &max_rewrites.to_string(), "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let input = child.stdin.as_mut().expect("it is piped");
    input.write_all(term.as_bytes())?;
    child.wait_with_output()
}
