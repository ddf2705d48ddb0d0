//! Declaring sorts and subsorts, and finding the sort that a name means.

use rustc_hash::FxHashSet;

use super::OrderedSet;
use super::database::Database;
use super::draft::Draft;
use super::module::Module;
use super::rust_attributes::checked_name;
use super::shared_set::SharedSet;
use super::symbols::{SortDecl, SortKey, Subsort, SubsortKey, Symbols};
use crate::components::Components;
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::source::Span;
use crate::syntax::{Attributes, SortName, Word};

impl Database {
    pub(super) fn declare_sorts(
        &mut self,
        draft: &mut Draft,
        names: &[Word],
        attributes: &Attributes,
    ) -> Checked<()> {
        draft.signature_changed();
        for name in names {
            let is_own = |sort: &SortKey| {
                self.symbols[*sort].home == draft.home && draft.module.sorts.contains(sort)
            };
            if self.symbols.sorts_called(&name.text).iter().any(is_own) {
                continue;
            }
            draft.module.check_room(1, name.span)?;
            let sort = SortDecl {
                name: name.text.clone(),
                home: draft.home,
                rust: self.symbols.add_rust_type(attributes.rust.as_ref())?,
                rust_name: checked_name(attributes.name.as_ref())?,
                loose: draft.module.is_theory,
                role: attributes.role,
                kind_of: None,
            };
            let sort = self.symbols.intern_sort(sort);
            draft.module.sorts.insert(sort);
            draft.module.principal.get_or_insert(sort);
        }
        Ok(())
    }

    /// Puts each sort of a group below each of the next.
    pub(super) fn declare_subsorts(
        &mut self,
        draft: &mut Draft,
        groups: &[Vec<SortName>],
    ) -> Checked<()> {
        draft.signature_changed();
        for neighbours in groups.windows(2) {
            for lower in &neighbours[0] {
                for upper in &neighbours[1] {
                    let subsort = Subsort {
                        lower: self.sort(&draft.module, lower)?,
                        upper: self.sort(&draft.module, upper)?,
                    };
                    let key = self.symbols.intern_subsort(subsort);
                    let span = lower.word.span.through(upper.word.span);
                    add_subsort(&self.symbols, &mut draft.module.subsorts, key, span)?;
                }
            }
        }
        Ok(())
    }

    /// The sorts of `module` that `name`, perhaps qualified, may mean. Its own hide imported ones.
    pub(super) fn sorts_named(&self, module: &Module, name: &str) -> Vec<SortKey> {
        let symbols = &self.symbols;
        let mut found = symbols.sorts_called(name).to_vec();
        for (dot, _) in name.match_indices('.') {
            let qualifier = &name[dot + 1..];
            let namesakes = symbols.sorts_called(&name[..dot]).iter();
            found.extend(namesakes.filter(|&&sort| symbols[symbols[sort].home].name == qualifier));
        }
        found.retain(|sort| module.sorts.contains(sort));
        if let Some(&own) = found
            .iter()
            .find(|&&sort| Some(symbols[sort].home) == module.home)
        {
            return vec![own];
        }
        if found.len() > 1 {
            let in_order = module.sorts.within(&found.into_iter().collect());
            return in_order.iter().copied().collect();
        }
        found
    }

    pub(super) fn sort_names<'a>(&'a self, module: &'a Module) -> impl Iterator<Item = &'a str> {
        module
            .sorts
            .iter()
            .map(|&sort| self.symbols[sort].name.as_str())
    }

    /// The one sort of `module` that a mention means.
    pub(super) fn sort(&mut self, module: &Module, mention: &SortName) -> Checked<SortKey> {
        let name = &mention.word.text;
        let mut found = match &mention.module {
            Some(expr) => {
                let qualifier = self.evaluate(expr, Some(module))?;
                self.sorts_named(&qualifier, name)
            }
            None => self.sorts_named(module, name),
        };
        found.retain(|sort| module.sorts.contains(sort));
        match found[..] {
            [only] => Ok(only),
            [] if name == "Universal" && self.in_prelude() => Ok(SortKey::UNIVERSAL),
            [] if module.lost.covers(name) => already_reported(),
            [] => self.unknown_sort(module, &mention.word).fail(),
            [first, ..] => {
                let home = &self.symbols[self.symbols[first].home].name;
                Diagnostic::error(
                    mention.word.span,
                    format!("the sort name `{name}` is ambiguous"),
                )
                .help(format!(
                    "say which one, as in `{name}.{home}` or `{name}.(MODULE[ARGUMENT])`, or \
                         rename one"
                ))
                .fail()
            }
        }
    }

    fn unknown_sort(&self, module: &Module, name: &Word) -> Diagnostic {
        let error = Diagnostic::error(name.span, format!("unknown sort `{}`", name.text));
        let builtin = match name.text.as_str() {
            "Nat" | "NzNat" => "NAT",
            "Int" => "INT",
            "Rat" => "RAT",
            "Float" => "FLOAT",
            "Id" => "QID",
            "Bool" => "BOOL",
            other => return error.suggest(other, self.sort_names(module)),
        };
        error.help(format!(
            "declare it, or import the built-in one: `protecting {builtin} .`"
        ))
    }
}

/// Adds the subsort `key`, which is written at `span`, unless it closes a cycle.
fn add_subsort(
    symbols: &Symbols,
    subsorts: &mut SharedSet<SubsortKey>,
    key: SubsortKey,
    span: Span,
) -> Checked<()> {
    let Subsort { lower, upper } = symbols[key];
    if !subsorts.contains(&key) && is_at_or_below(symbols, subsorts, upper, lower) {
        let message = format!(
            "subsort cycle: {} is already at or below {}",
            symbols[upper].name, symbols[lower].name
        );
        return Diagnostic::error(span, message).fail();
    }
    subsorts.insert(key);
    Ok(())
}

fn is_at_or_below(
    symbols: &Symbols,
    subsorts: &SharedSet<SubsortKey>,
    start: SortKey,
    goal: SortKey,
) -> bool {
    let mut pending = vec![start];
    let mut seen = FxHashSet::default();
    while let Some(sort) = pending.pop() {
        if sort == goal {
            return true;
        }
        for key in symbols.subsorts_at(sort) {
            let Subsort { lower, upper } = symbols[*key];
            if lower == sort && subsorts.contains(key) && seen.insert(upper) {
                pending.push(upper);
            }
        }
    }
    false
}

/// Checks that the subsorts of `imported`, which is written at `span`, make no cycle in `module`.
pub(super) fn check_union_is_acyclic(
    symbols: &Symbols,
    module: &Module,
    imported: &Module,
    span: Span,
) -> Checked<()> {
    let mut sorts = OrderedSet::default();
    let mut edges = Vec::new();
    for &key in module.subsorts.iter().chain(imported.subsorts.iter()) {
        let Subsort { lower, upper } = symbols[key];
        edges.push((sorts.insert_full(lower).0, sorts.insert_full(upper).0));
    }
    let Components { group_of, .. } = Components::new(sorts.len(), edges.iter().copied());
    if edges
        .iter()
        .all(|&(lower, upper)| group_of[lower] != group_of[upper])
    {
        return Ok(());
    }
    // Adding them one by one is slower, but finds the one to blame.
    let mut union = module.subsorts.clone();
    for &key in imported.subsorts.iter() {
        add_subsort(symbols, &mut union, key, span)?;
    }
    Ok(())
}
