//! The outputs of the Mersenne Twister MT19937 with seed 0, by their position.

use std::collections::BTreeMap;

use trim_core::error::ErrorKind;
use trim_core::signature::OpId;

use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// The words of a state, and the outputs that it gives: one *block*.
const WORDS: usize = 624;
/// The states of so many blocks at the start are kept, and then one in so many.
const KEPT: u64 = 512;
/// An output is found by computing all before it, and a later one would take minutes.
const MAX_POSITION: u64 = 1 << 36;

type State = [u32; WORDS];

fn first_state() -> State {
    let mut state = [0_u32; WORDS];
    for index in 1..WORDS {
        let before = state[index - 1];
        state[index] = (before ^ before >> 30)
            .wrapping_mul(1_812_433_253)
            .wrapping_add(index as u32);
    }
    twist(&mut state);
    state
}

fn twist(state: &mut State) {
    for index in 0..WORDS {
        let joined = state[index] & 0x8000_0000 | state[(index + 1) % WORDS] & 0x7fff_ffff;
        state[index] = state[(index + 397) % WORDS] ^ joined >> 1 ^ ((joined & 1) * 0x9908_b0df);
    }
}

fn temper(mut word: u32) -> u32 {
    word ^= word >> 11;
    word ^= word << 7 & 0x9d2c_5680;
    word ^= word << 15 & 0xefc6_0000;
    word ^ word >> 18
}

/// The states that a reduction has come by.
pub(in crate::machine) struct Twister {
    kept: BTreeMap<u64, Box<State>>,
    block: u64,
    state: State,
}

impl Twister {
    fn new() -> Box<Self> {
        let state = first_state();
        Box::new(Self {
            kept: BTreeMap::from([(0, Box::new(state))]),
            block: 0,
            state,
        })
    }

    /// The state of `block`, if it is near. Otherwise this makes some way towards it.
    fn approach(&mut self, block: u64) -> Option<&State> {
        let (&start, state) = self
            .kept
            .range(..=block)
            .next_back()
            .expect("the first is kept");
        if start == block {
            return self.kept.get(&block).map(|state| &**state);
        }
        if !(start..=block).contains(&self.block) {
            self.block = start;
            self.state = **state;
        }
        while self.block < block {
            twist(&mut self.state);
            self.block += 1;
            if self.block < KEPT || self.block.is_multiple_of(KEPT) {
                self.kept.insert(self.block, Box::new(self.state));
                return None;
            }
        }
        Some(&self.state)
    }
}

impl<'h> Machine<'h> {
    /// The output at a position, if that is a natural number.
    pub(super) fn random(&mut self, op: OpId, position: Ref<'_, 'h>) -> Option<Val<'h>> {
        let position = self.position(position)? as u64;
        if position >= MAX_POSITION {
            self.halt_in(
                op,
                ErrorKind::MemoryLimit,
                "there are only 2^36 random numbers",
            );
            return Some(Val::NONE);
        }
        loop {
            let twister = self.twister.get_or_insert_with(Twister::new);
            if let Some(state) = twister.approach(position / WORDS as u64) {
                return Some(Val::int(
                    temper(state[(position % WORDS as u64) as usize]).into(),
                ));
            }
            if self.poll(op, 0) {
                return Some(Val::NONE);
            }
        }
    }
}
