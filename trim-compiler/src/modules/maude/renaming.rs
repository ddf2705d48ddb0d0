//! What the entries of a renaming mean in a module.

use trim_core::signature::{Builtin, Form, Role};

use super::morphism::{Morphism, Notation};
use super::operators::{check_lists, listed};
use super::sorts::{SortTable, unknown_sort};
use crate::diagnostic::{Checked, Diagnostic, Mistake};
use crate::modules::operators::check_form;
use crate::modules::symbols::{OpKey, SortKey, Symbols};
use crate::modules::{Database, Module};
use crate::syntax::maude::{Mapping, OperatorMapping};

impl Database {
    /// An entry that renames nothing is only warned of, since Maude goes on too. What belongs to a
    /// parameter is never renamed.
    pub(super) fn maude_renaming(
        &mut self,
        module: &Module,
        mappings: &[Mapping],
    ) -> Checked<Morphism> {
        let sorts = SortTable::new(&self.symbols, module);
        let mut morphism = Morphism::default();
        for mapping in mappings {
            match mapping {
                Mapping::Sort { from, to } => match sorts.find(&from.text) {
                    Some(sort) if self.symbols.is_formal(sort) => {
                        let message = format!("{} belongs to a parameter", from.text);
                        self.ignore_entry(Some(Box::new(Diagnostic::error(from.span, message))));
                    }
                    Some(_) => {
                        morphism
                            .sort_names
                            .entry(from.text.clone())
                            .or_insert(to.text.clone());
                    }
                    None => self.ignore_entry(
                        unknown_sort::<()>(&self.symbols, module, from)
                            .err()
                            .flatten(),
                    ),
                },
                Mapping::Label { from, to } => {
                    morphism
                        .labels
                        .entry(from.text.clone())
                        .or_insert(to.text.clone());
                }
                Mapping::Operator(mapping) if self.is_zero(module, mapping) => {
                    let message = "TRIM cannot rename the numeral 0";
                    return Diagnostic::error(mapping.from.span, message).fail();
                }
                Mapping::Operator(mapping) => {
                    match mapped_operators(&self.symbols, module, &sorts, mapping) {
                        Ok(operators) => {
                            self.rename_operators(&mut morphism, &operators, mapping)?;
                        }
                        Err(mistake) => self.ignore_entry(mistake),
                    }
                }
                Mapping::Term { .. } | Mapping::Variables(_) => {
                    unreachable!("only a view has these")
                }
            }
        }
        Ok(morphism)
    }

    /// Whether an entry is about the built-in `0`, which is a literal here and a constant in Maude.
    fn is_zero(&self, module: &Module, mapping: &OperatorMapping) -> bool {
        let form = &mapping.from.value;
        form.0 == ["0"]
            && operators_called(&self.symbols, module, form).is_empty()
            && module
                .sorts
                .iter()
                .any(|&sort| self.symbols[sort].role == Some(Role::Zero))
    }

    fn ignore_entry(&mut self, cause: Mistake) {
        self.diagnostics.extend(cause.map(|cause| Diagnostic {
            is_error: false,
            ..cause.note("so this part of the renaming does nothing")
        }));
    }

    fn rename_operators(
        &mut self,
        morphism: &mut Morphism,
        operators: &[OpKey],
        mapping: &OperatorMapping,
    ) -> Checked<()> {
        let OperatorMapping { to, attributes, .. } = mapping;
        for &op in operators {
            let declared = &self.symbols[op];
            let arity = declared.args.len();
            if self.symbols[declared.home].is_parameter {
                continue;
            }
            // Namesakes with other numbers of arguments cannot have the new name, and keep theirs.
            let is_fit = |&op: &OpKey| self.symbols[op].args.len() == to.value.places();
            if !is_fit(&op) && to.value.places() > 0 && operators.iter().any(is_fit) {
                continue;
            }
            check_form(&to.value, arity, to.span)?;
            check_lists(to, arity, attributes)?;
            let notation = Notation {
                form: to.value.clone(),
                precedence: attributes.precedence,
                gather: listed(attributes.gather.as_ref()),
                format: self.fitting_format(&to.value, attributes),
            };
            morphism.notations.entry(op).or_insert(notation);
        }
        Ok(())
    }
}

/// A module's declarations of one name, the polymorphic ones last. The sort test is no operator.
pub(super) fn operators_called(symbols: &Symbols, module: &Module, form: &Form) -> Vec<OpKey> {
    let mut found: Vec<OpKey> = symbols.operators_called(form).collect();
    found.retain(|op| {
        module.operators.contains(op) && symbols[*op].builtin != Some(Builtin::SortTest)
    });
    found.sort_by_key(|&op| symbols[op].rank().any(|sort| sort == SortKey::UNIVERSAL));
    found
}

/// The declarations that an entry is about, at least one: those of its name, and of the kinds of
/// its rank if it gives one.
pub(super) fn mapped_operators(
    symbols: &Symbols,
    module: &Module,
    sorts: &SortTable,
    mapping: &OperatorMapping,
) -> Checked<Vec<OpKey>> {
    let form = &mapping.from.value;
    let mut found = operators_called(symbols, module, form);
    let is_known = !found.is_empty();
    if let Some(rank) = &mapping.rank {
        let mut kinds = Vec::new();
        for name in rank.args.iter().chain([&rank.result]) {
            kinds.push(sorts.kind(sorts.resolve(symbols, module, name)?));
        }
        found.retain(|&op| {
            symbols[op]
                .rank()
                .map(|sort| sorts.kind(sort))
                .eq(kinds.iter().copied())
        });
    }
    if !found.is_empty() {
        return Ok(found);
    }
    if module.is_broken {
        return crate::diagnostic::already_reported();
    }
    let name = &module.name;
    if is_known {
        let message = format!("{name} has no operator `{form}` on these kinds");
        return Diagnostic::error(mapping.from.span, message).fail();
    }
    let known: Vec<String> = module
        .operators
        .iter()
        .map(|&op| symbols[op].form.to_string())
        .collect();
    Diagnostic::error(
        mapping.from.span,
        format!("{name} has no operator `{form}`"),
    )
    .suggest(&form.to_string(), known.iter().map(String::as_str))
    .fail()
}
