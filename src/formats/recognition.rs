//! Telling a model from other files, even one that is too damaged to be read.

use std::io::Read;
use std::path::Path;

use quick_xml::events::Event;

/// The root element or the `states` of a model stand well within this many bytes.
const HEAD_BYTES: u64 = 16 << 20;

/// The format of a file that holds a process model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// A net in PNML.
    Pnml,
    /// A DDSA in JSON.
    Ddsa,
    /// BPMN, a process tree or a coloured net.
    Other,
}

impl ModelFormat {
    /// The format of an existing file that is a model by its content or its extension.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        // Reading a pipe or a device would take its data away.
        if !path.is_file() {
            return None;
        }
        let head = head_of(path).unwrap_or_default();
        match head.trim_start().chars().next() {
            Some('<') => Self::of_xml(&head),
            Some('{') => Self::of_json(&head),
            _ => None,
        }
        .or_else(|| Self::of_name(path))
    }

    fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
            "pnml" | "apnml" | "pnmlx" => Some(Self::Pnml),
            "bpmn" | "ptml" | "cpn" => Some(Self::Other),
            _ => None,
        }
    }

    fn of_xml(text: &str) -> Option<Self> {
        let mut reader = quick_xml::Reader::from_str(text);
        loop {
            match reader.read_event().ok()? {
                Event::Start(root) | Event::Empty(root) => {
                    return match root.local_name().as_ref() {
                        "pnml" | "net" => Some(Self::Pnml),
                        "definitions" | "ptml" | "workspaceElements" => Some(Self::Other),
                        _ => None,
                    };
                }
                Event::Eof => return None,
                _ => {}
            }
        }
    }

    /// Our own results and SARIF begin with their schema.
    fn of_json(text: &str) -> Option<Self> {
        let first_key = text.split('"').nth(1)?;
        let is_report = first_key == "schema" || text.contains("sarif-schema");
        (!is_report && text.contains("\"states\"")).then_some(Self::Ddsa)
    }
}

/// The ASCII characters at the start of a file, which are the same in every encoding that is read.
fn head_of(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(HEAD_BYTES).read_to_end(&mut bytes)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let zipped = std::mem::take(&mut bytes);
        // What was unzipped before a fault is enough to go by.
        _ = flate2::read::MultiGzDecoder::new(&zipped[..]).take(HEAD_BYTES).read_to_end(&mut bytes);
    }
    Ok(bytes.into_iter().filter(|byte| (1..128).contains(byte)).map(char::from).collect())
}
