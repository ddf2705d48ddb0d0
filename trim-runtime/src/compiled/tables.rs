//! The declarations of a module in a form that can stand in a program's static data.
//!
//! Each row mirrors a type of [`trim_core::signature`], with slices for vectors and plain numbers
//! for indices. Generated code gives the fields that differ from the row's `BLANK`.

use trim_core::literal::Literal;
pub use trim_core::signature::{Builtin, Dialect, Gather, Role, Sides};
use trim_core::signature::{
    Declarations, Expr, Form, Identity, Membership, OpId, Operator, Rank, SortDeclaration, SortId,
    Transition,
};

/// Static [`Declarations`].
pub struct Tables {
    /// The module's name.
    pub name: &'static str,
    /// Its language.
    pub dialect: Dialect,
    /// Indexed by [`SortId`].
    pub sorts: &'static [SortRow],
    /// Pairs of a lower and an upper sort.
    pub subsorts: &'static [(u16, u16)],
    /// Indexed by [`OpId`].
    pub operators: &'static [OperatorRow],
    /// The name and the sort of each variable.
    pub variables: &'static [(&'static str, u16)],
    /// The literals of the equations, as they are printed.
    pub literals: &'static [&'static str],
    /// What decides the sorts that membership axioms give.
    pub memberships: &'static [MembershipRow],
    /// The rules `L => R`.
    pub transitions: &'static [TransitionRow],
}

/// A static [`Transition`].
#[expect(missing_docs, reason = "the fields are those of `Transition`")]
pub struct TransitionRow {
    pub stages: &'static [u16],
    pub kind: u16,
    pub tops: &'static [u16],
    pub extends: Option<u16>,
    pub message: Option<u16>,
    pub label: Option<&'static str>,
    pub file: &'static str,
    pub line: u32,
    pub text: &'static str,
}

/// A static [`Membership`].
#[expect(missing_docs, reason = "the fields are those of `Membership`")]
pub struct MembershipRow {
    pub sort: u16,
    pub top: Option<u16>,
    pub test: u16,
}

/// A static [`SortDeclaration`].
#[expect(missing_docs, reason = "the fields are those of `SortDeclaration`")]
pub struct SortRow {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub role: Option<Role>,
    pub foreign: bool,
    pub is_kind: bool,
}

/// A static [`Operator`].
#[expect(missing_docs, reason = "the fields are those of `Operator`")]
#[expect(clippy::struct_excessive_bools, reason = "attributes are independent")]
pub struct OperatorRow {
    pub form: &'static [&'static str],
    pub ranks: &'static [RankRow],
    pub assoc: bool,
    pub comm: bool,
    pub identity: Option<IdentityRow>,
    pub strategy: Option<&'static [i16]>,
    pub obj3_strategy: Option<&'static [i16]>,
    pub memo: bool,
    pub impure: bool,
    pub defined: bool,
    pub builtin: Option<Builtin>,
    pub hook: Option<u16>,
    pub yields: bool,
    pub frozen: &'static [u8],
    pub format: &'static [&'static str],
    pub iter: bool,
    pub config: bool,
    pub object: bool,
    pub message: bool,
    pub hidden: bool,
    pub owise: bool,
}

/// A static [`Rank`].
#[expect(missing_docs, reason = "the fields are those of `Rank`")]
pub struct RankRow {
    pub args: &'static [u16],
    pub result: u16,
    pub precedence: u8,
    pub gather: &'static [Gather],
    pub origin: &'static str,
    pub computed: bool,
    pub ctor: bool,
}

/// A static [`Identity`].
#[expect(missing_docs, reason = "the fields are those of `Identity`")]
pub struct IdentityRow {
    pub term: Ground,
    pub matches: bool,
    pub sides: Sides,
}

/// A static term without variables.
pub enum Ground {
    /// An operator and its arguments.
    Apply(u16, &'static [Ground]),
    /// A literal, as it is printed.
    Literal(&'static str),
}

impl Tables {
    pub(super) fn declarations(&self) -> Declarations {
        let subsort = |&(lower, upper)| (SortId(lower), SortId(upper));
        let variable = |&(name, sort): &(&str, u16)| (name.to_owned(), SortId(sort));
        let membership = |row: &MembershipRow| Membership {
            sort: SortId(row.sort),
            top: row.top.map(OpId),
            test: OpId(row.test),
        };
        Declarations {
            name: self.name.to_owned(),
            dialect: self.dialect,
            sorts: self.sorts.iter().map(SortRow::sort).collect(),
            subsorts: self.subsorts.iter().map(subsort).collect(),
            operators: self.operators.iter().map(OperatorRow::operator).collect(),
            variables: self.variables.iter().map(variable).collect(),
            literals: self.literals.iter().copied().map(literal).collect(),
            memberships: self.memberships.iter().map(membership).collect(),
            transitions: self
                .transitions
                .iter()
                .map(TransitionRow::transition)
                .collect(),
        }
    }
}

impl TransitionRow {
    /// A rule with no stage, which matches nothing.
    pub const BLANK: Self = Self {
        stages: &[],
        kind: 0,
        tops: &[],
        extends: None,
        message: None,
        label: None,
        file: "",
        line: 0,
        text: "",
    };

    fn transition(&self) -> Transition {
        Transition {
            stages: self.stages.iter().copied().map(OpId).collect(),
            kind: SortId(self.kind),
            tops: self.tops.iter().copied().map(OpId).collect(),
            extends: self.extends.map(OpId),
            message: self.message.map(OpId),
            label: self.label.map(String::from),
            file: self.file.to_owned(),
            line: self.line,
            text: self.text.to_owned(),
        }
    }
}

impl SortRow {
    /// A sort with no name and no attribute.
    pub const BLANK: Self = Self {
        name: "",
        aliases: &[],
        role: None,
        foreign: false,
        is_kind: false,
    };

    fn sort(&self) -> SortDeclaration {
        SortDeclaration {
            name: self.name.to_owned(),
            aliases: owned(self.aliases),
            role: self.role,
            foreign: self.foreign,
            is_kind: self.is_kind,
        }
    }
}

impl OperatorRow {
    /// An operator with no form, no rank and no attribute.
    pub const BLANK: Self = Self {
        form: &[],
        ranks: &[],
        assoc: false,
        comm: false,
        identity: None,
        strategy: None,
        obj3_strategy: None,
        memo: false,
        impure: false,
        defined: false,
        builtin: None,
        hook: None,
        yields: false,
        frozen: &[],
        format: &[],
        iter: false,
        config: false,
        object: false,
        message: false,
        hidden: false,
        owise: false,
    };

    fn operator(&self) -> Operator {
        Operator {
            form: Form(owned(self.form)),
            ranks: self.ranks.iter().map(RankRow::rank).collect(),
            assoc: self.assoc,
            comm: self.comm,
            identity: self.identity.as_ref().map(|identity| Identity {
                term: identity.term.expr(),
                matches: identity.matches,
                sides: identity.sides,
            }),
            strategy: self.strategy.map(<[i16]>::to_vec),
            obj3_strategy: self.obj3_strategy.map(<[i16]>::to_vec),
            memo: self.memo,
            impure: self.impure,
            defined: self.defined,
            builtin: self.builtin,
            hook: self.hook,
            yields: self.yields,
            frozen: self.frozen.to_vec(),
            format: owned(self.format),
            iter: self.iter,
            config: self.config,
            object: self.object,
            message: self.message,
            idem: false,
            hidden: self.hidden,
            owise: self.owise,
        }
    }
}

impl RankRow {
    /// The rank of a constant of the universal sort, with no attribute.
    pub const BLANK: Self = Self {
        args: &[],
        result: 0,
        precedence: 0,
        gather: &[],
        origin: "",
        computed: false,
        ctor: false,
    };

    fn rank(&self) -> Rank {
        Rank {
            args: self.args.iter().copied().map(SortId).collect(),
            result: SortId(self.result),
            precedence: self.precedence,
            gather: self.gather.to_vec(),
            origin: self.origin.to_owned(),
            computed: self.computed,
            ctor: self.ctor,
        }
    }
}

impl Ground {
    fn expr(&self) -> Expr {
        match *self {
            Self::Apply(op, args) => Expr::Apply(OpId(op), args.iter().map(Self::expr).collect()),
            Self::Literal(printed) => Expr::Literal(literal(printed)),
        }
    }
}

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().copied().map(String::from).collect()
}

pub(super) fn literal(printed: &str) -> Literal {
    Literal::read_printed(printed).expect("the compiler printed this literal")
}
