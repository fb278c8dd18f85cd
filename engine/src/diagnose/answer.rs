//! The few lines with which a diagnosis starts.

use cellwire_spec::model::Measure;

use super::diagnosis::Diagnosis;
use crate::battery::{Allowance, Battery};
use crate::notice::Severity;
use crate::wording::span;

/// One line of the answer, such as `Charge` and `allowed, up to 45 A and 56 V`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// One word for what the line is about.
    pub topic: &'static str,
    /// It may hold any character from a spec or a capture.
    pub text: String,
    /// How bad the news is, or `None` if it is good or neutral.
    pub severity: Option<Severity>,
}

impl Line {
    fn new(topic: &'static str, severity: Option<Severity>, text: String) -> Self {
        Self { topic, text, severity }
    }

    pub(crate) fn is_bad_news(&self) -> bool {
        matches!(self.severity, Some(Severity::Error | Severity::Warning))
    }
}

impl Diagnosis {
    /// The answer in words, as paragraphs of lines. Each battery has one paragraph.
    pub fn answer(&self) -> Vec<Vec<Line>> {
        let mut paragraphs: Vec<Vec<Line>> = self.batteries.iter().map(paragraph).collect();
        let mut rest = Vec::new();
        for protocol in &self.without_meanings {
            let text = format!(
                "unknown, because the spec of {protocol} does not say what its signals mean. With `means` on its \
                 signals, you would see the battery's state, its alarms, and whether it may charge"
            );
            rest.push(Line::new("Battery", Some(Severity::Warning), text));
        }
        if paragraphs.is_empty() && rest.is_empty() {
            rest.push(Line::new("Battery", Some(Severity::Error), "NOT HEARD".into()));
        }
        for other in &self.others {
            let text =
                format!("{}   {}   (no SOC, so perhaps a charger or a meter)", name(other), readings(other));
            rest.push(Line::new("Other", None, text));
        }
        paragraphs.extend((!rest.is_empty()).then_some(rest));
        paragraphs
    }

    /// If the capture has passed although its answer leaves something open, a sentence that says what.
    /// Show it with the verdict, so that nobody takes "passed" for "works".
    pub fn reservation(&self) -> Option<String> {
        let lines: Vec<Line> = self.answer().into_iter().flatten().filter(Line::is_bad_news).collect();
        let hopes = [
            ("Battery", "that the battery works"),
            ("Link", "that the link is up"),
            ("Charge", "that the battery may charge"),
            ("Discharge", "that the battery may discharge"),
            ("Faults", "that the battery is free of faults"),
        ];
        let open = hopes.into_iter().filter(|(topic, _)| lines.iter().any(|line| line.topic == *topic));
        let open: Vec<&str> = open.map(|(_, hope)| hope).collect();
        (self.verdict.has_passed() && !open.is_empty())
            .then(|| format!("The capture does not show {}.", open.join(", or ")))
    }
}

fn paragraph(battery: &Battery) -> Vec<Line> {
    let mut lines = vec![
        Line::new("Battery", None, format!("{}   {}", name(battery), readings(battery)).trim_end().into()),
        link(battery),
        allowance("Charge", &battery.charge, "full"),
        allowance("Discharge", &battery.discharge, "empty"),
    ];
    if battery.requests_charge {
        lines[2].text += ". The battery asks to be charged now";
    }
    if battery.faults.is_empty() && !battery.lacking_fault_messages.is_empty() {
        let text =
            format!("unknown: the battery does not send {}", battery.lacking_fault_messages.join(" or "));
        lines.push(Line::new("Faults", Some(Severity::Warning), text));
    }
    let alarms =
        [("Faults", Severity::Error, &battery.faults), ("Warnings", Severity::Warning, &battery.warnings)];
    let alarms = alarms.into_iter().filter(|(.., names)| !names.is_empty());
    lines.extend(alarms.map(|(topic, severity, names)| Line::new(topic, Some(severity), names.join(", "))));
    let doubts: Vec<&str> = battery.unsure.iter().map(|&measure| doubted(measure)).collect();
    if !doubts.is_empty() {
        lines.push(Line::new("Unsure", Some(Severity::Warning), doubts.join(", ")));
    }
    lines
}

fn doubted(measure: Measure) -> &'static str {
    if measure == Measure::Current { "the sign of the current" } else { measure.description() }
}

fn name(battery: &Battery) -> String {
    let parts = [
        battery.source.map(|source| format!(" at 0x{source:02X}")),
        battery.channel.as_ref().map(|channel| format!(" on {channel}")),
        battery.instance.map(|instance| format!(", instance {instance}")),
        battery.cell_count.map(|count| format!(", {count} cells")),
    ];
    parts.into_iter().flatten().fold(battery.protocol.clone(), |name, part| name + &part)
}

fn readings(battery: &Battery) -> String {
    let show =
        |measure, value: Option<f64>, unit| {
            let mark = if battery.unsure.contains(&measure) { " (?)" } else { "" };
            // A voltage or a current keeps its point, so that `53.0 V` shows how exact it is.
            let has_point = matches!(measure, Measure::Voltage | Measure::Current);
            value.map(|value| {
                if has_point { format!("{value:?} {unit}{mark}") } else { format!("{value} {unit}{mark}") }
            })
        };
    let all = [
        show(Measure::Voltage, battery.voltage, "V"),
        show(Measure::Current, battery.current, "A"),
        show(Measure::Soc, battery.soc, "%"),
        show(Measure::Temperature, battery.temperature, "degC"),
    ];
    all.into_iter().flatten().collect::<Vec<_>>().join("   ")
}

fn link(battery: &Battery) -> Line {
    let (host, name) = (&battery.host, &battery.host.name);
    let time = battery
        .heard_for
        .filter(|time| !time.is_zero())
        .map(|time| format!(" for {}", span(time)))
        .unwrap_or_default();
    let (severity, text) = match (battery.silent_for, host.silent_for, &host.speaks) {
        (Some(silence), ..) if host.has_stopped_asking => (
            Some(Severity::Error),
            format!("the {name} has STOPPED ASKING, so the battery is silent for the last {}", span(silence)),
        ),
        (Some(silence), ..) => {
            (Some(Severity::Error), format!("the battery is SILENT for the last {}", span(silence)))
        }
        (.., Some((severity, other))) => (Some(*severity), format!("MISMATCH: the {name} speaks {other}")),
        (_, Some(silence), _) => {
            (Some(Severity::Warning), format!("the {name} is silent for the last {}", span(silence)))
        }
        _ if host.is_heard => (None, format!("both ends heard{time}")),
        _ if host.is_expected => {
            (Some(Severity::Warning), format!("only the battery is heard{time}, and not the {name}"))
        }
        _ => {
            (None, format!("the battery is heard{time}. In this protocol, the {name} need not send anything"))
        }
    };
    Line::new("Link", severity, text)
}

fn allowance(topic: &'static str, allowance: &Allowance, end: &str) -> Line {
    let reason = allowance.reason.as_deref().unwrap_or_default();
    let since = allowance.since_text.as_deref().unwrap_or_default();
    let (severity, text) = match allowance.is_allowed {
        Some(true) => {
            let current = allowance.current_limit.map(|amps| format!(", up to {amps} A"));
            let voltage = allowance
                .voltage_limit
                .filter(|volts| *volts > 0.0)
                .map(|volts| format!(", until {volts} V"));
            (None, format!("allowed{}{}", current.unwrap_or_default(), voltage.unwrap_or_default()))
        }
        Some(false) if allowance.is_normal => (
            Some(Severity::Note),
            format!("not allowed since {since}, which is normal: the battery is {end}"),
        ),
        Some(false) => (Some(Severity::Error), format!("NOT ALLOWED since {since}: {reason}")),
        None => (Some(Severity::Warning), format!("unknown: {reason}")),
    };
    Line::new(topic, severity, text)
}
