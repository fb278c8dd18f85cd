//! `cellwire export`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use cellwire_codegen::export::{self, Export, Matching, Options};
use cellwire_spec::model::Protocol;
use clap::ValueEnum;

use crate::options::{Named, address, addresses, protect_specs};
use crate::{output, terminal};

/// Write a protocol as a DBC, KCD or EDS file, as C, as Rust or as a reference page
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire export -p sigineer-bms -o sigineer.dbc
  cellwire export -p mg-master-hv@2.24 --source 0x50,0x51 --match exact --celsius -o hv.dbc
  cellwire export -p inventus-esagv4860 --node 0x31-0x34 --format kcd
  cellwire export -p pylontech-lv -o pylontech_lv.h
  cellwire export -p my-battery.toml -o my-battery.md")]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, a spec file or a DBC. Repeat it for several in one DBC or KCD file
    #[arg(short, long, value_name = "ID[@REV]", required = true)]
    protocol: Vec<String>,
    /// By default, what the output's extension says, or else DBC
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What the names in a C header start with [default: the protocol's id]
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
    #[command(flatten)]
    bus: Bus,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Addresses and units")]
struct Bus {
    /// The batteries' source addresses, as a list or a range [default: the spec's]
    #[arg(long, value_name = "ADDR", value_delimiter = ',', value_parser = addresses)]
    source: Vec<std::ops::RangeInclusive<u8>>,
    /// The source address of what they talk to [default: the spec's]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    host: Option<u8>,
    /// The batteries' node ids, as a list or a range [default: the spec's first]
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = addresses)]
    node: Vec<std::ops::RangeInclusive<u8>>,
    /// How a tool finds a frame's message in a DBC [default: pgn, if every message has one]
    #[arg(long = "match", value_name = "BY")]
    matching: Option<Match>,
    /// Give temperatures in degC rather than kelvin, in a DBC or KCD
    #[arg(long)]
    celsius: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Dbc,
    Kcd,
    Eds,
    C,
    Rust,
    Markdown,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Match {
    /// At any priority and from any address. CANalyzer needs its J1939 option
    Pgn,
    /// By the whole id
    Exact,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let format = args.format.or_else(|| format_of(args.output.as_deref()?)).unwrap_or(Format::Dbc);
    let (mut specs, mut protocols) = (Vec::new(), Vec::<Protocol>::new());
    for reference in &args.protocol {
        let named = Named::load(reference)?;
        protocols.push(named.protocol()?);
        specs.push(named.spec);
    }
    protect_specs(args.output.as_deref(), &args.protocol)?;

    let text = match (format, &specs[..]) {
        _ if args.prefix.is_some() && format != Format::C => bail!("--prefix is only for C: leave it out"),
        (Format::Dbc, _) => warned(export::dbc(&protocols, &args.bus.options())?),
        (Format::Kcd, _) if args.bus.matching == Some(Match::Pgn) => {
            bail!("KCD can only match exact ids: leave out `--match pgn`, or export a DBC")
        }
        (Format::Kcd, _) => warned(export::kcd(&protocols, &args.bus.options())?),
        _ if args.bus.matching.is_some() || args.bus.celsius => {
            bail!("--match and --celsius are only for DBC and KCD: leave them out")
        }
        (Format::Eds, [_]) => warned(export::eds(&protocols[0], &args.bus.options())?),
        (Format::C, [_]) => {
            let options = args.prefix.into_iter().fold(args.bus.options(), Options::prefix);
            warned(export::c(&protocols[0], &options)?)
        }
        (Format::Rust | Format::Markdown, _) if args.bus != Bus::default() => {
            bail!("--source, --host and --node are not for Rust or Markdown: leave them out")
        }
        (Format::Rust, [_]) => cellwire_codegen::rust::source(&protocols[0]),
        (Format::Markdown, [spec]) => warned(export::markdown(spec, protocols[0].revision.as_deref())?),
        _ => bail!("only a DBC or KCD file can hold several protocols: export them one at a time"),
    };
    if args.format.is_none() && args.output.as_deref().is_some_and(looks_like_c) {
        terminal::warning(
            "the file is written as a DBC. For a C header, end its name in .h, or add `--format c`",
        );
    }
    output::write(args.output.as_deref(), text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn warned(export: Export) -> String {
    export.warnings.iter().for_each(terminal::warning);
    export.text
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "kcd" => Some(Format::Kcd),
        "eds" => Some(Format::Eds),
        "h" | "hpp" => Some(Format::C),
        "rs" => Some(Format::Rust),
        "md" => Some(Format::Markdown),
        _ => None,
    }
}

fn looks_like_c(path: &Path) -> bool {
    let is_c = |extension: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    ["c", "cc", "cpp", "hh", "ino"].into_iter().any(is_c)
}

impl Bus {
    fn options(&self) -> Options {
        let mut options = Options::new()
            .sources(self.source.iter().cloned().flatten())
            .nodes(self.node.iter().cloned().flatten())
            .celsius(self.celsius);
        if let Some(host) = self.host {
            options = options.host(host);
        }
        match self.matching {
            Some(Match::Pgn) => options.matching(Matching::Pgn),
            Some(Match::Exact) => options.matching(Matching::Exact),
            None => options,
        }
    }
}
