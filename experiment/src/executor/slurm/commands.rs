//! The calls of `sbatch`, `squeue`, `scancel` and `scontrol`.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use rplan_base::Set;

use rplan_base::Guard;

use super::Slurm;
use crate::error::{Context, Error};
use crate::folder::write;
use crate::runner::Runner;
use crate::suite::digest;

/// Paths are arguments, so that none needs quoting. Each job starts in its array's folder.
const SCRIPT: &str = "#!/bin/sh\nexec \"$1\" worker \"$2/$SLURM_ARRAY_TASK_ID.json\"\n";
/// Slurm's own default.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

/// One experiment's jobs on a cluster. They are cancelled when it is dropped or the process dies.
pub(super) struct Cluster {
    pub max_array_size: usize,
    /// Where memory is not scheduled, nodes need not declare theirs, and asking for any can fail.
    schedules_memory: bool,
    script: PathBuf,
    /// Derived from the folder, which only one coordinator uses at a time.
    job_name: String,
    user_options: Vec<String>,
    guard: Guard,
}

impl Cluster {
    /// Fails at once if the cluster would refuse jobs with these settings.
    pub(super) fn connect(slurm: &Slurm, runner: &Runner) -> Result<Self, Error> {
        let work = &runner.work;
        let named =
            [("partition", &slurm.partition), ("account", &slurm.account), ("qos", &slurm.qos)];
        let named =
            named.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let configuration =
            output(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
        let job_name = format!("rplan-{}", &digest([work.as_os_str().as_encoded_bytes()])[..12]);
        let cluster = Self {
            max_array_size: max_array_size(&configuration),
            schedules_memory: setting(&configuration, "SelectTypeParameters")
                .is_none_or(|parameters| parameters.to_uppercase().contains("MEMORY")),
            script: work.join("job.sh"),
            user_options: named.chain(slurm.options.iter().cloned()).collect(),
            guard: Guard::new("exec scancel \"$@\"", &selection(&job_name))
                .cannot("start", "/bin/sh")?,
            job_name,
        };
        write(&cluster.script, SCRIPT)?;
        let mut trial = Command::new("sbatch");
        trial.args(["--test-only", "--array=0", "--time=1"]).args(&cluster.user_options);
        output(runner.conceal(trial.arg(&cluster.script)))?;
        // A coordinator whose whole machine failed could not cancel its jobs.
        let _ = output(Command::new("scancel").args(selection(&cluster.job_name)));
        Ok(cluster)
    }

    /// Submits the job files `0.json` to `SIZE-1.json` in `folder`, and returns the array's id.
    pub(super) fn submit(
        &self,
        runner: &Runner,
        folder: &Path,
        size: usize,
        time: Duration,
        memory: u64,
    ) -> Result<String, Error> {
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--no-requeue", "--ntasks=1", "--cpus-per-task=1"]);
        sbatch.arg(format!("--time={}", time.as_secs().div_ceil(60)));
        let has_own_memory = self.user_options.iter().any(|option| option.starts_with("--mem"));
        if self.schedules_memory && !has_own_memory {
            sbatch.arg(format!("--mem={}M", (memory >> 20) + (memory >> 24) + 256));
        }
        sbatch.args(&self.user_options).arg(format!("--array=0-{}", size - 1));
        sbatch.args(["--job-name", &self.job_name, "--output=%a.log", "--chdir"]).arg(folder);
        sbatch.arg(&self.script).args([&runner.rplan, folder]).stdin(self.guard.delay());
        let reply = output(runner.conceal(&mut sbatch))?;
        // The reply is `ID` or `ID;CLUSTER`, perhaps after a site's own notices.
        let id =
            reply.lines().rev().find_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
        id.map(|id| id.to_string())
            .ok_or_else(|| Error::Slurm(format!("sbatch gave no job id: {reply}")))
    }

    /// The jobs that wait or run, as in `123_4`.
    pub(super) fn queued(&self) -> Result<Set<String>, Error> {
        let mut squeue = Command::new("squeue");
        squeue
            .args(["--noheader", "--all", "--array", "--format=%i"])
            .args(selection(&self.job_name));
        // The user's defaults for `squeue` could hide jobs.
        for variable in ["SQUEUE_STATES", "SQUEUE_PARTITION", "SQUEUE_ACCOUNT", "SQUEUE_QOS"] {
            squeue.env_remove(variable);
        }
        Ok(output(&mut squeue)?.split_whitespace().map(String::from).collect())
    }

    /// A job that cannot be cancelled soon ends by itself, when it finds its file gone.
    pub(super) fn cancel(&self, ids: &[String]) {
        if !ids.is_empty() {
            let _ = output(Command::new("scancel").args(ids));
        }
    }
}

/// The options of `squeue` and `scancel` that select this user's jobs of that name.
fn selection(job_name: &str) -> [String; 2] {
    [format!("--name={job_name}"), format!("--user={}", rustix::process::getuid().as_raw())]
}

/// Runs a command out of the reach of Ctrl-C, which must not pass for the cluster's failure.
fn output(command: &mut Command) -> Result<String, Error> {
    let output = command.process_group(0).output().cannot("start", command.get_program())?;
    if !output.status.success() {
        let (program, said) =
            (command.get_program().display(), String::from_utf8_lossy(&output.stderr));
        return Err(Error::Slurm(format!("{program} failed: {}", said.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn setting<'a>(configuration: &'a str, name: &str) -> Option<&'a str> {
    let mut settings = configuration.lines().filter_map(|line| line.split_once('='));
    settings.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
}

/// `MaxArraySize` bounds the indexes, and `max_array_tasks` their number.
fn max_array_size(configuration: &str) -> usize {
    let scheduler = setting(configuration, "SchedulerParameters").unwrap_or_default();
    let tasks =
        scheduler.split(',').find_map(|parameter| parameter.strip_prefix("max_array_tasks="));
    let limits = [setting(configuration, "MaxArraySize"), tasks].into_iter().flatten();
    limits.filter_map(|limit| limit.parse().ok()).min().unwrap_or(DEFAULT_MAX_ARRAY_SIZE).max(1)
}

#[cfg(test)]
mod tests {
    use super::max_array_size;

    #[test]
    fn the_array_size_is_the_lower_of_two_limits() {
        assert_eq!(max_array_size(""), 1001);
        assert_eq!(max_array_size("MaxArraySize   = 40\nSchedulerParameters = (null)"), 40);
        let both =
            "MaxArraySize = 9000\nSchedulerParameters = defer,max_array_tasks=300,bf_window=9";
        assert_eq!(max_array_size(both), 300);
    }
}
