//! An HTTP server on loopback that answers from a script.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

#[derive(Clone)]
pub(super) struct Request {
    /// The request line and the headers, in lower case.
    pub(super) head: String,
    pub(super) body: Value,
    pub(super) at: Instant,
}

#[derive(Clone, Default)]
pub(super) struct Response {
    pub(super) status: u16,
    pub(super) headers: String,
    /// How many spaces come before the body, one every 10 ms.
    pub(super) keep_alive: usize,
    pub(super) body: String,
}

pub(super) struct Server {
    pub(super) url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// `script` gets each request with its number, from 0.
    pub(super) fn new(
        script: impl Fn(usize, &Request) -> Response + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/v1", listener.local_addr().unwrap());
        let (requests, script) = (Arc::new(Mutex::new(Vec::new())), Arc::new(script));
        let log = Arc::clone(&requests);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, script) = (Arc::clone(&log), Arc::clone(&script));
                thread::spawn(move || {
                    let request = read(&stream)?;
                    let mut requests = log.lock().unwrap();
                    let number = requests.len();
                    requests.push(request.clone());
                    drop(requests);
                    write(stream, &script(number, &request))
                });
            }
        });
        Self { url, requests }
    }

    /// Gives these responses in turn, and the last one from then on.
    pub(super) fn in_turn(responses: impl Into<Vec<Response>>) -> Self {
        let responses = responses.into();
        Self::new(move |number, _| responses[number.min(responses.len() - 1)].clone())
    }

    pub(super) fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    /// A `[[generation]]` table for a model on this server.
    pub(super) fn source(&self, model: &str) -> String {
        format!("[[generation]]\nmodel = '{model}'\nbase_url = '{}'\n", self.url)
    }
}

impl Request {
    pub(super) fn prompt(&self) -> &str {
        self.body["messages"][1]["content"].as_str().unwrap()
    }
}

impl Response {
    pub(super) fn json(status: u16, body: &Value) -> Self {
        Self { status, body: body.to_string(), ..Self::default() }
    }

    pub(super) fn error(status: u16, message: &str) -> Self {
        Self::json(status, &json!({ "error": { "message": message } }))
    }

    /// A completion with this message, which costs 25 cents.
    pub(super) fn message(message: Value, finish_reason: &str) -> Self {
        let usage = json!({ "prompt_tokens": 100, "completion_tokens": 20, "cost": 0.25 });
        let choice = json!({ "message": message, "finish_reason": finish_reason });
        Self::json(200, &json!({ "choices": [choice], "usage": usage }))
    }

    pub(super) fn says(content: &str) -> Self {
        Self::message(json!({ "content": content }), "stop")
    }
}

fn read(stream: &TcpStream) -> io::Result<Request> {
    let (mut reader, mut head) = (BufReader::new(stream), String::new());
    while reader.read_line(&mut head)? > 2 {}
    let head = head.to_lowercase();
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let body = serde_json::from_reader(reader.take(length.unwrap_or(0)))?;
    Ok(Request { head, body, at: Instant::now() })
}

fn write(mut stream: TcpStream, response: &Response) -> io::Result<()> {
    let Response { status, headers, keep_alive, body } = response;
    write!(stream, "HTTP/1.1 {status} Scripted\r\nConnection: close\r\n{headers}\r\n")?;
    for _ in 0..*keep_alive {
        stream.write_all(b" ")?;
        thread::sleep(Duration::from_millis(10));
    }
    stream.write_all(body.as_bytes())
}
