//! Formulas, atoms and terms.

use rplan_base::{Diagnostic, Id, IdVec};

use super::costs::{TOTAL_COST, is_number};
use super::{Checker, features, typed_list};
use crate::syntax::{Expr, Items};
use crate::task::{Atom, Condition, ObjectId, PredicateId, Term, Variable, VariableId};
use crate::{MAX_VARIABLES, Result, counted, suggest};

/// The variables of one action, one rule or the goal.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub(super) variables: IdVec<VariableId, Variable>,
    /// Those that can be named here, innermost last.
    visible: Vec<(&'a str, VariableId)>,
}

impl<'a> Scope<'a> {
    pub(super) fn find(&self, name: &str) -> Option<VariableId> {
        self.visible.iter().rev().find(|(visible, _)| *visible == name).map(|&(_, id)| id)
    }

    pub(super) fn add(&mut self, name: &'a str, variable: Variable) -> VariableId {
        let id = self.variables.push(variable);
        self.visible.push((name, id));
        id
    }

    /// Ends the scope of the innermost variables.
    pub(super) fn leave(&mut self, variables: &[VariableId]) {
        self.visible.truncate(self.visible.len() - variables.len());
    }
}

impl<'a> Checker<'a> {
    pub(super) fn condition(
        &mut self,
        formula: Expr<'a>,
        scope: &mut Scope<'a>,
    ) -> Result<Condition> {
        match formula.head() {
            None if formula.is_list() && formula.size() == 1 => Ok(Condition::default()),
            Some("and") => self.conditions(formula.tail(), scope).map(Condition::And),
            Some("or") => self.conditions(formula.tail(), scope).map(Condition::Or),
            Some("not") => self.negation(formula, scope),
            Some("imply") => self.implication(formula, scope),
            Some("exists" | "forall") => self.quantified(formula, scope),
            Some("=") => self.equality(formula, scope),
            _ => self.atom(formula, scope).map(Condition::Atom),
        }
    }

    /// Brings a list of typed variables into scope.
    pub(super) fn bind(
        &mut self,
        list: Expr<'a>,
        scope: &mut Scope<'a>,
    ) -> Result<Vec<VariableId>> {
        if !list.is_list() {
            return Err(list.expected("variables in brackets, such as `(?x - room)`"));
        }
        let (first, mut bound) = (scope.variables.len(), Vec::new());
        for group in self.typed_groups(list.items())? {
            let type_id = self.type_of(&group)?;
            for &name in &group.names {
                let typed_list::Name { text, place } = typed_list::variable(name)?;
                if scope.find(text).is_some_and(|earlier| earlier.index() >= first) {
                    return Err(place.error(format!("`{text}` is listed twice")));
                }
                if scope.visible.len() >= MAX_VARIABLES {
                    let message =
                        format!("more variables are in scope than the limit of {MAX_VARIABLES}");
                    return Err(place.error(message));
                }
                bound.push(scope.add(text, Variable { name: text.to_owned(), type_id }));
            }
        }
        Ok(bound)
    }

    pub(super) fn atom(&mut self, atom: Expr<'a>, scope: &Scope<'a>) -> Result<Atom> {
        let predicate = self.predicate(atom)?;
        let arguments = self.terms(atom, self.signatures[predicate].len(), scope)?;
        if !self.in_domain {
            self.check_types(atom, predicate, &arguments);
        }
        Ok(Atom { predicate, arguments })
    }

    /// The predicate that a list starts with.
    pub(super) fn predicate(&self, atom: Expr<'a>) -> Result<PredicateId> {
        let Some(name) = atom.head() else {
            let help = if atom.is_list() {
                "join formulas with `(and ...)`"
            } else {
                "put it in brackets"
            };
            return Err(atom.expected("an atom").with_help(help));
        };
        self.predicates.get(name).copied().ok_or_else(|| self.unknown_predicate(atom, name))
    }

    /// The arguments of a predicate or a function.
    pub(super) fn terms(
        &mut self,
        list: Expr<'a>,
        arity: usize,
        scope: &Scope<'a>,
    ) -> Result<Vec<Term>> {
        let mut terms = Vec::with_capacity(arity);
        for item in list.tail() {
            terms.push(self.term(item, scope)?);
        }
        if terms.len() != arity {
            let (name, wanted) = (list.head().unwrap_or_default(), counted(arity, "argument"));
            return Err(list.error(format!("`{name}` takes {wanted}, but has {}", terms.len())));
        }
        Ok(terms)
    }

    pub(super) fn term(&mut self, term: Expr<'a>, scope: &Scope<'a>) -> Result<Term> {
        let Some(name) = term.word() else {
            return Err(match term.head() {
                Some(head) if self.is_function(head) => {
                    features::unsupported(term, features::OBJECT_FLUENTS)
                }
                _ => term
                    .expected("an object or a variable")
                    .with_help("is a `)` missing before it?"),
            });
        };
        if name.starts_with('?') {
            return scope
                .find(name)
                .map(Term::Variable)
                .ok_or_else(|| unknown_variable(term, scope));
        }
        let &object = self.objects.get(name).ok_or_else(|| self.unknown_object(term, scope))?;
        if self.in_domain && object.index() >= self.constant_count {
            let message = || format!("the domain uses `{name}`, which only the problem declares");
            self.warnings
                .add(|| term.warning(message()).with_help("declare it under `:constants`"));
        }
        Ok(Term::Object(object))
    }

    fn conditions(&mut self, formulas: Items<'a>, scope: &mut Scope<'a>) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for formula in formulas {
            conditions.push(self.condition(formula, scope)?);
        }
        Ok(conditions)
    }

    fn negation(&mut self, formula: Expr<'a>, scope: &mut Scope<'a>) -> Result<Condition> {
        let [inner] = formula.operands("(not FORMULA)")?;
        Ok(Condition::Not(Box::new(self.condition(inner, scope)?)))
    }

    fn implication(&mut self, formula: Expr<'a>, scope: &mut Scope<'a>) -> Result<Condition> {
        let [premise, conclusion] = formula.operands("(imply FORMULA FORMULA)")?;
        let premise = Condition::Not(Box::new(self.condition(premise, scope)?));
        Ok(Condition::Or(vec![premise, self.condition(conclusion, scope)?]))
    }

    fn quantified(&mut self, formula: Expr<'a>, scope: &mut Scope<'a>) -> Result<Condition> {
        let (form, quantifier): (_, fn(_, _) -> _) = match formula.head() {
            Some("exists") => ("(exists (VARIABLES) FORMULA)", Condition::Exists),
            _ => ("(forall (VARIABLES) FORMULA)", Condition::Forall),
        };
        let [list, body] = formula.operands(form)?;
        let variables = self.bind(list, scope)?;
        let body = self.condition(body, scope)?;
        scope.leave(&variables);
        Ok(if variables.is_empty() { body } else { quantifier(variables, Box::new(body)) })
    }

    fn equality(&mut self, formula: Expr<'a>, scope: &Scope<'a>) -> Result<Condition> {
        let [left, right] = formula.operands("(= TERM TERM)")?;
        let is_numeric = |side: Expr<'a>| match side.word() {
            Some(word) => {
                !self.objects.contains_key(word) && (is_number(word) || self.is_function(word))
            }
            None => true,
        };
        if is_numeric(left) || is_numeric(right) {
            return Err(features::unsupported(formula, features::NUMERIC_CONDITIONS));
        }
        Ok(Condition::Equal(self.term(left, scope)?, self.term(right, scope)?))
    }

    /// Warns of an argument outside its declared type, since swapped arguments look like that.
    fn check_types(&mut self, atom: Expr<'a>, predicate: PredicateId, arguments: &[Term]) {
        let has_type =
            |object: &ObjectId, id| self.task.types[id].objects.binary_search(object).is_ok();
        for (position, (term, &id)) in arguments.iter().zip(&self.signatures[predicate]).enumerate()
        {
            if matches!(term, Term::Object(object) if !has_type(object, id)) {
                let (name, wanted) =
                    (&self.task.predicates[predicate].name, &self.task.types[id].name);
                let message =
                    || format!("argument {} of `{name}` is not of type `{wanted}`", position + 1);
                self.warnings.add(|| atom.tail().nth(position).unwrap_or(atom).warning(message()));
            }
        }
    }

    pub(super) fn is_function(&self, name: &str) -> bool {
        name == TOTAL_COST || self.functions.contains_key(name)
    }

    fn unknown_predicate(&self, atom: Expr<'a>, name: &str) -> Diagnostic {
        if let Err(refusal) = features::refuse(atom, name) {
            return refusal;
        }
        let head = atom.items().next().unwrap_or(atom);
        match name {
            "when" | "increase" => head.error(format!("`{name}` is allowed only as an effect")),
            "and" | "or" | "not" | "imply" | "exists" | "forall" | "=" => atom.expected("an atom"),
            _ if self.is_function(name) => {
                head.error(format!("`{name}` is a function, not a predicate"))
            }
            _ => {
                let error = head.error(format!("unknown predicate `{name}`"));
                let connectives = ["not", "and", "imply", "exists", "forall", "when", "increase"];
                let known = self.predicates.keys().copied().chain(connectives);
                suggest(error.with_help("declare it under `:predicates`"), name, known)
            }
        }
    }

    fn unknown_object(&self, term: Expr<'a>, scope: &Scope<'a>) -> Diagnostic {
        let name = term.text();
        let (kind, section) =
            if self.in_domain { ("constant", ":constants") } else { ("object", ":objects") };
        let error = term.error(format!("unknown {kind} `{name}`"));
        if scope.find(&format!("?{name}")).is_some() {
            error.with_help(format!("did you mean `?{name}`?"))
        } else if name.starts_with('-') {
            error.with_help("types are given only where a variable is declared")
        } else {
            let error = error.with_help(format!("declare it under `{section}`"));
            suggest(error, name, self.objects.keys().copied())
        }
    }
}

fn unknown_variable(term: Expr<'_>, scope: &Scope<'_>) -> Diagnostic {
    let (name, visible) = (term.text(), scope.visible.iter().map(|&(name, _)| name));
    let error = term.error(format!("unknown variable `{name}`"));
    let joined = visible.clone().find_map(|other| other.strip_prefix(name)?.strip_prefix('-'));
    match joined {
        Some(rest) => {
            error.with_help(format!("`{name}-{rest}` is one name; write `{name} - {rest}`"))
        }
        None => suggest(error, name, visible),
    }
}
