//! The circuit as a straight program, swept to its fixpoint in all lanes at once.
//!
//! Nodes run by the height of their derivation in a recent state, so one pass gets most values right
//! for states like it. Within a height they run by their number of terms, which keeps branches
//! predictable. The program is cut into 64 blocks. A node that changes marks the blocks that read it,
//! and only marked blocks run again.

#![allow(unsafe_code)]

use rplan_base::{Id, IdVec};

use super::MAX_NODES;
use super::isa::{Isa, Row, doubled};
use crate::relax::circuit::{Circuit, Node, Span};

const BLOCKS: usize = u64::BITS as usize;
/// Smaller blocks cost more in mispredicted branches than they save.
const MIN_BLOCK_TERMS: usize = 24;
/// After this many times the whole program, the scalar kernels are the better choice.
const MAX_PASSES: usize = 200;

#[derive(Default)]
pub(super) struct Schedule {
    blocks: Vec<Block>,
    gates: Vec<Gate>,
    steps: Vec<Step>,
    nodes: usize,
}

struct Block {
    gates: Span,
    steps: Span,
}

struct Gate {
    target: Offset,
    /// The number of its steps, which follow those of the gate before. It is not 0.
    steps: u32,
    /// The blocks to run again if the node changes.
    readers: u64,
}

/// A term, with a [`doubled`] weight.
struct Step {
    operands: [Offset; 2],
    weight: u32,
}

/// The position in bytes of the row of a node below [`Schedule::nodes`].
#[derive(Clone, Copy)]
struct Offset(u32);

impl Offset {
    fn node(self) -> Node {
        Node(self.0 / size_of::<Row>() as u32)
    }
}

impl Schedule {
    pub(super) fn new(circuit: &Circuit, heights: &IdVec<Node, u32>) -> Self {
        let nodes = circuit.nodes.len();
        let offset = |node: Node| {
            assert!(node.index() < nodes && nodes <= MAX_NODES);
            Offset(node.0 * size_of::<Row>() as u32)
        };
        let keys = heights
            .entries()
            .map(|(node, &height)| (height, circuit.rules(node).len() as u32, node));
        let mut order: Vec<_> = keys.filter(|&(_, rules, _)| rules > 0).collect();
        order.sort_unstable();
        let mut schedule = Self { nodes, ..Self::default() };
        for (_, _, node) in order {
            let rules = circuit.rules(node);
            schedule.steps.extend(rules.iter().map(|term| Step {
                operands: [offset(term.left), offset(term.right)],
                weight: doubled(term.weight),
            }));
            schedule.gates.push(Gate {
                target: offset(node),
                steps: rules.len() as u32,
                readers: 0,
            });
        }
        schedule.cut_blocks();
        schedule.find_readers();
        schedule
    }

    /// The number of terms.
    pub(super) fn size(&self) -> usize {
        self.steps.len()
    }

    /// The nodes that have rules, in order.
    pub(super) fn order(&self) -> impl Iterator<Item = Node> {
        self.gates.iter().map(|gate| gate.target.node())
    }

    fn cut_blocks(&mut self) {
        let size = self.steps.len().div_ceil(BLOCKS).max(MIN_BLOCK_TERMS) as u32;
        let (mut gates, mut steps) = (Span::default(), Span::default());
        for gate in &self.gates {
            gates.end += 1;
            steps.end += gate.steps;
            if steps.end - steps.start >= size || gates.end as usize == self.gates.len() {
                self.blocks.push(Block { gates, steps });
                (gates.start, steps.start) = (gates.end, steps.end);
            }
        }
    }

    fn find_readers(&mut self) {
        let mut readers: IdVec<Node, u64> = vec![0; self.nodes].into();
        // The block of each node that has run. Later gates of that block see its change anyway.
        let mut done: IdVec<Node, u64> = vec![0; self.nodes].into();
        let mut steps = self.steps.iter();
        for (index, block) in self.blocks.iter().enumerate() {
            for gate in &self.gates[block.gates.range()] {
                for operand in
                    steps.by_ref().take(gate.steps as usize).flat_map(|step| step.operands)
                {
                    readers[operand.node()] |= 1 << index & !done[operand.node()];
                }
                done[gate.target.node()] = 1 << index;
            }
        }
        self.gates.iter_mut().for_each(|gate| gate.readers = readers[gate.target.node()]);
    }

    /// Lowers `rows` to the fixpoint. Returns the number of terms computed, unless it gave up.
    #[inline(always)]
    pub(super) fn run(&self, isa: impl Isa, rows: &mut [Row]) -> Option<usize> {
        let mut marked = u64::MAX.checked_shr((BLOCKS - self.blocks.len()) as u32).unwrap_or(0);
        let (mut work, mut ahead) = (0, u64::MAX);
        while marked != 0 && work <= MAX_PASSES * self.size() {
            let index = if marked & ahead != 0 { marked & ahead } else { marked }.trailing_zeros();
            let block = &self.blocks[index as usize];
            ahead = u64::MAX << index << 1;
            marked = marked & !(1 << index) | self.run_block(isa, block, rows);
            work += block.steps.range().len();
        }
        (marked == 0).then_some(work)
    }

    /// Returns the blocks to run again.
    #[inline(always)]
    fn run_block(&self, isa: impl Isa, block: &Block, rows: &mut [Row]) -> u64 {
        assert_eq!(rows.len(), self.nodes);
        let (rows, mut step) = (rows.as_mut_ptr(), self.steps[block.steps.range()].as_ptr());
        let mut marked = 0;
        for gate in &self.gates[block.gates.range()] {
            // SAFETY: an `Offset` is that of one of the `self.nodes` rows. A block has exactly the
            // steps of its gates, and each gate has at least one.
            unsafe {
                let target = rows.byte_add(gate.target.0 as usize);
                let (old, end) = (isa.load(&*target), step.add(gate.steps as usize));
                let mut value = old;
                loop {
                    let Step { operands: [left, right], weight } = *step;
                    let sum =
                        isa.add(isa.splat(weight), isa.load(&*rows.byte_add(left.0 as usize)));
                    value =
                        isa.min(value, isa.add(sum, isa.load(&*rows.byte_add(right.0 as usize))));
                    step = step.add(1);
                    if step == end {
                        break;
                    }
                }
                *target = isa.store(value);
                marked |= std::hint::select_unpredictable(isa.differ(old, value), gate.readers, 0);
            }
        }
        marked
    }
}
