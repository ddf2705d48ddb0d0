//! The strongly connected components of a directed graph, by Kosaraju's algorithm.
//!
//! This is all the graph theory that the compiler needs, and a crate for it would lengthen every
//! user's first build.

/// The groups of vertices that can all reach each other.
pub(crate) struct Components {
    /// The members of each group. A group comes after those that its edges lead to.
    pub groups: Vec<Vec<usize>>,
    /// For each vertex, the index of its group.
    pub group_of: Vec<usize>,
}

impl Components {
    /// The components of a graph over `0..count`.
    pub(crate) fn new(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut successors = vec![Vec::new(); count];
        let mut predecessors = vec![Vec::new(); count];
        for (from, to) in edges {
            successors[from].push(to);
            predecessors[to].push(from);
        }
        let finished = Search::new(predecessors).postorders(0..count).concat();
        let mut groups = Search::new(successors).postorders(finished.into_iter().rev());
        let mut group_of = vec![0; count];
        for (index, group) in groups.iter_mut().enumerate() {
            group.reverse();
            for &member in &*group {
                group_of[member] = index;
            }
        }
        Self { groups, group_of }
    }
}

/// A depth-first search that needs no recursion.
struct Search {
    /// The edges from each vertex that have not been followed yet.
    edges: Vec<Vec<usize>>,
    is_seen: Vec<bool>,
}

impl Search {
    fn new(edges: Vec<Vec<usize>>) -> Self {
        let is_seen = vec![false; edges.len()];
        Self { edges, is_seen }
    }

    /// For each root that no earlier one reaches, the new vertices that it does, in postorder.
    fn postorders(mut self, roots: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut trees = Vec::new();
        for root in roots {
            if !self.is_seen[root] {
                trees.push(self.postorder(root));
            }
        }
        trees
    }

    fn postorder(&mut self, root: usize) -> Vec<usize> {
        let mut finished = Vec::new();
        let mut path = vec![root];
        while let Some(&vertex) = path.last() {
            self.is_seen[vertex] = true;
            match self.edges[vertex].pop() {
                Some(next) if self.is_seen[next] => {}
                Some(next) => path.push(next),
                None => finished.extend(path.pop()),
            }
        }
        finished
    }
}

#[cfg(test)]
mod tests {
    use super::Components;

    const COUNT: usize = 4;

    /// For each vertex, the bits of those that it reaches.
    fn closure(edges: &[(usize, usize)]) -> [u8; COUNT] {
        let mut reached = std::array::from_fn(|vertex| 1 << vertex);
        for _ in 0..COUNT {
            for &(from, to) in edges {
                reached[from] |= reached[to];
            }
        }
        reached
    }

    #[test]
    fn every_small_graph_has_its_components_in_order() {
        let pairs: Vec<_> = (0..COUNT * COUNT)
            .map(|at| (at / COUNT, at % COUNT))
            .collect();
        for chosen in 0..1_u32 << pairs.len() {
            let mut edges = pairs.clone();
            edges.retain(|(from, to)| chosen >> (from * COUNT + to) & 1 == 1);
            let reached = closure(&edges);
            let Components { groups, group_of } = Components::new(COUNT, edges.iter().copied());
            assert_eq!(groups.concat().len(), COUNT);
            for &(a, b) in &pairs {
                assert_eq!(groups[group_of[a]].contains(&b), reached[a] == reached[b]);
            }
            assert!(
                edges
                    .iter()
                    .all(|&(from, to)| group_of[to] <= group_of[from])
            );
        }
    }
}
