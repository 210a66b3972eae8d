//! Standard output, for people or as JSON. Each piece is flushed, so a stream shows as it comes.

use std::io::{self, BufWriter, StdoutLock, Write};

use serde::Serialize;

use super::json;
use super::words::printable;

pub struct Output {
    out: BufWriter<StdoutLock<'static>>,
    json: bool,
}

impl Output {
    pub fn new(json: bool) -> Output {
        Output { out: BufWriter::new(io::stdout().lock()), json }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn object<T: Serialize>(
        &mut self,
        value: &T,
        print: impl FnOnce(&mut dyn Write, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.json { json::object(&mut self.out, value) } else { print(&mut self.out, value) }?;
        self.out.flush()
    }

    pub fn line(&mut self, value: &impl Serialize, text: &str) -> io::Result<()> {
        self.object(value, |out, _| writeln!(out, "{}", printable(text)))
    }

    pub fn list<T: Serialize>(
        &mut self,
        values: &[T],
        print: fn(&mut dyn Write, &[T]) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.json { json::array(&mut self.out, values) } else { print(&mut self.out, values) }?;
        self.out.flush()
    }
}
