//! Which equal subterms of a right side are one, so that they are evaluated once.
//!
//! [`Sharing::of`] is the rule and [`Subterms`] applies it. Lowering keeps the resulting graph;
//! translation and the step engine ask for [`repeated_subterms`].

use std::hash::Hash;
use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use trim_core::signature::{Builtin, Expr, OpId, Signature};

/// Whether equal occurrences of a subterm are one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// They are.
    Shared,
    /// Each is evaluated by itself.
    Apart,
}

impl Sharing {
    /// Sharing a term with lazy parts would show, when one owner evaluates them in place. Sharing
    /// an impure one would skip an effect.
    pub fn of(signature: &Signature, expr: &Expr) -> Self {
        match expr.op() {
            Some(op) if signature.layout(op).volatile || signature.op(op).impure => Self::Apart,
            _ => Self::Shared,
        }
    }
}

/// Numbers for subterms, each given as a `T` that names its arguments by number.
pub struct Subterms<T> {
    all: Vec<Rc<T>>,
    shared: FxHashMap<Rc<T>, usize>,
}

impl<T> Default for Subterms<T> {
    fn default() -> Self {
        Self {
            all: Vec::new(),
            shared: FxHashMap::default(),
        }
    }
}

impl<T: Eq + Hash> Subterms<T> {
    /// The number of a subterm: that of an equal one if both are shared, or else the next.
    pub fn add(&mut self, subterm: T, sharing: Sharing) -> usize {
        let is_shared = sharing == Sharing::Shared;
        if is_shared && let Some(&known) = self.shared.get(&subterm) {
            return known;
        }
        let subterm = Rc::new(subterm);
        if is_shared {
            self.shared.insert(Rc::clone(&subterm), self.all.len());
        }
        self.all.push(subterm);
        self.all.len() - 1
    }

    /// How many numbers have been given out.
    pub fn count(&self) -> usize {
        self.all.len()
    }
}

impl<T> Index<usize> for Subterms<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.all[number]
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Shape<'e> {
    Leaf(&'e Expr),
    Apply(OpId, Vec<usize>),
}

/// Each branch of a conditional is a region of its own: a stuck conditional must show it
/// unevaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Region(usize);

/// The occurrences of one subterm.
struct Class<'e> {
    occurrences: Vec<&'e Expr>,
    /// How many distinct terms, or places in one, have it as an argument.
    parents: usize,
    has_redex: bool,
}

struct Finder<'e> {
    signature: &'e Signature,
    regions: usize,
    subterms: Subterms<(Region, Shape<'e>)>,
    classes: Vec<Class<'e>>,
}

/// The occurrences of each subterm that is worth sharing; a subterm comes before those that hold
/// it.
pub fn repeated_subterms<'e>(signature: &'e Signature, expr: &'e Expr) -> Vec<Vec<&'e Expr>> {
    let mut finder = Finder {
        signature,
        regions: 0,
        subterms: Subterms::default(),
        classes: Vec::new(),
    };
    finder.classify(expr, Region(0));
    let classes = finder.classes.into_iter();
    let repeated = classes.filter(|class| class.parents > 1 && class.has_redex);
    repeated.map(|class| class.occurrences).collect()
}

impl<'e> Finder<'e> {
    fn classify(&mut self, expr: &'e Expr, region: Region) -> usize {
        let Expr::Apply(op, args) = expr else {
            return self.record(expr, region, Shape::Leaf(expr));
        };
        let mut children = Vec::new();
        for (place, arg) in args.iter().enumerate() {
            if self.signature.layout(*op).is_strict(place) {
                children.push(self.classify(arg, region));
                continue;
            }
            self.regions += 1;
            let own = Region(self.regions);
            children.push(match self.signature.op(*op).builtin {
                Some(Builtin::If | Builtin::AndThen | Builtin::OrElse) => self.classify(arg, own),
                _ => self.record(arg, own, Shape::Leaf(arg)),
            });
        }
        self.record(expr, region, Shape::Apply(*op, children))
    }

    fn record(&mut self, expr: &'e Expr, region: Region, shape: Shape<'e>) -> usize {
        let sharing = Sharing::of(self.signature, expr);
        let class = self.subterms.add((region, shape), sharing);
        if class == self.classes.len() {
            let is_redex = |op: OpId| !self.signature.op(op).is_constructor();
            let mut has_redex = expr.op().is_some_and(is_redex);
            if let (_, Shape::Apply(_, children)) = &self.subterms[class] {
                for &child in children {
                    self.classes[child].parents += 1;
                    has_redex |= self.classes[child].has_redex;
                }
            }
            self.classes.push(Class {
                occurrences: Vec::new(),
                parents: 0,
                has_redex,
            });
        }
        self.classes[class].occurrences.push(expr);
        class
    }
}
