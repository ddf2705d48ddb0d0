//! The steps of a search as nested loops and tests. Register 3 is `r3`, and the position that step 2 chose is `c2`.

use trim_code::plan::{Filter, Join, Mark, Plan, Room, Source, Step};
use trim_core::signature::Expr;
use trim_core::signature::OpId;
use trim_core::term::Head;

use super::function::{Writer, borrowed_parameters};
use super::values::{Scope, Value};
use crate::lower::graph::Immediate;
use crate::lower::oracle::immediate;

/// A longer plan is interpreted, to keep the nesting of the code bounded.
const MAX_STEPS: usize = 40;

/// Ends a block that a step has opened.
#[derive(Clone, Copy, PartialEq)]
enum Block {
    Test,
    /// A choice among many, which must look at the limits now and then.
    Loop,
}

fn id(op: OpId) -> String {
    format!("OpId({})", op.0)
}

fn position(mark: Mark) -> String {
    mark.map_or("0".into(), |step| format!("c{step}"))
}

fn positions(steps: &[usize]) -> String {
    steps
        .iter()
        .map(|&step| position(Some(step)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A test that `total` items, less `used`, fill `room`.
fn fills(total: &str, used: &str, room: Room) -> String {
    let most = if room.many {
        String::new()
    } else {
        format!(" && {total} <= {used} + 1")
    };
    format!("{total} >= {used} + {}{most}", room.min)
}

impl Writer<'_, '_> {
    /// Whether the plan only looks at the redex, which holds no thunk, and builds nothing before it has a match.
    pub(super) fn can_compile(&self, position: usize, plan: &Plan) -> bool {
        let (signature, rule) = (self.signature, &self.function.cases[position].rule);
        let mut ops = rule
            .args
            .iter()
            .flat_map(Expr::parts)
            .filter_map(Expr::op)
            .chain([rule.op]);
        let only_looks = |step: &Step| match step {
            Step::Load { literal, .. } => {
                immediate(signature, Head::Literal(literal.clone())).is_some()
            }
            Step::Pair { op, .. } => !signature.op(*op).collapses(),
            Step::Enter { rebuild, .. } => !rebuild,
            Step::Open { .. } | Step::Sort(..) | Step::Same(..) | Step::Swap { .. } => true,
            Step::Pick { .. } | Step::Leaves { .. } | Step::Halve { .. } => true,
            Step::Skip { .. } | Step::Item { .. } | Step::End { .. } => true,
            _ => false,
        };
        ops.all(|op| signature.layout(op).eager)
            && plan.steps.len() <= MAX_STEPS
            && plan.steps.iter().all(only_looks)
    }

    /// Tries the rule at `position` on each match.
    pub(super) fn compiled_search(&mut self, position: usize, plan: &Plan) {
        for (register, parameter) in borrowed_parameters(self.function).into_iter().enumerate() {
            self.code.line(format!("let r{register} = {parameter};"));
        }
        let mut blocks: Vec<Block> = (0..plan.steps.len())
            .map(|index| self.step(position, plan, index))
            .collect();
        let case = &self.function.cases[position];
        if let Some(condition) = case.condition {
            let mut scope = Scope::default();
            for (id, variable) in self.bound(condition) {
                match (
                    &plan.outputs[variable].source,
                    plan.outputs[variable].unevaluated,
                ) {
                    (Source::Register(register), None) => {
                        scope.set(id, Value::Borrowed(format!("r{register}")))
                    }
                    (source, _) => {
                        self.code
                            .line(format!("let v{id} = r{}.dup();", source.register()));
                        self.cut_out(&format!("v{id}"), plan, variable);
                        scope.set(id, Value::Owned(format!("v{id}")));
                    }
                }
            }
            let holds = self.condition(condition, &mut scope, &|_, _| false);
            self.code.open(format!("if {holds} {{"));
            blocks.push(Block::Test);
        }
        self.take_match(position, plan);
        // Only a loop around a test can go round.
        let mut may_fail = false;
        while let Some(block) = blocks.pop() {
            if block == Block::Loop && may_fail {
                self.code.line("if m.gives_up() { return Val::NONE; }");
            }
            self.code.close("}");
            may_fail = true;
        }
    }

    fn take_match(&mut self, position: usize, plan: &Plan) {
        let (rhs, mut scope) = (self.function.cases[position].rhs, Scope::default());
        self.redex_sorts(rhs, &mut scope);
        self.note_window(
            position,
            plan,
            &self::position(plan.window.map(|(slider, _)| slider)),
        );
        let variables = self.bound(rhs);
        for &(id, variable) in &variables {
            self.code.line(match &plan.outputs[variable].source {
                Source::Run {
                    from: None,
                    to: None,
                    ..
                } => format!("let v{id} = Val::NONE;"),
                source => format!("let v{id} = r{}.dup();", source.register()),
            });
        }
        self.release_redex();
        variables
            .into_iter()
            .for_each(|(id, variable)| self.cut_out(&format!("v{id}"), plan, variable));
        self.conclude(position, scope);
    }

    /// Turns `name`, which owns the register of a variable, into the variable's value.
    fn cut_out(&mut self, name: &str, plan: &Plan, variable: usize) {
        let mut apply = |call: String| self.code.line(format!("let {name} = m.{call};"));
        let filled = match plan.outputs[variable].source {
            Source::Register(_) => None,
            Source::Run {
                op,
                from: None,
                to: None,
                fill,
                ..
            } => fill.then_some(op),
            Source::Rest {
                op,
                ref taken,
                fill,
                ..
            } => {
                apply(format!(
                    "without({}, {name}, &mut [{}])",
                    id(op),
                    positions(taken)
                ));
                fill.then_some(op)
            }
            Source::Run {
                op, from, to, fill, ..
            } => {
                apply(format!(
                    "slice({}, {name}, {}..{})",
                    id(op),
                    position(from),
                    position(to)
                ));
                fill.then_some(op)
            }
        };
        if let Some(op) = filled.filter(|&op| self.signature.op(op).identity.is_some()) {
            apply(format!("or_identity({}, {name})", id(op)));
        }
        if let Some(op) = plan.outputs[variable].unevaluated {
            apply(format!("unevaluated_part({}, {name})", id(op)));
        }
    }

    /// Opens the block in which a step has succeeded.
    fn step(&mut self, case: usize, plan: &Plan, index: usize) -> Block {
        let count = |op: OpId, register: usize| format!("len({}, r{register})", id(op));
        match plan.steps[index] {
            Step::Load { ref literal, to } => {
                let word = immediate(self.signature, Head::Literal(literal.clone()))
                    .unwrap_or(Immediate::Int(0));
                self.code.open("{");
                self.code.line(format!(
                    "let r{to} = Ref::immediate({});",
                    self.output.word(word)
                ));
            }
            Step::Open { from, op, to } => self.open_term(from, op, to),
            Step::Sort(register, sort) => {
                let test = self.sort_test(&format!("r{register}"), sort);
                self.code.open(format!("if {test} {{"));
            }
            Step::Same(a, b) => self.code.open(format!("if m.equal(r{a}, r{b}) {{")),
            Step::Swap { to } => return self.either_order("[r0, r1]", to),
            Step::Pair { from, op, to } => {
                let tag = self.output.tag(op);
                return self.either_order(
                    &format!("(r{from}.tag() == {tag}).then(|| r{from}.args())"),
                    to,
                );
            }
            Step::Enter { from, op, to, .. } => self.code.open(format!(
                "if let Some(r{to}) = m.enter({}, r{from}) {{",
                id(op)
            )),
            Step::Pick {
                bag,
                op,
                ref taken,
                filter,
                join,
                to,
            } => {
                let filter = match filter {
                    Filter::Any => "Any".into(),
                    Filter::Top(top) => format!("Top({})", id(top)),
                    Filter::Key(top, key) => format!("Key({}, r{key})", id(top)),
                    Filter::Equal(register) => format!("Equal(r{register})"),
                    Filter::Paired(likeness, top) => {
                        format!("Paired(Likeness::{likeness:?}, {top:?})")
                    }
                };
                let (bag_of, choice) = (
                    format!("{}, r{bag}", id(op)),
                    format!("&[{}], Filter::{filter}, last", positions(taken)),
                );
                let pick = match join {
                    None => format!("m.pick({bag_of}, {choice})"),
                    Some(Join { place, key }) => format!(
                        "m.pick_joined(({bag_of}), {choice}, Join {{ place: Place::{place:?}, key: r{key} }}, &mut index{index})"
                    ),
                };
                plan.joins_after(index).for_each(|later| {
                    self.code
                        .line(format!("let mut index{later} = Index::default();"))
                });
                self.code.line("let mut last = None;");
                self.code
                    .open(format!("while let Some(c{index}) = {pick} {{"));
                self.code.line(format!("last = Some(c{index});"));
                self.code
                    .line(format!("let r{to} = item({}, r{bag}, c{index});", id(op)));
                return Block::Loop;
            }
            Step::Leaves {
                bag,
                op,
                taken,
                room,
            } => self.code.open(match room {
                Some(room) => format!("if {} {{", fills(&count(op, bag), &taken.to_string(), room)),
                None => format!("if {} == {taken} {{", count(op, bag)),
            }),
            Step::Halve {
                bag,
                op,
                least,
                reserve,
            } => {
                self.code.open(format!(
                    "if let Some(c{index}) = middle({}, {least}, {reserve}) {{",
                    count(op, bag)
                ));
            }
            Step::Skip {
                list,
                op,
                at,
                room,
                reserve,
                exact: true,
            } => {
                let test = fills(&format!("c{index}"), &position(at), room);
                self.code.open(format!(
                    "if let Some(c{index}) = {}.checked_sub({reserve}).filter(|&c{index}| {test}) {{",
                    count(op, list)
                ));
            }
            Step::Skip {
                list,
                op,
                at,
                room,
                reserve,
                ..
            } => {
                let (at, total) = (position(at), count(op, list));
                let most = if room.many {
                    String::new()
                } else {
                    format!(".min({at} + 2)")
                };
                let ends = match plan.window {
                    Some((slider, width)) if slider == index => {
                        format!("clean[{case}].starts({total}, {width})")
                    }
                    _ => format!(
                        "{at} + {}..({total} + 1).saturating_sub({reserve}){most}",
                        room.min
                    ),
                };
                self.code.open(format!("for c{index} in {ends} {{"));
                return Block::Loop;
            }
            Step::Item { list, op, at, to } => {
                let at = position(at);
                self.code.open(format!("if {at} < {} {{", count(op, list)));
                self.code.line(format!(
                    "let (r{to}, c{index}) = (item({}, r{list}, {at}), {at} + 1);",
                    id(op)
                ));
            }
            Step::End { list, op, at } => {
                self.code
                    .open(format!("if {} == {} {{", position(at), count(op, list)))
            }
            ref other => unreachable!("{other:?} is left to the interpreter"),
        }
        Block::Test
    }

    fn open_term(&mut self, from: usize, op: OpId, to: usize) {
        let (term, arity) = (format!("r{from}"), self.signature.layout(op).arity);
        if let Some(tower) = self.output.tower(op) {
            self.code
                .open(format!("if let Some(r{to}) = {term}.below({tower}) {{"));
        } else if arity == 0 {
            self.code.open(format!(
                "if {term}.word() == {} {{",
                self.output.word(Immediate::Tower(op, 0))
            ));
        } else {
            self.code.open(format!(
                "if let {} = {term}.tag() {{",
                self.output.tag_pattern(op)
            ));
            self.name_arguments(
                op,
                &term,
                &(to..to + arity)
                    .map(|register| format!("r{register}"))
                    .collect::<Vec<_>>()
                    .join(", "),
            );
        }
    }

    fn either_order(&mut self, pair: &str, to: usize) -> Block {
        self.code.open(format!(
            "for [r{to}, r{}] in m.either_order({pair}.into()) {{",
            to + 1
        ));
        Block::Loop
    }
}
