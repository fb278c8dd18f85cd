//! Any message of the protocol: its kind, its encoding and its check.

use cellwire_spec::model::{Message, Role};

use super::Header;
use super::code::{Code, emit};
use super::encode;
use super::facts::{Milli, measure};
use super::ints::all;
use super::names::member;
use super::slot::Slot;
use crate::battery::checked_limits;
use crate::export_types::Error;
use crate::lowering;

impl Header<'_> {
    pub(super) fn kind_of(&self, message: &Message) -> String {
        self.names.constant(&["message", &message.name])
    }

    /// The message's struct within `message`.
    pub(super) fn within(message: &Message) -> String {
        format!("message->as.{}", member(&message.name))
    }

    pub(super) fn union(&self, code: &mut Code) -> Result<(), Error> {
        let (p, messages) = (&self.names.prefix, &self.protocol.messages);
        code.heading("Any message");
        code.lines(
            "/* Which message it is. The numbers may change when the spec does, so do not store them. */",
        );
        emit!(code, "typedef enum {{\n{},", self.names.constant(&["no_message"]));
        messages.iter().for_each(|message| emit!(code, "{},", self.kind_of(message)));
        emit!(
            code,
            "}} {p}_kind_t;

            typedef struct {{
                {p}_kind_t kind;
                cellwire_origin_t from; /* An encoder ignores it. */
                /* Only the member that `kind` names is valid. */
                union {{"
        );
        messages
            .iter()
            .for_each(|message| emit!(code, "{} {};", self.type_of(message), member(&message.name)));
        if messages.is_empty() {
            code.lines("char unused_;");
        }
        emit!(code, "}} as;\n}} {p}_message_t;");

        code.function(
            "The message's name in the spec, or NULL.",
            &format!("const char *{p}_kind_name({p}_kind_t kind)"),
        );
        code.lines("switch (kind) {");
        messages
            .iter()
            .for_each(|message| emit!(code, "case {}: return \"{}\";", self.kind_of(message), message.name));
        code.lines("default: return NULL;\n}\n}");

        self.encode_any(code);
        self.out_of_range(code)
    }

    fn encode_any(&self, code: &mut Code) {
        let (p, protocol, mut body) = (&self.names.prefix, self.protocol, Code::body());
        body.lines("switch (message->kind) {");
        for message in &protocol.messages {
            let (kind, name) = (self.kind_of(message), self.struct_name(message));
            let write = protocol.message(name).and_then(|value| lowering::write_of(protocol, value));
            let call = |verb| {
                format!("{}(&{}, route, frames)", self.names.item(&[name, verb]), Self::within(message))
            };
            let result = match write.filter(|_| matches!(message.role, Role::Write { .. })) {
                None => call("encode"),
                Some(write) if write.read_only => {
                    let (id, extended) =
                        (encode::id(message.address, write.endpoints), message.address.is_extended());
                    format!("{p}_refuse_(frames, cellwire_forbid_write_({id}, {extended}), NULL)")
                }
                Some(_) => call("write"),
            };
            emit!(body, "case {kind}: return {result};");
        }
        emit!(body, "default: return {p}_refuse_(frames, CELLWIRE_NO_MESSAGE, NULL);\n}}");
        code.checked_function(
            "Encodes a message of any kind. It links every encoder into the program.",
            &format!("cellwire_result_t {p}_encode(const {p}_message_t *message, const cellwire_route_t *route, {p}_frames_t *frames)"),
        );
        code.end_with(&body, &["route"]);
    }

    fn out_of_range(&self, code: &mut Code) -> Result<(), Error> {
        let p = &self.names.prefix;
        code.function(
            "The name of the first signal whose value the guide does not allow, or else of the first limit that no \
             battery has, such as 6553.5 A, or else NULL. Decoding passes such a value on as it was sent.",
            &format!("const char *{p}_out_of_range(const {p}_message_t *message)"),
        );
        emit!(
            code,
            "{p}_frames_t frames;\nif ({p}_encode(message, NULL, &frames) != CELLWIRE_OK) return frames.refused;"
        );
        for message in self.types.structs() {
            let limits = checked_limits(message);
            if limits.is_empty() {
                continue;
            }
            let (own, within) = (self.type_of(message), Self::within(message));
            emit!(
                code,
                "if (message->kind == {}) {{\nconst {own} *values = &{within};",
                self.kind_of(message)
            );
            for (signal, scaled) in limits {
                let slot = Slot::of(message, &message.signals[signal], "values->");
                let Milli { fits, value, .. } = Milli::of(message, &slot, &scaled)?;
                let is_plausible = format!("cellwire_is_plausible_({}, {value})", measure(&scaled));
                let is_unsound = match fits.as_str() {
                    "true" => format!("!{is_plausible}"),
                    _ => format!("!({})", all([fits, is_plausible])),
                };
                code.when(&all([slot.is("VALUE"), is_unsound]), &format!("return \"{}\";", slot.signal.name));
            }
            code.lines("}");
        }
        code.lines("return NULL;\n}");
        Ok(())
    }
}
