//! The choices of how terms are written.

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use rustc_hash::FxBuildHasher;

/// Choices of what to show. All but the first two are for Maude modules.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "settings are independent")]
pub struct PrintStyle {
    /// Put every mixfix application in parentheses.
    pub all_parentheses: bool,
    /// Leave retracts out.
    pub hide_retracts: bool,
    /// Ignore `format` attributes.
    pub ignore_format: bool,
    /// Write `_+_(a, b)` for `a + b`.
    pub prefix_forms: bool,
    /// Write `f(a, f(b, c))` for `f(a, b, c)`.
    pub nested_calls: bool,
    /// Write `- s_^3(0)` for `-3`.
    pub spelt_integers: bool,
    /// Write `3 / 4` for `3/4`.
    pub spelt_fractions: bool,
    /// Write `X:Nat` even if `X` is declared.
    pub variable_sorts: bool,
    /// Write `(nil).List` for `nil`.
    pub constant_sorts: bool,
    /// Write one line for each distinct subterm.
    pub graph: bool,
    /// The operators that are written as `f(...)`.
    pub concealed: Concealed,
}

impl PrintStyle {
    /// Each switch, in the order in which they are stored.
    pub fn switches(&mut self) -> [&mut bool; 10] {
        [
            &mut self.all_parentheses,
            &mut self.hide_retracts,
            &mut self.ignore_format,
            &mut self.prefix_forms,
            &mut self.nested_calls,
            &mut self.spelt_integers,
            &mut self.spelt_fractions,
            &mut self.variable_sorts,
            &mut self.constant_sorts,
            &mut self.graph,
        ]
    }

    /// The style without the choices under which a text does not parse back to the same symbols.
    pub(crate) fn readable(self) -> Self {
        Self {
            spelt_integers: false,
            spelt_fractions: false,
            graph: false,
            concealed: Concealed::default(),
            ..self
        }
    }
}

/// A few names of operators, as hashes so that a style can be copied. They come first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Concealed(pub [Option<NonZeroU32>; Self::MAX]);

impl Concealed {
    /// The most names.
    pub const MAX: usize = 24;

    /// The first [`MAX`](Self::MAX) of `names`.
    pub fn of<'n>(names: impl Iterator<Item = &'n str>) -> Self {
        let mut hashes = names.map(hash);
        Self(std::array::from_fn(|_| hashes.next()))
    }

    #[inline]
    pub(super) fn contains(&self, name: &str) -> bool {
        self.0[0].is_some() && self.0.contains(&Some(hash(name)))
    }
}

fn hash(name: &str) -> NonZeroU32 {
    NonZeroU32::MIN.saturating_add(FxBuildHasher.hash_one(name) as u32)
}
