//! The lowered form: functions made of typed steps over numbered registers.
//!
//! Every decision about how a module runs has been taken by the time it is in this form. The
//! emitter prints it as Rust, and the interpreter runs it. Both take only a [`Checked`] program,
//! in which each owned term is consumed once on every path and no loan outlives its lender.

mod check;
mod primitive;
mod print;
mod program;
mod step;
mod usage;
mod value;

pub use check::{Checked, Fault, Flaw};
pub use primitive::{Place, Primitive, Row, Style, Yields};
pub use print::print;
pub use program::{Entry, Function, Inlining, Program, Tally};
pub use step::{
    Arm, Assignment, Block, Cell, Domain, FunctionId, Guard, Invocation, Key, Label, Listed, Signs,
    SortTest, Step, Table, Test,
};
pub use usage::{Access, Usage};
pub use value::{Cells, Local, Name, Operand, Record, Register, Type, Word};
