//! Files as people save them.

use crate::{ENGINES, Folder, PEANO, Ran};

fn spec() -> String {
    format!("*** Zählen\n{PEANO}red s(0) + s(0) .\n")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str) -> Vec<u8> {
    text.chars()
        .map(u32::from)
        .flat_map(u32::to_le_bytes)
        .collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn encodings_line_ends_and_blanks_change_nothing() {
    let marked = format!("\u{feff}{}", spec());
    let variants = [
        marked.clone().into_bytes(),
        spec().replace('\n', "\r\n").into_bytes(),
        spec().replace('\n', "\r").into_bytes(),
        spec().replace(' ', "\t").into_bytes(),
        spec().replace(' ', "\u{a0}").into_bytes(),
        spec().trim_end().into(),
        (spec() + "\u{1a}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&spec(), u16::to_le_bytes),
        utf32(&marked),
        latin1(&spec()),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        let ran = Folder::with(bytes).trim("run spec.obj").succeeds();
        assert_eq!(ran.results(), ["Nat: s(s(0))"], "variant {index}");
    }
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\r\n", "\r"] {
        Folder::with((spec() + "red t .\n").replace('\n', end))
            .trim("run spec.obj")
            .fails_with("spec.obj:13:5");
    }
}

#[test]
fn unicode_names_and_spaces_in_paths() {
    let folder = Folder::new();
    folder.write(
        "my specs/zähl er.obj",
        spec().replace('+', "⊕").replace("Nat", "ℕ"),
    );
    folder.write("my specs/top file.obj", "in zähl er\n");
    for engine in ENGINES {
        let mut command = folder.command(&format!("run {engine}"));
        Ran::of(command.arg("my specs/top file.obj")).gives(&["ℕ: s(s(0))"]);
    }
}

#[test]
fn a_legacy_encoding_in_a_name_and_a_binary_file_are_refused() {
    Folder::with(latin1(&spec().replace('+', "×")))
        .trim("run spec.obj")
        .fails_with("not UTF-8");
    Folder::with(b"\x7fELF\x02\x01\x01\0\0\0\x03\x04")
        .trim("run spec.obj")
        .fails_with("not a text file");
}

const MAUDE: &str = "*** Zählen
fmod A is
  protecting STRING .
  op año : -> String .
  eq año = \"x\" + \"y\" . --- Spaß
endfm
red length(año) .
";

#[test]
fn a_maude_file_may_be_saved_in_any_way() {
    let marked = format!("\u{feff}{MAUDE}");
    let variants = [
        marked.clone().into_bytes(),
        MAUDE.replace('\n', "\r\n").into_bytes(),
        MAUDE.replace('\n', "\r").into_bytes(),
        MAUDE.replace(' ', "\t").into_bytes(),
        MAUDE.trim_end().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        latin1(MAUDE),
        // In Latin-1 each of these is one byte.
        latin1(
            &MAUDE
                .replace('x', "é")
                .replace('y', "ÿ")
                .replace('\n', "\r"),
        ),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        let folder = Folder::new();
        folder.write("my specs/a b.maude", bytes);
        folder.write("top.maude", "load \"my specs/a b\"\r\n");
        let ran = folder.trim("run top.maude").succeeds();
        assert_eq!(ran.results(), ["NzNat: 2"], "variant {index}");
    }
}

#[test]
fn maude_files_that_load_each_other() {
    let folder = Folder::new();
    folder.write("a.maude", "load b\nred in NAT : 1 .");
    folder.write("b.maude", "load a");
    folder
        .trim("run a.maude")
        .fails_with("a.maude includes itself");
    folder.write("b.maude", "sload a");
    folder.trim("run a.maude").gives(&["NzNat: 1"]);
}
