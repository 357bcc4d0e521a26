//! `rplan bench` and `rplan report`.

mod crashes;
mod downward;
mod fixtures;
mod slurm;

use std::fs;
use std::time::Duration;

use rplan_experiment::{Executor, Heuristic, Outcome, Planner, Run, RunLimits, Settings, Suite};

use crate::support::{Folder, RPLAN};
use fixtures::{ENDLESS, add_task, outcomes, runs, script, switches};

#[test]
fn an_experiment_counts_what_solve_counts_and_has_a_report() {
    let folder = switches(&[3, 5]);
    let bench = "bench --out run --suite tasks --h ff --h goalcount --default --json";
    let runs = runs(&folder.rplan(bench).exits(0));
    assert_eq!(runs.len(), 6);
    for run in runs {
        let (competitor, task) =
            (run["competitor"].as_str().unwrap(), run["task"].as_str().unwrap());
        let flags =
            if competitor == "default" { String::new() } else { format!("--h {competitor}") };
        let solve = format!("solve tasks/switches/domain.pddl tasks/{task} --json {flags}");
        let plain = folder.rplan(&solve).exits(0).json();
        for key in ["evaluated", "expanded", "generated", "plan_length", "plan_cost"] {
            assert!(run[key].is_u64() && run[key] == plain[key], "{key}: {run} against {plain}");
        }
        let seconds = |key: &str| run[key].as_f64().unwrap();
        assert!(
            0.0 < seconds("translate_s") && seconds("translate_s") < seconds("time_s"),
            "{run}"
        );
    }

    let table = folder.rplan("report run").exits(0).says("run/report.html").out;
    assert_eq!(
        table.lines().last().unwrap().split_whitespace().collect::<Vec<_>>(),
        ["Total", "2", "2", "2", "2"]
    );
    let page = folder.read("run/report.html");
    for name in ["coverage", "outcomes", "cactus", "informedness-speed", "domination", "jaccard"] {
        assert!(page.contains(&folder.read(&format!("run/{name}.svg"))), "{name}");
    }
    assert_eq!(folder.rplan("report run --csv").exits(0).out.lines().count(), 7);
    folder.rplan("report run --reference goalcont").exits(36).says("did you mean `goalcount`?");
    folder.rplan("report tasks").exits(36).says("holds no results");
}

#[test]
fn each_way_for_a_heuristic_to_fail_has_its_outcome() {
    let folder = switches(&[3]);
    let greedy =
        "let mut v = Vec<int>::new();\nfn eval(s: State) -> int { while true { v.push(1); } 0 }";
    folder.write("endless.hdsl", ENDLESS).write("greedy.hdsl", greedy);
    folder.write("hopeless.hdsl", "fn eval(s: State) -> int { DEAD_END }");
    folder.write(
        "faulty.hdsl",
        "let mut zero = 0;\nfn eval(s: State) -> int { zero *= 2; 1 / zero }",
    );
    let slow =
        folder.rplan("bench --out slow --suite tasks --h endless.hdsl --time-limit 0.3 --json");
    let slow = &runs(&slow.exits(0))[0];
    assert_eq!(slow["outcome"], "out_of_time");
    assert!(slow["time_s"].as_f64().unwrap() >= 0.3, "{slow}");

    let competitors = "--h greedy.hdsl --h hopeless.hdsl --h faulty.hdsl --memory-limit 100M";
    let ended =
        folder.rplan(&format!("bench --out run --suite tasks {competitors} --json")).exits(0);
    assert_eq!(outcomes(&ended), ["out_of_memory", "false_dead_end", "fault"]);
    assert!(runs(&ended)[2]["message"].as_str().unwrap().contains("faulty.hdsl:2"), "{ended:?}");
    ended.says("faulty has its first fault on switches");
}

#[test]
fn each_way_for_a_task_to_fail_has_its_outcome() {
    let folder = switches(&[]);
    add_task(&folder, "switches/p1", 2, "(and (on s0) (not (on s0)))");
    add_task(&folder, "switches/p2", 2, "(lit s0)");
    let ended = folder.rplan("bench --out run --suite tasks --h blind --h ff --json").exits(0);
    assert_eq!(outcomes(&ended), ["unsolvable", "fault", "unsolvable", "fault"]);
    assert!(runs(&ended)[3]["message"].as_str().unwrap().contains("p2.pddl:"), "{ended:?}");

    let folder = switches(&[60]);
    let huge = "(define (domain switches) (:predicates (on ?s) (tied ?a ?b ?c ?d ?e))
        (:action tie :parameters (?a ?b ?c ?d ?e) :effect (and (on ?a) (tied ?a ?b ?c ?d ?e))))";
    folder.write("tasks/switches/domain.pddl", huge);
    for (out, limit) in [("time", "--time-limit 0.2"), ("memory", "--memory-limit 40M")] {
        let bench = format!("bench --out {out} --suite tasks --h blind --h ff --json {limit}");
        let expected = format!("translator_out_of_{out}");
        assert_eq!(outcomes(&folder.rplan(&bench).exits(0)), [expected.as_str(); 2]);
    }
}

#[test]
fn a_domain_is_dropped_after_failures_in_a_row_until_the_flag_is_lifted() {
    let folder = switches(&[]);
    for (number, is_easy) in [true, false, true, false, false, true].into_iter().enumerate() {
        let goal = if is_easy { "(on s0)" } else { "(and (on s0) (on s1))" };
        add_task(&folder, &format!("switches/p{number}"), 2, goal);
    }
    let picky = "fn eval(s: State) -> int { if task.goals.len() > 1 { DEAD_END } else { 0 } }";
    folder.write("picky.hdsl", picky);
    let bench = |flag: &str| {
        let ended =
            folder.rplan(&format!("bench --out run --suite tasks --h picky.hdsl --json {flag}"));
        outcomes(&ended.exits(0)).iter().map(|outcome| &outcome[..2]).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(bench("--drop-after 1"), "so fa sk sk sk sk");
    assert_eq!(bench("--drop-after 1"), "so fa sk sk sk sk");
    assert_eq!(bench("--drop-after 2"), "so fa so fa fa sk");
    assert_eq!(bench(""), "so fa so fa fa so");
}

#[test]
fn a_folder_takes_more_work_but_never_mixes_conditions() {
    let folder = switches(&[2]);
    folder.write("mine.hdsl", "fn eval(s: State) -> int { 0 }");
    let bench =
        |flags: &str| folder.rplan(&format!("bench --out run --suite tasks --json {flags}"));
    let first = runs(&bench("--h mine.hdsl").exits(0));
    assert_eq!(runs(&bench("--h mine.hdsl").exits(0).says("1 were done before")), first);

    bench("--h mine.hdsl --time-limit 5s").exits(36).says("are for 10 s and 8 GiB, not 5 s");
    folder.write("mine.hdsl", "fn eval(s: State) -> int { 1 }");
    bench("--h blind --h mine.hdsl").exits(36).says("`mine` are for another source");
    bench("--h a=blind --h a=ff").exits(36).says("two competitors are called `a`");
    bench("--solve x=--serch=lazy").exits(36).says("--serch");
    folder.write("broken.hdsl", "fn eval(s: State) -> int { true }");
    bench("--h broken.hdsl").exits(36).says("broken.hdsl:1");
    let grown = runs(&bench("--h new=mine.hdsl").exits(0));
    assert_eq!((grown.len(), &grown[0]), (2, &first[0]));

    let lock = rplan_experiment::Folder::lock(&folder.path("run")).unwrap();
    bench("--h blind").exits(36).says("another rplan is working in run");
    drop(lock);
    add_task(&folder, "switches/p2", 3, "(on s2)");
    bench("--h blind").exits(36).says("p2.pddl or its domain has changed");

    let mut database = fs::read(folder.path("run/results.db")).unwrap();
    // The last byte of `user_version` in SQLite's header.
    database[63] = 2;
    folder.write("run/results.db", &database);
    folder.rplan("report run").exits(36).says("has format 2");
    bench("--h blind").exits(36).says("has format 2");
    assert_eq!(fs::read(folder.path("run/results.db")).unwrap(), database);
}

/// Runs one task under two names, and returns the calls of rplan and the cache's size.
fn cached_runs(cache_limit: u64) -> (String, u64) {
    let folder = switches(&[600]);
    fs::copy(folder.path("tasks/switches/p600.pddl"), folder.path("tasks/switches/twin.pddl"))
        .unwrap();
    let log = folder.path("calls").display().to_string();
    let spy = format!(
        "case \"$*\" in solve*.sas*) echo search;; *) echo $1;; esac >> '{log}'\nexec '{RPLAN}' \"$@\""
    );
    let out = rplan_experiment::Folder::lock(&folder.path("run")).unwrap();
    let mut settings = Settings::new(script(&folder, "spy", &spy));
    settings.cache_limit = cache_limit;
    let executor = Executor::start(&out, settings).unwrap();
    let limits = RunLimits { time: Duration::from_secs(60), memory: 1 << 30 };
    let planner =
        Planner::rplan(vec![Heuristic::shipped("blind")], vec!["--max-evaluations=1".into()]);
    for task in Suite::load(folder.path("tasks").to_str().unwrap(), None, &out).unwrap().tasks {
        let measured = executor.run(Run { planner: planner.clone(), task, limits }).unwrap();
        assert!(measured.evaluated == Some(1) && measured.translate_s > 0.0, "{measured:?}");
    }
    let files = fs::read_dir(folder.path("run/rplan-cache")).unwrap();
    (
        folder.read("calls").replace('\n', " "),
        files.map(|file| file.unwrap().metadata().unwrap().len()).sum(),
    )
}

#[test]
fn equal_tasks_are_translated_once_unless_the_result_is_too_large_to_keep() {
    let (calls, bytes) = cached_runs(1 << 30);
    assert_eq!((calls.as_str(), bytes > 1 << 16), ("translate search search ", true));
    let (calls, bytes) = cached_runs(32 << 16);
    assert_eq!((calls.as_str(), bytes < 1000), ("translate solve solve ", true));
}

#[test]
fn ff_solves_the_first_task_of_each_default_domain() {
    let folder = Folder::new();
    let out = rplan_experiment::Folder::lock(&folder.path("run")).unwrap();
    let executor = Executor::start(&out, Settings::new(RPLAN.into())).unwrap();
    let limits = RunLimits { time: Duration::from_secs(60), memory: 1 << 30 };
    for (_, tasks) in Suite::load("default", None, &out).unwrap().domains() {
        let planner = Planner::greedy(Heuristic::shipped("ff"));
        let measured = executor.run(Run { planner, task: tasks[0].clone(), limits }).unwrap();
        assert!(
            measured.outcome == Outcome::Solved && measured.plan_length > Some(2),
            "{:?}: {measured:?}",
            tasks[0]
        );
    }
}
