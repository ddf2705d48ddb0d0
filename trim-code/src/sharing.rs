//! Finding the equal subterms of a right side, so that each is evaluated once.

use rustc_hash::FxHashMap;
use trim_core::signature::Expr;
use trim_core::signature::{Builtin, OpId, Signature};

#[derive(PartialEq, Eq, Hash)]
enum Shape<'e> {
    Leaf(&'e Expr),
    Apply(OpId, Vec<usize>),
}

struct Class<'e> {
    occurrences: Vec<&'e Expr>,
    /// How many distinct terms, or places in one, have it as an argument.
    parents: usize,
    has_redex: bool,
}

struct Finder<'e> {
    signature: &'e Signature,
    /// Each branch of a conditional is a region of its own: a stuck conditional must show it unevaluated.
    regions: usize,
    index: FxHashMap<(usize, Shape<'e>), usize>,
    classes: Vec<Class<'e>>,
}

/// The occurrences of each subterm that is worth sharing; a subterm comes before those that hold it.
pub fn repeated_subterms<'e>(signature: &'e Signature, expr: &'e Expr) -> Vec<Vec<&'e Expr>> {
    let mut finder = Finder {
        signature,
        regions: 0,
        index: FxHashMap::default(),
        classes: Vec::new(),
    };
    finder.classify(expr, 0);
    // Sharing a term with lazy parts would show, when one owner evaluates them.
    let is_steady = |expr: &Expr| expr.op().is_some_and(|op| !signature.layout(op).volatile);
    let worth = finder
        .classes
        .into_iter()
        .filter(|class| class.parents > 1 && class.has_redex && is_steady(class.occurrences[0]));
    worth.map(|class| class.occurrences).collect()
}

impl<'e> Finder<'e> {
    fn classify(&mut self, expr: &'e Expr, region: usize) -> usize {
        let mut children = Vec::new();
        if let Expr::Apply(op, args) = expr {
            for (place, arg) in args.iter().enumerate() {
                let is_strict = self.signature.layout(*op).is_strict(place);
                self.regions += usize::from(!is_strict);
                children.push(match self.signature.op(*op).builtin {
                    _ if is_strict => self.classify(arg, region),
                    Some(Builtin::If) => self.classify(arg, self.regions),
                    _ => self.intern(arg, self.regions, Shape::Leaf(arg), &[]),
                });
            }
        }
        self.intern(
            expr,
            region,
            expr.op()
                .map_or(Shape::Leaf(expr), |op| Shape::Apply(op, children.clone())),
            &children,
        )
    }

    fn intern(
        &mut self,
        expr: &'e Expr,
        region: usize,
        shape: Shape<'e>,
        children: &[usize],
    ) -> usize {
        let class = *self.index.entry((region, shape)).or_insert_with(|| {
            children
                .iter()
                .for_each(|&child| self.classes[child].parents += 1);
            let is_redex = expr
                .op()
                .is_some_and(|op| !self.signature.op(op).is_constructor());
            let has_redex = is_redex || children.iter().any(|&child| self.classes[child].has_redex);
            self.classes.push(Class {
                occurrences: Vec::new(),
                parents: 0,
                has_redex,
            });
            self.classes.len() - 1
        });
        self.classes[class].occurrences.push(expr);
        class
    }
}
