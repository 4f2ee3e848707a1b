//! Reads CSV. The rows of a case need not be adjacent, so all rows are kept in a compact table first.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cells::{DateOrder, DecimalMark, Locale};
use super::columns::Header;
use super::lines::is_line_end;
use super::quotes::may_hide_rows;
use super::records::{Record, Records, decoded};
use super::source::{Reopen, Text};
use super::{Case, Event, LogColumns, Presence, ReadContext, Visitor, memory};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::shortened;
use crate::model::{Value, Variable, VariableId};

/// How many distinct cells of a column are cached with their parsed values.
const MAX_CACHED_CELLS: usize = 1 << 12;

struct Row {
    case: u32,
    activity: u32,
    time: i64,
    /// The range of this row's cells in [`Table::cells`].
    cells: std::ops::Range<u32>,
}

#[derive(Default)]
struct Table {
    cases: IndexSet<Box<str>, FxBuildHasher>,
    rows: Vec<Row>,
    /// Pairs of an index into the columns that are read and an index into `values`.
    cells: Vec<(u32, u32)>,
    values: Vec<Value>,
    /// The memory of `cases`, of `values`, and of the columns' caches.
    text_bytes: usize,
    /// The line of the first record whose quotes may enclose other rows.
    suspect_line: Option<usize>,
    /// Whether some time is a plain number, which gives an order but no date.
    has_serial_times: bool,
}

struct Column {
    position: usize,
    variable: VariableId,
    is_of_case: bool,
    /// The index in [`Table::values`] of cells that were parsed before.
    known: FxHashMap<Vec<u8>, u32>,
}

pub(super) fn read(
    first: Text<'_>,
    reopen: Reopen<'_>,
    given: &LogColumns,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let header = Header::find(&first, given, reading.budget)?;
    // Files with another separator often come from locales that write a decimal comma.
    let may_have_decimal_commas = header.separator != b',';
    let is_american = !may_have_decimal_commas && (first.head.contains(" AM") || first.head.contains(" PM"));
    let [order, other] = if is_american {
        [DateOrder::MonthFirst, DateOrder::DayFirst]
    } else {
        [DateOrder::DayFirst, DateOrder::MonthFirst]
    };
    let mark = (!may_have_decimal_commas).then_some(DecimalMark::Point);
    let mut locale = Locale::new(mark, order);
    let mut columns = columns(&header, reading)?;
    reading.vocabulary.notes.extend(unused_time(&header, &columns));
    let mut table = parse(first, &header, &mut columns, &mut locale, reading);
    if locale.needs_other_order {
        locale = Locale::new(mark, other);
        table = parse(reopen()?, &header, &mut columns, &mut locale, reading);
    }
    if table.is_ok()
        && let Some(corrected) = locale.corrected_mark()
    {
        drop(table);
        locale = Locale::new(Some(corrected), locale.order);
        table = parse(reopen()?, &header, &mut columns, &mut locale, reading);
    }
    let mut table = table?;
    if let Some(guess) = locale.guess() {
        let message = format!(
            "the log's numbers such as {guess}; if that is wrong, save them without grouped thousands, and with a decimal point"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogNumbers, message));
    }
    if locale.has_ambiguous_dates && !locale.has_unambiguous_dates {
        let first = if locale.order == DateOrder::DayFirst { "day" } else { "month" };
        let message = format!(
            "the log's dates were read with the {first} first; if that is wrong, save them as 2024-01-31"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogDates, message));
    }
    if let Some(line) = table.suspect_line {
        let message = format!(
            "the row in line {line} of the log has a quoted cell whose lines look like rows, and were read as text; if they are rows, close or remove the quote"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogQuotes, message));
    }
    let has_dates = header.time.is_some() && !table.has_serial_times;
    table.rows.sort_by_key(|row| (row.case, row.time));
    for rows in table.rows.chunk_by(|a, b| a.case == b.case) {
        reading.budget.spend(rows.len())?;
        // The case shares its strings and long numbers with the table.
        let cells: usize = rows.iter().map(|row| row.cells.len()).sum();
        let case_bytes = rows.len() * size_of::<Event>() + cells * size_of::<(VariableId, Value)>();
        memory::hold_case(case_bytes, reading.budget)?;
        let id = table.cases[rows[0].case as usize].to_string();
        let mut case = Case { id, events: Vec::with_capacity(rows.len()), ..Case::default() };
        for row in rows {
            let mut event = Event {
                activity: reading.vocabulary.activities[row.activity as usize].clone(),
                values: Vec::new(),
                time: has_dates.then_some(row.time),
            };
            for &(column, value) in &table.cells[row.cells.start as usize..row.cells.end as usize] {
                let Column { variable, is_of_case, .. } = columns[column as usize];
                let owner = if is_of_case { &mut case.values } else { &mut event.values };
                if owner.iter().all(|(known, _)| *known != variable) {
                    owner.push((variable, table.values[value as usize].clone()));
                }
            }
            case.events.push(event);
        }
        visit(case)?;
    }
    Ok(())
}

/// If no column orders the events, a note that suggests the first column with timestamps.
fn unused_time(header: &Header, columns: &[Column]) -> Option<Note> {
    if header.time.is_some() {
        return None;
    }
    let is_time = |(position, cell): &(usize, &String)| {
        cell.contains([':', '/', '-', '.'])
            && columns.iter().all(|column| column.position != *position)
            && Locale::new(None, DateOrder::DayFirst).is_instant(cell)
    };
    let (position, _) = header.first_row.iter().enumerate().find(is_time)?;
    let name = header.names.get(position)?;
    let message = format!(
        "the log's events were taken in the order of the file; to order them by time, add --time-column {name}"
    );
    Some(Note::new(NoteCode::LogOrder, message))
}

fn columns(header: &Header, reading: &mut ReadContext<'_>) -> Result<Vec<Column>, Error> {
    let mut columns = Vec::new();
    for (position, name) in header.names.iter().enumerate() {
        // Names match regardless of case, unless the column or the variable has an exact match.
        let matches_ignoring_case = |variable: &&Variable| {
            variable.name.eq_ignore_ascii_case(name)
                && !header.names.contains(&variable.name)
                && !reading.by_name.contains_key(name.as_str())
        };
        let name =
            reading.variables.iter().find(matches_ignoring_case).map_or(name, |variable| &variable.name);
        let of_case = name.strip_prefix("case:").or_else(|| name.strip_prefix("(case) "));
        for (name, is_of_case) in [(name.as_str(), false)].into_iter().chain(of_case.map(|name| (name, true)))
        {
            if let Some(variable) = reading.variable(name)? {
                columns.push(Column { position, variable, is_of_case, known: FxHashMap::default() });
            }
        }
    }
    Ok(columns)
}

fn parse(
    source: Text<'_>,
    header: &Header,
    columns: &mut [Column],
    locale: &mut Locale,
    reading: &mut ReadContext<'_>,
) -> Result<Table, Error> {
    let mut records = Records::new(source.all, header.separator, source.lines);
    records.skip_to(header.line)?;
    let mut table = Table::default();
    for column in columns.iter_mut() {
        column.known.clear();
    }
    while let Some(record) = records.read(reading.budget)? {
        reading.budget.spend(1 + columns.len())?;
        if table.suspect_line.is_none() && may_hide_rows(&record.raw, header.separator, header.names.len()) {
            table.suspect_line = Some(record.line);
        }
        if record.line == header.line || record.cells().all(|cell| cell.trim_ascii().is_empty()) {
            continue;
        }
        table.add(record, header, columns, locale, reading).map_err(|error| record.locate(error))?;
        reading.budget.hold(table.held_bytes())?;
    }
    Ok(table)
}

impl Table {
    fn held_bytes(&self) -> usize {
        size_of_val(self.rows.as_slice()) + size_of_val(self.cells.as_slice()) + self.text_bytes
    }

    /// The index of the case with this id, which is added if it is new.
    fn case(&mut self, id: &str) -> usize {
        let previous = self.rows.last().map(|row| row.case as usize).filter(|&case| *self.cases[case] == *id);
        previous.or_else(|| self.cases.get_index_of(id)).unwrap_or_else(|| {
            self.text_bytes += memory::of_text(id);
            self.cases.insert_full(id.into()).0
        })
    }

    fn add(
        &mut self,
        record: &Record,
        header: &Header,
        columns: &mut [Column],
        locale: &mut Locale,
        reading: &mut ReadContext<'_>,
    ) -> Result<(), Error> {
        let malformed = |message: String, remedy: &str| Error::new(ErrorCode::Malformed, message, remedy);
        if record.cells().skip(header.names.len()).any(|cell| !cell.is_empty()) {
            return Err(malformed(
                format!("this row has {} cells, and the header {}", record.len(), header.names.len()),
                "put a cell that holds the separator in double quotes",
            ));
        }
        let needed = |position: usize| {
            let cell =
                record.get(position).map(<[u8]>::trim_ascii).filter(|cell| !cell.is_empty()).map(decoded);
            cell.filter(|cell| !cell.bytes().any(is_line_end)).ok_or_else(|| {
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
                locale
                    .precise_instant(&cell)
                    .or_else(|| locale.precise_instant(&format!("{} {cell}", decoded(day?).trim())))
            } else {
                self.has_serial_times = true;
                serial()
            };
            time = instant.ok_or_else(|| {
                malformed(
                    format!("`{}` is no time", shortened(&cell, 80)),
                    "write times as 2024-01-31 12:00:00, or name another column with --time-column",
                )
            })?;
        }
        let lifecycle = header.lifecycle.and_then(|position| record.get(position));
        reading.vocabulary.has_starts |= lifecycle.is_some_and(|cell| cell.eq_ignore_ascii_case(b"start"));
        let first = self.cells.len() as u32;
        for (number, column) in columns.iter_mut().enumerate() {
            let Some(cell) = record.get(column.position).filter(|cell| !cell.is_empty()) else { continue };
            let index = match column.known.get(cell) {
                Some(&known) => known,
                None => {
                    let Some(value) =
                        locale.value(&reading.variables[column.variable.index()], &decoded(cell))?
                    else {
                        continue;
                    };
                    reading.note_presence(
                        column.variable,
                        if column.is_of_case { Presence::OnCases } else { Presence::OnEvents },
                    );
                    self.text_bytes += memory::of_value(&value);
                    self.values.push(value);
                    let index = self.values.len() as u32 - 1;
                    if column.known.len() < MAX_CACHED_CELLS {
                        self.text_bytes += memory::of_text(cell);
                        column.known.insert(cell.to_vec(), index);
                    }
                    index
                }
            };
            self.cells.push((number as u32, index));
        }
        let (case, activity) = (self.case(&case), reading.activity(&activity)?);
        self.rows.push(Row {
            case: case as u32,
            activity: activity as u32,
            time,
            cells: first..self.cells.len() as u32,
        });
        Ok(())
    }
}
