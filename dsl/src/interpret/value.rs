//! Run-time values. The checker has proved their types, so a wrong one is a bug here.

use crate::ir::Literal;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Unit,
    Scalar(Literal),
    /// A record's fields, a container's or a list's elements, or an option's content if it has any.
    Parts(Vec<Value>),
    /// An `Ids`, which may be too long to spell out.
    Run(std::ops::Range<u32>),
}

impl Value {
    pub(super) fn int(value: i64) -> Self {
        Self::Scalar(Literal::Int(value))
    }

    pub(super) fn bool(value: bool) -> Self {
        Self::Scalar(Literal::Bool(value))
    }

    pub(super) fn as_scalar(&self) -> Literal {
        match self {
            Self::Scalar(value) => *value,
            other => unreachable!("{other:?} is no scalar"),
        }
    }

    pub(super) fn as_int(&self) -> i64 {
        match self.as_scalar() {
            Literal::Bool(value) => value.into(),
            Literal::Int(value) => value,
            Literal::Float(value) => value as i64,
        }
    }

    pub(super) fn is_true(&self) -> bool {
        self.as_int() != 0
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Run(ids) => ids.len(),
            other => other.parts().len(),
        }
    }

    pub(super) fn nth(&self, position: usize) -> Self {
        match self {
            Self::Run(ids) => Self::int(i64::from(ids.start) + position as i64),
            other => other.parts()[position].clone(),
        }
    }

    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Parts(parts) => parts,
            other => unreachable!("{other:?} has no parts"),
        }
    }

    pub(super) fn parts_mut(&mut self) -> &mut Vec<Self> {
        match self {
            Self::Parts(parts) => parts,
            other => unreachable!("{other:?} has no parts"),
        }
    }
}
