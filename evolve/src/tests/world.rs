//! A folder with a small suite, in which the loop runs against a scripted evaluator.

use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rplan_base::Budget;
use rplan_experiment::{Folder, Measurement, Outcome, Task};
use tempfile::TempDir;

use super::server::Response;
use crate::control::Control;
use crate::engine::{self, Parts, Suites};
use crate::runner::{Batch, Ended, Machine, Runner};
use crate::store::{Store, Verdict};
use crate::{Assets, Config, Error, Event, Overrides, Summary, reply};

pub(super) const KEY: &str = "sk-test-0123456789";
pub(super) const BLIND: &str = include_str!("../../../heuristics/seed-blind.hdsl");
const PROMPTS: [(&str, &str); 5] = [
    ("format.md", include_str!("../../../prompts/format.md")),
    ("mailbox.md", include_str!("../../../prompts/mailbox.md")),
    ("mutation.md", include_str!("../../../prompts/mutation.md")),
    ("repair.md", include_str!("../../../prompts/repair.md")),
    ("system.md", include_str!("../../../prompts/system.md")),
];

type Script = Box<dyn Fn(Option<u32>, &Task) -> Measurement + Send + Sync>;

pub(super) struct World {
    folder: TempDir,
    /// Gets a program's level, or `None` for FF.
    script: Script,
    /// Each run's level and task.
    runs: Mutex<Vec<(Option<u32>, String)>>,
    /// Notes and warnings.
    log: Mutex<String>,
    interrupt: Mutex<Budget>,
    /// How many more runs and events may happen before an interrupt.
    pub(super) fuse: Mutex<Option<usize>>,
}

/// A program that the scripted evaluator knows by its level.
pub(super) fn program(level: u32) -> String {
    format!(
        "param LEVEL: int = {level} in 0..=1000;\n\n\
         fn eval(s: State) -> int {{\n    if s.is_goal() {{ return 0; }}\n    LEVEL\n}}\n"
    )
}

pub(super) fn reply_with(level: u32) -> String {
    format!("Try level {level}.\n\n{}\n", reply::fenced(&program(level)))
}

pub(super) fn level(level: u32) -> Response {
    Response::says(&reply_with(level))
}

pub(super) fn measured(outcome: Outcome, time_s: f64, evaluated: u64) -> Measurement {
    let mut measurement = Measurement::new(outcome);
    (measurement.time_s, measurement.evaluated) = (time_s, Some(evaluated));
    measurement
}

/// Task `pN` takes FF N tenths of a second, and a program N squared seconds over its level.
pub(super) fn by_level(level: Option<u32>, task: &Task) -> Measurement {
    let size: f64 = task.name.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    let time_s = level.map_or(size / 10.0, |level| size * size / f64::from(level.max(1)));
    measured(Outcome::Solved, time_s, (1000.0 * time_s.sqrt()) as u64)
}

pub(super) fn wait_for<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match probe() {
            Some(found) => return found,
            None => assert!(start.elapsed() < Duration::from_secs(120), "waited in vain"),
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl World {
    pub(super) fn new() -> Self {
        Self::scripted(by_level)
    }

    /// The suite `train` has the domains `a` and `b`, and `check` has `v`, with three tasks each.
    pub(super) fn scripted(
        script: impl Fn(Option<u32>, &Task) -> Measurement + Send + Sync + 'static,
    ) -> Self {
        let (folder, script) = (TempDir::new().unwrap(), Box::new(script));
        let (runs, log, interrupt, fuse) = Default::default();
        let world = Self { folder, script, runs, log, interrupt, fuse };
        for (suite, domain) in [("train", "a"), ("train", "b"), ("check", "v")] {
            world.write(
                &format!("{suite}/{domain}/domain.pddl"),
                &format!("(define (domain {domain}))"),
            );
            for size in 1..=3 {
                let text = format!("(define (problem p{size}) (:domain {domain}))");
                world.write(&format!("{suite}/{domain}/p{size}.pddl"), &text);
            }
        }
        world.write("seed.hdsl", &program(1));
        world
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(super) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub(super) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs or resumes the folder `run`. `settings` follow some top-level keys in the file.
    pub(super) fn run(&self, iterations: u32, settings: &str) -> Summary {
        self.try_run(iterations, settings).unwrap()
    }

    pub(super) fn try_run(&self, iterations: u32, settings: &str) -> Result<Summary, Error> {
        let usual = [
            ("iterations", iterations.to_string()),
            ("parallel", "1".into()),
            ("random_seed", "7".into()),
            ("seed_heuristic", "'seed.hdsl'".into()),
            ("training.suite", "'train'".into()),
            ("training.min_time_limit", "2".into()),
        ];
        let is_open = |(key, _): &&(&str, String)| !settings.contains(&format!("{key} ="));
        let lines = usual.iter().filter(is_open).map(|(key, value)| format!("{key} = {value}\n"));
        self.write("settings.toml", &(lines.collect::<String>() + settings));
        let out = self.path("run");
        let config =
            Config::load(Some(&out), Some(&self.path("settings.toml")), &Overrides::default())?;
        let assets = Assets::new(&PROMPTS, "# The reference", &[("seed-blind", BLIND)]);
        let parts = Parts::new(&config.0, assets, &|name| (name != "UNSET").then(|| KEY.into()))?;
        let observer = |event| self.observe(event);
        *self.interrupt.lock().unwrap() = Budget::default();
        let control = Control::new(self.interrupt.lock().unwrap().clone(), &observer);
        let folder = Folder::lock(&out)?;
        let suites = Suites::load(&config.0, &folder, &control)?;
        engine::run(
            &out,
            parts,
            &suites,
            self,
            &Machine { name: "a script".into(), cores: 2 },
            &control,
        )
    }

    pub(super) fn interrupt(&self) {
        self.interrupt.lock().unwrap().stop(rplan_base::Stop::Interrupted);
    }

    pub(super) fn store(&self) -> Store {
        Store::read(&self.path("run")).unwrap().unwrap()
    }

    /// The verdict of each call.
    pub(super) fn verdicts(&self) -> Vec<Verdict> {
        self.store().calls().unwrap().iter().filter_map(|call| call.verdict).collect()
    }

    /// The tasks that a level has run on, in order.
    pub(super) fn runs_of(&self, level: Option<u32>) -> Vec<String> {
        let runs = self.runs.lock().unwrap();
        runs.iter().filter(|run| run.0 == level).map(|run| run.1.clone()).collect()
    }

    pub(super) fn run_count(&self) -> usize {
        self.runs.lock().unwrap().len()
    }

    #[track_caller]
    pub(super) fn assert_logged(&self, text: &str) {
        let log = self.log.lock().unwrap().clone();
        assert!(log.contains(text), "no `{text}` in:\n{log}");
    }

    pub(super) fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    fn observe(&self, event: Event) {
        self.burn();
        if let Event::Note(line) | Event::Warning(line) = event {
            *self.log.lock().unwrap() += &format!("{line}\n");
        }
    }

    fn burn(&self) {
        match &mut *self.fuse.lock().unwrap() {
            Some(0) => self.interrupt(),
            Some(left) => *left -= 1,
            None => {}
        }
    }
}

impl Runner for World {
    fn start(&self, batch: Batch) -> Box<dyn Iterator<Item = Result<Ended, Error>> + '_> {
        let level = batch.program.map(|text| {
            let value = text.split_once(": int = ").and_then(|(_, rest)| rest.split(' ').next());
            value.and_then(|value| value.parse().ok()).unwrap_or(1)
        });
        let mut runs = Vec::new();
        for (chain, tasks) in batch.chains.iter().enumerate() {
            runs.extend(tasks.iter().enumerate().map(|(run, it)| (chain, run, it.0.clone(), it.1)));
        }
        let (mut failures, patience) = (vec![0; batch.chains.len()], batch.give_up_after);
        Box::new(runs.into_iter().map(move |(chain, run, task, limits)| {
            self.burn();
            self.interrupt.lock().unwrap().check().map_err(|_| Error::Interrupted)?;
            if failures[chain] >= patience {
                return Ok((chain, run, Measurement::new(Outcome::Skipped)));
            }
            let name = task.name.trim_end_matches(".pddl").to_owned();
            self.runs.lock().unwrap().push((level, name));
            let mut measurement = (self.script)(level, &task);
            if measurement.time_s > limits.time.as_secs_f64() {
                (measurement.outcome, measurement.time_s) =
                    (Outcome::OutOfTime, limits.time.as_secs_f64());
            }
            failures[chain] =
                if measurement.outcome == Outcome::Solved { 0 } else { failures[chain] + 1 };
            Ok((chain, run, measurement))
        }))
    }
}
