//! The serial port of an adapter, as a source of lines.

use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use serialport::{ClearBuffer, SerialPort};

use super::line::{BELL, Line};

/// No adapter sends a longer line.
const MAX_LINE: usize = 512;
const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

pub(super) struct Port {
    pub name: String,
    serial: Box<dyn SerialPort>,
    buffer: Box<[u8; 4096]>,
    /// The part of the buffer that is not yet in a line.
    unread: Range<usize>,
    line: Vec<u8>,
    /// When the bytes in the buffer came.
    pub arrival: Instant,
}

impl Port {
    pub fn open(name: &str, baud: u32) -> Result<Self> {
        // A pseudo-terminal of macOS has no baud rate, and one of zero leaves it alone.
        let baud = if cfg!(target_os = "macos") && name.starts_with("/dev/ttys") { 0 } else { baud };
        // Some adapters send nothing until DTR shows that a program is there.
        let serial =
            serialport::new(name, baud).dtr_on_open(true).open().map_err(|error| explain(name, &error))?;
        // What waits there is from an earlier use, and its time is unknown.
        let _ = serial.clear(ClearBuffer::Input);
        Ok(Self {
            name: name.into(),
            serial,
            buffer: Box::new([0; _]),
            unread: 0..0,
            line: Vec::new(),
            arrival: Instant::now(),
        })
    }

    /// Sends one or more commands, and ends the last.
    pub fn write(&mut self, commands: &str) -> Result<()> {
        let line = format!("{commands}\r");
        let written = self.serial.set_timeout(WRITE_TIMEOUT).map_err(io::Error::from);
        written.and_then(|()| self.serial.write_all(line.as_bytes())).map_err(|error| match error.kind() {
            ErrorKind::TimedOut => {
                anyhow!("the adapter on {} takes no more commands: unplug it and try again", self.name)
            }
            _ => self.lost(),
        })
    }

    /// The next line, unless none is whole by the deadline.
    pub fn line(&mut self, deadline: Instant) -> Result<Option<Line>> {
        let mut is_late = false;
        loop {
            if let Some(line) = self.buffered_line() {
                return Ok(Some(line));
            }
            let wait = deadline.saturating_duration_since(Instant::now());
            if is_late || !self.fill(wait)? {
                return Ok(None);
            }
            is_late = wait.is_zero();
        }
    }

    /// Reads once, and returns whether anything came. The buffer must have no line left.
    pub fn fill(&mut self, wait: Duration) -> Result<bool> {
        let read = self.serial.set_timeout(wait).map_err(io::Error::from);
        match read.and_then(|()| self.serial.read(&mut self.buffer[..])) {
            Ok(count @ 1..) => (self.unread, self.arrival) = (0..count, Instant::now()),
            Err(error) if error.kind() == ErrorKind::TimedOut => return Ok(false),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => return Err(self.lost()),
        }
        Ok(true)
    }

    pub fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }

    pub fn buffered_line(&mut self) -> Option<Line> {
        for at in self.unread.by_ref() {
            match self.buffer[at] {
                BELL if self.line.is_empty() => return Some(Line::Refused),
                b'\n' if self.line.is_empty() => continue,
                b'\r' | b'\n' => {}
                byte => {
                    self.line.push(byte);
                    if self.line.len() < MAX_LINE {
                        continue;
                    }
                }
            }
            let line = Line::parse(&self.line);
            self.line.clear();
            return Some(line);
        }
        None
    }

    /// It holds no `io::Error`, because a broken pipe would pass for a closed output.
    fn lost(&self) -> Error {
        anyhow!("the adapter on {} is gone: it was unplugged, or has reset itself", self.name)
    }
}

fn explain(name: &str, error: &serialport::Error) -> Error {
    use serialport::ErrorKind::{Io, NoDevice};

    let ports = ports();
    let is_listed = ports.iter().any(|port| port.eq_ignore_ascii_case(name));
    let others = match &ports[..] {
        [] => "No serial port is there at all. An adapter with the candleLight firmware has none: on Linux, it is \
               socketcan:can0"
            .into(),
        _ => format!("These are there: {}", ports.join(", ")),
    };
    match error.kind() {
        Io(ErrorKind::PermissionDenied) => anyhow!(
            "permission to open {name} is denied. On Linux, join the port's group (`ls -l {name}` shows it), as in \
             `sudo usermod -aG dialout $USER`, and log in again"
        ),
        // Windows says the same of a port that is missing and of one that is in use.
        NoDevice if is_listed || !cfg!(windows) => {
            anyhow!(
                "{name} is in use by another program, such as slcand or another cellwire. Close that first"
            )
        }
        NoDevice | Io(ErrorKind::NotFound) => {
            anyhow!("there is no port {name}. Is the adapter plugged in? {others}")
        }
        _ => anyhow!("cannot open {name} as a serial port: {error}. {others}"),
    }
}

/// The ports that may be an adapter's.
fn ports() -> Vec<String> {
    // The crate's search needs sysfs, and Linux lists ttyS ports that no hardware has.
    let can_search = !cfg!(target_os = "linux") || std::path::Path::new("/sys/class/tty").is_dir();
    let all = can_search.then(serialport::available_ports).and_then(Result::ok).unwrap_or_default();
    let mut names: Vec<String> =
        all.into_iter().map(|port| port.port_name).filter(|name| !name.contains("/ttyS")).collect();
    names.sort();
    names
}
