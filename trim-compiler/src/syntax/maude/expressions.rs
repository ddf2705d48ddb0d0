//! Module expressions, parameters, and the entries of renamings and views.

use super::ast::{
    Mapping, ModuleExpr, ModuleExprKind, OperatorAttributes, OperatorMapping, ParameterSyntax,
    ViewExpr,
};
use super::cursor::Cursor;
use crate::diagnostic::{Checked, Diagnostic};

impl Cursor<'_> {
    pub(crate) fn module_expr(&mut self) -> Checked<ModuleExpr> {
        let start = self.at;
        let mut summands = vec![self.nested(Self::summand)?];
        while self.accept("+") {
            summands.push(self.nested(Self::summand)?);
        }
        Ok(match summands.len() {
            1 => summands.remove(0),
            _ => self.located(start, ModuleExprKind::Sum(summands)),
        })
    }

    fn located(&self, start: usize, kind: ModuleExprKind) -> ModuleExpr {
        ModuleExpr {
            kind: Box::new(kind),
            span: self.since(start),
        }
    }

    /// A module with its instantiations and renamings.
    fn summand(&mut self) -> Checked<ModuleExpr> {
        let start = self.at;
        let mut expr = if self.accept("(") {
            let inner = self.module_expr()?;
            self.expect(")")?;
            inner
        } else {
            let name = self.name("a module name")?;
            self.located(start, ModuleExprKind::Name(name))
        };
        loop {
            let kind = if self.accept("{") {
                ModuleExprKind::Instance {
                    generic: expr,
                    arguments: self.list("}", Self::view_expr)?,
                }
            } else if self.accept("*") {
                self.expect("(")?;
                let mappings = self.list(")", Self::renaming_entry)?;
                ModuleExprKind::Renaming {
                    base: expr,
                    mappings: mappings.into_iter().flatten().collect(),
                }
            } else if self.peek_is(&["["]) {
                let error = self.unexpected("`{`");
                return error
                    .help("Maude's arguments are views in braces: `LIST{Nat}`")
                    .fail();
            } else {
                return Ok(expr);
            };
            self.deepen()?;
            expr = self.located(start, kind);
        }
    }

    fn view_expr(&mut self) -> Checked<ViewExpr> {
        let start = self.at;
        let name = self.name("a view or a parameter")?;
        let mut argument_lists = Vec::new();
        while self.accept("{") {
            argument_lists.push(self.nested(|cursor| cursor.list("}", Self::view_expr))?);
        }
        Ok(ViewExpr {
            name,
            argument_lists,
            span: self.since(start),
        })
    }

    /// `{X :: T, Y :: U}`, if that comes next.
    pub(super) fn parameters(&mut self) -> Checked<Vec<ParameterSyntax>> {
        if self.peek_is(&["["]) {
            let error = self.unexpected("`{`");
            return error
                .help("Maude's parameters are in braces: `{X :: TRIV}`")
                .fail();
        }
        if !self.accept("{") {
            return Ok(Vec::new());
        }
        self.list("}", |cursor| {
            let name = cursor.name("a parameter name")?;
            if !cursor.accept("::") {
                let error = cursor.unexpected("`::` and the parameter's theory");
                return error.help("`::` needs a space on each side").fail();
            }
            let theory = cursor.module_expr()?;
            Ok(ParameterSyntax { name, theory })
        })
    }

    fn renaming_entry(&mut self) -> Checked<Vec<Mapping>> {
        let keyword = self.name("`sort`, `op` or `label`")?;
        let mapping = match keyword.text.as_str() {
            "sort" => self.sort_mapping()?,
            "op" | "msg" => {
                let mut mapping = self.operator_mapping(&[",", "["])?;
                mapping.attributes = self.operator_attributes()?;
                Mapping::Operator(mapping)
            }
            "label" => {
                let from = self.name("a label")?;
                self.expect("to")?;
                let to = self.name("a label")?;
                Mapping::Label { from, to }
            }
            "class" => return self.class_mapping(),
            "attr" => self.attribute_mapping()?,
            other => {
                let message = format!("expected `sort`, `op` or `label`, found `{other}`");
                return Diagnostic::error(keyword.span, message).fail();
            }
        };
        Ok(vec![mapping])
    }

    /// One entry of a view, after its keyword.
    pub(super) fn view_entry(&mut self, keyword: &str) -> Checked<Vec<Mapping>> {
        let is_to_term = |cursor: &Self, distance: usize| {
            cursor.ahead(distance) == Some("to")
                && cursor.ahead(distance + 1) == Some("term")
                && cursor.ahead(distance + 2).is_some()
        };
        let mapping = match keyword {
            "sort" => self.sort_mapping()?,
            "class" => return self.class_mapping(),
            "attr" => self.attribute_mapping()?,
            "var" | "vars" => Mapping::Variables(self.variables()?),
            _ if (1..self.tokens.len()).any(|distance| is_to_term(self, distance)) => {
                let from = self.until("a term", |cursor| is_to_term(cursor, 0))?;
                self.expect("to")?;
                self.expect("term")?;
                let to = self.until("a term", |_| false)?;
                Mapping::Term { from, to }
            }
            _ => Mapping::Operator(self.operator_mapping(&[])?),
        };
        Ok(vec![mapping])
    }

    fn sort_mapping(&mut self) -> Checked<Mapping> {
        let from = self.sort_name()?;
        self.expect("to")?;
        let to = self.sort_name()?;
        Ok(Mapping::Sort { from, to })
    }

    /// The new name runs up to one of `stops`.
    fn operator_mapping(&mut self, stops: &[&str]) -> Checked<Box<OperatorMapping>> {
        let from = self.operator_name(&[":", "to"])?;
        let rank = self.accept(":").then(|| self.rank()).transpose()?;
        self.expect("to")?;
        Ok(Box::new(OperatorMapping {
            from,
            rank,
            to: self.operator_name(stops)?,
            attributes: OperatorAttributes::default(),
        }))
    }
}
