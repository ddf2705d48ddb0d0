//! A module, and the union of two.

use std::collections::BTreeSet;
use std::rc::Rc;

use trim_core::signature::{Dialect, MAX_OPERATORS, MAX_SORTS, OpId};

use super::maude::SharedStatement;
use super::shared_set::SharedSet;
use super::sorts::check_union_is_acyclic;
use super::symbols::{HomeKey, OpKey, SharedEquation, SortKey, SubsortKey, Symbols};
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::source::Span;

/// The most equations in one module.
const MAX_EQUATIONS: usize = 1 << 17;

/// A parameter of a module.
#[derive(Clone)]
pub struct Parameter {
    pub(crate) name: String,
    /// The home of the sorts and operators that an argument must supply.
    pub(crate) home: HomeKey,
    /// In OBJ3, its own copy of its theory. In Maude, the theory itself.
    pub(crate) theory: Rc<Module>,
}

/// What faulty declarations may have been meant to declare. To use it is no new mistake.
#[derive(Clone, Default)]
pub(crate) struct Lost {
    pub names: BTreeSet<String>,
    /// Whether it may have been anything, as after a failed import.
    pub anything: bool,
}

impl Lost {
    pub(crate) fn covers(&self, name: &str) -> bool {
        self.anything || self.names.contains(name)
    }
}

/// An object or a theory, with all that it imports.
#[derive(Clone)]
pub struct Module {
    /// Its name, or the expression that made it.
    pub name: String,
    /// The language that it is written in.
    pub dialect: Dialect,
    /// Whether it is one of Maude's system modules or theories, which may have rules.
    pub is_system: bool,
    /// Whether it is a theory.
    pub is_theory: bool,
    /// Where it is defined.
    pub span: Span,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// Its sorts.
    pub sorts: SharedSet<SortKey>,
    /// Its operators.
    pub operators: SharedSet<OpKey>,
    /// The name and the sort of each of its own variables. A later one hides an earlier namesake.
    pub variables: Vec<(String, SortKey)>,
    /// Whether a mistake has been reported in it or in something that it imports.
    pub is_broken: bool,
    /// The home of its own declarations; a sum has none.
    pub(crate) home: Option<HomeKey>,
    pub(crate) subsorts: SharedSet<SubsortKey>,
    /// Imported ones come first.
    pub(crate) equations: SharedSet<SharedEquation>,
    /// What a Maude module has instead of `equations`, likewise.
    pub(crate) statements: SharedSet<SharedStatement>,
    pub(crate) principal: Option<SortKey>,
    /// The imports as they are written, for `show`.
    pub(crate) imports: Vec<String>,
    pub(crate) lost: Lost,
}

impl Module {
    /// An object without any declaration.
    pub(crate) fn empty(name: &str, span: Span) -> Self {
        Self {
            name: name.into(),
            dialect: Dialect::Obj3,
            is_system: false,
            is_theory: false,
            span,
            parameters: Vec::new(),
            sorts: SharedSet::default(),
            operators: SharedSet::default(),
            variables: Vec::new(),
            is_broken: false,
            home: None,
            subsorts: SharedSet::default(),
            equations: SharedSet::default(),
            statements: SharedSet::default(),
            principal: None,
            imports: Vec::new(),
            lost: Lost::default(),
        }
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters
            .iter()
            .find(|parameter| parameter.name == name)
    }

    /// The equations that it states itself.
    pub(crate) fn own_equations(&self) -> impl Iterator<Item = &SharedEquation> {
        self.equations
            .iter()
            .filter(|equation| Some(equation.home) == self.home)
    }

    /// Adds all of `other` but its variables.
    pub(super) fn absorb(&mut self, other: &Module) {
        self.sorts.absorb(&other.sorts);
        self.subsorts.absorb(&other.subsorts);
        self.operators.absorb(&other.operators);
        self.equations.absorb(&other.equations);
        self.statements.absorb(&other.statements);
        self.is_broken |= other.is_broken;
        self.lost.anything |= other.lost.anything;
        self.lost.names.extend(other.lost.names.iter().cloned());
    }

    /// [`absorb`](Self::absorb)s `other`, which is written at `span`, unless that makes a cycle of
    /// sorts or too large a module.
    pub(super) fn import(&mut self, symbols: &Symbols, other: &Module, span: Span) -> Checked<()> {
        check_union_is_acyclic(symbols, self, other, span)?;
        let mut union = self.clone();
        union.absorb(other);
        union.check_room(0, span)?;
        *self = union;
        Ok(())
    }

    /// Checks that there is room for `more` declarations.
    pub(super) fn check_room(&self, more: usize, span: Span) -> Checked<()> {
        let check = |count: usize, limit: usize, what: &str| {
            if count + more <= limit {
                return Ok(());
            }
            if self.lost.anything {
                return already_reported();
            }
            let message =
                format!("a module may have at most {limit} {what}, the built-in ones included");
            Diagnostic::error(span, message).fail()
        };
        check(self.sorts.len() + 1, MAX_SORTS, "sorts")?;
        check(
            self.operators.len() + OpId::RESERVED + 1,
            MAX_OPERATORS,
            "operators",
        )?;
        let equations = self.equations.len() + self.statements.len();
        check(equations, MAX_EQUATIONS, "equations")
    }
}
