//! Tables as CSV whose cells are safe to open in a spreadsheet.

use std::fmt::Display;
use std::io::{Result, Write};

use crate::analysis::Conformance;
use crate::base::number::Number;
use crate::base::text::printable;

/// Writes a table cell by cell, so that it is never in memory.
struct Csv<W> {
    out: W,
    is_row_begun: bool,
}

impl<W: Write> Csv<W> {
    fn cell(&mut self, content: impl Display) -> Result<()> {
        let separator = if std::mem::replace(&mut self.is_row_begun, true) { "," } else { "" };
        write!(self.out, "{separator}{content}")
    }

    /// An unknown number is an empty cell.
    fn number(&mut self, number: Option<impl Display>) -> Result<()> {
        match number {
            Some(number) => self.cell(number),
            None => self.cell(""),
        }
    }

    /// Control characters are escaped, and what a spreadsheet would run as a formula gets an apostrophe.
    fn text(&mut self, text: &str) -> Result<()> {
        let mut text = printable(text);
        if starts_formula(&text) && (text.contains('/') || Number::parse(&text).is_none()) {
            text.to_mut().insert(0, '\'');
        }
        if text.contains(';') {
            // In many countries a spreadsheet splits rows at semicolons, and then sees no quotes around this cell.
            let guarded = |(index, piece): (usize, &str)| {
                if index > 0 && starts_formula(piece) { format!("'{piece}") } else { piece.to_owned() }
            };
            text = text.split(';').enumerate().map(guarded).collect::<Vec<_>>().join(";").into();
        }
        if text.contains([',', ';', '"']) {
            self.cell(format_args!("\"{}\"", text.replace('"', "\"\"")))
        } else {
            self.cell(text)
        }
    }

    fn end_row(&mut self) -> Result<()> {
        self.is_row_begun = false;
        self.out.write_all(b"\n")
    }
}

fn starts_formula(text: &str) -> bool {
    text.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@'])
}

impl Conformance<'_> {
    /// Writes a row for each case as CSV, with its cost, fitness and causes, and a column for each rule.
    /// It makes many small writes, so `out` should be buffered.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut csv = Csv { out, is_row_begun: false };
        for name in ["case", "status", "cost", "fitness", "cost_at_least", "cost_at_most", "causes"] {
            csv.text(name)?;
        }
        for rule in self.rules() {
            csv.text(&format!("rule:{}", rule.name().unwrap_or(rule.formula())))?;
        }
        csv.end_row()?;
        for case in self.cases() {
            let (at_least, at_most) = case.cost_bounds();
            csv.text(case.id())?;
            csv.cell(case.status())?;
            csv.number(case.cost())?;
            csv.number(case.fitness())?;
            csv.cell(at_least)?;
            csv.number(at_most)?;
            csv.text(&case.causes().join("; "))?;
            for rule in 0..self.rules().len() {
                csv.cell(case.judgement(rule).outcome().as_str())?;
            }
            csv.end_row()?;
        }
        csv.out.flush()
    }
}
