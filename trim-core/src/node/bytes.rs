//! Terms as compact data inside an executable. Only the build that wrote them reads them, so they
//! have no version.

use super::{Node, NodeBuilder, Piece, flatten};
use crate::literal::Literal;
use crate::signature::{OpId, Signature, SortId};

const KEEP: u64 = 0;
const RECALL: u64 = 1;
const TOWER: u64 = 2;
const PRINTED: u64 = 3;
const VARIABLE: u64 = 4;
/// An operator's code is this plus twice its index, plus one if a number of arguments follows.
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
        flatten(node, |piece| out.piece(piece));
        out.0
    }

    fn piece(&mut self, piece: Piece) {
        let code = |op: OpId| OPERATORS + 2 * u64::from(op.0);
        match piece {
            Piece::Keep => self.number(KEEP),
            Piece::Recall(index) => self.numbers(&[RECALL, index as u64]),
            Piece::Apply(op, len) => self.numbers(&[code(op) + 1, len as u64]),
            Piece::Leaf(Node::Constant(op)) => self.number(code(op)),
            Piece::Leaf(Node::Tower(op, height)) => self.numbers(&[TOWER, op.0.into(), height]),
            Piece::Leaf(Node::Literal(Literal::Variable(variable))) => {
                self.numbers(&[VARIABLE, variable.sort.0.into()]);
                self.bytes(variable.name.as_bytes());
            }
            Piece::Leaf(Node::Literal(literal)) => {
                self.number(PRINTED);
                self.bytes(literal.to_string().as_bytes());
            }
            Piece::Leaf(Node::Apply(_)) => unreachable!("an application is not a leaf"),
        }
    }

    fn numbers(&mut self, numbers: &[u64]) {
        for &number in numbers {
            self.number(number);
        }
    }
}

/// Reads what a [`ByteWriter`] wrote. As an iterator it yields the pieces of a term.
#[derive(Clone)]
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
    pub fn node(self, signature: &Signature) -> Node {
        let mut builder = NodeBuilder::new(signature);
        for piece in self {
            builder.push(piece);
        }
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
                Piece::Leaf(Node::Literal(Literal::variable(self.text()?, sort)))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::Fixture;

    #[test]
    fn every_kind_of_piece_comes_back() {
        let fixture = Fixture::new(
            "role positive : T
             var X : T
             op z : -> T
             op s : T -> T
             op f : T T -> T",
        );
        let half = fixture.node("f(f(X,z),f(s(s(z)),300))");
        let whole = Node::apply(&fixture, fixture.op("f"), [half.clone(), half].into());
        assert_eq!(ByteReader(&ByteWriter::term(&whole)).node(&fixture), whole);
    }

    #[test]
    fn numbers_of_any_size_come_back() {
        let numbers = [0, 127, 128, u64::MAX];
        let mut writer = ByteWriter::default();
        writer.numbers(&numbers);
        let mut reader = ByteReader(&writer.0);
        assert_eq!(numbers.map(|_| reader.number()), numbers.map(Some));
        assert_eq!(reader.number(), None);
    }
}
