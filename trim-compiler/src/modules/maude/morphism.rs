//! Copying a module under other names. Renaming, instantiation and the making of a parameter from
//! a theory are each one such copy.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use trim_code::rule::MAX_RULE_DEPTH;
use trim_core::signature::{Form, Gather};

use super::statement::StatementDecl;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::modules::symbols::{HomeKey, HomeModule, OpKey, SortKey, Subsort, Symbols};
use crate::modules::tree::Tree;
use crate::source::Span;

/// The most parts that the terms of operators' images may add to one copy.
const MAX_GROWTH: usize = 1 << 21;

/// The longest name of a sort, in bytes. Nested instances could double it at each step.
const MAX_NAME: usize = 1 << 12;

/// How a renamed operator is written. It keeps nothing of its old syntax.
#[derive(Clone)]
pub(super) struct Notation {
    pub form: Form,
    pub precedence: Option<u8>,
    pub gather: Vec<Gather>,
    pub format: Vec<String>,
}

/// What stands for a parameter in the names of sorts.
pub(super) struct ArgumentName {
    pub text: String,
    /// Whether it is a view to a theory, so that the parameter remains: `List{V}{X}`.
    pub keeps_parameter: bool,
}

#[derive(Default)]
pub(super) struct Morphism {
    /// The parameter whose own the sorts, operators and statements of theories become.
    pub new_parameter: Option<String>,
    /// The parameters that are replaced. Their statements are left out.
    pub arguments: FxHashMap<String, ArgumentName>,
    /// The sorts that are left out, and what stands for them.
    pub sort_images: FxHashMap<SortKey, SortKey>,
    /// Likewise for operators. A variable in an image is an argument.
    pub operator_images: FxHashMap<OpKey, Tree>,
    pub sort_names: FxHashMap<String, String>,
    pub notations: FxHashMap<OpKey, Notation>,
    pub labels: FxHashMap<String, String>,
}

/// A morphism at work, for the expression at `span`.
pub(super) struct Copier<'a> {
    symbols: &'a mut Symbols,
    morphism: &'a Morphism,
    span: Span,
    sorts: FxHashMap<SortKey, SortKey>,
    operators: FxHashMap<OpKey, OpKey>,
    growth: usize,
}

impl Morphism {
    pub(super) fn for_parameter(name: &str) -> Self {
        Self {
            new_parameter: Some(name.into()),
            ..Self::default()
        }
    }

    pub(super) fn copier<'a>(&'a self, symbols: &'a mut Symbols, span: Span) -> Copier<'a> {
        Copier {
            symbols,
            morphism: self,
            span,
            sorts: self.sort_images.clone(),
            operators: FxHashMap::default(),
            growth: 0,
        }
    }

    /// A name with the arguments in place of the parameters between its braces.
    fn instantiated(&self, name: &str) -> String {
        let mut result = String::new();
        // For each open brace, the parameters after it that remain.
        let mut remaining: Vec<Vec<&str>> = Vec::new();
        for piece in name.split_inclusive(['{', ',', '}']) {
            let word = piece.trim_end_matches(['{', ',', '}']);
            let mark = &piece[word.len()..];
            match (self.arguments.get(word), remaining.last_mut()) {
                (Some(argument), Some(remaining)) if mark != "{" => {
                    result.push_str(&argument.text);
                    remaining.extend(argument.keeps_parameter.then_some(word));
                }
                _ => result.push_str(word),
            }
            result.push_str(mark);
            if mark == "{" {
                remaining.push(Vec::new());
            } else if let Some(kept) = remaining.pop_if(|_| mark == "}")
                && !kept.is_empty()
            {
                result.extend(["{", &kept.join(","), "}"]);
            }
        }
        result
    }
}

impl Copier<'_> {
    /// The copy has no parameters, variables or home.
    pub(super) fn module(&mut self, module: &Module) -> Checked<Module> {
        let mut copy = Module {
            is_theory: module.is_theory,
            is_system: module.is_system,
            is_broken: module.is_broken,
            lost: module.lost.clone(),
            ..Module::empty_maude(&module.name, self.span)
        };
        copy.lost.anything |= !copy.lost.names.is_empty();
        let morphism = self.morphism;
        for &sort in module.sorts.iter() {
            if !morphism.sort_images.contains_key(&sort) {
                copy.sorts.insert(self.sort(sort)?);
            }
        }
        for &key in module.subsorts.iter() {
            let Subsort { lower, upper } = self.symbols[key];
            let (lower, upper) = (self.sort(lower)?, self.sort(upper)?);
            // Related sorts may have become one.
            let is_trivial = self.symbols[lower].name == self.symbols[upper].name;
            if !is_trivial {
                copy.subsorts
                    .insert(self.symbols.intern_subsort(Subsort { lower, upper }));
            }
        }
        for &op in module.operators.iter() {
            if !morphism.operator_images.contains_key(&op) {
                copy.operators.insert(self.operator(op)?);
            }
        }
        for statement in module.statements.iter() {
            let home = &self.symbols[statement.home];
            if !(home.is_parameter && morphism.arguments.contains_key(&home.name)) {
                let statement = self.statement(statement)?;
                copy.statements
                    .insert(self.symbols.intern_statement(statement));
            }
        }
        Ok(copy)
    }

    /// The parameter that a declaration comes to belong to, and its home there.
    fn adoption(&mut self, home: HomeKey, is_loose: bool) -> Option<(String, HomeKey)> {
        let is_adopted = is_loose && !self.symbols[home].is_parameter;
        let name = self.morphism.new_parameter.clone().filter(|_| is_adopted)?;
        let home = HomeModule {
            name: name.clone(),
            is_parameter: true,
            ..self.symbols[home].clone()
        };
        Some((name, self.symbols.intern_home(home)))
    }

    pub(super) fn sort(&mut self, key: SortKey) -> Checked<SortKey> {
        if let Some(&known) = self.sorts.get(&key) {
            return Ok(known);
        }
        if key == SortKey::UNIVERSAL {
            return Ok(key);
        }
        if let Some(member) = self.symbols[key].kind_of {
            let member = self.sort(member)?;
            return Ok(self.symbols.kind_key(member));
        }
        let mut sort = self.symbols[key].clone();
        if let Some((parameter, home)) = self.adoption(sort.home, sort.loose) {
            sort.name = format!("{parameter}${}", sort.name);
            sort.home = home;
        } else if let Some(name) = self.morphism.sort_names.get(&sort.name) {
            sort.name.clone_from(name);
            sort.rust_name = None;
        } else {
            sort.name = self.morphism.instantiated(&sort.name);
        }
        if sort.name.len() > MAX_NAME.max(self.symbols[key].name.len()) {
            let message = format!("this makes a sort whose name is longer than {MAX_NAME} bytes");
            return Diagnostic::error(self.span, message).fail();
        }
        let copy = self.symbols.intern_sort_and_kind(sort);
        self.sorts.insert(key, copy);
        Ok(copy)
    }

    fn operator(&mut self, key: OpKey) -> Checked<OpKey> {
        if let Some(&known) = self.operators.get(&key) {
            return Ok(known);
        }
        let mut op = self.symbols[key].clone();
        for sort in op.args.iter_mut().chain([&mut op.result]) {
            *sort = self.sort(*sort)?;
        }
        if let Some(identity) = &mut op.identity {
            identity.term = self.term(&identity.term)?;
        }
        if let Some((parameter, home)) = self.adoption(op.home, op.loose) {
            op.home = home;
            if op.marks.pconst {
                op.form.0[0] = format!("{parameter}${}", op.form.0[0]);
            }
        } else if let Some(notation) = self.morphism.notations.get(&key).cloned() {
            op.form = notation.form;
            op.precedence = notation.precedence;
            op.gather = notation.gather;
            op.marks.format = notation.format;
            op.rust_name = None;
        } else if op.marks.pconst {
            op.form = Form::read_maude(&self.morphism.instantiated(&op.form.to_string()));
        }
        let copy = self.symbols.intern_operator(op);
        self.operators.insert(key, copy);
        Ok(copy)
    }

    pub(super) fn term(&mut self, term: &Tree) -> Checked<Tree> {
        let (op, args) = match term {
            Tree::Apply(op, args) => (*op, args),
            Tree::Sort(sort) => return self.sort(*sort).map(Tree::Sort),
            _ => return Ok(term.clone()),
        };
        let args: Vec<Tree> = args
            .iter()
            .map(|arg| self.term(arg))
            .collect::<Checked<_>>()?;
        let Some(image) = self.morphism.operator_images.get(&op) else {
            return Ok(Tree::Apply(self.operator(op)?, args));
        };
        if let Some(op) = image
            .op()
            .filter(|&op| *image == Tree::of_operator(op, args.len()))
        {
            return Ok(Tree::Apply(op, args));
        }
        let size = |part: &Tree| {
            if let Tree::Var(place) = part {
                args[*place].size()
            } else {
                1
            }
        };
        self.growth += image.parts().map(size).sum::<usize>();
        let fits = self.growth <= MAX_GROWTH;
        let expanded = fits.then(|| image.substitute(&mut |place| args[place].clone()));
        match expanded.filter(|term| term.depth() <= MAX_RULE_DEPTH) {
            Some(term) => Ok(term),
            None => Diagnostic::error(
                self.span,
                "the views make the terms of this module too large",
            )
            .fail(),
        }
    }

    fn statement(&mut self, statement: &StatementDecl) -> Checked<StatementDecl> {
        let mut copy = statement.clone();
        for (_, sort) in &mut copy.variables {
            *sort = self.sort(*sort)?;
        }
        for term in copy.terms_mut() {
            *term = self.term(term)?;
        }
        if let Some((_, home)) = self.adoption(copy.home, copy.loose) {
            copy.home = home;
        }
        if let Some(label) = copy.source.labels.first()
            && let Some(renamed) = self.morphism.labels.get(label)
        {
            Rc::make_mut(&mut copy.source).labels = vec![renamed.clone()];
        }
        Ok(copy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_replace_parameters_only_between_braces() {
        let mut morphism = Morphism::default();
        for (parameter, text, keeps_parameter) in [("X", "Y", false), ("Y", "V", true)] {
            let text = text.into();
            let argument = ArgumentName {
                text,
                keeps_parameter,
            };
            morphism.arguments.insert(parameter.into(), argument);
        }
        let names = ["X", "X{X}", "Map{X,Y}", "List{Set{Y}}", "List{X{Z}}{X}"];
        assert_eq!(
            names.map(|name| morphism.instantiated(name)),
            [
                "X",
                "X{Y}",
                "Map{Y,V}{Y}",
                "List{Set{V}{Y}}",
                "List{X{Z}}{Y}"
            ]
        );
    }
}
