//! `==`, `<` and `hash` for compound types, written as hdsl and checked like any library function.

use rplan_base::Source;

use super::Checker;
use super::scope::{DeclId, Item};
use crate::ir::{Type, TypeId, Types};
use crate::library::Parsed;

/// The name of the generated modules. They see private fields.
pub(super) const MODULE: &str = "derived";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    Equal,
    /// -1, 0 or 1.
    Compare,
    Hash,
}

enum Shape {
    Scalar,
    Optional,
    /// With the cast, if any, that its index needs.
    Sequence(String),
    Fields(Vec<String>),
}

impl Checker {
    /// Declares the function for `ty`, which is generic in that type as `T`.
    pub(super) fn derive(&mut self, derived: Derived, ty: TypeId, types: &Types) -> Option<DeclId> {
        let shape = match &types[ty] {
            Type::Unit | Type::Bool | Type::Int | Type::Float | Type::Id(_) => Shape::Scalar,
            Type::Option(_) => Shape::Optional,
            Type::Vec(_) | Type::Facts | Type::Ids(_) => Shape::Sequence(String::new()),
            Type::Table(key, _) => Shape::Sequence(format!(" as {key}")),
            Type::Tuple(fields) => {
                Shape::Fields((0..fields.len()).map(|i| i.to_string()).collect())
            }
            Type::Struct(record) => {
                Shape::Fields(record.fields.iter().map(|f| f.name.clone()).collect())
            }
        };
        let (name, text) = match derived {
            Derived::Equal => ("equal", format!("(a: &T, b: &T) -> bool {{ {} }}", equal(&shape))),
            Derived::Compare => {
                ("order", format!("(a: &T, b: &T) -> int {{ {} }}", compare(&shape)))
            }
            Derived::Hash => ("hash_of", format!("(a: &T) -> int {{ {} }}", hash(&shape))),
        };
        let source = Source::new("derived", format!("fn {name}<T>{text}"));
        let module = self.add_module(MODULE, Parsed::new(source));
        match self.units[module].items.get(name)?.item {
            Item::Function(decl) => Some(decl),
            _ => None,
        }
    }
}

fn each(fields: &[String], line: impl Fn(&str) -> String) -> String {
    fields.iter().map(|field| line(field)).collect()
}

fn equal(shape: &Shape) -> String {
    match shape {
        Shape::Scalar => "a == b".into(),
        Shape::Optional => {
            "a.is_some() == b.is_some() && (a.is_none() || a.unwrap() == b.unwrap())".into()
        }
        Shape::Sequence(cast) => format!(
            "if a.len() != b.len() {{ return false; }}
             for i in 0..a.len() {{ if a[i{cast}] != b[i{cast}] {{ return false; }} }} true"
        ),
        Shape::Fields(fields) => {
            each(fields, |f| format!("if a.{f} != b.{f} {{ return false; }}")) + "true"
        }
    }
}

fn compare(shape: &Shape) -> String {
    let step = |part: &str| {
        format!("let sign = compare(a{part}, b{part}); if sign != 0 {{ return sign; }}")
    };
    match shape {
        Shape::Scalar => "compare(a, b)".into(),
        Shape::Optional => format!(
            "if a.is_some() && b.is_some() {{ {} }} compare(a.is_some(), b.is_some())",
            step(".unwrap()")
        ),
        Shape::Sequence(cast) => format!(
            "for i in 0..min(a.len(), b.len()) {{ {} }} compare(a.len(), b.len())",
            step(&format!("[i{cast}]"))
        ),
        Shape::Fields(fields) => each(fields, |field| step(&format!(".{field}"))) + "0",
    }
}

fn hash(shape: &Shape) -> String {
    match shape {
        Shape::Scalar => "mix(0, a as int)".into(),
        Shape::Optional => "if a.is_some() { mix(1, digest(a.unwrap())) } else { 0 }".into(),
        Shape::Sequence(_) => "let mut h = 0; for item in a { h = mix(h, digest(item)); } h".into(),
        Shape::Fields(fields) => {
            format!("let mut h = 0; {} h", each(fields, |f| format!("h = mix(h, digest(a.{f}));")))
        }
    }
}
