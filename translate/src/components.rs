//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

use rplan_base::{Id, IdVec, Jagged, id};

id! {
    /// A strongly connected component.
    pub(crate) Component
}

const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;

/// The components of a graph given by its successor lists. Each comes after all those that it
/// reaches, and lists its nodes in the order of their discovery.
pub(crate) fn components<N: Id>(successors: &Jagged<N, N>) -> Jagged<Component, N> {
    let mut components = Jagged::default();
    // A node's place in `pending`, which serves as its discovery number while it is there.
    let mut places: IdVec<N, u32> = vec![UNSEEN; successors.len()].into();
    let mut pending: Vec<N> = Vec::new();
    // Each node on the current path, its next edge, and the lowest place that it reaches.
    let mut path: Vec<(N, usize, u32)> = Vec::new();
    for root in (0..successors.len()).map(N::new) {
        if places[root] == UNSEEN {
            path.push((root, 0, DONE));
        }
        while let Some((node, edge, mut lowest)) = path.pop() {
            if edge == 0 {
                lowest = pending.len() as u32;
                places[node] = lowest;
                pending.push(node);
            }
            if let Some(&next) = successors[node].get(edge) {
                path.push((node, edge + 1, lowest.min(places[next])));
                if places[next] == UNSEEN {
                    path.push((next, 0, DONE));
                }
            } else if lowest == places[node] {
                components.push(pending.drain(lowest as usize..).inspect(|&n| places[n] = DONE));
            } else if let Some(parent) = path.last_mut() {
                parent.2 = parent.2.min(lowest);
            }
        }
    }
    components
}

/// The component of each node.
pub(crate) fn owners<N: Id>(components: &Jagged<Component, N>) -> IdVec<N, Component> {
    let mut owners: IdVec<N, Component> = vec![Component(0); components.items().len()].into();
    for (component, nodes) in components.rows().enumerate() {
        nodes.iter().for_each(|&node| owners[node] = Component::new(component));
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;

    id!(Node);

    #[test]
    fn components_are_the_classes_of_mutual_reachability_with_sinks_first() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let size = rng.usize(1..9);
            let mut node = || Node::new(rng.usize(..size));
            let edges: Vec<(Node, Node)> = (0..size * 3 / 2).map(|_| (node(), node())).collect();
            let mut reaches: Vec<u32> = (0..size).map(|node| 1 << node).collect();
            for (from, to) in edges.repeat(size) {
                reaches[from.index()] |= reaches[to.index()];
            }
            let owners = owners(&components(&Jagged::grouped(size, edges.iter().copied())));
            for (a, b) in owners.ids().flat_map(|a| owners.ids().map(move |b| (a, b))) {
                assert_eq!(owners[a] == owners[b], reaches[a.index()] == reaches[b.index()]);
            }
            assert!(edges.iter().all(|&(from, to)| owners[from] >= owners[to]));
        }
    }

    #[test]
    fn a_long_cycle_needs_no_call_stack() {
        let size = 200_000;
        let edges = (0..size).map(|node| (Node::new(node), Node::new((node + 1) % size)));
        assert_eq!(components(&Jagged::grouped(size, edges)).len(), 1);
    }
}
