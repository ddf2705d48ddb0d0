//! Past a stated limit comes a clear refusal.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::{ENGINES, Folder, PEANO, Ran, STACK_MACHINE};

/// Runs the command, on Unix with a cap on its memory and its processor time.
fn capped(folder: &Folder, args: &str) -> Ran {
    if !cfg!(unix) {
        return folder.trim(args);
    }
    let plain = folder.command(args);
    let variables = plain.get_envs();
    let mut shell = Command::new("sh");
    shell
        .args(["-c", "ulimit -v 3000000; ulimit -t 120; exec \"$@\"", "-"])
        .arg(plain.get_program())
        .args(plain.get_args())
        .envs(variables.filter_map(|(name, value)| Some((name, value?))))
        .current_dir(folder.path(""))
        .stdin(Stdio::null());
    Ran::of(&mut shell)
}

/// `inner`, within `depth` pairs of `open` and `close`.
fn nested(depth: usize, open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// The text for each number below `count`, with `separator` between them.
fn each(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(separator)
}

#[track_caller]
fn refuses(spec: String, message: &str) {
    capped(&Folder::with(spec), "check spec.obj").fails_with(message);
}

#[test]
fn a_deep_equation() {
    let spec = |depth| {
        let numeral = nested(depth, "s(", "0", ")");
        PEANO.replace(
            "endo",
            &format!("op c : -> Nat . eq c = {numeral} . endo red c ."),
        )
    };
    let ran = capped(&Folder::with(spec(9_000)), "run spec.obj").succeeds();
    assert_eq!(ran.results()[0].len(), 27_006);
    refuses(spec(100_000), "at most 10000 deep");
}

#[test]
fn a_deep_module_expression() {
    let parentheses = nested(100_000, "(", "NAT", ")");
    let instances = nested(100, "2TUPLE[NAT, ", "NAT", "]");
    for expression in [parentheses, instances] {
        refuses(format!("select {expression} ."), "more than 64 deep");
    }
}

#[test]
fn instances_that_double() {
    let steps = each(40, "\n", |n| {
        let imports = format!("pr M{n}[2TUPLE[X, X]] . pr M{n}[2TUPLE[X, NAT]] .");
        format!("obj M{}[X :: TRIV] is sort S . {imports} endo", n + 1)
    });
    let spec = format!("obj M0[X :: TRIV] is sort S . endo\n{steps}");
    refuses(spec, "at most 4096 sorts");
}

#[test]
fn views_that_double() {
    let body = nested(60, "f(", "A", ")");
    let spec = format!(
        "th F is sort S . op f : S -> S . endth
         obj G[X :: F] is op g : S -> S . var A : S . eq g(A) = {body} . endo
         make H is G[view to NAT is var A : S . op f(A) to A + A . endv] endm"
    );
    refuses(spec, "too large");
}

#[test]
fn a_chain_of_files() {
    let folder = Folder::with("in f0\n");
    for n in 0..80 {
        folder.write(&format!("f{n}.obj"), format!("in f{}\n", n + 1));
    }
    capped(&folder, "check spec.obj").fails_with("nested more than 64 deep");
    for n in 0..40 {
        folder.write(&format!("f{n}.obj"), format!("in f{0}\nin f{0}\n", n + 1));
    }
    folder.write("f40.obj", "");
    capped(&folder, "check spec.obj").fails_with("more than 4096 files");
}

#[test]
fn a_very_ambiguous_term() {
    refuses(
        format!("{PEANO} red {}0 .", "0 + ".repeat(5000)),
        "too many possible parses",
    );
}

#[test]
fn long_terms_are_not_ambiguous() {
    let spec = format!(
        "obj L is pr NAT . sorts L R . subsorts Nat < L R .
           op __ : L L -> L [assoc] . op _;_ : Nat R -> R .
         endo
         red {}1 . red {}1 . red {}1 .",
        "1 ".repeat(50_000),
        "1 ; ".repeat(50_000),
        "1 + ".repeat(50_000)
    );
    assert_eq!(
        capped(&Folder::with(spec), "run spec.obj")
            .succeeds()
            .results()[2],
        "NzNat: 50001"
    );
}

/// Each equation sees just the operators before it, and a mistake is explained with all of those.
#[test]
fn thousands_of_operators_between_equations() {
    let step = |n: usize| {
        format!(
            "op f{} : S -> S . let c{n} = a . eq f{0}(X) = f{n}(X) ; c{n} .\n",
            n + 1
        )
    };
    let steps = each(1500, "", step);
    let head = "obj M is sort S . ops a apple : -> S .
        op _;_ : S S -> S [assoc] . op f0 : S -> S . var X : S .";
    let spec = |last: &str| format!("{head}\n{steps}{last} endo red f2(apple) .");
    capped(&Folder::with(spec("")), "run spec.obj").gives(&["S: f0(apple) ; a ; a"]);
    refuses(spec("eq f0(X) = appel ."), "did you mean `apple`");
    refuses(
        spec("eq f0(X) = late . op late : -> S ."),
        "unknown token `late`",
    );
}

#[test]
fn a_huge_product() {
    let spec = "obj P is pr NAT . op power : Nat -> Nat . var N : Nat .
        eq power(N) = power(N * N) . endo red power(2) .";
    capped(&Folder::with(spec), "run spec.obj").fails_with("more than 2^26 bits");
}

/// Each rule looks at two arguments of its own, so one automaton would have exponentially many
/// states.
#[test]
fn an_automaton_that_would_explode_is_split() {
    let (rules, places) = (20, 40);
    let equations = each(rules, "\n", |rule| {
        let patterns = each(places, ", ", |place| {
            if place % rules == rule {
                "a".into()
            } else {
                format!("X{place}")
            }
        });
        format!("eq f({patterns}) = {rule} .")
    });
    let variables = each(places, " ", |place| format!("X{place}"));
    let args = each(places, ", ", |place| {
        let is_a = place % rules == 17 || place == 3;
        if is_a { "a" } else { "g(b)" }.into()
    });
    let rank = "S ".repeat(places);
    let spec = format!(
        "obj A is pr NAT . sort S . ops a b : -> S . op g : S -> S . op f : {rank} -> Nat .
         vars {variables} : S . {equations} endo red f({args}) ."
    );
    let folder = Folder::with(spec);
    capped(&folder, "emit spec.obj --stage automaton").prints("too large for a table");
    for flags in ["", "--native", "--strategy adaptive"] {
        folder
            .trim(&format!("run spec.obj {flags}"))
            .gives(&["NzNat: 17"]);
    }
}

const RUNAWAY: &str = "
obj R is
  sort S . op a : -> S . ops deep wide id : S -> S . op c : S S -> S . var X : S .
  eq id(c(X, a)) = X . eq deep(X) = id(deep(X)) . eq wide(X) = wide(c(X, X)) .
endo
red deep(a) . red wide(a) . red a .";

#[test]
fn runaway_reductions_are_errors_that_name_the_operator() {
    let folder = Folder::with(RUNAWAY);
    for engine in ["", STACK_MACHINE] {
        let ran = capped(
            &folder,
            &format!("run spec.obj --max-stack 8 --max-memory 8 {engine}"),
        )
        .fails_with("stack limit of 8 MiB while reducing `deep`")
        .fails_with("memory limit of 8 MiB was reached while reducing `wide`");
        assert_eq!(ran.results(), ["S: a"]);
    }
}

#[cfg(unix)]
#[test]
fn with_default_settings_too_even_where_the_system_has_less_memory() {
    let folder = Folder::with(RUNAWAY);
    folder.trim("build spec.obj -o runaway").succeeds();
    let ran = Ran::of(
        Command::new("sh")
            .args(["-c", "ulimit -v 800000; exec \"$0\""])
            .arg(folder.path("runaway")),
    );
    assert_eq!(
        ran.fails_with("while reducing `deep`")
            .fails_with("no more memory while reducing `wide`")
            .results(),
        ["S: a"]
    );
}

#[test]
fn a_build_does_not_wait_for_a_reduction_that_never_ends() {
    let spec = "obj L is sort S . ops a b : -> S . eq a = b . eq b = a . endo
        red a . start a . apply red at term .";
    capped(&Folder::with(spec), "check spec.obj").fails_with("rewrites was reached");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let huge = nested(60, "f(", "a", ")");
    let folder = Folder::with(format!(
        "obj L is sort S . ops a b : -> S . op f : S -> S . op c : S S -> S . var X : S .
         eq f(X) = c(X, X) . eq b = b . endo red {huge} . red b ."
    ));
    for flags in ENGINES.into_iter().chain(["--trace"]) {
        let mut command = folder.command(&format!("run spec.obj {flags}"));
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut pipe = child.stdout.take().unwrap();
        pipe.read_exact(&mut [0; 1000]).unwrap();
        drop(pipe);
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{flags}");
        assert!(output.status.success(), "{flags}");
    }
}

#[test]
fn maude_statements_that_need_too_many_hidden_parts() {
    let rules = (0..17_000).fold(String::new(), |text, n| {
        text + &format!("rl f({n}) => a .\n")
    });
    let places = (0..11).fold("a".to_owned(), |term, n| format!("g(X{n}:S, {term})"));
    for (statements, complaint) in [
        (rules, "at most 16000 operators, rules"),
        (format!("eq h({places}) = a ."), "at most 10 places"),
    ] {
        let folder = Folder::new();
        folder.write(
            "spec.maude",
            format!(
                "mod M is pr NAT . sort S . ops a e : -> S . op f : Nat -> S . op h : S -> S .
                 op g : S S -> S [left id: e] . {statements} endm red a ."
            ),
        );
        capped(&folder, "run spec.maude").fails_with(complaint);
    }
}
