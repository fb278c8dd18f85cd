//! `cellwire diff`

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use cellwire_engine::Analyzer;
use cellwire_engine::diff::{self, Both, Definition, Diff, Severity};

use crate::bus::ListenArgs;
use crate::input::{Capture, InputArgs};
use crate::{options, output, terminal, text};

/// Show what changes on the wire between two revisions, protocols, specs or DBC files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire diff mg-smartlink-mx@1.0 mg-smartlink-mx@1.1
  cellwire diff mg-master-hv mg-smartlink-mx --capture boat.log
  cellwire diff mine.dbc sigineer-bms
  cellwire diff main/battery.toml battery.toml --format markdown")]
#[command(group = clap::ArgGroup::new("traffic").args(["capture", "bus"]))]
pub(super) struct Args {
    /// What you have: ID[@REV], a spec file, or a file that ends in .dbc
    old: String,

    /// What you are moving to, in the same forms
    new: String,

    /// How to write the changes
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,

    /// List every cosmetic change in the text, however many there are
    #[arg(long)]
    all: bool,

    /// Count how often each change touches the traffic in this file, or in - for standard input
    #[arg(long, value_name = "FILE")]
    capture: Vec<OsString>,

    /// Read only this channel of the capture, named as in it: can0, 1
    #[arg(long, value_name = "NAME", requires = "capture")]
    channel: Option<String>,

    /// Count only the capture's frames from or to these addresses or node ids: 0x50, 0x50-0x53
    #[arg(long, value_name = "ADDR", value_delimiter = ',', value_parser = options::addresses, requires = "traffic")]
    source: Vec<RangeInclusive<u8>>,

    /// The node ids in the capture, for protocols whose ids are a base plus a node id: 1, 0x31-0x34
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = options::addresses, requires = "traffic")]
    node: Vec<RangeInclusive<u8>>,

    /// Exit with 1 if a change is this severe or worse
    #[arg(long, value_enum, value_name = "SEVERITY", default_value_t, ignore_case = true)]
    fail_on: Threshold,

    #[command(flatten)]
    live: ListenArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Markdown,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Threshold {
    #[default]
    Breaking,
    Undocumented,
    Compatible,
    #[value(alias = "any")]
    Cosmetic,
    #[value(alias = "none")]
    Never,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let diff = Diff::new(definition(&args.old, &args.node)?, definition(&args.new, &args.node)?);
    let changes = if args.capture.is_empty() && args.live.link.bus.is_none() {
        diff.changes()
    } else {
        let inputs =
            InputArgs { inputs: args.capture, channel: args.channel, live: args.live, ..Default::default() };
        let mut analyzer = Analyzer::compare(&diff, &options::each_once(&args.source), terminal::notice)?;
        Capture::open_as(&inputs, || options::bitrates(std::slice::from_ref(&args.old)))?
            .with_progress(true)
            .feed(&mut analyzer)?;
        analyzer.finish()?
    };
    let names = Both { old: args.old.as_str(), new: args.new.as_str() };
    let effects = diff.effects();
    match args.format {
        Format::Text => terminal::print(&text::changes(names, &changes, &effects, args.all))?,
        Format::Json => output::write(None, diff::to_json(&changes, &effects).as_bytes())?,
        Format::Markdown => output::write(None, diff::to_markdown(names, &changes, &effects).as_bytes())?,
    }
    let threshold = match args.fail_on {
        Threshold::Breaking => Severity::Breaking,
        Threshold::Undocumented => Severity::Undocumented,
        Threshold::Compatible => Severity::Compatible,
        Threshold::Cosmetic => Severity::Cosmetic,
        Threshold::Never => return Ok(ExitCode::SUCCESS),
    };
    Ok(super::verdict(changes.iter().any(|change| change.severity >= threshold)))
}

fn definition(reference: &str, nodes: &[RangeInclusive<u8>]) -> Result<Definition> {
    let path = Path::new(reference);
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if !options::dbc::is_dbc(path) {
        let spec = options::protocols(&[reference.to_owned()], nodes);
        if spec.is_err() && path.is_file() && extension != "toml" {
            terminal::note(format_args!(
                "{reference} is read as a spec, because its name does not end in .dbc"
            ));
        }
        return Ok(spec?.remove(0).into());
    }
    let import = options::dbc::import(path)?;
    if let Some(text) = cellwire_engine::front::dbc_parts_not_compared(reference, import.losses()) {
        terminal::warning(text);
    }
    Ok(import.into())
}
