//! Operators: their syntax, ranks, axioms and evaluation order.

use super::sorts::SortId;
use crate::lexer;
use crate::named_enum;
use crate::signature::Expr;

/// An operator of one signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId(pub u16);

/// The most operators in one module: a term's word has 14 bits for its operator.
pub const MAX_OPERATORS: usize = 1 << 14;
/// The most arguments of one operator.
pub const MAX_ARITY: usize = 255;
/// The loosest precedence.
pub const MAX_PRECEDENCE: u8 = 127;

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

named_enum! {
    /// An operation that the runtime computes.
    Builtin {
        True = "true", False = "false", Retract = "retract", If = "if",
        Equal = "equal", Unequal = "unequal",
        Not = "not", And = "and", Or = "or", Xor = "xor", Implies = "implies",
        Add = "add", Subtract = "subtract", Multiply = "multiply", Divide = "divide", Negate = "negate",
        Quotient = "quotient", Remainder = "remainder", Divides = "divides",
        Successor = "successor", Predecessor = "predecessor", Distance = "distance",
        PositiveDistance = "positive-distance", PositiveQuotient = "positive-quotient",
        Less = "less", AtMost = "at-most", Greater = "greater", AtLeast = "at-least",
        Exp = "exp", Log = "log", Sqrt = "sqrt", Abs = "abs", Sin = "sin", Cos = "cos", Atan = "atan",
        Pi = "pi", Near = "near",
    }
}

impl Builtin {
    /// The number of arguments that it takes.
    pub fn arity(self) -> usize {
        use Builtin::*;
        match self {
            True | False | Pi => 0,
            Not | Negate | Successor | Predecessor | Exp | Log | Sqrt | Abs | Sin | Cos | Atan => 1,
            If | Near => 3,
            _ => 2,
        }
    }
}

named_enum! {
    /// Which precedences an argument place accepts: lower, lower or equal, or any.
    Gather { Lower = "e", Equal = "E", Any = "&", }
}

/// An operator's syntax: tokens, with `_` for each argument of a mixfix operator.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form(pub Vec<String>);

impl Form {
    /// Splits text such as `if_then_else_fi` into tokens.
    pub fn read(text: &str) -> Self {
        Self(
            lexer::tokenize(text)
                .into_iter()
                .map(|token| token.text(text).to_owned())
                .collect(),
        )
    }

    /// The number of `_`.
    pub fn places(&self) -> usize {
        self.0.iter().filter(|token| *token == "_").count()
    }

    /// Whether token `index` is an argument place.
    pub fn is_place(&self, index: usize) -> bool {
        self.0.get(index).is_some_and(|token| token == "_")
    }

    /// Whether the form begins or ends with an argument, so that precedence matters.
    pub fn is_open(&self) -> bool {
        self.is_place(0) || self.is_place(self.0.len().wrapping_sub(1))
    }

    /// The precedence when none is declared.
    pub fn default_precedence(&self) -> u8 {
        match (self.is_open(), self.is_place(0), self.places()) {
            (false, ..) => 0,
            (true, false, 1) => 15,
            _ => 41,
        }
    }

    /// For each place, the loosest precedence that it accepts under `rank`.
    pub fn bounds(&self, rank: &Rank) -> Vec<u8> {
        let is_word = |index: usize| index < self.0.len() && !self.is_place(index);
        let places = (0..self.0.len()).filter(|&index| self.is_place(index));
        let bound = |(place, index): (usize, usize)| match rank.gather.get(place) {
            _ if is_word(index.wrapping_sub(1)) && is_word(index + 1) => MAX_PRECEDENCE,
            Some(Gather::Any) => MAX_PRECEDENCE,
            Some(Gather::Lower) => rank.precedence.saturating_sub(1),
            Some(Gather::Equal) | None => rank.precedence,
        };
        places.enumerate().map(bound).collect()
    }
}

impl std::fmt::Display for Form {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let is_name = |token: &str| !token.starts_with(lexer::stands_alone);
        for (index, token) in self.0.iter().enumerate() {
            let gap = index > 0 && is_name(token) && is_name(&self.0[index - 1]);
            write!(f, "{}{token}", if gap { " " } else { "" })?;
        }
        Ok(())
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
    /// One entry for each place, or none for all `E`.
    pub gather: Vec<Gather>,
    /// The module that declares it, for `(t).MODULE`.
    pub origin: String,
    /// Whether the operator's built-in operation covers this rank. It does not cover the user's own overloadings.
    pub computed: bool,
}

/// An operator's identity element.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// A ground term.
    pub term: Expr,
    /// Whether matching may supply it (`id:`), or it is only ever dropped (`idr:`).
    pub matches: bool,
}

/// A family of declarations whose ranks are ordered by subsorting.
#[derive(Clone, Debug, Default, PartialEq)]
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
    /// The declared `strat`. Without one, all arguments are evaluated and then the equations tried.
    pub strategy: Option<Vec<i16>>,
    /// The strategy that OBJ3 would derive, where it differs.
    pub obj3_strategy: Option<Vec<i16>>,
    /// Whether its normal forms are cached.
    pub memo: bool,
    /// Whether it heads an equation.
    pub defined: bool,
    /// What the runtime computes for it.
    pub builtin: Option<Builtin>,
    /// The Rust function behind it, as an index into the module's hooks.
    pub hook: Option<u16>,
    /// Whether the parser prefers a rival of the same form when both fit.
    pub yields: bool,
}

impl Operator {
    /// The number of arguments in a declaration.
    pub fn arity(&self) -> usize {
        self.ranks.first().map_or(0, |rank| rank.args.len())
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
        !self.defined && self.builtin.is_none() && self.hook.is_none()
    }

    /// The evaluation steps: `i` evaluates argument `i`, `0` tries the equations, `-i` waits for a demand.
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
