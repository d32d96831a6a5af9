//! Plain HTTP, so that a test can send what no browser would.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::Duration;

use crowdtable::internals::page::Editor;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const SCENE: &str = "# Our hall\nformat = 1\nscale = 100    # fits the long table\nfloor = [[0, 0], [20, 0], [20, 10], [0, 10]]\n
# The east door\n[[goal]]\nname = \"east\"\noutline = [[19, 0], [20, 0], [20, 10], [19, 10]]    # measured\n
[[entrance]]\nname = \"west\"\noutline = [[0, 0], [1, 0], [1, 10], [0, 10]]\nper_minute = 60\n
[[piece]]\nname = \"kiosk\"\nmarker = 0\nmarker_mm = 20\nsize_m = [3, 3]\nat = [10, 5]\n";

pub struct Client {
    pub host: String,
    pub token: String,
}

impl Client {
    pub fn of(address: &str) -> Self {
        let parts: Vec<_> = address.split('/').collect();
        Self {
            host: parts[2].to_owned(),
            token: parts[3].to_owned(),
        }
    }

    pub fn connect(&self) -> TcpStream {
        TcpStream::connect(&self.host).unwrap()
    }

    /// The status, and all that follows it.
    pub fn raw(&self, head: &str, body: &str) -> (u16, String) {
        let (mut stream, mut reply) = (self.connect(), Vec::new());
        stream
            .write_all(format!("{head}\r\nConnection: close\r\n\r\n{body}").as_bytes())
            .unwrap();
        stream.read_to_end(&mut reply).ok();
        let reply = String::from_utf8_lossy(&reply);
        (reply[9..12].parse().unwrap(), reply[12..].to_owned())
    }

    pub fn ask(&self, method: &str, path: &str, body: &str) -> (u16, String) {
        let (status, reply) = self.raw(
            &format!(
                "{method} /{}/{path} HTTP/1.1\r\nHost: {}\r\nContent-Length: {}",
                self.token,
                self.host,
                body.len()
            ),
            body,
        );
        (status, reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    pub fn get(&self, path: &str) -> Value {
        serde_json::from_str(&self.ask("GET", path, "").1).unwrap()
    }

    pub fn post(&self, path: &str, body: Value) -> (u16, String) {
        self.ask("POST", path, &body.to_string())
    }

    pub fn until(&self, path: &str, is_so: impl Fn(&Value) -> bool) -> Value {
        let mut replies = (0..1200).map(|_| {
            std::thread::sleep(Duration::from_millis(50));
            self.get(path)
        });
        replies
            .find(is_so)
            .unwrap_or_else(|| panic!("{}", self.get(path)))
    }

    pub fn change(&self, changes: Value) -> (u16, String) {
        self.post(
            "edit",
            json!({ "revision": self.get("document")["revision"], "changes": changes }),
        )
    }
}

pub struct Study {
    pub client: Client,
    pub path: PathBuf,
    _editor: Editor,
    pub outer: TempDir,
}

impl Study {
    pub fn new() -> Self {
        let outer = tempfile::tempdir().unwrap();
        let path = outer.path().join("study/scene.toml");
        std::fs::create_dir(path.parent().unwrap()).unwrap();
        std::fs::write(&path, SCENE).unwrap();
        let editor = Editor::open(&path, 0, None).unwrap();
        Self {
            client: Client::of(editor.address()),
            path,
            _editor: editor,
            outer,
        }
    }

    pub fn text(&self) -> String {
        std::fs::read_to_string(&self.path).unwrap()
    }
}
