//! Random systems of rules. Each has few states: numbers stay below 3, and nothing grows without a
//! bound.

use std::fmt::Write;

use fastrand::Rng;

use super::answers::Engine;
use super::formula::{Formula, PROPOSITIONS};

/// What all systems import.
const SHARED: &str = "load model-checker
set print format off .
mod STATES is
  protecting NAT .
  sorts Calm Mode Item Bag Queue System .
  subsorts Calm < Mode < Queue .
  subsort Item < Bag .
  sorts Count Twins Round .
  subsorts Count Twins < Bag . subsort Round < Queue .
  op zero : -> Count [ctor] .
  op up : Count -> Count [ctor] .
  op num : Nat -> Item [ctor] .
  op link : Item Item -> Item [ctor comm id: token(d)] .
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
  op turn : Mode -> Mode [memo] .
  op first : Mode Mode -> Mode [memo strat (1 0)] .
  eq length(empty) = 0 .
  eq length(X:Mode ; Q:Queue) = s length(Q:Queue) .
  eq turn(a) = b .
  eq turn(b) = c .
  eq turn(X:Mode) = a [owise] .
  eq first(X:Mode, Y:Mode) = X:Mode .
endm
mod PROPOSITIONS is
  including STATES + MODEL-CHECKER .
  subsort System < State .
  ops p0 p1 p2 : -> Prop [ctor] .
  eq S:System |= P:Prop = false [owise] .
endm
";

const VARIABLES: &str = "\
  vars I J N : Nat . vars X Y : Mode . var C : Calm . var T : Item . var K : Count .
  vars B B' : Bag . vars Q Q' : Queue . var S : System .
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
    "up(K) => K",
    "up(up(K)) token(X) => K token(first(turn(X), turn(?)))",
    "< N | zero B | Q > => < # | up(up(zero)) B | Q >",
    "num(s I) => num(I)",
    "num(I) num(J) => num((I + J) rem 3) num(I)",
    "link(token(?), T) => T",
    "link(box(X), T) => link(token(X), T)",
    "< N | B | Q > => < # | B | Q > if B : Twins",
    "< N | B | Q > => < N | B | ? > if Q : Round",
];

/// Each keeps any of the others confluent.
const EQUATIONS: &[&str] = &[
    "eq token(d) token(d) = token(d) .",
    "eq d ; d = d .",
    "eq half(d, d) = box(d) .",
    "mb b : Calm .",
    "mb T T B : Twins .",
    "mb X ; Q ; X : Round .",
];

const ITEMS: &[&str] = &[
    "proc(#, ?)",
    "proc(#, ?)",
    "token(?)",
    "token(?)",
    "box(?)",
    "half(?, ?)",
    "pair(?, ?)",
    "up(up(zero))",
    "num(#)",
    "link(token(?), box(?))",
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
    "< N | K B | Q >",
    "< N | B | Q > such that B : Twins",
];

const STATES_OF_PROPOSITIONS: &[&str] = &[
    "< # | B | Q >",
    "< N | proc(I, ?) B | Q >",
    "< N | token(?) B | Q >",
    "< N | B | ? ; Q >",
    "< N | proc(N, X) B | Q >",
];

pub(super) struct System {
    pub seed: u64,
    modules: String,
    pub start: String,
    /// In each, `@` stands for a module.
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

/// The rules, and a module that adds the propositions. Searches in the first have less to compile.
fn modules(rng: &mut Rng, seed: u64) -> String {
    let mut text = format!("mod RULES-{seed} is\n  including STATES .\n  {VARIABLES}");
    for equation in EQUATIONS {
        if rng.u8(..4) == 0 {
            writeln!(text, "  {equation}").unwrap();
        }
    }
    for number in 0..rng.usize(6..12) {
        let rule = filled(rng, RULES);
        let keyword = if rule.contains(" if ") { "crl" } else { "rl" };
        let label = match rng.u8(..4) {
            0 => String::new(),
            _ => format!("[r{number}] : "),
        };
        writeln!(text, "  {keyword} {label}{rule} .").unwrap();
    }
    text += "endm\n";
    writeln!(
        text,
        "mod CHECKS-{seed} is\n  including RULES-{seed} + PROPOSITIONS ."
    )
    .unwrap();
    if rng.bool() {
        text += "  including LTL-SIMPLIFIER .\n";
    }
    write!(text, "  {VARIABLES}").unwrap();
    for proposition in PROPOSITIONS {
        let state = filled(rng, STATES_OF_PROPOSITIONS);
        writeln!(text, "  eq {state} |= {proposition} = true .").unwrap();
    }
    text + "endm\n"
}

impl System {
    pub(super) fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let items: Vec<String> = (0..rng.usize(3..5)).map(|_| filled(rng, ITEMS)).collect();
        let queue = filled(rng, &["empty", "?", "? ; ?"]);
        let start = format!("< {} | {} | {queue} >", rng.digit(3), items.join(" "));
        let mut searches = Vec::new();
        for arrow in ["=>1", "=>+", "=>*", "=>!"] {
            let bound = rng.choice(["", "", "", "[, 1] ", "[, 3] "]).unwrap();
            let goal = filled(rng, GOALS);
            searches.push(format!("search {bound}in @ : {start} {arrow} {goal} ."));
        }
        Self {
            modules: modules(rng, seed),
            formulas: (0..3).map(|_| Formula::random(rng, 3)).collect(),
            seed,
            start,
            searches,
        }
    }

    pub(super) fn rules_name(&self) -> String {
        format!("RULES-{}", self.seed)
    }

    pub(super) fn checks_name(&self) -> String {
        format!("CHECKS-{}", self.seed)
    }

    /// The searches, and then a check of each formula.
    pub(super) fn commands(&self, engine: Engine) -> Vec<String> {
        let (name, start) = (self.checks_name(), &self.start);
        // An executable holds each module that a command names.
        let module = match engine {
            Engine::Native => self.checks_name(),
            _ => self.rules_name(),
        };
        let searches = self.searches.iter().map(|it| it.replace('@', &module));
        let check = |formula| format!("red in {name} : modelCheck({start}, {formula}) .");
        searches.chain(self.formulas.iter().map(check)).collect()
    }
}

/// The text that defines `systems`.
pub(super) fn text(systems: &[System]) -> String {
    let modules = systems.iter().map(|system| system.modules.as_str());
    std::iter::once(SHARED).chain(modules).collect()
}
