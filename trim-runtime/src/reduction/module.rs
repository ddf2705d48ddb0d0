//! A module that is ready to run, with the forms of its code that the engines take.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use trim_code::book::RuleBook;
use trim_code::instruction::Program;
use trim_code::lowered::Checked;
use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::signature::Signature;
use trim_core::term::Home;

use crate::heap::on_side_stack;
use crate::interpreter::{self, Bytecode, flatten};
pub use crate::machine::Hook;
use crate::machine::{Entry, Linked, Machine, has_context};
use crate::rewriting::RuleIndex;
use crate::rewriting::find_path;
use crate::stack_machine::{Executable, Nested};

/// The compiler's way from a module to its lowered form; none for TRIM code that does not lift.
pub type Lowering = fn(&Module) -> Option<Checked>;

/// Everything needed to reduce terms of one module. Each engine's form is made on first use.
pub struct Module {
    linked: Linked,
    lowering: Option<Lowering>,
    bytecode: OnceLock<Option<Arc<Bytecode>>>,
    executable: OnceLock<Executable>,
    obj3: OnceLock<Signature>,
    rule_index: OnceLock<RuleIndex>,
}

impl Deref for Module {
    type Target = Linked;

    #[inline]
    fn deref(&self) -> &Linked {
        &self.linked
    }
}

fn linked(home: Home) -> Linked {
    Linked::new(home, Box::new(Nested::default()), find_path)
}

impl Module {
    fn of_linked(linked: Linked) -> Self {
        Self {
            linked,
            lowering: None,
            bytecode: OnceLock::new(),
            executable: OnceLock::new(),
            obj3: OnceLock::new(),
            rule_index: OnceLock::new(),
        }
    }

    /// A module for the stack machine.
    pub fn new(home: Home, program: Program) -> Self {
        Self::of_linked(Linked {
            program: program.into(),
            ..linked(home)
        })
    }

    /// The same module, for the interpreter too.
    pub fn with_lowering(self, lowering: Lowering) -> Self {
        Self {
            lowering: Some(lowering),
            ..self
        }
    }

    /// A module for the interpreter only.
    pub fn of_lowered(home: Home, program: &Checked) -> Self {
        Self {
            bytecode: Some(Arc::new(flatten(&home, program))).into(),
            ..Self::of_linked(linked(home))
        }
    }

    /// A module whose rules, grouped by operator, are only matched and never run.
    pub fn of_rules(home: Home, rules: Vec<Rule>) -> Self {
        Self::of_linked(Linked {
            book: Ok(RuleBook::exhaustive(home.clone(), rules)).into(),
            ..linked(home)
        })
    }

    /// The same module with one more rule, of no operator, that is only matched. The module's own
    /// rules still decide its memberships.
    pub fn with_pattern(&self, pattern: Rule) -> Result<Self, Error> {
        let mut rules = vec![pattern];
        if self.home.has_memberships() {
            rules.extend_from_slice(&self.book()?.rules);
        }
        let mut module = Self::of_rules(self.home.clone(), rules);
        if self.home.has_memberships() {
            module.linked.program = self.program().clone().into();
        }
        Ok(module)
    }

    pub(crate) fn compiled(
        home: Home,
        listing: &'static str,
        natives: &[(u16, Entry)],
        hooks: &'static [Hook],
    ) -> Self {
        let mut entries = vec![None; home.declared.operators.len()];
        for &(op, entry) in natives {
            entries[usize::from(op)] = Some(entry);
        }
        Self::of_linked(Linked {
            listing,
            entries,
            hooks,
            ..linked(home)
        })
    }

    /// Lets a machine of this module run its native code, or else its bytecode. Returns whether
    /// there is either.
    #[inline]
    pub(crate) fn start_lowered_code(&self, machine: &mut Machine<'_>) -> bool {
        if !self.entries.is_empty() {
            return true;
        }
        if machine.engine.is_none() {
            machine.engine = self.bytecode().map(interpreter::engine);
        }
        machine.engine.is_some()
    }

    /// Whether its Rust functions must all run on this thread: for its context, or so that their
    /// effects have an order.
    pub(crate) fn is_bound_to_thread(&self) -> bool {
        let mut operators = self.home.declared.operators.iter();
        !self.hooks.is_empty()
            && (has_context() || operators.any(|it| it.impure && it.hook.is_some()))
    }

    /// Makes the interpreter's code now, so that the first reduction need not wait for it.
    pub fn prepare(&self) {
        self.bytecode();
    }

    pub(crate) fn bytecode(&self) -> Option<&Arc<Bytecode>> {
        let make = || {
            let lowering = self.lowering?;
            on_side_stack(|| Some(Arc::new(flatten(&self.home, &lowering(self)?))))
        };
        self.bytecode.get_or_init(make).as_ref()
    }

    pub(crate) fn executable(&self) -> &Executable {
        self.executable
            .get_or_init(|| Executable::new(&self.home, self.program()))
    }

    pub(crate) fn rule_index(&self) -> &RuleIndex {
        self.rule_index.get_or_init(|| RuleIndex::new(&self.home))
    }

    pub(crate) fn obj3_signature(&self) -> &Signature {
        self.obj3.get_or_init(|| self.home.with_obj3_strategies())
    }
}

/// A module that lasts as long as this does. A compiled one is static, so that threads share no
/// counter.
#[derive(Clone)]
pub enum ModuleRef {
    /// A module compiled by the macro.
    Static(&'static Module),
    /// A module loaded while the program runs.
    Shared(Arc<Module>),
}

impl From<&'static Module> for ModuleRef {
    fn from(module: &'static Module) -> Self {
        Self::Static(module)
    }
}

impl Deref for ModuleRef {
    type Target = Module;

    #[inline]
    fn deref(&self) -> &Module {
        match self {
            Self::Static(module) => module,
            Self::Shared(module) => module,
        }
    }
}
