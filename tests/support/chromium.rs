//! Chromium, driven over its debugging pipe. Set `BENEFAIR_CHROMIUM` if `chromium` is not on the path.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

pub(crate) struct Chromium {
    child: Child,
    answers: BufReader<ChildStdout>,
    session: Value,
    sent: u64,
}

impl Chromium {
    /// `folder` is one that this process made.
    pub(crate) fn new(folder: &Path) -> Chromium {
        let is_root = std::os::unix::fs::MetadataExt::uid(&folder.metadata().unwrap()) == 0;
        let mut child = Command::new("sh")
            .args(["-c", "exec \"$0\" \"$@\" 3<&0 4>&1 >/dev/null 2>&1"])
            .arg(std::env::var_os("BENEFAIR_CHROMIUM").unwrap_or("chromium".into()))
            .args([
                "--headless",
                "--disable-gpu",
                "--no-first-run",
                "--disable-sync",
                "--disable-background-networking",
            ])
            .args(["--disable-component-update", "--no-proxy-server", "--remote-debugging-pipe"])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut own = Chromium { child, answers, session: Value::Null, sent: 0 };
        let target = own.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        own.session =
            own.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take();
        own
    }

    pub(crate) fn call(&mut self, method: &str, params: Value) -> Value {
        self.sent += 1;
        let mut message = json!({"id": self.sent, "method": method, "params": params});
        if !self.session.is_null() {
            message["sessionId"] = self.session.clone();
        }
        write!(self.child.stdin.as_mut().unwrap(), "{message}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium should be on the path, or named by BENEFAIR_CHROMIUM");
            let mut answer: Value = serde_json::from_slice(&bytes).unwrap();
            if answer["id"] == self.sent {
                return answer["result"].take();
            }
        }
    }

    pub(crate) fn eval(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}))["result"]["value"]
            .take()
    }

    /// Waits until the page shows this text.
    #[track_caller]
    pub(crate) fn sees(&mut self, text: &str) {
        let mut shown = Value::Null;
        for _ in 0..1_200 {
            shown = self.eval("document.body.innerText");
            if shown.as_str().is_some_and(|shown| shown.contains(text)) {
                return;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        panic!("no {text:?} in {shown}");
    }

    /// Presses each key in turn. A tab is `\t`, and Enter `\r`.
    pub(crate) fn types(&mut self, keys: &str) {
        for key in keys.chars() {
            let (name, code) = match key {
                '\t' => ("Tab".to_owned(), 9),
                '\r' => ("Enter".to_owned(), 13),
                other => (other.to_string(), 0),
            };
            for kind in ["keyDown", "keyUp"] {
                let text = if key == '\t' || kind == "keyUp" { String::new() } else { key.to_string() };
                self.call(
                    "Input.dispatchKeyEvent",
                    json!({"type": kind, "key": name, "text": text, "windowsVirtualKeyCode": code}),
                );
            }
        }
    }
}

impl Drop for Chromium {
    /// It ends when its pipe closes.
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = std::io::copy(&mut self.answers, &mut std::io::sink());
        let _ = self.child.wait();
    }
}
