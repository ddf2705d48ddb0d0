//! What a search prints, whatever its threads and its limits.

use super::{Folder, Ran, STACK_MACHINE};

const GRID: &str = "
mod GRID is
  pr NAT .
  sort Point .
  op p : Nat Nat Nat -> Point .
  vars I J K : Nat .
  rl [x] : p(I, J, K) => p(s I, J, K) .
  crl [y] : p(I, J, K) => p(I, s J, K) if J < 25 .
  crl p(I, J, K) => p(I, J, s K) if K < 25 .
endm
";

fn run(flags: &str, text: &str) -> Ran {
    let folder = Folder::new();
    folder.write("spec.maude", text);
    folder.trim(&format!("run {flags} spec.maude"))
}

#[test]
fn a_path_and_a_graph_have_maudes_lines() {
    let commands = "search [1] p(0, 25, 24) =>+ p(I, 25, 25) such that I > 0 .
        show path 4 . show path labels 4 . show search graph .";
    let z = "crl p(I, J, K) => p(I, J, s K) if K < 25 = true .";
    let x = "rl p(I, J, K) => p(s I, J, K) [label x] .";
    let expected = format!(
        "search [1] in GRID : p(0, 25, 24) =>+ p(I, 25, 25) such that I > 0 = true .\n\n\
         Solution 1 (state 4)\nstates: 5  rewrites: 4\nI --> 1\n\
         state 0, Point: p(0, 25, 24)\n===[ {x} ]===>\n\
         state 1, Point: p(1, 25, 24)\n===[ {z} ]===>\n\
         state 4, Point: p(1, 25, 25)\n\
         x\n(unlabeled rule)\n\
         state 0, Point: p(0, 25, 24)\narc 0 ===> state 1 ({x})\narc 1 ===> state 2 ({z})\n\n\
         state 1, Point: p(1, 25, 24)\narc 0 ===> state 3 ({x})\narc 1 ===> state 4 ({z})\n\n\
         state 2, Point: p(0, 25, 25)\n\nstate 3, Point: p(2, 25, 24)\n\n\
         state 4, Point: p(1, 25, 25)\n"
    );
    assert_eq!(
        run("", &format!("{GRID}{commands}")).succeeds().out,
        expected
    );
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let commands = "search [3] p(0, 0, 0) =>* p(I, J, K) such that I * J * K = 720 .
        continue 2 . show search graph . show path 3000 .";
    let text = format!("{GRID}{commands}");
    let alone = run("--threads 1", &text).prints("Solution 5").out;
    for flags in ["--threads 2", "--threads 5", STACK_MACHINE] {
        assert!(run(flags, &text).succeeds().out == alone, "{flags}");
    }
}

#[test]
fn a_search_that_is_cut_short_says_how_far_it_got() {
    let text = format!("{GRID} search p(0, 0, 0) =>! P:Point . continue 1 . show path labels 1 .");
    for (flags, cause) in [
        (
            "--max-states 1000",
            "after 1000 states, at depth 16: the limit of 1000 states",
        ),
        ("--max-memory 2", "the memory limit of 2 MiB"),
        ("--max-rewrites 5000", "the limit of 5000 rewrites"),
    ] {
        let ran = run(flags, &text).fails_with("the search was cut short after");
        let ran = ran.fails_with(cause).fails_with("cannot be continued");
        assert!(ran.out.ends_with("P:Point .\nx\n"), "{}", ran.out);
    }
}

#[test]
fn solutions_do_not_renew_the_limit_on_rewrites() {
    let text = format!("{GRID} search p(0, 25, 25) =>* P:Point .");
    run("--max-rewrites 100 --max-states 1000", &text).fails_with("the limit of 100 rewrites");
}

#[test]
fn a_rewrite_that_has_ended_stays_at_its_end() {
    let text = "mod M is sort S . ops a b c : -> S . rl a => b . rl b => c . endm
        rew a . continue 1 . continue 1 .";
    assert_eq!(run("", text).succeeds().results(), ["S: c"; 3]);
}

#[test]
fn a_drawing_keeps_text_as_text() {
    let text = r#"mod QUOTES is pr STRING . rl [<&>] : "a" => "\"];\\N&lt;" . endm
        search "a" =>! S:String . show search graph dot ."#;
    let edge = r#"0 -> 1 [label="<&amp;>"];"#;
    let node = r#"1 [label="1: \"\\\"];\\\\N&amp;lt;\""];"#;
    run("", text).prints(edge).prints(node);
}

#[test]
fn a_command_without_its_search_is_an_error() {
    for (commands, complaint) in [
        ("continue 1 .", "there is no rewrite or search to continue"),
        (
            "rew [1] p(0, 0, 0) . show path 0 .",
            "there is no search to show",
        ),
        (
            "search [1] p(0, 0, 0) =>1 P:Point . show path 2 .",
            "there is no state 2",
        ),
        ("show path here .", "expected `show path [labels] STATE .`"),
        ("rew [1, 2] p(0, 0, 0) .", "`rew` takes one bound"),
        (
            "search p(0, 0, 0) =>* p(I, 0, 0) such that J > 0 .",
            "`J` is used before it is bound",
        ),
    ] {
        run("", &format!("{GRID}{commands}")).fails_with(complaint);
    }
}

#[test]
fn the_search_of_a_condition_has_the_limit_on_states() {
    let text = format!(
        "{GRID} mod ASK is inc GRID . ops a b : -> Point . crl a => b if p(0, 0, 0) => b . endm
        rew a ."
    );
    run("--max-states 100", &text).fails_with("the limit of 100 states was reached");
}

/// Without a memory of what conditions have reached, each level would treble the work.
#[test]
fn nested_conditions_search_each_term_once() {
    let text = "mod NEST is pr NAT . sort S . ops f done : Nat -> S . vars N I : Nat .
          rl f(0) => done(0) .
          crl f(s N) => done(s I) if f(N) => done(I) /\\ I < 10 .
          crl f(s N) => done(s I) if f(N) => done(I) /\\ I = 10 .
          crl f(s N) => done(s I) if f(N) => done(I) /\\ I > 10 .
        endm
        search f(40) =>! S:S .";
    run("--max-rewrites 100000", text).prints("S:S --> done(40)");
}

/// A step may leave a term without a sort, which every thread must then see.
#[test]
fn a_state_that_has_lost_its_sort_matches_no_variable_of_it() {
    let text = format!(
        "{GRID} mod SPOIL is inc GRID .
          sorts Good Any Box Pair . subsort Good < Any .
          op good : -> Good . op bad : -> Any . op box : Good -> Box .
          op pair : Box Point -> Pair .
          rl good => bad .
        endm
        search [, 30] pair(box(good), p(0, 0, 0)) =>* pair(B:Box, p(29, 0, 0)) ."
    );
    for flags in ["--threads 1", "--threads 3", STACK_MACHINE] {
        let out = run(flags, &text).prints("B:Box --> box(good)").out;
        assert!(!out.contains("Solution 2"), "{flags}: {out}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress_and_ctrl_c_says_how_far_the_search_got() {
    use rexpect::session::spawn_command;

    let folder = Folder::new();
    let commands = "search p(0, 0, 0) =>! P:Point . red 6 * 7 .";
    folder.write("spec.maude", format!("{GRID}{commands}"));
    let mut command = folder.command("run spec.maude");
    command.stdin(std::process::Stdio::inherit());
    let mut terminal = spawn_command(command, Some(120_000)).unwrap();
    terminal.exp_string(" a second, ").unwrap();
    terminal.send_control('c').unwrap();
    terminal
        .exp_string("the search was cut short after")
        .unwrap();
    let rest = terminal.exp_eof().unwrap();
    assert!(!rest.contains("result"), "{rest}");
}

/// One state at a time is walked from the top, and a batch is gathered from the leaves. A condition
/// `T => P` anywhere in the module makes the search walk them all.
#[test]
fn steps_within_shared_parts_come_in_the_order_of_their_depth() {
    let search = |more: &str| {
        let text = format!(
            "mod TREE is pr NAT . sort T . ops leaf done : Nat -> T . op wrap : T -> T .
              op node : T T -> T . op __ : T T -> T [assoc comm] . op _;_ : T T -> T [assoc] .
              ops never ever : -> T . vars I J : Nat .
              crl leaf(I) => leaf(s I) if I < 2 .
              rl wrap(leaf(I)) => done(I) .
              rl leaf(2) leaf(J) => done(J) .
              {more}
            endm
            search node(wrap(wrap(leaf(0)) ; leaf(0)), node(leaf(0) leaf(0) wrap(leaf(1)), leaf(1)))
              =>! T:T ."
        );
        run("", &text).prints("Solution 9").out
    };
    assert!(search("") == search("crl never => ever if ever => never ."));
}

#[test]
fn a_rewrite_that_builds_its_result_from_the_top_can_be_continued() {
    let text = "mod DOWN is pr NAT . sort L . op nil : -> L . op c : Nat L -> L .
          op both : L L -> L . op down : Nat -> L . var N : Nat .
          rl down(s N) => c(N, down(N)) . rl down(0) => nil .
        endm
        rew [4] both(down(1), down(4)) . continue 5 .";
    run("", text).gives(&[
        "L: both(c(0, nil), c(3, c(2, down(2))))",
        "L: both(c(0, nil), c(3, c(2, c(1, c(0, nil)))))",
    ]);
    let endless = "mod UP is sort L . op c : L L -> L . ops up no : -> L . rl up => c(no, up) . endm rew up .";
    run("--max-memory 2", endless).fails_with("the memory limit of 2 MiB");
}

/// Searches that follow each other are read ahead and compiled together.
#[test]
fn each_of_many_searches_keeps_its_own_goal_and_its_turn() {
    let searches = (0..70).map(|it| format!("search [1] c(0) =>* c(N) such that N > {it} .\n"));
    let text = format!(
        "mod UP is pr NAT . sort C . op c : Nat -> C . var N : Nat . rl c(N) => c(s N) . endm
        {} search nonsense =>* c(N) . rew [3] c(0) . search [1] c(99) =>+ c(N) .",
        searches.collect::<Vec<_>>().concat()
    );
    let ran = run("", &text);
    let values = ran.out.lines().filter_map(|it| it.strip_prefix("N --> "));
    let values: Vec<u32> = values.map(|it| it.parse().unwrap()).collect();
    assert_eq!(values, (1..=70).chain([100]).collect::<Vec<_>>());
    assert_eq!(ran.results(), ["C: c(3)"]);
    assert!(ran.err.contains("nonsense"), "{}", ran.err);
}
