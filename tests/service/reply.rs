//! One request, and assertions on its reply.

use serde_json::Value;
use ureq::http::{HeaderMap, request};

use crate::app::PATIENCE;

pub struct Request {
    head: request::Builder,
    body: Vec<u8>,
}

impl Request {
    pub fn new(method: &str, url: &str) -> Self {
        Self { head: request::Builder::new().method(method).uri(url), body: Vec::new() }
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self { head: self.head.header(name, value), ..self }
    }

    pub fn key(self, key: &str) -> Self {
        self.header("authorization", &format!("Bearer {key}"))
    }

    pub fn body(self, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self }
    }

    pub fn json(self, body: &Value) -> Self {
        self.header("content-type", "application/json").body(body.to_string())
    }

    /// Each part is (name, file name, content); one with no file name is a field.
    pub fn form(self, parts: &[(&str, &str, &[u8])]) -> Self {
        let mut body = Vec::new();
        for (name, file, content) in parts {
            let file = if file.is_empty() { String::new() } else { format!("; filename={file:?}") };
            let head =
                format!("--cut\r\nContent-Disposition: form-data; name={name:?}{file}\r\n\r\n");
            body.extend([head.as_bytes(), content, b"\r\n"].concat());
        }
        body.extend(b"--cut--\r\n");
        self.header("content-type", "multipart/form-data; boundary=cut").body(body)
    }

    pub fn try_send(self) -> Result<Reply, ureq::Error> {
        let config = ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0);
        let agent = config.proxy(None).timeout_global(Some(PATIENCE)).build().new_agent();
        let bodiless =
            self.body.is_empty() && self.head.method_ref().is_some_and(|it| it != "POST");
        let response = match bodiless {
            true => agent.run(self.head.body(())?)?,
            false => agent.run(self.head.body(self.body)?)?,
        };
        let (head, body) = response.into_parts();
        let bytes = body.into_with_config().read_to_vec()?;
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, bytes })
    }

    #[track_caller]
    pub fn send(self) -> Reply {
        self.try_send().unwrap()
    }
}

pub struct Reply {
    pub status: u16,
    pub bytes: Vec<u8>,
    headers: HeaderMap,
}

impl Reply {
    /// Empty when it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let parsed = serde_json::from_slice(&self.bytes);
        assert!(parsed.is_ok(), "{}: {}", self.status, self.text());
        parsed.unwrap()
    }

    /// The JSON of a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!((200..300).contains(&self.status), "{}: {}", self.status, self.text());
        self.json()
    }

    /// The detail of a well-formed problem.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> String {
        let problem = self.json();
        assert_eq!((self.status, problem["code"].as_str()), (status, Some(code)), "{problem}");
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(problem["status"], status);
        assert_eq!(problem["type"], format!("urn:netland:problem:{code}"));
        assert!(problem["title"].is_string());
        problem["detail"].as_str().unwrap().to_owned()
    }
}
