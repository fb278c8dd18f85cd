//! `cellwire list`

use std::process::ExitCode;

use anyhow::Result;
use cellwire_spec::Spec;
use cellwire_spec::model::Protocol;

use crate::options;
use crate::terminal;
use crate::text::table;

/// List the built-in protocols and their revisions
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellwire list")]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<ExitCode> {
    let row = |protocol: Protocol| {
        let revisions: Vec<&str> = protocol.revisions.iter().map(|revision| revision.name.as_str()).collect();
        [
            protocol.id.clone(),
            protocol.title.clone(),
            protocol.messages.len().to_string(),
            revisions.join(" "),
        ]
    };
    let rows = Spec::builtin_ids().map(|id| options::protocol(id).map(row)).collect::<Result<Vec<_>, _>>()?;
    terminal::print(&table(["Id", "Protocol", "Messages", "Revisions, oldest first"], rows))?;
    Ok(ExitCode::SUCCESS)
}
