//! A running `dpn-verify serve`, and plain requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value as Json;

pub struct Server {
    child: Child,
    pub host: String,
    pub token: String,
}

impl Server {
    pub fn start(arguments: &[&str]) -> Self {
        let mut child = Command::new(env!("CARGO_BIN_EXE_dpn-verify"))
            .arg("serve")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) = address.strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Self { child, host: host.to_owned(), token: token.to_owned() }
    }

    #[allow(dead_code, reason = "the benchmark does not use it")]
    pub fn process_id(&self) -> u32 {
        self.child.id()
    }

    fn send(&self, head: &str, body: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(&[format!("{head}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat())
            .unwrap();
        stream
    }

    fn head(&self, method: &str, path: &str, body: &[u8]) -> String {
        format!(
            "{method} {path}?token={} HTTP/1.1\r\nHost: {}\r\nContent-Length: {}",
            self.token,
            self.host,
            body.len()
        )
    }

    /// The connection on which the answer will come.
    #[allow(dead_code, reason = "the benchmark does not use it")]
    pub fn start_asking(&self, topic: &str, question: &Json) -> TcpStream {
        let body = question.to_string().into_bytes();
        self.send(&self.head("POST", &format!("/ask/{topic}"), &body), &body)
    }

    /// The status and the body. `head` is the first line and the headers.
    pub fn exchange(&self, head: &str, body: &[u8]) -> (u16, Vec<u8>) {
        let mut stream = self.send(head, body);
        let mut response = Vec::new();
        stream.read_to_end(&mut response).unwrap();
        let end = response.windows(4).position(|window| window == b"\r\n\r\n").unwrap();
        (String::from_utf8_lossy(&response[9..12]).parse().unwrap(), response.split_off(end + 4))
    }

    pub fn call(&self, method: &str, path: &str, body: &[u8]) -> Vec<u8> {
        let (status, body) = self.exchange(&self.head(method, path, body), body);
        assert_eq!(status, 200);
        body
    }

    pub fn file(&self) -> Json {
        serde_json::from_slice(&self.call("GET", "/file", b"")).unwrap()
    }

    pub fn ask(&self, topic: &str, question: &Json) -> Json {
        serde_json::from_slice(&self.call("POST", &format!("/ask/{topic}"), question.to_string().as_bytes()))
            .unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
