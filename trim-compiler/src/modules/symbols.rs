//! The declarations of a session: sorts, subsorts, operators and equations.
//!
//! Declarations are interned by their contents, which include the module instance that they come
//! from. So the same instance written twice gives the same keys, and importing is a union of sets.

use std::ops::{Deref, Index};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use trim_code::rule::Equation;
use trim_core::signature::{Builtin, Form, Gather, Role, Sides};

use super::OrderedSet;
use super::maude::{Marks, SharedStatement, StatementDecl};
use super::shared_set::Numbered;
use super::tree::Tree;
use crate::source::Span;
use crate::syntax::IdentityKind;

/// The word under which forms without one of their own, such as `__` and `_,_`, are indexed.
pub(super) const NO_WORD: &str = "";

macro_rules! key {
    ($(#[$doc:meta])* $key:ident indexes $table:ident: $declaration:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $key(u32);

        impl Numbered for $key {
            fn number(&self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$key> for Symbols {
            type Output = $declaration;

            fn index(&self, key: $key) -> &$declaration {
                &self.$table[key.number()]
            }
        }
    };
}

key! {
    /// A [`HomeModule`].
    HomeKey indexes homes: HomeModule
}
key! {
    /// A [`SortDecl`].
    SortKey indexes sorts: SortDecl
}
key! {
    /// A [`Subsort`].
    SubsortKey indexes subsorts: Subsort
}
key! {
    /// An [`OpDecl`].
    OpKey indexes operators: OpDecl
}

impl SortKey {
    /// The sort above all others, which is declared first and which no module lists.
    pub const UNIVERSAL: Self = Self(0);
}

/// The module instance, or the parameter, that declares something.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HomeModule {
    /// The module's or the parameter's name.
    pub name: String,
    /// Whether it is a built-in module.
    pub is_prelude: bool,
    pub(crate) is_parameter: bool,
    /// Where the name is defined, which tells redefinitions apart.
    pub(crate) definition: Span,
    /// What the sorts of the module's parameters stand for.
    pub(crate) sorts: Vec<SortKey>,
    /// What their operators stand for.
    pub(crate) operators: Vec<Tree>,
}

/// A sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SortDecl {
    /// Its name.
    pub name: String,
    /// Who declares it.
    pub home: HomeKey,
    /// The Rust type behind it, as an index into [`Symbols::rust`].
    pub rust: Option<usize>,
    /// Its name in Rust, if that is given.
    pub rust_name: Option<String>,
    /// Whether a theory declares it, so that a view must map it.
    pub(crate) loose: bool,
    /// The literals that it holds.
    pub(crate) role: Option<Role>,
    /// If it is one of Maude's kinds, a sort in it. No module lists a kind among its sorts.
    pub(crate) kind_of: Option<SortKey>,
}

/// `subsort LOWER < UPPER`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subsort {
    pub(crate) lower: SortKey,
    pub(crate) upper: SortKey,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct IdentityDecl {
    pub term: Tree,
    pub kind: IdentityKind,
    pub sides: Sides,
}

/// One declaration of an operator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "the attributes are independent"
)]
pub struct OpDecl {
    /// Its syntax.
    pub form: Form,
    /// The sorts of its arguments.
    pub args: Vec<SortKey>,
    /// The sort of its result.
    pub result: SortKey,
    /// Who declares it.
    pub home: HomeKey,
    /// Where its form is written.
    pub span: Span,
    /// The Rust function behind it, as an index into [`Symbols::rust`].
    pub rust: Option<usize>,
    /// Its name in Rust, if that is given.
    pub rust_name: Option<String>,
    /// Whether a theory declares it, so that a view must map it.
    pub(crate) loose: bool,
    pub(crate) assoc: bool,
    pub(crate) comm: bool,
    pub(crate) idem: bool,
    pub(crate) memo: bool,
    pub(crate) impure: bool,
    pub(crate) identity: Option<IdentityDecl>,
    pub(crate) precedence: Option<u8>,
    pub(crate) gather: Vec<Gather>,
    pub(crate) strategy: Option<Vec<i16>>,
    pub(crate) builtin: Option<Builtin>,
    pub(crate) marks: Marks,
}

impl OpDecl {
    /// The sorts of the arguments, and then that of the result.
    pub(crate) fn rank(&self) -> impl Iterator<Item = SortKey> {
        self.args.iter().copied().chain([self.result])
    }
}

/// A Rust type or function that a specification names.
#[derive(Clone, Debug)]
pub struct RustItem {
    /// Its path, as written.
    pub path: String,
    /// Where that is written.
    pub span: Span,
    /// For a function, the Rust types behind its argument sorts and then its result sort.
    pub signature: Option<Vec<Option<usize>>>,
    /// For a function, how it takes the caller's context, if it does.
    pub context: Option<ContextAccess>,
}

/// What a Rust function may do with the caller's context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ContextAccess {
    /// Read it: equal calls may be shared.
    Shared,
    /// Change it, since the operator is impure.
    Exclusive,
}

/// An equation in a module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EquationDecl {
    /// The name and the sort of each variable that it uses.
    pub variables: Vec<(String, SortKey)>,
    pub lhs: Tree,
    pub rhs: Tree,
    pub condition: Option<Tree>,
    /// Whether a theory states it, so that it does not rewrite in a module that has the theory as
    /// a parameter.
    pub loose: bool,
    pub home: HomeKey,
    /// Its labels and text.
    pub source: Rc<Equation>,
    pub span: Span,
}

impl EquationDecl {
    /// The two sides, and the condition.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Tree> {
        [&self.lhs, &self.rhs].into_iter().chain(&self.condition)
    }
}

/// An interned equation.
#[derive(Clone)]
pub(crate) struct SharedEquation {
    number: usize,
    declaration: Rc<EquationDecl>,
}

impl Numbered for SharedEquation {
    fn number(&self) -> usize {
        self.number
    }
}

impl Deref for SharedEquation {
    type Target = EquationDecl;

    fn deref(&self) -> &EquationDecl {
        &self.declaration
    }
}

/// Every declaration of a session. Its indexes span all modules, so a user filters what they give.
#[derive(Default)]
pub struct Symbols {
    /// What the `rust` attributes name.
    pub rust: Vec<RustItem>,
    homes: OrderedSet<HomeModule>,
    sorts: OrderedSet<SortDecl>,
    subsorts: OrderedSet<Subsort>,
    operators: OrderedSet<OpDecl>,
    equations: OrderedSet<Rc<EquationDecl>>,
    statements: OrderedSet<Rc<StatementDecl>>,
    /// The kind of each sort of a Maude module.
    kinds: FxHashMap<SortKey, SortKey>,
    sorts_by_name: FxHashMap<String, Vec<SortKey>>,
    subsorts_by_sort: FxHashMap<SortKey, Vec<SubsortKey>>,
    operators_by_word: FxHashMap<String, Vec<OpKey>>,
    equations_by_top: FxHashMap<OpKey, Vec<SharedEquation>>,
}

impl Symbols {
    pub(super) fn intern_home(&mut self, home: HomeModule) -> HomeKey {
        HomeKey(self.homes.insert_full(home).0 as u32)
    }

    pub(super) fn intern_sort(&mut self, sort: SortDecl) -> SortKey {
        let (number, is_new) = self.sorts.insert_full(sort);
        let key = SortKey(number as u32);
        if is_new {
            let name = self.sorts[number].name.clone();
            self.sorts_by_name.entry(name).or_default().push(key);
        }
        key
    }

    /// Interns a sort of a Maude module, which has a kind.
    pub(super) fn intern_sort_and_kind(&mut self, sort: SortDecl) -> SortKey {
        let key = self.intern_sort(sort);
        if !self.kinds.contains_key(&key) {
            let kind = self.intern_sort(SortDecl {
                name: format!("[{}]", self[key].name),
                rust: None,
                rust_name: None,
                role: None,
                kind_of: Some(key),
                ..self[key]
            });
            self.kinds.extend([(key, kind), (kind, kind)]);
        }
        key
    }

    /// The kind of a sort of a Maude module. Each sort has a key of its own for that.
    pub(super) fn kind_key(&self, sort: SortKey) -> SortKey {
        self.kinds[&sort]
    }

    pub(super) fn intern_statement(&mut self, statement: StatementDecl) -> SharedStatement {
        let (number, _) = self.statements.insert_full(Rc::new(statement));
        SharedStatement {
            number,
            declaration: self.statements[number].clone(),
        }
    }

    pub(super) fn intern_subsort(&mut self, subsort: Subsort) -> SubsortKey {
        let (number, is_new) = self.subsorts.insert_full(subsort);
        let key = SubsortKey(number as u32);
        if is_new {
            for sort in [subsort.lower, subsort.upper] {
                self.subsorts_by_sort.entry(sort).or_default().push(key);
            }
        }
        key
    }

    pub(super) fn intern_operator(&mut self, op: OpDecl) -> OpKey {
        let (number, is_new) = self.operators.insert_full(op);
        let key = OpKey(number as u32);
        if is_new {
            for word in index_words(&self.operators[number].form) {
                self.operators_by_word
                    .entry(word.into())
                    .or_default()
                    .push(key);
            }
        }
        key
    }

    pub(super) fn intern_equation(&mut self, equation: EquationDecl) -> SharedEquation {
        let (number, is_new) = self.equations.insert_full(Rc::new(equation));
        let shared = SharedEquation {
            number,
            declaration: self.equations[number].clone(),
        };
        if is_new && let Some(top) = shared.lhs.op() {
            self.equations_by_top
                .entry(top)
                .or_default()
                .push(shared.clone());
        }
        shared
    }

    pub(super) fn sorts_called(&self, name: &str) -> &[SortKey] {
        self.sorts_by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The subsort declarations that mention `sort`, on either side.
    pub(super) fn subsorts_at(&self, sort: SortKey) -> &[SubsortKey] {
        self.subsorts_by_sort.get(&sort).map_or(&[], Vec::as_slice)
    }

    /// The operators with `word` in their forms.
    pub(super) fn operators_with(&self, word: &str) -> &[OpKey] {
        self.operators_by_word.get(word).map_or(&[], Vec::as_slice)
    }

    pub(super) fn operators_called(&self, form: &Form) -> impl Iterator<Item = OpKey> {
        let candidates = self.operators_with(index_words(form)[0]).iter().copied();
        candidates.filter(move |&op| self[op].form == *form)
    }

    /// The equations with `op` on top of their left sides.
    pub(super) fn equations_of(&self, op: OpKey) -> &[SharedEquation] {
        self.equations_by_top.get(&op).map_or(&[], Vec::as_slice)
    }

    /// Whether `sort` belongs to a parameter.
    pub(super) fn is_formal(&self, sort: SortKey) -> bool {
        self[self[sort].home].is_parameter
    }
}

/// The tokens of a form that an ordinary application does not have, or else [`NO_WORD`].
fn index_words(form: &Form) -> Vec<&str> {
    let tokens = form.0.iter().map(String::as_str);
    let words: Vec<&str> = tokens
        .filter(|token| !matches!(*token, "_" | "(" | ")" | ","))
        .collect();
    if words.is_empty() {
        vec![NO_WORD]
    } else {
        words
    }
}
