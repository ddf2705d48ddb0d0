//! A module with all that it imports, as lines of Maude, after any instantiation and renaming.

use trim_core::literal::Literal;
use trim_core::signature::{Operator, Rank, Sides, Signature, SortId};
use trim_core::term::{Node, PrintStyle, to_text};

use crate::modules::maude::{Clause, Relation, StatementDecl};
use crate::modules::{Module, Scope, Symbols, Tree};

pub(super) struct FlatWriter<'a> {
    module: &'a Module,
    scope: Scope,
}

impl<'a> FlatWriter<'a> {
    pub(super) fn new(symbols: &Symbols, module: &'a Module) -> Self {
        Self {
            module,
            scope: Scope::new(symbols, module),
        }
    }

    fn signature(&self) -> &Signature {
        &self.scope.signature
    }

    fn name(&self, sort: SortId) -> &str {
        self.signature().sort_name(sort)
    }

    pub(super) fn whole(&self) -> Vec<String> {
        let (keyword, end) = match (self.module.is_system, self.module.is_theory) {
            (false, false) => ("fmod", "endfm"),
            (false, true) => ("fth", "endfth"),
            (true, false) => ("mod", "endm"),
            (true, true) => ("th", "endth"),
        };
        let body = [
            self.sorts(),
            self.operators(),
            self.variables(),
            self.statements(Relation::HasSort),
            self.statements(Relation::Equals),
            self.statements(Relation::Becomes),
        ];
        let mut lines = vec![format!("{keyword} {} is", self.module.name)];
        lines.extend(body.iter().flatten().map(|line| format!("  {line}")));
        lines.push(end.into());
        lines
    }

    fn proper_sorts(&self) -> impl Iterator<Item = SortId> {
        let sorts = self.signature().order.sorts();
        sorts.filter(|&sort| !self.signature().is_kind(sort))
    }

    /// The sorts, and then the subsorts.
    pub(super) fn sorts(&self) -> Vec<String> {
        let line = |sort| format!("sort {} .", self.name(sort));
        let mut lines: Vec<String> = self.proper_sorts().map(line).collect();
        for &(lower, upper) in &self.signature().declared.subsorts {
            if !self.signature().is_kind(upper) {
                let (lower, upper) = (self.name(lower), self.name(upper));
                lines.push(format!("subsort {lower} < {upper} ."));
            }
        }
        lines
    }

    pub(super) fn kinds(&self) -> Vec<String> {
        let signature = self.signature();
        let line = |kind| {
            let members = self.proper_sorts().filter(|&it| signature.leq(it, kind));
            let names: Vec<&str> = members.map(|sort| self.name(sort)).collect();
            format!("{}: {}", self.name(kind), names.join(" "))
        };
        let sorts = signature.order.sorts();
        let kinds = sorts.filter(|&sort| signature.is_kind(sort));
        kinds.map(line).collect()
    }

    pub(super) fn operators(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (op, operator) in self.signature().operators() {
            if self.scope.ranks[op.index()].is_empty() {
                continue;
            }
            for rank in &operator.ranks {
                let mut sorts: Vec<&str> = rank.args.iter().map(|&arg| self.name(arg)).collect();
                sorts.extend(["->", self.name(rank.result)]);
                let (name, sorts) = (operator.form.maude_name(), sorts.join(" "));
                let attributes = bracketed(&self.attributes(operator, rank));
                lines.push(format!("op {name} : {sorts}{attributes} ."));
            }
        }
        lines
    }

    fn attributes(&self, operator: &Operator, rank: &Rank) -> Vec<String> {
        let flags = [
            ("ctor", rank.ctor),
            ("assoc", operator.assoc),
            ("comm", operator.comm),
            ("idem", operator.idem),
            ("iter", operator.iter),
            ("memo", operator.memo),
            ("config", operator.config),
            ("object", operator.object),
            ("msg", operator.message),
            ("impure", operator.impure),
        ];
        let set = flags.iter().filter(|(_, is_set)| *is_set);
        let mut attributes: Vec<String> = set.map(|&(word, _)| word.into()).collect();
        if let Some(identity) = &operator.identity {
            let side = match identity.sides {
                Sides::Both => "",
                Sides::Left => "left ",
                Sides::Right => "right ",
            };
            let term = Node::from_ground(self.signature(), &identity.term);
            attributes.push(format!("{side}id: {}", self.text(&term)));
        }
        if operator.form.is_open() {
            attributes.push(format!("prec {}", rank.precedence));
        }
        let places = operator.frozen.iter().map(|place| place + 1);
        attributes.extend(listed("gather", rank.gather.iter().map(|it| it.word())));
        attributes.extend(listed("strat", operator.strategy.iter().flatten()));
        attributes.extend(listed("frozen", places));
        attributes.extend(listed("format", operator.format.iter()));
        attributes
    }

    pub(super) fn variables(&self) -> Vec<String> {
        let variables = self.signature().declared.variables.iter();
        variables
            .map(|(name, sort)| format!("var {name} : {} .", self.name(*sort)))
            .collect()
    }

    pub(super) fn statements(&self, relation: Relation) -> Vec<String> {
        let statements = self.module.statements.iter();
        let wanted = statements.filter(|statement| statement.head.relation == relation);
        wanted.map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &StatementDecl) -> String {
        let keyword = match statement.head.relation {
            Relation::HasSort => "mb",
            Relation::Becomes => "rl",
            Relation::Equals | Relation::Holds | Relation::Matches => "eq",
        };
        let mut line = format!("{keyword} {}", self.clause(statement, &statement.head));
        if !statement.conditions.is_empty() {
            let conditions = statement.conditions.iter();
            let parts: Vec<String> = conditions.map(|it| self.clause(statement, it)).collect();
            line = format!("c{line} if {}", parts.join(" /\\ "));
        }
        let labels = statement.source.labels.iter();
        let mut attributes: Vec<String> = labels.map(|label| format!("label {label}")).collect();
        attributes.extend(statement.owise.then(|| "owise".into()));
        attributes.extend(statement.nonexec.then(|| "nonexec".into()));
        format!("{line}{} .", bracketed(&attributes))
    }

    fn clause(&self, statement: &StatementDecl, clause: &Clause) -> String {
        let sides: Vec<String> = clause.sides().map(|it| self.side(statement, it)).collect();
        sides.join(&format!(" {} ", clause.relation.separator()))
    }

    fn side(&self, statement: &StatementDecl, side: &Tree) -> String {
        if let Tree::Sort(sort) = side {
            return self.name(self.scope.sort_id(*sort)).into();
        }
        let variable = |index: usize| {
            let (name, sort) = &statement.variables[index];
            let variable = Literal::variable(name, self.scope.sort_id(*sort));
            trim_core::signature::Expr::Literal(variable)
        };
        let ground = self.scope.expr(side).substitute(&variable);
        self.text(&Node::from_ground(self.signature(), &ground))
    }

    fn text(&self, term: &Node) -> String {
        let style = PrintStyle {
            ignore_format: true,
            ..PrintStyle::default()
        };
        to_text(self.signature(), term, style)
    }

    pub(super) fn summary(&self) -> Vec<String> {
        let count = |relation| {
            let statements = self.module.statements.iter();
            statements.filter(|it| it.head.relation == relation).count()
        };
        vec![
            format!("kinds: {}", self.kinds().len()),
            format!("sorts: {}", self.proper_sorts().count()),
            format!("operator declarations: {}", self.module.operators.len()),
            format!("membership axioms: {}", count(Relation::HasSort)),
            format!("equations: {}", count(Relation::Equals)),
            format!("rules: {}", count(Relation::Becomes)),
        ]
    }
}

/// An attribute such as `strat (1 0)`; none without items.
fn listed(keyword: &str, items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let items: Vec<String> = items.map(|item| item.to_string()).collect();
    (!items.is_empty()).then(|| format!("{keyword} ({})", items.join(" ")))
}

fn bracketed(attributes: &[String]) -> String {
    crate::session::show::bracketed(" ", attributes, " ")
}
