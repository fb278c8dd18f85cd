//! `cellwire convert`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cellwire_capture::{Batch, Event, LogWriter};
use cellwire_engine::encode::Splitter;
use cellwire_engine::wording::counted;

use crate::input::{Capture, InputArgs};
use crate::output::{self, Output};
use crate::terminal;

/// After this many, unreadable lines are only counted.
const MAX_WARNINGS: u64 = 20;

/// Write any capture, or record a live bus, as a candump log, which canplayer and most CAN tools read
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire convert trace.blf -o trace.log
  cellwire convert --bus slcan:COM3 --duration 10min -o battery.log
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
    let shows_progress = args.output.is_some() || !io::stdout().is_terminal();
    let mut capture = Capture::open(&args.input)?.with_progress(shows_progress);
    let mut output = Output::open(args.output.as_deref())?;
    let interface = args.input.live.link.bus.as_ref().and_then(|bus| bus.interface());
    let mut converter =
        Converter { unnamed_channel: interface.unwrap_or_default().into(), ..Converter::default() };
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
    /// The name for a channel that has none.
    unnamed_channel: String,
    splitter: Splitter,
    has_frames: bool,
    unreadable: u64,
    untimed: u64,
    too_long: u64,
}

impl Converter {
    fn add(&mut self, batch: &Batch) {
        let channels: Vec<_> = batch
            .channels()
            .iter()
            .map(|name| LogWriter::channel_name(if name.is_empty() { &self.unnamed_channel } else { name }))
            .collect();
        for record in batch.records() {
            let (time, index) = (record.time(), record.channel_index());
            let channel = channels.get(usize::from(index)).map_or("", String::as_str);
            match record.event() {
                Event::Assembled { id, payload } => match self.splitter.split(index, id, payload) {
                    Some(frames) => {
                        frames.for_each(|frame| self.log.write(time, channel, Event::Data(&frame)))
                    }
                    None => self.too_long += 1,
                },
                Event::Unreadable { cause } => {
                    self.unreadable += 1;
                    if self.unreadable <= MAX_WARNINGS {
                        terminal::warning(format_args!("{}:{}: {cause}", batch.input(), record.line()));
                    }
                    continue;
                }
                event => self.log.write(time, channel, event),
            }
            self.has_frames = true;
            self.untimed += u64::from(time.is_none());
        }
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
                "left out {messages} longer than a fast packet's {} bytes",
                Splitter::MAX_PAYLOAD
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
