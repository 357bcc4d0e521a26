//! Inferred types to final types, within the limits on their size.

use rplan_base::{IdVec, Map};

use super::infer::{Head, Term};
use super::scope::StructId;
use super::{Checker, Problem, problem};
use crate::ir::{Field, IdKind, Struct, Type, TypeId, Types};
use crate::{MAX_TYPE_DEPTH, MAX_TYPE_SIZE};

#[derive(Default)]
pub(super) struct Layouts {
    pub(super) types: Types,
    /// Each final type's number of nodes, and its depth.
    extents: IdVec<TypeId, (usize, usize)>,
    by_inferred: Map<TypeId, TypeId>,
    by_struct: Map<(StructId, Vec<TypeId>), TypeId>,
    open_structs: Vec<StructId>,
}

impl Layouts {
    pub(super) fn lower(&mut self, checker: &mut Checker, ty: TypeId) -> Result<TypeId, Problem> {
        self.open_structs.clear();
        self.lower_at(checker, ty, 0)
    }

    fn lower_at(
        &mut self,
        checker: &mut Checker,
        ty: TypeId,
        depth: usize,
    ) -> Result<TypeId, Problem> {
        let root = checker.infer.root(ty);
        if let Some(&known) = self.by_inferred.get(&root) {
            return Ok(known);
        }
        let Term::Known(head, inferred) = checker.infer.term(root).clone() else {
            let help = "state it, as in `let v: Vec<int> = Vec::new();`";
            return Err(problem("the type of this cannot be inferred", help));
        };
        let mut parts: Vec<TypeId> = Vec::new();
        for &argument in &inferred {
            parts.push(self.lower_part(checker, argument, depth)?);
        }
        let lowered = match head {
            Head::Struct(id) => self.lower_struct(checker, id, &inferred, parts, depth)?,
            _ => self.intern(self.built_in(head, &parts)?, &parts)?,
        };
        self.by_inferred.insert(root, lowered);
        Ok(lowered)
    }

    fn lower_part(
        &mut self,
        checker: &mut Checker,
        ty: TypeId,
        depth: usize,
    ) -> Result<TypeId, Problem> {
        if depth >= MAX_TYPE_DEPTH {
            return Err(too_large());
        }
        let part = self.lower_at(checker, ty, depth + 1)?;
        if self.types[part] == Type::Unit { Err(no_value()) } else { Ok(part) }
    }

    fn built_in(&self, head: Head, parts: &[TypeId]) -> Result<Type, Problem> {
        Ok(match head {
            Head::Unit => Type::Unit,
            Head::Bool => Type::Bool,
            Head::Int => Type::Int,
            Head::Float => Type::Float,
            Head::Id(kind) => Type::Id(kind),
            Head::Facts => Type::Facts,
            Head::Ids => Type::Ids(self.key(parts[0])?),
            Head::Option => Type::Option(parts[0]),
            Head::Vec => Type::Vec(parts[0]),
            Head::Table => Type::Table(self.key(parts[0])?, parts[1]),
            Head::Tuple | Head::Struct(_) => Type::Tuple(parts.to_vec()),
        })
    }

    fn key(&self, ty: TypeId) -> Result<IdKind, Problem> {
        let Type::Id(kind) = self.types[ty] else {
            let message = format!("a `Table` cannot have keys of type `{}`", self.types.name(ty));
            return Err(problem(
                message,
                "its keys are `Var`, `Fact`, `Op` or `Axiom`; else use a `Vec` or a `HashMap`",
            ));
        };
        Ok(kind)
    }

    fn lower_struct(
        &mut self,
        checker: &mut Checker,
        id: StructId,
        inferred: &[TypeId],
        arguments: Vec<TypeId>,
        depth: usize,
    ) -> Result<TypeId, Problem> {
        let key = (id, arguments.clone());
        if let Some(&known) = self.by_struct.get(&key) {
            return Ok(known);
        }
        let (module, syntax) = (checker.structs[id].module, checker.structs[id].syntax.clone());
        if syntax.generics.is_empty() && self.open_structs.contains(&id) {
            let message = format!("`{}` contains itself", syntax.name.text);
            return Err(problem(message, "keep the nodes in one `Vec`, and link them by index"));
        }
        if syntax.fields.len() > MAX_TYPE_SIZE {
            return Err(too_large());
        }
        self.open_structs.push(id);
        let mut fields: Vec<Field> = Vec::new();
        for (position, field) in syntax.fields.iter().enumerate() {
            let ty = checker.field_type(id, inferred, position);
            let (name, span) = (field.name.text.clone(), field.name.span.to(field.ty.span));
            fields.push(Field { name, span, ty: self.lower_part(checker, ty, depth)? });
        }
        self.open_structs.pop();
        let parts: Vec<TypeId> = fields.iter().map(|field| field.ty).collect();
        let (name, span) = (syntax.name.text.clone(), syntax.span);
        let lowered =
            self.intern(Type::Struct(Struct { name, module, span, arguments, fields }), &parts)?;
        self.by_struct.insert(key, lowered);
        Ok(lowered)
    }

    fn intern(&mut self, ty: Type, parts: &[TypeId]) -> Result<TypeId, Problem> {
        let extents = parts.iter().map(|&part| self.extents[part]);
        let (size, depth) =
            extents.fold((1, 1), |all, part| (all.0 + part.0, all.1.max(part.1 + 1)));
        if size > MAX_TYPE_SIZE || depth > MAX_TYPE_DEPTH {
            return Err(too_large());
        }
        let id = self.types.intern(ty);
        if id.0 as usize == self.extents.len() {
            self.extents.push((size, depth));
        }
        Ok(id)
    }
}

fn too_large() -> Problem {
    let message = format!("a type has at most {MAX_TYPE_SIZE} parts and {MAX_TYPE_DEPTH} levels");
    problem(message, "split this one up")
}

pub(super) fn no_value() -> Problem {
    let help = "the function returns nothing, or a block ends with `;`, or an `if` has no `else`";
    problem("this has no value to store", help)
}
