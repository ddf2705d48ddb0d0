//! Module expressions, renamings and views.

use trim_core::lexer::Token;

use super::{Mapping, ModuleExpr, ModuleExprKind, Reader, ViewSyntax};
use crate::diagnostic::{Checked, Diagnostic};

/// How deep a module expression may be.
const MAX_NESTING: usize = 64;

impl Reader {
    fn expr(&self, first: Token, kind: ModuleExprKind) -> ModuleExpr {
        ModuleExpr {
            kind: Box::new(kind),
            span: self.since(first),
        }
    }

    pub(super) fn optional_module_expr(&mut self) -> Checked<Option<ModuleExpr>> {
        if self.at_end() {
            Ok(None)
        } else {
            self.module_expr().map(Some)
        }
    }

    fn deeper(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Diagnostic::error(
                self.span(self.last),
                format!("this module expression is more than {MAX_NESTING} deep"),
            )
            .fail();
        }
        Ok(())
    }

    pub(super) fn module_expr(&mut self) -> Checked<ModuleExpr> {
        let (depth, first) = (self.depth, self.peek().unwrap_or(self.last));
        let mut parts = Vec::new();
        while parts.is_empty() || self.accept(&["+"]) {
            self.deeper()?;
            parts.push(self.summand()?);
            self.depth = depth;
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            self.expr(first, ModuleExprKind::Sum(parts))
        })
    }

    /// A module expression that may give itself a name: `NAME is MEXP`.
    pub(super) fn named_module_expr(&mut self) -> Checked<ModuleExpr> {
        if self.peek_second() != Some("is") {
            return self.module_expr();
        }
        let name = self.name("a module name")?;
        self.expect("is")?;
        let module = self.module_expr()?;
        Ok(self.expr(name.span.range, ModuleExprKind::Named(name, module)))
    }

    fn summand(&mut self) -> Checked<ModuleExpr> {
        let first = self.peek().unwrap_or(self.last);
        let mut module = if self.accept(&["("]) {
            self.module_expr()
                .and_then(|inner| self.expect(")").map(|()| inner))?
        } else {
            let name = self.name("a module name")?;
            self.expr(first, ModuleExprKind::Name(name))
        };
        loop {
            let kind = if self.accept(&["["]) {
                ModuleExprKind::Instance(module, self.separated("]", Self::argument)?)
            } else if self.accept(&["*"]) {
                self.expect("(")?;
                ModuleExprKind::Renaming(
                    module,
                    self.separated(")", |reader| reader.mapping(&[",", ")"]))?,
                )
            } else {
                return Ok(module);
            };
            self.deeper()?;
            module = self.expr(first, kind);
        }
    }

    fn separated<T>(
        &mut self,
        closing: &str,
        read: impl Fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.accept(&[","]) {
            items.push(read(self)?);
        }
        self.expect(closing).map(|()| items)
    }

    fn argument(&mut self) -> Checked<ModuleExpr> {
        let (first, position) = (self.peek().unwrap_or(self.last), self.position);
        if self.accept(&["view"]) {
            let view = self.view()?;
            return Ok(self.expr(first, ModuleExprKind::View(view)));
        }
        if self.accept(&["("]) {
            let tokens = self
                .phrase(&[")"])
                .map(|phrase| phrase.tokens)
                .unwrap_or_default();
            if self.accept(&[")"])
                && self.peek().is_some_and(|token| {
                    self.str(token).len() > 1 && self.str(token).starts_with('.')
                })
            {
                let mut module = self.name("a module name")?;
                module.text.remove(0);
                let form = self.form(&tokens);
                return Ok(self.expr(first, ModuleExprKind::Operator(form, module)));
            }
            self.position = position;
        }
        self.module_expr()
    }

    /// An entry of a renaming, which ends at one of `stops`, or of a view, which ends at a period.
    fn mapping(&mut self, stops: &[&str]) -> Checked<Mapping> {
        if self.accept(&["sort"]) {
            let from = self.sort_name()?;
            self.expect("to")?;
            return Ok(Mapping::Sort(from, self.sort_name()?));
        } else if stops.is_empty() && self.accept(&["var", "vars"]) {
            return self
                .variables()
                .map(|(names, sort)| Mapping::Variables(names, sort));
        } else if !self.accept(&["op"]) {
            return self.unexpected(if stops.is_empty() {
                "`sort`, `op`, `var` or `endv`"
            } else {
                "`sort` or `op`"
            });
        }
        let from = self.form_or_term(&["to", ":"])?;
        let rank = if self.accept(&[":"]) {
            Some(self.rank()?)
        } else {
            None
        };
        self.expect("to")?;
        let to = self.form_or_term(stops)?;
        self.form(&to.tokens);
        Ok(Mapping::Operator(from, rank, to))
    }

    /// Like a phrase, but a stop or a period that touches `_`, as in `_._`, belongs to the form.
    fn form_or_term(&mut self, stops: &[&str]) -> Checked<super::Phrase> {
        let (before, mut tokens) = (self.last, self.phrase(stops)?.tokens);
        while let Some(next) = self.peek().filter(|next| {
            self.str(*next) != ")" && self.text[next.end as usize..].starts_with('_')
        }) {
            tokens.push(self.consume(next));
            tokens.extend(self.phrase(stops)?.tokens);
        }
        if tokens.is_empty() {
            self.unexpected("an operator")
        } else {
            Ok(self.phrase_of(tokens, before))
        }
    }

    /// A view, from its `from` or `to` on.
    pub(super) fn view(&mut self) -> Checked<ViewSyntax> {
        let source = if self.accept(&["from"]) {
            Some(self.module_expr()?)
        } else {
            None
        };
        self.expect("to")?;
        let (target, mut mappings) = (self.module_expr()?, Vec::new());
        self.expect("is")?;
        while !self.accept(&["endv", "weiv", "endview"]) {
            mappings.push(self.mapping(&[])?);
            self.period()?;
        }
        Ok(ViewSyntax {
            source,
            target,
            mappings,
        })
    }
}
