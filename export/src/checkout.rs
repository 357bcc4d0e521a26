//! Installs a plugin in a planner's source tree.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rplan_base::write_whole;
use rplan_dsl::ir::Program;

use crate::cpp::SIGNATURE;
use crate::{Key, Target};

/// The folder of exports under `src/search`, where they meet none of the planner's file names.
const FOLDER: &str = "hdsl";
const CMAKE_LIST: &str = "CMakeLists.txt";
const CMAKE_FUNCTION: &str = "create_fast_downward_library";

/// A source tree of Scorpion or Fast Downward.
#[derive(Debug)]
pub struct Checkout {
    /// Its `src/search`.
    search: PathBuf,
    target: Target,
}

/// Why a plugin was not installed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InstallError {
    /// The folder lacks what a plugin needs.
    #[error("{root} is not a checkout of Scorpion or of a recent Fast Downward: {reason}")]
    NotCheckout {
        /// The folder.
        root: PathBuf,
        /// What it lacks.
        reason: String,
    },
    /// Two plugins with one key would break every search.
    #[error("the key `{key}` is taken by {file}; choose another with --name")]
    Taken {
        /// The key.
        key: Key,
        /// The file that has it.
        file: PathBuf,
    },
    /// A file could not be read or written.
    #[error("cannot access {path}: {cause}")]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
}

impl Checkout {
    /// Looks at the top folder of a checkout, and finds out which interface it has.
    pub fn open(root: &Path) -> Result<Self, InstallError> {
        let search = root.join("src/search");
        let refuse = |reason| InstallError::NotCheckout { root: root.into(), reason };
        let require = |file: &str, word: &str| match read(&search.join(file)) {
            Ok(text) if text.contains(word) => Ok(text),
            Ok(_) => Err(refuse(format!("its src/search/{file} has no `{word}`"))),
            Err(InstallError::Io { cause, .. }) if is_missing(&cause) => {
                Err(refuse(format!("it has no src/search/{file}")))
            }
            Err(error) => Err(error),
        };
        require(CMAKE_LIST, CMAKE_FUNCTION)?;
        require("heuristic.h", "get_heuristic_arguments_from_options")?;
        let is_independent =
            require("evaluator.h", "Evaluator")?.contains("TaskIndependentEvaluator");
        let target = if is_independent { Target::FastDownward } else { Target::Scorpion };
        Ok(Self { search, target })
    }

    /// The interface that its plugins have.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Writes the plugin, replacing an earlier export with its key, and adds it to the CMake list.
    /// Returns the plugin's path. A file that is already right keeps its time stamp.
    pub fn install(&self, program: &Program, key: &Key) -> Result<PathBuf, InstallError> {
        let folder = self.search.join(FOLDER);
        let path = folder.join(key.file_name());
        // Two installations at once would each drop the other's entry from the list.
        let lock = fs::File::open(&self.search).map_err(at(&self.search))?;
        let _ = lock.lock();

        let earlier = path.exists().then(|| read(&path)).transpose()?;
        let is_foreign = earlier.as_ref().is_some_and(|text| !text.starts_with(SIGNATURE));
        let owner = if is_foreign { Some(path.clone()) } else { owner(&self.search, key, &path)? };
        if let Some(file) = owner {
            return Err(InstallError::Taken { key: key.clone(), file });
        }
        let source = crate::plugin(program, key, self.target);
        if earlier.as_ref() != Some(&source) {
            fs::create_dir_all(&folder).map_err(at(&folder))?;
            write_whole(&path, |out| out.write_all(source.as_bytes())).map_err(at(&path))?;
        }
        self.register(key)?;
        Ok(path)
    }

    fn register(&self, key: &Key) -> Result<(), InstallError> {
        let path = self.search.join(CMAKE_LIST);
        let mut list = fs::read(&path).map_err(at(&path))?;
        let text = String::from_utf8_lossy(&list);
        let source = format!("{FOLDER}/{key}");
        let code = text.lines().filter_map(|line| line.split('#').next());
        if code.flat_map(|line| line.split([' ', '\t', ')'])).any(|word| word == source) {
            return Ok(());
        }
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        // A core library is also part of the builds that leave out other libraries by default.
        let entry = format!(
            "\n{CMAKE_FUNCTION}(\n    NAME rplan_{key}\n    HELP \"Exported by rplan\"\n    \
             SOURCES\n        {source}\n    CORE_LIBRARY\n)\n"
        );
        list.extend(entry.replace('\n', newline).bytes());
        write_whole(&path, |out| out.write_all(&list)).map_err(at(&path))
    }
}

/// The C++ file under `folder`, other than `ours`, that registers a key.
fn owner(folder: &Path, key: &Key, ours: &Path) -> Result<Option<PathBuf>, InstallError> {
    for entry in fs::read_dir(folder).map_err(at(folder))? {
        let entry = entry.map_err(at(folder))?;
        let path = entry.path();
        let is_source = path.extension().is_some_and(|ending| ending == "cc" || ending == "h");
        if entry.file_type().map_err(at(&path))?.is_dir() {
            if let Some(file) = owner(&path, key, ours)? {
                return Ok(Some(file));
            }
        } else if is_source && path != ours && path.is_file() && registers(&read(&path)?, key) {
            return Ok(Some(path));
        }
    }
    Ok(None)
}

/// Whether a feature's constructor gets the key, in any case: `TypedFeature<...>("key")`.
fn registers(source: &str, key: &Key) -> bool {
    let source: String = source.split_whitespace().collect::<String>().to_ascii_lowercase();
    source.match_indices(&format!("(\"{key}\"")).any(|(at, _)| {
        let callee = source[..at].rsplit([';', '{', '}', ')']).next().unwrap_or_default();
        callee.ends_with("feature") || callee.ends_with('>') && callee.contains("feature<")
    })
}

fn read(path: &Path) -> Result<String, InstallError> {
    Ok(String::from_utf8_lossy(&fs::read(path).map_err(at(path))?).into_owned())
}

fn is_missing(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> InstallError {
    |cause| InstallError::Io { path: path.into(), cause }
}
