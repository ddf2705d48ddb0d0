//! How keys spell numbers. Nearly all take one unit, so that reading them branches predictably.

/// Fifteen bits of a number, the lowest first, and a bit that is set if more follow.
pub(crate) type Unit = u16;

const BITS: u32 = 15;
const MORE: Unit = 1 << BITS;

#[inline(always)]
pub(super) fn write(key: &mut Vec<Unit>, number: u64) {
    if number < MORE.into() {
        key.push(number as Unit);
    } else {
        write_long(key, number);
    }
}

#[inline(never)]
fn write_long(key: &mut Vec<Unit>, mut number: u64) {
    while number >= MORE.into() {
        key.push(number as Unit | MORE);
        number >>= BITS;
    }
    key.push(number as Unit);
}

#[inline(always)]
pub(super) fn read(key: &mut &[Unit]) -> u64 {
    if let Some((&unit @ ..MORE, rest)) = key.split_first() {
        *key = rest;
        return unit.into();
    }
    let (mut number, mut shift) = (0, 0);
    loop {
        let unit = *key.split_off_first().expect("a key spells a whole term");
        number |= u64::from(unit & !MORE) << shift;
        if unit < MORE {
            return number;
        }
        shift += BITS;
    }
}

/// A number that is small if `signed` is near zero.
#[inline(always)]
pub(super) fn fold_sign(signed: i64) -> u64 {
    (signed << 1 ^ signed >> 63) as u64
}

#[inline(always)]
pub(super) fn unfold_sign(folded: u64) -> i64 {
    (folded >> 1) as i64 ^ -((folded & 1) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_any_size_and_sign_come_back() {
        let numbers = [0, -1, 16383, 16384, -16385, i64::MAX, i64::MIN];
        let mut key = Vec::new();
        for number in numbers {
            write(&mut key, fold_sign(number));
        }
        let mut rest = &key[..];
        assert_eq!(numbers.map(|_| unfold_sign(read(&mut rest))), numbers);
        assert!(rest.is_empty());
    }
}
