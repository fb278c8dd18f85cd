//! Turns messages into the rows of one row group.

use cellwire_capture::{Id, Record};
use cellwire_engine::decode::{Cells, Decoded, Undecoded};
use rustc_hash::FxHashMap;

use super::column::{Column, Key, NULL};

/// Times are in microseconds, because Spark refuses nanoseconds.
pub(super) const SCHEMA: &str = "message cellwire {
    optional int64 time (TIMESTAMP(MICROS, true));
    optional binary channel (STRING);
    optional int32 id;
    optional int32 source;
    optional binary protocol (STRING);
    optional binary message (STRING);
    optional binary signal (STRING);
    optional double value;
    optional binary unit (STRING);
    optional binary note (STRING);
    optional binary text (STRING);
    optional int64 instance;
}";

/// A row adds at most one value to a dictionary, so no key of a row group is `NULL` by chance.
pub(super) const MAX_ROWS: usize = NULL as usize;

#[derive(Default)]
pub(super) struct Rows {
    celsius: bool,
    /// The rows so far, and those that short payloads have left out.
    places: usize,
    /// By protocol and message.
    kinds: FxHashMap<(usize, usize), Kind>,
    /// By the index of the channel.
    channel_keys: Vec<Key>,
    time: Column,
    channel: Column,
    id: Column,
    source: Column,
    protocol: Column,
    message: Column,
    signal: Column,
    value: Column,
    unit: Column,
    note: Column,
    text: Column,
    instance: Column,
}

/// A message's names, as keys of this row group.
struct Kind {
    cells: Cells,
    protocol: Key,
    message: Key,
    signals_and_units: Vec<(Key, Key)>,
}

impl Rows {
    pub fn new(celsius: bool) -> Self {
        Self { celsius, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.places == 0
    }

    #[inline]
    pub fn has_room_for(&self, rows: usize) -> bool {
        self.places + rows <= MAX_ROWS
    }

    /// In the order of the schema.
    pub fn columns(&mut self) -> [&mut Column; 12] {
        let Self {
            time,
            channel,
            id,
            source,
            protocol,
            message,
            signal,
            value,
            unit,
            note,
            text,
            instance,
            ..
        } = self;
        [time, channel, id, source, protocol, message, signal, value, unit, note, text, instance]
    }

    pub fn clear(&mut self) {
        self.columns().into_iter().for_each(Column::clear);
        self.kinds.clear();
        self.channel_keys.clear();
        self.places = 0;
    }

    pub fn add(&mut self, decoded: &Decoded) {
        let kind = self.kinds.entry(decoded.indexes()).or_insert_with(|| {
            let (message, cells) = (decoded.message(), Cells::new(decoded.message(), self.celsius));
            let keys = message.signals.iter().zip(cells.units()).map(|(signal, unit)| {
                (self.signal.key_of_name(signal.name.as_bytes()), self.unit.key_of_name(unit))
            });
            Kind {
                protocol: self.protocol.key_of_name(decoded.protocol().reference().as_bytes()),
                message: self.message.key_of_name(message.name.as_bytes()),
                signals_and_units: keys.collect(),
                cells,
            }
        });
        let mut rows = 0;
        kind.cells.each(
            decoded,
            #[inline(always)]
            |at, cell| {
                let (signal, unit) = kind.signals_and_units[at];
                let value =
                    cell.number.map_or(NULL, |number| self.value.key_of_number::<8>(number.to_bits()));
                let note = cell.note.map_or(NULL, |note| self.note.key_of_text(note.as_bytes()));
                let text = cell.text.map_or(NULL, |text| self.text.key_of_text(text.as_bytes()));
                self.signal.push(signal);
                self.value.push(value);
                self.unit.push(unit);
                self.note.push(note);
                self.text.push(text);
                rows += 1;
            },
        );
        self.places += kind.signals_and_units.len().max(1);
        let names = (kind.protocol, kind.message);
        if rows == 0 {
            self.add_no_signal(NULL);
        }
        let instance = decoded.instance().map_or(NULL, |it| self.instance.key_of_number::<8>(it as u64));
        self.add_shared((decoded.record(), decoded.id(), decoded.source()), names, instance, rows.max(1));
    }

    pub fn add_undecoded(&mut self, frame: &Undecoded) {
        let hex: String = frame.data.iter().map(|byte| format!("{byte:02X}")).collect();
        let note = self.note.key_of_text(format!("not decoded: {hex}").as_bytes());
        let protocol = frame.protocol.map_or(NULL, |it| self.protocol.key_of_name(it.reference().as_bytes()));
        self.places += 1;
        self.add_no_signal(note);
        self.add_shared((frame.record, frame.id, frame.source), (protocol, NULL), NULL, 1);
    }

    fn add_no_signal(&mut self, note: Key) {
        [&mut self.signal, &mut self.value, &mut self.unit, &mut self.text]
            .into_iter()
            .for_each(|it| it.push(NULL));
        self.note.push(note);
    }

    /// Gives every channel so far a key, and returns that of the record.
    #[cold]
    fn add_channels(&mut self, record: Record) -> Key {
        let names = record.batch().channels().iter();
        self.channel_keys = names.map(|name| self.channel.key_of_name(name.as_bytes())).collect();
        self.channel.key_of_name(record.channel().as_bytes())
    }

    /// The cells that are the same in all rows of a message.
    #[inline(always)]
    fn add_shared(
        &mut self,
        (record, id, source): (Record, Id, Option<u8>),
        (protocol, message): (Key, Key),
        instance: Key,
        rows: usize,
    ) {
        let time = record.time().map_or(NULL, |time| self.time.key_of_new(time.nanos().div_euclid(1000)));
        let known = self.channel_keys.get(usize::from(record.channel_index())).copied();
        let channel = known.unwrap_or_else(|| self.add_channels(record));
        let id = self.id.key_of_number::<4>(id.value().into());
        let source = source.map_or(NULL, |source| self.source.key_of_number::<4>(source.into()));
        self.time.repeat(time, rows);
        self.channel.repeat(channel, rows);
        self.id.repeat(id, rows);
        self.source.repeat(source, rows);
        self.protocol.repeat(protocol, rows);
        self.message.repeat(message, rows);
        self.instance.repeat(instance, rows);
    }
}
