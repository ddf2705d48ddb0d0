//! One parameterized container, instantiated with two orders.

trim::trim! {
    th ORDER is
      sort Elt .
      op before : Elt Elt -> Bool .
    endth

    obj SORTED[X :: ORDER] is
      sort List .
      subsort Elt < List .
      op nil : -> List .
      op _;_ : List List -> List [assoc id: nil name(list)] .
      op insert : Elt List -> List .
      op sorted : List -> List .
      vars A B : Elt . var L : List .
      eq insert(A, nil) = A .
      eq insert(A, B ; L) = if before(B, A) then B ; insert(A, L) else A ; B ; L fi .
      eq sorted(nil) = nil .
      eq sorted(A ; L) = insert(A, sorted(L)) .
    endo

    view UP from ORDER to INT is sort Elt to Int . op before to _<_ . endv
    view DOWN from ORDER to INT is sort Elt to Int . op before to _>_ . endv

    make RISING is SORTED[UP] endm
    make FALLING is SORTED[DOWN] endm
}

fn main() -> Result<(), trim::Error> {
    let numbers = [3, -1, 4, 1, -5];
    let rising = RISING::sorted(RISING::list_all(numbers)).reduce()?;
    let falling = FALLING::sorted(FALLING::list_all(numbers)).reduce()?;
    println!("{rising}\n{falling}");
    let items: Result<Vec<_>, _> = RISING::list_items(&rising).map(i64::try_from).collect();
    assert_eq!(items?, [-5, -1, 1, 3, 4]);
    assert_eq!(falling.to_string(), "4 ; 3 ; 1 ; -1 ; -5");
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
