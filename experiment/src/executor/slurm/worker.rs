//! The node's side of a Slurm job, and the two files that it shares with the coordinator.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rplan_base::Budget;
use serde::{Deserialize, Serialize};

use crate::error::{Context, Error};
use crate::runner::Runner;
use crate::{Chain, Measurement};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct JobFile {
    format: u32,
    runner: Runner,
    /// No run but the first starts later than this.
    batch: Duration,
    chains: Vec<Chain>,
}

/// One line of a job's results.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Progress {
    /// The next run of the chain at that position in the job has ended.
    Finished { chain: usize, measurement: Measurement },
    /// The job's time is up, and the rest is for another.
    Stopped,
}

/// Follows a file of results as it grows.
pub(super) struct ProgressReader {
    path: PathBuf,
    offset: u64,
}

/// Does the runs in a job file. This is `rplan worker`, which each Slurm job executes.
pub fn work(job_file: &Path, interrupt: &Budget) -> Result<(), Error> {
    let JobFile { runner, batch, chains, .. } = JobFile::read(job_file)?;
    let (results, start) = (results_file(job_file), Instant::now());
    for (position, mut chain) in chains.into_iter().enumerate() {
        while let Some(run) = chain.runs.front() {
            let measurement = runner.measure(run, &|| interrupt.check().is_err())?;
            chain.advance(measurement.clone());
            append(&results, &Progress::Finished { chain: position, measurement })?;
            if start.elapsed() > batch {
                return append(&results, &Progress::Stopped);
            }
        }
    }
    Ok(())
}

fn results_file(job_file: &Path) -> PathBuf {
    job_file.with_extension("results")
}

/// Closes the file after each line, which is when a network file system shows it to others.
fn append(path: &Path, progress: &Progress) -> Result<(), Error> {
    let line = serde_json::to_string(progress).cannot("write", path)? + "\n";
    let mut file = File::options().append(true).create(true).open(path).cannot("write", path)?;
    file.write_all(line.as_bytes()).cannot("write", path)
}

impl JobFile {
    pub(super) fn new(runner: Runner, batch: Duration, chains: Vec<Chain>) -> Self {
        Self { format: FORMAT, runner, batch, chains }
    }

    pub(super) fn write(&self, path: &Path) -> Result<(), Error> {
        fs::write(path, serde_json::to_vec(self).cannot("write", path)?).cannot("write", path)
    }

    fn read(path: &Path) -> Result<Self, Error> {
        let text = fs::read(path).cannot("read", path)?;
        let json: serde_json::Value = serde_json::from_slice(&text).cannot("read", path)?;
        if json["format"] != FORMAT {
            let path = path.display();
            return Err(Error::Invalid(format!(
                "{path} is not a job file of this version of rplan"
            )));
        }
        serde_json::from_value(json).cannot("read", path)
    }
}

impl ProgressReader {
    pub(super) fn new(job_file: &Path) -> Self {
        Self { path: results_file(job_file), offset: 0 }
    }

    /// The lines that are new and whole. What cannot be read now is tried again next time.
    pub(super) fn read_new(&mut self) -> Vec<Progress> {
        let bytes = self.unread().unwrap_or_default();
        let parse = |line: &[u8]| {
            let progress = serde_json::from_slice(line.strip_suffix(b"\n")?).ok()?;
            self.offset += line.len() as u64;
            Some(progress)
        };
        bytes.split_inclusive(|&byte| byte == b'\n').map_while(parse).collect()
    }

    fn unread(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(&self.path)?, Vec::new());
        file.seek(SeekFrom::Start(self.offset))?;
        file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_read_once_and_only_when_it_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let job = folder.path().join("0.json");
        let mut reader = ProgressReader::new(&job);
        assert_eq!(reader.read_new().len(), 0);
        let text = "\"stopped\"\n\"stopped\"\n";
        let counts = [4, 9, 14, 20, 20].map(|length| {
            fs::write(results_file(&job), &text[..length]).unwrap();
            reader.read_new().len()
        });
        assert_eq!(counts, [0, 0, 1, 1, 0]);
    }
}
