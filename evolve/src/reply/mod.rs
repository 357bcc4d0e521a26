//! Turns a model's reply into a program: by its SEARCH/REPLACE blocks, or from its code block.

mod matching;

/// The longest program that a reply may give. Prompts carry several programs.
const MAX_PROGRAM_BYTES: usize = 100_000;
const MAX_BLOCKS: usize = 200;

/// One SEARCH/REPLACE block.
#[derive(Default)]
struct Block<'a> {
    search: Vec<&'a str>,
    replace: Vec<&'a str>,
}

/// The program that `reply` makes of `base`, or what to tell the model that repairs it.
/// Either all blocks apply or none does.
pub(crate) fn apply(reply: &str, base: &str) -> Result<String, String> {
    let blocks = blocks(reply)?;
    let mut program = if blocks.is_empty() { whole_program(reply)? } else { base.to_owned() };
    let mut problems = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        if program.len() > MAX_PROGRAM_BYTES {
            break;
        }
        match matching::replace(&program, &block.search, &block.replace) {
            Ok(changed) => program = changed,
            Err(problem) => problems.push(format!("SEARCH block {} {problem}", index + 1)),
        }
    }
    if program.len() > MAX_PROGRAM_BYTES {
        problems.push(format!("The program is longer than {MAX_PROGRAM_BYTES} bytes."));
    }
    problems.truncate(5);
    if problems.is_empty() { Ok(program) } else { Err(problems.join("\n\n")) }
}

/// Parts a reply into its `<think>` section and the rest. Some servers drop the opening tag, and a
/// reply that was cut off lacks the closing one.
pub(crate) fn split_thinking(content: &str) -> (&str, &str) {
    let opened = content.trim_start().strip_prefix("<think>");
    match (opened.unwrap_or(content).split_once("</think>"), opened) {
        (Some((thinking, answer)), _) => (thinking.trim(), answer.trim_start_matches(['\r', '\n'])),
        (None, Some(thinking)) => (thinking.trim(), ""),
        (None, None) => ("", content),
    }
}

/// The reply's first line of prose, where the prompt asks for the idea.
pub(crate) fn idea(reply: &str) -> String {
    let mut prose = reply
        .lines()
        .map(str::trim)
        .take_while(|line| fence(line).is_none() && !is_marker(line, '<', "SEARCH"));
    let line = prose.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    crate::text::one_line(line, 240)
}

/// Puts a program in a code block that nothing in it can close.
pub(crate) fn fenced(program: &str) -> String {
    let longest = program.lines().filter_map(fence).map(|(length, _)| length).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}hdsl\n{}\n{fence}", program.trim_end())
}

fn blocks(reply: &str) -> Result<Vec<Block<'_>>, String> {
    let mut blocks = Vec::new();
    let mut lines = reply.lines();
    while lines.any(|line| is_marker(line, '<', "SEARCH")) {
        let (mut block, mut is_divided, mut is_closed) = (Block::default(), false, false);
        for line in lines.by_ref().take_while(|line| !is_marker(line, '<', "SEARCH")) {
            if is_marker(line, '>', "REPLACE") {
                is_closed = true;
                break;
            } else if !is_divided && is_marker(line, '=', "") {
                is_divided = true;
            } else if fence(line).is_none() {
                if is_divided { &mut block.replace } else { &mut block.search }.push(line);
            }
        }
        if !(is_divided && is_closed) {
            let missing = if is_divided { ">>>>>>> REPLACE" } else { "=======" };
            return Err(format!("SEARCH block {} has no line `{missing}`.", blocks.len() + 1));
        }
        blocks.push(block);
        if blocks.len() > MAX_BLOCKS {
            return Err(format!("The reply has more than {MAX_BLOCKS} SEARCH blocks."));
        }
    }
    Ok(blocks)
}

/// Models miscount the seven signs, so five or more will do.
fn is_marker(line: &str, sign: char, word: &str) -> bool {
    let line = line.trim();
    let rest = line.trim_start_matches(sign);
    line.len() - rest.len() >= 5 && rest.trim().eq_ignore_ascii_case(word)
}

/// The length and the label of a line of three or more backticks.
fn fence(line: &str) -> Option<(usize, &str)> {
    let line = line.trim();
    let label = line.trim_start_matches('`');
    let length = line.len() - label.len();
    (length >= 3 && !label.contains('`')).then_some((length, label))
}

/// The last code block that defines `eval`, or a reply that is nothing but a program.
fn whole_program(reply: &str) -> Result<String, String> {
    let defines_eval = |code: &[&str]| code.iter().any(|line| line.contains("fn eval"));
    let (mut program, mut open, mut code) = (None, None, Vec::new());
    for line in reply.lines() {
        match (open, fence(line)) {
            (None, Some((length, _))) => (open, code) = (Some(length), Vec::new()),
            (Some(opened), Some((length, ""))) if length >= opened => {
                open = None;
                program = defines_eval(&code).then(|| code.join("\n")).or(program);
            }
            _ => code.push(line),
        }
    }
    if open.is_some() && defines_eval(&code) {
        return Err("The reply ends inside its code block, so the program is incomplete.".into());
    }
    let is_bare = || code.iter().any(|line| line.starts_with("fn eval"));
    match program.or_else(|| is_bare().then(|| code.join("\n"))) {
        Some(program) => Ok(format!("{}\n", program.trim_end())),
        None => Err("The reply has neither a SEARCH/REPLACE block nor a code block with a whole \
                     program, which must define `fn eval`."
            .into()),
    }
}
