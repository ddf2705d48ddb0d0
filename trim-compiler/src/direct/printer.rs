//! The state of writing direct code: the functions that are needed, and the one at hand.

use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;
use trim_core::signature::OpId;

use super::Written;
use super::calls::Helper;
use super::model::Model;
use crate::derived::Shape;
use crate::names::{Namespace, snake_case};

/// A function of direct code. The numbers are indices of types.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Normal(usize),
    InPlace(usize),
    Copy(usize),
    /// Makes a cheap value, to leave where another is taken.
    Blank(usize),
    Equal(usize),
    /// Tries the equations of a variant on its fields.
    Rules(OpId),
    /// Reduces any other operator.
    Helper(Helper),
    /// Applies the equations of a list's operator to lists with these items.
    Windows {
        join: OpId,
        item: Shape,
    },
}

pub(super) struct Printer<'a> {
    pub(super) model: &'a Model<'a>,
    /// The functions so far.
    pub(super) items: TokenStream,
    /// The functions that call hooks, which must see the user's names.
    pub(super) hooks: TokenStream,
    pub(super) hook_count: usize,
    /// Whether an equation of a constructor may give up after it has taken a part of its redex.
    pub(super) may_tear: bool,
    /// Whether the equation at hand has taken a part of its redex.
    pub(super) has_taken: bool,
    /// Whether the equation at hand is a constructor's, whose redex may be the user's value.
    pub(super) guards_redex: bool,
    /// The statements of the block at hand.
    statements: TokenStream,
    locals: usize,
    names: FxHashMap<Function, Ident>,
    namespace: Namespace,
    pending: Vec<Function>,
}

pub(super) fn ident(name: &str) -> Ident {
    match name.strip_prefix("r#") {
        Some(keyword) => Ident::new_raw(keyword, Span::call_site()),
        None => Ident::new(name, Span::call_site()),
    }
}

pub(super) fn label(name: &str) -> TokenStream {
    let (tick, name) = (Punct::new('\'', Spacing::Joint), ident(name));
    quote!(#tick #name)
}

fn may_give_up(code: TokenStream) -> bool {
    code.into_iter().any(|token| match token {
        TokenTree::Punct(punct) => punct.as_char() == '?',
        TokenTree::Group(group) => may_give_up(group.stream()),
        _ => false,
    })
}

impl<'a> Printer<'a> {
    pub(super) fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            items: TokenStream::new(),
            hooks: TokenStream::new(),
            hook_count: 0,
            may_tear: false,
            has_taken: false,
            guards_redex: false,
            statements: TokenStream::new(),
            locals: 0,
            names: FxHashMap::default(),
            namespace: Namespace::default(),
            pending: Vec::new(),
        }
    }

    /// The name of a function, which will be written if it has not been.
    pub(super) fn name(&mut self, function: Function) -> Ident {
        if let Some(name) = self.names.get(&function) {
            return name.clone();
        }
        let of_type = |index: &usize| self.model.types[*index].name.clone();
        let of_op = |op: &OpId| self.model.signature.op(*op).form.to_string();
        let (verb, noun) = match &function {
            Function::Normal(index) => ("normal", of_type(index)),
            Function::InPlace(index) => ("normalize", of_type(index)),
            Function::Copy(index) => ("copy", of_type(index)),
            Function::Blank(index) => ("blank", of_type(index)),
            Function::Equal(index) => ("equal", of_type(index)),
            Function::Rules(op) | Function::Windows { join: op, .. } => ("rewrite", of_op(op)),
            Function::Helper(Helper { op, .. }) => ("reduce", of_op(op)),
        };
        let name = ident(
            &self
                .namespace
                .claim(&format!("{verb}_{}", snake_case(&noun))),
        );
        self.names.insert(function.clone(), name.clone());
        self.pending.push(function);
        name
    }

    /// Writes the functions that have been named, and those that they call.
    pub(super) fn write_pending(&mut self) -> Written<()> {
        while let Some(function) = self.pending.pop() {
            let name = self.names[&function].clone();
            self.locals = 0;
            self.guards_redex = false;
            let item = match function {
                Function::Normal(index) => self.normal_function(&name, index),
                Function::InPlace(index) => self.in_place_function(&name, index),
                Function::Copy(index) => self.copy_function(&name, index),
                Function::Blank(index) => Ok(self.blank_function(&name, index)),
                Function::Equal(index) => self.equal_function(&name, index),
                Function::Rules(op) => self.rules_function(&name, op),
                Function::Helper(helper) => self.helper_function(&name, &helper),
                Function::Windows { join, item } => self.windows_function(&name, join, &item),
            };
            self.items.extend(item?);
        }
        Ok(())
    }

    /// A name for a new variable.
    pub(super) fn local(&mut self, stem: &str) -> Ident {
        self.locals += 1;
        format_ident!("{stem}{}", self.locals)
    }

    /// Adds a statement to the block at hand.
    pub(super) fn emit(&mut self, statement: TokenStream) {
        self.may_tear |= self.guards_redex && self.has_taken && may_give_up(statement.clone());
        self.append(statement);
    }

    /// Adds a statement that only puts blocks together, whose own statements have been emitted.
    pub(super) fn append(&mut self, statement: TokenStream) {
        self.statements.extend(statement);
    }

    /// Computes `value` now, and returns the variable that holds it.
    pub(super) fn bind(&mut self, value: &TokenStream) -> TokenStream {
        let local = self.local("value");
        self.emit(quote!(let mut #local = #value;));
        quote!(#local)
    }

    /// The statements that `write` emits, and then what it returns.
    pub(super) fn block(
        &mut self,
        write: impl FnOnce(&mut Self) -> Written<TokenStream>,
    ) -> Written<TokenStream> {
        let outer = self.begin_block();
        let last = write(self);
        self.end_block(outer, last)
    }

    /// Returns the statements of the enclosing block, for [`end_block`](Self::end_block).
    pub(super) fn begin_block(&mut self) -> TokenStream {
        std::mem::take(&mut self.statements)
    }

    pub(super) fn end_block(
        &mut self,
        outer: TokenStream,
        last: Written<TokenStream>,
    ) -> Written<TokenStream> {
        let mut block = std::mem::replace(&mut self.statements, outer);
        block.extend(last?);
        Ok(block)
    }
}
