//! Reads an Excel workbook. The log is its first sheet that has a header.

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::cells::Locale;
use super::columns::Names;
use super::errors::{damaged, row_too_long};
use super::row::{Row, Spelling};
use super::source::{Seekable, Source};
use super::times::DateOrder;
use super::{MAX_LINES_ABOVE_HEADER, ReadContext, Visitor, table};
use crate::base::error::Error;
use crate::base::limits::{Budget, MAX_LOG_TOKEN_BYTES};
use crate::base::note::{Note, NoteCode};
use crate::base::text::{listed, shortened};

/// Excel has no more columns.
const MAX_COLUMNS: u32 = 1 << 14;

struct Workbook<'a> {
    file: Xlsx<Seekable<'a>>,
    budget: &'a Budget,
}

fn unreadable(error: &XlsxError, budget: &Budget) -> Error {
    damaged("workbook", error, budget)
}

pub(super) fn read(source: &Source, reading: &mut ReadContext<'_>, visit: Visitor<'_>) -> Result<(), Error> {
    let (budget, given) = (reading.budget, reading.columns);
    let file = Xlsx::new(source.bytes(reading.progress.clone(), budget)?)
        .map_err(|error| unreadable(&error, budget))?;
    let mut sheets = file.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut workbook = Workbook { file, budget };
    let (mut logs, mut widest) = (Vec::new(), Names::new(Vec::new()));
    for sheet in &sheets {
        let mut top = Vec::new();
        workbook.rows(&sheet.name, &mut |row| {
            top.push((row.line, row.trimmed_cells()));
            Ok(top.len() <= MAX_LINES_ABOVE_HEADER)
        })?;
        let mut top = top.into_iter();
        while let Some((line, cells)) = top.next() {
            let names = Names::new(cells);
            if names.is_header(given) {
                let first_row = top.next().unwrap_or_default().1;
                logs.push((&sheet.name, names.into_header(given, line, first_row)?));
                break;
            }
            if names.filled() > widest.filled() {
                widest = names;
            }
        }
    }
    let [(sheet, header), others @ ..] = &logs[..] else { return Err(widest.missing(given)) };
    if !others.is_empty() {
        let others = listed(others.iter().map(|(name, _)| format!("`{}`", shortened(name, 80))), 8);
        let message = format!(
            "only the sheet `{}` of the log was read, and not {others}; to read another, move it to the front",
            shortened(sheet, 80)
        );
        reading.vocabulary.notes.push(Note::new(NoteCode::LogSheets, message));
    }
    let mut rows = |_: &[bool], add: table::AddRow<'_>| {
        workbook.rows(sheet, &mut |row| {
            if row.line > header.line {
                add(row).map_err(|error| row.locate(error))?;
            }
            Ok(true)
        })
    };
    table::read(header, &mut rows, Locale::new(None, DateOrder::DayFirst), reading, visit)
}

impl Workbook<'_> {
    /// Gives `visit` each row that is not blank, for as long as it returns `true`.
    fn rows(&mut self, sheet: &str, visit: &mut dyn FnMut(&Row) -> Result<bool, Error>) -> Result<(), Error> {
        let budget = self.budget;
        let mut cells =
            self.file.worksheet_cells_reader(sheet).map_err(|error| unreadable(&error, budget))?;
        let mut row = Row::default();
        loop {
            let cell = cells.next_cell().map_err(|error| unreadable(&error, budget))?;
            let line = cell.as_ref().map(|cell| cell.get_position().0 as usize + 1);
            if line != Some(row.line) {
                if !row.is_blank_from(0) && !visit(&row)? {
                    return Ok(());
                }
                row.begin(line.unwrap_or_default());
            }
            let Some(cell) = cell else { return Ok(()) };
            let column = cell.get_position().1;
            if column >= MAX_COLUMNS || (column as usize) < row.len() {
                return Err(row.locate(damaged("workbook", &"a cell is out of place", budget)));
            }
            budget.spend(1 + column as usize - row.len())?;
            while row.len() < column as usize {
                row.push_empty();
            }
            push(&mut row, cell.get_value());
            if row.text().len() > MAX_LOG_TOKEN_BYTES {
                return Err(row.locate(row_too_long()));
            }
        }
    }
}

fn push(row: &mut Row, cell: &DataRef<'_>) {
    match cell {
        DataRef::Empty => row.push_empty(),
        DataRef::Int(number) => row.push(number, Spelling::Number),
        DataRef::Float(number) => row.push(as_shown(*number), Spelling::Number),
        DataRef::Bool(truth) => row.push(truth, Spelling::Loose),
        DataRef::SharedString(text) => row.push(text, Spelling::Loose),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            row.push(text, Spelling::Loose)
        }
        DataRef::DateTime(time) => push_time(row, time),
        DataRef::Error(error) => row.push(error, Spelling::Loose),
    }
}

/// Excel computes in binary and shows 15 digits, so its 0.30000000000000004 is meant as 0.3. Whole numbers may be
/// ids, and keep all digits.
fn as_shown(number: f64) -> f64 {
    if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) }
}

fn push_time(row: &mut Row, time: &ExcelDateTime) {
    let days = time.as_f64();
    let is_hour = (0.0..1.0).contains(&days);
    // The last day of Excel's calendar is in the year 9999.
    if !is_hour && (time.is_duration() || !(1.0..2_958_466.0).contains(&days)) {
        return row.push(days, Spelling::Number);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let clock = format_args!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
    if is_hour {
        row.push(clock, Spelling::Loose);
    } else {
        row.push(format_args!("{year:04}-{month:02}-{day:02} {clock}"), Spelling::Loose);
    }
}
