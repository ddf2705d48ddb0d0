//! Strings that are short enough to be part of a machine word.

use super::Literal;

/// A string of at most [`MAX_LEN`](Self::MAX_LEN) bytes, as a number. The numbers are in the order
/// of their strings.
///
/// ```text
/// | bytes, the first on top, then zeros: 40 | length: 3 |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShortString(pub u64);

const LENGTH_BITS: usize = 3;

impl ShortString {
    /// The most bytes that fit.
    pub const MAX_LEN: usize = 5;
    /// The bits that the number takes.
    pub const BITS: usize = 8 * Self::MAX_LEN + LENGTH_BITS;

    /// The string of these bytes, if they fit.
    #[inline(always)]
    pub const fn new(bytes: &[u8]) -> Option<Self> {
        if bytes.len() > Self::MAX_LEN {
            return None;
        }
        let mut number = bytes.len() as u64;
        let mut index = 0;
        while index < bytes.len() {
            number |= (bytes[index] as u64) << (Self::BITS - 8 * (index + 1));
            index += 1;
        }
        Some(Self(number))
    }

    /// The string of one byte.
    #[inline(always)]
    pub fn char(byte: u8) -> Self {
        Self(u64::from(byte) << (Self::BITS - 8) | 1)
    }

    /// The number of bytes.
    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 % (1 << LENGTH_BITS)) as usize
    }

    /// The bytes, and zeros after them.
    #[inline(always)]
    pub fn padded(self) -> [u8; 8] {
        (self.0 >> LENGTH_BITS << (64 - 8 * Self::MAX_LEN)).to_be_bytes()
    }

    /// The string as a literal.
    pub fn literal(self) -> Literal {
        Literal::string(&self.padded()[..self.length()])
    }

    /// This string followed by another, if they fit.
    #[inline(always)]
    pub fn join(self, other: Self) -> Option<Self> {
        let moved = other.0 >> LENGTH_BITS >> (8 * self.length()) << LENGTH_BITS;
        let fits = self.length() + other.length() <= Self::MAX_LEN;
        fits.then(|| Self((self.0 | moved) + other.length() as u64))
    }

    /// The `len` bytes from `start` on, which it has.
    #[inline(always)]
    pub fn slice(self, start: usize, len: usize) -> Self {
        let kept = ((1 << (8 * len)) - 1) << (Self::BITS - 8 * len);
        Self(self.0 << (8 * start) & kept | len as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(bytes: &[u8]) -> ShortString {
        ShortString::new(bytes).unwrap()
    }

    #[test]
    fn the_numbers_are_in_the_order_of_the_strings() {
        let strings: [&[u8]; 7] = [b"", b"\0", b"\0\0", b"a", b"a\0", b"azzzz", b"\xff"];
        assert!(strings.map(short).is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn slices_and_joins_agree_with_those_of_bytes() {
        let bytes = b"\xffb\0d\xff";
        let whole = short(bytes);
        assert_eq!(&whole.padded()[..5], bytes);
        for end in 0..=5 {
            for start in 0..=end {
                let slice = whole.slice(start, end - start);
                assert_eq!(slice, short(&bytes[start..end]));
                assert_eq!(
                    whole.slice(0, start).join(slice),
                    Some(short(&bytes[..end]))
                );
            }
        }
        assert_eq!(whole.join(ShortString::char(b'f')), None);
    }
}
