//! A command that reads the prompt on standard input and writes the reply to standard output.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rplan_base::Guard;

use super::{Answer, MAX_REPLY_BYTES};
use crate::control::{Control, POLL_INTERVAL};
use crate::prompt::Prompt;
use crate::text::one_line;
use crate::{Ending, Error};

pub(crate) struct Filter {
    words: Vec<String>,
    timeout: Duration,
}

impl Filter {
    pub(crate) fn new(words: &[String], timeout: Duration) -> Self {
        Self { words: words.to_vec(), timeout }
    }

    pub(crate) fn ask(&self, prompt: &Prompt, control: &Control) -> Result<Answer, Error> {
        let (words, timeout) = (&self.words, self.timeout);
        let broken = |error: io::Error| {
            control.wind_down(Ending::SourceFailed(format!("cannot run `{}`: {error}", words[0])))
        };
        let mut job = Job::start(words, &prompt.whole()).map_err(broken)?;
        let start = Instant::now();
        let status = loop {
            if let Some(status) = job.child.try_wait().map_err(broken)? {
                break status;
            }
            control.check_interrupt()?;
            if start.elapsed() > timeout {
                let seconds = timeout.as_secs_f64();
                return Ok(Answer::failed(format!("no reply within {seconds} s: raise `timeout`")));
            }
            if job.written().map_err(broken)? > MAX_REPLY_BYTES {
                return Ok(Answer::failed(format!(
                    "the command wrote over {MAX_REPLY_BYTES} bytes"
                )));
            }
            std::thread::sleep(POLL_INTERVAL);
        };
        if !status.success() {
            let errors = contents(&job.errors).map_err(broken)?;
            let last = one_line(errors.trim_end().lines().last().unwrap_or_default(), 300);
            return Ok(Answer::failed(format!("the command ended with {status}: {last}")));
        }
        Ok(Answer::of(&contents(&job.output).map_err(broken)?))
    }
}

/// A command in a process group that ends with this value or with rplan, even after `kill -9`.
/// The command's own streams are files, so it can never block on a full pipe.
struct Job {
    _guard: Guard,
    child: Child,
    output: File,
    errors: File,
}

impl Job {
    fn start(words: &[String], prompt: &str) -> io::Result<Self> {
        let (mut input, output, errors) =
            (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(prompt.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .stdin(input)
            .stdout(output.try_clone()?)
            .stderr(errors.try_clone()?);
        let guard = Guard::killing_its_group()?;
        let child = command.process_group(guard.leader().id() as i32).spawn()?;
        Ok(Self { _guard: guard, child, output, errors })
    }

    fn written(&self) -> io::Result<u64> {
        Ok(self.output.metadata()?.len().max(self.errors.metadata()?.len()))
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn contents(mut file: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_REPLY_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}
