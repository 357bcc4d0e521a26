//! The local executor, with a script in the place of rplan.

use std::fs;
use std::process::Command;
use std::time::Duration;

use rplan_base::{Budget, Stop};
use rplan_experiment::*;
use tempfile::TempDir;

/// It acts by the name of the heuristic, and takes every plan for valid.
const RPLAN: &str = r#"#!/bin/sh
case "$*" in
  *--h=good*) echo '{"evaluated": 7, "translate_s": 1, "search_s": 2, "total_s": 4}';;
  *--h=bad*) echo 'division by zero' >&2; exit 32;;
  *--h=capped*) echo '{"status": "evaluation_limit"}'; exit 12;;
  *--h=stuck*) sleep 1000;;
esac"#;

struct Setup {
    executor: Executor,
    interrupt: Budget,
    task: Task,
    _folder: (Folder, TempDir),
}

impl Setup {
    fn new(jobs: usize) -> Self {
        let root = tempfile::tempdir().unwrap();
        fs::write(root.path().join("draft"), RPLAN).unwrap();
        // Another process makes the copy, since a file that any thread here has open cannot be executed.
        assert!(
            Command::new("install")
                .args(["draft", "rplan"])
                .current_dir(&root)
                .status()
                .unwrap()
                .success()
        );
        let folder = Folder::lock(root.path()).unwrap();
        let mut settings = Settings::new(root.path().join("rplan"));
        (settings.jobs, settings.cache_limit) = (jobs, 0);
        let (interrupt, task) =
            (settings.interrupt.clone(), Task::new("d", "p", "d".into(), "p".into()));
        Self {
            executor: Executor::start(&folder, settings).unwrap(),
            interrupt,
            task,
            _folder: (folder, root),
        }
    }

    fn chain(&self, heuristics: &str) -> Chain {
        let limits = RunLimits { time: Duration::from_secs(10), memory: 1 << 30 };
        let run = |name| Run {
            planner: Planner::greedy(Heuristic::shipped(name)),
            task: self.task.clone(),
            limits,
        };
        Chain::new(heuristics.split_whitespace().map(run))
    }
}

#[test]
fn each_thread_gets_one_result_for_each_of_its_runs() {
    let setup = Setup::new(3);
    let submit = || {
        let chains = [
            setup.chain(""),
            setup.chain("good bad good").give_up_after(1),
            setup.chain("bad good"),
        ];
        let mut results: Vec<Finished> =
            setup.executor.submit(chains).map(Result::unwrap).collect();
        results.sort_by_key(|result| (result.chain, result.run));
        let describe = |result: &Finished| {
            format!("{}.{} {}", result.chain, result.run, result.measurement.outcome)
        };
        let described: Vec<String> = results.iter().map(describe).collect();
        assert_eq!(
            described,
            ["1.0 solved", "1.1 fault", "1.2 skipped", "2.0 fault", "2.1 solved"]
        );
        let (good, bad) = (&results[0].measurement, &results[1].measurement);
        assert_eq!(
            (good.evaluated, good.translate_s, good.search_s),
            (Some(7), good.time_s / 4.0, Some(good.time_s / 2.0))
        );
        assert_eq!(bad.message, "division by zero");
    };
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(submit)));
}

#[test]
fn a_limit_on_evaluations_is_no_false_dead_end() {
    let setup = Setup::new(1);
    let finished = setup.executor.submit([setup.chain("capped")]).next().unwrap().unwrap();
    assert_eq!(finished.measurement.outcome, Outcome::OutOfTime);
}

#[test]
fn dropping_a_ticket_frees_its_core() {
    let setup = Setup::new(1);
    let mut stuck = setup.executor.submit([setup.chain("good stuck"), setup.chain("stuck")]);
    let behind = setup.executor.submit([setup.chain("good")]);
    assert!(stuck.next().unwrap().is_ok());
    drop(stuck);
    assert_eq!(
        behind.map(|result| result.unwrap().measurement.outcome).collect::<Vec<_>>(),
        [Outcome::Solved]
    );
}

#[test]
fn an_interrupt_ends_running_and_waiting_tickets() {
    let setup = Setup::new(1);
    let tickets = [(); 2].map(|()| setup.executor.submit([setup.chain("stuck stuck")]));
    setup.interrupt.stop(Stop::Interrupted);
    for ticket in tickets {
        assert!(matches!(ticket.collect::<Vec<_>>()[..], [Err(Error::Interrupted)]));
    }
}
