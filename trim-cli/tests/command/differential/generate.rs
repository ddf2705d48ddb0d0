//! Random specifications that mix the features of the language.
//!
//! An operator calls only earlier ones, or itself on a part of its first argument, so nearly all reductions end.

use fastrand::Rng;

const SORTS: &[&str] = &[
    "Small", "Tree", "Tree", "N", "N", "Int", "Bit", "List", "Bag", "Box", "Bool",
];
/// Without these, every term has one normal form and prints alike in Maude.
const CONFLUENT_SORTS: &[&str] = &["Small", "Tree", "Tree", "N", "N", "Bit"];
const VARIABLES: usize = 12;

pub struct Spec {
    pub name: String,
    pub declarations: String,
    pub equations: Vec<String>,
    pub terms: Vec<String>,
    /// Whether some argument may stay unevaluated, where the step-by-step engine shares less.
    pub is_lazy: bool,
}

impl Spec {
    pub fn text(&self) -> String {
        let reductions: String = self
            .terms
            .iter()
            .map(|term| format!("red {term} .\n"))
            .collect();
        format!(
            "obj {} is\n{}{}endo\n{reductions}",
            self.name,
            self.declarations,
            self.equations.concat()
        )
    }
}

struct Generator {
    rng: Rng,
    confluent: bool,
    is_lazy: bool,
    /// Whether lists have an identity.
    has_nil: bool,
    functions: Vec<(Vec<&'static str>, &'static str)>,
    /// The variables of the equation at hand, and whether each is a proper part of the first argument.
    bound: Vec<(String, &'static str, bool)>,
    /// The terms made for it so far, to repeat.
    made: Vec<(String, &'static str)>,
}

fn within(sort: &str, upper: &str) -> bool {
    sort == upper
        || matches!(
            (sort, upper),
            ("Small", "Tree" | "List") | ("Tree", "List") | ("NzNat" | "Nat", "Int")
        )
}

pub fn spec(seed: u64, confluent: bool) -> Spec {
    let mut rng = Rng::with_seed(seed);
    let (is_lazy, has_nil) = (!confluent && rng.bool(), rng.u8(..4) > 0);
    let mut generator = Generator {
        rng,
        confluent,
        is_lazy,
        has_nil,
        functions: Vec::new(),
        bound: Vec::new(),
        made: Vec::new(),
    };
    let (mut declarations, mut equations) = (generator.signature(), Vec::new());
    for index in 0..generator.rng.usize(2..7) {
        declarations += &generator.declare(index);
        equations.extend(if confluent {
            generator.disjoint_equations(index)
        } else {
            (0..generator.rng.usize(1..6))
                .map(|_| generator.equation(index, None))
                .collect()
        });
    }
    if !confluent {
        equations.extend((0..generator.rng.usize(..3)).map(|_| generator.collection_equation()));
    }
    generator.bound.clear();
    let count = generator.functions.len();
    let terms = (0..12)
        .map(|turn| {
            (
                generator.made.clear(),
                generator.call(turn % count, 3, turn % 3 * count / 2),
            )
                .1
        })
        .collect();
    Spec {
        name: format!("SPEC{seed}"),
        declarations,
        equations,
        terms,
        is_lazy,
    }
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn sort(&mut self) -> &'static str {
        self.pick(if self.confluent {
            CONFLUENT_SORTS
        } else {
            SORTS
        })
    }

    fn signature(&mut self) -> String {
        let node = if self.confluent {
            ""
        } else {
            self.pick(&["", "", " [comm]", " [id: c]", " [comm idem]"])
        };
        let mut text = format!(
            "sorts Small Tree N Bit . subsort Small < Tree .\nops a b c : -> Small . ops o i : -> Bit . op z : -> N . op s : N -> N .\n\
             op node : Tree Tree -> Tree{node} . op wrap : Tree -> Tree . op num : N Bit -> Tree .\n\
             op wide : Bit Small Tree Bit N -> Tree .\n"
        );
        if self.rng.bool() {
            text += "op wrap : Small -> Small .\n";
        }
        if !self.confluent {
            let (list, bag) = (
                if self.has_nil {
                    self.pick(&["id: nil", "id: nil", "idr: nil"])
                } else {
                    ""
                },
                self.pick(&["id: none", "id: none", "", "idem id: none"]),
            );
            let lazy = if self.is_lazy {
                self.pick(&[" [strat (1)]", " [strat (1 -2)]", " [strat ()]"])
            } else {
                ""
            };
            text += &format!(
                "pr INT . sorts List Bag Box . subsort Tree < List . op int : Int -> Tree . op unknown : -> Int .\n\
                 op nil : -> List . op _;_ : List List -> List [assoc {list}] .\n\
                 op none : -> Bag . op el : Tree -> Bag . op nr : Int -> Bag . op key : N Tree -> Bag .\n\
                 op _&_ : Bag Bag -> Bag [assoc comm {bag}] .\n\
                 op end : -> Box . op box : Tree Box -> Box{lazy} .\n"
            );
        }
        let mut sorts = if self.confluent {
            CONFLUENT_SORTS.to_vec()
        } else {
            [SORTS, &["NzNat", "Nat"]].concat()
        };
        sorts.dedup();
        text + &sorts
            .iter()
            .map(|sort| {
                format!(
                    "vars {}: {sort} .\n",
                    (0..VARIABLES)
                        .map(|n| format!("{sort}{n} "))
                        .collect::<String>()
                )
            })
            .collect::<String>()
    }

    fn declare(&mut self, index: usize) -> String {
        let (args, result): (Vec<_>, _) = (
            (0..self.pick(&[0, 1, 1, 1, 2, 2, 2, 3]))
                .map(|_| self.sort())
                .collect(),
            self.sort(),
        );
        let attributes = match (self.rng.u8(..8), args.len()) {
            (0, _) if !self.confluent => " [memo]",
            (1, 2) if args[0] == args[1] && !self.confluent => " [comm]",
            (2, 2..) if self.is_lazy => self.pick(&[
                " [strat (1 0)]",
                " [strat (1 0 2 0)]",
                " [strat (0 1 2)]",
                " [strat (2 -1 0)]",
            ]),
            _ => "",
        };
        let mut text = format!(
            "op f{index} : {} -> {result}{attributes} .\n",
            args.join(" ")
        );
        if (&args[..], result) == (&["Tree"], "Tree") && !self.confluent && self.rng.bool() {
            text += &format!("op f{index} : Small -> Small .\n");
        }
        self.functions.push((args, result));
        text
    }

    /// The constructors of a sort, as text with `_` for each argument.
    fn constructors(&self, sort: &str) -> Vec<(&'static str, &'static [&'static str])> {
        let small: [(&str, &[&str]); 3] = [("a", &[]), ("b", &[]), ("c", &[])];
        let trees: [(&str, &[&str]); 5] = [
            ("node(_, _)", &["Tree", "Tree"]),
            ("wrap(_)", &["Tree"]),
            ("num(_, _)", &["N", "Bit"]),
            ("wide(_, _, _, _, _)", &["Bit", "Small", "Tree", "Bit", "N"]),
            ("int(_)", &["Int"]),
        ];
        match sort {
            "Small" => small.to_vec(),
            "Tree" => [&small[..], &trees[..if self.confluent { 4 } else { 5 }]].concat(),
            "N" => vec![("z", &[]), ("s(_)", &["N"])],
            "Bit" => vec![("o", &[]), ("i", &[])],
            "Bool" => vec![("true", &[]), ("false", &[])],
            "Int" => vec![
                ("0", &[]),
                ("1", &[]),
                ("-3", &[]),
                ("7", &[]),
                ("70368744177663", &[]),
                ("-70368744177664", &[]),
                ("2305843009213693951", &[]),
                ("99999999999999999999", &[]),
            ],
            "List" => vec![
                ("nil", &[]),
                ("_", &["Tree"]),
                ("(_ ; _)", &["Tree", "List"]),
                ("(_ ; _)", &["List", "List"]),
                ("(_ ; _ ; _)", &["List", "Tree", "List"]),
            ],
            "Bag" => vec![
                ("none", &[]),
                ("el(_)", &["Tree"]),
                ("(el(_) & _)", &["Tree", "Bag"]),
                ("(nr(_) & _)", &["Int", "Bag"]),
                ("(key(_, _) & _)", &["N", "Tree", "Bag"]),
                ("(_ & _)", &["Bag", "Bag"]),
            ],
            _ => vec![("end", &[]), ("box(_, _)", &["Tree", "Box"])],
        }
    }

    fn fill(
        &mut self,
        (form, args): (&str, &[&'static str]),
        mut argument: impl FnMut(&mut Self, &'static str) -> String,
    ) -> String {
        let mut args = args.iter();
        form.split('_').fold(String::new(), |text, part| {
            text + part
                + &args
                    .next()
                    .map(|sort| argument(self, sort))
                    .unwrap_or_default()
        })
    }

    fn constructor(&mut self, sort: &str, depth: usize) -> (&'static str, &'static [&'static str]) {
        let mut choices = self.constructors(sort);
        let wants_arguments =
            depth > 0 && self.rng.u8(..3) > 0 && choices.iter().any(|(_, args)| !args.is_empty());
        choices.retain(|(_, args)| args.is_empty() != wants_arguments);
        self.pick(&choices)
    }

    fn variable(&mut self, sort: &'static str, is_smaller: bool) -> String {
        let earlier: Vec<String> = self
            .bound
            .iter()
            .filter(|known| known.1 == sort)
            .map(|known| known.0.clone())
            .collect();
        if earlier.len() == VARIABLES
            || !earlier.is_empty() && !self.confluent && self.rng.u8(..7) == 0
        {
            return earlier[self.rng.usize(..earlier.len())].clone();
        }
        self.bound
            .push((format!("{sort}{}", earlier.len()), sort, is_smaller));
        format!("{sort}{}", earlier.len())
    }

    fn pattern(
        &mut self,
        sort: &'static str,
        depth: usize,
        is_smaller: bool,
        is_first: bool,
    ) -> String {
        if depth > 0 && self.rng.u8(..5) < depth as u8 + 1 {
            let constructor = self.constructor(sort, depth);
            return self.fill(constructor, |generator, sort| {
                generator.pattern(sort, depth - 1, is_first && constructor.0 != "_", is_first)
            });
        }
        let narrower = match sort {
            "Tree" if !self.confluent => self.pick(&["Tree", "Tree", "Tree", "Small"]),
            "Int" => self.pick(&["Int", "Int", "NzNat", "Nat"]),
            other => other,
        };
        self.variable(narrower, is_smaller)
    }

    fn call(&mut self, function: usize, depth: usize, callable: usize) -> String {
        let args: Vec<String> = self.functions[function]
            .0
            .clone()
            .into_iter()
            .map(|sort| self.term(sort, depth, callable, None))
            .collect();
        if args.is_empty() {
            format!("f{function}")
        } else {
            format!("f{function}({})", args.join(", "))
        }
    }

    /// A term that calls the first `callable` functions, and `own` on something smaller.
    fn term(
        &mut self,
        sort: &'static str,
        depth: usize,
        callable: usize,
        own: Option<usize>,
    ) -> String {
        let variables: Vec<String> = self
            .bound
            .iter()
            .filter(|known| within(known.1, sort))
            .map(|known| known.0.clone())
            .collect();
        let repeats: Vec<String> = self
            .made
            .iter()
            .filter(|made| made.1 == sort)
            .map(|made| made.0.clone())
            .collect();
        let needs_retract = |result: &str| (result, sort) == ("Tree", "Small") && !self.confluent;
        let callees: Vec<usize> = (0..callable)
            .filter(|&index| {
                within(self.functions[index].1, sort) || needs_retract(self.functions[index].1)
            })
            .collect();
        let smaller = own
            .filter(|&own| within(self.functions[own].1, sort))
            .and_then(|own| {
                let first = *self.functions[own].0.first()?;
                Some((
                    own,
                    self.bound
                        .iter()
                        .rfind(|known| known.2 && within(known.1, first))?
                        .0
                        .clone(),
                ))
            });
        let inner = |generator: &mut Self, sort| {
            generator.term(sort, depth.saturating_sub(1), callable, own)
        };
        let term = match (self.rng.u8(..12), smaller) {
            (0..=4, Some((own, first))) => {
                let others = self.functions[own]
                    .0
                    .clone()
                    .into_iter()
                    .skip(1)
                    .map(|sort| self.term(sort, depth.min(1), callable, None));
                format!(
                    "f{own}({})",
                    std::iter::once(first)
                        .chain(others)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            (roll, _) if !variables.is_empty() && (depth == 0 || roll < 5) => {
                return variables[self.rng.usize(..variables.len())].clone();
            }
            (5, _) if !repeats.is_empty() => {
                return repeats[self.rng.usize(..repeats.len())].clone();
            }
            (6 | 7, _) if depth > 0 && !callees.is_empty() => {
                let callee = self.pick(&callees);
                self.call(callee, depth - 1, callable)
            }
            (8, _) if depth > 0 => format!(
                "(if {} then {} else {} fi)",
                self.test(depth - 1, callable),
                inner(self, sort),
                inner(self, sort)
            ),
            (9.., _) if depth > 0 && sort == "Int" => {
                let operation: (&str, &[&str]) = self.pick(&[
                    ("(_ + _)", &["Int", "Int"]),
                    ("(_ * _)", &["Int", "Int"]),
                    ("(_ - _)", &["Int", "Int"]),
                    ("(_ rem _)", &["Int", "Int"]),
                ]);
                if self.rng.u8(..9) == 0 {
                    "unknown".into()
                } else {
                    self.fill(operation, inner)
                }
            }
            (9.., _) if depth > 0 && sort == "Bool" => self.test(depth - 1, callable),
            _ => {
                let constructor = self.constructor(sort, depth);
                self.fill(constructor, inner)
            }
        };
        self.made.push((term.clone(), sort));
        term
    }

    fn test(&mut self, depth: usize, callable: usize) -> String {
        let sort = self.sort();
        let (form, sort) = match self.rng.u8(if self.confluent { 0..2 } else { 0..6 }) {
            0 => ("(_ == _)", sort),
            1 => ("(_ =/= _)", sort),
            2 => ("(_ < _)", "Int"),
            3 => (
                self.pick(&["(_ and _)", "(_ or _)", "(_ xor _)", "(_ implies _)"]),
                "Bool",
            ),
            _ => return self.term("Bool", depth, callable, None),
        };
        self.fill((form, &[sort; 2]), |generator, sort| {
            generator.term(sort, depth, callable, None)
        })
    }

    fn equation(&mut self, index: usize, first: Option<(&str, &[&'static str])>) -> String {
        (self.bound, self.made) = Default::default();
        let (sorts, result) = self.functions[index].clone();
        let pattern = |(place, sort): (usize, &'static str)| match first {
            Some(constructor) if place == 0 => self.fill(constructor, |generator, sort| {
                generator.variable(sort, true)
            }),
            _ => self.pattern(sort, if self.confluent { 0 } else { 2 }, false, place == 0),
        };
        let args: Vec<String> = sorts.into_iter().enumerate().map(pattern).collect();
        let lhs = if args.is_empty() {
            format!("f{index}")
        } else {
            format!("f{index}({})", args.join(", "))
        };
        if self.rng.u8(..3) > 0 {
            return format!(
                "eq {lhs} = {} .\n",
                self.term(result, 3, index, Some(index))
            );
        }
        let (condition, [then, otherwise]) = (
            self.test(2, index),
            [(); 2].map(|()| self.term(result, 2, index, Some(index))),
        );
        let opposite = if self.rng.bool() {
            format!("cq {lhs} = {otherwise} if not {condition} .\n")
        } else {
            String::new()
        };
        format!("cq {lhs} = {then} if {condition} .\n{opposite}")
    }

    /// One equation for most constructors of the first argument, so that no two overlap.
    fn disjoint_equations(&mut self, index: usize) -> Vec<String> {
        let Some(&first) = self.functions[index].0.first() else {
            return vec![self.equation(index, None)];
        };
        let mut cases = self.constructors(first);
        cases.retain(|_| self.rng.u8(..8) > 0);
        cases
            .into_iter()
            .map(|constructor| self.equation(index, Some(constructor)))
            .collect()
    }

    /// An equation with an associative operator on top, which shortens or orders its terms.
    fn collection_equation(&mut self) -> String {
        let equations = [
            "eq Tree0 ; Tree0 = Tree0 .",
            "eq a ; b = c .",
            "eq b ; List0 ; a = List0 ; c .",
            "cq int(Int0) ; int(Int1) = int(Int1) ; int(Int0) if Int1 < Int0 .",
            "cq Tree0 ; Small0 = Small0 ; Tree0 if Small0 == a and Tree0 =/= a .",
            "eq wrap(Tree0) ; Tree1 ; Small0 = node(Tree0, Tree1) .",
            "eq el(a) & el(Tree0) = key(z, Tree0) .",
            "eq key(N0, Tree0) & key(N0, Tree1) = key(s(N0), Tree0) .",
            "cq nr(Int0) & nr(Int1) = nr(Int0 - Int1) if Int1 < Int0 .",
            "eq nr(Int0) & el(int(Int0)) = nr(Int0 + 1) .",
            "eq Bag0 & nr(7) = Bag0 .",
            "eq Bag0 & Bag0 & el(b) = Bag0 .",
            "eq Bag0 & Bag0 = el(c) .",
            "eq Bag0 & Bag0 = Bag0 .",
            "cq el(Tree0) & Bag0 = Bag0 if Bag0 =/= none and Tree0 == c .",
        ];
        format!("{}\n", self.pick(&equations))
    }
}
