//! Aligned columns. All text for people passes through here, and is made printable on the way.

use std::io::{self, Write};

use super::words::printable;

pub struct Table<const COLUMNS: usize> {
    /// Cells end in a tab and rows in a newline: one allocation, even for a million rows.
    text: String,
    widths: [usize; COLUMNS],
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new() -> Self {
        Table { text: String::new(), widths: [0; COLUMNS] }
    }

    pub fn with_header(header: [&str; COLUMNS]) -> Self {
        let mut table = Table::new();
        table.row(header);
        table
    }

    /// An empty cell shows as `-`, so that `awk` finds each column.
    pub fn row(&mut self, cells: [&str; COLUMNS]) {
        for (cell, width) in cells.into_iter().zip(&mut self.widths) {
            let cell = printable(if cell.is_empty() { "-" } else { cell });
            *width = (*width).max(cell.chars().count());
            self.text.push_str(&cell);
            self.text.push('\t');
        }
        self.text.push('\n');
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for row in self.text.lines() {
            let mut padding = 0;
            for (cell, width) in row.split('\t').zip(self.widths) {
                write!(out, "{}{cell}", " ".repeat(padding))?;
                padding = width - cell.chars().count() + 2;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Table<2> {
    /// A row of a list of named values.
    pub fn field(&mut self, name: &str, value: impl AsRef<str>) {
        self.row([name, value.as_ref()]);
    }
}
