//! Sorts and their partial order.

/// A sort of one signature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub u16);

/// The most sorts in one module.
pub const MAX_SORTS: usize = 4096;

impl SortId {
    /// The sort above all others, which polymorphic operators take.
    pub const UNIVERSAL: Self = Self(0);

    /// The position in the signature's table.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Declares an enum together with the words that name its variants in listings and in the prelude.
#[macro_export]
macro_rules! named_enum {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $(#[doc = concat!("`", $word, "`")] $variant,)* }

        impl $name {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The word that names this variant.
            pub fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }

            /// The variant that `word` names.
            pub fn from_word(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.word() == word)
            }
        }
    };
}

named_enum! {
    /// The literals that a built-in sort holds.
    Role {
        Bool = "bool",
        Zero = "zero",
        Positive = "positive",
        Negative = "negative",
        Fraction = "fraction",
        Float = "float",
        QuotedId = "quoted-id",
        PlainId = "plain-id",
    }
}

/// A sort's declaration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sort {
    /// The name that is printed, unique in the signature.
    pub name: String,
    /// Other spellings that select this sort, such as `Elt.X`.
    pub aliases: Vec<String>,
    /// The literals it holds.
    pub role: Option<Role>,
    /// Whether a Rust type backs it.
    pub foreign: bool,
}

/// The reflexive and transitive closure of the subsort declarations.
#[derive(Clone, Debug, Default)]
pub struct SortOrder {
    row_words: usize,
    above: Vec<u64>,
    kinds: Vec<SortId>,
}

impl SortOrder {
    /// Closes `subsorts`, pairs of a lower and an upper sort, over `count` sorts.
    pub fn new(count: usize, subsorts: &[(SortId, SortId)]) -> Self {
        let row_words = count.div_ceil(64);
        let kinds = (0..count as u16).map(SortId).collect();
        let mut order = Self {
            row_words,
            above: vec![0; count * row_words],
            kinds,
        };
        for sort in 0..count {
            order.above[sort * row_words] |= 1;
            order.above[sort * row_words + sort / 64] |= 1 << (sort % 64);
        }
        for &(lower, upper) in subsorts {
            order.add(lower, upper);
        }
        order
    }

    fn add(&mut self, lower: SortId, upper: SortId) {
        let (a, b) = (self.kind(lower), self.kind(upper));
        for sort in 0..self.kinds.len() {
            if self.leq(SortId(sort as u16), lower) {
                for word in 0..self.row_words {
                    self.above[sort * self.row_words + word] |=
                        self.above[upper.index() * self.row_words + word];
                }
            }
            if self.kinds[sort] == a.max(b) {
                self.kinds[sort] = a.min(b);
            }
        }
    }

    /// Whether `lower` is `upper` or a subsort of it.
    #[inline]
    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        self.above[lower.index() * self.row_words + upper.index() / 64] >> (upper.index() % 64) & 1
            == 1
    }

    /// The connected component of `sort`, named by its first member.
    pub fn kind(&self, sort: SortId) -> SortId {
        self.kinds[sort.index()]
    }

    /// Whether a retract could lead from one sort to the other.
    pub fn connected(&self, a: SortId, b: SortId) -> bool {
        self.kind(a) == self.kind(b) || a == SortId::UNIVERSAL || b == SortId::UNIVERSAL
    }

    /// Every sort but the universal one.
    pub fn sorts(&self) -> impl Iterator<Item = SortId> + use<> {
        (1..self.kinds.len() as u16).map(SortId)
    }

    /// A least sort above both.
    pub fn join(&self, a: SortId, b: SortId) -> SortId {
        let bounds = self
            .sorts()
            .filter(|&sort| self.leq(a, sort) && self.leq(b, sort));
        bounds.fold(SortId::UNIVERSAL, |best, sort| {
            if self.leq(sort, best) { sort } else { best }
        })
    }
}
