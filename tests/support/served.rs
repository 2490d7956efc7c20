//! A server on the loopback address, which ends with the test, and a plain client for it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

pub(crate) const TOKEN: &str = "a-token-for-tests";

pub(crate) struct Served {
    pub(crate) child: Child,
    /// As `127.0.0.1:1234`.
    pub(crate) address: String,
}

impl Served {
    /// `command` must serve on port 0.
    pub(crate) fn by(mut command: Command) -> Served {
        let mut child =
            command.env("BENEFAIR_TOKEN", TOKEN).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let served = Served { child, address: line.trim().replace("Listening on http://", "") };
        assert!(served.address.starts_with("127.0.0.1:"), "{line}");
        served
    }

    #[track_caller]
    pub(crate) fn get(&self, route: &str) -> (u16, Value) {
        request(&self.address, &format!("GET {route}"), TOKEN, "").unwrap()
    }

    #[track_caller]
    pub(crate) fn post(&self, route: &str, body: &Value) -> (u16, Value) {
        request(&self.address, &format!("POST {route}"), TOKEN, &body.to_string()).unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The start of a request with a body of so many bytes.
pub(crate) fn head(asked: &str, token: &str, bytes: usize) -> String {
    format!(
        "{asked} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\nContent-Length: {bytes}\r\nConnection: close\r\n\r\n"
    )
}

/// The status and the JSON of a whole response. Any other body is given as text.
pub(crate) fn response(mut stream: TcpStream) -> io::Result<(u16, Value)> {
    let mut bytes = Vec::new();
    let ended = stream.read_to_end(&mut bytes);
    let text = String::from_utf8_lossy(&bytes);
    let whole = text.split_once("\r\n\r\n").filter(|(head, body)| {
        head.contains(&format!("content-length: {}\r", body.len()))
            || head.ends_with(&format!("content-length: {}", body.len()))
    });
    let (head, body) = whole.ok_or_else(|| ended.err().unwrap_or(io::ErrorKind::UnexpectedEof.into()))?;
    Ok((head[9..12].parse().unwrap(), serde_json::from_str(body).unwrap_or(body.into())))
}

pub(crate) fn request(address: &str, asked: &str, token: &str, body: &str) -> io::Result<(u16, Value)> {
    let mut stream = TcpStream::connect(address)?;
    // A server that refuses a request need not read it.
    let _ = stream.write_all((head(asked, token, body.len()) + body).as_bytes());
    response(stream)
}
