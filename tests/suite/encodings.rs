//! Files as people and Windows save them.

use std::io::Write;

use crate::support::{pipe, sample};

fn savings(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', " \r\n"), format!("\u{feff}{text}"));
    let legacy =
        |label: &str| encoding_rs::WINDOWS_1252.encode(&windows.replace("UTF-8", label)).0.into_owned();
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    zipped.write_all(text.as_bytes()).unwrap();
    vec![
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        legacy("ISO-8859-1"),
        legacy("windows-1252"),
        legacy("UTF-8"),
        text.replace('\n', "\r").into_bytes(),
        format!("\n  {text}\n\n \t").into_bytes(),
        windows.clone().into_bytes(),
        zipped.finish().unwrap(),
    ]
}

#[test]
fn nets_and_ddsas() {
    for text in [
        sample("order.pnml").replace("placed", "reçue").replace("amount", "größe"),
        sample("monotonicity.json").replace("a3", "clôture"),
    ] {
        let clean = pipe(&text, &["soundness", "-"]);
        assert!(clean.code == 1 && (clean.out.contains("größe") || clean.out.contains("clôture")));
        for (index, bytes) in savings(&text).into_iter().enumerate() {
            let saved = pipe(bytes, &["soundness", "-"]);
            assert_eq!(saved.out, clean.out, "saving {index}: {}", saved.err);
        }
    }
}

#[test]
fn property_files() {
    let (text, command) = (
        sample("credit-approval.ctl").replace("no loan", "aucun prêt"),
        ["check", "pnml-samples/credit-approval.pnml", "--properties", "-"],
    );
    let clean = pipe(&text, &command);
    assert!(clean.code == 1 && clean.out.contains("prêt"));
    savings(&text)
        .into_iter()
        .enumerate()
        .for_each(|(index, bytes)| assert_eq!(pipe(bytes, &command).out, clean.out, "saving {index}"));
}

#[test]
fn a_zipped_net_is_repaired_into_a_plain_file() {
    let (folder, zipped) = (tempfile::tempdir().unwrap(), savings(&sample("order.pnml")).pop().unwrap());
    for (name, start) in [("out.pnml", b'<'), ("out.pnml.gz", 0x1f)] {
        let path = folder.path().join(name);
        assert_eq!(pipe(&zipped, &["repair", "-", "-o", path.to_str().unwrap()]).code, 0);
        assert_eq!(std::fs::read(path).unwrap()[0], start);
    }
}

#[test]
fn a_repair_keeps_the_encoding() {
    let text = sample("order.pnml").replace("placed", "reçue");
    let repaired = pipe(&text, &["repair", "-", "-o", "-"]).out;
    for (index, (before, after)) in savings(&text).into_iter().zip(savings(&repaired)).enumerate() {
        let repair = dpn_verify::Repair::new(
            "net",
            &before,
            &Default::default(),
            &Default::default(),
            Default::default(),
        )
        .unwrap();
        assert!(repair.bytes().unwrap() == after, "saving {index}");
    }
}
