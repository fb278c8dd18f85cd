//! `cellwire convert`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cellwire::transport::{MAX_PAYLOAD, Split};
use rustc_hash::FxHashMap;

use crate::capture::{Batch, Capture, Event, Id, InputArgs, LogWriter, Undecoded};
use crate::output::{self, Output};
use crate::terminal::{self, counted};

/// After this many, unreadable lines are only counted.
const MAX_WARNINGS: u64 = 20;
/// Bounds the memory for sequence counters.
const MAX_COUNTERS: usize = 1 << 16;

/// Write any capture as a candump log, which canplayer and most CAN tools read
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire convert trace.blf -o trace.log
  cellwire convert --channel 2 trace.asc.gz | grep 19F214")]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    output::protect_inputs(args.output.as_deref(), &args.input.inputs)?;
    let mut capture = Capture::open(&args.input)?;
    let mut output = Output::open(args.output.as_deref())?;
    if !args.input.can_reopen() {
        // Ctrl-C is how a live capture ends, and what it has gathered must be kept.
        capture.stop_on_interrupt();
    }
    if args.output.is_some() || !io::stdout().is_terminal() {
        capture.show_progress();
    }
    let mut converter = Converter::default();
    while let Some(batch) = capture.next_batch()? {
        converter.add(&batch);
        converter.log.flush_to(&mut output)?;
        output.flush()?;
        capture.recycle(batch);
    }
    output.finish()?;
    converter.tell_losses();
    Ok(ExitCode::SUCCESS)
}

#[derive(Default)]
struct Converter {
    log: LogWriter,
    /// The next fast packet's number, by channel and id.
    sequences: FxHashMap<(u8, u32), u8>,
    has_frames: bool,
    unreadable: u64,
    untimed: u64,
    too_long: u64,
}

impl Converter {
    fn add(&mut self, batch: &Batch) {
        let channels: Vec<_> = batch.channels.iter().map(|name| LogWriter::channel_name(name)).collect();
        let mut undecoded = batch.undecoded.iter();
        for record in &batch.records {
            let at = (record.time, channels.get(usize::from(record.channel)).map_or("", String::as_str));
            match record.event {
                Event::Data(frame) => self.log.frame(at, &frame),
                Event::Assembled { id, payload } => {
                    for data in self.split(record.channel, id, batch.bytes(payload)).into_iter().flatten() {
                        self.log.data(at, Id { value: id, extended: true }, &data);
                    }
                }
                Event::Remote | Event::Fd => match undecoded.next() {
                    Some(&Undecoded::Remote { id, length }) => self.log.remote(at, id, length),
                    Some(Undecoded::Fd { id, flags, data }) => self.log.fd(at, *id, *flags, data),
                    None => {}
                },
                Event::BusError => self.log.bus_error(at),
                Event::Unreadable { cause } => {
                    self.unreadable += 1;
                    if self.unreadable <= MAX_WARNINGS {
                        let cause = String::from_utf8_lossy(batch.bytes(cause));
                        terminal::warning(format_args!("{}:{}: {cause}", batch.input, record.line));
                    }
                    continue;
                }
            }
            self.has_frames = true;
            self.untimed += u64::from(record.time.is_none());
        }
    }

    /// The frames of a message that the logger had joined.
    fn split<'a>(&mut self, channel: u8, id: u32, payload: &'a [u8]) -> Option<Split<&'a [u8]>> {
        if payload.len() <= 8 {
            return Some(Split::single(payload));
        }
        if payload.len() > MAX_PAYLOAD {
            self.too_long += 1;
            return None;
        }
        if self.sequences.len() == MAX_COUNTERS {
            self.sequences.clear();
        }
        let next = self.sequences.entry((channel, id)).or_default();
        Some(Split::fast_packet(payload, std::mem::replace(next, next.wrapping_add(1))))
    }

    fn tell_losses(&self) {
        if self.unreadable > MAX_WARNINGS {
            terminal::warning(format_args!(
                "left out {} in all",
                counted(self.unreadable, "unreadable line")
            ));
        }
        if !self.has_frames {
            terminal::warning("the input holds no frames");
        }
        if self.too_long > 0 {
            let messages = counted(self.too_long, "message");
            terminal::warning(format_args!(
                "left out {messages} longer than a fast packet's {MAX_PAYLOAD} bytes"
            ));
        }
        if self.untimed > 0 {
            terminal::note(format_args!(
                "wrote the time 0 for {} without a time",
                counted(self.untimed, "frame")
            ));
        }
    }
}
