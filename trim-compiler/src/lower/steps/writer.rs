//! The state of writing one function, and the ways to add steps and blocks to it.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use trim_code::lowered::{
    Assignment, Block, Cells, Function, Invocation, Label, Name, Operand, Register, Step, Test,
    Type, Yields,
};
use trim_code::rule::Path;
use trim_core::signature::{Expr, OpId, Signature, SortId};

use super::search::{Resume, Scan};
use crate::lower::graph::{Graph, Node, RoutineId};
use crate::lower::routine::Routine;
use crate::lower::routines::cells_by_sort;

/// What the functions of a module share.
pub(super) struct Shared<'a> {
    signature: &'a Signature,
    routines: &'a [Routine],
    cells: Vec<Cells>,
    /// The operators that some right side has in a lazy place.
    pub suspended: FxHashSet<OpId>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(signature: &'a Signature, routines: &'a [Routine]) -> Self {
        let nodes = routines.iter().flat_map(|routine| routine.graph.nodes());
        let suspended = nodes.filter_map(|node| match node {
            Node::Suspend(op, _) => Some(*op),
            _ => None,
        });
        Self {
            signature,
            routines,
            suspended: suspended.collect(),
            cells: cells_by_sort(signature),
        }
    }
}

/// How a loop keeps the constructors above its recursive call until that has a value.
#[derive(Clone, Copy)]
pub(super) enum Pending {
    /// It builds them first, in this partial term.
    Cells(Register),
    /// It counts the levels of a tower: those added one by one, and those added many at once.
    Levels {
        step: OpId,
        stepped: Register,
        leapt: Register,
    },
}

/// The loop that a function's calls of itself go round.
#[derive(Clone, Copy)]
pub(super) struct MainLoop {
    pub label: Label,
    pub pending: Option<Pending>,
    /// With pending constructors, the register for the value that goes below them.
    pub last: Option<Register>,
    pub is_used: bool,
}

/// Writes one function of a routine.
pub(super) struct Writer<'a> {
    pub signature: &'a Signature,
    pub routines: &'a [Routine],
    pub id: RoutineId,
    pub routine: &'a Routine,
    pub graph: &'a Graph,
    /// Its `body` is the innermost block that is being written.
    pub function: Function,
    /// The register of each subterm of the arguments that matching has come to.
    pub positions: FxHashMap<Path, Register>,
    /// What the search at hand has found.
    pub scan: Scan,
    /// For each rule, how far its search has come in earlier rounds of the loop.
    pub resumes: Vec<Option<Resume>>,
    pub main_loop: Option<MainLoop>,
    /// Whether the code has called its own routine other than by going round the loop.
    pub recurses: bool,
    /// Whether the code at hand seldom runs, so that it should be short rather than quick.
    pub is_cold: bool,
    /// For each node, the last rule that uses it, and whether that is in its right side.
    pub last_use: Vec<LastUse>,
    cells: &'a [Cells],
    /// The first variable that some rule has at each position below each operator.
    variables: OnceCell<FxHashMap<(Path, OpId), &'a str>>,
}

/// A condition or a right side of a routine, in the order in which they may run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LastUse {
    pub case: usize,
    pub is_right_side: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(shared: &'a Shared<'a>, id: RoutineId) -> Self {
        let routine = &shared.routines[id];
        let form = |op: OpId| shared.signature.op(op).form.to_string();
        let ops = std::iter::once(&routine.op).chain(&routine.known);
        let name = ops.map(|&op| form(op)).collect::<Vec<_>>().join(" of ");
        Self {
            signature: shared.signature,
            routines: shared.routines,
            id,
            routine,
            graph: &routine.graph,
            function: Function::new(routine.op, name),
            positions: FxHashMap::default(),
            scan: Scan::default(),
            resumes: Vec::new(),
            main_loop: None,
            recurses: false,
            is_cold: false,
            last_use: Vec::new(),
            cells: &shared.cells,
            variables: OnceCell::new(),
        }
    }

    /// How often the terms of a sort are cells.
    pub(super) fn cells_of(&self, sort: SortId) -> Cells {
        self.cells[sort.index()]
    }

    /// Gives the function the parameters of its routine.
    pub(super) fn declare_parameters(&mut self) {
        for (place, parameter) in self.routine.parameters.iter().enumerate() {
            let ty = if parameter.is_owned {
                Type::Owned
            } else {
                Type::Borrowed
            };
            let name = self.position_name(&[place], self.routine.op, parameter.sort);
            let register = self.function.parameter(ty, name);
            self.positions.insert(vec![place], register);
        }
        for &hint in self.routine.hints(self.signature) {
            self.function.parameter(Type::Index, hint);
        }
    }

    /// What to call the subterm at `path`, which has `sort` and stands below `parent`.
    pub(super) fn position_name(&self, path: &[usize], parent: OpId, sort: SortId) -> Name {
        let variables = self.variables.get_or_init(|| {
            let mut variables = FxHashMap::default();
            for case in self.routine.cases.iter().filter(|it| it.search.is_none()) {
                for (path, parent, part) in case.rule.positions() {
                    if let Expr::Var(variable) = part
                        && let name = case.rule.variables[*variable].name.as_str()
                        && !name.is_empty()
                    {
                        variables.entry((path, parent)).or_insert(name);
                    }
                }
            }
            variables
        });
        match variables.get(&(path.to_vec(), parent)) {
            Some(&name) => Name::Variable(name.into()),
            None => Name::Sort(sort),
        }
    }

    /// The list of the parameters that are terms.
    pub(super) fn parameter_list(&self) -> Operand {
        let terms = &self.function.parameters[..self.routine.parameters.len()];
        Operand::list(terms.iter().copied())
    }

    pub(super) fn push(&mut self, step: Step) {
        self.function.body.push(step);
    }

    /// A new register with this value.
    pub(super) fn define(&mut self, ty: Type, name: impl Into<Name>, value: Operand) -> Register {
        let to = self.function.register(ty, name);
        self.push(Step::Let { to, value });
        to
    }

    /// A new register that is assigned later, once on each path.
    pub(super) fn declare(&mut self, ty: Type, name: impl Into<Name>) -> Register {
        let register = self.function.register(ty, name);
        self.push(Step::Declare(register));
        register
    }

    pub(super) fn assign(&mut self, to: Register, value: impl Into<Operand>) {
        let value = value.into();
        self.push(Step::Assign(vec![Assignment { to, value }]));
    }

    /// New registers of the types that a primitive yields.
    fn results<const N: usize>(&mut self, call: &Invocation, names: [Name; N]) -> [Register; N] {
        let (Yields::Values(types) | Yields::Maybe(types)) = call.primitive.row().yields else {
            unreachable!("the caller makes the registers for an array");
        };
        let mut types = types.iter();
        names.map(|name| {
            let ty = types.next().expect("there is a name for each result");
            self.function.register(*ty, name)
        })
    }

    /// Calls a primitive, with a name for each of its results.
    pub(super) fn invoke_all<const N: usize>(
        &mut self,
        call: Invocation,
        names: [Name; N],
    ) -> [Register; N] {
        let results = self.results(&call, names);
        self.push(Step::Invoke {
            call,
            results: results.into(),
        });
        results
    }

    /// Calls a primitive that has one result.
    pub(super) fn invoke(&mut self, call: Invocation, name: impl Into<Name>) -> Register {
        let [result] = self.invoke_all(call, [name.into()]);
        result
    }

    /// Gives a register the result of a primitive, which may consume its old value.
    pub(super) fn update(&mut self, register: Register, call: Invocation) {
        let result = self.invoke(call, "next");
        self.assign(register, result);
    }

    /// The steps that `write` adds, as a block of their own.
    pub(super) fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let outer = std::mem::take(&mut self.function.body);
        write(self);
        std::mem::replace(&mut self.function.body, outer)
    }

    /// Adds steps that run if a test holds.
    pub(super) fn when(&mut self, test: Test, write: impl FnOnce(&mut Self)) {
        let then = self.nested(write);
        self.push(Step::If {
            test,
            then,
            otherwise: Block::new(),
        });
    }

    /// Adds steps that run if a primitive has results.
    pub(super) fn when_some<const N: usize>(
        &mut self,
        call: Invocation,
        names: [Name; N],
        write: impl FnOnce(&mut Self, [Register; N]),
    ) {
        let results = self.results(&call, names);
        let then = self.nested(|writer| write(writer, results));
        self.push(Step::IfSome {
            call,
            results: results.into(),
            then,
            otherwise: Block::new(),
        });
    }

    /// Adds a block that `Step::Break` can leave.
    pub(super) fn labelled(&mut self, name: &'static str, write: impl FnOnce(&mut Self, Label)) {
        let label = self.function.label(name);
        let body = self.nested(|writer| write(writer, label));
        self.push(Step::Block { label, body });
    }

    /// Adds a loop.
    pub(super) fn repeat(&mut self, name: &'static str, write: impl FnOnce(&mut Self, Label)) {
        let label = self.function.label(name);
        let body = self.nested(|writer| write(writer, label));
        self.push(Step::Loop { label, body });
    }

    /// Leaves a block or a loop unless a test holds.
    pub(super) fn break_unless(&mut self, test: Test, label: Label) {
        self.when(!test, |writer| writer.push(Step::Break(label)));
    }

    pub(super) fn release(&mut self, term: Register, cells: Cells) {
        let cells = if self.is_cold { Cells::Seldom } else { cells };
        self.push(Step::Release(term, cells));
    }

    /// Releases the parameters that the function owns.
    pub(super) fn release_parameters(&mut self) {
        for (place, parameter) in self.routine.parameters.iter().enumerate() {
            if parameter.is_owned {
                self.release(self.function.parameters[place], parameter.cells);
            }
        }
    }

    /// The operands that name a tower to the runtime: its base and its constructor.
    pub(super) fn tower(&self, step: OpId) -> Option<[Operand; 2]> {
        let base = self.signature.layout(step).tower_base?;
        Some([base.into(), step.into()])
    }
}
