//! Polynomials in normal form. The library's ARITHMETIC-LIKE collects like terms in sums, and
//! powers in products.

trim::trim! {
    obj SHAPES is
      protecting INT .
      sort Poly .
      ops x y zero one : -> Poly .
      op _+_ : Poly Poly -> Poly [assoc comm prec 35] .
      op _*_ : Poly Poly -> Poly [assoc comm prec 31] .
      op _times_ : Poly Int -> Poly [prec 33] .
      op _^_ : Poly Int -> Poly [prec 29] .
    endo

    view SUMS from WITH-COEFFICIENTS to SHAPES is
      sort Elt to Poly . op combine to _+_ . op scaled to _times_ . op neutral to zero .
    endv

    view PRODUCTS from WITH-ANNIHILATOR to SHAPES is
      sort Elt to Poly . op combine to _*_ . op scaled to _^_ .
      op neutral to one . op annihilator to zero .
    endv

    obj POLYNOMIAL is
      extending ARITHMETIC-LIKE[SUMS] + ARITHMETIC-LIKE-WITH-ANNIHILATOR[PRODUCTS] .
      vars P Q R : Poly . var I : Int . var N : NzNat .
      eq P * (Q + R) = P * Q + P * R .
      eq P * (Q times I) = P * Q times I .
      eq (P + Q) ^ N = P * (P + Q) ^ (N - 1) + Q * (P + Q) ^ (N - 1) .
      eq (P times I) ^ N = P * (P times I) ^ (N - 1) times I .
    endo
}

fn main() -> Result<(), trim::Error> {
    for (product, sum) in [
        ("(x + y) * (x + y times -1)", "x ^ 2 + y ^ 2 times -1"),
        ("(x + one) ^ 3", "x ^ 3 + x ^ 2 times 3 + x times 3 + one"),
        ("x * y + y * x + (x times -2) * y", "zero"),
    ] {
        let expanded = POLYNOMIAL::reduce(product)?;
        println!("{product} = {expanded}");
        assert_eq!(expanded, POLYNOMIAL::parse(sum)?);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
