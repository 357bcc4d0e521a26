//! The default suite: eight domains with six tasks each, from seeded generators.
//!
//! Every generator builds its task around a solution, so all tasks are solvable. Sizes and seeds
//! are chosen so that blind search solves the first task or two of a domain, and FF needs more
//! time for each task than for the one before. The domains differ in what a heuristic must see:
//! costs, capacities, orderings, plateaus, conditional effects and dead ends.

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
    domain!(networks::courier, [([4, 1, 2], 1), ([7, 2, 4], 1), ([10, 2, 7], 1), ([14, 3, 10], 1), ([18, 3, 13], 1), ([22, 3, 16], 1)]),
    domain!(boards::crates, [([5, 5, 2], 1), ([6, 6, 3], 1), ([7, 7, 4], 1), ([8, 8, 5], 1), ([9, 9, 6], 1), ([10, 10, 7], 1)]),
    domain!(boards::lamps, [([3, 3, 4], 1), ([5, 4, 6], 1), ([5, 5, 7], 1), ([6, 6, 9], 1), ([7, 7, 11], 1), ([8, 8, 13], 1)]),
    domain!(boards::mower, [([3, 3, 1], 1), ([5, 4, 2], 1), ([6, 5, 3], 1), ([7, 6, 4], 1), ([8, 7, 5], 1), ([9, 8, 6], 1)]),
    domain!(networks::rally, [([8, 4, 4], 1), ([16, 9, 4], 1), ([24, 13, 4], 1), ([30, 16, 4], 1), ([36, 19, 4], 1), ([42, 22, 4], 1)]),
    domain!(boards::tiles, [([3, 3, 20], 1), ([4, 3, 200], 1), ([4, 4, 200], 1), ([5, 4, 200], 1), ([5, 4, 400], 1), ([5, 5, 300], 1)]),
    domain!(networks::vault, [([8, 2, 1], 1), ([14, 3, 2], 1), ([20, 5, 3], 1), ([28, 7, 4], 1), ([36, 9, 5], 1), ([44, 11, 6], 1)]),
    domain!(networks::workshop, [([2, 2, 2], 1), ([3, 2, 3], 1), ([5, 3, 4], 1), ([8, 3, 4], 1), ([11, 4, 5], 1), ([14, 4, 5], 1)]),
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
