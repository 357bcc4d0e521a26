//! What all commands share.

use crate::support::{Finished, Folder, RPLAN};

#[test]
fn help_succeeds_and_bad_usage_does_not() {
    let folder = Folder::new();
    assert!(folder.rplan("--help").exits(0).out.contains("validate"));
    assert!(folder.rplan("--version").exits(0).out.contains(env!("CARGO_PKG_VERSION")));
    folder.rplan("").exits(36).says("Usage");
    folder.rplan("valdate").exits(36).says("validate");
    folder.rplan("validate one-file").exits(36);
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Folder::new().rplan(&format!("completions {shell}")).exits(0).out.contains("validate")
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_disk_is() {
    let folder = Folder::new();
    let (_, closed) = std::io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
    let output =
        folder.command(RPLAN).args(["completions", "bash"]).stdout(closed).output().unwrap();
    assert_eq!(Finished::from(output).exits(0).err, "");
    folder.shell(r#""$RPLAN" completions bash >/dev/full"#).exits(36).says("standard output");
}
