//! The methods that the IR has nodes for. All others are in the library.

use rplan_base::Span;

use super::{Body, into_place, into_value, project};
use crate::check::infer::Head;
use crate::ir::IdKind::{Axiom, Fact, Op, Var};
use crate::ir::{BinaryOp, Expr, ExprKind, IdKind, Literal, Projection, Query, StmtKind, UnaryOp};
use crate::syntax::ast::{self, Name};

/// An id's questions: its kind, the name, the query, its further operand, and its result.
const QUERIES: [(IdKind, &str, Query, Option<Head>, Head); 12] = [
    (Var, "facts", Query::VarFacts, None, Head::Ids),
    (Var, "default", Query::VarDefault, None, Head::Id(Fact)),
    (Var, "layer", Query::VarLayer, None, Head::Int),
    (Fact, "var", Query::FactVar, None, Head::Id(Var)),
    (Fact, "value", Query::FactValue, None, Head::Int),
    (Fact, "is_mutex", Query::Mutex, Some(Head::Id(Fact)), Head::Bool),
    (Op, "pre", Query::OpPre, None, Head::Facts),
    (Op, "effects", Query::OpEffects, None, Head::Facts),
    (Op, "conditions", Query::OpConditions, Some(Head::Int), Head::Facts),
    (Op, "cost", Query::OpCost, None, Head::Int),
    (Axiom, "pre", Query::AxiomPre, None, Head::Facts),
    (Axiom, "effect", Query::AxiomEffect, None, Head::Id(Fact)),
];

const UNARY: [(&str, UnaryOp); 7] = [
    ("abs", UnaryOp::Abs),
    ("count_ones", UnaryOp::CountOnes),
    ("trailing_zeros", UnaryOp::TrailingZeros),
    ("leading_zeros", UnaryOp::LeadingZeros),
    ("sqrt", UnaryOp::Sqrt),
    ("floor", UnaryOp::Floor),
    ("ceil", UnaryOp::Ceil),
];

/// Rust's ways to start an iteration, which change nothing here.
pub(super) fn is_identity(name: &str) -> bool {
    ["iter", "into_iter", "copied", "cloned"].contains(&name)
}

pub(super) fn primitive_names(head: Head) -> Vec<&'static str> {
    match head {
        Head::Int | Head::Float => {
            UNARY.iter().map(|entry| entry.0).chain(["min", "max"]).collect()
        }
        Head::Id(kind) => {
            QUERIES.iter().filter(|query| query.0 == kind).map(|query| query.1).collect()
        }
        Head::Ids | Head::Facts => vec!["len", "is_empty"],
        Head::Table => vec!["len", "is_empty", "fill"],
        Head::Vec => vec!["len", "is_empty", "fill", "push", "pop", "clear", "truncate", "reserve"],
        Head::Option => vec!["is_some", "is_none", "unwrap"],
        _ => Vec::new(),
    }
}

impl Body<'_> {
    /// A call of a primitive method, or `None` if the owner has none of that name.
    pub(super) fn primitive(
        &mut self,
        owner: Expr,
        name: &Name,
        given: &[ast::Expr],
        span: Span,
    ) -> Option<Expr> {
        let (head, name) = (self.head(owner.ty)?, name.text.as_str());
        let is_copy = name == "clone" || (head, name) == (Head::Vec, "to_vec");
        if !is_copy && !is_identity(name) && !primitive_names(head).contains(&name) {
            return None;
        }
        let query = QUERIES.iter().find(|query| (Head::Id(query.0), query.1) == (head, name));
        let has_operand = query.is_some_and(|query| query.3.is_some())
            || ["min", "max", "fill", "push", "truncate", "reserve"].contains(&name);
        if !self.has_arity(name, usize::from(has_operand), given, span) {
            return Some(self.failed(span));
        }
        Some(match (query, given.first()) {
            (Some(&(_, _, query, operand, result)), given) => {
                let further =
                    operand.zip(given).map(|(head, given)| self.expecting_head(given, head));
                let ty = if result == Head::Ids { self.ids_type(Fact) } else { self.ty(result) };
                Expr {
                    kind: ExprKind::Query(query, [owner].into_iter().chain(further).collect()),
                    ty,
                    span,
                }
            }
            (None, Some(operand)) => self.with_operand(owner, name, operand, span),
            (None, None) if is_copy => {
                Expr { ty: owner.ty, kind: ExprKind::Copy(into_place(owner)), span }
            }
            (None, None) => self.without_operand(owner, name, span),
        })
    }

    fn with_operand(&mut self, owner: Expr, name: &str, operand: &ast::Expr, span: Span) -> Expr {
        let Some(&element) = self.checker.infer.arguments(owner.ty).last() else {
            let (op, operand) =
                (if name == "min" { BinaryOp::Min } else { BinaryOp::Max }, self.expr(operand));
            return self.combine(op, owner, operand, span);
        };
        let place = self.writable(owner);
        let kind = match name {
            "push" => StmtKind::Push(place, self.expecting(operand, element)),
            "fill" => StmtKind::Fill(place, self.expecting(operand, element)),
            "truncate" => StmtKind::Truncate(place, self.expecting_head(operand, Head::Int)),
            // `reserve` is only advice.
            _ => StmtKind::Expr(self.expecting_head(operand, Head::Int)),
        };
        self.effect(kind, span)
    }

    fn without_operand(&mut self, owner: Expr, name: &str, span: Span) -> Expr {
        if let Some(&(_, op)) = UNARY.iter().find(|entry| entry.0 == name) {
            return self.unary(op, owner, span);
        }
        let content = self.checker.infer.arguments(owner.ty).first().copied().unwrap_or(owner.ty);
        let zero = self.literal(Literal::Int(0), span);
        match name {
            "len" => self.expr_of(ExprKind::Len(into_place(owner)), Head::Int, span),
            "is_some" => self.expr_of(ExprKind::IsSome(into_place(owner)), Head::Bool, span),
            "unwrap" => into_value(project(into_place(owner), Projection::Unwrap, content, span)),
            "is_empty" => {
                let length = self.without_operand(owner, "len", span);
                self.combine(BinaryOp::Equal, length, zero, span)
            }
            "is_none" => {
                let is_some = self.without_operand(owner, "is_some", span);
                self.unary(UnaryOp::Not, is_some, span)
            }
            "pop" => {
                let kind = ExprKind::Pop(self.writable(owner));
                Expr { kind, ty: self.checker.infer.applied(Head::Option, vec![content]), span }
            }
            "clear" => {
                let kind = StmtKind::Truncate(self.writable(owner), zero);
                self.effect(kind, span)
            }
            _ => owner,
        }
    }
}
