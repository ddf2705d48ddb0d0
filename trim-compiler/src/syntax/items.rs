//! Modules, and the declarations in them.

use trim_core::lexer::Token;
use trim_core::signature::Dialect;

use super::ast::{Item, Located, ModuleSyntax, ParameterSyntax, VariablesSyntax, Word};
use super::keywords::{
    COMMAND_KEYWORDS, END_KEYWORDS, ITEM_KEYWORDS, lisp_escape, unknown_keyword,
};
use super::reader::{Reader, Strings};
use crate::diagnostic::{Checked, Diagnostic};

/// The keywords that may follow labels.
const LABELLED: &[&str] = &["eq", "cq", "ceq", "let", "bq", "beq", "cbq", "cbeq"];

impl Reader {
    /// An `obj`, `th` or `make`, after its keyword.
    pub(super) fn module(&mut self, keyword: &str) -> Checked<ModuleSyntax> {
        let earlier = self.diagnostics.len();
        let name = self.name("a module name")?;
        self.mention(&name, Strings::Replaced);
        let mut module = ModuleSyntax {
            name,
            is_theory: matches!(keyword, "th" | "theory"),
            parameters: Vec::new(),
            items: Vec::new(),
            is_broken: false,
        };
        self.vocabulary
            .maude
            .define(&module.name.text, Dialect::Obj3);
        if let Err(mistake) = self.heading(&mut module) {
            self.report(mistake);
            while !self.accept(&["is"]) && !self.at_boundary() && !self.peek_is(ITEM_KEYWORDS) {
                self.advance();
            }
        }
        if keyword == "make" {
            let body = self.module_expr()?;
            module.items.push(Located {
                span: body.span,
                value: Item::Import(body),
            });
            self.expect("endm")?;
        } else {
            self.body(&mut module);
        }
        module.is_broken = self.diagnostics[earlier..]
            .iter()
            .any(|found| found.is_error);
        Ok(module)
    }

    /// The parameters, if any, and `is`.
    fn heading(&mut self, module: &mut ModuleSyntax) -> Checked<()> {
        if self.accept(&["["]) {
            module.parameters.extend(self.parameter_group()?);
            while self.accept(&[","]) {
                module.parameters.extend(self.parameter_group()?);
            }
            self.expect("]")?;
        }
        self.expect("is")
    }

    /// `X Y :: THEORY`.
    fn parameter_group(&mut self) -> Checked<Vec<ParameterSyntax>> {
        let expected = "`::` and the parameter's theory";
        let mut names = vec![self.name("a parameter name")?];
        while !self.accept(&["::"]) {
            if self.peek_is(&["]", ":"]) {
                return self.unexpected(expected).fail();
            }
            names.push(self.name(expected)?);
        }
        let theory = self.module_expr()?;
        let parameter = |name| ParameterSyntax {
            name,
            theory: theory.clone(),
        };
        Ok(names.into_iter().map(parameter).collect())
    }

    fn body(&mut self, module: &mut ModuleSyntax) {
        loop {
            let Some(first) = self.peek_keyword() else {
                self.ran_out = true;
                self.diagnostics.push(missing_end(module, None));
                return;
            };
            let keyword = self.str(first);
            if COMMAND_KEYWORDS.contains(&keyword) && !matches!(keyword, "ev" | "evq") {
                self.diagnostics
                    .push(missing_end(module, Some(self.word_of(first))));
                return;
            }
            if self.accept(END_KEYWORDS) {
                return;
            }
            let item = match self.item(first) {
                Ok(item) => item,
                Err(mistake) => Some(broken_item(self.recover(first, mistake))),
            };
            if let Some(value) = item {
                module.items.push(Located {
                    value,
                    span: self.since(first),
                });
            }
        }
    }

    /// The declaration that starts at `first`; none if it is ignored.
    pub(super) fn item(&mut self, first: Token) -> Checked<Option<Item>> {
        self.consume(first);
        let labels = if self.str(first) == "[" {
            self.labels()?
        } else {
            Vec::new()
        };
        let keyword = self.word_of(self.last);
        let item = match keyword.text.as_str() {
            "pr" | "protecting" | "ex" | "extending" | "inc" | "including" | "us" | "using" => {
                self.import()?
            }
            "dfn" | "define" => {
                let sort = self.name("a sort name")?;
                self.expect("is")?;
                Item::Define {
                    sort,
                    module: self.module_expr()?,
                }
            }
            "sort" | "sorts" => Item::Sorts {
                names: self.names("a sort name", "[")?,
                attributes: Box::new(self.attributes()?),
            },
            "subsort" | "subsorts" => self.subsorts()?,
            "psort" | "principal-sort" => Item::Principal(self.sort_name()?),
            "op" | "ops" | "op-as" => Item::Operators(Box::new(self.operators(&keyword)?)),
            "var" | "vars" => Item::Variables(self.variables()?),
            "vars-of" => Item::VariablesOf(self.optional_module_expr()?),
            "let" => Item::Let(Box::new(self.constant(labels)?)),
            "eq" | "cq" | "ceq" => Item::Equation(Box::new(self.equation(labels)?)),
            "as" => {
                let message = "sort constraints are ignored, as in OBJ3";
                self.diagnostics
                    .push(Diagnostic::warning(keyword.span, message));
                self.phrase(&[])?;
                self.period()?;
                return Ok(None);
            }
            "bsort" | "bq" | "beq" | "cbq" | "cbeq" | "ev" | "evq" => {
                return lisp_escape(&keyword).fail();
            }
            other if other.starts_with("eq") => {
                return unknown_keyword(&keyword).help("did you mean `eq`?").fail();
            }
            _ => return self.refuse_keyword(&keyword),
        };
        self.period()?;
        Ok(Some(item))
    }

    /// The labels after `[`, and the keyword of their equation.
    fn labels(&mut self) -> Checked<Vec<String>> {
        let phrase = self.phrase(&["]"])?;
        self.expect("]")?;
        if !self.accept(LABELLED) {
            return self.unexpected("an equation after the labels").fail();
        }
        let line = self.one_line(&phrase.tokens);
        let labels = line.split([',', ' ']).filter(|label| !label.is_empty());
        Ok(labels.map(String::from).collect())
    }

    fn import(&mut self) -> Checked<Item> {
        let module = self.named_module_expr()?;
        // `using M with N` says what OBJ3 shares rather than copies. TRIM shares everything.
        if self.accept(&["with"]) {
            self.phrase(&[])?;
        }
        Ok(Item::Import(module))
    }

    pub(super) fn variables(&mut self) -> Checked<VariablesSyntax> {
        let names = self.names("a variable name", ":")?;
        for name in &names {
            self.claim(&name.text);
        }
        self.colon()?;
        Ok(VariablesSyntax {
            names,
            sort: self.sort_name()?,
        })
    }

    pub(super) fn colon(&mut self) -> Checked<()> {
        if self.accept(&[":"]) {
            return Ok(());
        }
        self.unexpected("`:`")
            .help("`:` and `->` need a space on each side")
            .fail()
    }

    fn subsorts(&mut self) -> Checked<Item> {
        let mut groups = Vec::new();
        let mut group = vec![self.sort_name()?];
        while groups.is_empty() || !self.at_end() {
            if self.accept(&["<"]) {
                groups.push(std::mem::take(&mut group));
            } else if self.at_end() {
                return self.unexpected("`<`").fail();
            }
            group.push(self.sort_name()?);
        }
        groups.push(group);
        Ok(Item::Subsorts(groups))
    }
}

/// The error for a module that is still open at a command, or else at the end of the text.
fn missing_end(module: &ModuleSyntax, command: Option<Word>) -> Diagnostic {
    let end = if module.is_theory { "endth" } else { "endo" };
    let (span, found) = match command {
        Some(word) => (word.span, format!("`{}`", word.text)),
        None => (module.name.span, "the end of the text".into()),
    };
    let name = &module.name.text;
    Diagnostic::error(
        span,
        format!("missing `{end}`: module {name} is still open at {found}"),
    )
}

/// Guesses what a faulty declaration was for. Only the start of its keyword counts.
fn broken_item(tokens: Vec<String>) -> Item {
    let starts_like = |starts: &[&str]| starts.iter().any(|start| tokens[0].starts_with(start));
    if starts_like(&["o", "v", "l", "sort"]) {
        Item::Broken(tokens)
    } else if starts_like(&["pr", "ex", "in", "us", "df", "de", "su"]) {
        Item::BrokenImport
    } else {
        Item::Broken(Vec::new())
    }
}
