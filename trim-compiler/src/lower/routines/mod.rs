//! From lifted rules to routines: one for each operator with work to do, and one for each shape of
//! call that is worth specializing.

mod catalog;
mod expressions;
mod floats;
mod matched;

use trim_code::lowered::Cells;
use trim_code::rule::{Equation, Rule};
use trim_code::sharing::Sharing;
use trim_core::signature::{Expr, OpId, Signature};

use self::catalog::{Catalog, Purpose};
use self::expressions::{Expressions, MAX_PATTERN};
use self::matched::Searched;
use super::Effort;
use super::fold::Folded;
use super::graph::{Graph, Node, NodeId, RoutineId};
use super::resume::Resumable;
use super::right_sides::{Rewritten, holes, rewrite, specialize};
use super::routine::{Cache, Calls, Case, Parameter, Routine};
use super::search::Search;

pub(super) use self::catalog::cells_by_sort;
pub(super) use self::matched::plain_identity;

/// The routines of a module. The general ones come first, in the order of their operators.
pub(super) fn build(
    signature: &Signature,
    rules: &[Rule],
    folded: &Folded,
    effort: Effort,
) -> Vec<Routine> {
    let mut catalog = Catalog::new(signature, rules, folded, effort);
    let mut routines = Vec::new();
    let mut constants = 0;
    // Building one routine may add specialized ones to the catalog.
    while routines.len() < catalog.len() {
        let mut routine = routine(&mut catalog, routines.len());
        let op = routine.op;
        if signature.op(op).memo {
            routine.cache = Some(Cache::Memo);
        } else if !routine.known.is_empty() {
            routine.cache = None;
        } else if let Some(table) = folded.tables.get(&op) {
            routine.cache = Some(Cache::Table(table.clone()));
        } else if routine.parameters.is_empty() && !signature.layout(op).volatile {
            routine.cache = Some(Cache::Constant(constants));
            constants += 1;
        }
        routines.push(routine);
    }
    routines
}

fn routine(catalog: &mut Catalog<'_>, id: RoutineId) -> Routine {
    let signature = catalog.signature;
    let Purpose { op, shape } = catalog.purpose(id).clone();
    let is_assoc = signature.op(op).assoc;
    let mut graph = Graph::default();
    let mut cases = Vec::new();
    if let Some(shape) = &shape {
        for rule in specialize(&catalog.bases, op, shape) {
            cases.push(case(catalog, id, &mut graph, rule, None));
        }
    } else {
        for (index, rule) in catalog.bases.of(op).iter().enumerate() {
            cases.push(case(catalog, id, &mut graph, rule.clone(), Some(index)));
        }
    }
    let arity = if is_assoc {
        1
    } else {
        signature.op(op).arity()
    };
    let shape = shape.unwrap_or_else(|| (0..arity).map(Expr::Var).collect());
    let identity = identity_rule(signature, op, shape);
    let sorts = identity.variables.iter().filter_map(|hole| hole.sort);
    let parameters = sorts.map(|sort| Parameter {
        sort,
        cells: if is_assoc {
            Cells::Often
        } else {
            catalog.cells(sort)
        },
        is_owned: false,
    });
    let known = identity.rhs.args().iter().flat_map(Expr::parts);
    Routine {
        op,
        known: known.filter_map(Expr::op).collect(),
        parameters: parameters.collect(),
        stuck: stuck(catalog, id, &mut graph, &identity),
        graph,
        cases,
        cache: None,
        calls: Calls::default(),
    }
}

/// The rule from the holes of a shape to the term that they are parts of.
fn identity_rule(signature: &Signature, op: OpId, shape: Vec<Expr>) -> Rule {
    let variables = holes(signature, op, &shape);
    Rule {
        op,
        args: (0..variables.len()).map(Expr::Var).collect(),
        variables,
        unless: Vec::new(),
        condition: None,
        rhs: Expr::Apply(op, shape),
        equation: Equation::default(),
        search: None,
    }
}

fn stuck(catalog: &mut Catalog<'_>, id: RoutineId, graph: &mut Graph, identity: &Rule) -> NodeId {
    let is_assoc = catalog.signature.op(identity.op).assoc;
    let mut expressions = Expressions::new(catalog, id, graph, identity, None);
    let args = expressions.delayed_arguments(&identity.rhs);
    if is_assoc {
        return args[0];
    }
    graph.add(
        Node::Stuck(identity.op, args),
        Cells::Often,
        Sharing::Shared,
    )
}

/// `index` is the rule's place in its rule base. A specialized rule has none, and needs neither a
/// search nor checks.
fn case(
    catalog: &mut Catalog<'_>,
    routine: RoutineId,
    graph: &mut Graph,
    rule: Rule,
    index: Option<usize>,
) -> Case {
    let signature = catalog.signature;
    let symbols = rule.args.iter().flat_map(Expr::parts).count();
    let is_searched = rule.needs_search(signature) || symbols > MAX_PATTERN;
    let mut resumable = None;
    let (search, rule) = if index.is_some() && is_searched {
        let (search, reusing) = Search::new(signature, &rule);
        resumable = Resumable::of(signature, &rule, &search);
        (Some(search), reusing)
    } else {
        (None, rule)
    };
    let checks = if index.is_some() && !is_searched {
        rule.bindings(signature).1
    } else {
        Vec::new()
    };
    let searched = index
        .zip(search.as_ref())
        .map(|(case, search)| Searched { case, search });
    let mut expressions = Expressions::new(catalog, routine, graph, &rule, searched);
    let catalog = &expressions.catalog;
    let rewritten = if catalog.effort == Effort::Optimized && !expressions.may_bind_thunks() {
        let has_table = |op: OpId| catalog.folded.tables.contains_key(&op);
        rewrite(&catalog.bases, &rule.rhs, &has_table)
    } else {
        Rewritten {
            rhs: rule.rhs.clone(),
            rewrites: 0,
        }
    };
    let condition = rule.condition.as_ref();
    let condition = condition.map(|condition| expressions.condition(condition));
    let rhs = expressions.right_side(&rewritten.rhs);
    Case {
        resumable,
        rule,
        checks,
        search,
        condition,
        rhs,
        rewrites: 1 + rewritten.rewrites,
    }
}
