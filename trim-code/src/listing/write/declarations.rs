//! Writing the signature of a listing, and the sources of its equations.

use std::fmt::{self, Formatter};

use trim_core::signature::{
    Dialect, Form, OpId, Operator, Rank, Sides, SortDeclaration, Transition,
};

use super::{Writer, literal_word, write_words};
use crate::instruction::Instruction;
use crate::listing::words::quote;
use crate::rule::Equation;

impl Writer<'_> {
    pub(super) fn signature(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let declared = self.declared;
        // The universal sort comes first, and every listing has it.
        for sort in &declared.sorts[1..] {
            sort_declaration(f, sort)?;
        }
        for &(lower, upper) in &declared.subsorts {
            writeln!(f, "subsort {} < {}", self.sort(lower), self.sort(upper))?;
        }
        let operators = (0..)
            .map(OpId)
            .zip(&declared.operators)
            .skip(OpId::FALSE.index());
        for (op, operator) in operators.clone() {
            for index in 0..operator.ranks.len() {
                self.rank(f, op, index)?;
            }
        }
        for (op, operator) in operators {
            if let Some(identity) = &operator.identity {
                let attribute = if identity.matches { "id:" } else { "idr:" };
                write!(f, "identity {} {attribute} ", self.op(op))?;
                self.expression(f, &identity.term)?;
                if identity.sides != Sides::Both {
                    write!(f, " {}", identity.sides.word())?;
                }
                writeln!(f)?;
            }
        }
        for transition in &declared.transitions {
            self.transition(f, transition)?;
        }
        for membership in &declared.memberships {
            let (test, sort) = (self.op(membership.test), self.sort(membership.sort));
            write!(f, "membership {test} {sort}")?;
            if let Some(top) = membership.top {
                write!(f, " of {}", self.op(top))?;
            }
            writeln!(f)?;
        }
        if declared.operators[OpId::RETRACT.index()].defined {
            writeln!(f, "defined RETRACT")?;
        }
        for (name, sort) in &declared.variables {
            writeln!(f, "var {} : {}", quote(name), self.sort(*sort))?;
        }
        for literal in &declared.literals {
            writeln!(f, "literal {}", literal_word(literal))?;
        }
        Ok(())
    }

    fn transition(&self, f: &mut Formatter<'_>, rule: &Transition) -> fmt::Result {
        let (kind, file) = (self.sort(rule.kind), quote(&rule.file));
        write!(f, "rule {kind} {file} {} {}", rule.line, quote(&rule.text))?;
        for (word, operators) in [
            ("stage", &rule.stages[..]),
            ("top", &rule.tops[..]),
            ("extends", rule.extends.as_slice()),
            ("message", rule.message.as_slice()),
        ] {
            for &op in operators {
                match op {
                    OpId::NONE => write!(f, " literals")?,
                    _ => write!(f, " {word} {}", self.op(op))?,
                }
            }
        }
        if let Some(label) = &rule.label {
            write!(f, " label {}", quote(label))?;
        }
        writeln!(f)
    }

    /// A line for each `APPLY`, in the order of the code.
    pub(super) fn equations(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let unknown = Equation::default();
        for instruction in &self.program.code {
            let &Instruction::Apply(index) = instruction else {
                continue;
            };
            let Equation {
                labels,
                file,
                line,
                text,
            } = self.program.equation(index).unwrap_or(&unknown);
            write!(f, "equation {} {line} {}", quote(file), quote(text))?;
            write_words(f, labels.iter().map(|label| quote(label)))?;
            writeln!(f)?;
        }
        Ok(())
    }

    /// One `op` line. The first of an operator also has what its ranks have in common.
    fn rank(&self, f: &mut Formatter<'_>, op: OpId, index: usize) -> fmt::Result {
        let operator = &self.declared.operators[op.index()];
        let rank = &operator.ranks[index];
        write!(f, "op {} :", self.op(op))?;
        write_words(f, rank.args.iter().map(|&sort| self.sort(sort)))?;
        write!(f, " -> {}", self.sort(rank.result))?;
        let name = &self.names[op.index()];
        let is_renamed = operator.form.to_string() != *name || Form::read(name) != operator.form;
        if is_renamed && index == 0 {
            let form = match self.declared.dialect {
                Dialect::Obj3 => operator.form.to_string(),
                Dialect::Maude => operator.form.maude_name(),
            };
            write!(f, " form {}", quote(&form))?;
        }
        if is_renamed || rank.precedence != operator.form.default_precedence() {
            write!(f, " prec {}", rank.precedence)?;
        }
        rank_attributes(f, rank)?;
        if index == 0 {
            operator_attributes(f, op, operator)?;
        }
        writeln!(f)
    }
}

fn sort_declaration(f: &mut Formatter<'_>, sort: &SortDeclaration) -> fmt::Result {
    write!(f, "sort {}", quote(&sort.name))?;
    if let Some(role) = sort.role {
        write!(f, " role {}", role.word())?;
    }
    for alias in &sort.aliases {
        write!(f, " alias {}", quote(alias))?;
    }
    if sort.is_kind {
        write!(f, " kind")?;
    }
    if sort.foreign {
        write!(f, " foreign")?;
    }
    writeln!(f)
}

fn rank_attributes(f: &mut Formatter<'_>, rank: &Rank) -> fmt::Result {
    if !rank.gather.is_empty() {
        list_attribute(f, "gather", rank.gather.iter().map(|gather| gather.word()))?;
    }
    if rank.ctor {
        write!(f, " ctor")?;
    }
    if rank.computed {
        write!(f, " computed")?;
    }
    if !rank.origin.is_empty() {
        write!(f, " from {}", quote(&rank.origin))?;
    }
    Ok(())
}

fn operator_attributes(f: &mut Formatter<'_>, op: OpId, operator: &Operator) -> fmt::Result {
    let flags = [
        (operator.assoc, "assoc"),
        (operator.comm, "comm"),
        (operator.memo, "memo"),
        (operator.impure, "impure"),
        (operator.defined, "defined"),
        (operator.yields, "yields"),
        (operator.iter, "iter"),
        (operator.config, "config"),
        (operator.object, "object"),
        (operator.message, "message"),
        (operator.hidden, "hidden"),
        (operator.owise, "owise"),
        (op == OpId::TRUE, "builtin true"),
        (op == OpId::FALSE, "builtin false"),
    ];
    for (is_set, flag) in flags {
        if is_set {
            write!(f, " {flag}")?;
        }
    }
    if let Some(entries) = &operator.strategy {
        list_attribute(f, "strat", entries)?;
    }
    if let Some(entries) = &operator.obj3_strategy {
        list_attribute(f, "obj3", entries)?;
    }
    if !operator.frozen.is_empty() {
        list_attribute(f, "frozen", &operator.frozen)?;
    }
    if !operator.format.is_empty() {
        list_attribute(f, "format", operator.format.iter().map(|word| quote(word)))?;
    }
    if let Some(builtin) = operator.builtin {
        write!(f, " builtin {}", builtin.word())?;
    }
    if let Some(hook) = operator.hook {
        write!(f, " hook {hook}")?;
    }
    Ok(())
}

fn list_attribute(
    f: &mut Formatter<'_>,
    name: &str,
    items: impl IntoIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    write!(f, " {name} (")?;
    write_words(f, items)?;
    write!(f, " )")
}
