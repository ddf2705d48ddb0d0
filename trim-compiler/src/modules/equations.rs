//! Parsing the terms of a module, and checking its equations.

use std::rc::Rc;

use trim_code::rule::{Equation, MAX_RULE_DEPTH};
use trim_core::parser::{Atom, Candidate, Input, ParseError, Readings, StepKind};
use trim_core::signature::{Form, OpId, Role, SortId};

use super::symbols::*;
use super::{Database, Draft, Module, Scope};
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::{Attributes, EquationSyntax, Phrase, SortName};

impl Database {
    /// The parser's input for a phrase.
    pub fn input<'a>(
        &'a self,
        signature: &'a trim_core::signature::Signature,
        variables: &'a [(String, SortId)],
        phrase: &'a Phrase,
    ) -> Input<'a> {
        Input {
            signature,
            text: &self.sources.file(phrase.span.file).text,
            tokens: &phrase.tokens,
            variables,
        }
    }

    /// A parse error as a diagnostic; none if the phrase uses a name that an earlier mistake lost.
    pub fn parse_failure(
        &self,
        module: &Module,
        phrase: &Phrase,
        error: ParseError,
    ) -> Option<Box<Diagnostic>> {
        let text = &self.sources.file(phrase.span.file).text;
        let is_lost = |token: &trim_core::lexer::Token| {
            !matches!(token.text(text), "(" | ")" | ",") && module.has_lost(token.text(text))
        };
        let is_reported = !module.lost.is_empty() && phrase.tokens.iter().any(is_lost)
            || self
                .sources
                .text(phrase.span)
                .contains(char::REPLACEMENT_CHARACTER);
        let ParseError {
            tokens,
            message,
            notes,
            help,
        } = error;
        (!is_reported).then(|| {
            Box::new(Diagnostic {
                notes,
                help,
                ..Diagnostic::error(phrase.span_of(tokens), message)
            })
        })
    }

    /// The best reading of a phrase whose sort is `wanted`, if it has one, and its sort.
    pub(super) fn parse_tree(
        &self,
        scope: &Scope,
        module: &Module,
        variables: &[(String, SortId)],
        phrase: &Phrase,
        wanted: impl Fn(SortId) -> bool,
    ) -> Checked<(Tree, SortId)> {
        let input = self.input(&scope.signature, variables, phrase);
        let readings = input
            .parse(wanted)
            .map_err(|error| self.parse_failure(module, phrase, error))?;
        let best = readings
            .best()
            .map_err(|error| self.parse_failure(module, phrase, error))?;
        Ok((
            self.tree(scope, module, phrase, &readings, best)?,
            best.sort,
        ))
    }

    fn tree(
        &self,
        scope: &Scope,
        module: &Module,
        phrase: &Phrase,
        readings: &Readings<'_>,
        candidate: Candidate,
    ) -> Checked<Tree> {
        let (mut stack, mut too_deep): (Vec<(Tree, usize)>, _) = (Vec::new(), None);
        let listed = readings.steps(candidate, |step| {
            let (tree, depth) = match step.kind {
                _ if too_deep.is_some() => return,
                StepKind::Atom(Atom::Variable(index)) => (Tree::Var(index as usize), 1),
                StepKind::Atom(Atom::Literal(literal)) => (Tree::Literal(literal), 1),
                StepKind::Apply { op, rank, args } => nest(
                    scope.ranks[op.index()][rank],
                    scope.signature.op(op).assoc,
                    stack.split_off(stack.len() - args),
                ),
                StepKind::Retract(from) => {
                    let Some((inner, depth)) = stack.pop() else {
                        return;
                    };
                    (
                        Tree::Retract(
                            scope.sort_key(from),
                            scope.sort_key(step.sort),
                            Box::new(inner),
                        ),
                        depth + 1,
                    )
                }
            };
            too_deep = (depth > MAX_RULE_DEPTH).then_some(step.token);
            stack.push((tree, depth));
        });
        listed.map_err(|error| self.parse_failure(module, phrase, error))?;
        match too_deep {
            Some(token) => Diagnostic::error(
                phrase.span_of(token..token + 1),
                format!("a term in a module may be at most {MAX_RULE_DEPTH} deep"),
            )
            .fail(),
            None => stack.pop().map(|(tree, _)| tree).ok_or(None),
        }
    }

    /// The two sides are chosen together: in one kind, and with a right side that needs no retract if there is one.
    fn parse_sides(
        &self,
        scope: &Scope,
        module: &Module,
        variables: &[(String, SortId)],
        syntax: &EquationSyntax,
    ) -> Checked<(Tree, Tree)> {
        let (signature, EquationSyntax { lhs, rhs, .. }) = (&scope.signature, syntax);
        let (left_input, right_input) = (
            self.input(signature, variables, lhs),
            self.input(signature, variables, rhs),
        );
        let left = left_input
            .parse(|_| true)
            .map_err(|error| self.parse_failure(module, lhs, error))?;
        let is_related = |sort| {
            left.candidates
                .iter()
                .any(|candidate| signature.order.connected(candidate.sort, sort))
        };
        let right = right_input.parse(is_related).map_err(|error| {
            self.stray_condition(syntax)
                .or_else(|| self.parse_failure(module, rhs, error))
        })?;
        let pairs = left
            .candidates
            .iter()
            .flat_map(|l| right.candidates.iter().map(move |r| (*l, *r)));
        let mut pairs: Vec<_> = pairs
            .filter(|(l, r)| signature.order.connected(l.sort, r.sort))
            .map(|(l, r)| (l.cost + right.cost_in(r, l.sort), l, r))
            .collect();
        pairs.sort_by_key(|pair| pair.0);
        match pairs[..] {
            [] if module.has_lost("*") => Err(None),
            [] => {
                let [left, right] =
                    [&left, &right].map(|side| signature.sort_name(side.candidates[0].sort));
                Diagnostic::error(
                    rhs.span,
                    format!("the right side has sort {right}, which is unrelated to the left side's sort {left}"),
                )
                .fail()
            }
            [(a, l1, r1), (b, l2, r2), ..] if a == b => Err(match l1 == l2 {
                true => self.parse_failure(module, rhs, right.ambiguity(r1, r2)),
                false => self.parse_failure(module, lhs, left.ambiguity(l1, l2)),
            }),
            [(_, l, r), ..] => Ok((
                self.tree(scope, module, lhs, &left, l)?,
                self.tree(scope, module, rhs, &right, r)?,
            )),
        }
    }

    fn stray_condition(&self, syntax: &EquationSyntax) -> Option<Box<Diagnostic>> {
        let text = &self.sources.file(syntax.span.file).text;
        let count = |word: &str| {
            syntax
                .rhs
                .tokens
                .iter()
                .filter(|token| token.text(text) == word)
                .count()
        };
        let at = syntax
            .rhs
            .tokens
            .iter()
            .rposition(|token| token.text(text) == "if")?;
        let error = Diagnostic::error(
            syntax.rhs.span_of(at..at + 1),
            "an equation with a condition needs `cq`, not `eq`",
        );
        (syntax.condition.is_none() && at > 0 && count("if") > count("then"))
            .then(|| Box::new(error))
    }

    /// Parses the terms of an equation. A mistake is explained with all the operators at hand.
    fn in_scope<T>(
        &self,
        draft: &mut Draft,
        syntax: &EquationSyntax,
        parse: impl Fn(&Scope, &Module) -> T,
        is_ok: impl FnOnce(&T) -> bool,
    ) -> T {
        let phrases = [&syntax.lhs, &syntax.rhs]
            .into_iter()
            .chain(&syntax.condition);
        let words = phrases.flat_map(|phrase| {
            phrase
                .tokens
                .iter()
                .map(|token| token.text(&self.sources.file(phrase.span.file).text))
        });
        let narrow = draft
            .narrow_scope(&self.symbols, words)
            .map(|scope| parse(&scope, &draft.module));
        narrow
            .filter(is_ok)
            .unwrap_or_else(|| parse(&draft.scope(&self.symbols), &draft.module))
    }

    pub(super) fn declare_equation(
        &mut self,
        draft: &mut Draft,
        syntax: &EquationSyntax,
    ) -> Checked<()> {
        let (sides, condition) = self.in_scope(
            draft,
            syntax,
            |scope, module| {
                let variables: Vec<_> = module
                    .variables
                    .iter()
                    .map(|(name, sort)| (name.clone(), scope.sort_id(*sort)))
                    .collect();
                let condition = syntax
                    .condition
                    .as_ref()
                    .map(|phrase| self.parse_condition(scope, module, &variables, phrase));
                (
                    self.parse_sides(scope, module, &variables, syntax),
                    condition.transpose(),
                )
            },
            |(sides, condition)| sides.is_ok() && condition.is_ok(),
        );
        let condition = self.report(condition);
        let (lhs, rhs) = sides?;
        self.add_equation(draft, syntax, lhs, rhs, condition.ok_or(None)?)
    }

    fn parse_condition(
        &self,
        scope: &Scope,
        module: &Module,
        variables: &[(String, SortId)],
        phrase: &Phrase,
    ) -> Checked<Tree> {
        let Some(bool) = scope.signature.role(Role::Bool) else {
            return Diagnostic::error(phrase.span, "a condition needs the built-in sort Bool")
                .help("import it: `protecting BOOL .`")
                .fail();
        };
        let (condition, sort) = self.parse_tree(scope, module, variables, phrase, |sort| {
            scope.signature.order.connected(sort, bool)
        })?;
        if !scope.signature.order.connected(sort, bool) {
            return Diagnostic::error(
                phrase.span,
                format!(
                    "the condition has sort {}, not Bool",
                    scope.signature.sort_name(sort)
                ),
            )
            .fail();
        }
        Ok(condition)
    }

    pub(super) fn declare_constant(
        &mut self,
        draft: &mut Draft,
        form: &Form,
        sort: Option<&SortName>,
        syntax: &EquationSyntax,
    ) -> Checked<()> {
        let declared = sort
            .map(|sort| self.sort(&draft.module, sort))
            .transpose()?;
        let parse = |scope: &Scope, module: &Module| {
            let fits = |sort| {
                declared.is_none_or(|declared| {
                    scope
                        .signature
                        .order
                        .connected(sort, scope.sort_id(declared))
                })
            };
            let (value, found) = self.parse_tree(scope, module, &[], &syntax.rhs, fits)?;
            if !fits(found) || found == SortId::UNIVERSAL && declared.is_none() {
                let name = scope.signature.sort_name(found);
                let message = format!("this term has sort {name}, which the constant cannot have");
                return Diagnostic::error(syntax.rhs.span, message).fail();
            }
            Ok((value, declared.unwrap_or(scope.sort_key(found))))
        };
        let (value, sort) = self.in_scope(draft, syntax, parse, Result::is_ok)?;
        let constant = self.declare_operator(
            draft,
            form,
            syntax.lhs.span,
            &[],
            sort,
            &Attributes::default(),
        )?;
        self.add_equation(
            draft,
            syntax,
            Tree::Apply(constant, Vec::new()),
            value,
            None,
        )
    }

    fn add_equation(
        &mut self,
        draft: &mut Draft,
        syntax: &EquationSyntax,
        lhs: Tree,
        rhs: Tree,
        condition: Option<Tree>,
    ) -> Checked<()> {
        let mut used = OrderedSet::default();
        let mut renumber =
            |tree: &Tree| tree.substitute(&mut |variable| Tree::Var(used.insert_full(variable).0));
        let (lhs, rhs, condition) = (
            renumber(&lhs),
            renumber(&rhs),
            condition.as_ref().map(&mut renumber),
        );
        let (file, line) = (
            self.sources.file(syntax.span.file).name.clone(),
            self.sources.position(syntax.span).0,
        );
        let equation = EquationDecl {
            variables: used
                .iter()
                .map(|&variable| draft.module.variables[variable].clone())
                .collect(),
            lhs,
            rhs,
            condition,
            loose: draft.module.is_theory,
            home: draft.home,
            source: Rc::new(Equation::new(
                syntax.labels.clone(),
                file,
                line as u32,
                syntax.text.clone(),
            )),
            span: syntax.span,
        };
        if !equation.loose
            && let Some(fault) = self.fault(&equation, syntax)
        {
            // A labelled equation may be meant for `apply`.
            if syntax.labels.is_empty() {
                return fault.fail();
            }
            self.diagnostics.push(Diagnostic {
                is_error: false,
                ..fault.note("so this equation is only used by `apply`")
            });
        }
        if let (Tree::Apply(f, left), Tree::Apply(g, right)) = (&equation.lhs, &equation.rhs)
            && (f, left.len()) == (g, 2)
            && matches!(left[..], [Tree::Var(x), Tree::Var(y)] if x != y)
            && left.iter().eq(right.iter().rev())
            && !equation.loose
            && syntax.labels.is_empty()
            && syntax.condition.is_none()
        {
            let warning = Diagnostic::warning(
                syntax.span,
                "commutativity as an equation rewrites for ever",
            );
            self.diagnostics.push(warning.help(format!(
                "remove it, and declare `{}` with the attribute `[comm]`",
                self.symbols[*f].form
            )));
        }
        draft.own_equations.push(Rc::new(equation));
        Ok(())
    }

    /// Why an equation cannot be a rewrite rule.
    fn fault(&self, equation: &EquationDecl, syntax: &EquationSyntax) -> Option<Diagnostic> {
        let what = match &equation.lhs {
            Tree::Var(_) => "a lone variable, so it would match every term",
            Tree::Literal(_) => "a literal, which cannot be rewritten",
            Tree::Retract(..) => "a retract, which cannot be rewritten",
            Tree::Apply(op, args)
                if args.is_empty()
                    && matches!(
                        self.symbols[*op].builtin.map(|builtin| builtin.word()),
                        Some("true" | "false")
                    ) =>
            {
                "a truth value, which cannot be rewritten"
            }
            Tree::Apply(..) => {
                let variable = equation.unbound_variable()?;
                let (part, phrase) = if equation.rhs.mentions(variable) {
                    ("right side", &syntax.rhs)
                } else {
                    ("condition", syntax.condition.as_ref()?)
                };
                let (name, text) = (
                    &equation.variables[variable].0,
                    &self.sources.file(phrase.span.file).text,
                );
                let at = phrase
                    .tokens
                    .iter()
                    .position(|token| token.text(text) == name)?;
                return Some(Diagnostic::error(
                    phrase.span_of(at..at + 1),
                    format!("variable `{name}` of the {part} is not in the left side"),
                ));
            }
        };
        Some(Diagnostic::error(
            syntax.lhs.span,
            format!("the left side is {what}"),
        ))
    }
}

/// An application with its depth. The many arguments of an associative operator are grouped in a balanced way.
fn nest(op: OpKey, assoc: bool, mut args: Vec<(Tree, usize)>) -> (Tree, usize) {
    if assoc && args.len() == 1 {
        return args.remove(0);
    } else if assoc && args.len() > 2 {
        let right = args.split_off(args.len() / 2);
        args = vec![nest(op, assoc, args), nest(op, assoc, right)];
    }
    let depth = 1 + args.iter().map(|(_, depth)| *depth).max().unwrap_or(0);
    (
        Tree::Apply(op, args.into_iter().map(|(tree, _)| tree).collect()),
        depth,
    )
}

impl Scope {
    /// A term of this signature as a term of the module; `None` if it has variables or is too deep.
    pub fn tree_of(&self, node: &trim_core::term::Node, depth: usize) -> Option<Tree> {
        use trim_core::literal::Literal;
        use trim_core::term::Node;
        let Some((op, args)) = node.unfold(&self.signature) else {
            let Node::Literal(literal) = node else {
                return None;
            };
            return (!matches!(literal, Literal::Variable(_)))
                .then(|| Tree::Literal(literal.clone()));
        };
        let below = |arg| self.tree_of(arg, depth + 1);
        (depth < MAX_RULE_DEPTH).then_some(())?;
        if let (OpId::RETRACT, [inner, Node::Literal(Literal::Int(sorts))]) = (op, &args[..]) {
            let (from, to) = trim_core::signature::split_retract_sorts(*sorts);
            return Some(Tree::Retract(
                self.sort_key(from),
                self.sort_key(to),
                Box::new(below(inner)?),
            ));
        }
        let args = args
            .iter()
            .map(|arg| Some((below(arg)?, 0)))
            .collect::<Option<_>>()?;
        Some(nest(self.ranks[op.index()][0], self.signature.op(op).assoc, args).0)
    }
}

impl Database {
    /// Declares a constant that stands for `value`, for `call-that`.
    pub fn name_term(
        &mut self,
        draft: &mut Draft,
        name: &crate::syntax::Word,
        sort: SortKey,
        value: Tree,
        text: &str,
    ) -> Checked<()> {
        let phrase = Phrase {
            tokens: vec![name.span.range],
            span: name.span,
        };
        let text = format!("let {} = {text} .", name.text);
        let syntax = EquationSyntax {
            labels: Vec::new(),
            lhs: phrase.clone(),
            rhs: phrase,
            condition: None,
            span: name.span,
            text,
        };
        let constant = self.declare_operator(
            draft,
            &Form(vec![name.text.clone()]),
            name.span,
            &[],
            sort,
            &Attributes::default(),
        )?;
        draft.scope = None;
        self.add_equation(
            draft,
            &syntax,
            Tree::Apply(constant, Vec::new()),
            value,
            None,
        )
    }
}
