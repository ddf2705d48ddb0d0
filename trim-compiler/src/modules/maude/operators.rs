//! Declaring operators, and checking their attributes.

use rustc_hash::FxHashMap;
use trim_core::signature::{Form, MAX_STRATEGY, Sides};

use super::identities::Pending;
use super::scope::FamilyName;
use super::sorts::SortTable;
use crate::diagnostic::{Checked, Diagnostic, counted};
use crate::modules::operators::check_form;
use crate::modules::rust_attributes::{check_effects, checked_name};
use crate::modules::symbols::{OpDecl, OpKey, SortKey};
use crate::modules::{Database, Module};
use crate::source::Span;
use crate::syntax::maude::{Declaration, ModuleSyntax, OperatorAttributes, OperatorsSyntax};
use crate::syntax::{Attributes, Located};

/// The attributes of an operator's declaration that only Maude has.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the attributes are independent"
)]
pub(crate) struct Marks {
    pub ctor: bool,
    /// Whether it has the attributes of another declaration of its operator.
    pub ditto: bool,
    pub iter: bool,
    pub config: bool,
    pub object: bool,
    pub message: bool,
    /// Whether it is a constant whose name holds parameters, as that of a sort may.
    pub pconst: bool,
    /// Places, counted from 0.
    pub frozen: Vec<u8>,
    pub format: Vec<String>,
    /// The string, with its quotes.
    pub metadata: Option<String>,
}

impl Database {
    pub(super) fn add_operators(
        &mut self,
        module: &mut Module,
        sorts: &SortTable,
        syntax: &ModuleSyntax,
    ) {
        let mut pending = Vec::new();
        for declaration in &syntax.declarations {
            let Declaration::Operators(operators) = &declaration.value else {
                continue;
            };
            for form in &operators.forms {
                if form.value.0 == ["_"] && operators.rank.args.len() == 1 {
                    let message = "an operator without a token of its own cannot be used in a term";
                    let warning = Diagnostic::warning(form.span, message);
                    self.diagnostics
                        .push(warning.help("to include one sort in another, write `subsort`"));
                    continue;
                }
                let added = self
                    .maude_operator(module, sorts, operators, form)
                    .map(|op| {
                        module.operators.insert(op);
                        let identity = operators.attributes.identity.iter();
                        pending.extend(identity.map(|identity| Pending { op, identity }));
                    });
                let name = form.value.maude_name();
                self.or_lose(module, added, form.value.0.iter().chain([&name]));
            }
        }
        if !pending.is_empty() {
            self.add_identities(module, &pending);
        }
        self.check_overloading(module, sorts);
    }

    fn maude_operator(
        &mut self,
        module: &Module,
        sorts: &SortTable,
        syntax: &OperatorsSyntax,
        form: &Located<Form>,
    ) -> Checked<OpKey> {
        let OperatorsSyntax {
            rank, attributes, ..
        } = syntax;
        if let Some(special) = attributes.special {
            let lack = self.lacks(
                "`special`, which binds an operator to Maude's own code",
                special,
            );
            return lack
                .map_err(|error| Some(Box::new(error?.help("`rust(path)` binds one to Rust"))));
        }
        module.check_room(1, form.span)?;
        check_form(&form.value, rank.args.len(), form.span)?;
        check_lists(form, rank.args.len(), attributes)?;
        let resolve = |number: usize, name| match &attributes.poly {
            Some(poly) if poly.value.contains(&number) => Ok(SortKey::UNIVERSAL),
            _ => sorts.resolve(&self.symbols, module, name),
        };
        let args = rank
            .args
            .iter()
            .zip(1..)
            .map(|(name, number)| resolve(number, name));
        let args: Vec<SortKey> = args.collect::<Checked<_>>()?;
        let result = resolve(0, &rank.result)?;
        check_axioms(sorts, &args, result, attributes, form.span)?;
        let for_rust = Attributes {
            rust: attributes.rust.clone(),
            memo: attributes.memo,
            impure: attributes.impure,
            context: attributes.context,
            ..Attributes::default()
        };
        check_effects(&for_rust, form.span)?;
        let rank = args.iter().copied().chain([result]);
        let op = OpDecl {
            form: form.value.clone(),
            result,
            home: module.own_home(),
            span: form.span,
            rust: self.symbols.add_rust_function(&for_rust, rank)?,
            rust_name: checked_name(attributes.name.as_ref())?,
            loose: module.is_theory,
            assoc: attributes.assoc,
            comm: attributes.comm,
            idem: attributes.idem,
            memo: attributes.memo,
            impure: attributes.impure,
            identity: None,
            precedence: attributes.precedence,
            gather: listed(attributes.gather.as_ref()),
            strategy: attributes
                .strategy
                .as_ref()
                .map(|steps| self.strategy(steps, args.len())),
            builtin: attributes.builtin,
            marks: Marks {
                format: self.fitting_format(&form.value, attributes),
                ..marks(args.len(), attributes)
            },
            args,
        };
        Ok(self.symbols.intern_operator(op))
    }

    /// Maude ignores the sign of an entry, and the entries beyond the arguments.
    fn strategy(&mut self, written: &Located<Vec<i16>>, arity: usize) -> Vec<i16> {
        let steps = written.value.iter().map(|step| step.saturating_abs());
        let steps: Vec<i16> = steps.filter(|&step| step as usize <= arity).collect();
        if steps.len() < written.value.len() {
            let message = "`strat` names an argument that the operator does not have";
            self.diagnostics
                .push(Diagnostic::warning(written.span, message));
        }
        if steps.is_empty() { vec![0] } else { steps }
    }

    /// The `format`, unless it has the wrong length. Then Maude too goes on without it.
    pub(super) fn fitting_format(
        &mut self,
        form: &Form,

        attributes: &OperatorAttributes,
    ) -> Vec<String> {
        let Some(format) = &attributes.format else {
            return Vec::new();
        };
        let gaps = form.0.len() + 1;
        if format.value.len() == gaps {
            return format.value.clone();
        }
        let message = format!(
            "this `format` is ignored: `{form}` needs {}",
            counted(gaps, "word")
        );
        self.diagnostics
            .push(Diagnostic::warning(format.span, message));
        Vec::new()
    }

    /// Compares each of the module's own declarations with the first of its operator.
    fn check_overloading(&mut self, module: &mut Module, sorts: &SortTable) {
        let symbols = &self.symbols;
        let mut leaders = FxHashMap::default();
        let operators = || module.operators.iter().map(|&op| &symbols[op]);
        for op in operators().filter(|op| !op.marks.ditto) {
            leaders.entry(FamilyName::of(op, sorts)).or_insert(op);
        }
        let axioms = |op: &OpDecl| [op.assoc, op.comm, op.idem, op.identity.is_some()];
        let mut found = Vec::new();
        for op in operators().filter(|op| Some(op.home) == module.home) {
            let form = &op.form;
            match leaders.get(&FamilyName::of(op, sorts)) {
                None if module.is_broken => {}
                None => {
                    let message =
                        format!("`ditto` needs another declaration of `{form}` on the same kinds");
                    found.push(Diagnostic::error(op.span, message));
                }
                Some(leader) if symbols[leader.home].is_parameter => {
                    let parameter = &symbols[leader.home].name;
                    let message = format!("this overloads `{form}` of the parameter {parameter}");
                    let error = Diagnostic::error(op.span, message);
                    found
                        .push(error.help("a view may replace that, so give this one another name"));
                }
                Some(leader) if !op.marks.ditto && axioms(op) != axioms(leader) => {
                    let message =
                        format!("`{form}` has the axioms of its first declaration, not these");
                    let first = format!("that is at {}", self.sources.place(leader.span));
                    let warning = Diagnostic::warning(op.span, message).note(first);
                    found.push(warning.help("write `[ditto]`, or give it another name"));
                }
                Some(_) => {}
            }
        }
        module.is_broken |= found.iter().any(|found| found.is_error);
        self.diagnostics.extend(found);
    }
}

pub(super) fn listed<T: Clone>(list: Option<&Located<Vec<T>>>) -> Vec<T> {
    list.map_or_else(Vec::new, |list| list.value.clone())
}

fn marks(arity: usize, attributes: &OperatorAttributes) -> Marks {
    let is_frozen = |&place: &usize| {
        let numbers = attributes.frozen.as_ref().map(|frozen| &frozen.value);
        numbers.is_some_and(|numbers| numbers.is_empty() || numbers.contains(&(place + 1)))
    };
    Marks {
        ctor: attributes.ctor,
        ditto: attributes.ditto.is_some(),
        iter: attributes.iter,
        config: attributes.config,
        object: attributes.object,
        message: attributes.message,
        pconst: attributes.pconst,
        frozen: (0..arity)
            .filter(is_frozen)
            .map(|place| place as u8)
            .collect(),
        format: Vec::new(),
        metadata: attributes.metadata.clone(),
    }
}

/// Checks the attributes that list arguments.
pub(super) fn check_lists(
    form: &Located<Form>,
    arity: usize,
    attributes: &OperatorAttributes,
) -> Checked<()> {
    let form = &form.value;
    let beyond = |span, attribute: &str| {
        let message = format!("`{attribute}` names an argument that `{form}` does not have");
        Diagnostic::error(span, message).fail()
    };
    if let Some(gather) = attributes
        .gather
        .as_ref()
        .filter(|it| it.value.len() != arity)
    {
        let message =
            format!("`gather` needs one entry for each of the {arity} arguments of `{form}`");
        return Diagnostic::error(gather.span, message).fail();
    }
    if let Some(steps) = attributes
        .strategy
        .as_ref()
        .filter(|it| it.value.len() >= MAX_STRATEGY)
    {
        let message = format!("a `strat` must have fewer than {MAX_STRATEGY} entries");
        return Diagnostic::error(steps.span, message).fail();
    }
    if let Some(frozen) = &attributes.frozen
        && frozen
            .value
            .iter()
            .any(|number| !(1..=arity).contains(number))
    {
        return beyond(frozen.span, "frozen");
    }
    match &attributes.poly {
        Some(poly) if poly.value.iter().any(|&number| number > arity) => beyond(poly.span, "poly"),
        _ => Ok(()),
    }
}

/// Checks that an operator's kinds suit its equational attributes.
fn check_axioms(
    sorts: &SortTable,
    args: &[SortKey],
    result: SortKey,
    attributes: &OperatorAttributes,
    span: Span,
) -> Checked<()> {
    let kinds: Vec<_> = args.iter().map(|&sort| sorts.kind(sort)).collect();
    let result = sorts.kind(result);
    let sides = attributes.identity.as_ref().map(|identity| identity.sides);
    let nests = attributes.assoc || attributes.idem;
    let message = match kinds[..] {
        _ if attributes.iter && kinds != [result] => {
            "an `iter` operator has one argument, of the kind of its result"
        }
        _ if !(nests || attributes.comm || sides.is_some()) => return Ok(()),
        [left, right] if (nests || attributes.comm) && left != right => {
            "the two argument sorts are unrelated, so the arguments cannot be regrouped or swapped"
        }
        [left, _] if nests && left != result => {
            "the result sort is unrelated to the argument sorts, so the operator cannot be nested"
        }
        [left, right]
            if sides.is_some_and(|sides| sides != Sides::Right) && right != result
                || sides.is_some_and(|sides| sides != Sides::Left) && left != result =>
        {
            "the argument beside the identity must be of the kind of the result"
        }
        [_, _] => return Ok(()),
        _ => {
            "only an operator with two arguments can be `assoc`, `comm` or `idem`, or have an \
             identity"
        }
    };
    Diagnostic::error(span, message).fail()
}
