//! The checker against the meaning of formulas, on small random systems.

use fastrand::Rng;

use super::{Formula, FormulaId, Formulas, Lasso, Stopped, System, find_path};

const STATES: u32 = 4;
const PROPOSITIONS: u32 = 3;
/// The longest lassos that are tried when the checker finds none.
const LONGEST: usize = 6;

struct Graph {
    successors: Vec<Vec<u32>>,
    /// For each state, a bit for each proposition.
    labels: Vec<u32>,
}

impl System for Graph {
    fn successors(&mut self, state: u32, found: &mut Vec<u32>) -> Result<(), Stopped> {
        found.extend(&self.successors[state as usize]);
        Ok(())
    }

    fn holds(&mut self, state: u32, proposition: u32) -> Result<bool, Stopped> {
        Ok(self.labels[state as usize] >> proposition & 1 == 1)
    }

    fn poll(&mut self, _: usize) -> Result<(), Stopped> {
        Ok(())
    }

    fn overflow(&mut self) -> Stopped {
        Stopped
    }
}

impl Graph {
    fn random(rng: &mut Rng) -> Self {
        let mut graph = Self {
            successors: Vec::new(),
            labels: Vec::new(),
        };
        for _ in 0..STATES {
            let targets = (0..rng.usize(..4)).map(|_| rng.u32(..STATES));
            graph.successors.push(targets.collect());
            graph.labels.push(rng.u32(..1 << PROPOSITIONS));
        }
        graph
    }

    fn leads(&self, from: u32, to: u32) -> bool {
        let targets = &self.successors[from as usize];
        targets.contains(&to) || targets.is_empty() && from == to
    }

    /// Whether a formula holds at each position of `path`, which goes on at position `back`.
    fn truth(&self, formulas: &Formulas, id: FormulaId, path: &[u32], back: usize) -> Vec<bool> {
        let of = |id| self.truth(formulas, id, path, back);
        let next = |at: usize| if at + 1 == path.len() { back } else { at + 1 };
        let fixpoint = |start: bool, step: &dyn Fn(usize, bool) -> bool| {
            let mut values = vec![start; path.len()];
            for at in (0..path.len()).rev().cycle().take(2 * path.len()) {
                values[at] = step(at, values[next(at)]);
            }
            values
        };
        let binary = |left, right, start, step: fn(bool, bool, bool) -> bool| {
            let (left, right) = (of(left), of(right));
            fixpoint(start, &|at, later| step(left[at], right[at], later))
        };
        match formulas.get(id) {
            Formula::Constant(value) => vec![value; path.len()],
            Formula::Is(proposition, value) => path
                .iter()
                .map(|&state| (self.labels[state as usize] >> proposition & 1 == 1) == value)
                .collect(),
            Formula::Next(inner) => {
                let inner = of(inner);
                (0..path.len()).map(|at| inner[next(at)]).collect()
            }
            Formula::And(a, b) => binary(a, b, false, |a, b, _| a && b),
            Formula::Or(a, b) => binary(a, b, false, |a, b, _| a || b),
            Formula::Until(a, b) => binary(a, b, false, |a, b, later| b || a && later),
            Formula::Release(a, b) => binary(a, b, true, |a, b, later| b && (a || later)),
        }
    }

    /// Whether `formula` holds on some short lasso that begins with `path`.
    fn has_lasso(&self, formulas: &Formulas, formula: FormulaId, path: &[u32]) -> bool {
        let last = path[path.len() - 1];
        let closes =
            |back| self.leads(last, path[back]) && self.truth(formulas, formula, path, back)[0];
        let goes_on =
            |to| self.leads(last, to) && self.has_lasso(formulas, formula, &[path, &[to]].concat());
        (0..path.len()).any(closes) || path.len() < LONGEST && (0..STATES).any(goes_on)
    }
}

fn random_formula(rng: &mut Rng, formulas: &mut Formulas, depth: usize) -> FormulaId {
    let choice = rng.usize(..if depth == 0 { 1 } else { 9 });
    let literal = Formula::Is(rng.u32(..PROPOSITIONS), rng.bool());
    let always = formulas.add(Formula::Constant(true));
    let never = formulas.add(Formula::Constant(false));
    let mut part = || random_formula(rng, formulas, depth - 1);
    let formula = match choice {
        0 => literal,
        1 => Formula::Next(part()),
        2 | 3 => Formula::And(part(), part()),
        4 => Formula::Or(part(), part()),
        5 => Formula::Until(part(), part()),
        6 => Formula::Release(part(), part()),
        7 => Formula::Until(always, part()),
        _ => Formula::Release(never, part()),
    };
    formulas.add(formula)
}

#[test]
fn a_path_is_found_exactly_if_there_is_one() {
    let mut found = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let mut graph = Graph::random(&mut rng);
        let mut formulas = Formulas::default();
        let formula = random_formula(&mut rng, &mut formulas, 4);
        let Some(Lasso { lead_in, cycle }) = find_path(&mut graph, 0, &formulas, formula).unwrap()
        else {
            assert!(!graph.has_lasso(&formulas, formula, &[0]), "seed {seed}");
            continue;
        };
        let path = [&lead_in[..], &cycle].concat();
        let mut steps = path.iter().zip(path[1..].iter().chain(&cycle));
        assert_eq!(path[0], 0, "seed {seed}");
        assert!(steps.all(|(&a, &b)| graph.leads(a, b)), "seed {seed}");
        let truth = graph.truth(&formulas, formula, &path, lead_in.len());
        assert!(truth[0], "seed {seed}");
        found += 1;
    }
    assert!((300..700).contains(&found), "{found} of 1000 had a path");
}
