//! `cellwire completions`

use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;

use crate::output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire completions bash > ~/.local/share/bash-completion/completions/cellwire
  cellwire completions powershell >> $PROFILE")]
pub(super) struct Args {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "cellwire", &mut script);
    output::write(None, &script)?;
    Ok(ExitCode::SUCCESS)
}
