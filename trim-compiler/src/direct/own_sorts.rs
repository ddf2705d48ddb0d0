//! Types for the sorts that a module declares itself, such as an environment.

use trim_core::signature::{OpId, Operator, Role, Sides, SortId};

use super::model::{Builds, List, Model, is_nameable, is_same_sort, is_scalar, list_depth};
use crate::derived::{DerivedType, Holder, Pointer, Shape, Variant};
use crate::names::camel_case;

impl Model<'_> {
    /// Gives an enum to each sort that has no subsorts and has free constructors over known sorts,
    /// and a `Vec` to each list of a known sort.
    pub(super) fn add_own_sorts(&mut self) {
        let signature = self.signature;
        let is_candidate = |&sort: &SortId| {
            !signature.is_kind(sort)
                && signature.declared.sorts[sort.index()].role.is_none()
                && self.subsorts(sort).is_empty()
                && self.sorts.iter().all(|(known, _)| *known != sort)
        };
        let mut own: Vec<SortId> = signature.order.sorts().filter(is_candidate).collect();
        let (first_type, first_sort) = (self.types.len(), self.sorts.len());
        let first_list = self.lists.len();
        // The sorts may refer to each other, so one that fails may take others with it.
        let enums = loop {
            self.sorts.truncate(first_sort);
            self.sorts
                .extend(own.iter().copied().zip((first_type..).map(Shape::Derived)));
            self.lists.truncate(first_list);
            for (op, _) in signature.operators() {
                let list = self.own_list(op);
                self.lists.extend(list);
            }
            let enums: Vec<_> = own.iter().map(|&sort| self.own_enum(sort)).collect();
            match enums.iter().position(Option::is_none) {
                Some(failed) => own.remove(failed),
                None => break enums,
            };
        };
        for list in &self.lists[first_list..] {
            self.builds.insert(list.join, Builds::Join);
            self.builds.insert(list.nil, Builds::Nil);
        }
        for (owner, (derived, ops)) in (first_type..).zip(enums.into_iter().flatten()) {
            let builds = (0..).map(|variant| Builds::Variant { owner, variant });
            self.builds.extend(ops.iter().copied().zip(builds));
            self.variants.insert(owner, ops);
            self.types.push(derived);
        }
    }

    fn subsorts(&self, sort: SortId) -> Vec<SortId> {
        let is_below = |&other: &SortId| other != sort && self.signature.leq(other, sort);
        self.signature.order.sorts().filter(is_below).collect()
    }

    /// The list that `join` makes, if it is associative, has a constant for its identity, and is
    /// the first for its items. Two lists of the same items would have one type.
    fn own_list(&self, join: OpId) -> Option<List> {
        let (signature, operator) = (self.signature, self.signature.op(join));
        let identity = operator.identity.as_ref()?;
        let nil = identity.term.op()?;
        let is_list = operator.assoc
            && !operator.comm
            && !operator.idem
            && identity.matches
            && identity.sides == Sides::Both
            && operator.builtin.is_none()
            && operator.hook.is_none()
            && self.is_plain(join)
            && self.builds(join).is_none()
            && identity.term.args().is_empty()
            && self.is_free(nil)
            && signature.op(nil).is_constructor();
        let sort = signature.op(nil).ranks[0].result;
        let takes_all = operator
            .ranks
            .iter()
            .any(|rank| rank.args == [sort, sort] && rank.result == sort);
        if !is_list || !takes_all {
            return None;
        }
        let mut items = self.subsorts(sort);
        items.retain(|&below| operator.ranks.iter().all(|rank| rank.result != below));
        let is_top = |&top: &SortId| items.iter().all(|&other| signature.leq(other, top));
        let item_sort = items.iter().copied().find(is_top)?;
        let item = self.shape_of(item_sort).ok()?;
        let is_rival = |known: &List| is_same_sort(&known.shape.children()[0], &item);
        let is_fit = is_nameable(&item)
            && list_depth(&item) == 0
            && self.is_whole(item_sort, &item)
            && !self.lists.iter().any(is_rival);
        is_fit.then(|| List {
            sort,
            item_sort,
            join,
            nil,
            shape: Shape::List(Holder::Growable, item.into()),
        })
    }

    /// Whether every value of the type has the sort.
    fn is_whole(&self, sort: SortId, shape: &Shape) -> bool {
        let roles: &[Role] = match shape {
            Shape::Integer(_) => &[Role::Negative, Role::Zero, Role::Positive],
            Shape::Text(_) => &[Role::String],
            Shape::Float => &[Role::Infinite],
            _ => &[],
        };
        let is_covered =
            |&role: &Role| self.signature.role(role).is_none() || self.holds(sort, role);
        roles.iter().all(is_covered)
    }

    fn own_enum(&self, sort: SortId) -> Option<(DerivedType, Vec<OpId>)> {
        let builds_sort = |operator: &Operator| {
            let mut ranks = operator.ranks.iter();
            ranks.any(|rank| rank.result == sort && (rank.ctor || operator.is_constructor()))
        };
        let (mut variants, mut ops) = (Vec::new(), Vec::new());
        for (op, operator) in self.signature.operators().filter(|(_, it)| builds_sort(it)) {
            if !self.is_free(op) || operator.hook.is_some() || operator.builtin.is_some() {
                return None;
            }
            let args = &operator.ranks[0].args;
            let fields = args
                .iter()
                .map(|&arg| self.shape_of(arg).ok().filter(is_nameable));
            variants.push(Variant {
                name: format!(
                    "{}{}",
                    camel_case(&operator.form.to_string()),
                    variants.len()
                ),
                form: String::new(),
                attributes: String::new(),
                is_open: false,
                members: (0..args.len()).map(|place| place.to_string()).collect(),
                fields: fields
                    .map(|field| field.map(counted))
                    .collect::<Option<_>>()?,
            });
            ops.push(op);
        }
        let name = self.signature.sort_name(sort).to_owned();
        let derived = DerivedType {
            id: 0,
            sort: name.clone(),
            name,
            is_struct: false,
            variants,
        };
        (!ops.is_empty()).then_some((derived, ops))
    }
}

/// A field of one of the module's own sorts. Its terms are shared, as they would be in the heap.
fn counted(shape: Shape) -> Shape {
    match shape {
        Shape::Text(_) => Shape::Text(Holder::Pointer(Pointer::Rc)),
        Shape::List(_, item) => Shape::List(Holder::Pointer(Pointer::Rc), item),
        _ if is_scalar(&shape) => shape,
        _ => Shape::Pointer(Pointer::Rc, Box::new(shape)),
    }
}
