//! Faults and limits. A trap would kill the process, so each check branches to a cold exit.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};
use rplan_base::Span;

use super::Lowerer;
use super::emit::field;
use crate::layout::Scalar;
use crate::runtime::NOWHERE;
use crate::site::{Check, Origin, Site};

impl Lowerer<'_, '_> {
    /// Fails with these values unless `test` is not zero.
    pub(super) fn require(&mut self, test: Value, check: Check, values: &[Value], span: Span) {
        if self.constant(test).is_some_and(|test| test != 0) {
            return;
        }
        let (passed, failed) = (self.new_block(), self.cold_block());
        self.branch(test, passed, failed);
        self.enter(failed);
        self.fail(check, values, span);
        self.enter(passed);
    }

    /// Fails unless `0 <= index < bound`.
    pub(super) fn require_below(&mut self, index: Value, bound: Value, check: Check, span: Span) {
        let is_below = self.ins().icmp(IntCC::UnsignedLessThan, index, bound);
        self.require(is_below, check, &[index, bound], span);
    }

    pub(super) fn require_length(&mut self, length: Value, span: Span) {
        if self.constant(length).is_none_or(|length| length < 0) {
            let is_valid = self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, length, 0);
            self.require(is_valid, Check::Length, &[length], span);
        }
    }

    /// Ends the current block with a jump to a fault, out of line.
    pub(super) fn fail_here(&mut self, check: Check, values: &[Value], span: Span) {
        let failed = self.cold_block();
        self.jump(failed, &[]);
        self.enter(failed);
        self.fail(check, values, span);
    }

    /// Ends the current block with a fault.
    fn fail(&mut self, check: Check, values: &[Value], span: Span) {
        let origin = self.origin(span);
        let lowered = &mut self.unit.lowered;
        lowered.max_fault_values = lowered.max_fault_values.max(values.len());
        let (site, start) = (lowered.sites.push(Site { origin, check }), lowered.fault_values);
        let site = self.int(site.0.into());
        self.store_field(Scalar::Length, field!(site), site);
        for (index, &value) in values.iter().enumerate() {
            self.store_field(Scalar::Int, (start + index * size_of::<i64>()) as i32, value);
        }
        self.jump(self.failure, &[]);
    }

    /// Fails once a limit is reached.
    pub(super) fn poll(&mut self) {
        let flag = self.load_field(Scalar::Pointer, field!(stop));
        let stop = self.ins().atomic_load(types::I8, MemFlagsData::trusted(), flag);
        let after = self.new_block();
        self.branch(stop, self.failure, after);
        self.enter(after);
    }

    /// Calls a host function that can fail.
    pub(super) fn try_host(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let result = self.call_host(function, arguments);
        self.pass_failure_on(None);
        result
    }

    /// Returns if the last call failed. `call` is its place if it is the program's own.
    pub(super) fn pass_failure_on(&mut self, call: Option<Origin>) {
        let failed = self.load_field(Scalar::Bool, field!(failed));
        let after = self.new_block();
        let exit = if call.is_some() { self.cold_block() } else { self.failure };
        self.branch(failed, exit, after);
        if let Some(call) = call {
            self.enter(exit);
            // The innermost such call stands.
            let number = self.int(self.unit.lowered.calls.len() as i64);
            self.unit.lowered.calls.push(call);
            let inner = self.load_field(Scalar::Length, field!(call));
            let is_first = self.ins().icmp_imm_u(IntCC::Equal, inner, i64::from(NOWHERE));
            let number = self.ins().select(is_first, number, inner);
            self.store_field(Scalar::Length, field!(call), number);
            self.jump(self.failure, &[]);
        }
        self.enter(after);
    }
}
