//! One random log, written in each format and spelling, gives the same cases.

use std::io::Write;
use std::sync::Arc;

use fastrand::Rng;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use parquet::basic::Compression;
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use quick_xml::escape::escape;
use zip::CompressionMethod;

use super::files::{text_cell, workbook, zipped};
use super::read;
use crate::base::number::Number;

const KINDS: [&str; 6] = ["gold", "Müller & <Söhne>", "a;b,c|d", "say \"hi\"", "two\nlines", "12"];
/// Formats of times in UTC, or for `%:z` in another zone. A `|` parts the column of the date from that of the hour.
const TIMES: [&str; 10] = [
    "%Y-%m-%dT%H:%M:%S%:z",
    "%Y/%m/%d %H:%M:%S.000",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d-%^b-%y %I.%M.%S.000000 %p",
    "%d-%m-%Y:%H.%M.%S",
    "%s",
    "%s000",
    "%Y%m%d|%H%M%S",
    "%d/%m/%Y|%H:%M:%S",
];

struct Event {
    case: usize,
    activity: &'static str,
    second: i64,
    cents: Option<i64>,
    kind: Option<&'static str>,
    ok: Option<bool>,
}

impl Event {
    fn time(&self, format: &str) -> String {
        let hours = if format.contains("%:z") { self.second % 9 - 4 } else { 0 };
        let local = TimeZone::UTC.to_datetime(Timestamp::from_second(self.second + 3600 * hours).unwrap());
        let format =
            format.replace("%:z", &format!("{hours:+03}:00")).replace("%s", &self.second.to_string());
        local.strftime(&format).to_string()
    }

    fn amount(&self) -> Option<f64> {
        self.cents.map(|cents| cents as f64 / 100.0)
    }

    /// The names, XES types and texts of the values that it has.
    fn values(&self) -> impl Iterator<Item = (&'static str, &'static str, String)> {
        let amount = self.amount().map(|amount| ("amount", "float", amount.to_string()));
        let kind = self.kind.map(|kind| ("kind", "string", escape(kind).into_owned()));
        [amount, kind, self.ok.map(|ok| ("ok", "boolean", ok.to_string()))].into_iter().flatten()
    }
}

/// Case by case, in the order of time. The first is on a 13th, which shows the order of day and month.
fn random_events(random: &mut Rng) -> Vec<Event> {
    let (mut events, mut second) = (Vec::new(), 1_705_104_000);
    for case in 0..random.usize(1..8) {
        for _ in 0..random.usize(1..6) {
            events.push(Event {
                case,
                activity: ["A", "B", "Prüfen, dann zahlen"][random.usize(..3)],
                second,
                cents: random.bool().then(|| random.i64(-500_000..500_000)),
                kind: random.bool().then(|| KINDS[random.usize(..KINDS.len())]),
                ok: random.bool().then(|| random.bool()),
            });
            second += random.i64(1..900_000);
        }
    }
    events
}

fn by_case(events: &[Event], write: impl Fn(usize, &[Event]) -> String) -> Vec<String> {
    events.chunk_by(|a, b| a.case == b.case).map(|events| write(events[0].case, events)).collect()
}

fn expected(events: &[Event]) -> Vec<String> {
    let shown = |event: &Event| {
        let amount = event.cents.map(|cents| format!("amount={}", Number::from(cents).over(&100_i64.into())));
        let values =
            [amount, event.kind.map(|kind| format!("kind={kind}")), event.ok.map(|ok| format!("ok={ok}"))];
        format!(" {}{{{}}}", event.activity, values.into_iter().flatten().collect::<Vec<_>>().join(","))
            .replace("{}", "")
    };
    by_case(events, |case, events| format!("{case}:{}", events.iter().map(shown).collect::<String>()))
}

fn xes(events: &[Event]) -> String {
    let event = |event: &Event| {
        let values: String = event
            .values()
            .map(|(key, tag, text)| format!("<{tag} key=\"{key}\" value=\"{text}\"/>"))
            .collect();
        let (name, time) = (event.activity, event.time(TIMES[0]));
        format!(
            "<event>{values}<string value='{name}' key='concept:name'/><date key='time:timestamp' value='{time}'/></event>\n"
        )
    };
    let trace = |case, events: &[Event]| {
        format!(
            "<trace><int key='concept:name' value='{case}'/>{}</trace>",
            events.iter().map(event).collect::<String>()
        )
    };
    format!("<log>{}</log>", by_case(events, trace).concat())
}

fn mxml(events: &[Event]) -> String {
    let event = |event: &Event| {
        let values: String = event
            .values()
            .map(|(key, _, text)| format!("<Attribute name='{key}'>{text}</Attribute>"))
            .collect();
        let (name, time) = (event.activity, event.time(TIMES[0]));
        format!(
            "<AuditTrailEntry><Data>{values}</Data><WorkflowModelElement>{name}</WorkflowModelElement><Timestamp>{time}</Timestamp></AuditTrailEntry>"
        )
    };
    let trace = |case, events: &[Event]| {
        format!(
            "<ProcessInstance id='{case}'>{}</ProcessInstance>",
            events.iter().map(event).collect::<String>()
        )
    };
    format!("<WorkflowLog><Process>{}</Process></WorkflowLog>", by_case(events, trace).concat())
}

fn csv(rows: &[&Event], time: &str, random: &mut Rng) -> String {
    let separator = [",", ";", "\t", "|"][random.usize(..4)];
    let end = ["\n", "\r\n", "\r"][random.usize(..3)];
    let [yes, no] = [["true", "false"], ["t", "f"], ["Y", "N"], ["1", "0"]][random.usize(..4)];
    let (mark, missing) = ([".", ","][random.usize(..2)], ["", "NA", "nan"][random.usize(..3)]);
    let (padding, quotes_all) = (["", " "][random.usize(..2)], random.bool());
    let cell = |text: Option<String>| match text {
        Some(text) if quotes_all || text.contains(['"', '\n']) || text.contains(separator) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        text => format!("{padding}{}{padding}", text.as_deref().unwrap_or(missing)),
    };
    let time_names = if time.contains('|') { "Start Date|Start Time" } else { "time:timestamp" };
    let mut text = format!("Case ID|Activity|amount|kind|ok|{time_names}{end}").replace('|', separator);
    for event in rows {
        let mut cells = vec![
            Some(event.case.to_string()),
            Some(event.activity.to_owned()),
            event.amount().map(|amount| amount.to_string().replace('.', mark)),
            event.kind.map(|kind| kind.replace("12", "12.0")),
            event.ok.map(|ok| if ok { yes } else { no }.to_owned()),
        ];
        cells.extend(event.time(time).split('|').map(|part| Some(part.to_owned())));
        text += &(cells.into_iter().map(cell).collect::<Vec<_>>().join(separator) + end);
    }
    text
}

fn xlsx(rows: &[&Event]) -> Vec<u8> {
    let row = |event: &&Event| {
        let cells = [
            Some(format!("<c><v>{}</v></c>", event.case)),
            Some(text_cell(event.activity)),
            event.amount().map(|amount| format!("<c><v>{amount}</v></c>")),
            event.kind.map(text_cell),
            event.ok.map(|ok| format!("<c t='b'><v>{}</v></c>", u8::from(ok))),
            Some(format!("<c s='1'><v>{}</v></c>", 25_569.0 + event.second as f64 / 86_400.0)),
        ];
        format!("<row>{}</row>", cells.map(|cell| cell.unwrap_or("<c/>".to_owned())).concat())
    };
    let header = ["case", "activity", "amount", "kind", "ok", "time"].map(text_cell).concat();
    workbook(&[&format!("<row>{header}</row>{}", rows.iter().map(row).collect::<String>())])
}

fn write_column<T: DataType>(
    group: &mut SerializedRowGroupWriter<'_, Vec<u8>>,
    rows: &[&Event],
    cell: impl Fn(&Event) -> Option<T::T>,
) {
    let levels: Vec<i16> = rows.iter().map(|event| cell(event).is_some().into()).collect();
    let values: Vec<T::T> = rows.iter().filter_map(|event| cell(event)).collect();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(&values, Some(&levels), None).unwrap();
    column.close().unwrap();
}

fn parquet(rows: &[&Event], random: &mut Rng) -> Vec<u8> {
    let is_decimal = random.bool();
    let schema = format!(
        "message log {{ required int64 case; optional binary activity (STRING); optional {}; optional binary kind (STRING);
            optional boolean ok; required int64 time (TIMESTAMP(MICROS,true)); }}",
        if is_decimal { "int64 amount (DECIMAL(12,2))" } else { "double amount" }
    );
    let schema = Arc::new(parquet::schema::parser::parse_message_type(&schema).unwrap());
    let packings =
        [Compression::SNAPPY, Compression::ZSTD(Default::default()), Compression::GZIP(Default::default())];
    let properties = WriterProperties::builder().set_compression(packings[random.usize(..3)]).build();
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties)).unwrap();
    for rows in rows.chunks(random.usize(1..20)) {
        let mut group = file.next_row_group().unwrap();
        write_column::<Int64Type>(&mut group, rows, |event| Some(event.case as i64));
        write_column::<ByteArrayType>(&mut group, rows, |event| Some(event.activity.into()));
        if is_decimal {
            write_column::<Int64Type>(&mut group, rows, |event| event.cents);
        } else {
            write_column::<DoubleType>(&mut group, rows, Event::amount);
        }
        write_column::<ByteArrayType>(&mut group, rows, |event| event.kind.map(Into::into));
        write_column::<BoolType>(&mut group, rows, |event| event.ok);
        write_column::<Int64Type>(&mut group, rows, |event| Some(event.second * 1_000_000));
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

fn encoded(text: String, random: &mut Rng) -> Vec<u8> {
    match random.usize(..4) {
        0 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        _ => text.into_bytes(),
    }
}

fn packed(bytes: Vec<u8>, random: &mut Rng) -> Vec<u8> {
    match random.usize(..4) {
        0 => zipped(CompressionMethod::Deflated, &[("log", bytes)]),
        1 => {
            let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            gzip.write_all(&bytes).unwrap();
            gzip.finish().unwrap()
        }
        _ => bytes,
    }
}

#[test]
fn every_format_and_spelling_gives_the_same_cases() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let events = random_events(random);
        let mut rows: Vec<&Event> = events.iter().collect();
        random.shuffle(&mut rows);
        let mut texts = vec![xes(&events), mxml(&events)];
        texts.extend(TIMES.map(|time| csv(&rows, time, random)));
        let mut files: Vec<_> = texts.into_iter().map(|text| encoded(text, random)).collect();
        files.extend([xlsx(&rows), parquet(&rows, random)]);
        for file in files {
            let mut reading = read(packed(file.clone(), random));
            reading.cases.sort();
            reading.times.sort();
            let shown = format!("seed {seed}: {}", String::from_utf8_lossy(&file));
            assert_eq!(reading.cases, expected(&events), "{shown}");
            assert!(reading.times.into_iter().eq(events.iter().map(|event| Some(event.second))), "{shown}");
        }
    }
}
