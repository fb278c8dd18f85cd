//! `cellwire import`

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use cellwire_codegen::import::Import;

use crate::{output, terminal};

const LARGEST_DBC_MIB: u64 = 16;

/// Write a spec from a DBC file
///
/// What the spec cannot carry over is listed on standard error, and in a comment at its top.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire import battery.dbc -o battery.toml
  cellwire validate -p battery.toml capture.log")]
pub(super) struct Args {
    /// The DBC file, in UTF-8, UTF-16 or Windows-1252
    #[arg(value_name = "FILE.dbc")]
    dbc: PathBuf,

    /// Write the spec to this file instead of standard output
    #[arg(short, long, value_name = "SPEC")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    output::protect_inputs(args.output.as_deref(), [&args.dbc])?;
    let import = read(&args.dbc)?;
    output::write(args.output.as_deref(), import.toml().as_bytes())?;
    if !import.losses().is_empty() {
        let lines: String = import.losses().iter().map(|loss| format!("\n  {loss}")).collect();
        terminal::warning(format_args!("not carried over from {}:{lines}", args.dbc.display()));
    }
    Ok(ExitCode::SUCCESS)
}

pub(super) fn read(path: &Path) -> Result<Import> {
    let (mut bytes, limit) = (Vec::new(), LARGEST_DBC_MIB << 20);
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        bytes.len() as u64 <= limit,
        "{} is larger than {LARGEST_DBC_MIB} MiB, the limit for a DBC: split it by bus or node",
        path.display()
    );
    Ok(Import::from_dbc(&path.file_name().unwrap_or_default().to_string_lossy(), &bytes)?)
}
