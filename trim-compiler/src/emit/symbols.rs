//! The names of a module's functions, and of the constants that its code mentions.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};
use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::lowered::{FunctionId, Name, Primitive, Program, Style, Word};
use trim_core::signature::{OpId, Signature, SortId};

use crate::modules::is_rust_name;
use crate::names::snake_case;

/// What the printer's own code calls its variables and the runtime's functions.
const RESERVED: &[&str] = &[
    "m",
    "tally",
    "hole",
    "rarely",
    "cell_tag",
    "constant_tag",
    "int_word",
    "tower_word",
    "id_word",
    "string_word",
];

/// A number that gets a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Constant {
    Sort(usize),
    Op(OpId),
    /// The tag of a constant, or of an operator's cells.
    Tag(OpId),
    /// The tag of a constructor and a small number in one word.
    PackedTag(OpId),
    Word(Word),
}

pub(super) struct Symbols<'a> {
    pub signature: &'a Signature,
    functions: Vec<Ident>,
    constants: BTreeMap<Constant, Ident>,
    /// The names of items, which no other item or variable may have.
    taken: FxHashSet<String>,
    /// For each wanted name, the number of the last item that wanted it.
    namesakes: FxHashMap<String, usize>,
    stems: FxHashMap<Name, Rc<str>>,
}

pub(super) fn identifier(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

impl<'a> Symbols<'a> {
    pub(super) fn new(signature: &'a Signature, program: &Program) -> Self {
        let rows = Primitive::ALL.iter().map(|primitive| primitive.row());
        let imported = rows.filter(|row| row.style == Style::Function);
        let reserved = imported.map(|row| row.name).chain(RESERVED.iter().copied());
        let mut symbols = Self {
            signature,
            functions: Vec::new(),
            constants: BTreeMap::new(),
            taken: reserved
                .chain(["ENTRIES", "RESULTS"])
                .map(String::from)
                .collect(),
            namesakes: FxHashMap::default(),
            stems: FxHashMap::default(),
        };
        for function in &program.functions {
            let name = symbols.claim(&snake_case(&function.name));
            symbols.functions.push(name);
        }
        symbols
    }

    /// Whether a name is neither a keyword nor that of an item.
    pub(super) fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name) && is_rust_name(name)
    }

    fn claim(&mut self, wanted: &str) -> Ident {
        let mut name = wanted.to_owned();
        while !self.is_free(&name) {
            let number = self.namesakes.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        let claimed = identifier(&name);
        self.taken.insert(name);
        claimed
    }

    /// A name in snake case.
    pub(super) fn stem(&mut self, name: &Name) -> Rc<str> {
        if let Some(stem) = self.stems.get(name) {
            return Rc::clone(stem);
        }
        let stem: Rc<str> = match name {
            Name::Role(role) => (*role).into(),
            Name::Variable(variable) if variable.is_empty() => "part".into(),
            Name::Variable(variable) => snake_case(variable).into(),
            Name::Op(op) => snake_case(&self.signature.op(*op).form.to_string()).into(),
            Name::Sort(sort) => snake_case(self.signature.sort_name(*sort)).into(),
        };
        self.stems.insert(name.clone(), Rc::clone(&stem));
        stem
    }

    pub(super) fn function(&self, id: FunctionId) -> &Ident {
        &self.functions[id.0]
    }

    pub(super) fn sort(&mut self, sort: SortId) -> Ident {
        self.constant(Constant::Sort(sort.index()))
    }

    pub(super) fn op(&mut self, op: OpId) -> Ident {
        self.constant(Constant::Op(op))
    }

    pub(super) fn tag(&mut self, op: OpId) -> Ident {
        self.constant(Constant::Tag(op))
    }

    pub(super) fn word(&mut self, word: Word) -> Ident {
        self.constant(Constant::Word(word))
    }

    /// A pattern for the tags of the terms of `op`, towers aside.
    pub(super) fn tag_pattern(&mut self, op: OpId) -> TokenStream {
        let tag = self.tag(op);
        if self.signature.layout(op).packs {
            let packed = self.constant(Constant::PackedTag(op));
            quote!(#packed | #tag)
        } else {
            quote!(#tag)
        }
    }

    fn constant(&mut self, constant: Constant) -> Ident {
        if let Some(name) = self.constants.get(&constant) {
            return name.clone();
        }
        let mut stem = |op: OpId| self.stem(&Name::Op(op));
        let wanted = match constant {
            Constant::Op(op) => format!("{}_op", stem(op)),
            Constant::Tag(OpId::ID) => "identifier_tag".into(),
            Constant::Tag(op) => format!("{}_tag", stem(op)),
            Constant::PackedTag(op) => format!("packed_{}_tag", stem(op)),
            Constant::Word(Word::NONE) => "no_term".into(),
            Constant::Word(Word::Tower(op, 0)) => stem(op).to_string(),
            Constant::Word(Word::Tower(op, height)) => format!("{}_plus_{height}", stem(op)),
            Constant::Word(Word::Int(value @ 0..)) => format!("int_{value}"),
            Constant::Word(Word::Int(value)) => format!("int_minus_{}", value.unsigned_abs()),
            Constant::Word(Word::Id(index)) => {
                let literal = self.signature.declared.literals[index].to_string();
                format!("id_{}", snake_case(literal.trim_start_matches('\'')))
            }
            Constant::Word(Word::String(short)) => {
                let bytes = short.padded().into_iter().filter(u8::is_ascii_alphanumeric);
                format!("string_{}", bytes.map(char::from).collect::<String>())
            }
            Constant::Sort(sort) => format!("{}_sort", self.stem(&Name::Sort(SortId(sort as u16)))),
        };
        let name = self.claim(&wanted.to_uppercase());
        self.constants.insert(constant, name.clone());
        name
    }

    /// The definitions of the constants that have been mentioned.
    pub(super) fn definitions(&self) -> TokenStream {
        let number = |op: OpId| match self.constants.get(&Constant::Op(op)) {
            Some(name) => name.to_token_stream(),
            None => Literal::u16_unsuffixed(op.0).into_token_stream(),
        };
        let mut items = TokenStream::new();
        for (&constant, name) in &self.constants {
            let value = match constant {
                Constant::Sort(sort) => {
                    let sort = Literal::usize_unsuffixed(sort);
                    quote!(u16 = #sort)
                }
                Constant::Op(op) => {
                    let op = Literal::u16_unsuffixed(op.0);
                    quote!(u16 = #op)
                }
                Constant::Tag(op) if self.signature.op(op).arity() > 0 => {
                    let op = number(op);
                    quote!(u16 = cell_tag(#op))
                }
                Constant::Tag(op) | Constant::PackedTag(op) => {
                    let op = number(op);
                    quote!(u16 = constant_tag(#op))
                }
                Constant::Word(Word::Tower(base, height)) => {
                    let base = number(base);
                    let height = Literal::u64_unsuffixed(height);
                    quote!(u64 = tower_word(constant_tag(#base), #height))
                }
                Constant::Word(Word::Int(value)) => {
                    let value = Literal::i64_unsuffixed(value);
                    quote!(u64 = int_word(#value))
                }
                Constant::Word(Word::Id(index)) => {
                    let index = Literal::usize_unsuffixed(index);
                    quote!(u64 = id_word(#index))
                }
                Constant::Word(Word::String(short)) => {
                    let bytes = Literal::byte_string(&short.padded()[..short.length()]);
                    quote!(u64 = string_word(#bytes))
                }
            };
            items.extend(quote!(const #name: #value;));
        }
        items
    }
}
