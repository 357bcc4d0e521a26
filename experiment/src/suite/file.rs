//! Suite files: a task or a folder on each line, or a table with a header.

use std::fs;
use std::path::Path;

use super::{Task, folders};
use crate::error::{Context, Error};

/// Where a table keeps its fields.
#[derive(Clone, Copy)]
struct Columns {
    problem: usize,
    domain: Option<usize>,
    group: Option<usize>,
}

pub(super) fn read(path: &Path, benchmarks: Option<&Path>) -> Result<Vec<Task>, Error> {
    let beside = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pddl")) {
        return Ok(vec![folders::task(None, path, beside)?]);
    }
    let text = fs::read_to_string(path).cannot("read", path)?;
    let root = benchmarks.unwrap_or(beside);
    let (mut tasks, mut columns) = (Vec::new(), None);
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        if line.trim().is_empty() || line.trim().starts_with('#') {
            continue;
        }
        let fields = split(line, root);
        if tasks.is_empty()
            && let Some(header) = Columns::of(&fields)
        {
            columns = Some(header);
            continue;
        }
        tasks.extend(row(&fields, columns, root).map_err(|error| {
            let is_lost = matches!(error, Error::Io { .. }) && benchmarks.is_none();
            let hint = if is_lost { "; --benchmarks says where the paths start" } else { "" };
            Error::Invalid(format!("{}:{}: {error}{hint}", path.display(), index + 1))
        })?);
    }
    Ok(tasks)
}

/// Tabs separate fields. On a line with none that is not one path, commas or else spaces do.
fn split<'a>(line: &'a str, root: &Path) -> Vec<&'a str> {
    let fields: Vec<&str> = if line.contains('\t') || root.join(line.trim()).exists() {
        line.trim_end().split('\t').collect()
    } else if line.contains(',') {
        line.split(',').collect()
    } else {
        line.split_whitespace().collect()
    };
    fields.into_iter().map(|field| field.trim().trim_matches('"')).collect()
}

fn row(fields: &[&str], columns: Option<Columns>, root: &Path) -> Result<Vec<Task>, Error> {
    let columns = match (columns, fields.len()) {
        (Some(columns), _) => columns,
        (None, 1) => Columns { problem: 0, domain: None, group: None },
        (None, 2) => Columns { problem: 1, domain: Some(0), group: None },
        _ => return Err(Error::Invalid("expected `PROBLEM`, `DOMAIN PROBLEM` or a folder".into())),
    };
    let field = |column: Option<usize>| fields.get(column?).filter(|field| !field.is_empty());
    let Some(problem) = field(Some(columns.problem)).map(|problem| root.join(problem)) else {
        return Err(Error::Invalid("the column `problem` is empty".into()));
    };
    let mut tasks = match field(columns.domain).map(|domain| root.join(domain)) {
        None if problem.is_dir() => folders::tasks_under(&problem, root)?,
        domain => vec![folders::task(domain, &problem, root)?],
    };
    if let Some(group) = field(columns.group) {
        tasks.iter_mut().for_each(|task| task.domain = group.to_string());
    }
    Ok(tasks)
}

impl Columns {
    fn of(header: &[&str]) -> Option<Self> {
        let column = |name| header.iter().position(|field| field.eq_ignore_ascii_case(name));
        Some(Self { problem: column("problem")?, domain: column("domain"), group: column("group") })
    }
}
