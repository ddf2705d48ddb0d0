//! Module expressions, renamings and views.

use trim_core::lexer::Token;

use super::ast::{Mapping, ModuleExpr, ModuleExprKind, OperatorMapping, Phrase, ViewSyntax};
use super::reader::{Reader, Strings};
use crate::diagnostic::{Checked, Diagnostic};

/// How deep a module expression may be.
const MAX_NESTING: usize = 64;

impl Reader {
    /// The expression from `first` through the last token read.
    fn expr(&self, first: Token, kind: ModuleExprKind) -> ModuleExpr {
        ModuleExpr {
            kind: Box::new(kind),
            span: self.since(first),
        }
    }

    /// Where the expression that comes next starts.
    fn next_start(&mut self) -> Token {
        self.peek().unwrap_or(self.last)
    }

    fn deeper(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("this module expression is more than {MAX_NESTING} deep");
            return Diagnostic::error(self.span(self.last), message).fail();
        }
        Ok(())
    }

    pub(super) fn optional_module_expr(&mut self) -> Checked<Option<ModuleExpr>> {
        if self.at_end() {
            return Ok(None);
        }
        self.module_expr().map(Some)
    }

    /// A module expression that may give itself a name: `NAME is MEXP`.
    pub(super) fn named_module_expr(&mut self) -> Checked<ModuleExpr> {
        if self.peek_second() != Some("is") {
            return self.module_expr();
        }
        let name = self.name("a module name")?;
        self.mention(&name, Strings::Replaced);
        self.expect("is")?;
        let module = self.module_expr()?;
        Ok(self.expr(name.span.range, ModuleExprKind::Named { name, module }))
    }

    pub(super) fn module_expr(&mut self) -> Checked<ModuleExpr> {
        let first = self.next_start();
        let mut parts = self.separated("+", Self::summand)?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Ok(self.expr(first, ModuleExprKind::Sum(parts)))
    }

    /// A name or an expression in parentheses, with its instantiations and renamings.
    fn summand(&mut self) -> Checked<ModuleExpr> {
        let outer_depth = self.depth;
        self.deeper()?;
        let first = self.next_start();
        let mut module = if self.accept(&["("]) {
            let inner = self.module_expr()?;
            self.expect(")")?;
            inner
        } else {
            let name = self.name("a module name")?;
            self.mention(&name, Strings::BuiltIn);
            self.expr(first, ModuleExprKind::Name(name))
        };
        loop {
            let kind = if self.accept(&["["]) {
                let arguments = self.separated(",", Self::argument)?;
                self.expect("]")?;
                ModuleExprKind::Instance {
                    generic: module,
                    arguments,
                }
            } else if self.accept(&["*"]) {
                self.expect("(")?;
                let mappings = self.separated(",", Self::renaming_entry)?;
                self.expect(")")?;
                ModuleExprKind::Renaming {
                    base: module,
                    mappings,
                }
            } else {
                self.depth = outer_depth;
                return Ok(module);
            };
            self.deeper()?;
            module = self.expr(first, kind);
        }
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        read: fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.accept(&[separator]) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn argument(&mut self) -> Checked<ModuleExpr> {
        let first = self.next_start();
        let start = self.position;
        if self.accept(&["view"]) {
            let view = self.view()?;
            return Ok(self.expr(first, ModuleExprKind::View(view)));
        }
        // Only the qualifier after the parentheses tells `(_<_).NAT` from a module expression.
        if self.accept(&["("])
            && let Ok(phrase) = self.phrase(&[")"])
            && self.accept(&[")"])
            && self.peek_is_qualifier()
        {
            let mut module = self.name("a module name")?;
            module.text.remove(0);
            let form = self.form(&phrase.tokens);
            return Ok(self.expr(first, ModuleExprKind::Operator { form, module }));
        }
        self.position = start;
        self.module_expr()
    }

    fn peek_is_qualifier(&mut self) -> bool {
        let next = self.peek().map(|token| self.str(token));
        next.is_some_and(|text| text.len() > 1 && text.starts_with('.'))
    }

    /// A view, from its `from` or `to` on.
    pub(super) fn view(&mut self) -> Checked<ViewSyntax> {
        let source = if self.accept(&["from"]) {
            Some(self.module_expr()?)
        } else {
            None
        };
        self.expect("to")?;
        let target = self.module_expr()?;
        self.expect("is")?;
        let mut mappings = Vec::new();
        while !self.accept(&["endv", "weiv", "endview"]) {
            mappings.push(self.view_entry()?);
            self.period()?;
        }
        Ok(ViewSyntax {
            source,
            target,
            mappings,
        })
    }

    fn view_entry(&mut self) -> Checked<Mapping> {
        if self.accept(&["sort"]) {
            self.sort_mapping()
        } else if self.accept(&["op"]) {
            self.operator_mapping(&[])
        } else if self.accept(&["var", "vars"]) {
            self.variables().map(Mapping::Variables)
        } else {
            self.unexpected("`sort`, `op`, `var` or `endv`").fail()
        }
    }

    fn renaming_entry(&mut self) -> Checked<Mapping> {
        if self.accept(&["sort"]) {
            self.sort_mapping()
        } else if self.accept(&["op"]) {
            self.operator_mapping(&[",", ")"])
        } else {
            self.unexpected("`sort` or `op`").fail()
        }
    }

    fn sort_mapping(&mut self) -> Checked<Mapping> {
        let from = self.sort_name()?;
        self.expect("to")?;
        Ok(Mapping::Sort {
            from,
            to: self.sort_name()?,
        })
    }

    /// `F to G`, which ends at a period or one of `stops`.
    fn operator_mapping(&mut self, stops: &[&str]) -> Checked<Mapping> {
        let from = self.form_or_term(&["to", ":"])?;
        let rank = if self.accept(&[":"]) {
            Some(self.rank()?)
        } else {
            None
        };
        self.expect("to")?;
        let to = self.form_or_term(stops)?;
        for &token in &to.tokens {
            self.claim(&self.word_of(token).text);
        }
        Ok(Mapping::Operator(OperatorMapping { from, rank, to }))
    }

    /// Like a phrase, but a stop or a period that touches `_`, as in `_._`, belongs to the form.
    fn form_or_term(&mut self, stops: &[&str]) -> Checked<Phrase> {
        let before = self.last;
        let mut tokens = self.phrase(stops)?.tokens;
        while let Some(stop) = self.peek()
            && self.str(stop) != ")"
            && self.touches_place(stop)
        {
            self.consume(stop);
            tokens.push(stop);
            tokens.extend(self.phrase(stops)?.tokens);
        }
        if tokens.is_empty() {
            return self.unexpected("an operator").fail();
        }
        Ok(self.phrase_of(tokens, before))
    }
}
