//! The compiled modules of a session. A module is compiled when it is first needed, and its unit
//! is kept for as long as the module is.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use crate::modules::{Module, Symbols};
use crate::unit::{Choices, Unit};

/// The units of one module: one for each set of choices that was asked for.
struct Compilations {
    /// Also keeps the module's address from being used again.
    module: Weak<Module>,
    units: Vec<Rc<Unit>>,
}

#[derive(Default)]
pub(super) struct UnitCache {
    by_address: RefCell<FxHashMap<*const Module, Compilations>>,
}

impl UnitCache {
    pub(super) fn get(&self, symbols: &Symbols, module: &Rc<Module>, choices: Choices) -> Rc<Unit> {
        let mut by_address = self.by_address.borrow_mut();
        if let Some(known) = by_address.get(&Rc::as_ptr(module))
            && let Some(unit) = known.units.iter().find(|unit| unit.choices == choices)
        {
            return unit.clone();
        }
        by_address.retain(|_, known| known.module.strong_count() > 0);
        let unit = Rc::new(Unit::new(symbols, module, choices));
        let known = by_address
            .entry(Rc::as_ptr(module))
            .or_insert_with(|| Compilations {
                module: Rc::downgrade(module),
                units: Vec::new(),
            });
        known.units.push(unit.clone());
        unit
    }

    pub(super) fn clear_memo_tables(&self) {
        for known in self.by_address.borrow().values() {
            for unit in &known.units {
                unit.memo.clear();
            }
        }
    }
}
