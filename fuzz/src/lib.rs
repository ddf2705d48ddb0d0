//! What must hold for any text. The fuzz targets call these, and so do the tests, on the seeds
//! and their mutations.

use std::rc::Rc;
use std::time::{Duration, Instant};

use trim_code::listing::read_listings;
use trim_compiler::session::{Event, Session};
use trim_compiler::unit::Unit;
use trim_core::parser::parse_text;
use trim_core::signature::SortId;
use trim_core::term::{Node, PrintStyle, to_text};
use trim_runtime::limits::Limits;
use trim_runtime::reduction::job::{Job, Options, Subject};
use trim_runtime::{Input, StoredTerm, Term};

/// The memory that a stored term may take.
const STORED_BYTES: usize = 1 << 26;

const DATA: &str = "
obj DATA is
  protecting RAT + FLOAT + QID .
  sort Tree . subsorts Rat Float Id < Tree .
  op leaf : -> Tree . op wrap : Tree -> Tree . op node : Tree Tree -> Tree .
  op _;_ : Tree Tree -> Tree [assoc] . op _&_ : Tree Tree -> Tree [assoc comm id: leaf prec 45] .
  op <_|_> : Tree Tree -> Tree . op _! : Tree -> Tree . op ~_ : Tree -> Tree .
endo";

const MAUDE_DATA: &str = "
fmod DATA is
  protecting CONVERSION + QID + LIST{Nat} .
  sorts Tree Tag . subsorts Rat String Qid < Tree .
  op leaf : -> Tree . op leaf : -> Tag . op tag : Tag Float ~> Tree . op wrap : Tree -> Tree [iter] .
  op all : Tree Tree -> Tree [assoc] . op _,_ : Tree Tree -> Tree [assoc comm id: leaf prec 45] .
  op <_|_> : Tree Tree -> Tree [format (d n++i d d d --)] . op _[_] : Tree Tag -> Tree . op _! : Tree -> Tree .
  var T : Tree .
endfm";

fn unit_of(file: &str, text: &str) -> Rc<Unit> {
    let mut session = Session::default();
    session.read_text(file, text, 1);
    while session.next_event().is_some() {}
    let module = session.current_module().unwrap();
    assert!(!module.is_broken);
    session.unit(&module)
}

thread_local! {
    static MODULE: Rc<Unit> = unit_of("data.obj", DATA);
    static MAUDE_MODULE: Rc<Unit> = unit_of("data.maude", MAUDE_DATA);
}

fn limits() -> Limits {
    let deadline = Some(Instant::now() + Duration::from_millis(200));
    Limits {
        rewrites: 200,
        memory: 1 << 20,
        stack: 1 << 20,
        states: 100,
        deadline,
        cancel: None,
    }
}

fn reduce(unit: &Unit, term: &Node) {
    let options = Options {
        limits: limits(),
        ..Options::default()
    };
    let _may_fail = Job::new(&unit.runnable, &options)
        .run(Subject::Node(term), |machine, outcome| {
            machine.export(outcome.term.r())
        });
}

fn perform(mut session: Session) {
    session.options.limits = limits();
    while let Some(event) = session.next_event() {
        match event {
            Event::Diagnostic(found) => {
                assert!(!found.render(&session.database.sources, false).is_empty());
            }
            Event::Reduce(reduction) => reduce(&reduction.unit, &reduction.term),
            Event::Defined(module) if module.parameters.is_empty() && !module.is_broken => {
                let unit = session.unit(&module);
                let listing = unit.listing();
                assert!(read_listings(&listing).is_ok(), "{listing}");
                trim_compiler::emit::native_items(&unit).unwrap();
            }
            _ => {}
        }
    }
}

/// Tokens are in order, and only blanks lie between them.
pub fn lexer(text: &str) {
    let tokens: String = trim_core::lexer::tokenize(text)
        .into_iter()
        .map(|token| token.text(text))
        .collect();
    assert_eq!(tokens, text.replace(trim_core::lexer::is_blank, ""));
}

/// A specification is refused with a message, or compiles to a listing that reads back, and to Rust.
pub fn spec(text: &str) {
    read("spec.obj", text);
}

/// The same for a Maude file.
pub fn maude(text: &str) {
    read("spec.maude", text);
}

fn read(file: &str, text: &str) {
    let mut session = Session::default();
    // The fuzzer has no business with other files.
    session.base = "/nowhere".into();
    if !text
        .split_whitespace()
        .any(|word| word.starts_with('/') && word.len() > 1 || word.contains("../"))
    {
        session.read_text(file, text, 1);
        perform(session);
    }
}

/// A listing is refused with a message, or runs within the limits.
pub fn listing(text: &str) {
    let mut session = Session::default();
    let file = session.database.sources.add("code.trm", text, 1);
    for unit in session.read_listing(file) {
        let _may_fail = trim_compiler::emit::native_items(&unit);
    }
    perform(session);
}

fn assert_round_trips(unit: &Unit, node: &Node) {
    let signature = unit.signature();
    for all_parentheses in [false, true] {
        let style = PrintStyle {
            all_parentheses,
            ..PrintStyle::default()
        };
        let printed = to_text(signature, node, style);
        let parsed = parse_text(signature, &printed, SortId::UNIVERSAL).unwrap();
        assert_eq!(parsed, *node, "{printed}");
    }
    let term = Term::from_node(unit.runnable.home.clone(), node.clone());
    let json = serde_json::to_string(&term).unwrap();
    let stored: StoredTerm = serde_json::from_str(&json).unwrap();
    assert_eq!(
        stored.to_node(signature, STORED_BYTES).unwrap(),
        *node,
        "{json}"
    );
}

/// A term that parses comes back from its printed form and from its stored form.
pub fn term(text: &str) {
    MODULE.with(|unit| check_term(unit, text));
}

/// The same for a term of a Maude module.
pub fn maude_term(text: &str) {
    // A few digits after `^` may stand for a term of any size.
    let has_large_count = text
        .split('^')
        .skip(1)
        .any(|rest| rest.bytes().take_while(u8::is_ascii_digit).count() > 3);
    if !has_large_count {
        MAUDE_MODULE.with(|unit| check_term(unit, text));
    }
}

fn check_term(unit: &Unit, text: &str) {
    if let Ok(node) = parse_text(unit.signature(), text, SortId::UNIVERSAL) {
        reduce(unit, &node);
        assert_round_trips(unit, &node);
    }
}

/// A stored term is refused, or is a term that can be reduced.
pub fn stored(text: &str) {
    MODULE.with(|unit| {
        if let Ok(Ok(node)) = serde_json::from_str::<StoredTerm>(text)
            .map(|stored| stored.to_node(&unit.runnable.home, STORED_BYTES))
        {
            reduce(unit, &node);
        }
    });
}
