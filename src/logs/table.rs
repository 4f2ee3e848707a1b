//! From the rows of any table to cases. The rows of a case need not be adjacent, so all are first kept compactly.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cells::Locale;
use super::columns::Header;
use super::errors::no_cases;
use super::lines::is_line_end;
use super::row::Row;
use super::times::{Calendar, DateOrder, decimal};
use super::timing::Timing;
use super::{Case, Event, Presence, ReadContext, Visitor, memory, order_note};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, NoteCode};
use crate::base::text::shortened;
use crate::model::{Value, Variable, VariableId};

/// How many distinct cells of a column are cached with their parsed values.
const MAX_CACHED_CELLS: usize = 1 << 12;
/// The activity of a row that is no event, because of its lifecycle transition.
const DROPPED: u32 = u32::MAX;

pub(super) type AddRow<'a> = &'a mut dyn FnMut(&Row) -> Result<(), Error>;

/// Passes on each row below the header, and places any error at its row. It is told which columns are used, and may
/// leave the others empty. It is called again if later rows show that earlier ones were misread.
pub(super) type Rows<'a> = &'a mut dyn FnMut(&[bool], AddRow<'_>) -> Result<(), Error>;

struct StoredRow {
    case: u32,
    activity: u32,
    microseconds: i64,
    /// What the time has beyond its microseconds.
    nanoseconds: u16,
    /// Where its cells begin in [`Table::cells`]. They end where those of the next row begin.
    first_cell: u32,
}

struct Column {
    position: usize,
    variable: VariableId,
    is_of_case: bool,
}

/// For each spelling, the cells that were parsed before, with the index of their value if they have one.
type Cache = [FxHashMap<Box<str>, Option<u32>>; 3];

struct Table<'a> {
    header: &'a Header,
    columns: &'a [Column],
    caches: Vec<Cache>,
    locale: Locale,
    timing: Timing,
    cases: IndexSet<Box<str>, FxBuildHasher>,
    rows: Vec<StoredRow>,
    /// For each row, its number in the column that breaks ties. Empty if there is no such column.
    ties: Vec<f64>,
    /// Pairs of an index into `columns` and an index into `values`.
    cells: Vec<(u32, u32)>,
    values: Vec<Value>,
    /// The memory of `cases`, of `values`, and of the caches.
    text_bytes: usize,
}

/// `locale` is the first guess of how numbers and dates are spelled.
pub(super) fn read(
    header: &Header,
    rows: Rows<'_>,
    mut locale: Locale,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let columns = columns(header, reading)?;
    let mut is_used: Vec<bool> = (0..header.names.len()).map(|position| header.has_role(position)).collect();
    for column in &columns {
        is_used[column.position] = true;
    }
    reading.vocabulary.notes.extend(unused_time(header, &is_used));
    let (first_order, first_mark, mut hour_style) = (locale.calendar.order, locale.decimal_mark, None);
    let table = loop {
        let mut table = Table::new(header, &columns, locale, Timing::new(hour_style));
        let result = rows(&is_used, &mut |row| table.add(row, reading));
        let (mut order, mut mark) = (table.locale.calendar.order, table.locale.decimal_mark);
        // Each guess is corrected at most once, and the style of hours only rises.
        if table.locale.calendar.needs_other_order && order == first_order {
            order = if order == DateOrder::DayFirst { DateOrder::MonthFirst } else { DateOrder::DayFirst };
        } else if !table.timing.has_changed_style {
            result?;
            match table.locale.corrected_mark() {
                Some(corrected) if mark == first_mark => mark = Some(corrected),
                _ => break table,
            }
        }
        (locale, hour_style) = (Locale::new(mark, order), table.timing.hour_style);
    };
    if table.rows.is_empty() {
        return Err(no_cases());
    }
    if let Some(guess) = table.locale.guess() {
        let message = format!(
            "the log's numbers such as {guess}; if that is wrong, save them without grouped thousands, and with a decimal point"
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogNumbers, message));
    }
    reading.vocabulary.notes.extend(table.locale.notes());
    table.into_cases(reading, visit)
}

/// If no column orders the events, a note that suggests a column with timestamps, and an end rather than a start.
fn unused_time(header: &Header, is_used: &[bool]) -> Option<Note> {
    if !header.times.is_empty() {
        return None;
    }
    // Seconds since 1970, or a finer unit, from 2001 to 2033.
    let is_epoch = |cell: &str| {
        let whole = cell.split('.').next().unwrap_or(cell);
        matches!(whole.len(), 10 | 13 | 16 | 19) && whole.starts_with('1') && decimal(cell).is_some()
    };
    let is_time = |cell: &str| is_epoch(cell) || Calendar::is_instant(cell);
    let columns = header.names.iter().zip(&header.first_row).zip(is_used);
    let times = columns.filter(|((name, cell), is_used)| !**is_used && !name.is_empty() && is_time(cell));
    let name = times.map(|((name, _), _)| name).min_by_key(|name| name.to_lowercase().contains("start"))?;
    Some(order_note("the log's events were taken in the order of the file", name))
}

fn columns(header: &Header, reading: &mut ReadContext<'_>) -> Result<Vec<Column>, Error> {
    let mut columns = Vec::new();
    for (position, name) in header.names.iter().enumerate() {
        reading.budget.spend(1 + reading.variables.len())?;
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
                columns.push(Column { position, variable, is_of_case });
            }
        }
    }
    Ok(columns)
}

impl<'a> Table<'a> {
    fn new(header: &'a Header, columns: &'a [Column], locale: Locale, timing: Timing) -> Self {
        Self {
            header,
            columns,
            caches: vec![Cache::default(); columns.len()],
            locale,
            timing,
            cases: IndexSet::default(),
            rows: Vec::new(),
            ties: Vec::new(),
            cells: Vec::new(),
            values: Vec::new(),
            text_bytes: 0,
        }
    }

    fn held_bytes(&self) -> usize {
        size_of_val(&*self.rows) + size_of_val(&*self.ties) + size_of_val(&*self.cells) + self.text_bytes
    }

    fn unfilled(&self, position: usize) -> Error {
        Error::new(
            ErrorCode::Malformed,
            format!("this row has no `{}`", self.header.names[position]),
            "fill it in or remove the row, and close every quote",
        )
    }

    /// The error for a case or an activity that is empty or has a line break.
    fn no_name(&self, position: usize, cell: &str) -> Error {
        if cell.is_empty() {
            return self.unfilled(position);
        }
        let message = format!("this row's `{}` has a line break", self.header.names[position]);
        Error::new(ErrorCode::Malformed, message, "remove the line break, and close every quote")
    }

    /// The index of the case with this id, which is added if it is new.
    fn case(&mut self, id: &str) -> Result<u32, Error> {
        let previous = self.rows.last().map(|row| row.case).filter(|&case| *self.cases[case as usize] == *id);
        if let Some(known) = previous.or_else(|| self.cases.get_index_of(id).map(|case| case as u32)) {
            return Ok(known);
        }
        if id.is_empty() || id.bytes().any(is_line_end) {
            return Err(self.no_name(self.header.case, id));
        }
        self.text_bytes += memory::of_text(id);
        Ok(self.cases.insert_full(id.into()).0 as u32)
    }

    fn add(&mut self, row: &Row, reading: &mut ReadContext<'_>) -> Result<(), Error> {
        reading.budget.spend(1 + self.columns.len())?;
        let header = self.header;
        let (id, name) = (row.trimmed(header.case), row.trimmed(header.activity));
        if id.is_empty() && row.is_blank_from(0) {
            return Ok(());
        }
        let case = self.case(id)?;
        let known_activities = reading.vocabulary.activities.len();
        let activity =
            reading.event_activity(name, header.lifecycle.map_or("", |position| row.trimmed(position)))?;
        if name.is_empty()
            || (reading.vocabulary.activities.len() > known_activities && name.bytes().any(is_line_end))
        {
            return Err(self.no_name(header.activity, name));
        }
        let mut time = 0;
        if let (Some(first), Some(_)) = (header.times.first(), activity) {
            let found = self.timing.of_row(row, &header.times, &mut self.locale.calendar)?;
            time = found.ok_or_else(|| self.unfilled(first.time))?;
        }
        if let Some(position) = header.sorting {
            self.ties.push(tie_breaker(row.trimmed(position), &header.names[position])?);
        }
        let first_cell = self.cells.len() as u32;
        for (number, column) in self.columns.iter().enumerate() {
            if (activity.is_some() || column.is_of_case)
                && let Some(value) = self.value(number, row, reading)?
            {
                self.cells.push((number as u32, value));
            }
        }
        // Dividing 64 bits is much faster, and they hold the years from 1678 to 2261.
        let (microseconds, nanoseconds) = match i64::try_from(time) {
            Ok(time) => (time.div_euclid(1000), time.rem_euclid(1000) as u16),
            Err(_) => (time.div_euclid(1000) as i64, time.rem_euclid(1000) as u16),
        };
        let activity = activity.map_or(DROPPED, |index| index as u32);
        self.rows.push(StoredRow { case, activity, microseconds, nanoseconds, first_cell });
        if self.rows.len().max(self.cells.len()) >= i32::MAX as usize {
            return Err(Error::new(
                ErrorCode::TooLarge,
                "the log has more than 2^31 rows or values",
                "split it by case",
            ));
        }
        Ok(reading.budget.hold(self.held_bytes())?)
    }

    /// The index in `values` of what the row has in the column of this number.
    fn value(
        &mut self,
        number: usize,
        row: &Row,
        reading: &mut ReadContext<'_>,
    ) -> Result<Option<u32>, Error> {
        let Column { position, variable, is_of_case } = self.columns[number];
        let Some((cell, spelling)) = row.get(position) else { return Ok(None) };
        let cache = &mut self.caches[number][spelling as usize];
        if let Some(&known) = cache.get(cell) {
            return Ok(known);
        }
        let value = self.locale.value(&reading.variables[variable.index()], cell, spelling, reading.names)?;
        let index = value.map(|value| {
            reading.note_presence(variable, if is_of_case { Presence::OnCases } else { Presence::OnEvents });
            self.text_bytes += memory::of_value(&value);
            self.values.push(value);
            self.values.len() as u32 - 1
        });
        if cache.len() < MAX_CACHED_CELLS {
            self.text_bytes += memory::of_text(cell);
            cache.insert(cell.into(), index);
        }
        Ok(index)
    }

    /// The indices of the rows, case by case and otherwise in the order of the file, and where each case ends.
    fn grouped(&self) -> (Vec<u32>, Vec<u32>) {
        let mut next = vec![0; self.cases.len()];
        for row in &self.rows {
            next[row.case as usize] += 1;
        }
        let mut total = 0;
        for count in &mut next {
            total += std::mem::replace(count, total);
        }
        let mut order = vec![0; self.rows.len()];
        for (index, row) in self.rows.iter().enumerate() {
            let slot = &mut next[row.case as usize];
            order[*slot as usize] = index as u32;
            *slot += 1;
        }
        (order, next)
    }

    fn cells_of(&self, row: usize) -> &[(u32, u32)] {
        let end = self.rows.get(row + 1).map_or(self.cells.len(), |next| next.first_cell as usize);
        &self.cells[self.rows[row].first_cell as usize..end]
    }

    fn into_cases(mut self, reading: &ReadContext<'_>, visit: Visitor<'_>) -> Result<(), Error> {
        let (mut order, ends) = self.grouped();
        let has_dates = !self.header.times.is_empty() && self.timing.has_dates();
        let mut start = 0;
        for (id, end) in std::mem::take(&mut self.cases).into_iter().zip(ends) {
            let rows = &mut order[std::mem::replace(&mut start, end as usize)..end as usize];
            reading.budget.spend(rows.len())?;
            rows.sort_by(|&a, &b| {
                let time =
                    |row: u32| (self.rows[row as usize].microseconds, self.rows[row as usize].nanoseconds);
                let tie = |row: u32| self.ties.get(row as usize).copied().unwrap_or_default();
                time(a).cmp(&time(b)).then_with(|| tie(a).total_cmp(&tie(b)))
            });
            // The case shares its strings and long numbers with the table.
            let cells: usize = rows.iter().map(|&row| self.cells_of(row as usize).len()).sum();
            let case_bytes = rows.len() * size_of::<Event>() + cells * size_of::<(VariableId, Value)>();
            memory::hold_case(case_bytes, reading.budget)?;
            let mut case = Case { id: id.into(), events: Vec::with_capacity(rows.len()), ..Case::default() };
            for &row in &*rows {
                let (cells, mut values) = (self.cells_of(row as usize), Vec::new());
                for &(column, value) in cells {
                    let Column { variable, is_of_case, .. } = self.columns[column as usize];
                    if !is_of_case && values.is_empty() {
                        values.reserve_exact(cells.len());
                    }
                    let owner = if is_of_case { &mut case.values } else { &mut values };
                    if owner.iter().all(|(known, _)| *known != variable) {
                        owner.push((variable, self.values[value as usize].clone()));
                    }
                }
                let StoredRow { activity, microseconds, .. } = self.rows[row as usize];
                if activity != DROPPED {
                    let activity = reading.vocabulary.activities[activity as usize].clone();
                    case.events.push(Event { activity, values, time: has_dates.then_some(microseconds) });
                }
            }
            visit(case)?;
        }
        Ok(())
    }
}

fn tie_breaker(cell: &str, column: &str) -> Result<f64, Error> {
    let number = if cell.is_empty() { Some(0.0) } else { decimal(cell).map(|number| number.to_f64()) };
    number.ok_or_else(|| {
        let message =
            format!("`{}` is no number, and `{column}` orders events of equal times", shortened(cell, 80));
        Error::new(ErrorCode::Malformed, message, "correct it, or rename the column")
    })
}
