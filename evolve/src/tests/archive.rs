use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::archive::{Archive, Bins, Individual, ProgramId};
use crate::config::ArchiveConfig;
use crate::fitness::Fitness;

fn individual(id: u32, score: f64, evaluations: f64, speed: f64) -> Individual {
    Individual {
        id: ProgramId(id),
        iteration: id,
        fitness: Fitness { score, evaluations, speed, solved: 0 },
    }
}

fn linear() -> Archive {
    Archive::new(&ArchiveConfig { log_bins: false, ..ArchiveConfig::default() })
}

fn cells(archive: &Archive, island: usize) -> Vec<((usize, usize), u32)> {
    archive.grid(island).into_iter().map(|(cell, elite)| (cell, elite.id.0)).collect()
}

#[test]
fn bins_follow_the_papers_formula_and_are_defined_where_it_is_not() {
    let bins = Bins::spanning([2.0, 10.0].into_iter(), 4, false);
    assert_eq!([2.0, 3.9, 4.0, 7.0, 8.0, 10.0].map(|value| bins.of(value)), [0, 0, 1, 2, 3, 3]);
    assert_eq!(Bins::spanning([5.0, 5.0].into_iter(), 4, false).of(5.0), 0);
}

#[test]
fn a_speed_of_zero_does_not_stretch_logarithmic_bins() {
    let bins = Bins::spanning([0.0, 1e2, 1e6].into_iter(), 4, true);
    assert_eq!([0.0, 5e2, 5e3, 5e4, 1e6].map(|value| bins.of(value)), [0, 0, 1, 2, 3]);
}

#[test]
fn occupants_move_when_a_range_grows_on_any_island() {
    let mut archive = linear();
    archive.place(0, individual(1, 0.2, 1.0, 0.0));
    archive.place(0, individual(2, 0.3, 2.0, 100.0));
    assert_eq!(cells(&archive, 0), [((0, 0), 1), ((3, 3), 2)]);
    archive.place(1, individual(3, 0.1, 3.0, 300.0));
    assert_eq!(cells(&archive, 0), [((0, 0), 1), ((2, 1), 2)]);
    archive.place(1, individual(4, 0.1, 100.0, 9000.0));
    assert_eq!(cells(&archive, 0), [((0, 0), 2)]);
}

#[test]
fn a_program_migrates_to_an_island_once() {
    let (mut archive, best) = (linear(), individual(2, 0.9, 2.0, 5.0));
    archive.place(2, individual(1, 0.1, 1.0, 1.0));
    archive.place(2, best);
    assert_eq!(archive.migration(2, 9), None);
    assert_eq!(archive.migration(2, 10), Some((0, best)));
    archive.place(0, best);
    assert_eq!(archive.migration(2, 20), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::with_cases(100) })]

    #[test]
    fn each_cell_holds_the_best_member_that_falls_in_it(
        children in prop::collection::vec((0..6u8, 1..40u8, 0..40u8), 1..60),
        grid in [1..6usize, 1..6usize],
        islands in 1..5usize,
    ) {
        let mut archive = Archive::new(&ArchiveConfig { islands, grid, log_bins: false, ..ArchiveConfig::default() });
        let mut members = Vec::new();
        for (id, &(score, evaluations, speed)) in (1..).zip(&children) {
            let child = individual(id, score.into(), evaluations.into(), speed.into());
            archive.place(archive.island_of(id), child);
            members.push(((id as usize - 1) % islands, child, [evaluations, speed].map(usize::from)));
        }
        // The paper's formula in whole numbers.
        let bin = |features: [usize; 2], axis: usize| {
            let all: BTreeSet<usize> = members.iter().map(|member| member.2[axis]).collect();
            let (low, high) = (all.first().unwrap(), all.last().unwrap());
            (grid[axis] * (features[axis] - low)).checked_div(high - low).unwrap_or(0).min(grid[axis] - 1)
        };
        let grids: Vec<_> = archive.grids().collect();
        for &(island, member, features) in &members {
            let cell = (bin(features, 0), bin(features, 1));
            let owner = grids[island][&cell];
            prop_assert!((owner.fitness.score, member.id) >= (member.fitness.score, owner.id));
            let (home, _, features) = members[owner.id.0 as usize - 1];
            prop_assert_eq!((home, (bin(features, 0), bin(features, 1))), (island, cell));
        }
        prop_assert_eq!(archive.all_elites().first().copied(), archive.best());
        prop_assert_eq!(archive.all_elites().len(), grids.iter().map(|grid| grid.len()).sum::<usize>());
    }
}
