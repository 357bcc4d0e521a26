//! The typed IR as C++20.
//!
//! A file has five sections: the runtime, the library, the program, a runner that evaluates states,
//! and the plugin. Only the last knows a planner. The library and the program are generated, and
//! the others are templates that keep only what those two mention.

mod classes;
mod code;
mod comments;
mod effects;
mod expression;
mod function;
mod layout;
mod loops;
mod names;
mod operands;
mod parts;
mod statement;
mod usage;

use std::collections::BTreeSet;
use std::path::Path;

use minijinja::{Environment, Value, context};
use rplan_dsl::MAX_RECURSION;
use rplan_dsl::ir::{ModuleId, Program};

use self::classes::{Classes, PROGRAM_START, tuple_template};
use self::comments::line_comment;
use self::effects::Summaries;
use self::layout::Page;
use self::names::Names;
use self::parts::Parts;
use crate::{Key, Target};

/// How every export starts, by which a later installation knows a file that it may replace.
pub(crate) const SIGNATURE: &str = "// Exported by rplan";

/// A program with all that is known about it before any code is written.
struct Unit<'a> {
    program: &'a Program,
    parts: Parts,
    names: Names<'a>,
    summaries: Summaries<'a>,
}

/// A whole source file, with no plugin if there is no target.
pub(crate) fn source(program: &Program, key: &Key, target: Option<Target>) -> String {
    let reach = program.reach(|_| false);
    let parts = Parts::new(program, &reach);
    let (names, summaries) =
        (Names::new(program, &parts), Summaries::new(program, &reach.functions));
    let unit = Unit { program, parts, names, summaries };

    let (mut classes, mut page) = (Classes::new(&unit), Page::default());
    page.add(&classes.library(), 0);
    page.lines.push(String::new());
    page.add(&classes.program(), 0);

    let path = Path::new(program.modules[ModuleId::PROGRAM].source.name());
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let values = context! {
        key => key.as_str(),
        namespace => format!("rplan::{key}_heuristic"),
        planner => target.map(Target::planner),
        is_scorpion => target == Some(Target::Scorpion),
        source_name => code::quoted(&file_name),
        source_lines => source_lines(&page),
        used => flags(page.words.iter().map(String::as_str)),
        task => flags(task_members(classes.task_members, &page)),
        ..unit.template_values(&page)
    };
    let origin = line_comment(&format!(" {file_name} as the heuristic {key}()."));
    let mut sections = vec![
        format!("{SIGNATURE} {}:\n{origin}", env!("CARGO_PKG_VERSION")),
        render(include_str!("../../templates/runtime.cc.j2"), &values),
        page.lines.join("\n"),
        render(include_str!("../../templates/runner.cc.j2"), &values),
    ];
    sections.extend(target.map(|_| render(include_str!("../../templates/plugin.cc.j2"), &values)));
    sections.join("\n\n") + "\n"
}

impl Unit<'_> {
    fn template_values(&self, page: &Page) -> Value {
        let Self { program, names, parts, .. } = self;
        let path = program.path.map(|path| {
            context! {
                type => names.ty(path.ty),
                start => names.functions[&path.start],
                step => names.functions[&path.step],
                is_passed => program.functions[program.eval].arity > 1,
            }
        });
        context! {
            remembers => path.is_some() || self.summaries.call(program.eval).writes_globals(),
            path,
            setup => names.functions[&program.setup],
            eval => names.functions[&program.eval],
            state => names.ty(program.state),
            state_field => names.field(program.state, 0),
            has_library_globals => page.words.contains("set_up_library"),
            tuples => parts.tuple_sizes.iter().map(|&size| tuple_template(size)).collect::<Vec<_>>(),
            max_recursion => MAX_RECURSION,
        }
    }
}

/// Adds the members of `Task` that the runner and the plugin need for the program's sake.
fn task_members(mut members: BTreeSet<&'static str>, page: &Page) -> BTreeSet<&'static str> {
    if page.words.contains("prefer") {
        members.extend(["pre", "var"]);
    }
    if members.contains("is_mutex") {
        members.extend(["var", "value"]);
    }
    members
}

/// The rows of the runner's table from C++ lines to hdsl lines. It is never empty, as C++ requires.
fn source_lines(page: &Page) -> Vec<String> {
    let start = page.lines.iter().position(|line| line == PROGRAM_START).unwrap_or_default();
    let lines = page.source_lines.iter().map(|(here, there)| (here - start, *there));
    let pairs: Vec<_> =
        [(0, 0)].into_iter().chain(lines).map(|(a, b)| format!("{{{a}, {b}}},")).collect();
    pairs.chunks(7).map(|row| row.join(" ")).collect()
}

fn flags<'a>(names: impl IntoIterator<Item = &'a str>) -> Value {
    names.into_iter().map(|name| (name, true)).collect()
}

fn render(template: &str, values: &Value) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.render_str(template, values).expect("the embedded templates are valid")
}
