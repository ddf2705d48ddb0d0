//! What the compiler knows of a derived type.

/// An enum or a struct with `#[derive(Sort)]`.
#[derive(Clone, Debug)]
pub struct DerivedType {
    /// What tells it from all others.
    pub id: u64,
    /// Its name in Rust, which is that of its module.
    pub name: String,
    /// The name of its sort.
    pub sort: String,
    /// Whether it is a struct, which has one variant.
    pub is_struct: bool,
    /// Its variants.
    pub variants: Vec<Variant>,
}

/// A variant of an enum, or all of a struct.
#[derive(Clone, Debug)]
pub struct Variant {
    /// Its name in Rust.
    pub name: String,
    /// The form of its operator.
    pub form: String,
    /// More attributes of its operator, as a specification writes them.
    pub attributes: String,
    /// Whether it is `#[non_exhaustive]`, so that other crates cannot build it.
    pub is_open: bool,
    /// The name or the number of each field.
    pub members: Vec<String>,
    /// The type of each field.
    pub fields: Vec<Shape>,
}

/// The type of a field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A machine integer.
    Integer(Integer),
    /// `bool`
    Bool,
    /// `f64`
    Float,
    /// `char`
    Char,
    /// `String`, or a pointer to `str`.
    Text(Holder),
    /// The derived type with this index.
    Derived(usize),
    /// Any other type.
    Opaque {
        /// The name of its sort.
        sort: String,
        /// The type, as it is written.
        spelling: String,
    },
    /// `Box`, `Rc` or `Arc`, around what is not opaque.
    Pointer(Pointer, Box<Shape>),
    /// `Vec`, or a pointer to a slice.
    List(Holder, Box<Shape>),
    /// `Option`
    Option(Box<Shape>),
    /// A tuple.
    Tuple(Vec<Shape>),
}

/// A machine integer's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer(pub &'static str);

impl Integer {
    const NARROW: &[&str] = &["i8", "i16", "i32", "i64", "isize", "u8", "u16", "u32"];
    const WIDE: &[&str] = &["u64", "usize", "i128", "u128"];

    /// The type with this name.
    pub fn named(name: &str) -> Option<Self> {
        let mut names = Self::NARROW.iter().chain(Self::WIDE);
        names.find(|known| **known == name).copied().map(Self)
    }

    /// Whether it has values that `i64` lacks.
    pub fn is_wide(self) -> bool {
        Self::WIDE.contains(&self.0)
    }
}

/// A kind of pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the variants are the types")]
pub enum Pointer {
    Box,
    Rc,
    Arc,
}

/// What holds the bytes of a text or the items of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    /// `String` or `Vec`.
    Growable,
    /// A pointer to a slice.
    Pointer(Pointer),
    /// Nothing: it is the slice itself. No field is.
    Slice,
}

impl Shape {
    /// The shapes directly within this one.
    pub fn children(&self) -> &[Shape] {
        match self {
            Self::Pointer(_, inner) | Self::List(_, inner) | Self::Option(inner) => {
                std::slice::from_ref(inner)
            }
            Self::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// This shape and all within it. The fields of a derived type are not within it.
    pub fn parts(&self) -> Vec<&Shape> {
        let within = self.children().iter().flat_map(Self::parts);
        std::iter::once(self).chain(within).collect()
    }

    /// What the pointers around it lead to.
    pub fn pointee(&self) -> &Shape {
        match self {
            Self::Pointer(_, inner) => inner.pointee(),
            other => other,
        }
    }
}

impl DerivedType {
    /// The shapes of all fields, and all within those.
    pub fn parts(&self) -> impl Iterator<Item = &Shape> {
        let fields = self.variants.iter().flat_map(|variant| &variant.fields);
        fields.flat_map(Shape::parts)
    }
}
