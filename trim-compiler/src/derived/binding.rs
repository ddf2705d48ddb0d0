//! Which operators of a compiled module stand for the parts of the types that it imports.
//!
//! They are found by where they are declared and by their sorts, so an import may rename them.

use trim_core::signature::{Dialect, OpId, Signature, SortId};

use super::text::{FILE, constructors_module};
use super::{DerivedType, Shape};
use crate::modules::{Database, OpDecl, Scope};

/// The derived types of one module.
pub struct Binding {
    /// The types of which the module has all constructors.
    pub types: Vec<BoundType>,
    /// Whether the module leaves all their constructors eager.
    pub is_eager: bool,
}

/// A derived type in a module.
pub struct BoundType {
    /// Its index among all derived types.
    pub index: usize,
    /// Its sort.
    pub sort: SortId,
    /// One for each variant.
    pub variants: Vec<Constructor>,
}

/// The operator for a variant, a tuple or `Some`.
#[derive(Clone)]
pub struct Constructor {
    /// The operator.
    pub op: OpId,
    /// The sort and the place of each field.
    pub places: Vec<(SortId, Place)>,
}

/// How the value of a field is a term. The runtime has the same type as static data.
#[derive(Clone)]
pub enum Place {
    /// A literal.
    Literal,
    /// A value of the derived type with this index among all.
    Derived(usize),
    /// An associative list.
    List(Box<ListPlace>),
    /// The constant `none`, or a constructor around the value.
    Option {
        /// The constant.
        none: OpId,
        /// The constructor.
        some: Constructor,
    },
    /// A constructor around the parts.
    Tuple(Constructor),
}

/// The operators of a list.
#[derive(Clone)]
pub struct ListPlace {
    /// The sort of the list, without brackets.
    pub sort: SortId,
    /// The associative operator.
    pub join: OpId,
    /// Its identity.
    pub nil: OpId,
    /// The operator around a list that is an item of another.
    pub brackets: Option<OpId>,
    /// The sort of the items.
    pub item_sort: SortId,
    /// The items.
    pub item: Place,
}

/// One declaration of the module.
struct Declared<'a> {
    op: OpId,
    declaration: &'a OpDecl,
    args: &'a [SortId],
    result: SortId,
}

struct Finder<'a> {
    database: &'a Database,
    signature: &'a Signature,
    /// The declarations that were written for derived types, in the order of their text.
    written: Vec<Declared<'a>>,
}

impl Binding {
    /// Finds `types` in the module of `scope`.
    pub fn new(database: &Database, scope: &Scope, types: &[DerivedType]) -> Self {
        let signature = &scope.signature;
        let mut written = Vec::new();
        for (op, operator) in signature.operators() {
            for (rank, &key) in operator.ranks.iter().zip(&scope.ranks[op.index()]) {
                let declaration = &database.symbols[key];
                if database.sources.file(declaration.span.file).name == FILE {
                    written.push(Declared {
                        op,
                        declaration,
                        args: &rank.args,
                        result: rank.result,
                    });
                }
            }
        }
        written.sort_by_key(|known| known.declaration.span.range.start);
        // A module may import a type both as it is and renamed.
        written.dedup_by_key(|known| known.declaration.span);
        let is_eager = written.iter().all(|known| signature.layout(known.op).eager);
        let finder = Finder {
            database,
            signature,
            written,
        };
        let bound = types.iter().enumerate();
        Self {
            types: bound
                .filter_map(|(index, derived)| finder.bind(index, derived))
                .collect(),
            is_eager,
        }
    }

    /// The position in [`types`](Self::types) of the type with this index among all.
    pub fn position(&self, index: usize) -> usize {
        let position = self.types.iter().position(|bound| bound.index == index);
        position.expect("the module of a type imports all types that it reaches")
    }
}

impl Finder<'_> {
    fn bind(&self, index: usize, derived: &DerivedType) -> Option<BoundType> {
        let module = constructors_module(derived);
        let is_own = |known: &&Declared<'_>| {
            let text = &self.database.sources.file(known.declaration.span.file).text;
            text.split(' ').nth(1) == Some(&module)
        };
        let own: Vec<&Declared<'_>> = self.written.iter().filter(is_own).collect();
        if own.len() != derived.variants.len() {
            return None;
        }
        let variants = own.iter().zip(&derived.variants);
        let variants = variants.map(|(known, variant)| self.constructor(known, &variant.fields));
        Some(BoundType {
            index,
            sort: own.first()?.result,
            variants: variants.collect::<Option<_>>()?,
        })
    }

    fn constructor(&self, known: &Declared<'_>, fields: &[Shape]) -> Option<Constructor> {
        let places = known.args.iter().zip(fields);
        let places = places.map(|(&sort, field)| Some((sort, self.place(sort, field)?)));
        Some(Constructor {
            op: known.op,
            places: places.collect::<Option<_>>()?,
        })
    }

    /// The operator that was written for `sort`, with this many arguments.
    fn written_for(&self, sort: SortId, arity: usize) -> Option<&Declared<'_>> {
        let is_meant = |known: &&Declared<'_>| known.result == sort && known.args.len() == arity;
        self.written.iter().find(is_meant)
    }

    fn place(&self, sort: SortId, shape: &Shape) -> Option<Place> {
        Some(match shape.pointee() {
            Shape::Derived(index) => Place::Derived(*index),
            Shape::List(_, item) => Place::List(Box::new(self.list(sort, item)?)),
            option @ Shape::Option(_) => Place::Option {
                none: self.written_for(sort, 0)?.op,
                some: self.constructor(self.written_for(sort, 1)?, option.children())?,
            },
            Shape::Tuple(parts) => {
                Place::Tuple(self.constructor(self.written_for(sort, parts.len())?, parts)?)
            }
            _ => Place::Literal,
        })
    }

    fn list(&self, sort: SortId, item: &Shape) -> Option<ListPlace> {
        let brackets = self.written_for(sort, 1);
        let sort = brackets.map_or(sort, |known| known.args[0]);
        let (join, nil) = self.signature.operators().find_map(|(op, operator)| {
            let is_join = operator.assoc && operator.ranks.iter().any(|rank| rank.result == sort);
            Some((
                op,
                operator.identity.as_ref().filter(|_| is_join)?.term.op()?,
            ))
        })?;
        // The list's own subsorts are declared before any that an importer adds.
        let below = |upper: SortId| {
            let mut subsorts = self.signature.declared.subsorts.iter();
            subsorts.find(|pair| pair.1 == upper).map(|pair| pair.0)
        };
        let item_sort = match self.signature.dialect() {
            Dialect::Maude => below(below(sort)?)?,
            Dialect::Obj3 => below(sort)?,
        };
        Some(ListPlace {
            sort,
            join,
            nil,
            brackets: brackets.map(|known| known.op),
            item_sort,
            item: self.place(item_sort, item)?,
        })
    }
}
