//! Experiments that are killed or interrupted.

use std::time::Instant;

use super::fixtures::*;

#[test]
fn kill_9_at_random_moments_loses_and_doubles_nothing() {
    let folder = switches(&[2, 3, 4, 5, 6, 7, 8]);
    let bench =
        |out| format!("bench --out {out} --suite tasks --h blind --h goalcount --json --jobs 2");
    let start_time = Instant::now();
    let expected = essentials(&runs(&folder.rplan(&bench("calm")).exits(0)));
    let one_run = start_time.elapsed() / expected.len() as u32;

    let (mut before, mut kills_midway) = (Vec::new(), 0);
    for round in 0.. {
        let mut child = start(&folder, &bench("run"), &[]);
        // Every other kill waits for progress first. The golden ratio spreads the moments evenly.
        if round % 2 == 1 {
            eventually("a new result", || stored(&folder, "run").len() > before.len());
        }
        let share = (f64::from(round) * 0.618).fract();
        std::thread::sleep(one_run.mul_f64(share * if round % 2 == 1 { 1.0 } else { 5.0 }));
        child.kill().unwrap();
        child.wait().unwrap();
        let now = stored(&folder, "run");
        assert!(before.iter().all(|run| now.contains(run)), "a result was lost or done again");
        before = now;
        if before.len() == expected.len() {
            break;
        }
        kills_midway += usize::from(!before.is_empty());
    }
    assert!(kills_midway > 0);
    let resumed = runs(&folder.rplan(&bench("run")).exits(0));
    assert_eq!((essentials(&resumed), resumed), (expected, before));
}

#[test]
fn no_run_outlives_the_experiment_or_counts_as_a_result() {
    for signal in ["KILL", "INT"] {
        let folder = switches(&[2, 3]);
        folder.write("endless.hdsl", ENDLESS);
        let bench =
            "bench --out run --suite tasks --h blind --h endless.hdsl --time-limit 1h --jobs 2";
        let child = start(&folder, bench, &[]);
        let is_endless = |command: &&String| command.contains("--h=endless");
        eventually("two endless runs", || {
            processes(&folder).iter().filter(is_endless).count() == 2
        });
        eventually("the other results", || stored(&folder, "run").len() == 2);
        send(signal, &child);
        let ended = finish(child);
        if signal == "INT" {
            ended.exits(130).says("repeat the command");
        }
        eventually("the end of all processes", || processes(&folder).is_empty());
        assert_eq!(stored(&folder, "run").len(), 2);
    }
}
