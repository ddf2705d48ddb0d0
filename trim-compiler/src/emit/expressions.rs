//! Operands, calls and tests.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use trim_code::lowered::{
    Cell, Cells, FunctionId, Invocation, Operand, Place, Primitive, Register, Signs, SortTest,
    Style, Tally, Test, Type, Word,
};

use super::function::Printer;
use super::symbols::identifier;

/// Tokens for text that the compiler itself has written: a path, an operator or a list of numbers.
pub(super) fn tokens(text: &str) -> TokenStream {
    text.parse().expect("the text is made of Rust tokens")
}

fn sign_test(signs: Signs) -> TokenStream {
    match (signs.negative, signs.zero, signs.positive) {
        (false, false, false) => quote!(Some(_) => false),
        (false, false, true) => quote!(Some(int) => int > 0),
        (false, true, false) => quote!(Some(int) => int == 0),
        (false, true, true) => quote!(Some(int) => int >= 0),
        (true, false, false) => quote!(Some(int) => int < 0),
        (true, false, true) => quote!(Some(int) => int != 0),
        (true, true, false) => quote!(Some(int) => int <= 0),
        (true, true, true) => quote!(Some(_) => true),
    }
}

impl Printer<'_, '_> {
    /// A register in a place of type `wanted`.
    pub(super) fn register(&self, register: Register, wanted: Type) -> TokenStream {
        let name = self.locals.register(register);
        match (self.function.type_of(register), wanted) {
            (Type::Owned, Type::Borrowed) => quote!(#name.r()),
            (Type::Bool, Type::Owned) => quote!(Val::bool(#name)),
            (Type::Bool, Type::Borrowed) => quote!(Ref::bool(#name)),
            _ => name.into_token_stream(),
        }
    }

    /// An operand in a place of type `wanted`.
    pub(super) fn value(&mut self, operand: &Operand, wanted: Type) -> TokenStream {
        match *operand {
            Operand::Register(register) => self.register(register, wanted),
            Operand::Copy(register, cells) => {
                let term = self.register(register, Type::Borrowed);
                match cells {
                    Cells::Often => quote!(#term.dup()),
                    Cells::Seldom => quote!(#term.dup_outlined()),
                }
            }
            Operand::Word(Word::NONE) if wanted == Type::Owned => quote!(Val::NONE),
            Operand::Word(word) => {
                let word = self.symbols.word(word);
                if wanted == Type::Owned {
                    quote!(Val::immediate(#word))
                } else {
                    quote!(Ref::immediate(#word))
                }
            }
            Operand::Number(u64::MAX) if wanted == Type::Index => quote!(usize::MAX),
            Operand::Number(number) => Literal::u64_unsuffixed(number).into_token_stream(),
            Operand::Bool(truth) => truth.into_token_stream(),
            _ => unreachable!("the checker admits no other value"),
        }
    }

    fn array(&mut self, items: &[Operand], ty: Type) -> TokenStream {
        let items = items.iter().map(|item| self.value(item, ty));
        quote!([#(#items),*])
    }

    /// The empty cell to fill, and then the tag and the fields to fill it with.
    pub(super) fn cell(&mut self, cell: &Cell) -> (TokenStream, TokenStream) {
        let spare = if let Some(spare) = cell.spare {
            self.locals.register(spare).into_token_stream()
        } else {
            let m = self.machine();
            quote!(#m.spare())
        };
        let tag = self.symbols.tag(cell.op);
        let fields = self.array(&cell.fields, Type::Owned);
        (spare, quote!(#tag, #fields))
    }

    pub(super) fn call(&mut self, id: FunctionId, args: &[Operand]) -> TokenStream {
        let callee = self.program.function(id);
        let mut operands = vec![self.machine().into_token_stream()];
        if callee.tally == Tally::Shared {
            operands.push(self.tally().into_token_stream());
        }
        for (arg, &parameter) in args.iter().zip(&callee.parameters) {
            operands.push(self.value(arg, callee.type_of(parameter)));
        }
        let name = self.symbols.function(id);
        quote!(#name(#(#operands),*))
    }

    fn operand(&mut self, place: Place, operand: &Operand) -> TokenStream {
        match (place, operand) {
            (Place::Value(ty), _) => self.value(operand, ty),
            (Place::Offered, Operand::Copy(term, _)) => self.register(*term, Type::Borrowed),
            (Place::Offered, _) => self.value(operand, Type::Owned),
            (Place::Changed(ty), _) => {
                let register = self.value(operand, ty);
                quote!(&mut #register)
            }
            (Place::Array(ty), Operand::List(items)) => self.array(items, ty),
            (Place::Slice(ty), Operand::List(items)) => {
                let items = self.array(items, ty);
                let mutability = ty.is_linear().then(|| quote!(mut));
                quote!(&#mutability #items)
            }
            (Place::ChangedArray(ty), Operand::List(items)) => {
                let items = items.iter().map(|item| self.value(item, ty));
                quote!([#(&mut #items),*])
            }
            (Place::Op, Operand::Op(op)) => {
                let op = self.symbols.op(*op);
                quote!(OpId(#op))
            }
            (Place::OpNumber, Operand::Op(op)) => self.symbols.op(*op).into_token_stream(),
            (Place::Tag, Operand::Op(op)) => self.symbols.tag(*op).into_token_stream(),
            (Place::Operation, Operand::Op(op)) => {
                let builtin = self.symbols.signature.op(*op).builtin;
                let builtin = builtin.expect("only a built-in operator has an operation");
                let variant = identifier(&format!("{builtin:?}"));
                quote!(Builtin::#variant)
            }
            (Place::Sort, Operand::Sort(sort)) => self.symbols.sort(*sort).into_token_stream(),
            (Place::Data, Operand::Data(bytes)) => Literal::byte_string(bytes).into_token_stream(),
            (Place::Template, Operand::Template(code)) => tokens(&format!("&{code:?}")),
            _ => unreachable!("the checker admits no other operand"),
        }
    }

    pub(super) fn invocation(&mut self, call: &Invocation) -> TokenStream {
        let row = call.primitive.row();
        let places = row.places.iter().zip(&call.operands);
        let mut operands: Vec<TokenStream> = places
            .map(|(&place, operand)| self.operand(place, operand))
            .collect();
        if let (Primitive::HasTops, [_, Operand::Number(bits)]) =
            (call.primitive, &call.operands[..])
        {
            operands[1] = tokens(&format!("{bits:#x}"));
        }
        let receiver = match row.style {
            Style::Function | Style::WithMachine => {
                if row.style == Style::WithMachine {
                    operands.insert(0, self.machine().into_token_stream());
                }
                let path = tokens(row.name);
                return quote!(#path(#(#operands),*));
            }
            Style::Infix => {
                operands.insert(1, tokens(row.name));
                return operands.into_iter().collect();
            }
            Style::Machine => self.machine().into_token_stream(),
            Style::Tallying => {
                operands.insert(0, self.tally().into_token_stream());
                self.machine().into_token_stream()
            }
            Style::Method | Style::MethodWithMachine => {
                let first = operands.remove(0);
                if row.style == Style::MethodWithMachine {
                    operands.insert(0, self.machine().into_token_stream());
                }
                match row.places[0] {
                    // A method takes `&mut self` by itself.
                    Place::Changed(ty) => self.value(&call.operands[0], ty),
                    _ => first,
                }
            }
        };
        let method = identifier(row.name);
        quote!(#receiver.#method(#(#operands),*))
    }

    pub(super) fn test(&mut self, test: &Test) -> TokenStream {
        match test {
            Test::Flag(flag) => self.register(*flag, Type::Bool),
            Test::Is(term, word) => self.comparison(term, &quote!(==), *word),
            Test::HasSort(test) => self.sort_test(test),
            Test::Holds(call) => self.invocation(call),
            Test::Not(test) => self.negation(test),
            Test::All(tests) => {
                let tests = tests.iter().map(|test| self.test(test));
                quote!(#(#tests)&&*)
            }
        }
    }

    fn negation(&mut self, test: &Test) -> TokenStream {
        let is_infix = match test {
            Test::Is(term, word) => return self.comparison(term, &quote!(!=), *word),
            Test::All(tests) if tests.len() == 1 => return self.negation(&tests[0]),
            Test::Not(test) => return self.test(test),
            Test::Holds(call)
                if matches!(call.primitive, Primitive::Less | Primitive::IndexLess) =>
            {
                let [left, right] = [0, 1]
                    .map(|at| self.operand(call.primitive.row().places[at], &call.operands[at]));
                return quote!(#left >= #right);
            }
            Test::Holds(call) => call.primitive.row().style == Style::Infix,
            Test::All(_) => true,
            Test::Flag(_) | Test::HasSort(_) => false,
        };
        let test = self.test(test);
        if is_infix {
            quote!(!(#test))
        } else {
            quote!(!#test)
        }
    }

    fn comparison(&mut self, term: &Operand, relation: &TokenStream, word: Word) -> TokenStream {
        let term = self.value(term, Type::Borrowed);
        let word = self.symbols.word(word);
        quote!(#term.word() #relation #word)
    }

    fn sort_test(&mut self, test: &SortTest) -> TokenStream {
        let m = self.machine();
        let term = self.register(test.term, Type::Borrowed);
        let sort = self.symbols.sort(test.sort);
        let mut answer = quote!(#m.has_sort(#term, #sort));
        let mut arms = TokenStream::new();
        for (ops, holds) in [(&test.accepted, true), (&test.rejected, false)] {
            if !ops.is_empty() {
                let tags = ops.iter().map(|&op| self.symbols.tag_pattern(op));
                arms.extend(quote!(#(#tags)|* => #holds,));
            }
        }
        if !test.trusted.is_empty() {
            let tags = test.trusted.iter().map(|&op| self.symbols.tag_pattern(op));
            arms.extend(quote!(#(#tags)|* if #m.trusts_ranks() => true,));
        }
        if !arms.is_empty() {
            answer = quote!(match #term.tag() { #arms _ => #answer });
        }
        if let Some(signs) = test.integers {
            let arm = sign_test(signs);
            answer = quote!(match #term.as_int() { #arm, None => #answer });
        }
        answer
    }
}
