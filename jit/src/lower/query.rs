//! Questions about the task, answered from its own arrays.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value, types};
use rplan_base::Span;
use rplan_dsl::ir::{Expr, IdKind, Query, Type, TypeId};
use smallvec::smallvec;

use super::emit::field;
use super::{Lowerer, Values};
use crate::layout::{LENGTH, Scalar};
use crate::runtime::{Rows, host};
use crate::site::Check;

/// The size of an id, a cost or a row's start.
const WORD: u32 = 4;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn query(&mut self, query: Query, of: &[Value], ty: TypeId, span: Span) -> Values {
        match query {
            Query::All => {
                let Type::Ids(kind) = self.program.types[ty] else { unreachable!("it gives ids") };
                smallvec![self.int(0), self.count(kind)]
            }
            Query::Goals => smallvec![
                self.load_fixed(Scalar::Pointer, field!(task.goals)),
                self.load_fixed(Scalar::Length, field!(task.goal_count)),
            ],
            Query::VarFacts => self.extent(field!(task.fact_starts), of[0])[..].into(),
            Query::VarDefault => smallvec![self.look_up(field!(task.defaults), of[0])],
            Query::VarLayer => {
                let layers = self.load_fixed(Scalar::Pointer, field!(task.layers));
                let address = self.element_address(layers, of[0], size_of::<i64>() as u32);
                smallvec![self.load(Scalar::Int, address, 0)]
            }
            Query::FactVar => smallvec![self.look_up(field!(task.owners), of[0])],
            Query::FactValue => {
                let var = self.look_up(field!(task.owners), of[0]);
                let first = self.look_up(field!(task.fact_starts), var);
                smallvec![self.ins().isub(of[0], first)]
            }
            Query::Mutex => {
                let is_mutex = self.call_host(host::is_mutex as _, of);
                smallvec![self.ins().ireduce(types::I8, is_mutex)]
            }
            Query::OpPre => self.row(field!(task.preconditions), of[0]),
            Query::OpEffects => self.row(field!(task.effects), of[0]),
            Query::OpConditions => {
                let [first, count] = self.extent(field!(task.effects.starts), of[0]);
                self.require_below(of[1], count, Check::Index, span);
                let effect = self.ins().iadd(first, of[1]);
                let mask = self.load_fixed(Scalar::Int, field!(task.condition_mask));
                let row = self.ins().band(effect, mask);
                self.row(field!(task.conditions), row)
            }
            Query::OpCost => smallvec![self.look_up(field!(task.costs), of[0])],
            Query::AxiomPre => self.row(field!(task.axiom_conditions), of[0]),
            Query::AxiomEffect => smallvec![self.look_up(field!(task.axiom_effects), of[0])],
        }
    }

    /// An item of an `Ids` or a `Facts`.
    pub(super) fn nth(&mut self, list: &'a Expr, index: &'a Expr, span: Span) -> Value {
        let (values, index) = (self.expr(list), self.scalar(index));
        self.require_below(index, values[LENGTH], Check::Index, span);
        if self.program.types[list.ty] != Type::Facts {
            return self.ins().iadd(values[0], index);
        }
        let address = self.element_address(values[0], index, WORD);
        self.load(Scalar::Id, address, 0)
    }

    /// The number of ids of a kind.
    pub(super) fn count(&mut self, kind: IdKind) -> Value {
        self.load_fixed(Scalar::Length, field!(task.counts) + kind as i32 * WORD as i32)
    }

    /// Loads a field of the context that the code never changes.
    pub(super) fn load_fixed(&mut self, scalar: Scalar, offset: i32) -> Value {
        self.load_hoisted(scalar, self.context, offset, self.loop_where(|_| true))
    }

    /// An item of the array of words that a field of the context points to.
    fn look_up(&mut self, array: i32, index: Value) -> Value {
        let items = self.load_fixed(Scalar::Pointer, array);
        let address = self.element_address(items, index, WORD);
        self.load(Scalar::Id, address, 0)
    }

    /// The start and the length of a row, from an array of starts.
    fn extent(&mut self, starts: i32, row: Value) -> [Value; 2] {
        let starts = self.load_fixed(Scalar::Pointer, starts);
        let address = self.element_address(starts, row, WORD);
        let [start, end] = [0, WORD as i32].map(|offset| self.load(Scalar::Id, address, offset));
        [start, self.ins().isub(end, start)]
    }

    /// A row of the context's [`Rows`] at this offset, as a `Facts`.
    fn row(&mut self, rows: i32, row: Value) -> Values {
        let [start, length] = self.extent(rows + offset_of!(Rows, starts) as i32, row);
        let items = self.load_fixed(Scalar::Pointer, rows + offset_of!(Rows, items) as i32);
        smallvec![self.element_address(items, start, WORD), length]
    }
}
