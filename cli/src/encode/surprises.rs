//! Values that encode, but that the user may not have meant.

use cellwire_spec::model::{Message, Raw, Signal};

use crate::codec::{self, Flaw, Getter, NumberWriter};

/// A warning, if one is due.
pub(crate) fn surprise(message: &Message, signal: &Signal, value: &Raw) -> Option<String> {
    let (raw, name) = (value.int()?, &signal.name);
    let is_kelvin =
        signal.number().is_some_and(|number| number.unit == "K") && signal.sentinel(raw).is_none();
    if let Some(celsius) =
        NumberWriter::new(signal, true).filter(|_| is_kelvin).map(|writer| writer.value(raw))
        && celsius.round() < -100
    {
        return Some(format!(
            "`{name}` is in kelvin, so it is sent as {celsius} degC. For degC, write the unit, as in 25degC"
        ));
    }
    let is_key = codec::key_signal(message).is_some_and(|index| message.signals[index].name == *name);
    let flaw = Getter::new(signal).flaw(signal, raw).filter(|_| !is_key)?;
    matches!(flaw, Flaw::NoLabel | Flaw::UndefinedFlags | Flaw::NotTheConstant)
        .then(|| format!("the guide does not define this value of `{name}`"))
}
