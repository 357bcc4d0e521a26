use std::net::TcpListener;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use super::server::{Response, Server};
use super::world::{KEY, World, level, reply_with};
use crate::Ending;
use crate::source::Answer;
use crate::store::Verdict;

/// The answer to one call, with more keys for the source.
fn ask(server: &Server, keys: &str) -> (World, Answer) {
    let world = World::new();
    world.run(1, &(server.source("m") + keys));
    let answer = world.store().calls().unwrap().remove(0).answer.unwrap();
    (world, answer)
}

fn failure(response: Response, keys: &str) -> String {
    ask(&Server::in_turn([response]), keys).1.failure.unwrap()
}

/// Every byte that the run has written.
fn everything_stored(world: &World) -> String {
    let files = std::fs::read_dir(world.path("run")).unwrap().flatten();
    let contents = files.filter_map(|file| std::fs::read(file.path()).ok());
    contents.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).collect::<String>()
        + &world.log()
}

#[test]
fn each_dialect_gets_its_own_fields_and_only_what_the_user_set() {
    let set = "reasoning_effort = 'low'\nmax_tokens = 9\n";
    for (keys, expected) in [
        (String::new(), json!({})),
        ("temperature = 0.5\ntop_p = 1.0".into(), json!({ "temperature": 0.5, "top_p": 1.0 })),
        (set.into(), json!({ "reasoning_effort": "low", "max_tokens": 9 })),
        (
            format!("{set}api = 'openai'"),
            json!({ "reasoning_effort": "low", "max_completion_tokens": 9 }),
        ),
        (
            format!("{set}api = 'openrouter'"),
            json!({ "reasoning": { "effort": "low" }, "max_tokens": 9 }),
        ),
    ] {
        let server = Server::in_turn([level(2)]);
        ask(&server, &keys);
        let request = server.requests().remove(0);
        assert!(request.head.starts_with("post /v1/chat/completions "));
        let mut body = request.body.as_object().unwrap().clone();
        assert_eq!(body.remove("model"), Some(json!("m")));
        assert!(
            body.remove("messages").unwrap()[0]["content"]
                .as_str()
                .unwrap()
                .ends_with("# The reference")
        );
        assert_eq!(Value::Object(body), expected);
    }
}

#[test]
fn a_model_that_rejects_no_reasoning_is_asked_without_the_setting_from_then_on() {
    let server =
        Server::in_turn([Response::error(400, "Reasoning is mandatory"), level(2), level(3)]);
    let world = World::new();
    world.run(2, &(server.source("m") + "reasoning_effort = 'none'"));
    let efforts: Vec<Value> =
        server.requests().iter().map(|it| it.body["reasoning_effort"].clone()).collect();
    assert_eq!(efforts, [json!("none"), Value::Null, Value::Null]);
    assert_eq!(world.verdicts(), [Verdict::Scored; 2]);
    world.assert_logged("m rejects reasoning effort `none`");
}

#[test]
fn thinking_is_stored_and_never_applied() {
    let (reply, draft) = (reply_with(2), "<<<<<<< SEARCH\nmusing\n=======\n>>>>>>> REPLACE");
    for message in [
        json!({ "content": reply, "reasoning": draft }),
        json!({ "content": reply, "reasoning": null, "reasoning_content": draft }),
        json!({ "content": format!("<think>{draft}</think>\n{reply}") }),
        json!({ "content": [{ "type": "text", "text": reply }], "reasoning": draft }),
    ] {
        let (world, answer) = ask(&Server::in_turn([Response::message(message, "stop")]), "");
        assert_eq!((answer.reply, world.verdicts()), (reply.clone(), vec![Verdict::Scored]));
        assert!(everything_stored(&world).contains("musing"));
    }
}

#[test]
fn null_content_names_its_cause_and_the_setting_to_raise_and_is_still_paid_for() {
    let message = json!({ "content": null, "reasoning": "hm" });
    let (world, answer) = ask(&Server::in_turn([Response::message(message, "length")]), "");
    world.assert_logged("used up its tokens before it replied: raise `max_tokens`");
    assert_eq!((answer.usage.cost, world.verdicts()), (Some(0.25), vec![Verdict::NoReply]));
}

#[test]
fn an_error_under_status_200_is_an_error() {
    let error = json!({ "code": 400, "message": "too long" });
    let in_choice =
        json!({ "choices": [{ "error": error, "message": { "content": reply_with(2) } }] });
    for body in [json!({ "error": error }), in_choice] {
        assert_eq!(failure(Response::json(200, &body), ""), "HTTP 400: too long");
    }
}

#[test]
fn keep_alive_space_may_lead_a_body_but_cannot_put_off_the_deadline() {
    assert_eq!(
        ask(&Server::in_turn([Response { keep_alive: 5, ..level(2) }]), "").1.reply,
        reply_with(2)
    );
    let endless = Response { keep_alive: 6000, ..level(2) };
    assert!(
        failure(endless, "timeout = '300ms'")
            .starts_with("no whole reply within 0.3 s: raise `timeout`")
    );
}

#[test]
fn passing_trouble_is_retried_with_growing_waits() {
    let server = Server::in_turn([
        Response::error(408, "slow"),
        Response::error(429, "busy"),
        Response { status: 503, body: "<html>".into(), ..Response::default() },
        Response { status: 200, keep_alive: 2, ..Response::default() },
        Response::json(200, &json!({ "error": { "code": 502, "message": "upstream" } })),
        level(2),
    ]);
    assert_eq!(ask(&server, "retries = 5").1.reply, reply_with(2));
    for (pair, least_ms) in server.requests().windows(2).zip([20, 40, 80, 160, 320]) {
        assert!(pair[1].at - pair[0].at >= Duration::from_millis(least_ms));
    }
    assert_eq!(
        failure(Response::error(500, "oops"), "retries = 1"),
        "HTTP 500: oops (tried 2 times)"
    );
}

#[test]
fn retry_after_is_obeyed_as_seconds_and_as_a_date() {
    for is_date in [false, true] {
        let server = Server::new(move |number, _| {
            let date = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(2));
            let headers = format!("Retry-After: {}\r\n", if is_date { &date } else { "1" });
            if number == 0 {
                Response { headers, ..Response::error(429, "busy") }
            } else {
                level(2)
            }
        });
        ask(&server, "");
        let requests = server.requests();
        assert!(requests[1].at - requests[0].at >= Duration::from_millis(900));
    }
}

#[test]
fn a_wrong_key_or_no_credit_stops_the_run_ready_to_resume() {
    let no_quota = json!({ "error": { "code": "insufficient_quota", "message": "no" } });
    for (refusal, expected) in [
        (Response::error(401, "no"), "HTTP 401: no; no key was sent"),
        (Response::error(402, "no"), "no credit"),
        (Response::json(200, &json!({ "error": { "code": 402, "message": "no" } })), "no credit"),
        (Response::json(429, &no_quota), "no credit"),
        (Response::error(404, "no"), "check the model's name"),
    ] {
        let (world, server) =
            (World::new(), Server::in_turn([level(2), refusal, level(3), level(4)]));
        let stopped = world.run(3, &server.source("m"));
        assert!(
            matches!(&stopped.ending, Ending::SourceFailed(why) if why.contains(expected)),
            "{stopped:?}"
        );
        assert_eq!((stopped.status.finished, server.requests().len()), (1, 2));
        assert_eq!(world.run(3, &server.source("m")).ending, Ending::Finished);
        assert_eq!(world.verdicts(), [Verdict::Scored; 3]);
    }
}

#[test]
fn a_server_that_is_down_uses_up_no_iteration() {
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let source = format!("[[generation]]\nmodel = 'm'\nbase_url = 'http://{closed}'\nretries = 1");
    let summary = World::new().run(3, &source);
    assert!(matches!(&summary.ending, Ending::SourceFailed(why) if why.contains("cannot connect")));
    assert_eq!(summary.status.finished, 0);
}

#[test]
fn ten_calls_in_a_row_without_a_reply_stop_the_run() {
    let summary = World::new().run(50, &Server::in_turn([Response::error(400, "no")]).source("m"));
    assert!(
        matches!(&summary.ending, Ending::SourceFailed(why) if why.contains("10 times in a row"))
    );
    assert_eq!(summary.status.finished, 10);
}

#[test]
fn the_key_goes_to_its_own_server_only_and_is_never_stored() {
    let other = Server::in_turn([Response::says("nothing")]);
    let headers = format!("Location: {}/chat/completions\r\n", other.url);
    let keyed = Server::in_turn([
        Response::error(400, &format!("bad key {KEY}")),
        Response::says(&format!("your key is {KEY}")),
        Response { status: 307, headers, ..Response::default() },
    ]);
    let repair = other.source("free").replace("generation", "repair");
    let world = World::new();
    let summary = world
        .run(3, &format!("repair_attempts = 1\n{}api_key_env = 'K'\n{repair}", keyed.source("m")));
    assert!(matches!(&summary.ending, Ending::SourceFailed(why) if why.contains("redirect")));
    assert!(
        keyed.requests().iter().all(|it| it.head.contains(&format!("authorization: bearer {KEY}")))
    );
    let [request] = &other.requests()[..] else { panic!("the redirect was followed") };
    assert!(!request.head.contains("authorization") && !request.prompt().contains(KEY));
    let stored = everything_stored(&world);
    assert!(stored.contains("bad key [key]") && !stored.contains(KEY));
}

#[test]
fn a_missing_key_is_refused_before_the_run_starts() {
    let (world, server) = (World::new(), Server::in_turn([level(2)]));
    let error = world.try_run(1, &(server.source("m") + "api_key_env = 'UNSET'")).unwrap_err();
    assert!(error.to_string().contains("needs its key in the environment variable UNSET"));
    assert!(!world.path("run").exists());
}

#[test]
fn the_spending_cap_counts_across_starts_and_can_be_raised() {
    let (world, server) = (World::new(), Server::new(|number, _| level(2 + number as u32)));
    for (cap, calls) in [(0.6, 3), (0.6, 3), (1.0, 4)] {
        let summary = world.run(9, &format!("max_cost = {cap:?}\n{}", server.source("m")));
        assert_eq!((summary.ending, summary.status.finished), (Ending::SpendingCap, calls));
        assert_eq!(
            (summary.status.cost, summary.status.tokens),
            (0.25 * f64::from(calls), 120 * u64::from(calls))
        );
    }
}

#[test]
fn prices_stand_in_for_a_cost_that_the_server_does_not_report() {
    let usage = json!({ "prompt_tokens": 2_000_000, "completion_tokens": 500_000 });
    let body = json!({ "choices": [{ "message": { "content": reply_with(2) } }], "usage": usage });
    let server = Server::in_turn([Response::json(200, &body)]);
    assert_eq!(ask(&server, "input_price = 1.0\noutput_price = 4.0").1.usage.cost, Some(4.0));
    let world = World::new();
    world.run(1, &format!("max_cost = 1.0\n{}", server.source("m")));
    world.assert_logged("m reports no cost, so `max_cost` does not count its calls");
}
