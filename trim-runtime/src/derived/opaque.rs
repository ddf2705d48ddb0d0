//! Fields of any other type, which equations can only move and compare.
//!
//! A literal needs a value that is ordered, hashed, printed and shared among threads. One that
//! lacks any of that travels in a `Carrier`, so that `Clone` is all that a field's type needs.

use std::any::{Any, type_name};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use trim_core::error::Error;
use trim_core::literal::Literal;
use trim_core::signature::SortId;
use trim_core::term::View;

use super::Place;
use super::codec::{Codec, literal_sort};
use super::reader::{Part, Reader};
use super::writer::Writer;

/// Compares two values of one type.
pub type Equality = fn(&dyn Any, &dyn Any) -> bool;
/// Prints a value of one type.
pub type Printing = fn(&dyn Any) -> String;
/// Makes a value a literal of a sort.
pub type ToLiteral<T> = fn(Box<T>, SortId) -> Literal;
/// A value that any thread may see.
pub type SharedValue = Box<dyn Any + Send + Sync>;

/// What the type of an opaque field must be.
#[diagnostic::on_unimplemented(
    message = "the field type `{Self}` must be `Clone`, or derive `trim::Sort`",
    label = "equations may copy this field"
)]
pub trait OpaqueValue: Any {
    /// A clone.
    fn duplicate(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Any + Clone> OpaqueValue for T {
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

/// What [`Probe`](super::probe::Probe) has found out about the type of an opaque value.
#[expect(missing_docs, reason = "the fields are the constants of `Probe`")]
pub struct Opaque<T> {
    pub literal: Option<ToLiteral<T>>,
    pub share: Option<fn(Box<T>) -> SharedValue>,
    pub equality: Option<Equality>,
    pub printing: Option<Printing>,
}

impl<T> Opaque<T> {
    /// The codec. The derive calls this at the field's type, so that a missing trait is reported there.
    pub fn checked(self) -> Checked<T>
    where
        T: OpaqueValue,
    {
        Checked {
            opaque: self,
            duplicate: T::duplicate,
        }
    }
}

/// The codec for an opaque value.
pub struct Checked<T> {
    opaque: Opaque<T>,
    duplicate: fn(&T) -> T,
}

impl<T: Any> Codec<T> for Checked<T> {
    fn write<'a>(&self, value: &'a T, writer: &mut Writer<'a>, place: &'static Place) {
        let (value, sort) = (Box::new((self.duplicate)(value)), literal_sort(place));
        if let Some(literal) = self.opaque.literal {
            return writer.literal(literal(value, sort));
        }
        let serial = NEXT_SERIAL.fetch_add(1, Relaxed);
        let shared = if let Some(share) = self.opaque.share {
            Some(share(value))
        } else {
            LOCAL_VALUES.with_borrow_mut(|values| values.insert(serial, Rc::<T>::from(value)));
            None
        };
        let carrier = Carrier {
            serial,
            shared,
            equality: self.opaque.equality,
            printing: self.opaque.printing,
            type_name: type_name::<T>(),
            text: OnceLock::new(),
        };
        writer.literal(Literal::foreign(Box::new(carrier), sort));
    }

    fn read<V: View>(
        &self,
        reader: &mut Reader<'_, V>,
        part: Part<V>,
        _: &'static Place,
    ) -> Result<T, Error> {
        let Some(Literal::Foreign(foreign)) = part.literal() else {
            return Err(reader.misfit::<T>(part));
        };
        let copy = |value: &dyn Any| value.downcast_ref().map(self.duplicate);
        let held: &dyn Any = &*foreign.value;
        let value = match held.downcast_ref::<Carrier>() {
            Some(carrier) => carrier.with_value(copy),
            None => copy(held),
        };
        value.ok_or_else(|| reader.misfit::<T>(part))
    }
}

static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// The values that cannot leave this thread, by the serial number of their carrier.
    static LOCAL_VALUES: RefCell<FxHashMap<u64, Rc<dyn Any>>> = RefCell::default();
}

/// A value in a literal. Without `PartialEq`, or on a thread that cannot see it, it is equal only
/// to itself.
struct Carrier {
    serial: u64,
    /// None if the value is in [`LOCAL_VALUES`].
    shared: Option<SharedValue>,
    equality: Option<Equality>,
    printing: Option<Printing>,
    type_name: &'static str,
    text: OnceLock<String>,
}

impl Carrier {
    fn with_value<R>(&self, look: impl FnOnce(&dyn Any) -> Option<R>) -> Option<R> {
        if let Some(shared) = &self.shared {
            return look(&**shared);
        }
        let local = LOCAL_VALUES.try_with(|values| values.borrow().get(&self.serial).cloned());
        look(&*local.ok()??)
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let printed = self.with_value(|value| Some(self.printing?(value)));
            printed.unwrap_or_else(|| format!("<{}>", self.type_name))
        })
    }
}

impl Drop for Carrier {
    fn drop(&mut self) {
        if self.shared.is_none() {
            let _removed = LOCAL_VALUES.try_with(|values| values.borrow_mut().remove(&self.serial));
        }
    }
}

impl PartialEq for Carrier {
    fn eq(&self, other: &Self) -> bool {
        let by_value = || self.with_value(|a| other.with_value(|b| Some(self.equality?(a, b))));
        self.serial == other.serial || by_value() == Some(true)
    }
}

impl Eq for Carrier {}

/// Values that differ are ordered by how they print. That keeps equal ones together if `Debug` shows
/// just what `PartialEq` compares, which the manual asks of a value within a `comm` term.
impl Ord for Carrier {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.text(), self.serial).cmp(&(other.text(), other.serial))
    }
}

impl PartialOrd for Carrier {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Equal values need not print alike, so nothing of them can be hashed.
impl Hash for Carrier {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}
