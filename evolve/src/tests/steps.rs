//! Each step of the loop, seen from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rplan_experiment::Outcome;

use super::server::{Response, Server};
use super::world::{World, by_level, level, measured, program, wait_for};
use crate::config::ArchiveConfig;
use crate::reply::fenced;
use crate::store::Verdict::{BadEdit, CompileError, Duplicate, Fault, Scored};

fn edit(search: &str, replace: &str) -> Response {
    Response::says(&format!("<<<<<<< SEARCH\n{search}\n=======\n{replace}\n>>>>>>> REPLACE"))
}

#[test]
fn a_block_that_does_not_match_goes_to_the_repair_pool_and_nothing_unchanged_is_scored() {
    let writer = Server::in_turn([edit("param LEVEL: int = 9 in 0..=1000;", "")]);
    let mender = Server::in_turn([edit(
        "   param LEVEL: int = 1 in 0..=1000;",
        "param LEVEL: int = 9 in 0..=9;",
    )]);
    let world = World::new();
    world.run(1, &(writer.source("w") + &mender.source("r").replace("generation", "repair")));
    assert_eq!(world.verdicts(), [BadEdit, Scored]);
    assert!(
        mender.requests()[0]
            .prompt()
            .contains("The nearest text is:\n   1 | param LEVEL: int = 1 in")
    );
    assert_eq!(world.runs_of(Some(1)), ["a/p1", "a/p2", "b/p1", "b/p2", "a/p1", "b/p1"]);
    assert!(world.read("run/best.hdsl").contains("= 9 in 0..=9;"));
}

#[test]
fn compile_errors_and_faults_are_repaired_from_the_broken_program() {
    let world = World::scripted(|level, task| {
        let mut run = by_level(level, task);
        if level == Some(13) && task.name.contains('2') {
            (run.outcome, run.message) = (Outcome::Fault, "division of 13 by zero".into());
        }
        run
    });
    let broken = Response::says(&fenced(&program(13).replace("    LEVEL", "    LEVLE")));
    let server = Server::in_turn([broken, edit("LEVLE", "LEVEL"), edit("= 13", "= 14")]);
    assert_eq!(world.run(1, &server.source("m")).winner.solved, 6);
    assert_eq!(world.verdicts(), [CompileError, Fault, Scored]);
    let requests = server.requests();
    assert!(requests[1].prompt().contains("candidate.hdsl:5"), "{}", requests[1].prompt());
    assert!(requests[2].prompt().contains("division of 13 by zero"));
    assert_eq!(world.runs_of(Some(13)), ["a/p1", "a/p2"]);
}

#[test]
fn repairs_end_after_four_attempts_and_the_run_goes_on() {
    let server =
        Server::new(|number, _| if number < 5 { Response::says("Hello.") } else { level(5) });
    let world = World::new();
    assert_eq!(world.run(2, &server.source("m")).winner.iteration, 2);
    assert_eq!(world.verdicts(), [BadEdit, BadEdit, BadEdit, BadEdit, BadEdit, Scored]);
}

#[test]
fn a_program_with_other_names_and_comments_is_not_evaluated_again() {
    let disguised = format!(
        "// new!\n{}",
        program(20).replace("LEVEL", "X").replace("s.", "t.").replace("(s:", "(t:")
    );
    let (world, server) =
        (World::new(), Server::in_turn([level(20), Response::says(&fenced(&disguised)), level(1)]));
    world.run(1, &server.source("m"));
    let runs = world.run_count();
    world.run(3, &server.source("m"));
    assert_eq!((world.verdicts(), world.run_count()), (vec![Scored, Duplicate, Duplicate], runs));
    world.assert_logged("the same as program 1");
}

#[test]
fn islands_take_turns_and_the_best_migrates() {
    let levels = [50, 2, 3, 4, 5, 6, 7];
    let (world, server) = (World::new(), Server::in_turn(levels.map(level)));
    let settings = format!("archive.migration_interval = 2\n{}", server.source("m"));
    let best_by_island = || -> Vec<u32> {
        let archive = world.store().archive(&ArchiveConfig::default()).unwrap();
        (0..3).map(|island| archive.elites(island)[0].iteration).collect()
    };
    world.run(3, &settings);
    assert_eq!(best_by_island(), [1, 2, 3]);
    world.run(4, &settings);
    assert_eq!(best_by_island(), [1, 1, 3]);
    let elites = std::fs::read_dir(world.path("run/elites")).unwrap().count();
    let archive = world.store().archive(&ArchiveConfig::default()).unwrap();
    assert_eq!(elites, archive.grids().map(|grid| grid.len()).sum::<usize>());
}

#[test]
fn a_lucky_measurement_is_not_crowned() {
    let lucky_runs = AtomicUsize::new(0);
    let world = World::scripted(move |level, task| {
        let is_lucky = level == Some(5) && lucky_runs.fetch_add(1, Ordering::Relaxed) < 6;
        by_level(if is_lucky { Some(500) } else { level }, task)
    });
    let summary = world.run(3, &Server::in_turn([10, 5, 6].map(level)).source("m"));
    assert_eq!(summary.winner.iteration, 1);
    assert_eq!([10, 5, 6].map(|level| world.runs_of(Some(level)).len()), [12, 12, 6]);
}

#[test]
fn calibration_sets_the_limits_and_says_where_ff_fails() {
    let world = World::scripted(|level, task| match (level, task.name.contains('1')) {
        (None, true) => measured(Outcome::Solved, 99.0, 4000),
        (Some(_), true) => measured(Outcome::Solved, 12.9, 2000),
        (_, false) => measured(Outcome::Solved, 0.01, 10),
    });
    let summary = world.run(0, "");
    world
        .assert_logged("FF does not solve 2 of 6 training tasks within the calibration cap of 10s");
    world.assert_logged("No model is configured, so the built-in mutator makes the children");
    assert_eq!(summary.winner.solved, 6, "the limit is 1.3 times the cap");
    assert_eq!(world.runs_of(Some(1))[..3], ["a/p2", "a/p3", "a/p1"], "in the order of FF's times");
    assert_eq!(world.store().individuals().unwrap()[0].fitness.evaluations, 5.0 / 6.0);
}

#[test]
fn validation_picks_the_winner_and_is_not_repeated() {
    let world = World::scripted(|level, task| {
        by_level(if level == Some(90) && task.domain == "v" { Some(2) } else { level }, task)
    });
    let settings =
        format!("validation.suite = 'check'\n{}", Server::in_turn([90, 30].map(level)).source("m"));
    let summary = world.run(2, &settings);
    assert_eq!((summary.status.best.iteration, summary.winner.iteration), (1, 2));
    assert_eq!(summary.validation.map(|it| (it.solved, it.tasks)), Some((3, 3)));
    assert!(world.read("run/best.hdsl").ends_with(&program(30)));
    let runs = world.run_count();
    assert_eq!((world.run(2, &settings).winner, world.run_count()), (summary.winner, runs));
}

#[test]
fn a_call_overlaps_another_iterations_evaluation() {
    let is_evaluating = Arc::new(AtomicBool::new(false));
    let has_replied = Arc::new(AtomicBool::new(false));
    let (evaluating, replied) = (Arc::clone(&is_evaluating), Arc::clone(&has_replied));
    // Each of the two can end only while the other is under way.
    let world = World::scripted(move |level, task| {
        if level == Some(2) {
            evaluating.store(true, Ordering::SeqCst);
            wait_for(|| replied.load(Ordering::SeqCst).then_some(()));
        }
        by_level(level, task)
    });
    let server = Server::new(move |number, _| {
        if number == 1 {
            wait_for(|| is_evaluating.load(Ordering::SeqCst).then_some(()));
            has_replied.store(true, Ordering::SeqCst);
        }
        level(2 + number as u32)
    });
    world.run(2, &format!("parallel = 2\n{}", server.source("m")));
    assert_eq!(world.verdicts(), [Scored; 2]);
}

#[test]
fn the_prompt_shows_the_parent_its_domains_and_the_islands_best() {
    let (world, server) = (World::new(), Server::in_turn([3, 400, 20, 7].map(level)));
    let settings =
        "archive.islands = 1\narchive.best_parent_share = 1.0\narchive.grid = [32, 32]\n";
    world.run(4, &format!("{settings}{}", server.source("m")));
    let requests = server.requests();
    assert!(requests[0].prompt().contains("| a | 1 of 3 | 0.121 | 3.16 | 1.00k | 3.16k | out of time after 2.00k evaluations (FF: 447) |"), "{}", requests[0].prompt());
    let prompt = requests[3].prompt();
    assert!(prompt.contains("# The parent: program 2") && prompt.contains("Try level 20."));
    assert_eq!([400, 20, 3, 1].map(|level| prompt.matches(&program(level)).count()), [1, 1, 1, 0]);
}

#[test]
fn prompts_can_ask_for_rewrites_and_crossovers() {
    for (share, expected) in
        [("rewrite", "Write a new program"), ("crossover", "# The second parent")]
    {
        let server = Server::in_turn([level(9)]);
        World::new().run(2, &format!("prompt.{share}_share = 1.0\n{}", server.source("m")));
        assert!(server.requests()[1].prompt().contains(expected));
    }
}

#[test]
fn a_users_template_replaces_its_namesake_and_is_checked_at_the_start() {
    let (world, server) = (World::new(), Server::in_turn([level(2)]));
    let settings = format!("prompt.folder = 'own'\n{}", server.source("m"));
    let error = || world.try_run(1, &settings).unwrap_err().to_string();
    world.write("own/repair.md", "\n{{ diagnostik }}");
    assert!(error().contains("repair.md:2"));
    std::fs::rename(world.path("own/repair.md"), world.path("own/mutate.md")).unwrap();
    assert!(error().contains("mutate.md replaces no template"));
    std::fs::remove_file(world.path("own/mutate.md")).unwrap();
    world.write("own/mutation.md", "Beat {{ parent.score }} & <win>.");
    world.run(1, &settings);
    assert_eq!(server.requests()[0].prompt(), "Beat 0.121 & <win>.");
}

#[test]
fn the_bandit_prefers_what_improves_and_what_is_cheap() {
    let calls = |script: fn(usize, &str) -> Response| {
        let server = Server::new(move |number, request| {
            script(number, request.body["model"].as_str().unwrap())
        });
        World::new().run(
            20,
            &format!("selection = 'bandit'\n{}{}", server.source("x"), server.source("y")),
        );
        server.requests().iter().filter(|request| request.body["model"] == "y").count()
    };
    assert!(calls(|number, model| level(if model == "y" { 2 + number as u32 } else { 1 })) >= 15);
    let cheap = calls(|number, model| {
        let response = level(2 + number as u32);
        Response {
            body: response.body.replace("0.25", if model == "y" { "0.01" } else { "1" }),
            ..response
        }
    });
    assert!(cheap >= 15);
}
