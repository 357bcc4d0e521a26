//! The circuit as a straight program, swept to its fixpoint in all lanes at once.
//!
//! Nodes run in the order in which a recent state reached them, so one pass gets most values right
//! for states like it. The program is cut into 64 blocks. A node that changes marks the blocks that
//! read it, and only marked blocks run again.

#![allow(unsafe_code)]

use rplan_base::{Id, IdVec};

use super::isa::{Isa, Row, doubled};
use crate::relax::circuit::{Circuit, Node, Span, Term};

const BLOCKS: usize = u64::BITS as usize;
/// Smaller blocks cost more in mispredicted branches than they save.
const MIN_BLOCK_TERMS: usize = 24;
/// After this many times the whole program, the scalar kernels are the better choice.
const MAX_PASSES: usize = 200;

#[derive(Default)]
pub(super) struct Schedule {
    /// Ranges of gates.
    blocks: Vec<Span>,
    gates: Vec<Gate>,
    /// With [`doubled`] weights. Every operand is below `nodes`.
    terms: Vec<Term>,
    nodes: usize,
}

struct Gate {
    node: Node,
    terms: Span,
    /// The blocks to run again if the node changes.
    readers: u64,
}

impl Schedule {
    /// `reached` lists some nodes, each once. The others follow.
    pub(super) fn new(circuit: &Circuit, reached: &[Node]) -> Self {
        let nodes = circuit.nodes.len();
        let mut is_reached = vec![false; nodes];
        reached.iter().for_each(|node| is_reached[node.index()] = true);
        let rest = circuit.nodes.ids().filter(|node| !is_reached[node.index()]);
        let mut schedule = Self { nodes, ..Self::default() };
        for node in reached.iter().copied().chain(rest).filter(|&n| !circuit.rules(n).is_empty()) {
            let rules = circuit.rules(node).iter().map(|term| {
                assert!(term.left.max(term.right).index() < nodes);
                Term { weight: doubled(term.weight), ..*term }
            });
            let terms = Span::appending(&mut schedule.terms, rules);
            schedule.gates.push(Gate { node, terms, readers: 0 });
        }
        schedule.cut_blocks();
        schedule.find_readers();
        schedule
    }

    /// The number of terms.
    pub(super) fn size(&self) -> usize {
        self.terms.len()
    }

    /// The nodes that have rules, in order.
    pub(super) fn order(&self) -> impl Iterator<Item = Node> {
        self.gates.iter().map(|gate| gate.node)
    }

    fn cut_blocks(&mut self) {
        let size = self.terms.len().div_ceil(BLOCKS).max(MIN_BLOCK_TERMS) as u32;
        let mut start = 0;
        for block in self.gates.chunk_by(|a, b| a.terms.start / size == b.terms.start / size) {
            self.blocks.push(Span { start, end: start + block.len() as u32 });
            start += block.len() as u32;
        }
    }

    fn find_readers(&mut self) {
        let mut readers: IdVec<Node, u64> = vec![0; self.nodes].into();
        // The block of each node that has run. Later gates of that block see its change anyway.
        let mut done: IdVec<Node, u64> = vec![0; self.nodes].into();
        for (block, gates) in self.blocks.iter().enumerate() {
            for gate in &self.gates[gates.range()] {
                for operand in self.terms[gate.terms.range()].iter().flat_map(|t| [t.left, t.right])
                {
                    readers[operand] |= 1 << block & !done[operand];
                }
                done[gate.node] = 1 << block;
            }
        }
        self.gates.iter_mut().for_each(|gate| gate.readers = readers[gate.node]);
    }

    /// Lowers `rows` to the fixpoint. Returns the number of terms computed, unless it gave up.
    #[inline(always)]
    pub(super) fn run(&self, isa: impl Isa, rows: &mut [Row]) -> Option<usize> {
        assert_eq!(rows.len(), self.nodes);
        let mut marked = u64::MAX.checked_shr((BLOCKS - self.blocks.len()) as u32).unwrap_or(0);
        let (mut work, mut ahead) = (0, u64::MAX);
        while marked != 0 {
            let block = if marked & ahead != 0 { marked & ahead } else { marked }.trailing_zeros();
            ahead = u64::MAX << block << 1;
            marked &= !(1 << block);
            for gate in &self.gates[self.blocks[block as usize].range()] {
                let old = isa.load(&rows[gate.node.index()]);
                let mut value = old;
                for term in &self.terms[gate.terms.range()] {
                    // SAFETY: `new` checked that operands are below `nodes`, the length of `rows`.
                    let [left, right] = unsafe {
                        [
                            rows.get_unchecked(term.left.index()),
                            rows.get_unchecked(term.right.index()),
                        ]
                    };
                    let sum = isa.add(isa.load(left), isa.splat(term.weight));
                    value = isa.min(value, isa.add(sum, isa.load(right)));
                }
                rows[gate.node.index()] = isa.store(value);
                marked |= std::hint::select_unpredictable(isa.differ(old, value), gate.readers, 0);
                work += gate.terms.range().len();
            }
            if work > MAX_PASSES * self.size() {
                return None;
            }
        }
        Some(work)
    }
}
