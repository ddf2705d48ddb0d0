//! Reading the code of a listing, and checking its labels.

use std::ops::Range;

use rustc_hash::FxHashMap;
use trim_core::signature::{Expr, OpId};

use super::Reader;
use crate::instruction::{Instruction, Label, Mode, Pattern, Slot};
use crate::listing::BEGIN;
use crate::listing::words::{ListingError, Read};

struct NamedLabel {
    label: Label,
    first_mention: usize,
    is_defined: bool,
}

/// The numbers that have been given out, to labels and to each `APPLY`.
#[derive(Default)]
struct Numbering {
    labels: FxHashMap<String, NamedLabel>,
    applies: usize,
}

impl Numbering {
    fn mention(&mut self, name: &str, offset: usize) -> &mut NamedLabel {
        let label = if name == BEGIN {
            Label::BEGIN
        } else {
            Label(self.labels.len() as u32 + 1)
        };
        let fresh = NamedLabel {
            label,
            first_mention: offset,
            is_defined: false,
        };
        self.labels.entry(name.to_owned()).or_insert(fresh)
    }

    fn define(&mut self, name: &str, offset: usize) -> Read<Label> {
        let named = self.mention(name, offset);
        if named.is_defined {
            return Err(ListingError::new(
                offset,
                format!("the label `{name}` is defined twice"),
            ));
        }
        named.is_defined = true;
        Ok(named.label)
    }

    fn check_all_defined(&self) -> Read<()> {
        let undefined = self.labels.iter().filter(|(_, named)| !named.is_defined);
        match undefined.min_by_key(|(_, named)| named.first_mention) {
            Some((name, named)) => Err(ListingError::new(
                named.first_mention,
                format!("the label `{name}` is not defined"),
            )),
            None => Ok(()),
        }
    }

    fn next_apply(&mut self) -> usize {
        self.applies += 1;
        self.applies - 1
    }
}

impl Reader<'_, '_> {
    /// Reads instructions and `reduce` lines up to the next module. Returns the terms of those
    /// lines.
    pub(super) fn body(&mut self) -> Read<Vec<Range<usize>>> {
        let mut numbering = Numbering::default();
        let mut reductions = Vec::new();
        while self
            .words
            .peek()?
            .is_some_and(|word| !word.is("format") && !word.is("module"))
        {
            let name = self.words.next("an instruction")?;
            let offset = self.words.offset();
            if self.words.accept(":")? {
                self.program
                    .code
                    .push(Instruction::Label(numbering.define(&name, offset)?));
            } else if name == "reduce" || name == "red" {
                reductions.push(self.words.rest_of_line());
            } else {
                let instruction = self.instruction(&name, &mut numbering)?;
                self.words.expect(";")?;
                self.program.code.push(instruction);
            }
        }
        numbering.check_all_defined()?;
        self.check_code()?;
        self.mark_defined_operators();
        Ok(reductions)
    }

    fn check_code(&self) -> Read<()> {
        let code = &self.program.code;
        let is_select = |instruction: &&Instruction| matches!(instruction, Instruction::Select(..));
        if code.iter().filter(is_select).count() > 1 {
            return self.words.error("a module may have only one SELECT");
        }
        if code.is_empty() {
            return self.words.error("the module has no instructions");
        }
        Ok(())
    }

    /// The paper's listings do not say which operators have equations: those matched at the top.
    fn mark_defined_operators(&mut self) {
        let mut is_at_top = false;
        for instruction in &self.program.code {
            if matches!(instruction, Instruction::Restore | Instruction::Link) {
                is_at_top = true;
            } else if is_at_top && let Some(op) = instruction.matched_operator() {
                self.declared.operators[op.index()].defined = true;
                is_at_top = false;
            }
        }
    }

    fn label(&mut self, numbering: &mut Numbering) -> Read<Label> {
        let name = self.words.next("a name")?;
        Ok(numbering.mention(&name, self.words.offset()).label)
    }

    fn mode(&mut self) -> Read<Mode> {
        self.words.read("a mode", Mode::from_word)
    }

    fn argument_count(&mut self, op: OpId) -> Read<usize> {
        let count = self.words.number()?;
        self.check_count(op, count)?;
        Ok(count)
    }

    /// The instruction called `name`, whose operands come next.
    fn instruction(&mut self, name: &str, numbering: &mut Numbering) -> Read<Instruction> {
        Ok(match name {
            "LINK" => Instruction::Link,
            "APPLY" => Instruction::Apply(numbering.next_apply()),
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
            "EXAMINE" => Instruction::Examine,
            "COMPARE" => Instruction::Compare,
            "GET" => Instruction::Get(self.slot()?),
            "SHARE" => Instruction::Share(self.slot()?),
            "SET" => Instruction::Set(self.mode()?),
            "IS" => Instruction::Is(self.mode()?),
            "JUMPT" => Instruction::JumpTrue(self.label(numbering)?),
            "JUMPF" => Instruction::JumpFalse(self.label(numbering)?),
            "JUMP" => Instruction::Jump(self.label(numbering)?),
            "CALL" => Instruction::Call(self.label(numbering)?),
            "MATCHLIT" => Instruction::MatchLiteral(self.literal()?),
            "BUILDLIT" => Instruction::BuildLiteral(self.literal()?),
            "MATCHRETRACT" => Instruction::MatchRetract(self.sort()?, self.sort()?),
            "BUILDRETRACT" => Instruction::BuildRetract(self.sort()?, self.optional_sort()?),
            "SEARCH" => Instruction::Search(Box::new(self.pattern()?)),
            "MATCH" => {
                let op = self.operator()?;
                self.argument_count(op)?;
                Instruction::Match(op)
            }
            "BUILD" => {
                let op = self.operator()?;
                Instruction::Build(op, self.sort()?, self.argument_count(op)?)
            }
            "PEEK" => {
                let op = self.operator()?;
                let sort = self.sort()?;
                self.argument_count(op)?;
                Instruction::Peek(op, sort)
            }
            "BIND" => {
                let slot = self.slot()?;
                self.words.expect("[")?;
                let sort = self.sort()?;
                self.words.expect("]")?;
                Instruction::Bind(slot, sort)
            }
            "SELECT" => {
                let mut cases = Vec::new();
                while !self.words.accept("*")? {
                    cases.push((self.operator()?, self.label(numbering)?));
                }
                Instruction::Select(cases, self.label(numbering)?)
            }
            other => return self.words.error(format!("unknown instruction `{other}`")),
        })
    }

    /// A left side, `[ X Sort .. ]`, and a `[ X .. ]` for each set that must not be all identities.
    fn pattern(&mut self) -> Read<Pattern> {
        let lhs = self.expression(0)?;
        let mut sorts = Vec::new();
        self.words.expect("[")?;
        while !self.words.accept("]")? {
            sorts.push((self.slot()?, self.optional_sort()?));
        }
        let mut unless = Vec::new();
        while self.words.accept("[")? {
            let mut slots = Vec::new();
            while !self.words.accept("]")? {
                slots.push(self.slot()?);
            }
            unless.push(slots);
        }
        let pattern = Pattern { lhs, sorts, unless };
        if !self.is_well_formed(&pattern) {
            return self
                .words
                .error("SEARCH needs a left side, and a list of exactly its variables");
        }
        Ok(pattern)
    }

    /// Whether a pattern lists each of its variables once, and has extension variables only at the
    /// ends of an associative top. The top of a rule's left side is below the operator of its stage.
    fn is_well_formed(&self, pattern: &Pattern) -> bool {
        let operator = |op: OpId| &self.declared.operators[op.index()];
        let (op, args) = match &pattern.lhs {
            Expr::Apply(op, args) => match args.first() {
                Some(Expr::Apply(top, items)) if operator(*op).hidden => (*top, items),
                _ => (*op, args),
            },
            _ => return false,
        };
        let mut uses: FxHashMap<Slot, usize> = FxHashMap::default();
        for slot in pattern.lhs.variables() {
            *uses.entry(slot).or_default() += 1;
        }
        if !pattern
            .unless
            .iter()
            .flatten()
            .all(|slot| uses.contains_key(slot))
        {
            return false;
        }
        let is_assoc = operator(op).assoc;
        for &(slot, sort) in &pattern.sorts {
            let Some(count) = uses.remove(&slot) else {
                return false;
            };
            let is_at_end = [args.first(), args.last()].contains(&Some(&Expr::Var(slot)));
            let may_extend = is_assoc && count == 1 && is_at_end;
            if sort.is_none() && !may_extend {
                return false;
            }
        }
        uses.is_empty()
    }
}
