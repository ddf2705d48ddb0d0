//! One Rust statement for each step.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use trim_code::lowered::{
    Arm, Assignment, Cells, Guard, Invocation, Key, Label, Operand, Register, Step, Table, Type,
    Yields,
};
use trim_runtime::store::words::bits;

use super::expressions::tokens;
use super::function::Printer;
use super::note;

/// Nothing, one thing, or a tuple.
fn tuple(items: &[TokenStream]) -> TokenStream {
    if let [only] = items {
        only.clone()
    } else {
        quote!((#(#items),*))
    }
}

impl Printer<'_, '_> {
    pub(super) fn statement(&mut self, step: &Step) -> TokenStream {
        match step {
            Step::If {
                test,
                then,
                otherwise,
            } => {
                let test = self.test(test);
                let then = self.block(then);
                let otherwise = self.otherwise(otherwise);
                quote!(if #test { #then } #otherwise)
            }
            Step::IfSome {
                call,
                results,
                then,
                otherwise,
            } => {
                let call = self.invocation(call);
                let depth = self.locals.depth();
                let results = tuple(&self.patterns(results));
                let then = self.block(then);
                self.locals.leave(depth);
                let otherwise = self.otherwise(otherwise);
                quote!(if let Some(#results) = #call { #then } #otherwise)
            }
            Step::Switch {
                term,
                arms,
                otherwise,
            } => self.switch(term, arms, otherwise),
            Step::Block { label, body } => self.labelled(*label, &quote!(), body),
            Step::Loop { label, body } => self.labelled(*label, &quote!(loop), body),
            Step::Break(label) => {
                let label = self.locals.label(*label);
                quote!(break #label;)
            }
            Step::Continue(label) => {
                let label = self.locals.label(*label);
                quote!(continue #label;)
            }
            Step::TailCall { callee, args } => {
                let call = self.call(*callee, args);
                quote!(return #call;)
            }
            Step::Return(value) => {
                let value = self.value(value, Type::Owned);
                quote!(return #value;)
            }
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

    /// A step that defines, changes or consumes registers.
    fn register_statement(&mut self, step: &Step) -> TokenStream {
        let (to, value) = match step {
            Step::Let { to, value } => (to, self.value(value, self.function.type_of(*to))),
            Step::Decide { to, test } => (to, self.test(test)),
            Step::Call { to, callee, args } => (to, self.call(*callee, args)),
            Step::Build { to, cell } => {
                let (spare, contents) = self.cell(cell);
                (to, quote!(#spare.fill(#contents)))
            }
            Step::Declare(register) => {
                let name = self.define(*register);
                return quote!(let #name;);
            }
            Step::Assign(assignments) => return self.assign(assignments),
            Step::Invoke { call, results } => return self.invoke(call, results),
            Step::Release(term, cells) => {
                let m = self.machine();
                let term = self.locals.register(*term);
                return match cells {
                    Cells::Often => quote!(#m.release(#term);),
                    Cells::Seldom => quote!(#m.release_outlined(#term);),
                };
            }
            Step::Read { term, fields } => {
                let term = self.register(*term, Type::Borrowed);
                let fields = self.patterns(fields);
                return quote!(let [#(#fields),*] = #term.args(););
            }
            Step::Open {
                term,
                fields,
                spare,
                cells,
            } => return self.open(*term, fields, *spare, *cells),
            _ => return self.partial_statement(step),
        };
        let pattern = self.pattern(*to);
        quote!(let #pattern = #value;)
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
                let value = self.value(value, Type::Owned);
                let whole = self.locals.register(*partial);
                let pattern = self.pattern(*to);
                quote! {
                    *hole = #value;
                    let #pattern = #whole;
                }
            }
            _ => unreachable!("every other step has its statement"),
        }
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

    fn otherwise(&mut self, steps: &[Step]) -> Option<TokenStream> {
        let block = self.block(steps);
        (!steps.is_empty()).then(|| quote!(else { #block }))
    }

    fn labelled(&mut self, label: Label, keyword: &TokenStream, body: &[Step]) -> TokenStream {
        let depth = self.locals.depth();
        let heading = self.usage.is_targeted(label).then(|| {
            let stem = self.function.labels[label.0];
            self.locals.define_label(label, stem);
            let label = self.locals.label(label);
            quote!(#label:)
        });
        let body = self.block(body);
        self.locals.leave(depth);
        quote!(#heading #keyword { #body })
    }

    fn switch(&mut self, term: &Operand, arms: &[Arm], otherwise: &[Step]) -> TokenStream {
        let loan = self.value(term, Type::Borrowed);
        let subject = if arms.iter().any(|arm| matches!(arm.key, Key::Tag(_))) {
            quote!(#loan.tag())
        } else {
            quote!(#loan.word())
        };
        let mut printed = TokenStream::new();
        for arm in arms {
            let pattern = match arm.key {
                Key::Tag(op) => self.symbols.tag_pattern(op),
                Key::Word(word) => self.symbols.word(word).into_token_stream(),
            };
            let body = self.arm(term, arm);
            if arms.len() == 1 {
                let otherwise = self.otherwise(otherwise);
                return quote!(if let #pattern = #subject { #body } #otherwise);
            }
            printed.extend(quote!(#pattern => { #body }));
        }
        let otherwise = self.block(otherwise);
        quote!(match #subject { #printed _ => { #otherwise } })
    }

    /// Fields that are read under their tag are read with it, which spares the test for a cell.
    fn arm(&mut self, subject: &Operand, arm: &Arm) -> TokenStream {
        match (arm.key, &arm.body[..]) {
            (Key::Tag(op), [Step::Read { term, fields }, rest @ ..])
                if *subject == Operand::Register(*term)
                    && !self.symbols.signature.layout(op).packs =>
            {
                let depth = self.locals.depth();
                let term = self.register(*term, Type::Borrowed);
                let tag = self.symbols.tag(op);
                let fields = self.patterns(fields);
                let rest = self.block(rest);
                self.locals.leave(depth);
                quote!(let [#(#fields),*] = #term.args_of(#tag); #rest)
            }
            (_, body) => self.block(body),
        }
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
