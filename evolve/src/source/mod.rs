//! Where mutations come from: a chat server, a command, a mailbox or the built-in mutator.

mod chat;
mod command;
mod completion;
mod mailbox;
mod pool;

use std::time::Duration;

pub(crate) use chat::Chat;
pub(crate) use command::Filter;
pub(crate) use mailbox::{END_MARK, Mailbox};
pub(crate) use pool::{Pool, Record};

use crate::Error;
use crate::config::{Kind, Move, SourceConfig};
use crate::reply::split_thinking;

/// The most that is read of a reply, with its thinking and its JSON.
const MAX_REPLY_BYTES: u64 = 8 << 20;
/// The paper's deadline for a call at medium reasoning effort.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(900);

pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) config: SourceConfig,
    pub(crate) backend: Backend,
}

pub(crate) enum Backend {
    Chat(Box<Chat>),
    Command(Filter),
    Mailbox(Mailbox),
    Builtin(Vec<Move>),
}

/// One call of a run: attempt 0 of an iteration generates, and the others repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallId {
    pub(crate) iteration: u32,
    pub(crate) attempt: u32,
}

/// How a call ended.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Answer {
    /// The reply without its thinking. Empty if there is a `failure`.
    pub(crate) reply: String,
    pub(crate) thinking: String,
    /// Why there is no reply.
    pub(crate) failure: Option<String>,
    pub(crate) usage: Usage,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    pub(crate) input_tokens: u64,
    pub(crate) output_tokens: u64,
    /// In dollars, if the server or the settings say.
    pub(crate) cost: Option<f64>,
}

impl Source {
    /// `environment` looks up a variable. It is asked only for this source's key.
    pub(crate) fn new(
        config: &SourceConfig,
        environment: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, Error> {
        let backend = match config.kind() {
            Kind::Model(_) => Backend::Chat(Box::new(Chat::new(config, environment)?)),
            Kind::Command(words) => Backend::Command(Filter::new(words, timeout(config))),
            Kind::Mailbox(folder) => Backend::Mailbox(Mailbox::new(folder, config.timeout)),
            Kind::Builtin(moves) => Backend::Builtin(moves.to_vec()),
        };
        Ok(Self { name: config.name(), config: config.clone(), backend })
    }

    /// The built-in mutator's moves, if it is that.
    pub(crate) fn moves(&self) -> Option<&[Move]> {
        match &self.backend {
            Backend::Builtin(moves) => Some(moves),
            _ => None,
        }
    }

    pub(crate) fn mailbox(&self) -> Option<&Mailbox> {
        match &self.backend {
            Backend::Mailbox(mailbox) => Some(mailbox),
            _ => None,
        }
    }

    /// Says what it is, for the start of the output.
    pub(crate) fn describe(&self) -> String {
        match &self.backend {
            Backend::Chat(chat) => format!("{} at {}", self.name, chat.server()),
            Backend::Command(_) => format!("the command {}", self.name),
            Backend::Mailbox(mailbox) => format!("the mailbox {}", mailbox.folder().display()),
            Backend::Builtin(_) => "the built-in mutator".into(),
        }
    }
}

fn timeout(config: &SourceConfig) -> Duration {
    config.timeout.map_or(DEFAULT_TIMEOUT, |timeout| timeout.duration())
}

impl Answer {
    /// Takes a reply that may start with `<think>`.
    pub(crate) fn of(content: &str) -> Self {
        let (thinking, reply) = split_thinking(content);
        let failure = reply.trim().is_empty().then(|| "the reply is empty".into());
        let reply = if failure.is_some() { String::new() } else { reply.into() };
        Self { reply, thinking: thinking.into(), failure, usage: Usage::default() }
    }

    pub(crate) fn failed(reason: impl Into<String>) -> Self {
        Self { failure: Some(reason.into()), ..Self::default() }
    }
}
