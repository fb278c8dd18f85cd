//! Shows the traffic both to a diagnosis and to a decoder.

use cellwire_capture::{Id, Record, Time};

use super::board::Board;
use crate::codec::Payload;
use crate::decode::{Decoder, Filter};
use crate::diagnose::Diagnoser;
use crate::notice::{Notice, NoticeKind};
use crate::traffic::{Arrival, Break, Loss, Observer, Traffic};
use crate::validate::Criteria;

pub(super) struct Jobs {
    pub diagnoser: Diagnoser,
    decoder: Decoder<Board>,
    doubts: Vec<Notice>,
}

impl Jobs {
    pub fn new(traffic: &Traffic, criteria: Criteria) -> Self {
        let decoder = Decoder::new(traffic, Filter::default(), Vec::new(), Board::default());
        Self { diagnoser: Diagnoser::new(traffic, criteria), decoder, doubts: Vec::new() }
    }

    pub fn board(&self) -> &Board {
        self.decoder.sink()
    }

    /// Why a value may be wrong. The decoder's other notices only repeat the findings.
    pub fn doubts(&mut self) -> &[Notice] {
        let is_doubt =
            |notice: &Notice| matches!(notice.kind, NoticeKind::Unsettled | NoticeKind::UncertainProtocol);
        // A board cannot fail.
        let _ = self.decoder.end_batch(&mut |notice| self.doubts.extend(is_doubt(&notice).then_some(notice)));
        &self.doubts
    }
}

impl Observer for Jobs {
    fn start_recording(&mut self, first: Record, now: Option<Time>, cause: Break) {
        self.diagnoser.start_recording(first, now, cause);
    }

    fn frame(&mut self, record: Record, now: Option<Time>) {
        self.diagnoser.frame(record, now);
    }

    fn arrival(&mut self, arrival: &Arrival) {
        self.diagnoser.arrival(arrival);
        self.decoder.arrival(arrival);
    }

    fn loss(&mut self, loss: &Loss) {
        self.diagnoser.loss(loss);
    }

    fn foreign(&mut self, record: Record, id: Id, data: &[u8]) {
        self.diagnoser.foreign(record, id, data);
    }

    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        self.diagnoser.request_to_all(protocol, message, payload);
    }

    fn other(&mut self, record: Record) {
        self.diagnoser.other(record);
    }
}
