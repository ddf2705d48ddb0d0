//! The interpreter of the lowered form, which runs a module that has no native code.
//!
//! `flatten` turns a checked program into [`Bytecode`], `execute` runs that, and `primitives` has
//! an arm for each call into the runtime.

mod bytecode;
mod execute;
mod flatten;
mod primitives;

use std::rc::Rc;
use std::sync::Arc;

use crate::machine::Engine;

pub(crate) use bytecode::Bytecode;
pub(crate) use flatten::flatten;

/// An engine that runs `bytecode` for one machine.
pub(crate) fn engine(bytecode: &Arc<Bytecode>) -> Rc<dyn Engine> {
    let bytecode = Arc::clone(bytecode);
    Rc::new(execute::Interpreter::new(bytecode, primitives::perform))
}
