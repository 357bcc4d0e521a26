//! Pictures of any data.

use proptest::prelude::*;
use rplan_experiment::report::{Axis, Chart, Series, heatmap, pareto_front, stacked_bars};

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![proptest::num::f64::ANY, -2.0..2.0, (0..3).prop_map(f64::from)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_front_is_the_points_that_no_other_dominates(grid in prop::collection::vec((0..6, 0..6), 0..12)) {
        let is_dominated = |a: &(i32, i32)| grid.iter().any(|b| a != b && b.0 >= a.0 && b.1 >= a.1);
        let expected: std::collections::BTreeSet<_> = grid.iter().filter(|a| !is_dominated(a)).collect();
        let real = |&(x, y): &(i32, i32)| (f64::from(x), f64::from(y));
        let points: Vec<_> = grid.iter().map(real).collect();
        prop_assert_eq!(pareto_front(&points), expected.into_iter().map(real).collect::<Vec<_>>());
    }

    #[test]
    fn any_numbers_and_names_make_a_small_whole_picture(
        points in prop::collection::vec((number(), number()), 0..5),
        name in "(<b>|.){0,50}",
    ) {
        let mut chart = Chart::new(Axis::log(&name), Axis::linear(&name));
        for series in [Series::steps, Series::line, Series::dashed, Series::points, Series::labelled] {
            chart = chart.series(series(&name, points.clone()));
        }
        let bars: Vec<_> = points.iter().map(|&(a, b)| (&name, vec![a, b])).collect();
        let names = vec![&name; points.len()];
        let map = heatmap(&names, &names, |row, _| Some((points[row].0, name.clone())));
        for svg in [chart.svg(), stacked_bars(&name, &[&name, &name], &bars), map] {
            prop_assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("<b>") && svg.len() < 200_000);
        }
    }
}
