//! Specifications that `macro_rules!` puts together from tokens of several places.

macro_rules! constants {
    ($module:ident, $sort:ident: $($from:ident => $to:ident),*) => {
        trim::trim! {
            obj $module is
              sort $sort
              . *** this comment is between two substitutions
              ops $($from $to)* : -> $sort .
              op is-last? : $sort -> Bool .
              *** the sort $sort is named in this comment
              $(
                eq $from = $to . *** the next repetition is not part of this comment
              )*
              $(eq is-last?($to) = true .)*
            endo
        }
    };
}

constants!(STEPS, Step: a => b, c => d);

#[test]
fn substitutions_and_repetitions_leave_comments_whole() {
    assert_eq!(STEPS::reduce("a").unwrap().to_string(), "b");
    assert_eq!(STEPS::reduce("c").unwrap().to_string(), "d");
    assert_eq!(STEPS::reduce("is-last?(c)").unwrap().to_string(), "true");
}

macro_rules! scaled {
    ($factor:literal $operator:tt; $($equations:tt)*) => {
        trim::trim! {
            use $crate::generated::STEPS;
            obj SCALED is
              protecting INT + STEPS .
              ops scale minus-one : Int -> Int .
              var I : Int .
              eq scale(I) = I $operator $factor .
              *** the equations of the caller follow
              $($equations)*
            endo
        }
    };
}

scaled!(-3 *; eq minus-one(I) = I - 1 .);

#[test]
fn fragments_keep_their_own_spacing() {
    let result = SCALED::reduce("minus-one(scale(2))").unwrap();
    assert_eq!(result.to_string(), "-7");
}

/// Two expansions of the same tokens.
macro_rules! twin {
    ($($name:ident)*) => {$(
        mod $name {
            trim::trim! { obj TWIN is sort T . ops a b : -> T . eq a = b . endo }
        }
    )*};
}

twin!(left right);

#[test]
fn one_specification_can_be_expanded_twice() {
    assert_eq!(left::TWIN::reduce("a").unwrap().to_string(), "b");
    assert_eq!(right::TWIN::reduce("a").unwrap().to_string(), "b");
}

/// Tokens without positions, as a procedural macro makes them.
mod procedural {
    trim_test_macros::parse! {
        "trim::trim! {
            obj NAT-LIST is
              protecting INT + QID .
              sort Nat-List .
              subsorts Int Id < Nat-List .
              ***( these two are one token each )
              ops a+b n-1 : -> Int .
              ops n less : -> Int .
              op nil : -> Nat-List .
              op _;_ : Nat-List Nat-List -> Nat-List [assoc id: nil] .
              op sample : -> Nat-List .
              eq a+b = 7 .
              eq n = 10 .
              eq less = n - 1 .
              eq n-1 = 100 .
              eq sample = less ; a+b ; n-1 ; -3 ; 'x ; (nil).Nat-List .
            endo
        }"
    }

    #[test]
    fn a_stream_that_was_parsed_from_text_keeps_its_gaps() {
        let sample = NAT_LIST::reduce("sample").unwrap();
        assert_eq!(sample.to_string(), "9 ; 7 ; 100 ; -3 ; 'x");
    }

    trim_test_macros::rebuild! {
        trim::trim! {
            use NAT_LIST;
            obj QUOTED is
              protecting INT .
              op sign-of : Int -> Int .
              op _<+>_ : Int Int -> Int .
              vars I J : Int .
              eq sign-of(-1) = -1 .
              cq I <+> J = 1 * I - J if I =/= J .
            endo
        }
    }

    #[test]
    fn gaps_are_guessed_for_a_stream_that_was_built_token_by_token() {
        let result = QUOTED::reduce("sign-of(2 <+> 3)").unwrap();
        assert_eq!(result.to_string(), "-1");
        let count = 5;
        let term = trim_test_macros::rebuild!(trim::term!(QUOTED, #count <+> -2));
        assert_eq!(term.reduce().unwrap().to_string(), "7");
    }
}
