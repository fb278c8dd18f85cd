//! `cellwire show`

use std::process::ExitCode;

use anyhow::Result;

use crate::{options, show, terminal};

/// Show a protocol's messages, or one message's layout, units and errata
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire show sigineer-bms
  cellwire show mg-master-hv@2.24 status_1
  cellwire show sigineer-bms 0x313")]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, a spec file or a DBC
    #[arg(value_name = "ID[@REV]")]
    protocol: String,

    /// A message's name, id, PGN or register, or a signal's name
    message: Option<String>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let protocol = options::protocol(&args.protocol)?;
    terminal::print(&match &args.message {
        Some(name) => {
            let found = match show::search(&protocol, name) {
                found if found.is_empty() || protocol.message(name).is_some() => {
                    vec![cellwire_engine::find_message(&protocol, name)?]
                }
                found => found,
            };
            found.into_iter().map(|message| show::message(&protocol, message)).collect::<Vec<_>>().join("\n")
        }
        None => show::protocol(&protocol, &args.protocol),
    })?;
    Ok(ExitCode::SUCCESS)
}
