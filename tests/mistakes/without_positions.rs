trim_test_macros::parse! {
    "trim::trim! { obj G is sort T . ops a b : -> T . op f : T -> T . eq f(a) = c . endo }"
}

trim_test_macros::rebuild! {
    trim::trim! { obj H is sort T . ops a b : -> T . *** eq a = b .
    endo }
}

trim::trim! { obj K is sort T . op a : -> T . op f : T -> T . endo }

fn main() {
    trim_test_macros::rebuild!(trim::term!(K, f(z)));
}
