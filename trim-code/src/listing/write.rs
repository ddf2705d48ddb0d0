//! Writing a listing.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::FORMAT;
use super::words::quote;
use crate::instruction::{Instruction, Label, Pattern, Program, Slot};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{Declarations, OpId, Operator, SortId, split_retract_sorts};

/// A distinct name for each operator: its form, with `#2` and so on after a namesake's.
pub fn operator_names(declared: &Declarations) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |(index, operator): (usize, &Operator)| {
        let form = operator.form.to_string();
        let mut names =
            std::iter::once(form.clone()).chain((2..).map(|number| format!("{form}#{number}")));
        if index < OpId::FALSE.index() {
            form.clone()
        } else {
            names
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default()
        }
    };
    declared.operators.iter().enumerate().map(name).collect()
}

struct Writer<'a> {
    declared: &'a Declarations,
    program: &'a Program,
    names: Vec<String>,
    out: String,
}

macro_rules! put {
    ($writer:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        $writer.out.push_str(&text);
    }};
}

/// The listing of one module.
pub fn write_listing(declared: &Declarations, program: &Program) -> String {
    let mut writer = Writer {
        declared,
        program,
        names: operator_names(declared),
        out: String::new(),
    };
    put!(
        writer,
        "format {FORMAT}\nmodule {}\n\n",
        quote(&declared.name)
    );
    writer.signature();
    writer.code();
    writer.out
}

fn label(label: Label) -> String {
    if label == Label::BEGIN {
        "BEGINMOD".into()
    } else {
        format!("L{}", label.0)
    }
}

fn list<T>(items: &[T], word: impl Fn(&T) -> String) -> String {
    items
        .iter()
        .fold(String::new(), |all, item| all + &word(item) + " ")
}

impl Writer<'_> {
    fn sort(&self, sort: SortId) -> String {
        quote(&self.declared.sorts[sort.index()].name).into()
    }

    fn op(&self, op: OpId) -> String {
        quote(&self.names[op.index()]).into()
    }

    fn slot(&self, slot: Slot) -> String {
        quote(&self.program.variables[slot]).into()
    }

    fn signature(&mut self) {
        let declared = self.declared;
        for sort in &declared.sorts[1..] {
            put!(self, "sort {}", quote(&sort.name));
            sort.role
                .iter()
                .for_each(|role| put!(self, " role {}", role.word()));
            sort.aliases
                .iter()
                .for_each(|alias| put!(self, " alias {}", quote(alias)));
            self.out
                .push_str(if sort.foreign { " foreign\n" } else { "\n" });
        }
        for &(lower, upper) in &declared.subsorts {
            put!(
                self,
                "subsort {} < {}\n",
                self.sort(lower),
                self.sort(upper)
            );
        }
        let operators = (0..)
            .map(OpId)
            .zip(&declared.operators)
            .skip(OpId::FALSE.index());
        operators
            .clone()
            .for_each(|(op, operator)| self.operator(op, operator));
        for (op, identity) in
            operators.filter_map(|(op, operator)| Some((op, operator.identity.as_ref()?)))
        {
            put!(
                self,
                "identity {} {} {}\n",
                self.op(op),
                if identity.matches { "id:" } else { "idr:" },
                self.expression(&identity.term)
            );
        }
        declared
            .variables
            .iter()
            .for_each(|(name, sort)| put!(self, "var {} : {}\n", quote(name), self.sort(*sort)));
        declared
            .literals
            .iter()
            .for_each(|literal| put!(self, "literal {}\n", quote(&literal.to_string())));
        for instruction in &self.program.code {
            if let Instruction::Apply(index) = instruction {
                let equation = self
                    .program
                    .equations
                    .get(*index)
                    .cloned()
                    .unwrap_or_default();
                put!(
                    self,
                    "equation {} {} {}",
                    quote(&equation.file),
                    equation.line,
                    quote(&equation.text)
                );
                equation
                    .labels
                    .iter()
                    .for_each(|label| put!(self, " {}", quote(label)));
                self.out.push('\n');
            }
        }
    }

    fn operator(&mut self, op: OpId, operator: &Operator) {
        for (index, rank) in operator.ranks.iter().enumerate() {
            put!(
                self,
                "op {} : {}-> {}",
                self.op(op),
                list(&rank.args, |&sort| self.sort(sort)),
                self.sort(rank.result)
            );
            let form = operator.form.to_string();
            let renamed = form != self.names[op.index()];
            if renamed && index == 0 {
                put!(self, " form {}", quote(&form));
            }
            if renamed || rank.precedence != operator.form.default_precedence() {
                put!(self, " prec {}", rank.precedence);
            }
            if !rank.gather.is_empty() {
                put!(
                    self,
                    " gather ( {})",
                    list(&rank.gather, |gather| gather.word().into())
                );
            }
            self.out
                .push_str(if rank.computed { " computed" } else { "" });
            if !rank.origin.is_empty() {
                put!(self, " from {}", quote(&rank.origin));
            }
            if index == 0 {
                self.attributes(op, operator);
            }
            self.out.push('\n');
        }
    }

    fn attributes(&mut self, op: OpId, operator: &Operator) {
        let flags = [
            (operator.assoc, " assoc"),
            (operator.comm, " comm"),
            (operator.memo, " memo"),
            (operator.defined, " defined"),
            (operator.yields, " yields"),
            (op == OpId::TRUE, " builtin true"),
            (op == OpId::FALSE, " builtin false"),
        ];
        self.out.extend(
            flags
                .into_iter()
                .filter(|(set, _)| *set)
                .map(|(_, word)| word),
        );
        for (word, steps) in [
            ("strat", &operator.strategy),
            ("obj3", &operator.obj3_strategy),
        ] {
            steps
                .iter()
                .for_each(|steps| put!(self, " {word} ( {})", list(steps, i16::to_string)));
        }
        operator
            .builtin
            .iter()
            .for_each(|builtin| put!(self, " builtin {}", builtin.word()));
        operator
            .hook
            .iter()
            .for_each(|hook| put!(self, " hook {hook}"));
    }

    fn expression(&self, expr: &Expr) -> String {
        match (expr, expr.args()) {
            (Expr::Apply(OpId::RETRACT, _), [term, Expr::Literal(Literal::Int(sorts))]) => {
                let (from, to) = split_retract_sorts(*sorts);
                format!(
                    "( RETRACT {} {} {} )",
                    self.sort(from),
                    self.sort(to),
                    self.expression(term)
                )
            }
            (Expr::Apply(op, _), []) => self.op(*op),
            (Expr::Apply(op, _), args) => format!(
                "( {} {})",
                self.op(*op),
                list(args, |arg| self.expression(arg))
            ),
            (Expr::Var(slot), _) => format!("$ {}", self.slot(*slot)),
            (Expr::Literal(literal), _) => format!("= {}", quote(&literal.to_string())),
            (Expr::RedexSort(_), _) => unreachable!("only a right side mentions the redex"),
        }
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let sorts = list(&pattern.sorts, |&(slot, sort)| {
            format!(
                "{} {}",
                self.slot(slot),
                sort.map_or("*".into(), |sort| self.sort(sort))
            )
        });
        let mut text = format!("SEARCH {} [ {sorts}]", self.expression(&pattern.lhs));
        for slots in &pattern.unless {
            let _infallible = write!(text, " [ {}]", list(slots, |&slot| self.slot(slot)));
        }
        text
    }

    fn code(&mut self) {
        let code = &self.program.code;
        self.out.push('\n');
        for (index, instruction) in code.iter().enumerate() {
            match instruction {
                Instruction::Label(name) => put!(self, "{} :\n", label(*name)),
                other => put!(self, "    {} ;\n", self.instruction(other)),
            }
            if *instruction == Instruction::Restore
                && let Some(Instruction::Apply(next)) = code[index + 1..]
                    .iter()
                    .find(|later| matches!(later, Instruction::Apply(_) | Instruction::Restore))
                && let Some(equation) = self.program.equations.get(*next)
            {
                put!(
                    self,
                    "    --- {}\n",
                    equation.text.replace(['\n', '\r'], " ")
                );
            }
        }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let arity = |op: &OpId| self.declared.operators[op.index()].arity();
        match instruction {
            Instruction::Label(name) => label(*name),
            Instruction::Link => "LINK".into(),
            Instruction::Apply(_) => "APPLY".into(),
            Instruction::Load => "LOAD".into(),
            Instruction::Exit => "EXIT".into(),
            Instruction::Abort => "ABORT".into(),
            Instruction::Restore => "RESTORE".into(),
            Instruction::SaveOp => "SAVEOP".into(),
            Instruction::KillOp => "KILLOP".into(),
            Instruction::PushFrame => "PUSHFRAME".into(),
            Instruction::PopFrame => "POPFRAME".into(),
            Instruction::Nop => "NOP".into(),
            Instruction::Return => "RETURN".into(),
            Instruction::Next => "NEXT".into(),
            Instruction::Match(op) => format!("MATCH {} {}", self.op(*op), arity(op)),
            Instruction::Bind(slot, sort) => {
                format!("BIND {} [ {} ]", self.slot(*slot), self.sort(*sort))
            }
            Instruction::Get(slot) => format!("GET {}", self.slot(*slot)),
            Instruction::Share(slot) => format!("SHARE {}", self.slot(*slot)),
            Instruction::Build(op, sort, count) => {
                format!("BUILD {} {} {count}", self.op(*op), self.sort(*sort))
            }
            Instruction::Peek(op, sort) => {
                format!("PEEK {} {} {}", self.op(*op), self.sort(*sort), arity(op))
            }
            Instruction::Set(mode) => format!("SET {}", mode.word()),
            Instruction::Is(mode) => format!("IS {}", mode.word()),
            Instruction::JumpTrue(target) => format!("JUMPT {}", label(*target)),
            Instruction::JumpFalse(target) => format!("JUMPF {}", label(*target)),
            Instruction::Jump(target) => format!("JUMP {}", label(*target)),
            Instruction::Call(target) => format!("CALL {}", label(*target)),
            Instruction::MatchLiteral(literal) => {
                format!("MATCHLIT {}", quote(&literal.to_string()))
            }
            Instruction::BuildLiteral(literal) => {
                format!("BUILDLIT {}", quote(&literal.to_string()))
            }
            Instruction::MatchRetract(from, to) => {
                format!("MATCHRETRACT {} {}", self.sort(*from), self.sort(*to))
            }
            Instruction::BuildRetract(from, to) => {
                format!(
                    "BUILDRETRACT {} {}",
                    self.sort(*from),
                    to.map_or("*".into(), |to| self.sort(to))
                )
            }
            Instruction::Search(pattern) => self.pattern(pattern),
            Instruction::Select(cases, otherwise) => {
                format!(
                    "SELECT {}* {}",
                    list(cases, |&(op, target)| format!(
                        "{} {}",
                        self.op(op),
                        label(target)
                    )),
                    label(*otherwise)
                )
            }
        }
    }
}
