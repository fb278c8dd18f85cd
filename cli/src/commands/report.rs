//! `cellwire report`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::report::Reporter;
use crate::traffic::{Purpose, Traffic, TrafficArgs};
use crate::validate::Criteria;
use crate::{output, terminal};

/// Write one HTML page with the findings, the devices, plots and a timeline, to send to a vendor
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire report capture.log -o report.html
  cellwire report -p mg-master-hv@2.24 --source 0x50 trace.asc -o report.html
  candump -L can0 | cellwire report -o report.html

Ctrl-C ends a live capture and writes the page.
Exit status: 0 if the page is written, whatever its verdict.")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    #[command(flatten)]
    criteria: Criteria,

    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = Some(args.output.as_path());
    args.traffic.protect_from(path)?;
    // A live capture cannot be had again, so a bad path must fail before it.
    drop(output::Output::open(path.filter(|path| !path.exists() || path.is_dir()))?);
    let mut traffic = Traffic::open(&args.traffic, Purpose::Report)?;
    traffic.capture.show_progress();
    let mut reporter = Reporter::new(&traffic, &args.criteria);
    let counts = traffic.run(&mut reporter)?;
    let report = reporter.finish(&traffic, counts, &args.criteria);
    output::write(path, report.html().as_bytes())?;
    let outcome = if report.verdict.has_passed() { "passed" } else { "failed" };
    terminal::note(format_args!("the report is written. The capture {outcome}: {}", report.verdict.tally()));
    Ok(ExitCode::SUCCESS)
}
