//! Operators: their numbers, ranks, axioms and evaluation order.

use super::{Builtin, Expr, Form, Gather};
use crate::named_enum;
use crate::sort::SortId;

/// An operator of one signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId(pub u16);

/// The most operators in one module: a term's word has 14 bits for its operator.
pub const MAX_OPERATORS: usize = 1 << 14;
/// The most arguments of one operator.
pub const MAX_ARITY: usize = 255;
/// The most entries of one `strat`.
pub const MAX_STRATEGY: usize = 4 * MAX_ARITY;

impl OpId {
    /// No term: an empty context, or what a halted reduction returns.
    pub const NONE: Self = Self(0);
    /// An unevaluated term in the heap.
    pub const THUNK: Self = Self(1);
    /// An inner node of a long collection in the heap.
    pub const BRANCH: Self = Self(2);
    /// An item of a multiset in the heap, with its multiplicity.
    pub const REPEAT: Self = Self(3);
    /// A compiled thunk in the heap.
    pub const CLOSURE: Self = Self(4);
    /// An identifier in the heap.
    pub const ID: Self = Self(5);
    /// A float in the heap.
    pub const FLOAT: Self = Self(6);
    /// Any other literal in the heap that is not a small integer.
    pub const BOXED: Self = Self(7);
    /// A retract. Its arguments are a term and [`retract_sorts`](super::retract_sorts).
    pub const RETRACT: Self = Self(8);
    /// The constant `false`.
    pub const FALSE: Self = Self(9);
    /// The constant `true`.
    pub const TRUE: Self = Self(10);
    /// The number of operators that every signature has.
    pub const RESERVED: usize = 11;

    /// The position in the signature's table.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// One declaration of an operator.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rank {
    /// The argument sorts.
    pub args: Vec<SortId>,
    /// The result sort.
    pub result: SortId,
    /// Lower binds tighter.
    pub precedence: u8,
    /// One entry for each place, or none for the dialect's default.
    pub gather: Vec<Gather>,
    /// The module that declares it, for `(t).MODULE`.
    pub origin: String,
    /// Whether the operator's built-in operation covers this rank. It does not cover the user's own
    /// overloadings.
    pub computed: bool,
    /// Whether it is marked `ctor`.
    pub ctor: bool,
}

named_enum! {
    /// The arguments in which an identity vanishes: `id:`, `left id:` or `right id:`.
    Sides {
        Both = "both",
        Left = "left",
        Right = "right",
    }
}

/// An operator's identity element.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// A ground term.
    pub term: Expr,
    /// Whether matching may supply it (`id:`), or it is only ever dropped (`idr:`).
    pub matches: bool,
    /// Where it stands when it vanishes.
    pub sides: Sides,
}

/// A family of declarations whose ranks are ordered by subsorting.
#[derive(Clone, Debug, Default, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "attributes are independent")]
pub struct Operator {
    /// The syntax.
    pub form: Form,
    /// The declarations; all have the same number of arguments.
    pub ranks: Vec<Rank>,
    /// Whether it is associative.
    pub assoc: bool,
    /// Whether it is commutative.
    pub comm: bool,
    /// Its identity element.
    pub identity: Option<Identity>,
    /// The declared `strat`. Without one, all arguments are evaluated, then the equations tried.
    pub strategy: Option<Vec<i16>>,
    /// The strategy that OBJ3 would derive, where it differs.
    pub obj3_strategy: Option<Vec<i16>>,
    /// Whether its normal forms are cached.
    pub memo: bool,
    /// Whether reducing it may have an effect, so that each occurrence is reduced by itself and in
    /// its turn. In a flat module, so is every operator whose equations may lead to such a one.
    pub impure: bool,
    /// Whether it heads an equation.
    pub defined: bool,
    /// What the runtime computes for it.
    pub builtin: Option<Builtin>,
    /// The Rust function behind it, as an index into the module's hooks.
    pub hook: Option<u16>,
    /// Whether the parser prefers a rival of the same form when both fit.
    pub yields: bool,
    /// The places, counted from 0 and ascending, below which no rule applies.
    pub frozen: Vec<u8>,
    /// The words of its `format`: one for each gap around the tokens of its form, or none.
    pub format: Vec<String>,
    /// Whether its repeated uses are read and printed as `f^3(x)`.
    pub iter: bool,
    /// Whether it joins objects and messages to a configuration.
    pub config: bool,
    /// Whether it makes an object.
    pub object: bool,
    /// Whether it makes a message.
    pub message: bool,
    /// Whether Maude's `idem` holds of it. Flattening turns that into rules.
    pub idem: bool,
    /// Whether flattening has added it, so that no text can name it and no result holds it.
    pub hidden: bool,
    /// Whether it has an `owise` equation, which means something only once the arguments are evaluated.
    pub owise: bool,
}

impl Operator {
    /// The number of arguments in a declaration.
    pub fn arity(&self) -> usize {
        self.ranks.first().map_or(0, |rank| rank.args.len())
    }

    /// Whether it is written `f(a,b)`: it has arguments, but its form has no places.
    pub(crate) fn is_written_as_call(&self) -> bool {
        self.arity() > 0 && !self.form.is_mixfix()
    }

    /// Whether building a term may flatten, reorder or drop its arguments.
    #[inline]
    pub fn has_axioms(&self) -> bool {
        self.assoc || self.comm || self.identity.is_some()
    }

    /// Whether a pattern with this operator on top can match a term without it.
    pub fn collapses(&self) -> bool {
        self.identity
            .as_ref()
            .is_some_and(|identity| identity.matches)
    }

    /// Whether a term with this operator on top is never rewritten there.
    #[inline]
    pub fn is_constructor(&self) -> bool {
        !self.defined && self.builtin.is_none_or(Builtin::is_constructor) && self.hook.is_none()
    }

    /// The entries of its [`Schedule`](super::Schedule).
    pub fn steps(&self) -> Vec<i16> {
        match &self.strategy {
            // Flattening and reordering leave no fixed places, so one evaluated argument means all.
            Some(steps) if !(self.assoc || self.comm) || steps.iter().all(|&step| step <= 0) => {
                steps.clone()
            }
            _ => (1..=self.arity() as i16).chain([0]).collect(),
        }
    }
}
