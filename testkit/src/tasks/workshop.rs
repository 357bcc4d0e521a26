//! A family of tasks with the regular structure of grounded PDDL, which random operators lack.

use fastrand::Rng;
use rplan_sas::{EffectSpec, Fact, Task, Var};

use super::Shape;

/// A cart fetches `size` parts from `size` places, and joins pairs of them into `size` products.
///
/// It has about `size`³ operators. Of `shape`, only the cost switches apply, to whole kinds of
/// operators and to a few single ones. With an odd seed, a few operators are missing.
pub fn workshop(seed: u64, size: u32, shape: Shape) -> Task {
    let has_metric = shape.varied_costs || shape.zero_costs || shape.huge_costs;
    let task = Task { has_metric, ..Task::default() };
    let mut shop = Workshop { rng: Rng::with_seed(seed), shape, task, has_gaps: seed % 2 == 1 };
    let (cart, hand) = (shop.variable("cart", size), shop.variable("hand", 2));
    let parts: Vec<Var> = (0..size).map(|_| shop.variable("part", size + 1)).collect();
    let products: Vec<Var> = (0..size).map(|_| shop.variable("product", 2)).collect();
    let [drive, tow, load, unload, wash, join] = [(); 6].map(|()| shape.cost(&mut shop.rng));
    let pairs = || (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));

    for (from, to) in pairs().filter(|(from, to)| from != to) {
        if to == 0 {
            shop.operator("tow", tow, &[(hand, 1)], &[(cart, from, to)]);
        }
        shop.operator("drive", drive, &[], &[(cart, from, to)]);
    }
    for (part, place) in pairs().map(|(part, place)| (parts[part as usize], place)) {
        shop.operator("load", load, &[(cart, place)], &[(part, place, size), (hand, 0, 1)]);
        shop.operator("unload", unload, &[(cart, place)], &[(part, size, place), (hand, 1, 0)]);
    }
    shop.operator("wash", wash, &[], &[(hand, 1, 0)]);
    let (bodies, lids) = parts.split_at(parts.len() / 2);
    for &product in &products {
        for (&body, &lid) in bodies.iter().flat_map(|a| lids.iter().map(move |b| (a, b))) {
            shop.operator("join", join, &[(cart, 1), (body, 0), (lid, 1)], &[(product, 0, 1)]);
        }
    }

    for &part in &parts {
        let [start, end] = [(); 2].map(|()| shop.rng.u32(..size));
        shop.task.initial[part.0 as usize] = shop.fact((part, start));
        shop.task.goal.push(shop.fact((part, end)));
    }
    products.iter().for_each(|&product| shop.task.goal.push(shop.fact((product, 1))));
    shop.task
}

struct Workshop {
    rng: Rng,
    shape: Shape,
    task: Task,
    has_gaps: bool,
}

impl Workshop {
    fn variable(&mut self, kind: &str, size: u32) -> Var {
        let name = format!("{kind}{}", self.task.variables.len());
        let values = (0..size).map(|value| format!("Atom {name}(v{value})"));
        let var = self.task.variables.push(name.clone(), None, values);
        self.task.initial.push(self.fact((var, 0)));
        var
    }

    fn operator(
        &mut self,
        action: &str,
        cost: u32,
        prevail: &[(Var, u32)],
        effects: &[(Var, u32, u32)],
    ) {
        let is_odd = self.has_gaps && self.rng.u32(..12) == 0;
        if is_odd && self.rng.bool() {
            return;
        }
        let cost = if is_odd { self.shape.cost(&mut self.rng) } else { cost };
        let prevail: Vec<Fact> = prevail.iter().map(|&pair| self.fact(pair)).collect();
        let effect = |&(var, pre, post)| EffectSpec {
            conditions: &[],
            pre: Some(self.fact((var, pre))),
            post: self.fact((var, post)),
        };
        let effects: Vec<EffectSpec> = effects.iter().map(effect).collect();
        let op = self.task.operators.push(&prevail, effects.into_iter(), cost);
        let word = self.task.names.words.push(format!("{action}{}", op.0));
        self.task.names.operators.push([word]);
    }

    fn fact(&self, (var, value): (Var, u32)) -> Fact {
        self.task.variables.fact(var, value)
    }
}
