//! Finding the bug in a lock. Two processes each raise a flag and wait for the other's, and a
//! search of all their interleavings shows why the first attempt lets both in.

use trim::{Arrow, CheckError};

trim::trim! {
    fmod PROCESSES is
      protecting NAT .
      sorts Place Part System .
      subsort Part < System .
      ops idle checked raised waiting inside : -> Place [ctor] .
      op process : Nat Place -> Part [ctor] .
      op flag : Nat Bool -> Part [ctor] .
      op turn : Nat -> Part [ctor] .
      op none : -> System [ctor] .
      op __ : System System -> System [ctor assoc comm id: none] .

      op start : -> System .
      op exclusive : System -> Bool .
      vars I J : Nat .
      var S : System .
      eq start = process(0, idle) process(1, idle) flag(0, false) flag(1, false) turn(0) .
      eq exclusive(process(I, inside) process(J, inside) S) = false .
      eq exclusive(S) = true [owise] .
    endfm

    /// Look at the other's flag, and then raise one's own.
    mod LOOK-FIRST is
      including PROCESSES .
      vars I J : Nat .
      var B : Bool .
      crl [look] : process(I, idle) flag(J, false) => process(I, checked) flag(J, false) if I =/= J .
      rl [enter] : process(I, checked) flag(I, B) => process(I, inside) flag(I, true) .
      rl [leave] : process(I, inside) flag(I, B) => process(I, idle) flag(I, false) .
    endm

    /// Raise the flag, give way, and only then look.
    mod PETERSON is
      including PROCESSES .
      vars I J T : Nat .
      var B : Bool .
      rl [raise] : process(I, idle) flag(I, B) => process(I, raised) flag(I, true) .
      rl [yield] : process(I, raised) turn(T) => process(I, waiting) turn(sd(1, I)) .
      crl [enter] : process(I, waiting) flag(J, B) turn(T) => process(I, inside) flag(J, B) turn(T)
        if I =/= J and (not B or T == I) .
      rl [leave] : process(I, inside) flag(I, B) => process(I, idle) flag(I, false) .
    endm
}

/// The check of the faulty lock.
fn look_first() -> Result<trim::Extent, CheckError> {
    let search = LOOK_FIRST::reducer().search("start");
    search.check("exclusive(S:System)")
}

/// The check of the mended one, which also cannot get stuck.
fn peterson() -> Result<trim::Extent, CheckError> {
    let search = || PETERSON::reducer().search("start");
    search().arrow(Arrow::Final).check(|_: &trim::Term| false)?;
    search().check("exclusive(S:System)")
}

fn main() -> Result<(), CheckError> {
    if let Err(failure) = look_first() {
        println!("LOOK-FIRST: {failure}\n");
    }
    println!("PETERSON is safe in all {} states", peterson()?.states);
    Ok(())
}

#[test]
fn looking_first_lets_both_in() {
    let Err(CheckError::Violated(path)) = look_first() else {
        panic!("the search should find the race");
    };
    let labels: Vec<_> = path.moves().iter().filter_map(trim::Move::label).collect();
    assert_eq!(labels, ["look", "look", "enter", "enter"], "{path}");
}

#[test]
fn petersons_lock_is_safe() -> Result<(), CheckError> {
    assert_eq!(peterson()?.states, 20);
    Ok(())
}
