//! Which operators of a compiled module stand for the parts of the Rust types that it imports.
//!
//! The compiler writes these tables as static data, so operators and sorts are plain numbers.

use std::any::Any;

/// A type with `#[derive(Sort)]`, as one module has it.
pub struct DerivedType {
    /// What tells the type from all others.
    pub id: u64,
    /// One for each variant, in order; a struct has one.
    pub variants: &'static [Constructor],
    /// Whether the arguments of every constructor are reduced before it, in this type and all others.
    pub is_eager: bool,
    /// The code that rewrites values where they are, if the module has it.
    pub direct: Option<&'static (dyn Any + Sync)>,
}

/// The operator for a variant, a tuple or `Some`.
pub struct Constructor {
    /// The operator.
    pub op: u16,
    /// One for each field.
    pub places: &'static [Place],
}

/// How the value of a field is a term. Pointers leave no trace.
pub enum Place {
    /// A literal of this sort: a number, a truth value, a string or an opaque value.
    Literal(u16),
    /// A value of the module's derived type with this index.
    Derived(usize),
    /// An associative list.
    List(ListPlace),
    /// The constant `none`, or a constructor around the value.
    Option {
        /// The constant.
        none: u16,
        /// The constructor.
        some: Constructor,
    },
    /// A constructor around the parts.
    Tuple(Constructor),
}

/// The operators of a list.
pub struct ListPlace {
    /// The associative operator.
    pub join: u16,
    /// Its identity.
    pub nil: u16,
    /// The operator that keeps this list apart from its neighbours, if it is an item of another.
    pub brackets: Option<u16>,
    /// The items.
    pub item: &'static Place,
}
