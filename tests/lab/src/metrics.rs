//! Scraping a daemon that has `metrics.listen = "127.0.0.1:9646"`.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::Router;

impl Router {
    /// The status line and the body of an HTTP request.
    pub fn http_get(&self, path: &str) -> (String, String) {
        let mut stream = self.enter(|| TcpStream::connect("127.0.0.1:9646")).unwrap();
        stream.write_all(format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").as_bytes()).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        (head.lines().next().unwrap().to_owned(), body.to_owned())
    }

    /// One sample, named with its labels as on the page.
    #[track_caller]
    pub fn metric(&self, sample: &str) -> f64 {
        let (_, page) = self.http_get("/metrics");
        let value = page.lines().find_map(|line| line.strip_prefix(sample)?.strip_prefix(' ')?.parse().ok());
        value.unwrap_or_else(|| panic!("no {sample} in\n{page}"))
    }
}
