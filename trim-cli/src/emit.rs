//! `trim emit`: the stages of the compiler as text.

use std::fmt::Write as _;
use std::io::Write;
use std::rc::Rc;

use trim_code::lift::lift;
use trim_code::lowered;
use trim_compiler::analysis::{automaton_graphviz, automaton_table};
use trim_compiler::rust::executable_items;
use trim_compiler::unit::Unit;
use trim_core::error::Error;
use trim_core::signature::Signature;
use trim_core::term::{Node, PrintStyle, View, to_text};

use crate::arguments::{Emit, Format, How, Stage};
use crate::console::{Console, Stop};
use crate::input::{Gathered, Input};

pub(crate) fn emit(request: &Emit, console: &mut Console) -> Result<(), Stop> {
    let how = How {
        no_opt: request.stage == Stage::Trim,
        ..How::default()
    };
    let mut input = Input::open(&request.file, &how)?;
    let gathered = input.gather(console)?;
    if console.failed {
        return Ok(());
    }
    let defined = input.defined_units(&gathered);
    let units = chosen_units(request, &defined, &gathered);
    if units.is_empty() {
        let wanted = match &request.module {
            Some(name) => format!("called {name}"),
            None => "without parameters".into(),
        };
        return Err(format!("{} has no object {wanted}", request.file.display()).into());
    }
    let text = match request.stage {
        Stage::Trim | Stage::Optimized => {
            Ok(units.iter().map(|unit| listing(unit, &gathered)).collect())
        }
        Stage::Automaton => units.iter().map(|unit| automaton(unit, request)).collect(),
        Stage::Lowered => units.iter().map(|unit| lowered_form(unit)).collect(),
        Stage::Rust => rust(&units),
    };
    let text = text.map_err(|error| error.to_string())?;
    Ok(console.out.write_all(text.as_bytes())?)
}

/// The modules that the file defines or reduces in, each once, unless the request names another.
fn chosen_units<'g>(
    request: &Emit,
    defined: &'g [Rc<Unit>],
    gathered: &'g Gathered,
) -> Vec<&'g Unit> {
    let mut units: Vec<&Unit> = Vec::new();
    for unit in defined.iter().chain(gathered.units()) {
        let wanted = request.module.as_deref();
        let is_wanted = wanted.is_none_or(|name| name == unit.signature().name());
        if is_wanted && !units.iter().any(|known| is_same(known, unit)) {
            units.push(unit);
        }
    }
    units
}

fn is_same(unit: &Unit, other: &Rc<Unit>) -> bool {
    std::ptr::eq(unit, Rc::as_ptr(other))
}

/// The listing of a module, with the file's reductions in it, so that `trim run` takes it as it is.
fn listing(unit: &Unit, gathered: &Gathered) -> String {
    let signature = unit.signature();
    let mut listing = unit.listing() + "\n";
    for reduction in gathered.reductions() {
        if is_same(unit, &reduction.unit) {
            let term = unambiguous(signature, &reduction.term);
            writeln!(listing, "reduce {term} .").expect("a string takes any text");
        }
    }
    listing
}

/// A term as one line, in which no token of a mixfix form opens a comment.
fn one_line(signature: &Signature, term: &Node) -> String {
    let mut style = PrintStyle {
        ignore_format: true,
        ..PrintStyle::default()
    };
    let text = to_text(signature, term, style);
    style.prefix_forms = text.contains("---") || text.contains("***");
    if style.prefix_forms {
        to_text(signature, term, style)
    } else {
        text
    }
}

/// A term as text, with its sort if it is a constant that shares its name.
fn unambiguous(signature: &Signature, term: &Node) -> String {
    let text = one_line(signature, term);
    let Node::Constant(op) = term else {
        return text;
    };
    let form = &signature.op(*op).form;
    let namesakes = signature.operators().filter(|(_, it)| it.form == *form);
    if namesakes.count() == 1 {
        return text;
    }
    format!("({text}).{}", signature.sort_name(term.sort(signature)))
}

fn automaton(unit: &Unit, request: &Emit) -> Result<String, Error> {
    let signature = unit.signature();
    let mut rules = lift(signature, unit.runnable.program())?;
    rules.retain(|rule| !rule.equation.is_prelude() || signature.op(rule.op).builtin.is_none());
    let show = match request.format {
        Format::Table => automaton_table,
        Format::Graphviz => automaton_graphviz,
    };
    Ok(show(signature, &rules, request.priority.into()))
}

fn lowered_form(unit: &Unit) -> Result<String, Error> {
    let signature = unit.signature();
    let functions = lowered::print(signature, &*unit.lowered()?);
    Ok(format!("module {}\n\n{functions}", signature.name()))
}

fn rust(units: &[&Unit]) -> Result<String, Error> {
    let items = executable_items(units, true)?;
    let file = syn::parse2(items).expect("the compiler writes a Rust file");
    Ok(with_comments(&prettyplease::unparse(&file)))
}

/// Turns each `note!("..");` of pretty-printed code into a comment, parts the functions, and breaks
/// the listing into its lines.
fn with_comments(code: &str) -> String {
    let mut text = String::new();
    let mut lines = code.lines();
    let mut function_end = None;
    while let Some(line) = lines.next() {
        let statement = line.trim_start();
        let indent = &line[..line.len() - statement.len()];
        if statement.starts_with("macro_rules! note") {
            lines.find(|line| line.trim_start() == "}");
        } else if statement.starts_with("note!(") {
            let mut note = statement.to_owned();
            while !note.ends_with(");") {
                note += lines.next().expect("a statement ends").trim_start();
            }
            let literal = &note["note!(".len()..note.len() - ");".len()];
            text.extend([indent, "// ", &comment(literal), "\n"]);
        } else if statement.starts_with("pub(super) const LISTING") {
            text.extend([&with_line_breaks(line), "\n"]);
        } else {
            text.extend([line, "\n"]);
            if statement.starts_with("fn ") {
                function_end = Some(format!("{indent}}}"));
            } else if function_end.take_if(|end| end == line).is_some() {
                text.push('\n');
            }
        }
    }
    text
}

/// Replaces each escape `\n` by what it stands for.
fn with_line_breaks(code: &str) -> String {
    let parts: Vec<String> = code
        .split(r"\\")
        .map(|part| part.replace(r"\n", "\n"))
        .collect();
    parts.join(r"\\")
}

/// The text of a string literal, with escapes for all that could end a comment or hide code.
fn comment(literal: &str) -> String {
    let literal: syn::LitStr = syn::parse_str(literal).expect("a note is a string");
    let mut text = String::new();
    for character in literal.value().chars() {
        match character {
            '"' | '\'' | '\\' => text.push(character),
            _ => text.extend(character.escape_debug()),
        }
    }
    text
}
