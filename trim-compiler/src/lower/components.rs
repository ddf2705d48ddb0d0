//! The strongly connected components of a call graph.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The groups of vertices that can all reach each other.
pub(super) struct Components {
    /// The members of each group, callees first.
    pub groups: Vec<Vec<usize>>,
    /// For each vertex, the index of its group.
    pub group_of: Vec<usize>,
}

impl Components {
    /// The components of a graph over `0..count`.
    pub(super) fn new(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in 0..count {
            graph.add_node(());
        }
        graph.extend_with_edges(edges.map(|(from, to)| (from as u32, to as u32)));
        let groups: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|group| group.into_iter().map(NodeIndex::index).collect())
            .collect();
        let mut group_of = vec![0; count];
        for (index, group) in groups.iter().enumerate() {
            for &member in group {
                group_of[member] = index;
            }
        }
        Self { groups, group_of }
    }
}
