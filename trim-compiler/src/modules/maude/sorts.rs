//! The sorts of a module by name, their order, and the kinds on top of them.

use rustc_hash::FxHashMap;
use trim_core::signature::{MAX_SORTS, SortDeclaration, SortId};

use super::copies::check_copies;
use crate::components::Components;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::symbols::{SortKey, SubsortKey, Symbols};
use crate::modules::{Module, OrderedSet};
use crate::source::Span;
use crate::syntax::Word;
use crate::syntax::maude::TypeName;

/// The sorts of a module as its signature numbers them: the universal one, those with names, and
/// then the kinds.
pub(super) struct SortTable {
    pub declared: Vec<SortDeclaration>,
    /// The pairs of a lower and an upper sort.
    pub subsorts: Vec<(SortId, SortId)>,
    /// The first declaration of each.
    pub keys: Vec<SortKey>,
    pub ids: FxHashMap<SortKey, SortId>,
    by_name: FxHashMap<String, SortId>,
    /// The kind of each.
    kinds: Vec<SortId>,
}

/// What becomes of renamed copies of built-in sorts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Copies {
    /// They are other names for their originals, as in every signature.
    Merged,
    Apart,
}

impl SortTable {
    /// The table of a module that has passed [`check_order`].
    pub(super) fn new(symbols: &Symbols, module: &Module) -> Self {
        Self::with(symbols, module, Copies::Merged)
    }

    pub(super) fn with(symbols: &Symbols, module: &Module, copies: Copies) -> Self {
        let universal = SortDeclaration {
            name: symbols[SortKey::UNIVERSAL].name.clone(),
            ..SortDeclaration::default()
        };
        let mut table = Self {
            declared: vec![universal],
            subsorts: Vec::new(),
            keys: vec![SortKey::UNIVERSAL],
            ids: [(SortKey::UNIVERSAL, SortId::UNIVERSAL)]
                .into_iter()
                .collect(),
            by_name: FxHashMap::default(),
            kinds: Vec::new(),
        };
        for &sort in module.sorts.iter() {
            table.add_sort(symbols, sort, copies);
        }
        let pair = |&key: &SubsortKey| {
            (
                table.ids[&symbols[key].lower],
                table.ids[&symbols[key].upper],
            )
        };
        let subsorts: OrderedSet<_> = module.subsorts.iter().map(pair).collect();
        table.subsorts = subsorts
            .into_iter()
            .filter(|(lower, upper)| lower != upper)
            .collect();
        table.add_kinds(symbols);
        for &sort in module.sorts.iter() {
            table.ids.insert(symbols.kind_key(sort), table.kind(sort));
        }
        table
    }

    fn add_sort(&mut self, symbols: &Symbols, key: SortKey, copies: Copies) {
        let sort = &symbols[key];
        let role = sort.role.filter(|_| copies == Copies::Merged);
        let original = role.and_then(|role| {
            let index = self
                .declared
                .iter()
                .position(|known| known.role == Some(role))?;
            Some(SortId(index as u16))
        });
        let id = match (self.by_name.get(&sort.name), original) {
            (Some(&id), _) => id,
            (None, Some(id)) => {
                self.declared[id.index()].aliases.push(sort.name.clone());
                id
            }
            (None, None) => self.push(sort.name.clone(), key),
        };
        let declared = &mut self.declared[id.index()];
        declared.role = declared.role.or(sort.role.filter(|_| original.is_none()));
        if sort.rust.is_some() {
            declared.foreign = true;
            self.keys[id.index()] = key;
        }
        self.by_name.insert(sort.name.clone(), id);
        self.ids.insert(key, id);
    }

    fn push(&mut self, name: String, key: SortKey) -> SortId {
        self.declared.push(SortDeclaration {
            name,
            ..SortDeclaration::default()
        });
        self.keys.push(key);
        SortId(self.keys.len() as u16 - 1)
    }

    /// A kind is named by its maximal sorts, in the order in which Maude meets them: depth first,
    /// going down before going up.
    fn add_kinds(&mut self, symbols: &Symbols) {
        let count = self.declared.len();
        let mut below = vec![Vec::new(); count];
        let mut above = vec![Vec::new(); count];
        for &(lower, upper) in &self.subsorts {
            below[upper.index()].push(lower);
            above[lower.index()].push(upper);
        }
        self.kinds = vec![SortId::UNIVERSAL; count];
        for first in (1..count as u16).map(SortId) {
            if self.kinds[first.index()] != SortId::UNIVERSAL {
                continue;
            }
            let kind = self.push(String::new(), symbols.kind_key(self.keys[first.index()]));
            self.kinds.push(kind);
            let mut maximal = Vec::new();
            let mut pending = vec![Visit::Enter(first)];
            while let Some(visit) = pending.pop() {
                match visit {
                    Visit::Enter(sort) if self.kinds[sort.index()] == kind => {}
                    Visit::Enter(sort) => {
                        self.kinds[sort.index()] = kind;
                        pending.push(Visit::Rise(sort));
                        pending.extend(below[sort.index()].iter().rev().copied().map(Visit::Enter));
                    }
                    Visit::Rise(sort) if above[sort.index()].is_empty() => maximal.push(sort),
                    Visit::Rise(sort) => {
                        pending.extend(above[sort.index()].iter().rev().copied().map(Visit::Enter));
                    }
                }
            }
            let name = |sort: &SortId| self.declared[sort.index()].name.as_str();
            let names: Vec<&str> = maximal.iter().map(name).collect();
            self.declared[kind.index()].name = format!("[{}]", names.join(","));
            self.declared[kind.index()].is_kind = true;
            self.subsorts
                .extend(maximal.iter().map(|&sort| (sort, kind)));
        }
    }

    /// The kind of one of the module's sorts or kinds. The universal sort is its own.
    pub(super) fn kind(&self, sort: SortKey) -> SortId {
        self.kinds[self.ids[&sort].index()]
    }

    pub(super) fn find(&self, name: &str) -> Option<SortKey> {
        self.by_name.get(name).map(|sort| self.keys[sort.index()])
    }

    /// The sort of `module`, whose table this is, that has a name.
    pub(super) fn sort(&self, symbols: &Symbols, module: &Module, name: &Word) -> Checked<SortKey> {
        match self.find(&name.text) {
            Some(sort) => Ok(sort),
            None => unknown_sort(symbols, module, name),
        }
    }

    /// Likewise for what may be a kind.
    pub(super) fn resolve(
        &self,
        symbols: &Symbols,
        module: &Module,
        name: &TypeName,
    ) -> Checked<SortKey> {
        let members = match name {
            TypeName::Sort(name) => return self.sort(symbols, module, name),
            TypeName::Kind(members) => members,
        };
        let first = self.sort(symbols, module, &members[0])?;
        for other in &members[1..] {
            if self.kind(self.sort(symbols, module, other)?) != self.kind(first) {
                let message = format!("{} is not in the kind of {}", other.text, members[0].text);
                return Diagnostic::error(other.span, message).fail();
            }
        }
        Ok(symbols.kind_key(first))
    }
}

#[derive(Clone, Copy)]
enum Visit {
    Enter(SortId),
    /// All that is below the sort has been visited.
    Rise(SortId),
}

/// The first of a module's sorts that has a name.
pub(super) fn find_sort(symbols: &Symbols, module: &Module, name: &str) -> Option<SortKey> {
    let mut namesakes = symbols.sorts_called(name).iter().copied();
    namesakes.find(|sort| module.sorts.contains(sort))
}

pub(super) fn unknown_sort<T>(symbols: &Symbols, module: &Module, name: &Word) -> Checked<T> {
    if module.lost.covers(&name.text) || name.text.split('{').any(|part| module.lost.covers(part)) {
        return already_reported();
    }
    let error = Diagnostic::error(name.span, format!("unknown sort `{}`", name.text));
    let known = || module.sorts.iter().map(|&sort| symbols[sort].name.as_str());
    let builtin = match name.text.as_str() {
        "Bool" => "BOOL",
        "Nat" | "NzNat" => "NAT",
        "Int" | "NzInt" => "INT",
        "Rat" | "PosRat" => "RAT",
        "Float" => "FLOAT",
        "String" | "Char" => "STRING",
        "Qid" => "QID",
        "Oid" | "Cid" | "Configuration" => "CONFIGURATION",
        other => {
            let qualified = format!("${other}");
            let instance = format!("{other}{{");
            let in_full = known().find(|it| it.ends_with(&qualified) || it.starts_with(&instance));
            return match in_full
                .map(String::from)
                .or_else(|| sort_of_rust_type(other))
            {
                Some(meant) => error.help(format!("did you mean `{meant}`?")).fail(),
                None => error.suggest(other, known()).fail(),
            };
        }
    };
    let help = format!("declare it, or import the built-in one: `protecting {builtin} .`");
    error.help(help).fail()
}

/// The sort that a field of this Rust type has.
fn sort_of_rust_type(name: &str) -> Option<String> {
    if let Some((outer, rest)) = name.split_once('<').filter(|_| name.len() < 100) {
        let inner = rest.strip_suffix('>')?;
        let inner = sort_of_rust_type(inner).unwrap_or_else(|| inner.into());
        return match outer {
            "Vec" => Some(format!("List{{{inner}}}")),
            "Option" => Some(format!("Option{{{inner}}}")),
            "Box" | "Rc" | "Arc" => Some(inner),
            _ => None,
        };
    }
    let sort = match name.strip_prefix(['i', 'u']) {
        Some("8" | "16" | "32" | "64" | "128" | "size") => "Int",
        _ if name == "f64" => "Float",
        _ if name == "char" || name == "str" => "String",
        _ => return None,
    };
    Some(sort.into())
}

/// Checks that there is room for a module's sorts and kinds, that its subsorts form no cycle, and
/// that its copies of built-in sorts are harmless. `place` says where a subsort is written.
pub(super) fn check_order(
    symbols: &Symbols,
    module: &Module,
    place: impl Fn(SubsortKey) -> Span,
) -> Checked<()> {
    module.check_room(0, module.span)?;
    let table = SortTable::new(symbols, module);
    if table.declared.len() > MAX_SORTS {
        let message = format!("a module may have at most {MAX_SORTS} sorts and kinds");
        return Diagnostic::error(module.span, message).fail();
    }
    let edges = table
        .subsorts
        .iter()
        .map(|(lower, upper)| (lower.index(), upper.index()));
    let Components { group_of, .. } = Components::new(table.declared.len(), edges);
    let group = |sort: SortKey| group_of[table.ids[&sort].index()];
    let mut subsorts = module.subsorts.iter().map(|&key| (key, symbols[key]));
    let Some((key, subsort)) = subsorts.rfind(|(_, it)| group(it.lower) == group(it.upper)) else {
        return check_copies(symbols, module, &table);
    };
    let (lower, upper) = (&symbols[subsort.lower].name, &symbols[subsort.upper].name);
    let message = format!("subsort cycle: {upper} is already at or below {lower}");
    Diagnostic::error(place(key), message).fail()
}
