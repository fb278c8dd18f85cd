//! The usual mistakes behind a bad value. One is offered only if it explains every frame.

use cellwire_spec::model::{Dimension, Kind, Number, Signal, Unit};

use crate::assign::Sample;
use crate::codec::misreadings::{as_signed, swapped};
use crate::codec::{Codec, Getter, Payload};
use crate::protocols::Protocols;
use crate::traffic::Arrival;
use crate::wording;

/// The mistakes that one signal's values have not yet ruled out.
#[derive(Clone)]
pub(super) struct Suspicions {
    swapped: bool,
    /// Of 64.
    unused_bits: u8,
    signed: bool,
    all_ones: bool,
    first_bad: Option<i128>,
}

impl Suspicions {
    pub fn new(signal: &Signal) -> Self {
        let (field, width) = (&signal.field, signal.field.width());
        let can_be_bad =
            signal.number().map_or(matches!(signal.kind, Kind::Enum(_)), |number| number.range.is_some());
        let may_be_negative = signal.number().is_some_and(may_be_negative);
        Self {
            swapped: can_be_bad && swapped(signal, 0).is_some(),
            unused_bits: 64u32.saturating_sub(width) as u8,
            signed: may_be_negative && !field.signed,
            all_ones: !field.signed && width >= 8,
            first_bad: None,
        }
    }

    /// Whether a sound value with these bits surely rules out nothing.
    #[inline(always)]
    pub fn is_unmoved_by(&self, getter: &Getter, bits: u64) -> bool {
        !self.swapped || getter.is_plain(bits.swap_bytes() >> self.unused_bits)
    }

    #[inline]
    pub fn observe(&mut self, signal: &Signal, getter: &Getter, raw: i128, is_bad: bool) {
        // A sender that swaps bytes does so in the frames that happen to be in range too.
        if self.swapped && (is_bad || signal.sentinel(raw).is_none()) {
            self.swapped = swapped(signal, raw).is_some_and(|raw| getter.flaw(signal, raw).is_none());
        }
        if is_bad {
            self.first_bad.get_or_insert(raw);
            self.signed &= as_signed(signal, raw) < 0 && getter.in_range(-as_signed(signal, raw));
            self.all_ones &= raw == signal.field.limits().1;
        }
    }

    pub fn is_swapped(&self) -> bool {
        self.first_bad.is_some() && self.swapped && !self.all_ones
    }

    pub fn causes(&self, signal: &Signal) -> Vec<String> {
        let Some(raw) = self.first_bad else { return Vec::new() };
        if self.all_ones {
            return vec![
                "all its bits are set: was \"not available\" meant? The guide has no such value here".into(),
            ];
        }
        let swapped = swapped(signal, raw).filter(|_| self.swapped);
        let swapped =
            swapped.map(|raw| format!("in range if the bytes are swapped: {}", wording::value(signal, raw)));
        let signed = self.signed.then(|| {
            format!(
                "in range if signed: was a negative value sent? It would be {}",
                wording::value(signal, as_signed(signal, raw))
            )
        });
        swapped.into_iter().chain(signed).collect()
    }
}

/// A count, a percentage, a voltage and an absolute temperature are never below zero.
fn may_be_negative(number: &Number) -> bool {
    let dimension = number.known_unit().map(Unit::dimension);
    !number.unit.is_empty()
        && !number.is_kelvin()
        && !matches!(dimension, Some(Dimension::Ratio | Dimension::Voltage))
}

/// The revisions in which every frame of a finding would be sound.
#[derive(Clone, Default)]
pub(super) struct OtherRevisions {
    /// Indexes, oldest first. `None` before the first frame.
    fitting: Option<Vec<usize>>,
    last_payload: Vec<u8>,
}

impl OtherRevisions {
    /// `is_sound` is given a revision, and the message and payload that the frame is there.
    pub fn narrow(
        &mut self,
        protocols: &Protocols,
        arrival: &Arrival,
        is_sound: impl Fn(&Codec, usize, &Payload) -> bool,
    ) {
        let bytes = arrival.payload.bytes();
        if self.fitting.as_ref().is_some_and(|fitting| fitting.is_empty() || self.last_payload == bytes) {
            return;
        }
        bytes.clone_into(&mut self.last_payload);
        let revisions = protocols.revisions(arrival.protocol);
        let sample = Sample::new(arrival.id, arrival.step.joined, bytes);
        self.fitting.get_or_insert_with(|| (0..revisions.len()).collect()).retain(|&revision| {
            let codec = &revisions[revision];
            sample.decode(codec).is_some_and(|(index, payload)| is_sound(codec, index, &payload))
        });
    }

    pub fn of(fitting: Vec<usize>) -> Self {
        Self { fitting: Some(fitting), last_payload: Vec::new() }
    }
}

pub(super) fn revision(protocols: &Protocols, protocol: usize, others: &OtherRevisions) -> Option<String> {
    let (in_use, fitting) = (&protocols.codecs[protocol].protocol, others.fitting.as_ref()?);
    let own =
        in_use.revisions.iter().position(|revision| Some(&revision.name) == in_use.revision.as_ref())?;
    let name = |index: &usize| &in_use.revisions[*index].name;
    match (fitting.iter().find(|index| **index > own), fitting.iter().rfind(|index| **index < own)) {
        (Some(later), _) => Some(format!("defined since revision {}", name(later))),
        (None, Some(earlier)) => Some(format!("defined until revision {}", name(earlier))),
        (None, None) => None,
    }
}
