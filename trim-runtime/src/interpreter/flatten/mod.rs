//! From a checked program to bytecode: registers get slots, and blocks become jumps.
//!
//! A register's slots are its own to the end of its block, so what the checker has proved of
//! registers holds of slots.

mod assembler;
mod branches;
mod calls;
mod collections;
mod steps;

use trim_code::lowered::{Checked, FunctionId};
use trim_core::signature::Signature;

use self::assembler::{Assembler, Flattener};
use super::bytecode::Bytecode;

/// The bytecode of a program for a module with this signature.
pub(crate) fn flatten(signature: &Signature, program: &Checked) -> Bytecode {
    let mut assembler = Assembler::new(program);
    for index in 0..program.functions.len() {
        let id = FunctionId(index);
        let mut flattener = Flattener::new(&mut assembler, signature, program, id);
        flattener.block(&program.function(id).body);
    }
    assembler.finish(signature, program)
}
