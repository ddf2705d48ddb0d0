//! Declaring equations, and checking that they can rewrite.

use std::rc::Rc;

use trim_code::rule::Equation;
use trim_core::signature::{Builtin, Form, SortId};

use super::OrderedSet;
use super::database::Database;
use super::draft::Draft;
use super::symbols::{EquationDecl, SortKey};
use super::terms::{Sides, TermParser};
use super::tree::Tree;
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::{Attributes, EquationSyntax, LetSyntax, Located, Phrase, Word};

/// The terms of an equation, over variables that are numbered in the order of their first use.
struct Terms {
    variables: Vec<(String, SortKey)>,
    lhs: Tree,
    rhs: Tree,
    condition: Option<Tree>,
}

impl Terms {
    fn new(parser: &TermParser<'_>, sides: &Sides, condition: Option<&Tree>) -> Self {
        let mut used = OrderedSet::default();
        let mut renumber = |variable| Tree::Var(used.insert_full(variable).0);
        let lhs = sides.lhs.substitute(&mut renumber);
        let rhs = sides.rhs.substitute(&mut renumber);
        let condition = condition.map(|condition| condition.substitute(&mut renumber));
        let variables = used.iter().map(|&index| parser.variable(index).clone());
        Self {
            variables: variables.collect(),
            lhs,
            rhs,
            condition,
        }
    }
}

/// A ground term, and the sort of the constant that is to stand for it.
struct Value {
    term: Tree,
    sort: SortKey,
}

impl Database {
    pub(super) fn declare_equation(
        &mut self,
        draft: &mut Draft,
        syntax: &EquationSyntax,
    ) -> Checked<()> {
        let phrases: Vec<&Phrase> = syntax.phrases().collect();
        let mut condition_mistake = None;
        let terms = draft.with_parser(&self.sources, &self.symbols, &phrases, &[], |parser| {
            let condition = syntax
                .condition
                .as_ref()
                .map(|phrase| parser.condition(phrase));
            let condition = condition.transpose();
            let sides = parser.sides(syntax);
            // If both are wrong, both are reported.
            condition_mistake = match (&sides, &condition) {
                (Err(_), Err(mistake)) => mistake.clone(),
                _ => None,
            };
            Ok(Terms::new(parser, &sides?, condition?.as_ref()))
        });
        self.diagnostics
            .extend(condition_mistake.map(|mistake| *mistake));
        self.add_equation(draft, syntax, terms?)
    }

    /// `let`.
    pub(super) fn declare_constant(
        &mut self,
        draft: &mut Draft,
        syntax: &LetSyntax,
    ) -> Checked<()> {
        let declared = syntax
            .sort
            .as_ref()
            .map(|sort| self.sort(&draft.module, sort));
        let declared = declared.transpose()?;
        let phrase = &syntax.equation.rhs;
        let sorts = declared.as_slice();
        let value =
            draft.with_parser(&self.sources, &self.symbols, &[phrase], sorts, |parser| {
                parse_value(&parser.without_variables(), phrase, declared)
            })?;
        self.add_constant(draft, syntax.form.clone(), &syntax.equation, value)
    }

    /// Declares a constant of `sort` that stands for `term`, which reads as `text`.
    pub(crate) fn name_term(
        &mut self,
        draft: &mut Draft,
        name: &Word,
        sort: SortKey,
        term: Tree,
        text: &str,
    ) -> Checked<()> {
        let syntax = EquationSyntax {
            labels: Vec::new(),
            lhs: Phrase::of_word(name),
            rhs: Phrase::of_word(name),
            condition: None,
            span: name.span,
            text: format!("let {} = {text} .", name.text),
        };
        self.add_constant(
            draft,
            Form(vec![name.text.clone()]),
            &syntax,
            Value { term, sort },
        )
    }

    fn add_constant(
        &mut self,
        draft: &mut Draft,
        form: Form,
        syntax: &EquationSyntax,
        value: Value,
    ) -> Checked<()> {
        let form = Located {
            value: form,
            span: syntax.lhs.span,
        };
        let constant =
            self.declare_operator(draft, &form, &[], value.sort, &Attributes::default())?;
        let terms = Terms {
            variables: Vec::new(),
            lhs: Tree::Apply(constant, Vec::new()),
            rhs: value.term,
            condition: None,
        };
        self.add_equation(draft, syntax, terms)
    }

    fn add_equation(
        &mut self,
        draft: &mut Draft,
        syntax: &EquationSyntax,
        terms: Terms,
    ) -> Checked<()> {
        // A theory's equations state laws, and need not be fit for rewriting.
        if !draft.module.is_theory {
            self.check_rewrites(syntax, &terms)?;
        }
        let source = Equation::new(
            syntax.labels.clone(),
            self.sources.file(syntax.span.file).name.clone(),
            self.sources.line(syntax.span) as u32,
            syntax.text.clone(),
        );
        let equation = self.symbols.intern_equation(EquationDecl {
            variables: terms.variables,
            lhs: terms.lhs,
            rhs: terms.rhs,
            condition: terms.condition,
            loose: draft.module.is_theory,
            home: draft.home,
            source: Rc::new(source),
            span: syntax.span,
        });
        draft.own_equations.push(equation);
        Ok(())
    }

    /// Checks that an equation makes a rewrite rule. One with a label may be meant for `apply`.
    fn check_rewrites(&mut self, syntax: &EquationSyntax, terms: &Terms) -> Checked<()> {
        let fault = self
            .unfit_left_side(syntax, &terms.lhs)
            .or_else(|| self.unbound_variable(syntax, terms));
        match fault {
            Some(fault) if syntax.labels.is_empty() => return fault.fail(),
            Some(fault) => self.diagnostics.push(Diagnostic {
                is_error: false,
                ..fault.note("so this equation is only used by `apply`")
            }),
            None if syntax.labels.is_empty() => {
                self.diagnostics.extend(self.commutativity(syntax, terms));
            }
            None => {}
        }
        Ok(())
    }

    fn unfit_left_side(&self, syntax: &EquationSyntax, lhs: &Tree) -> Option<Diagnostic> {
        let what = match lhs {
            Tree::Var(_) => "a lone variable, so it would match every term",
            Tree::Literal(_) => "a literal, which cannot be rewritten",
            Tree::Apply(op, _)
                if matches!(
                    self.symbols[*op].builtin,
                    Some(Builtin::True | Builtin::False)
                ) =>
            {
                "a truth value, which cannot be rewritten"
            }
            Tree::Apply(..) | Tree::Retract { .. } | Tree::Sort(_) => return None,
        };
        Some(Diagnostic::error(
            syntax.lhs.span,
            format!("the left side is {what}"),
        ))
    }

    fn unbound_variable(&self, syntax: &EquationSyntax, terms: &Terms) -> Option<Diagnostic> {
        // Those of the left side are numbered first.
        let number_after = |part: &Tree| {
            if let Tree::Var(index) = part {
                index + 1
            } else {
                0
            }
        };
        let variable = terms.lhs.parts().map(number_after).fold(0, usize::max);
        let (name, _) = terms.variables.get(variable)?;
        let (part, phrase) = match &syntax.condition {
            Some(condition) if !terms.rhs.mentions(variable) => ("condition", condition),
            _ => ("right side", &syntax.rhs),
        };
        let at = phrase.words(&self.sources).position(|word| word == name);
        let span = at.map_or(phrase.span, |at| phrase.span_at(at));
        let message = format!("variable `{name}` of the {part} is not in the left side");
        Some(Diagnostic::error(span, message))
    }

    /// The warning for `X op Y = Y op X`.
    fn commutativity(&self, syntax: &EquationSyntax, terms: &Terms) -> Option<Diagnostic> {
        let op = terms.lhs.op()?;
        let swaps = terms.rhs.op() == Some(op)
            && terms.lhs.children() == [Tree::Var(0), Tree::Var(1)]
            && terms.rhs.children() == [Tree::Var(1), Tree::Var(0)];
        if !swaps || terms.condition.is_some() {
            return None;
        }
        let form = &self.symbols[op].form;
        let warning = Diagnostic::warning(
            syntax.span,
            "commutativity as an equation rewrites for ever",
        )
        .help(format!(
            "remove it, and declare `{form}` with the attribute `[comm]`"
        ));
        Some(warning)
    }
}

/// The right side of a `let`, whose sort may be `declared`.
fn parse_value(
    parser: &TermParser<'_>,
    phrase: &Phrase,
    declared: Option<SortKey>,
) -> Checked<Value> {
    let scope = parser.scope;
    let is_related = |sort| {
        declared.is_none_or(|declared| {
            scope
                .signature
                .order
                .connected(sort, scope.sort_id(declared))
        })
    };
    let parsed = parser.term(phrase, is_related)?;
    if !is_related(parsed.sort) || declared.is_none() && parsed.sort == SortId::UNIVERSAL {
        let sort = scope.signature.sort_name(parsed.sort);
        let message = format!("this term has sort {sort}, which the constant cannot have");
        return Diagnostic::error(phrase.span, message).fail();
    }
    Ok(Value {
        term: parsed.tree,
        sort: declared.unwrap_or(scope.sort_key(parsed.sort)),
    })
}
