//! The condition and the right side of one rule, as nodes of its routine's graph.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use trim_code::lowered::{Cells, Word};
use trim_code::rule::{Path, Rule};
use trim_code::sharing::Sharing;
use trim_core::signature::{Action, Builtin, Dialect, Expr, OpId, Progress, Signature, SortId};
use trim_core::term::Head;

use super::catalog::{Catalog, Purpose, Shape};
use super::matched::Searched;
use crate::lower::Effort;
use crate::lower::fold::word_of;
use crate::lower::graph::{Graph, Node, NodeId, RoutineId};
use crate::lower::right_sides::shape;

/// A left side with more symbols is matched by a plan, whose tests do not nest.
pub(super) const MAX_PATTERN: usize = 128;
/// A larger constructor term or unevaluated term is built from data instead of by code.
const MAX_INLINE_DATA: usize = 48;
/// So is any term with more applications.
const MAX_INLINE_TERM: usize = 600;
/// Conditionals nested deeper than this are evaluated by the runtime.
const MAX_BRANCH_DEPTH: usize = 48;

/// Whether the value of an expression is the result of its routine.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Tail,
    Inner,
}

pub(super) struct Expressions<'a, 'c> {
    pub catalog: &'a mut Catalog<'c>,
    pub signature: &'c Signature,
    routine: RoutineId,
    pub graph: &'a mut Graph,
    pub rule: &'a Rule,
    pub searched: Option<Searched<'a>>,
    /// The position of each part of the left side; empty if a search binds the variables.
    positions: FxHashMap<&'a Expr, Path>,
    /// The node of each variable that a guard has bound so far.
    pub locals: FxHashMap<usize, NodeId>,
    /// For each variable, whether it may be a thunk.
    is_lazy: Vec<bool>,
    branch_depth: usize,
    /// The parts of formulas that the expression at hand has more than once.
    repeated_floats: FxHashSet<Expr>,
}

fn is_larger(expr: &Expr, symbols: usize) -> bool {
    expr.parts().nth(symbols).is_some()
}

/// Marks the variables of a pattern that stand in a place that may be unevaluated.
fn mark_lazy(signature: &Signature, pattern: &Expr, is_delayed: bool, is_lazy: &mut [bool]) {
    match pattern {
        Expr::Var(variable) => is_lazy[*variable] |= is_delayed,
        Expr::Apply(op, args) => {
            for (place, arg) in args.iter().enumerate() {
                let is_delayed = is_delayed || !signature.layout(*op).evaluates(place);
                mark_lazy(signature, arg, is_delayed, is_lazy);
            }
        }
        Expr::Literal(_) | Expr::RedexSort(_) => {}
    }
}

/// Whether `op` is the built-in conditional, `_and-then_` or `_or-else_`, with its own strategy and no equations.
pub(super) fn is_conditional(signature: &Signature, op: OpId) -> bool {
    let operator = signature.op(op);
    let schedule = signature.layout(op).schedule();
    let mut progress = Progress::START;
    let actions = std::iter::from_fn(|| schedule.next(&mut progress, |_| true));
    let usual = [Action::Evaluate(0), Action::Rewrite];
    let chooses = matches!(
        operator.builtin,
        Some(Builtin::If | Builtin::AndThen | Builtin::OrElse)
    );
    chooses && !operator.defined && actions.take(2).eq(usual)
}

/// Whether `op` on this many arguments is computed in line for small integers, truths, floats or
/// strings.
fn has_inline_path(signature: &Signature, op: OpId, arity: usize) -> bool {
    let operator = signature.op(op);
    let layout = signature.layout(op);
    let takes_floats = || signature.is_float_sort(operator.ranks[0].args[0]);
    let is_numeric = || matches!(arity, 1 | 2) && (layout.quick || takes_floats());
    operator.builtin.is_some()
        && (signature.is_textual(op) || is_numeric())
        && layout.eager
        && !operator.memo
}

impl<'a, 'c> Expressions<'a, 'c> {
    pub(super) fn new(
        catalog: &'a mut Catalog<'c>,
        routine: RoutineId,
        graph: &'a mut Graph,
        rule: &'a Rule,
        searched: Option<Searched<'a>>,
    ) -> Self {
        let signature = catalog.signature;
        let mut is_lazy: Vec<bool> = (0..rule.variables.len())
            .map(|variable| searched.is_some_and(|it| it.search.plan.suspends(variable)))
            .collect();
        for (place, arg) in rule.args.iter().enumerate() {
            let is_delayed = !signature.layout(rule.op).is_strict(place);
            mark_lazy(signature, arg, is_delayed, &mut is_lazy);
        }
        for pattern in rule.local_patterns() {
            mark_lazy(signature, pattern, false, &mut is_lazy);
        }
        let mut positions = FxHashMap::default();
        if searched.is_none() {
            for (path, _, part) in rule.positions() {
                positions.entry(part).or_insert(path);
            }
        }
        Self {
            catalog,
            signature,
            routine,
            graph,
            rule,
            searched,
            positions,
            locals: FxHashMap::default(),
            is_lazy,
            branch_depth: 0,
            repeated_floats: FxHashSet::default(),
        }
    }

    pub(super) fn may_bind_thunks(&self) -> bool {
        self.is_lazy.contains(&true)
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> NodeId {
        self.root(expr, Context::Inner)
    }

    pub(super) fn right_side(&mut self, expr: &Expr) -> NodeId {
        self.root(expr, Context::Tail)
    }

    pub(super) fn delayed_arguments(&mut self, expr: &Expr) -> Vec<NodeId> {
        expr.args().iter().map(|arg| self.delayed(arg)).collect()
    }

    fn root(&mut self, expr: &Expr, context: Context) -> NodeId {
        let applications = expr.parts().filter(|part| !part.args().is_empty());
        if applications.count() > MAX_INLINE_TERM {
            self.forced_template(expr)
        } else {
            self.repeated_floats = self.catalog.formulas.repeated(expr);
            self.evaluated(expr, context)
        }
    }

    /// A sort of the kind of an expression's value.
    fn kind_of(&self, expr: &Expr) -> SortId {
        match expr {
            Expr::Apply(OpId::RETRACT, args) => self.kind_of(&args[0]),
            Expr::Apply(op, args) if self.signature.op(*op).builtin == Some(Builtin::If) => {
                self.kind_of(&args[1])
            }
            Expr::Apply(op, _) => self.signature.op(*op).ranks[0].result,
            leaf => self.rule.sort_of(self.signature, leaf),
        }
    }

    fn is_lazy_variable(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Var(variable) if self.is_lazy[*variable])
    }

    /// Adds the node that stands for `expr`.
    pub(super) fn add(&mut self, node: Node, expr: &Expr) -> NodeId {
        let of_kind = self.catalog.cells(self.kind_of(expr));
        let (cells, sharing) = match node {
            Node::Suspend(..) | Node::Template(..) => (Cells::Often, Sharing::Apart),
            Node::Bound if self.is_lazy_variable(expr) => (Cells::Often, Sharing::Apart),
            Node::Bound => (of_kind, Sharing::Apart),
            Node::At(_) | Node::Matched(..) | Node::Edit(..) if self.is_lazy_variable(expr) => {
                (Cells::Often, Sharing::Shared)
            }
            Node::At(_) | Node::Matched(..) | Node::Edit(..) | Node::Word(_) | Node::Force(_) => {
                (of_kind, Sharing::Shared)
            }
            _ => (of_kind, Sharing::of(self.signature, expr)),
        };
        self.graph.add(node, cells, sharing)
    }

    fn word(&self, expr: &Expr) -> Option<Word> {
        match expr {
            Expr::Literal(literal) => word_of(self.signature, &Head::Literal(literal.clone())),
            Expr::Apply(op, args) if args.is_empty() => {
                let is_constructor = self.signature.op(*op).is_constructor();
                is_constructor.then_some(Word::Tower(*op, 0))
            }
            Expr::Apply(op, args) => {
                let base = self.signature.layout(*op).tower_base?;
                match self.word(&args[0])? {
                    Word::Tower(below, height) if below == base => {
                        Some(Word::Tower(base, height + 1))
                    }
                    _ => None,
                }
            }
            Expr::Var(_) | Expr::RedexSort(_) => None,
        }
    }

    fn is_constructed(&self, part: &Expr) -> bool {
        let op = part.op();
        op.is_none_or(|op| self.signature.op(op).is_constructor())
    }

    /// Whether `expr` is in normal form as it stands.
    fn is_value(&self, expr: &Expr) -> bool {
        let mut parts = expr.parts();
        parts.all(|part| self.is_constructed(part) && !self.is_lazy_variable(part))
    }

    /// Where the redex has `expr` already.
    fn position(&self, expr: &Expr) -> Option<&Path> {
        let is_data = expr
            .parts()
            .take(MAX_PATTERN)
            .all(|part| self.is_constructed(part));
        if is_data && !is_larger(expr, MAX_PATTERN) {
            self.positions.get(expr)
        } else {
            None
        }
    }

    /// A term without children: it is one word, a literal, or a part of the redex.
    fn leaf(&mut self, expr: &Expr) -> Option<NodeId> {
        let node = match (self.word(expr), expr) {
            (Some(word), _) => Node::Word(word),
            (_, Expr::Literal(literal)) => {
                let index = self.signature.literal_index(literal);
                Node::Literal(index.expect("a signature lists the literals of its rules"))
            }
            (_, Expr::RedexSort(from)) => Node::RedexSort(*from),
            _ if let Some(path) = self.position(expr) => Node::At(path.clone()),
            (_, Expr::Var(variable)) if let Some(&local) = self.locals.get(variable) => {
                return Some(local);
            }
            (_, Expr::Var(variable)) => {
                let searched = self
                    .searched
                    .expect("without a search, a variable has a position");
                self.matched(searched, *variable)
            }
            (_, Expr::Apply(..)) => return None,
        };
        Some(self.add(node, expr))
    }

    /// The normal form of `expr`.
    pub(super) fn evaluated(&mut self, expr: &Expr, context: Context) -> NodeId {
        match self.leaf(expr) {
            Some(thunk) if self.is_lazy_variable(expr) => self.add(Node::Force([thunk]), expr),
            Some(leaf) => leaf,
            None => self.application(expr, context),
        }
    }

    fn application(&mut self, expr: &Expr, context: Context) -> NodeId {
        let op = expr.op().expect("all else is a leaf");
        if self.is_constructed(expr) && is_larger(expr, MAX_INLINE_DATA) && self.is_value(expr) {
            return self.template(expr);
        }
        if is_conditional(self.signature, op) {
            return self.conditional(expr, op, context);
        }
        if let Some(edited) = self.edited_collection(expr, op) {
            return edited;
        }
        if let Some(formula) = self.formula(expr) {
            return formula;
        }
        if let Some(call) = self.specialized_call(expr, op, context) {
            return call;
        }
        let mut args = Vec::new();
        for (place, arg) in expr.args().iter().enumerate() {
            args.push(if self.signature.layout(op).is_strict(place) {
                self.evaluated(arg, Context::Inner)
            } else {
                self.delayed(arg)
            });
        }
        self.add(self.operation(op, args), expr)
    }

    fn formula(&mut self, expr: &Expr) -> Option<NodeId> {
        let is_kept =
            |part: &Expr| self.repeated_floats.contains(part) || self.position(part).is_some();
        let (formula, leaves) = self.catalog.formulas.find(expr, &is_kept)?;
        let leaves = leaves
            .into_iter()
            .map(|leaf| self.evaluated(leaf, Context::Inner));
        let node = Node::Floats(Box::new(formula), leaves.collect());
        Some(self.add(node, expr))
    }

    /// The node for `op` on arguments that are as its strategy first wants them.
    fn operation(&self, op: OpId, args: Vec<NodeId>) -> Node {
        let operator = self.signature.op(op);
        let routine = self.catalog.find(&Purpose { op, shape: None });
        if op == OpId::RETRACT && routine.is_none() {
            Node::Retract([args[0], args[1]])
        } else if op != OpId::RETRACT && has_inline_path(self.signature, op, args.len()) {
            Node::Builtin(op, args)
        } else if let Some(&value) = self.catalog.folded.constants.get(&op) {
            Node::Folded(op, value)
        } else if operator.assoc {
            Node::Collection(op, args)
        } else if let Some(routine) = routine {
            Node::Call(routine, args)
        } else if operator.is_constructor() && !operator.has_axioms() {
            Node::Construct(op, args)
        } else {
            Node::General(op, args)
        }
    }

    fn conditional(&mut self, expr: &Expr, op: OpId, context: Context) -> NodeId {
        if self.branch_depth == MAX_BRANCH_DEPTH {
            return self.forced_template(expr);
        }
        let [test, then, otherwise] = expr.args() else {
            return self.short_circuit(expr, op, context);
        };
        let test = self.evaluated(test, Context::Inner);
        self.branch_depth += 1;
        let when_true = self.evaluated(then, context);
        let when_false = self.evaluated(otherwise, context);
        self.branch_depth -= 1;
        let as_written = vec![test, self.template(then), self.template(otherwise)];
        let when_stuck = self.stuck_conditional(op, as_written);
        self.add(Node::If([test, when_true, when_false, when_stuck]), expr)
    }

    /// `_and-then_` or `_or-else_`, as a conditional with one constant branch.
    fn short_circuit(&mut self, expr: &Expr, op: OpId, context: Context) -> NodeId {
        let [first, second] = expr.args() else {
            unreachable!("a connective has two arguments");
        };
        let test = self.evaluated(first, Context::Inner);
        self.branch_depth += 1;
        let undecided = self.evaluated(second, context);
        self.branch_depth -= 1;
        let (when_true, when_false) = match self.signature.op(op).builtin {
            Some(Builtin::AndThen) => (undecided, self.add(Node::Word(Word::FALSE), expr)),
            _ => (self.add(Node::Word(Word::TRUE), expr), undecided),
        };
        let stuck = Node::Stuck(op, vec![test, self.template(second)]);
        let when_stuck = self.graph.add(stuck, Cells::Often, Sharing::Apart);
        self.add(Node::If([test, when_true, when_false, when_stuck]), expr)
    }

    /// A conditional whose test is neither true nor false. Its strategy may go on to the branches.
    fn stuck_conditional(&mut self, op: OpId, args: Vec<NodeId>) -> NodeId {
        let layout = self.signature.layout(op);
        let mut add = |node| self.graph.add(node, Cells::Often, Sharing::Apart);
        if !layout.evaluates(1) && !layout.evaluates(2) {
            return add(Node::Stuck(op, args));
        }
        let leaf = OpId::NONE.0;
        let code = vec![(leaf, 0), (leaf, 1), (leaf, 2), (op.0, 3)];
        let unevaluated = add(Node::Template(code, args));
        add(Node::Force([unevaluated]))
    }

    fn specialized_call(&mut self, expr: &Expr, op: OpId, context: Context) -> Option<NodeId> {
        if self.catalog.effort == Effort::Plain {
            return None;
        }
        let is_built = |part: &Expr| self.positions.contains_key(part);
        let known = shape(&self.catalog.bases, op, expr.args(), &is_built)?;
        let purpose = Purpose {
            op,
            shape: Some(Shape::Known(known.args)),
        };
        // A loop must not turn into two functions that call each other.
        let own = self.catalog.purpose(self.routine);
        let may_loop = context == Context::Tail && self.catalog.bases.share_a_cycle(op, own.op);
        if may_loop && purpose != *own {
            return None;
        }
        let routine = self.catalog.request(purpose)?;
        let parts = known.parts.into_iter();
        let args = parts
            .map(|part| self.evaluated(part, Context::Inner))
            .collect();
        Some(self.add(Node::Call(routine, args), expr))
    }

    /// `expr`, unevaluated.
    fn delayed(&mut self, expr: &Expr) -> NodeId {
        if let Some(leaf) = self.leaf(expr) {
            leaf
        } else if is_larger(expr, MAX_INLINE_DATA) {
            self.template(expr)
        } else if self.is_value(expr) && self.signature.dialect() == Dialect::Obj3 {
            // In Maude it is the runtime that watches for errors in a lazy place.
            self.application(expr, Context::Inner)
        } else {
            let op = expr.op().expect("all else is a leaf");
            let args = self.delayed_arguments(expr);
            self.add(Node::Suspend(op, args), expr)
        }
    }

    /// `expr`, unevaluated, with little code.
    fn template(&mut self, expr: &Expr) -> NodeId {
        if let Some(leaf) = self.leaf(expr) {
            return leaf;
        }
        let mut code = Vec::new();
        let mut leaves = IndexSet::default();
        self.spell(expr, &mut code, &mut leaves);
        self.add(Node::Template(code, leaves.into_iter().collect()), expr)
    }

    /// The normal form of `expr`, with little code.
    fn forced_template(&mut self, expr: &Expr) -> NodeId {
        let template = self.template(expr);
        self.add(Node::Force([template]), expr)
    }

    fn spell(
        &mut self,
        expr: &Expr,
        code: &mut Vec<(u16, u32)>,
        leaves: &mut IndexSet<NodeId, FxBuildHasher>,
    ) {
        if let Expr::Apply(op, args) = expr {
            for arg in args {
                self.spell(arg, code, leaves);
            }
            code.push((op.0, args.len() as u32));
        } else {
            let leaf = self.leaf(expr).expect("only an application has children");
            code.push((OpId::NONE.0, leaves.insert_full(leaf).0 as u32));
        }
    }
}
