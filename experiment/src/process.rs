//! Child processes that keep to their limits and never outlive this one.
//!
//! Each child joins the process group of a [`Guard`], which so also ends a grandchild, such as the
//! search that Fast Downward's driver starts.
//!
//! `RLIMIT_CPU` counts whole seconds of one process. The limit here is finer and covers the whole
//! tree, so it is polled in `/proc`, and the resource limit is only a backstop.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rplan_base::Guard;
use rustix::io::retry_on_intr;
use rustix::process::{Pid, Resource, Rlimit, Signal, WaitId, WaitIdOptions};
use rustix::process::{kill_process, kill_process_group, prlimit, waitid};
use wait4::Wait4;

use crate::error::{Context, Error};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// CPU seconds past the limit in which a planner may print its statistics.
const GRACE_S: f64 = 1.0;
/// A process that uses no CPU for this long will never reach its limit.
const STALL: Duration = Duration::from_secs(600);
/// How often a process is started that signals from elsewhere keep ending.
const ATTEMPTS: usize = 3;
/// How much of the end of each output stream is kept.
const TAIL_BYTES: u64 = 16 << 10;

/// Tells whether the work is no longer wanted.
pub(crate) type Cancelled<'a> = &'a dyn Fn() -> bool;

/// What a process and its descendants may use together.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub cpu_s: f64,
    /// Resident bytes. Planners watch their own limit, so this one is set a little above that.
    pub memory: u64,
    /// The size of any one file that is written.
    pub file_bytes: Option<u64>,
}

/// Why a process had to be stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Excess {
    Time,
    Memory,
    Stalled,
}

/// A finished process.
pub(crate) struct Exit {
    pub status: ExitStatus,
    pub excess: Option<Excess>,
    /// The CPU time of the whole tree.
    pub cpu_s: f64,
    /// The part of that which the descendants used.
    pub descendants_cpu_s: f64,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command in `scratch` to its end. Someone else's signal is no result, so it then runs again.
pub(crate) fn supervise(
    command: &mut Command,
    scratch: &Path,
    allowance: Allowance,
    cancelled: Cancelled,
) -> Result<Exit, Error> {
    let mut exit = attempt(command, scratch, allowance, cancelled)?;
    for _ in 1..ATTEMPTS {
        if exit.was_disturbed() {
            exit = attempt(command, scratch, allowance, cancelled)?;
        }
    }
    Ok(exit)
}

fn attempt(
    command: &mut Command,
    scratch: &Path,
    allowance: Allowance,
    cancelled: Cancelled,
) -> Result<Exit, Error> {
    if cancelled() {
        return Err(Error::Interrupted);
    }
    let (stdout, stderr) = (scratch.join("stdout"), scratch.join("stderr"));
    let guard = Guard::killing_its_group().cannot("start", "/bin/sh")?;
    let group = Pid::from_child(guard.leader());
    command.current_dir(scratch).stdin(Stdio::null()).process_group(group.as_raw_pid());
    command.stdout(File::create(&stdout).cannot("create", &stdout)?);
    command.stderr(File::create(&stderr).cannot("create", &stderr)?);
    let child = command.spawn().cannot("start", command.get_program())?;
    let pid = Pid::from_child(&child);
    set_backstops(pid, allowance);

    let watched = watch(pid, group, allowance, cancelled);
    let descendants_cpu_s = Usage::of(pid).map_or(0.0, |usage| usage.reaped_cpu_s);
    let ended = child.wait4().cannot("wait for", command.get_program())?;
    let (excess, polled_cpu_s) = watched?;
    let cpu_s = (ended.rusage.utime + ended.rusage.stime).as_secs_f64().max(polled_cpu_s);
    let (stdout, stderr) = (tail(&stdout)?, tail(&stderr)?);
    Ok(Exit { status: ended.status, excess, cpu_s, descendants_cpu_s, stdout, stderr })
}

/// Failures are ignored: the child may have ended already, or have a lower hard limit.
fn set_backstops(pid: Pid, allowance: Allowance) {
    let set = |resource, limit| {
        let _ = prlimit(Some(pid), resource, Rlimit { current: limit, maximum: limit });
    };
    set(Resource::Core, Some(0));
    set(Resource::Cpu, Some((allowance.cpu_s + 2.0 * GRACE_S).ceil() as u64 + 2));
    if allowance.file_bytes.is_some() {
        set(Resource::Fsize, allowance.file_bytes);
    }
}

/// Waits until `pid` has ended, without reaping it. Returns the CPU time seen last.
fn watch(
    pid: Pid,
    group: Pid,
    allowance: Allowance,
    cancelled: Cancelled,
) -> Result<(Option<Excess>, f64), Error> {
    let (alive, ended) = mpsc::channel::<()>();
    let wait = move || {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let _ = retry_on_intr(|| waitid(WaitId::Pid(pid), options));
        drop(alive);
    };
    let kill = || _ = kill_process_group(group, Signal::KILL);
    std::thread::Builder::new().spawn(wait).inspect_err(|_| kill()).cannot("start", "a thread")?;

    let (mut excess, mut cpu_s, mut progressed) = (None, 0.0, Instant::now());
    while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        if cancelled() {
            kill();
            return Err(Error::Interrupted);
        }
        let tree = Usage::of_tree(pid);
        let used_s: f64 = tree.iter().map(|usage| usage.cpu_s + usage.reaped_cpu_s).sum();
        if used_s != cpu_s {
            (cpu_s, progressed) = (used_s, Instant::now());
        }
        if tree.iter().map(|usage| usage.resident).sum::<u64>() > allowance.memory {
            excess.get_or_insert(Excess::Memory);
            kill();
        } else if progressed.elapsed() > STALL {
            excess.get_or_insert(Excess::Stalled);
            kill();
        } else if cpu_s > allowance.cpu_s + GRACE_S {
            excess.get_or_insert(Excess::Time);
            kill();
        } else if cpu_s > allowance.cpu_s && excess.is_none() {
            excess = Some(Excess::Time);
            // Only the innermost process is told, so that a driver lives to report what happened.
            let _ = kill_process(tree.last().map_or(pid, |usage| usage.pid), Signal::XCPU);
        }
    }
    Ok((excess, cpu_s))
}

impl Exit {
    /// The signal that ended the process, or the one that Fast Downward's driver passes on.
    pub(crate) fn signal(&self) -> Option<i32> {
        let passed_on = self.status.code().filter(|code| (225..255).contains(code));
        self.status.signal().or(passed_on.map(|code| 256 - code))
    }

    fn was_disturbed(&self) -> bool {
        let requests = [Signal::HUP, Signal::INT, Signal::TERM, Signal::KILL];
        let was_asked = requests.iter().any(|request| self.signal() == Some(request.as_raw()));
        self.excess.is_none() && (was_asked || self.status.code() == Some(130))
    }
}

/// What one process has used so far.
struct Usage {
    pid: Pid,
    cpu_s: f64,
    /// The CPU time of the children that it has waited for.
    reaped_cpu_s: f64,
    resident: u64,
}

impl Usage {
    fn of(pid: Pid) -> Option<Self> {
        let stat = fs::read(format!("/proc/{}/stat", pid.as_raw_pid())).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        // Fields are numbered as in proc(5). The second is the name, which can hold anything.
        let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        let seconds = |ticks: u64| ticks as f64 / rustix::param::clock_ticks_per_second() as f64;
        Some(Self {
            pid,
            cpu_s: seconds(field(14)? + field(15)?),
            reaped_cpu_s: seconds(field(16)? + field(17)?),
            resident: field(24)? * rustix::param::page_size() as u64,
        })
    }

    /// Parents come before their children, so that a child that ends meanwhile is not counted twice.
    fn of_tree(root: Pid) -> Vec<Self> {
        let mut tree = Vec::from_iter(Self::of(root));
        let mut next = 0;
        while let Some(parent) = tree.get(next).map(|usage| usage.pid.as_raw_pid()) {
            let children = fs::read_to_string(format!("/proc/{parent}/task/{parent}/children"));
            let children = children.unwrap_or_default();
            let pids =
                children.split_whitespace().filter_map(|pid| Pid::from_raw(pid.parse().ok()?));
            tree.extend(pids.filter_map(Self::of));
            next += 1;
        }
        tree
    }
}

/// The end of a file, as text.
pub(crate) fn tail(path: &Path) -> Result<String, Error> {
    let read = || -> io::Result<String> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
        file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).trim_end().into())
    };
    read().cannot("read", path)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALLOWANCE: Allowance = Allowance { cpu_s: 0.1, memory: 64 << 20, file_bytes: None };

    fn shell(script: &str, allowance: Allowance) -> Exit {
        let scratch = tempfile::tempdir().unwrap();
        let mut command = Command::new("/bin/sh");
        supervise(command.args(["-c", script]), scratch.path(), allowance, &|| false).unwrap()
    }

    #[test]
    fn the_time_limit_covers_grandchildren_and_spares_the_driver() {
        let exit = shell("sh -c 'while :; do :; done'; echo driver; exit 23", ALLOWANCE);
        assert_eq!((exit.excess, exit.status.code()), (Some(Excess::Time), Some(23)));
        assert_eq!(exit.stdout, "driver");
        assert!(exit.cpu_s > 0.1 && exit.descendants_cpu_s >= 0.09, "{}", exit.cpu_s);
    }

    #[test]
    fn a_process_that_ignores_the_limit_is_killed() {
        let exit = shell("trap '' XCPU; while :; do :; done", ALLOWANCE);
        assert_eq!((exit.excess, exit.signal()), (Some(Excess::Time), Some(9)));
    }

    #[test]
    fn waiting_costs_no_time() {
        let exit = shell("sleep 0.3", ALLOWANCE);
        assert!(exit.status.success() && exit.excess.is_none());
    }

    #[test]
    fn a_process_that_outgrows_its_memory_is_killed() {
        let script = "x=$(head -c 40000000 /dev/zero | tr '\\0' x); sleep 60";
        let exit = shell(script, Allowance { cpu_s: 10.0, memory: 20 << 20, file_bytes: None });
        assert_eq!(exit.excess, Some(Excess::Memory));
    }

    #[test]
    fn a_process_that_someone_else_ended_runs_again() {
        let exit = shell("[ -e once ] && exit 7; : > once; kill -s KILL $$", ALLOWANCE);
        assert_eq!(exit.status.code(), Some(7));
    }
}
