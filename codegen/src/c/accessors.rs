//! The functions that get and set a number in its unit, so that no program has to copy a scale.

use cellwire_spec::model::{Message, Number, Rounding, Unit};

use super::code::{Code, emit};
use super::ints::{I32, I64, Set, choice};
use super::linear::Linear;
use super::slot::Slot;
use super::{Header, about, bits};
use crate::lowering::is_count;

/// How many thousandths a unit has, and their name. A unit such as mV counts thousandths already.
fn thousandths(unit: &str) -> (i128, String) {
    match unit {
        "V" | "A" | "Ah" | "W" | "Wh" | "Ohm" | "K" | "s" => (1000, format!("m{unit}")),
        "" => (1000, "thousandths".into()),
        "ms" => (1000, "microseconds".into()),
        _ if Unit::from_symbol(unit).and(unit.strip_prefix('m')).and_then(Unit::from_symbol).is_some() => {
            (1, unit.into())
        }
        _ => (1000, format!("thousandths of 1 {unit}")),
    }
}

impl Header<'_> {
    pub(super) fn accessors(&self, code: &mut Code, message: &Message) {
        let slots = Slot::all(message, "message->");
        let scaled = || {
            let scaled = slots.iter().filter_map(|slot| Some((slot, slot.signal.scaling()?)));
            scaled.filter(|(slot, number)| slot.signal.float().is_some() || !is_count(number))
        };
        for (slot, number) in scaled().filter(|(slot, _)| slot.signal.float().is_none()) {
            self.in_thousandths(code, message, slot, number);
        }
        if scaled().next().is_some() {
            code.lines("\n#ifdef CELLWIRE_FLOAT");
            scaled().for_each(|(slot, number)| self.as_float(code, message, slot, number));
            code.lines("\n#endif");
        }
    }

    fn in_thousandths(&self, code: &mut Code, message: &Message, slot: &Slot<'_>, number: &Number) {
        let (signal, own, (per_unit, unit)) = (slot.signal, self.type_of(message), thousandths(&number.unit));
        let forth = Linear::scaling(number.coefficients(), per_unit, Rounding::Nearest);
        let (back, (lowest, highest)) = (forth.inverse(signal.rounding), forth.image(slot.limits()));
        let milli = if lowest >= I32.limits().0 && highest <= I32.limits().1 { I32 } else { I64 };
        let accepted = back.preimage(milli.limits(), signal.raw_range());
        let (Some(wide), Some(wide_back)) = (forth.arithmetic(slot.limits()), back.arithmetic(accepted))
        else {
            code.gap();
            return code.comment(&[format!(
                "Thousandths of {} can overflow 64 bits, so use its raw value.",
                signal.name
            )]);
        };

        let name = self.names.item(&[&message.name, "get", &signal.name, "milli"]);
        let value = forth.expression((&slot.raw(), slot.int()), wide, false);
        let value = if wide.bits > milli.bits { format!("({})({value})", milli.c()) } else { value };
        code.checked_function(
            &format!("In {unit}."),
            &format!("bool {name}(const {own} *message, {} *milli)", milli.c()),
        );
        if slot.is_reading {
            emit!(code, "if ({} != CELLWIRE_VALUE) return false;", slot.state());
        }
        emit!(code, "*milli = {value};\nreturn true;\n}}");

        let name = self.names.item(&[&message.name, "set", &signal.name, "milli"]);
        code.checked_function(
            &format!("In {unit}, which it rounds {}.", about::rounding(signal)),
            &format!("cellwire_result_t {name}({own} *message, {} milli)", milli.c()),
        );
        let refused = Set::of([accepted]).complement(milli.limits());
        code.when(&refused.test("milli", milli.limits()), "return CELLWIRE_E_OUT_OF_RANGE;");
        let raw = back.expression(("milli", milli), wide_back, false);
        emit!(code, "{} = ({})({raw});", slot.raw(), bits::int_of(&signal.field).c());
        end_setter(code, slot);
    }

    fn as_float(&self, code: &mut Code, message: &Message, slot: &Slot<'_>, number: &Number) {
        let (signal, own, float) = (slot.signal, self.type_of(message), slot.signal.float());
        let is_double = float.is_some_and(|float| float.width == 64);
        let (real, suffix) = if is_double { ("double", ".0") } else { ("float", ".0f") };
        let (factor, addend, divisor) = number.coefficients();
        let step = |text: String, operator: char, operand: i64, idle: i64| match operand == idle {
            true => text,
            false if text.contains(' ') && operator != '+' && operator != '-' => {
                format!("({text}) {operator} {operand}{suffix}")
            }
            false => format!("{text} {operator} {operand}{suffix}"),
        };
        if is_double {
            code.lines("\n#if DBL_MANT_DIG == 53");
        }
        let unit = if number.unit.is_empty() { String::new() } else { format!("In {}.", number.unit) };
        let name = self.names.item(&[&message.name, "get", &signal.name, "float"]);
        code.function(&unit, &format!("{real} {name}(const {own} *message)"));
        let mut value = format!("(float){}", slot.raw());
        if float.is_some() {
            emit!(code, "{real} value;\ncellwire_copy_(&value, &{}, sizeof value);", slot.raw());
            value = "value".into();
        }
        let value = step(step(step(value, '*', factor, 1), '+', addend, 0), '/', divisor, 1);
        emit!(code, "return {};\n}}", choice([(slot.is("VALUE"), value)], &format!("({real})NAN")));

        if float.is_some() {
            let (name, int) = (
                self.names.item(&[&message.name, "set", &signal.name, "float"]),
                bits::int_of(&signal.field),
            );
            code.checked_function(&unit, &format!("cellwire_result_t {name}({own} *message, {real} value)"));
            let wire = step(step(step("value".into(), '*', divisor, 1), '-', addend, 0), '/', factor, 1);
            emit!(
                code,
                "{real} wire = {wire};\n{} bits;\ncellwire_copy_(&bits, &wire, sizeof bits);",
                int.c()
            );
            code.when(
                &slot.range().complement(int.limits()).test("bits", int.limits()),
                "return CELLWIRE_E_OUT_OF_RANGE;",
            );
            emit!(code, "{} = bits;", slot.raw());
            end_setter(code, slot);
        }
        if is_double {
            code.lines("\n#endif");
        }
    }
}

fn end_setter(code: &mut Code, slot: &Slot<'_>) {
    if slot.is_reading {
        emit!(code, "{} = CELLWIRE_VALUE;", slot.state());
    }
    code.lines("return CELLWIRE_OK;\n}");
}
