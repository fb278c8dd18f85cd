//! `cellwire read`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use cellwire_capture::{Batch, Event};
use cellwire_engine::decode::{self, Decoder, Filter, Printer};
use cellwire_engine::detect::{Detection, Device, DeviceRole};
use cellwire_engine::encode::Addressing;
use cellwire_engine::inquiry::{self, Inquiry, Progress};
use cellwire_engine::wording::{self, counted};
use cellwire_engine::{Analyzer, Setup};
use cellwire_spec::model::Protocol;

use crate::bus::{Bus, Manner, TransmitArgs, Transmitter};
use crate::options::{self, Named};
use crate::output::{self, Output};
use crate::{interrupt, terminal, time_span};

/// How long the bus is listened to before the first request, to learn who is on it.
const LISTENING: Duration = Duration::from_millis(1600);
/// A battery that has answered none of this many requests is not asked any more.
const MOST_UNANSWERED: u64 = 3;

/// Ask a battery on a live bus for its registers or CANopen objects. It never writes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire read -p mg-master-hv --bus socketcan:can0 --transmit firmware_version product_id
  cellwire read -p inventus-esagv4860 --node 0x32 --bus slcan:COM3 --transmit --all -o pack.csv

Exit status: 1 if the battery refuses a request or does not answer it.")]
#[command(mut_arg("bus", |arg| arg.required(true)))]
pub(super) struct Args {
    /// The registers or objects, by name or as 0x0102 or 0x1018:04. `cellwire show` lists them
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Ask for all that can be read. This is the default if no name is given
    #[arg(long, conflicts_with = "names")]
    all: bool,

    /// The protocol as ID or ID@REV, or a spec file [default: detect it]
    #[arg(short, long, value_name = "ID[@REV]")]
    protocol: Option<String>,

    /// The battery's source address [default: the spec's, or the one that is detected]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    source: Option<u8>,

    /// The battery's node id [default: the spec's first, or the one that is detected]
    #[arg(long, value_name = "ID", value_parser = options::address, conflicts_with_all = ["source", "from"])]
    node: Option<u8>,

    /// The source address of the requests [default: that of the spec's host]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    from: Option<u8>,

    /// How long to wait for each answer
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = time_span::positive)]
    timeout: Duration,

    /// How to write the values, as in `decode` [default: what the output's extension says, or else text]
    #[arg(long)]
    format: Option<Format>,

    /// Give temperatures in degC rather than kelvin in JSON and CSV, as text always does
    #[arg(long)]
    celsius: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    bus: TransmitArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (name, path) = (args.bus.link.bus.as_ref().context("give --bus")?, args.output.as_deref());
    let named = args.protocol.as_deref().map(|reference| Named::load(reference)?.protocol()).transpose()?;
    let mut addressing = Addressing::default();
    (addressing.destination, addressing.node, addressing.source) = (args.source, args.node, args.from);
    // A mistyped name fails before the bus is touched.
    let prepared =
        named.clone().map(|protocol| Inquiry::new(protocol, &args.names, addressing)).transpose()?;
    let permit = args.bus.permit("`read` sends requests to the battery")?;
    options::protect_specs(path, args.protocol.as_slice())?;
    output::try_early(path)?;

    let rates = Vec::from_iter(named.as_ref().and_then(|protocol| protocol.bitrate));
    let mut bus = Bus::open(name, &args.bus.link, &rates, Manner::AboutToSend)?;
    let mut heard = Vec::new();
    bus.listen_for(if named.is_some() { LISTENING } else { 2 * LISTENING }, |batch| {
        heard.push(batch.clone());
        Ok(false)
    })?;
    let detection = detect(named.as_ref(), args.node, &heard)?;
    let (protocol, mut inquiry) = match named.zip(prepared) {
        Some(both) => both,
        None => {
            let protocol = choose(&detection, &mut addressing)?;
            (protocol.clone(), Inquiry::new(protocol, &args.names, addressing)?)
        }
    };
    heard.iter().flat_map(Batch::records).try_for_each(|record| inquiry.check_address(record))?;

    let format = match (args.format, options::extension(path).as_deref()) {
        (Some(Format::Csv), _) | (None, Some("csv")) => decode::Format::Csv,
        (Some(Format::Json), _) | (None, Some("json" | "jsonl" | "ndjson")) => decode::Format::Json,
        _ => decode::Format::Text,
    };
    let printer = Printer::new(format, Output::open(path)?).celsius(args.celsius);
    let setup = Setup::new().protocol(protocol).nodes(addressing.node);
    let mut session = Session {
        decoder: Analyzer::decode(setup, Filter::default(), printer, terminal::notice)?,
        answers: Batch::new(&name.to_string()),
        has_times: format != decode::Format::Text,
        bus: bus.into_transmitter(permit)?,
        timeout: args.timeout,
        tally: Tally::default(),
    };
    let outcome = session.ask_all(&mut inquiry);
    let Session { decoder, tally, .. } = session;
    if tally.values > 0 {
        decoder.finish()?.into_inner().finish()?;
    }
    outcome?;
    tally.tell(&inquiry, &detection);
    Ok(super::verdict(tally.failures + tally.unanswered > 0 || interrupt::has_come()))
}

fn detect(protocol: Option<&Protocol>, node: Option<u8>, heard: &[Batch]) -> Result<Detection> {
    let setup = protocol.cloned().into_iter().fold(Setup::new().nodes(node), Setup::protocol);
    let mut analyzer = Analyzer::detect(setup, |_| {})?;
    let _ = heard.iter().try_for_each(|batch| analyzer.push(batch));
    Ok(analyzer.finish()?)
}

fn batteries(detection: &Detection) -> impl Iterator<Item = &Device> {
    detection.devices.iter().filter(|device| device.role == DeviceRole::Device)
}

/// The protocol of the one battery that is heard and can be asked. It fills in that battery's address.
fn choose(detection: &Detection, addressing: &mut Addressing) -> Result<Protocol> {
    let wanted = addressing.destination.or(addressing.node);
    let mut found = Vec::new();
    for device in batteries(detection).filter(|device| wanted.is_none() || device.source == wanted) {
        let protocol = device.protocol.as_deref().map(cellwire_spec::load).transpose()?;
        found.extend(protocol.filter(inquiry::can_be_asked).map(|protocol| (protocol, device.source)));
    }
    if found.len() > 1 {
        let addresses: Vec<u8> = found.iter().filter_map(|(_, source)| *source).collect();
        bail!("there are batteries at {}: pick one with --source or --node", wording::addresses(&addresses));
    }
    let Some((protocol, source)) = found.pop().filter(|_| !detection.is_guess) else {
        let heard = Vec::from_iter(detection.protocols.iter().map(String::as_str)).join(", ");
        let heard = if heard.is_empty() { heard } else { format!(" (the traffic looks like {heard})") };
        bail!(
            "no battery is detected that has registers or objects to ask for{heard}. Name its protocol with -p"
        );
    };
    terminal::note(format_args!("detected {} at {}", protocol.id, wording::addresses(source.as_slice())));
    (addressing.destination, addressing.node) =
        if protocol.nodes.is_empty() { (source, None) } else { (None, source) };
    Ok(protocol)
}

struct Session {
    bus: Transmitter,
    /// It prints each answer as `decode` would.
    decoder: Analyzer<Decoder<Printer<Output>>>,
    answers: Batch,
    has_times: bool,
    timeout: Duration,
    tally: Tally,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    values: u64,
    failures: u64,
    unanswered: u64,
}

impl Session {
    fn ask_all(&mut self, inquiry: &mut Inquiry) -> Result<()> {
        while !interrupt::has_come() && !self.tally.is_hopeless() {
            let Some(frames) = inquiry.ask()? else { break };
            frames.iter().try_for_each(|frame| self.bus.send(frame))?;
            self.await_answer(inquiry)?;
            if !self.answers.is_empty() && self.decoder.push(&self.answers).is_break() {
                break;
            }
            self.answers.clear();
        }
        Ok(())
    }

    fn await_answer(&mut self, inquiry: &mut Inquiry) -> Result<()> {
        let mut asked = Instant::now();
        loop {
            // One more look follows the deadline, in case this process was held up.
            let is_late = asked.elapsed() > self.timeout || interrupt::has_come();
            let heard = self.bus.receive(self.timeout)?;
            let steps: Vec<_> =
                heard.records().filter_map(|record| Some((inquiry.hear(record)?, record.time()))).collect();
            if steps.is_empty() && is_late {
                break;
            }
            for (progress, time) in steps {
                match progress {
                    Progress::Send(frame) => {
                        self.bus.send(&frame)?;
                        asked = Instant::now();
                    }
                    Progress::Value(id, payload) => {
                        self.answers.push(
                            time.filter(|_| self.has_times),
                            Event::Assembled { id, payload: &payload },
                        );
                        self.tally.values += 1;
                        return Ok(());
                    }
                    Progress::Failure(reason, last) => {
                        terminal::warning(format_args!("{} {reason}", inquiry.subject()));
                        self.tally.failures += 1;
                        return last.iter().try_for_each(|frame| self.bus.send(frame));
                    }
                }
            }
        }
        if !interrupt::has_come() {
            let time = wording::duration(self.timeout.as_secs_f64());
            terminal::warning(format_args!("{} gets no answer within {time}", inquiry.subject()));
            self.tally.unanswered += 1;
        }
        inquiry.give_up().iter().try_for_each(|frame| self.bus.send(frame))
    }
}

impl Tally {
    fn is_hopeless(self) -> bool {
        self.values + self.failures == 0 && self.unanswered >= MOST_UNANSWERED
    }

    fn tell(self, inquiry: &Inquiry, detection: &Detection) {
        if self.values + self.failures == 0 && self.unanswered > 0 {
            let asked = inquiry.device();
            let others: Vec<u8> = batteries(detection).filter_map(|device| device.source).collect();
            let advice = match () {
                () if others.iter().any(|other| Some(*other) == asked) => {
                    "It is heard, so check that the adapter can send, and that -p is right".into()
                }
                () if others.is_empty() => {
                    "Check that it is on, the bit rate and the wiring, and its --source or --node".into()
                }
                () => format!(
                    "A battery is heard at {}: give that with --source or --node",
                    wording::addresses(&others)
                ),
            };
            let at = asked.map(|address| format!(" at 0x{address:02X}")).unwrap_or_default();
            terminal::error(format_args!("the battery{at} does not answer. {advice}"));
        } else if self.failures + self.unanswered > 0 {
            let all = counted(self.values + self.failures + self.unanswered, "request");
            terminal::note(format_args!("{} of {all} gave a value", self.values));
        }
    }
}
