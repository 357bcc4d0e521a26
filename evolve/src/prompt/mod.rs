//! Fills the prompt templates.

mod context;

use std::path::Path;

pub(crate) use context::{Attempt, DomainRow, Mutation, Repair, Scoring, Shown, Style};
use minijinja::{AutoEscape, Environment, UndefinedBehavior, context};
use rplan_base::Source;
use serde::Serialize;

use crate::source::END_MARK;
use crate::{Assets, Error};

/// The two messages of a call. The first is the same for a whole run, so servers can cache it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Prompt {
    pub(crate) system: String,
    pub(crate) user: String,
}

impl Prompt {
    /// Both messages as one text.
    pub(crate) fn whole(&self) -> String {
        format!("{}\n\n{}\n", self.system, self.user)
    }
}

pub(crate) struct Templates(Environment<'static>);

impl Templates {
    /// The shipped templates, each replaced by the file of its name in `folder`, if there is one.
    pub(crate) fn new(assets: Assets, folder: Option<&Path>) -> Result<Self, Error> {
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_trim_blocks(true);
        environment.add_global("reference", assets.reference.trim_end());
        let shipped = assets.prompts.iter().map(|&(name, text)| (name.into(), text.into()));
        let own = folder.map(|folder| own_templates(folder, assets)).transpose()?;
        for (name, text) in shipped.chain(own.unwrap_or_default()) {
            environment.add_template_owned::<String, String>(name, text).map_err(invalid)?;
        }
        let templates = Self(environment);
        templates.rehearse()?;
        Ok(templates)
    }

    pub(crate) fn mutation(&self, context: &Mutation) -> Result<Prompt, Error> {
        self.prompt("mutation.md", context)
    }

    pub(crate) fn repair(&self, context: &Repair) -> Result<Prompt, Error> {
        self.prompt("repair.md", context)
    }

    /// A mailbox's file: the whole prompt, and how to reply to it.
    pub(crate) fn letter(&self, prompt: &Prompt, reply_file: &Path) -> Result<String, Error> {
        let (prompt, reply_file) = (prompt.whole(), reply_file.display().to_string());
        Ok(self.render("mailbox.md", context! { prompt, reply_file, end_mark => END_MARK })? + "\n")
    }

    fn prompt(&self, name: &str, context: &impl Serialize) -> Result<Prompt, Error> {
        Ok(Prompt { system: self.render("system.md", context)?, user: self.render(name, context)? })
    }

    fn render(&self, name: &str, context: impl Serialize) -> Result<String, Error> {
        let text = self.0.get_template(name).and_then(|template| template.render(context));
        Ok(text.map_err(invalid)?.trim_end().into())
    }

    /// Fills each template with made-up values, so that a mistake shows before anything has run.
    fn rehearse(&self) -> Result<(), Error> {
        for style in [Style::Diff, Style::Rewrite, Style::Crossover] {
            self.mutation(&Mutation::sample(style))?;
        }
        self.letter(&self.repair(&Repair::default())?, Path::new("")).map(drop)
    }
}

fn own_templates(folder: &Path, assets: Assets) -> Result<Vec<(String, String)>, Error> {
    let known: Vec<&str> = assets.prompts.iter().map(|(name, _)| *name).collect();
    let mut templates = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(Error::at(folder))? {
        let path = entry.map_err(Error::at(folder))?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if known.contains(&name.as_str()) {
            let source = Source::read(&path).map_err(|error| Error::Invalid(error.to_string()))?;
            templates.push((name, source.text().into()));
        } else if name.ends_with(".md") && !name.starts_with('.') && name != "README.md" {
            let (path, known) = (path.display(), known.join(", "));
            return Err(Error::Invalid(format!("{path} replaces no template: they are {known}")));
        }
    }
    Ok(templates)
}

fn invalid(error: minijinja::Error) -> Error {
    Error::Invalid(format!("a prompt template is wrong: {error}"))
}
