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
        SortTest = "sort-test",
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
        AndThen = "and-then",
        OrElse = "or-else",
        NaturalSuccessor = "natural-successor",
        Power = "power",
        ModularPower = "modular-power",
        Gcd = "gcd",
        Lcm = "lcm",
        Min = "min",
        Max = "max",
        BitAnd = "bit-and",
        BitOr = "bit-or",
        BitXor = "bit-xor",
        BitNot = "bit-not",
        ShiftLeft = "shift-left",
        ShiftRight = "shift-right",
        Truncate = "truncate",
        Floor = "floor",
        Ceiling = "ceiling",
        Tan = "tan",
        Asin = "asin",
        Acos = "acos",
        Angle = "angle",
        Random = "random",
        Counter = "counter",
        Offer = "offer",
        Keep = "keep",
        FindPath = "find-path",
        Concatenate = "concatenate",
        Length = "length",
        Substring = "substring",
        Find = "find",
        FindLast = "find-last",
        NotFound = "not-found",
        Ascii = "ascii",
        Char = "char",
        UpperCase = "upper-case",
        LowerCase = "lower-case",
        IdToString = "id-to-string",
        StringToId = "string-to-id",
        ExactToFloat = "exact-to-float",
        FloatToExact = "float-to-exact",
        ExactToString = "exact-to-string",
        StringToExact = "string-to-exact",
        FloatToString = "float-to-string",
        StringToFloat = "string-to-float",
        FloatToDecimal = "float-to-decimal",
        Decimal = "decimal",
        WordAdd = "word-add",
        WordSubtract = "word-subtract",
        WordMultiply = "word-multiply",
        WordNegate = "word-negate",
        WordQuotient = "word-quotient",
        WordRemainder = "word-remainder",
        WordAnd = "word-and",
        WordOr = "word-or",
        WordXor = "word-xor",
        WordShiftLeft = "word-shift-left",
        WordShiftRight = "word-shift-right",
        WordLogicalShift = "word-logical-shift",
        WordSigned = "word-signed",
        WordUnsigned = "word-unsigned",
    }
}

impl Builtin {
    /// The number of arguments that it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::True | Self::False | Self::Pi | Self::Counter | Self::NotFound => 0,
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
            | Self::Atan
            | Self::NaturalSuccessor
            | Self::BitNot
            | Self::Truncate
            | Self::Floor
            | Self::Ceiling
            | Self::Tan
            | Self::Asin
            | Self::Acos
            | Self::Random
            | Self::Offer
            | Self::Keep
            | Self::Length
            | Self::Ascii
            | Self::Char
            | Self::UpperCase
            | Self::LowerCase
            | Self::IdToString
            | Self::StringToId
            | Self::ExactToFloat
            | Self::FloatToExact
            | Self::FloatToString
            | Self::StringToFloat
            | Self::WordNegate
            | Self::WordSigned
            | Self::WordUnsigned => 1,
            Self::If
            | Self::Near
            | Self::ModularPower
            | Self::Substring
            | Self::Find
            | Self::FindLast
            | Self::Decimal => 3,
            _ => 2,
        }
    }

    /// Whether it is an operation on strings other than a comparison, or a conversion.
    #[inline(always)]
    pub fn is_textual(self) -> bool {
        matches!(
            self,
            Self::Concatenate
                | Self::Length
                | Self::Substring
                | Self::Find
                | Self::FindLast
                | Self::Ascii
                | Self::Char
                | Self::UpperCase
                | Self::LowerCase
                | Self::IdToString
                | Self::StringToId
                | Self::ExactToFloat
                | Self::FloatToExact
                | Self::ExactToString
                | Self::StringToExact
                | Self::FloatToString
                | Self::StringToFloat
                | Self::FloatToDecimal
        )
    }

    /// Whether it is arithmetic on 64-bit words.
    #[inline(always)]
    pub fn is_wrapping(self) -> bool {
        (Self::WordAdd as usize..=Self::WordUnsigned as usize).contains(&(self as usize))
    }

    /// Whether it computes nothing, but marks a constructor that other operations give as a result.
    #[inline]
    pub fn is_constructor(self) -> bool {
        matches!(self, Self::NotFound | Self::Decimal)
    }
}
