//! Conjunctive normal form and a tautology checker, after section 2 of the APS paper. Labels name
//! the rule sets, and tactics say where they apply. Both are checked against truth tables.

use LOGIC::{Prop, PropView};
use trim::Tactic;

trim::trim! {
    obj LOGIC is
      sorts Atom Prop .
      subsort Atom < Prop .
      ops p q r : -> Atom .
      ops yes no : -> Prop .
      op ~_ : Prop -> Prop [prec 10 name(neg)] .
      op _&_ : Prop Prop -> Prop [prec 20 name(both)] .
      op _|_ : Prop Prop -> Prop [prec 30 name(either)] .
      op _=>>_ : Prop Prop -> Prop [prec 40 name(entails)] .
      op _<=>_ : Prop Prop -> Prop [prec 50 name(same)] .
      op set : Atom Prop Prop -> Prop .
      vars X Y Z : Prop . vars A B : Atom .

      *** Only conjunctions, disjunctions and negated atoms are left after one pass down.
      [plain] eq X <=> Y = (X =>> Y) & (Y =>> X) .
      [plain] eq X =>> Y = ~ X | Y .
      [plain] eq ~ ~ X = X .
      [plain] eq ~ (X | Y) = ~ X & ~ Y .
      [plain] eq ~ (X & Y) = ~ X | ~ Y .
      [plain] eq ~ (X <=> Y) = ~ (X =>> Y) | ~ (Y =>> X) .
      [plain] eq ~ (X =>> Y) = X & ~ Y .

      [distribute] eq X & Y | Z = (X | Z) & (Y | Z) .
      [distribute] eq X | Y & Z = (X | Y) & (X | Z) .

      *** These are not confluent: they are meant to be tried in this order.
      [prove] eq no =>> X = yes .
      [prove] eq X =>> yes = yes .
      [prove] eq X =>> X = yes .
      [prove] eq X =>> Y | Z = X & ~ Y =>> Z .
      [prove] eq X =>> Y & Z = (X =>> Y) & (X =>> Z) .
      [prove] eq X =>> A = set(A, no, X) =>> no .
      [prove] eq X =>> ~ A = set(A, yes, X) =>> no .
      [prove] eq X | Y =>> no = (X =>> no) & (Y =>> no) .
      [prove] eq X & Y =>> no = X =>> ~ Y .
      [prove] eq X =>> Y = no .

      *** The canonical form, which holds after every step.
      [canonical] eq ~ yes = no .
      [canonical] eq ~ no = yes .
      [canonical] eq ~ ~ X = X .
      [canonical] eq ~ (X | Y) = ~ X & ~ Y .
      [canonical] eq ~ (X & Y) = ~ X | ~ Y .
      [canonical] eq yes & X = X .
      [canonical] eq X & yes = X .
      [canonical] eq no & X = no .
      [canonical] eq X & no = no .
      [canonical] eq no | X = X .
      [canonical] eq X | no = X .
      [canonical] eq yes | X = yes .
      [canonical] eq X | yes = yes .
      [canonical] eq set(A, Z, A) = Z .
      [canonical] eq set(A, Z, ~ X) = ~ set(A, Z, X) .
      [canonical] eq set(A, Z, X & Y) = set(A, Z, X) & set(A, Z, Y) .
      [canonical] eq set(A, Z, X | Y) = set(A, Z, X) | set(A, Z, Y) .
      [canonical] eq set(A, Z, X) = X .
    endo
}

fn apply(reducer: &trim::Reducer, formula: &Prop) -> Result<Prop, trim::Error> {
    reducer.reduce(formula)?.term.try_into()
}

fn conjunctive_form(formula: &Prop) -> Result<Prop, trim::Error> {
    let passes = [
        Tactic::pass_down("plain"),
        Tactic::normalize_down("distribute"),
    ];
    apply(&LOGIC::reducer().tactic(Tactic::sequence(passes)), formula)
}

fn is_tautology(formula: &Prop) -> Result<bool, trim::Error> {
    // The paper's `ntb2`: work on the left conjunct alone, for if it is `no` the right one is
    // never needed.
    let leftmost = Tactic::recursive(|again| {
        Tactic::sequence([Tactic::at_top("prove"), again.on_argument(1)]).repeat()
    });
    let plain = apply(
        &LOGIC::reducer().tactic(Tactic::pass_down("plain")),
        formula,
    )?;
    let prover = LOGIC::reducer().canonical("canonical").tactic(leftmost);
    let verdict = apply(&prover, &LOGIC::entails(LOGIC::yes(), plain))?;
    Ok(verdict == LOGIC::yes())
}

/// The truth table, with one bit for each of the eight valuations.
fn table(formula: &Prop) -> u8 {
    match formula.view() {
        PropView::P => 0b1010_1010,
        PropView::Q => 0b1100_1100,
        PropView::R => 0b1111_0000,
        PropView::Neg(x) => !table(&x),
        PropView::Both(x, y) => table(&x) & table(&y),
        PropView::Either(x, y) => table(&x) | table(&y),
        PropView::Entails(x, y) => !table(&x) | table(&y),
        PropView::Same(x, y) => !(table(&x) ^ table(&y)),
        _ => unreachable!("`{formula}` is not made of atoms and connectives"),
    }
}

fn is_conjunctive(formula: &Prop) -> bool {
    match formula.view() {
        PropView::Both(x, y) => is_conjunctive(&x) && is_conjunctive(&y),
        _ => is_clause(formula),
    }
}

fn is_clause(formula: &Prop) -> bool {
    match formula.view() {
        PropView::Either(x, y) => is_clause(&x) && is_clause(&y),
        PropView::Neg(x) => LOGIC::Atom::try_from(x).is_ok(),
        _ => LOGIC::Atom::try_from(formula.clone()).is_ok(),
    }
}

fn main() -> Result<(), trim::Error> {
    let parts = [
        "p",
        "~ q",
        "p & r",
        "~ (q | r)",
        "p =>> q",
        "q <=> r",
        "(p =>> q) =>> p",
        "~ (p <=> r)",
        "r | ~ p",
    ];
    let mut tautologies = 0;
    for (left, right) in parts
        .iter()
        .flat_map(|left| parts.map(|right| (left, right)))
    {
        for connective in ["&", "|", "=>>", "<=>"] {
            let formula: Prop = format!("({left}) {connective} ({right})").parse()?;
            let normal = conjunctive_form(&formula)?;
            assert!(
                is_conjunctive(&normal) && table(&normal) == table(&formula),
                "{formula} gave {normal}"
            );
            assert_eq!(
                is_tautology(&formula)?,
                table(&formula) == u8::MAX,
                "{formula}"
            );
            tautologies += u32::from(table(&formula) == u8::MAX);
        }
    }
    println!(
        "{tautologies} of {} formulas are tautologies",
        parts.len() * parts.len() * 4
    );
    println!("p <=> q is {}", conjunctive_form(&"p <=> q".parse()?)?);
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
