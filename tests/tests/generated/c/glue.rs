//! The C that lets the driver reach each message by a number. It spells the names as the manual says they are.

use std::fmt::Write;

use cellwire_spec::model::{Kind, Message, Protocol, Role, Signal};

use crate::c::script::is_reading;

/// The reserved words among the names in the specs that are tested.
const RESERVED: &str = "class default errno int long new register short signals signed switch try uint8_t";

fn member(name: &str) -> String {
    if RESERVED.split(' ').any(|word| word == name) { format!("{name}_") } else { name.into() }
}

fn struct_name<'a>(protocol: &'a Protocol, message: &'a Message) -> &'a str {
    protocol.entry_of(message).map_or(&message.name, |(_, entry)| &entry.name)
}

/// The type of a signal's thousandths, if the header has a getter for them.
fn milli_type(header: &str, message: &str, signal: &Signal) -> Option<&'static str> {
    signal.number()?;
    let (_, rest) = header.split_once(&format!(" p_{message}_get_{}_milli(", signal.name))?;
    Some(if rest.split_once(')')?.0.contains("int32_t *") { "int32_t" } else { "int64_t" })
}

/// The messages that have a struct of their own.
pub fn structs(protocol: &Protocol) -> impl Iterator<Item = &Message> {
    protocol.messages.iter().filter(|message| !matches!(message.role, Role::Write { .. }))
}

/// Each signal that has a setter, with its type.
pub fn setters<'a>(protocol: &'a Protocol, header: &str) -> Vec<(&'a Message, &'a Signal, &'static str)> {
    let signals =
        structs(protocol).flat_map(|message| message.signals.iter().map(move |signal| (message, signal)));
    signals
        .filter_map(|(message, signal)| Some((message, signal, milli_type(header, &message.name, signal)?)))
        .collect()
}

/// Each entry that can be asked for (`false`) or written (`true`).
pub fn entries<'a>(protocol: &'a Protocol, header: &str) -> Vec<(&'a Message, bool)> {
    let verbs = structs(protocol).flat_map(|message| [(message, false), (message, true)]);
    let has = |message: &Message, verb| header.contains(&format!("_t p_{}_{verb}(", message.name));
    verbs.filter(|&(message, writes)| has(message, if writes { "write" } else { "request" })).collect()
}

fn state_and_raw(message: &Message, signal: &Signal, owner: &str) -> String {
    let (path, is_text) = (format!("{owner}{}", member(&signal.name)), matches!(signal.kind, Kind::Text(_)));
    let (show, inner) = if is_text { ("TEXT", "text") } else { ("SIGNAL", "raw") };
    match is_reading(message, signal) {
        true if signal.float().is_some() => format!("SIGNAL({path}.state, {path}.bits);"),
        false if signal.float().is_some() => format!("SIGNAL(CELLWIRE_VALUE, {path}.bits);"),
        true => format!("{show}({path}.state, {path}.{inner});"),
        false => format!("{show}(CELLWIRE_VALUE, {path});"),
    }
}

pub fn of(protocol: &Protocol, header: &str) -> String {
    let mut text = String::new();
    write(&mut text, protocol, header).unwrap();
    text
}

fn write(c: &mut String, protocol: &Protocol, header: &str) -> std::fmt::Result {
    let is_fd = protocol.messages.iter().any(|message| message.fd);
    writeln!(c, "#define FRAME cellwire_{}frame_t", if is_fd { "fd_" } else { "" })?;
    let optional = [
        ("p_decoder_set_nodes(", "HAS_NODES", None),
        ("p_battery_push(", "HAS_BATTERY", None),
        (
            "p_battery_set_source(",
            "SET_SOURCE p_battery_set_source",
            Some("SET_SOURCE(battery, value) (void)(value)"),
        ),
        (
            "p_battery_set_instance(",
            "SET_INSTANCE p_battery_set_instance",
            Some("SET_INSTANCE(battery, value) (void)(value)"),
        ),
        ("p_battery_source(", "SOURCE p_battery_source", Some("SOURCE(battery) CELLWIRE_NO_ADDRESS")),
    ];
    for (function, with, without) in optional {
        header
            .contains(function)
            .then_some(with)
            .or(without)
            .into_iter()
            .try_for_each(|text| writeln!(c, "#define {text}"))?;
    }

    writeln!(c, "static void show_values(const p_message_t *m) {{ switch (m->kind) {{")?;
    for message in &protocol.messages {
        let (own, name) = (format!("m->as.{}", member(&message.name)), struct_name(protocol, message));
        writeln!(c, "case P_MESSAGE_{}:", message.name.to_uppercase())?;
        for signal in &message.signals {
            writeln!(c, "{}", state_and_raw(message, signal, &format!("{own}.")))?;
            if let Some(int) = milli_type(header, name, signal) {
                writeln!(c, "GET({int}, p_{name}_get_{}_milli, &{own});", signal.name)?;
            }
        }
        writeln!(c, "break;")?;
    }
    writeln!(c, "default: break; }} }}")?;

    writeln!(
        c,
        "static cellwire_result_t decode_as(size_t index, const uint8_t *payload, size_t length, p_message_t *m) {{"
    )?;
    writeln!(c, "(void)payload; (void)length; (void)m; switch (index) {{")?;
    for (index, Message { name, .. }) in structs(protocol).enumerate() {
        let (kind, own) = (name.to_uppercase(), member(name));
        writeln!(
            c,
            "case {index}: m->kind = P_MESSAGE_{kind}; return p_{name}_decode(&m->as.{own}, payload, length);"
        )?;
    }
    writeln!(c, "default: exit(1); }} }}")?;

    writeln!(c, "static void set_milli(size_t index, int64_t milli) {{ p_message_t m; cellwire_result_t r;")?;
    writeln!(c, "(void)milli; (void)m; (void)r; switch (index) {{")?;
    for (index, (message, signal, int)) in setters(protocol, header).into_iter().enumerate() {
        let (name, own) = (&message.name, format!("m.as.{}", member(&message.name)));
        writeln!(c, "case {index}: result(r = p_{name}_set_{}_milli(&{own}, ({int})milli));", signal.name)?;
        writeln!(
            c,
            "if (r == CELLWIRE_OK) {{ {} }} break;",
            state_and_raw(message, signal, &format!("{own}."))
        )?;
    }
    writeln!(c, "default: exit(1); }} }}")?;

    writeln!(c, "static cellwire_result_t ask_or_write(size_t index, p_frames_t *frames) {{ p_message_t m;")?;
    writeln!(c, "(void)frames; (void)m; switch (index) {{")?;
    for (index, (Message { name, .. }, writes)) in entries(protocol, header).into_iter().enumerate() {
        let own = format!("&m.as.{}", member(name));
        match writes {
            true => writeln!(
                c,
                "case {index}: {{ size_t length; uint8_t *payload = take_bytes(&length); \
                if (p_{name}_decode({own}, payload, length)) exit(1);\nfree(payload); return p_{name}_write({own}, NULL, frames); }}"
            )?,
            false => writeln!(c, "case {index}: return p_{name}_request(NULL, frames);")?,
        }
    }
    writeln!(c, "default: exit(1); }} }}")
}
