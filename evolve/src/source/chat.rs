//! A client for OpenAI-compatible chat completions.

use std::io::Read;
use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use reqwest::Url;
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::{HeaderMap, RETRY_AFTER};
use serde_json::{Value, json};

use super::completion::{self, Refusal};
use super::{Answer, MAX_REPLY_BYTES, timeout};
use crate::config::{Api, SourceConfig};
use crate::control::{Control, POLL_INTERVAL};
use crate::prompt::Prompt;
use crate::text::one_line;
use crate::{Ending, Error};

const DEFAULT_RETRIES: u32 = 4;
const FIRST_BACKOFF: Duration = Duration::from_millis(if cfg!(test) { 20 } else { 1000 });
const LONGEST_BACKOFF: Duration = Duration::from_secs(60);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(900);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
/// Shorter keys, such as the `ollama` or `EMPTY` of local servers, are placeholders. Blanking them
/// out of replies would damage programs.
const SHORTEST_SECRET: usize = 8;

/// It has no `Debug`, so that the key cannot be printed.
pub(crate) struct Chat {
    config: SourceConfig,
    endpoint: Url,
    key: Option<String>,
    client: Client,
    needs_reasoning: AtomicBool,
}

/// What came of one request.
enum Exchange {
    Response { status: u16, retry_after: Option<Duration>, body: String },
    TimedOut,
    Unreachable(String),
    Broken(String),
}

impl Chat {
    pub(crate) fn new(
        config: &SourceConfig,
        environment: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, Error> {
        let endpoint = config.endpoint().map_err(Error::Invalid)?;
        let read_key = |variable: String| {
            let key = environment(&variable).unwrap_or_default().trim().to_owned();
            if key.is_empty() || !key.chars().all(|c| c.is_ascii_graphic()) {
                let (name, server) = (config.name(), endpoint.origin().ascii_serialization());
                return Err(Error::Invalid(format!(
                    "{name} at {server} needs its key in the environment variable {variable}; for \
                     a local server, give --base-url"
                )));
            }
            Ok(key)
        };
        let key = config.key_variable().map(read_key).transpose()?;
        // A redirect would carry the prompt, and perhaps the key, to a server that nobody chose.
        let builder = Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!("rplan/", env!("CARGO_PKG_VERSION")))
            .tls_built_in_root_certs(endpoint.scheme() == "https")
            .connect_timeout(CONNECT_TIMEOUT);
        let builder = if is_loopback(&endpoint) { builder.no_proxy() } else { builder };
        let client = builder.build().map_err(|error| Error::Invalid(causes(&error)))?;
        let needs_reasoning = AtomicBool::new(false);
        Ok(Self { config: config.clone(), endpoint, key, client, needs_reasoning })
    }

    pub(crate) fn server(&self) -> String {
        self.endpoint.origin().ascii_serialization()
    }

    /// Calls the model, with retries. What no later call could get past winds the run down.
    pub(crate) fn ask(&self, prompt: &Prompt, control: &Control) -> Result<Answer, Error> {
        let (name, retries) = (self.config.name(), self.config.retries.unwrap_or(DEFAULT_RETRIES));
        let mut failures = 0;
        loop {
            let effort = self.effort();
            let exchange = self.exchange(&self.body(prompt, effort), control)?;
            let (wait, is_unreachable) = match exchange {
                Exchange::Response { retry_after, .. } => (retry_after, false),
                _ => (None, matches!(exchange, Exchange::Unreachable(_))),
            };
            let problem = match self.interpret(exchange, control) {
                Ok(answer) => return Ok(answer),
                Err(Refusal::Request(problem))
                    if effort == Some("none") && is_about_reasoning(&problem) =>
                {
                    self.needs_reasoning.store(true, Ordering::Relaxed);
                    control.warn(format!(
                        "{name} rejects reasoning effort `none`, so it is asked with its own default"
                    ));
                    continue;
                }
                Err(Refusal::Request(problem)) => return Ok(Answer::failed(problem)),
                Err(Refusal::Lasting(problem)) => return Err(self.stop(&problem, control)),
                Err(Refusal::Passing(problem)) => problem,
            };
            if failures >= retries && is_unreachable {
                return Err(self.stop(&problem, control));
            } else if failures >= retries {
                return Ok(Answer::failed(format!("{problem} (tried {} times)", failures + 1)));
            }
            control.warn(format!("{name}: {problem}; trying again"));
            control
                .sleep(wait.unwrap_or_default().min(LONGEST_RETRY_AFTER).max(backoff(failures)))?;
            failures += 1;
        }
    }

    fn stop(&self, problem: &str, control: &Control) -> Error {
        let hint = match self.config.key_variable() {
            _ if !problem.starts_with("HTTP 401") => String::new(),
            Some(variable) => format!("; check the key in {variable}"),
            None => "; no key was sent: name its environment variable with --api-key-env".into(),
        };
        let message = format!("{} at {}: {problem}{hint}", self.config.name(), self.server());
        control.wind_down(Ending::SourceFailed(message))
    }

    fn effort(&self) -> Option<&str> {
        let effort = self.config.reasoning_effort.as_deref();
        effort.filter(|_| !self.needs_reasoning.load(Ordering::Relaxed))
    }

    /// Only what the user set is sent: models reject sampling settings that they lack.
    fn body(&self, prompt: &Prompt, effort: Option<&str>) -> Value {
        let SourceConfig { model, max_tokens, temperature, top_p, .. } = &self.config;
        let api = self.config.api();
        let messages = json!([
            { "role": "system", "content": prompt.system },
            { "role": "user", "content": prompt.user },
        ]);
        let fields = [
            ("model", json!(model)),
            ("messages", messages),
            ("temperature", json!(temperature)),
            ("top_p", json!(top_p)),
            match api {
                Api::OpenAi => ("max_completion_tokens", json!(max_tokens)),
                _ => ("max_tokens", json!(max_tokens)),
            },
            match api {
                Api::OpenRouter => ("reasoning", json!(effort.map(|e| json!({ "effort": e })))),
                _ => ("reasoning_effort", json!(effort)),
            },
        ];
        fields.into_iter().filter(|(_, value)| !value.is_null()).collect()
    }

    /// Sends from a thread of its own, so that an interrupt need not wait for the server.
    fn exchange(&self, body: &Value, control: &Control) -> Result<Exchange, Error> {
        let deadline = timeout(&self.config);
        let mut request = self.client.post(self.endpoint.clone()).timeout(deadline).json(body);
        if let Some(key) = &self.key {
            request = request.bearer_auth(key);
        }
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(send(request, deadline)));
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(exchange) => return Ok(exchange),
                Err(RecvTimeoutError::Timeout) => control.check_interrupt()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Ok(Exchange::Broken("the request was lost".into()));
                }
            }
        }
    }

    fn interpret(&self, exchange: Exchange, control: &Control) -> Result<Answer, Refusal> {
        match exchange {
            Exchange::Response { status, body, .. } => {
                completion::read(status, &self.without_key(body), &self.config, control)
            }
            Exchange::TimedOut => Ok(Answer::failed(format!(
                "no whole reply within {} s: raise `timeout`, or lower `reasoning_effort`",
                timeout(&self.config).as_secs_f64()
            ))),
            Exchange::Unreachable(cause) => {
                Err(Refusal::Passing(format!("cannot connect: {cause}")))
            }
            Exchange::Broken(cause) => Err(Refusal::Passing(cause)),
        }
    }

    /// Servers quote a wrong key in their errors. JSON is written afresh to undo its escapes.
    fn without_key(&self, body: String) -> String {
        let Some(key) = self.key.as_deref().filter(|key| key.len() >= SHORTEST_SECRET) else {
            return body;
        };
        let plain = serde_json::from_str::<Value>(&body).map_or(body, |value| value.to_string());
        plain.replace(key, "[key]")
    }
}

fn send(request: RequestBuilder, deadline: Duration) -> Exchange {
    let start = Instant::now();
    let response = match request.send() {
        Ok(response) => response,
        Err(error) if error.is_connect() => return Exchange::Unreachable(causes(&error)),
        Err(error) if error.is_timeout() => return Exchange::TimedOut,
        Err(error) => return Exchange::Broken(causes(&error)),
    };
    let (status, retry_after) = (response.status().as_u16(), retry_after(response.headers()));
    let mut body = Vec::new();
    match response.take(MAX_REPLY_BYTES).read_to_end(&mut body) {
        Ok(_) => {
            Exchange::Response { status, retry_after, body: String::from_utf8_lossy(&body).into() }
        }
        Err(_) if start.elapsed() >= deadline => Exchange::TimedOut,
        Err(error) => Exchange::Broken(format!("the reply broke off: {}", causes(&error))),
    }
}

/// The header holds seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
    }
}

/// Doubles with each failure. The jitter keeps parallel calls from returning together.
fn backoff(failures: u32) -> Duration {
    let wait = (FIRST_BACKOFF * (1 << failures.min(10))).min(LONGEST_BACKOFF);
    wait.mul_f64(1.0 + fastrand::f64() / 4.0)
}

fn is_about_reasoning(problem: &str) -> bool {
    let problem = problem.to_lowercase();
    ["reasoning", "effort", "think", "none"].iter().any(|word| problem.contains(word))
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// The innermost cause, which is the one that says what happened.
fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let innermost = std::iter::successors(Some(error), |error| error.source()).last();
    one_line(&innermost.unwrap_or(error).to_string(), 300)
}
