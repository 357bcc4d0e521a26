//! The `define` of a file, and its sections.

use rplan_base::{Diagnostic, Span};

use super::{Warnings, features};
use crate::syntax::{Expr, Tree};
use crate::{Result, suggest};

const DOMAIN_SECTIONS: &[&str] =
    &[":requirements", ":types", ":constants", ":predicates", ":functions", ":derived", ":action"];
const PROBLEM_SECTIONS: &[&str] =
    &[":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Domain,
    Problem,
}

pub(super) struct Definition<'a> {
    /// `(domain NAME)` or `(problem NAME)`.
    pub(super) header: Expr<'a>,
    sections: Vec<Expr<'a>>,
}

pub(crate) fn is_section(keyword: &str) -> bool {
    DOMAIN_SECTIONS.contains(&keyword) || PROBLEM_SECTIONS.contains(&keyword)
}

impl<'a> Definition<'a> {
    /// The definition of one kind in a file, which may hold one of the other kind too.
    pub(super) fn find(tree: &'a Tree, kind: Kind, warnings: &mut Warnings) -> Result<Self> {
        let (mut found, mut other) = (None, None);
        for form in tree.items().filter(|form| form.head() != Some("in-package")) {
            let header = header(form, kind)?;
            if header.head() != Some(kind.name()) {
                other = Some(header);
            } else if let Some(Self { header: first, .. }) = found {
                let error = header.error(format!("the file defines a second {}", kind.name()));
                return Err(error.with_related(first.span(), "the first"));
            } else {
                found = Some(Self { header, sections: form.tail().skip(1).collect() });
            }
        }
        let definition = found.ok_or_else(|| missing(tree, kind, other))?;
        definition.sections.iter().try_for_each(|&section| check(section, kind, warnings))?;
        Ok(definition)
    }

    pub(super) fn sections(&self, keyword: &str) -> impl Iterator<Item = Expr<'a>> {
        self.sections.iter().copied().filter(move |section| section.head() == Some(keyword))
    }

    /// What the sections with that keyword list.
    pub(super) fn entries(&self, keyword: &str) -> impl Iterator<Item = Expr<'a>> {
        self.sections(keyword).flat_map(Expr::tail)
    }

    /// A section that may not be repeated.
    pub(super) fn single(&self, keyword: &str) -> Result<Option<Expr<'a>>> {
        let mut sections = self.sections(keyword);
        match (sections.next(), sections.next()) {
            (Some(first), Some(second)) => Err(second
                .error(format!("there is a second `{keyword}`"))
                .with_related(first.span(), "the first")),
            (first, _) => Ok(first),
        }
    }

    /// A warning if this problem names another domain.
    pub(super) fn other_domain_than(&self, domain: &Self) -> Result<Option<Diagnostic>> {
        let Some(section) = self.single(":domain")? else { return Ok(None) };
        let [name] = section.operands("(:domain NAME)")?;
        let wanted = name.expect_word("the domain's name")?;
        let given = domain.header.tail().next().map_or("", Expr::text);
        let message = format!("the problem is for domain `{wanted}`, but the domain is `{given}`");
        Ok((wanted != given).then(|| name.warning(message)))
    }
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Domain => "domain",
            Self::Problem => "problem",
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Domain => Self::Problem,
            Self::Problem => Self::Domain,
        }
    }

    fn sections(self) -> &'static [&'static str] {
        match self {
            Self::Domain => DOMAIN_SECTIONS,
            Self::Problem => PROBLEM_SECTIONS,
        }
    }
}

fn header(form: Expr<'_>, kind: Kind) -> Result<Expr<'_>> {
    if form.head() != Some("define") {
        let error = form.expected(&format!("`(define ({} NAME) ...)`", kind.name()));
        return Err(match form.word() {
            Some("begin_version") => {
                error.with_help("this is a SAS file, which `solve` takes by itself")
            }
            Some(_) => error.with_help("a comment starts with `;`"),
            None => suggest(error, form.head().unwrap_or_default(), ["define"]),
        });
    }
    let header = form.tail().next().unwrap_or(form);
    if !matches!(header.head(), Some("domain" | "problem")) {
        return Err(header.expected(&format!("`({} NAME)`", kind.name())));
    }
    let [name] = header.operands(&format!("({} NAME)", kind.name()))?;
    name.expect_word("a name").map(|_| header)
}

fn missing(tree: &Tree, kind: Kind, other: Option<Expr<'_>>) -> Diagnostic {
    let (wanted, found) = (kind.name(), kind.other().name());
    match other {
        Some(header) => header
            .error(format!("expected a {wanted} file, but this is a {found} file"))
            .with_help("the order is DOMAIN PROBLEM; are the files swapped?"),
        None => {
            Diagnostic::error(tree.source(), Span::default(), format!("the {wanted} file is empty"))
        }
    }
}

fn check(section: Expr<'_>, kind: Kind, warnings: &mut Warnings) -> Result<()> {
    let Some(keyword) = section.head() else {
        return Err(section.expected(&format!("a section such as `({} ...)`", kind.sections()[2])));
    };
    match keyword {
        ":requirements" => {
            section.tail().try_for_each(|flag| features::requirement(flag, warnings))
        }
        ":constraints" if section.tail().all(is_empty_conjunction) => Ok(()),
        _ if kind.sections().contains(&keyword) => Ok(()),
        _ if kind.other().sections().contains(&keyword) => {
            Err(section.error(format!("`{keyword}` belongs in the {} file", kind.other().name())))
        }
        _ => {
            features::refuse(section, keyword)?;
            let error = section.error(format!("unknown section `{keyword}`"));
            Err(suggest(error, keyword, kind.sections().iter().copied()))
        }
    }
}

fn is_empty_conjunction(formula: Expr<'_>) -> bool {
    formula.is_list() && formula.items().all(|item| item.word() == Some("and"))
}
