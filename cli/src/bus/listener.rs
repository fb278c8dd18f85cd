//! Listens to a bus on a thread of its own, which never waits for the command.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, TrySendError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cellwire_capture::{Batch, Event, Time};
use cellwire_engine::wording::counted;

use super::driver::{AFTER_DROPS, Losses, Manner};
use super::{Bus, BusName, Deadline, LONGEST_WAIT, ListenArgs};
use crate::{interrupt, terminal};

/// Frames are gathered for this long, so that a busy bus does not wake the command for each.
const GATHERING: Duration = Duration::from_millis(10);
/// A burst is handed on sooner, so that the batches which the channel holds stay small.
const MOST_GATHERED: usize = 1024;
/// How many frames may wait for a command that is held up: half a minute of a saturated bus.
const MAX_WAITING: usize = 1 << 18;

static CUT_SHORT: AtomicBool = AtomicBool::new(false);

/// Whether a bus was lost before the listening was meant to end.
pub(crate) fn was_cut_short() -> bool {
    CUT_SHORT.load(Ordering::Relaxed)
}

/// Dropping it closes the bus.
pub(crate) struct Listener {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    must_stop: AtomicBool,
    /// The time up to which every frame has been handed on, and the bus's state in words.
    progress: Mutex<(Option<Time>, String)>,
}

impl Shared {
    fn progress(&self) -> MutexGuard<'_, (Option<Time>, String)> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Listener {
    /// A bus that cannot be opened fails here. The channel is closed when the listening ends.
    pub fn start(
        name: &BusName,
        args: &ListenArgs,
        spec_rates: &[u32],
        batches: SyncSender<Batch>,
    ) -> Result<Self> {
        let manner = if args.ack { Manner::Acknowledging } else { Manner::Silent };
        let bus = Bus::open(name, &args.link, spec_rates, manner)?;
        let ending = if args.duration.is_some() { "" } else { ". Ctrl-C ends it" };
        terminal::progress(format_args!("listening on {name} ({}){ending}", bus.driver.state()));
        let shared = Arc::new(Shared::default());
        let relay = Relay {
            deadline: Deadline::new(args.duration, &bus),
            bus,
            backlog: Backlog::default(),
            batches,
            shared: shared.clone(),
        };
        let thread = thread::Builder::new().name("bus".into()).spawn(|| relay.run());
        Ok(Self { shared, thread: Some(thread.context("cannot start listening")?) })
    }

    /// The time up to which every frame has been handed on.
    pub fn heard_until(&self) -> Option<Time> {
        self.shared.progress().0
    }

    /// A few words on the bit rate and the mode.
    pub fn state(&self) -> String {
        self.shared.progress().1.clone()
    }

    /// The frames that have come so far are still handed on.
    pub fn stop(&self) {
        self.shared.must_stop.store(true, Ordering::Relaxed);
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.stop();
        // A panic on the thread has been printed already.
        CUT_SHORT
            .fetch_or(self.thread.take().is_some_and(|thread| thread.join().is_err()), Ordering::Relaxed);
    }
}

struct Relay {
    bus: Bus,
    deadline: Deadline,
    backlog: Backlog,
    batches: SyncSender<Batch>,
    shared: Arc<Shared>,
}

impl Relay {
    fn run(mut self) {
        let mut gathering_since = Instant::now();
        loop {
            let has_ended = interrupt::has_come() || self.deadline.has_passed(&self.bus);
            let is_over = has_ended || self.shared.must_stop.load(Ordering::Relaxed);
            if let Err(error) = self.bus.receive(if is_over { Duration::ZERO } else { LONGEST_WAIT }) {
                terminal::error(format_args!("{error:#}. What was heard until then is kept"));
                CUT_SHORT.store(true, Ordering::Relaxed);
                if self.bus.symptoms.has_heard {
                    // A saved result must show this too.
                    let cause = "the bus was lost, so the listening was cut short";
                    self.bus.heard.push(None, Event::Unreadable { cause });
                }
                break;
            } else if is_over {
                if has_ended {
                    self.bus.symptoms.warn_if_dead(&*self.bus.driver);
                }
                break;
            } else if gathering_since.elapsed() >= GATHERING || self.bus.heard.len() >= MOST_GATHERED {
                gathering_since = Instant::now();
                self.hand_on();
            }
        }
        let Self { mut bus, mut backlog, batches, shared, .. } = self;
        let end = bus.now();
        backlog.add(bus.heard(), usize::MAX);
        drop(bus);
        // This fails only if the command has stopped reading.
        let _ = backlog.batches.into_iter().try_for_each(|batch| batches.send(batch).ok());
        shared.progress().0 = end;
    }

    fn hand_on(&mut self) {
        self.backlog.add(self.bus.heard(), MAX_WAITING);
        while let Some(batch) = self.backlog.batches.pop_front() {
            let count = batch.len();
            if let Err(TrySendError::Full(batch)) = self.batches.try_send(batch) {
                return self.backlog.batches.push_front(batch);
            }
            self.backlog.records -= count;
        }
        *self.shared.progress() = (self.bus.now(), self.bus.driver.state());
    }
}

/// The batches that the command has been too busy to take.
#[derive(Default)]
struct Backlog {
    batches: VecDeque<Batch>,
    records: usize,
    /// How many records there has been no room for since the last batch.
    dropped: u64,
    losses: Losses,
}

impl Backlog {
    /// Empties `heard`. Once it has begun to drop frames, it goes on until half of its room is free.
    fn add(&mut self, heard: &mut Batch, room: usize) {
        if self.records > if self.dropped > 0 { room / 2 } else { room } {
            self.dropped += heard.len() as u64;
            return heard.clear();
        }
        if self.dropped > 0 {
            let frames = counted(std::mem::take(&mut self.dropped), "frame");
            self.losses.mark(
                heard,
                &format!("cellwire dropped {frames}, because its output was held up"),
                AFTER_DROPS,
            );
        }
        self.records += heard.len();
        self.batches.extend((!heard.is_empty()).then(|| heard.clone()));
        heard.clear();
    }
}
