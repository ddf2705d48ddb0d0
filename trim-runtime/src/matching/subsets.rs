//! The sub-multisets of a bag, by number and likeliest first: a guess, then the single items, and
//! then all the others from large to small.
//!
//! Equal items are never told apart, and each is left a number of times that the other patterns
//! could take. So `S ; S ; T ; T` fails at once on a bag with one odd item.

use trim_code::plan::{Guess, Room};
use trim_core::signature::{OpId, SortId};

use crate::collection::repeats::next_repeated;
use crate::collection::{bag, bag_of, entry, has_at_least};
use crate::heap::{Ref, Val};
use crate::rope::{Entries, item_of, multiplicity, repeated};
use crate::store::Store;

/// What is wanted of a sub-multiset, as a plan's [`Subset`](trim_code::plan::Subset) says it.
#[derive(Clone, Copy)]
pub struct Wanted {
    times: usize,
    other_times: u64,
    room: Room,
    /// The universal sort if any item will do.
    item_sort: SortId,
    guess: Guess,
}

impl Wanted {
    /// The request of these fields.
    #[inline(always)]
    pub fn new(
        times: usize,
        other_times: u64,
        min: usize,
        many: bool,
        item_sort: u16,
        halves: bool,
    ) -> Self {
        Self {
            times,
            other_times,
            room: Room { min, many },
            item_sort: SortId(item_sort),
            guess: if halves { Guess::Half } else { Guess::Most },
        }
    }

    /// Whether the other patterns can take any number of copies of an item.
    fn may_leave_anything(self) -> bool {
        self.other_times & 1 << 1 != 0
    }
}

/// The bags that a sub-multiset is chosen from.
#[derive(Clone, Copy)]
struct Request<'a, 'h> {
    op: OpId,
    /// Another bag that must have it too.
    within: Option<Ref<'a, 'h>>,
    wanted: Wanted,
}

/// A sub-multiset, what its copies leave, and its number.
struct Split<'h> {
    chosen: Val<'h>,
    rest: Val<'h>,
    number: usize,
}

/// The numbers of copies of one item that may be chosen, in rising order.
enum Amounts {
    UpTo(usize),
    Listed(Vec<usize>),
}

impl Amounts {
    fn len(&self) -> usize {
        match self {
            Self::UpTo(most) => most + 1,
            Self::Listed(amounts) => amounts.len(),
        }
    }

    /// The greatest amount but `skipped`.
    fn descending(&self, skipped: usize) -> usize {
        match self {
            Self::UpTo(most) => most - skipped,
            Self::Listed(amounts) => amounts[amounts.len() - 1 - skipped],
        }
    }

    fn contains(&self, amount: usize) -> bool {
        match self {
            Self::UpTo(most) => amount <= *most,
            Self::Listed(amounts) => amounts.binary_search(&amount).is_ok(),
        }
    }
}

/// Whether `count` is a sum of multiples of the numbers whose bits are set in `times`.
fn is_sum_of(count: usize, times: u64) -> bool {
    if times == 0 {
        return count == 0;
    }
    let least = times.trailing_zeros() as usize;
    let greatest = times.ilog2() as usize;
    if least == greatest {
        return count.is_multiple_of(least);
    }
    // More copies of the greatest could be traded for copies of the least.
    let mut copies = 0..=(count / greatest).min(least - 1);
    copies.any(|copies| is_sum_of(count - copies * greatest, times & !(1 << greatest)))
}

fn amounts<'h>(store: &Store<'h>, own: Ref<'_, 'h>, request: &Request<'_, 'h>) -> Amounts {
    let (item, count) = (item_of(own), multiplicity(own));
    let mut most = count / request.wanted.times;
    if most > 0 && !store.has_sort(item, request.wanted.item_sort.0) {
        most = 0;
    }
    if let Some(other) = request.within.filter(|_| most > 0) {
        let position = bag::position(store, request.op, other, item);
        most = most.min(position.map_or(0, |at| multiplicity(entry(request.op, other, at))));
    }
    if !request.wanted.room.many {
        most = most.min(1);
    }
    if request.wanted.may_leave_anything() {
        return Amounts::UpTo(most);
    }
    if request.wanted.other_times == 0 {
        let is_whole = most * request.wanted.times == count;
        return Amounts::Listed(is_whole.then_some(most).into_iter().collect());
    }
    let leaves_a_sum = |amount: &usize| {
        is_sum_of(
            count - amount * request.wanted.times,
            request.wanted.other_times,
        )
    };
    Amounts::Listed((0..=most).filter(leaves_a_sum).collect())
}

/// The first sub-multiset of both `bag` and `within` whose number is `from` or more, what its copies
/// leave of `bag`, and its number.
pub fn next<'h>(
    store: &mut Store<'h>,
    op: OpId,
    bag: Ref<'_, 'h>,
    within: Ref<'_, 'h>,
    wanted: Wanted,
    from: usize,
) -> Option<(Val<'h>, Val<'h>, usize)> {
    if wanted.times > 1 && wanted.room.min > 0 {
        next_repeated(op, bag, 0)?;
    }
    let within = (within.word() != bag.word()).then_some(within);
    let split = next_split(store, bag, &Request { op, within, wanted }, from)?;
    Some((split.chosen, split.rest, split.number))
}

fn next_split<'h>(
    store: &mut Store<'h>,
    bag: Ref<'_, 'h>,
    request: &Request<'_, 'h>,
    from: usize,
) -> Option<Split<'h>> {
    let is_unconstrained = request.wanted.times == 1
        && request.wanted.may_leave_anything()
        && request.within.is_none()
        && request.wanted.room.many;
    // What occurs once is sifted only by a sort that a bag passes on to its items.
    let item_sort = request.wanted.item_sort;
    let all_items_fit = || item_sort == SortId::UNIVERSAL || store.has_sort(bag, item_sort.0);
    if from == 0 && is_unconstrained && has_at_least(request.op, bag, 2) && all_items_fit() {
        return Some(split_without_reading(store, bag, request));
    }
    let entries = Entries::new(request.op, bag);
    let allowed: Vec<Amounts> = entries.map(|own| amounts(store, own, request)).collect();
    if allowed.iter().any(|amounts| amounts.len() == 0) {
        return None;
    }
    let (number, chosen) = choose(&allowed, request, from)?;
    Some(split(store, bag, request, &chosen, number))
}

/// The first guess, where any will do. It takes logarithmic time.
fn split_without_reading<'h>(
    store: &mut Store<'h>,
    whole: Ref<'_, 'h>,
    request: &Request<'_, 'h>,
) -> Split<'h> {
    let mut half = |is_first| bag::half(store, request.op, whole.dup(), is_first, is_first);
    let (chosen, rest) = match request.wanted.guess {
        Guess::Most => (whole.dup(), Val::NONE),
        Guess::Half => (half(true), half(false)),
    };
    Split {
        chosen,
        rest,
        number: 0,
    }
}

/// The amounts of the first admissible choice from number `from` on, and its number.
fn choose(
    allowed: &[Amounts],
    request: &Request<'_, '_>,
    from: usize,
) -> Option<(usize, Vec<usize>)> {
    let guess = guess(allowed, request.wanted.guess);
    let admits = |chosen: &[usize]| request.wanted.room.admits(chosen.iter().sum());
    if from == 0 && admits(&guess) {
        return Some((0, guess));
    }
    let needed = allowed
        .iter()
        .filter(|amounts| !amounts.contains(0))
        .count();
    for single in from.saturating_sub(1)..allowed.len() {
        let others_may_be_left = needed == usize::from(!allowed[single].contains(0));
        if others_may_be_left && allowed[single].contains(1) {
            let chosen: Vec<usize> = (0..allowed.len())
                .map(|at| usize::from(at == single))
                .collect();
            if chosen != guess {
                return Some((1 + single, chosen));
            }
        }
    }
    let first = 1 + allowed.len();
    if !request.wanted.room.many {
        let nothing = vec![0; allowed.len()];
        let is_due = from <= first && needed == 0 && admits(&nothing) && nothing != guess;
        return is_due.then_some((first, nothing));
    }
    for number in from.max(first).. {
        let chosen = count_down(allowed, number - first)?;
        if chosen.iter().sum::<usize>() != 1 && admits(&chosen) && chosen != guess {
            return Some((number, chosen));
        }
    }
    None
}

fn guess(allowed: &[Amounts], guess: Guess) -> Vec<usize> {
    let amount = |(at, amounts): (usize, &Amounts)| match guess {
        Guess::Most => amounts.descending(0),
        Guess::Half if allowed.len() == 1 => amounts.descending(amounts.len() / 2),
        Guess::Half if at < allowed.len() / 2 => amounts.descending(0),
        Guess::Half => amounts.descending(amounts.len() - 1),
    };
    allowed.iter().enumerate().map(amount).collect()
}

/// The amounts after `turns` of an odometer that runs down from the greatest.
fn count_down(allowed: &[Amounts], mut turns: usize) -> Option<Vec<usize>> {
    let mut chosen = Vec::with_capacity(allowed.len());
    for amounts in allowed {
        chosen.push(amounts.descending(turns % amounts.len()));
        turns /= amounts.len();
    }
    (turns == 0).then_some(chosen)
}

fn split<'h>(
    store: &mut Store<'h>,
    bag: Ref<'_, 'h>,
    request: &Request<'_, 'h>,
    amounts: &[usize],
    number: usize,
) -> Split<'h> {
    let mut portion = |copies: &dyn Fn(usize, usize) -> usize| {
        let mut entries = std::mem::take(&mut store.entries);
        for (own, &amount) in Entries::new(request.op, bag).zip(amounts) {
            if let times @ 1.. = copies(multiplicity(own), amount) {
                entries.push(repeated(store, item_of(own).dup(), times));
            }
        }
        let portion = bag_of(store, request.op, &mut entries);
        store.entries = entries;
        portion
    };
    Split {
        chosen: portion(&|_, amount| amount),
        rest: portion(&|count, amount| count - amount * request.wanted.times),
        number,
    }
}
