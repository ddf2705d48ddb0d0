//! The Rust type that direct code has for each sort, and what each operator builds there.

use proc_macro2::Ident;
use quote::format_ident;
use rustc_hash::FxHashMap;
use trim_code::rule::Rule;
use trim_core::signature::{OpId, Role, Signature, SortId};

use super::{Request, Written, unsupported};
use crate::derived::{Constructor, DerivedType, Holder, Integer, Place, Pointer, Shape};
use crate::names::camel_case;

/// What a constructor builds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Builds {
    Variant {
        owner: usize,
        variant: usize,
    },
    Join,
    Nil,
    /// A list, as an item of another.
    Brackets,
    None,
    Some,
    Tuple,
}

/// A kind of list.
pub(super) struct List {
    pub(super) sort: SortId,
    pub(super) item_sort: SortId,
    pub(super) join: OpId,
    pub(super) nil: OpId,
    pub(super) shape: Shape,
}

pub(super) struct Model<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) signature: &'a Signature,
    /// The derived types, and then an enum for each of the module's own sorts that can have one.
    pub(super) types: Vec<DerivedType>,
    /// The type in which integers are computed.
    pub(super) integer: Integer,
    /// The operator of each variant, by the index of its type.
    pub(super) variants: FxHashMap<usize, Vec<OpId>>,
    pub(super) builds: FxHashMap<OpId, Builds>,
    /// The sorts that are neither lists nor built in.
    pub(super) sorts: Vec<(SortId, Shape)>,
    pub(super) lists: Vec<List>,
    rules: FxHashMap<OpId, Vec<&'a Rule>>,
}

impl<'a> Model<'a> {
    pub(super) fn new(request: &'a Request<'a>) -> Written<Self> {
        let signature = request.unit.signature();
        if signature.has_memberships() {
            return unsupported("it has membership axioms");
        }
        let mut model = Self {
            request,
            signature,
            types: request.types.to_vec(),
            integer: Integer("i64"),
            variants: FxHashMap::default(),
            builds: FxHashMap::default(),
            sorts: Vec::new(),
            lists: Vec::new(),
            rules: FxHashMap::default(),
        };
        for rule in &request.unit.rules {
            model.rules.entry(rule.op).or_default().push(rule);
        }
        for bound in &request.binding.types {
            let (owner, derived) = (bound.index, &request.types[bound.index]);
            if request.paths[owner].is_none() {
                return unsupported(format!("this invocation does not `use` `{}`", derived.name));
            }
            model.sorts.push((bound.sort, Shape::Derived(owner)));
            model
                .variants
                .insert(owner, bound.variants.iter().map(|it| it.op).collect());
            for (variant, written) in derived.variants.iter().enumerate() {
                if written.is_open {
                    return unsupported(format!("`{}` is `#[non_exhaustive]`", written.name));
                }
                let builds = Builds::Variant { owner, variant };
                model.add_constructor(&bound.variants[variant], builds, &written.fields)?;
            }
        }
        model.add_own_sorts();
        Ok(model)
    }

    fn add_constructor(
        &mut self,
        known: &Constructor,
        builds: Builds,
        fields: &[Shape],
    ) -> Written<()> {
        self.add_operator(known.op, builds)?;
        for ((sort, place), field) in known.places.iter().zip(fields) {
            self.add_place(*sort, place, field.pointee())?;
        }
        Ok(())
    }

    fn add_operator(&mut self, op: OpId, builds: Builds) -> Written<()> {
        let operator = self.signature.op(op);
        let is_fit = match builds {
            Builds::Variant { .. } => self.is_free(op) && operator.hook.is_none(),
            Builds::Join => self.is_plain(op) && !operator.comm && operator.hook.is_none(),
            _ => self.is_free(op) && operator.is_constructor(),
        };
        if !is_fit {
            return unsupported(format!("`{}` is no plain constructor", operator.form));
        }
        self.builds.insert(op, builds);
        Ok(())
    }

    fn add_place(&mut self, sort: SortId, place: &Place, shape: &Shape) -> Written<()> {
        match (place, shape) {
            (Place::List(list), Shape::List(_, item)) => {
                let shape = Shape::List(Holder::Growable, item.clone());
                self.add_operator(list.join, Builds::Join)?;
                self.add_operator(list.nil, Builds::Nil)?;
                if let Some(brackets) = list.brackets {
                    self.add_operator(brackets, Builds::Brackets)?;
                    self.sorts.push((sort, shape.clone()));
                }
                self.lists.push(List {
                    sort: list.sort,
                    item_sort: list.item_sort,
                    join: list.join,
                    nil: list.nil,
                    shape,
                });
                return self.add_place(list.item_sort, &list.item, item.pointee());
            }
            (Place::Option { none, some }, _) => {
                self.add_operator(*none, Builds::None)?;
                self.add_constructor(some, Builds::Some, shape.children())?;
            }
            (Place::Tuple(tuple), _) => {
                self.add_constructor(tuple, Builds::Tuple, shape.children())?;
            }
            (_, Shape::Opaque { .. }) => {}
            (_, Shape::Integer(integer)) if integer.is_wide() => {
                self.integer = Integer("i128");
                return Ok(());
            }
            _ => return Ok(()),
        }
        self.sorts.push((sort, shape.clone()));
        Ok(())
    }

    /// Whether each use of an operator is reduced at once, after its arguments, and to no effect.
    pub(super) fn is_plain(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        self.signature.layout(op).eager && !operator.memo && !operator.impure
    }

    pub(super) fn is_free(&self, op: OpId) -> bool {
        let operator = self.signature.op(op);
        self.is_plain(op) && !operator.has_axioms() && operator.ranks.len() == 1
    }

    pub(super) fn type_name(&self, index: usize) -> Ident {
        format_ident!("__{}{index}", camel_case(&self.types[index].name))
    }

    pub(super) fn builds(&self, op: OpId) -> Option<Builds> {
        self.builds.get(&op).copied()
    }

    /// The equations of an operator, in the order in which they are tried.
    pub(super) fn rules(&self, op: OpId) -> &[&'a Rule] {
        self.rules.get(&op).map_or(&[], Vec::as_slice)
    }

    /// Whether the literals of `role` are terms of `sort`.
    pub(super) fn holds(&self, sort: SortId, role: Role) -> bool {
        let own = self.signature.role(role);
        own.is_some_and(|own| self.signature.leq(own, sort))
    }

    /// The list that `sort` is the sort of, or of those that are not empty.
    pub(super) fn list_of_sort(&self, sort: SortId) -> Option<&List> {
        let is_between = |list: &&List| {
            sort != list.item_sort
                && self.signature.leq(list.item_sort, sort)
                && self.signature.leq(sort, list.sort)
        };
        self.lists.iter().find(is_between)
    }

    /// Whether a sort has more terms than its type has values: a kind, or one like `Maybe`.
    pub(super) fn is_wide(&self, sort: SortId) -> bool {
        sort == SortId::UNIVERSAL
            || self.signature.is_kind(sort)
            || self.signature.declared.sorts[sort.index()].role.is_none()
                && self.sorts.iter().all(|(known, _)| *known != sort)
                && self.list_of_sort(sort).is_none()
    }

    /// Whether `op` is neither a constructor nor built in.
    pub(super) fn is_helper(&self, op: OpId) -> bool {
        !matches!(op, OpId::TRUE | OpId::FALSE | OpId::RETRACT)
            && self.builds(op).is_none()
            && self.signature.op(op).builtin.is_none()
    }

    /// Whether `op` is a helper whose stuck terms have only wide sorts.
    pub(super) fn is_partial(&self, op: OpId) -> bool {
        let mut ranks = self.signature.op(op).ranks.iter();
        self.is_helper(op) && ranks.all(|rank| self.is_wide(rank.result))
    }

    /// Whether `sort` is that of lists that are not empty.
    pub(super) fn is_filled_list(&self, sort: SortId) -> bool {
        self.list_of_sort(sort)
            .is_some_and(|list| list.sort != sort)
    }

    /// The associative operator of the lists with these items, if it has equations.
    pub(super) fn rewritten_list(&self, item: &Shape) -> Option<OpId> {
        let mut lists = self.lists.iter();
        let list = lists.find(|list| is_same_sort(&list.shape.children()[0], item))?;
        (!self.rules(list.join).is_empty()).then_some(list.join)
    }

    /// The type for the terms of a sort. A kind gets that of its items, not of its lists. A sort
    /// that [is wide](Self::is_wide) gets that of its subsort, and its other terms count as stuck.
    pub(super) fn shape_of(&self, sort: SortId) -> Written<Shape> {
        const SCALARS: [Role; 7] = [
            Role::Bool,
            Role::Float,
            Role::Char,
            Role::String,
            Role::Zero,
            Role::Positive,
            Role::Negative,
        ];
        if let Some(list) = self.list_of_sort(sort) {
            return Ok(list.shape.clone());
        }
        let is_kind = self.signature.is_kind(sort);
        let within = self
            .sorts
            .iter()
            .filter(|(own, _)| self.signature.leq(*own, sort));
        let mut shapes: Vec<Shape> = within.map(|(_, shape)| shape.clone()).collect();
        let is_own = self.sorts.iter().any(|(own, _)| *own == sort);
        let has_lists = self
            .lists
            .iter()
            .any(|it| self.signature.leq(it.sort, sort));
        let roles = SCALARS.into_iter().filter(|&role| self.holds(sort, role));
        shapes.extend(roles.map(|role| match role {
            Role::Bool => Shape::Bool,
            Role::Float => Shape::Float,
            Role::Char | Role::String => Shape::Text(Holder::Growable),
            _ => Shape::Integer(self.integer),
        }));
        match shapes.split_first() {
            Some((first, rest))
                if (is_own || is_kind || !has_lists)
                    && rest.iter().all(|it| is_same_sort(first, it)) =>
            {
                Ok(first.clone())
            }
            _ if sort == SortId::UNIVERSAL => unsupported("a condition has a pattern with axioms"),
            _ => {
                let name = self.signature.sort_name(sort);
                unsupported(format!(
                    "the sort {name} has axioms, subsorts or values of another kind"
                ))
            }
        }
    }
}

/// Whether two types stand for the same sort.
pub(super) fn is_same_sort(a: &Shape, b: &Shape) -> bool {
    match (a.pointee(), b.pointee()) {
        (Shape::Integer(_), Shape::Integer(_))
        | (Shape::Char | Shape::Text(_), Shape::Char | Shape::Text(_)) => true,
        (Shape::Opaque { sort: a, .. }, Shape::Opaque { sort: b, .. }) => a == b,
        (Shape::List(_, a), Shape::List(_, b)) | (Shape::Option(a), Shape::Option(b)) => {
            is_same_sort(a, b)
        }
        (Shape::Tuple(a), Shape::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_sort(a, b))
        }
        (a, b) => a == b,
    }
}

/// Whether a type's values are literals.
pub(super) fn is_scalar(shape: &Shape) -> bool {
    matches!(
        shape,
        Shape::Integer(_) | Shape::Bool | Shape::Float | Shape::Char | Shape::Text(_)
    )
}

/// Whether direct code can write the type. It does not know where an opaque one is declared.
pub(super) fn is_nameable(shape: &Shape) -> bool {
    !shape
        .parts()
        .iter()
        .any(|part| matches!(part, Shape::Opaque { .. }))
}

/// How many lists a type nests. An item is a list of one, so this tells which of them is meant.
pub(super) fn list_depth(shape: &Shape) -> usize {
    match shape.pointee() {
        Shape::List(_, item) => 1 + list_depth(item),
        _ => 0,
    }
}

/// What is within all the lists that a type nests.
pub(super) fn innermost_item(shape: &Shape) -> &Shape {
    match shape.pointee() {
        Shape::List(_, item) => innermost_item(item),
        other => other,
    }
}

/// What is in the boxes of a field. Equations work on that, so no box is made for a redex.
pub(super) fn content(field: &Shape) -> &Shape {
    match field {
        Shape::Pointer(Pointer::Box, inner) => content(inner),
        other => other,
    }
}
