//! A module that has been loaded, and the ways to make its terms.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use trim_runtime::limits::Limits;
use trim_runtime::reduction::module::{Module, ModuleRef};
use trim_runtime::signature::{Builtin, Dialect, OpId, SortId};
use trim_runtime::term::{Args, IntoLiteral, Node, View};
use trim_runtime::{Error, ErrorKind, Input, Reducer, Term};

use super::Diagnostic;

/// A module that was loaded while the program runs. It reduces with the interpreter.
///
/// Any number of threads may use it at once, and its clones are the same module.
#[derive(Clone)]
pub struct LoadedModule {
    module: Arc<Module>,
    /// The operators of each form.
    operators: Arc<HashMap<String, Vec<OpId>>>,
    warnings: Arc<[Diagnostic]>,
}

impl LoadedModule {
    pub(super) fn new(module: Module, warnings: Vec<Diagnostic>) -> Self {
        module.prepare();
        let mut operators: HashMap<_, Vec<_>> = HashMap::new();
        for (op, operator) in module.home.written_operators() {
            // Its second argument is a sort, not a term.
            if operator.builtin == Some(Builtin::SortTest) {
                continue;
            }
            operators
                .entry(operator.form.to_string())
                .or_default()
                .push(op);
        }
        Self {
            module: Arc::new(module),
            operators: Arc::new(operators),
            warnings: warnings.into(),
        }
    }

    /// The module's name.
    pub fn name(&self) -> &str {
        self.module.home.name()
    }

    /// The warnings about its specification.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A reducer for this module, on which to set limits and a strategy.
    pub fn reducer(&self) -> Reducer {
        Reducer::new(ModuleRef::Shared(Arc::clone(&self.module)))
    }

    /// Reduces text or a term of this module to normal form. There is no limit on the time that it
    /// takes: for equations that may not end, set one on a [`reducer`](Self::reducer).
    ///
    /// # Errors
    /// If the text has no parse, the term is of another module, or a default limit is reached.
    pub fn reduce(&self, term: impl Input) -> Result<Term, Error> {
        Ok(self.reducer().reduce(term)?.term)
    }

    /// Makes a term of this module from text or from a stored term, without reducing it.
    ///
    /// # Errors
    /// If the text has no parse or more than one, or the term is of another module.
    pub fn parse(&self, text: impl Input) -> Result<Term, Error> {
        Ok(self.term(self.node(&text)?))
    }

    /// A number, a truth value or a string as a term. A string is never parsed: it is a `String`
    /// where the module has those, and otherwise an identifier.
    ///
    /// # Errors
    /// If the module has no sort for the value.
    pub fn literal<T: IntoLiteral>(&self, value: T) -> Result<Term, Error> {
        let Some(node) = value.into_node(&self.module.home) else {
            let (kind, module) = (std::any::type_name::<T>(), self.name());
            let message = format!("this value of type {kind} is not a literal of module {module}");
            return Err(Error::new(ErrorKind::Conversion, message));
        };
        Ok(self.term(node))
    }

    /// The operator whose form is `operator`, such as `f` or `_+_`, applied to `args`. They are
    /// shared, not copied, and nothing is reduced. An associative operator takes two or more.
    ///
    /// # Errors
    /// If no operator of that form takes the sorts of `args`, or more than one does.
    pub fn apply(&self, operator: &str, args: &[&Term]) -> Result<Term, Error> {
        let signature = &self.module.home;
        let args: Args = args
            .iter()
            .map(|arg| self.node(arg))
            .collect::<Result<_, _>>()?;
        let sorts: Vec<SortId> = args.iter().map(|arg| arg.sort(signature)).collect();
        let candidates = self.operators.get(operator).into_iter().flatten();
        let mut fitting: Vec<OpId> = candidates
            .copied()
            .filter(|&op| self.takes(op, &sorts))
            .collect();
        if fitting.len() > 1 {
            fitting.retain(|&op| !signature.op(op).yields);
        }
        if let [op] = fitting[..] {
            return Ok(self.term(Node::apply(signature, op, args)));
        }
        let amount = if fitting.is_empty() {
            "no"
        } else {
            "more than one"
        };
        let sorts: Vec<&str> = sorts
            .iter()
            .map(|&sort| signature.sort_name(sort))
            .collect();
        let (module, sorts) = (self.name(), sorts.join(", "));
        let message =
            format!("module {module} has {amount} operator `{operator}` that takes ({sorts})");
        Err(Error::new(ErrorKind::Parse, message))
    }

    fn takes(&self, op: OpId, sorts: &[SortId]) -> bool {
        let signature = &self.module.home;
        let operator = signature.op(op);
        let fits = |sorts: &[SortId]| match signature.dialect() {
            Dialect::Obj3 => signature.lowest_rank(op, sorts).is_some(),
            // A term may have only a kind, until it is reduced.
            Dialect::Maude => sorts
                .iter()
                .zip(&operator.ranks[0].args)
                .all(|(&sort, &place)| {
                    place == SortId::UNIVERSAL || signature.order.connected(sort, place)
                }),
        };
        match sorts {
            [before @ .., last] if operator.assoc && !before.is_empty() => {
                let join = |rest, &first| {
                    fits(&[first, rest]).then(|| signature.least_sort(op, &[first, rest]))
                };
                before.iter().try_rfold(*last, join).is_some()
            }
            _ => sorts.len() == operator.arity() && fits(sorts),
        }
    }

    fn node(&self, input: &dyn Input) -> Result<Node, Error> {
        input.to_node(&self.module.home, Limits::default().memory)
    }

    fn term(&self, node: Node) -> Term {
        Term::from_node(self.module.home.clone(), node)
    }
}

impl fmt::Debug for LoadedModule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LoadedModule")
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}
