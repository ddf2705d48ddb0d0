//! Random patterns, terms and conditions, for one equation or one command.

use fastrand::Rng;

use super::sorts::{COMMON, Form, Sort};
use crate::differential::family::fill;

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

/// How a variable's value stands to the first argument of the redex.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    Whole,
    /// It is a proper part, on which the function may call itself.
    Smaller,
    Unrelated,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) sort: Sort,
    pub(super) size: Size,
    /// Whether all matches give it the same value. No result may depend on any other variable.
    pub(super) is_definite: bool,
}

/// The text of a pattern, and the variables that are in scope with it.
#[derive(Clone, Default)]
pub(super) struct Pattern {
    pub(super) text: String,
    pub(super) variables: Vec<Variable>,
    named: usize,
}

impl Pattern {
    /// The name of a new variable.
    pub(super) fn declare(&mut self, sort: Sort, size: Size, is_definite: bool) -> String {
        self.named += 1;
        let name = format!("X{}:{}", self.named, sort.name());
        self.variables.push(Variable {
            name: name.clone(),
            sort,
            size,
            is_definite,
        });
        name
    }

    /// The pattern with `form` in place of a variable. It matches in one way, or `is_search`.
    pub(super) fn refined(&self, variable: usize, (form, sorts): Form, is_search: bool) -> Self {
        let mut pattern = self.clone();
        let old = pattern.variables.remove(variable);
        let size = match old.size {
            Size::Whole if is_search => Size::Unrelated,
            Size::Whole if form != "_" => Size::Smaller,
            size => size,
        };
        let is_definite = old.is_definite && !is_search;
        let parts = sorts
            .iter()
            .map(|&it| pattern.declare(it, size, is_definite));
        let parts: Vec<String> = parts.collect();
        pattern.text = pattern.text.replace(&old.name, &fill(form, &parts));
        pattern
    }

    /// Patterns for the variables from `first` on, no two of which match the same term.
    pub(super) fn split(self, rng: &mut Rng, first: usize, depth: usize) -> Vec<Self> {
        if depth == 0 || first >= self.variables.len() {
            return vec![self];
        }
        let is_whole = self.variables[first].size == Size::Whole;
        let index = if is_whole && rng.bool() {
            first
        } else {
            rng.usize(first..self.variables.len())
        };
        let Variable {
            sort, is_definite, ..
        } = self.variables[index];
        if let Some(&form) = rng.choice(sort.searches()).filter(|_| rng.bool()) {
            return self.refined(index, form, true).split(rng, first, depth - 1);
        }
        let mut cases = rng.choice(sort.cases()).unwrap().to_vec();
        rng.shuffle(&mut cases);
        cases.truncate(if is_definite { 4 } else { 1 });
        let mut patterns = Vec::new();
        for form in cases {
            let below = rng.usize(..depth);
            patterns.extend(self.refined(index, form, false).split(rng, first, below));
        }
        patterns
    }

    /// Now and then puts an earlier variable in the place of one from `first` on.
    pub(super) fn repeat_a_variable(&mut self, rng: &mut Rng, first: usize) {
        let Some(later) = rng.choice(first..self.variables.len()) else {
            return;
        };
        let sort = self.variables[later].sort;
        let earlier = self.variables[..later].iter().find(|it| it.sort == sort);
        if let Some(earlier) = earlier.filter(|_| rng.u8(..3) == 0) {
            self.text = self
                .text
                .replace(&self.variables[later].name, &earlier.name);
            self.variables.remove(later);
        }
    }
}

pub(super) struct Terms<'a> {
    pub(super) rng: &'a mut Rng,
    /// The functions that may be called on any argument.
    pub(super) callable: &'a [Function],
    /// The function that may be called on a part of its first argument.
    pub(super) own: Option<&'a Function>,
    pub(super) scope: Pattern,
}

impl<'a> Terms<'a> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.rng.choice(choices).unwrap()
    }

    pub(super) fn term(&mut self, mut sort: Sort, depth: usize) -> String {
        if self.rng.u8(..40) == 0 {
            sort = sort.wider();
        }
        let below = depth.saturating_sub(1);
        let special = match self.rng.u8(..14) {
            _ if depth == 0 => self.variable(sort),
            0..4 => self.recursion(sort).or_else(|| self.variable(sort)),
            4 => self.variable(sort),
            5..8 => self.callee(sort).map(|callee| self.call(callee, below)),
            8 => {
                let args = [
                    self.test(below),
                    self.term(sort, below),
                    self.term(sort, below),
                ];
                Some(fill("(if _ then _ else _ fi)", &args))
            }
            _ if sort == Sort::Bool => Some(self.test(below)),
            9 | 10 => {
                let operation = self.rng.choice(sort.operations());
                operation.map(|&operation| self.application(operation, below))
            }
            _ => None,
        };
        special.unwrap_or_else(|| self.constructed(sort, depth))
    }

    /// A term that most likely uses a variable, if there is one.
    pub(super) fn open_term(&mut self, sort: Sort, depth: usize) -> String {
        let mut term = self.term(sort, depth);
        for _ in 0..4 {
            if !self
                .scope
                .variables
                .iter()
                .any(|it| term.contains(&it.name))
            {
                term = self.term(sort, depth);
            }
        }
        term
    }

    /// `form` on two terms of a sort.
    fn comparison(&mut self, form: &str, sort: Sort, depth: usize) -> String {
        fill(form, &[self.open_term(sort, depth), self.term(sort, depth)])
    }

    fn constructed(&mut self, sort: Sort, depth: usize) -> String {
        let mut forms = sort.constructors().to_vec();
        forms.retain(|(_, args)| depth > 0 || args.is_empty());
        let form = self.pick(&forms);
        self.application(form, depth.saturating_sub(1))
    }

    fn terms(&mut self, sorts: &[Sort], depth: usize) -> Vec<String> {
        sorts.iter().map(|&sort| self.term(sort, depth)).collect()
    }

    fn application(&mut self, (form, sorts): (&str, &[Sort]), depth: usize) -> String {
        fill(form, &self.terms(sorts, depth))
    }

    pub(super) fn call(&mut self, function: &Function, depth: usize) -> String {
        function.call(&self.terms(&function.args, depth))
    }

    fn variable(&mut self, sort: Sort) -> Option<String> {
        let fitting = self
            .scope
            .variables
            .iter()
            .filter(|it| it.sort.is_within(sort));
        let chosen = self.rng.choice(fitting.collect::<Vec<_>>())?;
        Some(chosen.name.clone())
    }

    fn callee(&mut self, sort: Sort) -> Option<&'a Function> {
        let fitting = self.callable.iter().filter(|it| it.result.is_within(sort));
        self.rng.choice(fitting.collect::<Vec<_>>())
    }

    /// A call of the function that is being defined, on a part of its first argument.
    fn recursion(&mut self, sort: Sort) -> Option<String> {
        let own = self.own.filter(|own| own.result.is_within(sort))?;
        let (&first, others) = own.args.split_first()?;
        let is_part = |it: &&Variable| it.size == Size::Smaller && it.sort.is_within(first);
        let part = self.scope.variables.iter().rfind(is_part)?.name.clone();
        self.own = None;
        let args = [vec![part], self.terms(others, 1)].concat();
        self.own = Some(own);
        Some(own.call(&args))
    }

    /// A sort to ask about: mostly that of a variable.
    fn topic(&mut self) -> Sort {
        let of_variable = self.rng.choice(&self.scope.variables).map(|it| it.sort);
        let any = self.pick(COMMON);
        of_variable.filter(|_| self.rng.u8(..4) > 0).unwrap_or(any)
    }

    pub(super) fn test(&mut self, depth: usize) -> String {
        let sort = self.topic();
        match self.rng.u8(..6) {
            0 => self.comparison("(_ == _)", sort, depth),
            1 | 2 => self.comparison("(_ =/= _)", sort, depth),
            3 => {
                let tested = self.pick(sort.tests()).name();
                format!("({} :: {tested})", self.open_term(sort, depth))
            }
            _ => {
                let operation = self.pick(Sort::Bool.operations());
                self.application(operation, depth)
            }
        }
    }

    /// One part of a condition. What it binds is in scope afterwards.
    pub(super) fn fragment(&mut self) -> String {
        let sort = self.topic();
        match self.rng.u8(..8) {
            0 | 1 => self.test(1),
            2 => self.comparison("_ = _", sort, 1),
            3 => format!(
                "{} : {}",
                self.open_term(sort, 2),
                self.pick(sort.tests()).name()
            ),
            _ => self.matching(sort),
        }
    }

    fn matching(&mut self, sort: Sort) -> String {
        let subject = self.open_term(sort, 2);
        let mut variables = self.scope.variables.iter();
        let is_definite = variables.all(|it| it.is_definite || !subject.contains(&it.name));
        let first = self.scope.variables.len();
        self.scope.text = self.scope.declare(sort, Size::Unrelated, is_definite);
        let depth = self.rng.usize(..3);
        let patterns = self.scope.clone().split(self.rng, first, depth);
        self.scope = self.rng.choice(patterns).unwrap();
        self.scope.repeat_a_variable(self.rng, first);
        format!("{} := {subject}", self.scope.text)
    }
}
