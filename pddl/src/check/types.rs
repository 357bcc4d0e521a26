//! The type hierarchy, and the objects of each type.

use rplan_base::{Id, IdVec, Map, Set, closest};

use super::Checker;
use super::sections::Definition;
use super::typed_list::{self, Group, Name};
use crate::syntax::{Expr, Items};
use crate::task::{ObjectId, Type, TypeId};
use crate::{Result, suggest};

pub(super) const OBJECT: TypeId = TypeId(0);
const MAX_TYPES: usize = 10_000;

#[derive(Default)]
pub(super) struct Hierarchy<'a> {
    ids: Map<&'a str, TypeId>,
    declared: IdVec<TypeId, Declared<'a>>,
    unions: Map<Vec<TypeId>, TypeId>,
}

struct Declared<'a> {
    place: Expr<'a>,
    subtypes: Vec<TypeId>,
    /// The objects declared with just this type.
    members: Vec<ObjectId>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_types(&mut self, domain: &Definition<'a>) -> Result<()> {
        self.declare_type(Name { text: "object", place: domain.header })?;
        let mut groups = Vec::new();
        for section in domain.sections(":types") {
            groups.extend(typed_list::groups(section.tail(), |_| false)?);
        }
        for &name in groups.iter().flat_map(|group| &group.names) {
            self.declare_type(typed_list::plain(name)?)?;
        }
        groups.iter().try_for_each(|group| self.declare_parents(group))
    }

    /// Declares the constants and objects, and with them fills in the types.
    pub(super) fn declare_objects(
        &mut self,
        domain: &Definition<'a>,
        problem: &Definition<'a>,
    ) -> Result<()> {
        let mut declared = IdVec::default();
        domain.sections(":constants").try_for_each(|list| self.objects_in(list, &mut declared))?;
        self.constant_count = self.task.objects.len();
        problem.sections(":objects").try_for_each(|list| self.objects_in(list, &mut declared))?;
        self.task.types[OBJECT].objects = self.task.objects.ids().collect();
        for id in self.hierarchy.declared.ids().skip(1) {
            self.task.types[id].objects = self.members_below(id)?;
        }
        Ok(())
    }

    /// The groups of a typed list, once the types are declared.
    pub(super) fn typed_groups(&self, items: Items<'a>) -> Result<Vec<Group<'a>>> {
        typed_list::groups(items, |name| self.hierarchy.ids.contains_key(name))
    }

    /// The type that a group's names have, once the objects are declared.
    pub(super) fn type_of(&mut self, group: &Group<'a>) -> Result<TypeId> {
        let parts = self.named_types(group)?;
        if let [only] = parts[..] {
            return Ok(only);
        }
        if let Some(&union) = self.hierarchy.unions.get(&parts) {
            return Ok(union);
        }
        let types = || parts.iter().map(|&part| &self.task.types[part]);
        let names: Vec<&str> = types().map(|part| &*part.name).collect();
        let name = format!("(either {})", names.join(" "));
        let objects: Vec<ObjectId> =
            types().flat_map(|part| part.objects.iter().copied()).collect();
        self.expand(objects.len(), group.types[0].place)?;
        let union = self.task.types.push(Type { name, objects: sorted_set(objects) });
        self.hierarchy.unions.insert(parts, union);
        Ok(union)
    }

    fn declare_type(&mut self, name: Name<'a>) -> Result<TypeId> {
        if let Some(&id) = self.hierarchy.ids.get(name.text) {
            return Ok(id);
        }
        if self.task.types.len() > MAX_TYPES {
            return Err(name
                .place
                .error(format!("there are more types than the limit of {MAX_TYPES}")));
        }
        let id = self.task.types.push(Type { name: name.text.to_owned(), objects: Vec::new() });
        self.hierarchy.ids.insert(name.text, id);
        let declared = Declared { place: name.place, subtypes: Vec::new(), members: Vec::new() };
        Ok(self.hierarchy.declared.push(declared))
    }

    /// Naming a type as a parent declares it.
    fn declare_parents(&mut self, group: &Group<'a>) -> Result<()> {
        for &Name { text, place } in &group.types {
            if !self.hierarchy.ids.contains_key(text)
                && self.task.types.len() < 100
                && let Some(near) = closest(text, self.hierarchy.ids.keys().copied())
            {
                let warning = place.warning(format!("type `{text}` is declared only as a parent"));
                self.warnings.add(|| warning.with_help(format!("did you mean `{near}`?")));
            }
            let parent = self.declare_type(Name { text, place })?;
            self.expand(group.names.len(), place)?;
            for name in group.names.iter().filter(|name| name.text != text) {
                let child = self.hierarchy.ids[name.text];
                if child == OBJECT {
                    let message = format!("`object` is the root type, so everything is a `{text}`");
                    self.warnings.add(|| name.place.warning(message));
                }
                self.hierarchy.declared[parent].subtypes.push(child);
            }
        }
        Ok(())
    }

    fn objects_in(
        &mut self,
        section: Expr<'a>,
        declared: &mut IdVec<ObjectId, Vec<TypeId>>,
    ) -> Result<()> {
        for group in self.typed_groups(section.tail())? {
            let types = self.named_types(&group)?;
            for &name in &group.names {
                let Name { text, place } = typed_list::plain(name)?;
                self.expand(types.len(), place)?;
                if let Some(&object) = self.objects.get(text) {
                    self.redeclare(name, &declared[object], &types)?;
                    continue;
                }
                let object = self.task.objects.push(text.to_owned());
                self.objects.insert(text, object);
                types.iter().for_each(|&id| self.hierarchy.declared[id].members.push(object));
                declared.push(types.clone());
            }
        }
        Ok(())
    }

    fn redeclare(&mut self, name: Name<'a>, before: &[TypeId], now: &[TypeId]) -> Result<()> {
        let Name { text, place } = name;
        if before == now {
            self.warnings.add(|| place.warning(format!("`{text}` is declared twice")));
            return Ok(());
        }
        let spell = |types: &[TypeId]| {
            types.iter().map(|&id| &*self.task.types[id].name).collect::<Vec<_>>().join(" ")
        };
        let (before, now) = (spell(before), spell(now));
        let error =
            place.error(format!("`{text}` is declared with type `{before}` and with type `{now}`"));
        Err(error.with_help("an object has one declaration, and names ignore case"))
    }

    fn named_types(&self, group: &Group<'a>) -> Result<Vec<TypeId>> {
        let ids = &self.hierarchy.ids;
        let find = |&Name { text, place }: &Name<'a>| {
            ids.get(text).copied().ok_or_else(|| {
                let error = place.error(format!("unknown type `{text}`"));
                suggest(error.with_help("declare it under `:types`"), text, ids.keys().copied())
            })
        };
        let types = group.types.iter().map(find).collect::<Result<Vec<_>>>()?;
        Ok(if types.is_empty() { vec![OBJECT] } else { sorted_set(types) })
    }

    fn members_below(&mut self, top: TypeId) -> Result<Vec<ObjectId>> {
        let place = self.hierarchy.declared[top].place;
        let (mut pending, mut seen, mut objects) = (vec![top], Set::default(), Vec::new());
        while let Some(id) = pending.pop() {
            let Declared { subtypes, members, .. } = &self.hierarchy.declared[id];
            if id == OBJECT {
                objects.extend((0..self.task.objects.len()).map(ObjectId::new));
                self.expand(objects.len(), place)?;
                break;
            }
            if subtypes.contains(&top) {
                let (name, below) = (&self.task.types[top].name, &self.task.types[id].name);
                return Err(
                    place.error(format!("types `{name}` and `{below}` form a cycle of subtypes"))
                );
            }
            objects.extend(members);
            pending.extend(subtypes.iter().filter(|&&subtype| seen.insert(subtype)));
            self.expand(members.len() + subtypes.len(), place)?;
        }
        Ok(sorted_set(objects))
    }
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items.dedup();
    items
}
