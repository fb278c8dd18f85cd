//! `cellwire show`

use std::process::ExitCode;

use anyhow::Result;

use crate::{options, show, terminal};

/// Show a protocol's messages, or one message's layout, units and errata
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire show sigineer-bms
  cellwire show mg-master-hv@2.24 status_1")]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, or a spec file
    #[arg(value_name = "ID[@REV]")]
    protocol: String,

    /// One of its messages
    message: Option<String>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let protocol = cellwire_spec::load(&args.protocol)?;
    terminal::print(&match &args.message {
        Some(name) => show::message(&protocol, options::message(&protocol, name)?),
        None => show::protocol(&protocol),
    })?;
    Ok(ExitCode::SUCCESS)
}
