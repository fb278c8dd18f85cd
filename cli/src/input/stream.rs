//! Runs the readers on a thread of their own, and hands their batches to the command.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cellwire_capture::Batch;
use cellwire_engine::{Analyzer, Job};
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{Input, InputArgs};
use super::halves;
use super::read::read_inputs;
use crate::bus::Listener;
use crate::interrupt;

/// How far reading may run ahead of the command. This bounds the memory in use.
const BATCHES_AHEAD: usize = 4;
/// How soon a wait for input notices Ctrl-C.
const INTERRUPT_CHECK: Duration = Duration::from_millis(50);
/// A job that ends sooner than this shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// The records of all of a command's inputs, in order.
pub(crate) struct Capture {
    batches: Receiver<Batch>,
    spares: SyncSender<Batch>,
    reader: Option<JoinHandle<Result<()>>>,
    /// It takes the place of the reader. It must be dropped after `batches`, for which its thread may wait.
    bus: Option<Listener>,
    /// It is `None` if an input is live: a pipe or a device.
    total_bytes: Option<u64>,
    bytes_read: Arc<AtomicU64>,
    has_threads: bool,
    progress_from: Option<Instant>,
    progress: Option<ProgressBar>,
}

/// The outcome of a wait with a time limit.
pub(crate) enum Poll {
    Batch(Batch),
    NothingYet,
    End,
}

impl Capture {
    /// Starts reading. A missing file or a mistyped frame fails here, before anything is read.
    pub fn open(args: &InputArgs) -> Result<Self> {
        Self::open_as(args, || Ok(Vec::new()))
    }

    /// The same where protocols are named. A bus is opened at their bit rates, unless the user gives one.
    pub fn open_as(args: &InputArgs, bitrates: impl FnOnce() -> Result<Vec<u32>>) -> Result<Self> {
        let (full, batches) = mpsc::sync_channel(BATCHES_AHEAD);
        let (spares, empty) = mpsc::sync_channel(BATCHES_AHEAD + 2);
        let (reader, bus, total_bytes, bytes_read, progress_from, progress) = Default::default();
        let has_threads = args.threads() > 1;
        let mut capture = Self {
            batches,
            spares,
            reader,
            bus,
            total_bytes,
            bytes_read,
            has_threads,
            progress_from,
            progress,
        };
        if let Some(name) = &args.live.link.bus {
            capture.bus = Some(Listener::start(name, &args.live, &bitrates()?, full)?);
            return Ok(capture);
        }
        let inputs = args.resolve()?;
        if args.inputs.is_empty() && io::stdin().is_terminal() {
            eprintln!("Reading frames from the keyboard, one a line. To read a capture, name its file.");
        }
        capture.total_bytes = inputs.iter().map(Input::size).sum();

        let (reader, counter) = (args.reader(), capture.bytes_read.clone());
        let read = move || {
            read_inputs(reader, &inputs, &counter, |batch| {
                let batch = std::mem::replace(batch, empty.try_recv().unwrap_or_default());
                if full.send(batch).is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        };
        capture.reader =
            Some(thread::Builder::new().name("capture".into()).spawn(read).context("cannot start reading")?);
        // Ctrl-C is how a live capture ends, and its results are still wanted.
        if capture.is_live() {
            interrupt::catch();
        }
        Ok(capture)
    }

    /// Whether it is a bus, a pipe or a device.
    pub fn is_live(&self) -> bool {
        self.total_bytes.is_none()
    }

    pub fn bus(&self) -> Option<&Listener> {
        self.bus.as_ref()
    }

    /// Pushes the whole capture into an analyzer.
    pub fn feed(self, analyzer: &mut Analyzer<impl Job>) -> Result<()> {
        self.feed_within(analyzer, None)
    }

    /// The same, but the frames of a live input are held back for at most `patience`.
    pub fn feed_within(
        mut self,
        analyzer: &mut Analyzer<impl Job>,
        patience: Option<Duration>,
    ) -> Result<()> {
        if self.has_threads {
            return halves::feed(analyzer, |push| self.each_batch(push));
        }
        let (mut patience, mut deadline) = (patience.filter(|_| self.is_live()), None::<Instant>);
        loop {
            let wait = deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
            let flow = match self.next_batch_within(wait) {
                Ok(Poll::Batch(batch)) => {
                    deadline = deadline.or_else(|| Some(Instant::now() + patience.take()?));
                    let flow = analyzer.push(&batch);
                    self.recycle(batch);
                    flow
                }
                Ok(Poll::NothingYet) => {
                    deadline = None;
                    analyzer.catch_up()
                }
                Ok(Poll::End) => {
                    self.bus()
                        .and_then(Listener::heard_until)
                        .into_iter()
                        .for_each(|end| analyzer.listened_until(end));
                    return Ok(());
                }
                Err(error) => {
                    // What was read before the error is still shown.
                    let _ = analyzer.catch_up();
                    return Err(error);
                }
            };
            if flow.is_break() {
                return Ok(());
            }
        }
    }

    fn each_batch(&mut self, push: halves::Push) -> Result<()> {
        while let Some(batch) = self.next_batch()? {
            if push(&batch).is_break() {
                break;
            }
            self.recycle(batch);
        }
        Ok(())
    }

    /// Waits for the next batch, which is never empty. An error comes after all that was read before it.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        loop {
            match self.next_batch_within(Duration::MAX)? {
                Poll::Batch(batch) => return Ok(Some(batch)),
                Poll::NothingYet => {}
                Poll::End => return Ok(None),
            }
        }
    }

    pub fn next_batch_within(&mut self, mut limit: Duration) -> Result<Poll> {
        // A bus notices Ctrl-C itself, and hands on its last frames first.
        while self.bus.is_some() || !interrupt::has_come() {
            let wait = limit.min(INTERRUPT_CHECK);
            match self.batches.recv_timeout(wait) {
                Ok(batch) => {
                    self.update_progress();
                    return Ok(Poll::Batch(batch));
                }
                Err(RecvTimeoutError::Timeout) if wait == limit => return Ok(Poll::NothingYet),
                Err(RecvTimeoutError::Timeout) => limit -= wait,
                Err(RecvTimeoutError::Disconnected) => {
                    self.clear_progress();
                    if let Some(reader) = self.reader.take() {
                        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                    }
                    break;
                }
            }
        }
        self.clear_progress();
        Ok(Poll::End)
    }

    /// Gives a batch's memory back to the reader.
    pub fn recycle(&self, batch: Batch) {
        // With spares enough, or the reader gone, the batch is simply freed.
        let _ = self.spares.try_send(batch);
    }

    /// Shows a progress bar if standard error is a terminal and the files take a while.
    /// Leave it off while results are being written to the same terminal.
    pub fn with_progress(mut self, is_wanted: bool) -> Self {
        self.progress_from =
            (is_wanted && io::stderr().is_terminal()).then(|| Instant::now() + PROGRESS_DELAY);
        self
    }

    fn update_progress(&mut self) {
        let (Some(from), Some(total)) = (self.progress_from, self.total_bytes) else { return };
        if Instant::now() >= from {
            let bar = self.progress.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{wide_bar} {bytes} of {total_bytes}, {eta} left");
                ProgressBar::new(total).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_position(self.bytes_read.load(Ordering::Relaxed));
        }
    }

    fn clear_progress(&mut self) {
        if let Some(bar) = self.progress.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        self.clear_progress();
    }
}
