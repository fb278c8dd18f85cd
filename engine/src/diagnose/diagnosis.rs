//! The outcome of a diagnosis.

use cellwire_spec::model::{Message, Protocol, State};

use crate::battery::Battery;
use crate::codec::Codec;
use crate::findings::{Code, Course, Finding};
use crate::notice::Severity;
use crate::validate::{Examination, Verdict};

/// The outcome of a diagnosis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Each battery as it was at the end of the capture.
    pub batteries: Vec<Battery>,
    /// The findings, worst first, and whether the capture has passed.
    pub verdict: Verdict,
    /// What sends a voltage or a current but nothing that only a battery has, such as a charger.
    pub(super) others: Vec<Battery>,
    /// The protocols in use whose specs do not say what their signals mean.
    pub(super) without_meanings: Vec<String>,
}

impl Diagnosis {
    pub(super) fn new(examination: Examination, codecs: &[Codec]) -> Self {
        let Examination { mut verdict, criteria, mut batteries, others } = examination;
        batteries.iter_mut().for_each(|battery| note_silences(battery, &verdict.findings, codecs));
        for finding in &mut verdict.findings {
            let is_fatal = batteries.iter().any(|battery| leaves_unknown(finding, battery, codecs));
            finding.severity =
                if is_fatal { Severity::Error } else { finding.diagnosed.unwrap_or(finding.severity) };
        }
        let without_meanings =
            codecs.iter().map(|codec| &codec.protocol).filter(|protocol| !protocol.has_meanings());
        let without_meanings =
            without_meanings.map(|it| it.reference()).filter(|name| verdict.protocols.contains(name));
        let without_meanings: Vec<String> = without_meanings.collect();
        let is_explained = verdict.findings.iter().any(|finding| finding.severity == Severity::Error);
        if batteries.is_empty() && without_meanings.is_empty() && !is_explained {
            let text = "the battery is silent: no frame gives a battery's state or limits".into();
            verdict.findings.push(Finding {
                count: 1,
                is_unavoidable: true,
                ..Finding::new(Code::Missing, Severity::Error, text)
            });
        }
        Self { verdict: verdict.judged(&criteria), batteries, others, without_meanings }
    }
}

fn protocol_of<'a>(battery: &Battery, codecs: &'a [Codec]) -> Option<&'a Protocol> {
    codecs.iter().map(|codec| &codec.protocol).find(|protocol| protocol.reference() == battery.protocol)
}

fn is_about(finding: &Finding, battery: &Battery) -> bool {
    finding.protocol.as_ref() == Some(&battery.protocol)
        && battery.source.is_none_or(|source| finding.sources.is_empty() || finding.sources.contains(&source))
}

fn misses(finding: &Finding, message: &Message) -> bool {
    finding.code == Code::Missing && finding.message.as_ref() == Some(&message.name)
}

/// Takes from the findings what the battery's own messages cannot show.
fn note_silences(battery: &mut Battery, findings: &[Finding], codecs: &[Codec]) {
    let standing: Vec<&Finding> =
        findings.iter().filter(|it| it.course == Course::Standing && is_about(it, battery)).collect();
    battery.host.has_stopped_asking = standing.iter().any(|finding| finding.is_unasked);
    let has_faults =
        |message: &&Message| message.meanings.states.iter().any(|fact| matches!(fact.state, State::Fault(_)));
    let messages = protocol_of(battery, codecs).into_iter().flat_map(|protocol| &protocol.messages);
    let lacking = messages.filter(has_faults).filter(|it| standing.iter().any(|finding| misses(finding, it)));
    battery.lacking_fault_messages = lacking.map(|message| message.name.clone()).collect();
}

/// Whether the finding is about a missing message, without which no inverter can know what the battery allows.
fn leaves_unknown(finding: &Finding, battery: &Battery, codecs: &[Codec]) -> bool {
    let Some(protocol) = protocol_of(battery, codecs) else { return false };
    let mut lacking =
        [&battery.charge, &battery.discharge].into_iter().filter_map(|allowance| allowance.lacking);
    is_about(finding, battery) && lacking.any(|index| misses(finding, &protocol.messages[index]))
}
