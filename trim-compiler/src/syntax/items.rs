//! Modules and their declarations.

use trim_core::lexer::{Token, next_token};
use trim_core::signature::{Builtin, Form, Gather, MAX_PRECEDENCE, Role};

use super::reader::{COMMAND_KEYWORDS, END_KEYWORDS, ITEM_KEYWORDS};
use super::{Attributes, EquationSyntax, Item, ModuleSyntax, Phrase, Reader, SortName, Word};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;

const ATTRIBUTES: &[&str] = &[
    "assoc", "comm", "idem", "memo", "id:", "idr:", "prec", "gather", "strat", "rust", "name",
];

pub(super) fn lisp_escape<T>(keyword: &Word) -> Checked<T> {
    let error = Diagnostic::error(
        keyword.span,
        format!(
            "`{}` is an escape to Lisp, which TRIM does not have",
            keyword.text
        ),
    );
    error.help("back an operator with a Rust function, `op f : A -> B [rust(path)] .`, or a sort with a type, `sort S [rust(Type)] .`").fail()
}

impl Reader {
    /// An object or a theory, after its keyword.
    pub(super) fn module(&mut self, keyword: &str) -> Checked<ModuleSyntax> {
        let (before, name) = (self.diagnostics.len(), self.name("a module name")?);
        let mut module = ModuleSyntax {
            name,
            is_theory: keyword.starts_with("th"),
            parameters: Vec::new(),
            items: Vec::new(),
            is_broken: false,
        };
        if let Err(mistake) = self
            .parameters(&mut module.parameters)
            .and_then(|()| self.expect("is"))
        {
            self.diagnostics.extend(mistake.map(|mistake| *mistake));
            while !self.accept(&["is"]) && !self.at_boundary() && !self.peek_is(ITEM_KEYWORDS) {
                self.advance();
            }
        }
        if keyword == "make" {
            let body = self.module_expr()?;
            module.items.push((Item::Import(body.clone()), body.span));
            self.expect("endm")?;
        } else {
            self.body(&mut module);
        }
        module.is_broken = self.diagnostics[before..]
            .iter()
            .any(|diagnostic| diagnostic.is_error);
        Ok(module)
    }

    fn parameters(&mut self, parameters: &mut Vec<(Word, super::ModuleExpr)>) -> Checked<()> {
        let mut more = self.accept(&["["]);
        while more {
            let mut names = vec![self.name("a parameter name")?];
            while !self.accept(&["::"]) {
                if self.peek_is(&["]", ":"]) {
                    return self.unexpected("`::` and the parameter's theory");
                }
                names.push(self.name("`::` and the parameter's theory")?);
            }
            let theory = self.module_expr()?;
            parameters.extend(names.into_iter().map(|name| (name, theory.clone())));
            more = self.accept(&[","]);
            if !more {
                self.expect("]")?;
            }
        }
        Ok(())
    }

    fn body(&mut self, module: &mut ModuleSyntax) {
        let end = if module.is_theory { "endth" } else { "endo" };
        loop {
            let next = self.peek_at(true);
            let Some(first) = next.filter(|&token| {
                !COMMAND_KEYWORDS.contains(&self.str(token)) || self.str(token).starts_with("ev")
            }) else {
                self.ran_out |= next.is_none();
                let (span, found) = next
                    .map_or((module.name.span, "the end of the text".into()), |token| {
                        (self.span(token), format!("`{}`", self.str(token)))
                    });
                let error = Diagnostic::error(
                    span,
                    format!(
                        "missing `{end}`: module {} is still open at {found}",
                        module.name.text
                    ),
                );
                return self.diagnostics.push(error);
            };
            if self.accept(END_KEYWORDS) {
                return;
            }
            let item = self
                .item(first)
                .unwrap_or_else(|mistake| Some(Item::Broken(self.recover(first, mistake))));
            module
                .items
                .extend(item.map(|item| (item, self.since(first))));
        }
    }

    /// The declaration that starts at `first`; none if it is ignored.
    pub(super) fn item(&mut self, first: Token) -> Checked<Option<Item>> {
        self.consume(first);
        let mut labels = Vec::new();
        if self.str(first) == "[" {
            let phrase = self.phrase(&["]"])?;
            labels = self
                .one_line(&phrase.tokens)
                .split([',', ' '])
                .filter(|label| !label.is_empty())
                .map(String::from)
                .collect();
            self.expect("]")?;
            if !self.accept(&["eq", "cq", "ceq", "let", "bq", "beq", "cbq", "cbeq"]) {
                return self.unexpected("an equation after the labels");
            }
        }
        let keyword = self.word_of(self.last);
        let item = match keyword.text.as_str() {
            "pr" | "protecting" | "ex" | "extending" | "inc" | "including" | "us" | "using" => {
                let module = self.named_module_expr()?;
                if self.accept(&["with"]) {
                    self.phrase(&[])?;
                }
                Item::Import(module)
            }
            "dfn" | "define" => {
                let name = self.name("a sort name")?;
                self.expect("is")?;
                Item::Define(name, self.module_expr()?)
            }
            "sort" | "sorts" => Item::Sorts(self.names("a sort name", &["["])?, self.attributes()?),
            "subsort" | "subsorts" => self.subsorts()?,
            "psort" | "principal-sort" => Item::Principal(self.sort_name()?),
            "op" | "ops" | "op-as" => self.operators(&keyword)?,
            "var" | "vars" => self
                .variables()
                .map(|(names, sort)| Item::Variables(names, sort))?,
            "vars-of" => Item::VariablesOf(self.optional_module_expr()?),
            "let" => self.definition(labels)?,
            "eq" | "cq" | "ceq" => Item::Equation(self.equation(labels, keyword.text != "eq")?),
            "as" => {
                self.diagnostics.push(Diagnostic::warning(
                    keyword.span,
                    "sort constraints are ignored, as in OBJ3",
                ));
                return self.phrase(&[]).and_then(|_| self.period()).map(|()| None);
            }
            "bsort" | "bq" | "beq" | "cbq" | "cbeq" | "ev" | "evq" => return lisp_escape(&keyword),
            other => {
                return self.unknown_keyword(&keyword, other.starts_with("eq").then_some("eq"));
            }
        };
        self.period().map(|()| Some(item))
    }

    pub(super) fn unknown_keyword<T>(&mut self, word: &Word, likely: Option<&str>) -> Checked<T> {
        let error = Diagnostic::error(
            word.span,
            format!(
                "unknown keyword `{}`",
                word.text.chars().take(60).collect::<String>()
            ),
        );
        if word.text.starts_with("//") || word.text.starts_with(['#', '%']) {
            self.diagnostics
                .push(error.help("a comment starts with `***` or `---`"));
            self.position = self.line_end(self.position);
            self.last = Token {
                start: self.position as u32,
                end: self.position as u32,
            };
            return Err(None);
        }
        match (likely, word.text.as_str()) {
            (Some(keyword), _) => error.help(format!("did you mean `{keyword}`?")),
            (_, "fmod" | "mod" | "endfm") => {
                error.help("this is Maude; an OBJ3 module is `obj NAME is .. endo`")
            }
            _ => error.suggest(
                &word.text,
                ITEM_KEYWORDS
                    .iter()
                    .chain(COMMAND_KEYWORDS)
                    .chain(END_KEYWORDS)
                    .copied(),
            ),
        }
        .fail()
    }

    /// One or more names, up to the end of the declaration or one of `stops`.
    fn names(&mut self, what: &str, stops: &[&str]) -> Checked<Vec<Word>> {
        let mut names = vec![self.name(what)?];
        while !self.peek_is(stops) && !self.at_end() {
            names.push(self.name(what)?);
        }
        Ok(names)
    }

    pub(super) fn variables(&mut self) -> Checked<(Vec<Word>, SortName)> {
        let names = self.names("a variable name", &[":"])?;
        names.iter().for_each(|name| self.claim(&name.text));
        self.expect_colon()?;
        Ok((names, self.sort_name()?))
    }

    fn expect_colon(&mut self) -> Checked<()> {
        self.expect(":").map_err(|error| {
            error.map(|error| Box::new(error.help("`:` and `->` need a space on each side")))
        })
    }

    pub(super) fn sort_name(&mut self) -> Checked<SortName> {
        let mut word = self.name("a sort name")?;
        let mut module = None;
        if word.text.len() > 1 && word.text.ends_with('.') && self.accept(&["("]) {
            word.text.pop();
            module = Some(self.module_expr()?);
            self.expect(")")?;
        }
        Ok(SortName { word, module })
    }

    fn subsorts(&mut self) -> Checked<Item> {
        let mut groups = vec![vec![self.sort_name()?]];
        while groups.len() < 2 || !self.at_end() {
            if self.accept(&["<"]) {
                groups.push(Vec::new());
            } else if self.at_end() {
                return self.unexpected("`<`");
            }
            let sort = self.sort_name()?;
            groups
                .last_mut()
                .into_iter()
                .for_each(|group| group.push(sort.clone()));
        }
        Ok(Item::Subsorts(groups))
    }

    /// Argument sorts, an arrow and a result sort.
    pub(super) fn rank(&mut self) -> Checked<(Vec<SortName>, SortName)> {
        let mut args = Vec::new();
        while !self.accept(&["->"]) {
            if self.at_end() {
                return self.unexpected("`->` and the result sort");
            }
            args.push(self.sort_name()?);
        }
        Ok((args, self.sort_name()?))
    }

    /// The form that some tokens spell, without one pair of parentheses around them all.
    pub(super) fn form(&mut self, tokens: &[Token]) -> Form {
        let form = form_of(tokens.iter().map(|&token| self.str(token)));
        form.0.iter().for_each(|token| self.claim(token));
        form
    }

    /// The tokens before the colon of an operator declaration. A comment mark next to `_` is one of them.
    fn form_tokens(&mut self) -> Checked<Vec<Token>> {
        let (mut tokens, mut depth) = (Vec::new(), 0usize);
        loop {
            if let Some(raw) = next_token(&self.text, self.position)
                && (self.text[raw.end as usize..].starts_with('_')
                    || self.str(self.last) == "_" && self.last.end == raw.start)
            {
                self.claim(&self.word_of(raw).text);
            }
            let ends_line = self.peek().is_some_and(|token| {
                self.str(token) == "."
                    && self.text[token.end as usize..self.line_end(token.end as usize)]
                        .trim()
                        .is_empty()
            });
            if depth == 0 && !tokens.is_empty() && self.peek_is(&[":"])
                || ends_line
                || self.peek().is_none()
                || !tokens.is_empty() && self.at_boundary()
            {
                return self.expect_colon().map(|()| tokens);
            }
            let token = self.advance().ok_or(None)?;
            depth = (depth + usize::from(self.str(token) == "("))
                .saturating_sub(usize::from(self.str(token) == ")"));
            tokens.push(token);
        }
    }

    fn operators(&mut self, keyword: &Word) -> Checked<Item> {
        let tokens = self.form_tokens()?;
        let (mut forms, mut start, mut depth) = (Vec::new(), 0, 0usize);
        for (index, &token) in tokens.iter().enumerate() {
            depth = (depth + usize::from(self.str(token) == "("))
                .saturating_sub(usize::from(self.str(token) == ")"));
            // Among several, a form ends at a space or at its closing parenthesis.
            let is_over = |next: &Token| {
                depth == 0 && (next.start > token.end || self.str(tokens[start]) == "(")
            };
            if tokens
                .get(index + 1)
                .is_none_or(|next| keyword.text == "ops" && is_over(next))
            {
                forms.push((
                    self.form(&tokens[start..=index]),
                    self.span(tokens[start].through(token)),
                ));
                start = index + 1;
            }
        }
        let (args, result) = self.rank()?;
        if keyword.text != "op-as" {
            return Ok(Item::Operators(forms, args, result, self.attributes()?));
        }
        self.diagnostics.push(Diagnostic::warning(
            keyword.span,
            "`op-as` is read as a plain `op`, as in OBJ3",
        ));
        let constraint = self.phrase(&[])?;
        let bracket = constraint
            .tokens
            .windows(2)
            .rfind(|pair| self.str(pair[0]) == "[" && ATTRIBUTES.contains(&self.str(pair[1])));
        self.position = bracket.map_or(self.position, |pair| pair[0].start as usize);
        Ok(Item::Operators(forms, args, result, self.attributes()?))
    }

    /// The items of a list in parentheses, whose `(` has been read.
    fn list<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Checked<(Vec<T>, Span)> {
        let (mut items, first) = (Vec::new(), self.last);
        while !self.accept(&[")"]) {
            let Some(item) = self.peek().and_then(|token| read(self.str(token))) else {
                return self.unexpected(what);
            };
            self.advance();
            items.push(item);
        }
        Ok((items, self.since(first)))
    }

    /// The text between a pair of parentheses, as it is written.
    fn rust_text(&mut self) -> Checked<Word> {
        self.expect("(")?;
        let phrase = self.phrase(&[")"])?;
        self.expect(")")?;
        Ok(Word {
            text: self.one_line(&phrase.tokens),
            span: phrase.span,
        })
    }

    fn attributes(&mut self) -> Checked<Attributes> {
        let mut attributes = Attributes::default();
        let is_given = self.accept(&["["]);
        while is_given && !self.accept(&["]"]) {
            if self.at_end() {
                return self.unexpected("`]`");
            }
            let token = self.advance().ok_or(None)?;
            self.attribute(self.word_of(token), &mut attributes)?;
        }
        Ok(attributes)
    }

    fn attribute(&mut self, word: Word, attributes: &mut Attributes) -> Checked<()> {
        match word.text.as_str() {
            "assoc" | "associative" => attributes.assoc = true,
            "comm" | "commutative" => attributes.comm = true,
            "idem" | "idempotent" => attributes.idem = true,
            "memo" => attributes.memo = true,
            "rust" => attributes.rust = Some(self.rust_text()?),
            "name" => attributes.name = Some(self.rust_text()?),
            "builtin" if self.is_prelude => {
                attributes.builtin = Builtin::from_word(&self.rust_text()?.text)
            }
            "role" if self.is_prelude => attributes.role = Role::from_word(&self.rust_text()?.text),
            "id:" | "identity:" | "idr:" | "identity-rules:" => {
                let term = if self.accept(&["("]) {
                    self.phrase(&[")"])
                        .and_then(|term| self.expect(")").map(|()| term))?
                } else {
                    let name = self.name("the identity")?;
                    Phrase {
                        tokens: vec![name.span.range],
                        span: name.span,
                    }
                };
                attributes.identity =
                    Some((term, matches!(word.text.as_str(), "id:" | "identity:")));
            }
            "gather" | "gathering" => {
                attributes.gather = Some(
                    self.expect("(")
                        .and_then(|()| self.list("`e`, `E`, `&` or `)`", Gather::from_word))?,
                )
            }
            "strat" | "strategy" | "(" => {
                if word.text != "(" {
                    self.expect("(")?;
                }
                attributes.strategy =
                    Some(self.list("an argument number or `)`", |text| text.parse().ok())?);
            }
            text if matches!(text, "prec" | "precedence")
                || text.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                let number = if text.starts_with('p') {
                    self.name("a precedence")?
                } else {
                    word
                };
                let Some(precedence) = number
                    .text
                    .parse()
                    .ok()
                    .filter(|&precedence| precedence <= MAX_PRECEDENCE)
                else {
                    return Diagnostic::error(
                        number.span,
                        format!("a precedence is a number from 0 to {MAX_PRECEDENCE}"),
                    )
                    .fail();
                };
                attributes.precedence = Some(precedence);
            }
            other => {
                return Diagnostic::error(word.span, format!("unknown attribute `{other}`"))
                    .suggest(other, ATTRIBUTES.iter().copied())
                    .fail();
            }
        }
        Ok(())
    }

    /// The indices of the tokens outside parentheses that are `wanted`.
    fn outer(&self, tokens: &[Token], wanted: &[&str]) -> Vec<usize> {
        let mut depth = 0usize;
        let is_wanted = |&index: &usize| {
            let text = self.str(tokens[index]);
            depth = (depth + usize::from(text == "(")).saturating_sub(usize::from(text == ")"));
            depth == 0 && wanted.contains(&text)
        };
        (0..tokens.len()).filter(is_wanted).collect()
    }

    fn equation(&mut self, labels: Vec<String>, conditional: bool) -> Checked<EquationSyntax> {
        let (keyword, Phrase { tokens, .. }) = (self.last, self.phrase(&[])?);
        let span = self.since(keyword);
        let Some(&equals) = self
            .outer(&tokens, &["="])
            .first()
            .or(self.outer(&tokens, &["=>"]).first())
        else {
            return Diagnostic::error(span, "this equation has no `=`")
                .help("`=` needs a space on each side")
                .fail();
        };
        let (lhs, mut rhs) = (
            self.phrase_of(tokens[..equals].to_vec(), keyword),
            tokens[equals + 1..].to_vec(),
        );
        let mut condition = None;
        if conditional {
            // The condition starts at the first `if` that no `fi` closes.
            let (marks, mut open) = (self.outer(&rhs, &["if", "fi"]), Vec::new());
            marks.iter().for_each(|&index| {
                if self.str(rhs[index]) == "if" {
                    open.push(index)
                } else {
                    open.truncate(open.len().saturating_sub(1))
                }
            });
            let Some(&at) = open.iter().find(|&&index| index > 0).or(marks.first()) else {
                return Diagnostic::error(span, "this conditional equation has no `if`")
                    .help("write `eq` for an equation without a condition")
                    .fail();
            };
            condition = Some(self.phrase_of(rhs.split_off(at + 1), rhs[at]));
            rhs.pop();
        }
        let text = format!("{} {} .", self.str(keyword), self.one_line(&tokens));
        Ok(EquationSyntax {
            labels,
            lhs,
            rhs: self.phrase_of(rhs, tokens[equals]),
            condition,
            span,
            text,
        })
    }

    fn definition(&mut self, labels: Vec<String>) -> Checked<Item> {
        let (keyword, lhs) = (self.last, self.phrase(&[":", "="])?);
        if lhs.tokens.is_empty() {
            return self.unexpected("a name");
        }
        let form = self.form(&lhs.tokens);
        let sort = if self.accept(&[":"]) {
            Some(self.sort_name()?)
        } else {
            None
        };
        self.expect("=")?;
        let rhs = self.phrase(&[])?;
        let text = format!("let {form} = {} .", self.one_line(&rhs.tokens));
        Ok(Item::Let(
            form,
            sort,
            EquationSyntax {
                labels,
                lhs,
                rhs,
                condition: None,
                span: self.since(keyword),
                text,
            },
        ))
    }
}

/// The form that these tokens spell, without one pair of parentheses around them all.
pub fn form_of<'a>(tokens: impl Iterator<Item = &'a str>) -> Form {
    let mut tokens: Vec<String> = tokens.map(String::from).collect();
    let mut depth = 0usize;
    let closing = tokens.iter().position(|token| {
        depth = (depth + usize::from(token == "(")).saturating_sub(usize::from(token == ")"));
        depth == 0
    });
    if tokens.len() > 2 && closing == Some(tokens.len() - 1) {
        tokens.pop();
        tokens.remove(0);
    }
    Form(tokens)
}
