//! A signature as it is written down.

use super::{Builtin, Dialect, Form, Membership, OpId, Operator, Rank, Transition};
use crate::literal::Literal;
use crate::sort::{SortDeclaration, SortId};

/// The sorts and operators of a module. The first entries are the reserved sort and operators.
#[derive(Clone, Debug, PartialEq)]
pub struct Declarations {
    /// The module's name.
    pub name: String,
    /// The language that it is written in.
    pub dialect: Dialect,
    /// Indexed by [`SortId`].
    pub sorts: Vec<SortDeclaration>,
    /// Pairs of a lower and an upper sort.
    pub subsorts: Vec<(SortId, SortId)>,
    /// Indexed by [`OpId`].
    pub operators: Vec<Operator>,
    /// The variables that a term to be reduced may hold.
    pub variables: Vec<(String, SortId)>,
    /// The literals of the equations, small integers aside. Native code names them by index.
    pub literals: Vec<Literal>,
    /// What decides the sorts that membership axioms give.
    pub memberships: Vec<Membership>,
    /// The rules `L => R`, in textual order.
    pub transitions: Vec<Transition>,
}

impl Declarations {
    /// An OBJ3 signature with only the reserved entries.
    pub fn new(name: &str) -> Self {
        let mut operators = vec![Operator::default(); OpId::RESERVED];
        operators[OpId::RETRACT.index()] = Operator {
            form: Form::read("retract"),
            ranks: vec![Rank {
                args: vec![SortId::UNIVERSAL; 2],
                ..Rank::default()
            }],
            builtin: Some(Builtin::Retract),
            ..Operator::default()
        };
        let universal = SortDeclaration {
            name: "Universal".into(),
            ..SortDeclaration::default()
        };
        Self {
            name: name.into(),
            dialect: Dialect::Obj3,
            sorts: vec![universal],
            subsorts: Vec::new(),
            operators,
            variables: Vec::new(),
            literals: Vec::new(),
            memberships: Vec::new(),
            transitions: Vec::new(),
        }
    }
}
