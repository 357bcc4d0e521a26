//! Output files that are written whole or not at all.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
use tempfile::NamedTempFile;

/// Linux follows no more links than this either.
const MAX_LINKS: usize = 40;

/// Writes `path` through a temporary file beside it, which replaces it only once `write` succeeds.
///
/// A pipe, a device or an open descriptor such as `/dev/stdout` is written in place. A symbolic link
/// stays, and its target is replaced or created. A replaced file keeps its permissions.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    match Destination::of(path)? {
        Destination::Standard(stream) => fill(&stream),
        Destination::InPlace => fill(&File::options().append(true).open(path)?),
        Destination::Replaced(target) => {
            let draft = draft_for(&target)?;
            fill(draft.as_file())?;
            draft.persist(target)?;
            Ok(())
        }
    }
}

/// Fails if [`write_whole`] could not start on `path`, so that a long run can be refused early.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match Destination::of(path)? {
        Destination::Standard(_) => Ok(()),
        Destination::InPlace => Ok(access(path, Access::WRITE_OK)?),
        Destination::Replaced(target) => draft_for(&target).map(drop),
    }
}

enum Destination {
    /// Standard output or error, through a copy of its descriptor, which shares its position.
    Standard(File),
    InPlace,
    Replaced(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        match fs::metadata(path) {
            Ok(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(existing) => match standard_stream(&existing) {
                Some(stream) => return Ok(Self::Standard(stream)),
                None if !existing.is_file() => return Ok(Self::InPlace),
                None => access(path, Access::WRITE_OK)?,
            },
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        let mut target = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let folder = fs::canonicalize(target.parent().unwrap_or(&target))?;
            match fs::read_link(&target) {
                Ok(_) if folder.starts_with("/proc") => return Ok(Self::InPlace),
                Ok(next) => target = folder.join(next),
                Err(_) => break,
            }
        }
        match target.as_os_str().as_encoded_bytes().ends_with(b"/") {
            true => Err(ErrorKind::IsADirectory.into()),
            false => Ok(Self::Replaced(target)),
        }
    }
}

fn standard_stream(wanted: &Metadata) -> Option<File> {
    let copies =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    copies.into_iter().flatten().map(File::from).find(|stream| {
        stream.metadata().is_ok_and(|it| (it.dev(), it.ino()) == (wanted.dev(), wanted.ino()))
    })
}

fn draft_for(target: &Path) -> io::Result<NamedTempFile> {
    let draft = tempfile::Builder::new()
        .prefix(".rplan-")
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(target.parent().unwrap_or(target))
        // The message would name the temporary file, which the user never asked for.
        .map_err(|error| io::Error::from(error.kind()))?;
    if let Ok(old) = fs::metadata(target) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}
