//! The struct of each message, and how it is read from a payload.

use cellwire_spec::model::{Kind, Message, Raw};

use super::Header;
use super::bits;
use super::code::{Code, emit};
use super::ints::{Set, all, any, bytes, choice, hex};
use super::slot::{Slot, state_of};
use crate::battery::nearest_zero;
use crate::lowering::{self, Key};

impl Header<'_> {
    pub(super) fn message(&self, code: &mut Code, message: &Message) {
        code.heading(&message.name);
        code.comment(&self.about_message(message));
        code.lines("typedef struct {");
        for slot in Slot::all(message, "") {
            code.comment(&self.about_signal(message, slot.signal));
            code.lines(&slot.declaration());
        }
        if message.signals.is_empty() {
            code.lines("char unused_; /* It has no signals, and C has no empty struct. */");
        }
        emit!(code, "}} {};\n", self.type_of(message));
        self.constants(code, message);
        self.read(code, message);
        self.decode(code, message);
        self.init(code, message);
        self.accessors(code, message);
        self.encoders(code, message);
    }

    fn constants(&self, code: &mut Code, message: &Message) {
        let key = Key::of(message.address);
        let word = match key {
            Key::Pgn(_) => "pgn",
            Key::Node(_) | Key::ExtendedNode(_) => "base_id",
            Key::Standard(_) | Key::Extended(_) => "id",
        };
        emit!(
            code,
            "#define {} UINT32_C(0x{:03X})",
            self.names.constant(&[&message.name, word]),
            key.number()
        );
        if let Some(period) = message.period_ms {
            emit!(code, "#define {} UINT32_C({period})", self.names.constant(&[&message.name, "period_ms"]));
        }
    }

    /// The function that reads a payload of at least the shortest length.
    pub(super) fn reader_of(&self, message: &Message) -> String {
        self.names.item(&[self.struct_name(message), "read_"])
    }

    fn read(&self, code: &mut Code, message: &Message) {
        let mut body = Code::body();
        if message.signals.is_empty() {
            body.lines("message->unused_ = 0;");
        }
        for slot in Slot::all(message, "message->") {
            let (signal, raw) = (slot.signal, slot.raw());
            let is_there = format!("length >= {}", signal.needed_length());
            let is_optional = message.may_omit(signal);
            if let Some(size) = slot.characters() {
                let length = if is_optional { format!("{is_there} ? length : 0") } else { "length".into() };
                emit!(
                    body,
                    "cellwire_get_text_({raw}, {size}, payload, {}, {length});",
                    signal.field.start()
                );
            } else {
                let value = bits::read(&signal.field);
                let value = if signal.kind == Kind::Bool {
                    value.replacen("(uint8_t)", "", 1) + " != 0"
                } else {
                    value
                };
                match is_optional {
                    true => emit!(body, "{raw} = 0;\nif ({is_there}) {raw} = {value};"),
                    false => emit!(body, "{raw} = {value};"),
                }
            }
            if slot.is_reading {
                let absent = is_optional.then(|| (format!("length < {}", signal.needed_length()), "ABSENT"));
                let sentinels = signal.sentinels.iter().map(|sentinel| {
                    (slot.is_in(&Set::of([(sentinel.raw, sentinel.raw)])), state_of(sentinel.kind))
                });
                let labels = signal.number().map(|_| (slot.is_in(&slot.labels()), "LABEL"));
                let mut special: Vec<_> =
                    sentinels.chain(labels).filter(|(test, _)| test != "false").collect();
                // A value is the usual case, so it is tested for first, and in one comparison if it can be.
                let unusual =
                    signal.number().map_or(slot.sentinels(), |_| slot.sentinels().with(&slot.labels()));
                let value = (slot.is_in(&unusual.complement(slot.limits())), "VALUE");
                let last = special.pop().map_or("VALUE", |(_, state)| state);
                let cases = absent.into_iter().chain([value]).chain(special);
                let cases = cases.map(|(test, state)| (test, format!("CELLWIRE_{state}")));
                let state = choice(cases, &format!("CELLWIRE_{last}"));
                emit!(body, "{} = (cellwire_state_t)({state});", slot.state());
            }
        }
        let (name, own) = (self.reader_of(message), self.type_of(message));
        code.function("", &format!("void {name}({own} *message, const uint8_t *payload, size_t length)"));
        code.end_with(&body, &["payload", "length"]);
    }

    fn decode(&self, code: &mut Code, message: &Message) {
        let (name, own) = (self.names.item(&[&message.name, "decode"]), self.type_of(message));
        code.checked_function(
            "",
            &format!("cellwire_result_t {name}({own} *message, const uint8_t *payload, size_t length)"),
        );
        let selected = lowering::selector_mask(message).into_iter().zip(lowering::template(message));
        let differences =
            selected.enumerate().filter(|(_, (mask, _))| *mask != 0).map(|(at, (mask, byte))| {
                let bits = if mask == 0xFF {
                    format!("payload[{at}]")
                } else {
                    format!("(payload[{at}] & {})", hex(mask))
                };
                format!("length > {at} && {bits} != {}", hex(byte & mask))
            });
        code.when(&any(differences), "return CELLWIRE_E_OTHER_MESSAGE;");
        code.when(&wrong_length(message, "true"), "return CELLWIRE_E_LENGTH;");
        emit!(code, "{}(message, payload, length);\nreturn CELLWIRE_OK;\n}}", self.reader_of(message));
    }

    fn init(&self, code: &mut Code, message: &Message) {
        let required =
            || Slot::all(message, "message->").into_iter().filter(|slot| slot.signal.default.is_none());
        // The fill could read as the highest value, so a signal that has no default starts at zero.
        let mut blank = message.blank_payload(message.usual_fill());
        for slot in required() {
            let zero = if slot.characters().is_some() {
                Raw::Text(Vec::new())
            } else {
                Raw::Int(nearest_zero(slot.signal))
            };
            slot.signal.write(&mut blank, &zero);
        }
        lowering::write_defaults(message, &mut blank);
        let optional = required().filter(|slot| message.may_omit(slot.signal));
        let length = optional.map(|slot| slot.signal.needed_length() - 1).min().unwrap_or(message.length);
        let needed: Vec<&str> = required()
            .filter(|slot| !message.may_omit(slot.signal))
            .map(|slot| slot.signal.name.as_str())
            .collect();
        let comment = match needed.is_empty() {
            true => String::new(),
            false => format!("After this, set what has no default: {}.", needed.join(", ")),
        };
        let (name, own) = (self.names.item(&[&message.name, "init"]), self.type_of(message));
        code.function(&comment, &format!("void {name}({own} *message)"));
        emit!(code, "static const uint8_t defaults[] = {{{}}};", bytes(&blank));
        emit!(code, "{}(message, defaults, {length});", self.reader_of(message));
        required()
            .filter(|slot| slot.is_reading)
            .for_each(|slot| emit!(code, "{} = CELLWIRE_ABSENT;", slot.state()));
        code.lines("}");
    }
}

/// Whether `length` does not suit the message. That of an SDO counts as too long only if it `is_exact`.
pub fn wrong_length(message: &Message, is_exact: &str) -> String {
    let too_short = (message.min_length > 0).then(|| format!("length < {}", message.min_length));
    let too_long = all([is_exact.into(), format!("length > {}", message.length)]);
    any(too_short.into_iter().chain(message.transport.is_sdo().then_some(too_long)))
}
