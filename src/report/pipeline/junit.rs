//! JUnit XML: a suite per file, and a test case per check or property.

use super::{Case, Record};

use crate::base::outcome::Outcome;
use crate::base::xml_writer::Xml;

fn counted_element(xml: &mut Xml, tag: &str, name: &str, records: &[Record], content: impl FnOnce(&mut Xml)) {
    let cases = || records.iter().flat_map(|record| &record.cases);
    let [failures, errors, skipped] = [Some(Outcome::Fails), None, Some(Outcome::Unknown)]
        .map(|outcome| cases().filter(|case| case.outcome == outcome).count().to_string());
    let tests = cases().count().to_string();
    let attributes = [
        ("name", name),
        ("tests", &tests),
        ("failures", &failures),
        ("errors", &errors),
        ("skipped", &skipped),
    ];
    // Jenkins's schema knows `skipped` on a single suite only.
    xml.element(tag, &attributes[..if tag == "testsuites" { 4 } else { 5 }], content);
}

fn test_case(xml: &mut Xml, file: &str, case: &Case) {
    let attributes = [("name", &case.name[..]), ("classname", file)];
    let tag = match case.outcome {
        Some(Outcome::Holds) => return xml.empty("testcase", &attributes),
        Some(Outcome::Fails) => "failure",
        Some(Outcome::Unknown) => "skipped",
        None => "error",
    };
    xml.element("testcase", &attributes, |xml| xml.text(tag, &[("message", &case.message)], &case.details));
}

fn assumptions(xml: &mut Xml, suite: &[Record]) {
    let assumptions = Record::assumptions(suite);
    if !assumptions.is_empty() {
        xml.element("properties", &[], |xml| {
            xml.empty("property", &[("name", "assumptions"), ("value", &assumptions.join("; "))])
        });
    }
}

impl Record {
    /// A JUnit report. What is unknown counts as skipped, and bad input as an error.
    pub fn junit(records: &[Self]) -> String {
        let mut xml = Xml::document();
        counted_element(&mut xml, "testsuites", "dpn-verify", records, |xml| {
            for suite in records.chunk_by(|a, b| a.file == b.file) {
                let file = &suite[0].file;
                counted_element(xml, "testsuite", file, suite, |xml| {
                    assumptions(xml, suite);
                    for case in suite.iter().flat_map(|record| &record.cases) {
                        test_case(xml, file, case);
                    }
                });
            }
        });
        xml.finish()
    }
}
