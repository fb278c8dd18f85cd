//! A SocketCAN interface of Linux. Its bit rate and mode belong to the system, and are left alone.

use std::io::{self, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};
use std::{fs, thread};

use anyhow::{Context, Error, Result, anyhow, bail};
use cellwire_capture::{Batch, Event, Frame, Id, Time};
use cellwire_engine::encode::BusFrame;
use cellwire_engine::wording::counted;
use nix::errno::Errno;
use nix::libc;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::socket::{ControlMessageOwned, MsgFlags, recvmsg, setsockopt, sockopt};
use nix::sys::time::TimeSpec;
use socketcan::{CanFdFrame, CanFdSocket, CanFrame, EmbeddedFrame, Socket, SocketOptions};

use super::driver::{AFTER_DROPS, Driver, Losses, Manner, Plan, timestamp};
use crate::terminal;

const INTERFACES: &str = "/sys/class/net";
/// The kernel grants no more than `net.core.rmem_max`.
const WANTED_BUFFER: usize = 8 << 20;
/// So that a busy bus cannot keep one call from returning.
const MOST_FRAMES_AT_ONCE: usize = 1024;
/// How long a frame waits for room in the interface's queue.
const SEND_PATIENCE: Duration = Duration::from_millis(250);
/// From `linux/can/error.h`: two classes of error frame, and a bit in the second byte of the latter.
const LOST_ARBITRATION: u32 = 0x02;
const CONTROLLER_PROBLEM: u32 = 0x04;
const RECEIVE_OVERFLOW: u8 = 0x01;

pub(super) struct Interface {
    name: String,
    socket: CanFdSocket,
    control: Vec<u8>,
    /// How many frames the kernel has dropped from this socket.
    dropped: u32,
    drops: Losses,
    is_congested: bool,
    has_warned_of_congestion: bool,
    /// The command that would set the interface up.
    set_up: String,
}

impl Interface {
    pub fn open(name: &str, plan: &Plan) -> Result<Self> {
        let socket = CanFdSocket::open(name).map_err(|error| explain(name, &error))?;
        let interface = Self {
            name: name.into(),
            socket,
            control: nix::cmsg_space!(TimeSpec, u32),
            dropped: 0,
            drops: Losses::default(),
            is_congested: false,
            has_warned_of_congestion: false,
            set_up: set_up_command(name, plan),
        };
        // Binding to an interface that is down succeeds, and leaves this error behind.
        if interface.socket.as_raw_socket().take_error()?.is_some() {
            let rate =
                if plan.rates.len() > 1 && is_hardware(name) { ", with your bus's bit rate" } else { "" };
            bail!(
                "{name} is down, and cellwire leaves its settings alone. Set it up with this command{rate}:\n  {}",
                interface.set_up
            );
        }
        interface.configure().with_context(|| format!("cannot set up a socket on {name}"))?;
        if is_hardware(name) && plan.manner == Manner::Silent {
            terminal::note(format_args!(
                "cellwire sends nothing, but {name} is silent only if it was set up with `listen-only on`. \
                 `ip -details link show {name}` shows its mode and its bit rate"
            ));
        }
        if plan.is_rate_given || plan.manner == Manner::Acknowledging {
            terminal::note(format_args!(
                "--bitrate and --ack do not change {name}, whose settings are left alone"
            ));
        }
        Ok(interface)
    }

    /// These options are the socket's own.
    fn configure(&self) -> io::Result<()> {
        self.socket.set_nonblocking(true)?;
        self.socket.set_error_filter(libc::CAN_ERR_MASK & !LOST_ARBITRATION)?;
        self.socket.as_raw_socket().set_recv_buffer_size(WANTED_BUFFER)?;
        setsockopt(&self.socket, sockopt::ReceiveTimestampns, &true)?;
        Ok(setsockopt(&self.socket, sockopt::RxqOvfl, &1)?)
    }

    fn receive_one(&mut self, heard: &mut Batch) -> nix::Result<()> {
        let (mut bytes, mut time, mut dropped) = ([0; libc::CANFD_MTU], None, self.dropped);
        let mut slices = [IoSliceMut::new(&mut bytes)];
        let message =
            recvmsg::<()>(self.socket.as_raw_fd(), &mut slices, Some(&mut self.control), MsgFlags::empty())?;
        for control in message.cmsgs()? {
            match control {
                ControlMessageOwned::ScmTimestampns(at) => time = timestamp(UNIX_EPOCH + Duration::from(at)),
                ControlMessageOwned::RxqOvfl(total) => dropped = total,
                _ => {}
            }
        }
        let is_fd = message.bytes == libc::CANFD_MTU;
        if let count @ 1.. = dropped.wrapping_sub(std::mem::replace(&mut self.dropped, dropped)) {
            let what = format!(
                "the kernel dropped {}, because they were not read in time",
                counted(count.into(), "frame")
            );
            self.drops.mark(heard, &what, AFTER_DROPS);
        }
        self.take(&bytes, is_fd, time, heard);
        Ok(())
    }

    /// `bytes` are a `struct can_frame` or a `struct canfd_frame`.
    fn take(&mut self, bytes: &[u8; libc::CANFD_MTU], is_fd: bool, time: Option<Time>, heard: &mut Batch) {
        let [a, b, c, d, length, flags, _, _, data @ ..] = bytes;
        let word = u32::from_ne_bytes([*a, *b, *c, *d]);
        let has = |flag: u32| word & flag != 0;
        if has(libc::CAN_ERR_FLAG) {
            return match has(CONTROLLER_PROBLEM) && data[1] & RECEIVE_OVERFLOW != 0 {
                true => self.drops.mark(
                    heard,
                    "the CAN controller dropped frames, because its buffer was full",
                    AFTER_DROPS,
                ),
                false => heard.push(time, Event::BusError),
            };
        }
        let mask = if has(libc::CAN_EFF_FLAG) { libc::CAN_EFF_MASK } else { libc::CAN_SFF_MASK };
        let (Some(id), Some(data)) =
            (Id::new(word & mask, has(libc::CAN_EFF_FLAG)), data.get(..usize::from(*length)))
        else {
            return;
        };
        match Frame::new(id, data) {
            _ if has(libc::CAN_RTR_FLAG) => heard.push(time, Event::Remote { id, length: *length }),
            Some(frame) if !is_fd => heard.push(time, Event::Data(&frame)),
            _ => heard.push(time, Event::Fd { id, flags: flags & 0x03, data }),
        }
    }

    fn write(&self, frame: &BusFrame) -> io::Result<()> {
        let too_long = || io::Error::from(Errno::EINVAL);
        match frame.event() {
            Event::Fd { .. } => {
                self.socket.write_frame(&CanFdFrame::new(frame.id(), frame.data()).ok_or_else(too_long)?)
            }
            _ => self.socket.write_frame(&CanFrame::new(frame.id(), frame.data()).ok_or_else(too_long)?),
        }
    }

    fn lost(&self, errno: Errno) -> Error {
        match errno {
            Errno::ENETDOWN => {
                anyhow!("{} has gone down: it was set down, or its adapter was unplugged", self.name)
            }
            Errno::ENODEV | Errno::ENXIO => anyhow!("{} is gone: its adapter was unplugged", self.name),
            Errno::EINVAL => {
                anyhow!("{} refuses a frame: it is in listen-only mode, or lacks CAN FD", self.name)
            }
            _ => anyhow!("{} has failed: {}", self.name, errno.desc()),
        }
    }
}

impl Driver for Interface {
    fn receive(&mut self, wait: Duration, heard: &mut Batch) -> Result<()> {
        let milliseconds = u16::try_from(wait.as_micros().div_ceil(1000)).unwrap_or(u16::MAX);
        // Whatever has gone wrong shows again in the read.
        let _ = poll(&mut [PollFd::new(self.socket.as_fd(), PollFlags::POLLIN)], milliseconds);
        match (0..MOST_FRAMES_AT_ONCE).try_for_each(|_| self.receive_one(heard)) {
            Ok(()) | Err(Errno::EAGAIN | Errno::EINTR) => Ok(()),
            Err(errno) => {
                // The error has overtaken the frames that came before it.
                while self.receive_one(heard).is_ok() {}
                Err(self.lost(errno))
            }
        }
    }

    fn send(&mut self, frame: &BusFrame) -> Result<()> {
        let start = Instant::now();
        self.is_congested = loop {
            match self.write(frame).map_err(|error| Errno::from_raw(error.raw_os_error().unwrap_or(0))) {
                Ok(()) => break false,
                Err(Errno::ENOBUFS | Errno::EAGAIN)
                    if self.is_congested || start.elapsed() > SEND_PATIENCE =>
                {
                    break true;
                }
                Err(Errno::ENOBUFS | Errno::EAGAIN | Errno::EINTR) => thread::sleep(Duration::from_millis(1)),
                Err(errno) => return Err(self.lost(errno)),
            }
        };
        if self.is_congested && !std::mem::replace(&mut self.has_warned_of_congestion, true) {
            terminal::warning(format_args!(
                "{} cannot send, so frames are left out. Probably no other device acknowledges them: check the bit \
                 rate, the wiring and both terminators, and that `listen-only` is off",
                self.name
            ));
        }
        Ok(())
    }

    fn now(&self) -> Option<Time> {
        timestamp(SystemTime::now())
    }

    fn state(&self) -> String {
        "as the system has set it up".into()
    }

    fn how_to_acknowledge(&self) -> Option<String> {
        let name = &self.name;
        is_hardware(name).then(|| {
            format!(
                "run `sudo ip link set {name} down && sudo ip link set {name} up type can listen-only off`"
            )
        })
    }
}

/// A virtual interface has no bit rate, and one that slcand has made takes it from slcand.
fn is_hardware(name: &str) -> bool {
    Path::new(INTERFACES).join(name).join("device").exists()
}

fn set_up_command(name: &str, plan: &Plan) -> String {
    let silence = if plan.manner == Manner::Silent { "on" } else { "off" };
    match plan.rates.first().filter(|_| is_hardware(name)) {
        Some(rate) => format!("sudo ip link set {name} up type can bitrate {rate} listen-only {silence}"),
        None => format!("sudo ip link set {name} up"),
    }
}

fn explain(name: &str, error: &io::Error) -> Error {
    let is_can = |entry: &fs::DirEntry| {
        fs::read_to_string(entry.path().join("type"))
            .is_ok_and(|kind| kind.trim().parse() == Ok(libc::ARPHRD_CAN))
    };
    let entries = fs::read_dir(INTERFACES).into_iter().flatten().flatten().filter(is_can);
    let mut names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    match error.raw_os_error().map(Errno::from_raw) {
        Some(Errno::ENODEV) if names.is_empty() => anyhow!(
            "there is no CAN interface {name}, and no other either. Is the adapter plugged in? One that appears as \
             a serial port is slcan:/dev/ttyACM0"
        ),
        Some(Errno::ENODEV) => {
            anyhow!("there is no CAN interface {name}. These are there: {}", names.join(", "))
        }
        Some(Errno::EAFNOSUPPORT | Errno::EPROTONOSUPPORT) => {
            anyhow!(
                "this kernel has no SocketCAN. Try `sudo modprobe can_raw`, or use an adapter with --bus slcan:PORT"
            )
        }
        Some(Errno::EACCES | Errno::EPERM) => anyhow!("permission to open a CAN socket on {name} is denied"),
        _ => anyhow!("cannot open {name}: {error}"),
    }
}
