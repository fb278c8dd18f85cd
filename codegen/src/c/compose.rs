//! Writes a status into the messages that a protocol requires of a battery.

use std::collections::BTreeMap;

use cellwire_spec::model::{Measure, Message, Rounding, Signal, State};

use super::code::{Code, emit};
use super::ints::{I32, Set, bytes, hex, literal};
use super::linear::Linear;
use super::slot::Slot;
use super::{Header, bits, facts};
use crate::battery::{Claim, Content, Recipe, Scaled, Unknown};
use crate::export_types::Error;

/// No plausible number has more thousandths than this, which is above 65535 cells.
const LARGEST_MILLI: i128 = 1 << 26;

impl Header<'_> {
    /// The function that gives the bits which say a measure of the status.
    fn converter(&self, message: &Message, signal: usize, scaled: &Scaled) -> String {
        match (message.signals[signal].name.as_str(), scaled.measure.word()) {
            (signal, measure) if signal == measure => self.names.item(&[&message.name, signal, "put_"]),
            (signal, measure) => self.names.item(&[&message.name, signal, "from", measure, "put_"]),
        }
    }

    /// The statements that take away a current whose voltage limit the protocol cannot say.
    pub(super) fn require_voltages(&self, code: &mut Code, recipes: &[Recipe]) {
        for recipe in recipes {
            for (signal, content) in &recipe.contents {
                let Content::Number(scaled, unknown) = content else { continue };
                let (limit, may_be_unknown) = match scaled.measure {
                    Measure::ChargeVoltageLimit => ("charge", false),
                    Measure::DischargeVoltageLimit => ("discharge", !matches!(unknown, Unknown::CannotSay)),
                    _ => continue,
                };
                let converter = self.converter(&self.protocol.messages[recipe.message], *signal, scaled);
                let failure = if may_be_unknown { "== CELLWIRE_E_OUT_OF_RANGE" } else { "!= CELLWIRE_OK" };
                emit!(code, "if ({converter}(status, NULL) {failure}) {{");
                emit!(code, "cellwire_refuse_current_(&status->{limit}, CELLWIRE_REASON_MISSING);\n}}");
            }
        }
    }

    /// The function that makes a recipe's message, and returns false if that cannot be sent truthfully.
    pub(super) fn compose(&self, code: &mut Code, recipe: &Recipe) -> Result<(), Error> {
        let (message, mut statements) = (&self.protocol.messages[recipe.message], Code::body());
        for (index, content) in &recipe.contents {
            let signal = &message.signals[*index];
            match content {
                Content::Number(scaled, unknown) => {
                    let converter = self.converter(message, *index, scaled);
                    convert(code, &converter, message, signal, scaled)?;
                    emit!(statements, "cause = {converter}(status, payload);");
                    on_failure(&mut statements, signal, scaled, unknown, recipe.is_essential);
                }
                Content::States { mask, choices, claims } => {
                    states(&mut statements, signal, *mask, choices, claims)
                }
                Content::Counter => {
                    let (int, (min, max)) = (bits::int_of(&signal.field).unsigned().c(), signal.raw_range());
                    let turn = u32::try_from(max - min + 1)
                        .map_or("round".into(), |count| format!("round % {count}u"));
                    let first =
                        if min == 0 { String::new() } else { format!(" + UINT64_C({})", hex(min as u64)) };
                    statements.lines(&bits::write(&signal.field, &format!("({int})({turn}{first})")));
                }
            }
        }
        let mut body = Code::body();
        emit!(
            body,
            "uint8_t payload[] = {{{}}};\nsize_t length = {};",
            bytes(&recipe.template),
            recipe.template.len()
        );
        body.lines("bool is_truthful = true;");
        for (name, declaration) in [("cause", "cellwire_result_t cause;"), ("lowest", "uint32_t lowest;")] {
            statements.uses(name).then(|| body.lines(declaration));
        }
        body.verbatim(statements.text());
        emit!(body, "{}(message, payload, length);\nreturn is_truthful;", self.reader_of(message));
        let (name, own) = (self.names.item(&[&message.name, "compose_"]), self.type_of(message));
        code.function("", &format!("bool {name}({own} *message, const cellwire_status_t *status, uint32_t round, cellwire_gap_t *gap)"));
        code.end_with(&body, &["status", "round", "gap"]);
        Ok(())
    }
}

/// A limit never allows more than was asked for, and a current limit that is too large becomes the largest that fits.
fn convert(
    code: &mut Code,
    name: &str,
    message: &Message,
    signal: &Signal,
    scaled: &Scaled,
) -> Result<(), Error> {
    let (rounding, (min, max)) = (facts::raw_rounding(scaled), facts::widened(scaled.range));
    let linear = Linear::scaling(scaled.scale, 1000, Rounding::Nearest).inverse(rounding);
    let int = linear.arithmetic((-LARGEST_MILLI, LARGEST_MILLI));
    let int = int.ok_or_else(|| facts::too_fine(message, &Slot::of(message, signal, "")))?;
    let is_in = |set: Set| set.test("raw", int.limits());
    let refusal = "return CELLWIRE_E_OUT_OF_RANGE;".to_owned();
    let becomes = |raw: i128| match (int.limits().0..=int.limits().1).contains(&raw) {
        true => format!("raw = {};", literal(raw)),
        false => refusal.clone(),
    };
    code.function(
        "",
        &format!("cellwire_result_t {name}(const cellwire_status_t *status, uint8_t *payload)"),
    );
    emit!(
        code,
        "int32_t milli;
        {} raw;
        cellwire_result_t cause = cellwire_sendable_(status, {}, &milli);
        if (cause != CELLWIRE_OK) return cause;
        raw = {};",
        int.c(),
        facts::measure(scaled),
        linear.expression(("milli", I32), int, false)
    );
    match rounding {
        _ if !scaled.measure.is_current_limit() => {}
        Rounding::Down => code.when(&is_in(Set::of([(max + 1, i128::MAX - 1)])), &becomes(max)),
        _ => code.when(&is_in(Set::of([(i128::MIN + 1, min - 1)])), &becomes(min)),
    }
    for (first, last) in Set::of(scaled.gaps.iter().copied().map(facts::widened)).0 {
        let way_out = match rounding {
            Rounding::Down => becomes(first - 1),
            Rounding::Up => becomes(last + 1),
            _ => refusal.clone(),
        };
        code.when(&is_in(Set::of([(first, last)])), &way_out);
    }
    code.when(&is_in(Set::of([(min, max)]).complement(int.limits())), &refusal);
    let value = format!("({})raw", bits::int_of(&signal.field).unsigned().c());
    emit!(
        code,
        "if (!payload) return CELLWIRE_OK;\n{}\nreturn CELLWIRE_OK;\n}}",
        bits::write(&signal.field, &value)
    );
    Ok(())
}

/// A message is left out rather than sent with a made-up number, unless it holds a limit or a permission.
fn on_failure(code: &mut Code, signal: &Signal, scaled: &Scaled, unknown: &Unknown, is_essential: bool) {
    let cannot_say = matches!(unknown, Unknown::CannotSay);
    if let Unknown::LeftOut = unknown {
        emit!(
            code,
            "if (cause != CELLWIRE_OK) length = cellwire_shorter_(length, {});",
            signal.field.start()
        );
    }
    emit!(code, "if (cause {}) {{", if cannot_say { "!= CELLWIRE_OK" } else { "== CELLWIRE_E_OUT_OF_RANGE" });
    emit!(code, "cellwire_note_gap_(gap, \"{}\", cause);", signal.name);
    if scaled.measure.is_current_limit() || (cannot_say && !is_essential) {
        code.lines("is_truthful = false;");
    }
    code.lines("}");
}

/// Makes the choice of which the claims are nearest the truth.
fn states(code: &mut Code, signal: &Signal, mask: i64, choices: &[i64], claims: &[Claim]) {
    let flag = (mask != -1).then(|| signal.field.positions().nth(mask.trailing_zeros() as usize)).flatten();
    let set_flag = |at: usize, bits: &str| {
        format!("cellwire_put_bits_(&payload[{}], {}, {bits});", at / 8, hex(1u8 << (at % 8)))
    };
    if let (Some(at), [claim]) = (flag, claims)
        && claim.state != State::Idle
    {
        let bits = if claim.holds(mask) == Some(true) { "0xFF : 0x00" } else { "0x00 : 0xFF" };
        return code
            .lines(&set_flag(at, &format!("cellwire_is_true_(status, {}) ? {bits}", facts::state(claim))));
    }
    let mut costs = Vec::new();
    code.lines("lowest = UINT32_MAX;");
    for &choice in choices {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        for claim in claims {
            let term = format!(
                "cellwire_cost_(status, {}, {})",
                facts::state(claim),
                facts::said(claim.holds(choice))
            );
            *counts.entry(term).or_default() += 1;
        }
        let terms = counts
            .into_iter()
            .map(|(term, count)| if count == 1 { term } else { format!("{count} * {term}") });
        let cost = terms.collect::<Vec<_>>().join(" + ");
        if costs.contains(&cost) {
            continue;
        }
        emit!(code, "if (cellwire_is_cheaper_(&lowest, {cost})) {{");
        match flag {
            Some(at) => code.lines(&set_flag(at, if choice == 0 { "0x00" } else { "0xFF" })),
            None => {
                let (int, value) =
                    (bits::int_of(&signal.field).unsigned().c(), signal.field.bits_from_raw(choice.into()));
                emit!(code, "const {int} bits = {};\n{}", hex(value), bits::write(&signal.field, "bits"));
            }
        }
        code.lines("}");
        costs.push(cost);
    }
}
