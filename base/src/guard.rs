//! Clean-up that happens however this process ends.
//!
//! A process that dies of SIGKILL can clean up nothing, and the kernel's parent-death signal
//! reaches no grandchild. So a shell waits for the end of a pipe from us, which the kernel closes
//! however we die. A child holds the pipe too until it calls `exec`, by when it is in the guard's
//! group, so none slips through.

use std::io::{self, PipeWriter};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// A shell that runs a script once this value is dropped or this process has died.
#[derive(Debug)]
pub struct Guard {
    shell: Child,
    pipe: Option<PipeWriter>,
}

impl Guard {
    /// The script finds `arguments` in `"$@"`. It runs in a process group of its own.
    pub fn new(script: &str, arguments: &[String]) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let mut shell = Command::new("/bin/sh");
        shell.arg("-c").arg(format!("trap '' HUP INT TERM; read -r _; {script}")).arg("guard");
        shell.args(arguments).stdin(reader).stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Self { shell: shell.process_group(0).spawn()?, pipe: Some(writer) })
    }

    /// A guard that kills every process that has joined its group.
    pub fn killing_its_group() -> io::Result<Self> {
        Self::new("kill -s KILL 0", &[])
    }

    /// The shell, whose id is also that of its group.
    pub fn leader(&self) -> &Child {
        &self.shell
    }

    /// A standard input for a command that must end before the script runs.
    pub fn delay(&self) -> Stdio {
        let pipe = self.pipe.as_ref().and_then(|pipe| pipe.try_clone().ok());
        pipe.map_or(Stdio::null(), Stdio::from)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.pipe = None;
        let _ = self.shell.wait();
    }
}
