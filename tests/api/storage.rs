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
      op _&_ : Tree Tree -> Tree [assoc comm] .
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

/// A stored term with these steps. Its operators, in order, are `leaf`, `wrap`, `_;_` and `_&_`.
fn stored(steps: &str) -> StoredTerm {
    let operators = r#"[
        ["leaf", ["Tree"]], ["wrap", ["Tree", "Tree"]],
        ["_;_", ["Tree", "Tree", "Tree"]], ["_&_", ["Tree", "Tree", "Tree"]]
    ]"#;
    let json =
        format!(r#"{{"version":1,"module":"DATA","operators":{operators},"steps":[{steps}]}}"#);
    serde_json::from_str(&json).unwrap()
}

/// The steps that apply an operator to two copies of the term before, again and again.
fn doublings(operator: usize, times: usize) -> String {
    let doubling = |index| format!(r#""keep",{{"recall":{index}}},{{"apply":[{operator},2]}}"#);
    (0..times).map(doubling).collect::<Vec<_>>().join(",")
}

fn assert_exceeds_a_mebibyte(input: impl trim::Input) {
    let error = DATA::reducer()
        .max_memory(1 << 20)
        .reduce(input)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    assert!(
        error
            .to_string()
            .ends_with("the memory limit of 1048576 bytes"),
        "{error}"
    );
}

#[test]
fn a_few_steps_that_make_a_huge_term_meet_the_memory_limit() {
    for steps in [
        doublings(2, 60),
        doublings(3, 60),
        format!(r#"{{"repeat":[1,{}]}}"#, u64::MAX),
    ] {
        assert_exceeds_a_mebibyte(stored(&format!(r#"{{"literal":"1"}},{steps}"#)));
    }
}

#[test]
fn text_meets_the_memory_limit_too() {
    assert_exceeds_a_mebibyte("1 ; ".repeat(20_000) + "1");
}

#[test]
fn a_tower_costs_nothing_however_it_is_piled_up() {
    let piled = stored(r#"{"apply":[0,0]},{"repeat":[1,1000000000]},{"repeat":[1,1000000000]}"#);
    let whole = stored(r#"{"apply":[0,0]},{"repeat":[1,2000000000]}"#);
    assert!(DATA::parse(piled).unwrap() == DATA::parse(whole).unwrap());
}

/// Comparing each of the copies with its neighbour would take a billion steps.
#[test]
fn copies_of_deep_items_are_sorted_as_one() {
    let deep = |bottom| format!(r#"{{"literal":"{bottom}"}},{{"repeat":[1,20000]}}"#);
    let items = [deep(2), deep(1), deep(1)].join(",");
    let steps = format!(r#"{items},{{"apply":[3,3]}},{}"#, doublings(3, 14));
    assert_eq!(
        DATA::parse(stored(&steps)).unwrap().arguments().len(),
        3 << 14
    );
}

#[test]
fn steps_that_make_no_term_are_refused() {
    for steps in [
        "",
        r#""keep""#,
        r#"{"recall":0}"#,
        r#"{"apply":[9,0]}"#,
        r#"{"apply":[0,0]},{"apply":[2,1]}"#,
        r#"{"apply":[0,0]},{"apply":[0,0]}"#,
        r#"{"apply":[0,0]},{"repeat":[2,5]}"#,
        r#"{"variable":["B","Bool"]},{"apply":[1,1]}"#,
    ] {
        assert_eq!(
            DATA::parse(stored(steps)).unwrap_err().kind(),
            ErrorKind::Invalid,
            "{steps}"
        );
    }
}
