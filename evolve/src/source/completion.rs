//! Reads the response to a chat completion, in all the forms that servers give it.

use serde_json::Value;

use super::{Answer, Usage};
use crate::config::SourceConfig;
use crate::control::Control;
use crate::text::one_line;

const RAISE_MAX_TOKENS: &str = "raise `max_tokens`, or lower `reasoning_effort`";

/// Why a server gave no completion.
pub(super) enum Refusal {
    /// The same request may work later.
    Passing(String),
    /// This request will never work, but others may.
    Request(String),
    /// No request will work until the user acts.
    Lasting(String),
}

pub(super) fn read(
    status: u16,
    body: &str,
    config: &SourceConfig,
    control: &Control,
) -> Result<Answer, Refusal> {
    let json: Value = serde_json::from_str(body).unwrap_or_default();
    let choice = &json["choices"][0];
    let error = [&json["error"], &choice["error"]].into_iter().find(|error| !error.is_null());
    if !(200..300).contains(&status) || error.is_some() {
        return Err(refusal(status, error, body));
    }
    if !choice.is_object() {
        return Err(Refusal::Passing(match body.trim() {
            "" => "the server sent only white space".into(),
            _ => format!("the response is no chat completion: {}", one_line(body, 200)),
        }));
    }
    let message = &choice["message"];
    let mut answer = Answer::of(&content(&message["content"]));
    let reasoning = ["reasoning", "reasoning_content"].map(|key| message[key].as_str());
    if let Some(reasoning) = reasoning.into_iter().flatten().find(|text| !text.is_empty()) {
        answer.thinking = reasoning.into();
    }
    answer.usage = usage(&json["usage"], config);
    match (choice["finish_reason"].as_str(), &mut answer.failure) {
        (Some("length"), Some(failure)) => {
            *failure =
                format!("the model used up its tokens before it replied: {RAISE_MAX_TOKENS}");
        }
        (Some("length"), None) => control.warn(format!(
            "{} had a reply cut off at its token limit: {RAISE_MAX_TOKENS}",
            config.name()
        )),
        (Some(reason), Some(failure)) => {
            *failure = format!("the reply is empty (finish reason `{}`)", one_line(reason, 40));
        }
        _ => {}
    }
    Ok(answer)
}

/// A string, null, or a list of parts.
fn content(content: &Value) -> String {
    match content.as_array() {
        Some(parts) => parts.iter().filter_map(|part| part["text"].as_str()).collect(),
        None => content.as_str().unwrap_or_default().into(),
    }
}

fn usage(usage: &Value, config: &SourceConfig) -> Usage {
    let tokens = |key: &str| usage[key].as_u64().unwrap_or(0).min(u32::MAX.into());
    let (input_tokens, output_tokens) = (tokens("prompt_tokens"), tokens("completion_tokens"));
    let priced = config.input_price.or(config.output_price).map(|_| {
        let dollars = |tokens: u64, price: Option<f64>| tokens as f64 * price.unwrap_or(0.0) / 1e6;
        dollars(input_tokens, config.input_price) + dollars(output_tokens, config.output_price)
    });
    let cost = usage["cost"].as_f64().filter(|&cost| cost >= 0.0).or(priced);
    Usage { input_tokens, output_tokens, cost }
}

fn refusal(status: u16, error: Option<&Value>, body: &str) -> Refusal {
    let error = error.unwrap_or(&Value::Null);
    // Under HTTP 200 the real status is the error's code, if it has one.
    let code = error["code"].as_u64().or_else(|| error["code"].as_str()?.parse().ok());
    let status = code.filter(|_| status < 300).unwrap_or(status.into());
    let message = error["message"].as_str().or(error.as_str()).unwrap_or(body);
    let problem = format!("HTTP {status}: {}", one_line(message, 300));
    let has_no_credit = [&error["code"], &error["type"]].contains(&&"insufficient_quota".into());
    match status {
        _ if status == 402 || has_no_credit => Refusal::Lasting(format!("no credit ({problem})")),
        300..400 => Refusal::Lasting(format!("HTTP {status}, a redirect; correct the base URL")),
        401 => Refusal::Lasting(problem),
        404 | 405 => {
            Refusal::Lasting(format!("{problem}; check the model's name and the base URL"))
        }
        400..500 if status != 408 && status != 429 => Refusal::Request(problem),
        _ => Refusal::Passing(problem),
    }
}
