//! The operations that the runtime computes.

use crate::named_enum;

named_enum! {
    /// An operation that the runtime computes.
    Builtin {
        True = "true",
        False = "false",
        Retract = "retract",
        If = "if",
        Equal = "equal",
        Unequal = "unequal",
        Not = "not",
        And = "and",
        Or = "or",
        Xor = "xor",
        Implies = "implies",
        Add = "add",
        Subtract = "subtract",
        Multiply = "multiply",
        Divide = "divide",
        Negate = "negate",
        Quotient = "quotient",
        Remainder = "remainder",
        Divides = "divides",
        Successor = "successor",
        Predecessor = "predecessor",
        Distance = "distance",
        PositiveDistance = "positive-distance",
        PositiveQuotient = "positive-quotient",
        Less = "less",
        AtMost = "at-most",
        Greater = "greater",
        AtLeast = "at-least",
        Exp = "exp",
        Log = "log",
        Sqrt = "sqrt",
        Abs = "abs",
        Sin = "sin",
        Cos = "cos",
        Atan = "atan",
        Pi = "pi",
        Near = "near",
    }
}

impl Builtin {
    /// The number of arguments that it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::True | Self::False | Self::Pi => 0,
            Self::Not
            | Self::Negate
            | Self::Successor
            | Self::Predecessor
            | Self::Exp
            | Self::Log
            | Self::Sqrt
            | Self::Abs
            | Self::Sin
            | Self::Cos
            | Self::Atan => 1,
            Self::If | Self::Near => 3,
            _ => 2,
        }
    }
}
