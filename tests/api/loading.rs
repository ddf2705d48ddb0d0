//! Specifications that are loaded while the program runs.

use std::fs;

use trim::{ErrorKind, LoadedModule, Loader};

const SHAPES: &str = "
obj SHAPES is
  protecting INT + QID .
  sorts Shape Shapes .
  subsort Shape < Shapes .
  op square : Id Int -> Shape .
  op _;_ : Shapes Shapes -> Shapes [assoc] .
  op area : Shapes -> Int .
  op spin : -> Int .
  var Q : Id . var I : Int . var S : Shapes .
  eq area(square(Q, I)) = I * I .
  eq area(square(Q, I) ; S) = I * I + area(S) .
  eq spin = spin .
endo
";

fn shapes() -> LoadedModule {
    Loader::new().load_str(SHAPES).unwrap()
}

fn error_of(loader: &Loader, text: &str) -> String {
    loader.load_str(text).unwrap_err().diagnostics()[0]
        .message()
        .into()
}

#[test]
fn threads_share_a_module() {
    let module = shapes();
    let workers = (1..5_i64).map(|side| {
        let reducer = module.reducer();
        std::thread::spawn(move || {
            let run = reducer.reduce(format!("area(square('a, {side}))")).unwrap();
            i64::try_from(run.term).unwrap()
        })
    });
    let workers: Vec<_> = workers.collect();
    drop(module);
    let areas = workers.into_iter().map(|worker| worker.join().unwrap());
    assert_eq!(areas.collect::<Vec<_>>(), [1, 4, 9, 16]);
}

#[test]
fn limits_and_tracing_work() {
    let module = shapes();
    let error = module
        .reducer()
        .max_rewrites(100)
        .reduce("spin")
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::RewriteLimit);
    let mut steps = 0;
    let run = module
        .reducer()
        .trace("area(square('a, 3))", |_| steps += 1);
    assert_eq!((run.unwrap().rewrites, steps), (2, 2));
}

#[test]
fn terms_are_built_without_text() -> Result<(), trim::Error> {
    let module = shapes();
    let square = module.apply("square", &[&module.literal("a")?, &module.literal(3)?])?;
    let all = module.apply("_;_", &[&square, &square, &square])?;
    assert_eq!(
        module.reduce(module.apply("area", &[&all])?)?.to_string(),
        "27"
    );

    let ill_sorted = module.apply("square", &[&square, &square]).unwrap_err();
    assert_eq!(
        ill_sorted.to_string(),
        "module SHAPES has no operator `square` that takes (Shape, Shape)"
    );
    let too_few = module.apply("_;_", &[&square]).unwrap_err().to_string();
    assert!(
        too_few.contains("no operator `_;_` that takes (Shape)"),
        "{too_few}"
    );
    assert_eq!(
        module.literal("a, 3) ; square('b").unwrap_err().kind(),
        ErrorKind::Conversion
    );
    assert_eq!(
        shapes().apply("area", &[&square]).unwrap_err().kind(),
        ErrorKind::WrongModule
    );
    Ok(())
}

#[test]
fn each_of_many_modules_keeps_its_own_equations() {
    for round in 0..20 {
        let text = format!("obj M is protecting INT . op n : -> Int . eq n = {round} . endo");
        let module = Loader::new().load_str(&text).unwrap();
        assert_eq!(i64::try_from(module.reduce("n").unwrap()).unwrap(), round);
    }
}

#[test]
fn diagnostics_are_values() {
    let text = "obj M is\n  sort S .\n  op a : -> T .\n  op b : -> U .\nendo";
    let error = Loader::new().load_str(text).unwrap_err();
    let places: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|it| (it.file(), it.line(), it.column()))
        .collect();
    assert_eq!(
        places,
        [3, 4].map(|line| (Some("<text>"), Some(line), Some(13)))
    );
    assert!(error.to_string().contains("op a : -> T ."), "{error}");

    let module = Loader::new().load_str(&SHAPES.repeat(2)).unwrap();
    let mut warnings = module.warnings().iter().filter(|it| !it.is_error());
    assert!(warnings.any(|it| it.message().starts_with("module SHAPES is redefined")));
}

#[test]
fn the_module_is_the_last_unless_one_is_named() {
    let text = format!("{SHAPES} obj BOX[X :: TRIV] is sort Box . endo");
    let loader = Loader::new();
    assert!(error_of(&loader, &text).starts_with("module BOX has parameters"));
    assert_eq!(
        loader
            .clone()
            .module("SHAPES")
            .load_str(&text)
            .unwrap()
            .name(),
        "SHAPES"
    );
    assert_eq!(
        error_of(&loader.clone().module("NONE"), &text),
        "the specification defines no module NONE"
    );
    assert_eq!(error_of(&loader, ""), "the specification defines no module");
    let hooked = "obj M is op now : -> Bool [rust(now)] . endo";
    assert!(error_of(&loader, hooked).contains("a loaded module cannot call"));
}

#[test]
fn commands_are_passed_over() {
    let commands = "red spin . test reduction spin expect: 0 . start spin . apply red at term . compile . run spin . show all .";
    let module = Loader::new().load_str(&format!("{SHAPES} {commands}"));
    assert_eq!(module.unwrap().name(), "SHAPES");
}

#[test]
fn a_string_reads_only_the_files_that_it_is_allowed() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("specs");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("inside.obj"), SHAPES).unwrap();
    fs::write(folder.join("leaving.obj"), "in ../outside\n").unwrap();
    fs::write(root.path().join("outside.obj"), SHAPES).unwrap();

    let absolute = format!("in {}\n", folder.join("inside").display());
    assert!(error_of(&Loader::new(), &absolute).ends_with("may not read files"));

    let confined = Loader::new().allow_files_in(&folder);
    assert_eq!(confined.load_str("in inside\n").unwrap().name(), "SHAPES");
    for text in ["in ../outside\n", "in ../missing\n", "in leaving\n"] {
        assert!(
            error_of(&confined, text).ends_with("that this specification may read"),
            "{text}"
        );
    }
    let refused = confined.load_file(folder.join("leaving.obj")).unwrap_err();
    assert!(
        refused
            .to_string()
            .contains("that this specification may read")
    );
    assert!(Loader::new().load_file(folder.join("leaving.obj")).is_ok());
    let missing = Loader::new()
        .load_file(folder.join("missing.obj"))
        .unwrap_err();
    assert!(
        missing.to_string().starts_with("error: cannot read"),
        "{missing}"
    );
}

const COUNTER: &str = "
fmod TALLY is
  protecting WORD64 + MAP{String, Int} .
  op count : String Map{String, Int} -> Int .
  var S : String . var I : Int . var M : Map{String, Int} .
  eq count(S, (S |-> I, M)) = I *% 2 .
  eq count(S, M) = 0 [owise] .
endfm
mod CLOCK is
  protecting TALLY .
  sort Clock .
  op clock : Int -> Clock .
  rl clock(I:Int) => clock(I:Int + 1) .
endm
rew clock(0) .
search clock(0) =>! C:Clock .
";

#[test]
fn maude_is_loaded_from_a_string_and_from_a_file() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let main = folder.path().join("main.maude");
    fs::write(&main, COUNTER)?;
    for module in [
        Loader::new().load_str(COUNTER)?,
        Loader::new().load_file(main)?,
    ] {
        let name = module.literal("a \" b")?;
        let entry = module.apply("_|->_", &[&name, &module.literal(i64::MAX)?])?;
        let count = module.reduce(module.apply("count", &[&name, &entry])?)?;
        assert_eq!(i64::try_from(count)?, -2);
    }
    Ok(())
}

#[test]
fn an_importer_follows_a_redefinition() {
    let text = "fmod A is pr NAT . op a : -> Nat . eq a = 1 . endfm
        fmod B is pr A . endfm
        fmod A is pr NAT . op a : -> Nat . eq a = 2 . endfm";
    let importer = Loader::new().module("B").load_str(text).unwrap();
    assert_eq!(importer.reduce("a").unwrap().to_string(), "2");
}
