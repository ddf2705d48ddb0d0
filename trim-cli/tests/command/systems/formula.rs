//! Random LTL formulas, and what they mean on a path that ends in a cycle.

use std::fmt;

use fastrand::Rng;

/// The names of the propositions that every system defines.
pub(super) const PROPOSITIONS: [&str; 3] = ["p0", "p1", "p2"];

const UNARY: [&str; 6] = ["~", "O", "<>", "[]", "<>", "[]"];
const BINARY: [&str; 9] = ["/\\", "\\/", "U", "R", "W", "->", "<->", "|->", "=>"];

pub(super) enum Formula {
    Proposition(usize),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
}

/// The values of the propositions along a path.
pub(super) struct Trace {
    pub labels: Vec<[bool; PROPOSITIONS.len()]>,
    /// The position that follows the last.
    pub back: usize,
}

impl Trace {
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.labels.len() {
            self.back
        } else {
            at + 1
        }
    }

    /// The positions from `at` on, until each has been met.
    fn future(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |&at| Some(self.after(at))).take(self.labels.len())
    }
}

impl Formula {
    pub(super) fn random(rng: &mut Rng, depth: usize) -> Self {
        if depth == 0 || rng.u8(..8) == 0 {
            return Self::Proposition(rng.usize(..PROPOSITIONS.len()));
        }
        let first = Box::new(Self::random(rng, depth - 1));
        if rng.bool() {
            return Self::Unary(rng.choice(UNARY).unwrap(), first);
        }
        let second = Box::new(Self::random(rng, depth - 1));
        Self::Binary(rng.choice(BINARY).unwrap(), first, second)
    }

    /// Its value at each position.
    pub(super) fn values(&self, trace: &Trace) -> Vec<bool> {
        let positions = 0..trace.labels.len();
        match self {
            Self::Proposition(index) => trace.labels.iter().map(|label| label[*index]).collect(),
            Self::Unary(op, inner) => {
                let inner = inner.values(trace);
                positions.map(|at| unary(op, &inner, trace, at)).collect()
            }
            Self::Binary(op, left, right) => {
                let (left, right) = (left.values(trace), right.values(trace));
                let value = |at| binary(op, &left, &right, trace, at);
                positions.map(value).collect()
            }
        }
    }
}

fn unary(op: &str, inner: &[bool], trace: &Trace, at: usize) -> bool {
    match op {
        "~" => !inner[at],
        "O" => inner[trace.after(at)],
        "<>" => trace.future(at).any(|at| inner[at]),
        "[]" => trace.future(at).all(|at| inner[at]),
        _ => unreachable!("`{op}` is not generated"),
    }
}

fn binary(op: &str, left: &[bool], right: &[bool], trace: &Trace, at: usize) -> bool {
    let until_ends = || trace.future(at).find(|&at| right[at] || !left[at]);
    let release_ends = || trace.future(at).find(|&at| left[at] || !right[at]);
    match op {
        "/\\" => left[at] && right[at],
        "\\/" => left[at] || right[at],
        "->" => !left[at] || right[at],
        "<->" => left[at] == right[at],
        "U" => until_ends().is_some_and(|end| right[end]),
        "W" => until_ends().is_none_or(|end| right[end]),
        "R" => release_ends().is_none_or(|end| right[end]),
        "=>" => trace.future(at).all(|at| !left[at] || right[at]),
        "|->" => trace
            .future(at)
            .all(|at| !left[at] || unary("<>", right, trace, at)),
        _ => unreachable!("`{op}` is not generated"),
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proposition(index) => f.write_str(PROPOSITIONS[*index]),
            Self::Unary(op, inner) => write!(f, "({op} {inner})"),
            Self::Binary(op, left, right) => write!(f, "({left} {op} {right})"),
        }
    }
}
