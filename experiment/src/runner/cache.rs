//! Translations, kept by the content of the task and by the translator.
//!
//! A cached run must look like a plain one. So an entry records what translating cost, and each
//! run is charged that, and fails if its own limits are too tight for it. A translation that ran
//! into a limit is recorded too, and stands for every run whose limit is no higher.
//!
//! The SAS file of a huge task takes gigabytes, and longer to write and read than rplan needs to
//! translate. Writing therefore stops at a small share of the cache's limit. The entry then has no
//! file, and the task's runs start from its PDDL files.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Driver, Trial};
use crate::error::{Context, Error};
use crate::folder::{is_taken, open_lock, write};
use crate::suite::digest;
use crate::{Measurement, Outcome, RunLimits};

/// Part of every key, so that other formats are never read.
const FORMAT: &str = "1";
/// One file may take this fraction of the limit.
const LARGEST_SHARE: u64 = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Cache {
    folder: PathBuf,
    limit: u64,
}

pub(super) enum Translation {
    /// The SAS file, and what making it cost.
    File(PathBuf, Measurement),
    /// The translator does not finish within the run's limits.
    Failed(Measurement),
    /// The planner must translate for itself.
    Uncached,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    limits: RunLimits,
    measurement: Measurement,
}

impl Cache {
    pub(super) fn new(folder: PathBuf, limit: u64) -> Self {
        Self { folder, limit }
    }

    pub(super) fn translation(
        &self,
        trial: &Trial,
        driver: &dyn Driver,
    ) -> Result<Translation, Error> {
        let Some(translator) = driver.translator().filter(|_| self.limit > 0) else {
            return Ok(Translation::Uncached);
        };
        let (limits, content) = (trial.run.limits, trial.run.task.digest()?);
        let stem = self.folder.join(digest([FORMAT, &translator, &content]));
        let [record, sas, lock] = ["json", "sas", "lock"].map(|kind| stem.with_extension(kind));
        let look_up = || Entry::read(&record)?.translation(limits, &sas);
        if let Some(known) = look_up() {
            return Ok(known);
        }
        fs::create_dir_all(&self.folder).cannot("create", &self.folder)?;
        let lock = open_lock(&lock)?;
        while is_taken(&lock) {
            if (trial.cancelled)() {
                return Err(Error::Interrupted);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        if let Some(known) = look_up() {
            return Ok(known);
        }

        let Some(room) = self.room() else { return Ok(Translation::Uncached) };
        let draft = trial.scratch.join("task.sas");
        let entry = Entry { limits, measurement: driver.translate(&draft, room)? };
        let fits = fs::metadata(&draft).is_ok_and(|file| file.len() <= room);
        let is_kept = fits && entry.measurement.outcome == Outcome::Solved;
        if is_kept {
            fs::rename(&draft, &sas).cannot("write", &sas)?;
        }
        write(&record, &serde_json::to_string(&entry).cannot("write", &record)?)?;
        let translation = entry.translation(limits, if is_kept { &sas } else { &draft });
        Ok(translation.unwrap_or(Translation::Uncached))
    }

    /// The size of the largest file that would be kept now, unless the cache is full.
    fn room(&self) -> Option<u64> {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let tasks = files.filter(|file| file.path().extension().is_some_and(|kind| kind == "sas"));
        let used: u64 = tasks.filter_map(|file| Some(file.metadata().ok()?.len())).sum();
        Some(self.limit / LARGEST_SHARE).filter(|largest| used + largest <= self.limit)
    }
}

impl Entry {
    /// A damaged entry counts as none, and is replaced.
    fn read(path: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }

    /// What the entry means for a run with these limits. `None` if it must be translated again.
    fn translation(self, limits: RunLimits, sas: &Path) -> Option<Translation> {
        let mut measurement = self.measurement;
        let peak = measurement.peak_memory_kb.unwrap_or(0).saturating_mul(1024);
        measurement.outcome = match measurement.outcome {
            Outcome::OutOfTime | Outcome::TranslatorOutOfTime => {
                (limits.time <= self.limits.time).then_some(Outcome::TranslatorOutOfTime)?
            }
            Outcome::OutOfMemory | Outcome::TranslatorOutOfMemory => {
                (limits.memory <= self.limits.memory).then_some(Outcome::TranslatorOutOfMemory)?
            }
            // The planner will report any other failure better, unless the file was just too large.
            outcome if outcome != Outcome::Solved || !sas.exists() => {
                return Some(Translation::Uncached);
            }
            _ if measurement.time_s > limits.time.as_secs_f64() => Outcome::TranslatorOutOfTime,
            _ if peak > limits.memory => Outcome::TranslatorOutOfMemory,
            _ => return Some(Translation::File(sas.into(), measurement)),
        };
        measurement.time_s = measurement.time_s.min(limits.time.as_secs_f64());
        (measurement.translate_s, measurement.exit_code) = (measurement.time_s, None);
        Some(Translation::Failed(measurement))
    }
}
