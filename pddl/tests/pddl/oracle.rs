//! The validator against the plain semantics of PDDL, on seeded random ADL tasks with axioms.

use std::collections::BTreeSet;

use fastrand::Rng;
use rplan_pddl::task::{Atom, Condition, ObjectId, PredicateId, Task, Term, Variable, VariableId};

use crate::{cost, parse};

const OBJECTS: [&str; 3] = ["a", "b", "c"];
/// Each predicate's name and arity. The last three are derived.
const PREDICATES: [(&str, usize); 6] = [("p", 0), ("q", 1), ("r", 2), ("d", 1), ("e", 2), ("f", 1)];

#[test]
fn the_validator_agrees_with_brute_force_on_every_atom() {
    let mut applied = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let (domain, init) = (domain(&mut random), init(&mut random));
        let with_goal = |goal: &str| {
            parse(&domain, &format!("(define (problem p) (:init {init}) (:goal (and {goal})))"))
        };
        let Ok(parsed) = with_goal("") else { continue };
        let (task, mut plan) = (&parsed.task, String::new());
        let mut state = derive(task, initial_state(task));
        for _ in 0..5 {
            let (action, object) = (random.usize(..2), random.usize(..OBJECTS.len()));
            let longer = format!("{plan}(act{action} {})", OBJECTS[object]);
            match successor(task, &state, action, ObjectId(object as u32)) {
                Some(next) => (state, plan, applied) = (next, longer, applied + 1),
                None => assert!(cost(with_goal(""), &longer).is_err(), "seed {seed}"),
            }
        }
        let outcome = cost(with_goal(&description(task, &state)), &plan);
        assert!(outcome.is_ok(), "seed {seed}\n{domain}\n{init}\n{plan}\n{}", outcome.unwrap_err());
    }
    assert!(applied > 150, "only {applied} steps were applicable");
}

fn domain(random: &mut Rng) -> String {
    let mut text = "(define (domain d) (:types t none - object s - t) (:constants a - s b - t c)
        (:predicates (p) (q ?a) (r ?a ?b) (d ?a) (e ?a ?b) (f ?a))"
        .to_owned();
    for (head, variables, known) in [("d ?v0", 1, 4), ("e ?v0 - t ?v1", 2, 5), ("f ?v0", 1, 6)] {
        text += &format!("\n(:derived ({head}) {})", formula(random, variables, 3, 1));
        text += &format!("\n(:derived ({head}) {})", formula(random, variables, known, 3));
    }
    for action in 0..2 {
        let precondition = formula(random, 1, 6, 2);
        text += &format!(
            "\n(:action act{action} :parameters (?v0) :precondition {precondition} :effect (and"
        );
        for sign in ["not", "and", "not", "and"] {
            let (condition, atom) = (formula(random, 3, 6, 2), atom(random, 3, 3));
            text += &format!(" (forall (?v1 - t ?v2) (when {condition} ({sign} {atom})))");
        }
        text += "))";
    }
    text + ")"
}

fn init(random: &mut Rng) -> String {
    (0..6).map(|_| atom(random, 0, 3)).collect()
}

fn formula(random: &mut Rng, variables: usize, predicates: usize, depth: usize) -> String {
    let kind = if depth == 0 { random.usize(..5) } else { random.usize(3..15) };
    let type_name = random.choice(["object", "object", "object", "t", "t", "s", "none"]).unwrap();
    let mut inner = |more| formula(random, variables + more, predicates, depth - 1);
    match kind {
        0..4 => atom(random, variables, predicates),
        4 => format!("(= {} {})", term(random, variables), term(random, variables)),
        5 => format!("(not {})", inner(0)),
        6..9 => format!("(and {} {})", inner(0), inner(0)),
        9..11 => format!("(or {} {})", inner(0), inner(0)),
        11 => format!("(imply {} {})", inner(0), inner(0)),
        12 => format!("(forall (?v{variables} - {type_name}) {})", inner(1)),
        _ => format!("(exists (?v{variables} - {type_name}) {})", inner(1)),
    }
}

fn atom(random: &mut Rng, variables: usize, predicates: usize) -> String {
    let (name, arity) = PREDICATES[random.usize(..predicates)];
    format!(
        "({name}{})",
        (0..arity).map(|_| format!(" {}", term(random, variables))).collect::<String>()
    )
}

fn term(random: &mut Rng, variables: usize) -> String {
    match variables == 0 || random.usize(..6) == 0 {
        true => random.choice(OBJECTS).unwrap().to_owned(),
        false => format!("?v{}", random.usize(..variables)),
    }
}

type State = BTreeSet<(PredicateId, Vec<ObjectId>)>;

/// A state, with values for the variables of one action or rule.
#[derive(Clone)]
struct World<'a> {
    task: &'a Task,
    state: &'a State,
    variables: &'a [Variable],
    values: Vec<ObjectId>,
}

impl<'a> World<'a> {
    fn new(task: &'a Task, state: &'a State, variables: &'a [Variable], first: ObjectId) -> Self {
        Self { task, state, variables, values: vec![first; variables.len()] }
    }

    fn each(&self, bound: &[VariableId]) -> Vec<Self> {
        let Some((first, rest)) = bound.split_first() else { return vec![self.clone()] };
        let with = |&object: &ObjectId| {
            let mut world = self.clone();
            world.values[first.0 as usize] = object;
            world.each(rest)
        };
        self.task.types[self.variables[first.0 as usize].type_id]
            .objects
            .iter()
            .flat_map(with)
            .collect()
    }

    fn value(&self, term: &Term) -> ObjectId {
        match *term {
            Term::Variable(variable) => self.values[variable.0 as usize],
            Term::Object(object) => object,
        }
    }

    fn ground(&self, atom: &Atom) -> (PredicateId, Vec<ObjectId>) {
        (atom.predicate, atom.arguments.iter().map(|term| self.value(term)).collect())
    }

    fn holds(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Atom(atom) => self.state.contains(&self.ground(atom)),
            Condition::Equal(left, right) => self.value(left) == self.value(right),
            Condition::Not(inner) => !self.holds(inner),
            Condition::And(parts) => parts.iter().all(|part| self.holds(part)),
            Condition::Or(parts) => parts.iter().any(|part| self.holds(part)),
            Condition::Exists(bound, body) => {
                self.each(bound).iter().any(|world| world.holds(body))
            }
            Condition::Forall(bound, body) => {
                self.each(bound).iter().all(|world| world.holds(body))
            }
        }
    }
}

fn initial_state(task: &Task) -> State {
    task.predicates
        .entries()
        .flat_map(|(id, p)| p.initial.rows().map(move |row| (id, row.to_vec())))
        .collect()
}

fn derive(task: &Task, mut state: State) -> State {
    state.retain(|&(predicate, _)| task.predicates[predicate].stratum.is_none());
    for stratum in 0..3 {
        let mut size = usize::MAX;
        while std::mem::replace(&mut size, state.len()) != size {
            for rule in
                task.rules.iter().filter(|rule| task.predicates[rule.head].stratum == Some(stratum))
            {
                let head: Vec<_> =
                    rule.variables.ids().take(task.predicates[rule.head].arity).collect();
                let worlds = World::new(task, &state, &rule.variables, ObjectId(0)).each(&head);
                let fired = worlds.into_iter().filter(|world| world.holds(&rule.body));
                let atoms: Vec<_> =
                    fired.map(|world| (rule.head, world.values[..head.len()].to_vec())).collect();
                state.extend(atoms);
            }
        }
    }
    state
}

fn successor(task: &Task, state: &State, action: usize, argument: ObjectId) -> Option<State> {
    let action = &task.actions[action];
    let world = World::new(task, state, &action.variables, argument);
    let changed = |adds: bool| -> State {
        let effects = action.effects.iter().filter(|effect| effect.adds == adds);
        let instances =
            effects.flat_map(|e| world.each(&e.variables).into_iter().map(move |w| (e, w)));
        instances.filter(|(e, w)| w.holds(&e.condition)).map(|(e, w)| w.ground(&e.atom)).collect()
    };
    world
        .holds(&action.precondition)
        .then(|| derive(task, &(state - &changed(false)) | &changed(true)))
}

/// Every ground literal that holds.
fn description(task: &Task, state: &State) -> String {
    let mut text = String::new();
    for (id, predicate) in task.predicates.entries() {
        for code in 0..3u32.pow(predicate.arity as u32) {
            let arguments = [ObjectId(code % 3), ObjectId(code / 3)][..predicate.arity].to_vec();
            let names: Vec<&str> = arguments.iter().map(|&object| &*task.objects[object]).collect();
            let sign = if state.contains(&(id, arguments)) { "and" } else { "not" };
            text += &format!("({sign} ({} {}))", predicate.name, names.join(" "));
        }
    }
    text
}
