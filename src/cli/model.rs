//! `info`, `convert`, `replay` and `repair`.

use std::path::Path;

use crate::base::encoding;
use crate::{
    DeadTransitions, Error, ErrorCode, Format, ModelFormat, Repair, RepairOptions, RepairOutcome, Verifier,
};

use super::arguments::{self, Convert, Target};
use super::console::{Console, Status};
use super::files;
use super::settings::{Settings, trace_lines};

pub fn info(file: &Path, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let net = settings.load(file)?;
    let info = Verifier::with_options(&net, settings.options.clone()).info()?;
    console.err(&trace_lines(&settings.options, net.file()));
    console.err(&console.warnings(net.file(), info.notes()));
    console.out(console.rendered(&info).as_bytes());
    Ok(Status::Success)
}

pub fn convert(arguments: &Convert, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let output = arguments.output.as_deref().unwrap_or(Path::new("-"));
    files::protect_log(output, settings.log.as_deref())?;
    match arguments.to {
        Target::Pnml => files::protect_other_models(output, Some(ModelFormat::Pnml))?,
        Target::Dpn => files::protect_other_models(output, Some(ModelFormat::Dpn))?,
        Target::Ddsa => files::protect_other_models(output, Some(ModelFormat::Ddsa))?,
        Target::Dot | Target::Svg => files::protect_from_reports(&[&arguments.file], &[&arguments.output])?,
    }
    let net = settings.load(&arguments.file)?;
    let format = match arguments.to {
        Target::Ddsa => Format::Ddsa,
        Target::Pnml => Format::Pnml,
        Target::Dpn => Format::Dpn,
        Target::Dot => Format::Dot(arguments.graph.into()),
        Target::Svg => Format::Svg(arguments.graph.into()),
    };
    console.err(&console.warnings(net.file(), &[net.notes(), &format.losses(&net)].concat()));
    let text = Verifier::with_options(&net, settings.options.clone()).convert(format)?;
    console.err(&trace_lines(&settings.options, net.file()));
    files::write(output, text.as_bytes(), console)?;
    Ok(Status::Success)
}

pub fn replay(file: &Path, result: &Path, settings: &Settings, console: &Console) -> Result<Status, Error> {
    let net = settings.load(file)?;
    let replay = net.replay(&result.display().to_string(), settings.read(result)?)?;
    console.out(console.rendered(&replay).as_bytes());
    Ok(if replay.is_valid() { Status::Success } else { Status::Failure })
}

pub fn repair(
    arguments: &arguments::Repair,
    settings: &Settings,
    console: &Console,
) -> Result<Status, Error> {
    let file = arguments.file.display().to_string();
    let dead = if arguments.keep_dead { DeadTransitions::Keep } else { DeadTransitions::Remove };
    let options = RepairOptions {
        strategy: arguments.strategy.into(),
        dead,
        keep: arguments.keep.clone(),
        pick: arguments.pick.get() - 1,
    };
    let output = if arguments.dry_run { None } else { arguments.output.as_deref() };
    let bytes = settings.read(&arguments.file)?;
    if let Some(path) = output {
        files::protect_log(path, settings.log.as_deref())?;
        protect_from_repair(
            path,
            ModelFormat::of_model(
                &file,
                &encoding::decode(bytes.clone()).map_err(|error| error.in_file(&file))?.text,
            ),
        )?;
    }
    let repair = Repair::with(&file, &bytes, &settings.reading, &settings.options, &options)?;
    console.err(&trace_lines(&settings.options, &file));
    console.err(&console.warnings(&file, &repair.notes()));

    if let Some((path, bytes)) = output.zip(repair.bytes().ok()) {
        files::write(path, &files::unzipped_unless_gz(path, bytes), console)?;
    }
    let mentions_dry_run = arguments.dry_run
        && console.format == arguments::Format::Text
        && repair.outcome() == RepairOutcome::Repaired;
    let report = console.rendered(&repair)
        + if mentions_dry_run { "\nNothing was written (--dry-run).\n" } else { "" };
    if output == Some(Path::new("-")) {
        console.err(&report)
    } else {
        console.out(report.as_bytes())
    }
    Ok(match repair.outcome() {
        RepairOutcome::Unchanged | RepairOutcome::Repaired => Status::Success,
        RepairOutcome::Impossible => Status::Failure,
        _ => Status::Unknown,
    })
}

/// A repair is written in the format of its input.
fn protect_from_repair(output: &Path, input_format: Option<ModelFormat>) -> Result<(), Error> {
    if input_format != Some(ModelFormat::Dpn) {
        return files::protect_other_models(output, Some(ModelFormat::Pnml));
    }
    if ModelFormat::of_name(output) == Some(ModelFormat::Pnml) {
        let remedy = "name a .dpn file, and turn that into PNML with `convert --to pnml`";
        return Err(Error::new(ErrorCode::Usage, "a repair keeps the text format of its input", remedy)
            .in_file(&output.display().to_string()));
    }
    files::protect_other_models(output, input_format)
}
