//! Lists of the form `a b - t c - (either u v) d`, with or without spaces around the dash.

use crate::Result;
use crate::syntax::{Expr, Items};

/// A word, or the part of one that is not a dash.
#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) place: Expr<'a>,
}

/// Names with the types that follow them: none, one, or those of an `either`.
#[derive(Default)]
pub(super) struct Group<'a> {
    pub(super) names: Vec<Name<'a>>,
    pub(super) types: Vec<Name<'a>>,
}

/// Splits a typed list. A name may end in a dash, so `a- t` has a type only if `is_type(t)`.
pub(super) fn groups<'a>(
    items: Items<'a>,
    is_type: impl Fn(&str) -> bool,
) -> Result<Vec<Group<'a>>> {
    let (mut groups, mut names) = (Vec::new(), Vec::new());
    let mut items = items.peekable();
    while let Some(place) = items.next() {
        let text = place.expect_word("a name")?;
        let type_follows = items.peek().is_some_and(|next| next.is_list() || is_type(next.text()));
        let types = match (text.strip_prefix('-'), text.strip_suffix('-')) {
            (Some(""), _) => types_after(place, items.next())?,
            (Some(text), _) => vec![plain(Name { text, place })?],
            (None, Some(text)) if type_follows => {
                names.push(Name { text, place });
                types_after(place, items.next())?
            }
            _ => {
                names.push(Name { text, place });
                continue;
            }
        };
        groups.push(Group { names: std::mem::take(&mut names), types });
    }
    groups.push(Group { names, types: Vec::new() });
    Ok(groups)
}

/// Checks the name of anything but a variable.
pub(super) fn plain(name: Name<'_>) -> Result<Name<'_>> {
    match name.text.starts_with(['?', ':', '-']) {
        true => Err(name.place.expected("a name")),
        false => check_punctuation(name),
    }
}

/// Checks the name of a variable.
pub(super) fn variable(name: Name<'_>) -> Result<Name<'_>> {
    check_punctuation(name)?;
    match name.text.strip_prefix('?') {
        Some("") => Err(name.place.error("a variable's name must follow its `?` with no space")),
        Some(_) => Ok(name),
        None => Err(name.place.expected("a variable").with_help(format!(
            "write `?{0}` for a variable, or `- {0}` for the type of those before it",
            name.text
        ))),
    }
}

impl<'a> Name<'a> {
    /// The checked name of anything but a variable.
    pub(super) fn of(place: Expr<'a>) -> Result<Self> {
        plain(Self { text: place.expect_word("a name")?, place })
    }
}

/// Refuses what would otherwise pass for a name and silently change the task.
fn check_punctuation(name: Name<'_>) -> Result<Name<'_>> {
    let help = if name.text.starts_with(['\u{2010}', '\u{2011}', '–', '—', '\u{2212}']) {
        "this is a typographic dash; write `-`"
    } else if name.text.ends_with(',') {
        "PDDL separates names with spaces, not commas"
    } else if name.text.starts_with('#') || name.text.starts_with("//") {
        "a comment starts with `;`"
    } else {
        return Ok(name);
    };
    Err(name.place.expected("a name").with_help(help))
}

fn types_after<'a>(dash: Expr<'a>, types: Option<Expr<'a>>) -> Result<Vec<Name<'a>>> {
    let types = types.ok_or_else(|| dash.error("a type must follow the `-`"))?;
    match (types.word(), types.head()) {
        (Some(_), _) => Ok(vec![Name::of(types)?]),
        (None, Some("either")) if types.size() > 2 => types.tail().map(Name::of).collect(),
        _ => Err(types.expected("a type or `(either TYPE...)`")),
    }
}
