//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use trim_compiler::unit::Choices;
use trim_runtime::limits::Limits;
use trim_runtime::reduction::job::Options;
use trim_runtime::reduction::report::Details;
use trim_runtime::{Priority, Strategy};

/// Runs, checks and compiles OBJ3 specifications. Without a command it is an interactive environment.
#[derive(Parser)]
#[command(name = "trim", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Perform the commands of a specification or a .trm listing
    Run {
        file: PathBuf,
        /// Compile to native code first, which needs cargo
        #[arg(long)]
        native: bool,
        #[command(flatten)]
        how: How,
    },
    /// Make a native executable that performs the file's commands
    Build {
        file: PathBuf,
        /// Where to put the executable
        #[arg(short, long, value_name = "EXE")]
        output: PathBuf,
        #[command(flatten)]
        how: How,
    },
    /// Report the mistakes in a file without reducing anything
    Check {
        file: PathBuf,
        /// Also warn of constructor cases that no equation matches
        #[arg(long)]
        coverage: bool,
    },
    /// Print a stage of the compiler
    Emit(Emit),
}

#[derive(Args)]
pub(crate) struct Emit {
    pub file: PathBuf,
    #[arg(long)]
    pub stage: Stage,
    /// How to show the automaton
    #[arg(long, default_value = "table")]
    pub format: Format,
    /// Which of several matching equations the automaton tries first
    #[arg(long, default_value = "textual")]
    pub priority: Order,
    /// Only this module
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Stage {
    /// TRIM code as it is translated
    Trim,
    /// TRIM code after the optimizers
    Optimized,
    /// The matching automata
    Automaton,
    /// The form that is interpreted, or printed as native code
    Lowered,
    /// The native code
    Rust,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    Table,
    #[value(alias = "dot")]
    Graphviz,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Order {
    #[default]
    Textual,
    MostSpecific,
}

impl From<Order> for Priority {
    fn from(order: Order) -> Self {
        match order {
            Order::Textual => Self::Textual,
            Order::MostSpecific => Self::MostSpecific,
        }
    }
}

/// How to reduce.
#[derive(Args, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub(crate) struct How {
    /// The order in which redexes are rewritten
    #[arg(long, value_name = "NAME", default_value = "innermost", value_parser = strategy_parser())]
    pub strategy: Strategy,
    /// Which of several matching equations is tried first
    #[arg(long, default_value = "textual")]
    pub priority: Order,
    /// Fail a reduction that needs more rewrites
    #[arg(long, value_name = "N")]
    pub max_rewrites: Option<u64>,
    /// Fail a reduction whose terms need more memory [default: 4096]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
    /// Fail a reduction whose nested calls need more stack [default: 1024]
    #[arg(long, value_name = "MIB")]
    pub max_stack: Option<usize>,
    /// Fail a search that finds more states
    #[arg(long, value_name = "N")]
    pub max_states: Option<u64>,
    /// The threads of a search [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Print each rewrite
    #[arg(long)]
    pub trace: bool,
    /// Count the uses of each equation
    #[arg(long)]
    pub profile: bool,
    /// Say why each stuck result is stuck
    #[arg(long)]
    pub why: bool,
    /// Run on the stack machine, the slow reference, instead of the interpreter
    #[arg(long)]
    pub stack_machine: bool,
    /// Leave the optimizers off
    #[arg(long)]
    pub no_opt: bool,
}

fn strategy_parser() -> impl TypedValueParser<Value = Strategy> {
    PossibleValuesParser::new(Strategy::ALL.iter().map(|strategy| strategy.name()))
        .try_map(|name| name.parse::<Strategy>())
}

impl How {
    /// OBJ3's strategies are compiled into the module, so that native code has them too.
    pub(crate) fn choices(&self) -> Choices {
        Choices {
            unoptimized: self.no_opt,
            obj3_strategies: self.strategy == Strategy::Obj3,
        }
    }

    pub(crate) fn options(&self) -> Options {
        let (usual, bytes) = (Limits::default(), |mebibytes: usize| {
            mebibytes.saturating_mul(1 << 20)
        });
        let limits = Limits {
            rewrites: self.max_rewrites.unwrap_or(usual.rewrites),
            memory: self.max_memory.map_or(usual.memory, bytes),
            stack: self.max_stack.map_or(usual.stack, bytes),
            states: self.max_states.unwrap_or(usual.states),
            ..usual
        };
        let strategy = if self.strategy == Strategy::Obj3 {
            Strategy::Innermost
        } else {
            self.strategy
        };
        Options {
            limits,
            strategy,
            priority: self.priority.into(),
            stack_machine: self.stack_machine,
            threads: self.threads,
            ..Options::default()
        }
    }

    pub(crate) fn details(&self) -> Details {
        Details {
            trace: self.trace,
            profile: self.profile,
            why: self.why,
            ..Details::default()
        }
    }
}
