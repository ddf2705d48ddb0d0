//! Building a module from its declarations, in order.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use trim_core::signature::{MAX_OPERATORS, MAX_SORTS, OpId};

use super::morphism::Morphism;
use super::symbols::*;
use super::{Database, Module, Parameter, Scope};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::{Attributes, Item, ModuleExpr, ModuleSyntax, SortName, Word};

/// The most equations in one module.
const MAX_EQUATIONS: usize = 1 << 17;

/// A module that is being defined or is open.
#[derive(Clone)]
pub struct Draft {
    /// What it has so far, its own equations aside.
    pub module: Module,
    pub(super) home: HomeKey,
    /// They are tried after all imported ones, wherever the imports stand.
    pub(super) own_equations: Vec<Rc<EquationDecl>>,
    /// The signature for parsing, until a declaration changes it.
    pub(super) scope: Option<Rc<Scope>>,
    /// The equations that have been parsed without it since then.
    pub(super) narrow_parses: usize,
    /// The variables that a plain `vars-of` brings back.
    inherited: Vec<(String, SortKey)>,
}

impl Draft {
    /// The module as it stands.
    pub fn snapshot(&self) -> Module {
        let mut module = Module {
            unit: Default::default(),
            ..self.module.clone()
        };
        module.equations.extend(self.own_equations.iter().cloned());
        module.principal = module.principal.or_else(|| {
            module
                .parameters
                .iter()
                .find_map(|parameter| parameter.copy.principal)
        });
        module
    }
}

impl Database {
    fn new_home(
        &mut self,
        name: &str,
        definition: Span,
        is_parameter: bool,
        parameters: &[Parameter],
    ) -> HomeKey {
        let (mut sorts, mut operators) = (Vec::new(), Vec::new());
        for Parameter { home, copy, .. } in parameters {
            sorts.extend(
                copy.sorts
                    .iter()
                    .filter(|&&sort| self.symbols[sort].home == *home),
            );
            let own = copy
                .operators
                .iter()
                .filter(|&&op| self.symbols[op].home == *home);
            operators.extend(own.map(|&op| Tree::of_operator(op, self.symbols[op].args.len())));
        }
        Home {
            name: name.into(),
            definition,
            is_parameter,
            is_prelude: self.in_prelude,
            sorts,
            operators,
        }
        .intern(&mut self.symbols)
    }

    /// A draft that adds to `module`, for `open`.
    pub fn reopen(&mut self, module: &Module, span: Span) -> Draft {
        let home = module
            .home
            .unwrap_or_else(|| self.new_home(&module.name, span, false, &[]));
        let module = Module {
            home: Some(home),
            ..module.clone()
        };
        Draft {
            inherited: module.variables.clone(),
            module,
            home,
            own_equations: Vec::new(),
            scope: None,
            narrow_parses: 0,
        }
    }

    pub(super) fn elaborate(&mut self, syntax: &ModuleSyntax) -> Module {
        let mut module = Module::new(&syntax.name.text, syntax.is_theory, syntax.name.span);
        module.is_broken = syntax.is_broken;
        if self.includes_bool && !self.in_prelude {
            self.module("BOOL").inspect(|bool| module.absorb(bool));
        }
        for (name, theory) in &syntax.parameters {
            let added = self.add_parameter(&mut module, name, theory);
            if self.report(added).is_none() {
                module.lost.push("*".into());
                module.is_broken = true;
            }
        }
        module.home = Some(self.new_home(
            &syntax.name.text,
            syntax.name.span,
            false,
            &module.parameters,
        ));
        let mut draft = self.reopen(&module, syntax.name.span);
        syntax
            .items
            .iter()
            .for_each(|(item, span)| self.declare(&mut draft, item, *span));
        draft.snapshot()
    }

    fn add_parameter(
        &mut self,
        module: &mut Module,
        name: &Word,
        theory: &ModuleExpr,
    ) -> Checked<()> {
        if module
            .parameters
            .iter()
            .any(|parameter| parameter.name == name.text)
        {
            return Diagnostic::error(
                name.span,
                format!("there are two parameters called {}", name.text),
            )
            .fail();
        }
        let source = self.evaluate_ground(theory, Some(module))?;
        let home = self.new_home(&name.text, name.span, true, &[]);
        let copy = self.translate(Morphism::for_parameter(home), &source, theory.span)?;
        module.absorb(&copy);
        module.parameters.push(Parameter {
            name: name.text.clone(),
            home,
            copy: Rc::new(copy),
        });
        Ok(())
    }

    /// Adds one declaration, or reports why not.
    pub fn declare(&mut self, draft: &mut Draft, item: &Item, span: Span) {
        let declared = self.try_declare(draft, item, span);
        if !matches!(
            item,
            Item::Equation(_) | Item::Variables(..) | Item::VariablesOf(_)
        ) {
            (draft.scope, draft.narrow_parses) = (None, 0);
        }
        if self.report(declared).is_none() {
            draft.module.is_broken = true;
            draft.module.lost.extend(match item {
                Item::Import(_) | Item::Define(..) | Item::VariablesOf(_) | Item::Subsorts(_) => {
                    vec!["*".into()]
                }
                Item::Operators(forms, ..) => {
                    forms.iter().flat_map(|(form, _)| form.0.clone()).collect()
                }
                Item::Let(form, ..) => form.0.clone(),
                Item::Sorts(names, _) | Item::Variables(names, _) => {
                    names.iter().map(|name| name.text.clone()).collect()
                }
                Item::Broken(tokens)
                    if tokens[0].starts_with(['o', 'v', 'l']) || tokens[0].starts_with("sort") =>
                {
                    tokens.clone()
                }
                Item::Broken(tokens)
                    if matches!(
                        tokens[0].get(..2),
                        Some("pr" | "ex" | "in" | "us" | "df" | "de" | "su")
                    ) =>
                {
                    vec!["*".into()]
                }
                Item::Broken(_) | Item::Principal(_) | Item::Equation(_) => Vec::new(),
            });
        }
    }

    fn try_declare(&mut self, draft: &mut Draft, item: &Item, span: Span) -> Checked<()> {
        match item {
            Item::Import(expr) => {
                let imported = self.evaluate_ground(expr, Some(&draft.module))?;
                self.import(draft, &imported, span)?;
            }
            Item::Define(name, expr) => {
                let imported = self.evaluate_ground(expr, Some(&draft.module))?;
                let Some(principal) = imported.principal else {
                    return Diagnostic::error(expr.span, "this module has no principal sort")
                        .fail();
                };
                let mut morphism = Morphism::default();
                morphism.sort_names.insert(principal, name.text.clone());
                let renamed = self.translate(morphism, &imported, expr.span)?;
                self.import(draft, &renamed, span)?;
            }
            Item::Sorts(names, attributes) => names
                .iter()
                .try_for_each(|name| self.declare_sort(draft, name, attributes))?,
            Item::Subsorts(groups) => {
                for (lower, upper) in groups.windows(2).flat_map(|pair| {
                    pair[0]
                        .iter()
                        .flat_map(|lower| pair[1].iter().map(move |upper| (lower, upper)))
                }) {
                    let pair = (
                        self.sort(&draft.module, lower)?,
                        self.sort(&draft.module, upper)?,
                    );
                    self.add_subsort(
                        &mut draft.module,
                        pair,
                        lower.word.span.through(upper.word.span),
                    )?;
                }
            }
            Item::Principal(sort) => draft.module.principal = Some(self.sort(&draft.module, sort)?),
            Item::Operators(forms, args, result, attributes) => {
                let args = args
                    .iter()
                    .map(|sort| self.sort(&draft.module, sort))
                    .collect::<Checked<Vec<_>>>()?;
                let result = self.sort(&draft.module, result)?;
                for (form, span) in forms {
                    self.declare_operator(draft, form, *span, &args, result, attributes)?;
                }
            }
            Item::Variables(names, sort) => {
                let sort = self.sort(&draft.module, sort)?;
                draft
                    .module
                    .variables
                    .extend(names.iter().map(|name| (name.text.clone(), sort)));
            }
            Item::VariablesOf(expr) => {
                let source = expr
                    .as_ref()
                    .map(|expr| self.evaluate(expr, Some(&draft.module)))
                    .transpose()?;
                let variables = source
                    .as_ref()
                    .map_or(&draft.inherited, |source| &source.variables)
                    .clone();
                if let Some((name, _)) = variables
                    .iter()
                    .find(|(_, sort)| !draft.module.sorts.contains(sort))
                {
                    return Diagnostic::error(
                        span,
                        format!("the sort of variable {name} is not in this module"),
                    )
                    .fail();
                }
                draft.module.variables.extend(variables);
            }
            Item::Let(form, sort, equation) => {
                self.declare_constant(draft, form, sort.as_ref(), equation)?
            }
            Item::Equation(equation) => self.declare_equation(draft, equation)?,
            Item::Broken(_) => return Err(None),
        }
        Ok(())
    }

    fn import(&mut self, draft: &mut Draft, imported: &Module, span: Span) -> Checked<()> {
        let mut module = draft.module.clone();
        self.combine(&mut module, imported, span)?;
        module.principal = module.principal.or(imported
            .principal
            .filter(|&sort| !self.symbols[self.symbols[sort].home].is_parameter));
        module.imports.push(
            self.sources
                .text(span)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        );
        draft.module = module;
        Ok(())
    }

    /// Adds `other` to `module`, unless that makes a cycle of sorts or too large a module.
    pub(super) fn combine(&self, module: &mut Module, other: &Module, span: Span) -> Checked<()> {
        other
            .subsorts
            .iter()
            .try_for_each(|&pair| self.add_subsort(module, pair, span))?;
        module.absorb(other);
        check_size(module, 0, span)
    }

    fn add_subsort(
        &self,
        module: &mut Module,
        (lower, upper): (SortKey, SortKey),
        span: Span,
    ) -> Checked<()> {
        if module.subsorts.contains(&(lower, upper)) {
            return Ok(());
        }
        let (mut pending, mut seen) = (vec![upper], FxHashSet::default());
        while let Some(sort) = pending.pop() {
            if sort == lower {
                let (lower, upper) = (&self.symbols[lower].name, &self.symbols[upper].name);
                return Diagnostic::error(
                    span,
                    format!("subsort cycle: {upper} is already at or below {lower}"),
                )
                .fail();
            }
            pending.extend(
                module
                    .subsorts
                    .iter()
                    .filter(|(below, above)| *below == sort && seen.insert(*above))
                    .map(|(_, above)| *above),
            );
        }
        module.subsorts.insert((lower, upper));
        Ok(())
    }

    /// The sorts of `module` that `name`, perhaps qualified, may mean. Its own hide imported ones.
    pub(super) fn sorts_named(&self, module: &Module, name: &str) -> Vec<SortKey> {
        let is_named = |&&key: &&SortKey| {
            let sort = &self.symbols[key];
            name.strip_prefix(&sort.name).is_some_and(|rest| {
                rest.is_empty() || rest.strip_prefix('.') == Some(&self.symbols[sort.home].name)
            })
        };
        let found: Vec<SortKey> = module.sorts.iter().filter(is_named).copied().collect();
        found
            .iter()
            .find(|&&key| Some(self.symbols[key].home) == module.home)
            .map_or(found.clone(), |&own| vec![own])
    }

    /// The one sort of `module` that a mention means.
    pub(super) fn sort(&mut self, module: &Module, mention: &SortName) -> Checked<SortKey> {
        let Word { text: name, span } = &mention.word;
        let mut found = match &mention.module {
            Some(expr) => self
                .evaluate(expr, Some(module))
                .map(|within| self.sorts_named(&within, name))?,
            None => self.sorts_named(module, name),
        };
        found.retain(|sort| module.sorts.contains(sort));
        match found[..] {
            [only] => Ok(only),
            [] if name == "Universal" && self.in_prelude => Ok(SortKey::UNIVERSAL),
            [] if module.has_lost(name) => Err(None),
            [] => {
                let error = Diagnostic::error(*span, format!("unknown sort `{name}`"));
                let builtin = [
                    ("Nat", "NAT"),
                    ("NzNat", "NAT"),
                    ("Int", "INT"),
                    ("Rat", "RAT"),
                    ("Float", "FLOAT"),
                    ("Id", "QID"),
                    ("Bool", "BOOL"),
                ];
                match builtin.iter().find(|(sort, _)| sort == name) {
                    Some((_, import)) => error.help(format!(
                        "declare it, or import the built-in one: `protecting {import} .`"
                    )),
                    None => error.suggest(
                        name,
                        module
                            .sorts
                            .iter()
                            .map(|&sort| self.symbols[sort].name.as_str()),
                    ),
                }
                .fail()
            }
            [first, ..] => {
                let error =
                    Diagnostic::error(*span, format!("the sort name `{name}` is ambiguous"));
                let home = &self.symbols[self.symbols[first].home].name;
                error
                    .help(format!("say which one, as in `{name}.{home}` or `{name}.(MODULE[ARGUMENT])`, or rename one"))
                    .fail()
            }
        }
    }

    pub(super) fn rust_item(
        &mut self,
        path: Option<&Word>,
        signature: Option<Vec<Option<usize>>>,
    ) -> Checked<Option<usize>> {
        let Some(path) = path else { return Ok(None) };
        match signature {
            None => super::rust_attributes::check_type(path)?,
            Some(_) => super::rust_attributes::check_function(path)?,
        }
        self.symbols.rust.push(RustItem {
            path: path.text.clone(),
            span: path.span,
            signature,
        });
        Ok(Some(self.symbols.rust.len() - 1))
    }

    fn declare_sort(
        &mut self,
        draft: &mut Draft,
        name: &Word,
        attributes: &Attributes,
    ) -> Checked<()> {
        if draft.module.sorts.iter().any(|&sort| {
            self.symbols[sort].home == draft.home && self.symbols[sort].name == name.text
        }) {
            return Ok(());
        }
        check_size(&draft.module, 1, name.span)?;
        let (rust, rust_name) = (
            self.rust_item(attributes.rust.as_ref(), None)?,
            super::rust_attributes::checked_name(attributes.name.as_ref())?,
        );
        let sort = SortDecl {
            name: name.text.clone(),
            home: draft.home,
            loose: draft.module.is_theory,
            role: attributes.role,
            rust,
            rust_name,
        };
        let sort = sort.intern(&mut self.symbols);
        draft.module.sorts.insert(sort);
        draft.module.principal.get_or_insert(sort);
        Ok(())
    }
}

pub(super) fn check_size(module: &Module, more: usize, span: Span) -> Checked<()> {
    let limits = [
        (module.sorts.len() + 1, MAX_SORTS, "sorts"),
        (
            module.operators.len() + OpId::RESERVED + 1,
            MAX_OPERATORS,
            "operators",
        ),
        (module.equations.len(), MAX_EQUATIONS, "equations"),
    ];
    match limits
        .iter()
        .find(|(count, limit, _)| count + more > *limit)
    {
        Some(_) if module.has_lost("*") => Err(None),
        Some((_, limit, what)) => Diagnostic::error(
            span,
            format!("a module may have at most {limit} {what}, the built-in ones included"),
        )
        .fail(),
        None => Ok(()),
    }
}
