//! A folder in which prompts appear as files, and replies are put beside them.
//!
//! A reply counts only once its last line is [`END_MARK`], so however it is written, in place or in
//! pieces, half of one is never taken. A file's name holds a tag of its run and a digest of its
//! prompt, so a reply to another run or to a withdrawn prompt is never taken either.

use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rplan_base::{Hasher, Source, write_whole};

use super::{Answer, CallId, MAX_REPLY_BYTES};
use crate::Error;
use crate::config::Seconds;
use crate::control::{Control, POLL_INTERVAL};
use crate::prompt::Prompt;

pub(crate) const END_MARK: &str = "END OF REPLY";
/// Where files go when their prompt is no longer open.
const CLOSED_FOLDER: &str = "closed";
const PROMPT_SUFFIX: &str = ".prompt.md";
const REPLY_SUFFIX: &str = ".reply.md";
/// How long a reply may lie without its mark before the user is told.
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) struct Mailbox {
    folder: PathBuf,
    timeout: Option<Seconds>,
}

impl Mailbox {
    pub(crate) fn new(folder: &Path, timeout: Option<Seconds>) -> Self {
        Self { folder: folder.into(), timeout }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The name that a call's two files share.
    pub(crate) fn stem(run_tag: &str, id: CallId, prompt: &Prompt) -> String {
        let digest = BuildHasherDefault::<Hasher>::default().hash_one(&prompt.user) >> 48;
        format!("{:04}-{}-{digest:04x}{run_tag}", id.iteration, id.attempt)
    }

    pub(crate) fn reply_file(&self, stem: &str) -> PathBuf {
        self.folder.join(format!("{stem}{REPLY_SUFFIX}"))
    }

    /// Posts a prompt and waits for its reply. The files stay until [`close`](Self::close).
    pub(crate) fn ask(&self, stem: &str, letter: &str, control: &Control) -> Result<Answer, Error> {
        let prompt_file = self.folder.join(format!("{stem}{PROMPT_SUFFIX}"));
        write_whole(&prompt_file, |out| out.write_all(letter.as_bytes()))
            .map_err(Error::at(&prompt_file))?;
        let (reply_file, start, mut first_seen) = (self.reply_file(stem), Instant::now(), None);
        loop {
            if let Some(text) = read(&reply_file) {
                if let Some(reply) = without_mark(text.text()) {
                    return Ok(Answer::of(reply));
                }
                if first_seen.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    let file = reply_file.display();
                    control.warn(format!("{file} is not taken until its last line is {END_MARK}"));
                }
            }
            if let Some(timeout) = self.timeout.filter(|time| start.elapsed() > time.duration()) {
                return Ok(Answer::failed(format!("no reply within {timeout}")));
            }
            control.sleep(POLL_INTERVAL)?;
        }
    }

    /// Moves a call's files out of the way, once its answer is stored.
    pub(crate) fn close(&self, stem: &str) {
        let closed = self.folder.join(CLOSED_FOLDER);
        let _ = fs::create_dir(&closed);
        for name in [PROMPT_SUFFIX, REPLY_SUFFIX].map(|suffix| format!("{stem}{suffix}")) {
            // A file that stays behind does no harm, and the next start tries again.
            let _ = fs::rename(self.folder.join(&name), closed.join(&name));
        }
    }

    /// Creates the folder, and closes what a killed run left there beside its `open` prompts.
    pub(crate) fn prepare(&self, run_tag: &str, open: &[String]) -> Result<(), Error> {
        let entries = fs::create_dir_all(&self.folder).and_then(|()| fs::read_dir(&self.folder));
        for entry in entries.map_err(Error::at(&self.folder))?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let stem = name.strip_suffix(PROMPT_SUFFIX).or(name.strip_suffix(REPLY_SUFFIX));
            let is_stale = |stem: &&str| stem.ends_with(run_tag) && !open.iter().any(|s| s == stem);
            if let Some(stem) = stem.filter(is_stale) {
                self.close(stem);
            }
        }
        Ok(())
    }
}

fn read(path: &Path) -> Option<Source> {
    let mut bytes = Vec::new();
    path.is_file()
        .then(|| File::open(path))?
        .ok()?
        .take(MAX_REPLY_BYTES)
        .read_to_end(&mut bytes)
        .ok()?;
    Source::decode("reply", bytes).ok()
}

fn without_mark(text: &str) -> Option<&str> {
    let text = text.trim_end();
    let (reply, last) = text.rsplit_once('\n').unwrap_or(("", text));
    let is_decoration = |c: char| c.is_whitespace() || "*`.".contains(c);
    (last.trim_matches(is_decoration) == END_MARK).then_some(reply)
}
