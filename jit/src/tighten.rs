//! Tightens innermost loops, between Cranelift's optimiser and its register allocator.
//!
//! The optimiser puts each computation just before its first use, and stops hoisting out of a loop
//! at the loop's first side exit, which every bounds check is. It also keeps a check that an
//! earlier one has decided. This pass does both jobs, and the optimiser's hoisting is turned off.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Value, ValueDef};
use cranelift_codegen::loop_analysis::Loop;
use rplan_base::{Map, Set};

pub(crate) fn tighten(context: &mut Context) {
    drop_repeated_checks(context);
    hoist_invariants(context);
}

/// Turns a branch into a jump where an earlier branch on the same value has decided it.
fn drop_repeated_checks(context: &mut Context) {
    context.flowgraph();
    let Context { func: Function { stencil: code, .. }, cfg, domtree, .. } = context;
    // For each test, the last block that was found to run only if the test holds.
    let mut holds_in: Map<Value, Block> = Map::default();
    for &block in domtree.cfg_rpo() {
        let Some(last) = code.layout.last_inst(block) else { continue };
        let InstructionData::Brif { arg: test, blocks, .. } = code.dfg.insts[last] else {
            continue;
        };
        let [then, other] = blocks.map(|call| call.block(&code.dfg.value_lists));
        if holds_in.get(&test).is_some_and(|&known| domtree.block_dominates(known, block)) {
            code.dfg.insts[last] =
                InstructionData::Jump { opcode: Opcode::Jump, destination: blocks[0] };
        } else if then != other && cfg.pred_iter(then).count() == 1 {
            holds_in.insert(test, then);
        }
    }
}

/// Moves arithmetic out of an innermost loop if every iteration repeats it on the same operands.
fn hoist_invariants(context: &mut Context) {
    context.flowgraph();
    context.compute_loop_analysis();
    let Context { func: function, cfg, domtree, loop_analysis: loops, .. } = context;
    let outer: Set<Loop> = loops.loops().filter_map(|id| loops.loop_parent(id)).collect();
    for &block in domtree.cfg_rpo() {
        let Some(id) = loops.innermost_loop(block).filter(|id| !outer.contains(id)) else {
            continue;
        };
        let edges = cfg.pred_iter(loops.loop_header(id));
        let (back, entries): (Vec<_>, Vec<_>) =
            edges.partition(|edge| loops.is_in_loop(edge.block, id));
        if let [entry] = &entries[..]
            && back.iter().all(|edge| domtree.block_dominates(block, edge.block))
        {
            hoist(function, block, entry.inst, |block| loops.is_in_loop(block, id));
        }
    }
}

/// Moves a block's invariant instructions before `entry`, the jump into its loop.
fn hoist(function: &mut Function, block: Block, entry: Inst, in_loop: impl Fn(Block) -> bool) {
    'instructions: for inst in Vec::from_iter(function.layout.block_insts(block)) {
        if !is_worth_hoisting(function.dfg.insts[inst].opcode()) {
            continue;
        }
        // The constants among its operands go with it.
        let mut moving = Vec::new();
        for &operand in function.dfg.inst_args(inst) {
            match function.dfg.value_def(operand) {
                ValueDef::Param(home, _) if !in_loop(home) => {}
                ValueDef::Result(source, _)
                    if !function.layout.inst_block(source).is_some_and(&in_loop) => {}
                ValueDef::Result(source, _)
                    if function.dfg.insts[source].opcode() == Opcode::Iconst =>
                {
                    moving.push(source);
                }
                _ => continue 'instructions,
            }
        }
        for inst in moving.into_iter().chain([inst]) {
            function.layout.remove_inst(inst);
            function.layout.insert_inst(inst, entry);
        }
    }
}

fn is_worth_hoisting(opcode: Opcode) -> bool {
    let touches_memory = opcode.can_load() || opcode.can_store() || opcode.is_call();
    let has_effect = opcode.can_trap() || opcode.is_terminator() || opcode.other_side_effects();
    // A comparison is cheapest fused with its branch, and a constant as an immediate.
    !(touches_memory
        || has_effect
        || matches!(opcode, Opcode::Icmp | Opcode::Fcmp | Opcode::Iconst))
}
