//! The guards of a case, as nested tests.
//!
//! A value is kept only as long as a later guard, the right side or a later case needs it, so the
//! last one to use it may change it in place. A guard that fails releases what the case has
//! computed, and leaves the block of the condition.

use trim_code::lowered::{
    Arm, Block, Key, Label, Name, Operand, Primitive, Register, Step, Test, Type,
};
use trim_core::signature::{Expr, OpId, SortId};
use trim_core::term::Head;

use super::evaluate::Keep;
use super::scope::{Scope, Value};
use super::writer::Writer;
use crate::lower::fold::word_of;
use crate::lower::graph::NodeId;
use crate::lower::routine::Guard;

/// What applies the case with this index once its condition holds.
pub(super) type Apply<'a> = fn(&mut Writer<'a>, usize, Scope);

/// The condition that is being written.
struct Guarded<'a, 's> {
    case: usize,
    /// The values that outlast a failure.
    lasting: &'s [NodeId],
    /// The block to leave on failure.
    exit: Label,
    apply: Apply<'a>,
}

/// What is left to ask once the terms of a guard are evaluated.
enum Question<'a> {
    Test(Test),
    Pattern(Part<'a>),
}

/// A term, and the pattern that it must match.
#[derive(Clone, Copy)]
struct Part<'a> {
    term: Register,
    pattern: &'a Expr,
    /// The operator above the term, and its place there.
    parent: Option<(OpId, usize)>,
}

impl<'a> Writer<'a> {
    /// Applies a case if all its guards hold. Values that later cases use are added to `scope`.
    pub(super) fn try_guards(&mut self, case: usize, scope: &mut Scope, apply: Apply<'a>) {
        // Only what the first guard computes is there on every way to the later cases.
        let first = self.routine.cases[case].guards[0].root();
        let mut lasting = self.graph.reachable(&[first]);
        lasting.retain(|&id| self.last_use[id].case > case);
        lasting.extend(scope.ids());
        let question = self.prepare_guard(case, 0, scope, &lasting);
        lasting.retain(|&id| scope.has(id));
        self.labelled("condition", |writer, exit| {
            let guarded = Guarded {
                case,
                lasting: &lasting,
                exit,
                apply,
            };
            writer.ask(&guarded, 0, question, scope.clone());
        });
        scope.forget_all_but(&lasting);
    }

    /// Evaluates the terms of the guard at `index`.
    fn prepare_guard(
        &mut self,
        case: usize,
        index: usize,
        scope: &mut Scope,
        lasting: &[NodeId],
    ) -> Question<'a> {
        let case = &self.routine.cases[case];
        let guard = &case.guards[index];
        let root = guard.root();
        let later = case.guards[index + 1..].iter().map(Guard::root);
        let later: Vec<NodeId> = later.chain([case.rhs]).collect();
        let mut kept = self
            .graph
            .reachable_until(&later, |id| id == root || scope.has(id));
        kept.extend(lasting);
        let Guard::Match { pattern, .. } = guard else {
            return Question::Test(self.condition(root, scope, Keep::only(&kept)));
        };
        self.evaluate(root, scope, Keep::only(&kept));
        let term = match self.value(scope, root) {
            Value::Owned(term) | Value::Borrowed(term) => term,
            word => self.define(Type::Borrowed, "subject", word.operand()),
        };
        Question::Pattern(Part {
            term,
            pattern,
            parent: None,
        })
    }

    fn ask(
        &mut self,
        guarded: &Guarded<'a, '_>,
        index: usize,
        question: Question<'a>,
        mut scope: Scope,
    ) {
        match question {
            Question::Test(holds) => {
                self.when(holds, |writer| writer.go_on(guarded, index, scope.clone()));
            }
            Question::Pattern(whole) => {
                self.match_parts(vec![whole], Vec::new(), &mut |writer, variables| {
                    writer.bind_variables(guarded, index, variables, scope.clone());
                });
            }
        }
        self.release_all_but(&mut scope, guarded.lasting);
        self.push(Step::Break(guarded.exit));
    }

    /// Goes on after the guard at `index` has held.
    fn go_on(&mut self, guarded: &Guarded<'a, '_>, index: usize, mut scope: Scope) {
        if index + 1 == self.routine.cases[guarded.case].guards.len() {
            return (guarded.apply)(self, guarded.case, scope);
        }
        let question = self.prepare_guard(guarded.case, index + 1, &mut scope, guarded.lasting);
        self.ask(guarded, index + 1, question, scope);
    }

    /// Tests the sorts of the parts that the variables of a pattern have met, and puts those parts
    /// in scope.
    fn bind_variables(
        &mut self,
        guarded: &Guarded<'a, '_>,
        index: usize,
        variables: &[Part<'a>],
        mut scope: Scope,
    ) {
        let case = &self.routine.cases[guarded.case];
        let Guard::Match { bound, .. } = &case.guards[index] else {
            unreachable!("only a match has variables");
        };
        let mut tests = Vec::new();
        for part in variables {
            let sort = case.rule.sort_of(self.signature, part.pattern);
            if !self.is_sure_of(part, sort) {
                tests.push(self.sort_test(part.term, sort));
            }
        }
        let then = self.nested(|writer| {
            for (part, &node) in variables.iter().zip(bound) {
                if let (Some(_), &Expr::Var(variable)) = (part.parent, part.pattern) {
                    let name = Name::Variable(case.rule.variables[variable].name.clone());
                    let copy = Operand::Copy(part.term, writer.graph.cells(node));
                    scope.bind(node, Value::Owned(writer.define(Type::Owned, name, copy)));
                }
            }
            writer.go_on(guarded, index, scope);
        });
        if tests.is_empty() {
            self.function.body.extend(then);
        } else {
            self.when(Test::All(tests), |writer| writer.function.body.extend(then));
        }
    }

    fn is_sure_of(&self, part: &Part<'_>, sort: SortId) -> bool {
        let is_declared = |(op, place)| self.signature.place_within(op, place, sort);
        sort == SortId::UNIVERSAL
            || self.signature.is_kind(sort)
            || part.parent.is_some_and(is_declared)
    }

    /// Tests the symbols of the `pending` parts, the last first. Where all are there, `matched`
    /// gets the parts of the variables.
    fn match_parts(
        &mut self,
        mut pending: Vec<Part<'a>>,
        mut variables: Vec<Part<'a>>,
        matched: &mut dyn FnMut(&mut Self, &[Part<'a>]),
    ) {
        while let Some(part) = pending.pop_if(|part| matches!(part.pattern, Expr::Var(_))) {
            variables.push(part);
        }
        let Some(Part { term, pattern, .. }) = pending.pop() else {
            return matched(self, &variables);
        };
        let go_on = |writer: &mut Self, fields: &[Register]| {
            for (place, (&term, arg)) in fields.iter().zip(pattern.args()).enumerate().rev() {
                pending.push(Part {
                    term,
                    pattern: arg,
                    parent: pattern.op().map(|op| (op, place)),
                });
            }
            writer.match_parts(pending, variables, matched);
        };
        self.when_top_matches(term, pattern, go_on);
    }

    /// Adds steps that run, with the arguments of `term`, if it has the top symbol of `pattern`.
    fn when_top_matches(
        &mut self,
        term: Register,
        pattern: &Expr,
        write: impl FnOnce(&mut Self, &[Register]),
    ) {
        let head = match pattern {
            Expr::Apply(op, args) => Head::Op(*op, args.len()),
            Expr::Literal(literal) => Head::Literal(literal.clone()),
            Expr::Var(_) | Expr::RedexSort(_) => unreachable!("it has no symbol"),
        };
        if let Some(word) = word_of(self.signature, &head) {
            return self.when(Test::Is(term.into(), word), |writer| write(writer, &[]));
        }
        match *pattern {
            Expr::Literal(ref literal) => {
                let index = self.signature.literal_index(literal);
                let index = index.expect("a signature lists the literals of its rules");
                let test = Test::Holds(Primitive::IsLiteral.of([term.into(), index.into()]));
                self.when(test, |writer| write(writer, &[]));
            }
            Expr::Apply(op, _) if let Some([base, step]) = self.tower(op) => {
                let below = Primitive::Below.of([term.into(), base, step]);
                self.when_some(below, ["below".into()], |writer, fields| {
                    write(writer, &fields);
                });
            }
            Expr::Apply(op, _) => {
                let body = self.nested(|writer| {
                    let sorts = &writer.signature.op(op).ranks[0].args;
                    let names = sorts.iter().map(|&sort| Name::Sort(sort)).collect();
                    let fields = writer.read_fields(term, op, names);
                    write(writer, &fields);
                });
                self.push(Step::Switch {
                    term: term.into(),
                    arms: vec![Arm {
                        key: Key::Tag(op),
                        body,
                    }],
                    otherwise: Block::new(),
                });
            }
            Expr::Var(_) | Expr::RedexSort(_) => unreachable!("it has no symbol"),
        }
    }
}
