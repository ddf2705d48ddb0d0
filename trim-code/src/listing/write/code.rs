//! Writing the code of a listing, with each rule under the text of its equation.

use std::fmt::{self, Formatter};

use trim_core::signature::OpId;

use super::{Writer, literal_word, write_words};
use crate::instruction::{Instruction, Label, Pattern};
use crate::listing::BEGIN;
use crate::rule::Equation;

impl Writer<'_> {
    pub(super) fn code(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (position, instruction) in self.program.code.iter().enumerate() {
            if let Instruction::Label(label) = instruction {
                writeln!(f, "{} :", label_name(*label))?;
                continue;
            }
            write!(f, "    ")?;
            self.instruction(f, instruction)?;
            writeln!(f, " ;")?;
            if let Some(equation) = self.equation_starting_at(position) {
                writeln!(f, "    --- {}", equation.text.replace(['\n', '\r'], " "))?;
            }
        }
        Ok(())
    }

    /// The equation of the rule that a `RESTORE` at `position` starts.
    fn equation_starting_at(&self, position: usize) -> Option<&Equation> {
        let [Instruction::Restore, rest @ ..] = &self.program.code[position..] else {
            return None;
        };
        for later in rest {
            match later {
                Instruction::Apply(index) => return self.program.equation(*index),
                Instruction::Restore => break,
                _ => {}
            }
        }
        None
    }

    fn instruction(&self, f: &mut Formatter<'_>, instruction: &Instruction) -> fmt::Result {
        let arity = |op: OpId| self.declared.operators[op.index()].arity();
        match *instruction {
            Instruction::Label(_) => unreachable!("a label has a line of its own"),
            Instruction::Link => f.write_str("LINK"),
            Instruction::Apply(_) => f.write_str("APPLY"),
            Instruction::Load => f.write_str("LOAD"),
            Instruction::Exit => f.write_str("EXIT"),
            Instruction::Abort => f.write_str("ABORT"),
            Instruction::Restore => f.write_str("RESTORE"),
            Instruction::SaveOp => f.write_str("SAVEOP"),
            Instruction::KillOp => f.write_str("KILLOP"),
            Instruction::PushFrame => f.write_str("PUSHFRAME"),
            Instruction::PopFrame => f.write_str("POPFRAME"),
            Instruction::Nop => f.write_str("NOP"),
            Instruction::Return => f.write_str("RETURN"),
            Instruction::Next => f.write_str("NEXT"),
            Instruction::Examine => f.write_str("EXAMINE"),
            Instruction::Compare => f.write_str("COMPARE"),
            Instruction::Match(op) => write!(f, "MATCH {} {}", self.op(op), arity(op)),
            Instruction::Bind(slot, sort) => {
                write!(f, "BIND {} [ {} ]", self.slot(slot), self.sort(sort))
            }
            Instruction::Get(slot) => write!(f, "GET {}", self.slot(slot)),
            Instruction::Share(slot) => write!(f, "SHARE {}", self.slot(slot)),
            Instruction::Build(op, sort, count) => {
                write!(f, "BUILD {} {} {count}", self.op(op), self.sort(sort))
            }
            Instruction::Peek(op, sort) => {
                write!(f, "PEEK {} {} {}", self.op(op), self.sort(sort), arity(op))
            }
            Instruction::Set(mode) => write!(f, "SET {}", mode.word()),
            Instruction::Is(mode) => write!(f, "IS {}", mode.word()),
            Instruction::JumpTrue(label) => write!(f, "JUMPT {}", label_name(label)),
            Instruction::JumpFalse(label) => write!(f, "JUMPF {}", label_name(label)),
            Instruction::Jump(label) => write!(f, "JUMP {}", label_name(label)),
            Instruction::Call(label) => write!(f, "CALL {}", label_name(label)),
            Instruction::MatchLiteral(ref literal) => {
                write!(f, "MATCHLIT {}", literal_word(literal))
            }
            Instruction::BuildLiteral(ref literal) => {
                write!(f, "BUILDLIT {}", literal_word(literal))
            }
            Instruction::MatchRetract(from, to) => {
                write!(f, "MATCHRETRACT {} {}", self.sort(from), self.sort(to))
            }
            Instruction::BuildRetract(from, to) => {
                let to = self.optional_sort(to);
                write!(f, "BUILDRETRACT {} {to}", self.sort(from))
            }
            Instruction::Search(ref pattern) => self.search(f, pattern),
            Instruction::Select(ref cases, otherwise) => {
                write!(f, "SELECT")?;
                for &(op, label) in cases {
                    write!(f, " {} {}", self.op(op), label_name(label))?;
                }
                write!(f, " * {}", label_name(otherwise))
            }
        }
    }

    fn search(&self, f: &mut Formatter<'_>, pattern: &Pattern) -> fmt::Result {
        write!(f, "SEARCH ")?;
        self.expression(f, &pattern.lhs)?;
        write!(f, " [")?;
        for &(slot, sort) in &pattern.sorts {
            write!(f, " {} {}", self.slot(slot), self.optional_sort(sort))?;
        }
        write!(f, " ]")?;
        for slots in &pattern.unless {
            write!(f, " [")?;
            write_words(f, slots.iter().map(|&slot| self.slot(slot)))?;
            write!(f, " ]")?;
        }
        Ok(())
    }
}

fn label_name(label: Label) -> String {
    if label == Label::BEGIN {
        BEGIN.into()
    } else {
        format!("L{}", label.0)
    }
}
