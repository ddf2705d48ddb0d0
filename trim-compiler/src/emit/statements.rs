//! A Rust statement for each step that neither branches nor jumps.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use trim_code::lowered::{
    Assignment, Cells, Guard, Invocation, Operand, Primitive, Register, Step, Table, Type, Yields,
};
use trim_runtime::store::words::bits;

use super::expressions::tokens;
use super::function::Printer;
use super::note;

/// Nothing, one thing, or a tuple.
pub(super) fn tuple(items: &[TokenStream]) -> TokenStream {
    if let [only] = items {
        only.clone()
    } else {
        quote!((#(#items),*))
    }
}

impl Printer<'_, '_> {
    pub(super) fn statement(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::Lookup(table) => self.lookup(table),
            Step::Guard(guard) => self.guard(*guard),
            Step::Note(text) => note(text),
            Step::Rarely => quote!(rarely();),
            Step::Tally(rewrites) => {
                let tally = self.tally();
                let rewrites = Literal::u64_unsuffixed(*rewrites);
                quote!(*#tally += #rewrites;)
            }
            Step::Settle => {
                let m = self.machine();
                let tally = self.tally();
                quote!(#m.settle(#tally);)
            }
            _ => self.register_statement(step),
        }
    }

    /// The expression that gives `register` its value, if all that `step` does is to define it.
    pub(super) fn value_of(&mut self, step: &Step, register: Register) -> Option<TokenStream> {
        Some(match step {
            Step::Let { to, value } if *to == register => {
                self.value(value, self.function.type_of(register))
            }
            Step::Decide { to, test } if *to == register => self.test(test),
            Step::Call { to, callee, args } if *to == register => self.call(*callee, args),
            Step::Build { to, cell } if *to == register => {
                let (spare, contents) = self.cell(cell);
                quote!(#spare.fill(#contents))
            }
            Step::Invoke { call, results }
                if *results == [register]
                    && matches!(call.primitive.row().yields, Yields::Values(_)) =>
            {
                self.invocation(call)
            }
            _ => return None,
        })
    }

    /// A step that defines, changes or consumes registers.
    fn register_statement(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::Let { to, .. }
            | Step::Decide { to, .. }
            | Step::Call { to, .. }
            | Step::Build { to, .. } => {
                let value = self.value_of(step, *to).expect("the step defines it");
                let pattern = self.pattern(*to);
                quote!(let #pattern = #value;)
            }
            Step::Declare(register) => {
                let name = self.define(*register);
                quote!(let #name;)
            }
            Step::Assign(assignments) => self.assign(assignments),
            Step::Invoke { call, results } => self.invoke(call, results),
            Step::Release(term, cells) => {
                let m = self.machine();
                let term = self.locals.register(*term);
                match cells {
                    Cells::Often => quote!(#m.release(#term);),
                    Cells::Seldom => quote!(#m.release_outlined(#term);),
                }
            }
            Step::Read { term, fields } => {
                let term = self.register(*term, Type::Borrowed);
                let fields = self.patterns(fields);
                quote!(let [#(#fields),*] = #term.args();)
            }
            Step::Open {
                term,
                fields,
                spare,
                cells,
            } => self.open(*term, fields, *spare, *cells),
            _ => self.partial_statement(step),
        }
    }

    /// A step on a partial term, which is the whole so far and a reference to its hole.
    fn partial_statement(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::Begin(partial) => {
                let whole = self.define(*partial);
                let mutability = self.usage.is_changed(*partial).then(|| quote!(mut));
                quote! {
                    let mut #whole = Val::NONE;
                    let #mutability hole = &mut #whole;
                }
            }
            Step::Link { cell, hole, .. } => {
                let (spare, contents) = self.cell(cell);
                let next = Literal::usize_unsuffixed(*hole);
                quote!(hole = #spare.link(hole, #contents, #next);)
            }
            Step::Plug { to, partial, value } => {
                let plug = self.plug(value);
                let whole = self.locals.register(*partial);
                let pattern = self.pattern(*to);
                quote!(#plug let #pattern = #whole;)
            }
            _ => unreachable!("every other step has its statement"),
        }
    }

    pub(super) fn plug(&mut self, value: &Operand) -> TokenStream {
        let value = self.value(value, Type::Owned);
        quote!(*hole = #value;)
    }

    /// Assigns the result of a primitive to a register.
    pub(super) fn update(&mut self, register: Register, call: &Invocation) -> TokenStream {
        let name = self.locals.register(register);
        if matches!(call.primitive, Primitive::Add | Primitive::IndexAdd)
            && call.operands[0] == Operand::Register(register)
        {
            let amount = self.value(&call.operands[1], self.function.type_of(register));
            return quote!(#name += #amount;);
        }
        let value = self.invocation(call);
        quote!(#name = #value;)
    }

    fn assign(&mut self, assignments: &[Assignment]) -> TokenStream {
        let mut targets = Vec::new();
        let mut values = Vec::new();
        for Assignment { to, value } in assignments {
            let ty = self.function.type_of(*to);
            targets.push(self.register(*to, ty));
            values.push(self.value(value, ty));
        }
        let (targets, values) = (tuple(&targets), tuple(&values));
        quote!(#targets = #values;)
    }

    fn invoke(&mut self, call: &Invocation, results: &[Register]) -> TokenStream {
        let value = self.invocation(call);
        let patterns = self.patterns(results);
        match call.primitive.row().yields {
            Yields::Each(_) => quote!(let [#(#patterns),*] = #value;),
            _ if results.is_empty() => quote!(#value;),
            _ => {
                let patterns = tuple(&patterns);
                quote!(let #patterns = #value;)
            }
        }
    }

    fn open(
        &mut self,
        term: Register,
        fields: &[Register],
        spare: Option<Register>,
        cells: Cells,
    ) -> TokenStream {
        let m = self.machine();
        let term = self.locals.register(term);
        let fields = self.patterns(fields);
        match (spare.map(|spare| self.pattern(spare)), cells) {
            (Some(spare), _) => quote!(let (#spare, [#(#fields),*]) = #m.reopen(#term);),
            (None, Cells::Often) => quote!(let [#(#fields),*] = #m.open(#term);),
            (None, Cells::Seldom) => quote!(let [#(#fields),*] = #m.open_outlined(#term);),
        }
    }

    fn guard(&mut self, guard: Guard) -> TokenStream {
        let m = self.machine();
        let op = self.symbols.op(self.function.op);
        let test = match guard {
            Guard::Call => quote!(#m.exhausted(#op)),
            Guard::Pending(levels) if self.function.type_of(levels) == Type::Count => {
                let levels = self.locals.register(levels);
                quote!(#m.spent_with_pending(#op, #levels))
            }
            // The cells of a partial term count towards the memory limit.
            Guard::Search => quote!(#m.gives_up()),
            Guard::Loop | Guard::Pending(_) => quote!(#m.spent(#op)),
        };
        quote!(if #test { return Val::NONE; })
    }

    /// An entry is a word and its rewrites. No result is the word 0.
    fn lookup(&mut self, table: &Table) -> TokenStream {
        let mut indices = Vec::new();
        let mut ordinals = Vec::new();
        let mut terms = Vec::new();
        let mut stride = table.results.len();
        for (place, domain) in table.domains.iter().enumerate() {
            let term = self.register(self.function.parameters[place], Type::Borrowed);
            let first = self.symbols.tag(domain.first);
            let count = Literal::usize_unsuffixed(domain.count);
            ordinals.push(if domain.step.is_some() {
                quote!(#term.level(#first, #count))
            } else {
                quote!(#term.ordinal(#first, #count))
            });
            let index = format_ident!("index_{place}");
            indices.push(quote!(Some(#index)));
            stride /= domain.count;
            let factor = Literal::usize_unsuffixed(stride);
            terms.push(if stride == 1 {
                quote!(#index)
            } else {
                quote!(#index * #factor)
            });
        }
        let entries = table.results.iter();
        let entries: Vec<(u64, u32)> = entries
            .map(|entry| entry.map_or((0, 0), |listed| (bits(listed.word), listed.rewrites)))
            .collect();
        let size = Literal::usize_unsuffixed(entries.len());
        let entries = tokens(&format!("{entries:?}"));
        let tally = self.tally();
        let mut found = quote! {
            *#tally += u64::from(rewrites);
            return Val::immediate(u64::from(word));
        };
        if table.results.contains(&None) {
            found = quote!(if word != 0 { #found });
        }
        let (indices, ordinals) = (tuple(&indices), tuple(&ordinals));
        quote! {
            static RESULTS: [(u32, u32); #size] = #entries;
            if let #indices = #ordinals {
                let (word, rewrites) = RESULTS[#(#terms)+*];
                #found
            }
        }
    }
}
