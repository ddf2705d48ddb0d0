//! `show`: modules and the state of the session as text.

use std::rc::Rc;

use trim_core::term::{Node, PrintStyle, View, to_text};

use super::Session;
use crate::analysis;
use crate::diagnostic::{Checked, Diagnostic};
use crate::flatten::{left_side, plain_rule};
use crate::modules::{EquationDecl, HomeKey, Module, OpDecl, Scope};
use crate::source::Span;
use crate::syntax::{ModuleExpr, Word};

fn lines(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|line| line + "\n").collect()
}

/// Writes the declarations of one module.
struct Writer<'a> {
    session: &'a Session,
    module: &'a Module,
    scope: Scope,
    /// Whether imported declarations are shown too.
    all: bool,
}

impl Writer<'_> {
    fn shows(&self, home: HomeKey) -> bool {
        self.all || self.module.home.is_none_or(|own| own == home)
    }

    fn sort_name(&self, sort: crate::modules::SortKey) -> &str {
        self.scope.signature.sort_name(self.scope.sort_id(sort))
    }

    fn sorts(&self) -> Vec<String> {
        let is_shown =
            |sort: crate::modules::SortKey| self.shows(self.session.database.symbols[sort].home);
        let sorts = self
            .module
            .sorts
            .iter()
            .filter(|&&sort| is_shown(sort))
            .map(|&sort| format!("sort {} .", self.sort_name(sort)));
        let subsorts = self
            .module
            .subsorts
            .iter()
            .filter(|&&(lower, upper)| is_shown(lower) || is_shown(upper));
        sorts
            .chain(subsorts.map(|&(lower, upper)| {
                format!(
                    "subsort {} < {} .",
                    self.sort_name(lower),
                    self.sort_name(upper)
                )
            }))
            .collect()
    }

    fn operator(&self, op: &OpDecl) -> String {
        let flags = [
            (op.assoc, "assoc"),
            (op.comm, "comm"),
            (op.idem, "idem"),
            (op.memo, "memo"),
        ];
        let mut attributes: Vec<String> = flags
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.into())
            .collect();
        attributes.extend(op.identity.as_ref().map(|(term, matches)| {
            let text = to_text(
                &self.scope.signature,
                &Node::from_ground(&self.scope.signature, &self.scope.expr(term)),
                PrintStyle::default(),
            );
            let is_one_token = trim_core::lexer::tokenize(&text).len() == 1;
            format!(
                "{} {}",
                if *matches { "id:" } else { "idr:" },
                if is_one_token {
                    text
                } else {
                    format!("({text})")
                }
            )
        }));
        attributes.extend(op.precedence.map(|precedence| format!("prec {precedence}")));
        attributes.extend((!op.gather.is_empty()).then(|| {
            format!(
                "gather ({})",
                op.gather
                    .iter()
                    .map(|gather| gather.word())
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        }));
        attributes.extend(op.strategy.as_ref().map(|steps| {
            format!(
                "strat ({})",
                steps
                    .iter()
                    .map(i16::to_string)
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        }));
        attributes.extend(
            op.rust
                .map(|item| format!("rust({})", self.session.database.symbols.rust[item].path)),
        );
        let args: String = op
            .args
            .iter()
            .map(|&sort| format!("{} ", self.sort_name(sort)))
            .collect();
        let attributes = if attributes.is_empty() {
            String::new()
        } else {
            format!(" [{}]", attributes.join(" "))
        };
        let form = if op.form.0.iter().any(|token| token == ":") {
            format!("({})", op.form)
        } else {
            op.form.to_string()
        };
        format!(
            "op {form} : {args}-> {}{attributes} .",
            self.sort_name(op.result)
        )
    }

    fn operators(&self) -> Vec<String> {
        let declared = self
            .module
            .operators
            .iter()
            .map(|&op| &self.session.database.symbols[op]);
        declared
            .filter(|op| self.shows(op.home))
            .map(|op| self.operator(op))
            .collect()
    }

    fn variables(&self) -> Vec<String> {
        self.module
            .variables
            .iter()
            .map(|(name, sort)| format!("var {name} : {} .", self.sort_name(*sort)))
            .collect()
    }

    /// The equation as it stands in this module, after any renaming.
    fn equation(&self, equation: &EquationDecl) -> String {
        let rule = plain_rule(
            &self.scope,
            equation,
            self.scope.expr(&equation.lhs),
            self.scope.expr(&equation.rhs),
        );
        let show = |expr| analysis::show(&self.scope.signature, &rule, expr);
        let labels = if rule.equation.labels.is_empty() {
            String::new()
        } else {
            format!("[{}] ", rule.equation.labels.join(", "))
        };
        let (keyword, condition) = rule
            .condition
            .as_ref()
            .map_or(("eq", String::new()), |condition| {
                ("cq", format!(" if {}", show(condition)))
            });
        format!(
            "{labels}{keyword} {} = {}{condition} .",
            analysis::show(&self.scope.signature, &rule, &left_side(&rule)),
            show(&rule.rhs)
        )
    }

    fn equations(&self) -> Vec<String> {
        self.module
            .equations
            .iter()
            .filter(|equation| self.shows(equation.home))
            .map(|equation| self.equation(equation))
            .collect()
    }

    fn whole(&self) -> String {
        let module = self.module;
        let parameters: Vec<String> = module
            .parameters
            .iter()
            .map(|parameter| format!("{} :: {}", parameter.name, parameter.copy.name))
            .collect();
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!("[{}]", parameters.join(", "))
        };
        let imports = if self.all {
            Vec::new()
        } else {
            module.imports.clone()
        };
        let body = [
            imports,
            self.sorts(),
            self.operators(),
            self.variables(),
            self.equations(),
        ]
        .concat();
        let (keyword, end) = if module.is_theory {
            ("th", "endth")
        } else {
            ("obj", "endo")
        };
        format!(
            "{keyword} {}{parameters} is\n{}{end}\n",
            module.name,
            lines(body.into_iter().map(|line| format!("  {line}")))
        )
    }
}

impl Session {
    fn writer<'a>(&'a self, module: &'a Module, all: bool) -> Writer<'a> {
        Writer {
            session: self,
            module,
            scope: Scope::new(&self.database.symbols, module),
            all,
        }
    }

    pub(super) fn show(
        &mut self,
        words: &[Word],
        expr: Option<&ModuleExpr>,
        span: Span,
    ) -> Checked<()> {
        let all = words.first().is_some_and(|word| word.text == "all");
        let words =
            &words[usize::from(all || words.first().is_some_and(|word| word.text == "abbrev"))..];
        let on = |value: bool| if value { "on" } else { "off" };
        let text = match words.first().map_or("", |word| word.text.as_str()) {
            "modules" => lines(
                self.database
                    .prelude_names()
                    .map(String::from)
                    .chain(self.database.modules.keys().cloned()),
            ),
            "views" => lines(self.database.views.keys().cloned()),
            "time" | "pending" | "memo" => String::new(),
            "?" => return self.perform(crate::syntax::Statement::Help, span),
            "modes" => {
                let (display, database) = (self.display, &self.database);
                let modes = [
                    ("trace", display.trace),
                    ("profile", display.profile),
                    ("stats", !display.no_stats),
                    ("print with parens", display.parentheses),
                ];
                lines(
                    modes
                        .into_iter()
                        .chain([
                            ("include BOOL", database.includes_bool),
                            ("clear memo", self.clears_memo),
                        ])
                        .map(|(name, value)| format!("{name} {}", on(value))),
                )
            }
            "term" => {
                let (module, term) = self.that(span)?;
                let unit = self.unit(&module);
                format!(
                    "term {}: {}\n",
                    unit.signature().sort_name(term.sort(unit.signature())),
                    to_text(unit.signature(), &term, PrintStyle::default())
                )
            }
            _ => {
                let module = self.module_for(expr, span)?;
                self.show_part(&module, words, all, span)?
            }
        };
        self.print(text);
        Ok(())
    }

    fn show_part(
        &mut self,
        module: &Rc<Module>,
        words: &[Word],
        all: bool,
        span: Span,
    ) -> Checked<String> {
        let what = words.first().map_or("", |word| word.text.as_str());
        if what == "rule" {
            let Some(name) = words.get(1) else {
                return Diagnostic::error(span, "expected a rule, such as `.1` or `.label`").fail();
            };
            let equation = self.equation_named(module, name)?;
            return Ok(self.writer(module, all).equation(&equation) + "\n");
        } else if what == "coverage" {
            let warnings = analysis::uncovered(module, &self.unit(module));
            return Ok(lines(
                warnings.iter().map(Diagnostic::text).chain(
                    warnings
                        .is_empty()
                        .then(|| "every constructor case is matched".into()),
                ),
            ));
        }
        let writer = self.writer(module, all || matches!(what, "sort" | "op"));
        let named: String = words
            .iter()
            .skip(1)
            .map(|word| word.text.as_str())
            .collect();
        Ok(match what {
            "sorts" => lines(writer.sorts()),
            "sort" => lines(
                writer
                    .sorts()
                    .into_iter()
                    .filter(|line| line.split(' ').any(|word| word == named)),
            ),
            "psort" | "principal-sort" => {
                lines(module.principal.map(|sort| writer.sort_name(sort).into()))
            }
            "ops" => lines(writer.operators()),
            "op" => lines(
                writer
                    .operators()
                    .into_iter()
                    .filter(|line| line.replace(' ', "").starts_with(&format!("op{named}:"))),
            ),
            "sign" => lines([writer.sorts(), writer.operators()].concat()),
            "vars" => lines(writer.variables()),
            "eqs" => lines(writer.equations()),
            "rules" => lines(
                writer
                    .equations()
                    .into_iter()
                    .zip(1..)
                    .map(|(line, number)| format!("{number:>3} {line}")),
            ),
            "name" => lines([module.name.clone()]),
            "params" => lines(
                module
                    .parameters
                    .iter()
                    .map(|parameter| format!("{} :: {}", parameter.name, parameter.copy.name)),
            ),
            "subs" => lines(module.imports.clone()),
            _ => writer.whole(),
        })
    }
}
