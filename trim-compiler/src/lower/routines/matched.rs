//! The nodes for what a search has matched, and for collections that are made from it.

use trim_code::lowered::{Cells, Word};
use trim_code::plan::{Anchor, Cut, Part, Position, Register, Source};
use trim_code::sharing::Sharing;
use trim_core::signature::{Expr, OpId};

use super::catalog::Purpose;
use super::expressions::{Context, Expressions};
use crate::lower::graph::{Node, NodeId};
use crate::lower::search::{Edit, Patch, Search};

/// The search of the rule at hand, and the rule's place in its routine.
#[derive(Clone, Copy)]
pub(super) struct Searched<'a> {
    pub case: usize,
    pub search: &'a Search,
}

impl<'a> Expressions<'a, '_> {
    /// The node for a variable of a searched rule.
    pub(super) fn matched(&mut self, searched: Searched<'a>, variable: usize) -> Node {
        let output = &searched.search.plan.outputs[variable];
        let node = match &output.source {
            Source::Register(register) => searched.register(*register),
            Source::Part(part) => self.cut(searched, part),
        };
        match output.unevaluated {
            Some(op) => Node::Edit(searched.case, Edit::Delay(op), vec![self.cell(node)]),
            None => node,
        }
    }

    fn cell(&mut self, node: Node) -> NodeId {
        self.graph.add(node, Cells::Often, Sharing::Shared)
    }

    fn cut(&mut self, searched: Searched<'a>, part: &Part) -> Node {
        let whole = searched.register(part.whole);
        let is_whole = match part.cut {
            Cut::Without(ref picks) => picks.is_empty(),
            Cut::Run { from, until } => (from, until) == (Position::START, Position::END),
            _ => false,
        };
        // An entered term is its identity when it is empty, but a rebuilt one is no term.
        if is_whole && searched.search.path(part.whole).is_some() {
            return whole;
        }
        if part.cut == Cut::Nothing {
            return Node::Word(Word::NONE);
        }
        let mut inputs = vec![self.cell(whole)];
        if let Cut::Minus(other) = part.cut {
            inputs.push(self.cell(searched.register(other)));
        }
        Node::Edit(searched.case, Edit::Cut(part.clone()), inputs)
    }

    /// The part of a collection of `op` that `expr` is, if it is a variable for one.
    fn part(&self, op: OpId, expr: &Expr) -> Option<&'a Part> {
        let &Expr::Var(variable) = expr else {
            return None;
        };
        let output = &self.searched?.search.plan.outputs[variable];
        match &output.source {
            Source::Part(part) if part.op == op && output.unevaluated.is_none() => Some(part),
            _ => None,
        }
    }

    /// A term of an associative operator as a change in place to a collection of the redex.
    pub(super) fn edited_collection(&mut self, expr: &Expr, op: OpId) -> Option<NodeId> {
        let searched = self.searched?;
        let has_rules = self.catalog.find(&Purpose { op, shape: None }).is_some();
        let is_steady = self.signature.op(op).assoc && !self.signature.layout(op).volatile;
        // Another operator's rules do better to tell this one which ends are normal forms.
        if !is_steady
            || plain_identity(self.signature, op).is_none()
            || has_rules && op != self.rule.op
        {
            return None;
        }
        let is_bag = self.signature.op(op).comm;
        let edit = if is_bag && has_rules {
            self.replace(searched, op, expr.args())?
        } else if is_bag {
            self.exchange(searched, op, expr.args())?
        } else {
            self.patch(searched, op, expr)?
        };
        let edited = self.cell(edit);
        Some(if has_rules {
            self.add(Node::Collection(op, vec![edited]), expr)
        } else {
            edited
        })
    }

    /// The right side of a rule of the bag's own operator.
    fn replace(&mut self, searched: Searched<'a>, op: OpId, args: &[Expr]) -> Option<Node> {
        let picks_from_redex = |arg: &Expr| match self.part(op, arg)? {
            Part {
                whole: 0,
                cut: Cut::Without(picks),
                ..
            } => Some(picks),
            _ => None,
        };
        let rest = args
            .iter()
            .position(|arg| picks_from_redex(arg).is_some())?;
        let edit = Edit::Replace(op, picks_from_redex(&args[rest])?.clone());
        let mut inputs = vec![self.cell(searched.register(0))];
        for arg in args[..rest].iter().chain(&args[rest + 1..]) {
            inputs.push(self.evaluated(arg, Context::Inner));
        }
        Some(Node::Edit(searched.case, edit, inputs))
    }

    /// `(K |-> W) ; M`, where the left side has `(K |-> V) ; M`.
    fn exchange(&mut self, searched: Searched<'a>, op: OpId, args: &[Expr]) -> Option<Node> {
        let (item, part) = match args {
            [item, rest] | [rest, item] if let Some(part) = self.part(op, rest) => (item, part),
            _ => return None,
        };
        let (Cut::Without(picks), Some(top)) = (&part.cut, item.op()) else {
            return None;
        };
        let is_free =
            self.signature.op(top).is_constructor() && !self.signature.op(top).has_axioms();
        let has_key = |pattern: &&Expr| {
            pattern.op() == Some(top) && pattern.args().first() == item.args().first()
        };
        let old = self.rule.args.iter().flat_map(Expr::parts).find(has_key)?;
        // While the old item is in the bag, a collection within it could not be changed in place.
        let holds_collection = old
            .args()
            .iter()
            .skip(1)
            .any(|arg| self.may_be_collection(arg));
        if picks.len() != 1 || !is_free || item.args().is_empty() || holds_collection {
            return None;
        }
        let whole = self.cell(searched.register(part.whole));
        let item = self.evaluated(item, Context::Inner);
        Some(Node::Edit(
            searched.case,
            Edit::Exchange(op, picks[0]),
            vec![whole, item],
        ))
    }

    fn may_be_collection(&self, expr: &Expr) -> bool {
        let sort = self.rule.sort_of(self.signature, expr);
        self.signature.operators().any(|(_, operator)| {
            let mut results = operator.ranks.iter().map(|rank| rank.result);
            let is_collection = operator.assoc && operator.builtin.is_none();
            is_collection && results.any(|result| self.signature.leq(result, sort))
        })
    }

    /// `L Y L'`, where the left side has `L X L'`.
    fn patch(&mut self, searched: Searched<'a>, op: OpId, expr: &Expr) -> Option<Node> {
        let [first, middle @ .., last] = expr.args() else {
            return None;
        };
        let (before, after) = (self.part(op, first)?, self.part(op, last)?);
        let (
            Cut::Run {
                from: Position::START,
                until: from,
            },
            Cut::Run {
                from: until,
                until: Position::END,
            },
        ) = (&before.cut, &after.cut)
        else {
            return None;
        };
        let is_in_order = from.anchor == until.anchor && from.offset <= until.offset;
        if before.whole != after.whole || !is_in_order || from.anchor == Anchor::End {
            return None;
        }
        // The new items are evaluated one by one, and then joined without trying any equation.
        let items: Vec<NodeId> = middle
            .iter()
            .map(|it| self.evaluated(it, Context::Inner))
            .collect();
        let inputs = [vec![self.cell(searched.register(before.whole))], items].concat();
        let patch = Patch {
            list: before.whole,
            op,
            from: *from,
            until: *until,
        };
        Some(Node::Edit(searched.case, Edit::Patch(patch), inputs))
    }
}

impl Searched<'_> {
    fn register(self, register: Register) -> Node {
        match self.search.path(register) {
            Some(path) => Node::At(path.clone()),
            None => Node::Matched(self.case, self.search.source(register)),
        }
    }
}

/// The word of an associative operator's identity, or of no term if it has none, provided that
/// putting its arguments together is all that comes before its equations.
pub(in crate::lower) fn plain_identity(
    signature: &trim_core::signature::Signature,
    op: OpId,
) -> Option<Word> {
    let operator = signature.op(op);
    let is_computed = operator.builtin.is_some() || operator.hook.is_some();
    if is_computed || operator.memo || !signature.layout(op).eager {
        return None;
    }
    match operator.identity.as_ref().map(|identity| &identity.term) {
        None => Some(Word::NONE),
        Some(Expr::Apply(constant, args)) if args.is_empty() => signature
            .op(*constant)
            .is_constructor()
            .then_some(Word::Tower(*constant, 0)),
        Some(Expr::Literal(trim_core::literal::Literal::Int(small))) => Some(Word::Int(*small)),
        Some(_) => None,
    }
}
