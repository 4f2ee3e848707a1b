//! Telling a model or an event log from other files, even one that is too damaged to be read.

use std::io::Read;
use std::path::Path;

use super::text;
use crate::logs::xml;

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
    /// A net in the text format.
    Dpn,
}

impl ModelFormat {
    /// The format of an existing file that is a model by its content or its extension.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        // Reading from a pipe or a device would consume its data.
        if !path.is_file() {
            return None;
        }
        let head = head_of(path).unwrap_or_default();
        match head.trim_start().chars().next() {
            Some('<') => Self::of_xml(&head),
            Some('{') => Self::of_json(&head),
            _ => text::is_net(&head).then_some(Self::Dpn),
        }
        .or_else(|| Self::of_name(path))
    }

    /// The reader for a file that was given as a model, which may be faulty.
    pub(crate) fn of_model(file: &str, text: &str) -> Option<Self> {
        match text.trim_start().chars().next()? {
            '<' => Some(Self::Pnml),
            '{' => Some(Self::Ddsa),
            _ if text::begins_like_a_net(text) => Some(Self::Dpn),
            _ => Self::of_name(Path::new(file)).filter(|&format| format == Self::Dpn),
        }
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Pnml => "pnml",
            Self::Ddsa => "json",
            Self::Other => "xml",
            Self::Dpn => "dpn",
        }
    }

    pub(crate) fn of_name(path: &Path) -> Option<Self> {
        match extension_of(path)?.as_str() {
            "pnml" | "apnml" | "pnmlx" => Some(Self::Pnml),
            "dpn" => Some(Self::Dpn),
            "bpmn" | "ptml" | "cpn" => Some(Self::Other),
            _ => None,
        }
    }

    fn of_xml(text: &str) -> Option<Self> {
        match xml::root(text)?.as_str() {
            "pnml" | "net" => Some(Self::Pnml),
            "definitions" | "ptml" | "workspaceElements" => Some(Self::Other),
            _ => None,
        }
    }

    /// Our own results and SARIF begin with their schema.
    fn of_json(text: &str) -> Option<Self> {
        let first_key = text.split('"').nth(1)?;
        let is_report = first_key == "schema" || text.contains("sarif-schema");
        (!is_report && text.contains("\"states\"")).then_some(Self::Ddsa)
    }
}

/// Whether an existing file is an event log by its content or its extension, and not one of our witnesses.
#[cfg(feature = "cli")]
pub(crate) fn is_event_log(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let head = head_of(path).unwrap_or_default();
    let before_the_cases = head.split("<trace").next().unwrap_or_default();
    if head.trim().is_empty() || before_the_cases.contains(crate::logs::witnesses::WITNESS_LOG) {
        return false;
    }
    xml::root(&head).is_some_and(|root| root == "log" || root == "WorkflowLog") || is_named_like_a_log(path)
}

#[cfg(feature = "cli")]
pub(crate) fn is_named_like_a_log(path: &Path) -> bool {
    crate::logs::has_log_extension(path) || extension_of(path).is_some_and(|extension| extension == "zip")
}

/// The file's extension in lower case, ignoring a final `.gz`.
pub(crate) fn extension_of(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    Some(name.trim_end_matches(".gz").rsplit_once('.')?.1.to_owned())
}

/// The ASCII characters at the start of a file, which are the same in every encoding that is read.
fn head_of(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(HEAD_BYTES).read_to_end(&mut bytes)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let zipped = std::mem::take(&mut bytes);
        // If the archive is damaged, the bytes unzipped so far are enough to recognise the format.
        _ = flate2::read::MultiGzDecoder::new(&zipped[..]).take(HEAD_BYTES).read_to_end(&mut bytes);
    }
    Ok(bytes.into_iter().filter(|byte| (1..128).contains(byte)).map(char::from).collect())
}
