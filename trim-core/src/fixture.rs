//! Signatures for unit tests, written one declaration to a line:
//!
//! ```text
//! Pos < Nat
//! op _+_ : Nat Nat -> Nat [assoc comm prec 33 gather E e]
//! rank Pos Nat -> Pos
//! var N : Nat
//! role positive : Pos
//! ```
//!
//! `rank` overloads the operator before it. A sort is declared by its first use.

use std::ops::Deref;

use crate::node::Node;
use crate::parser::parse_text;
use crate::signature::{
    Builtin, Declarations, Dialect, Expr, Form, Gather, Identity, OpId, Operator, Rank, Sides,
    Signature,
};
use crate::sort::{Role, SortDeclaration, SortId, SortOrder};

pub(crate) struct Fixture(Signature);

impl Fixture {
    pub(crate) fn new(text: &str) -> Self {
        let mut declared = Declarations::new("TEST");
        for line in text.lines() {
            declare(&mut declared, line.trim());
        }
        Self(Signature::new(declared))
    }

    /// A Maude signature, with a kind on top of each connected component.
    pub(crate) fn maude(text: &str) -> Self {
        let mut declared = Declarations {
            dialect: Dialect::Maude,
            ..Declarations::new("TEST")
        };
        for line in text.lines() {
            declare(&mut declared, line.trim());
        }
        let order = SortOrder::new(declared.sorts.len(), &declared.subsorts);
        for sort in order.sorts() {
            let name = format!("[{}]", declared.sorts[order.kind(sort).index()].name);
            let kind = sort_id(&mut declared, &name);
            declared.sorts[kind.index()].is_kind = true;
            declared.subsorts.push((sort, kind));
        }
        Self(Signature::new(declared))
    }

    pub(crate) fn into_signature(self) -> Signature {
        self.0
    }

    pub(crate) fn op(&self, form: &str) -> OpId {
        find_op(&self.0.declared, form)
    }

    pub(crate) fn sort(&self, name: &str) -> SortId {
        self.sorts_named(name).next().unwrap()
    }

    pub(crate) fn node(&self, text: &str) -> Node {
        parse_text(self, text, SortId::UNIVERSAL).unwrap()
    }
}

impl Deref for Fixture {
    type Target = Signature;

    fn deref(&self) -> &Signature {
        &self.0
    }
}

fn declare(declared: &mut Declarations, line: &str) {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {}
        ["op", form, ":", ref rest @ ..] => {
            let mut operator = Operator {
                form: Form::read(form),
                ..Operator::default()
            };
            add_rank(declared, &mut operator, rest);
            declared.operators.push(operator);
        }
        ["rank", ref rest @ ..] => {
            let mut operator = declared.operators.pop().unwrap();
            add_rank(declared, &mut operator, rest);
            declared.operators.push(operator);
        }
        ["var", name, ":", sort] => {
            let sort = sort_id(declared, sort);
            declared.variables.push((name.into(), sort));
        }
        ["role", role, ":", sort] => {
            let sort = sort_id(declared, sort);
            declared.sorts[sort.index()].role = Role::from_word(role);
        }
        [lower, "<", upper] => {
            let pair = (sort_id(declared, lower), sort_id(declared, upper));
            declared.subsorts.push(pair);
        }
        _ => panic!("not a declaration: {line}"),
    }
}

fn add_rank(declared: &mut Declarations, operator: &mut Operator, words: &[&str]) {
    let arrow = words.iter().position(|word| *word == "->").unwrap();
    let args = words[..arrow].iter().map(|name| sort_id(declared, name));
    let mut rank = Rank {
        args: args.collect(),
        result: sort_id(declared, words[arrow + 1]),
        precedence: declared.dialect.default_precedence(&operator.form),
        ..Rank::default()
    };
    let attributes = words[arrow + 2..].iter();
    let mut attributes = attributes.map(|word| word.trim_matches(['[', ']']));
    while let Some(attribute) = attributes.next() {
        match attribute {
            "" | "gather" => {}
            "assoc" => operator.assoc = true,
            "comm" => operator.comm = true,
            "iter" => operator.iter = true,
            "builtin" => operator.builtin = Builtin::from_word(attributes.next().unwrap()),
            "format" => operator.format = attributes.by_ref().map(String::from).collect(),
            "lazy" => operator.strategy = Some(vec![0]),
            "prec" => rank.precedence = attributes.next().unwrap().parse().unwrap(),
            "from" => rank.origin = attributes.next().unwrap().into(),
            "id:" => {
                let term = Expr::Apply(find_op(declared, attributes.next().unwrap()), Vec::new());
                operator.identity = Some(Identity {
                    term,
                    matches: true,
                    sides: Sides::Both,
                });
            }
            gather => rank.gather.push(Gather::from_word(gather).unwrap()),
        }
    }
    if declared.dialect == Dialect::Obj3 && operator.assoc && rank.gather.is_empty() {
        rank.gather = vec![Gather::Lower, Gather::Equal];
    }
    operator.ranks.push(rank);
}

fn find_op(declared: &Declarations, form: &str) -> OpId {
    let form = Form::read(form);
    let index = declared
        .operators
        .iter()
        .position(|known| known.form == form);
    OpId(index.unwrap() as u16)
}

fn sort_id(declared: &mut Declarations, name: &str) -> SortId {
    if let Some(index) = declared.sorts.iter().position(|sort| sort.name == name) {
        return SortId(index as u16);
    }
    declared.sorts.push(SortDeclaration {
        name: name.into(),
        ..SortDeclaration::default()
    });
    SortId(declared.sorts.len() as u16 - 1)
}
