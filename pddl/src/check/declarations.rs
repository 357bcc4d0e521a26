//! `:predicates` and `:functions`.

use rplan_base::{Diagnostic, Severity};

use super::costs::TOTAL_COST;
use super::typed_list::{self, Name};
use super::types::OBJECT;
use super::{Checker, FunctionUse, features};
use crate::syntax::Expr;
use crate::task::{Function, Predicate, TypeId};
use crate::{MAX_VARIABLES, Result, counted};

const CONNECTIVES: [&str; 7] = ["and", "or", "not", "imply", "exists", "forall", "when"];

impl<'a> Checker<'a> {
    pub(super) fn declare_predicate(&mut self, entry: Expr<'a>) -> Result<()> {
        let (Name { text, place }, signature) =
            self.signature(entry, "a predicate such as `(at ?x)`")?;
        if CONNECTIVES.contains(&text) {
            return Err(
                place.error(format!("`{text}` is a connective, and cannot name a predicate"))
            );
        }
        if text == "=" {
            self.warnings.add(|| place.warning("`=` is built in, and needs no declaration"));
        } else if let Some(&earlier) = self.predicates.get(text) {
            self.repeat(Name { text, place }, self.signatures[earlier].len(), signature.len())?;
            self.signatures[earlier].fill(OBJECT);
        } else {
            let (name, arity) = (text.to_owned(), signature.len());
            self.task.predicates.push(Predicate {
                name,
                arity,
                stratum: None,
                initial: Default::default(),
            });
            self.predicates.insert(text, self.signatures.push(signature));
        }
        Ok(())
    }

    pub(super) fn declare_functions(&mut self, section: Expr<'a>) -> Result<()> {
        let mut items = section.tail();
        while let Some(item) = items.next() {
            let value_type = match item.word().and_then(|word| word.strip_prefix('-')) {
                Some("") => {
                    items.next().ok_or_else(|| item.error("a type must follow the `-`"))?.text()
                }
                Some(name) => name,
                None => {
                    self.declare_function(item)?;
                    continue;
                }
            };
            if !["number", "int", "integer", "float", "real"].contains(&value_type) {
                return Err(features::unsupported(item, features::OBJECT_FLUENTS));
            }
        }
        Ok(())
    }

    fn declare_function(&mut self, entry: Expr<'a>) -> Result<()> {
        let (name, signature) = self.signature(entry, "a function such as `(total-cost)`")?;
        let arity = signature.len();
        if name.text == TOTAL_COST && arity > 0 {
            return Err(entry.error("`total-cost` takes no arguments"));
        } else if let Some(&earlier) = self.functions.get(name.text) {
            self.repeat(name, self.function_uses[earlier].arity, arity)?;
        } else if name.text != TOTAL_COST {
            let (arguments, values) = Default::default();
            self.task.functions.push(Function { name: name.text.to_owned(), arguments, values });
            self.functions
                .insert(name.text, self.function_uses.push(FunctionUse { arity, is_cost: false }));
        }
        Ok(())
    }

    /// The name and the argument types of a declaration. These restrict nothing, so need not exist.
    fn signature(&mut self, entry: Expr<'a>, what: &str) -> Result<(Name<'a>, Vec<TypeId>)> {
        let head = entry.items().next().ok_or_else(|| entry.expected(what))?;
        features::refuse(
            head,
            head.word().filter(|word| word.starts_with(':')).unwrap_or_default(),
        )?;
        let (name, mut types) = (Name::of(head)?, Vec::new());
        for group in self.typed_groups(entry.tail())? {
            let type_id = match self.type_of(&group) {
                Ok(type_id) => type_id,
                Err(error) => {
                    // The search for a suggestion went through every type.
                    self.expand(self.task.types.len(), entry)?;
                    self.warnings.add(|| Diagnostic { severity: Severity::Warning, ..error });
                    OBJECT
                }
            };
            for &variable in &group.names {
                typed_list::variable(variable)?;
                types.push(type_id);
            }
        }
        match types.len() > MAX_VARIABLES {
            true => {
                Err(head
                    .error(format!("there are more arguments than the limit of {MAX_VARIABLES}")))
            }
            false => Ok((name, types)),
        }
    }

    fn repeat(&mut self, name: Name<'a>, before: usize, now: usize) -> Result<()> {
        let Name { text, place } = name;
        if before != now {
            let before = counted(before, "argument");
            return Err(place.error(format!("`{text}` is declared with {before} and with {now}")));
        }
        self.warnings.add(|| place.warning(format!("`{text}` is declared twice")));
        Ok(())
    }
}
