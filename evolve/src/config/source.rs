//! The settings of one source of mutations: a `[[generation]]` or `[[repair]]` table.

use std::path::{Path, PathBuf};

use reqwest::Url;
use serde::{Deserialize, Serialize};

use super::Seconds;

const DEFAULT_BASE_URL: &str = "https://openrouter.ai/api/v1";
const EFFORTS: [&str; 7] = ["none", "minimal", "low", "medium", "high", "xhigh", "max"];

/// Exactly one of `model`, `command`, `mailbox` and `builtin` says what the source is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SourceConfig {
    pub(crate) model: Option<String>,
    pub(crate) command: Option<Vec<String>>,
    pub(crate) mailbox: Option<PathBuf>,
    pub(crate) builtin: Option<Vec<Move>>,
    pub(crate) name: Option<String>,
    pub(crate) weight: Option<f64>,
    pub(crate) timeout: Option<Seconds>,
    pub(crate) base_url: Option<String>,
    pub(crate) api: Option<Api>,
    pub(crate) api_key_env: Option<String>,
    pub(crate) reasoning_effort: Option<String>,
    pub(crate) max_tokens: Option<u32>,
    pub(crate) temperature: Option<f64>,
    pub(crate) top_p: Option<f64>,
    pub(crate) retries: Option<u32>,
    /// Dollars for a million tokens, where the server reports no cost.
    pub(crate) input_price: Option<f64>,
    pub(crate) output_price: Option<f64>,
}

/// What a source is.
pub(crate) enum Kind<'a> {
    Model(&'a str),
    Command(&'a [String]),
    Mailbox(&'a Path),
    Builtin(&'a [Move]),
}

/// The dialects of chat completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Api {
    OpenRouter,
    OpenAi,
    /// Ollama, vLLM, llama.cpp and the like.
    Compatible,
}

/// What the built-in mutator may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Move {
    Tune,
    Term,
    Edit,
    Crossover,
}

impl SourceConfig {
    /// The built-in mutator with all its moves.
    pub(crate) fn builtin() -> Self {
        let moves = vec![Move::Tune, Move::Term, Move::Edit, Move::Crossover];
        Self { builtin: Some(moves), ..Self::default() }
    }

    pub(crate) fn kind(&self) -> Kind<'_> {
        match self {
            Self { model: Some(model), .. } => Kind::Model(model),
            Self { command: Some(words), .. } => Kind::Command(words),
            Self { mailbox: Some(folder), .. } => Kind::Mailbox(folder),
            _ => Kind::Builtin(self.builtin.as_deref().unwrap_or_default()),
        }
    }

    /// The name under which its calls are stored and reported.
    pub(crate) fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| match self.kind() {
            Kind::Model(model) => model.into(),
            Kind::Command(words) => words.first().cloned().unwrap_or_default(),
            Kind::Mailbox(_) => "mailbox".into(),
            Kind::Builtin(_) => "built-in".into(),
        })
    }

    /// Where requests go.
    pub(crate) fn endpoint(&self) -> Result<Url, String> {
        let base = self.base_url.as_deref().unwrap_or(DEFAULT_BASE_URL);
        let url = Url::parse(base).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        let mut url = url.ok_or("`base_url` must be a URL such as http://localhost:11434/v1")?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err("`base_url` is stored, so it may not hold a password: put the key in an \
                        environment variable and name that in `api_key_env`"
                .into());
        }
        let path = url.path().trim_end_matches('/').trim_end_matches("/chat/completions");
        url.set_path(&format!("{path}/chat/completions"));
        Ok(url)
    }

    /// The dialect and the key variable of a provider that rplan knows by its address.
    fn provider(&self) -> Option<(Api, &'static str)> {
        let url = self.endpoint().ok().filter(|url| url.scheme() == "https")?;
        match url.host_str()? {
            "openrouter.ai" => Some((Api::OpenRouter, "OPENROUTER_API_KEY")),
            "api.openai.com" => Some((Api::OpenAi, "OPENAI_API_KEY")),
            _ => None,
        }
    }

    pub(crate) fn api(&self) -> Api {
        self.api.or(self.provider().map(|(api, _)| api)).unwrap_or(Api::Compatible)
    }

    /// The environment variable that holds this server's key. An unknown server has none unless
    /// the user names one, so that no provider's key strays.
    pub(crate) fn key_variable(&self) -> Option<String> {
        self.model.as_ref()?;
        self.api_key_env.clone().or(self.provider().map(|(_, variable)| variable.into()))
    }

    fn check(&self) -> Result<(), String> {
        let Self { model, command, mailbox, builtin, .. } = self;
        let kinds = [model.is_some(), command.is_some(), mailbox.is_some(), builtin.is_some()];
        if kinds.into_iter().filter(|&is_given| is_given).count() != 1 {
            return Err("give exactly one of `model`, `command`, `mailbox` and `builtin`".into());
        }
        if self.weight.is_some_and(|weight| !(weight > 0.0 && weight <= 1e6)) {
            return Err("`weight` must be above 0 and at most 1000000".into());
        }
        match self.kind() {
            Kind::Model("") => Err("`model` is empty".into()),
            Kind::Model(_) => self.check_model(),
            Kind::Command([]) => Err("`command` needs a program".into()),
            Kind::Builtin([]) => {
                Err("`builtin` needs a move: tune, term, edit or crossover".into())
            }
            Kind::Builtin(_) if self.timeout.is_some() => Err("`builtin` has no `timeout`".into()),
            _ => match self.first_model_key() {
                Some(key) => Err(format!("`{key}` applies only to a `model`")),
                None => Ok(()),
            },
        }
    }

    fn check_model(&self) -> Result<(), String> {
        self.endpoint()?;
        if let Some(effort) = self.reasoning_effort.as_deref().filter(|e| !EFFORTS.contains(e)) {
            return Err(format!(
                "`reasoning_effort` is one of {}, not `{effort}`",
                EFFORTS.join(", ")
            ));
        }
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        if self.api_key_env.as_deref().is_some_and(|name| !is_name(name)) {
            return Err("`api_key_env` is the name of an environment variable, not the key".into());
        }
        let numbers = [self.temperature, self.top_p, self.input_price, self.output_price];
        if numbers.into_iter().flatten().any(|number| !(number.is_finite() && number >= 0.0)) {
            return Err("`temperature`, `top_p` and prices must be 0 or more".into());
        }
        Ok(())
    }

    /// A key that is set although only a model has a use for it.
    fn first_model_key(&self) -> Option<String> {
        let general = ["command", "mailbox", "builtin", "name", "weight", "timeout"];
        let keys = toml::Table::try_from(self).ok()?.into_iter().map(|(key, _)| key);
        keys.into_iter().find(|key| !general.contains(&key.as_str()))
    }
}

pub(super) fn check_pool(pool: &str, sources: &[SourceConfig]) -> Result<(), String> {
    for (index, source) in sources.iter().enumerate() {
        let locate = |problem: String| format!("[[{pool}]] number {}: {problem}", index + 1);
        source.check().map_err(locate)?;
        if pool == "repair" && source.builtin.is_some() {
            return Err(locate("the built-in mutator cannot repair".into()));
        }
        let name = source.name();
        if sources[..index].iter().any(|earlier| earlier.name() == name) {
            return Err(locate(format!("`{name}` is in the pool twice: give each its own `name`")));
        }
    }
    Ok(())
}
