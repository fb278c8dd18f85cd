//! Compares two signals.

use cellwire_spec::Exact;
use cellwire_spec::model::{Kind, Measure, Message, Number, Raw, Role, Signal};

use super::{about, labels};
use crate::diff::both::Both;
use crate::diff::change::Severity::{Breaking, Compatible, Cosmetic};
use crate::diff::change::{Changes, Differences};
use crate::diff::naming::{Likeness, likeness};
use crate::diff::probe::{Focus, Probe};
use crate::diff::{describe, layout, ranges};

pub(super) fn compare<'a>(
    messages: Both<&'a Message>,
    signals: Both<&'a Signal>,
    mut found: Differences,
    changes: &mut Changes<'a>,
) {
    let differences = &mut found;
    place(signals, differences);
    meaning(signals, differences);
    measure(messages, signals, differences);
    limits(signals, differences);
    usage(signals, differences);

    let names = signals.map(|signal| signal.name.as_str());
    let is_reused = likeness(names) == Likeness::Opposite;
    if is_reused {
        about::reused(names, differences);
    } else if names != messages.map(|message| message.name.as_str()) {
        about::name(names, "a field", Some("a signal's name"), differences);
    }
    // An entry of one signal shares its words with that signal.
    let words = |about: &'a cellwire_spec::model::About| (&about.description, &about.errata);
    if signals.map(|signal| words(&signal.about)) != messages.map(|message| words(&message.about)) {
        about::words(signals.map(|signal| &signal.about), differences);
    }
    if messages.map(|message| message.implemented) != signals.map(|signal| signal.implemented) {
        about::implemented(signals.map(|signal| signal.implemented), differences);
    }

    let path = format!("{}.{}", messages.new.name, signals.new.name);
    let focus = Both { old: Focus::Whole, new: if is_reused { Focus::Nothing } else { Focus::Whole } };
    changes.push_differences(path.clone(), found, Some(Probe::signals(messages, signals, focus)));
    if !is_key(messages.old, signals.old) && !is_key(messages.new, signals.new) {
        labels::compare(messages, signals, &path, changes);
    }
}

/// Whether the signal's labels are its table's entries, which are compared as messages.
pub(in crate::diff) fn is_key(message: &Message, signal: &Signal) -> bool {
    matches!(&message.role, Role::Read { key_signal, .. } | Role::Reply { key_signal, .. } if *key_signal == signal.name)
}

fn place(signals: Both<&Signal>, differences: &mut Differences) {
    let positions = signals.map(|signal| signal.field.positions().collect::<Vec<_>>());
    let positions = positions.as_ref().map(Vec::as_slice);
    match signals.map(|signal| matches!(signal.kind, Kind::Text(_))) {
        Both { old: false, new: false } => {
            layout::compare(positions, signals.map(layout::letter), differences)
        }
        _ => differences.compare_meaning("position", positions.map(describe::bits)),
    }
}

fn meaning(signals: Both<&Signal>, differences: &mut Differences) {
    differences.compare_meaning("kind", signals.map(describe::kind));
    if let Some(numbers) = signals.map(Signal::scaling).both() {
        scaling(numbers, differences);
    }
    match (&signals.old.kind, &signals.new.kind) {
        (Kind::Version(old), Kind::Version(new)) => {
            differences.compare_meaning(
                "version digits",
                Both { old, new }.map(|style| format!("{style:?}").to_lowercase()),
            );
        }
        (Kind::Text(old), Kind::Text(new)) => {
            differences.compare(
                Compatible,
                "padding",
                Both { old, new }.map(|text| format!("0x{:02X}", text.pad)),
            );
            about::ability(
                Both { old, new }.map(|text| !text.variable),
                "always of full length",
                differences,
            );
        }
        _ => {}
    }
    let patterns = signals.map(|signal| {
        let pattern = |raw| signal.field.bits_from_raw(raw);
        describe::list(
            signal.sentinels.iter().map(|one| format!("{} 0x{:X}", one.kind.word(), pattern(one.raw))),
        )
    });
    if patterns.differ() {
        return differences.compare_meaning("sentinels", patterns);
    }
    let reasons = signals.map(|signal| signal.sentinels.iter().find_map(|one| one.meaning.as_deref()));
    about::text("n/a means", reasons.map(Option::unwrap_or_default), differences);
}

/// Two signals can decode to the same number, and still say different things about the battery.
fn measure(messages: Both<&Message>, signals: Both<&Signal>, differences: &mut Differences) {
    let facts = messages.zip(signals).map(|(message, signal)| {
        let mut facts = message.meanings.numbers.iter();
        let fact =
            facts.find(|fact| message.signals.get(fact.signal).is_some_and(|own| own.name == signal.name))?;
        let is_reversed = (fact.number.scale < Exact::ZERO) != (signal.number()?.scale < Exact::ZERO);
        Some((fact.measure, is_reversed))
    });
    let Some(facts) = facts.both() else { return };
    differences.compare(Breaking, "means", facts.map(|(measure, _)| measure.description()));
    if facts.old.0 == Measure::Current && facts.new.0 == Measure::Current {
        let way = |(_, is_reversed)| {
            if is_reversed { "positive while discharging" } else { "positive while charging" }
        };
        differences.compare(Breaking, "sign", facts.map(way));
    }
}

fn scaling(numbers: Both<&Number>, differences: &mut Differences) {
    if numbers.map(|number| number.scale).differ() {
        differences
            .compare_meaning("scale", numbers.map(|number| describe::quantity(number.scale, &number.unit)));
    } else {
        let units = numbers.map(|number| Some(&number.unit).filter(|unit| !unit.is_empty()));
        differences.compare_meaning("unit", units.map(describe::optional));
    }
    differences.compare_meaning("offset", numbers.map(|number| number.offset));
}

fn limits(signals: Both<&Signal>, differences: &mut Differences) {
    let is_stated = |signal: &Signal| signal.number().is_some_and(|number| number.range.is_some());
    // A range that is not stated follows from the type and sentinels, and so does its change.
    if let Some(ranges) = signals.map(Signal::physical_range).both()
        && (is_stated(signals.old) || is_stated(signals.new))
        && ranges.differ()
    {
        let texts = signals.map(|signal| describe::range(signal, signal.raw_range()));
        ranges::compare(ranges, texts, differences);
    }
    if let Some(floats) = signals.map(Signal::float).both() {
        ranges::of_floats(floats, differences);
    }
    let constants = signals.map(|signal| describe::optional(signal.constant.map(describe::raw)));
    match signals.new.constant {
        Some(_) => differences.compare_meaning("constant", constants),
        None => differences.compare(Compatible, "constant", constants),
    }
}

fn usage(signals: Both<&Signal>, differences: &mut Differences) {
    let shown = |signal: &Signal, raw: &Raw| signal.value(raw).to_string();
    // These are raw values, so they change along with the layout and the sentinels.
    if differences.is_empty() {
        if signals.map(|signal| &signal.default).differ() {
            let defaults = signals
                .map(|signal| describe::optional(signal.default.as_ref().map(|raw| shown(signal, raw))));
            differences.compare(Compatible, "default", defaults);
        }
        if signals.map(|signal| &signal.typical).differ() {
            differences.add_aside("other typical values for `simulate`");
        }
    }
    about::combine(signals.map(|signal| signal.combine.as_deref()), differences);
    about::ability(
        signals.map(|signal| signal.instance),
        "an instance that tells batteries apart",
        differences,
    );
    about::ability(signals.map(|signal| signal.addressee), "the address of the receiver", differences);
    about::ability(signals.map(|signal| signal.counter), "a counter", differences);
    let objects = signals.map(|signal| signal.object.clone());
    differences.compare(Cosmetic, "carries the object", objects.map(describe::optional));
    differences.compare(Cosmetic, "shown in hex", signals.map(|signal| signal.hex));
    let announced = signals.map(|signal| signal.announces.map(|what| format!("{what:?}").to_lowercase()));
    differences.compare(Cosmetic, "announces", announced.map(describe::optional));
}
