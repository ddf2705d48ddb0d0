//! Random patterns and terms, for one equation or one command.

use fastrand::Rng;

use super::signature::{Form, Sort, VARIABLES};
use crate::differential::family::{Dialect, fill};

/// An operator with equations.
pub(super) struct Function {
    pub(super) name: String,
    pub(super) args: Vec<Sort>,
    pub(super) result: Sort,
}

impl Function {
    pub(super) fn call(&self, args: &[String]) -> String {
        if args.is_empty() {
            self.name.clone()
        } else {
            format!("{}({})", self.name, args.join(", "))
        }
    }
}

/// Where a pattern stands in a left side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    FirstArgument,
    /// A proper part of the first argument, on which the function may call itself.
    WithinFirst,
    Elsewhere,
}

struct Typed {
    text: String,
    sort: Sort,
}

struct Variable {
    name: String,
    sort: Sort,
    place: Place,
}

pub(super) struct Terms<'a> {
    rng: &'a mut Rng,
    dialect: Dialect,
    functions: &'a [Function],
    /// How many of the functions may be called on any argument.
    callable: usize,
    /// The function that may be called on a part of its first argument.
    pub(super) own: Option<usize>,
    variables: Vec<Variable>,
    /// The terms made so far, to repeat.
    made: Vec<Typed>,
}

impl<'a> Terms<'a> {
    pub(super) fn new(
        rng: &'a mut Rng,
        dialect: Dialect,
        functions: &'a [Function],
        callable: usize,
    ) -> Self {
        Self {
            rng,
            dialect,
            functions,
            callable,
            own: None,
            variables: Vec::new(),
            made: Vec::new(),
        }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        self.rng.choice(choices).unwrap().clone()
    }

    fn constructor(&mut self, sort: Sort, depth: usize) -> Form {
        let mut forms = sort.constructors(self.dialect).to_vec();
        let can_nest = depth > 0 && forms.iter().any(|(_, args)| !args.is_empty());
        let nests = can_nest && self.rng.u8(..3) > 0;
        forms.retain(|(_, args)| args.is_empty() != nests);
        self.pick(&forms)
    }

    /// A variable for a pattern, now and then one that it has already.
    pub(super) fn variable(&mut self, sort: Sort, place: Place) -> String {
        let earlier = self.variables.iter().filter(|known| known.sort == sort);
        let earlier: Vec<String> = earlier.map(|known| known.name.clone()).collect();
        let may_repeat = !earlier.is_empty() && self.dialect == Dialect::Full;
        if earlier.len() == VARIABLES || may_repeat && self.rng.u8(..6) == 0 {
            return self.pick(&earlier);
        }
        let name = format!("{sort:?}{}", earlier.len());
        self.variables.push(Variable {
            name: name.clone(),
            sort,
            place,
        });
        name
    }

    pub(super) fn pattern(&mut self, sort: Sort, depth: usize, place: Place) -> String {
        if depth > 0 && self.rng.usize(..5) <= depth {
            let (form, sorts) = self.constructor(sort, depth);
            let is_part = place == Place::FirstArgument && form != "_";
            let place = if is_part { Place::WithinFirst } else { place };
            let args = sorts
                .iter()
                .map(|&sort| self.pattern(sort, depth - 1, place));
            return fill(form, &args.collect::<Vec<_>>());
        }
        let narrower = match sort {
            Sort::Tree if self.dialect == Dialect::Full => {
                self.pick(&[sort, sort, sort, Sort::Small])
            }
            Sort::Int => self.pick(&[sort, sort, Sort::NzNat, Sort::Nat]),
            Sort::Rat => self.pick(&[sort, sort, Sort::Int]),
            _ => sort,
        };
        self.variable(narrower, place)
    }

    /// `pattern`, with a term of constructors in place of each variable.
    pub(super) fn instance(&mut self, pattern: &str) -> String {
        let mut variables = std::mem::take(&mut self.variables);
        // One name may be a part of another.
        variables.sort_by_key(|variable| std::cmp::Reverse(variable.name.len()));
        let mut text = pattern.to_owned();
        for variable in variables {
            text = text.replace(&variable.name, &self.value(variable.sort, 2));
        }
        text
    }

    fn value(&mut self, sort: Sort, depth: usize) -> String {
        let (form, sorts) = self.constructor(sort, depth);
        let args = sorts.iter().map(|&sort| self.value(sort, depth - 1));
        fill(form, &args.collect::<Vec<_>>())
    }

    /// A right side, which may have a higher sort than its left side.
    pub(super) fn right_side(&mut self, sort: Sort, depth: usize) -> String {
        let raises = self.dialect == Dialect::Full && self.rng.u8(..10) == 0;
        self.term(if raises { sort.wider() } else { sort }, depth)
    }

    pub(super) fn term(&mut self, sort: Sort, depth: usize) -> String {
        let roll = self.rng.u8(..12);
        let below = depth.saturating_sub(1);
        let recursion = (roll < 5).then(|| self.recursion(sort, depth)).flatten();
        let special = recursion.or_else(|| match roll {
            _ if depth == 0 => self.known_variable(sort),
            0..5 => self.known_variable(sort),
            5 => self.repetition(sort),
            6 | 7 => self.callee(sort).map(|callee| self.call(callee, below)),
            8 => {
                let args = [
                    self.test(below),
                    self.term(sort, below),
                    self.term(sort, below),
                ];
                Some(fill("(if _ then _ else _ fi)", &args))
            }
            _ if sort == Sort::Bool => Some(self.test(below)),
            _ => {
                let operation = self.rng.choice(sort.arithmetic());
                operation.map(|&operation| self.application(operation, below))
            }
        });
        let text = special.unwrap_or_else(|| {
            let constructor = self.constructor(sort, depth);
            self.application(constructor, below)
        });
        self.made.push(Typed {
            text: text.clone(),
            sort,
        });
        text
    }

    fn terms(&mut self, sorts: &[Sort], depth: usize) -> Vec<String> {
        sorts.iter().map(|&sort| self.term(sort, depth)).collect()
    }

    fn application(&mut self, (form, sorts): (&str, &[Sort]), depth: usize) -> String {
        fill(form, &self.terms(sorts, depth))
    }

    pub(super) fn call(&mut self, index: usize, depth: usize) -> String {
        let functions = self.functions;
        functions[index].call(&self.terms(&functions[index].args, depth))
    }

    fn known_variable(&mut self, sort: Sort) -> Option<String> {
        let fitting = self
            .variables
            .iter()
            .filter(|known| known.sort.is_within(sort));
        let chosen = self.rng.choice(fitting.collect::<Vec<_>>())?;
        Some(chosen.name.clone())
    }

    fn repetition(&mut self, sort: Sort) -> Option<String> {
        let fitting = self.made.iter().filter(|made| made.sort == sort);
        let chosen = self.rng.choice(fitting.collect::<Vec<_>>())?;
        Some(chosen.text.clone())
    }

    /// A function that gives `sort`, perhaps only under a retract.
    fn callee(&mut self, sort: Sort) -> Option<usize> {
        let allows_retract = sort == Sort::Small && self.dialect == Dialect::Full;
        let wanted = if allows_retract { Sort::Tree } else { sort };
        let fitting = (0..self.callable).filter(|&f| self.functions[f].result.is_within(wanted));
        self.rng.choice(fitting.collect::<Vec<_>>())
    }

    /// A call of the function that is being defined, on a part of its first argument.
    fn recursion(&mut self, sort: Sort, depth: usize) -> Option<String> {
        let own = self.own?;
        let function = &self.functions[own];
        let (&first, others) = function.args.split_first()?;
        let mut parts = self.variables.iter();
        let part = parts
            .rfind(|known| known.place == Place::WithinFirst && known.sort.is_within(first))?;
        if !function.result.is_within(sort) {
            return None;
        }
        let mut args = vec![part.name.clone()];
        self.own = None;
        args.extend(self.terms(others, depth.min(1)));
        self.own = Some(own);
        Some(function.call(&args))
    }

    pub(super) fn test(&mut self, depth: usize) -> String {
        let any = self.pick(Sort::choices(self.dialect));
        let kinds = if self.dialect == Dialect::Full { 6 } else { 2 };
        let (form, sort) = match self.rng.u8(..kinds) {
            0 => ("(_ == _)", any),
            1 => ("(_ =/= _)", any),
            2 => (
                "(_ < _)",
                self.pick(&[Sort::Int, Sort::Int, Sort::Rat, Sort::Float]),
            ),
            3 => {
                let connectives = ["(_ and _)", "(_ or _)", "(_ xor _)", "(_ implies _)"];
                (self.pick(&connectives), Sort::Bool)
            }
            _ => return self.term(Sort::Bool, depth),
        };
        self.application((form, &[sort; 2]), depth)
    }
}
