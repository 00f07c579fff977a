//! A server on the folder `work` of a desk, and HTTP by hand, so that a request can be wrong.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::common::{Desk, wait_until};

/// Six trials of a few milliseconds.
pub const SMALL: &str = "problem,function\nfunction,sphere\ndimensions,2\nbudget,50\nreplicates,3\nconfirmation,0\nsolver,random\nsolver,sa\n";

pub struct Served {
    pub child: Child,
    pub address: String,
    pub host: String,
    pub token: String,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }
}

impl Served {
    /// Programs in the desk's `bin` come before the system's.
    pub fn start(desk: &Desk) -> Self {
        let usual = std::env::var_os("PATH").unwrap_or_default();
        let folders = [desk.path("bin")]
            .into_iter()
            .chain(std::env::split_paths(&usual));
        let mut command = desk.command(&["app", "work", "--no-open"]);
        command.env("PATH", std::env::join_paths(folders).unwrap());
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let address = lines.next().unwrap().unwrap();
        let parts = address
            .strip_prefix("http://")
            .and_then(|it| it.split_once("/?token="));
        let (host, token) = parts.map(|(a, b)| (a.to_owned(), b.to_owned())).unwrap();
        Self {
            child,
            address,
            host,
            token,
        }
    }

    /// `head` is the request line and the headers.
    pub fn send(&self, head: &str, body: &[u8]) -> Response {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!("{head}\nConnection: close\n\n").replace('\n', "\r\n");
        // A refusal may close the connection before all is sent, and reset it after the answer.
        let _ = stream.write_all(&[head.as_bytes(), body].concat());
        let mut answer = Vec::new();
        let _ = stream.read_to_end(&mut answer);
        let answer = String::from_utf8_lossy(&answer);
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        Response {
            status: head[9..12].parse().unwrap(),
            head: head.to_owned(),
            body: body.to_owned(),
        }
    }

    /// Of a request that passes the guards.
    pub fn head(&self, method: &str, path: &str, file: &str) -> String {
        let file: String = file.bytes().map(|byte| format!("%{byte:02x}")).collect();
        format!(
            "{method} {path}?token={}&file={file} HTTP/1.1\nHost: {}",
            self.token, self.host
        )
    }

    pub fn get(&self, path: &str, file: &str) -> Response {
        self.send(&self.head("GET", path, file), b"")
    }

    pub fn post(&self, action: &str, body: Value) -> Response {
        let (head, body) = (
            self.head("POST", &format!("/api/{action}"), ""),
            body.to_string(),
        );
        let head = format!(
            "{head}\nContent-Type: application/json\nContent-Length: {}",
            body.len()
        );
        self.send(&head, body.as_bytes())
    }

    pub fn upload(&self, name: &str, content: &[u8]) -> Response {
        let head = self.head("POST", "/api/upload", name);
        self.send(
            &format!("{head}\nContent-Length: {}", content.len()),
            content,
        )
    }

    #[track_caller]
    pub fn view(&self, kind: &str, file: &str) -> Value {
        self.get(&format!("/api/{kind}"), file).json()
    }

    /// The view, once the file's job has ended without an error.
    #[track_caller]
    pub fn finished(&self, kind: &str, file: &str) -> Value {
        wait_until(|| self.view("home", "")["running"].is_null());
        let view = self.view(kind, file);
        assert_eq!(view["job"]["errors"], json!([]), "{view}");
        view
    }

    #[track_caller]
    pub fn run(&self, file: &str) -> Value {
        self.post("run", json!({ "file": file })).json();
        self.finished("study", file)
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
