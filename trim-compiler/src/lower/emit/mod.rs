//! Writing the functions as Rust. The code is safe: the borrow checker verifies the ownership inference.
//!
//! Parameters are `a0`, `a1`, ..; the subterm at a position is `a0_1_0`; a value that a right side owns is `v7`.

mod body;
mod counting;
mod function;
mod matching;
mod plans;
mod searches;
mod values;

use std::collections::BTreeSet;

use trim_core::signature::{OpId, Signature};

use super::graph::{Function, FunctionId, Immediate};
use crate::names::snake_case;
use crate::rust::text::{Code, comment};

/// What all functions of a module share while they are written.
struct Output<'a> {
    signature: &'a Signature,
    functions: &'a [Function],
    flat_sorts: Vec<bool>,
    /// The operators whose tags the code mentions.
    tags: BTreeSet<OpId>,
}

impl Output<'_> {
    fn stem(&self, op: OpId) -> String {
        snake_case(&self.signature.op(op).form.to_string())
    }

    /// The constant for the tag of `op`.
    fn tag(&mut self, op: OpId) -> String {
        self.tags.insert(op);
        format!("{}_{}", self.stem(op).to_uppercase(), op.0)
    }

    /// A pattern for the tags of the terms of `op`, towers aside.
    fn tag_pattern(&mut self, op: OpId) -> String {
        let tag = self.tag(op);
        if self.signature.layout(op).packs {
            format!("PACKED_{tag} | {tag}")
        } else {
            tag
        }
    }

    /// The function for any arguments of `op`, if it has equations. Such functions come first, in order.
    fn function_of(&self, op: OpId) -> Option<FunctionId> {
        self.functions
            .binary_search_by_key(&(false, op), |function| {
                (!function.known.is_empty(), function.op)
            })
            .ok()
    }

    fn function_name(&self, id: FunctionId) -> String {
        let function = &self.functions[id];
        let known: String = function
            .known
            .iter()
            .map(|&op| format!("_of_{}", self.stem(op)))
            .collect();
        format!("{}{known}_{id}", self.stem(function.op))
    }

    /// An expression for the word of an immediate.
    fn word(&mut self, word: Immediate) -> String {
        match word {
            Immediate::Tower(base, 0) => format!("{} as u64", self.tag(base)),
            Immediate::Tower(base, height) => format!("tower_word({}, {height})", self.tag(base)),
            Immediate::Int(value) => format!("int_word({value})"),
            Immediate::Id(_) => format!("{:#x}", word.word()),
        }
    }

    /// The arguments that name a tower to the runtime: the tags of its base and of its constructor.
    fn tower(&mut self, step: OpId) -> Option<String> {
        let base = self.signature.layout(step).tower_base?;
        Some(format!("{}, {}", self.tag(base), self.tag(step)))
    }
}

pub(super) fn emit(signature: &Signature, functions: &[Function]) -> String {
    let (mut output, mut code) = (
        Output {
            signature,
            functions,
            flat_sorts: super::lower::flat_sorts(signature),
            tags: BTreeSet::new(),
        },
        Code::default(),
    );
    (0..functions.len()).for_each(|id| function::write(&mut output, id, &mut code));
    code.open("pub(super) static ENTRIES: &[(u16, Entry)] = &[");
    (0..functions.len())
        .filter(|&id| functions[id].known.is_empty())
        .for_each(|id| code.line(function::entry(&output, id)));
    code.close("];");
    let mut constants = Code::default();
    for op in output.tags.clone() {
        let kind = if signature.op(op).arity() == 0 {
            "constant"
        } else {
            "cell"
        };
        constants.line(format!(
            "const {}: u16 = {kind}_tag({}); {}",
            output.tag(op),
            op.0,
            comment(&signature.op(op).form.to_string())
        ));
        if signature.layout(op).packs {
            constants.line(format!(
                "const PACKED_{}: u16 = constant_tag({});",
                output.tag(op),
                op.0
            ));
        }
    }
    constants.finish() + &code.finish()
}
