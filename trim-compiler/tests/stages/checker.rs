//! The checker of the lowered form refuses each kind of broken program.

use trim_code::lowered::{
    Assignment, Cells, Checked, Flaw, Function, FunctionId, Label, Operand, Program, Register,
    Step, Test, Type, Word,
};
use trim_core::signature::OpId;

const OWNED: Register = Register(0);
const LENT: Register = Register(1);
const FIELD: Register = Register(2);
const LOOP: Label = Label(0);

const RELEASE: Step = Step::Release(OWNED, Cells::Often);
const FINISH: Step = Step::Return(Operand::Word(Word::TRUE));
const RETURN_FIELD: Step = Step::Return(Operand::Copy(FIELD, Cells::Often));

/// The flaw of a function with an owned and a borrowed parameter.
fn flaw(body: Vec<Step>) -> Option<Flaw> {
    let mut function = Function::new(OpId::TRUE, "f".into());
    function.parameter(Type::Owned, "owned");
    function.parameter(Type::Borrowed, "lent");
    function.register(Type::Borrowed, "field");
    function.label("again");
    function.body = body;
    let program = Program {
        functions: vec![function],
        entries: Vec::new(),
    };
    Checked::new(program).err().map(|fault| fault.flaw)
}

fn read(term: Register) -> Step {
    let fields = vec![FIELD];
    Step::Read { term, fields }
}

fn sometimes(then: Vec<Step>) -> Step {
    Step::If {
        test: Test::Is(LENT.into(), Word::TRUE),
        then,
        otherwise: Vec::new(),
    }
}

#[test]
fn an_owned_term_is_consumed_once() {
    assert_eq!(flaw(vec![RELEASE, FINISH]), None);
    assert_eq!(flaw(vec![FINISH]), Some(Flaw::Leaked(OWNED)));
    assert_eq!(
        flaw(vec![RELEASE, RELEASE, FINISH]),
        Some(Flaw::Empty(OWNED))
    );
    assert_eq!(
        flaw(vec![sometimes(vec![RELEASE]), FINISH]),
        Some(Flaw::Unbalanced(OWNED))
    );
}

#[test]
fn a_loop_gives_back_what_it_consumes() {
    let repeat = |body| vec![Step::Loop { label: LOOP, body }];
    let refill = Step::Assign(vec![Assignment {
        to: OWNED,
        value: Word::TRUE.into(),
    }]);
    assert_eq!(flaw(repeat(vec![RELEASE, refill.clone()])), None);
    assert_eq!(flaw(repeat(vec![RELEASE])), Some(Flaw::Unbalanced(OWNED)));
    assert_eq!(
        flaw(repeat(vec![refill.clone()])),
        Some(Flaw::Leaked(OWNED))
    );
    let uses_loan = vec![sometimes(vec![RELEASE, RETURN_FIELD]), RELEASE, refill];
    let mut body = vec![read(OWNED)];
    body.extend(repeat(uses_loan));
    assert_eq!(flaw(body), Some(Flaw::Empty(FIELD)));
}

#[test]
fn a_loan_ends_with_its_lender() {
    assert_eq!(flaw(vec![read(LENT), RELEASE, RETURN_FIELD]), None);
    assert_eq!(
        flaw(vec![read(OWNED), RELEASE, RETURN_FIELD]),
        Some(Flaw::Empty(FIELD))
    );
}

#[test]
fn a_call_cannot_both_consume_and_borrow_a_term() {
    let call = Step::TailCall {
        callee: FunctionId(0),
        args: vec![Operand::Copy(LENT, Cells::Often), OWNED.into()],
    };
    assert_eq!(flaw(vec![call]), Some(Flaw::Leaked(OWNED)));
    let call = Step::TailCall {
        callee: FunctionId(0),
        args: vec![OWNED.into(), FIELD.into()],
    };
    assert_eq!(flaw(vec![read(OWNED), call]), Some(Flaw::Empty(FIELD)));
}

#[test]
fn a_register_keeps_to_its_type_and_its_block() {
    assert_eq!(
        flaw(vec![RELEASE, Step::Return(LENT.into())]),
        Some(Flaw::Mistyped(LENT))
    );
    let body = vec![sometimes(vec![read(LENT)]), RELEASE, RETURN_FIELD];
    assert_eq!(flaw(body), Some(Flaw::OutOfScope(FIELD)));
}

#[test]
fn control_stays_within_the_function() {
    let malformed = |rule| Some(Flaw::Malformed(rule));
    assert_eq!(
        flaw(vec![RELEASE]),
        malformed("no path reaches the end of a function")
    );
    assert_eq!(
        flaw(vec![Step::Break(LOOP)]),
        malformed("a jump is within its label")
    );
}
