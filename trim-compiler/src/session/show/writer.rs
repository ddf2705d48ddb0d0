//! The declarations of a module as lines of OBJ3, as they stand after any renaming.

use trim_core::lexer::tokenize;
use trim_core::signature::{OpId, Signature};
use trim_core::term::{Node, PrintStyle, to_text};

use crate::analysis::{show, show_in_style};
use crate::flatten::{left_side, plain_rule};
use crate::modules::{
    EquationDecl, HomeKey, IdentityDecl, Module, OpDecl, Parameter, Scope, SortKey, Symbols,
    implied_equations,
};
use crate::session::apply::without_identities;
use crate::syntax::IdentityKind;

/// Which declarations are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Own,
    /// Imported ones too.
    All,
}

pub(super) struct ModuleWriter<'a> {
    symbols: &'a Symbols,
    module: &'a Module,
    scope: Scope,
    extent: Extent,
}

impl<'a> ModuleWriter<'a> {
    pub(super) fn new(symbols: &'a Symbols, module: &'a Module, extent: Extent) -> Self {
        Self {
            symbols,
            module,
            scope: Scope::new(symbols, module),
            extent,
        }
    }

    fn shows(&self, home: HomeKey) -> bool {
        self.extent == Extent::All || self.module.home.is_none_or(|own| own == home)
    }

    fn sort_name(&self, sort: SortKey) -> &str {
        self.scope.signature.sort_name(self.scope.sort_id(sort))
    }

    pub(super) fn whole(&self) -> Vec<String> {
        let module = self.module;
        let (keyword, end) = if module.is_theory {
            ("th", "endth")
        } else {
            ("obj", "endo")
        };
        let parameters = bracketed("", &self.parameters(), ", ");
        let imports = match self.extent {
            Extent::Own => module.imports.clone(),
            Extent::All => Vec::new(),
        };
        let body = [
            imports,
            self.sorts(),
            self.operators(),
            self.variables(),
            self.equations(),
        ];
        let mut lines = vec![format!("{keyword} {}{parameters} is", module.name)];
        lines.extend(body.iter().flatten().map(|line| format!("  {line}")));
        lines.push(end.into());
        lines
    }

    pub(super) fn parameters(&self) -> Vec<String> {
        let line =
            |parameter: &Parameter| format!("{} :: {}", parameter.name, parameter.theory.name);
        self.module.parameters.iter().map(line).collect()
    }

    /// The sorts, and then the subsorts.
    pub(super) fn sorts(&self) -> Vec<String> {
        let is_shown = |sort: SortKey| self.shows(self.symbols[sort].home);
        let mut lines = Vec::new();
        for &sort in self.module.sorts.iter() {
            if is_shown(sort) {
                lines.push(format!("sort {} .", self.sort_name(sort)));
            }
        }
        for &key in self.module.subsorts.iter() {
            let subsort = self.symbols[key];
            if is_shown(subsort.lower) || is_shown(subsort.upper) {
                let lower = self.sort_name(subsort.lower);
                let upper = self.sort_name(subsort.upper);
                lines.push(format!("subsort {lower} < {upper} ."));
            }
        }
        lines
    }

    /// The declarations that mention a sort.
    pub(super) fn sort_called(&self, name: &str) -> Vec<String> {
        let mut lines = self.sorts();
        lines.retain(|line| line.split(' ').any(|word| word == name));
        lines
    }

    pub(super) fn principal_sort(&self) -> Vec<String> {
        let principal = self.module.principal.iter();
        principal.map(|&sort| self.sort_name(sort).into()).collect()
    }

    pub(super) fn operators(&self) -> Vec<String> {
        let declared = self.module.operators.iter().map(|&op| &self.symbols[op]);
        declared
            .filter(|op| self.shows(op.home))
            .map(|op| self.operator(op))
            .collect()
    }

    /// `name` is a form without its spaces.
    pub(super) fn operators_called(&self, name: &str) -> Vec<String> {
        let start = format!("op{name}:");
        let mut lines = self.operators();
        lines.retain(|line| line.replace(' ', "").starts_with(&start));
        lines
    }

    fn operator(&self, op: &OpDecl) -> String {
        let has_colon = op.form.0.iter().any(|token| token == ":");
        let form = if has_colon {
            format!("({})", op.form)
        } else {
            op.form.to_string()
        };
        let mut rank: Vec<&str> = op.args.iter().map(|&sort| self.sort_name(sort)).collect();
        rank.extend(["->", self.sort_name(op.result)]);
        let attributes = bracketed(" ", &self.attributes(op), " ");
        format!("op {form} : {}{attributes} .", rank.join(" "))
    }

    fn attributes(&self, op: &OpDecl) -> Vec<String> {
        let mut attributes = Vec::new();
        let flags = [
            ("assoc", op.assoc),
            ("comm", op.comm),
            ("idem", op.idem),
            ("memo", op.memo),
            ("impure", op.impure),
        ];
        for (word, is_set) in flags {
            if is_set {
                attributes.push(word.into());
            }
        }
        if let Some(identity) = &op.identity {
            attributes.push(self.identity(identity));
        }
        if let Some(precedence) = op.precedence {
            attributes.push(format!("prec {precedence}"));
        }
        if !op.gather.is_empty() {
            let words: Vec<&str> = op.gather.iter().map(|gather| gather.word()).collect();
            attributes.push(format!("gather ({})", words.join(" ")));
        }
        if let Some(steps) = &op.strategy {
            let words: Vec<String> = steps.iter().map(i16::to_string).collect();
            attributes.push(format!("strat ({})", words.join(" ")));
        }
        if let Some(function) = op.rust {
            attributes.push(format!("rust({})", self.symbols.rust[function].path));
        }
        attributes
    }

    fn identity(&self, identity: &IdentityDecl) -> String {
        let signature = &self.scope.signature;
        let term = Node::from_ground(signature, &self.scope.expr(&identity.term));
        let text = to_text(signature, &term, PrintStyle::default());
        let keyword = match identity.kind {
            IdentityKind::Matched => "id:",
            IdentityKind::Dropped => "idr:",
        };
        match tokenize(&text).len() {
            1 => format!("{keyword} {text}"),
            _ => format!("{keyword} ({text})"),
        }
    }

    pub(super) fn variables(&self) -> Vec<String> {
        let line =
            |(name, sort): &(String, SortKey)| format!("var {name} : {} .", self.sort_name(*sort));
        self.module.variables.iter().map(line).collect()
    }

    pub(super) fn equations(&self) -> Vec<String> {
        let shown = self
            .module
            .equations
            .iter()
            .filter(|equation| self.shows(equation.home));
        shown.map(|equation| self.equation(equation)).collect()
    }

    /// The equations with the numbers that `apply` takes.
    pub(super) fn numbered_rules(&self) -> Vec<String> {
        let mut lines = self.equations();
        for equation in implied_equations(self.symbols, self.module, &self.scope) {
            lines.push(self.implied_equation(&equation));
        }
        lines
            .iter()
            .zip(1..)
            .map(|(line, number)| format!("{number:>3} {line}"))
            .collect()
    }

    pub(super) fn equation(&self, equation: &EquationDecl) -> String {
        self.equation_in(&self.scope.signature, equation)
    }

    pub(super) fn implied_equation(&self, equation: &EquationDecl) -> String {
        self.equation_in(&without_identities(&self.scope.signature), equation)
    }

    fn equation_in(&self, signature: &Signature, equation: &EquationDecl) -> String {
        let rule = plain_rule(&self.scope, equation);
        // Retracts are shown only where they are what the equation is about.
        let style = PrintStyle {
            hide_retracts: rule.op != OpId::RETRACT,
            ..PrintStyle::default()
        };
        let lhs = show_in_style(signature, &rule, &left_side(&rule), style);
        let rhs = show_in_style(signature, &rule, &rule.rhs, style);
        let line = match rule.tested_terms().next() {
            Some(condition) => format!(
                "cq {lhs} = {rhs} if {} .",
                show(signature, &rule, condition)
            ),
            None => format!("eq {lhs} = {rhs} ."),
        };
        match &rule.equation.labels[..] {
            [] => line,
            labels => format!("[{}] {line}", labels.join(", ")),
        }
    }
}

/// `items` in brackets after `lead`; nothing if there are none.
pub(in crate::session) fn bracketed(lead: &str, items: &[String], separator: &str) -> String {
    if items.is_empty() {
        return String::new();
    }
    format!("{lead}[{}]", items.join(separator))
}
