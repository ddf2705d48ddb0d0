//! Declaring equations, memberships and rules, and checking that they bind their variables.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use trim_code::rule::Equation;
use trim_core::signature::{MAX_OPERATORS, Sides};

use super::sorts::SortTable;
use super::splitting::{Placed, SortNames, Split, split};
use super::statement::{Relation, StatementDecl};
use super::terms::TermParser;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::shared_set::SharedSet;
use crate::modules::symbols::{SortKey, Symbols};
use crate::modules::tree::Tree;
use crate::modules::{Database, Module, OrderedSet, Scope};
use crate::syntax::maude::{Declaration, ModuleSyntax, StatementSyntax};

/// The most places in a left side at which a law may shorten it. Each doubles its equations.
const MAX_OPTIONAL_PLACES: usize = 10;

/// This leaves room for the rarer operators that flattening adds.
const MAX_WITH_RULES: usize = MAX_OPERATORS - 384;

/// A variable that is used before it is bound, and the tokens of the term that uses it.
struct Unbound {
    variable: usize,
    tokens: Range<usize>,
}

impl Database {
    pub(super) fn add_statements(
        &mut self,
        module: &mut Module,
        table: &SortTable,
        syntax: &ModuleSyntax,
    ) {
        let declarations = syntax.declarations.iter();
        let mut statements = declarations
            .filter_map(|declaration| match &declaration.value {
                Declaration::Statement(statement) => Some(statement),
                _ => None,
            })
            .peekable();
        if statements.peek().is_none() {
            return;
        }
        let scope = Scope::new(&self.symbols, module);
        let variables = scope.signature.declared.variables.clone();
        let mut parser = TermParser::new(&self.sources, module, &scope, variables);
        let sorts = SortNames {
            symbols: &self.symbols,
            module,
            table,
        };
        let checked: Vec<_> = statements
            .map(|statement| {
                self.statement(&mut parser, sorts, statement, syntax.is_object_oriented)
            })
            .collect();
        for statement in checked {
            let added = statement.map(|statement| {
                module
                    .statements
                    .insert(self.symbols.intern_statement(statement));
            });
            self.or_lose(module, added, []);
        }
    }

    /// Drops the statements of a module that has too many for its tables.
    pub(super) fn limit_statements(&mut self, module: &mut Module) {
        let room = check_hidden_operators(module).and(module.check_room(0, module.span));
        if self.report(room).is_none() {
            module.is_broken = true;
            module.statements = SharedSet::default();
        }
    }

    fn statement(
        &self,
        parser: &mut TermParser<'_>,
        sorts: SortNames<'_>,
        syntax: &StatementSyntax,
        is_object_oriented: bool,
    ) -> Checked<StatementDecl> {
        parser.variables.clear();
        let split = split(parser, sorts, syntax)?;
        let mut nonexec = split.frame.attributes.nonexec;
        if let Some(unbound) = unbound_variable(&split).filter(|_| !nonexec) {
            // A theory states laws, which need not be fit for rewriting.
            if !sorts.module.is_theory {
                return unbound_error(parser, syntax, &unbound).fail();
            }
            nonexec = true;
        }
        let Split {
            frame,
            head,
            conditions,
        } = split;
        let span = syntax.keyword.span.through(syntax.body.span);
        if optional_places(&self.symbols, &head.clause.left) > MAX_OPTIONAL_PLACES {
            let message = format!(
                "a left side may have at most {MAX_OPTIONAL_PLACES} places where `left id:`, \
                 `right id:` or `idem` could shorten it"
            );
            return Diagnostic::error(span, message).fail();
        }
        let unlabelled = syntax
            .body
            .part(frame.inside.start..syntax.body.tokens.len());
        let source = Equation::new(
            frame.attributes.label.into_iter().collect(),
            self.sources.file(span.file).name.clone(),
            self.sources.line(span) as u32,
            format!(
                "{} {} .",
                syntax.keyword.text,
                unlabelled.one_line(parser.text(&unlabelled))
            ),
        );
        let mut statement = StatementDecl {
            variables: Vec::new(),
            head: head.clause,
            conditions: conditions.into_iter().map(|placed| placed.clause).collect(),
            owise: frame.attributes.owise,
            nonexec,
            loose: sorts.module.is_theory,
            home: sorts.module.own_home(),
            source: Rc::new(source),
            span,
        };
        statement.variables = number_variables(parser, statement.terms_mut());
        if let Some(objects) = &parser.objects
            && is_object_oriented
            && !frame.attributes.is_literal
        {
            objects.complete(&mut statement);
        }
        Ok(statement)
    }
}

/// Flattening adds an operator for each rule, membership and condition that rewrites.
fn check_hidden_operators(module: &Module) -> Checked<()> {
    let mut needed = module.operators.len();
    for statement in module.statements.iter() {
        needed += usize::from(statement.head.relation != Relation::Equals);
        let conditions = statement.conditions.iter();
        needed += conditions
            .filter(|it| it.relation == Relation::Becomes)
            .count();
    }
    if needed == module.operators.len() || needed <= MAX_WITH_RULES {
        return Ok(());
    }
    let message = format!(
        "a module may have at most {MAX_WITH_RULES} operators, rules and memberships together"
    );
    Diagnostic::error(module.span, message).fail()
}

/// How many variables of a pattern could be a one-sided identity, or their neighbour under `idem`.
fn optional_places(symbols: &Symbols, pattern: &Tree) -> usize {
    let mut places = 0;
    for part in pattern.parts() {
        let Tree::Apply(op, args) = part else {
            continue;
        };
        let operator = &symbols[*op];
        let is_variable = |arg: &Tree| matches!(arg, Tree::Var(_));
        let beside_identity = match operator.identity.as_ref().map(|identity| identity.sides) {
            Some(Sides::Left) => &args[..args.len() - 1],
            Some(Sides::Right) => &args[1..],
            Some(Sides::Both) | None => &[],
        };
        places += beside_identity
            .iter()
            .filter(|arg| is_variable(arg))
            .count();
        places += usize::from(operator.idem && !operator.assoc && args.iter().any(is_variable));
    }
    places
}

/// Numbers the variables of `terms` afresh, since failed attempts to split have numbered others too.
pub(super) fn number_variables<'t>(
    parser: &TermParser<'_>,
    terms: impl Iterator<Item = &'t mut Tree>,
) -> Vec<(String, SortKey)> {
    let mut used = OrderedSet::default();
    for term in terms {
        *term = term.substitute(&mut |variable| Tree::Var(used.insert_full(variable).0));
    }
    let mut variables = Vec::new();
    for index in used {
        let (name, sort) = parser.variables[index].clone();
        variables.push((name, parser.scope.sort_key(sort)));
    }
    variables
}

fn variables(term: &Tree) -> impl Iterator<Item = usize> {
    term.parts().filter_map(|part| match part {
        Tree::Var(variable) => Some(*variable),
        _ => None,
    })
}

fn unbound_variable(split: &Split) -> Option<Unbound> {
    let mut bound: FxHashSet<usize> = variables(&split.head.clause.left).collect();
    let check = |bound: &FxHashSet<usize>, term: Option<&Tree>, tokens: &Range<usize>| {
        let variable = variables(term?).find(|variable| !bound.contains(variable))?;
        let tokens = tokens.clone();
        Some(Unbound { variable, tokens })
    };
    for Placed {
        clause,
        left,
        right,
    } in &split.conditions
    {
        let in_left = check(&bound, Some(&clause.left), left);
        let in_right = check(&bound, clause.right.as_ref(), right);
        let unbound = match clause.relation {
            Relation::Matches => in_right,
            Relation::Becomes => in_left,
            _ => in_left.or(in_right),
        };
        if unbound.is_some() {
            return unbound;
        }
        bound.extend(clause.sides().flat_map(variables));
    }
    check(&bound, split.head.clause.right.as_ref(), &split.head.right)
}

fn unbound_error(
    parser: &TermParser<'_>,
    syntax: &StatementSyntax,
    unbound: &Unbound,
) -> Diagnostic {
    let (name, sort) = &parser.variables[unbound.variable];
    let (body, text) = (&syntax.body, parser.text(&syntax.body));
    let is_use = |&at: &usize| {
        let rest = body.tokens[at].text(text).strip_prefix(name.as_str());
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    };
    let tokens = unbound.tokens.clone().find(is_use);
    let span = body.span_of(tokens.map_or(unbound.tokens.clone(), |at| at..at + 1));
    let error = Diagnostic::error(
        span,
        format!("variable `{name}` is used before it is bound"),
    );
    let mut variables = parser.variables.iter();
    match variables.find(|(other, other_sort)| other == name && other_sort != sort) {
        Some((_, other)) => {
            let [sort, other] = [sort, other].map(|&sort| parser.signature().sort_name(sort));
            error.note(format!(
                "`{name}:{sort}` and `{name}:{other}` are different variables"
            ))
        }
        None => {
            error.help("bind it in the left side or with `:=`, or mark the statement `[nonexec]`")
        }
    }
}
