//! The matching automata of a module, as tables in the style of the paper's Table I and as Graphviz graphs.

use std::fmt::Write;

use trim_code::automaton::{Automaton, Options, Priority, State, StateId, Symbol};
use trim_code::rule::Rule;
use trim_core::signature::Signature;

use super::{STATES_PER_RULE, rule_bases};

/// One operator's rules in order of priority, and their automaton unless it is too large.
struct Base<'a> {
    signature: &'a Signature,
    rules: Vec<&'a Rule>,
    automaton: Option<Automaton>,
}

fn bases<'a>(
    signature: &'a Signature,
    rules: &'a [Rule],
    priority: Priority,
) -> impl Iterator<Item = Base<'a>> {
    rule_bases(rules).into_values().map(move |base| {
        let rules: Vec<&Rule> = priority
            .order(signature, &base)
            .into_iter()
            .map(|index| base[index])
            .collect();
        let automaton = Automaton::build(
            signature,
            &rules,
            Options {
                shortcuts: None,
                max_states: STATES_PER_RULE * rules.len(),
            },
        );
        Base {
            signature,
            rules,
            automaton,
        }
    })
}

/// What is read, with `None` for any other term, and the next state.
type Transition<'a> = (Option<&'a Symbol>, StateId);

impl Base<'_> {
    fn name(&self) -> String {
        self.signature.op(self.rules[0].op).form.to_string()
    }

    fn symbol(&self, symbol: Option<&Symbol>) -> String {
        match symbol {
            Some(Symbol::Op(op) | Symbol::Tower(op, _)) => self.signature.op(*op).form.to_string(),
            Some(Symbol::Literal(literal)) => literal.to_string(),
            None => "ω".into(),
        }
    }

    /// The reading states in order, each with its position and transitions. Final states have no row.
    fn rows(&self) -> Vec<(StateId, String, Vec<Transition<'_>>)> {
        let states = self
            .automaton
            .iter()
            .flat_map(|automaton| automaton.states.iter().enumerate());
        let row = |(id, state)| {
            let &State::Read {
                ref path,
                ref edges,
                otherwise,
            } = state
            else {
                return None;
            };
            let position: Vec<String> = path.iter().map(|place| (place + 1).to_string()).collect();
            let edges = edges
                .iter()
                .map(|(symbol, target)| (Some(symbol), *target))
                .chain(otherwise.map(|target| (None, target)));
            Some((
                id,
                if path.is_empty() {
                    "Λ".into()
                } else {
                    position.join(".")
                },
                edges.collect(),
            ))
        };
        states.filter_map(row).collect()
    }

    /// `reduce` and the rules to try, up to the first that is sure to apply; nothing for a reading state.
    fn reduction(&self, state: StateId) -> Option<String> {
        let State::Reduce { rules, .. } = &self.automaton.as_ref()?.states[state] else {
            return None;
        };
        let tried = rules
            .iter()
            .position(|&rule| self.rules[rule].is_certain(self.signature))
            .map_or(rules.len(), |last| last + 1);
        Some(format!(
            "reduce {}",
            rules[..tried]
                .iter()
                .map(|rule| (rule + 1).to_string())
                .collect::<Vec<_>>()
                .join(",")
        ))
    }
}

/// One table for each operator that has equations. `ω` is any other term.
pub fn automaton_table(signature: &Signature, rules: &[Rule], priority: Priority) -> String {
    let mut out = String::new();
    for base in bases(signature, rules, priority) {
        out += &format!(
            "matching table of {} in {}\n",
            base.name(),
            signature.name()
        );
        base.rules.iter().zip(1..).for_each(|(rule, number)| {
            out += &format!("  rule {number}: {}\n", rule.equation.text)
        });
        let rows = base.rows();
        let symbols: crate::modules::OrderedSet<_> = rows
            .iter()
            .flat_map(|row| &row.2)
            .filter_map(|edge| edge.0)
            .map(Some)
            .chain([None])
            .collect();
        let header = ["state".into(), "position".into()]
            .into_iter()
            .chain(symbols.iter().map(|&symbol| base.symbol(symbol)));
        let mut cells: Vec<Vec<String>> = vec![header.collect()];
        for (number, (_, position, edges)) in rows.iter().enumerate() {
            let action = |symbol: &Option<&Symbol>| {
                let Some(&(_, target)) = edges.iter().find(|edge| edge.0 == *symbol) else {
                    return "fail".into();
                };
                let next = || {
                    format!(
                        "accept-{} {}",
                        if symbol.is_some() { "symbol" } else { "term" },
                        rows.partition_point(|row| row.0 < target)
                    )
                };
                base.reduction(target).unwrap_or_else(next)
            };
            cells.push(
                [number.to_string(), position.clone()]
                    .into_iter()
                    .chain(symbols.iter().map(action))
                    .collect(),
            );
        }
        let widths: Vec<usize> = (0..cells[0].len())
            .map(|column| {
                cells
                    .iter()
                    .map(|row| row[column].chars().count())
                    .max()
                    .unwrap_or(0)
            })
            .collect();
        for row in cells.iter().filter(|_| base.automaton.is_some()) {
            let line: String = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("  {cell:width$}"))
                .collect();
            out += &format!("{}\n", line.trim_end());
        }
        out += if base.automaton.is_some() {
            "\n"
        } else {
            "  too large for a table: the rules are tried one by one\n\n"
        };
    }
    out
}

/// A Graphviz string that shows `text` as it is.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace(char::is_control, " ")
    )
}

/// One graph, with a cluster for each operator that has equations.
pub fn automaton_graphviz(signature: &Signature, rules: &[Rule], priority: Priority) -> String {
    let mut out = format!("digraph {} {{\n", quoted(signature.name()));
    for (index, base) in bases(signature, rules, priority).enumerate() {
        let _infallible = writeln!(
            out,
            "  subgraph cluster_{index} {{\n    label = {};",
            quoted(&base.name())
        );
        for (number, (id, position, edges)) in base.rows().iter().enumerate() {
            out += &format!(
                "    s{index}_{id} [label = {}];\n",
                quoted(&format!("{number} at {position}"))
            );
            for &(symbol, target) in edges {
                out += &format!(
                    "    s{index}_{id} -> s{index}_{target} [label = {}];\n",
                    quoted(&base.symbol(symbol))
                );
                base.reduction(target).inspect(|label| {
                    out += &format!(
                        "    s{index}_{target} [shape = box, label = {}];\n",
                        quoted(label)
                    )
                });
            }
        }
        out += "  }\n";
    }
    out + "}\n"
}
