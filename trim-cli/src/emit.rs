//! `trim emit`: the stages of the compiler as text.

use std::io::Write;
use std::rc::Rc;

use trim_code::lift::lift;
use trim_compiler::analysis::{automaton_graphviz, automaton_table};
use trim_compiler::rust::executable;
use trim_compiler::unit::Unit;
use trim_core::term::{Node, PrintStyle, View, to_text};

use crate::arguments::{Emit, Format, How, Stage};
use crate::console::{Console, Stop};
use crate::input::{Gathered, Input};

/// The listing of a module, with the file's reductions in it, so that `trim run` takes it as it is.
fn listing(unit: &Rc<Unit>, gathered: &Gathered) -> String {
    let signature = unit.signature();
    let terms = gathered
        .reductions()
        .filter(|reduction| Rc::ptr_eq(&reduction.unit, unit))
        .map(|reduction| &reduction.term);
    terms.fold(unit.listing() + "\n", |listing, term| {
        let text = to_text(signature, term, PrintStyle::default());
        let has_namesake = matches!(term, Node::Constant(op) if signature.operators().any(|(other, operator)| other != *op && operator.form == signature.op(*op).form));
        listing + &if has_namesake { format!("reduce ({text}).{} .\n", signature.sort_name(term.sort(signature))) } else { format!("reduce {text} .\n") }
    })
}

pub(crate) fn emit(request: &Emit, console: &mut Console) -> Result<(), Stop> {
    let how = How {
        no_opt: request.stage == Stage::Trim,
        ..How::default()
    };
    let gathered = Input::open(&request.file, &how)?.gather(console)?;
    let mut units: Vec<&Rc<Unit>> = Vec::new();
    for unit in gathered
        .defined
        .iter()
        .chain(gathered.reductions().map(|reduction| &reduction.unit))
    {
        if request
            .module
            .as_ref()
            .is_none_or(|name| name == unit.signature().name())
            && !units.iter().any(|known| Rc::ptr_eq(known, unit))
        {
            units.push(unit);
        }
    }
    if console.failed {
        return Ok(());
    } else if units.is_empty() {
        let wanted = request
            .module
            .as_ref()
            .map_or("without parameters".into(), |name| format!("called {name}"));
        return Err(format!("{} has no object {wanted}", request.file.display()).into());
    }
    let automaton = |unit: &&Rc<Unit>| {
        let mut rules = lift(unit.signature(), unit.runnable.program())?;
        rules.retain(|rule| {
            !rule.equation.is_prelude() || unit.signature().op(rule.op).builtin.is_none()
        });
        let show = if request.format == Format::Table {
            automaton_table
        } else {
            automaton_graphviz
        };
        Ok(show(unit.signature(), &rules, request.priority.into()))
    };
    let text = match request.stage {
        Stage::Trim | Stage::Optimized => {
            Ok(units.iter().map(|unit| listing(unit, &gathered)).collect())
        }
        Stage::Automaton => units.iter().map(automaton).collect(),
        Stage::Rust => executable(&units.iter().map(|unit| &***unit).collect::<Vec<_>>(), true),
    };
    Ok(console
        .out
        .write_all(text.map_err(|error| error.to_string())?.as_bytes())?)
}
