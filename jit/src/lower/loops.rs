//! Loops, and the loads that move out of them.
//!
//! Only innermost loops hoist, and only what every iteration loads. Anywhere else a hoisted header
//! would hold a register for little, or be spilled, which is no cheaper than loading it again.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value, types};
use rplan_base::Map;
use rplan_dsl::ir::{Block, Expr, ExprKind, For, Items, Mode, Node, Type, TypeId};
use smallvec::smallvec;

use super::Lowerer;
use super::ownership::Target;
use super::place::{Access, Location};
use crate::analysis::Effects;
use crate::layout::{LENGTH, Scalar};

/// The most loads that move out of one loop.
const MAX_HOISTED: usize = 8;
/// One pass over a container with a body of up to this many instructions ends soon enough by
/// itself. Every other loop looks at the budget in each iteration.
const MAX_UNPOLLED: usize = 150;

/// An open loop.
pub(super) struct Loop {
    pub(super) next: Target,
    pub(super) exit: Target,
    preheader: ir::Block,
    effects: Effects,
    /// [`Lowerer::branches`] in code that every iteration runs.
    branches: usize,
    /// The values loaded in the preheader, by address.
    hoisted: Map<(Value, i32), Value>,
}

/// What a `for` loop counts through: `start`, `start + step`, and so on while short of `stop`.
struct Sequence {
    item: Item,
    /// Whether there is any item. `start == stop` may also mean all 2^64 integers.
    is_nonempty: Value,
    start: Value,
    stop: Value,
    step: i64,
    /// The number of items.
    length: Value,
    /// Whether there are no more items than some container has.
    is_bounded: bool,
}

/// What the counter stands for.
#[derive(Clone, Copy)]
enum Item {
    Itself,
    FactAtAddress,
    ElementAtAddress(TypeId),
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn while_loop(&mut self, test: &'a Expr, body: &'a Block) {
        let [preheader, header, inside] = [(); 3].map(|()| self.new_block());
        self.jump(preheader, &[]);
        self.enter(preheader);
        self.jump(header, &[]);
        self.builder.switch_to_block(header);
        let (next, exit) = self.open_loop(preheader, &[Node::Expr(test), Node::Block(body)]);
        self.condition(test, inside, exit.block);
        self.enter(inside);
        self.statements(body);
        self.close_loop(next);
        self.poll();
        self.jump(header, &[]);
        self.builder.seal_block(header);
        self.enter(exit.block);
    }

    pub(super) fn for_loop(&mut self, each: &'a For) {
        let mut sequence = self.sequence(&each.items);
        let [preheader, header, after] = [(); 3].map(|()| self.new_block());
        self.branch(sequence.is_nonempty, preheader, after);
        self.enter(preheader);
        let mut first_position = self.int(0);
        if each.reversed {
            let Sequence { start, stop, step, length, .. } = sequence;
            sequence.start = self.ins().iadd_imm_s(stop, -step);
            sequence.stop = self.ins().iadd_imm_s(start, -step);
            sequence.step = -step;
            first_position = self.ins().iadd_imm_s(length, -1);
        }
        let counters = 1 + usize::from(each.position.is_some());
        self.jump(header, &[sequence.start, first_position][..counters]);
        let counters = (0..counters).map(|_| self.builder.append_block_param(header, types::I64));
        let counters: Vec<Value> = counters.collect();
        self.builder.switch_to_block(header);

        let (next, exit) = self.open_loop(preheader, &[Node::Block(&each.body)]);
        let before = self.instructions();
        self.scope(|this| {
            this.bind_item(each, sequence.item, &counters);
            this.statements(&each.body);
        });
        let has_inner_loop = self.close_loop(next);
        if has_inner_loop || !sequence.is_bounded || self.instructions() - before > MAX_UNPOLLED {
            self.poll();
        }
        let steps = counters.iter().zip([sequence.step, sequence.step.signum()]);
        let stepped: Vec<Value> = steps.map(|(&at, by)| self.ins().iadd_imm_s(at, by)).collect();
        let goes_on = self.ins().icmp(IntCC::NotEqual, stepped[0], sequence.stop);
        let stepped: Vec<ir::BlockArg> = stepped.into_iter().map(Into::into).collect();
        self.ins().brif(goes_on, header, &stepped, exit.block, &[]);
        self.builder.seal_block(header);
        self.enter(exit.block);
        self.jump(after, &[]);
        self.enter(after);
    }

    /// The preheader of the current loop, if that has no loop inside and `is_fixed` by its effects.
    pub(super) fn loop_where(&self, is_fixed: impl FnOnce(&Effects) -> bool) -> Option<ir::Block> {
        let innermost = self.loops.last().filter(|innermost| !innermost.effects.has_loop)?;
        is_fixed(&innermost.effects).then_some(innermost.preheader)
    }

    /// Whether the current code is in an evaluation's innermost loop, and some iterations skip it.
    pub(super) fn is_aside(&self) -> bool {
        let skips = |open: &Loop| !open.effects.has_loop && open.branches != self.branches;
        self.is_hot() && self.loops.last().is_some_and(skips)
    }

    /// Loads a leaf, before the current loop if `fixed_in` is its preheader.
    pub(super) fn load_hoisted(
        &mut self,
        scalar: Scalar,
        base: Value,
        offset: i32,
        fixed_in: Option<ir::Block>,
    ) -> Value {
        let Some(current) = self.loops.last().filter(|open| Some(open.preheader) == fixed_in)
        else {
            return self.load(scalar, base, offset);
        };
        if let Some(&value) = current.hoisted.get(&(base, offset)) {
            return value;
        }
        if current.branches != self.branches || current.hoisted.len() == MAX_HOISTED {
            return self.load(scalar, base, offset);
        }
        let value = self.load_in(current.preheader, scalar, base, offset);
        self.loops.last_mut().map(|current| current.hoisted.insert((base, offset), value));
        value
    }

    /// The targets of `continue` and `break`.
    fn open_loop(&mut self, preheader: ir::Block, code: &[Node<'_>]) -> (Target, Target) {
        let (next, exit) = (self.target(self.owners.len()), self.target(self.owners.len()));
        let (effects, hoisted) = (self.analysis.effects(code), Map::default());
        self.loops.push(Loop { next, exit, preheader, effects, branches: self.branches, hoisted });
        (next, exit)
    }

    /// Goes on where an iteration ends. Returns whether the loop has another inside.
    fn close_loop(&mut self, next: Target) -> bool {
        self.jump(next.block, &[]);
        self.enter(next.block);
        self.loops.pop().is_some_and(|closed| closed.effects.has_loop)
    }

    fn sequence(&mut self, items: &'a Items) -> Sequence {
        match items {
            Items::Range { start, end, inclusive } => self.range(start, end, *inclusive),
            Items::List(list) => {
                let values = self.expr(list);
                match self.program.types[list.ty] {
                    Type::Facts => self.run(Item::FactAtAddress, values[0], values[LENGTH], 4),
                    _ => self.run(Item::Itself, values[0], values[LENGTH], 1),
                }
            }
            Items::Elements(place) => {
                let container = self.locate(place, Access::Read);
                let (items, length) = (self.read_leaf(&container, 0), self.length(&container));
                let element = self.element_type(container.ty);
                self.run(Item::ElementAtAddress(element), items, length, self.layouts[element].size)
            }
        }
    }

    fn range(&mut self, start: &'a Expr, bound: &'a Expr, inclusive: bool) -> Sequence {
        let (start, end) = (self.scalar(start), self.scalar(bound));
        let order = if inclusive { IntCC::SignedLessThanOrEqual } else { IntCC::SignedLessThan };
        let is_nonempty = self.ins().icmp(order, start, end);
        let stop = self.ins().iadd_imm_s(end, i64::from(inclusive));
        let length = self.ins().isub(stop, start);
        let is_short =
            |value| self.constant(value).is_some_and(|value| value as u16 as i64 == value);
        let is_bounded =
            is_short(start) && (is_short(end) || matches!(bound.kind, ExprKind::Len(_)));
        Sequence { item: Item::Itself, is_nonempty, start, stop, step: 1, length, is_bounded }
    }

    fn run(&mut self, item: Item, start: Value, length: Value, step: u32) -> Sequence {
        let (stop, step) = (self.element_address(start, length, step), step.into());
        Sequence { item, is_nonempty: length, start, stop, step, length, is_bounded: true }
    }

    fn bind_item(&mut self, each: &For, item: Item, counters: &[Value]) {
        if let Some(position) = each.position {
            self.bind_value(position, smallvec![counters[1]]);
        }
        let values = match item {
            Item::Itself => smallvec![counters[0]],
            Item::FactAtAddress => smallvec![self.load(Scalar::Id, counters[0], 0)],
            Item::ElementAtAddress(ty) => {
                let element = Location::memory(ty, counters[0]);
                if self.local_declaration(each.item).mode != Mode::Value {
                    return self.bind_element(each.item, element);
                }
                self.copy(&element)
            }
        };
        self.bind_value(each.item, values);
    }
}
