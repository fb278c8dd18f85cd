//! Writes a row for each signal value as Parquet. docs/parquet.md describes the columns.

mod chunk;
mod column;
mod rows;
mod runs;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::sync::Arc;

use cellwire_engine::decode::{Decoded, Sink, Undecoded};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use self::rows::{MAX_ROWS, Rows, SCHEMA};

/// A sink that holds one row group in memory. The file is whole only after `finish`.
pub(crate) struct ParquetWriter<W> {
    rows: Rows,
    /// It writes to memory, because it would need an output that can be sent to other threads.
    file: SerializedFileWriter<Vec<u8>>,
    output: W,
    failure: Option<io::Error>,
}

impl<W: Write> ParquetWriter<W> {
    pub fn new(output: W, celsius: bool) -> Result<Self> {
        let maker = format!("cellwire version {}", env!("CARGO_PKG_VERSION"));
        let properties = WriterProperties::builder().set_created_by(maker).build();
        let file =
            SerializedFileWriter::new(Vec::new(), parse_message_type(SCHEMA)?.into(), Arc::new(properties))?;
        Ok(Self { rows: Rows::new(celsius), file, output, failure: None })
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.end_row_group()?;
        self.output.write_all(&self.file.into_inner()?)?;
        Ok(self.output)
    }

    #[inline]
    fn make_room(&mut self, rows: usize) {
        if !self.rows.has_room_for(rows) {
            let outcome = self.end_row_group();
            self.failure = self.failure.take().or(outcome.err());
        }
    }

    #[cold]
    fn end_row_group(&mut self) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let appended = self.append_row_group();
        self.rows.clear();
        appended?;
        self.file.flush()?;
        self.output.write_all(&std::mem::take(self.file.inner_mut()))
    }

    fn append_row_group(&mut self) -> Result<()> {
        let descriptors = self.file.schema_descr().columns().to_vec();
        let mut group = self.file.next_row_group()?;
        for (column, descriptor) in self.rows.columns().into_iter().zip(descriptors) {
            let (bytes, summary) = chunk::encode(column, descriptor)?;
            group.append_column(&bytes, summary)?;
        }
        group.close().map(drop)
    }
}

impl<W: Write> Sink for ParquetWriter<W> {
    #[inline]
    fn message(&mut self, decoded: &Decoded) {
        let message = decoded.message();
        if message.signals.len() > MAX_ROWS {
            let cause = format!("{} has over {MAX_ROWS} signals: use --format csv", message.name);
            return self.failure = Some(io::Error::other(cause));
        }
        self.make_room(message.signals.len().max(1));
        self.rows.add(decoded);
    }

    fn undecoded(&mut self, frame: &Undecoded) {
        self.make_room(1);
        self.rows.add_undecoded(frame);
    }

    fn flush(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}
