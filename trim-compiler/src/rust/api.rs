//! The typed API of a module: a type for each sort, a function for each operator, and a view to `match` on.

use trim_core::parser::describe_rank;
use trim_core::signature::{Builtin, OpId, Operator, Rank, Role, Signature, SortId};
use trim_core::term::{ByteWriter, Node};

use super::hooks::Linkage;
use super::text::{Code, inline_code};
use crate::modules::{Database, Scope};
use crate::names::{Namespace, camel_case, snake_case};

/// Writes the API of one module, beside its `__MODULE`.
pub struct Api<'a> {
    database: &'a Database,
    scope: &'a Scope,
    signature: &'a Signature,
    /// The path of the runtime crate.
    runtime: &'a str,
    /// The type of each sort, and its view.
    types: Vec<(String, String)>,
    /// The operators, the user's before the prelude's so that theirs get the plain names.
    operators: Vec<OpId>,
}

/// A `#[test]` for `test reduction`, to stand beside the `__MODULE` of its module.
pub fn test_function(name: &str, term: &Node, expected: &Node) -> String {
    let [term, expected] = [term, expected].map(ByteWriter::term);
    format!("#[test] fn {name}() {{ __MODULE.assert_reduces(&{term:?}, &{expected:?}); }}")
}

impl<'a> Api<'a> {
    /// Chooses the names.
    pub fn new(
        database: &'a Database,
        scope: &'a Scope,
        signature: &'a Signature,
        runtime: &'a str,
    ) -> Self {
        let symbols = &database.symbols;
        let mut sorts: Vec<SortId> = signature.order.sorts().collect();
        sorts.sort_by_key(|&sort| {
            (
                symbols[symbols[scope.sort_key(sort)].home].is_prelude,
                symbols[scope.sort_key(sort)].rust_name.is_none(),
            )
        });
        let (mut names, mut types) = (
            Namespace::reserving(&["AnySort"]),
            vec![(format!("{runtime}::Term"), String::new()); signature.declared.sorts.len()],
        );
        for &sort in &sorts {
            let declared = &symbols[scope.sort_key(sort)];
            types[sort.index()].0 = names.claim(
                declared
                    .rust_name
                    .clone()
                    .unwrap_or_else(|| camel_case(&declared.name)),
                Some(camel_case(&symbols[declared.home].name.to_lowercase())),
            );
        }
        sorts.iter().for_each(|sort| {
            types[sort.index()].1 = names.claim(format!("{}View", types[sort.index()].0), None)
        });
        let mut operators: Vec<OpId> = signature
            .operators()
            .map(|(op, _)| op)
            .filter(|&op| op != OpId::RETRACT)
            .collect();
        let declarations = |op: OpId| scope.ranks[op.index()].iter().map(|&key| &symbols[key]);
        operators.sort_by_key(|&op| {
            (
                declarations(op).all(|op| symbols[op.home].is_prelude),
                declarations(op).all(|op| op.rust_name.is_none()),
            )
        });
        Self {
            database,
            scope,
            signature,
            runtime,
            types,
            operators,
        }
    }

    /// The type of a sort.
    pub fn type_of(&self, sort: SortId) -> &str {
        &self.types[sort.index()].0
    }

    fn given_name(&self, op: OpId) -> Option<String> {
        self.scope.ranks[op.index()]
            .iter()
            .find_map(|&key| self.database.symbols[key].rust_name.clone())
    }

    fn stem(&self, op: OpId) -> String {
        let operator = self.signature.op(op);
        self.given_name(op)
            .unwrap_or_else(|| match operator.form.to_string().as_str() {
                "-_" => "negate".into(),
                form => snake_case(form),
            })
    }

    /// Writes everything.
    pub fn write(&self, code: &mut Code) {
        code.line(format!("{}::__module_api!();", self.runtime));
        self.signature
            .order
            .sorts()
            .for_each(|sort| self.sort_type(sort, code));
        let mut names = Namespace::reserving(&["reduce", "parse", "reducer"]);
        self.operators
            .iter()
            .for_each(|&op| self.functions(op, &mut names, code));
    }

    fn holds(&self, sort: SortId, role: Role) -> bool {
        self.signature
            .role(role)
            .is_some_and(|own| self.signature.leq(own, sort))
    }

    fn foreign_type(&self, sort: SortId) -> Option<String> {
        Some(format!(
            "__rust::{}",
            Linkage::name(
                self.database,
                self.database.symbols[self.scope.sort_key(sort)].rust?
            )
        ))
    }

    fn sort_type(&self, sort: SortId, code: &mut Code) {
        let (runtime, signature, name) = (self.runtime, self.signature, self.type_of(sort));
        let supersorts: Vec<&str> = signature
            .order
            .sorts()
            .filter(|&upper| upper != sort && signature.leq(sort, upper))
            .map(|upper| self.type_of(upper))
            .collect();
        let doc = super::text::string(&format!(
            "A term of sort {}.",
            inline_code(signature.sort_name(sort))
        ));
        code.line(format!(
            "{runtime}::__sort_type!({doc}, {name}, {}, [{}]);",
            sort.0,
            supersorts.join(", ")
        ));
        let families = match [Role::Positive, Role::Zero, Role::Negative, Role::Fraction]
            .map(|role| self.holds(sort, role))
        {
            [true, true, true, true] => "integers rationals",
            [true, true, true, _] => "integers",
            [true, true, ..] => "naturals",
            [false, false, false, false] => "",
            _ => "some_integers",
        };
        let others = [
            (self.holds(sort, Role::Bool), "bools"),
            (self.holds(sort, Role::Float), "floats"),
            (
                self.holds(sort, Role::QuotedId) || self.holds(sort, Role::PlainId),
                "identifiers",
            ),
        ];
        for family in families.split_whitespace().chain(
            others
                .into_iter()
                .filter(|other| other.0)
                .map(|other| other.1),
        ) {
            code.line(format!(
                "{runtime}::__literals!({family}, {name}, {});",
                sort.0
            ));
        }
        if let Some(foreign) = self.foreign_type(sort) {
            code.line(format!(
                "{runtime}::__foreign!({name}, {}, {foreign});",
                sort.0
            ));
        }
        self.view(sort, code);
    }

    /// The sort of each argument of the terms of `op` within `sort`; none if there is no such term.
    fn argument_sorts(&self, operator: &Operator, sort: SortId) -> Option<Vec<SortId>> {
        let order = &self.signature.order;
        let ranks = operator
            .ranks
            .iter()
            .filter(|rank| order.leq(rank.result, sort))
            .map(|rank| rank.args.clone());
        let mut places = ranks.reduce(|all, args| {
            all.into_iter()
                .zip(args)
                .map(|(a, b)| order.join(a, b))
                .collect()
        })?;
        if operator.assoc || operator.comm {
            places = vec![order.join(places[0], places[1]); 2];
        }
        Some(places)
    }

    fn wrap(&self, sort: SortId, term: &str) -> String {
        if sort == SortId::UNIVERSAL {
            term.into()
        } else {
            format!("{} {{ term: {term} }}", self.type_of(sort))
        }
    }

    fn view(&self, sort: SortId, code: &mut Code) {
        let (runtime, signature, (name, view)) =
            (self.runtime, self.signature, &self.types[sort.index()]);
        let (mut variants, mut arms, mut names) = (
            Code::default(),
            Code::default(),
            Namespace::reserving(&["Other"]),
        );
        for &op in &self.operators {
            let Some(places) = self.argument_sorts(signature.op(op), sort) else {
                continue;
            };
            let variant = names.claim(camel_case(&self.stem(op)), None);
            variants.doc(&inline_code(&signature.op(op).form.to_string()));
            if signature.op(op).assoc {
                variants.line(format!(
                    "{variant}(::std::vec::Vec<{}>),",
                    self.type_of(places[0])
                ));
                arms.line(format!(
                    "{} => {view}::{variant}(self.term.arguments().map(|term| {}).collect()),",
                    op.0,
                    self.wrap(places[0], "term")
                ));
            } else if places.is_empty() {
                variants.line(format!("{variant},"));
                arms.line(format!("{} => {view}::{variant},", op.0));
            } else {
                let each = |text: &dyn Fn(usize, SortId) -> String| {
                    places
                        .iter()
                        .enumerate()
                        .map(|(place, &sort)| text(place, sort))
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                variants.line(format!(
                    "{variant}({}),",
                    each(&|_, sort| self.type_of(sort).into())
                ));
                let (bound, fields) = (
                    each(&|place, _| format!("a{place}")),
                    each(&|place, sort| self.wrap(sort, &format!("a{place}"))),
                );
                arms.line(format!("{} => {{ let [{bound}] = {runtime}::compiled::arguments(&self.term); {view}::{variant}({fields}) }}", op.0));
            }
        }
        let literals = [
            (
                [Role::Positive, Role::Zero, Role::Negative]
                    .iter()
                    .any(|&role| self.holds(sort, role)),
                "Integer",
                format!("{runtime}::BigInt"),
            ),
            (
                self.holds(sort, Role::Fraction),
                "Fraction",
                format!("{runtime}::BigRational"),
            ),
            (
                self.holds(sort, Role::Float),
                "Float",
                "::core::primitive::f64".into(),
            ),
            (
                self.holds(sort, Role::QuotedId) || self.holds(sort, Role::PlainId),
                "Identifier",
                "::std::string::String".into(),
            ),
        ];
        let mut fallback = format!("{view}::Other(self.term.clone())");
        for (_, variant, rust_type) in literals.into_iter().rev().filter(|literal| literal.0) {
            let variant = names.claim(variant.into(), Some("Literal".into()));
            variants.doc("A literal.");
            variants.line(format!("{variant}({rust_type}),"));
            fallback = format!(
                "{runtime}::compiled::literal_value(&self.term).map_or_else(|| {fallback}, {view}::{variant})"
            );
        }
        code.doc(&format!("The top of a [`{name}`], to `match` on."));
        code.line("#[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]");
        code.open(format!("pub enum {view} {{"));
        code.append(variants);
        code.doc("A variable, a retract, a stuck conditional or a Rust value.");
        code.line(format!("Other({runtime}::Term),"));
        code.close("}");
        code.open(format!("impl {name} {{"));
        code.doc("The top operator and its arguments, or the literal.");
        code.open(format!("pub fn view(&self) -> {view} {{"));
        code.open(format!("match {runtime}::compiled::top(&self.term) {{"));
        code.append(arms);
        code.line(format!("_ => {fallback},"));
        (0..3).for_each(|_| code.close("}"));
    }

    /// One function for each rank. The widest gets the plain name, and the others their result sort after it.
    fn functions(&self, op: OpId, names: &mut Namespace, code: &mut Code) {
        let (signature, operator) = (self.signature, self.signature.op(op));
        let mut ranks: Vec<&Rank> = Vec::new();
        for rank in &operator.ranks {
            let is_wider = |other: &&Rank| {
                other
                    .args
                    .iter()
                    .zip(&rank.args)
                    .all(|(&lower, &upper)| signature.leq(lower, upper))
            };
            if ranks
                .iter()
                .all(|other| (&other.args, other.result) != (&rank.args, rank.result))
            {
                ranks.insert(ranks.iter().position(is_wider).unwrap_or(ranks.len()), rank);
            }
        }
        for (index, rank) in ranks.iter().enumerate() {
            let qualifier = format!(
                "_{}",
                snake_case(
                    self.type_of(rank.result)
                        .rsplit(':')
                        .next()
                        .unwrap_or_default()
                )
            );
            let name = names.claim(self.stem(op), Some(qualifier));
            code.doc(&inline_code(&describe_rank(signature, op, rank)));
            if operator.builtin == Some(Builtin::If) {
                let bool = self.type_of(rank.args[0]);
                code.line(format!("pub fn {name}<__S: AnySort>(test: impl ::core::convert::Into<{bool}>, then: __S, otherwise: __S) -> __S {{ __S::__wrap(__MODULE.apply({}, [test.into().term, then.into(), otherwise.into()])) }}", op.0));
                continue;
            }
            let parameter = |(place, &sort): (usize, &SortId)| match sort {
                SortId::UNIVERSAL => (
                    format!("a{place}: impl AnySort"),
                    format!("a{place}.into()"),
                ),
                _ => (
                    format!(
                        "a{place}: impl ::core::convert::Into<{}>",
                        self.type_of(sort)
                    ),
                    format!("a{place}.into().term"),
                ),
            };
            let (parameters, args): (Vec<String>, Vec<String>) =
                rank.args.iter().enumerate().map(parameter).unzip();
            let body = self.wrap(
                rank.result,
                &format!("__MODULE.apply({}, [{}])", op.0, args.join(", ")),
            );
            code.line(format!(
                "pub fn {name}({}) -> {} {{ {body} }}",
                parameters.join(", "),
                self.type_of(rank.result)
            ));
            if operator.assoc && index == 0 {
                self.collection_functions(op, &name, rank, names, code);
            }
        }
    }

    fn collection_functions(
        &self,
        op: OpId,
        name: &str,
        rank: &Rank,
        names: &mut Namespace,
        code: &mut Code,
    ) {
        let (runtime, signature, operator) = (self.runtime, self.signature, self.signature.op(op));
        if rank.args != [rank.result; 2] {
            return;
        }
        let (whole, form, stem) = (
            self.type_of(rank.result),
            inline_code(&operator.form.to_string()),
            name.trim_end_matches('_'),
        );
        let has_identity = operator.identity.as_ref().is_some_and(|identity| {
            signature.leq(
                trim_core::term::View::sort(
                    &Node::from_ground(signature, &identity.term),
                    signature,
                ),
                rank.result,
            )
        });
        let (result, unwrap, empty) = match has_identity {
            true => (
                whole.to_owned(),
                ".expect(\"the operator has an identity\")",
                "its identity",
            ),
            false => (format!("::core::option::Option<{whole}>"), "", "`None`"),
        };
        code.doc(&format!(
            "Any number of terms joined by {form}; {empty} if there are none."
        ));
        code.line(format!(
            "pub fn {}(items: impl ::core::iter::IntoIterator<Item = impl ::core::convert::Into<{whole}>>) -> {result} {{ __MODULE.apply_all({}, items.into_iter().map(|item| item.into().term)).map(|term| {whole} {{ term }}){unwrap} }}",
            names.claim(format!("{stem}_all"), None),
            op.0
        ));
        code.doc(&format!(
            "The terms that {form} joins: one if it is not on top, and none for its identity."
        ));
        code.line(format!(
            "pub fn {}(whole: &{whole}) -> impl ::core::iter::ExactSizeIterator<Item = {whole}> + ::core::iter::DoubleEndedIterator + use<> {{ {runtime}::compiled::items(&whole.term, {}).map(|term| {whole} {{ term }}) }}",
            names.claim(format!("{stem}_items"), None),
            op.0
        ));
    }
}
