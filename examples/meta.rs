//! A rewrite engine written as equations, after the TRAM paper. It runs FIB, which it is given as
//! data.

trim::trim! {
    obj META is
      protecting ID .
      sorts Tree Trees Rules Match .
      op ?_ : Id -> Tree [prec 1] .
      op _[_] : Id Trees -> Tree [prec 2] .
      op end : -> Trees .
      op _;_ : Tree Trees -> Trees [gather (e E)] .
      op done : -> Rules .
      op rule : Tree Tree Rules -> Rules .
      ops fail none : -> Match .
      op bound : Id Tree Match -> Match .

      op match : Tree Tree Match -> Match .
      op match-all : Trees Trees Match -> Match .
      op eval : Rules Match Tree -> Tree .
      op eval-all : Rules Match Trees -> Trees .
      op try : Rules Rules Tree -> Tree .
      op fire : Rules Rules Tree Tree Match -> Tree .
      vars F X : Id . vars L R T : Tree . vars Ls Ts : Trees .
      vars All Rest : Rules . var M : Match .

      eq match(L, T, fail) = fail .
      eq match(? X, T, M) = bound(X, T, M) .
      eq match(F[Ls], F[Ts], M) = match-all(Ls, Ts, M) .
      eq match(L, T, M) = fail .
      eq match-all(end, end, M) = M .
      eq match-all(L ; Ls, T ; Ts, M) = match-all(Ls, Ts, match(L, T, M)) .

      *** Innermost: what a variable is bound to is in normal form already.
      eq eval(All, bound(F, T, M), ? X) = if F == X then T else eval(All, M, ? X) fi .
      eq eval(All, M, F[Ts]) = try(All, All, F[eval-all(All, M, Ts)]) .
      eq eval-all(All, M, end) = end .
      eq eval-all(All, M, T ; Ts) = eval(All, M, T) ; eval-all(All, M, Ts) .
      eq try(All, done, T) = T .
      eq try(All, rule(L, R, Rest), T) = fire(All, Rest, T, R, match(L, T, none)) .
      eq fire(All, Rest, T, R, fail) = try(All, Rest, T) .
      eq fire(All, Rest, T, R, M) = eval(All, M, R) .
    endo
}

const FIB: &str = "
    rule(plus[? m ; zero[end] ; end], ? m,
    rule(plus[? m ; s[? n ; end] ; end], s[plus[? m ; ? n ; end] ; end],
    rule(fib[zero[end] ; end], zero[end],
    rule(fib[s[zero[end] ; end] ; end], s[zero[end] ; end],
    rule(fib[s[s[? n ; end] ; end] ; end], plus[fib[? n ; end] ; fib[s[? n ; end] ; end] ; end],
    done)))))";

fn numeral(n: usize) -> String {
    format!("{}zero[end]{}", "s[".repeat(n), " ; end]".repeat(n))
}

fn main() -> Result<(), trim::Error> {
    let run = META::reducer().reduce(format!("eval({FIB}, none, fib[{} ; end])", numeral(15)))?;
    assert_eq!(run.term, META::parse(numeral(610))?);
    println!(
        "fib(15) = 610 after {} rewrites of the engine",
        run.rewrites
    );
    Ok(())
}

#[test]
fn runs() -> Result<(), trim::Error> {
    main()
}
