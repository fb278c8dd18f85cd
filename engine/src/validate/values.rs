//! Each signal's value, and the bits that no signal has.

use cellwire_spec::model::{Message, Raw, Signal};
use rustc_hash::FxHashMap;

use super::causes::{self, OtherRevisions, Suspicions};
use crate::codec::{self, Codec, Flaw, Getter, Payload};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::protocols::Protocols;
use crate::traffic::Arrival;
use crate::wording;

#[derive(Clone)]
pub(super) struct Values {
    /// By protocol and message.
    messages: Vec<Vec<MessageChecks>>,
    revisions: FxHashMap<Topic, OtherRevisions>,
    /// Of the message at hand. It is kept to spare an allocation.
    flaws: Vec<(usize, i128, Flaw)>,
}

#[derive(Clone)]
struct MessageChecks {
    /// Each byte that has unused bits, with their mask.
    unused: Vec<(usize, u8)>,
    /// What they may be filled with. Empty allows anything.
    fills: Vec<u8>,
    /// A request or reply may name an entry that the guide lacks, which is no fault of its value.
    key_signal: Option<usize>,
    signals: Vec<SignalChecks>,
}

#[derive(Clone)]
struct SignalChecks {
    suspicions: Suspicions,
    /// The last label, sentinel or other unusual value that was found sound. Those seldom change.
    last_sound: Option<u64>,
}

impl MessageChecks {
    fn new(message: &Message) -> Self {
        let labels = message.signals.iter().filter_map(Signal::labels).flat_map(|labels| &labels.labels);
        let fills = message.fill.iter().copied().chain(labels.filter_map(|label| label.fill));
        let unused = message.unused_bits().into_iter().enumerate();
        Self {
            unused: unused.filter(|(_, mask)| *mask != 0 && !message.fill.is_empty()).collect(),
            fills: fills.collect(),
            key_signal: codec::key_signal(message),
            signals: (message.signals.iter())
                .map(|signal| SignalChecks { suspicions: Suspicions::new(signal), last_sound: None })
                .collect(),
        }
    }

    /// The bytes whose unused bits hold something else than a fill.
    #[inline]
    fn stray_bytes<'a>(&'a self, payload: &'a Payload) -> impl Iterator<Item = (usize, u8)> + 'a {
        self.unused.iter().copied().filter(|&(at, mask)| {
            payload
                .bytes()
                .get(at)
                .is_some_and(|byte| self.fills.iter().all(|fill| (byte ^ fill) & mask != 0))
        })
    }
}

impl SignalChecks {
    /// Whether these bits are sound, and rule out no suspicion.
    #[inline(always)]
    fn knows(&self, getter: &Getter, bits: u64) -> bool {
        (getter.is_plain(bits) && self.suspicions.is_unmoved_by(getter, bits))
            || self.last_sound == Some(bits)
    }
}

impl Values {
    pub fn new(codecs: &[Codec]) -> Self {
        let messages =
            codecs.iter().map(|codec| codec.protocol.messages.iter().map(MessageChecks::new).collect());
        Self { messages: messages.collect(), revisions: FxHashMap::default(), flaws: Vec::new() }
    }

    #[inline(always)]
    pub fn check(&mut self, protocols: &Protocols, arrival: &Arrival, index: usize, ledger: &mut Ledger) {
        let (checks, payload) = (&self.messages[arrival.protocol][index], arrival.payload);
        let mut signals = arrival.codec.getters[index].iter().zip(&checks.signals);
        let are_sound =
            signals.all(|(getter, own)| getter.bits(payload).is_none_or(|bits| own.knows(getter, bits)));
        if !are_sound || checks.stray_bytes(payload).next().is_some() {
            self.examine(protocols, arrival, index, ledger);
        }
    }

    #[inline(never)]
    fn examine(&mut self, protocols: &Protocols, arrival: &Arrival, index: usize, ledger: &mut Ledger) {
        let (signals, getters) =
            (&arrival.codec.protocol.messages[index].signals, &arrival.codec.getters[index]);
        let checks = &mut self.messages[arrival.protocol][index];
        for (at, (getter, own)) in getters.iter().zip(&mut checks.signals).enumerate() {
            let Some(bits) = getter.bits(arrival.payload).filter(|&bits| !own.knows(getter, bits)) else {
                continue;
            };
            let raw = getter.raw_of(bits);
            let flaw = getter.flaw(&signals[at], raw);
            own.suspicions.observe(&signals[at], getter, raw, flaw.is_some());
            match flaw.filter(|_| checks.key_signal != Some(at)) {
                Some(flaw) => self.flaws.push((at, raw, flaw)),
                None => own.last_sound = Some(bits),
            }
        }
        let has_stray_bits = checks.stray_bytes(arrival.payload).next().is_some();
        while let Some((at, raw, flaw)) = self.flaws.pop() {
            self.report(protocols, arrival, (index, at), (raw, flaw), ledger);
        }
        if has_stray_bits {
            self.report_unused(protocols, arrival, index, ledger);
        }
    }

    #[cold]
    fn report(
        &mut self,
        protocols: &Protocols,
        arrival: &Arrival,
        (index, at): (usize, usize),
        (raw, flaw): (i128, Flaw),
        ledger: &mut Ledger,
    ) {
        let message = &arrival.codec.protocol.messages[index];
        let signal = &message.signals[at];
        let (code, severity) = match flaw {
            Flaw::OutOfRange => (Code::OutOfRange, Severity::Error),
            Flaw::NoLabel => (Code::UnknownValue, Severity::Error),
            Flaw::ReservedValue | Flaw::NotFinite => (Code::UnknownValue, Severity::Warning),
            Flaw::UndefinedFlags => (Code::ReservedBits, Severity::Warning),
            Flaw::NotTheConstant => (Code::Constant, Severity::Warning),
        };
        // The guide says to ignore a signal that the device does not fill in.
        let severity = if signal.implemented { severity } else { severity.max(Severity::Warning) };
        let topic = Topic { signal: Some(at), ..Topic::of(code, severity, arrival.protocol, index) };
        let entry = ledger.blame(topic, arrival, || describe(topic, message, signal, raw, flaw));
        if flaw == Flaw::UndefinedFlags {
            let undefined = arrival.codec.getters[index][at].undefined_flags(raw);
            (0..64)
                .filter(|bit| undefined >> bit & 1 == 1)
                .for_each(|bit| entry.mention(bit, || bit.to_string()));
        }
        self.revisions.entry(topic).or_default().narrow(protocols, arrival, |codec, index, payload| {
            let mut signals = codec.protocol.messages[index].signals.iter().zip(&codec.getters[index]);
            signals.any(|(other, getter)| {
                other.field.start() == signal.field.start()
                    && other.name == signal.name
                    && getter.raw(payload).is_some_and(|raw| getter.flaw(other, raw).is_none())
            })
        });
    }

    #[cold]
    fn report_unused(&mut self, protocols: &Protocols, arrival: &Arrival, index: usize, ledger: &mut Ledger) {
        let (message, checks) =
            (&arrival.codec.protocol.messages[index], &self.messages[arrival.protocol][index]);
        let topic = Topic::of(Code::ReservedBits, Severity::Warning, arrival.protocol, index);
        let entry = ledger.blame(topic, arrival, || {
            let fills: Vec<String> = message.fill.iter().map(|fill| format!("0x{fill:02X}")).collect();
            let (data, fills) = (wording::hex(arrival.payload.bytes()), fills.join(" or "));
            let text =
                format!("has data in unused bits of byte {{}} ({data}), which are filled from {fills}");
            Finding { value: Some(data), allowed: Some(fills), ..topic.finding(text).on_message(message) }
        });
        checks.stray_bytes(arrival.payload).for_each(|(at, _)| entry.mention(at as u64, || at.to_string()));
        self.revisions.entry(topic).or_default().narrow(protocols, arrival, |codec, index, payload| {
            MessageChecks::new(&codec.protocol.messages[index]).stray_bytes(payload).next().is_none()
        });
    }

    /// Adds the causes that explain every frame of their finding.
    pub fn explain(&self, protocols: &Protocols, ledger: &mut Ledger) {
        for entry in ledger.entries_mut() {
            let Topic { protocol: Some(protocol), message: Some(index), .. } = entry.topic else { continue };
            let Some(revisions) = self.revisions.get(&entry.topic) else { continue };
            entry.finding.causes =
                match (causes::revision(protocols, protocol, revisions), entry.topic.signal) {
                    (Some(cause), _) => vec![cause],
                    (None, Some(at)) if entry.topic.severity == Severity::Error => {
                        let signal = &protocols.codecs[protocol].protocol.messages[index].signals[at];
                        let suspicions = &self.messages[protocol][index].signals[at].suspicions;
                        entry.finding.is_byte_swapped = suspicions.is_swapped();
                        suspicions.causes(signal)
                    }
                    _ => Vec::new(),
                };
        }
    }
}

fn describe(topic: Topic, message: &Message, signal: &Signal, raw: i128, flaw: Flaw) -> Finding {
    let value = wording::value(signal, raw);
    let allowed = match (flaw, signal.constant) {
        (Flaw::NotTheConstant, Some(constant)) => Some(wording::value(signal, constant)),
        (Flaw::UndefinedFlags, _) => None,
        _ => Some(signal.accepts()),
    };
    let text = match (flaw, &allowed) {
        (Flaw::NotTheConstant, Some(constant)) => format!("is {value} where the guide always has {constant}"),
        (Flaw::ReservedValue, _) => {
            format!("has the reserved raw value 0x{:X}", signal.field.bits_from_raw(raw))
        }
        (_, Some(allowed)) => format!("is {value} where the guide allows {allowed}"),
        (_, None) => "has bits set that the guide does not define: {}".into(),
    };
    let finding = topic.finding(text).on_message(message);
    let value = Some(signal.value(&Raw::Int(raw)).to_string());
    Finding { signal: Some(signal.name.clone()), value, allowed, ..finding }
}
