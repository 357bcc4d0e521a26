use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::Path;

use rplan_base::{check_writable, write_whole};
use rustix::fs::{CWD, Mode, mkfifoat};

fn write_new(path: &Path) -> io::Result<()> {
    write_whole(path, |out| out.write_all(b"new"))
}

#[test]
fn a_failure_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan");
    fs::write(&path, "old").unwrap();
    let fail = |out: &mut dyn Write| out.write_all(&[0; 1 << 20]).and(Err(io::Error::other("no")));
    assert!(write_whole(&path, fail).is_err());
    check_writable(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_replaced_file_keeps_its_permissions() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o662)).unwrap();
    write_new(file.path()).unwrap();
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o662);
}

#[test]
fn a_link_stays_whether_or_not_its_target_exists() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    symlink("second", path("first")).unwrap();
    symlink("target", path("second")).unwrap();
    for _ in 0..2 {
        write_new(&path("first")).unwrap();
        assert!(path("first").is_symlink() && path("second").is_symlink());
        assert_eq!(fs::read_to_string(path("target")).unwrap(), "new");
    }
}

#[test]
fn a_pipe_is_written_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    mkfifoat(CWD, &path, Mode::RWXU).unwrap();
    check_writable(&path).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| write_new(&path).unwrap());
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    });
    assert!(fs::metadata(&path).unwrap().file_type().is_fifo());
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = tempfile::tempdir().unwrap();
    let mut file = File::create(folder.path().join("log")).unwrap();
    file.write_all(b"old ").unwrap();
    write_new(Path::new(&format!("/dev/fd/{}", file.as_raw_fd()))).unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap(), "old new");
}

#[test]
fn impossible_places_are_refused_early() {
    let folder = tempfile::tempdir().unwrap();
    symlink("loop", folder.path().join("loop")).unwrap();
    for name in [".", "missing/plan", "folder/", "loop"] {
        let path = folder.path().join(name);
        assert!(check_writable(&path).is_err() && write_new(&path).is_err(), "{name}");
    }
}
