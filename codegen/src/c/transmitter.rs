//! Plays a battery: sends its messages when they are due, or when they are asked for.

use std::collections::BTreeSet;

use super::code::{Code, emit};
use super::{Header, encode};
use crate::battery::Recipe;
use crate::export_types::Error;

impl Header<'_> {
    pub(super) fn transmitter(&self, code: &mut Code, recipes: &[Recipe]) -> Result<(), Error> {
        let (p, count) = (&self.names.prefix, recipes.len());
        code.heading("Playing a battery");
        code.comment(&[
            "Presents a status as a battery of this protocol. The frames never allow more than the status does: a limit \
             is rounded to the side that allows less, and one that is not known is sent as 0 A and \"no\".",
        ]);
        emit!(
            code,
            "typedef struct {{
                cellwire_status_t status_;
                cellwire_route_t route_;
                {p}_frames_t frames_;
                cellwire_turn_ turns_[{count}];
                size_t next_;
                uint32_t answers_;
                bool is_started_, is_polled_;
            }} {p}_transmitter_t;"
        );
        recipes.iter().try_for_each(|recipe| self.compose(code, recipe))?;
        self.make(code, recipes);
        code.function(
            "A static transmitter needs no such call.",
            &format!("void {p}_transmitter_init({p}_transmitter_t *transmitter)"),
        );
        code.lines("cellwire_clear_(transmitter, sizeof *transmitter);\n}");
        self.set_route(code, recipes);
        self.due(code, recipes);
        self.answer(code, recipes);

        code.checked_function(
            "Gives the next frame to transmit, or returns false if there is none. If your driver has no room, call it later.",
            &format!("bool {p}_transmitter_next({p}_transmitter_t *transmitter, {} *frame)", self.frame_type()),
        );
        emit!(
            code,
            "size_t tries;
            if ({p}_next_frame(&transmitter->frames_, frame)) return true;
            /* It goes on where it left off, so that no message starves on a slow bus. */
            for (tries = 0; tries < {count}; tries++) {{
                size_t at = transmitter->next_;
                cellwire_turn_ *turn = &transmitter->turns_[at];
                cellwire_gap_t gap = {{NULL, NULL, CELLWIRE_OK}};
                transmitter->next_ = at + 1 < {count} ? at + 1 : 0;
                if (!turn->is_pending) continue;
                turn->is_pending = false;
                cellwire_route_set_sequence(&transmitter->route_, (uint8_t)turn->round);
                if ({p}_make_(at, &transmitter->status_, turn->round, &transmitter->route_, &transmitter->frames_, &gap)) {{
                    return {p}_next_frame(&transmitter->frames_, frame);
                }}
            }}
            transmitter->next_ = 0;
            return false;
            }}"
        );
        code.checked_function(
            "Names a signal that the protocol needs and that the status cannot fill, at most one for each message. Count \
             `index` up from 0 until you get false. A message with a gap is left out, so that no number is made up, \
             unless it holds a limit or a permission. To close a gap, fill in that field of the status yourself.",
            &format!("bool {p}_status_gap(const cellwire_status_t *status, size_t index, cellwire_gap_t *gap)"),
        );
        emit!(
            code,
            "cellwire_status_t prepared;
            {p}_frames_t frames;
            size_t at;
            {p}_prepare_(&prepared, status);
            for (at = 0; at < {count}; at++) {{
                gap->signal = NULL;
                {p}_make_(at, &prepared, 0, NULL, &frames, gap);
                if (gap->signal && index-- == 0) return true;
            }}
            return false;
            }}"
        );
        Ok(())
    }

    fn make(&self, code: &mut Code, recipes: &[Recipe]) {
        let p = &self.names.prefix;
        code.function(
            "Copies a status, with no current allowed that the protocol could not limit safely.",
            &format!("void {p}_prepare_(cellwire_status_t *status, const cellwire_status_t *given)"),
        );
        code.lines("*status = *given;\ncellwire_make_consistent_(status);");
        self.require_voltages(code, recipes);
        code.lines("}");
        code.function(
            "",
            &format!(
                "bool {p}_make_(size_t at, const cellwire_status_t *status, uint32_t round, const cellwire_route_t *route, \
                 {p}_frames_t *frames, cellwire_gap_t *gap)"
            ),
        );
        code.lines("switch (at) {");
        for (at, recipe) in recipes.iter().enumerate() {
            let message = &self.protocol.messages[recipe.message];
            let [compose, encode] =
                ["compose_", "encode"].map(|verb| self.names.item(&[&message.name, verb]));
            emit!(
                code,
                "case {at}: {{\n{} message;\ngap->message = \"{}\";",
                self.type_of(message),
                message.name
            );
            emit!(
                code,
                "return {compose}(&message, status, round, gap) && {encode}(&message, route, frames) == CELLWIRE_OK;\n}}"
            );
        }
        code.lines("default: return false;\n}\n}");
    }

    fn set_route(&self, code: &mut Code, recipes: &[Recipe]) {
        let (p, mut checked) = (&self.names.prefix, Vec::new());
        code.checked_function(
            "Sends with other addresses. It fails if the route would give a message no valid id.",
            &format!("cellwire_result_t {p}_transmitter_set_route({p}_transmitter_t *transmitter, const cellwire_route_t *route)"),
        );
        for message in recipes.iter().map(|recipe| &self.protocol.messages[recipe.message]) {
            let id = encode::id(message.address, self.protocol.default_endpoints(message));
            if id.contains("route") && !checked.contains(&id) {
                emit!(
                    code,
                    "if (!cellwire_is_id_({id}, {})) return CELLWIRE_E_ROUTE;",
                    message.address.is_extended()
                );
                checked.push(id);
            }
        }
        code.lines("cellwire_route_init(&transmitter->route_);\nif (route) transmitter->route_ = *route;\nreturn CELLWIRE_OK;\n}");
    }

    fn due(&self, code: &mut Code, recipes: &[Recipe]) {
        let (p, mut body) = (&self.names.prefix, Code::body());
        emit!(body, "{p}_prepare_(&transmitter->status_, status);");
        for (at, recipe) in recipes.iter().enumerate().filter(|(_, recipe)| recipe.period_ms > 0) {
            let schedule = format!(
                "cellwire_schedule_(&transmitter->turns_[{at}], {}, now_ms, !transmitter->is_started_);",
                recipe.period_ms
            );
            body.when(if recipe.poll.is_some() { "!transmitter->is_polled_" } else { "true" }, &schedule);
        }
        body.lines("transmitter->is_started_ = true;");
        code.function(
            &format!(
                "Queues the messages that have become due since the last call, or at first all of them. Call it at least \
                 once in the protocol's shortest period, and then take the frames from {p}_transmitter_next()."
            ),
            &format!("void {p}_transmitter_due({p}_transmitter_t *transmitter, const cellwire_status_t *status, uint32_t now_ms)"),
        );
        code.end_with(&body, &["now_ms"]);
    }

    fn answer(&self, code: &mut Code, recipes: &[Recipe]) {
        let (p, mut body) = (&self.names.prefix, Code::body());
        let polls: BTreeSet<usize> = recipes.iter().filter_map(|recipe| recipe.poll).collect();
        for &poll in &polls {
            emit!(body, "if (message->kind == {}) {{", self.kind_of(&self.protocol.messages[poll]));
            for (at, _) in recipes.iter().enumerate().filter(|(_, recipe)| recipe.poll == Some(poll)) {
                emit!(body, "cellwire_owe_(&transmitter->turns_[{at}], transmitter->answers_);");
            }
            emit!(body, "{p}_prepare_(&transmitter->status_, status);");
            body.lines("transmitter->answers_++;\ntransmitter->is_polled_ = true;\nreturn true;\n}");
        }
        body.lines("return false;");
        let comment = match polls.is_empty() {
            true => "Nothing polls a battery of this protocol, so this always returns false.",
            false => {
                "Queues the answer if the message is a poll, and returns whether it is. From then on, the messages that \
                      are answers are no longer sent unasked."
            }
        };
        code.function(
            comment,
            &format!("bool {p}_transmitter_answer({p}_transmitter_t *transmitter, const {p}_message_t *message, const cellwire_status_t *status)"),
        );
        code.end_with(&body, &["transmitter", "message", "status"]);
    }
}
