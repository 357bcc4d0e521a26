//! The command and the mailbox.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::world::{World, program, reply_with, wait_for};
use crate::Ending;
use crate::store::Verdict;

const MAILBOX: &str = "[[generation]]\nmailbox = 'mail'\n";

fn shell(world: &World, script: &str) -> String {
    let folder = world.path("").display().to_string();
    format!("[[generation]]\ncommand = ['sh', '-c', 'cd \"$0\"; {script}', '{folder}']\n")
}

/// Waits until exactly this many prompts are open.
fn prompts(world: &World, count: usize) -> Vec<PathBuf> {
    wait_for(|| {
        let files = fs::read_dir(world.path("mail")).ok()?.flatten().map(|entry| entry.path());
        let mut prompts: Vec<_> =
            files.filter(|path| path.to_string_lossy().ends_with(".prompt.md")).collect();
        prompts.sort();
        (prompts.len() == count).then_some(prompts)
    })
}

/// Follows the instructions at the end of a prompt.
fn reply_file_and_mark(prompt: &Path) -> (PathBuf, String) {
    let text = fs::read_to_string(prompt).unwrap();
    assert!(text.contains("# The reference") && text.contains("## How to reply"));
    (text.rsplit('`').nth(1).unwrap().into(), text.lines().last().unwrap().into())
}

fn answer(prompt: &Path, level: u32) {
    let (file, mark) = reply_file_and_mark(prompt);
    fs::write(file, format!("{}{mark}\n", reply_with(level))).unwrap();
}

#[test]
fn a_command_reads_the_prompt_and_writes_the_reply() {
    let world = World::new();
    world.write("reply", &reply_with(9));
    assert_eq!(world.run(1, &shell(&world, "cat > prompt; cat reply")).winner.iteration, 1);
    assert!(
        world.read("prompt").contains("# The reference")
            && world.read("prompt").contains(&program(1))
    );
}

#[test]
fn a_command_that_fails_costs_its_iteration_and_a_missing_one_stops_the_run() {
    let world = World::new();
    world.run(1, &shell(&world, "echo sorry >&2; exit 3"));
    world.assert_logged("no reply: the command ended with exit status: 3: sorry");
    let summary = world.run(2, "[[generation]]\ncommand = ['./no-such-program']");
    assert!(matches!(summary.ending, Ending::SourceFailed(why) if why.starts_with("cannot run")));
}

#[test]
fn a_command_past_its_deadline_is_killed_with_its_children() {
    let world = World::new();
    world.run(1, &(shell(&world, "sleep 600 & echo $! > pid; wait") + "timeout = '1s'"));
    world.assert_logged("no reply within 1 s");
    let status = format!("/proc/{}/stat", world.read("pid").trim());
    wait_for(|| {
        fs::read_to_string(&status).ok().is_none_or(|it| it.contains(") Z ")).then_some(())
    });
}

#[test]
fn a_mailbox_has_several_open_prompts_and_never_takes_half_a_reply() {
    let world = World::new();
    std::thread::scope(|scope| {
        let run = scope.spawn(|| world.run(3, &format!("parallel = 3\n{MAILBOX}")));
        let open = prompts(&world, 3);
        // What is written so far is a valid reply by itself.
        let (file, mark) = reply_file_and_mark(&open[0]);
        fs::write(&file, reply_with(2)).unwrap();
        answer(&open[2], 3);
        answer(&open[1], 4);
        assert_eq!(prompts(&world, 1), open[..1]);
        std::thread::sleep(Duration::from_millis(50));
        fs::write(
            &file,
            format!("{}{}{mark}", reply_with(2), reply_with(50)).replace('\n', "\r\n"),
        )
        .unwrap();
        assert_eq!(run.join().unwrap().winner.iteration, 1);
    });
    assert!(world.runs_of(Some(2)).is_empty());
    assert_eq!(fs::read_dir(world.path("mail/closed")).unwrap().count(), 6);
}

#[test]
fn a_reply_may_arrive_while_the_run_is_stopped_and_other_prompts_are_withdrawn() {
    let world = World::new();
    let open = std::thread::scope(|scope| {
        let run = scope.spawn(|| world.run(2, &format!("parallel = 2\n{MAILBOX}")));
        let open = prompts(&world, 2);
        world.interrupt();
        assert_eq!(run.join().unwrap().ending, Ending::Interrupted);
        open
    });
    answer(&open[0], 40);
    assert_eq!(world.run(1, MAILBOX).winner.iteration, 1);
    assert_eq!(world.run(2, "[[generation]]\nbuiltin = ['tune']").status.finished, 2);
    world.run(2, MAILBOX);
    prompts(&world, 0);
    assert_eq!(world.verdicts(), [Verdict::Scored; 2]);
}
