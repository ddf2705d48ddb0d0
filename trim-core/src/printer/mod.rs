//! Printing a term so that it parses back.
//!
//! Most terms hold no operator whose usual text is in doubt, and are simply written. For any other,
//! the parser is the judge: it reads the text of the term, or of samples if the term is large, and
//! each operator gets the lightest [`Remedy`] under which all of them come back.
//!
//! The reader is taken to know the term's kind, as the reader of `result List: nil` does.

#[cfg(test)]
mod round_trip;
mod samples;

use std::cell::LazyCell;
use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use samples::Samples;

use crate::node::{Node, View};
use crate::parser::Sentence;
use crate::signature::{OpId, Signature};
use crate::writer::{PrintStyle, Remedy, write};

/// From the lightest to the heaviest.
const REMEDIES: [Remedy; 5] = [
    Remedy::None,
    Remedy::Parentheses,
    Remedy::Qualifier,
    Remedy::PrefixForm,
    Remedy::QualifiedPrefixForm,
];

/// For how many operators a lighter remedy is sought, once a text parses back.
const MAX_LIGHTENED: usize = 24;

/// The remedy for each operator that has one.
type Remedies = FxHashMap<OpId, Remedy>;

/// Writes a term so that it parses back.
pub fn print<V: View>(
    signature: &Signature,
    term: V,
    style: PrintStyle,
    out: &mut dyn Write,
) -> fmt::Result {
    let remedies = LazyCell::new(|| {
        let samples = Samples::of(signature, term);
        Trial {
            signature,
            style: style.readable(),
            samples,
        }
        .choose_remedies()
    });
    write(signature, term, style, &|op| remedy_for(&remedies, op), out)
}

/// [`print()`] into a string.
pub fn to_text<V: View>(signature: &Signature, term: V, style: PrintStyle) -> String {
    let mut text = String::new();
    print(signature, term, style, &mut text).expect("a string accepts any text");
    text
}

fn remedy_for(remedies: &Remedies, op: OpId) -> Remedy {
    remedies.get(&op).copied().unwrap_or(Remedy::None)
}

/// Trying remedies on the samples of one term.
struct Trial<'s> {
    signature: &'s Signature,
    style: PrintStyle,
    samples: Samples,
}

impl Trial<'_> {
    fn choose_remedies(&self) -> Remedies {
        let mut remedies = Remedies::default();
        // A remedy for one sample may change the text of another, so go on until all come back.
        // Remedies only grow heavier, and a sample that has none is set aside, so this ends.
        let mut hopeful: Vec<&Node> = self.samples.terms.iter().collect();
        while let Some(index) = hopeful
            .iter()
            .position(|term| !self.reads_back(term, &remedies))
        {
            // Those that have just come back are tried again last.
            hopeful.rotate_left(index);
            match self.mend(hopeful[0], &remedies) {
                Some(heavier) => remedies = heavier,
                None => hopeful = hopeful.split_off(1),
            }
        }
        remedies
    }

    /// Remedies, none lighter than those in `floor`, under which `term` comes back.
    fn mend(&self, term: &Node, floor: &Remedies) -> Option<Remedies> {
        let doubted = samples::operators_in_doubt(self.signature, term);
        let raised_to = |remedy: Remedy| {
            let mut remedies = floor.clone();
            for &op in &doubted {
                remedies.insert(op, remedy.max(remedy_for(floor, op)));
            }
            remedies
        };
        let mut heavier = REMEDIES[1..].iter().copied().map(raised_to);
        let mut remedies = heavier.find(|remedies| self.reads_back(term, remedies))?;

        for &op in doubted.iter().take(MAX_LIGHTENED) {
            let sufficient = remedies[&op];
            let lighter = remedy_for(floor, op)..sufficient;
            for remedy in REMEDIES
                .into_iter()
                .filter(|remedy| lighter.contains(remedy))
            {
                remedies.insert(op, remedy);
                if self.reads_back(term, &remedies) {
                    break;
                }
                remedies.insert(op, sufficient);
            }
        }
        Some(remedies)
    }

    fn reads_back(&self, term: &Node, remedies: &Remedies) -> bool {
        let signature = self.signature;
        let mut text = String::new();
        write(
            signature,
            term,
            self.style,
            &|op| remedy_for(remedies, op),
            &mut text,
        )
        .expect("a string accepts any text");
        let sentence = Sentence {
            signature,
            text: &text,
            tokens: &signature.tokens(&text).collect::<Vec<_>>(),
            variables: &self.samples.variables,
        };
        let sort = term.sort(signature);
        let read = sentence.only_term(|found| signature.order.connected(found, sort));
        read.is_some_and(|read| read == *term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    const SHARED_TOKENS: &str = "
        Int < L
        role positive : Int
        Neg < Int
        role negative : Neg
        op a : -> Int
        op b : -> Int
        op -_ : Int -> Int
        op _-_ : Int Int -> Int [prec 33]
        op _;_ : L L -> L [assoc]
        op __ : L L -> L [assoc prec 35]
        op <<_;_>> : L L -> L
        op if_then_ : L L -> L [prec 60]
        op if_then_else_ : L L L -> L [prec 70]
        op f : L -> L
        op f : L L -> L
        op _,_ : L L -> L";

    fn assert_prints_as_written(signature: &str, texts: &[&str]) {
        let fixture = Fixture::new(signature);
        for &text in texts {
            assert_eq!(
                to_text(&fixture, &fixture.node(text), PrintStyle::default()),
                text
            );
        }
    }

    #[test]
    fn text_that_has_one_parse_is_left_alone() {
        let texts = [
            "- a",
            "a -1 b",
            "a ; b ; a",
            "<< a ; b >>",
            "if a then b else a",
        ];
        assert_prints_as_written(SHARED_TOKENS, &texts);
    }

    #[test]
    fn parentheses_tell_operators_that_share_a_token_apart() {
        let texts = ["<< (1 ; 2) ; 3 >>", "<< 1 ; (2 ; 3) >>", "a (- b)"];
        assert_prints_as_written(SHARED_TOKENS, &texts);
    }

    #[test]
    fn a_qualifier_or_the_prefix_form_helps_where_parentheses_cannot() {
        assert_prints_as_written(SHARED_TOKENS, &["(a - b).Int", "f(_,_)(a,b)"]);
    }

    #[test]
    fn constants_of_one_name_are_qualified_only_within_a_kind() {
        let signature = "
            A < B
            op nil : -> List
            op nil : -> Set
            op c : -> A
            op c : -> B
            op t : -> T [from M]
            op t : -> T [from N]";
        assert_prints_as_written(signature, &["(c).A", "(c).B", "(t).M", "(t).N"]);
        let fixture = Fixture::new(signature);
        assert_eq!(
            to_text(&fixture, &fixture.node("(nil).Set"), PrintStyle::default()),
            "nil"
        );
    }

    #[test]
    fn a_large_term_is_mended_only_if_it_needs_to_be() {
        let list = "a -1 ".repeat(samples::MAX_WHOLE);
        let deep = "<< a ; ".repeat(samples::MAX_WHOLE);
        let closing = " >>".repeat(samples::MAX_WHOLE);
        let texts = [
            format!("- b {list}a"),
            format!("{list}(- b) {list}a"),
            format!("{deep}<< (a ; b) ; a >>{closing}"),
        ];
        assert_prints_as_written(SHARED_TOKENS, &texts.each_ref().map(String::as_str));
    }
}
