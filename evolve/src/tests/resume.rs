use rplan_experiment::Outcome;

use super::server::{Response, Server};
use super::world::{World, by_level, level, measured, program};
use crate::store::Verdict;
use crate::{Ending, Error};

const TUNER: &str = "[[generation]]\nbuiltin = ['tune']\n";

#[test]
fn a_run_that_is_stopped_again_and_again_ends_as_one_that_never_was() {
    let settings = format!("archive.migration_interval = 2\n{TUNER}");
    let (straight, broken) = (World::new(), World::new());
    straight.run(9, &settings);
    let (mut rng, mut stops) = (fastrand::Rng::with_seed(1), 0);
    loop {
        *broken.fuse.lock().unwrap() = Some(rng.usize(..25));
        match broken.try_run(9, &settings) {
            Ok(summary) if summary.ending == Ending::Finished => break,
            Ok(_) | Err(Error::Interrupted) => stops += 1,
            Err(error) => panic!("{error}"),
        }
    }
    assert!(stops > 5);
    let state = |world: &World| {
        let store = world.store();
        (
            store.iterations().unwrap(),
            store.individuals().unwrap(),
            world.read("run/best.hdsl"),
            world.run_count(),
        )
    };
    assert_eq!(state(&broken), state(&straight));
}

#[test]
fn a_stored_reply_is_not_asked_for_again() {
    let (world, server) = (World::new(), Server::in_turn([level(20)]));
    world.run(0, &server.source("m"));
    *world.fuse.lock().unwrap() = Some(9);
    assert_eq!(world.run(1, &server.source("m")).ending, Ending::Interrupted);
    assert_eq!((server.requests().len(), world.verdicts().len()), (1, 0));
    *world.fuse.lock().unwrap() = None;
    assert_eq!(world.run(1, &server.source("m")).winner.iteration, 1);
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn a_run_resumes_to_its_total_after_failures_and_with_other_sources() {
    let world = World::new();
    let first = Server::in_turn([
        Response::error(400, "no"),
        Response::says("?"),
        Response::error(402, "no"),
    ]);
    assert_eq!(
        world.run(5, &format!("selection = 'bandit'\n{}", first.source("old"))).status.finished,
        1
    );
    let second = Server::in_turn([level(8), level(9)]);
    world.run(
        3,
        &format!("selection = 'bandit'\n{}{}", second.source("new"), second.source("newer")),
    );
    assert!(second.requests()[0].prompt().contains("needs repair"));
    assert_eq!(world.run(5, TUNER).status.finished, 5);
    assert_eq!(world.verdicts()[..3], [Verdict::NoReply, Verdict::BadEdit, Verdict::Scored]);
    assert_eq!(world.run(2, TUNER).status.finished, 5);
}

#[test]
fn what_gives_scores_their_meaning_cannot_change() {
    let world = World::new();
    world.run(1, TUNER);
    world.write("other.hdsl", &program(2));
    for (settings, expected) in [
        ("training.alpha = 0.5", "`training.alpha = 0.25`"),
        ("archive.islands = 2", "`archive.islands = 3`"),
        ("training.suite = 'check'", "other training tasks"),
        ("seed_heuristic = 'other.hdsl'", "another seed"),
        ("seed_heuristic = 'blind'", "another seed"),
    ] {
        let error = world.try_run(2, settings).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    std::fs::rename(world.path("train"), world.path("moved")).unwrap();
    assert_eq!(world.run(2, "training.suite = 'moved'\narchive.grid = [2, 9]").status.finished, 2);
}

#[test]
fn a_seed_that_fails_can_be_replaced() {
    let world = World::scripted(|level, task| match level {
        Some(1) => measured(Outcome::Fault, 0.0, 0),
        _ => by_level(level, task),
    });
    assert!(
        world
            .try_run(0, "")
            .unwrap_err()
            .to_string()
            .starts_with("the seed fails on the task a/p1")
    );
    world.write("seed.hdsl", "fn eval(");
    assert!(matches!(world.try_run(0, ""), Err(Error::BadSeed(_))));
    world.write("seed.hdsl", &program(9));
    assert_eq!(world.run(0, "").winner.solved, 6);
}

#[test]
fn a_newer_format_is_refused() {
    let world = World::new();
    world.run(0, "");
    rusqlite::Connection::open(world.path("run/evolution.db"))
        .unwrap()
        .pragma_update(None, "user_version", 2)
        .unwrap();
    assert!(world.try_run(0, "").unwrap_err().to_string().contains("use a newer rplan"));
}

#[test]
fn a_run_resumes_though_its_fingerprints_are_another_releases() {
    let world = World::new();
    world.run(1, TUNER);
    rusqlite::Connection::open(world.path("run/evolution.db"))
        .unwrap()
        .execute("UPDATE programs SET fingerprint = 'old ' || fingerprint", [])
        .unwrap();
    assert_eq!(world.run(2, TUNER).status.finished, 2);
}
