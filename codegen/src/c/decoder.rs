//! The decoder: from an id to a transport, and from a payload to a message.

use std::collections::BTreeMap;

use cellwire_spec::model::{Message, Transport};

use super::Header;
use super::bits::read_bits;
use super::code::{Code, emit};
use super::ints::{Set, all, hex};
use super::message::wrong_length;
use crate::lowering::{self, Key, Sharing};

type ByKey<'a> = BTreeMap<Key, Sharing<'a>>;

/// The PGNs that the J1939 transport protocol may carry: those that have a message of several frames.
pub fn long_pgns(by_key: &ByKey<'_>) -> Vec<Key> {
    let long =
        by_key.iter().filter(|(key, sharing)| matches!(key, Key::Pgn(_)) && !sharing.joined.is_empty());
    long.map(|(key, _)| *key).collect()
}

impl Header<'_> {
    pub(super) fn decoder(&self, code: &mut Code) {
        let by_key = lowering::by_key(self.protocol);
        code.heading("Receiving");
        self.state(code, &by_key);
        self.protocol.messages.iter().for_each(|message| self.accept(code, message));
        by_key.iter().for_each(|(key, sharing)| self.on_key(code, *key, sharing));
        self.transfers(code, &long_pgns(&by_key));
        self.push(code, &by_key);
    }

    fn state(&self, code: &mut Code, by_key: &ByKey<'_>) {
        let (p, senders) = (&self.names.prefix, self.names.constant(&["senders"]));
        let (room, (bases, fixed)) = (lowering::room(by_key), lowering::node_ids(by_key));
        if room.is_some() {
            code.comment(&[
                "How many messages of several frames can be in progress at once: one for each sender and id. For another \
                 number, define it alike wherever this file is included.",
            ]);
            emit!(code, "#ifndef {senders}\n#define {senders} 4\n#endif\n#if {senders} < 1");
            code.lines("#error \"a decoder needs room for at least one sender\"\n#endif\n");
        }
        code.lines("/* Turns one bus's frames into messages. */\ntypedef struct {");
        if let Some(room) = room {
            emit!(code, "cellwire_slot_ slots_[{senders} + 1];\nuint8_t bytes_[{senders} * {room} + 8];");
        }
        match (bases.is_empty(), room) {
            (false, _) => code.lines("cellwire_nodes_ nodes_;"),
            (true, None) => code.lines("char unused_; /* Every message is one frame. */"),
            _ => {}
        }
        emit!(code, "}} {p}_decoder_t;");
        code.function(
            "A static decoder needs no such call.",
            &format!("void {p}_decoder_init({p}_decoder_t *decoder)"),
        );
        code.lines("cellwire_clear_(decoder, sizeof *decoder);\n}");
        code.function(
            "Forgets every message in progress. Call it when frames may have been missed, as after an overrun or a silence.",
            &format!("void {p}_decoder_reset({p}_decoder_t *decoder)"),
        );
        code.lines(if room.is_some() {
            "cellwire_clear_(decoder->slots_, sizeof decoder->slots_);\n}"
        } else {
            "(void)decoder;\n}"
        });

        if let Some(room) = room {
            code.function("", &format!("cellwire_pool_ {p}_pool_({p}_decoder_t *decoder)"));
            emit!(
                code,
                "cellwire_pool_ pool = {{decoder->slots_, decoder->bytes_, {senders}, {room}, NULL, NULL, 0, true, 0}};"
            );
            code.lines("return pool;\n}");
        }
        if !bases.is_empty() {
            let ids: Vec<String> = bases.iter().chain(&fixed).map(|id| format!("0x{id:03X}")).collect();
            code.checked_function(
                "Listens for these node ids instead of the usual ones. It fails if two of their messages would share a CAN id.",
                &format!("cellwire_result_t {p}_decoder_set_nodes({p}_decoder_t *decoder, const uint8_t *nodes, size_t count)"),
            );
            emit!(code, "static const uint32_t ids[] = {{{}}};", ids.join(", "));
            emit!(
                code,
                "return cellwire_choose_nodes_(&decoder->nodes_, nodes, count, ids, {}, {});\n}}",
                bases.len(),
                ids.len()
            );
            let usual = Set::of(self.protocol.nodes.iter().map(|&node| (node.into(), node.into())));
            code.function("", &format!("bool {p}_hears_(const {p}_decoder_t *decoder, uint32_t node)"));
            code.lines("if (decoder->nodes_.is_chosen) return cellwire_has_node_(&decoder->nodes_, node);");
            emit!(code, "return {};\n}}", usual.test("node", (0, u32::MAX.into())));
        }
    }

    /// The function that takes a payload whose selectors have matched.
    fn accept(&self, code: &mut Code, message: &Message) {
        let (p, name) = (&self.names.prefix, self.names.item(&[&message.name, "accept_"]));
        let exact = if message.transport.is_sdo() { ", bool is_exact" } else { "" };
        code.function("", &format!("cellwire_result_t {name}({p}_message_t *message, const uint8_t *payload, size_t length{exact})"));
        code.when(&wrong_length(message, "is_exact"), "return CELLWIRE_E_LENGTH;");
        emit!(code, "{}(&{}, payload, length);", self.reader_of(message), Self::within(message));
        emit!(code, "message->kind = {};\nreturn CELLWIRE_OK;\n}}", self.kind_of(message));
    }

    /// The function that takes a payload of one of these messages, which share an id and a transport.
    fn selector(&self, key: Key, messages: &[&Message]) -> String {
        match messages {
            [only] if only.selectors.is_empty() => self.names.item(&[&only.name, "accept_"]),
            [first, ..] if first.transport == Transport::Single => self.names.item(&[&key.name(), "select_"]),
            _ => self.names.item(&[&key.name(), "select_joined_"]),
        }
    }

    /// The call of that function for the payload that `pool` has joined.
    fn joined(&self, key: Key, messages: &[&Message]) -> String {
        let exact = if messages[0].transport.is_sdo() { ", pool.is_exact" } else { "" };
        format!("{}(message, pool.payload, pool.length{exact})", self.selector(key, messages))
    }

    fn single(&self, key: Key, sharing: &Sharing<'_>) -> String {
        match sharing.single.is_empty() {
            true => "CELLWIRE_NO_MESSAGE".into(),
            false => format!("{}(message, data, length)", self.selector(key, &sharing.single)),
        }
    }

    fn on_key(&self, code: &mut Code, key: Key, sharing: &Sharing<'_>) {
        let p = &self.names.prefix;
        for messages in [&sharing.single, &sharing.joined] {
            let Some(first) =
                messages.first().filter(|first| messages.len() > 1 || !first.selectors.is_empty())
            else {
                continue;
            };
            let (parameter, argument) =
                if first.transport.is_sdo() { (", bool is_exact", ", is_exact") } else { ("", "") };
            let name = self.selector(key, messages);
            code.function("", &format!("cellwire_result_t {name}({p}_message_t *message, const uint8_t *payload, size_t length{parameter})"));
            let accept = |message: &Message| {
                format!(
                    "return {}(message, payload, length{argument});",
                    self.names.item(&[&message.name, "accept_"])
                )
            };
            by_selectors(code, messages, &accept, "return CELLWIRE_NO_MESSAGE;");
            code.lines("}");
        }
        let Some(first) = sharing.joined.first() else { return };
        let measure = self.names.item(&[&key.name(), "measure_"]);
        if first.transport == Transport::Fragments {
            let lengths =
                |(shortest, longest)| format!("*shortest = {shortest}; *longest = {longest}; return;");
            let (mut body, extremes) = (Code::body(), lowering::extreme_lengths(&sharing.joined));
            by_selectors(
                &mut body,
                &sharing.joined,
                &|message| lengths((message.min_length, message.length)),
                &lengths(extremes),
            );
            code.function(
                "",
                &format!(
                    "void {measure}(const uint8_t *payload, size_t length, size_t *shortest, size_t *longest)"
                ),
            );
            code.end_with(&body, &["payload", "length"]);
        }
        let name = self.names.item(&[&key.name(), "join_"]);
        code.function(
            "",
            &format!("cellwire_result_t {name}({p}_decoder_t *decoder, uint32_t stream, const uint8_t *data, size_t length, {p}_message_t *message)"),
        );
        emit!(code, "cellwire_pool_ pool = {p}_pool_(decoder);\ncellwire_result_t result;");
        let join = match first.transport {
            Transport::FastPacket => "cellwire_join_fast_packet_(&pool, stream",
            Transport::Fragments => {
                emit!(code, "pool.measure = {measure};");
                "cellwire_join_(&pool, stream, cellwire_push_fragment_"
            }
            sdo => {
                let initiate = if sdo == Transport::SdoUpload { "ANSWER" } else { "WRITE" };
                let single = self.single(key, sharing);
                emit!(
                    code,
                    "if (!cellwire_claims_sdo_(&pool, stream, CELLWIRE_SDO_{initiate}_, data, length)) return {single};"
                );
                "cellwire_join_(&pool, stream, cellwire_push_sdo_"
            }
        };
        emit!(code, "result = {join}, data, length);");
        emit!(
            code,
            "if (result != CELLWIRE_OK) return result;\nreturn {};\n}}",
            self.joined(key, &sharing.joined)
        );
    }

    fn transfers(&self, code: &mut Code, keys: &[Key]) {
        if keys.is_empty() {
            return;
        }
        let (p, by_key) = (&self.names.prefix, lowering::by_key(self.protocol));
        let pgns: Vec<String> = keys.iter().map(|key| hex(key.number())).collect();
        code.function(
            "The J1939 transport protocol may carry any PGN that has a message of several frames.",
            &format!("cellwire_result_t {p}_transfer_({p}_decoder_t *decoder, uint32_t id, const uint8_t *data, size_t length, {p}_message_t *message)"),
        );
        emit!(
            code,
            "static const uint32_t pgns[] = {{{}}};
            cellwire_pool_ pool = {p}_pool_(decoder);
            cellwire_result_t result = cellwire_join_transfer_(&pool, id, data, length, pgns, {});
            if (result != CELLWIRE_OK) return result;
            cellwire_from_pgn_(&message->from, cellwire_carried_id_(pool.pgn, id));",
            pgns.join(", "),
            pgns.len()
        );
        code.wide_switch("pool.pgn", &numbers(keys), |code, at| {
            emit!(code, "case {}: return {};", pgns[at], self.joined(keys[at], &by_key[&keys[at]].joined))
        });
        code.lines("return CELLWIRE_NO_MESSAGE;\n}");
    }

    fn push(&self, code: &mut Code, by_key: &ByKey<'_>) {
        let (p, mut body) = (&self.names.prefix, Code::body());
        let outcome = |key: Key, stream: &str| match &by_key[&key] {
            sharing if sharing.joined.is_empty() => self.single(key, sharing),
            _ => format!(
                "{}(decoder, {stream}, data, length, message)",
                self.names.item(&[&key.name(), "join_"])
            ),
        };
        emit!(body, "message->kind = {};", self.names.constant(&["no_message"]));
        body.lines("cellwire_from_id_(&message->from, id, extended);");
        let standard = if self.protocol.accept_29_bit { "true" } else { "!extended" };
        let keys: Vec<Key> = by_key.keys().copied().collect();
        for keys in keys.chunk_by(|one, next| std::mem::discriminant(one) == std::mem::discriminant(next)) {
            let (format, stream) = match keys[0] {
                Key::Extended(_) | Key::ExtendedNode(_) => ("extended", "id | CELLWIRE_EXTENDED_"),
                Key::Pgn(_) => ("extended && cellwire_is_id_(id, true)", "cellwire_pgn_stream_(id)"),
                Key::Standard(_) | Key::Node(_) => (standard, "id"),
            };
            if let Key::Node(_) | Key::ExtendedNode(_) = keys[0] {
                for &key in keys {
                    let node = format!("id - 0x{:03X}", key.number());
                    emit!(body, "if ({}) {{", all([format.into(), format!("{p}_hears_(decoder, {node})")]));
                    emit!(
                        body,
                        "message->from.source = (int16_t)({node});\nreturn {};\n}}",
                        outcome(key, stream)
                    );
                }
                continue;
            }
            let is_pgn = matches!(keys[0], Key::Pgn(_));
            if format != "true" {
                emit!(body, "if ({format}) {{");
            }
            if is_pgn {
                body.lines("cellwire_from_pgn_(&message->from, id);");
            }
            body.wide_switch(
                if is_pgn { "cellwire_pgn_of_(id)" } else { "id" },
                &numbers(keys),
                |body, at| {
                    emit!(body, "case 0x{:03X}: return {};", keys[at].number(), outcome(keys[at], stream))
                },
            );
            if is_pgn && !long_pgns(by_key).is_empty() {
                emit!(
                    body,
                    "if (cellwire_is_transport_(id)) return {p}_transfer_(decoder, id, data, length, message);"
                );
            }
            if is_pgn && self.protocol.accept_29_bit {
                body.lines("cellwire_from_id_(&message->from, id, extended);");
            }
            if format != "true" {
                body.lines("}");
            }
        }
        body.lines("return CELLWIRE_NO_MESSAGE;");
        code.checked_function(
            "Takes the next data frame from the bus. Do not pass it remote frames. It returns CELLWIRE_OK when `message` \
             holds a message, CELLWIRE_NO_MESSAGE for a frame that is not this protocol's or does not yet complete one, \
             and an error for a frame that is malformed. Values that are out of range still decode.",
            &format!(
                "cellwire_result_t {p}_push({p}_decoder_t *decoder, uint32_t id, bool extended, const uint8_t *data, \
                 size_t length, {p}_message_t *message)"
            ),
        );
        code.end_with(&body, &["decoder", "data", "length"]);
    }
}

/// Runs `arm` of the message that `payload` selects, or else `otherwise`. Each of them returns.
fn by_selectors(code: &mut Code, messages: &[&Message], arm: &dyn Fn(&Message) -> String, otherwise: &str) {
    for (fields, group) in lowering::by_selectors(messages) {
        let Some(end) = fields.iter().map(|field| field.end()).max() else {
            return code.lines(&arm(group[0]));
        };
        emit!(code, "if (length >= {end}) {{");
        by_values(code, &group, 0, arm);
        code.lines("}");
    }
    code.lines(otherwise);
}

/// Tells apart messages whose selectors lie in the same places, and agree before the one at `depth`.
fn by_values(code: &mut Code, messages: &[&Message], depth: usize, arm: &dyn Fn(&Message) -> String) {
    let Some(selector) = messages[0].selectors.get(depth) else { return code.lines(&arm(messages[0])) };
    let mut by_value: BTreeMap<u64, Vec<&Message>> = BTreeMap::new();
    for message in messages {
        by_value
            .entry(selector.field.bits_from_raw(message.selectors[depth].value))
            .or_default()
            .push(message);
    }
    if let [value] = by_value.keys().collect::<Vec<_>>()[..] {
        emit!(code, "if ({} == {}) {{", read_bits(&selector.field), hex(*value));
        by_values(code, messages, depth + 1, arm);
        return code.lines("}");
    }
    let (values, groups): (Vec<u64>, Vec<_>) = by_value.into_iter().unzip();
    let case = |code: &mut Code, at: usize| {
        if depth + 1 == groups[at][0].selectors.len() {
            emit!(code, "case {}: {}", hex(values[at]), arm(groups[at][0]));
        } else {
            emit!(code, "case {}:", hex(values[at]));
            by_values(code, &groups[at], depth + 1, arm);
            code.lines("break;");
        }
    };
    if (17..=32).contains(&selector.field.width()) {
        return code.wide_switch(&read_bits(&selector.field), &values, case);
    }
    emit!(code, "switch ({}) {{", read_bits(&selector.field));
    (0..values.len()).for_each(|at| case(code, at));
    code.lines("default: break;\n}");
}

fn numbers(keys: &[Key]) -> Vec<u64> {
    keys.iter().map(|key| key.number().into()).collect()
}
