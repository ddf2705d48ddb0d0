//! From rules to TRIM code, by the scheme of the paper's Appendix A, for any arity.
//!
//! Each construct is translated on its own, with no regard for its context. Tidying up is the
//! optimizer's job.

mod assembler;
mod rule;

use trim_code::instruction::Instruction::{
    Exit, Is, Jump, JumpFalse, JumpTrue, Link, Restore, Return, SaveOp,
};
use trim_code::instruction::{Label, Mode, Program};
use trim_code::rule::Rule;
use trim_core::signature::Signature;

use self::assembler::Assembler;
use self::rule::RuleTranslator;

/// How often equal subterms of a right side are evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    EachTime,
    Once,
}

/// The program that tries `rules` in order, just as the paper's scheme gives it.
pub fn unoptimized(signature: &Signature, rules: &[Rule]) -> Program {
    let rules: Vec<&Rule> = rules.iter().collect();
    program(signature, &rules, Repeats::EachTime)
}

/// The program that tries `rules` in order.
pub(crate) fn program(signature: &Signature, rules: &[&Rule], repeats: Repeats) -> Program {
    let mut out = Assembler::default();
    out.place(Label::BEGIN);
    if rules.is_empty() {
        out.emit([Exit]);
        return out.finish(Vec::new());
    }
    let body = out.new_label();
    let end = out.new_label();

    // A normal form moves to the operand stack. Anything else is the next redex.
    out.emit([
        Is(Mode::NormalForm),
        JumpFalse(body),
        SaveOp,
        Jump(Label::BEGIN),
    ]);
    out.place(body);
    out.emit([Link, Restore]);

    let mut exits = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        if number > 0 {
            let exit = out.new_label();
            out.emit([Is(Mode::Reduced), JumpTrue(exit), Restore]);
            exits.push(exit);
        }
        RuleTranslator::new(signature, rule, repeats, &mut out).translate(number);
    }
    for &exit in exits.iter().rev() {
        out.close(exit);
    }

    // A redex that no rule has rewritten is a normal form.
    out.emit([Is(Mode::Done), JumpTrue(end)]);
    out.emit([
        Is(Mode::Failure),
        JumpFalse(Label::BEGIN),
        SaveOp,
        Jump(Label::BEGIN),
    ]);
    out.place(end);
    out.emit([Restore, Return]);
    out.finish(rules.iter().map(|rule| rule.equation.clone()).collect())
}
