//! The names of one function's variables and labels. None hides another, or an item.

use std::rc::Rc;

use proc_macro2::{Ident, Punct, Spacing, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;
use trim_code::lowered::{Function, Label, Register};

use super::symbols::{Symbols, identifier};

pub(super) struct Locals {
    registers: Vec<Option<Ident>>,
    labels: Vec<Option<Ident>>,
    /// The names in scope, outermost first. Those of labels start with `'`.
    in_scope: Vec<Rc<str>>,
    taken: FxHashSet<Rc<str>>,
}

impl Locals {
    pub(super) fn new(function: &Function) -> Self {
        Self {
            registers: vec![None; function.locals.len()],
            labels: vec![None; function.labels.len()],
            in_scope: Vec::new(),
            taken: FxHashSet::default(),
        }
    }

    /// A mark to [`leave`](Self::leave) a scope with.
    pub(super) fn depth(&self) -> usize {
        self.in_scope.len()
    }

    pub(super) fn leave(&mut self, depth: usize) {
        for name in self.in_scope.drain(depth..) {
            self.taken.remove(&name);
        }
    }

    fn claim(&mut self, stem: &Rc<str>, is_free: impl Fn(&str) -> bool) -> Rc<str> {
        let mut name = Rc::clone(stem);
        let mut number = 1;
        while self.taken.contains(&name) || !is_free(&name) {
            number += 1;
            name = format!("{stem}_{number}").into();
        }
        self.taken.insert(Rc::clone(&name));
        self.in_scope.push(Rc::clone(&name));
        name
    }

    pub(super) fn define(&mut self, register: Register, stem: &Rc<str>, symbols: &Symbols<'_>) {
        let name = self.claim(stem, |name| symbols.is_free(name));
        self.registers[register.index()] = Some(identifier(&name));
    }

    pub(super) fn register(&self, register: Register) -> Ident {
        let name = self.registers[register.index()].clone();
        name.expect("a register is defined before it is used")
    }

    pub(super) fn define_label(&mut self, label: Label, stem: &str) {
        let name = self.claim(&format!("'{stem}").into(), |_| true);
        self.labels[label.0] = Some(identifier(&name[1..]));
    }

    pub(super) fn label(&self, label: Label) -> TokenStream {
        let tick = Punct::new('\'', Spacing::Joint);
        let name = self.labels[label.0].as_ref();
        let name = name.expect("a jump is within its label");
        quote!(#tick #name)
    }
}
