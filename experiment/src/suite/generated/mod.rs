//! The default suite: eight domains with six tasks each, from seeded generators.
//!
//! Every generator builds its task around a solution, so all tasks are solvable. Sizes and seeds
//! are chosen so that blind search solves the first task or two of a domain, and FF's time
//! about doubles from task to task, up to half a second. The domains differ in what a heuristic
//! must see: costs, capacities, orderings, plateaus, conditional effects and dead ends.

mod boards;
mod networks;

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::Task;
use crate::error::{Context, Error};
use crate::folder::write;

struct Domain {
    name: &'static str,
    pddl: &'static str,
    generate: fn(&mut Problem, [usize; 3]),
    /// The generator's three sizes, and its seed.
    tasks: [([usize; 3], u64); 6],
}

macro_rules! domain {
    ($module:ident::$name:ident, $tasks:expr) => {
        Domain {
            name: stringify!($name),
            pddl: include_str!(concat!("domains/", stringify!($name), ".pddl")),
            generate: $module::$name,
            tasks: $tasks,
        }
    };
}

#[rustfmt::skip]
const DOMAINS: &[Domain] = &[
    domain!(networks::courier, [
        ([4, 2, 3], 2), ([8, 2, 6], 2), ([11, 2, 8], 5),
        ([12, 2, 9], 27), ([13, 3, 10], 20), ([11, 2, 8], 6),
    ]),
    domain!(boards::crates, [
        ([6, 5, 2], 1), ([7, 7, 4], 3), ([8, 8, 5], 5),
        ([10, 10, 9], 9), ([12, 11, 12], 38), ([11, 11, 11], 22),
    ]),
    domain!(boards::lamps, [
        ([4, 3, 5], 1), ([5, 5, 6], 16), ([6, 6, 8], 3),
        ([7, 7, 9], 2), ([5, 5, 6], 11), ([6, 6, 9], 22),
    ]),
    domain!(boards::mower, [
        ([4, 3, 1], 1), ([5, 4, 2], 2), ([6, 5, 3], 4),
        ([8, 7, 5], 8), ([9, 9, 8], 11), ([11, 11, 12], 17),
    ]),
    domain!(networks::rally, [
        ([12, 6, 4], 1), ([24, 12, 4], 4), ([24, 12, 4], 3),
        ([36, 18, 4], 12), ([36, 18, 4], 21), ([40, 20, 4], 17),
    ]),
    domain!(boards::tiles, [
        ([3, 3, 30], 7), ([4, 3, 100], 27), ([4, 4, 200], 5),
        ([4, 4, 200], 2), ([5, 5, 400], 2), ([5, 4, 300], 31),
    ]),
    domain!(networks::vault, [
        ([12, 3, 2], 11), ([24, 6, 3], 9), ([30, 7, 4], 1),
        ([36, 9, 5], 15), ([36, 9, 5], 13), ([44, 11, 6], 17),
    ]),
    domain!(networks::workshop, [
        ([2, 2, 3], 1), ([3, 2, 3], 1), ([4, 3, 4], 2),
        ([5, 3, 4], 1), ([5, 3, 4], 2), ([6, 3, 4], 7),
    ]),
];

/// A problem file in the making, and its source of randomness.
#[derive(Default)]
struct Problem {
    objects: Vec<String>,
    init: Vec<String>,
    goal: Vec<String>,
    has_costs: bool,
    random_state: u64,
}

/// Writes the suite under `folder`.
pub(super) fn write_all(folder: &Path) -> Result<Vec<Task>, Error> {
    let tasks =
        DOMAINS.iter().flat_map(|domain| (0..domain.tasks.len()).map(move |at| (domain, at)));
    tasks.map(|(domain, position)| domain.write(folder, position)).collect()
}

/// Writes a task that any planner solves at once.
pub(crate) fn smallest_task(folder: &Path) -> Result<Task, Error> {
    DOMAINS[0].write(folder, 0)
}

impl Domain {
    fn write(&self, folder: &Path, position: usize) -> Result<Task, Error> {
        let (home, name) = (folder.join(self.name), format!("p{}.pddl", position + 1));
        let task = Task::new(self.name, &name, home.join("domain.pddl"), home.join(&name));
        fs::create_dir_all(&home).cannot("create", &home)?;
        let (sizes, seed) = self.tasks[position];
        let problem = self.problem(sizes, seed);
        for (path, text) in [(&task.domain_file, self.pddl), (&task.problem_file, &problem)] {
            if fs::read_to_string(path).ok().as_deref() != Some(text) {
                write(path, text)?;
            }
        }
        Ok(task)
    }

    fn problem(&self, sizes: [usize; 3], seed: u64) -> String {
        let mut problem = Problem { random_state: seed, ..Problem::default() };
        (self.generate)(&mut problem, sizes);
        let (domain, [a, b, c]) = (self.name, sizes);
        let mut text =
            format!("(define (problem {domain}-{a}-{b}-{c}-seed{seed}) (:domain {domain})");
        let sections = [
            ("(:objects", problem.objects, ")"),
            ("(:init", problem.init, ")"),
            ("(:goal (and", problem.goal, "))"),
        ];
        for (open, lines, close) in sections {
            let _ = write!(text, "\n  {open}\n    {}{close}", lines.join("\n    "));
        }
        text + if problem.has_costs { "\n  (:metric minimize (total-cost)))\n" } else { ")\n" }
    }
}

impl Problem {
    /// Declares `kind0`, `kind1` and so on, of the type `kind`.
    fn objects(&mut self, kind: &str, numbers: impl IntoIterator<Item = usize>) {
        let names: Vec<String> =
            numbers.into_iter().map(|number| format!("{kind}{number}")).collect();
        self.objects.push(format!("{} - {kind}", names.join(" ")));
    }

    fn init(&mut self, atom: impl AsRef<str>) {
        self.init.push(format!("({})", atom.as_ref()));
    }

    fn goal(&mut self, atom: impl AsRef<str>) {
        self.goal.push(format!("({})", atom.as_ref()));
    }

    /// A random number below `bound`, by SplitMix64. A library's stream may change, and the suite must not.
    fn below(&mut self, bound: usize) -> usize {
        self.random_state = self.random_state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.random_state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// `count` different items, in random order.
    fn sample(&mut self, items: impl IntoIterator<Item = usize>, count: usize) -> Vec<usize> {
        let mut left = Vec::from_iter(items);
        (0..count.min(left.len())).map(|_| left.swap_remove(self.below(left.len()))).collect()
    }
}
