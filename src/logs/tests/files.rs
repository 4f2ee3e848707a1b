//! Archives, workbooks and Parquet files.

use std::io::{Cursor, Write};
use std::time::Duration;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{assert_refused, net, read, read_within};
use crate::base::error::ErrorCode;
use crate::base::limits::Budget;
use crate::logs::LogColumns;

const CSV: &str = "case,activity\n1,A\n";
const SAVED: [&[u8]; 4] = [
    include_bytes!("../../../tests/cases/logs/pandas.xlsx"),
    include_bytes!("../../../tests/cases/logs/polars.xlsx"),
    include_bytes!("../../../tests/cases/logs/pandas.parquet"),
    include_bytes!("../../../tests/cases/logs/polars.parquet"),
];

pub(super) fn zipped(method: CompressionMethod, files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A workbook with the XML of each sheet's rows. The style 1 is that of dates.
pub(super) fn workbook(sheets: &[&str]) -> Vec<u8> {
    let each = |part: &dyn Fn(usize) -> String| (0..sheets.len()).map(part).collect::<String>();
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let listed = each(&|index| format!("<sheet name='S{index}' sheetId='{index}' r:id='r{index}'/>"));
    let targets = each(&|index| {
        format!("<Relationship Id='r{index}' Type='{kinds}/worksheet' Target='worksheets/{index}.xml'/>")
    });
    let names: Vec<_> = (0..sheets.len()).map(|index| format!("xl/worksheets/{index}.xml")).collect();
    let mut files = vec![
        ("[Content_Types].xml", "<Types/>".to_owned()),
        (
            "_rels/.rels",
            format!(
                "<Relationships><Relationship Id='r' Type='{kinds}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
            ),
        ),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{kinds}'><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{targets}</Relationships>")),
        (
            "xl/styles.xml",
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>".to_owned(),
        ),
    ];
    files.extend(names.iter().zip(sheets).map(|(name, rows)| {
        (name.as_str(), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"))
    }));
    zipped(CompressionMethod::Deflated, &files)
}

pub(super) fn text_cell(text: &str) -> String {
    format!("<c t='inlineStr'><is><t>{}</t></is></c>", quick_xml::escape::escape(text))
}

fn sheet(csv: &str) -> String {
    csv.lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(text_cell).collect::<String>()))
        .collect()
}

#[test]
fn what_pandas_and_polars_save_is_read() {
    for file in SAVED {
        for log in [file.to_vec(), zipped(CompressionMethod::Stored, &[("log", file)])] {
            let reading = read(log);
            let first = "1: A{amount=1.234,due=1704067200000,kind=12,ok=true} B{ok=false}";
            assert_eq!(reading.cases, [first, "2: A{amount=0.1}"]);
            assert_eq!(reading.times, [1_704_103_200, 1_704_189_600, 1_704_153_599].map(Some));
        }
    }
}

#[test]
fn the_first_sheet_with_a_header_is_the_log() {
    let sheets =
        [sheet("Summary\nof,all"), sheet("Title\n\ncase,activity\n1,A"), sheet("case,activity\n2,B")];
    read(workbook(&sheets.each_ref().map(String::as_str))).assert(&["1: A"], "only the sheet `S1`");
    assert_refused(workbook(&[&sheets[0]]), "no column is named like one for the case");
    let faulty = workbook(&[&sheet("case,activity,amount\n1,A,5\n1,B,much")]);
    let error = read_within(&net(&["A"]), faulty, LogColumns::default(), &Budget::timed(None)).unwrap_err();
    assert_eq!(error.location().unwrap().line, 3);
}

#[test]
fn a_workbooks_numbers_are_those_that_excel_shows() {
    let row = |amount: &str| format!("<row><c><v>1</v></c>{}{amount}</row>", text_cell("A"));
    let rows = [
        "<c><v>0.30000000000000004</v></c>",
        "<c><v>1.234</v></c>",
        &text_cell("2,5"),
        "<c t='e'><v>#N/A</v></c>",
    ]
    .map(row);
    read(workbook(&[&(sheet("case,activity,amount") + &rows.concat())]))
        .assert(&["1: A{amount=0.3} A{amount=1.234} A{amount=2.5} A"], "");
}

#[test]
fn an_archive_has_one_log() {
    let zip = |files: &[(&str, &str)]| zipped(CompressionMethod::Deflated, files);
    read(zip(&[("README.txt", "x"), ("__MACOSX/._a.csv", "x"), ("data/a.CSV", CSV)])).assert(&["1: A"], "");
    assert_refused(zip(&[("a.csv", CSV), ("b.xes.gz", CSV)]), "several logs: `a.csv`, `b.xes.gz`");
    assert_refused(zip(&[("a.txt", CSV), ("b.txt", CSV)]), "named like a log");
    assert_refused(zip(&[]), "is empty");
    assert_refused(zip(&[("mimetype", ""), ("content.xml", "")]), "another format than xlsx");
    assert_refused(zipped(CompressionMethod::Stored, &[("a.zip", zip(&[("a.csv", CSV)]))]), "inside another");
}

#[test]
fn a_changed_byte_in_an_archive_is_noticed() {
    let mut zip = zipped(CompressionMethod::Stored, &[("a.csv", CSV)]);
    let position = memchr::memmem::find(&zip, b"1,A").unwrap();
    zip[position] = b'2';
    assert_refused(zip, "checksum");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for file in SAVED {
        assert_refused(&file[..file.len() - 30], "cannot be read");
    }
}

#[test]
fn what_unpacks_to_much_meets_the_limits() {
    let huge = "x".repeat(17 << 20);
    let book = workbook(&[&format!("{}<row>{}</row>", sheet(CSV), text_cell(&huge))]);
    for log in [book, zipped(CompressionMethod::Deflated, &[("a.csv", CSV.to_owned() + &huge)])] {
        assert_refused(&log, "longer than 16 MB");
        for budget in [Budget::new(None, 2, None), Budget::timed(Some(Duration::ZERO))] {
            assert_eq!(
                read_within(&net(&["A"]), &log, LogColumns::default(), &budget).unwrap_err().code(),
                ErrorCode::Limit
            );
        }
    }
}
