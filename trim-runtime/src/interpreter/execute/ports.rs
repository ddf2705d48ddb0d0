//! The operands and results of a primitive, for safe code. Each is handed out once, in order, and
//! only as the kind that its row gives it.

use smallvec::SmallVec;
use trim_core::signature::{Builtin, OpId};

use super::frame::Frame;
use crate::heap::{Ref, Val};
use crate::interpreter::bytecode::{Kind, Port, PrimitiveSite, Slot, Source};
use crate::matching::progress::{Changes, Progress};
use crate::matching::subsets::Wanted;

/// The items of a list operand.
pub(in crate::interpreter) type List<T> = SmallVec<[T; 4]>;

/// One call of a primitive. The loans among its operands last for `'a`.
pub(in crate::interpreter) struct Ports<'a, 'h> {
    frame: Frame<'h>,
    site: &'a PrimitiveSite,
    operands: std::slice::Iter<'a, Port>,
    results: std::slice::Iter<'a, Port>,
}

impl<'a, 'h> Ports<'a, 'h> {
    /// # Safety
    /// `site` is that of the instruction at hand in `frame`.
    #[inline(always)]
    pub(super) unsafe fn new(frame: Frame<'h>, site: &'a PrimitiveSite) -> Self {
        Self {
            frame,
            site,
            operands: site.operands.iter(),
            results: site.results.iter(),
        }
    }

    /// The next operand.
    #[inline(always)]
    pub(in crate::interpreter) fn take<T: Argument<'a, 'h>>(&mut self) -> T {
        T::take(self)
    }

    /// Stores all the results. Returns whether there were any, or the answer of a test.
    #[inline(always)]
    pub(in crate::interpreter) fn finish(mut self, outcome: impl Outcome<'a, 'h>) -> bool {
        let goes_on = outcome.give(&mut self);
        assert!(
            !goes_on || self.results.len() == 0,
            "an arm gives every result"
        );
        goes_on
    }

    #[inline(always)]
    fn next(&mut self) -> Port {
        *self.operands.next().expect("an arm follows its row")
    }

    #[inline(always)]
    fn operand(&mut self, kind: Kind) -> Source {
        let port = self.next();
        assert!(port.kind == kind, "an arm follows its row");
        port.source
    }

    #[inline(always)]
    fn word(&mut self, kind: Kind) -> u64 {
        let source = self.operand(kind);
        // SAFETY: it is an operand of the instruction at hand.
        unsafe { self.frame.word(source) }
    }

    /// # Safety
    /// A register of this kind holds a `T`.
    #[inline(always)]
    unsafe fn place<T>(&mut self, kind: Kind) -> &'a mut T {
        let slot = self.operand(kind).0 as Slot;
        // SAFETY: only a register has such a kind, and no other operand of its step changes it.
        unsafe { &mut *self.frame.at(slot) }
    }

    /// # Safety
    /// A register of this kind holds a `T`.
    #[inline(always)]
    unsafe fn store<T>(&mut self, kind: Kind, value: T) -> bool {
        let port = self.results.next().expect("an arm follows its row");
        assert!(port.kind == kind, "an arm follows its row");
        // SAFETY: it is a result of the instruction at hand.
        unsafe { self.frame.set(port.source.0 as Slot, value) };
        true
    }
}

/// What a primitive may take.
pub(in crate::interpreter) trait Argument<'a, 'h> {
    fn take(ports: &mut Ports<'a, 'h>) -> Self;
}

/// What a primitive may return.
pub(in crate::interpreter) trait Outcome<'a, 'h> {
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool;
}

macro_rules! arguments {
    ($($ty:ty: |$ports:ident| $take:expr;)*) => {$(
        impl<'a, 'h> Argument<'a, 'h> for $ty {
            #[inline(always)]
            fn take($ports: &mut Ports<'a, 'h>) -> Self {
                $take
            }
        }
    )*};
}

arguments! {
    u64: |ports| ports.word(Kind::Number);
    usize: |ports| ports.word(Kind::Number) as usize;
    f64: |ports| f64::from_bits(ports.word(Kind::Number));
    u16: |ports| ports.word(Kind::Number) as u16;
    OpId: |ports| OpId(ports.take());
    bool: |ports| Ref::immediate(ports.word(Kind::Bool)).is_true();
    Builtin: |ports| match ports.next().kind {
        Kind::Operation(builtin) => builtin,
        _ => panic!("an arm follows its row"),
    };
    &'a [(u16, u32)]: |ports| {
        let index = ports.word(Kind::Template);
        &ports.site.templates[index as usize]
    };
    &'a [u8]: |ports| {
        let index = ports.word(Kind::Data);
        &ports.site.data[index as usize]
    };
    Ref<'a, 'h>: |ports| {
        let source = ports.operand(Kind::Borrowed);
        // SAFETY: the term is lent to this step.
        unsafe { ports.frame.borrowed(source) }
    };
    Val<'h>: |ports| match ports.next() {
        // SAFETY: this step consumes the term, and each operand is taken once.
        Port { kind: Kind::Owned, source } => unsafe { ports.frame.owned(source) },
        // SAFETY: the term is live until a later operand is consumed.
        Port { kind: Kind::Copied, source } => unsafe { ports.frame.borrowed(source).dup() },
        _ => panic!("an arm follows its row"),
    };
    // SAFETY: the kind is that of the type.
    &'a mut Val<'h>: |ports| unsafe { ports.place(Kind::Changed) };
    // SAFETY: the same.
    Wanted: |ports| unsafe { *ports.place(Kind::Wanted) };
    // SAFETY: the same.
    Progress: |ports| unsafe { *ports.place(Kind::Progress) };
    // SAFETY: the same.
    &'a mut Progress: |ports| unsafe { ports.place(Kind::Progress) };
    // SAFETY: the same.
    Changes: |ports| unsafe { *ports.place(Kind::Changes) };
}

impl<'a, 'h, T: Argument<'a, 'h>> Argument<'a, 'h> for List<T> {
    #[inline(always)]
    fn take(ports: &mut Ports<'a, 'h>) -> Self {
        let mut items = Self::new();
        for _ in 0..ports.word(Kind::List) {
            items.push(ports.take());
        }
        items
    }
}

macro_rules! outcomes {
    ($($ty:ty: $kind:ident,)*) => {$(
        impl<'a, 'h> Outcome<'a, 'h> for $ty {
            #[inline(always)]
            fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
                // SAFETY: the kind is that of the type, and a loan borrows from the operands.
                unsafe { ports.store(Kind::$kind, self) }
            }
        }
    )*};
}

outcomes! {
    Val<'h>: Owned,
    Ref<'a, 'h>: Borrowed,
    u64: Number,
    f64: Number,
    Wanted: Wanted,
    Progress: Progress,
    Changes: Changes,
}

impl<'a, 'h> Outcome<'a, 'h> for usize {
    #[inline(always)]
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
        (self as u64).give(ports)
    }
}

/// A result if the call has a register for it, and otherwise the answer of a test.
impl<'a, 'h> Outcome<'a, 'h> for bool {
    #[inline(always)]
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
        if ports.results.len() == 0 {
            return self;
        }
        // SAFETY: a truth value is stored as its term.
        unsafe { ports.store(Kind::Bool, Val::bool(self)) }
    }
}

impl<'a, 'h, T: Outcome<'a, 'h>> Outcome<'a, 'h> for Option<T> {
    #[inline(always)]
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
        self.is_some_and(|results| results.give(ports))
    }
}

impl<'a, 'h, A: Outcome<'a, 'h>, B: Outcome<'a, 'h>> Outcome<'a, 'h> for (A, B) {
    #[inline(always)]
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
        self.0.give(ports) && self.1.give(ports)
    }
}

impl<'a, 'h, A: Outcome<'a, 'h>, B: Outcome<'a, 'h>, C: Outcome<'a, 'h>> Outcome<'a, 'h>
    for (A, B, C)
{
    #[inline(always)]
    fn give(self, ports: &mut Ports<'a, 'h>) -> bool {
        self.0.give(ports) && self.1.give(ports) && self.2.give(ports)
    }
}

impl<'a, 'h> Outcome<'a, 'h> for () {
    #[inline(always)]
    fn give(self, _: &mut Ports<'a, 'h>) -> bool {
        true
    }
}
