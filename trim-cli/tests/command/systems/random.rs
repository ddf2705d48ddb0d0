//! Random systems of rules. Each has few states: numbers stay below 3, and nothing grows without a
//! bound.

use std::fmt::Write;

use fastrand::Rng;

use super::formula::{Formula, PROPOSITIONS};

const SIGNATURE: &str = "
  including MODEL-CHECKER .
  protecting NAT .
  sorts Calm Mode Item Bag Queue System .
  subsorts Calm < Mode < Queue .
  subsort Item < Bag .
  subsort System < State .
  op a : -> Calm [ctor] .
  ops b c d : -> Mode [ctor] .
  op proc : Nat Mode -> Item [ctor] .
  op token : Mode -> Item [ctor] .
  op box : Mode -> Item [ctor frozen] .
  op half : Mode Mode -> Item [ctor frozen (1)] .
  op pair : Mode Mode -> Item [ctor comm] .
  op none : -> Bag [ctor] .
  op __ : Bag Bag -> Bag [ctor assoc comm id: none] .
  op empty : -> Queue [ctor] .
  op _;_ : Queue Queue -> Queue [ctor assoc id: empty] .
  op <_|_|_> : Nat Bag Queue -> System [ctor] .
  op length : Queue -> Nat .
  op turn : Mode -> Mode .
  ops p0 p1 p2 : -> Prop [ctor] .
  vars I J N : Nat . vars X Y : Mode . var C : Calm . var T : Item .
  vars B B' : Bag . vars Q Q' : Queue . var S : System . var P : Prop .
  eq length(empty) = 0 .
  eq length(X ; Q) = s length(Q) .
  eq turn(a) = b .
  eq turn(b) = c .
  eq turn(X) = a [owise] .
  eq S |= P = false [owise] .
";

/// In all these, each `?` stands for a mode and each `#` for a number.
const RULES: &[&str] = &[
    "? => ?",
    "C => ?",
    "proc(I, ?) => proc(I, ?)",
    "proc(#, X) => proc(#, turn(X))",
    "proc(s I, X) => proc(I, X)",
    "proc(I, ?) token(X) => proc(I, X)",
    "proc(I, X) token(X) => proc(I, ?) token(?)",
    "proc(I, X) proc(J, Y) => proc(I, Y) proc(J, X) if I < J",
    "proc(I, X) => proc(I, Y) if X => Y /\\ Y =/= ?",
    "proc(I, X) => token(X) if X : Calm",
    "token(X) token(X) => token(turn(X))",
    "token(?) => none",
    "token(?) T => box(?) T",
    "box(X) => token(X) if X =/= ?",
    "half(X, ?) => half(?, X)",
    "pair(X, ?) => pair(turn(X), X)",
    "pair(X, X) => box(X)",
    "? ; X => X ; ?",
    "X ; X => X",
    "X ; Y => Y ; X if turn(X) = Y",
    "< N | B | Q > => < (N + 1) rem 3 | B | Q >",
    "< N | proc(N, ?) B | Q > => < (N + #) rem 3 | proc(N, ?) B | Q >",
    "< N | proc(I, X) B | Y ; Q > => < N | proc(I, Y) B | Q >",
    "< # | token(X) B | Q > => < # | B | Q ; X > if length(Q) < 3",
    "< N | B | Q ; ? ; Q' > => < # | B | Q' ; Q >",
    "< N | B | Q > => < I | B' | Q > if proc(I, X) B' := B /\\ X =/= ?",
    "< N | B B' | Q > => < # | B | Q > if token(?) := B'",
    "< N | B | Q > => < # | B' | Q > if B => token(?) B'",
];

/// Each keeps any of the others confluent.
const EQUATIONS: &[&str] = &[
    "eq token(d) token(d) = token(d) .",
    "eq d ; d = d .",
    "eq half(d, d) = box(d) .",
    "mb b : Calm .",
];

const ITEMS: &[&str] = &[
    "proc(#, ?)",
    "proc(#, ?)",
    "token(?)",
    "token(?)",
    "box(?)",
    "half(?, ?)",
    "pair(?, ?)",
];

/// Patterns of states, with their conditions.
const GOALS: &[&str] = &[
    "S",
    "< # | B | Q >",
    "< N | proc(I, ?) B | Q >",
    "< N | token(X) B | Q > such that X =/= ?",
    "< N | B | Q ; ? ; Q' >",
    "< N | T B | X ; Q > such that N < 2 /\\ turn(X) = ?",
    "< N | B | Q > such that proc(N, X) B' := B",
];

const STATES_OF_PROPOSITIONS: &[&str] = &[
    "< # | B | Q >",
    "< N | proc(I, ?) B | Q >",
    "< N | token(?) B | Q >",
    "< N | B | ? ; Q >",
    "< N | proc(N, X) B | Q >",
];

pub(super) struct System {
    pub name: String,
    pub module: String,
    pub start: String,
    pub searches: Vec<String>,
    pub formulas: Vec<Formula>,
}

fn filled(rng: &mut Rng, templates: &[&str]) -> String {
    let template = rng.choice(templates).unwrap();
    let fill = |hole| match hole {
        '?' => rng.choice(['a', 'a', 'b', 'b', 'c', 'd']).unwrap(),
        '#' => rng.digit(3),
        other => other,
    };
    template.chars().map(fill).collect()
}

fn module(rng: &mut Rng, name: &str) -> String {
    let mut text = format!("mod {name} is{SIGNATURE}");
    if rng.bool() {
        text += "  including LTL-SIMPLIFIER .\n";
    }
    for equation in EQUATIONS {
        if rng.u8(..4) == 0 {
            writeln!(text, "  {equation}").unwrap();
        }
    }
    for number in 0..rng.usize(3..8) {
        let rule = filled(rng, RULES);
        let keyword = if rule.contains(" if ") { "crl" } else { "rl" };
        let label = match rng.u8(..4) {
            0 => String::new(),
            _ => format!("[r{number}] : "),
        };
        writeln!(text, "  {keyword} {label}{rule} .").unwrap();
    }
    for proposition in PROPOSITIONS {
        let state = filled(rng, STATES_OF_PROPOSITIONS);
        writeln!(text, "  eq {state} |= {proposition} = true .").unwrap();
    }
    text + "endm\n"
}

impl System {
    pub(super) fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let name = format!("RULES-{seed}");
        let items: Vec<String> = (0..rng.usize(2..4)).map(|_| filled(rng, ITEMS)).collect();
        let queue = filled(rng, &["empty", "?", "? ; ?"]);
        let start = format!("< {} | {} | {queue} >", rng.digit(3), items.join(" "));
        let mut searches = Vec::new();
        for arrow in ["=>1", "=>+", "=>*", "=>!"] {
            let bound = rng.choice(["", "", "", "[, 1] ", "[, 3] "]).unwrap();
            let goal = filled(rng, GOALS);
            searches.push(format!(
                "search {bound}in {name} : {start} {arrow} {goal} ."
            ));
        }
        Self {
            module: module(rng, &name),
            formulas: (0..3).map(|_| Formula::random(rng, 3)).collect(),
            name,
            start,
            searches,
        }
    }

    /// The searches, and then a check of each formula.
    pub(super) fn commands(&self) -> Vec<String> {
        let Self { name, start, .. } = self;
        let check = |formula| format!("red in {name} : modelCheck({start}, {formula}) .");
        let checks = self.formulas.iter().map(check);
        self.searches.iter().cloned().chain(checks).collect()
    }
}
