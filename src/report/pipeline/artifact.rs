//! A file as SARIF describes it: by one URI, however its path was spelt, and by its encoding.

use std::fs::File;
use std::io::Read;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::base::encoding::{GZIP_MAGIC, decode};

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
const HEAD_BYTES: u64 = 16 << 20;
pub(super) const DEFAULT_ENCODING: &str = "UTF-8";

pub(super) struct Artifact {
    /// The path relative to the working directory if the file is in or below it, and else the absolute path.
    pub(super) path: String,
    pub(super) uri: String,
}

impl Artifact {
    pub(super) fn new(file: &str) -> Self {
        let resolved = resolved(Path::new(file));
        // Windows puts this before a canonical path.
        let path = resolved.to_string_lossy().trim_start_matches(r"\\?\").to_owned();
        let path = if path.is_empty() { ".".to_owned() } else { path };
        let encoded = utf8_percent_encode(&path.replace(MAIN_SEPARATOR, "/"), ENCODED).to_string();
        let uri = if resolved.is_absolute() {
            format!("file:///{}", encoded.trim_start_matches('/'))
        } else {
            encoded
        };
        Self { path, uri }
    }
}

/// Links are followed, since `link/../x` need not be `x`, and a code host knows a file only by its real path.
fn resolved(file: &Path) -> PathBuf {
    let Ok(directory) = Path::new(".").canonicalize() else { return without_dots(file) };
    let given = directory.join(file);
    let real = given.ancestors().find_map(|existing| {
        Some(without_dots(&existing.canonicalize().ok()?.join(given.strip_prefix(existing).ok()?)))
    });
    let real = real.unwrap_or_else(|| without_dots(&given));
    // If a symbolic link leads out of the working directory, keep the path through the link, which is
    // relative.
    let spelt = without_dots(&given);
    let alias = (spelt.canonicalize().ok().as_ref() == Some(&real)).then_some(&spelt);
    let within = [Some(&real), alias].into_iter().find_map(|path| path?.strip_prefix(&directory).ok());
    within.unwrap_or(&real).to_owned()
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() || plain.has_root() => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    plain
}

/// Detects the encoding of a file that could not be read as a model. `None` if the file is gzipped.
pub(super) fn encoding_on_disk(file: &str) -> Option<&'static str> {
    let mut head = Vec::new();
    // Reading a pipe or a device would take its data away.
    if Path::new(file).is_file() {
        _ = File::open(file).and_then(|opened| opened.take(HEAD_BYTES).read_to_end(&mut head));
    }
    if head.starts_with(&GZIP_MAGIC) {
        return None;
    }
    // A part of a file may end in the middle of a character, so only a whole one shows its encoding.
    let decoded = if head.len() < HEAD_BYTES as usize { decode(head).ok() } else { None };
    decoded.map_or(Some(DEFAULT_ENCODING), |decoded| decoded.storage.text_encoding())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_are_removed_as_far_as_the_path_allows() {
        for (path, plain) in
            [("a/./b/../c", "a/c"), ("../../a", "../../a"), ("a/../../b", "../b"), ("/../a", "/a")]
        {
            assert_eq!(without_dots(Path::new(path)), Path::new(plain));
        }
    }
}
