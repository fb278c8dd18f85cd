//! The common battery: its tables of facts, and what each message tells it.

use std::collections::BTreeSet;

use cellwire_spec::model::{Address, Kind, Message, Protocol};

use super::Header;
use super::code::{Code, emit};
use super::facts::{self, Milli};
use super::ints::{all, any, choice};
use super::slot::Slot;
use crate::battery::{Claim, Group, Test};
use crate::export_types::Error;
use crate::lowering;

/// Whether frames may come from more than the one battery, so that a battery has to pick its sender.
pub fn has_senders(protocol: &Protocol, groups: &[Group<'_>]) -> bool {
    groups.iter().any(|group| {
        let is_fixed = matches!(protocol.messages[group.message].address, Address::Fixed { .. });
        !is_fixed || group.instance.is_some() || !group.not_a_battery.is_empty()
    })
}

fn has_exclusions(groups: &[Group<'_>]) -> bool {
    groups.iter().any(|group| !group.not_a_battery.is_empty())
}

/// The place of a flag that a table's row can test.
fn flag(claim: &Claim) -> Option<String> {
    match claim.test {
        Test::Set(bit @ ..32) => Some(bit.to_string()),
        Test::Clear(bit @ ..32) => Some(format!("CELLWIRE_WHILE_CLEAR_ | {bit}")),
        _ => None,
    }
}

/// Where a group's facts start in the tables.
#[derive(Default)]
struct Place {
    group: usize,
    number: usize,
    state: usize,
}

impl Header<'_> {
    pub(super) fn battery(&self, code: &mut Code, groups: &[Group<'_>]) -> Result<(), Error> {
        let numbers: usize = groups.iter().map(|group| group.numbers.len()).sum();
        let states: usize = groups.iter().map(|group| group.states.len()).sum();
        if groups.len() > u8::MAX.into() || numbers.max(states) >= u16::MAX.into() {
            let reason =
                "a battery in C holds the facts of up to 255 messages: remove some `means` from the spec";
            return Err(Error::Unsupported { reason: reason.into() });
        }
        let (p, has_senders) = (&self.names.prefix, has_senders(self.protocol, groups));
        code.heading("The battery, and limits that are safe to act on");
        code.comment(&[
            "One battery, as its messages describe it. Push every decoded message into it, and ask it how much it may \
             be charged or discharged. The answer is 0 A, with a reason, if a limit is missing, stale or absurd, or if \
             the battery forbids the current.",
            "Each `now_ms` is a clock in milliseconds that may wrap round, such as Arduino's millis(). Asking also \
             notes what has expired, so ask or push at least once in 12 days.",
            if has_senders {
                "It follows the first sender that gives a limit, a permission or a fault. Until there is one, it \
                 follows the first that gives a measurement."
            } else {
                ""
            },
            &self.what_to_send(groups),
        ]);
        emit!(code, "typedef struct {{\ncellwire_heard_ heard_[{}];", groups.len().max(1));
        emit!(code, "cellwire_said_ numbers_[{}];\nuint8_t states_[{}];", numbers.max(1), states.max(1));
        if has_senders {
            code.lines("cellwire_follower_ follower_;");
        }
        if has_exclusions(groups) {
            code.lines("cellwire_exclusion_ exclusions_[CELLWIRE_EXCLUSIONS_];");
        }
        emit!(code, "}} {p}_battery_t;");
        code.function(
            "Starts a battery of which nothing is known, and which therefore allows nothing. A static one needs no such call.",
            &format!("void {p}_battery_init({p}_battery_t *battery)"),
        );
        code.lines("cellwire_clear_(battery, sizeof *battery);\n}");
        if has_senders {
            self.senders(code, groups.iter().any(|group| group.instance.is_some()));
        }
        self.tables(code, groups, (numbers, states));
        self.battery_push(code, groups)?;
        self.questions(code, groups);
        Ok(())
    }

    /// What a program must send to hear the limits and permissions at all.
    fn what_to_send(&self, groups: &[Group<'_>]) -> String {
        let (mut polls, mut requests) = (BTreeSet::new(), BTreeSet::new());
        for group in groups.iter().filter(|group| group.shows_a_bms) {
            let message = &self.protocol.messages[group.message];
            if let Some(poll) = &message.answers {
                polls.insert(self.names.item(&[poll, "encode"]) + "()");
            } else if group.only_on_change && lowering::request_for(self.protocol, message).is_some() {
                requests.insert(self.names.item(&[&message.name, "request"]) + "()");
            }
        }
        let advice = [
            ("The battery gives its limits in answer to a poll. Send that with", polls),
            (
                "Some states are sent only when they change. At the start and after a silence, ask for them with",
                requests,
            ),
        ];
        let advice = advice.into_iter().filter(|(_, calls)| !calls.is_empty());
        advice
            .map(|(words, calls)| format!("{words} {}. ", Vec::from_iter(calls).join(", ")))
            .collect::<String>()
            .trim_end()
            .into()
    }

    fn senders(&self, code: &mut Code, has_instances: bool) {
        let p = &self.names.prefix;
        let wishes = [("source", "source address or node id")]
            .into_iter()
            .chain(has_instances.then_some(("instance", "instance")));
        for (part, words) in wishes {
            code.function(
                &format!("Listens only to this {words}. Call it before the first push."),
                &format!("void {p}_battery_set_{part}({p}_battery_t *battery, uint8_t {part})"),
            );
            emit!(code, "battery->follower_.wanted.{part} = (uint16_t)({part} + 1);\n}}");
        }
        code.function(
            "The source address or node id of the sender that it follows, or CELLWIRE_NO_ADDRESS.",
            &format!("int {p}_battery_source(const {p}_battery_t *battery)"),
        );
        code.lines("return battery->follower_.is_following ? (int)battery->follower_.followed.source - 1 : CELLWIRE_NO_ADDRESS;\n}");
    }

    fn tables(&self, code: &mut Code, groups: &[Group<'_>], (numbers, states): (usize, usize)) {
        let p = &self.names.prefix;
        code.function(
            "",
            &format!(
                "void {p}_battery_recall_({p}_battery_t *battery, uint32_t now_ms, cellwire_memory_ *memory)"
            ),
        );
        code.lines("static const cellwire_group_ groups[] = {");
        for group in groups {
            let lifetime = match (group.timeout_ms, group.period_ms) {
                (Some(timeout), _) => timeout.to_string(),
                (None, Some(period)) => format!("CELLWIRE_LIFETIME_({period})"),
                (None, None) => "CELLWIRE_LIFETIME_WITHOUT_PERIOD_".into(),
            };
            let name = &self.protocol.messages[group.message].name;
            emit!(code, "{{{lifetime}, {}}}, /* {name} */", group.only_on_change);
        }
        let none = |is_empty: bool, row: &str| {
            if is_empty { format!("{row}, /* There are none. */\n") } else { String::new() }
        };
        emit!(
            code,
            "{}}};\nstatic const cellwire_number_fact_ numbers[] = {{",
            none(groups.is_empty(), "{0, false}")
        );
        for (index, group) in groups.iter().enumerate() {
            for (fact, scaled) in &group.numbers {
                emit!(code, "{{{index}, {}, {}, {}}},", facts::measure(scaled), fact.rank, fact.cap);
            }
        }
        emit!(
            code,
            "{}}};\nstatic const cellwire_state_fact_ states[] = {{",
            none(numbers == 0, "{0, 0, 0, false}")
        );
        for (index, group) in groups.iter().enumerate() {
            for (fact, claim) in &group.states {
                emit!(
                    code,
                    "{{{index}, {}, {}}}, /* {} */",
                    facts::state(claim),
                    flag(claim).unwrap_or("0".into()),
                    fact.name
                );
            }
        }
        emit!(
            code,
            "{}}};
            static const cellwire_facts_ facts = {{groups, numbers, states, {}, {numbers}, {states}}};
            memory->facts = &facts;
            memory->heard = battery->heard_;
            memory->numbers = battery->numbers_;
            memory->states = battery->states_;
            cellwire_age_(memory, now_ms);
            }}",
            none(states == 0, "{0, 0, 0}"),
            groups.len()
        );
    }

    fn battery_push(&self, code: &mut Code, groups: &[Group<'_>]) -> Result<(), Error> {
        let (p, mut place) = (&self.names.prefix, Place::default());
        code.function(
            "Takes a decoded message. It returns whether the message told anything about this battery.",
            &format!(
                "bool {p}_battery_push({p}_battery_t *battery, const {p}_message_t *message, uint32_t now_ms)"
            ),
        );
        emit!(
            code,
            "cellwire_memory_ memory;\n{p}_battery_recall_(battery, now_ms, &memory);\nswitch (message->kind) {{"
        );
        for own in groups.chunk_by(|one, next| one.message == next.message) {
            let message = &self.protocol.messages[own[0].message];
            let slots = Slot::all(message, "values->");
            let applies = |group: &Group<'_>| {
                group.when.as_ref().map_or("true".into(), |guard| facts::is_met(&slots, guard))
            };
            let giving = || own.iter().filter(|group| !group.numbers.is_empty() || !group.states.is_empty());
            let gives_facts = any(giving().map(applies));
            emit!(code, "case {}: {{", self.kind_of(message));
            emit!(code, "const {} *values = &{};", self.type_of(message), Self::within(message));
            if has_senders(self.protocol, groups) {
                let instance = own[0].instance.map_or("0".into(), |signal| {
                    let (slot, known) = (&slots[signal], format!("(uint8_t){} + 1", slots[signal].raw()));
                    format!("(uint16_t)({})", choice([(slot.has_raw(), known)], "0x100"))
                });
                let is_excluded = any(own[0].not_a_battery.iter().map(|guard| facts::is_met(&slots, guard)));
                let otherwise = facts::said((!own[0].not_a_battery.is_empty()).then_some(false));
                let fields = [
                    "message->from".into(),
                    self.kind_of(message),
                    instance,
                    choice([(is_excluded, facts::said(Some(true)).into())], otherwise),
                    gives_facts,
                    any(giving().filter(|group| group.shows_a_bms).map(applies)),
                    own[0].is_writable.to_string(),
                ];
                let exclusions = if has_exclusions(groups) { "battery->exclusions_" } else { "NULL" };
                emit!(code, "cellwire_arrival_ arrival = {{{}}};", fields.join(", "));
                emit!(
                    code,
                    "if (!cellwire_follow_(&battery->follower_, {exclusions}, &memory, &arrival)) return false;"
                );
            } else if gives_facts != "true" {
                emit!(code, "if (!({gives_facts})) return false;");
            }
            for group in own {
                let applies = applies(group);
                let (open, close) = if applies == "true" {
                    (String::new(), "")
                } else {
                    (format!("if ({applies}) {{\n"), "}")
                };
                emit!(code, "{open}cellwire_hear_(&battery->heard_[{}], now_ms);", place.group);
                store(code, message, &slots, group, &mut place)?;
                close.lines().for_each(|line| code.lines(line));
            }
            code.lines("return true;\n}");
        }
        code.lines("default: return false;\n}\n}");
        Ok(())
    }

    fn questions(&self, code: &mut Code, groups: &[Group<'_>]) {
        let p = &self.names.prefix;
        let recall = format!("cellwire_memory_ memory;\n{p}_battery_recall_(battery, now_ms, &memory);");
        for direction in ["charge", "discharge"] {
            code.checked_function(
                &format!("How much the battery may be {direction}d now."),
                &format!(
                    "cellwire_limit_t {p}_battery_{direction}_limit({p}_battery_t *battery, uint32_t now_ms)"
                ),
            );
            emit!(
                code,
                "{recall}\nreturn cellwire_judge_limit_(&memory, CELLWIRE_{}_);\n}}",
                direction.to_ascii_uppercase()
            );
        }
        code.function(
            "Gives both limits, and all that is known of the battery now.",
            &format!(
                "void {p}_battery_status({p}_battery_t *battery, uint32_t now_ms, cellwire_status_t *status)"
            ),
        );
        emit!(code, "{recall}\ncellwire_judge_status_(&memory, status);\n}}");

        let states = groups.iter().flat_map(|group| &group.states);
        let names: Vec<String> =
            states.map(|(fact, _)| format!("\"{}\"", fact.name)).chain(["NULL".into()]).collect();
        code.function("", &format!("const char *{p}_state_name_(size_t at)"));
        emit!(code, "static const char *const names[] = {{{}}};", names.join(", "));
        emit!(code, "return names[cellwire_shorter_(at, {})];\n}}", names.len() - 1);
        code.function(
            "The name of the fault, flag or state that stops the current of one of this protocol's limits, or NULL.",
            &format!("const char *{p}_limit_cause(const cellwire_limit_t *limit)"),
        );
        emit!(code, "return limit->cause_ == 0 ? NULL : {p}_state_name_(limit->cause_ - 1u);\n}}");
        for (word, what) in [
            ("fault", "a fault that the battery has not withdrawn"),
            ("warning", "a warning that it reports now"),
        ] {
            code.function(
                &format!("The name of {what}. Count `index` up from 0 until you get NULL."),
                &format!(
                    "const char *{p}_battery_{word}({p}_battery_t *battery, uint32_t now_ms, size_t index)"
                ),
            );
            emit!(
                code,
                "{recall}\nreturn cellwire_listed_(&memory, {p}_state_name_, {}, index);\n}}",
                word == "fault"
            );
        }
    }
}

/// The statements that store a group's facts.
fn store(
    code: &mut Code,
    message: &Message,
    slots: &[Slot<'_>],
    group: &Group<'_>,
    place: &mut Place,
) -> Result<(), Error> {
    for (fact, scaled) in &group.numbers {
        let (slot, at) = (&slots[fact.signal], place.number);
        let Milli { fits, is_huge, value } = Milli::of(message, slot, scaled)?;
        let (fits, kind) = (all([slot.is("VALUE"), fits]), if fact.cap { "cap" } else { "number" });
        let store = |value: &str| {
            format!("cellwire_store_{kind}_(&battery->numbers_[{at}], {}, {value});", facts::measure(scaled))
        };
        if fits == "true" {
            code.lines(&store(&value));
        } else {
            emit!(code, "if ({fits}) {{\n{}", store(&value));
            if fact.cap && is_huge != "false" {
                emit!(code, "}} else if ({}) {{\n{}", all([slot.is("VALUE"), is_huge]), store("INT32_MAX"));
            }
            emit!(code, "}} else {{\ncellwire_store_lack_(&battery->numbers_[{at}], {});\n}}", slot.state());
        }
        place.number += 1;
    }
    // A signal that is always there is stored by the table's bits, all of its flags at once.
    let is_flag = |signal: usize, claim: &Claim| !slots[signal].is_reading && flag(claim).is_some();
    let runs = group.states.chunk_by(|(one, a), (next, b)| {
        one.signal == next.signal && is_flag(one.signal, a) && is_flag(next.signal, b)
    });
    for run in runs {
        let ((fact, claim), first) = (&run[0], place.state);
        let slot = &slots[fact.signal];
        place.state += run.len();
        match is_flag(fact.signal, claim) {
            true if slot.signal.kind == Kind::Bool && run.len() == 1 => {
                let [set, clear] = [1, 0].map(|raw| facts::said(claim.holds(raw)));
                emit!(code, "battery->states_[{first}] = {} ? {set} : {clear};", slot.raw());
            }
            true => emit!(
                code,
                "cellwire_store_flags_(&memory, {first}, {}, (uint32_t){});",
                place.state - 1,
                slot.bits()
            ),
            false => emit!(code, "cellwire_store_state_(&memory, {first}, {});", facts::holds(slot, claim)),
        }
    }
    place.group += 1;
    Ok(())
}
