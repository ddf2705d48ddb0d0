//! The tables that say how a signature's terms are read and written.

mod bounds;
mod doubt;
pub(crate) mod grammar;
pub(crate) mod maude;
pub(crate) mod spelling;

use super::{Form, Operator, PLACE};

/// The tokens `( _ , _ )` that follow the name in a call with `arity` arguments.
fn argument_list(arity: usize) -> impl Iterator<Item = &'static str> {
    let places = (0..arity).flat_map(|place| [if place == 0 { "(" } else { "," }, PLACE]);
    places.chain([")"])
}

/// The name of `operator` in prefix form, as in `_+_(a,b)` and `f(_,_)(a,b)`. Since no other term
/// holds a `_`, this form has one parse where the usual one has several.
fn prefix_name(operator: &Operator) -> Form {
    let mut name = operator.form.clone();
    if operator.is_written_as_call() {
        name.0
            .extend(argument_list(operator.arity()).map(String::from));
    }
    name
}
