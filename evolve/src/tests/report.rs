use super::server::{Response, Server};
use super::world::{World, level, program};
use crate::reply::fenced;
use crate::report;

const MARKUP: &str = "</pre><script>alert(1)</script>";

/// The cells of each line that starts with `first`.
fn rows<'a>(summary: &'a str, first: &str) -> Vec<Vec<&'a str>> {
    let lines = summary.lines().map(str::trim).filter(|line| line.starts_with(first));
    lines.map(|line| line.split_whitespace().collect()).collect()
}

#[test]
fn the_report_counts_each_sources_work_and_keeps_model_output_as_text() {
    let hostile =
        Response::says(&format!("{MARKUP}\n{}", fenced(&format!("// {MARKUP}\n{}", program(30)))));
    let broken = Response::says(&fenced(&format!("fn eval(s: State) -> int {{ {MARKUP} }}")));
    let server = Server::in_turn([
        level(9),
        broken,
        hostile,
        level(2),
        level(9),
        Response::error(400, MARKUP),
    ]);
    let world = World::new();
    world.run(
        5,
        &format!("archive.islands = 1\narchive.best_parent_share = 1.0\n{}", server.source("<b>m")),
    );
    let report = report(&[world.path("run")]).unwrap();
    let expected = [
        vec!["<b>m", "5", "1", "2", "2", "2", "500", "100", "$1.25"],
        vec!["<b>m", "75.0%", "2", "1", "0", "1", "0", "1"],
    ];
    assert_eq!(rows(&report.summary, "<b>m"), expected, "{}", report.summary);
    assert!(!report.page.contains("<script") && !report.page.contains("<b>m"));
    assert!(
        report.page.contains("\"added\">+&#x2f;&#x2f; &lt;"),
        "the winner's diff shows the comment"
    );
}

#[test]
fn runs_are_compared_by_seed_and_by_effort() {
    let run = |settings: &str, effort: &str| {
        let (world, server) =
            (World::new(), Server::in_turn([level(1000), Response::error(400, "no")]));
        world.run(2, &format!("{settings}\n{}reasoning_effort = '{effort}'", server.source("m")));
        world
    };
    let worlds = [run("", "low"), run("", "high"), run("seed_heuristic = 'blind'", "low")];
    let report = report(&worlds.each_ref().map(|world| world.path("run"))).unwrap();
    assert_eq!(rows(&report.summary, "low")[0][..6], ["low", "2", "1.000", "1.000", "4", "2"]);
    assert_eq!(rows(&report.summary, "blind")[0][..2], ["blind", "1"]);
    assert_eq!(report.page.matches("<svg").count(), 5);
}

#[test]
fn a_run_without_iterations_has_a_report() {
    let world = World::new();
    assert!(report(&[world.path("run")]).unwrap_err().to_string().contains("holds no evolution"));
    world.run(0, "");
    assert!(report(&[world.path("run")]).unwrap().summary.contains("the seed (best.hdsl)"));
}
