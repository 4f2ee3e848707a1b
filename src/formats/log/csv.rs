//! CSV, whose rows may come in any order, and so are all kept in a compact form.

use std::borrow::Cow;
use std::io::BufRead;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cells::{DateOrder, Mark, Spelling};
use super::columns::{Header, fields};
use super::source::{Text, unreadable};
use super::{Case, Event, LogColumns, Presence, Reading, Visitor};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::model::{Value, Variable, VariableId};

/// Per column, so many spellings are parsed only once.
const REMEMBERED: usize = 1 << 12;

struct Row {
    case: u32,
    activity: u32,
    time: i64,
    /// Where its values begin and end.
    cells: std::ops::Range<u32>,
}

#[derive(Default)]
struct Table {
    cases: IndexSet<Box<str>, FxBuildHasher>,
    rows: Vec<Row>,
    /// A column, by its number among those that are read, and a value.
    cells: Vec<(u32, u32)>,
    values: Vec<Value>,
}

struct Column {
    position: usize,
    variable: VariableId,
    is_of_case: bool,
    known: FxHashMap<Vec<u8>, u32>,
}

fn text(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

pub(super) fn read(
    first: Text,
    again: &dyn Fn() -> Result<Text, Error>,
    given: &LogColumns,
    reading: &mut Reading<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let header = Header::find(&first.head, given)?;
    let has_commas = header.separator != b',';
    let is_american = !has_commas && (first.head.contains(" AM") || first.head.contains(" PM"));
    let [order, other] = if is_american {
        [DateOrder::MonthFirst, DateOrder::DayFirst]
    } else {
        [DateOrder::DayFirst, DateOrder::MonthFirst]
    };
    let mark = (!has_commas).then_some(Mark::Point);
    let mut spelling = Spelling::new(mark, order);
    let mut columns = columns(&header, reading);
    reading.vocabulary.notes.extend(unused_time(&first.head, &header, &columns));
    let mut table = parse(first, &header, &mut columns, &mut spelling, reading);
    if spelling.needs_other_order {
        spelling = Spelling::new(mark, other);
        table = parse(again()?, &header, &mut columns, &mut spelling, reading);
    }
    if let Some(better) = spelling.better_mark().filter(|_| table.is_ok()) {
        drop(table);
        spelling = Spelling::new(Some(better), spelling.order);
        table = parse(again()?, &header, &mut columns, &mut spelling, reading);
    }
    let mut table = table?;
    if let Some(guess) = spelling.guess() {
        let message = format!(
            "the log's numbers such as {guess}; if that is wrong, save them without grouped thousands, and with a decimal point"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogNumbers, message));
    }
    if spelling.met_ambiguous && !spelling.met_plain {
        let first = if spelling.order == DateOrder::DayFirst { "day" } else { "month" };
        let message = format!(
            "the log's dates were read with the {first} first; if that is wrong, save them as 2024-01-31"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogDates, message));
    }
    table.rows.sort_by_key(|row| (row.case, row.time));
    for rows in table.rows.chunk_by(|a, b| a.case == b.case) {
        let id = table.cases[rows[0].case as usize].to_string();
        let mut case = Case { id, values: Vec::new(), events: Vec::with_capacity(rows.len()) };
        for row in rows {
            let mut event = Event {
                activity: reading.vocabulary.activities[row.activity as usize].clone(),
                values: Vec::new(),
            };
            for &(column, value) in &table.cells[row.cells.start as usize..row.cells.end as usize] {
                let Column { variable, is_of_case, .. } = columns[column as usize];
                let owner = if is_of_case { &mut case.values } else { &mut event.values };
                if owner.iter().all(|known| known.0 != variable) {
                    owner.push((variable, table.values[value as usize].clone()));
                }
            }
            case.events.push(event);
        }
        visit(case)?;
    }
    Ok(())
}

/// Without a column for the time, a note on the first that looks like one.
fn unused_time(head: &str, header: &Header, columns: &[Column]) -> Option<Note> {
    let row = head.lines().nth(header.lines_above + 1).filter(|_| header.time.is_none())?;
    let is_time = |(position, cell): &(usize, String)| {
        cell.contains([':', '/', '-', '.'])
            && columns.iter().all(|own| own.position != *position)
            && Spelling::new(None, DateOrder::DayFirst).is_instant(cell)
    };
    let (position, _) = fields(row, header.separator).into_iter().enumerate().find(is_time)?;
    let name = header.names.get(position)?;
    let message = format!(
        "the log's events were taken in the order of the file; to order them by time, add --time-column {name}"
    );
    Some(Note::new(NoteCode::LogOrder, message))
}

fn columns(header: &Header, reading: &mut Reading<'_>) -> Vec<Column> {
    let mut columns = Vec::new();
    for (position, name) in header.names.iter().enumerate() {
        // A header may differ from a variable in its capitals, unless another has the very name.
        let is_meant = |own: &&Variable| {
            own.name.eq_ignore_ascii_case(name)
                && !header.names.contains(&own.name)
                && !reading.by_name.contains_key(name.as_str())
        };
        let name = reading.variables.iter().find(is_meant).map_or(name, |own| &own.name);
        let of_case = name.strip_prefix("case:").or_else(|| name.strip_prefix("(case) "));
        let mut add = |name: &str, is_of_case| {
            columns.extend(reading.variable(name).map(|variable| Column {
                position,
                variable,
                is_of_case,
                known: FxHashMap::default(),
            }))
        };
        add(name, false);
        if let Some(name) = of_case {
            add(name, true);
        }
    }
    columns
}

fn parse(
    mut source: Text,
    header: &Header,
    columns: &mut [Column],
    spelling: &mut Spelling,
    reading: &mut Reading<'_>,
) -> Result<Table, Error> {
    let line_end = if source.head.contains('\n') { b'\n' } else { b'\r' };
    for _ in 0..header.lines_above {
        source.all.skip_until(line_end).map_err(unreadable)?;
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(header.separator).flexible(true).from_reader(source.all);
    let mut table = Table::default();
    for column in columns.iter_mut() {
        column.known.clear();
    }
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record).map_err(unreadable)? {
        reading.budget.spend(1 + columns.len())?;
        if record.iter().all(|cell| cell.trim_ascii().is_empty()) {
            continue;
        }
        table.add(&record, header, columns, spelling, reading).map_err(|error| {
            let quoted = |cell: &[u8]| {
                if cell.contains(&header.separator) {
                    format!("\"{}\"", text(cell))
                } else {
                    text(cell).into_owned()
                }
            };
            let row: Vec<_> = record.iter().map(quoted).collect();
            let line = record.position().map_or(0, csv::Position::line) as usize + header.lines_above;
            error.in_line(line, &row.join(&char::from(header.separator).to_string()))
        })?;
        reading.budget.hold(24 * (table.rows.len() + table.values.len()) + 8 * table.cells.len())?;
    }
    Ok(table)
}

impl Table {
    fn add(
        &mut self,
        record: &csv::ByteRecord,
        header: &Header,
        columns: &mut [Column],
        spelling: &mut Spelling,
        reading: &mut Reading<'_>,
    ) -> Result<(), Error> {
        let malformed = |message: String, remedy: &str| Error::new(ErrorCode::Malformed, message, remedy);
        if record.iter().skip(header.names.len()).any(|cell| !cell.is_empty()) {
            return Err(malformed(
                format!("this row has {} cells, and the header {}", record.len(), header.names.len()),
                "put a cell that holds the separator in double quotes",
            ));
        }
        let needed = |position: usize| {
            let cell = record.get(position).map(<[u8]>::trim_ascii).filter(|cell| !cell.is_empty()).map(text);
            cell.filter(|cell| !cell.bytes().any(|byte| byte == b'\n')).ok_or_else(|| {
                malformed(
                    format!("this row has no `{}`", header.names[position]),
                    "fill it in or remove the row, and close every quote",
                )
            })
        };
        let (case, activity) = (needed(header.case)?, needed(header.activity)?);
        let mut time = 0;
        if let Some(position) = header.time {
            let cell = needed(position)?;
            // A plain number, such as a spreadsheet's serial date, only has to keep the order.
            let serial = || {
                (&Number::parse(&cell.replace(',', "."))? * &1_000_000_i64.into())
                    .floor()
                    .to_i64()
                    .or_else(|| cell.parse().ok())
            };
            let instant = if cell.contains([':', '/', '-']) || cell.matches('.').count() > 1 {
                let day = header.day.and_then(|position| record.get(position));
                spelling
                    .precise_instant(&cell)
                    .or_else(|| spelling.precise_instant(&format!("{} {cell}", text(day?).trim())))
            } else {
                serial()
            };
            time = instant.ok_or_else(|| {
                malformed(
                    format!("`{cell}` is no time"),
                    "write times as 2024-01-31 12:00:00, or name another column with --time-column",
                )
            })?;
        }
        let lifecycle = header.lifecycle.and_then(|position| record.get(position));
        reading.vocabulary.has_starts |= lifecycle.is_some_and(|own| own.eq_ignore_ascii_case(b"start"));
        let first = self.cells.len() as u32;
        for (number, column) in columns.iter_mut().enumerate() {
            let Some(cell) = record.get(column.position).filter(|cell| !cell.is_empty()) else { continue };
            let index = match column.known.get(cell) {
                Some(&known) => known,
                None => {
                    let Some(value) =
                        spelling.value(&reading.variables[column.variable.index()], &text(cell))?
                    else {
                        continue;
                    };
                    reading.found(
                        column.variable,
                        if column.is_of_case { Presence::OnCases } else { Presence::OnEvents },
                    );
                    self.values.push(value);
                    let index = self.values.len() as u32 - 1;
                    if column.known.len() < REMEMBERED {
                        column.known.insert(cell.to_vec(), index);
                    }
                    index
                }
            };
            self.cells.push((number as u32, index));
        }
        let previous = self.rows.last().map(|row| row.case as usize).filter(|&own| *self.cases[own] == *case);
        let case = previous
            .or_else(|| self.cases.get_index_of(&*case))
            .unwrap_or_else(|| self.cases.insert_full(case.into()).0);
        let activity = reading.activity(&activity);
        self.rows.push(Row {
            case: case as u32,
            activity: activity as u32,
            time,
            cells: first..self.cells.len() as u32,
        });
        Ok(())
    }
}
