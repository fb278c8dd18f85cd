//! Finds the entries that a user names, and those that can be read at all.

use std::collections::VecDeque;

use cellwire_spec::model::{Message, Protocol, Role};
use cellwire_spec::{Exact, names};

use crate::codec;
use crate::error::{Error, ErrorKind, Result};

/// Whether the protocol has any register or object that a host can ask for.
pub fn can_be_asked(protocol: &Protocol) -> bool {
    protocol.messages.iter().any(|message| is_readable(protocol, message))
}

/// The table and key of an entry's value, and the message that asks for it.
pub(super) fn request_for<'a>(protocol: &'a Protocol, value: &Message) -> Option<(usize, u32, &'a Message)> {
    let Role::Value { table, key, .. } = value.role else { return None };
    Some((table, key, codec::read_of(protocol, table)?))
}

/// An entry without signals is a command, which is better left alone.
fn is_readable(protocol: &Protocol, value: &Message) -> bool {
    value.implemented && !value.signals.is_empty() && request_for(protocol, value).is_some()
}

/// The indexes of the messages that hold these entries' values.
pub(super) fn values(protocol: &Protocol, names: &[String]) -> Result<VecDeque<usize>> {
    if !can_be_asked(protocol) {
        let text = format!("{} has no registers or objects to ask for", protocol.reference());
        let advice = "To see what the battery sends, use `cellwire monitor` or `cellwire decode`";
        return Err(Error::new(ErrorKind::UnknownName, text).advise(advice));
    }
    let all = 0..protocol.messages.len();
    match names {
        [] => Ok(all.filter(|&index| is_readable(protocol, &protocol.messages[index])).collect()),
        _ => names.iter().map(|name| find(protocol, name)).collect(),
    }
}

fn find(protocol: &Protocol, name: &str) -> Result<usize> {
    let has_key =
        |message: &Message| matches!(message.role, Role::Value { key, .. } if Some(key) == number(name));
    let messages = protocol.messages.iter().enumerate();
    let found: Vec<_> = messages.filter(|(_, message)| message.name == name || has_key(message)).collect();
    let text = match found[..] {
        [(_, message)] if request_for(protocol, message).is_none() => {
            format!("`{}` is no register or object, so it cannot be asked for", message.name)
        }
        [(_, message)] if message.signals.is_empty() => {
            format!("`{}` is a command, and has no value", message.name)
        }
        [(index, _)] => return Ok(index),
        [(_, first), (_, second), ..] => {
            format!("{name} is both `{}` and `{}`: give the name", first.name, second.name)
        }
        [] => {
            let readable = protocol.messages.iter().filter(|message| is_readable(protocol, message));
            let hint = names::did_you_mean(name, readable.map(|message| message.name.as_str()));
            format!("{} has no register or object `{name}`{hint}", protocol.reference())
        }
    };
    let advice = format!("`cellwire show {}` lists the registers and objects", protocol.reference());
    Err(Error::new(ErrorKind::UnknownName, text).advise(advice))
}

/// The key that `0x0102` or `0x1018:01` stands for.
fn number(text: &str) -> Option<u32> {
    let (index, sub) = text.split_once(':').unwrap_or((text, "0"));
    let index = u16::try_from(index.parse::<Exact>().ok()?.to_integer()?).ok()?;
    let sub = u8::from_str_radix(sub.trim_start_matches("0x"), 16).ok()?;
    Some(u32::from(index) | u32::from(sub) << 16)
}
