//! Small random ADL tasks with derived predicates and costs, as PDDL text.
//!
//! Most actions trade one atom for another, so that invariants arise, and often also do something
//! else, so that many of those narrowly fail.

use fastrand::Rng;

type Signature = (&'static str, usize);

const OBJECTS: [&str; 3] = ["c", "a", "b"];
const TYPES: [&str; 8] =
    ["object", "object", "object", "object", "left", "left", "right", "(either right nothing)"];
const FLUENTS: [Signature; 6] = [("p", 1), ("q", 1), ("r", 1), ("s", 2), ("t", 0), ("u", 0)];
const STATICS: [Signature; 2] = [("mark", 1), ("link", 2)];
const DERIVED: [Signature; 2] = [("low", 1), ("high", 0)];

/// The sections of a domain and of a problem.
pub(crate) fn task(seed: u64) -> (String, String) {
    let mut rng = Rng::with_seed(seed);
    let mut fluents = FLUENTS.to_vec();
    rng.shuffle(&mut fluents);
    fluents.truncate(rng.usize(2..4));
    let (derived, noise) = (rng.usize(..=DERIVED.len()), rng.u32(1..5));
    let mut generator = Generator { rng, fluents, derived, noise, head: None, scope: Vec::new() };
    (generator.domain(), generator.problem())
}

struct Generator {
    rng: Rng,
    fluents: Vec<Signature>,
    /// How many of the derived predicates may be used.
    derived: usize,
    /// In tenths, how often an action gets one more condition or effect.
    noise: u32,
    /// The head of the rule that is being written, which must not be negated.
    head: Option<Signature>,
    scope: Vec<String>,
}

impl Generator {
    fn domain(&mut self) -> String {
        let predicates = FLUENTS.iter().chain(&STATICS).chain(&DERIVED[..self.derived]);
        let predicates =
            predicates.map(|(name, arity)| format!("({name}{})", &" ?x ?y"[..3 * arity]));
        let mut text = format!(
            "(:types left right nothing) (:constants c a - left b - right)\n\
             (:predicates {})\n(:functions (total-cost) (fee ?x))\n",
            String::from_iter(predicates),
        );
        for &(name, arity) in &DERIVED[..std::mem::take(&mut self.derived)] {
            self.head = Some((name, arity));
            for _ in 0..self.rng.usize(1..3) {
                text += &self.within(arity, |g, variables| {
                    format!("(:derived ({name} {variables}) {})\n", g.condition(2, true))
                });
            }
            self.head = None;
            self.derived += 1;
        }
        for number in 0..self.rng.usize(2..5) {
            let arity = self.pick(&[0, 1, 2, 2, 2, 3]);
            text += &self.within(arity, |g, parameters| g.action(number, parameters));
        }
        text
    }

    fn problem(&mut self) -> String {
        let mut init = String::new();
        for &fluent in &self.fluents.clone() {
            init.extend((0..self.pick(&[0, 1, 1, 1, 1, 2])).map(|_| self.atom(fluent)));
        }
        init.extend([0, 0, 1, 1, 1, 1].map(|predicate| self.atom(STATICS[predicate])));
        for object in &OBJECTS[self.rng.usize(..2)..] {
            init += &format!("(= (fee {object}) {})", self.rng.u32(..4));
        }
        let (first, second) = (self.fluent(), self.condition(2, true));
        let goal = if self.rng.bool() { first } else { format!("(and {first} {second})") };
        let metric = if self.chance(7) { "(:metric minimize (total-cost))" } else { "" };
        format!("(:init {init})\n(:goal {goal}) {metric}")
    }

    fn action(&mut self, number: usize, parameters: String) -> String {
        let (old, new) = (self.fluent(), self.fluent());
        let new = if new == old { self.fluent() } else { new };
        let (mut precondition, mut effects) = match self.rng.u32(..10) {
            0 => (String::new(), self.effect(2)),
            1 => (old, format!("{} {new}", self.sweep())),
            _ => (old.clone(), format!("(not {old}) {new}")),
        };
        while self.chance(self.noise) {
            precondition += &self.condition(2, true);
        }
        while self.chance(self.noise) {
            effects += &self.effect(2);
        }
        while self.chance(5) {
            let (fee, constant) = (format!("(fee {})", self.term()), self.rng.u32(..4).to_string());
            effects += &format!("(increase (total-cost) {})", self.pick(&[fee, constant]));
        }
        format!(
            "(:action act{number} :parameters ({parameters})\n  \
             :precondition (and {precondition})\n  :effect (and {effects}))\n"
        )
    }

    fn effect(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 5 } else { 10 }) {
            0 => self.fluent(),
            1 | 2 => format!("(not {})", self.fluent()),
            3 | 4 => {
                let old = self.fluent();
                format!("(when {old} (and (not {old}) {}))", self.fluent())
            }
            5..8 => format!("(when {} {})", self.condition(1, true), self.effect(depth - 1)),
            _ => self.within(1, |g, bound| format!("(forall ({bound}) {})", g.effect(depth - 1))),
        }
    }

    /// A quantified delete.
    fn sweep(&mut self) -> String {
        self.within(1, |g, bound| format!("(forall ({bound}) (not {}))", g.fluent()))
    }

    /// `positive` says whether the formula stands under an even number of negations.
    fn condition(&mut self, depth: u32, positive: bool) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u32(..if depth == 0 { 7 } else { 15 }) {
            0 | 1 => self.fluent(),
            2 => format!("(not {})", self.fluent()),
            3 => format!("(= {} {})", self.term(), self.term()),
            4..7 => {
                let mut choices = [&STATICS, &DERIVED[..self.derived]].concat();
                choices.extend([self.head.filter(|_| positive); 2].into_iter().flatten());
                let predicate = self.pick(&choices);
                self.atom(predicate)
            }
            7 | 8 => format!("(not {})", self.condition(inner, !positive)),
            9..12 => {
                let (word, sign) = self.pick(&[("and", true), ("or", true), ("imply", false)]);
                let first = self.condition(inner, positive == sign);
                format!("({word} {first} {})", self.condition(inner, positive))
            }
            _ => {
                let (word, count) = (self.pick(&["forall", "exists"]), self.pick(&[1, 1, 2]));
                let depth = self.pick(&[inner, inner, depth]);
                self.within(count, |g, bound| {
                    format!("({word} ({bound}) {})", g.condition(depth, positive))
                })
            }
        }
    }

    /// Writes something in the scope of `count` new variables, given their declaration.
    fn within(&mut self, count: usize, write: impl FnOnce(&mut Self, String) -> String) -> String {
        let (outer, mut declaration) = (self.scope.len(), String::new());
        for number in outer..outer + count {
            let kind = if self.rng.u32(..40) == 0 { "nothing" } else { self.pick(&TYPES) };
            declaration += &format!("?v{number} - {kind} ");
            self.scope.push(format!("?v{number}"));
        }
        let text = write(self, declaration);
        self.scope.truncate(outer);
        text
    }

    fn fluent(&mut self) -> String {
        let predicate = self.fluents[self.rng.usize(..self.fluents.len())];
        self.atom(predicate)
    }

    fn atom(&mut self, (name, arity): Signature) -> String {
        format!("({name}{})", String::from_iter((0..arity).map(|_| format!(" {}", self.term()))))
    }

    fn term(&mut self) -> String {
        match self.scope.is_empty() || self.chance(1) {
            true => self.pick(&OBJECTS).to_owned(),
            false => self.scope[self.rng.usize(..self.scope.len())].clone(),
        }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn chance(&mut self, tenths: u32) -> bool {
        self.rng.u32(..10) < tenths
    }
}
