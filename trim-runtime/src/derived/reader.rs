//! Making a value of a term, wherever that is stored. This recurses, on a stack of its own.

use std::any::{Any, TypeId, type_name};

use rustc_hash::FxHashMap;
use trim_core::error::{Error, ErrorKind};
use trim_core::literal::Literal;
use trim_core::signature::{OpId, Signature};
use trim_core::term::{Head, View, excerpt};

use super::codec::Codec;
use super::stack::{self, Depth};
use super::{Constructor, Derived, DerivedType, imported};

/// The bytes of values between two looks at the limits.
const BYTES_PER_CHECK: usize = 1 << 16;

/// Says whether a value may take this many bytes, and whether there is still time.
pub(super) type Admit<'a> = &'a dyn Fn(usize) -> Result<(), Error>;

/// The value that `term` stands for.
pub(super) fn read<T: Derived, V: View>(
    signature: &Signature,
    term: V,
    admit: Admit<'_>,
) -> Result<T, Error> {
    let derived = imported::<T>(signature)?;
    stack::run(usize::MAX, |depth| {
        let mut reader = Reader {
            signature,
            depth,
            admit,
            bytes: 0,
            next_check: BYTES_PER_CHECK,
            enclosing: None,
            shared: FxHashMap::default(),
        };
        reader.derived(Part::whole(term), derived)
    })?
}

/// A term, or what is left of a tower or of an associative term without its first levels. Those
/// are stored flat, but a Rust type nests them.
#[derive(Clone, Copy)]
pub struct Part<V> {
    pub(super) term: V,
    skipped: u64,
}

impl<V: View> Part<V> {
    pub(super) fn whole(term: V) -> Self {
        Self { term, skipped: 0 }
    }

    pub(super) fn top(self, signature: &Signature) -> Option<OpId> {
        match self.term.head() {
            Head::Tower(op, height) if height == self.skipped => signature.layout(op).tower_base,
            Head::Op(op, _) | Head::Tower(op, _) => Some(op),
            Head::Literal(_) => None,
        }
    }

    pub(super) fn literal(self) -> Option<Literal> {
        match self.term.head() {
            Head::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// Argument `index` of the top, which takes `arity`.
    pub(super) fn argument(self, index: usize, arity: usize) -> Self {
        let skipped = self.skipped as usize;
        match self.term.head() {
            Head::Op(_, len) if index + 1 < arity || skipped + arity == len => {
                Self::whole(self.term.arg(skipped + index))
            }
            _ => Self {
                term: self.term,
                skipped: self.skipped + 1,
            },
        }
    }
}

/// The state of making one value.
pub struct Reader<'a, V> {
    pub(super) signature: &'a Signature,
    depth: &'a mut Depth,
    admit: Admit<'a>,
    bytes: usize,
    next_check: usize,
    /// The nearest term of a derived type around the one at hand, for messages.
    enclosing: Option<V>,
    /// The pointers that have been made for shared terms, by their address.
    shared: FxHashMap<(usize, TypeId), Box<dyn Any>>,
}

impl<V: View> Reader<'_, V> {
    pub(super) fn derived<T: Derived>(
        &mut self,
        part: Part<V>,
        derived: &'static DerivedType,
    ) -> Result<T, Error> {
        if self.depth.is_exhausted() {
            let message = "the result is too deep to be made a value";
            return Err(Error::new(ErrorKind::DepthLimit, message));
        }
        self.charge(size_of::<T>())?;
        let top = part.top(self.signature);
        let is_top = |variant: &Constructor| Some(OpId(variant.op)) == top;
        let Some(variant) = derived.variants.iter().position(is_top) else {
            return Err(self.misfit::<T>(part));
        };
        let enclosing = self.enclosing.replace(part.term);
        let value = T::read(variant, &mut self.fields(part, &derived.variants[variant]));
        self.enclosing = enclosing;
        value
    }

    /// Counts the memory of a value that is about to be made.
    #[inline]
    pub(super) fn charge(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes < self.next_check {
            return Ok(());
        }
        self.next_check = self.bytes.saturating_add(BYTES_PER_CHECK);
        (self.admit)(self.bytes)
    }

    /// The pointer that `read` makes for `part`, or a clone of it if the term has been met before.
    pub(super) fn shared<P: Clone + 'static>(
        &mut self,
        part: Part<V>,
        read: impl FnOnce(&mut Self) -> Result<P, Error>,
    ) -> Result<P, Error> {
        let Some(address) = part.term.shared_address().filter(|_| part.skipped == 0) else {
            return read(self);
        };
        let key = (address, TypeId::of::<P>());
        if let Some(known) = self.shared.get(&key) {
            let known: &P = known.downcast_ref().expect("the key has the type");
            return Ok(known.clone());
        }
        let pointer = read(self)?;
        self.shared.insert(key, Box::new(pointer.clone()));
        Ok(pointer)
    }

    /// The error for a term that is no value of the type `T`.
    #[cold]
    pub(super) fn misfit<T>(&self, part: Part<V>) -> Error {
        self.misfit_of(part.term, type_name::<T>())
    }

    fn misfit_of(&self, term: V, name: &str) -> Error {
        let shown = excerpt(self.signature, term);
        let place = self.enclosing.map_or_else(String::new, |enclosing| {
            format!(" in `{}`", excerpt(self.signature, enclosing))
        });
        let message = format!("the term `{shown}`{place} is not a value of type {name}");
        Error::new(ErrorKind::Conversion, message)
    }
}

impl<'a, V: View> Reader<'a, V> {
    /// The arguments of `part`, which has `constructor` on top.
    pub(super) fn fields<'r>(
        &'r mut self,
        part: Part<V>,
        constructor: &'static Constructor,
    ) -> Fields<'r, 'a, V> {
        Fields {
            reader: self,
            part,
            constructor,
        }
    }
}

/// The arguments of one constructor, to be read as its fields.
pub struct Fields<'r, 'a, V> {
    reader: &'r mut Reader<'a, V>,
    part: Part<V>,
    constructor: &'static Constructor,
}

impl<V: View> Fields<'_, '_, V> {
    /// The field with this index.
    #[inline]
    pub fn get<T>(&mut self, index: usize, codec: &impl Codec<T>) -> Result<T, Error> {
        let places = self.constructor.places;
        let argument = self.part.argument(index, places.len());
        codec.read(self.reader, argument, &places[index])
    }

    /// Calls `read`. A variant that is read in a closure has a stack frame of its own, so the
    /// frames of a large enum stay small in a build without optimization.
    #[inline]
    pub fn with<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        read(self)
    }
}
