//! The same algorithms as the specifications, as one would write them in Rust: enums, `match` and `Rc`.

pub(crate) mod tree {
    use std::rc::Rc;

    #[derive(Clone)]
    enum Tree {
        Leaf,
        Node(Rc<(Tree, i64, Tree)>),
    }

    fn insert(key: i64, tree: &Tree) -> Tree {
        Tree::Node(Rc::new(match tree {
            Tree::Leaf => (Tree::Leaf, key, Tree::Leaf),
            Tree::Node(node) if key < node.1 => (insert(key, &node.0), node.1, node.2.clone()),
            Tree::Node(node) => (node.0.clone(), node.1, insert(key, &node.2)),
        }))
    }

    fn depths(tree: &Tree, depth: i64) -> i64 {
        match tree {
            Tree::Leaf => 0,
            Tree::Node(node) => depth + depths(&node.0, depth + 1) + depths(&node.2, depth + 1),
        }
    }

    pub(crate) fn run(n: i64) -> i64 {
        depths(
            &(1..=n).rev().fold(Tree::Leaf, |tree, n| {
                insert(n * n * 7919 % 1_000_003, &tree)
            }),
            0,
        )
    }
}

pub(crate) mod derive {
    use std::rc::Rc;

    use Expr::{Add, Exp, Mul, One, X, Zero};

    #[derive(Clone)]
    enum Expr {
        Zero,
        One,
        X,
        Add(Rc<(Expr, Expr)>),
        Mul(Rc<(Expr, Expr)>),
        Exp(Rc<Expr>),
    }

    fn add(u: Expr, v: Expr) -> Expr {
        match (u, v) {
            (Zero, other) | (other, Zero) => other,
            both => Add(Rc::new(both)),
        }
    }

    fn mul(u: Expr, v: Expr) -> Expr {
        match (u, v) {
            (Zero, _) | (_, Zero) => Zero,
            (One, other) | (other, One) => other,
            both => Mul(Rc::new(both)),
        }
    }

    fn d(expr: &Expr) -> Expr {
        match expr {
            Zero | One => Zero,
            X => One,
            Add(sum) => add(d(&sum.0), d(&sum.1)),
            Mul(product) => add(
                mul(d(&product.0), product.1.clone()),
                mul(product.0.clone(), d(&product.1)),
            ),
            Exp(power) => mul(expr.clone(), d(power)),
        }
    }

    fn size(expr: &Expr) -> i64 {
        match expr {
            Zero | One | X => 1,
            Add(both) | Mul(both) => size(&both.0) + size(&both.1) + 1,
            Exp(power) => size(power) + 1,
        }
    }

    pub(crate) fn run(n: i64) -> i64 {
        size(&(0..n).fold(mul(mul(X, X), Exp(Rc::new(mul(X, X)))), |expr, _| d(&expr)))
    }
}

pub(crate) mod combinators {
    use std::rc::Rc;

    use Value::{K, K1, Next, Num, S, S1, S2};

    #[derive(Clone)]
    enum Value {
        S,
        K,
        Next,
        S1(Rc<Value>),
        K1(Rc<Value>),
        S2(Rc<(Value, Value)>),
        Num(i64),
    }

    fn app(function: &Value, argument: Value) -> Value {
        match (function, argument) {
            (S, x) => S1(Rc::new(x)),
            (S1(x), y) => S2(Rc::new((Value::clone(x), y))),
            (S2(both), z) => app(&app(&both.0, z.clone()), app(&both.1, z)),
            (K, x) => K1(Rc::new(x)),
            (K1(x), _) => Value::clone(x),
            (Next, Num(n)) => Num(n + 1),
            _ => unreachable!("a number is applied, or something else is counted on"),
        }
    }

    fn church(n: i64) -> Value {
        let s2 = |x, y| S2(Rc::new((x, y)));
        if n == 0 {
            K1(Rc::new(s2(K, K)))
        } else {
            s2(s2(K1(Rc::new(S)), K), church(n - 1))
        }
    }

    pub(crate) fn run(n: i64) -> i64 {
        let Num(value) = app(&app(&app(&church(n), church(2)), Next), Num(0)) else {
            unreachable!("it is a numeral")
        };
        value
    }
}
