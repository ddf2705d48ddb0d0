//! The types of sorts, the functions of operators, and `term!`.

use trim::{BigInt, ErrorKind, term};

mod library {
    trim::trim! {
        pub(crate) obj BAG[X :: TRIV] is
          sort Bag .
          subsort Elt < Bag .
          op none : -> Bag .
          op _&_ : Bag Bag -> Bag [assoc comm idem id: none name(union)] .
        endo
    }
}

trim::trim! {
    use library::BAG;

    /// Attributes and a visibility go to the Rust module.
    #[allow(dead_code)]
    pub(self) obj SHOP is
      protecting BAG[QID] + INT + FLOAT .
      sorts Fruit Food .
      subsort Fruit < Food .
      op apple : -> Fruit .
      op bread : -> Food .
      op price : Food Int -> Int .
      op ripe? : Fruit -> Bool .
      var I : Int .
      eq price(apple, I) = 2 * I .
      eq ripe?(apple) = true .
    endo
}

#[test]
fn subsorts_convert_up_freely_and_down_with_a_check() {
    let food: SHOP::Food = SHOP::apple().into();
    assert_eq!(SHOP::Fruit::try_from(food).unwrap(), SHOP::apple());
    assert_eq!(
        SHOP::Fruit::try_from(SHOP::bread()).unwrap_err().kind(),
        ErrorKind::Conversion
    );
}

#[test]
fn numbers_convert_both_ways() {
    assert_eq!(
        i32::try_from(SHOP::price(SHOP::apple(), -4).reduce().unwrap()).unwrap(),
        -8
    );
    let big = SHOP::price(SHOP::apple(), u128::MAX).reduce().unwrap();
    assert_eq!(
        BigInt::try_from(big.clone()).unwrap(),
        BigInt::from(u128::MAX) * 2
    );
    assert_eq!(
        i64::try_from(big).unwrap_err().kind(),
        ErrorKind::Conversion
    );
    let quarter = f64::try_from(SHOP::Float::try_from(0.25).unwrap()).unwrap();
    assert_eq!(quarter.to_bits(), 0.25_f64.to_bits());
    assert!(bool::try_from(term!(SHOP, ripe?(apple)).reduce().unwrap()).unwrap());
}

#[test]
fn a_stuck_term_can_be_viewed() {
    let stuck = SHOP::price(SHOP::bread(), 3).reduce().unwrap();
    assert_eq!(stuck.view(), SHOP::IntView::Price(SHOP::bread(), 3.into()));
    assert_eq!(SHOP::Int::from(7).view(), SHOP::IntView::Integer(7.into()));
}

#[test]
fn the_term_macro_splices_values() {
    let (food, count) = (SHOP::apple(), 20);
    assert_eq!(
        term!(SHOP, price(#food, #{count + 1})).reduce().unwrap(),
        42.into()
    );
}

#[test]
fn collections_are_built_from_and_read_as_iterators() {
    let names = ["'b", "'a", "'b"].map(|name| name.parse::<SHOP::Bag>().unwrap());
    let bag = SHOP::union_all(names).reduce().unwrap();
    assert_eq!(
        SHOP::union_items(&bag)
            .map(|name| name.to_string())
            .collect::<Vec<_>>(),
        ["'a", "'b"]
    );
    assert_eq!(SHOP::union_items(&SHOP::none()).len(), 0);
}
