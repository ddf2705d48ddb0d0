//! Random edits of shared and unshared pieces, against vectors.

use trim_core::signature::OpId;

use super::branch::{Branch, Form, Shape};
use super::{Cursor, Editor, LEAF, entry_at, item_of, multiplicity, total};
use crate::heap::{Heap, Marks, Ref, Val, cell_tag};

const OP: OpId = OpId(100);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    item: i64,
    times: usize,
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    /// Mostly an end, since that is where fingers come and go.
    fn position(&mut self, last: usize) -> usize {
        match self.below(5) {
            0 | 1 => 0,
            2 | 3 => last,
            _ => self.below(last + 1),
        }
    }
}

fn check_invariants(piece: Ref<'_, '_>) {
    let Some(branch) = Branch::of(piece) else {
        assert!((1..=LEAF).contains(&piece.fields().len()));
        let repeats = piece.fields().iter().any(|it| multiplicity(it.r()) > 1);
        assert!(!repeats || piece.has_mark(Marks::REPEATS));
        return;
    };
    let (left, right) = (Shape::of(branch.left), Shape::of(branch.right));
    assert_eq!(branch.split, left.width);
    assert_eq!(branch.shape.width, left.width + right.width);
    assert_eq!(branch.shape.height, left.height.max(right.height) + 1);
    assert_eq!(
        branch.pivot.word(),
        item_of(entry_at(branch.right, 0)).word()
    );
    assert_eq!(left.form, Form::Balanced);
    match branch.shape.form {
        Form::Balanced => {
            assert!(left.height.abs_diff(right.height) <= 1);
            assert_eq!(right.form, Form::Balanced);
        }
        Form::FrontFinger => assert!(left.height == 0 && right.form != Form::FrontFinger),
        Form::BackFinger => assert_eq!(right.height, 0),
    }
    check_invariants(branch.left);
    check_invariants(branch.right);
}

fn check(piece: Ref<'_, '_>, model: &[Entry]) {
    check_invariants(piece);
    let mut cursor = Cursor::new(OP, piece);
    for (position, expected) in model.iter().enumerate() {
        let entry = cursor.entry(position).unwrap();
        assert_eq!(item_of(entry).as_int(), Some(expected.item));
        assert_eq!(multiplicity(entry), expected.times);
    }
    assert!(cursor.entry(model.len()).is_none());
    assert_eq!(total(piece), model.iter().map(|it| it.times).sum());
}

fn edit<'h>(
    editor: &mut Editor<'_, 'h>,
    random: &mut Random,
    mut piece: Val<'h>,
    model: &mut Vec<Entry>,
    growth: usize,
) -> Val<'h> {
    let len = model.len();
    match random.below(200) {
        0 if len < 400 => {
            model.extend_from_within(..);
            let copy = piece.r().dup();
            editor.concat(piece, copy)
        }
        1 => {
            let start = random.below(len);
            let range = start..start + random.below(len - start);
            model.drain(range.clone());
            editor.cut(piece, range)
        }
        2..8 => {
            let position = random.below(len);
            model[position].times = 1 + random.below(3);
            editor.set_multiplicity(&mut piece, position, model[position].times);
            piece
        }
        draw if draw < growth || len == 1 => {
            let position = random.position(len);
            let item = random.below(1 << 20) as i64;
            model.insert(position, Entry { item, times: 1 });
            editor.insert(piece, position, Val::int(item))
        }
        _ => {
            let position = random.position(len - 1);
            model.remove(position);
            editor.remove(piece, position)
        }
    }
}

#[test]
fn edits_keep_the_forms_and_leave_earlier_versions_alone() {
    Heap::scope(|mut heap| {
        let mut editor = Editor {
            heap: &mut heap,
            tag: cell_tag(OP.0),
            is_ordered: true,
        };
        let mut random = Random(1);
        let mut model = vec![Entry { item: 0, times: 1 }];
        let mut piece = editor.leaf(1, [Val::int(0)].into_iter());
        for round in 0..400 {
            let earlier = (round % 3 == 0).then(|| (piece.r().dup(), model.clone()));
            let growth = if round % 40 < 20 { 160 } else { 50 };
            for _ in 0..random.below(60) {
                piece = edit(&mut editor, &mut random, piece, &mut model, growth);
                check_invariants(piece.r());
            }
            check(piece.r(), &model);
            if let Some((piece, model)) = earlier {
                check(piece.r(), &model);
                editor.heap.release(piece);
            }
        }
        editor.heap.release(piece);
        assert_eq!(heap.live_cells(), 0);
    });
}
