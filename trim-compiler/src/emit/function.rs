//! The heading of a function, and the state of printing it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use trim_code::lowered::{Function, FunctionId, Inlining, Program, Register, Tally, Type, Usage};

use super::control::Position;
use super::locals::Locals;
use super::symbols::{Symbols, identifier};

/// Prints one function.
pub(super) struct Printer<'a, 's> {
    pub symbols: &'a mut Symbols<'s>,
    pub program: &'a Program,
    pub function: &'a Function,
    pub usage: Usage,
    pub locals: Locals,
    id: FunctionId,
    mentions_machine: bool,
    mentions_tally: bool,
}

impl<'a, 's> Printer<'a, 's> {
    pub(super) fn new(symbols: &'a mut Symbols<'s>, program: &'a Program, id: FunctionId) -> Self {
        let function = program.function(id);
        Self {
            symbols,
            program,
            function,
            usage: Usage::of(function),
            locals: Locals::new(function),
            id,
            mentions_machine: false,
            mentions_tally: false,
        }
    }

    pub(super) fn function(mut self) -> TokenStream {
        let function = self.function;
        let is_loan = |register: &&Register| function.type_of(**register) == Type::Borrowed;
        // A loop may pass a part of one borrowed parameter on as another.
        let (lifetimes, loan) = match function.parameters.iter().filter(is_loan).count() {
            0 | 1 => (quote!('h), quote!(Ref<'_, 'h>)),
            _ => (quote!('a, 'h), quote!(Ref<'a, 'h>)),
        };
        let mut parameters = TokenStream::new();
        for parameter in &function.parameters {
            let pattern = self.pattern(*parameter);
            parameters.extend(if is_loan(&parameter) {
                quote!(, #pattern: #loan)
            } else if function.locals[parameter.index()].ty == Type::Index {
                quote!(, #pattern: usize)
            } else {
                quote!(, #pattern: Val<'h>)
            });
        }
        let body = self.block(&function.body, Position::Tail);
        let machine = identifier(if self.mentions_machine { "m" } else { "_" });
        let (shared_tally, own_tally) = match (function.tally, self.mentions_tally) {
            (Tally::Shared, true) => (Some(quote!(, tally: &mut u64)), None),
            (Tally::Shared, false) => (Some(quote!(, _: &mut u64)), None),
            (Tally::Own, true) => (None, Some(quote!(let tally = &mut 0;))),
            (Tally::Own, false) => (None, None),
        };
        let attributes = match function.inlining {
            // Without optimization, inlining would only make stack frames larger.
            Inlining::Always => quote!(#[cfg_attr(not(debug_assertions), inline(always))]),
            Inlining::Allowed => quote!(#[inline]),
            Inlining::Indifferent => quote!(),
            Inlining::Never => quote!(#[inline(never)]),
            Inlining::Cold => quote!(#[cold] #[inline(never)]),
        };
        let name = self.symbols.function(self.id);
        quote! {
            #attributes
            fn #name<#lifetimes>(#machine: &mut Machine<'h> #shared_tally #parameters) -> Val<'h> {
                #own_tally
                #body
            }
        }
    }

    pub(super) fn machine(&mut self) -> Ident {
        self.mentions_machine = true;
        identifier("m")
    }

    pub(super) fn tally(&mut self) -> Ident {
        self.mentions_tally = true;
        identifier("tally")
    }

    /// Gives a register its name.
    pub(super) fn define(&mut self, register: Register) -> Ident {
        let name = &self.function.locals[register.index()].name;
        let stem = self.symbols.stem(name);
        self.locals.define(register, &stem, self.symbols);
        self.locals.register(register)
    }

    /// The pattern that defines a register.
    pub(super) fn pattern(&mut self, register: Register) -> TokenStream {
        if !self.usage.is_read(register) {
            return quote!(_);
        }
        let name = self.define(register);
        if self.usage.is_changed(register) {
            quote!(mut #name)
        } else {
            quote!(#name)
        }
    }

    pub(super) fn patterns(&mut self, registers: &[Register]) -> Vec<TokenStream> {
        registers.iter().map(|&it| self.pattern(it)).collect()
    }
}
