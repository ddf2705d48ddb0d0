//! One module, compiled to TRIM code. This file is the list of the stages up to there.

use std::sync::Arc;

use trim_code::instruction::Program;
use trim_code::listing::write_listing;
use trim_code::lowered::Checked;
use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::signature::{OpId, Signature};
use trim_core::term::Home;
use trim_runtime::machine::MemoTable;
use trim_runtime::reduction::module::{Lowering, Module as Runnable};

use crate::flatten::maude::Statement;
use crate::flatten::{Flat, flatten, flatten_with_goals};
use crate::lower::{Effort, lower};
use crate::modules::{Module, Scope, Symbols};
use crate::optimize::optimized;
use crate::translate;

/// Choices that change the code of a module.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Choices {
    /// Leave the optimizers off.
    pub unoptimized: bool,
    /// Give operators without `strat` the strategy that OBJ3 derives.
    pub obj3_strategies: bool,
}

impl Choices {
    fn effort(self) -> Effort {
        if self.unoptimized {
            Effort::Plain
        } else {
            Effort::Optimized
        }
    }
}

/// A module that is ready for every engine.
pub struct Unit {
    /// Its signature and TRIM code.
    pub runnable: Runnable,
    /// How the signature corresponds to the declarations; none for a module that was read from a listing.
    pub scope: Option<Scope>,
    /// The rules that were translated, in textual order.
    pub rules: Vec<Rule>,
    /// What its `memo` operators have remembered.
    pub memo: MemoTable,
    /// How it was compiled.
    pub choices: Choices,
}

impl AsRef<Runnable> for Unit {
    fn as_ref(&self) -> &Runnable {
        &self.runnable
    }
}

impl Unit {
    /// Compiles a module.
    pub fn new(symbols: &Symbols, module: &Module, choices: Choices) -> Self {
        let scope = Scope::new(symbols, module);
        Self::of_flat(flatten(symbols, module, &scope), scope, choices)
    }

    /// Compiles a Maude module with the goals of searches, and returns the operator of each.
    pub(crate) fn with_goals(
        symbols: &Symbols,
        module: &Module,
        choices: Choices,
        goals: &[Statement],
    ) -> (Self, Vec<OpId>) {
        let scope = Scope::new(symbols, module);
        let (flat, operators) = flatten_with_goals(module, &scope, goals);
        (Self::of_flat(flat, scope, choices), operators)
    }

    fn of_flat(flat: Flat, scope: Scope, choices: Choices) -> Self {
        let Flat {
            mut signature,
            rules,
        } = flat;
        if choices.obj3_strategies {
            signature = signature.with_obj3_strategies();
        }
        let program = if choices.unoptimized {
            translate::unoptimized(&signature, &rules)
        } else {
            optimized(&signature, &rules)
        };
        let lowering: Lowering = match choices.effort() {
            Effort::Plain => |module| lower(module, Effort::Plain).ok(),
            Effort::Optimized => |module| lower(module, Effort::Optimized).ok(),
        };
        let unit = Self::of_program(signature, program);
        Self {
            runnable: unit.runnable.with_lowering(lowering),
            scope: Some(scope),
            rules,
            choices,
            ..unit
        }
    }

    /// A module that is given as TRIM code. It runs on the stack machine, since code that a person
    /// wrote may do more than the rules that lift from it.
    pub fn of_program(signature: Signature, program: Program) -> Self {
        Self {
            runnable: Runnable::new(Home::Shared(Arc::new(signature)), program),
            scope: None,
            rules: Vec::new(),
            memo: MemoTable::default(),
            choices: Choices::default(),
        }
    }

    /// The signature.
    pub fn signature(&self) -> &Signature {
        &self.runnable.home
    }

    /// The lowered form. This fails only for a listing that no compiler wrote.
    pub fn lowered(&self) -> Result<Checked, Error> {
        lower(&self.runnable, self.choices.effort())
    }

    /// The `.trm` listing.
    pub fn listing(&self) -> String {
        write_listing(&self.signature().declared, self.runnable.program())
    }
}
