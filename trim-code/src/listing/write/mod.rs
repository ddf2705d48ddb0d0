//! Writing a listing.

mod code;
mod declarations;

use std::borrow::Cow;
use std::fmt::{self, Formatter};

use rustc_hash::{FxHashMap, FxHashSet};
use trim_core::literal::Literal;
use trim_core::signature::{Declarations, Dialect, Expr, OpId, SortId, split_retract_sorts};

use super::words::quote;
use super::{FIRST_FORMAT, FORMAT};
use crate::instruction::{Program, Slot};

/// The listing of one module.
pub fn write_listing(declared: &Declarations, program: &Program) -> String {
    let names = operator_names(declared);
    Writer {
        declared,
        program,
        names,
    }
    .to_string()
}

/// A distinct name for each operator: its form, with `#2` and so on after a namesake's.
fn operator_names(declared: &Declarations) -> Vec<String> {
    // The reserved operators before the truth values are never written.
    let mut names = vec![String::new(); OpId::FALSE.index()];
    let mut taken = FxHashSet::default();
    let mut last_numbers: FxHashMap<String, usize> = FxHashMap::default();
    for operator in &declared.operators[OpId::FALSE.index()..] {
        let form = operator.form.to_string();
        let number = last_numbers.entry(form.clone()).or_insert(1);
        let mut name = form.clone();
        while taken.contains(&name) {
            *number += 1;
            name = format!("{form}#{number}");
        }
        taken.insert(name.clone());
        names.push(name);
    }
    names
}

struct Writer<'a> {
    declared: &'a Declarations,
    program: &'a Program,
    names: Vec<String>,
}

impl fmt::Display for Writer<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let has_impure = self.declared.operators.iter().any(|it| it.impure);
        match self.declared.dialect {
            Dialect::Obj3 if has_impure => writeln!(f, "format {FORMAT}")?,
            Dialect::Obj3 => writeln!(f, "format {FIRST_FORMAT}")?,
            dialect @ Dialect::Maude => writeln!(f, "format {FORMAT}\ndialect {}", dialect.word())?,
        }
        writeln!(f, "module {}\n", quote(&self.declared.name))?;
        self.signature(f)?;
        self.equations(f)?;
        writeln!(f)?;
        self.code(f)
    }
}

impl Writer<'_> {
    fn sort(&self, sort: SortId) -> Cow<'_, str> {
        quote(&self.declared.sorts[sort.index()].name)
    }

    fn optional_sort(&self, sort: Option<SortId>) -> Cow<'_, str> {
        sort.map_or("*".into(), |sort| self.sort(sort))
    }

    fn op(&self, op: OpId) -> Cow<'_, str> {
        quote(&self.names[op.index()])
    }

    fn slot(&self, slot: Slot) -> Cow<'_, str> {
        quote(&self.program.variables[slot])
    }

    fn expression(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        match (expr, expr.args()) {
            (Expr::Apply(OpId::RETRACT, _), [term, Expr::Literal(Literal::Int(sorts))]) => {
                let (from, to) = split_retract_sorts(*sorts);
                write!(f, "( RETRACT {} {} ", self.sort(from), self.sort(to))?;
                self.expression(f, term)?;
                write!(f, " )")
            }
            (Expr::Apply(op, _), []) => write!(f, "{}", self.op(*op)),
            (Expr::Apply(op, _), args) => {
                write!(f, "( {}", self.op(*op))?;
                for arg in args {
                    write!(f, " ")?;
                    self.expression(f, arg)?;
                }
                write!(f, " )")
            }
            (Expr::Var(slot), _) => write!(f, "$ {}", self.slot(*slot)),
            (Expr::Literal(literal), _) => write!(f, "= {}", literal_word(literal)),
            (Expr::RedexSort(_), _) => unreachable!("only a right side mentions the redex"),
        }
    }
}

fn literal_word(literal: &Literal) -> String {
    quote(&literal.to_string()).into_owned()
}

/// Writes each word after a space.
fn write_words(
    f: &mut Formatter<'_>,
    words: impl IntoIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    for word in words {
        write!(f, " {word}")?;
    }
    Ok(())
}
