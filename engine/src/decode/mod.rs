//! Gives the values of each message in a capture.
//!
//! ```
//! use cellwire_capture::{Batch, Event, Frame, Id};
//! use cellwire_engine::decode::{Decoded, Filter};
//! use cellwire_engine::{Analyzer, Setup};
//! use cellwire_spec::Spec;
//!
//! let mut voltages = Vec::new();
//! let sink = |message: &Decoded| voltages.extend(message.reading("voltage").map(|it| it.value.to_string()));
//! let setup = Setup::new().spec(Spec::builtin("sigineer-bms")?, None)?;
//! let mut analyzer = Analyzer::decode(setup, Filter::default(), sink, |notice| eprintln!("{notice}"))?;
//!
//! let id = Id::new(0x313, false).unwrap();
//! let frame = Frame::new(id, &[0x14, 0x03, 0xFF, 0xFE, 0xFF, 0x65, 0x40, 0xDD]).unwrap();
//! let mut batch = Batch::new("can0");
//! batch.push(None, Event::Data(&frame));
//! assert!(analyzer.push(&batch).is_continue());
//! let _sink = analyzer.finish()?;
//! assert_eq!(voltages, ["51.23"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caveats;
mod doubts;
mod filter;
mod print;
mod sink;
mod values;

use std::sync::Arc;

use cellwire_capture::{Id, Record};
use cellwire_spec::model::Kind;

use self::caveats::Caveats;
use self::doubts::Doubts;
pub use self::filter::Filter;
#[doc(hidden)]
pub use self::print::{Cell, Cells};
pub use self::print::{Format, Printer};
pub use self::sink::Sink;
pub use self::values::{Decoded, Reading, Undecoded};
use crate::analyzer::{Analyzer, Job};
use crate::codec::{Codec, Outcome};
use crate::error::{Error, ErrorKind};
use crate::notice::{Notice, NoticeKind, Place};
use crate::protocols::Setup;
use crate::traffic::{Arrival, Loss, Observer, Purpose, Tell, Traffic};

/// The job of [`Analyzer::decode`].
pub struct Decoder<S> {
    sink: S,
    filter: Filter,
    /// An empty list allows every source.
    sources: Vec<u8>,
    /// By protocol and message.
    slots: Vec<Vec<Slot>>,
    codecs: Arc<[Codec]>,
    caveats: Caveats,
    doubts: Doubts,
    /// How many messages and undecoded frames went to the sink.
    passed: u64,
}

#[derive(Clone)]
enum Slot {
    NotYetSeen,
    Unwanted,
    /// It holds the indexes of the signals for which the guide gives a range.
    /// The last is a current whose sign is a guess.
    Wanted(Vec<usize>, Option<usize>),
}

impl<S: Sink> Analyzer<Decoder<S>> {
    /// Decodes each message that passes the filter, and gives it to the sink.
    pub fn decode(
        setup: Setup,
        filter: Filter,
        sink: S,
        on_notice: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Self, Error> {
        let sources = setup.sources.clone();
        let traffic = Traffic::new(setup, Purpose::Decode)?;
        filter.check_names(&traffic)?;
        let job = Decoder::new(&traffic, filter, sources, sink);
        Ok(Self::new(traffic, job, Box::new(on_notice)))
    }

    /// Ends the input, and gives the sink back. It fails if no line was a frame, or no protocol was detected.
    pub fn finish(self) -> Result<S, Error> {
        let (mut job, traffic, mut tell) = self.into_parts()?;
        job.end_batch(&mut tell)?;
        job.caveats.sum_up(&traffic.counts(), job.filter.undecoded, &mut tell);
        job.explain_silence(&traffic)?.into_iter().for_each(tell);
        Ok(job.sink)
    }
}

impl<S: Sink> Decoder<S> {
    pub(crate) fn new(traffic: &Traffic, filter: Filter, sources: Vec<u8>, sink: S) -> Self {
        let codecs = traffic.protocols.codecs.iter();
        let slots = codecs.map(|codec| vec![Slot::NotYetSeen; codec.protocol.messages.len()]).collect();
        let (codecs, (caveats, doubts)) = (traffic.protocols.codecs.clone(), Default::default());
        Self { sink, filter, sources, slots, codecs, caveats, doubts, passed: 0 }
    }

    pub(crate) fn sink(&self) -> &S {
        &self.sink
    }

    /// Says why little or nothing went to the sink.
    fn explain_silence(&self, traffic: &Traffic) -> Result<Option<Notice>, Error> {
        let (counts, is_detecting) = (traffic.counts(), traffic.is_detecting());
        let warning = |text| Notice::warning(NoticeKind::NotDecoded, text);
        let error = |text| Error::new(ErrorKind::NothingDecoded, text);
        Ok(Some(match self.passed {
            0 if counts.frames() == 0 && counts.unreadable > 0 => {
                return Err(error("no line of the input could be read as a frame"));
            }
            0 if counts.frames() == 0 => warning("the input holds no frames"),
            0 if !self.filter.messages.is_empty() || !self.sources.is_empty() => {
                let usual = "Leave out --message and --source to see what there is";
                warning("no message passes the filter")
                    .advise(traffic.advice_on_options().unwrap_or(usual.into()))
            }
            0 if counts.decoded == 0 && is_detecting => {
                return Err(error("no protocol was detected").advise(traffic.advice()));
            }
            0 if counts.decoded == 0 => warning("no frame is of the protocol").advise(traffic.advice()),
            1.. if is_detecting && counts.decoded > 0 && traffic.assignment().protocols().is_empty() => {
                let text = "no battery is detected, so only the messages that any device sends are decoded";
                Notice::note(NoticeKind::NotDecoded, text)
            }
            _ => return Ok(None),
        }))
    }

    #[inline]
    fn is_wanted(&self, source: Option<u8>) -> bool {
        self.sources.is_empty() || source.is_some_and(|source| self.sources.contains(&source))
    }

    #[cold]
    fn first_sight(&mut self, arrival: &Arrival, index: usize) {
        let message = &arrival.codec.protocol.messages[index];
        self.slots[arrival.protocol][index] = if self.filter.passes(message) {
            self.caveats.first_sight(message);
            let has_range = |at: &usize| match &message.signals[*at].kind {
                Kind::Number(number) => number.range.is_some(),
                Kind::Float(float) => float.range.is_some(),
                _ => false,
            };
            Slot::Wanted(
                (0..message.signals.len()).filter(has_range).collect(),
                doubts::unsettled_current(message),
            )
        } else {
            Slot::Unwanted
        };
    }

    #[inline]
    fn message(&mut self, arrival: &Arrival, index: usize) {
        if matches!(self.slots[arrival.protocol][index], Slot::NotYetSeen) {
            self.first_sight(arrival, index);
        }
        let Slot::Wanted(ranged, guessed) = &self.slots[arrival.protocol][index] else { return };
        let (message, mut is_in_range) = (&arrival.codec.protocol.messages[index], true);
        if arrival.id.is_extended() != arrival.route.address.is_extended() {
            self.caveats.wrong_id_format(arrival);
        }
        for &at in ranged {
            let getter = &arrival.codec.getters[index][at];
            let unusual = getter.bits(arrival.payload).filter(|&bits| getter.ordinary(bits).is_none());
            if unusual.is_some_and(|bits| getter.is_out_of_range(&message.signals[at], getter.raw_of(bits))) {
                is_in_range = false;
                self.caveats.out_of_range(arrival, index, at);
            }
        }
        if arrival.payload.len() > message.max_length {
            self.caveats.too_long(arrival, index);
        }
        self.doubts.check(&self.codecs, arrival, index, &mut self.caveats.pending);
        guessed.iter().for_each(|&signal| self.doubts.check_sign(arrival, index, signal));
        self.passed += 1;
        self.sink.message(&Decoded {
            record: arrival.record,
            id: arrival.id,
            source: arrival.source(),
            codec: arrival.codec,
            indexes: (arrival.protocol, index),
            payload: arrival.payload,
            is_in_range,
            unsure: &self.doubts.signals,
        });
    }

    fn undecoded(&mut self, frame: &Undecoded) {
        if self.filter.undecoded {
            self.passed += 1;
            self.sink.undecoded(frame);
        }
    }
}

impl<S: Sink> Job for Decoder<S> {}

impl<S: Sink> Observer for Decoder<S> {
    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        if !self.is_wanted(arrival.source()) {
            return;
        }
        if arrival.step.fault.is_some() && !arrival.step.is_first_frame {
            self.caveats.broken(Place::of(arrival.record), arrival.step.fault);
        }
        match arrival.outcome {
            Outcome::Message(index) => return self.message(arrival, index),
            Outcome::Partial => return,
            Outcome::BadLength(index) => self.caveats.bad_length(arrival, index),
            Outcome::Unmatched => self.caveats.unmatched += 1,
        }
        self.undecoded(&Undecoded {
            record: arrival.record,
            id: arrival.id,
            source: arrival.source(),
            protocol: Some(&arrival.codec.protocol),
            data: arrival.payload.bytes(),
        });
    }

    fn loss(&mut self, loss: &Loss) {
        if self.is_wanted(loss.source()) {
            self.caveats.broken(loss.place.clone(), None);
        }
    }

    #[inline]
    fn foreign(&mut self, record: Record, id: Id, data: &[u8]) {
        if self.filter.undecoded && self.is_wanted(id.is_extended().then_some(id.value() as u8)) {
            self.undecoded(&Undecoded { record, id, source: None, protocol: None, data });
        }
    }

    fn other(&mut self, record: Record) {
        self.caveats.other(record);
    }

    fn end_batch(&mut self, tell: Tell) -> Result<(), Error> {
        self.sink.flush()?;
        self.caveats.tell(tell);
        Ok(())
    }
}
