//! The bytes in which an executable carries the commands that use rules.

use trim_core::signature::OpId;
use trim_core::term::{ByteReader, ByteWriter};

use crate::compiled::Compiled;
use crate::reduction::commands::{Plan, Question, Request, Showing};
use crate::rewriting::Fairness;
use crate::rewriting::search::Arrow;

const REWRITE: u64 = 0;
const FAIR_REWRITE: u64 = 1;
const SEARCH: u64 = 2;
const CONTINUE: u64 = 3;
const PATH: u64 = 4;
const LABELS: u64 = 5;
const GRAPH: u64 = 6;
const DRAWING: u64 = 7;

/// The bytes of a request whose module is an index into those of the executable.
pub(super) fn write(request: &Request<usize>) -> Vec<u8> {
    let mut out = ByteWriter::default();
    match *request {
        Request::Start {
            module,
            ref term,
            ref plan,
            bound,
        } => {
            write_plan(&mut out, plan);
            out.number(module as u64);
            out.bytes(&ByteWriter::term(term));
            write_bound(&mut out, bound);
        }
        Request::Continue(bound) => {
            out.number(CONTINUE);
            write_bound(&mut out, bound);
        }
        Request::Show(Showing::Path(state)) => write_numbers(&mut out, &[PATH, state]),
        Request::Show(Showing::Labels(state)) => write_numbers(&mut out, &[LABELS, state]),
        Request::Show(Showing::Graph) => out.number(GRAPH),
        Request::Show(Showing::Drawing) => out.number(DRAWING),
    }
    out.0
}

fn write_plan(out: &mut ByteWriter, plan: &Plan) {
    match plan {
        Plan::Rewrite(Fairness::Rules) => out.number(REWRITE),
        &Plan::Rewrite(Fairness::Positions { gas }) => write_numbers(out, &[FAIR_REWRITE, gas]),
        Plan::Search(question) => {
            let count = question.variables.len() as u64;
            write_numbers(out, &[SEARCH, question.goal.0.into(), count]);
            for variable in &question.variables {
                out.bytes(variable.as_bytes());
            }
            out.bytes(question.arrow.symbol().as_bytes());
            write_bound(out, question.max_depth);
        }
    }
}

fn write_numbers(out: &mut ByteWriter, numbers: &[u64]) {
    for &number in numbers {
        out.number(number);
    }
}

fn write_bound(out: &mut ByteWriter, bound: Option<u64>) {
    write_numbers(out, &[bound.is_some().into(), bound.unwrap_or(0)]);
}

/// Reads what [`write`] wrote, unless the bytes are damaged.
pub(super) fn read(
    bytes: &[u8],
    modules: &[&'static Compiled],
) -> Option<Request<&'static Compiled>> {
    let input = &mut ByteReader(bytes);
    let plan = match input.number()? {
        REWRITE => Plan::Rewrite(Fairness::Rules),
        FAIR_REWRITE => Plan::Rewrite(Fairness::Positions {
            gas: input.number()?,
        }),
        SEARCH => Plan::Search(read_question(input)?),
        CONTINUE => return Some(Request::Continue(read_bound(input))),
        PATH => return Some(Request::Show(Showing::Path(input.number()?))),
        LABELS => return Some(Request::Show(Showing::Labels(input.number()?))),
        GRAPH => return Some(Request::Show(Showing::Graph)),
        DRAWING => return Some(Request::Show(Showing::Drawing)),
        _ => return None,
    };
    let module = *modules.get(input.number()? as usize)?;
    Some(Request::Start {
        module,
        term: ByteReader(input.bytes()?).node(&module.module().home),
        plan,
        bound: read_bound(input),
    })
}

fn read_question(input: &mut ByteReader<'_>) -> Option<Question> {
    let goal = OpId(input.number()? as u16);
    let variables = (0..input.number()?).map(|_| input.text().map(String::from));
    Some(Question {
        goal,
        variables: variables.collect::<Option<_>>()?,
        arrow: Arrow::from_symbol(input.text()?)?,
        max_depth: read_bound(input),
    })
}

fn read_bound(input: &mut ByteReader<'_>) -> Option<u64> {
    let (is_given, bound) = (input.number()?, input.number()?);
    (is_given != 0).then_some(bound)
}
