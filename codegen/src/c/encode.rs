//! Checks a message's values, writes its payload, and gives out its frames.

use cellwire_spec::model::{Address, Endpoints, Kind, Message, SentinelKind, Transport};

use super::Header;
use super::bits::{self, Piece};
use super::code::{Code, emit};
use super::ints::{Set, all, any, bytes, hex, literal};
use super::slot::{Slot, state_of};
use crate::lowering::{self, Int, Write};

/// The expression for a message's id on `route`.
pub fn id(address: Address, endpoints: Endpoints) -> String {
    let Endpoints { priority, source, destination, .. } = endpoints;
    match address {
        Address::Pgn { pgn, .. } => {
            format!(
                "cellwire_pgn_id_(route, {}, {priority}, {}, {})",
                hex(pgn),
                hex(source),
                hex(destination)
            )
        }
        Address::Node { base, .. } => format!("cellwire_node_id_(route, 0x{base:03X}, {})", hex(source)),
        fixed => format!("0x{:03X}", fixed.id(endpoints)),
    }
}

fn transport(message: &Message) -> &'static str {
    match message.transport {
        Transport::FastPacket => "CELLWIRE_FAST_PACKET_",
        Transport::Fragments => "CELLWIRE_FRAGMENTS_",
        Transport::SdoUpload => "CELLWIRE_SDO_UPLOAD_",
        Transport::SdoDownload => "CELLWIRE_SDO_DOWNLOAD_",
        _ if message.fd => "CELLWIRE_FD_",
        _ => "CELLWIRE_SINGLE_",
    }
}

impl Header<'_> {
    /// The type of the frames that the protocol is sent in.
    pub(super) fn frame_type(&self) -> &'static str {
        if self.has(|message| message.fd) { "cellwire_fd_frame_t" } else { "cellwire_frame_t" }
    }

    /// What every encoder fills in, and how to get its frames.
    pub(super) fn frames(&self, code: &mut Code) {
        let p = &self.names.prefix;
        let longest = self.protocol.messages.iter().map(|message| message.length).max().unwrap_or(0).max(8);
        code.heading("Sending");
        emit!(
            code,
            "/* An encoded message. Call {p}_next_frame() to get its frames. */
            typedef struct {{
                const char *refused; /* After an error, the name of the signal that caused it, or else NULL. */
                cellwire_sending_ sending_;
                uint8_t payload_[{longest}];
            }} {p}_frames_t;"
        );
        code.function("", &format!("cellwire_result_t {p}_refuse_({p}_frames_t *frames, cellwire_result_t cause, const char *signal)"));
        code.lines("frames->refused = signal;\nframes->sending_.is_ready = false;\nreturn cause;\n}");
        code.function(
            "Addresses a payload, given the result of packing it.",
            &format!(
                "cellwire_result_t {p}_send_({p}_frames_t *frames, cellwire_result_t packed, uint32_t id, bool extended, \
                 uint8_t transport, const cellwire_route_t *route)"
            ),
        );
        emit!(
            code,
            "if (!cellwire_is_id_(id, extended)) return {p}_refuse_(frames, CELLWIRE_E_ROUTE, NULL);
            if (packed != CELLWIRE_OK) return packed;
            frames->refused = NULL;
            frames->sending_.id = id;
            frames->sending_.extended = extended;
            frames->sending_.transport = transport;
            frames->sending_.sequence = route ? route->sequence_ : 0;
            frames->sending_.index = 0;
            frames->sending_.is_ready = true;
            return CELLWIRE_OK;
            }}"
        );
        self.next_frame(code);
    }

    fn next_frame(&self, code: &mut Code) {
        let p = &self.names.prefix;
        let mut comment =
            "Gives the next frame, or returns false if there is none. A refused message has none.".to_owned();
        if self.has(|message| message.transport.is_sdo()) {
            comment += " Of a segmented SDO these are the sender's frames: wait for the other end's between each two.";
        }
        code.checked_function(
            &comment,
            &format!("bool {p}_next_frame({p}_frames_t *frames, {} *frame)", self.frame_type()),
        );
        code.lines(
            "cellwire_sending_ *sending = &frames->sending_;
            if (!sending->is_ready) return false;
            cellwire_clear_(frame, sizeof *frame);
            frame->id = sending->id;
            frame->extended = sending->extended;",
        );
        if self.has(|message| message.fd) {
            code.lines("frame->fd = sending->transport == CELLWIRE_FD_;");
        }
        let splitters = [
            (Transport::FastPacket, "FAST_PACKET", "fast_packet"),
            (Transport::Fragments, "FRAGMENTS", "fragments"),
            (Transport::SdoUpload, "SDO_UPLOAD", "sdo"),
            (Transport::SdoDownload, "SDO_DOWNLOAD", "sdo"),
        ];
        for (_, name, function) in
            splitters.iter().filter(|(used, ..)| self.has(|message| message.transport == *used))
        {
            emit!(
                code,
                "if (sending->transport == CELLWIRE_{name}_) {{
                    frame->length = 8;
                    return cellwire_split_{function}_(sending, frames->payload_, frame->data);
                }}"
            );
        }
        code.lines(
            "frame->length = sending->length;
            cellwire_copy_(frame->data, frames->payload_, cellwire_shorter_(sending->length, sizeof frame->data));
            sending->is_ready = false;
            return true;
            }",
        );
    }

    pub(super) fn encoders(&self, code: &mut Code, message: &Message) {
        let (p, protocol, own) = (&self.names.prefix, self.protocol, self.type_of(message));
        let pack = |code: &mut Code, name: &str, body: &Code| {
            code.function(
                "",
                &format!("cellwire_result_t {name}(const {own} *message, {p}_frames_t *frames)"),
            );
            code.end_with(body, &["message"]);
        };
        let send = |code: &mut Code,
                    verb: &str,
                    comment: &str,
                    packer: &str,
                    carrier: &Message,
                    endpoints| {
            let name = self.names.item(&[&message.name, verb]);
            code.checked_function(
                comment,
                &format!("cellwire_result_t {name}(const {own} *message, const cellwire_route_t *route, {p}_frames_t *frames)"),
            );
            let (id, extended) = (id(carrier.address, endpoints), carrier.address.is_extended());
            emit!(
                code,
                "return {p}_send_(frames, {packer}(message, frames), {id}, {extended}, {}, route);\n}}",
                transport(carrier)
            );
        };
        let (mut packer, body) = (self.names.item(&[&message.name, "pack_"]), self.packing(message, message));
        pack(code, &packer, &body);
        let write = lowering::write_of(protocol, message).filter(|write| !write.read_only);
        let report = write.as_ref().map(|_| {
            let (device, write) = (&protocol.device.name, self.names.item(&[&message.name, "write"]));
            format!("This is the {device}'s own report of the value. To write the value, call {write}().")
        });
        send(
            code,
            "encode",
            &report.unwrap_or_default(),
            &packer,
            message,
            protocol.default_endpoints(message),
        );

        if let Some(Write { message: carrier, endpoints, .. }) = write {
            let carrier = carrier.unwrap_or(message);
            let own_body = self.packing(message, carrier);
            if own_body.text() != body.text() {
                packer = self.names.item(&[&message.name, "pack_write_"]);
                pack(code, &packer, &own_body);
            }
            send(
                code,
                "write",
                &format!("Writes the value, as the {}.", protocol.host.name),
                &packer,
                carrier,
                endpoints,
            );
        }
    }

    /// The functions that ask for each entry of a table.
    pub(super) fn requests(&self, code: &mut Code) {
        let (p, protocol) = (&self.names.prefix, self.protocol);
        let requests = self.types.structs().filter_map(|value| {
            let request = lowering::request_for(protocol, value)?;
            Some((value, protocol.entry_of(value)?.1.key, request, lowering::asks_for(request)?.1))
        });
        for (index, (value, key, request, signal)) in requests.enumerate() {
            if index == 0 {
                code.heading("Asking for an entry. The answer decodes as the message of that name");
            }
            let name = self.names.item(&[&value.name, "request"]);
            code.checked_function(
                "",
                &format!("cellwire_result_t {name}(const cellwire_route_t *route, {p}_frames_t *frames)"),
            );
            let (slot, of_request) = (Slot::of(request, &request.signals[signal], "request."), |verb| {
                self.names.item(&[&request.name, verb])
            });
            let raw = slot.signal.field.raw_from_bits(key.into());
            emit!(code, "{} request;\n{}(&request);", self.type_of(request), of_request("init"));
            emit!(code, "{} = {};", slot.raw(), if raw < 0 { literal(raw) } else { hex(raw as u64) });
            if slot.is_reading {
                emit!(code, "{} = CELLWIRE_VALUE;", slot.state());
            }
            emit!(code, "return {}(&request, route, frames);\n}}", of_request("encode"));
        }
    }

    /// The body that writes the signals of `message` into the payload of `carrier`, which is the same message or
    /// its write.
    fn packing(&self, message: &Message, carrier: &Message) -> Code {
        let slots = Slot::all(message, "message->");
        let is_variable = |slot: &Slot<'_>| matches!(slot.signal.kind, Kind::Text(text) if text.variable && !text.is_sent_whole);
        let is_optional =
            |slot: &&Slot<'_>| slot.is_reading && slot.signal.needed_length() > carrier.min_length;
        let absences = slots.iter().filter(is_optional).map(|slot| slot.is("ABSENT"));
        let ends_early = any(absences.chain([slots.iter().any(is_variable).to_string()]));
        let mut packer = Packer {
            prefix: &self.names.prefix,
            carrier,
            tracks_length: ends_early != "false",
            code: Code::body(),
        };
        for slot in &slots {
            packer.code.gap();
            packer.signal(slot, is_optional(&slot), is_variable(slot));
        }
        packer.code.gap();
        if packer.tracks_length {
            if carrier.fd {
                packer.code.lines("length = cellwire_fd_length_(length);");
            }
            if ends_early != "true" {
                let present = slots
                    .iter()
                    .filter(is_optional)
                    .map(|slot| format!("{} != CELLWIRE_ABSENT", slot.state()));
                packer.code.when(&all(present), &format!("length = {};", carrier.length));
            }
            let mut gaps: Vec<_> =
                slots.iter().filter(is_optional).filter(|slot| slot.signal.default.is_none()).collect();
            gaps.sort_by_key(|slot| slot.signal.needed_length());
            for slot in gaps {
                let is_gap = all([slot.is("ABSENT"), format!("length >= {}", slot.signal.needed_length())]);
                packer.refuse_if(&is_gap, "MISSING", slot);
            }
        }
        packer.fills(&slots);
        let (statements, mut body) = (packer.code, Code::body());

        emit!(body, "static const uint8_t blank[] = {{{}}};", bytes(&lowering::template(carrier)));
        body.lines("uint8_t *payload = frames->payload_;");
        if carrier.has_overlaps() {
            let mask = bytes(&lowering::selector_mask(carrier));
            emit!(
                body,
                "uint8_t fixed[{}] = {{{mask}}}; /* The bits that have been given. */",
                carrier.length
            );
        }
        let widths = slots.iter().filter(|slot| slot.is_reading && slot.characters().is_none());
        if let Some(bits) = widths.map(|slot| bits::int_of(&slot.signal.field).bits).max() {
            emit!(body, "{} bits;", Int { signed: false, bits }.c());
        }
        if slots.iter().any(|slot| slot.characters().is_some()) {
            body.lines("size_t count;");
        }
        if packer.tracks_length {
            emit!(body, "size_t length = {};", carrier.min_length);
        }
        emit!(body, "cellwire_copy_(payload, blank, {});\n", carrier.length);
        body.verbatim(statements.text());
        let length = if packer.tracks_length { "(uint8_t)length".into() } else { carrier.length.to_string() };
        emit!(body, "frames->sending_.length = {length};\nreturn CELLWIRE_OK;");
        body
    }
}

/// Writes the statements for one signal after another.
struct Packer<'a> {
    prefix: &'a str,
    carrier: &'a Message,
    /// Whether the payload may end early, so that `length` must hold what the signals so far need.
    tracks_length: bool,
    code: Code,
}

impl Packer<'_> {
    fn refusal(&self, cause: &str, slot: &Slot<'_>) -> String {
        format!("return {}_refuse_(frames, CELLWIRE_E_{cause}, \"{}\");", self.prefix, slot.signal.name)
    }

    fn refuse_if(&mut self, condition: &str, cause: &str, slot: &Slot<'_>) {
        self.code.when(condition, &self.refusal(cause, slot));
    }

    fn signal(&mut self, slot: &Slot<'_>, is_optional: bool, is_variable: bool) {
        if is_optional {
            emit!(self.code, "if ({} != CELLWIRE_ABSENT) {{", slot.state());
        }
        match slot.signal.kind {
            Kind::Text(text) => self.text(slot, text.pad, is_variable),
            _ if slot.is_reading => self.reading(slot, is_optional),
            _ => {
                self.check_value(slot);
                self.store(slot, &slot.bits());
            }
        }
        if is_optional {
            self.code.lines("}");
        }
    }

    fn text(&mut self, slot: &Slot<'_>, pad: u8, is_variable: bool) {
        let (start, end) = (slot.signal.field.start(), slot.signal.field.end());
        if slot.is_reading {
            self.refuse_if(&format!("{} != CELLWIRE_VALUE", slot.state()), "NO_SUCH_SENTINEL", slot);
        }
        emit!(
            self.code,
            "count = cellwire_put_text_(payload + {start}, {}, {}, {});",
            end - start,
            slot.raw(),
            hex(pad)
        );
        self.refuse_if(&format!("count > {}", end - start), "TEXT", slot);
        if is_variable {
            // Outside an SDO, one pad follows the text.
            let before = start + usize::from(!self.carrier.transport.is_sdo());
            emit!(
                self.code,
                "length = cellwire_longer_(length, cellwire_shorter_({before} + count, {end}));"
            );
        } else {
            self.needs(end);
        }
    }

    fn reading(&mut self, slot: &Slot<'_>, is_optional: bool) {
        let signal = slot.signal;
        emit!(self.code, "switch ({}) {{\ncase CELLWIRE_VALUE:", slot.state());
        self.check_value(slot);
        emit!(self.code, "bits = {};\nbreak;", slot.bits());
        if signal.number().is_some_and(|number| number.labels.is_some()) {
            self.code.lines("case CELLWIRE_LABEL:");
            self.refuse_if(&slot.is_in(&slot.labels().complement(slot.limits())), "OUT_OF_RANGE", slot);
            emit!(self.code, "bits = {};\nbreak;", slot.bits());
        }
        // A "not available" that is no default means something, such as "no limit". Nobody must send it by neglect.
        let mut is_absence_settled = is_optional;
        for sentinel in &signal.sentinels {
            if sentinel.kind == SentinelKind::NotAvailable
                && sentinel.meaning.is_none()
                && !is_absence_settled
            {
                self.code.lines("case CELLWIRE_ABSENT:");
                is_absence_settled = true;
            }
            let bits = hex(signal.field.bits_from_raw(sentinel.raw));
            emit!(self.code, "case CELLWIRE_{}: bits = {bits}; break;", state_of(sentinel.kind));
        }
        if !is_absence_settled {
            emit!(self.code, "case CELLWIRE_ABSENT: {}", self.refusal("MISSING", slot));
        }
        emit!(self.code, "default: {}\n}}", self.refusal("NO_SUCH_SENTINEL", slot));
        self.store(slot, "bits");
    }

    /// A label conforms even outside the signal's range, but a number must not be read as one.
    fn check_value(&mut self, slot: &Slot<'_>) {
        let (ambiguous, allowed) = match slot.signal.kind {
            Kind::Enum(_) => (slot.sentinels().without(&slot.labels()), slot.range().with(&slot.labels())),
            _ => (slot.sentinels().with(&slot.labels()), slot.range()),
        };
        self.refuse_if(&slot.is_in(&ambiguous), "AMBIGUOUS", slot);
        self.refuse_if(
            &slot.is_in(&allowed.with(&ambiguous).complement(slot.limits())),
            "OUT_OF_RANGE",
            slot,
        );
    }

    fn store(&mut self, slot: &Slot<'_>, value: &str) {
        if self.carrier.has_overlaps() {
            let conflicts =
                bits::pieces(&slot.signal.field, value).into_iter().map(|Piece { byte, mask, bits }| {
                    format!("!cellwire_merge_bits_(&payload[{byte}], &fixed[{byte}], {}, {bits})", hex(mask))
                });
            self.refuse_if(&any(conflicts), "OVERLAP", slot);
        } else {
            self.code.lines(&bits::write(&slot.signal.field, value));
        }
        self.needs(slot.signal.needed_length());
    }

    fn needs(&mut self, length: usize) {
        if self.tracks_length && length > self.carrier.min_length {
            emit!(self.code, "length = cellwire_longer_(length, {length});");
        }
    }

    /// What the unused bits hold beside certain labels.
    fn fills(&mut self, slots: &[Slot<'_>]) {
        let (fills, unused) = (lowering::fills(self.carrier), self.carrier.unused_bits());
        for (index, &(signal, label, byte)) in fills.iter().enumerate() {
            let applies =
                all([slots[signal].has_raw(), slots[signal].is_in(&Set::of([(label.first, label.last)]))]);
            emit!(self.code, "{}if ({applies}) {{", if index == 0 { "" } else { "} else " });
            for (at, &mask) in unused.iter().enumerate().filter(|(_, mask)| **mask != 0) {
                emit!(self.code, "cellwire_put_bits_(&payload[{at}], {}, {});", hex(mask), hex(byte));
            }
        }
        if !fills.is_empty() {
            self.code.lines("}");
        }
    }
}
