//! The declarations in a module.

use trim_core::signature::Form;

use super::ast::{Declaration, ModuleSyntax, OperatorsSyntax, StatementKind, StatementSyntax};
use super::cursor::Cursor;
use super::keywords::{DECLARATIONS, IMPORTS, unknown_keyword};
use crate::diagnostic::{Checked, Diagnostic};
use crate::syntax::ast::{Located, Word};

impl Cursor<'_> {
    /// What the tokens after `keyword` declare in `module`.
    pub(super) fn declarations(
        &mut self,
        keyword: &Word,
        module: &ModuleSyntax,
    ) -> Checked<Vec<Declaration>> {
        check_place(keyword, module)?;
        let declaration = match keyword.text.as_str() {
            import if IMPORTS.contains(&import) => Declaration::Import(self.module_expr()?),
            "sort" | "sorts" => Declaration::Sorts {
                names: self.sort_names()?,
                attributes: Box::new(self.operator_attributes()?),
            },
            "subsort" | "subsorts" | "subclass" | "subclasses" => self.subsorts()?,
            "op" | "ops" | "msg" | "msgs" => self.operators(&keyword.text)?,
            "var" | "vars" => Declaration::Variables(self.variables()?),
            "eq" | "ceq" | "cq" => self.statement(keyword, StatementKind::Equation)?,
            "mb" | "cmb" => self.statement(keyword, StatementKind::Membership)?,
            "rl" | "crl" => self.statement(keyword, StatementKind::Rule)?,
            "class" => return self.class(module.is_theory),
            _ => return unknown_keyword(keyword, &[DECLARATIONS, IMPORTS]).fail(),
        };
        Ok(vec![declaration])
    }

    /// One or more, up to `<` or attributes.
    fn sort_names(&mut self) -> Checked<Vec<Word>> {
        let mut names = vec![self.sort_name()?];
        while !self.is_done() && !self.peek_is(&["<", "["]) {
            names.push(self.sort_name()?);
        }
        Ok(names)
    }

    fn subsorts(&mut self) -> Checked<Declaration> {
        let mut groups = vec![self.sort_names()?];
        while groups.len() < 2 || !self.is_done() {
            self.expect("<")?;
            groups.push(self.sort_names()?);
        }
        Ok(Declaration::Subsorts(groups))
    }

    fn operators(&mut self, keyword: &str) -> Checked<Declaration> {
        let forms = match keyword {
            "ops" | "msgs" => self.operator_names()?,
            _ => vec![self.operator_name(&[":"])?],
        };
        self.colon()?;
        let rank = self.rank()?;
        let mut attributes = self.operator_attributes()?;
        if keyword.starts_with("msg") {
            attributes.ctor = true;
            attributes.message = true;
        }
        Ok(Declaration::Operators(Box::new(OperatorsSyntax {
            forms,
            rank,
            attributes,
        })))
    }

    /// Names that are each one token, or in parentheses.
    fn operator_names(&mut self) -> Checked<Vec<Located<Form>>> {
        let mut forms = Vec::new();
        while forms.is_empty() || !self.is_done() && !self.peek_is(&[":"]) {
            let name = self.until("the name of an operator", |_| true)?;
            forms.push(self.form(&name));
        }
        Ok(forms)
    }

    fn statement(&mut self, keyword: &Word, kind: StatementKind) -> Checked<Declaration> {
        Ok(Declaration::Statement(StatementSyntax {
            kind,
            keyword: keyword.clone(),
            is_conditional: keyword.text.starts_with('c'),
            body: self.until("a term", |_| false)?,
        }))
    }
}

/// Checks that a module of this type may have such a declaration.
fn check_place(keyword: &Word, module: &ModuleSyntax) -> Checked<()> {
    let (message, help) = match keyword.text.as_str() {
        "rl" | "crl" if !module.is_system => (
            "a functional module cannot have rules",
            "write `mod .. endm`, or `th .. endth` for a theory",
        ),
        "class" | "subclass" | "subclasses" | "msg" | "msgs" if !module.is_object_oriented => (
            "only an object-oriented module can have classes and messages",
            "write `omod .. endom`",
        ),
        "strat" | "strats" | "sd" | "csd" => (
            "TRIM does not have Maude's strategy language",
            "`rew` and `search` apply rules without a strategy",
        ),
        _ => return Ok(()),
    };
    Diagnostic::error(keyword.span, message).help(help).fail()
}

/// Guesses what a faulty declaration was for, from the start of its keyword.
pub(super) fn broken_declaration(keyword: &str, text: &str) -> Declaration {
    let starts_like = |starts: &[&str]| starts.iter().any(|start| keyword.starts_with(start));
    if starts_like(&["o", "v", "sor", "cl", "ms"]) {
        let words = trim_core::lexer::maude::tokens(text).map(|token| token.text(text));
        let parts = words.flat_map(|word| word.split(':').chain([word]));
        let words =
            parts.flat_map(|part| Form::read_maude(part).0.into_iter().chain([part.into()]));
        Declaration::Broken(words.collect())
    } else if starts_like(&["pr", "ex", "in", "us", "su"]) {
        Declaration::BrokenImport
    } else {
        Declaration::Broken(Vec::new())
    }
}
