//! The matching automata of a module, as tables in the style of the paper's Table I and as Graphviz
//! graphs.

use trim_code::automaton::{Automaton, Priority, State, StateId, Symbol};
use trim_code::rule::Rule;
use trim_core::signature::Signature;

use super::STATES_PER_RULE;
use crate::modules::OrderedSet;
use crate::optimize::rule_bases;

/// One table for each operator that has equations. `ω` is any other term.
pub fn automaton_table(signature: &Signature, rules: &[Rule], priority: Priority) -> String {
    let mut lines = Vec::new();
    for matcher in matchers(signature, rules, priority) {
        lines.push(format!(
            "matching table of {} in {}",
            matcher.name(),
            signature.name()
        ));
        for (rule, number) in matcher.rules.iter().zip(1..) {
            lines.push(format!("  rule {number}: {}", rule.equation.text));
        }
        match matcher.automaton {
            Some(_) => lines.extend(aligned(&matcher.cells())),
            None => lines.push("  too large for a table: the rules are tried one by one".into()),
        }
        lines.push(String::new());
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

/// One graph, with a cluster for each operator that has equations.
pub fn automaton_graphviz(signature: &Signature, rules: &[Rule], priority: Priority) -> String {
    let mut lines = vec![format!("digraph {} {{", quoted(signature.name()))];
    for (cluster, matcher) in matchers(signature, rules, priority).enumerate() {
        lines.push(format!("  subgraph cluster_{cluster} {{"));
        lines.push(format!("    label = {};", quoted(&matcher.name())));
        for (number, row) in matcher.rows().iter().enumerate() {
            let from = format!("s{cluster}_{}", row.state);
            let label = quoted(&format!("{number} at {}", row.position));
            lines.push(format!("    {from} [label = {label}];"));
            for transition in &row.transitions {
                let to = format!("s{cluster}_{}", transition.target);
                let label = quoted(&matcher.spell(transition.symbol));
                lines.push(format!("    {from} -> {to} [label = {label}];"));
                if let Some(reduction) = matcher.reduction(transition.target) {
                    lines.push(format!(
                        "    {to} [shape = box, label = {}];",
                        quoted(&reduction)
                    ));
                }
            }
        }
        lines.push("  }".into());
    }
    lines.push("}\n".into());
    lines.join("\n")
}

/// A Graphviz string that shows `text` as it is.
fn quoted(text: &str) -> String {
    let escaped = text
        .replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(char::is_control, " ");
    format!("\"{escaped}\"")
}

/// Rows of cells as lines, with each column as wide as its widest cell.
fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let mut widths = vec![0; rows[0].len()];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths);
        let padded: Vec<String> = cells
            .map(|(cell, width)| format!("  {cell:width$}"))
            .collect();
        padded.concat().trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// One operator's rules in order of priority, and their automaton unless it is too large.
struct Matcher<'a> {
    signature: &'a Signature,
    rules: Vec<&'a Rule>,
    automaton: Option<Automaton>,
}

fn matchers<'a>(
    signature: &'a Signature,
    rules: &'a [Rule],
    priority: Priority,
) -> impl Iterator<Item = Matcher<'a>> {
    rule_bases(rules).into_values().map(move |base| {
        let order = priority.order(signature, &base);
        let rules: Vec<&Rule> = order.into_iter().map(|index| base[index]).collect();
        let automaton = Automaton::table(signature, &rules, STATES_PER_RULE * rules.len());
        Matcher {
            signature,
            rules,
            automaton,
        }
    })
}

/// A state that reads a symbol. Final states have no row.
struct Row<'a> {
    state: StateId,
    position: String,
    transitions: Vec<Transition<'a>>,
}

struct Transition<'a> {
    /// `None` stands for any other term.
    symbol: Option<&'a Symbol>,
    target: StateId,
}

impl Matcher<'_> {
    fn name(&self) -> String {
        self.signature.op(self.rules[0].op).form.to_string()
    }

    fn states(&self) -> &[State] {
        self.automaton
            .as_ref()
            .map_or(&[], |automaton| &automaton.states)
    }

    fn spell(&self, symbol: Option<&Symbol>) -> String {
        match symbol {
            Some(Symbol::Op(op) | Symbol::Tower(op, _)) => self.signature.op(*op).form.to_string(),
            Some(Symbol::Literal(literal)) => literal.to_string(),
            None => "ω".into(),
        }
    }

    fn rows(&self) -> Vec<Row<'_>> {
        let mut rows = Vec::new();
        for (state, contents) in self.states().iter().enumerate() {
            let State::Read {
                path,
                edges,
                otherwise,
            } = contents
            else {
                continue;
            };
            let places: Vec<String> = path.iter().map(|place| (place + 1).to_string()).collect();
            let position = if path.is_empty() {
                "Λ".into()
            } else {
                places.join(".")
            };
            let mut transitions = Vec::new();
            for (symbol, target) in edges {
                transitions.push(Transition {
                    symbol: Some(symbol),
                    target: *target,
                });
            }
            transitions.extend(otherwise.map(|target| Transition {
                symbol: None,
                target,
            }));
            rows.push(Row {
                state,
                position,
                transitions,
            });
        }
        rows
    }

    /// For a final state, `reduce` and the rules to try, up to the first that is sure to apply.
    fn reduction(&self, state: StateId) -> Option<String> {
        let State::Reduce { rules, .. } = &self.states()[state] else {
            return None;
        };
        let mut numbers = Vec::new();
        for &rule in rules {
            numbers.push((rule + 1).to_string());
            if self.rules[rule].is_certain(self.signature) {
                break;
            }
        }
        Some(format!("reduce {}", numbers.join(",")))
    }

    /// The table, with its header first.
    fn cells(&self) -> Vec<Vec<String>> {
        let rows = self.rows();
        let transitions = rows.iter().flat_map(|row| &row.transitions);
        let symbols = transitions.filter_map(|transition| transition.symbol);
        let columns: OrderedSet<Option<&Symbol>> = symbols.map(Some).chain([None]).collect();
        let mut header = vec!["state".to_owned(), "position".to_owned()];
        header.extend(columns.iter().map(|&symbol| self.spell(symbol)));
        let mut table = vec![header];
        for (number, row) in rows.iter().enumerate() {
            let mut cells = vec![number.to_string(), row.position.clone()];
            cells.extend(
                columns
                    .iter()
                    .map(|&symbol| self.action(&rows, row, symbol)),
            );
            table.push(cells);
        }
        table
    }

    /// What `row`, one of `rows`, does on `symbol`.
    fn action(&self, rows: &[Row<'_>], row: &Row<'_>, symbol: Option<&Symbol>) -> String {
        let Some(transition) = row.transitions.iter().find(|known| known.symbol == symbol) else {
            return "fail".into();
        };
        if let Some(reduction) = self.reduction(transition.target) {
            return reduction;
        }
        let next = rows.partition_point(|row| row.state < transition.target);
        match symbol {
            Some(_) => format!("accept-symbol {next}"),
            None => format!("accept-term {next}"),
        }
    }
}
