//! `cellwire report`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cellwire_engine::Analyzer;

use crate::options::{CriteriaArgs, TrafficArgs};
use crate::{output, terminal};

/// Write one HTML page with the diagnosis, the devices, plots and a timeline, to send to a vendor
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire report capture.log -o report.html
  cellwire report -p mg-master-hv@2.24 --source 0x50 trace.asc -o report.html
  cellwire report --bus slcan:/dev/ttyACM0 --duration 30s -o report.html
  candump -L can0 | cellwire report -o report.html

Ctrl-C ends a live capture and writes the page.
Exit status: 0 if the page is written, whatever its verdict.")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    #[command(flatten)]
    criteria: CriteriaArgs,

    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = Some(args.output.as_path());
    args.traffic.protect_from(path)?;
    // A live capture cannot be had again, so a bad path must fail before it.
    drop(output::Output::open(path.filter(|path| !path.exists() || path.is_dir()))?);
    let mut analyzer = Analyzer::report(args.traffic.setup()?, args.criteria.criteria(), terminal::notice)?;
    args.traffic.open()?.feed(&mut analyzer)?;
    let report = analyzer.finish()?;
    output::write(path, report.to_html().as_bytes())?;
    let verdict = &report.diagnosis.verdict;
    let outcome = if verdict.has_passed() { "passed" } else { "failed" };
    let reservation = report.diagnosis.reservation().map(|text| format!(". {text}")).unwrap_or_default();
    terminal::note(format_args!(
        "the report is written. The capture {outcome}: {}{reservation}",
        verdict.tally()
    ));
    Ok(ExitCode::SUCCESS)
}
