//! A temporary folder to run rplan in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const RPLAN: &str = env!("CARGO_BIN_EXE_rplan");

pub(crate) struct Folder(TempDir);

/// What a process left behind.
#[derive(Debug)]
pub(crate) struct Finished {
    /// It has none if a signal killed it.
    pub(crate) exit: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with the `domain.pddl` and `problem.pddl` of an example.
    pub(crate) fn with_example(name: &str) -> Self {
        let (folder, example) =
            (Self::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name));
        for file in ["domain.pddl", "problem.pddl"] {
            fs::copy(example.join(file), folder.path(file)).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program that will run here, with its output captured.
    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Runs rplan with arguments that have spaces between them.
    pub(crate) fn rplan(&self, arguments: &str) -> Finished {
        self.command(RPLAN).args(arguments.split_whitespace()).output().unwrap().into()
    }

    /// Runs a shell script, in which `"$RPLAN"` is the binary.
    pub(crate) fn shell(&self, script: &str) -> Finished {
        self.command("sh").args(["-c", script]).env("RPLAN", RPLAN).output().unwrap().into()
    }
}

impl Finished {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.exit, Some(code), "\n{}\n{}", self.out, self.err);
        self
    }

    /// Checks that standard error has `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no `{text}` in:\n{}", self.err);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { exit: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}
