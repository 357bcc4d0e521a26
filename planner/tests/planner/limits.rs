use rplan_base::{Budget, Diagnostic, Source, Span, Stop};
use rplan_planner::{Estimate, Guide, HeuristicError, Options, Outcome, Progress, search};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, random_task};

use crate::searches::ALGORITHMS;
use crate::support::{Closure, run};

fn hard_task() -> Task {
    random_task(1, Shape { variables: 30, operators: 200, ..Shape::STRIPS })
}

#[test]
fn the_evaluation_limit_is_exact() {
    for mut options in ALGORITHMS.map(Options::new) {
        for limit in [0, 1, 37] {
            options.max_evaluations = Some(limit);
            let report = run(&hard_task(), &mut [], &options);
            assert_eq!(report.outcome, Outcome::EvaluationLimit);
            assert_eq!(report.statistics.evaluated, limit);
        }
    }
}

#[test]
fn an_ended_budget_stops_the_search_and_progress_shows_the_counts() {
    for options in ALGORITHMS.map(Options::new) {
        let (budget, progress) = (Budget::default(), Progress::default());
        let mut heuristic = Closure(|_: &[Fact]| {
            let evaluated = progress.statistics().evaluated;
            if evaluated == 9 {
                budget.stop(Stop::Interrupted);
            }
            Ok(Estimate::Finite(20 - evaluated as u32))
        });
        let guides = &mut [Guide::new(&mut heuristic)];
        let report = search(&hard_task(), guides, &options, &budget, &progress);
        let statistics = report.statistics;
        assert_eq!(report.outcome, Outcome::Stopped(Stop::Interrupted));
        assert_eq!(statistics, progress.statistics());
        assert_eq!(statistics.evaluated, 10);
        assert_eq!(
            (statistics.initial_h, statistics.best_h),
            (Some(Estimate::Finite(20)), Some(11))
        );
    }
}

#[test]
fn a_fault_names_its_guide() {
    let diagnostic = Box::new(Diagnostic::error(&Source::new("h", ""), Span::default(), "broken"));
    for options in ALGORITHMS.map(Options::new) {
        let mut sound = Closure(|_: &[Fact]| Ok(Estimate::Finite(1)));
        let mut broken = Closure(|_: &[Fact]| Err(HeuristicError::Fault(diagnostic.clone())));
        let guides = &mut [Guide::new(&mut sound), Guide::new(&mut broken)];
        let expected = Outcome::Fault { guide: 1, diagnostic: diagnostic.clone() };
        assert_eq!(run(&hard_task(), guides, &options).outcome, expected);
    }
}
