//! Sort tests: of one term, and of a function's arguments against the domain of its rules.

use trim_code::lowered::{Cells, Operand, Primitive, Register, Signs, SortTest, Step, Test};
use trim_core::signature::{Dialect, OpId, Rank, Role, Signature, SortId};

use super::writer::Writer;
use crate::lower::sorts::Doubt;

/// The most constructors that an inline sort test lists for one verdict.
const MAX_LISTED: usize = 48;

/// What the tag of a constructor says about a sort.
enum Verdict {
    Accepted,
    /// Its terms have the sort as long as the machine trusts the ranks.
    Trusted,
    Rejected,
}

fn verdict(signature: &Signature, op: OpId, sort: SortId) -> Option<Verdict> {
    let layout = signature.layout(op);
    let Some(declared) = layout.declared_sort else {
        return is_trusted_overloading(signature, op, sort).then_some(Verdict::Trusted);
    };
    let operator = signature.op(op);
    // In Maude a collection's sort is not fixed, though equations may leave it alone.
    let is_collection =
        operator.assoc && operator.builtin.is_none() && layout.trusted_sort.is_some();
    if !(operator.is_constructor() || is_collection) || !signature.order.connected(declared, sort) {
        return None;
    }
    let fits = |op: OpId| signature.leq(signature.op(op).ranks[0].result, sort);
    // The towers over a constant have its tag.
    if layout.tower_step.is_some_and(|step| fits(step) != fits(op)) {
        return None;
    }
    if !fits(op) {
        let may_be_lower = signature.may_give(signature.memberships_of(op), sort);
        let is_sure = declared != SortId::UNIVERSAL || layout.fixed_sort.is_some();
        (is_sure && !may_be_lower).then_some(Verdict::Rejected)
    } else if layout.fixed_sort.is_some() || layout.arity == 0 || signature.is_kind(sort) {
        Some(Verdict::Accepted)
    } else {
        layout.trusted_sort.map(|_| Verdict::Trusted)
    }
}

/// Whether all terms of an operator with several results, such as that of lists which may be empty
/// or not, have `sort` unless they are errors.
fn is_trusted_overloading(signature: &Signature, op: OpId, sort: SortId) -> bool {
    let (operator, layout) = (signature.op(op), signature.layout(op));
    let ranks = || operator.ranks.iter();
    // Then no part that a match cuts out of a collection is an error.
    let takes_all_items = |widest: &Rank| {
        let mut sorts = ranks().flat_map(|rank| rank.args.iter().chain([&rank.result]));
        widest.args == [widest.result; 2] && sorts.all(|&it| signature.leq(it, widest.result))
    };
    let is_data = if operator.assoc {
        operator.builtin.is_none() && operator.hook.is_none() && ranks().any(takes_all_items)
    } else {
        operator.is_constructor() && layout.arity > 0
    };
    signature.dialect() == Dialect::Maude
        && is_data
        && layout.eager
        && !layout.volatile
        && ranks().all(|rank| signature.leq(rank.result, sort))
}

/// The verdict for identifiers, if they are of the kind of `sort` and all have the same.
fn verdict_of_identifiers(signature: &Signature, sort: SortId) -> Option<Verdict> {
    let roles = [Role::QuotedId, Role::PlainId].into_iter();
    let sorts = || roles.clone().filter_map(|role| signature.role(role));
    let may_fit = |own: SortId| {
        signature.leq(own, sort) || signature.may_give(signature.memberships_of_literals(own), sort)
    };
    if !sorts().any(|own| signature.order.connected(own, sort)) {
        None
    } else if sorts().all(|own| signature.leq(own, sort)) {
        Some(Verdict::Accepted)
    } else {
        (!sorts().any(may_fit)).then_some(Verdict::Rejected)
    }
}

/// Which integers have `sort`, if they are of its kind and no membership has a say.
fn signs(signature: &Signature, sort: SortId) -> Option<Signs> {
    let fits = |role| {
        signature
            .role(role)
            .is_some_and(|it| signature.leq(it, sort))
    };
    let numbers = signature.role(Role::Positive)?;
    let signs = Signs {
        negative: fits(Role::Negative),
        zero: fits(Role::Zero),
        positive: fits(Role::Positive),
    };
    let takes_all = signs.zero
        && signs.positive
        && (signs.negative || signature.role(Role::Negative).is_none());
    let is_by_sign =
        takes_all || !signature.may_give(signature.memberships_of_literals(numbers), sort);
    (signature.order.connected(numbers, sort) && is_by_sign).then_some(signs)
}

impl Writer<'_> {
    /// A test that `term` has `sort`. Small integers, identifiers and a few constructors are decided in line.
    pub(super) fn sort_test(&self, term: Register, sort: SortId) -> Test {
        let mut test = SortTest {
            term,
            sort,
            integers: signs(self.signature, sort),
            accepted: Vec::new(),
            trusted: Vec::new(),
            rejected: Vec::new(),
        };
        let visible = self.signature.operators().filter(|(_, it)| !it.hidden);
        let verdicts = visible.map(|(op, _)| (op, verdict(self.signature, op, sort)));
        let of_identifiers = (OpId::ID, verdict_of_identifiers(self.signature, sort));
        for (op, verdict) in verdicts.chain([of_identifiers]) {
            match verdict {
                Some(Verdict::Accepted) => test.accepted.push(op),
                Some(Verdict::Trusted) => test.trusted.push(op),
                Some(Verdict::Rejected) => test.rejected.push(op),
                None => {}
            }
        }
        for listed in [&mut test.accepted, &mut test.trusted, &mut test.rejected] {
            if listed.len() > MAX_LISTED {
                listed.retain(|&op| op == OpId::ID);
            }
        }
        Test::HasSort(Box::new(test))
    }

    /// The tests of `args` for the requirements that are in this much `doubt`.
    fn requirements(&self, args: &[Register], doubt: Doubt) -> Vec<Test> {
        let requirements = self.routine.domain.requirements.iter();
        let doubted = requirements.filter(|it| it.doubt == doubt);
        let tests = doubted.map(|it| self.sort_test(args[it.place], it.sort));
        tests.collect()
    }

    /// Leaves the function if a caller in lowered code has passed what no rule can match.
    pub(super) fn guard_domain(&mut self) {
        let parameters = self.function.parameters.clone();
        let mut tests = self.requirements(&parameters, Doubt::Always);
        let after_error = self.requirements(&parameters, Doubt::AfterError);
        if !after_error.is_empty() {
            let has_errors = !Test::Holds(Primitive::TrustsRanks.of([]));
            tests.push(!Test::All(vec![has_errors, !Test::All(after_error)]));
        }
        if !tests.is_empty() {
            self.when(!Test::All(tests), |writer| {
                writer.push(Step::Rarely);
                let was_cold = writer.is_cold;
                writer.leave_stuck("An argument has the wrong sort.");
                writer.is_cold = was_cold;
            });
        }
    }

    /// The same for the owned `args` of a term from the runtime, of which nothing is known.
    pub(super) fn guard_entry(&mut self, args: &[Register]) {
        let mut tests = self.requirements(args, Doubt::Never);
        tests.extend(self.requirements(args, Doubt::AfterError));
        if tests.is_empty() {
            return;
        }
        self.when(!Test::All(tests), |writer| {
            writer.push(Step::Rarely);
            let list = Operand::list(args.iter().copied());
            let call = Primitive::Stuck.of([writer.routine.op.into(), list]);
            let stuck = writer.invoke(call, "stuck");
            for &arg in args {
                writer.release(arg, Cells::Seldom);
            }
            writer.push(Step::Return(stuck.into()));
        });
    }
}
