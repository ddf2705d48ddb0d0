//! Classes and their attributes, as the sorts and operators that they stand for.
//!
//! A class `C` is a subsort of `Cid` and a constant of that sort. An attribute `a : S` is an
//! operator `a :_` from `S` to `Attribute`.

use trim_core::signature::{Form, Gather};

use super::ast::{
    Declaration, Mapping, OperatorAttributes, OperatorMapping, OperatorsSyntax, RankSyntax,
    TypeName,
};
use super::cursor::Cursor;
use crate::diagnostic::Checked;
use crate::syntax::ast::{Located, Word};

impl Cursor<'_> {
    /// `C | a : A, b : B`.
    pub(super) fn class(&mut self, is_in_theory: bool) -> Checked<Vec<Declaration>> {
        let name = self.sort_name()?;
        let constant = OperatorsSyntax {
            forms: vec![class_form(&name)],
            rank: class_rank(&name),
            attributes: OperatorAttributes {
                ctor: true,
                pconst: is_in_theory || name.text.contains('{'),
                ..OperatorAttributes::default()
            },
        };
        let mut declarations = vec![
            Declaration::Sorts {
                names: vec![name.clone()],
                attributes: Box::default(),
            },
            Declaration::Subsorts(vec![vec![name.clone()], vec![sort_at("Cid", &name)]]),
            Declaration::Operators(Box::new(constant)),
        ];
        if self.accept("|") && !self.is_done() {
            declarations.push(self.class_attribute()?);
            while self.accept(",") {
                declarations.push(self.class_attribute()?);
            }
        }
        Ok(declarations)
    }

    fn class_attribute(&mut self) -> Checked<Declaration> {
        let name = self.name("the name of an attribute")?;
        self.colon()?;
        Ok(Declaration::Operators(Box::new(OperatorsSyntax {
            forms: vec![attribute_form(&name)],
            rank: RankSyntax {
                args: vec![self.type_name()?],
                result: TypeName::Sort(sort_at("Attribute", &name)),
            },
            attributes: OperatorAttributes {
                ctor: true,
                gather: Some(Located {
                    value: vec![Gather::Any],
                    span: name.span,
                }),
                ..OperatorAttributes::default()
            },
        })))
    }

    /// `A to B`, after `class`.
    pub(super) fn class_mapping(&mut self) -> Checked<Vec<Mapping>> {
        let from = self.sort_name()?;
        self.expect("to")?;
        let to = self.sort_name()?;
        let constant = Mapping::Operator(Box::new(OperatorMapping {
            from: class_form(&from),
            rank: Some(class_rank(&from)),
            to: class_form(&to),
            attributes: OperatorAttributes::default(),
        }));
        Ok(vec![Mapping::Sort { from, to }, constant])
    }

    /// `a to b` or `a : S to b`, after `attr`.
    pub(super) fn attribute_mapping(&mut self) -> Checked<Mapping> {
        let from = self.name("the name of an attribute")?;
        let sort = self.accept(":").then(|| self.type_name()).transpose()?;
        self.expect("to")?;
        let to = self.name("the name of an attribute")?;
        Ok(Mapping::Operator(Box::new(OperatorMapping {
            from: attribute_form(&from),
            rank: sort.map(|sort| RankSyntax {
                args: vec![sort],
                result: TypeName::Sort(sort_at("Attribute", &from)),
            }),
            to: attribute_form(&to),
            attributes: OperatorAttributes::default(),
        })))
    }
}

/// A mention of one of CONFIGURATION's sorts, which `cause` implies.
fn sort_at(sort: &str, cause: &Word) -> Word {
    Word {
        text: sort.into(),
        span: cause.span,
    }
}

fn class_form(class: &Word) -> Located<Form> {
    Located {
        value: Form::read_maude(&class.text),
        span: class.span,
    }
}

fn class_rank(class: &Word) -> RankSyntax {
    RankSyntax {
        args: Vec::new(),
        result: TypeName::Sort(class.clone()),
    }
}

fn attribute_form(attribute: &Word) -> Located<Form> {
    Located {
        value: Form::read_maude(&format!("{} :_", attribute.text)),
        span: attribute.span,
    }
}
