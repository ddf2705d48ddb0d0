//! The part of a module that some terms or equations use.
//!
//! A slice takes whole families of operators and whole connected components of sorts, so a term
//! has the same parses and sorts in it as in the module.

use super::module::Module;
use super::shared_set::SharedSet;
use super::symbols::{NO_WORD, OpKey, SharedEquation, SortKey, SubsortKey, Symbols};
use super::tree::Tree;

pub(crate) struct Slice<'a> {
    symbols: &'a Symbols,
    module: &'a Module,
    sorts: SharedSet<SortKey>,
    subsorts: SharedSet<SubsortKey>,
    operators: SharedSet<OpKey>,
    equations: SharedSet<SharedEquation>,
}

impl<'a> Slice<'a> {
    /// A slice with only the sorts of literals, which terms use without naming anything.
    pub(crate) fn new(symbols: &'a Symbols, module: &'a Module) -> Self {
        let mut slice = Self {
            symbols,
            module,
            sorts: SharedSet::default(),
            subsorts: SharedSet::default(),
            operators: SharedSet::default(),
            equations: SharedSet::default(),
        };
        for &sort in module.sorts.iter() {
            if symbols[sort].role.is_some() {
                slice.add_sort(sort);
            }
        }
        slice
    }

    pub(super) fn add_sort(&mut self, sort: SortKey) {
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            if !self.sorts.insert(sort) {
                continue;
            }
            for &key in self.symbols.subsorts_at(sort) {
                if self.module.subsorts.contains(&key) && self.subsorts.insert(key) {
                    let subsort = self.symbols[key];
                    pending.extend([subsort.lower, subsort.upper]);
                }
            }
        }
    }

    /// Adds the operators that can occur in a term of these words.
    pub(super) fn add_words<'w>(&mut self, words: impl Iterator<Item = &'w str>) {
        for word in words.chain([NO_WORD]) {
            for &op in self.symbols.operators_with(word) {
                self.add_rank(op);
            }
        }
    }

    /// Adds one rank, if the module has it. Returns whether it is new.
    fn add_rank(&mut self, op: OpKey) -> bool {
        if !self.module.operators.contains(&op) || !self.operators.insert(op) {
            return false;
        }
        let symbols = self.symbols;
        for sort in symbols[op].rank() {
            self.add_sort(sort);
        }
        true
    }

    /// Adds `op` and its other ranks, whose results lie in the same connected component.
    fn add_operator(&mut self, op: OpKey) {
        if !self.add_rank(op) {
            return;
        }
        let symbols = self.symbols;
        let mut ranks: Vec<OpKey> = symbols.operators_called(&symbols[op].form).collect();
        ranks.retain(|&namesake| self.sorts.contains(&symbols[namesake].result));
        for rank in ranks {
            self.add_rank(rank);
        }
    }

    fn add_term(&mut self, term: &Tree) {
        for part in term.parts() {
            match part {
                Tree::Apply(op, _) => self.add_operator(*op),
                Tree::Retract { from, to, .. } => {
                    self.add_sort(*from);
                    self.add_sort(*to);
                }
                Tree::Sort(sort) => self.add_sort(*sort),
                Tree::Var(_) | Tree::Literal(_) => {}
            }
        }
    }

    pub(crate) fn add_equation(&mut self, equation: &SharedEquation) {
        if !self.module.equations.contains(equation) || !self.equations.insert(equation.clone()) {
            return;
        }
        for (_, sort) in &equation.variables {
            self.add_sort(*sort);
        }
        for term in equation.terms() {
            self.add_term(term);
        }
    }

    /// Adds the equations of the operators so far, and with them the operators that those use.
    pub(crate) fn add_definitions(&mut self) {
        let operators = self.operators.clone();
        for &op in operators.iter() {
            for equation in self.symbols.equations_of(op) {
                self.add_equation(equation);
            }
        }
    }

    /// Adds the identity elements of the operators, until those need nothing more.
    fn add_identities(&mut self) {
        loop {
            let operators = self.operators.clone();
            for &op in operators.iter() {
                if let Some(identity) = &self.symbols[op].identity {
                    self.add_term(&identity.term);
                }
            }
            if self.operators.len() == operators.len() {
                return;
            }
        }
    }

    /// The slice as a module without variables, whose declarations are in their original order.
    pub(crate) fn finish(mut self) -> Module {
        self.add_identities();
        let module = self.module;
        Module {
            home: module.home,
            sorts: module.sorts.within(&self.sorts),
            subsorts: module.subsorts.within(&self.subsorts),
            operators: module.operators.within(&self.operators),
            equations: module.equations.within(&self.equations),
            ..Module::empty(&module.name, module.span)
        }
    }
}
