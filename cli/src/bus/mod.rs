//! A live CAN bus, through a SocketCAN interface or an slcan adapter.
//!
//! A [`Bus`] can only listen. To send, a command must turn it into a [`Transmitter`], which takes `--transmit`.

mod args;
mod driver;
mod listener;
#[cfg(feature = "live")]
mod slcan;
#[cfg(all(feature = "live", target_os = "linux"))]
mod socketcan;
mod symptoms;

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use cellwire_capture::{Batch, Time};
use cellwire_engine::encode::BusFrame;

use self::args::Kind;
pub(crate) use self::args::{BusArgs, BusName, ListenArgs, Permit, TransmitArgs};
pub(crate) use self::driver::Manner;
use self::driver::{Driver, Plan};
pub(crate) use self::listener::{Listener, was_cut_short};
use self::symptoms::Symptoms;
use crate::interrupt;

/// How soon a wait for frames notices Ctrl-C.
pub(crate) const LONGEST_WAIT: Duration = Duration::from_millis(20);

pub(crate) struct Bus {
    driver: Box<dyn Driver>,
    symptoms: Symptoms,
    /// What has come and has not been cleared. It numbers the records.
    heard: Batch,
}

impl Bus {
    /// `spec_rates` are the bit rates of the protocols that the user has named.
    pub fn open(name: &BusName, args: &BusArgs, spec_rates: &[u32], manner: Manner) -> Result<Self> {
        interrupt::catch_termination();
        let plan = Plan::new(args.bitrate, spec_rates, manner);
        let mut heard = Batch::new(&name.to_string());
        let driver = connect(name, &plan, &mut heard)?;
        let mut symptoms = Symptoms::new(name, manner);
        symptoms.check(&mut heard, 0, &*driver);
        Ok(Self { driver, symptoms, heard })
    }

    /// Waits for frames, for at most [`LONGEST_WAIT`], and adds them to what is [heard](Self::heard).
    pub fn receive(&mut self, wait: Duration) -> Result<()> {
        let known = self.heard.len();
        let outcome = self.driver.receive(wait.min(LONGEST_WAIT), &mut self.heard);
        self.symptoms.check(&mut self.heard, known, &*self.driver);
        outcome
    }

    pub fn heard(&mut self) -> &mut Batch {
        &mut self.heard
    }

    /// Gives `take` what comes, until it returns true, the time is up or Ctrl-C is pressed.
    /// The search for a bit rate gets its own time.
    pub fn listen_for(&mut self, time: Duration, mut take: impl FnMut(&Batch) -> Result<bool>) -> Result<()> {
        let mut deadline = Deadline::new(Some(time), self);
        while !deadline.has_passed(self) && !interrupt::has_come() {
            self.receive(LONGEST_WAIT)?;
            let has_enough = !self.heard.is_empty() && take(&self.heard)?;
            self.heard.clear();
            if has_enough {
                break;
            }
        }
        Ok(())
    }

    /// On the clock of the frames' timestamps.
    fn now(&self) -> Option<Time> {
        self.driver.now()
    }

    /// The bus must have been opened as [`Manner::AboutToSend`].
    pub fn into_transmitter(mut self, _: Permit) -> Result<Transmitter> {
        if self.driver.search_time().is_some() {
            bail!("nothing is heard at any of the protocols' bit rates. Check the wiring, or give --bitrate");
        }
        self.heard.clear();
        Ok(Transmitter(self))
    }
}

/// A bus on which the user has allowed frames to be sent.
pub(crate) struct Transmitter(Bus);

impl Transmitter {
    pub fn send(&mut self, frame: &BusFrame) -> Result<()> {
        self.0.driver.send(frame)
    }

    /// The frames that come within the wait, which is cut to [`LONGEST_WAIT`].
    pub fn receive(&mut self, wait: Duration) -> Result<&Batch> {
        self.0.heard.clear();
        self.0.receive(wait)?;
        Ok(&self.0.heard)
    }
}

/// The end of a listening. Its time starts anew when the bit rate is found, and allows for one whole search.
struct Deadline {
    length: Option<Duration>,
    start: Instant,
    is_searching: bool,
}

impl Deadline {
    fn new(length: Option<Duration>, bus: &Bus) -> Self {
        Self { length, start: Instant::now(), is_searching: bus.driver.search_time().is_some() }
    }

    fn has_passed(&mut self, bus: &Bus) -> bool {
        let search = bus.driver.search_time();
        if self.is_searching && search.is_none() {
            (self.start, self.is_searching) = (Instant::now(), false);
        }
        self.length.is_some_and(|length| self.start.elapsed() >= length.max(search.unwrap_or_default()))
    }
}

#[cfg(feature = "live")]
fn connect(name: &BusName, plan: &Plan, heard: &mut Batch) -> Result<Box<dyn Driver>> {
    Ok(match name.kind {
        Kind::Slcan { baud } => Box::new(slcan::Adapter::open(&name.device, baud, plan, heard)?),
        #[cfg(target_os = "linux")]
        Kind::SocketCan => Box::new(socketcan::Interface::open(&name.device, plan)?),
        #[cfg(not(target_os = "linux"))]
        Kind::SocketCan => bail!("only Linux has SocketCAN. Use a USB adapter, with --bus slcan:PORT"),
    })
}

#[cfg(not(feature = "live"))]
fn connect(_: &BusName, _: &Plan, _: &mut Batch) -> Result<Box<dyn Driver>> {
    bail!("this cellwire was built without its `live` feature, so it cannot open a bus")
}
