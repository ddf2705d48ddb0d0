use trim::{ErrorKind, Term};
use trim_runtime::StoredTerm;

trim::trim! {
    obj DATA is
      protecting RAT + FLOAT + QID .
      sort Tree .
      subsorts Rat Float Id < Tree .
      op leaf : -> Tree .
      op node : Tree Tree -> Tree .
      op wrap : Tree -> Tree .
      op _;_ : Tree Tree -> Tree [assoc] .
      op full : Int Tree -> Tree .
      var I : Int . var T : Tree .
      eq full(I, T) = if I == 0 then T else full(I - 1, node(T, T)) fi .
    endo
}

fn load(json: &str) -> Result<Term, trim::Error> {
    DATA::parse(serde_json::from_str::<StoredTerm>(json).unwrap())
}

#[test]
fn every_kind_of_term_comes_back() {
    let term =
        DATA::reduce("node(wrap(wrap(leaf)), 1/3 ; -2.5 ; 'x ; 123456789012345678901234567890)")
            .unwrap();
    assert_eq!(load(&serde_json::to_string(&term).unwrap()).unwrap(), term);
}

#[test]
fn sharing_is_kept() {
    let term = DATA::reduce("full(100, leaf)").unwrap();
    let json = serde_json::to_string(&term).unwrap();
    assert!(json.len() < 10_000);
    assert_eq!(load(&json).unwrap(), term);
}

/// What format 1 wrote must open in every later release.
#[test]
fn format_1_opens() {
    let stored = include_str!("format-1.json");
    assert_eq!(
        load(stored).unwrap().to_string(),
        "node(wrap(wrap(leaf)),1/3 ; -2.5 ; 'x ; 7)"
    );
}

#[test]
fn a_term_of_another_module_is_refused() {
    let json = serde_json::to_string(&crate::FIB::parse("s(0)").unwrap()).unwrap();
    assert_eq!(load(&json).unwrap_err().kind(), ErrorKind::WrongModule);
}
