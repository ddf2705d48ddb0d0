//! What `match` and `search` ask: two terms of one kind, and perhaps `such that` a condition.

use super::sorts::SortTable;
use super::splitting::{SortNames, split_query};
use super::statement::Clause;
use super::statements::number_variables;
use super::terms::TermParser;
use crate::diagnostic::Checked;
use crate::modules::symbols::SortKey;
use crate::modules::{Database, Module, Scope};
use crate::syntax::maude::{StatementKind, StatementSyntax};
use crate::syntax::{Phrase, Word};

pub(crate) struct Query {
    /// The name and the sort of each variable. Any may occur anywhere.
    pub variables: Vec<(String, SortKey)>,
    /// The two terms, as an equality.
    pub head: Clause,
    pub conditions: Vec<Clause>,
    /// The position of the token between the terms.
    pub separator: usize,
}

impl Database {
    /// Reads the `phrase` of the command `keyword`, whose terms one of `separators` parts.
    pub(crate) fn query(
        &self,
        module: &Module,
        scope: &Scope,
        keyword: &Word,
        phrase: &Phrase,
        separators: &[&str],
    ) -> Checked<Query> {
        let variables = scope.signature.declared.variables.clone();
        let mut parser = TermParser::new(&self.sources, module, scope, variables);
        let sorts = SortNames {
            symbols: &self.symbols,
            module,
            table: &SortTable::new(&self.symbols, module),
        };
        let syntax = StatementSyntax {
            kind: StatementKind::Equation,
            keyword: keyword.clone(),
            is_conditional: false,
            body: phrase.clone(),
        };
        let split = split_query(&mut parser, sorts, &syntax, separators)?;
        let mut query = Query {
            variables: Vec::new(),
            separator: split.head.left.end,
            head: split.head.clause,
            conditions: split.conditions.into_iter().map(|it| it.clause).collect(),
        };
        let clauses = std::iter::once(&mut query.head).chain(&mut query.conditions);
        query.variables = number_variables(&parser, clauses.flat_map(Clause::sides_mut));
        Ok(query)
    }
}
