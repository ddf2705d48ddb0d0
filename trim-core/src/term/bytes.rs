//! Terms as compact data inside an executable. Only the build that wrote them reads them, so they have no version.

use std::sync::Arc;

use super::Node;
use super::view::{Piece, flatten};
use crate::literal::Literal;
use crate::signature::{OpId, SortId};

const KEEP: u64 = 0;
const RECALL: u64 = 1;
const TOWER: u64 = 2;
const PRINTED: u64 = 3;
const VARIABLE: u64 = 4;
/// An operator is written as this plus twice its index, plus one if a number of arguments follows.
const OPERATORS: u64 = 6;

/// Appends numbers, text and terms to a buffer.
#[derive(Default)]
pub struct ByteWriter(pub Vec<u8>);

impl ByteWriter {
    /// Appends a number, seven bits to a byte.
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Appends bytes, after their length.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    /// The bytes of a term that holds no Rust value.
    pub fn term(node: &Node) -> Vec<u8> {
        let mut out = Self::default();
        let code = |op: OpId| OPERATORS + 2 * u64::from(op.0);
        flatten(node, |piece| match piece {
            Piece::Keep => out.number(KEEP),
            Piece::Recall(index) => out.numbers([RECALL, index as u64]),
            Piece::Apply(op, len) => out.numbers([code(op) + 1, len as u64]),
            Piece::Leaf(Node::Constant(op)) => out.number(code(op)),
            Piece::Leaf(Node::Tower(op, height)) => out.numbers([TOWER, op.0.into(), height]),
            Piece::Leaf(Node::Literal(Literal::Variable(variable))) => {
                out.numbers([VARIABLE, variable.1.0.into()]);
                out.bytes(variable.0.as_bytes());
            }
            Piece::Leaf(Node::Literal(literal)) => {
                out.number(PRINTED);
                out.bytes(literal.to_string().as_bytes());
            }
            Piece::Leaf(Node::Apply(_)) => unreachable!("an application is not a leaf"),
        });
        out.0
    }

    fn numbers<const N: usize>(&mut self, numbers: [u64; N]) {
        numbers.into_iter().for_each(|number| self.number(number));
    }
}

/// Reads what a [`ByteWriter`] wrote. As an iterator it yields the pieces of a term.
#[derive(Clone, Copy)]
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    /// The next number.
    #[inline]
    pub fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    }

    /// The next run of bytes.
    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.number()? as usize;
        self.0.split_off(..len)
    }

    /// The term that the bytes spell.
    pub fn node(self, signature: &crate::signature::Signature) -> Node {
        let mut builder = super::NodeBuilder::new(signature);
        self.for_each(|piece| builder.push(piece));
        builder.finish()
    }

    /// The next run of bytes, as text.
    pub fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }
}

impl Iterator for ByteReader<'_> {
    type Item = Piece;

    #[inline]
    fn next(&mut self) -> Option<Piece> {
        Some(match self.number()? {
            KEEP => Piece::Keep,
            RECALL => Piece::Recall(self.number()? as usize),
            TOWER => Piece::Leaf(Node::Tower(OpId(self.number()? as u16), self.number()?)),
            PRINTED => Piece::Leaf(Node::Literal(Literal::read_printed(self.text()?)?)),
            VARIABLE => {
                let sort = SortId(self.number()? as u16);
                Piece::Leaf(Node::Literal(Literal::Variable(Arc::new((
                    self.text()?.to_owned(),
                    sort,
                )))))
            }
            code => {
                let op = OpId((code.checked_sub(OPERATORS)? / 2) as u16);
                if code % 2 == 0 {
                    Piece::Leaf(Node::Constant(op))
                } else {
                    Piece::Apply(op, self.number()? as usize)
                }
            }
        })
    }
}
