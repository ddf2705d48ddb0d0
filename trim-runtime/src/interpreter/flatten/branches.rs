//! Tests and switches.

use trim_code::lowered::{
    Arm, Invocation, Key, Operand, Primitive, Register, SortTest, Step, Test, Word,
};
use trim_core::signature::Builtin;

use super::assembler::{Flattener, Mark};
use crate::heap::constant_tag;
use crate::interpreter::bytecode::{Action, JumpTable, Progression, SortTable, Source, Verdict};
use crate::store::words::bits;

/// A switch with no more arms is a chain of tests.
const MAX_CHAIN: usize = 2;
/// A jump table may have this many entries for each key.
const MAX_SPARSENESS: u64 = 64;

/// The shortest progression that has all these keys, if it is not much longer than they are many.
fn progression(keys: &[u64]) -> Option<Progression> {
    let first = keys.iter().copied().min_by_key(|&key| key as i64)?;
    let distances = keys.iter().map(|key| key.wrapping_sub(first));
    let shift = distances
        .clone()
        .fold(0, |all, distance| all | distance)
        .trailing_zeros();
    let last = distances.max()?.checked_shr(shift)?;
    (last < MAX_SPARSENESS * keys.len() as u64).then(|| Progression {
        first,
        shift,
        count: last + 1,
    })
}

fn sort_table(test: &SortTest) -> SortTable {
    let by_sign = test.integers.map_or([Verdict::Open; 3], |signs| {
        let fitting = [signs.negative, signs.zero, signs.positive];
        fitting.map(|fits| {
            if fits {
                Verdict::Accepted
            } else {
                Verdict::Rejected
            }
        })
    });
    let mut by_operator = Vec::new();
    for (ops, verdict) in [
        (&test.accepted, Verdict::Accepted),
        (&test.trusted, Verdict::Trusted),
        (&test.rejected, Verdict::Rejected),
    ] {
        for op in ops {
            by_operator.resize(by_operator.len().max(op.index() + 1), Verdict::Open);
            by_operator[op.index()] = verdict;
        }
    }
    SortTable {
        by_sign,
        by_operator,
    }
}

impl Flattener<'_> {
    pub(super) fn conditional(&mut self, test: &Test, then: &[Step], otherwise: &[Step]) {
        let jump = |steps: &[Step]| match *steps {
            [Step::Break(label)] => Some(self.labels[label.0].end),
            [Step::Continue(label)] => Some(self.labels[label.0].start),
            _ => None,
        };
        if let (Test::Not(test), Some(target), []) = (test, jump(then), otherwise) {
            return self.test(test, target);
        }
        let failure = self.out.mark();
        if let Test::Not(test) = test {
            self.test(test, failure);
            self.alternatives(otherwise, failure, then);
        } else {
            self.test(test, failure);
            self.alternatives(then, failure, otherwise);
        }
    }

    /// Releases a term, and chooses by whether it was `word`.
    pub(super) fn consuming_conditional(
        &mut self,
        term: Register,
        word: Word,
        then: &[Step],
        otherwise: &[Step],
    ) {
        let failure = self.out.mark();
        let (term, word) = (self.slot(term), self.word(word));
        self.out.emit(Action::IfWordElseRelease {
            term,
            word,
            otherwise: failure,
        });
        self.alternatives(then, failure, otherwise);
    }

    pub(super) fn optional(
        &mut self,
        call: &Invocation,
        results: &[Register],
        then: &[Step],
        otherwise: &[Step],
    ) {
        let failure = self.out.mark();
        let to = self.define_all(results);
        match (call.primitive, &call.operands[..]) {
            (Primitive::Below, [term, Operand::Op(base), Operand::Op(step)]) => {
                let term = self.source(term);
                let (base, step) = (self.tag(*base), self.tag(*step));
                self.out.emit(Action::IfBelow {
                    term,
                    to,
                    base,
                    step,
                    otherwise: failure,
                });
            }
            (Primitive::NumeralArgument, [Operand::Op(op), _, term, _])
                if self.operation(*op) == Builtin::NaturalSuccessor =>
            {
                let term = self.original(term);
                self.out.emit(Action::IfSuccessor {
                    term,
                    to,
                    otherwise: failure,
                });
                self.primitive(call, results, failure);
            }
            _ => self.attempt(call, results, failure),
        }
        self.alternatives(then, failure, otherwise);
        self.free = to;
    }

    /// Calls a primitive, and jumps if it has no results or returns false.
    fn attempt(&mut self, call: &Invocation, results: &[Register], otherwise: Mark) {
        match self.collection_test(call, results, otherwise) {
            Some(action) => self.out.emit(action),
            None => self.primitive(call, results, otherwise),
        }
    }

    fn sort_test(&mut self, test: &SortTest, otherwise: Mark) {
        let tables = &mut self.out.bytecode.sort_tables;
        let table = *self.out.sort_tables.entry(test.sort).or_insert_with(|| {
            tables.push(sort_table(test));
            tables.len() as u32 - 1
        });
        let term = self.slot(test.term);
        self.out.emit(Action::IfSortByTag {
            term,
            table,
            otherwise,
        });
        let call = Primitive::HasSort.of([test.term.into(), test.sort.into()]);
        self.primitive(&call, &[], otherwise);
    }

    /// Lays out `first`, and `second` at the mark `failure`.
    fn alternatives(&mut self, first: &[Step], failure: Mark, second: &[Step]) {
        let end = self.out.mark();
        if self.block(first) && !second.is_empty() {
            self.out.emit(Action::Jump(end));
        }
        self.out.place(failure);
        self.block(second);
        self.out.place(end);
    }

    /// Goes on if a test holds, and otherwise jumps.
    fn test(&mut self, test: &Test, otherwise: Mark) {
        match test {
            Test::Flag(flag) => self.test(&Test::Is((*flag).into(), Word::TRUE), otherwise),
            Test::Is(term, word) => {
                let (term, word) = (self.source(term), self.word(*word));
                self.out.emit(Action::IfWord {
                    term,
                    word,
                    otherwise,
                });
            }
            Test::Not(inner) if let Test::Is(term, word) = &**inner => {
                let (term, word) = (self.source(term), self.word(*word));
                self.out.emit(Action::IfNotWord {
                    term,
                    word,
                    otherwise,
                });
            }
            Test::Not(inner) => {
                let holds = self.out.mark();
                self.test(inner, holds);
                self.out.emit(Action::Jump(otherwise));
                self.out.place(holds);
            }
            Test::All(tests) => {
                for test in tests {
                    self.test(test, otherwise);
                }
            }
            Test::HasSort(test) => self.sort_test(test, otherwise),
            Test::Holds(call) => match (call.primitive, &call.operands[..]) {
                (Primitive::Less | Primitive::IndexLess, [a, b]) => {
                    let (a, b) = (self.source(a), self.source(b));
                    self.out.emit(Action::IfLess { a, b, otherwise });
                }
                (Primitive::TrustsRanks, []) => self.out.emit(Action::IfTrusting { otherwise }),
                (Primitive::IsFinite, [float]) => {
                    let float = self.source(float);
                    self.out.emit(Action::IfFinite { float, otherwise });
                }
                (Primitive::Equal | Primitive::Same, [a, b]) => {
                    let (a, b) = (self.source(a), self.source(b));
                    self.out.emit(Action::IfEqual { a, b, otherwise });
                }
                (Primitive::HasOperator, [term, Operand::Op(op)])
                    if !self.signature.layout(*op).packs && self.signature.op(*op).arity() > 0 =>
                {
                    let (term, tag) = (self.source(term), self.tag(*op));
                    self.out.emit(Action::IfTag {
                        term,
                        tag,
                        to: 0,
                        count: 0,
                        otherwise,
                    });
                }
                _ => self.attempt(call, &[], otherwise),
            },
        }
    }

    pub(super) fn decide(&mut self, register: Register, test: &Test) {
        let to = self.define(register);
        if let Test::Is(term, word) = test {
            let (term, word) = (self.source(term), self.word(*word));
            return self.out.emit(Action::Is { to, term, word });
        }
        let end = self.out.mark();
        let [no, yes] = [Word::FALSE, Word::TRUE].map(|word| self.word(word));
        self.out.emit(Action::Move { to, from: no });
        self.test(test, end);
        self.out.emit(Action::Move { to, from: yes });
        self.out.place(end);
    }

    /// The words, or the tags, for which an arm is taken.
    fn keys(&self, arm: &Arm) -> Vec<u64> {
        match arm.key {
            Key::Word(word) => vec![bits(word)],
            Key::Tag(op) if self.signature.layout(op).packs => {
                vec![constant_tag(op.0).into(), self.tag(op).into()]
            }
            Key::Tag(op) => vec![self.tag(op).into()],
        }
    }

    pub(super) fn switch(&mut self, subject: &Operand, arms: &[Arm], otherwise: &[Step]) {
        let term = self.source(subject);
        let (rest, end) = (self.out.mark(), self.out.mark());
        let starts = self.jump_table(term, arms, rest);
        for (index, arm) in arms.iter().enumerate() {
            let free = self.free;
            let next = self.out.mark();
            let mut body = &arm.body[..];
            match &starts {
                Some(starts) => self.out.place(starts[index]),
                None => body = self.test_key(subject, arm, next),
            }
            self.known_word = match (subject, arm.key) {
                (Operand::Register(register), Key::Word(_)) => Some(*register),
                _ => None,
            };
            if self.block(body) {
                self.out.emit(Action::Jump(end));
            }
            self.known_word = None;
            self.out.place(next);
            self.free = free;
        }
        self.out.place(rest);
        self.block(otherwise);
        self.out.place(end);
    }

    /// Jumps through a table if that pays, and then returns the mark for each arm.
    fn jump_table(&mut self, term: Source, arms: &[Arm], otherwise: Mark) -> Option<Vec<Mark>> {
        let all_keys: Vec<u64> = arms.iter().flat_map(|arm| self.keys(arm)).collect();
        let keys = progression(&all_keys).filter(|_| arms.len() > MAX_CHAIN)?;
        let starts: Vec<Mark> = arms.iter().map(|_| self.out.mark()).collect();
        let mut targets = vec![otherwise; keys.count as usize];
        for (arm, &start) in arms.iter().zip(&starts) {
            for key in self.keys(arm) {
                targets[keys.index(key).expect("it has every key")] = start;
            }
        }
        let mask = match arms[0].key {
            Key::Tag(_) => u16::MAX.into(),
            Key::Word(_) => u64::MAX,
        };
        let tables = &mut self.out.bytecode.jump_tables;
        let table = tables.len() as u32;
        tables.push(JumpTable {
            mask,
            keys,
            targets,
            otherwise,
        });
        self.out.emit(Action::Switch { term, table });
        Some(starts)
    }

    /// Tests for the key of an arm, and returns the steps that the test has not done.
    fn test_key<'s>(&mut self, subject: &Operand, arm: &'s Arm, otherwise: Mark) -> &'s [Step] {
        let op = match arm.key {
            Key::Tag(op) => op,
            Key::Word(word) => {
                self.test(&Test::Is(subject.clone(), word), otherwise);
                return &arm.body;
            }
        };
        let term = self.source(subject);
        let tag = self.tag(op);
        let is_tag = |tag, otherwise| Action::IfTag {
            term,
            tag,
            to: 0,
            count: 0,
            otherwise,
        };
        if self.signature.layout(op).packs {
            let (packed, matched) = (self.out.mark(), self.out.mark());
            self.out.emit(is_tag(tag, packed));
            self.out.emit(Action::Jump(matched));
            self.out.place(packed);
            self.out.emit(is_tag(constant_tag(op.0), otherwise));
            self.out.place(matched);
        } else if let [Step::Read { term: read, fields }, rest @ ..] = &arm.body[..]
            && *subject == Operand::Register(*read)
            && let Ok(count) = u8::try_from(fields.len())
        {
            let to = self.define_all(fields);
            self.out.emit(Action::IfTag {
                term,
                tag,
                to,
                count,
                otherwise,
            });
            return rest;
        } else {
            self.out.emit(is_tag(tag, otherwise));
        }
        &arm.body
    }
}
