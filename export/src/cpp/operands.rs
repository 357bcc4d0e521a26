//! Keeps hdsl's order of evaluation, which C++ leaves open for most operands.
//!
//! An operand stays inside its expression unless its effects conflict with those of a later
//! operand, or with following one of the node's places. Then it goes into a temporary first. One
//! that stays conflicts with nothing after it, so it may run at any later time: also after the
//! statements that later operands need.
//!
//! A fault knows only its C++ line. So all that can fault in one C++ line must come from one hdsl
//! line, and an operand from another line goes into a temporary too.

use rplan_base::Span;
use rplan_dsl::ir::{Expr, Node, Place, Projection, Root};

use super::code::{Code, Form};
use super::effects::{Effects, has_only_fields};
use super::function::Writer;

/// An operand of a node.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Value(&'a Expr),
    Place(&'a Place, Access),
}

/// What a node does with a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// Reads it at once.
    Read,
    /// Keeps a reference for reading while other code runs.
    Borrow,
    Write,
}

impl Writer<'_> {
    /// Code for a node's operands that may run in any order. `site` is where the node can fault.
    pub(super) fn operands(&mut self, operands: &[Operand<'_>], site: Option<Span>) -> Vec<Code> {
        let mut values = self.evaluate(operands, site).into_iter();
        let mut codes = Vec::new();
        for operand in operands {
            codes.extend(match operand {
                Operand::Value(_) => values.next(),
                Operand::Place(place, _) => Some(self.resolve(place, &mut values)),
            });
        }
        let line = self.common_line(operands, site);
        for (operand, code) in operands.iter().zip(&mut codes) {
            if operands.len() > 1
                && matches!(operand, Operand::Place(..))
                && is_elsewhere(code, line)
            {
                *code = self.reference(code);
            }
        }
        codes
    }

    /// [`Self::operands`] for a fixed number.
    pub(super) fn these<const N: usize>(
        &mut self,
        operands: [Operand<'_>; N],
        site: Option<Span>,
    ) -> [Code; N] {
        let codes = self.operands(&operands, site);
        std::array::from_fn(|index| codes[index].clone())
    }

    pub(super) fn place(&mut self, place: &Place, access: Access) -> Code {
        let [code] = self.these([Operand::Place(place, access)], None);
        code
    }

    /// Follows a place now, and names it.
    pub(super) fn reference(&mut self, place: &Code) -> Code {
        let name = self.claim("place");
        self.emit(format!("auto &{name} = {place};"));
        Code::stored(name)
    }

    /// The values among the operands and inside their places, in order.
    fn evaluate(&mut self, operands: &[Operand<'_>], site: Option<Span>) -> Vec<Code> {
        let mut values: Vec<(&Expr, Option<(&Place, Access)>)> = Vec::new();
        let mut later = Effects::default();
        for &operand in operands {
            match operand {
                Operand::Value(value) => values.push((value, None)),
                Operand::Place(place, access) => {
                    if let Root::Value(value) = &place.root {
                        values.push((value, Some((place, access))));
                    }
                    values.extend(indexes(place).map(|index| (index, None)));
                    later.add(&self.analysis.resolving(place));
                }
            }
        }
        let mut goes_first = vec![false; values.len()];
        for (position, (value, _)) in values.iter().enumerate().rev() {
            let effects = self.analysis.of(Node::Expr(value));
            goes_first[position] = effects.conflicts(&later);
            later.add(&effects);
        }

        let line = self.common_line(operands, site);
        let mut codes = Vec::new();
        for ((value, root_of), goes_first) in values.into_iter().zip(goes_first) {
            let code = match root_of {
                Some((place, access)) if access != Access::Read && !goes_first => {
                    self.held_root(value, place, access)
                }
                _ => self.expression(value),
            };
            codes.push(if goes_first || is_elsewhere(&code, line) {
                let variable = self.temporary(&code, value.ty);
                if root_of.is_some() { variable } else { self.consumed(variable, value.ty) }
            } else {
                code
            });
        }
        codes
    }

    /// A temporary at the root of a place that is written or referred to.
    fn held_root(&mut self, value: &Expr, place: &Place, access: Access) -> Code {
        let code = self.expression(value).typed();
        // C++ keeps a temporary alive for a reference to it or to a field, but not to an element.
        let lasts = access == Access::Borrow && code.form == Form::Fresh && has_only_fields(place);
        if lasts { code } else { self.temporary(&code, value.ty) }
    }

    /// The hdsl line of the node's own check, or else of its last place's.
    fn common_line(&self, operands: &[Operand<'_>], site: Option<Span>) -> Option<usize> {
        let of_place = |operand: &Operand<'_>| match operand {
            Operand::Value(_) => None,
            Operand::Place(place, _) => (place.steps.iter())
                .find(|step| self.analysis.is_checked_step(&step.projection))
                .map(|step| step.span),
        };
        site.or_else(|| operands.iter().rev().find_map(of_place)).map(|at| self.analysis.line(at))
    }

    fn resolve(&mut self, place: &Place, values: &mut impl Iterator<Item = Code>) -> Code {
        let mut next = || values.next().expect("each value in a place was evaluated");
        let (mut code, mut ty) = match &place.root {
            Root::Local(id) => {
                (Code::stored(self.locals[id].clone()), self.function.locals[*id].ty)
            }
            Root::Global(id) => {
                (Code::stored(self.names.globals[id].clone()), self.program.globals[*id].ty)
            }
            Root::Value(value) => (next(), value.ty),
        };
        for step in &place.steps {
            let is_checked = self.analysis.is_checked_step(&step.projection);
            let site = if is_checked { self.site(step.span) } else { String::new() };
            let subject = code.subject();
            code = Code::stored(match &step.projection {
                Projection::Field(number) => {
                    format!("{subject}.{}", self.names.field(ty, *number as usize))
                }
                Projection::Index(_) => format!("{subject}[{site}{}]", next()),
                Projection::Unwrap => format!("{subject}.unwrap({site})"),
            });
            ty = step.ty;
        }
        code
    }
}

fn indexes(place: &Place) -> impl Iterator<Item = &Expr> {
    place.steps.iter().filter_map(|step| match &step.projection {
        Projection::Index(index) => Some(index),
        _ => None,
    })
}

/// Whether code can fault at another hdsl line than the one that its node faults at.
fn is_elsewhere(code: &Code, line: Option<usize>) -> bool {
    line.is_some_and(|line| code.sites().any(|site| site != line))
}
