//! The fields of a branch: `[shape, split, left, right, pivot]`.

use crate::heap::{Marks, Ref, Val};

pub(super) const SHAPE: usize = 0;
pub(super) const SPLIT: usize = 1;
pub(super) const PIVOT: usize = 4;

/// A side of a branch, numbered as its field.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Left = 2,
    Right = 3,
}

/// What holds of a branch's sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// Neither has a finger, and their heights differ by one at most.
    Balanced,
    /// The left is a leaf. The right is balanced or has a back finger.
    FrontFinger,
    /// The right is a leaf, and the left is balanced.
    BackFinger,
}

/// The measures of a piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) form: Form,
}

const HEIGHT_SHIFT: u32 = 2;
const WIDTH_SHIFT: u32 = 10;

#[inline(always)]
fn number(field: Ref<'_, '_>) -> usize {
    (field.word() >> 2) as usize
}

impl Shape {
    #[inline(always)]
    pub(super) fn of(piece: Ref<'_, '_>) -> Self {
        if let Some(branch) = Branch::of(piece) {
            return branch.shape;
        }
        Self {
            width: piece.fields().len(),
            height: 0,
            form: Form::Balanced,
        }
    }

    #[inline(always)]
    pub(super) fn to_field<'h>(self) -> Val<'h> {
        let bits = self.width << WIDTH_SHIFT | self.height << HEIGHT_SHIFT | self.form as usize;
        Val::int(bits as i64)
    }

    #[inline(always)]
    fn from_field(field: Ref<'_, '_>) -> Self {
        let bits = number(field);
        Self {
            width: bits >> WIDTH_SHIFT,
            height: bits >> HEIGHT_SHIFT & 0xff,
            form: match bits & 3 {
                0 => Form::Balanced,
                1 => Form::FrontFinger,
                _ => Form::BackFinger,
            },
        }
    }
}

/// A branch, for reading.
#[derive(Clone, Copy)]
pub(crate) struct Branch<'a, 'h> {
    pub(super) shape: Shape,
    /// The width of the left side.
    pub(crate) split: usize,
    pub(crate) left: Ref<'a, 'h>,
    pub(crate) right: Ref<'a, 'h>,
    /// In an ordered collection, the first item of the right side.
    pub(crate) pivot: Ref<'a, 'h>,
}

impl<'a, 'h> Branch<'a, 'h> {
    /// The two sides of a cell that is a branch, and the fields of any other.
    #[inline(always)]
    pub(crate) fn sides_or_fields(cell: Ref<'a, 'h>) -> &'a [Val<'h>] {
        if cell.has_mark(Marks::BRANCH) {
            &cell.fields()[Side::Left as usize..=Side::Right as usize]
        } else {
            cell.fields()
        }
    }

    /// The piece as a branch, if it is one.
    #[inline(always)]
    pub(crate) fn of(piece: Ref<'a, 'h>) -> Option<Self> {
        if !piece.has_mark(Marks::BRANCH) {
            return None;
        }
        let [shape, split, left, right, pivot] = piece.args();
        Some(Self {
            shape: Shape::from_field(shape),
            split: number(split),
            left,
            right,
            pivot,
        })
    }
}
