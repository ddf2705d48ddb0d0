//! Reading the code of a listing, and checking its labels.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ListingError;
use super::declarations::Reader;
use crate::instruction::{Instruction, Label, Mode, Pattern};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::OpId;

type Read<T> = Result<T, ListingError>;

/// For each label's name: its number, where it was first mentioned, and whether it is defined.
#[derive(Default)]
struct Labels(FxHashMap<String, (Label, usize, bool)>);

impl Labels {
    fn entry(&mut self, name: String, offset: usize) -> &mut (Label, usize, bool) {
        let label = if name == "BEGINMOD" {
            Label::BEGIN
        } else {
            Label(self.0.len() as u32 + 1)
        };
        self.0.entry(name).or_insert((label, offset, false))
    }
}

impl Reader<'_> {
    /// Reads instructions and `reduce` lines up to the next module. Returns the terms of those lines.
    pub(super) fn body(&mut self) -> Read<Vec<Range<usize>>> {
        let (mut labels, mut reductions, mut applies) = (Labels::default(), Vec::new(), 0);
        let mut at_top = false;
        while self
            .words
            .peek()?
            .is_some_and(|word| !word.is("format") && !word.is("module"))
        {
            let (name, offset) = (self.words.name()?, self.words.last);
            let instruction = if self.words.accept(":")? {
                let (label, _, defined) = labels.entry(name.clone(), offset);
                if std::mem::replace(defined, true) {
                    return Err(ListingError {
                        offset,
                        message: format!("the label `{name}` is defined twice"),
                    });
                }
                Instruction::Label(*label)
            } else if name == "reduce" || name == "red" {
                reductions.push(self.words.rest_of_line());
                continue;
            } else {
                let instruction = self.instruction(&name, &mut labels, &mut applies)?;
                self.words.expect(";")?;
                instruction
            };
            match instruction {
                Instruction::Restore | Instruction::Link => at_top = true,
                Instruction::Match(op) if std::mem::take(&mut at_top) => {
                    self.declared.operators[op.index()].defined = true
                }
                _ => {}
            }
            self.program.code.push(instruction);
        }
        if let Some((name, (_, offset, _))) = labels
            .0
            .iter()
            .filter(|(_, label)| !label.2)
            .min_by_key(|(_, label)| label.1)
        {
            return Err(ListingError {
                offset: *offset,
                message: format!("the label `{name}` is not defined"),
            });
        }
        if self
            .program
            .code
            .iter()
            .filter(|instruction| matches!(instruction, Instruction::Select(..)))
            .count()
            > 1
        {
            return self.words.error("a module may have only one SELECT");
        }
        if self.program.code.is_empty() {
            return self.words.error("the module has no instructions");
        }
        Ok(reductions)
    }

    fn label(&mut self, labels: &mut Labels) -> Read<Label> {
        let name = self.words.name()?;
        Ok(labels.entry(name, self.words.last).0)
    }

    fn count(&mut self, op: OpId) -> Read<usize> {
        let count = self.words.number()?;
        self.check_count(op, count).map(|()| count)
    }

    fn instruction(
        &mut self,
        name: &str,
        labels: &mut Labels,
        applies: &mut usize,
    ) -> Read<Instruction> {
        Ok(match name {
            "LINK" => Instruction::Link,
            "APPLY" => Instruction::Apply(std::mem::replace(applies, *applies + 1)),
            "LOAD" => Instruction::Load,
            "EXIT" => Instruction::Exit,
            "ABORT" => Instruction::Abort,
            "RESTORE" => Instruction::Restore,
            "SAVEOP" => Instruction::SaveOp,
            "KILLOP" => Instruction::KillOp,
            "PUSHFRAME" => Instruction::PushFrame,
            "POPFRAME" => Instruction::PopFrame,
            "NOP" => Instruction::Nop,
            "RETURN" => Instruction::Return,
            "NEXT" => Instruction::Next,
            "GET" => Instruction::Get(self.slot()?),
            "SHARE" => Instruction::Share(self.slot()?),
            "SET" => Instruction::Set(self.words.read("a mode", Mode::from_word)?),
            "IS" => Instruction::Is(self.words.read("a mode", Mode::from_word)?),
            "JUMPT" => Instruction::JumpTrue(self.label(labels)?),
            "JUMPF" => Instruction::JumpFalse(self.label(labels)?),
            "JUMP" => Instruction::Jump(self.label(labels)?),
            "CALL" => Instruction::Call(self.label(labels)?),
            "MATCHLIT" => {
                Instruction::MatchLiteral(self.words.read("a literal", Literal::read_printed)?)
            }
            "BUILDLIT" => {
                Instruction::BuildLiteral(self.words.read("a literal", Literal::read_printed)?)
            }
            "MATCHRETRACT" => Instruction::MatchRetract(self.sort()?, self.sort()?),
            "BUILDRETRACT" => Instruction::BuildRetract(
                self.sort()?,
                if self.words.accept("*")? {
                    None
                } else {
                    Some(self.sort()?)
                },
            ),
            "SEARCH" => Instruction::Search(Box::new(self.pattern()?)),
            "MATCH" => {
                let op = self.operator()?;
                self.count(op).map(|_| Instruction::Match(op))?
            }
            "BUILD" | "PEEK" => {
                let (op, sort) = (self.operator()?, self.sort()?);
                let count = self.count(op)?;
                if name == "PEEK" {
                    Instruction::Peek(op, sort)
                } else {
                    Instruction::Build(op, sort, count)
                }
            }
            "BIND" => {
                let slot = self.slot()?;
                self.words.expect("[")?;
                let sort = self.sort()?;
                self.words
                    .expect("]")
                    .map(|()| Instruction::Bind(slot, sort))?
            }
            "SELECT" => {
                let mut cases = Vec::new();
                while !self.words.accept("*")? {
                    cases.push((self.operator()?, self.label(labels)?));
                }
                Instruction::Select(cases, self.label(labels)?)
            }
            other => return self.words.error(format!("unknown instruction `{other}`")),
        })
    }

    fn pattern(&mut self) -> Read<Pattern> {
        let (lhs, mut sorts, mut unless) = (self.expression(0)?, Vec::new(), Vec::new());
        self.words.expect("[")?;
        while !self.words.accept("]")? {
            sorts.push((
                self.slot()?,
                if self.words.accept("*")? {
                    None
                } else {
                    Some(self.sort()?)
                },
            ));
        }
        while self.words.accept("[")? {
            let mut slots = Vec::new();
            while !self.words.accept("]")? {
                slots.push(self.slot()?);
            }
            unless.push(slots);
        }
        let uses = |slot: usize| lhs.variables().filter(|&used| used == slot).count();
        let listed = |slot: usize| sorts.iter().filter(|(known, _)| *known == slot).count() == 1;
        let is_assoc = lhs
            .op()
            .is_some_and(|op| self.declared.operators[op.index()].assoc);
        let at_edge =
            |slot| [lhs.args().first(), lhs.args().last()].contains(&Some(&Expr::Var(slot)));
        let fits = |&(slot, sort): &(usize, Option<_>)| {
            if sort.is_some() {
                uses(slot) > 0
            } else {
                is_assoc && uses(slot) == 1 && at_edge(slot)
            }
        };
        if lhs.op().is_none()
            || !lhs
                .variables()
                .chain(unless.iter().flatten().copied())
                .all(listed)
            || !sorts.iter().all(fits)
        {
            return self
                .words
                .error("SEARCH needs a left side, and a list of exactly its variables");
        }
        Ok(Pattern { lhs, sorts, unless })
    }
}
