//! From rules to TRIM code, by the scheme of the paper's Appendix A, for any arity.
//!
//! Each construct is translated on its own, with no regard for its context. Tidying up is the optimizer's job.

use rustc_hash::FxHashMap;
use trim_code::instruction;
use trim_code::instruction::Instruction::{self, *};
use trim_code::instruction::{Mode, Pattern, Program, Slot};
use trim_code::rule::Rule;
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::{OpId, Role, Signature, SortId, split_retract_sorts};

use crate::modules::OrderedSet;
use trim_code::sharing::repeated_subterms;

/// The program that tries `rules` in order, just as the paper's scheme gives it.
pub fn unoptimized(signature: &Signature, rules: &[Rule]) -> Program {
    translate(signature, rules, false)
}

struct Translator<'a> {
    signature: &'a Signature,
    code: Vec<Instruction>,
    labels: u32,
    names: OrderedSet<String>,
    /// Whether equal subterms are to be evaluated once.
    shares: bool,
    /// For the rule at hand: each variable's slot, and the slots of the subterms shared so far.
    slots: Vec<Slot>,
    shared: FxHashMap<*const Expr, Slot>,
}

/// The program that tries `rules` in order. With `shares`, equal subterms of a right side are evaluated once.
pub fn translate(signature: &Signature, rules: &[Rule], shares: bool) -> Program {
    let (code, names, slots, shared) = Default::default();
    let mut translator = Translator {
        signature,
        code,
        labels: 0,
        names,
        shares,
        slots,
        shared,
    };
    translator.module(rules);
    let equations = rules.iter().map(|rule| rule.equation.clone()).collect();
    Program {
        code: translator.code,
        variables: translator.names.into_iter().collect(),
        equations,
    }
}

impl Translator<'_> {
    fn label(&mut self) -> instruction::Label {
        self.labels += 1;
        instruction::Label(self.labels)
    }

    fn module(&mut self, rules: &[Rule]) {
        let begin = instruction::Label::BEGIN;
        if rules.is_empty() {
            return self.code.extend([Label(begin), Exit]);
        }
        let (body, end) = (self.label(), self.label());
        self.code.extend([
            Label(begin),
            Is(Mode::NormalForm),
            JumpFalse(body),
            SaveOp,
            Jump(begin),
            Label(body),
            Link,
            Restore,
        ]);
        let mut continuations = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            if index > 0 {
                let done = self.label();
                self.code
                    .extend([Is(Mode::Reduced), JumpTrue(done), Restore]);
                continuations.push(done);
            }
            self.rule(index, rule);
        }
        self.code.extend(
            continuations
                .into_iter()
                .rev()
                .flat_map(|done| [Label(done), Nop]),
        );
        self.code.extend([
            Is(Mode::Done),
            JumpTrue(end),
            Is(Mode::Failure),
            JumpFalse(begin),
            SaveOp,
            Jump(begin),
            Label(end),
            Restore,
            Return,
        ]);
    }

    /// The frame around every construct: it is skipped once matching has failed.
    fn unless_failed(&mut self, body: impl FnOnce(&mut Self, instruction::Label)) {
        let end = self.label();
        self.code.extend([Is(Mode::Failure), JumpTrue(end)]);
        body(self, end);
        self.code.extend([Label(end), Nop]);
    }

    fn rule(&mut self, index: usize, rule: &Rule) {
        self.slots.clear();
        for variable in &rule.variables {
            // Two variables of one name, from redeclaration or import, get two slots.
            let names =
                std::iter::successors(Some(variable.name.clone()), |name| Some(format!("{name}_")));
            let slot = names
                .map(|name| self.names.insert_full(name).0)
                .find(|slot| !self.slots.contains(slot));
            self.slots.extend(slot);
        }
        let retry = rule.needs_search(self.signature).then(|| self.label());
        self.application(Match(rule.op), |translator| match retry {
            Some(retry) => translator.code.extend([
                Search(Box::new(translator.search_pattern(rule))),
                Label(retry),
                Next,
            ]),
            None => rule
                .args
                .iter()
                .for_each(|arg| translator.pattern(rule, arg)),
        });
        self.unless_failed(|translator, end| {
            let failed = rule.condition.as_ref().map(|condition| {
                let (failed, bool) = (
                    translator.label(),
                    translator.signature.role(Role::Bool).unwrap_or_default(),
                );
                translator.code.push(PushFrame);
                translator.region(rule, condition);
                translator.code.extend([
                    Load,
                    Call(instruction::Label::BEGIN),
                    Peek(OpId::TRUE, bool),
                    JumpFalse(failed),
                    PopFrame,
                ]);
                failed
            });
            translator.code.push(KillOp);
            translator.region(rule, &rule.rhs);
            translator.code.push(Apply(index));
            if let Some(failed) = failed {
                translator.code.extend(
                    [Jump(end), Label(failed), PopFrame]
                        .into_iter()
                        .chain(retry.map(Jump)),
                );
            }
        });
    }

    fn search_pattern(&self, rule: &Rule) -> Pattern {
        Pattern {
            lhs: Expr::Apply(rule.op, rule.args.clone())
                .substitute(&|variable| Expr::Var(self.slots[variable])),
            sorts: self
                .slots
                .iter()
                .zip(&rule.variables)
                .map(|(&slot, variable)| (slot, variable.sort))
                .collect(),
            unless: rule
                .unless
                .iter()
                .map(|set| set.iter().map(|&variable| self.slots[variable]).collect())
                .collect(),
        }
    }

    fn application(&mut self, test: Instruction, arguments: impl FnOnce(&mut Self)) {
        self.unless_failed(|translator, end| {
            translator
                .code
                .extend([test, Is(Mode::Failure), JumpTrue(end)]);
            arguments(translator);
        });
    }

    fn pattern(&mut self, rule: &Rule, pattern: &Expr) {
        let leaf = match (pattern, pattern.args()) {
            (Expr::Var(variable), _) => Bind(
                self.slots[*variable],
                rule.variables[*variable].sort.unwrap_or_default(),
            ),
            (Expr::Literal(literal), _) => MatchLiteral(literal.clone()),
            (Expr::Apply(OpId::RETRACT, _), [inner, Expr::Literal(Literal::Int(sorts))]) => {
                let (from, to) = split_retract_sorts(*sorts);
                return self.application(MatchRetract(from, to), |translator| {
                    translator.pattern(rule, inner)
                });
            }
            (Expr::Apply(op, _), []) => Match(*op),
            (Expr::Apply(op, _), args) => {
                return self.application(Match(*op), |translator| {
                    args.iter().for_each(|arg| translator.pattern(rule, arg))
                });
            }
            (Expr::RedexSort(_), _) => Nop,
        };
        self.unless_failed(|translator, _| translator.code.push(leaf));
    }

    /// A right side or a condition, after the subterms that it shares.
    fn region(&mut self, rule: &Rule, expr: &Expr) {
        self.shared.clear();
        for occurrences in if self.shares {
            repeated_subterms(self.signature, expr)
        } else {
            Vec::new()
        } {
            self.term(rule, occurrences[0]);
            let slot = self
                .names
                .insert_full(format!("_shared{}", self.shared.len()))
                .0;
            self.code.push(Share(slot));
            self.shared.extend(
                occurrences
                    .into_iter()
                    .map(|occurrence| (std::ptr::from_ref(occurrence), slot)),
            );
        }
        self.term(rule, expr);
    }

    /// Returns the sort of the term as it is written.
    fn term(&mut self, rule: &Rule, expr: &Expr) -> SortId {
        let mut sort = SortId::UNIVERSAL;
        self.unless_failed(|translator, _| {
            let instruction = match (
                expr,
                expr.args(),
                translator.shared.get(&std::ptr::from_ref(expr)),
            ) {
                (.., Some(&slot)) => Get(slot),
                (Expr::Var(variable), ..) => Get(translator.slots[*variable]),
                (Expr::Literal(literal), ..) => BuildLiteral(literal.clone()),
                (Expr::Apply(OpId::RETRACT, _), [inner, sorts], _) => {
                    translator.term(rule, inner);
                    match *sorts {
                        Expr::Literal(Literal::Int(sorts)) => BuildRetract(
                            split_retract_sorts(sorts).0,
                            Some(split_retract_sorts(sorts).1),
                        ),
                        Expr::RedexSort(from) => BuildRetract(from, None),
                        _ => Nop,
                    }
                }
                (Expr::Apply(op, _), args, _) => {
                    let mut sorts: Vec<SortId> =
                        args.iter().map(|arg| translator.term(rule, arg)).collect();
                    if translator.signature.op(*op).assoc {
                        sorts.retain(|&sort| sort != SortId::UNIVERSAL);
                    }
                    Build(
                        *op,
                        translator.signature.least_sort(*op, &sorts),
                        args.len(),
                    )
                }
                (Expr::RedexSort(_), ..) => Nop,
            };
            sort = if let Build(_, sort, _) = instruction {
                sort
            } else {
                rule.sort_of(translator.signature, expr)
            };
            translator.code.push(instruction);
        });
        sort
    }
}
