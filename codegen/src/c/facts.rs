//! A battery's facts, as expressions on the members of a decoded message.

use cellwire_spec::model::{Message, Rounding, State};

use super::ints::{I32, Range, Set, all, any, choice};
use super::linear::Linear;
use super::slot::{Slot, state_of};
use crate::battery::{Claim, Guard, Scaled, Test, Values};
use crate::export_types::Error;

pub fn measure(scaled: &Scaled) -> String {
    format!("CELLWIRE_{}_", scaled.measure.word().to_ascii_uppercase())
}

/// A claim's state, with its mark if it is general.
pub fn state(claim: &Claim) -> String {
    let mut name = String::from("CELLWIRE");
    for letter in if claim.state == State::Idle { "AtRest".into() } else { claim.state_name() }.chars() {
        name.extend(
            letter.is_ascii_uppercase().then_some('_').into_iter().chain([letter.to_ascii_uppercase()]),
        );
    }
    if claim.general { format!("CELLWIRE_GENERAL_ | {name}_") } else { name + "_" }
}

/// What a signal says of a state.
pub fn said(holds: Option<bool>) -> &'static str {
    holds.map_or("CELLWIRE_UNSAID_", |holds| if holds { "CELLWIRE_YES_" } else { "CELLWIRE_NO_" })
}

pub fn widened((first, last): (i64, i64)) -> Range {
    (first.into(), last.into())
}

pub fn too_fine(message: &Message, slot: &Slot<'_>) -> Error {
    let reason = format!(
        "the scale of `{}.{}` has too many digits for C's integers of 64 bits. Round it, or take away the signal's `means`",
        message.name, slot.signal.name
    );
    Error::Unsupported { reason }
}

/// A signal's value in thousandths of its measure's unit.
pub struct Milli {
    /// Whether the raw value is a number in the guide's range, and its thousandths fit 32 bits.
    pub fits: String,
    /// Whether it is in the range, and above what 32 bits hold.
    pub is_huge: String,
    pub value: String,
}

impl Milli {
    pub fn of(message: &Message, slot: &Slot<'_>, scaled: &Scaled) -> Result<Self, Error> {
        let (linear, range) = (Linear::scaling(scaled.scale, 1000, scaled.rounding()), widened(scaled.range));
        let (gaps, top) = (Set::of(scaled.gaps.iter().copied().map(widened)), I32.limits().1 - 1);
        let fitting = linear.preimage(range, (-top, top));
        let huge = match scaled.either_sign {
            true => Set::of([fitting]).complement(range),
            false => Set::of([linear.preimage(range, (top + 1, i128::MAX))]),
        };
        let int = linear.arithmetic(fitting).ok_or_else(|| too_fine(message, slot))?;
        let value = linear.expression((&slot.raw(), slot.int()), int, scaled.either_sign);
        Ok(Self {
            fits: slot.is_in(&Set::of([fitting]).without(&gaps)),
            is_huge: slot.is_in(&huge.without(&gaps)),
            value: if int == I32 { value } else { format!("(int32_t)({value})") },
        })
    }
}

/// How to round the raw value so that the measure is rounded as it should be.
pub fn raw_rounding(scaled: &Scaled) -> Rounding {
    match (scaled.rounding(), scaled.scale.0 < 0) {
        (Rounding::Down, true) => Rounding::Up,
        (Rounding::Up, true) => Rounding::Down,
        (rounding, _) => rounding,
    }
}

fn contains(slot: &Slot<'_>, values: &Values) -> String {
    if slot.characters().is_some() || slot.signal.float().is_some() {
        return "false".into();
    }
    let raw = |bits: i64| if slot.signal.field.signed { bits.into() } else { i128::from(bits as u64) };
    let ranges = Set::of(values.ranges.iter().map(|&(first, last)| (raw(first), raw(last))));
    let sentinels = values.sentinels.iter().map(|&kind| slot.is(state_of(kind)));
    any([all([slot.has_raw(), slot.is_in(&ranges)])].into_iter().chain(sentinels))
}

pub fn is_met(slots: &[Slot<'_>], guard: &Guard) -> String {
    contains(&slots[guard.signal], &guard.values)
}

/// What the signal says: `CELLWIRE_YES_`, `CELLWIRE_NO_` or `CELLWIRE_UNSAID_`.
pub fn holds(slot: &Slot<'_>, claim: &Claim) -> String {
    let (yes, no) = match &claim.test {
        Test::Values { yes, no } => (contains(slot, yes), contains(slot, no)),
        Test::Set(bit) | Test::Clear(bit) => {
            let test =
                format!("({} >> {bit} & 1) == {}", slot.bits(), u8::from(matches!(claim.test, Test::Set(_))));
            (all([slot.has_raw(), test]), slot.has_raw())
        }
    };
    choice([(yes, said(Some(true)).into()), (no, said(Some(false)).into())], said(None))
}
