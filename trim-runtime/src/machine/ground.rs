//! Ground equations as data: a hash table that the compiler writes and lowered code reads.
//!
//! A table is a string of little-endian words:
//!
//! ```text
//! | slots - 1 | slot .. | row .. |     a slot is the position of a row, or 0
//! row: | key .. | length | result .. |
//! ```
//!
//! A key spells the arguments in prefix order: a term that is one word as that word, and a cell as
//! its tag. So no key begins another. A result is spelt in postfix order: a term that is one word
//! as that word, an operator as its cells' tag and its number of arguments, and any other literal
//! as the tag of no operator and its index in the signature.

use smallvec::SmallVec;
use trim_core::literal::Literal;
use trim_core::literal::short::ShortString;
use trim_core::signature::{Expr, OpId, Signature};

use super::Machine;
use crate::heap::{Ref, Val, cell_tag, constant_tag, int_word, short_word, tower_word};
use crate::store::words::id_word;

/// The most words of a key.
const MAX_KEY: usize = 16;
const PAYLOAD_SHIFT: u32 = tower_word(0, 1).trailing_zeros();

/// The arguments of a ground left side.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Key(SmallVec<[u64; MAX_KEY]>);

/// A ground normal form.
pub struct Datum(Vec<u64>);

fn is_constructor(signature: &Signature, op: OpId) -> bool {
    op != OpId::RETRACT && signature.op(op).is_constructor()
}

/// The word of a ground term, if the heap stores it as one.
fn word_of(signature: &Signature, mut term: &Expr) -> Option<u64> {
    let step = term
        .op()
        .filter(|&op| signature.layout(op).tower_base.is_some());
    let mut height = 0;
    while step.is_some() && term.op() == step {
        term = &term.args()[0];
        height += 1;
    }
    if let Some(step) = step {
        let base = signature.layout(step).tower_base?;
        return (term.op() == Some(base)).then(|| tower_word(constant_tag(base.0), height));
    }
    match (term, term.args()) {
        (Expr::Literal(Literal::Int(small)), _) => Some(int_word(*small)),
        (Expr::Literal(id @ Literal::Id(_)), _) => signature.literal_index(id).map(id_word),
        (Expr::Literal(Literal::String(bytes)), _) => ShortString::new(bytes).map(short_word),
        (Expr::Apply(op, _), []) => {
            is_constructor(signature, *op).then(|| constant_tag(op.0).into())
        }
        (Expr::Apply(op, _), [Expr::Literal(Literal::Int(small))])
            if signature.layout(*op).packs =>
        {
            let packed = Val::packed(cell_tag(op.0), Val::int(*small).r())?;
            Some(packed.r().word())
        }
        _ => None,
    }
}

impl Key {
    /// The key for patterns without axioms, if they are ground, small, and made of constructors.
    pub fn of_patterns(signature: &Signature, patterns: &[Expr]) -> Option<Self> {
        let mut key = Self::default();
        let mut pending: Vec<&Expr> = patterns.iter().rev().collect();
        while let Some(pattern) = pending.pop() {
            if let Some(word) = word_of(signature, pattern) {
                key.push(word)?;
            } else {
                let op = pattern.op().filter(|&op| is_constructor(signature, op))?;
                key.push(cell_tag(op.0).into())?;
                pending.extend(pattern.args().iter().rev());
            }
        }
        Some(key)
    }

    fn push(&mut self, word: u64) -> Option<()> {
        (self.0.len() < MAX_KEY).then(|| self.0.push(word))
    }

    fn push_term(&mut self, term: Ref<'_, '_>) -> Option<()> {
        if !term.is_cell() {
            return self.push(term.word());
        }
        self.push(term.tag().into())?;
        let mut fields = term.fields().iter();
        fields.try_for_each(|field| self.push_term(field.r()))
    }
}

impl Datum {
    /// A right side as data, if it is ground and made of constructors.
    pub fn of(signature: &Signature, term: &Expr) -> Option<Self> {
        let entry =
            |op: OpId, number: usize| (number as u64) << PAYLOAD_SHIFT | u64::from(cell_tag(op.0));
        let mut code = Vec::new();
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            code.push(match (word_of(signature, part), part) {
                (Some(word), _) => word,
                (_, Expr::Literal(literal)) => entry(OpId::NONE, signature.literal_index(literal)?),
                (_, Expr::Apply(op, args)) if is_constructor(signature, *op) => {
                    pending.extend(args);
                    entry(*op, args.len())
                }
                _ => return None,
            });
        }
        code.reverse();
        Some(Self(code))
    }
}

#[inline(always)]
fn hash(key: impl Iterator<Item = u64>) -> usize {
    let mix = |hash: u64, word: u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    key.fold(0, mix) as usize
}

/// The table of some equations, whose keys differ.
pub fn table(rows: &[(Key, Datum)]) -> Vec<u8> {
    let mask = (2 * rows.len()).next_power_of_two() - 1;
    let mut words = vec![0; mask + 2];
    words[0] = mask as u64;
    for (Key(key), Datum(result)) in rows {
        let mut slot = hash(key.iter().copied()) & mask;
        while words[1 + slot] != 0 {
            slot = (slot + 1) & mask;
        }
        words[1 + slot] = words.len() as u64;
        words.extend(key);
        words.push(result.len() as u64);
        words.extend(result);
    }
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

/// Some words of a table.
type Words = [[u8; 8]];

/// The spelling of the result for a key.
#[inline(always)]
fn find<'t>(
    table: &'t Words,
    key: &(impl ExactSizeIterator<Item = u64> + Clone),
) -> Option<&'t Words> {
    let number = |position: usize| u64::from_le_bytes(table[position]) as usize;
    let mask = number(0);
    let mut slot = hash(key.clone()) & mask;
    loop {
        let row = number(1 + slot);
        if row == 0 {
            return None;
        }
        let mut pairs = key.clone().zip(&table[row..]);
        if pairs.all(|(word, listed)| word == u64::from_le_bytes(*listed)) {
            let end = row + key.len();
            return Some(&table[end + 1..][..number(end)]);
        }
        slot = (slot + 1) & mask;
    }
}

#[inline(never)]
fn find_cells<'t>(table: &'t Words, args: &[Ref<'_, '_>]) -> Option<&'t Words> {
    let mut key = Key::default();
    args.iter().try_for_each(|&arg| key.push_term(arg))?;
    find(table, &key.0.iter().copied())
}

#[inline(never)]
fn build<'h>(machine: &mut Machine<'h>, code: &Words) -> Val<'h> {
    let mut stack: SmallVec<[Val<'h>; 16]> = SmallVec::new();
    for &entry in code {
        let entry = u64::from_le_bytes(entry);
        let word = Ref::immediate(entry);
        let number = word.payload() as usize;
        let term = if word.word() == entry {
            word.dup()
        } else if word.op() == OpId::NONE {
            machine.shared_literal(number)
        } else {
            let first = stack.len() - number;
            let term = machine.build(word.op(), &mut stack[first..]);
            stack.truncate(first);
            term
        };
        stack.push(term);
    }
    stack.pop().expect("a result spells a term")
}

/// The result that a [`table`] has for some arguments in normal form, or no term.
#[inline(always)]
pub fn look_up<'h>(machine: &mut Machine<'h>, table: &[u8], args: &[Ref<'_, 'h>]) -> Val<'h> {
    let (table, _) = table.as_chunks();
    let found = if args.iter().any(|arg| arg.is_cell()) {
        find_cells(table, args)
    } else {
        find(table, &args.iter().map(|arg| arg.word()))
    };
    match found {
        None => Val::NONE,
        Some(&[only])
            if let word = u64::from_le_bytes(only)
                && Ref::immediate(word).word() == word =>
        {
            Val::immediate(word)
        }
        Some(code) => build(machine, code),
    }
}
