//! How values lie in memory and in registers.
//!
//! Every value is a flat list of scalars, its *leaves*, laid out as C would. A `Vec` is a pointer,
//! a length and a capacity. A `Table` is only a pointer, since the task fixes its length. `Facts`
//! is a pointer and a length, and `Ids` the first id and a length. An `Option` is a flag and its
//! content.
//!
//! All-zero bytes are a value of every type that owns nothing. `None` is that value, and a move
//! leaves it behind, so that dropping or cloning needs only the list of a type's containers.

use rplan_base::IdVec;
use rplan_dsl::ir::{IdKind, Type, TypeId, Types};

/// The leaf of a `Vec`, a `Facts` or an `Ids` that has its length.
pub(crate) const LENGTH: usize = 1;
/// The leaf of a `Vec` that has its capacity.
pub(crate) const CAPACITY: usize = 2;
/// The field of an `Option` that has its content.
pub(crate) const CONTENT: usize = 1;

/// The layout of every type of a program.
pub(crate) type Layouts = IdVec<TypeId, Layout>;

/// The layout of one type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// The distance between array elements: at least 1.
    pub(crate) size: u32,
    align: u32,
    pub(crate) leaves: Vec<Leaf>,
    /// Where each field starts.
    pub(crate) fields: Vec<Position>,
    /// The vectors and tables that a value owns directly.
    pub(crate) containers: Vec<Container>,
}

/// One scalar of a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub(crate) scalar: Scalar,
    pub(crate) offset: u32,
}

/// The kinds of leaf. Two of different kinds never share memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Bool,
    Id,
    Length,
    Int,
    Float,
    Pointer,
}

/// The start of a part of a value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Position {
    pub(crate) leaf: usize,
    pub(crate) offset: u32,
}

/// A `Vec` or a `Table` inside a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Container {
    pub(crate) start: Position,
    pub(crate) element: TypeId,
    /// A table's kind of key.
    pub(crate) key: Option<IdKind>,
}

/// Lays out every type. The checker limits their size.
pub(crate) fn lay_out(types: &Types) -> Layouts {
    use Scalar::{Bool, Float, Id, Int, Length, Pointer};
    let mut layouts = Layouts::default();
    for ty in types.ids() {
        let layout = match types[ty] {
            Type::Unit => Layout::of(&[]),
            Type::Bool => Layout::of(&[Bool]),
            Type::Int => Layout::of(&[Int]),
            Type::Float => Layout::of(&[Float]),
            Type::Id(_) => Layout::of(&[Id]),
            Type::Ids(_) => Layout::of(&[Id, Length]),
            Type::Facts => Layout::of(&[Pointer, Length]),
            Type::Vec(element) => Layout::of(&[Pointer, Length, Length]).owning(element, None),
            Type::Table(key, element) => Layout::of(&[Pointer]).owning(element, Some(key)),
            Type::Option(content) => Layout::record(&[&Layout::of(&[Bool]), &layouts[content]]),
            Type::Tuple(_) | Type::Struct(_) => {
                Layout::record(&Vec::from_iter(types.fields(ty).iter().map(|&ty| &layouts[ty])))
            }
        };
        layouts.push(layout);
    }
    layouts
}

impl Layout {
    fn of(scalars: &[Scalar]) -> Self {
        let mut layout = Self::default();
        for &scalar in scalars {
            let offset = layout.reserve(scalar.size(), scalar.size());
            layout.leaves.push(Leaf { scalar, offset });
        }
        layout.padded()
    }

    fn owning(self, element: TypeId, key: Option<IdKind>) -> Self {
        Self { containers: vec![Container { start: Position::default(), element, key }], ..self }
    }

    fn record(fields: &[&Self]) -> Self {
        let mut layout = Self::default();
        for field in fields {
            let (leaf, offset) = (layout.leaves.len(), layout.reserve(field.size, field.align));
            layout.fields.push(Position { leaf, offset });
            for inner in &field.leaves {
                layout.leaves.push(Leaf { offset: offset + inner.offset, ..*inner });
            }
            for inner in &field.containers {
                let start =
                    Position { leaf: leaf + inner.start.leaf, offset: offset + inner.start.offset };
                layout.containers.push(Container { start, ..*inner });
            }
        }
        layout.padded()
    }

    fn reserve(&mut self, size: u32, align: u32) -> u32 {
        let offset = self.size.next_multiple_of(align);
        (self.size, self.align) = (offset + size, self.align.max(align));
        offset
    }

    fn padded(self) -> Self {
        let align = self.align.max(1);
        Self { size: self.size.max(1).next_multiple_of(align), align, ..self }
    }
}

impl Scalar {
    fn size(self) -> u32 {
        match self {
            Self::Bool => 1,
            Self::Id | Self::Length => 4,
            Self::Int | Self::Float | Self::Pointer => 8,
        }
    }
}
