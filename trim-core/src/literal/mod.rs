//! Atoms that no operator declares: numbers, strings, identifiers, free variables and Rust values.
//!
//! Each number has one representation: the narrowest variant that holds it.

pub mod maude;
pub mod short;

use std::any::Any;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::sort::SortId;

/// The integers that fit in a machine word beside the tag bits.
pub const SMALL_INTS: std::ops::Range<i64> = -(1 << 61)..1 << 61;

/// An atom of a built-in sort, a free variable, or a Rust value.
#[derive(Clone, Debug)]
pub enum Literal {
    /// An integer within [`SMALL_INTS`].
    Int(i64),
    /// Any other integer.
    Big(Arc<BigInt>),
    /// A fraction that is not whole.
    Ratio(Arc<BigRational>),
    /// A double that is a number. Only Maude has sorts for the infinite ones, and only a field of a
    /// derived type gives `-0.0`.
    Float(f64),
    /// A string, which is any bytes.
    String(Arc<Vec<u8>>),
    /// An identifier, with its quote if it has one.
    Id(Arc<String>),
    /// A variable in a term that is reduced, where it acts as a constant.
    Variable(Arc<FreeVariable>),
    /// A value of a sort that a Rust type backs.
    Foreign(Arc<Foreign>),
}

/// A variable that no equation binds.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FreeVariable {
    /// Its name.
    pub name: String,
    /// Its sort.
    pub sort: SortId,
}

/// A Rust value in a term.
#[derive(Debug)]
pub struct Foreign {
    /// The value.
    pub value: Box<dyn ForeignValue>,
    /// The sort that its type backs.
    pub sort: SortId,
}

/// What a Rust type needs in order to back a sort, in object-safe form.
pub trait ForeignValue: Any + fmt::Debug + Send + Sync {
    /// Orders two values of one sort.
    fn compare(&self, other: &dyn ForeignValue) -> Ordering;
    /// Feeds the value to a hasher.
    fn digest(&self, hasher: &mut dyn Hasher);
}

impl<T: Any + fmt::Debug + Ord + Hash + Send + Sync> ForeignValue for T {
    fn compare(&self, other: &dyn ForeignValue) -> Ordering {
        (other as &dyn Any)
            .downcast_ref()
            .map_or(Ordering::Less, |other| self.cmp(other))
    }

    fn digest(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

impl Literal {
    /// An integer of any size.
    pub fn integer(value: BigInt) -> Self {
        match value.to_i64().filter(|small| SMALL_INTS.contains(small)) {
            Some(small) => Self::Int(small),
            None => Self::Big(Arc::new(value)),
        }
    }

    /// A fraction, which may turn out whole.
    pub fn rational(value: BigRational) -> Self {
        if value.is_integer() {
            Self::integer(value.into_raw().0)
        } else {
            Self::Ratio(Arc::new(value))
        }
    }

    /// A double, unless it is infinite or not a number. There is one zero, so that `==` agrees with
    /// `<=`.
    pub fn float(value: f64) -> Option<Self> {
        value.is_finite().then_some(Self::Float(value + 0.0))
    }

    /// A string.
    pub fn string(bytes: impl Into<Vec<u8>>) -> Self {
        Self::String(Arc::new(bytes.into()))
    }

    /// An identifier, spelt as it is printed.
    pub fn id(text: &str) -> Self {
        Self::Id(Arc::new(text.to_owned()))
    }

    /// A free variable.
    pub fn variable(name: impl Into<String>, sort: SortId) -> Self {
        Self::Variable(Arc::new(FreeVariable {
            name: name.into(),
            sort,
        }))
    }

    /// A Rust value of a sort that its type backs.
    pub fn foreign(value: Box<dyn ForeignValue>, sort: SortId) -> Self {
        Self::Foreign(Arc::new(Foreign { value, sort }))
    }

    /// Reads `7`, `-7` or `4/6`.
    pub fn read_exact(text: &str) -> Option<Self> {
        let Some((numerator, denominator)) = text.split_once('/') else {
            return read_integer(text).map(Self::integer);
        };
        let (numerator, denominator) = (read_integer(numerator)?, read_integer(denominator)?);
        if numerator.is_zero() || !denominator.is_positive() {
            return None;
        }
        Some(Self::rational(BigRational::new(numerator, denominator)))
    }

    /// Reads `1`, `.5` or `-1e3`.
    pub fn read_float(text: &str) -> Option<Self> {
        // Rust would also read `inf`, `+1` and `1.`.
        let body = text.strip_prefix('-').unwrap_or(text);
        if !body.starts_with(|c: char| c.is_ascii_digit() || c == '.') || body.ends_with('.') {
            return None;
        }
        Self::float(text.parse().ok()?)
    }

    /// Reads back what [`Display`](fmt::Display) wrote for a number, a string or an identifier.
    pub fn read_printed(text: &str) -> Option<Self> {
        if text.starts_with(['"', '\'']) || matches!(text, "+Infinity" | "-Infinity") {
            return Self::read_maude(text);
        }
        let is_id = text.starts_with(char::is_alphabetic);
        Self::read_exact(text)
            .or_else(|| Self::read_float(text))
            .or_else(|| is_id.then(|| Self::id(text)))
    }

    /// The value, if this is an integer.
    pub fn as_integer(&self) -> Option<Cow<'_, BigInt>> {
        match self {
            Self::Int(small) => Some(Cow::Owned((*small).into())),
            Self::Big(big) => Some(Cow::Borrowed(big)),
            _ => None,
        }
    }

    /// The value, if this is an integer or a fraction.
    pub fn as_rational(&self) -> Option<Cow<'_, BigRational>> {
        match self {
            Self::Ratio(ratio) => Some(Cow::Borrowed(ratio)),
            other => Some(Cow::Owned(other.as_integer()?.into_owned().into())),
        }
    }

    /// The first bytes of an identifier as a number. Where two of these differ, they are in the
    /// order of their identifiers.
    pub fn name_key(&self) -> u64 {
        let mut first = [0; 8];
        if let Self::Id(name) = self {
            let len = name.len().min(first.len());
            first[..len].copy_from_slice(&name.as_bytes()[..len]);
        }
        u64::from_be_bytes(first)
    }

    /// Roughly the bytes held outside the heap.
    pub fn weight(&self) -> usize {
        64 + match self {
            Self::Big(big) => big.bits() as usize / 8,
            Self::Ratio(ratio) => (ratio.numer().bits() + ratio.denom().bits()) as usize / 8,
            Self::String(bytes) => bytes.len(),
            Self::Id(name) => name.len(),
            _ => 0,
        }
    }

    /// Numbers come last, so that an ordered sum keeps its numerals together at the end.
    fn class(&self) -> u8 {
        match self {
            Self::Variable(_) => 0,
            Self::Foreign(_) => 1,
            Self::Id(_) => 2,
            Self::String(_) => 3,
            Self::Float(_) => 4,
            Self::Int(_) | Self::Big(_) | Self::Ratio(_) => 5,
        }
    }
}

fn read_integer(text: &str) -> Option<BigInt> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

/// Writes a float as OBJ3 does: `0.001` from 1e-3 up to 1e7, otherwise `1.0E-4`.
fn write_float(float: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if float.is_infinite() {
        // Without its sign it would read back as an identifier.
        return f.write_str(if float < 0.0 {
            "-Infinity"
        } else {
            "+Infinity"
        });
    }
    if float == 0.0 || (1e-3..1e7).contains(&float.abs()) {
        return write!(f, "{float:?}");
    }
    let text = format!("{float:E}");
    if text.contains('.') {
        f.write_str(&text)
    } else {
        f.write_str(&text.replace('E', ".0E"))
    }
}

impl Ord for Literal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.class()
            .cmp(&other.class())
            .then_with(|| match (self, other) {
                (Self::Int(a), Self::Int(b)) => a.cmp(b),
                (Self::Big(a), Self::Big(b)) => a.cmp(b),
                (Self::Float(a), Self::Float(b)) => a.total_cmp(b),
                (Self::String(a), Self::String(b)) => a.cmp(b),
                (Self::Id(a), Self::Id(b)) => a.cmp(b),
                (Self::Variable(a), Self::Variable(b)) => a.cmp(b),
                (Self::Foreign(a), Self::Foreign(b)) => {
                    a.sort.cmp(&b.sort).then_with(|| a.value.compare(&*b.value))
                }
                _ => self.as_rational().cmp(&other.as_rational()),
            })
    }
}

impl PartialOrd for Literal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Int(small) => small.hash(state),
            Self::Big(big) => big.hash(state),
            Self::Ratio(ratio) => (ratio.numer(), ratio.denom()).hash(state),
            Self::Float(float) => float.to_bits().hash(state),
            Self::String(bytes) => bytes.hash(state),
            Self::Id(name) => name.hash(state),
            Self::Variable(variable) => variable.hash(state),
            Self::Foreign(foreign) => (*foreign.value).digest(state),
        }
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(small) => small.fmt(f),
            Self::Big(big) => big.fmt(f),
            Self::Ratio(ratio) => ratio.fmt(f),
            Self::Float(float) => write_float(*float, f),
            Self::String(bytes) => maude::write_string(bytes, f),
            Self::Id(name) => f.write_str(name),
            Self::Variable(variable) => f.write_str(&variable.name),
            Self::Foreign(foreign) => write!(f, "{:?}", foreign.value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Literal {
        Literal::read_printed(text).unwrap()
    }

    #[test]
    fn a_number_takes_the_narrowest_variant() {
        assert!(matches!(read("6/3"), Literal::Int(2)));
        assert!(matches!(read("2305843009213693951"), Literal::Int(_)));
        assert!(matches!(read("2305843009213693952"), Literal::Big(_)));
        assert_eq!(read("-4/6").to_string(), "-2/3");
    }

    #[test]
    fn near_misses_are_not_numbers() {
        for text in [
            "", "-", "--1", "+1", "1/0", "0/1", "1/-2", "1.", "1e999", "-inf",
        ] {
            assert_eq!(Literal::read_printed(text), None, "{text}");
        }
    }

    #[test]
    fn floats_print_as_in_obj3() {
        for text in ["0.0", "3.0", "0.001", "1.0E-4", "-1.2345678E7"] {
            assert_eq!(read(text).to_string(), text);
        }
        assert_eq!(read("-0.0"), read("0.0"));
    }

    #[test]
    fn exact_numbers_come_last_and_by_value() {
        let literals = ["'a", "9.5", "-99999999999999999999", "0", "1/2", "1"].map(read);
        assert!(literals.is_sorted_by(|a, b| a < b));
    }
}
