//! Linear temporal logic over any graph of numbered states. It knows nothing of terms.
//!
//! The negated property is a [`formula`], which an [`automaton`] follows step by step. The
//! [`product`] of that with the system is searched for an accepting cycle, and a [`lasso`] through
//! that cycle is the counterexample. Each of them is built only as far as the search goes.

mod automaton;
mod formula;
mod lasso;
mod product;
#[cfg(test)]
mod tests;
mod visited;

pub(crate) use formula::{Formula, FormulaId, Formulas};
pub(crate) use lasso::Lasso;

/// A limit has been reached. The system knows which.
#[derive(Debug)]
pub(crate) struct Stopped;

/// What is checked.
pub(crate) trait System {
    /// Appends the states that one step leads to. One without any is taken to repeat for ever.
    fn successors(&mut self, state: u32, found: &mut Vec<u32>) -> Result<(), Stopped>;

    /// Whether a proposition holds in a state.
    fn holds(&mut self, state: u32, proposition: u32) -> Result<bool, Stopped>;

    /// Looks at the limits, given that the checker's own tables take about this many bytes.
    fn poll(&mut self, bytes: usize) -> Result<(), Stopped>;

    /// Notes that the checker has more steps or pairs than it can number.
    fn overflow(&mut self) -> Stopped;
}

/// A path from `start` on which `formula` holds, if there is one.
pub(crate) fn find_path(
    system: &mut dyn System,
    start: u32,
    formulas: &Formulas,
    formula: FormulaId,
) -> Result<Option<Lasso>, Stopped> {
    let mut product = product::Product::new(system, formulas, start, formula);
    match product.accepting_component()? {
        Some(component) => lasso::through(&mut product, &component).map(Some),
        None => Ok(None),
    }
}
