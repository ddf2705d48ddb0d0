//! Finding what the entries of a view mean, and the images that they leave unsaid.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use trim_core::literal::Literal;
use trim_core::signature::{Form, SortId};

use super::renaming::{mapped_operators, operators_called};
use super::sorts::SortTable;
use super::terms::TermParser;
use super::views::View;
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::symbols::{OpKey, SortKey, Symbols};
use crate::modules::tree::Tree;
use crate::modules::{Module, Scope};
use crate::source::{Sources, Span};
use crate::syntax::maude::{Mapping, OperatorMapping, ViewSyntax};
use crate::syntax::{Phrase, Word};

/// One end of a view.
struct End<'a> {
    module: &'a Module,
    sorts: SortTable,
    /// Only made for a view with operators.
    scope: std::cell::OnceCell<Scope>,
}

impl<'a> End<'a> {
    fn new(symbols: &Symbols, module: &'a Module) -> Self {
        Self {
            module,
            sorts: SortTable::new(symbols, module),
            scope: std::cell::OnceCell::new(),
        }
    }

    fn scope(&self, symbols: &Symbols) -> &Scope {
        self.scope.get_or_init(|| Scope::new(symbols, self.module))
    }
}

struct ViewChecker<'a> {
    sources: &'a Sources,
    symbols: &'a Symbols,
    name: &'a Word,
    source: End<'a>,
    target: End<'a>,
    /// By the names of the source's sorts.
    sorts: FxHashMap<&'a str, SortKey>,
    operators: FxHashMap<OpKey, Tree>,
    variables: Vec<(String, SortKey)>,
}

pub(super) fn resolve(
    sources: &Sources,
    symbols: &Symbols,
    syntax: &ViewSyntax,
    source: &Rc<Module>,
    target: &Rc<Module>,
) -> Checked<View> {
    let mut checker = ViewChecker {
        sources,
        symbols,
        name: &syntax.name,
        source: End::new(symbols, source),
        target: End::new(symbols, target),
        sorts: FxHashMap::default(),
        operators: FxHashMap::default(),
        variables: Vec::new(),
    };
    checker.map_sorts(&syntax.mappings)?;
    checker.map_operators(&syntax.mappings)?;
    let loose = source.sorts.iter().filter(|&&sort| symbols[sort].loose);
    let image = |&sort: &SortKey| (sort, checker.sorts[symbols[sort].name.as_str()]);
    Ok(View {
        name: syntax.name.text.clone(),
        sorts: loose.map(image).collect(),
        operators: checker.operators,
        source: source.clone(),
        target: target.clone(),
    })
}

impl<'a> ViewChecker<'a> {
    fn map_sorts(&mut self, mappings: &'a [Mapping]) -> Checked<()> {
        let (symbols, source, target) = (self.symbols, &self.source, &self.target);
        for mapping in mappings {
            let Mapping::Sort { from, to } = mapping else {
                continue;
            };
            let sort = source.sorts.sort(symbols, source.module, from)?;
            let image = target.sorts.sort(symbols, target.module, to)?;
            if !symbols[sort].loose && from.text != to.text {
                return fixed(&from.text, from.span);
            }
            if self
                .sorts
                .insert(&from.text, image)
                .is_some_and(|earlier| earlier != image)
            {
                return Diagnostic::error(from.span, format!("{} is mapped twice", from.text))
                    .fail();
            }
        }
        for &sort in source.module.sorts.iter() {
            let name = symbols[sort].name.as_str();
            match target.sorts.find(name) {
                Some(namesake) => drop(self.sorts.entry(name).or_insert(namesake)),
                None if self.sorts.contains_key(name) || !symbols[sort].loose => {}
                None => {
                    let message = format!("{} has no sort {name}", target.module.name);
                    return Diagnostic::error(self.name.span, message)
                        .help(format!("say what stands for it: `sort {name} to .. .`"))
                        .fail();
                }
            }
        }
        self.check_kinds()
    }

    /// Checks that related sorts have related images.
    fn check_kinds(&self) -> Checked<()> {
        for &key in self.source.module.subsorts.iter() {
            let subsort = self.symbols[key];
            if let [Some(lower), Some(upper)] =
                [subsort.lower, subsort.upper].map(|sort| self.image(sort))
                && self.target.sorts.kind(lower) != self.target.sorts.kind(upper)
            {
                let name = |sort: SortKey| &self.symbols[sort].name;
                let message = format!(
                    "{} is a subsort of {}, but their images {} and {} are unrelated",
                    name(subsort.lower),
                    name(subsort.upper),
                    name(lower),
                    name(upper)
                );
                return Diagnostic::error(self.name.span, message).fail();
            }
        }
        Ok(())
    }

    /// What stands for a sort or a kind of the source, if the target has anything.
    fn image(&self, sort: SortKey) -> Option<SortKey> {
        match self.symbols[sort].kind_of {
            _ if sort == SortKey::UNIVERSAL => Some(sort),
            Some(member) => self.image(member).map(|image| self.symbols.kind_key(image)),
            None => self.sorts.get(self.symbols[sort].name.as_str()).copied(),
        }
    }

    fn image_id(&self, sort: SortKey, span: Span) -> Checked<SortId> {
        if let Some(image) = self.image(sort) {
            return Ok(self.target.sorts.ids[&image]);
        }
        let message = format!(
            "{} has no sort {}",
            self.target.module.name, self.symbols[sort].name
        );
        Diagnostic::error(span, message).fail()
    }

    /// An entry with a rank or a term comes before one that only has a name.
    fn map_operators(&mut self, mappings: &[Mapping]) -> Checked<()> {
        for mapping in mappings {
            if let Mapping::Variables(variables) = mapping {
                let sort =
                    self.source
                        .sorts
                        .resolve(self.symbols, self.source.module, &variables.sort)?;
                self.variables
                    .extend(variables.names.iter().map(|name| (name.text.clone(), sort)));
            }
        }
        for mapping in mappings {
            match mapping {
                Mapping::Term { from, to } => self.map_to_term(from, to)?,
                Mapping::Operator(mapping) if mapping.rank.is_some() => {
                    self.map_by_name(mapping)?;
                }
                _ => {}
            }
        }
        for mapping in mappings {
            match mapping {
                Mapping::Operator(mapping) if mapping.rank.is_none() => {
                    self.map_by_name(mapping)?;
                }
                _ => {}
            }
        }
        for &op in self.source.module.operators.iter() {
            self.map_operator(op, &self.symbols[op].form, self.name.span)?;
        }
        Ok(())
    }

    fn map_by_name(&mut self, mapping: &OperatorMapping) -> Checked<()> {
        let operators = mapped_operators(
            self.symbols,
            self.source.module,
            &self.source.sorts,
            mapping,
        )?;
        if mapping.from.value != mapping.to.value
            && !operators.iter().any(|&op| self.symbols[op].loose)
        {
            return fixed(&format!("`{}`", mapping.from.value), mapping.from.span);
        }
        for op in operators {
            self.map_operator(op, &mapping.to.value, mapping.to.span)?;
        }
        Ok(())
    }

    /// Maps `op`, if that is still to do, to the target's operator of this form on the same kinds.
    fn map_operator(&mut self, op: OpKey, form: &Form, span: Span) -> Checked<()> {
        let symbols = self.symbols;
        if !symbols[op].loose || self.operators.contains_key(&op) {
            return Ok(());
        }
        let rank: Vec<SortId> = symbols[op]
            .rank()
            .map(|sort| self.image_id(sort, span))
            .collect::<Checked<_>>()?;
        let target = &self.target;
        let scope = target.scope(symbols);
        let signature = &scope.signature;
        let fits = |other: &OpKey| {
            let mut pairs = symbols[*other].rank().zip(&rank);
            symbols[*other].args.len() == symbols[op].args.len()
                && pairs
                    .all(|(sort, &wanted)| signature.order.connected(scope.sort_id(sort), wanted))
        };
        let literal = || {
            let ([word], [wanted]) = (&form.0[..], &rank[..]) else {
                return None;
            };
            let literal = Literal::read_maude(word)?;
            let is_related = signature
                .order
                .connected(signature.literal_sort(&literal)?, *wanted);
            is_related.then_some(Tree::Literal(literal))
        };
        let found = operators_called(symbols, target.module, form)
            .into_iter()
            .find(fits);
        let Some(image) = found
            .map(|found| Tree::of_operator(found, rank.len() - 1))
            .or_else(literal)
        else {
            let mut names: Vec<&str> = rank.iter().map(|&sort| signature.sort_name(sort)).collect();
            names.insert(rank.len() - 1, "->");
            let message = format!(
                "{} has no operator `{form} : {}`",
                target.module.name,
                names.join(" ")
            );
            let own = &symbols[op].form;
            let help =
                format!("say what stands for `{own}`: `op {own} to .. .` or `op .. to term .. .`");
            return Diagnostic::error(span, message).help(help).fail();
        };
        self.operators.insert(op, image);
        Ok(())
    }

    /// `op f(X, Y) to term t`.
    fn map_to_term(&mut self, from: &Phrase, to: &Phrase) -> Checked<()> {
        let symbols = self.symbols;
        let scope = self.source.scope(symbols);
        let declared = self
            .variables
            .iter()
            .map(|(name, sort)| (name.clone(), scope.sort_id(*sort)));
        let mut parser =
            TermParser::new(self.sources, self.source.module, scope, declared.collect());
        let pattern = parser.term(from, 0..from.tokens.len(), |_| true);
        let pattern = pattern.map_err(|fault| parser.explain(from, fault))?.tree;
        let is_general = |&op: &OpKey| pattern == Tree::of_operator(op, symbols[op].args.len());
        let Some(op) = pattern.op().filter(is_general) else {
            return Diagnostic::error(from.span, "expected one operator on distinct variables")
                .fail();
        };
        let family = &scope.ranks[scope.op_id(op).index()];
        if !family.iter().any(|&op| symbols[op].loose) {
            return fixed(&format!("`{}`", symbols[op].form), from.span);
        }
        let mut arguments = Vec::new();
        for (name, sort) in &parser.variables {
            arguments.push((
                name.clone(),
                self.image_id(scope.sort_key(*sort), from.span)?,
            ));
        }
        let image = self.image_term(
            to,
            &arguments,
            self.image_id(symbols[op].result, from.span)?,
        )?;
        for &op in family.iter().filter(|&&op| symbols[op].loose) {
            self.operators.entry(op).or_insert_with(|| image.clone());
        }
        Ok(())
    }

    /// A term of the target over `arguments`, in the kind of `sort`.
    fn image_term(
        &self,
        phrase: &Phrase,
        arguments: &[(String, SortId)],
        sort: SortId,
    ) -> Checked<Tree> {
        let scope = self.target.scope(self.symbols);
        let mut parser =
            TermParser::new(self.sources, self.target.module, scope, arguments.to_vec());
        let term = parser.term_in_kind(phrase, 0..phrase.tokens.len(), sort, "this term");
        let term = term.map_err(|fault| parser.explain(phrase, fault))?;
        let mut places = Vec::new();
        for (name, sort) in &parser.variables {
            let is_same = |(other, other_sort): &(String, SortId)| {
                other == name && scope.signature.order.connected(*sort, *other_sort)
            };
            let Some(place) = arguments.iter().position(is_same) else {
                let message = format!("variable `{name}` is no argument of the operator");
                return Diagnostic::error(phrase.span, message).fail();
            };
            places.push(place);
        }
        Ok(term.substitute(&mut |variable| Tree::Var(places[variable])))
    }
}

/// The error for mapping what the theory imports from a module.
fn fixed<T>(name: &str, span: Span) -> Checked<T> {
    let message = format!("{name} is declared by a module, so a view cannot map it");
    Diagnostic::error(span, message).fail()
}
