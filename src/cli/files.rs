//! Finding the nets in folders, and writing files atomically.

use std::borrow::Cow;
use std::fs::Metadata;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

use crate::frontends::recognition::{extension_of, is_event_log};
use crate::{Error, ErrorCode, ModelFormat};
use walkdir::WalkDir;

use super::console::{Console, usage};

/// Held while a file is written. Ctrl-C waits for it.
static WRITING: Mutex<()> = Mutex::new(());
static HANDLER: Once = Once::new();
const INTERRUPTED: i32 = 130;

pub struct Input {
    pub path: PathBuf,
    /// Whether the file was found in a folder and ends in `.xml` or `.json`. It is then skipped if it is not
    /// a net.
    pub may_be_other: bool,
}

fn in_folder(path: PathBuf) -> Option<Input> {
    match extension_of(&path)?.as_str() {
        "pnml" | "apnml" | "pnmlx" | "dpn" => Some(Input { path, may_be_other: false }),
        "xml" | "json" => Some(Input { path, may_be_other: true }),
        _ => None,
    }
}

/// The file at `path`, or for a folder the possible nets in it and its subfolders, sorted by name.
pub fn inputs(path: &Path) -> Vec<Result<Input, Error>> {
    if !path.is_dir() {
        return vec![Ok(Input { path: path.to_owned(), may_be_other: false })];
    }
    let visible = WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.'));
    let input = |entry: walkdir::Result<walkdir::DirEntry>| match entry {
        Ok(entry) if entry.path().is_file() => in_folder(entry.into_path()).map(Ok),
        Ok(_) => None,
        Err(error) => Some(Err(Error::new(
            ErrorCode::Io,
            format!("cannot read the folder: {error}"),
            "check its permissions",
        )
        .in_file(&error.path().unwrap_or(path).display().to_string()))),
    };
    visible.filter_map(input).collect()
}

/// Refuses reports that would replace an input, a model, or each other.
pub fn protect_from_reports(inputs: &[&Path], reports: &[&Option<PathBuf>]) -> Result<(), Error> {
    let mut needed = inputs.to_vec();
    for report in reports.iter().filter_map(|path| path.as_deref()) {
        if report == Path::new("-") {
            continue;
        }
        if needed.iter().any(|other| is_same_file(other, report)) {
            return Err(usage("this file would be overwritten, and is needed", "name another output file")
                .in_file(&report.display().to_string()));
        }
        protect_other_models(report, None)?;
        needed.push(report);
    }
    Ok(())
}

/// Refuses to overwrite an event log or a model. `format` is that of the output if the output is a model, and
/// an existing model in the same format may be overwritten.
pub fn protect_other_models(output: &Path, format: Option<ModelFormat>) -> Result<(), Error> {
    if output == Path::new("-") {
        return Ok(());
    }
    let what = match ModelFormat::of_file(output) {
        None if is_event_log(output) => "an event log",
        existing if existing.is_none() || existing == format => return Ok(()),
        _ => "a model",
    };
    let remedy = "name a new file right after the flag that writes it";
    Err(usage(&format!("this file is {what}, and would be overwritten"), remedy)
        .in_file(&output.display().to_string()))
}

pub fn protect_log(output: &Path, log: Option<&Path>) -> Result<(), Error> {
    if output != Path::new("-") && log.is_some_and(|log| is_same_file(log, output)) {
        return Err(usage("this file is the log, and would be overwritten", "name another output file")
            .in_file(&output.display().to_string()));
    }
    Ok(())
}

/// Refuses a read-only output file. Replacing it by a rename would succeed, since that needs only write
/// permission on its folder.
pub fn protect_read_only(output: &Path) -> Result<(), Error> {
    let Some(existing) = std::fs::metadata(output).ok().filter(Metadata::is_file) else { return Ok(()) };
    let is_denied = || {
        let opened = std::fs::File::options().write(true).open(output);
        opened.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
    };
    // Root can open any file, so the permission bits count as well.
    if is_marked_read_only(&existing) || is_denied() {
        let remedy = "name another output file, or make this one writable";
        return Err(usage("this file is read-only, and would be overwritten", remedy)
            .in_file(&output.display().to_string()));
    }
    Ok(())
}

#[cfg(unix)]
fn is_marked_read_only(file: &Metadata) -> bool {
    const OWNER_MAY_WRITE: u32 = 0o200;
    std::os::unix::fs::MetadataExt::mode(file) & OWNER_MAY_WRITE == 0
}

#[cfg(not(unix))]
fn is_marked_read_only(file: &Metadata) -> bool {
    file.permissions().readonly()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    // A file that does not exist yet is known by its folder and its name.
    let resolved = |path: &Path| {
        let absolute = std::path::absolute(path).ok()?;
        Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
    };
    a == b
        || (a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false))
        || resolved(a).is_some_and(|a| Some(a) == resolved(b))
}

/// Decompresses gzipped bytes if the path has an extension other than `.gz`.
pub fn unzipped_unless_gz<'b>(path: &Path, bytes: &'b [u8]) -> Cow<'b, [u8]> {
    let wants_plain = path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("gz"));
    let mut plain = Vec::new();
    if wants_plain && flate2::read::MultiGzDecoder::new(bytes).read_to_end(&mut plain).is_ok() {
        plain.into()
    } else {
        bytes.into()
    }
}

/// Writes `bytes` to `path`, or to standard output for `-`. A regular file is replaced atomically.
pub fn write(path: &Path, bytes: &[u8], console: &Console) -> Result<(), Error> {
    if path == Path::new("-") {
        console.out(bytes);
        return Ok(());
    }
    let written = match std::fs::metadata(path) {
        // A device or a pipe cannot be replaced.
        Ok(existing) if !existing.is_file() => std::fs::write(path, bytes),
        existing => replace(path, bytes, existing.ok().map(|existing| existing.permissions())),
    };
    written.map_err(|error| {
        Error::new(
            ErrorCode::Io,
            format!("cannot write the file: {error}"),
            "check that its folder exists and is writable",
        )
        .in_file(&path.display().to_string())
    })
}

fn replace(path: &Path, bytes: &[u8], permissions: Option<std::fs::Permissions>) -> std::io::Result<()> {
    HANDLER.call_once(|| {
        // Without the handler, an interruption can leave a temporary file, but still no half-written output.
        _ = ctrlc::set_handler(|| {
            let _finished = WRITING.lock();
            std::process::exit(INTERRUPTED);
        });
    });
    let _writing = WRITING.lock();
    // Replace the target of a symbolic link, and not the link.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".dpn-verify")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    file.as_file().sync_data()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
