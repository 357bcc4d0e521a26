//! Finds the applicable operators of a state, in Fast Downward's order.
//!
//! That order sorts operators by their sorted precondition lists, so it is the preorder of a trie
//! over those lists. A trie node is built when a state first reaches it: with millions of operators,
//! most never are. Children that test nearby values of one variable are adjacent, with empty nodes
//! in the gaps, so one subtraction finds the child that matches.

use std::cmp::Ordering;

use rplan_base::{Budget, Id, Jagged, Stop};
use rplan_sas::{Fact, Op, Task, Var};

/// The most empty nodes between two children of one [`Branch`].
const MAX_GAP: u32 = 8;
const UNBUILT: u32 = u32::MAX;

pub(crate) struct Generator<'a> {
    task: &'a Task,
    /// Each operator's preconditions, sorted.
    lists: Jagged<Op, Fact>,
    /// All operators. Those below a node are adjacent.
    order: Vec<Op>,
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    stack: Vec<u32>,
}

/// `ops` are the operators with no further precondition. While `branches.1` is [`UNBUILT`], they are
/// all operators below the node, and `branches.0` is its depth.
#[derive(Clone, Copy, Default)]
struct Node {
    ops: (u32, u32),
    branches: (u32, u32),
}

/// If `var` has the fact `first + i` and `i < count`, the node `child + i` is reached.
#[derive(Clone, Copy)]
struct Branch {
    var: Var,
    first: Fact,
    count: u32,
    child: u32,
}

impl<'a> Generator<'a> {
    pub(crate) fn new(task: &'a Task, budget: &Budget) -> Result<Self, Stop> {
        let preconditions = task.operators.preconditions();
        let mut lists = Jagged::with_capacity(preconditions.len(), preconditions.items().len());
        let mut list = Vec::new();
        for row in preconditions.rows() {
            budget.check()?;
            row.clone_into(&mut list);
            list.sort_unstable();
            lists.push(list.iter().copied());
        }
        let order: Vec<Op> = task.operators.ids().collect();
        let nodes = vec![Node { ops: (0, order.len() as u32), branches: (0, UNBUILT) }];
        let mut generator = Self { task, lists, order, nodes, branches: vec![], stack: vec![0] };
        generator.build(0);
        Ok(generator)
    }

    /// Replaces `ops` by the operators applicable in `state`.
    pub(crate) fn applicable(&mut self, state: &[Fact], ops: &mut Vec<Op>) {
        ops.clear();
        self.stack[0] = 0;
        let mut height = 1;
        while height > 0 {
            height -= 1;
            let index = self.stack[height] as usize;
            if self.nodes[index].branches.1 == UNBUILT {
                self.build(index);
            }
            let node = self.nodes[index];
            for &op in &self.order[node.ops.0 as usize..node.ops.1 as usize] {
                ops.push(op);
            }
            let branches = &self.branches[node.branches.0 as usize..node.branches.1 as usize];
            if self.stack.len() < height + branches.len() {
                self.stack.resize(height + branches.len(), 0);
            }
            for branch in branches.iter().rev() {
                let offset = state[branch.var.index()].0.wrapping_sub(branch.first.0);
                self.stack[height] = branch.child.wrapping_add(offset);
                height += usize::from(offset < branch.count);
            }
        }
    }

    /// The order in which [`applicable`](Self::applicable) lists two operators.
    pub(crate) fn compare(&self, a: Op, b: Op) -> Ordering {
        self.lists[a].cmp(&self.lists[b]).then(a.cmp(&b))
    }

    #[cold]
    fn build(&mut self, index: usize) {
        let Node { ops: (start, end), branches: (depth, _) } = self.nodes[index];
        let ops = &mut self.order[start as usize..end as usize];
        let next_fact = |op: Op| self.lists[op].get(depth as usize).map_or(0, |fact| fact.0 + 1);
        let mut keys: Vec<u64> =
            ops.iter().map(|&op| u64::from(next_fact(op)) << 32 | u64::from(op.0)).collect();
        keys.sort_unstable();
        ops.iter_mut().zip(&keys).for_each(|(op, &key)| *op = Op(key as u32));

        let finished = keys.partition_point(|key| key >> 32 == 0);
        let (first_branch, mut position) = (self.branches.len(), start + finished as u32);
        for group in keys[finished..].chunk_by(|a, b| a >> 32 == b >> 32) {
            let ops = (position, position + group.len() as u32);
            let fact = Fact((group[0] >> 32) as u32 - 1);
            self.add_child(first_branch, fact, Node { ops, branches: (depth + 1, UNBUILT) });
            position = ops.1;
        }
        let branches = (first_branch as u32, self.branches.len() as u32);
        self.nodes[index] = Node { ops: (start, start + finished as u32), branches };
    }

    fn add_child(&mut self, first_branch: usize, fact: Fact, child: Node) {
        let var = self.task.variables.var(fact);
        match self.branches[first_branch..].last_mut() {
            Some(last) if last.var == var && fact.0 - last.first.0 - last.count <= MAX_GAP => {
                last.count = fact.0 - last.first.0 + 1;
                self.nodes.resize((last.child + last.count - 1) as usize, Node::default());
            }
            _ => {
                let child = self.nodes.len() as u32;
                self.branches.push(Branch { var, first: fact, count: 1, child });
            }
        }
        self.nodes.push(child);
    }
}
