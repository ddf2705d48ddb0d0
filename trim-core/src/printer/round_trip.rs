//! What is printed parses back, on random signatures whose forms compete for a few tokens.

use std::fmt::Write;

use super::to_text;
use crate::fixture::Fixture;
use crate::literal::Literal;
use crate::node::{Args, Node, View};
use crate::parser::Sentence;
use crate::signature::{Dialect, Form, SortId};
use crate::writer::{PrintStyle, Remedy, write};

const SIGNATURES: u64 = 400;
const TERMS: usize = 12;

const SORTS: [&str; 4] = ["Int", "A", "B", "Other"];
const CONSTANTS: [&str; 6] = ["a", "b", "f", "-", "1", "X"];
const CALLS: [&str; 2] = ["f", "g"];
const WORDS: [&str; 8] = ["-", ";", "!", "if", ",", "[", "]", "a"];
const COMMON_FORMS: [&str; 12] = [
    "__", "-_", "_-_", "_;_", "_,_", "[_]", "_[_]", "[_;_]", "if_!_", "if_!_;_", "_(_)", "(_,_)",
];

/// The `SplitMix64` generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ bits >> 31) as usize % bound
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn form(&mut self) -> Form {
        match self.below(5) {
            0 => return Form::read(self.pick(&CALLS)),
            1 | 2 => return Form::read(self.pick(&COMMON_FORMS)),
            _ => {}
        }
        // The fixture cannot read two words in a row.
        let mut tokens = vec!["_"; 1 + self.below(3)];
        for index in (0..=tokens.len()).rev() {
            if self.one_in(2) || tokens.len() == 1 && index == 0 {
                tokens.insert(index, self.pick(&WORDS));
            }
        }
        Form::read(&tokens.concat())
    }

    fn binding(&mut self, arity: usize) -> String {
        let mut attributes = String::new();
        if self.one_in(2) {
            write!(attributes, " prec {}", self.pick(&[0, 15, 20, 41, 127])).unwrap();
        }
        if self.one_in(3) {
            for _ in 0..arity {
                write!(attributes, " {}", self.pick(&["e", "E", "&"])).unwrap();
            }
        }
        attributes
    }

    fn operator(&mut self, form: &Form) -> String {
        let arity = if form.is_mixfix() {
            form.places()
        } else {
            1 + self.below(2)
        };
        let result = self.pick(&SORTS[1..]);
        let mut attributes = self.binding(arity);
        let mut args: Vec<&str> = (0..arity).map(|_| self.pick(&SORTS[1..])).collect();
        if arity == 2 && self.one_in(2) {
            attributes += self.pick(&[" assoc", " assoc", " comm", " assoc comm"]);
            args.fill(result);
        }
        let mut text = format!(
            "op {form} : {} -> {result} [{attributes}]\n",
            args.join(" ")
        );
        if result != "Other" && !args.contains(&"Other") && self.one_in(4) {
            let binding = if self.one_in(3) {
                self.binding(arity)
            } else {
                attributes
            };
            writeln!(text, "rank {}-> Int [{binding}]", "Int ".repeat(arity)).unwrap();
        }
        text
    }

    /// Operators of one form differ in their arity or in the kind of their result, as they do once
    /// a module's overloadings have been gathered into families.
    fn signature(&mut self, dialect: Dialect) -> String {
        let mut text = String::from("Neg < Int\nInt < A\nA < B\nvar X : Int\n");
        text += "role positive : Int\nrole negative : Neg\nop o : -> Other\n";
        let mut declared = Vec::new();
        for _ in 0..self.below(4) {
            let (name, mut sort) = (self.pick(&CONSTANTS), self.pick(&SORTS[1..]));
            // Maude can tell namesakes apart only by their kinds.
            if dialect == Dialect::Maude && (sort == "A" || matches!(name, "1" | "X")) {
                sort = "Other";
            }
            let line = format!("op {name} : -> {sort}\n");
            if !text.contains(&line) {
                text += &line;
            }
        }
        for _ in 0..2 + self.below(5) {
            let form = self.form();
            let lines = self.operator(&form);
            let (args, result) = lines.split_once("->").unwrap();
            let family = (form, args.split(' ').count(), result.starts_with(" Other"));
            if !declared.contains(&family) {
                declared.push(family);
                text += &lines;
            }
        }
        text
    }

    fn term(&mut self, fixture: &Fixture, sort: SortId, depth: usize) -> Node {
        let operators = fixture.written_operators();
        let ranks =
            operators.flat_map(|(op, operator)| operator.ranks.iter().map(move |rank| (op, rank)));
        let mut choices: Vec<_> = ranks
            .filter(|(_, rank)| fixture.leq(rank.result, sort))
            .collect();
        if depth == 0 {
            choices.retain(|(_, rank)| rank.args.is_empty());
        }
        let int = fixture.sort("Int");
        if fixture.leq(int, sort) && (choices.is_empty() || self.one_in(4)) {
            return match self.pick(&[Some(1), Some(-1), Some(2), None]) {
                Some(value) => Node::Literal(Literal::Int(value)),
                None => Node::Literal(Literal::variable("X", int)),
            };
        }
        let (op, rank) = self.pick(&choices);
        let args = rank
            .args
            .iter()
            .map(|&sort| self.term(fixture, sort, depth - 1));
        let args: Args = args.collect();
        Node::apply(fixture, op, args)
    }
}

fn comes_back(fixture: &Fixture, term: &Node, text: &str) -> bool {
    let sentence = Sentence {
        signature: fixture,
        text,
        tokens: &fixture.dialect().tokens(text).collect::<Vec<_>>(),
        variables: &fixture.declared.variables,
    };
    let readings = sentence.parse(|found| fixture.order.connected(found, term.sort(fixture)));
    let read = readings.and_then(|readings| readings.node(readings.best()?));
    read.is_ok_and(|read| read == *term)
}

#[test]
fn printed_terms_parse_back_and_only_ambiguous_ones_are_mended() {
    let mended = count_mended(Dialect::Obj3, Fixture::new);
    assert!(mended > SIGNATURES, "only {mended} terms were ambiguous");
}

#[test]
fn so_do_those_of_maude() {
    let mended = count_mended(Dialect::Maude, Fixture::maude);
    assert!(
        mended > SIGNATURES / 16,
        "only {mended} terms were ambiguous"
    );
}

/// Checks that random terms come back, and counts those whose usual text would not have.
fn count_mended(dialect: Dialect, fixture_of: fn(&str) -> Fixture) -> u64 {
    let mut mended = 0;
    for seed in 0..SIGNATURES {
        let mut random = Random(seed);
        let declarations = random.signature(dialect);
        let fixture = fixture_of(&declarations);
        for _ in 0..TERMS {
            let depth = 1 + random.below(4);
            let term = random.term(&fixture, SortId::UNIVERSAL, depth);
            let style = PrintStyle {
                all_parentheses: random.one_in(8),
                ..PrintStyle::default()
            };
            let text = to_text(&fixture, &term, style);
            assert!(
                comes_back(&fixture, &term, &text),
                "seed {seed}: `{text}` in\n{declarations}"
            );

            let mut usual = String::new();
            write(&fixture, &term, style, &|_| Remedy::None, &mut usual).unwrap();
            if usual != text {
                assert!(
                    !comes_back(&fixture, &term, &usual),
                    "seed {seed}: `{usual}` was fine"
                );
                mended += 1;
            }
        }
    }
    mended
}
