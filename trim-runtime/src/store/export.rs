//! Copying terms out of the heap.

use rustc_hash::FxHashMap;

use super::Store;
use crate::heap::Ref;
use trim_core::literal::Literal;
use trim_core::term::{Node, NodeBuilder, flatten, flatten_among};

impl<'h> Store<'h> {
    /// A copy of a term that outlives the machine. Thunks become what they stand for.
    pub fn export(&self, term: Ref<'_, 'h>) -> Node {
        if let Some(small) = term.as_int() {
            return Node::Literal(Literal::Int(small));
        }
        let mut builder = NodeBuilder::new(self.signature);
        flatten(self.see(term), |piece| builder.push(piece));
        builder.finish()
    }

    /// Copies of several terms, which share what the originals share.
    pub(crate) fn export_all<'a>(&'a self, terms: impl Iterator<Item = Ref<'a, 'h>>) -> Vec<Node> {
        let (mut builder, mut kept) = (NodeBuilder::new(self.signature), FxHashMap::default());
        terms.for_each(|term| {
            flatten_among(self.see(term), Some(&mut kept), |piece| builder.push(piece))
        });
        builder.stack().to_vec()
    }
}
