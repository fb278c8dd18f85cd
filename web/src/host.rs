//! The files of a request, which stay with the browser and are read a piece at a time.

use std::io::{self, Read, Seek, SeekFrom, Write};

use serde::Deserialize;

use crate::remarks::Remarks;

/// What the engine needs from the browser. If a call fails, the worker ends the request with an exception.
pub trait Host {
    /// Copies bytes of a file into `buffer`, and returns how many. That is 0 only at the file's end.
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> usize;

    /// Adds to the file that the user is saving.
    fn write(&self, bytes: &[u8]);
}

pub(crate) struct Context<'a> {
    pub host: &'a dyn Host,
    pub remarks: Remarks,
}

#[derive(Deserialize)]
pub(crate) struct File {
    /// What the host knows it by.
    index: usize,
    pub name: String,
    size: u64,
}

impl File {
    pub fn open<'a>(&'a self, host: &'a dyn Host) -> impl Read + Seek {
        OpenFile { file: self, host, position: 0 }
    }
}

struct OpenFile<'a> {
    file: &'a File,
    host: &'a dyn Host,
    position: u64,
}

impl Read for OpenFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.host.read(self.file.index, self.position, buffer);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for OpenFile<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.file.size.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The file that the user is saving.
pub(crate) struct Download<'a>(pub &'a dyn Host);

impl Write for Download<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
