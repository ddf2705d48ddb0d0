//! From lifted rules to functions over an expression graph.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use trim_code::plan::Plan;
use trim_code::rule::{Path, Rule};
use trim_core::signature::Expr;
use trim_core::signature::{Builtin, OpId, Role, Signature, SortId};
use trim_core::term::Head;

use super::graph::*;
use super::oracle::{Known, immediate};
use super::right_sides::RuleBases;
use crate::modules::OrderedSet;

/// A left side with more symbols is matched by the runtime, to keep the nesting of the code bounded.
const MAX_PATTERN: usize = 128;
/// A larger constructor term, or a larger term of any kind, is built from data instead of by code.
const MAX_INLINE_DATA: usize = 48;
const MAX_INLINE_TERM: usize = 600;
/// Conditionals nested deeper than this are evaluated by the runtime.
const MAX_BRANCH_DEPTH: usize = 48;
const MAX_SPECIALIZATIONS: usize = 64;

/// The strongly connected components of a graph over `0..count`, callees first.
pub(super) fn components(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
    kosaraju_scc(&graph)
        .into_iter()
        .map(|component| component.into_iter().map(NodeIndex::index).collect())
        .collect()
}

/// For each of `0..count`, the index of its component.
pub(super) fn membership(count: usize, components: &[Vec<usize>]) -> Vec<usize> {
    let mut membership = vec![0; count];
    components.iter().enumerate().for_each(|(index, members)| {
        members
            .iter()
            .for_each(|&member| membership[member] = index)
    });
    membership
}

struct Lowering<'a> {
    signature: &'a Signature,
    bases: RuleBases<'a>,
    known: &'a Known,
    optimizes: bool,
    flat_sorts: Vec<bool>,
    /// Each function's operator and shape; the general ones come first.
    functions: OrderedSet<(OpId, Option<Vec<Expr>>)>,
    general: usize,
}

/// For each sort, whether all constructors of its kind are immediates.
pub(super) fn flat_sorts(signature: &Signature) -> Vec<bool> {
    let mut flat: Vec<bool> = (0..signature.declared.sorts.len())
        .map(|sort| sort > 0)
        .collect();
    let cells = signature.operators().filter(|(op, operator)| {
        (operator.is_constructor() || operator.assoc && operator.builtin.is_none())
            && operator.arity() > 0
            && !signature.layout(*op).is_compact()
    });
    let is_boxed = |sort: &SortId| {
        signature.declared.sorts[sort.index()].foreign || signature.role(Role::Float) == Some(*sort)
    };
    for sort in cells
        .map(|(_, operator)| operator.ranks[0].result)
        .chain(signature.order.sorts().filter(is_boxed))
    {
        flat[signature.order.kind(sort).index()] = false;
    }
    (0..flat.len() as u16)
        .map(|sort| flat[signature.order.kind(SortId(sort)).index()])
        .collect()
}

pub(super) fn lower(
    signature: &Signature,
    rules: &[Rule],
    known: &Known,
    optimizes: bool,
) -> Vec<Function> {
    let tried = signature
        .operators()
        .filter(|(op, operator)| operator.defined && signature.layout(*op).steps.contains(&0));
    let functions: OrderedSet<_> = tried.map(|(op, _)| (op, None)).collect();
    let mut lowering = Lowering {
        signature,
        bases: RuleBases::new(signature, rules),
        known,
        optimizes,
        flat_sorts: flat_sorts(signature),
        general: functions.len(),
        functions,
    };
    let (mut functions, mut slots) = (Vec::new(), 0..);
    while functions.len() < lowering.functions.len() {
        let mut function = lowering.function(functions.len());
        let is_cached = function.flat.is_empty()
            && function.known.is_empty()
            && !signature.layout(function.op).volatile
            && !signature.op(function.op).memo;
        function.slot = is_cached.then(|| slots.next()).flatten();
        functions.push(function);
    }
    functions
}

impl Lowering<'_> {
    fn is_flat(&self, sort: SortId) -> bool {
        self.flat_sorts[sort.index()]
    }

    fn function(&mut self, id: FunctionId) -> Function {
        let ((op, shape), signature) = (self.functions[id].clone(), self.signature);
        let rules = shape.as_ref().map_or_else(
            || self.bases.of(op).to_vec(),
            |shape| self.bases.specialize(op, shape),
        );
        let known = shape
            .iter()
            .flatten()
            .flat_map(Expr::parts)
            .filter_map(Expr::op)
            .collect();
        let is_general = shape.is_none();
        let shape = shape.unwrap_or_else(|| {
            (0..if signature.op(op).assoc {
                1
            } else {
                signature.op(op).arity()
            })
                .map(Expr::Var)
                .collect()
        });
        let variables = self.bases.holes(op, &shape);
        let flat: Vec<bool> = variables
            .iter()
            .map(|hole| hole.sort.is_some_and(|sort| self.is_flat(sort)) && !signature.op(op).assoc)
            .collect();
        let mut graph = Graph::default();
        let cases = rules
            .into_iter()
            .enumerate()
            .map(|(index, rule)| self.case(id, &mut graph, rule, is_general.then_some(index)))
            .collect();
        let (args, rhs) = (
            (0..variables.len()).map(Expr::Var).collect(),
            Expr::Apply(op, shape),
        );
        let fallback = Rule {
            op,
            args,
            variables,
            unless: Vec::new(),
            condition: None,
            rhs,
            equation: Default::default(),
            search: None,
        };
        let mut builder = Builder::new(self, id, &mut graph, &fallback, None);
        let args: Vec<NodeId> = fallback
            .rhs
            .args()
            .iter()
            .map(|arg| builder.lazy(arg))
            .collect();
        let stuck = if signature.op(op).assoc {
            args[0]
        } else {
            graph.add(Node::Stuck(op, args), false, true)
        };
        let table = self.known.tables.get(&op).filter(|_| is_general).cloned();
        Function {
            op,
            known,
            owned: vec![false; flat.len()],
            flat,
            graph,
            cases,
            stuck,
            table,
            slot: None,
            polls: false,
            group: 0,
            inlines: false,
        }
    }

    /// `index` is the rule's place in its rule base, unless it has been specialized.
    fn case(
        &mut self,
        function: FunctionId,
        graph: &mut Graph,
        rule: Rule,
        index: Option<usize>,
    ) -> Case {
        let signature = self.signature;
        let is_searched = |_: &usize| {
            rule.needs_search(signature)
                || rule.args.iter().flat_map(Expr::parts).count() > MAX_PATTERN
        };
        let plan = index
            .filter(is_searched)
            .map(|_| Plan::new(signature, &rule));
        let checks = if index.is_some() && plan.is_none() {
            rule.bindings(signature).1
        } else {
            Vec::new()
        };
        let mut builder = Builder::new(self, function, graph, &rule, plan.as_ref());
        let lowering = &builder.lowering;
        let (rhs, rewrites) = match lowering.optimizes && !builder.is_lazy.contains(&true) {
            true => lowering
                .bases
                .rewrite(&rule.rhs, &|op| lowering.known.tables.contains_key(&op)),
            false => (rule.rhs.clone(), 0),
        };
        let condition = rule
            .condition
            .as_ref()
            .map(|condition| builder.root(condition, false));
        let rhs = builder.root(&rhs, true);
        Case {
            search: index.zip(plan).map(|(rule, plan)| Search { rule, plan }),
            rule,
            checks,
            condition,
            rhs,
            rewrites: 1 + rewrites,
        }
    }
}

/// Lowers the expressions of one rule.
struct Builder<'a, 'l> {
    lowering: &'a mut Lowering<'l>,
    function: FunctionId,
    graph: &'a mut Graph,
    rule: &'a Rule,
    /// The position of each part of the left side, unless a search binds the variables.
    positions: Option<FxHashMap<&'a Expr, Path>>,
    /// For each variable, whether it may be a thunk.
    is_lazy: Vec<bool>,
    branch_depth: usize,
}

impl<'a, 'l> Builder<'a, 'l> {
    fn new(
        lowering: &'a mut Lowering<'l>,
        function: FunctionId,
        graph: &'a mut Graph,
        rule: &'a Rule,
        plan: Option<&Plan>,
    ) -> Self {
        let signature = lowering.signature;
        let mut is_lazy: Vec<bool> = (0..rule.variables.len())
            .map(|variable| plan.is_some_and(|plan| plan.suspends(variable)))
            .collect();
        let mut pending: Vec<_> = rule
            .args
            .iter()
            .enumerate()
            .map(|(place, arg)| (arg, !signature.layout(rule.op).is_strict(place)))
            .collect();
        while let Some((pattern, lazy)) = pending.pop() {
            match pattern {
                Expr::Var(variable) => is_lazy[*variable] |= lazy,
                Expr::Apply(op, args) => pending.extend(
                    args.iter()
                        .enumerate()
                        .map(|(place, arg)| (arg, lazy || !signature.layout(*op).evaluates(place))),
                ),
                _ => {}
            }
        }
        let positions = plan.is_none().then(|| {
            let mut positions = FxHashMap::default();
            rule.positions()
                .for_each(|(path, _, part)| _ = positions.entry(part).or_insert(path));
            positions
        });
        Self {
            lowering,
            function,
            graph,
            rule,
            positions,
            is_lazy,
            branch_depth: 0,
        }
    }

    fn add(&mut self, node: Node, expr: &Expr) -> NodeId {
        let signature = self.lowering.signature;
        let sort = match expr {
            Expr::Apply(OpId::RETRACT, args) => return self.add(node, &args[0]),
            Expr::Apply(op, args) if signature.op(*op).builtin == Some(Builtin::If) => {
                return self.add(node, &args[1]);
            }
            Expr::Apply(op, _) => signature.op(*op).ranks[0].result,
            leaf => self.rule.sort_of(signature, leaf),
        };
        let is_thunk = matches!(node, Node::Suspend(..) | Node::Template(..))
            || matches!((&node, expr), (Node::At(_) | Node::Bound(_), Expr::Var(variable)) if self.is_lazy[*variable]);
        let is_leaf = matches!(
            node,
            Node::At(_) | Node::Bound(_) | Node::Immediate(_) | Node::Force(_)
        );
        // Evaluating a thunk in place would show that it is shared.
        let is_shareable =
            is_leaf || !is_thunk && expr.op().is_none_or(|op| !signature.layout(op).volatile);
        self.graph
            .add(node, self.lowering.is_flat(sort) && !is_thunk, is_shareable)
    }

    fn immediate(&self, expr: &Expr) -> Option<Immediate> {
        let signature = self.lowering.signature;
        match expr {
            Expr::Literal(literal) => immediate(signature, Head::Literal(literal.clone())),
            Expr::Apply(op, args) if args.is_empty() => signature
                .op(*op)
                .is_constructor()
                .then_some(Immediate::Tower(*op, 0)),
            Expr::Apply(op, args) => {
                match (signature.layout(*op).tower_base?, self.immediate(&args[0])?) {
                    (base, Immediate::Tower(below, height)) if base == below => {
                        Some(Immediate::Tower(base, height + 1))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// A term that needs no code: it is one word, a literal, or a part of the redex.
    fn leaf(&mut self, expr: &Expr) -> Option<NodeId> {
        let is_data = |part: &Expr| {
            part.op()
                .is_none_or(|op| self.lowering.signature.op(op).is_constructor())
        };
        let is_small = || {
            expr.parts().take(MAX_PATTERN + 1).count() <= MAX_PATTERN && expr.parts().all(is_data)
        };
        let position = self
            .positions
            .as_ref()
            .filter(|_| is_small())
            .and_then(|positions| positions.get(expr));
        let node = match (self.immediate(expr), expr, position) {
            (Some(word), ..) => Node::Immediate(word),
            (_, Expr::Literal(literal), _) => {
                Node::Literal(self.lowering.signature.literal_index(literal)?)
            }
            (_, Expr::RedexSort(from), _) => Node::RedexSort(*from),
            (.., Some(path)) => Node::At(path.clone()),
            (_, Expr::Var(variable), _) => Node::Bound(*variable),
            _ => return None,
        };
        Some(self.add(node, expr))
    }

    /// Whether `expr` is in normal form as it stands.
    fn is_value(&self, expr: &Expr) -> bool {
        let signature = self.lowering.signature;
        expr.parts().all(|part| match part {
            Expr::Var(variable) => !self.is_lazy[*variable],
            _ => part.op().is_none_or(|op| signature.op(op).is_constructor()),
        })
    }

    fn root(&mut self, expr: &Expr, is_tail: bool) -> NodeId {
        if expr.parts().filter(|part| !part.args().is_empty()).count() > MAX_INLINE_TERM {
            self.forced_template(expr)
        } else {
            self.eager(expr, is_tail)
        }
    }

    fn forced_template(&mut self, expr: &Expr) -> NodeId {
        let template = self.template(expr);
        self.add(Node::Force([template]), expr)
    }

    /// The normal form of `expr`.
    fn eager(&mut self, expr: &Expr, is_tail: bool) -> NodeId {
        if let Some(leaf) = self.leaf(expr) {
            return if matches!(expr, Expr::Var(variable) if self.is_lazy[*variable]) {
                self.add(Node::Force([leaf]), expr)
            } else {
                leaf
            };
        }
        let (signature, op, args) = (
            self.lowering.signature,
            expr.op().unwrap_or(OpId::NONE),
            expr.args(),
        );
        let (operator, layout) = (signature.op(op), signature.layout(op));
        if operator.is_constructor()
            && expr.parts().count() > MAX_INLINE_DATA
            && self.is_value(expr)
        {
            return self.template(expr);
        } else if operator.builtin == Some(Builtin::If)
            && !operator.defined
            && layout.steps == [1, 0]
        {
            return self.conditional(expr, op, is_tail);
        } else if let Some(call) = self.specialized_call(expr, op, is_tail) {
            return call;
        }
        let args: Vec<NodeId> = args
            .iter()
            .enumerate()
            .map(|(place, arg)| {
                if layout.is_strict(place) {
                    self.eager(arg, false)
                } else {
                    self.lazy(arg)
                }
            })
            .collect();
        let node = match self.lowering.functions.get_index_of(&(op, None)) {
            _ if op == OpId::RETRACT => Node::Retract([args[0], args[1]]),
            _ if (layout.quick
                || operator.builtin.is_some()
                    && operator.ranks[0]
                        .args
                        .first()
                        .is_some_and(|&sort| signature.role(Role::Float) == Some(sort)))
                && layout.eager
                && matches!(args.len(), 1 | 2)
                && !operator.memo =>
            {
                Node::Builtin(op, args)
            }
            _ if let Some(&(word, rewrites)) = self.lowering.known.constants.get(&op) => {
                Node::Known(op, word, rewrites)
            }
            Some(function) if !operator.assoc => Node::Call(function, args),
            _ if operator.is_constructor()
                && !operator.has_axioms()
                && layout.steps[layout.prefix..].iter().all(|&step| step <= 0) =>
            {
                Node::Construct(op, args)
            }
            _ => Node::General(op, args),
        };
        self.add(node, expr)
    }

    fn conditional(&mut self, expr: &Expr, op: OpId, is_tail: bool) -> NodeId {
        if self.branch_depth == MAX_BRANCH_DEPTH {
            return self.forced_template(expr);
        }
        let [test, then, otherwise] = [0, 1, 2].map(|place| &expr.args()[place]);
        let test = self.eager(test, false);
        self.branch_depth += 1;
        let (taken, unevaluated) = (
            [then, otherwise].map(|branch| self.eager(branch, is_tail)),
            [then, otherwise].map(|branch| self.template(branch)),
        );
        self.branch_depth -= 1;
        let stuck = self.graph.add(
            Node::Stuck(op, vec![test, unevaluated[0], unevaluated[1]]),
            false,
            false,
        );
        self.add(Node::If([test, taken[0], taken[1], stuck]), expr)
    }

    fn specialized_call(&mut self, expr: &Expr, op: OpId, is_tail: bool) -> Option<NodeId> {
        let lowering = &mut *self.lowering;
        let is_built = |part: &Expr| {
            self.positions
                .as_ref()
                .is_some_and(|positions| positions.contains_key(part))
        };
        let (shape, parts) = lowering
            .bases
            .shape(op, expr.args(), &is_built)
            .filter(|_| lowering.optimizes)?;
        let (key, own) = ((op, Some(shape)), lowering.functions[self.function].0);
        let known = lowering.functions.get_index_of(&key);
        // A loop must not turn into two functions that call each other.
        let breaks_loop =
            is_tail && lowering.bases.share_a_cycle(op, own) && known != Some(self.function);
        (!breaks_loop
            && (known.is_some()
                || lowering.functions.len() < lowering.general + MAX_SPECIALIZATIONS))
            .then_some(())?;
        let function = lowering.functions.insert_full(key).0;
        let args = parts
            .into_iter()
            .map(|part| self.eager(part, false))
            .collect();
        Some(self.add(Node::Call(function, args), expr))
    }

    /// `expr`, unevaluated.
    fn lazy(&mut self, expr: &Expr) -> NodeId {
        if let Some(leaf) = self.leaf(expr) {
            return leaf;
        } else if expr.parts().count() > MAX_INLINE_DATA {
            return self.template(expr);
        } else if self.is_value(expr) {
            return self.eager(expr, false);
        }
        let args = expr.args().iter().map(|arg| self.lazy(arg)).collect();
        self.add(Node::Suspend(expr.op().unwrap_or(OpId::NONE), args), expr)
    }

    /// `expr`, unevaluated, with little code.
    fn template(&mut self, expr: &Expr) -> NodeId {
        self.leaf(expr).unwrap_or_else(|| {
            let (mut code, mut leaves) = (Vec::new(), OrderedSet::default());
            self.spell(expr, &mut code, &mut leaves);
            self.add(Node::Template(code, leaves.into_iter().collect()), expr)
        })
    }

    fn spell(&mut self, expr: &Expr, code: &mut Vec<(u16, u32)>, leaves: &mut OrderedSet<NodeId>) {
        if let Expr::Apply(op, args) = expr {
            args.iter().for_each(|arg| self.spell(arg, code, leaves));
            code.push((op.0, args.len() as u32));
        } else if let Some(leaf) = self.leaf(expr) {
            code.push((0, leaves.insert_full(leaf).0 as u32));
        }
    }
}
