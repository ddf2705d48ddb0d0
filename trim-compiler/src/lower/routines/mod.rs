//! From lifted rules to routines: one for each operator with work to do, and one for each shape of
//! call that is worth specializing.

mod bulk;
mod catalog;
mod division;
mod expressions;
mod floats;
mod guards;
mod idioms;
mod matched;

use trim_code::lowered::{Cells, Word};
use trim_code::rule::{Equation, Rule};
use trim_code::sharing::Sharing;
use trim_core::signature::{Expr, OpId, Signature};

use self::bulk::BulkCase;
use self::catalog::{Catalog, Purpose, Shape};
use self::division::Piece;
use self::expressions::{Expressions, MAX_PATTERN};
use self::idioms::Idiom;
use self::matched::Searched;
use super::Effort;
use super::fold::Folded;
use super::graph::{Graph, Node, NodeId, RoutineId};
use super::resume::Resumable;
use super::right_sides::{Rewritten, holes, rewrite, specialize};
use super::routine::{Cache, Calls, Case, Guard, Parameter, Routine};
use super::search::Search;
use super::sorts::{Domain, Domains};

pub(super) use self::catalog::cells_by_sort;
pub(super) use self::matched::plain_identity;

/// The routines of a module. They are in the order of their operators, but specialized ones come
/// last.
pub(super) fn build(
    signature: &Signature,
    rules: &[Rule],
    domains: &Domains,
    folded: &Folded,
    effort: Effort,
) -> Vec<Routine> {
    let mut catalog = Catalog::new(signature, rules, domains, folded, effort);
    let mut routines = Vec::new();
    let mut constants = 0;
    // Building one routine may add specialized ones to the catalog.
    while routines.len() < catalog.len() {
        let mut routine = routine(&mut catalog, routines.len());
        let op = routine.op;
        if let Some(domain) = domains.get(&op).filter(|_| routine.is_general()) {
            routine.domain = domain.clone();
        }
        if signature.op(op).memo {
            routine.cache = Some(Cache::Memo);
        } else if !routine.is_general() {
            routine.cache = None;
        } else if let Some(table) = folded.tables.get(&op) {
            routine.cache = Some(Cache::Table(table.clone()));
        } else if routine.parameters.is_empty()
            && !signature.layout(op).volatile
            && !signature.op(op).impure
        {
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
    let arity = if is_assoc {
        1
    } else {
        signature.op(op).arity()
    };
    let is_part = matches!(shape, Some(Shape::Part(_)));
    let identity = match shape {
        Some(Shape::Known(args)) => identity_rule(signature, op, args),
        _ => identity_rule(signature, op, (0..arity).map(Expr::Var).collect()),
    };
    let cases = cases(catalog, id, &mut graph, &identity);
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
        domain: Domain::default(),
        is_part,
        stuck: if is_part {
            graph.add(Node::Word(Word::NONE), Cells::Seldom, Sharing::Shared)
        } else {
            stuck(catalog, id, &mut graph, &identity)
        },
        graph,
        cases,
        cache: None,
        calls: Calls::default(),
    }
}

fn cases(
    catalog: &mut Catalog<'_>,
    id: RoutineId,
    graph: &mut Graph,
    identity: &Rule,
) -> Vec<Case> {
    let Purpose { op, shape } = catalog.purpose(id).clone();
    let pieces = catalog.pieces(op);
    let mut cases = Vec::new();
    match shape {
        Some(Shape::Known(args)) => {
            for rule in specialize(&catalog.bases, op, &args) {
                cases.push(case(catalog, id, graph, rule, None));
            }
        }
        Some(Shape::Part(piece)) => {
            let Piece::Part(rules) = &pieces[piece] else {
                unreachable!("only a part has a routine");
            };
            for (index, &rule) in rules.iter().enumerate() {
                cases.push(case(catalog, id, graph, rule.clone(), Some(index)));
            }
        }
        None if let Some(idiom) = idiom(catalog, op, &pieces) => {
            let rules = catalog.bases.of(op);
            let expressions = Expressions::new(catalog, id, graph, identity, None);
            let mut bulk = BulkCase {
                expressions,
                routine: id,
            }
            .build(&idiom);
            bulk.rule.equation = idiom.main_rule(catalog.signature, rules).equation.clone();
            cases.push(bulk);
            for rule in &rules[idiom.replaced_rules()..] {
                cases.push(case(catalog, id, graph, rule.clone(), Some(cases.len())));
            }
        }
        None => {
            for (index, piece) in pieces.iter().enumerate() {
                cases.push(match piece {
                    &Piece::Rule(rule) => case(catalog, id, graph, rule.clone(), Some(index)),
                    _ => delegation(catalog, id, graph, identity, index),
                });
            }
        }
    }
    cases
}

/// What the first rules of a plain function do, if the runtime can do that at once.
fn idiom<'c>(catalog: &Catalog<'c>, op: OpId, pieces: &[Piece<'_>]) -> Option<Idiom<'c>> {
    let applies = catalog.effort == Effort::Optimized
        && catalog.bases.is_function_on_domain(op)
        && pieces.iter().all(|piece| matches!(piece, Piece::Rule(_)));
    applies.then(|| Idiom::of(catalog.signature, &catalog.bases, op))?
}

/// The case for the piece at `index`, which is a table or a part: it applies if that gives a term.
fn delegation(
    catalog: &mut Catalog<'_>,
    id: RoutineId,
    graph: &mut Graph,
    identity: &Rule,
    index: usize,
) -> Case {
    let op = identity.op;
    let args =
        Expressions::new(catalog, id, graph, identity, None).delayed_arguments(&identity.rhs);
    let (node, rewrites) = if let Piece::Table(table) = &catalog.pieces(op)[index] {
        (Node::LookUp(table.clone(), args), 1)
    } else {
        let shape = Some(Shape::Part(index));
        let part = catalog.find(&Purpose { op, shape });
        (Node::Call(part.expect("a part has a routine"), args), 0)
    };
    let found = graph.add(node, Cells::Seldom, Sharing::Shared);
    let is_found = graph.add(Node::IsTerm([found]), Cells::Seldom, Sharing::Shared);
    Case {
        rule: identity.clone(),
        checks: Vec::new(),
        search: None,
        resumable: None,
        guards: vec![Guard::Holds(is_found)],
        rhs: found,
        rewrites,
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
        condition: Vec::new(),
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

/// `index` is the rule's place among the cases. A specialized rule has none, and needs neither a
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
    let guards = expressions.guards();
    let rhs = expressions.right_side(&rewritten.rhs);
    Case {
        resumable,
        rule,
        checks,
        search,
        guards,
        rhs,
        rewrites: 1 + rewritten.rewrites,
    }
}
