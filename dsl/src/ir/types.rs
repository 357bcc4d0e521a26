//! Types, interned so that equal types have equal ids.

use std::fmt;
use std::ops::Index;

use rplan_base::{IdVec, Map, Span, id};

use super::ModuleId;

id! {
    /// A type. The types inside it have lower ids.
    pub TypeId
}

/// A type. None contains itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// No value. Only expressions and results have it.
    Unit,
    /// `bool`.
    Bool,
    /// `int`: 64 bits, signed.
    Int,
    /// `float`: IEEE 754 double precision.
    Float,
    /// An index into the task, always valid.
    Id(IdKind),
    /// `Ids<K>`: a run of consecutive ids, such as `task.ops` or `var.facts`.
    Ids(IdKind),
    /// `Facts`: a view of a list in the task, such as `op.pre`.
    Facts,
    /// `Option<T>`.
    Option(TypeId),
    /// `Vec<T>`.
    Vec(TypeId),
    /// `Table<K, T>`: one element for each id.
    Table(IdKind, TypeId),
    /// A tuple of at least two.
    Tuple(Vec<TypeId>),
    /// A struct, possibly with no fields.
    Struct(Struct),
}

/// What an id names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdKind {
    /// A variable.
    Var,
    /// A fact.
    Fact,
    /// An operator.
    Op,
    /// An axiom.
    Axiom,
}

/// A struct, or one instance of a generic library struct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Struct {
    /// The name.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// The whole declaration.
    pub span: Span,
    /// The type arguments.
    pub arguments: Vec<TypeId>,
    /// The fields, in order.
    pub fields: Vec<Field>,
}

/// A struct's field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The name.
    pub name: String,
    /// The declaration, in the struct's module.
    pub span: Span,
    /// The type.
    pub ty: TypeId,
}

/// All types of a program.
#[derive(Clone, Debug, Default)]
pub struct Types {
    types: IdVec<TypeId, Type>,
    plain: IdVec<TypeId, bool>,
    ids: Map<Type, TypeId>,
}

impl Types {
    /// Every type's id, inner types first.
    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        self.types.ids()
    }

    /// Whether a type holds no `Vec` or `Table`, so that it is copied and needs no drop.
    pub fn is_plain(&self, ty: TypeId) -> bool {
        self.plain[ty]
    }

    /// The types of a tuple's or a struct's fields. Other types have none.
    pub fn fields(&self, ty: TypeId) -> Vec<TypeId> {
        self[ty].fields()
    }

    /// A type as a program writes it.
    pub fn name(&self, ty: TypeId) -> String {
        let list = |types: &[TypeId]| -> String {
            types.iter().map(|&ty| self.name(ty)).collect::<Vec<_>>().join(", ")
        };
        match &self[ty] {
            Type::Unit => "()".into(),
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::Id(kind) => kind.to_string(),
            Type::Ids(kind) => format!("Ids<{kind}>"),
            Type::Facts => "Facts".into(),
            Type::Option(content) => format!("Option<{}>", self.name(*content)),
            Type::Vec(element) => format!("Vec<{}>", self.name(*element)),
            Type::Table(key, element) => format!("Table<{key}, {}>", self.name(*element)),
            Type::Tuple(fields) => format!("({})", list(fields)),
            Type::Struct(Struct { name, arguments, .. }) if arguments.is_empty() => name.clone(),
            Type::Struct(Struct { name, arguments, .. }) => format!("{name}<{}>", list(arguments)),
        }
    }

    pub(crate) fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        self.plain.push(match &ty {
            Type::Vec(_) | Type::Table(..) => false,
            Type::Option(content) => self.plain[*content],
            other => other.fields().iter().all(|&field| self.plain[field]),
        });
        let id = self.types.push(ty.clone());
        self.ids.insert(ty, id);
        id
    }
}

impl Type {
    fn fields(&self) -> Vec<TypeId> {
        match self {
            Self::Tuple(fields) => fields.clone(),
            Self::Struct(record) => record.fields.iter().map(|field| field.ty).collect(),
            _ => Vec::new(),
        }
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty]
    }
}

impl fmt::Display for IdKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}
