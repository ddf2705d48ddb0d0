//! The ways between the value of a field and a term, one for each kind of type. The derive nests
//! them as the field's type is nested.

use std::rc::Rc;
use std::sync::Arc;

use trim_core::error::Error;
use trim_core::literal::{Literal, SMALL_INTS};
use trim_core::signature::{OpId, SortId};
use trim_core::term::{Head, View};

use super::reader::{Part, Reader};
use super::writer::{Share, Writer};
use super::{Derived, ListPlace, Place};

/// The way between values of `T` and the terms of a place.
pub trait Codec<T> {
    /// Writes the pieces of `value`.
    fn write<'a>(&self, value: &'a T, writer: &mut Writer<'a>, place: &'static Place);

    /// The value of `part`.
    fn read<V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        part: Part<V>,
        place: &'static Place,
    ) -> Result<T, Error>;
}

/// The derive and the compiler read the same declaration, and the build checks the names in it.
#[cold]
pub(super) fn wrong_place() -> ! {
    unreachable!("a field has the place that its type asks for")
}

pub(super) fn literal_sort(place: &Place) -> SortId {
    match place {
        Place::Literal(sort) => SortId(*sort),
        _ => wrong_place(),
    }
}

/// For numbers, truth values and text.
pub struct Scalar;

/// A type whose values are literals or constants.
trait ScalarValue: Sized {
    fn write(&self, writer: &mut Writer<'_>, sort: SortId);

    fn read(head: Head) -> Option<Self>;
}

macro_rules! scalar_codecs {
    ($($type:ty),*) => {$(
        impl Codec<$type> for Scalar {
            #[inline]
            fn write<'a>(&self, value: &'a $type, writer: &mut Writer<'a>, place: &'static Place) {
                ScalarValue::write(value, writer, literal_sort(place));
            }

            #[inline]
            fn read<V: View>(
                &self,
                reader: &mut Reader<'_, V>,
                part: Part<V>,
                _: &'static Place,
            ) -> Result<$type, Error> {
                let head = part.term.head();
                if let Head::Literal(Literal::String(bytes)) = &head {
                    reader.charge(bytes.len())?;
                }
                ScalarValue::read(head).ok_or_else(|| reader.misfit::<$type>(part))
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl ScalarValue for $type {
            #[inline]
            fn write(&self, writer: &mut Writer<'_>, _: SortId) {
                let small = i64::try_from(*self).ok().filter(|n| SMALL_INTS.contains(n));
                writer.literal(small.map_or_else(|| Literal::integer((*self).into()), Literal::Int));
            }

            #[inline]
            fn read(head: Head) -> Option<Self> {
                match head {
                    Head::Literal(Literal::Int(small)) => Self::try_from(small).ok(),
                    Head::Literal(Literal::Big(big)) => Self::try_from(&*big).ok(),
                    _ => None,
                }
            }
        }

        scalar_codecs!($type);
    )*};
}

macro_rules! texts {
    ($($type:ty),*) => {$(
        impl ScalarValue for $type {
            #[inline]
            fn write(&self, writer: &mut Writer<'_>, _: SortId) {
                writer.literal(Literal::string(self.as_bytes()));
            }

            #[inline]
            fn read(head: Head) -> Option<Self> {
                let Head::Literal(Literal::String(bytes)) = head else {
                    return None;
                };
                str::from_utf8(&bytes).ok().map(Self::from)
            }
        }

        scalar_codecs!($type);
    )*};
}

integers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);
texts!(String, Box<str>, Rc<str>, Arc<str>);
scalar_codecs!(bool, char, f64);

impl ScalarValue for bool {
    fn write(&self, writer: &mut Writer<'_>, _: SortId) {
        let constant = if *self { OpId::TRUE } else { OpId::FALSE };
        writer.apply(constant.0, 0);
    }

    fn read(head: Head) -> Option<Self> {
        match head {
            Head::Op(OpId::TRUE, _) => Some(true),
            Head::Op(OpId::FALSE, _) => Some(false),
            _ => None,
        }
    }
}

impl ScalarValue for char {
    fn write(&self, writer: &mut Writer<'_>, _: SortId) {
        writer.literal(Literal::string(self.to_string()));
    }

    fn read(head: Head) -> Option<Self> {
        <String as ScalarValue>::read(head)?.parse().ok()
    }
}

/// The bits of a float that the module has no literal for. It passes through as an unknown.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct UnknownFloat(u64);

impl std::fmt::Debug for UnknownFloat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f64::from_bits(self.0).fmt(f)
    }
}

impl ScalarValue for f64 {
    fn write(&self, writer: &mut Writer<'_>, sort: SortId) {
        // The sign of a zero is kept, since a value that no equation touches must not change.
        let literal = Literal::Float(*self);
        if self.is_nan() || writer.signature.literal_sort(&literal).is_none() {
            writer.literal(Literal::foreign(
                Box::new(UnknownFloat(self.to_bits())),
                sort,
            ));
        } else {
            writer.literal(literal);
        }
    }

    fn read(head: Head) -> Option<Self> {
        match head {
            Head::Literal(Literal::Float(float)) => Some(float),
            Head::Literal(Literal::Foreign(foreign)) => {
                let value: &dyn std::any::Any = &*foreign.value;
                let unknown: &UnknownFloat = value.downcast_ref()?;
                Some(Self::from_bits(unknown.0))
            }
            _ => None,
        }
    }
}

/// For a type with `#[derive(Sort)]`.
pub struct Nested;

impl<T: Derived> Codec<T> for Nested {
    fn write<'a>(&self, value: &'a T, writer: &mut Writer<'a>, place: &'static Place) {
        let Place::Derived(index) = *place else {
            wrong_place()
        };
        writer.nested(value, index);
    }

    fn read<V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        part: Part<V>,
        place: &'static Place,
    ) -> Result<T, Error> {
        let Place::Derived(index) = *place else {
            wrong_place()
        };
        reader.derived(part, &reader.signature.derived[index])
    }
}

/// For `Box`, `Rc` and `Arc`. What is shared stays shared, both ways.
pub struct Pointer<C>(pub C);

impl<T, C: Codec<T>> Codec<Box<T>> for Pointer<C> {
    fn write<'a>(&self, value: &'a Box<T>, writer: &mut Writer<'a>, place: &'static Place) {
        self.0.write(value, writer, place);
    }

    fn read<V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        part: Part<V>,
        place: &'static Place,
    ) -> Result<Box<T>, Error> {
        self.0.read(reader, part, place).map(Box::new)
    }
}

macro_rules! counted_pointers {
    ($($pointer:ident),*) => {$(
        impl<T: 'static, C: Codec<T>> Codec<$pointer<T>> for Pointer<C> {
            fn write<'a>(
                &self,
                value: &'a $pointer<T>,
                writer: &mut Writer<'a>,
                place: &'static Place,
            ) {
                if $pointer::strong_count(value) == 1 {
                    return self.0.write(value, writer, place);
                }
                let share = Share {
                    address: $pointer::as_ptr(value).addr(),
                    is_bracketed: matches!(place, Place::List(list) if list.brackets.is_some()),
                };
                writer.shared(share, |writer| self.0.write(value, writer, place));
            }

            fn read<V: View>(
                &self,
                reader: &mut Reader<'_, V>,
                part: Part<V>,
                place: &'static Place,
            ) -> Result<$pointer<T>, Error> {
                reader.shared(part, |reader| self.0.read(reader, part, place).map($pointer::new))
            }
        }
    )*};
}

counted_pointers!(Rc, Arc);

/// For `Vec`, and a pointer to a slice.
pub struct List<C>(pub C);

impl<C> List<C> {
    fn write_items<'a, T>(&self, items: &'a [T], writer: &mut Writer<'a>, list: &'static ListPlace)
    where
        C: Codec<T>,
    {
        for item in items {
            self.0.write(item, writer, list.item);
        }
        match items.len() {
            0 => writer.apply(list.nil, 0),
            1 => {}
            len => writer.apply(list.join, len),
        }
        if let Some(brackets) = list.brackets {
            writer.apply(brackets, 1);
        }
    }

    fn read_items<T, V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        mut part: Part<V>,
        list: &'static ListPlace,
    ) -> Result<Vec<T>, Error>
    where
        C: Codec<T>,
    {
        if let Some(brackets) = list.brackets {
            if part.top(reader.signature) != Some(OpId(brackets)) {
                return Err(reader.misfit::<Vec<T>>(part));
            }
            part = part.argument(0, 1);
        }
        match part.term.head() {
            Head::Op(op, _) if op.0 == list.nil => Ok(Vec::new()),
            Head::Op(op, len) if op.0 == list.join => {
                reader.charge(len.saturating_mul(size_of::<T>()))?;
                let mut items = Vec::with_capacity(len);
                for item in part.term.args(len) {
                    items.push(self.0.read(reader, Part::whole(item), list.item)?);
                }
                Ok(items)
            }
            _ => Ok(vec![self.0.read(reader, part, list.item)?]),
        }
    }
}

macro_rules! lists {
    ($($type:ty),*) => {$(
        impl<T, C: Codec<T>> Codec<$type> for List<C> {
            fn write<'a>(&self, value: &'a $type, writer: &mut Writer<'a>, place: &'static Place) {
                let Place::List(list) = place else { wrong_place() };
                self.write_items(value, writer, list);
            }

            fn read<V: View>(
                &self,
                reader: &mut Reader<'_, V>,
                part: Part<V>,
                place: &'static Place,
            ) -> Result<$type, Error> {
                let Place::List(list) = place else { wrong_place() };
                self.read_items(reader, part, list).map(Into::into)
            }
        }
    )*};
}

lists!(Vec<T>, Box<[T]>, Rc<[T]>, Arc<[T]>);

/// For `Option`.
pub struct Optional<C>(pub C);

impl<T, C: Codec<T>> Codec<Option<T>> for Optional<C> {
    fn write<'a>(&self, value: &'a Option<T>, writer: &mut Writer<'a>, place: &'static Place) {
        let Place::Option { none, some } = place else {
            wrong_place()
        };
        let Some(value) = value else {
            return writer.apply(*none, 0);
        };
        self.0.write(value, writer, &some.places[0]);
        writer.construct(some);
    }

    fn read<V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        part: Part<V>,
        place: &'static Place,
    ) -> Result<Option<T>, Error> {
        let Place::Option { none, some } = place else {
            wrong_place()
        };
        match part.top(reader.signature) {
            Some(op) if op.0 == *none => Ok(None),
            Some(op) if op.0 == some.op => reader.fields(part, some).get(0, &self.0).map(Some),
            _ => Err(reader.misfit::<Option<T>>(part)),
        }
    }
}

/// A tuple of codecs is the codec of a tuple.
macro_rules! tuples {
    ($(($($index:tt $type:ident $codec:ident),*))*) => {$(
        impl<$($type, $codec: Codec<$type>),*> Codec<($($type,)*)> for ($($codec,)*) {
            fn write<'a>(
                &self,
                value: &'a ($($type,)*),
                writer: &mut Writer<'a>,
                place: &'static Place,
            ) {
                let Place::Tuple(tuple) = place else { wrong_place() };
                $(self.$index.write(&value.$index, writer, &tuple.places[$index]);)*
                writer.construct(tuple);
            }

            fn read<V: View>(
                &self,
                reader: &mut Reader<'_, V>,
                part: Part<V>,
                place: &'static Place,
            ) -> Result<($($type,)*), Error> {
                let Place::Tuple(tuple) = place else { wrong_place() };
                if part.top(reader.signature) != Some(OpId(tuple.op)) {
                    return Err(reader.misfit::<($($type,)*)>(part));
                }
                let mut fields = reader.fields(part, tuple);
                Ok(($(fields.get($index, &self.$index)?,)*))
            }
        }
    )*};
}

tuples! {
    (0 T0 C0, 1 T1 C1)
    (0 T0 C0, 1 T1 C1, 2 T2 C2)
    (0 T0 C0, 1 T1 C1, 2 T2 C2, 3 T3 C3)
}
