//! The tables and the right-side analysis of the matching automata paper.

use trim_code::automaton::{Automaton, Options, State, Symbol};
use trim_code::rule::Rule;
use trim_compiler::analysis::{automaton_table, show};
use trim_compiler::lower::right_sides::RuleBases;
use trim_compiler::unit::Unit;
use trim_core::signature::Expr;
use trim_runtime::Priority;

use crate::compile;

fn system(equations: &str) -> std::rc::Rc<Unit> {
    compile(&format!(
        "set include BOOL off .
         obj M is sort T . ops a c : -> T . op f : T T T -> T . ops b g h : T T -> T . vars S T X Y Z : T . {equations} endo"
    ))
}

#[test]
fn three_overlapping_patterns_give_table_one() {
    let unit = compile(
        "set include BOOL off .
         obj M is sort T . op a : -> T . op f : T T T -> T . op g : T T -> T . vars V W X Y Z : T .
           eq f(X, a, Y) = a . eq f(X, Y, a) = a . eq f(V, g(W, X), g(Y, Z)) = a . endo",
    );
    let table = automaton_table(unit.signature(), &unit.rules, Priority::Textual);
    let rows: Vec<String> = table
        .lines()
        .skip(4)
        .take(11)
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        rows,
        [
            "state position f a g ω",
            "0 Λ accept-symbol 1 fail fail fail",
            "1 1 fail fail fail accept-term 2",
            "2 2 fail accept-symbol 3 accept-symbol 5 accept-term 4",
            "3 3 fail reduce 1 fail reduce 1",
            "4 3 fail reduce 2 fail fail",
            "5 2.1 fail fail fail accept-term 6",
            "6 2.2 fail fail fail accept-term 7",
            "7 3 fail reduce 2 accept-symbol 8 fail",
            "8 3.1 fail fail fail accept-term 9",
            "9 3.2 fail fail fail reduce 3",
        ]
    );
}

#[test]
fn a_right_side_of_system_e_is_rewritten_at_compile_time() {
    let unit = system(
        "eq f(X, a, Y) = a . eq f(X, Y, a) = a . eq f(X, b(S, Y), b(T, Z)) = h(b(Y, a), g(X, a)) .
         eq g(X, a) = X . eq h(b(X, a), a) = a . eq h(X, a) = g(a, X) .",
    );
    let third: &Rule = &unit.rules[2];
    let (rewritten, rewrites) =
        RuleBases::new(unit.signature(), &unit.rules).rewrite(&third.rhs, &|_| false);
    assert_eq!(
        (show(unit.signature(), third, &rewritten).as_str(), rewrites),
        ("h(b(Y,a),X)", 1)
    );
}

/// Innermost evaluation of ground terms that counts what happens at run time.
struct Counter<'a> {
    unit: &'a Unit,
    bases: RuleBases<'a>,
    analyzes: bool,
    rewrites: u64,
    symbol_tests: u64,
}

impl Counter<'_> {
    fn evaluate(&mut self, term: &Expr, values: &[Expr]) -> Expr {
        let (op, args) = match term {
            Expr::Apply(op, args) => (*op, args),
            _ => return term.substitute(&|variable| values[variable].clone()),
        };
        let (rules, shape, parts) = match self
            .bases
            .shape(op, args, &|_| false)
            .filter(|_| self.analyzes)
        {
            Some((shape, parts)) => (self.bases.specialize(op, &shape), shape, parts),
            None => (
                self.bases.of(op).to_vec(),
                (0..args.len()).map(Expr::Var).collect(),
                args.iter().collect(),
            ),
        };
        let parts: Vec<Expr> = parts
            .into_iter()
            .map(|part| self.evaluate(part, values))
            .collect();
        let Some(rule) = self.select(&rules, &parts) else {
            return Expr::Apply(op, shape).substitute(&|hole| parts[hole].clone());
        };
        self.rewrites += 1;
        let (mut values, mut pending) = (
            vec![Expr::Var(0); rule.variables.len()],
            Vec::from_iter(rule.args.iter().zip(&parts)),
        );
        while let Some((pattern, part)) = pending.pop() {
            match pattern {
                Expr::Var(variable) => values[*variable] = part.clone(),
                _ => pending.extend(pattern.args().iter().zip(part.args())),
            }
        }
        let side = if self.analyzes {
            self.bases.rewrite(&rule.rhs, &|_| false).0
        } else {
            rule.rhs.clone()
        };
        self.evaluate(&side, &values)
    }

    fn select<'r>(&mut self, rules: &'r [Rule], args: &[Expr]) -> Option<&'r Rule> {
        let options = Options {
            shortcuts: Some(&vec![true; rules.len()]),
            max_states: 1000,
        };
        rules.first()?;
        let automaton =
            Automaton::build(self.unit.signature(), &Vec::from_iter(rules), options).unwrap();
        let mut state = 0;
        loop {
            match &automaton.states[state] {
                State::Reduce { rules: found, .. } => return Some(&rules[found[0]]),
                State::Read {
                    path,
                    edges,
                    otherwise,
                } => {
                    self.symbol_tests += 1;
                    let part = path[1..]
                        .iter()
                        .fold(&args[path[0]], |term, &place| &term.args()[place]);
                    state = edges
                        .iter()
                        .find(|edge| edge.0 == Symbol::Op(part.op().unwrap()))
                        .map(|edge| edge.1)
                        .or(*otherwise)?;
                }
            }
        }
    }
}

#[test]
fn right_side_analysis_saves_prog2_rewrites_and_symbol_tests() {
    let unit = system(
        "eq f(X, a, Y) = c . eq f(X, Y, a) = h(a, a) . eq f(X, b(S, Y), b(T, Z)) = h(b(Y, a), Z) .
         eq g(X, c) = f(b(a, X), a, b(a, X)) . eq g(X, Y) = f(X, b(X, Y), g(Y, c)) .
         eq h(b(X, a), c) = g(a, c) . eq h(b(X, a), Y) = f(c, g(X, a), Y) . eq h(X, a) = g(a, X) .
         op input : -> T . eq input = f(g(a, a), b(h(c, a), g(c, b(a, c))), b(h(b(a, a), c), h(b(c, a), b(a, a)))) .",
    );
    let [plain, analyzed] = [false, true].map(|analyzes| {
        let bases = RuleBases::new(unit.signature(), &unit.rules);
        let mut counter = Counter {
            unit: &unit,
            bases,
            analyzes,
            rewrites: 0,
            symbol_tests: 0,
        };
        let input = unit.rules.iter().find(|rule| rule.args.is_empty()).unwrap();
        (
            counter.evaluate(&input.rhs, &[]),
            counter.rewrites,
            counter.symbol_tests,
        )
    });
    assert_eq!(analyzed.0, plain.0);
    assert!(
        analyzed.1 < plain.1 && analyzed.2 < plain.2,
        "{analyzed:?} against {plain:?}"
    );
    println!(
        "rewrites {} -> {}, symbol tests {} -> {}",
        plain.1, analyzed.1, plain.2, analyzed.2
    );
}
