//! The code of one rule: match the left side, test the condition, build the right side.

use std::ptr;

use rustc_hash::FxHashMap;
use trim_code::instruction::Instruction::{
    Apply, Bind, Build, BuildLiteral, BuildRetract, Call, Compare, Examine, Get, Jump, JumpFalse,
    KillOp, Load, Match, MatchLiteral, MatchRetract, Next, Peek, PopFrame, PushFrame, Search,
    Share,
};
use trim_code::instruction::{Instruction, Label, Pattern, Slot};
use trim_code::rule::{Fragment, Rule};
use trim_code::sharing::repeated_subterms;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Role, Signature, SortId, split_retract_sorts};

use super::Repeats;
use super::assembler::Assembler;

pub(super) struct RuleTranslator<'a> {
    signature: &'a Signature,
    rule: &'a Rule,
    repeats: Repeats,
    out: &'a mut Assembler,
    /// The slot of each variable.
    slots: Vec<Slot>,
    /// The slots of the subterms that have been shared so far, by their places in the rule.
    shared: FxHashMap<*const Expr, Slot>,
}

impl<'a> RuleTranslator<'a> {
    pub(super) fn new(
        signature: &'a Signature,
        rule: &'a Rule,
        repeats: Repeats,
        out: &'a mut Assembler,
    ) -> Self {
        let mut slots = Vec::new();
        for variable in &rule.variables {
            // Two variables of one name, from redeclaration or import, get two slots.
            let mut name = variable.name.clone();
            while slots.contains(&out.slot(&name)) {
                name.push('_');
            }
            slots.push(out.slot(&name));
        }
        Self {
            signature,
            rule,
            repeats,
            out,
            slots,
            shared: FxHashMap::default(),
        }
    }

    /// Writes the code. `number` is the rule's place among the program's equations.
    pub(super) fn translate(mut self, number: usize) {
        let rule = self.rule;
        let retry = self.left_side();
        let end = self.out.open();
        let rejected = (!rule.condition.is_empty()).then(|| self.condition());
        self.out.emit([KillOp]);
        self.build_sharing(&rule.rhs);
        self.out.emit([Apply(number)]);
        if let Some(rejected) = rejected {
            self.out.emit([Jump(end)]);
            self.out.place(rejected);
            self.out.emit([PopFrame]);
            self.out.emit(retry.map(Jump));
        }
        self.out.close(end);
    }

    /// Returns where the next match is looked for, if there can be several.
    fn left_side(&mut self) -> Option<Label> {
        let rule = self.rule;
        if !rule.needs_search(self.signature) {
            self.application(rule.op, &rule.args);
            return None;
        }
        let retry = self.out.new_label();
        let end = self.out.open();
        self.out.emit([symbol_test(rule.op, &rule.args)]);
        self.out.skip_on_failure(end);
        self.out.emit([Search(Box::new(self.search_pattern()))]);
        self.out.place(retry);
        self.out.emit([Next]);
        self.out.close(end);
        Some(retry)
    }

    fn search_pattern(&self) -> Pattern {
        let rule = self.rule;
        let args = rule.args.iter();
        let args = args.map(|arg| arg.substitute(&|variable| Expr::Var(self.slots[variable])));
        let matched = (0..rule.variables.len()).filter(|&variable| !rule.is_local(variable));
        let sorts = matched.map(|variable| (self.slots[variable], rule.variables[variable].sort));
        let slots_of =
            |set: &Vec<usize>| set.iter().map(|&variable| self.slots[variable]).collect();
        Pattern {
            lhs: Expr::Apply(rule.op, args.collect()),
            sorts: sorts.collect(),
            unless: rule.unless.iter().map(slots_of).collect(),
        }
    }

    fn application(&mut self, op: OpId, args: &[Expr]) {
        let end = self.out.open();
        self.out.emit([symbol_test(op, args)]);
        self.out.skip_on_failure(end);
        // The test of a retract covers its second argument, the sorts.
        let subterms = if op == OpId::RETRACT {
            &args[..1]
        } else {
            args
        };
        for arg in subterms {
            self.pattern(arg);
        }
        self.out.close(end);
    }

    fn pattern(&mut self, pattern: &Expr) {
        if let Expr::Apply(op, args) = pattern
            && !args.is_empty()
        {
            return self.application(*op, args);
        }
        let end = self.out.open();
        self.out.emit([self.top_test(pattern)]);
        self.out.close(end);
    }

    /// The test for the top of a pattern.
    fn top_test(&self, pattern: &Expr) -> Instruction {
        match pattern {
            Expr::Var(variable) => {
                let sort = self.rule.variables[*variable].sort;
                Bind(
                    self.slots[*variable],
                    sort.expect("extension variables need a search"),
                )
            }
            Expr::Literal(literal) => MatchLiteral(literal.clone()),
            Expr::Apply(op, args) => symbol_test(*op, args),
            Expr::RedexSort(_) => unreachable!("only a right side refers to the redex's sort"),
        }
    }

    /// Returns the label that is jumped to, within a fragment's frame, if that does not hold.
    fn condition(&mut self) -> Label {
        let rejected = self.out.new_label();
        for fragment in &self.rule.condition {
            self.out.emit([PushFrame]);
            for term in fragment.terms() {
                self.build_sharing(term);
            }
            self.out.emit([Load, Call(Label::BEGIN)]);
            match fragment {
                Fragment::Holds(_) => {
                    let bool = self.signature.role(Role::Bool);
                    let bool = bool.expect("a condition has sort Bool");
                    self.out.emit([Peek(OpId::TRUE, bool), JumpFalse(rejected)]);
                }
                Fragment::Equal(..) => self.out.emit([Compare, JumpFalse(rejected)]),
                Fragment::Match { pattern, .. } => {
                    self.out.emit([Examine]);
                    for part in pattern.parts() {
                        self.out.emit([self.top_test(part), JumpFalse(rejected)]);
                    }
                }
            }
            self.out.emit([PopFrame]);
        }
        rejected
    }

    /// Builds a right side or a condition, after the subterms that it shares.
    fn build_sharing(&mut self, expr: &Expr) {
        self.shared.clear();
        if self.repeats == Repeats::Once {
            for occurrences in repeated_subterms(self.signature, expr) {
                self.build(occurrences[0]);
                let slot = self.out.slot(&format!("_shared{}", self.shared.len()));
                self.out.emit([Share(slot)]);
                for occurrence in occurrences {
                    self.shared.insert(ptr::from_ref(occurrence), slot);
                }
            }
        }
        self.build(expr);
    }

    /// Returns the sort of the term as it is written.
    fn build(&mut self, expr: &Expr) -> SortId {
        let end = self.out.open();
        let last = match self.shared.get(&ptr::from_ref(expr)) {
            Some(&slot) => Get(slot),
            None => self.build_arguments(expr),
        };
        let sort = match last {
            Build(_, sort, _) => sort,
            _ => self.rule.sort_of(self.signature, expr),
        };
        self.out.emit([last]);
        self.out.close(end);
        sort
    }

    /// Builds the arguments of `expr`, and returns the instruction that completes it.
    fn build_arguments(&mut self, expr: &Expr) -> Instruction {
        match expr {
            Expr::Var(variable) => Get(self.slots[*variable]),
            Expr::Literal(literal) => BuildLiteral(literal.clone()),
            Expr::Apply(OpId::RETRACT, args) => {
                self.build(&args[0]);
                if let Expr::RedexSort(from) = args[1] {
                    return BuildRetract(from, None);
                }
                let (from, to) = sorts_of_retract(args);
                BuildRetract(from, Some(to))
            }
            Expr::Apply(op, args) => {
                let mut sorts = Vec::new();
                for arg in args {
                    sorts.push(self.build(arg));
                }
                // Extension variables have no sort.
                if self.signature.op(*op).assoc {
                    sorts.retain(|&sort| sort != SortId::UNIVERSAL);
                }
                Build(*op, self.signature.least_sort(*op, &sorts), args.len())
            }
            Expr::RedexSort(_) => unreachable!("it is built with its retract"),
        }
    }
}

/// The test for the top of the pattern `op(args)`.
fn symbol_test(op: OpId, args: &[Expr]) -> Instruction {
    if op != OpId::RETRACT {
        return Match(op);
    }
    let (from, to) = sorts_of_retract(args);
    MatchRetract(from, to)
}

fn sorts_of_retract(args: &[Expr]) -> (SortId, SortId) {
    let [_, Expr::Literal(Literal::Int(sorts))] = args else {
        unreachable!("a retract's arguments are a term and its sorts");
    };
    split_retract_sorts(*sorts)
}
