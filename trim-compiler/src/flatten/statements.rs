//! The statements of a Maude module, over the numbers of its signature.

use trim_code::rule::{Equation, Variable};

use super::maude::{Conclusion, Condition, Statement};
use crate::modules::maude::{Clause, Query, Relation, StatementDecl};
use crate::modules::{Module, Scope, SortKey};

/// All but those that are `nonexec`, in the order in which Maude tries them: the module's own, and
/// then the imported ones, each after those that its module imports.
pub(super) fn executable_statements(module: &Module, scope: &Scope) -> Vec<Statement> {
    let mut executable: Vec<_> = module.statements.iter().filter(|it| !it.nonexec).collect();
    executable.sort_by_key(|it| Some(it.home) != module.home);
    executable
        .into_iter()
        .map(|it| plain_statement(scope, it))
        .collect()
}

/// A statement just as it is written.
pub(crate) fn plain_statement(scope: &Scope, statement: &StatementDecl) -> Statement {
    let (lhs, conclusion) = match condition(scope, &statement.head) {
        Condition::Equal { left, right } => (left, Conclusion::Equals(right)),
        Condition::HasSort { term, sort } => (term, Conclusion::HasSort(sort)),
        Condition::Reaches { subject, pattern } => (subject, Conclusion::Becomes(pattern)),
        Condition::Holds(_) | Condition::Match { .. } => {
            unreachable!("no statement concludes that")
        }
    };
    let conditions = statement.conditions.iter();
    Statement {
        variables: variables(scope, &statement.variables),
        lhs,
        conditions: conditions.map(|it| condition(scope, it)).collect(),
        conclusion,
        owise: statement.owise,
        source: Equation::clone(&statement.source),
    }
}

/// A query, as an equation from its first term to its second.
pub(crate) fn plain_query(scope: &Scope, query: &Query) -> Statement {
    let Condition::Equal { left, right } = condition(scope, &query.head) else {
        unreachable!("the terms of a query are an equality");
    };
    let conditions = query.conditions.iter();
    Statement {
        variables: variables(scope, &query.variables),
        lhs: left,
        conditions: conditions.map(|it| condition(scope, it)).collect(),
        conclusion: Conclusion::Equals(right),
        owise: false,
        source: Equation::default(),
    }
}

fn variables(scope: &Scope, declared: &[(String, SortKey)]) -> Vec<Variable> {
    let variable = |(name, sort): &(String, _)| Variable {
        name: name.clone(),
        sort: Some(scope.sort_id(*sort)),
    };
    declared.iter().map(variable).collect()
}

fn condition(scope: &Scope, clause: &Clause) -> Condition {
    let left = scope.expr(&clause.left);
    let right = || scope.expr(clause.right.as_ref().expect("only `Holds` has one side"));
    match clause.relation {
        Relation::Holds => Condition::Holds(left),
        Relation::Equals => Condition::Equal {
            left,
            right: right(),
        },
        Relation::Matches => Condition::Match {
            pattern: left,
            subject: right(),
        },
        Relation::HasSort => Condition::HasSort {
            term: left,
            sort: scope.sort_id(clause.sort().expect("a membership names a sort")),
        },
        Relation::Becomes => Condition::Reaches {
            subject: left,
            pattern: right(),
        },
    }
}
