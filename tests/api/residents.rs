//! Large inputs that are given again and again. A reduction that has too little memory for a copy
//! of one shows that none is made.

use std::sync::Arc;

use trim::ErrorKind;

type Shared = Arc<u8>;

trim::trim! {
    obj TABLES is
      protecting INT + QID .
      sorts Tree List Set Stream .
      sort Held [rust(Shared)] .
      subsort Int < Set .
      op leaf : -> Tree .
      op node : Tree Int Int Tree -> Tree .
      op build : Int Int -> Tree .
      op get : Int Tree -> Int .
      op put : Int Int Tree -> Tree .
      op nil : -> List .
      op cons : Id List -> List .
      op hold : Held List -> List .
      op first : List -> Id .
      op rest : List -> List .
      op none : -> Set .
      op _;_ : Set Set -> Set [assoc comm id: none] .
      op _in_ : Int Set -> Bool .
      op delay : Tree Int -> Stream [strat (1 0)] .
      op force : Stream -> Stream .
      ops base changed both : -> Tree .
      vars I J K V W : Int . vars L R : Tree . var Q : Id . var X : List . var S : Set .
      eq build(I, J) = if I >= J then leaf else
          node(build(I, (I + J) quo 2), (I + J) quo 2, 0, build((I + J) quo 2 + 1, J)) fi .
      eq get(K, node(L, J, V, R)) = if K == J then V else if K < J then get(K, L) else get(K, R) fi fi .
      eq put(K, W, node(L, J, V, R)) = if K == J then node(L, J, W, R) else
          if K < J then node(put(K, W, L), J, V, R) else node(L, J, V, put(K, W, R)) fi fi .
      eq first(cons(Q, X)) = Q .
      eq rest(cons(Q, X)) = X .
      eq I ; I = I .
      eq I in (I ; S) = true .
      eq I in S = false .
      eq force(delay(L, I)) = if I > 0 then delay(L, I) else delay(leaf, 0) fi .
      eq base = build(0, 20000) .
      eq changed = put(1, 2, base) .
      eq both = node(base, 20000, 0, changed) .
    endo
}

const SIZE: i64 = 40_000;

/// The result of a reduction that has no room for a copy of [`SIZE`] items.
fn in_little_room(term: impl trim::Input) -> Result<trim::Term, ErrorKind> {
    let run = TABLES::reducer().max_memory(200 << 10).reduce(term);
    run.map(|run| run.term).map_err(|error| error.kind())
}

/// Gives a term often enough for its large parts to stay.
fn settle(term: impl trim::Input) {
    for _ in 0..8 {
        TABLES::reduce(&term).unwrap();
    }
}

fn tree() -> TABLES::Tree {
    TABLES::build(0, SIZE).reduce().unwrap()
}

fn number(term: trim::Term) -> i64 {
    term.try_into().unwrap()
}

// A checked heap keeps nothing.
fn keeps_residents() -> bool {
    !trim_runtime::heap::IS_CHECKED
}

#[test]
fn a_table_is_copied_neither_in_nor_out() {
    let mut table = tree();
    assert_eq!(
        in_little_room(TABLES::get(1, &table)),
        Err(ErrorKind::MemoryLimit)
    );
    if !keeps_residents() {
        return;
    }
    settle(TABLES::get(1, &table));
    let original = table.clone();
    for key in (0..SIZE).step_by(97) {
        let changed = in_little_room(TABLES::put(key, key + 1, &table)).unwrap();
        table = changed.try_into().unwrap();
    }
    for key in 0..300 {
        let value = if key % 97 == 0 { key + 1 } else { 0 };
        assert_eq!(
            in_little_room(TABLES::get(key, &table)).map(number),
            Ok(value)
        );
        assert_eq!(
            in_little_room(TABLES::get(key, &original)).map(number),
            Ok(0)
        );
    }
}

#[test]
fn a_list_keeps_its_identifiers_and_shares_its_tail() {
    let name = |index: i64| TABLES::Id::try_from(format!("n{index}").as_str()).unwrap();
    let names = (0..SIZE).rev().map(name);
    let mut list = names.fold(TABLES::nil(), |list, name| TABLES::cons(name, list));
    settle(TABLES::first(&list));
    for index in (0..200).filter(|_| keeps_residents()) {
        assert_eq!(in_little_room(TABLES::first(&list)), Ok(name(index).into()));
        list = in_little_room(TABLES::rest(&list))
            .unwrap()
            .try_into()
            .unwrap();
    }
}

#[test]
fn a_normal_form_with_equations_stays_too() {
    let set = TABLES::semi_all((0..SIZE).map(|item| TABLES::Int::from(2 * item)));
    settle(TABLES::in_(1, &set));
    for item in (0..50).filter(|_| keeps_residents()) {
        let found = in_little_room(TABLES::in_(item, &set)).unwrap();
        assert_eq!(bool::try_from(found).unwrap(), item % 2 == 0);
    }
}

#[test]
fn results_and_rewrites_are_the_same_every_time() {
    let repeats = TABLES::semi_all((0..100).map(|item| TABLES::Int::from(item / 2)));
    let small = TABLES::build(0, 100).reduce().unwrap();
    let stream = TABLES::delay(&small, TABLES::plus(1, 2));
    let terms: [trim::Term; 5] = [
        TABLES::in_(3, &repeats).into(),
        TABLES::put(3, 4, TABLES::put(5, 6, &small)).into(),
        TABLES::force(&stream).into(),
        stream.into(),
        small.into(),
    ];
    let reduce = |term| {
        let run = TABLES::reducer().reduce(term).unwrap();
        (run.term, run.rewrites)
    };
    let firsts = terms.each_ref().map(reduce);
    for _ in 0..8 {
        assert_eq!(terms.each_ref().map(reduce), firsts);
        assert!(TABLES::reducer().max_rewrites(0).reduce(&terms[1]).is_err());
        assert_eq!(terms.each_ref().map(reduce), firsts);
    }
}

#[test]
fn the_copy_goes_after_its_original() {
    let held = Shared::new(0);
    let add = |list, _| TABLES::hold(TABLES::Held::new(held.clone()), list);
    let list = (0..100).fold(TABLES::nil(), add);
    settle(&list);
    drop(list);
    for _ in 0..100 {
        TABLES::reduce("nil").unwrap();
    }
    assert_eq!(Arc::strong_count(&held), 1);
}

#[test]
fn threads_share_a_table() {
    let table = TABLES::put(7, 8, TABLES::build(0, 1000)).reduce().unwrap();
    let work = || {
        for key in 0..20 {
            let value = number(TABLES::reduce(TABLES::get(key, &table)).unwrap());
            assert_eq!(value, if key == 7 { 8 } else { 0 });
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(work);
        }
    });
}

#[test]
fn a_constant_is_reduced_once_and_counted_every_time() {
    let terms = [
        "get(1, both)",
        "get(1, changed)",
        "get(1, base) + get(1, changed)",
        "get(1, base)",
    ];
    let reduce = |term: &str| {
        let run = TABLES::reducer().reduce(term).unwrap();
        (number(run.term), run.rewrites)
    };
    let on_new_thread = |term| std::thread::spawn(move || reduce(term)).join().unwrap();
    let alone = terms.map(on_new_thread);
    assert_eq!(alone.map(|(value, _)| value), [0, 2, 2, 0]);
    for _ in 0..2 {
        assert_eq!(terms.map(reduce), alone);
    }
    if keeps_residents() {
        assert_eq!(in_little_room(terms[1]).map(number), Ok(2));
    }
}
