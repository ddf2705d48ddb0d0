//! Matching modulo associativity, commutativity and identity, against trying every substitution.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use trim_runtime::limits::Limits;
use trim_runtime::reduction::job::Options;
use trim_runtime::reduction::job::matches;
use trim_runtime::reduction::module::Module;

use crate::{compile, parse, reduce, seeded, show};

#[derive(Clone, Copy, Debug)]
struct Axioms {
    assoc: bool,
    comm: bool,
    identity: bool,
}

/// The model's terms, which share no code with the product.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Leaf(&'static str),
    Wrap(Box<Tree>),
    Join(Vec<Tree>),
}

const VARIABLES: [&str; 3] = ["X", "Y", "E"];

impl Tree {
    fn text(&self) -> String {
        match self {
            Self::Leaf(name) => (*name).into(),
            Self::Wrap(inner) => format!("g({})", inner.text()),
            Self::Join(items) => items
                .iter()
                .map(Self::text)
                .reduce(|a, b| format!("f({a}, {b})"))
                .unwrap(),
        }
    }

    /// The canonical form of the instance under `values`.
    fn normal(&self, axioms: Axioms, values: &[(&str, &Tree)]) -> Self {
        match self {
            Self::Leaf(name) => values
                .iter()
                .find(|value| value.0 == *name)
                .map_or(self, |value| value.1)
                .clone(),
            Self::Wrap(inner) => Self::Wrap(Box::new(inner.normal(axioms, values))),
            Self::Join(parts) => {
                let flat = |part: &Self| match part.normal(axioms, values) {
                    Self::Join(items) if axioms.assoc => items,
                    Self::Leaf("e") if axioms.identity => Vec::new(),
                    item => vec![item],
                };
                let mut items: Vec<Self> = parts.iter().flat_map(flat).collect();
                if axioms.comm {
                    items.sort();
                }
                if items.len() < 2 {
                    items.pop().unwrap_or(Self::Leaf("e"))
                } else {
                    Self::Join(items)
                }
            }
        }
    }

    /// Every term that a variable could stand for.
    fn parts(&self, axioms: Axioms, found: &mut BTreeSet<Self>) {
        found.insert(self.clone());
        match self {
            Self::Leaf(_) => {}
            Self::Wrap(inner) => inner.parts(axioms, found),
            Self::Join(items) => {
                for item in items {
                    item.parts(axioms, found);
                }
                let chosen = |mask: u32| {
                    (0..items.len())
                        .filter(move |at| mask >> at & 1 == 1)
                        .map(|at| items[at].clone())
                };
                found.extend(
                    (1..1 << items.len())
                        .map(|mask| Self::Join(chosen(mask).collect()).normal(axioms, &[])),
                );
            }
        }
    }
}

fn trees(leaves: &'static [&'static str]) -> impl Strategy<Value = Tree> {
    select(leaves)
        .prop_map(Tree::Leaf)
        .prop_recursive(2, 4, 2, |inner| {
            prop_oneof![
                1 => inner.clone().prop_map(|tree| Tree::Wrap(Box::new(tree))),
                5 => (inner.clone(), inner).prop_map(|(a, b)| Tree::Join(vec![a, b])),
            ]
        })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_matcher_finds_exactly_the_substitutions_that_fit(
        (assoc, comm, identity) in any::<(bool, bool, bool)>(),
        pattern in trees(&["X", "X", "Y", "E", "a"]),
        (x, y, other) in (trees(&["a", "b"]), trees(&["a", "b", "e"]), trees(&["a", "b", "e"])),
        is_instance: bool,
    ) {
        let axioms = Axioms { assoc, comm, identity };
        let (x, y, a) = (x.normal(axioms, &[]), y.normal(axioms, &[]), Tree::Leaf("a"));
        let subject = if is_instance { &pattern } else { &other }.normal(axioms, &[("X", &x), ("Y", &y), ("E", &a)]);
        prop_assume!(subject.text().matches(['a', 'b']).count() <= 7);

        let attributes = [(assoc, "assoc "), (comm, "comm "), (identity, "id: e "), (true, "prec 0")];
        let attributes: String = attributes.iter().filter(|one| one.0).map(|one| one.1).collect();
        let reported = VARIABLES.map(|name| if pattern.text().contains(name) { name } else { "e" });
        let unit = compile(&format!(
            "obj M is sorts Elt T . subsort Elt < T . ops a b : -> Elt . op e : -> T . ops g top : T -> T .
               op f : T T -> T [{attributes}] . op got : T T T -> T . vars X Y : T . var E : Elt .
               eq top({}) = got({}) . endo",
            pattern.text(),
            reported.join(", ")
        ));
        let redex = format!("top({})", subject.text());
        let rule = unit.rules.iter().find(|rule| rule.equation.text.contains("top")).unwrap();
        let names: Vec<&str> = rule.variables.iter().map(|variable| variable.name.as_str()).collect();
        let module = Module::of_rules(unit.runnable.home.clone(), vec![rule.clone()]);
        let found = matches(&module, &Limits::default(), &parse(&unit, &redex), 9999).unwrap();
        let found: BTreeSet<Vec<String>> =
            found.into_iter().map(|values| values.into_iter().map(|value| show(&unit, value.unwrap())).collect()).collect();

        let mut parts = BTreeSet::from([Tree::Leaf("e")]);
        subject.parts(axioms, &mut parts);
        let (mut expected, elements) = (BTreeSet::new(), [a, Tree::Leaf("b")]);
        for (x, y, e) in parts.iter().flat_map(|x| parts.iter().map(move |y| (x, y))).flat_map(|(x, y)| elements.iter().map(move |e| (x, y, e))) {
            let values: Vec<(&str, &Tree)> = VARIABLES.into_iter().zip([x, y, e]).collect();
            if pattern.normal(axioms, &values) == subject {
                let value = |name: &&str| show(&unit, parse(&unit, &Tree::text(values.iter().find(|value| value.0 == *name).unwrap().1)));
                expected.insert(names.iter().map(value).collect::<Vec<_>>());
            }
        }
        prop_assert_eq!(&found, &expected);

        // Rewriting skips matches that it does not need, but must take one of them if there is any.
        let result = |values: &Vec<String>| {
            let value = |name| names.iter().position(|known| *known == name).map_or("e", |index| &values[index]);
            show(&unit, parse(&unit, &format!("got({})", VARIABLES.map(value).join(", "))))
        };
        let (reduced, _) = reduce(&unit, &Options::default(), &redex).unwrap();
        prop_assert!(expected.iter().map(result).any(|one| one == reduced) || expected.is_empty() && reduced.starts_with("top"));
    }
}
