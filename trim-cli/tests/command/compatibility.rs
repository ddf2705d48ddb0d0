//! Listings that release 0.1.0 wrote or read, and files that it ran, with what it printed for them.
//! These files never change: each later release must print the same.

use std::path::Path;

use crate::{ENGINES, Ran, STACK_MACHINE, test_files, trim};

/// Runs the command in the folder of `file`, since the output names the file.
fn trim_beside(args: &str, file: &Path) -> Ran {
    let mut command = trim();
    command.current_dir(file.parent().unwrap());
    Ran::of(
        command
            .args(args.split_whitespace())
            .arg(file.file_name().unwrap()),
    )
}

/// Only the stack machine counts rewrites as the listing says. The others share equal subterms.
fn fixed_lines<'a>(out: &'a str, engine: &str) -> Vec<&'a str> {
    let is_fixed = |line: &&str| engine == STACK_MACHINE || !line.starts_with("rewrites: ");
    out.lines().filter(is_fixed).collect()
}

#[test]
fn released_files_print_what_they_did() {
    let mut checked = 0;
    for file in ["trm", "obj"]
        .map(|extension| test_files("compatibility", extension))
        .concat()
    {
        let Ok(expected) = std::fs::read_to_string(file.with_extension("output")) else {
            // It names Rust functions, so the command can only read it.
            trim_beside("check", &file).succeeds();
            continue;
        };
        for engine in ENGINES {
            let ran = trim_beside(&format!("run {engine}"), &file).succeeds();
            let [found, expected] = [&ran.out, &expected].map(|out| fixed_lines(out, engine));
            assert_eq!(found, expected, "{} {engine}", file.display());
        }
        checked += 1;
    }
    assert!(checked >= 4, "only {checked} files have an output");
}
