//! Completing the objects in the statements of an object-oriented module.
//!
//! An object of the left side also matches those of subclasses, and with more attributes. Wherever
//! the statement has an object of the same name, that keeps its class and all attributes that it
//! does not mention. As in Maude, a statement that does anything else with the class or with the
//! set of attributes is left as it is written.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use trim_core::signature::{OpId, Signature, SortId};

use super::statement::{Relation, StatementDecl};
use crate::modules::Scope;
use crate::modules::symbols::{OpKey, SortKey};
use crate::modules::tree::{Tree, grouped};

/// The built-in module that every object-oriented one imports.
pub(super) const OBJECTS: &str = "$OBJECTS";

/// The operators and sorts of CONFIGURATION in one signature.
pub(super) struct Objects<'a> {
    scope: &'a Scope,
    object: OpId,
    /// `< O : C | >`.
    bare_object: OpId,
    union: OpId,
    none: OpId,
    class_sort: SortId,
    set_sort: SortId,
}

/// One occurrence of an object, taken apart.
#[derive(Clone)]
struct Object {
    class: Tree,
    attributes: IndexMap<OpId, Tree>,
    /// The variable for the other attributes.
    rest: Option<Tree>,
}

/// The objects of a left side, by name.
type Patterns = IndexMap<Tree, Object>;

impl<'a> Objects<'a> {
    /// None unless the module imports an object-oriented one, or is one.
    pub(super) fn of(scope: &'a Scope) -> Option<Self> {
        let signature = &scope.signature;
        if signature.name() == OBJECTS {
            return None;
        }
        let find = |wanted: &dyn Fn(&trim_core::signature::Operator) -> bool| {
            let mut operators = signature.operators();
            operators
                .find(|(_, operator)| wanted(operator))
                .map(|(op, _)| op)
        };
        let bare_object = find(&|it| it.ranks[0].origin == OBJECTS && it.arity() == 2)?;
        let object = find(&|it| it.object && it.arity() == 3)?;
        let [_, class_sort, set_sort] = signature.op(object).ranks[0].args[..] else {
            unreachable!("it has three arguments");
        };
        let union = find(&|it| it.identity.is_some() && it.ranks[0].result == set_sort)?;
        Some(Self {
            scope,
            object,
            bare_object,
            union,
            none: signature.op(union).identity.as_ref()?.term.op()?,
            class_sort,
            set_sort,
        })
    }

    fn signature(&self) -> &'a Signature {
        &self.scope.signature
    }

    fn key(&self, op: OpId) -> OpKey {
        self.scope.ranks[op.index()][0]
    }

    fn top(&self, term: &Tree) -> Option<OpId> {
        term.op().map(|op| self.scope.op_id(op))
    }

    /// `term` with `< O : C | none >` for each `< O : C | >`.
    pub(super) fn spelled_out(&self, term: &Tree) -> Tree {
        let Tree::Apply(op, args) = term else {
            return term.clone();
        };
        let mut args: Vec<Tree> = args.iter().map(|arg| self.spelled_out(arg)).collect();
        if self.top(term) != Some(self.bare_object) {
            return Tree::Apply(*op, args);
        }
        args.push(Tree::Apply(self.key(self.none), Vec::new()));
        Tree::Apply(self.key(self.object), args)
    }

    /// Completes the objects of a statement, if it allows that.
    pub(super) fn complete(&self, statement: &mut StatementDecl) {
        let Some(mut patterns) = self.patterns(statement) else {
            return;
        };
        let Some(mentioned) = self.mentioned_attributes(statement, &patterns) else {
            return;
        };
        for (pattern, mentioned) in patterns.values_mut().zip(mentioned) {
            self.generalize(pattern, mentioned, &mut statement.variables);
        }
        for term in statement.terms_mut() {
            *term = self.completed(term, &patterns);
        }
    }

    /// The name and the whole of each object in a term.
    fn occurrences<'t>(&self, term: &'t Tree) -> impl Iterator<Item = (&'t Tree, &'t Tree)> {
        let objects = term
            .parts()
            .filter(|part| self.top(part) == Some(self.object));
        objects.map(|object| (&object.children()[0], object))
    }

    /// None if its set holds anything but distinct attributes and one variable.
    fn taken_apart(&self, object: &Tree) -> Option<Object> {
        let mut parts = Object {
            class: object.children()[1].clone(),
            attributes: IndexMap::new(),
            rest: None,
        };
        let mut pending = vec![&object.children()[2]];
        while let Some(item) = pending.pop() {
            let is_new = match self.top(item) {
                Some(op) if op == self.union => {
                    pending.extend(item.children().iter().rev());
                    true
                }
                Some(op) if self.is_attribute(op) => {
                    parts.attributes.insert(op, item.clone()).is_none()
                }
                Some(op) => op == self.none,
                None => parts.rest.replace(item.clone()).is_none(),
            };
            if !is_new {
                return None;
            }
        }
        Some(parts)
    }

    fn is_attribute(&self, op: OpId) -> bool {
        let form = &self.signature().op(op).form;
        matches!(&form.0[..], [_, .., colon, _] if colon == ":") && form.places() == 1
    }

    /// The class that a constant names, or a variable ranges over.
    fn class(&self, term: &Tree, variables: &[(String, SortKey)]) -> Option<SortId> {
        let signature = self.signature();
        let sort = if let Tree::Var(variable) = term {
            self.scope.sort_id(variables[*variable].1)
        } else {
            let constant = signature.op(self.top(term)?);
            let sort = constant.ranks[0].result;
            (constant.form.to_string() == signature.sort_name(sort)).then_some(sort)?
        };
        (sort != self.class_sort && signature.leq(sort, self.class_sort)).then_some(sort)
    }

    /// The objects of the left side, if all have a class and a name of their own, and no
    /// condition matches another.
    fn patterns(&self, statement: &StatementDecl) -> Option<Patterns> {
        for condition in &statement.conditions {
            let pattern = match condition.relation {
                Relation::Matches => Some(&condition.left),
                Relation::Becomes => condition.right.as_ref(),
                _ => None,
            };
            if pattern.is_some_and(|pattern| self.occurrences(pattern).next().is_some()) {
                return None;
            }
        }
        let is_set = |term: &Tree| {
            let sort = |variable: usize| self.scope.sort_id(statement.variables[variable].1);
            matches!(term, Tree::Var(variable) if sort(*variable) == self.set_sort)
        };
        let mut patterns = Patterns::new();
        for (name, object) in self.occurrences(&statement.head.left) {
            let object = self.taken_apart(object)?;
            self.class(&object.class, &statement.variables)?;
            if !object.rest.iter().all(is_set) || patterns.insert(name.clone(), object).is_some() {
                return None;
            }
        }
        Some(patterns)
    }

    /// For each pattern, the attributes that any object of its name has. None unless all those
    /// have its class and its variable for the rest, and these serve nothing else.
    fn mentioned_attributes(
        &self,
        statement: &StatementDecl,
        patterns: &Patterns,
    ) -> Option<Vec<Vec<OpId>>> {
        let mut uses: FxHashMap<&Tree, usize> = FxHashMap::default();
        let parts = statement.terms().flat_map(Tree::parts);
        for variable in parts.filter(|part| matches!(part, Tree::Var(_))) {
            *uses.entry(variable).or_default() += 1;
        }
        let mut mentioned = vec![Vec::new(); patterns.len()];
        let mut counts = vec![0; patterns.len()];
        for (name, object) in statement.terms().flat_map(|term| self.occurrences(term)) {
            let Some((index, _, pattern)) = patterns.get_full(name) else {
                continue;
            };
            let object = self.taken_apart(object)?;
            if object.class != pattern.class || object.rest != pattern.rest {
                return None;
            }
            mentioned[index].extend(object.attributes.keys());
            counts[index] += 1;
        }
        let is_exclusive = |(pattern, count): (&Object, &usize)| {
            let mut parts = pattern.rest.iter().chain([&pattern.class]);
            parts.all(|part| uses.get(part).is_none_or(|uses| uses == count))
        };
        patterns
            .values()
            .zip(&counts)
            .all(is_exclusive)
            .then_some(mentioned)
    }

    /// Gives a pattern variables for its class, the `mentioned` attributes, and all others.
    fn generalize(
        &self,
        pattern: &mut Object,
        mentioned: Vec<OpId>,
        variables: &mut Vec<(String, SortKey)>,
    ) {
        let signature = self.signature();
        let class = self
            .class(&pattern.class, variables)
            .expect("a pattern has a class");
        let mut fresh = |stem: &str, sort: SortId| {
            let numbered = (2..=variables.len() + 2).map(|number| format!("{stem}{number}"));
            let mut names = std::iter::once(stem.to_owned()).chain(numbered);
            let name = names.find(|name| variables.iter().all(|(used, _)| used != name));
            variables.push((
                name.expect("there are more names than variables"),
                self.scope.sort_key(sort),
            ));
            Tree::Var(variables.len() - 1)
        };
        if pattern.class.op().is_some() {
            pattern.class = fresh("V", class);
        }
        pattern
            .rest
            .get_or_insert_with(|| fresh("Atts", self.set_sort));
        for op in mentioned {
            pattern.attributes.entry(op).or_insert_with(|| {
                let value = fresh("A", signature.kind_of(signature.op(op).ranks[0].args[0]));
                Tree::Apply(self.key(op), vec![value])
            });
        }
    }

    fn completed(&self, term: &Tree, patterns: &Patterns) -> Tree {
        let Tree::Apply(op, args) = term else {
            return term.clone();
        };
        let is_object = self.top(term) == Some(self.object);
        let Some(pattern) = args
            .first()
            .filter(|_| is_object)
            .and_then(|name| patterns.get(name))
        else {
            let args = args.iter().map(|arg| self.completed(arg, patterns));
            return Tree::Apply(*op, args.collect());
        };
        let own = self
            .taken_apart(term)
            .expect("it was taken apart before")
            .attributes;
        let attribute = |(op, kept)| self.completed(own.get(op).unwrap_or(kept), patterns);
        let items = pattern
            .attributes
            .iter()
            .map(attribute)
            .chain(pattern.rest.clone());
        let set = grouped(items.collect(), &|pair| {
            Tree::Apply(self.key(self.union), pair)
        });
        Tree::Apply(*op, vec![args[0].clone(), pattern.class.clone(), set])
    }
}
