//! Reads Parquet, a batch of rows at a time, and only the columns that are used.

use std::sync::Arc;

use bytes::Bytes;
use dashu_int::IBig;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::cells::Locale;
use super::columns::Names;
use super::errors::{damaged, row_too_long, unreadable};
use super::records::decoded;
use super::row::{Row, Spelling};
use super::source::Source;
use super::times::{DAY, MILLISECOND, Nanoseconds, civil};
use super::{ReadContext, Visitor, table};
use crate::base::error::Error;
use crate::base::limits::{Budget, MAX_LOG_TOKEN_BYTES, Progress};

const BATCH_ROWS: usize = 1024;
/// The bytes of a decimal of 76 digits, which is the most that any tool writes.
const MAX_DECIMAL_BYTES: usize = 32;

/// What the numbers or bytes of a column stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// With so many places.
    Decimal(i32),
    /// Since 1970, in units of this length.
    Instant(Nanoseconds),
    /// Since midnight, in units of this length.
    Hour(Nanoseconds),
    Uuid,
}

fn meaning(column: &ColumnDescriptor) -> Meaning {
    let length = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => MILLISECOND,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(kind)), _) => Meaning::Instant(length(&kind.unit)),
        (Some(LogicalType::Time(kind)), _) => Meaning::Hour(length(&kind.unit)),
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (_, ConvertedType::DATE) => Meaning::Instant(DAY),
        (_, ConvertedType::TIMESTAMP_MILLIS) => Meaning::Instant(MILLISECOND),
        (_, ConvertedType::TIMESTAMP_MICROS) => Meaning::Instant(1000),
        (_, ConvertedType::TIME_MILLIS) => Meaning::Hour(MILLISECOND),
        (_, ConvertedType::TIME_MICROS) => Meaning::Hour(1000),
        (_, ConvertedType::DECIMAL) => Meaning::Decimal(column.type_scale()),
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Meaning::Unsigned,
        _ => Meaning::Plain,
    }
}

impl Meaning {
    /// `unsigned` has the same bits as `signed`.
    fn push_integer(self, row: &mut Row, signed: i64, unsigned: u64) {
        let time = |unit: Nanoseconds| civil(Nanoseconds::from(signed) * unit);
        match self {
            Self::Unsigned => row.push(unsigned, Spelling::Number),
            Self::Decimal(places) => push_decimal(row, &signed.to_string(), places),
            Self::Instant(unit) if let Some(time) = time(unit) => row.push(time, Spelling::Loose),
            Self::Hour(unit) if let Some(time) = time(unit) => row.push(time.time(), Spelling::Loose),
            _ => row.push(signed, Spelling::Number),
        }
    }

    fn push_bytes(self, row: &mut Row, bytes: &[u8]) {
        match self {
            Self::Decimal(places) if bytes.len() <= MAX_DECIMAL_BYTES => {
                push_decimal(row, &IBig::from_be_bytes(bytes).to_string(), places)
            }
            Self::Uuid if let Ok(id) = uuid::Uuid::from_slice(bytes) => row.push(id, Spelling::Exact),
            _ => row.push(decoded(bytes), Spelling::Exact),
        }
    }
}

fn push_decimal(row: &mut Row, integer: &str, places: i32) {
    match places {
        0 => row.push(integer, Spelling::Number),
        _ => row.push(format_args!("{integer}e{}", -i64::from(places)), Spelling::Number),
    }
}

/// Adds the next cell of a column to a row.
type Cells = Box<dyn FnMut(&mut Row) -> Result<(), ParquetError>>;

fn cells<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    present: i16,
    push: impl Fn(&mut Row, &T::T) + 'static,
) -> Cells {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (mut rows, mut next_row, mut next_value) = (0, 0, 0);
    Box::new(move |row| {
        if next_row == rows {
            levels.clear();
            values.clear();
            (rows, next_row, next_value) =
                (reader.read_records(BATCH_ROWS, Some(&mut levels), None, &mut values)?.0, 0, 0);
        }
        // A column without gaps has no levels.
        if levels.get(next_row).is_none_or(|&level| level == present) {
            push(
                row,
                values.get(next_value).ok_or_else(|| ParquetError::EOF("a column ends early".to_owned()))?,
            );
            next_value += 1;
        } else {
            row.push_empty();
        }
        next_row += 1;
        Ok(())
    })
}

fn cells_of(reader: ColumnReader, column: &ColumnDescriptor) -> Cells {
    let (meaning, present) = (meaning(column), column.max_def_level());
    match reader {
        ColumnReader::BoolColumnReader(reader) => {
            cells(reader, present, |row, truth| row.push(truth, Spelling::Loose))
        }
        ColumnReader::Int32ColumnReader(reader) => cells(reader, present, move |row, &number| {
            meaning.push_integer(row, number.into(), number.cast_unsigned().into());
        }),
        ColumnReader::Int64ColumnReader(reader) => cells(reader, present, move |row, &number| {
            meaning.push_integer(row, number, number.cast_unsigned());
        }),
        ColumnReader::Int96ColumnReader(reader) => cells(reader, present, |row, time| {
            Meaning::Instant(1000).push_integer(row, time.to_micros(), 0);
        }),
        ColumnReader::FloatColumnReader(reader) => {
            cells(reader, present, |row, number| row.push(number, Spelling::Number))
        }
        ColumnReader::DoubleColumnReader(reader) => {
            cells(reader, present, |row, number| row.push(number, Spelling::Number))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            cells(reader, present, move |row, bytes| meaning.push_bytes(row, bytes.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            cells(reader, present, move |row, bytes| meaning.push_bytes(row, bytes.data()))
        }
    }
}

struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

struct File<'a> {
    reader: Box<dyn FileReader>,
    size: u64,
    progress: Option<Arc<Progress>>,
    budget: &'a Budget,
}

pub(super) fn read(source: &Source, reading: &mut ReadContext<'_>, visit: Visitor<'_>) -> Result<(), Error> {
    let budget = reading.budget;
    let faulty = |error: ParquetError| damaged("Parquet file", &error, budget);
    let reader: Box<dyn FileReader> = match source {
        Source::File(path) => Box::new(
            SerializedFileReader::new(std::fs::File::open(path).map_err(unreadable)?).map_err(faulty)?,
        ),
        Source::Bytes(bytes) => Box::new(
            SerializedFileReader::new(Bytes::from_owner(SharedBytes(bytes.clone()))).map_err(faulty)?,
        ),
    };
    let columns = reader.metadata().file_metadata().schema_descr().columns();
    let names = Names::new(columns.iter().map(|column| column.path().string().trim().to_owned()).collect());
    let all = vec![true; columns.len()];
    let file = File { reader, size: source.size()?, progress: reading.progress.clone(), budget };
    let mut first_row = Vec::new();
    // The first row only gives hints. A column that is not used may be too large or of a kind that is not read.
    _ = file.rows(&all, 1, &mut |row| {
        first_row = row.trimmed_cells();
        Ok(())
    });
    let header = names.into_header(reading.columns, 0, first_row)?;
    let mut rows = |is_used: &[bool], add: table::AddRow<'_>| file.rows(is_used, usize::MAX, add);
    table::read(&header, &mut rows, Locale::standard(), reading, visit)
}

impl File<'_> {
    fn rows(&self, is_used: &[bool], most: usize, add: table::AddRow<'_>) -> Result<(), Error> {
        let faulty = |error: ParquetError| damaged("Parquet file", &error, self.budget);
        let all_rows = self.reader.metadata().file_metadata().num_rows().max(1) as f64;
        let mut row = Row::default();
        for index in 0..self.reader.num_row_groups() {
            let group = self.reader.get_row_group(index).map_err(faulty)?;
            let (mut columns, mut unpacked_bytes) = (Vec::<Option<Cells>>::new(), 0_usize);
            for (position, (chunk, &is_used)) in group.metadata().columns().iter().zip(is_used).enumerate() {
                // A list has no single value.
                if !is_used || chunk.column_descr().max_rep_level() > 0 {
                    columns.push(None);
                    continue;
                }
                unpacked_bytes = unpacked_bytes
                    .saturating_add(usize::try_from(chunk.uncompressed_size()).unwrap_or(usize::MAX));
                self.budget.hold(unpacked_bytes)?;
                columns.push(Some(cells_of(
                    group.get_column_reader(position).map_err(faulty)?,
                    chunk.column_descr(),
                )));
            }
            for _ in 0..group.metadata().num_rows() {
                row.begin(row.line + 1);
                for column in &mut columns {
                    match column {
                        Some(next) => next(&mut row).map_err(faulty)?,
                        None => row.push_empty(),
                    }
                    if row.text().len() > MAX_LOG_TOKEN_BYTES {
                        return Err(row.locate(row_too_long()));
                    }
                }
                self.budget.spend(1 + row.text().len() / 64)?;
                add(&row).map_err(|error| row.locate(error))?;
                if row.line == most {
                    return Ok(());
                }
                if let Some(progress) = &self.progress {
                    progress.set_log((self.size as f64 * row.line as f64 / all_rows) as u64, self.size);
                }
            }
        }
        Ok(())
    }
}
