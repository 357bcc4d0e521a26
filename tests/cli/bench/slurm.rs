//! `--executor slurm`, on a real cluster that the test starts, and on scripts that play a bad one.

use std::io::Write;
use std::net::TcpListener;
use std::process::{Child, Stdio};

use super::fixtures::*;
use crate::support::Folder;

const ON_SLURM: &str = "--executor slurm --slurm-poll 0.3";

/// The daemons of `cluster.sh`, which end with this value or with the test's process.
struct Cluster {
    folder: Folder,
    script: Child,
}

impl Cluster {
    fn start() -> Option<Self> {
        let folder = Folder::new();
        let tools = "for tool in munged slurmctld slurmd sbatch; do command -v $tool || exit; done";
        if folder.shell(tools).exit != Some(0) {
            assert!(std::env::var_os("RPLAN_REQUIRE_TOOLS").is_none_or(|it| it != "1"), "no Slurm");
            // Unlike `eprintln!`, this is not hidden by the test runner.
            let note = "skipped: a real cluster needs munge, slurmctld, slurmd and slurm-client\n";
            std::io::stderr().write_all(note.as_bytes()).unwrap();
            return None;
        }
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let ports = listeners.map(|listener| listener.local_addr().unwrap().port().to_string());
        let mut command = folder.write("cluster.sh", include_str!("cluster.sh")).command("sh");
        let script = command.arg("cluster.sh").args(ports).stdin(Stdio::piped()).spawn().unwrap();
        let cluster = Self { folder, script };
        eventually("an idle node", || {
            cluster.ask("[ -e slurmd.log ] && sinfo -h -o %T").contains("idle")
        });
        Some(cluster)
    }

    fn ask(&self, command: &str) -> String {
        self.folder.shell(&format!("export SLURM_CONF=\"$PWD/slurm.conf\"; {command}")).out
    }

    fn bench(&self, folder: &Folder, flags: &str) -> Child {
        let configuration = self.folder.path("slurm.conf").display().to_string();
        start(folder, &format!("bench {flags} {ON_SLURM}"), &[("SLURM_CONF", &configuration)])
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.script.wait();
        if std::thread::panicking() {
            eprintln!("{}", self.ask("tail -n 30 *.log"));
        }
    }
}

#[test]
fn a_real_cluster_gives_the_local_results_and_is_left_clean() {
    let Some(cluster) = Cluster::start() else { return };
    let folder = switches(&[2, 3, 4, 5]);
    folder
        .write("endless.hdsl", ENDLESS)
        .write("hopeless.hdsl", "fn eval(s: State) -> int { DEAD_END }");
    let is_endless = |command: &String| command.contains("--h=endless") && command.contains(".sas");

    let competitors = "--h blind --h goalcount --h endless.hdsl --h hopeless.hdsl --h ff";
    let flags = format!(
        "--suite tasks {competitors} --time-limit 1.5 --memory-limit 1G --drop-after 1 --json"
    );
    let local = runs(&folder.rplan(&format!("bench --out local {flags}")).exits(0));
    // One job for each competitor, which is more than one array may have.
    let child = cluster
        .bench(&folder, &format!("--out slurm {flags} --slurm-batch 6s --slurm-partition main"));
    eventually("a job in the middle of a run", || processes(&folder).iter().any(is_endless));
    cluster.ask("scancel --partition=main");
    assert_eq!(essentials(&runs(&finish(child).exits(0))), essentials(&local));
    assert!(cluster.ask("squeue -h -t cancelled -o %T").contains("CANCELLED"));

    for signal in ["INT", "KILL"] {
        let flags = format!(
            "--out {signal} --suite tasks --h endless.hdsl --time-limit 1h --memory-limit 1G"
        );
        let child = cluster.bench(&folder, &flags);
        eventually("a running job", || {
            processes(&folder).iter().any(|command| command.contains("worker"))
        });
        send(signal, &child);
        assert_eq!(finish(child).exit, (signal == "INT").then_some(130));
        eventually("an empty queue", || cluster.ask("squeue -h || echo failed").is_empty());
        eventually("the end of all processes", || processes(&folder).is_empty());
        assert!(stored(&folder, signal).is_empty());
    }
    let refused = cluster.bench(&folder, "--out refused --suite tasks --slurm-partition nowhere");
    finish(refused).exits(36).says("invalid partition");
}

#[test]
fn an_evolution_is_scored_on_a_real_cluster() {
    let Some(cluster) = Cluster::start() else { return };
    let folder = Folder::with_example("hanoi");
    folder.write(
        "settings.toml",
        "random_seed = 1\niterations = 2\nslurm = { poll_s = 0.3 }\n\
         training = { suite = 'problem.pddl', min_time_limit = '5s', memory_limit = '200M' }",
    );
    let configuration = cluster.folder.path("slurm.conf").display().to_string();
    let evolve = "evolve --out run --config settings.toml";
    finish(start(&folder, evolve, &[("SLURM_CONF", &configuration)])).exits(0);
    // FF's calibration, the seed and at least one child.
    assert!(cluster.ask("squeue -h -r -t all -o %i").lines().count() >= 3);
    folder.rplan("solve domain.pddl problem.pddl --h run/best.hdsl").exits(0);
}

/// A cluster whose queue is always empty. `sbatch` has the array's last index in `$last`, the
/// number of its call in `$call`, and `job INDEX` to run an element.
fn pretended_cluster(sbatch: &str) -> Folder {
    let folder = switches(&[2, 3, 4, 5]);
    let preamble = r#"
        case "$*" in *--test-only*) exit;; esac
        env >> environment; echo "$*" >> calls; call=$(wc -l < calls)
        while [ $# -gt 3 ]; do case $1 in --array=*) last=${1##*-};; esac; shift; done
        script=$1 rplan=$2 folder=$3
        job() { SLURM_ARRAY_TASK_ID=$1 sh "$script" "$rplan" "$folder" < /dev/null; }"#;
    script(&folder, "sbatch", &format!("{preamble}\n{sbatch}\necho $call"));
    for name in ["squeue", "scancel", "scontrol"] {
        script(&folder, name, "");
    }
    folder
}

#[test]
fn lost_jobs_a_quota_and_long_chains_only_cost_more_submissions() {
    let folder = pretended_cluster(
        "[ $last -gt 0 ] && { echo QOSMaxSubmitJobPerUserLimit >&2; exit 1; }
         [ $((call % 3)) = 0 ] || job 0",
    );
    let flags = "--suite tasks --h blind --h goalcount --drop-after 2 --json";
    let local = runs(&folder.rplan(&format!("bench --out local {flags}")).exits(0));
    let bench = format!("bench --out run {flags} {ON_SLURM} --slurm-batch 1ms --slurm-account a1");
    let ended = finish(start(&folder, &bench, &[("SOME_API_KEY", "hidden")])).exits(0);
    assert_eq!(essentials(&runs(&ended)), essentials(&local));
    let calls = folder.read("calls");
    assert!(calls.lines().count() > local.len() && calls.contains("--account=a1"), "{calls}");
    assert!(!folder.read("environment").contains("SOME_API_KEY"));
}

#[test]
fn a_cluster_that_never_works_ends_the_experiment_with_the_reason() {
    let cases = [
        (
            "echo 'rplan: not found' > $folder/0.log",
            "5 times with no result, last as 5_0: rplan: not found",
        ),
        ("echo 'Invalid account' >&2; exit 1", "sbatch failed: Invalid account"),
    ];
    for (sbatch, reason) in cases {
        let folder = pretended_cluster(sbatch);
        let bench = "bench --out run --suite tasks --h blind --executor slurm --slurm-poll 10ms";
        finish(start(&folder, bench, &[])).exits(36).says(reason);
        assert!(stored(&folder, "run").is_empty());
    }
}
