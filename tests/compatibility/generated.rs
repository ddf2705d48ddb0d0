//! The macros, and what a generated module contains.

use std::collections::HashSet;

use trim::{BigInt, BigRational, BigUint, Error, ErrorKind, Term, term};

mod library {
    trim::trim!(
        pub(crate) r#"
        obj STACK[X :: TRIV] is
          sort Stack .
          op empty : -> Stack .
          op push : Elt Stack -> Stack .
          op pop : Stack -> Stack .
          var E : Elt . var S' : Stack .
          eq pop(push(E, S')) = S' .
        endo
        "#,
    );
}

trim::include_obj!(#[trim(no_opt)] pub(crate) "examples/fib.obj");

trim::trim! {
    use self::library::STACK;

    /// A module with a header.
    #[trim(coverage)]
    pub(crate) make NUMBER-STACK is STACK[NAT] * (op pop to drop) endm

    obj SHOP is
      protecting RAT + FLOAT + QID .
      sorts Fruit Food Basket Row .
      sort Label [rust(String) name(Tag)] .
      subsorts Fruit < Food < Basket Row .
      op apple : -> Fruit .
      op bread : -> Food .
      op none : -> Basket .
      op _&_ : Basket Basket -> Basket [assoc comm id: none name(both)] .
      op _;_ : Row Row -> Row [assoc] .
      op is-ripe? : Food -> Bool .
      op buildTree : Food -> Food .
      op buildTree : Fruit -> Fruit .
      ops match reduce : Food -> Food .
      op price : Food Int -> Int .
      op size : Label -> Nat [rust(size)] .
      op label : Id Bool Float -> Label [rust(self::label)] .
      op half : Int -> Int [rust(half)] .
      op parse : Label -> Rat [rust(parse)] .
      op echo : Food -> Food [rust(echo)] .
      op unecho : Food -> Food [rust(unecho)] .
      var I : Int .
      eq is-ripe?(apple) = true .
      eq price(apple, I) = 2 * I .
    endo

    test reduction price(apple, 2) expect: 4 .
}

fn size(label: &str) -> usize {
    label.len()
}

fn label(mut name: String, is_loud: bool, weight: f64) -> String {
    if is_loud {
        name.make_ascii_uppercase();
    }
    format!("{name} {weight}")
}

fn half(n: i64) -> Option<BigInt> {
    (n % 2 == 0).then(|| BigInt::from(n / 2))
}

fn parse(label: &str) -> Result<BigRational, std::num::ParseIntError> {
    Ok(BigRational::new(label.parse::<i64>()?.into(), 2.into()))
}

fn echo(food: SHOP::Food) -> SHOP::Food {
    food
}

fn unecho(food: Term) -> Term {
    food
}

#[track_caller]
fn shows(value: impl Into<Term>, text: &str) {
    assert_eq!(value.into().to_string(), text);
}

#[test]
fn each_form_of_the_macros_makes_a_module() -> Result<(), Error> {
    shows(FIB::reduce("fib(s(s(0)))")?, "s(0)");
    shows(FIB::parse(String::from("0 + 0"))?, "0 + 0");
    shows(NUMBER_STACK::reduce("drop(push(1, empty))")?, "empty");
    let count = 20;
    shows(
        term!(SHOP, price(apple, #count + #{count - 19})).reduce()?,
        "42",
    );
    shows(term!(self::SHOP, "is-ripe?(apple)").reduce()?, "true");
    Ok(())
}

#[test]
fn operators_have_their_names() -> Result<(), Error> {
    use SHOP::{apple, bread};
    shows(FIB::plus(FIB::n0(), FIB::s(FIB::n0())), "0 + s(0)");
    shows(SHOP::is_ripe_q(apple()), "is-ripe?(apple)");
    shows(
        SHOP::match_(SHOP::reduce_food(bread())),
        "match(reduce(bread))",
    );
    let _: SHOP::Food = SHOP::build_tree(bread());
    let _: SHOP::Fruit = SHOP::build_tree_fruit(apple());
    shows(SHOP::negate_int(SHOP::times_int(2, 3)).reduce()?, "-6");
    let chosen = SHOP::if_then_else_fi(SHOP::equal(apple(), bread()), bread(), apple().into());
    shows(chosen.reduce()?, "apple");
    shows(SHOP::and(SHOP::true_(), false).reduce()?, "false");
    Ok(())
}

#[test]
fn sort_types_convert_and_are_viewed() -> Result<(), Error> {
    fn untyped(value: impl SHOP::AnySort) -> Term {
        value.into()
    }
    let food = SHOP::Food::from(&SHOP::apple());
    assert_eq!(food, "apple".parse()?);
    assert_eq!(food.term(), &untyped(SHOP::Fruit::try_from(food.clone())?));
    assert_eq!(
        HashSet::from([food.clone(), food.term().clone().try_into()?]).len(),
        1
    );
    assert_eq!(food.view(), SHOP::FoodView::Apple);
    let refusal = SHOP::Fruit::try_from(SHOP::bread()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Conversion);

    let stuck = SHOP::price(SHOP::bread(), 3).reduce()?;
    assert_eq!(stuck.view(), SHOP::IntView::Price(SHOP::bread(), 3.into()));
    let half = BigRational::new(1.into(), 2.into());
    assert_eq!(SHOP::Rat::from(7).view(), SHOP::RatView::Integer(7.into()));
    assert_eq!(
        SHOP::Rat::from(half.clone()).view(),
        SHOP::RatView::Fraction(half)
    );
    assert_eq!(
        SHOP::Float::try_from(0.5)?.view(),
        SHOP::FloatView::Float(0.5)
    );
    assert_eq!(
        SHOP::Id::try_from("x")?.view(),
        SHOP::IdView::Identifier("x".into())
    );
    assert!(matches!(term!(SHOP, I).view(), SHOP::IntView::Other(_)));
    Ok(())
}

#[test]
fn literals_convert_both_ways() -> Result<(), Error> {
    macro_rules! round_trip {
        ($($type:ty),*) => {$(
            let value = <$type>::from(7_u8);
            assert_eq!(<$type>::try_from(SHOP::Int::from(value))?, <$type>::from(7_u8));
        )*};
    }
    macro_rules! from_term {
        ($($type:ty),*) => {$(
            assert_eq!(<$type>::try_from(&SHOP::parse("7")?)?.to_string(), "7");
            assert_eq!(<$type>::try_from(SHOP::parse("7")?)?.to_string(), "7");
        )*};
    }
    round_trip!(i32, u32, i64, u64, i128, u128, usize, BigInt, BigUint);
    from_term!(
        u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
    );
    from_term!(BigInt, BigUint, BigRational);
    shows(SHOP::Nat::from(7_u64), "7");
    assert!(SHOP::Nat::try_from(-7_i64).is_err() && SHOP::NzNat::try_from(0).is_err());
    assert!(bool::try_from(SHOP::Bool::from(true))?);
    assert_eq!(
        f64::try_from(SHOP::Float::try_from(0.5)?)?.to_string(),
        "0.5"
    );
    assert_eq!(String::try_from(SHOP::Id::try_from("x")?)?, "x");
    Ok(())
}

#[test]
fn collections_come_from_and_go_to_iterators() {
    let basket: SHOP::Basket = SHOP::both_all([SHOP::bread(), SHOP::bread()]);
    assert_eq!(SHOP::both_items(&basket).rev().len(), 2);
    shows(SHOP::both_all([] as [SHOP::Food; 0]), "none");
    let row: Option<SHOP::Row> = SHOP::semi_all([SHOP::bread(), SHOP::apple().into()]);
    let items = vec![SHOP::bread().into(), SHOP::apple().into()];
    assert_eq!(row.unwrap().view(), SHOP::RowView::Semi(items));
}

#[test]
fn rust_backs_sorts_and_operators() -> Result<(), Error> {
    use std::error::Error as _;
    let label = term!(SHOP, label('x, true, 0.5)).reduce()?;
    assert_eq!(label.value().unwrap(), "X 0.5");
    assert_eq!(label.term().downcast_ref(), label.value());
    shows(
        SHOP::size(SHOP::Tag::from(String::from("abc"))).reduce()?,
        "3",
    );
    shows(SHOP::reduce("half(half(6))")?, "half(3)");
    shows(SHOP::reduce("echo(unecho(bread))")?, "bread");
    shows(SHOP::parse_rat(SHOP::Tag::new("3")).reduce()?, "3/2");
    let error = SHOP::parse_rat(SHOP::Tag::new("x")).reduce().unwrap_err();
    assert!(error.kind() == ErrorKind::Hook && error.source().is_some());
    Ok(())
}
