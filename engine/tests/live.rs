//! The two ends of a conversation on a bus, and the monitor, with made-up time and no bus.

use std::time::Duration;

use cellwire_capture::{Batch, Event, Frame, Id, Time};
use cellwire_engine::encode::Addressing;
use cellwire_engine::inquiry::{Inquiry, Progress};
use cellwire_engine::monitor::{Monitor, Snapshot};
use cellwire_engine::simulate::{Fault, FaultKind, Player, Scenario, Simulation};
use cellwire_engine::validate::{Code, Criteria, Summary};
use cellwire_engine::{Analyzer, Setup};
use cellwire_spec::Spec;
use cellwire_spec::model::{Protocol, Sender};

const MS: Duration = Duration::from_millis(1);

fn load(id: &str) -> [Protocol; 1] {
    [cellwire_spec::load(id).unwrap()]
}

fn time(since_start: Duration) -> Option<Time> {
    Time::from_nanos(since_start.as_nanos() as i64)
}

fn batch(frame: &str, at: Duration) -> Batch {
    let frame: cellwire_spec::Frame = frame.parse().unwrap();
    let frame = Frame::new(Id::new(frame.id(), frame.is_extended()).unwrap(), frame.data()).unwrap();
    let mut batch = Batch::new("bus");
    batch.push(time(at), Event::Data(&frame));
    batch
}

fn with_fault(kind: FaultKind, start: u64, end: u64) -> Scenario {
    let (mut scenario, mut fault) = (Scenario::default(), Fault::new(kind));
    (fault.start, fault.end) = (Some(Duration::from_secs(start)), Some(Duration::from_secs(end)));
    scenario.faults = vec![fault];
    scenario
}

/// A battery, and the time on its bus.
struct Bench<'a>(Player<'a>, Duration);

impl<'a> Bench<'a> {
    /// It is half a second in, between two rounds of periodic messages.
    fn new(protocols: &'a [Protocol], scenario: &Scenario) -> Self {
        let mut bench = Self(Player::new(protocols, scenario).unwrap(), Duration::ZERO);
        bench.wait(560);
        bench
    }

    fn wait(&mut self, milliseconds: u32) -> Vec<String> {
        let mut frames = Vec::new();
        for _ in 0..milliseconds {
            self.1 += MS;
            frames.extend(std::iter::from_fn(|| self.0.take(self.1).unwrap()).map(|frame| frame.to_string()));
        }
        frames
    }

    fn ask(&mut self, frame: &str) -> Vec<String> {
        batch(frame, self.1).records().for_each(|record| self.0.hear(self.1, record).unwrap());
        self.wait(15)
    }
}

#[test]
fn registers_are_answered_as_section_3_4_3_of_the_guide_prints_it() {
    let (protocols, mut scenario) = (load("mg-master-hv"), Scenario::default());
    scenario.settings = vec!["firmware_version.version=1.04.00".into()];
    let mut bench = Bench::new(&protocols, &scenario);
    assert_eq!(bench.ask("1CEF5020#669901000201FFFF"), ["1CEFFF50#6699020100000401"]);
    assert_eq!(bench.ask("1CEF5020#669901003412FFFF"), ["1CEF2050#6699020034120080"]);
    assert_eq!(bench.ask("1CEF5020#669901009003FCFF").len(), 4, "the mask asks for four limits");
    assert!(bench.ask("1CEF5120#669901000201FFFF").is_empty(), "it is for another battery");
    assert!(bench.ask("1CEFFF20#669901003412FFFF").is_empty(), "a request to all is not refused");

    let protocols = load("mg-master-hv");
    let mut bench = Bench::new(&protocols, &with_fault(FaultKind::Refusal, 0, 9));
    assert_eq!(bench.ask("1CEF5020#669901000201FFFF"), ["1CEF2050#6699020002010080"]);
    assert!(
        Bench::new(&protocols, &with_fault(FaultKind::Unanswered, 0, 9))
            .ask("1CEF5020#669901000201FFFF")
            .is_empty()
    );
}

#[test]
fn iso_requests_are_answered_and_nothing_on_request_is_sent_unasked() {
    let (protocols, mut scenario) = (load("mg-master-hv"), Scenario::default());
    scenario.sources = vec![0x51];
    let unasked = Bench(Player::new(&protocols, &scenario).unwrap(), Duration::ZERO).wait(11_000);
    assert!(unasked[0].starts_with("18EEFF51#"), "the address claim comes first");
    let is_on_request = |frame: &&String| {
        frame.starts_with("19F014") || frame.contains("#66990201") || frame.starts_with("1DEF")
    };
    assert_eq!(unasked.iter().find(is_on_request), None);

    let mut bench = Bench::new(&protocols, &scenario);
    assert_eq!(bench.ask("18EAFF20#00EE00"), unasked[..1]);
    // 134 bytes take a first frame of 6 and 19 more of 7.
    let product = bench.ask("18EA5120#14F001");
    assert!(product.len() == 20 && product.iter().all(|frame| frame.starts_with("19F01451#")), "{product:?}");
    assert_eq!(bench.ask("18EA5120#16F001"), ["18E8FF51#01FFFFFF2016F001"]);
    assert!(bench.ask("18EAFF20#16F001").is_empty() && bench.ask("18EA5020#14F001").is_empty());
}

#[test]
fn a_polled_battery_sends_only_its_answers() {
    for (id, poll, first) in [
        ("pylontech-hv", "00004200#0000000000000000", "0000421"),
        ("growatt-lv", "301#0B16212C37424D58", "311#"),
    ] {
        let protocols = load(id);
        let mut bench = Bench(Player::new(&protocols, &Scenario::default()).unwrap(), Duration::ZERO);
        assert_eq!((bench.wait(3000), bench.0.waits_for_polls()), (vec![], true), "{id}");
        assert!(bench.ask(poll).iter().any(|frame| frame.starts_with(first)), "{id}");
        assert_eq!(bench.wait(3000), [""; 0], "{id}");
    }
    let protocols = load("sigineer-bms");
    let mut bench = Bench::new(&protocols, &Scenario::default());
    assert_eq!(bench.ask("212#0001010000000000")[0], "324#000153494D303030", "battery 1, and `SIM000`");
    assert!(bench.ask("212#0001020000000000").is_empty(), "it asks battery 2");
}

#[test]
fn sdo_errors_get_the_abort_codes_of_cia_301() {
    let protocols = load("inventus-esagv4860");
    let mut bench = Bench::new(&protocols, &Scenario::default());
    for (request, response) in [
        ("631#4000200000000000", "5B1#8000200000000206"),
        ("631#4018100500000000", "5B1#8018100511000906"),
        ("631#2300100001000000", "5B1#8000100002000106"),
        ("631#2317100001000000", "5B1#8017100010000706"),
        ("631#4008100000000000", "5B1#410810000E000000"),
        ("631#7000000000000000", "5B1#8008100000000305"),
        ("631#6000000000000000", "5B1#8000000001000405"),
    ] {
        assert_eq!(bench.ask(request), [response], "{request}");
    }
    assert!(bench.ask("632#4000100000000000").is_empty());
}

#[test]
fn every_battery_passes_with_the_host_of_its_log_and_takes_that_logs_battery_for_a_rival() {
    for id in Spec::builtin_ids() {
        let (protocols, mut scenario) = (load(id), Scenario::default());
        scenario.duration = Duration::from_secs(12);
        let (mut player, mut bus, mut rivals) =
            (Player::new(&protocols, &scenario).unwrap(), Batch::new(id), 0);
        let play_until = |player: &mut Player, bus: &mut Batch, end: Duration| {
            while let Some(due) = player.next_due().filter(|due| *due <= end) {
                player.take(due).unwrap().into_iter().for_each(|frame| bus.push(time(due), frame.event()));
            }
        };
        for (at, frame) in Simulation::new(&protocols, &scenario).unwrap().map(Result::unwrap) {
            let (now, heard) =
                (Duration::from_nanos(at.nanos() as u64), batch(&frame.to_string(), Duration::ZERO));
            play_until(&mut player, &mut bus, now);
            match player.hear(now, heard.records().next().unwrap()) {
                Ok(()) => bus.push(Some(at), frame.event()),
                Err(_) => rivals += 1,
            }
        }
        let has_host =
            protocols[0].messages.iter().any(|it| it.sender == Sender::Host && it.period_ms.is_some());
        let mut analyzer =
            Analyzer::diagnose(Setup::new().protocol(protocols[0].clone()), Criteria::default(), drop)
                .unwrap();
        assert!(analyzer.push(&bus).is_continue());
        let diagnosis = analyzer.finish().unwrap();
        let findings: Vec<String> =
            diagnosis.verdict.findings.iter().map(|finding| finding.sentence()).collect();
        assert_eq!((findings, diagnosis.batteries.len()), (vec![], 1), "{id}");
        assert!(rivals > 0 && (!has_host || diagnosis.answer()[0][1].text.starts_with("both ends")), "{id}");
    }
}

/// Lets an inquiry talk to a battery. It gives the frames that the inquiry sent, and each outcome.
fn converse(
    inquiry: &mut Inquiry,
    mut answer: impl FnMut(&str) -> Vec<String>,
) -> (Vec<String>, Vec<String>) {
    let (mut sent, mut outcomes) = (Vec::new(), Vec::new());
    while let Some(mut frames) = inquiry.ask().unwrap() {
        while let Some(frame) = frames.pop() {
            sent.push(frame.to_string());
            for heard in answer(&frame.to_string()) {
                match inquiry.hear(batch(&heard, Duration::ZERO).records().next().unwrap()) {
                    Some(Progress::Send(next)) => frames.push(next),
                    Some(Progress::Value(_, payload)) => outcomes.push(format!("{} bytes", payload.len())),
                    Some(Progress::Failure(reason, last)) => {
                        outcomes.push(reason);
                        sent.extend(last.map(|frame| frame.to_string()));
                    }
                    None => {}
                }
            }
        }
        sent.extend(inquiry.give_up().filter(|_| outcomes.is_empty()).map(|frame| frame.to_string()));
    }
    (sent, outcomes)
}

#[test]
fn an_inquiry_for_everything_only_reads() {
    for (id, reads) in [
        ("inventus-esagv4860", &["631#40", "631#60", "631#70"][..]),
        ("mg-master-hv", &["1CEF5020#66990100", "1CEF5020#889C0100"]),
    ] {
        let protocols = load(id);
        let mut bench = Bench::new(&protocols, &Scenario::default());
        let mut inquiry = Inquiry::new(protocols[0].clone(), &[], Addressing::default()).unwrap();
        let (sent, outcomes) = converse(&mut inquiry, |frame| bench.ask(frame));
        assert_eq!(sent.iter().find(|frame| !reads.iter().any(|read| frame.starts_with(read))), None);
        assert!(
            outcomes.len() > 40 && outcomes.iter().all(|outcome| outcome.ends_with(" bytes")),
            "{outcomes:?}"
        );
    }
}

#[test]
fn an_inquiry_ends_a_broken_transfer() {
    let [protocol] = load("inventus-esagv4860");
    for (segment, outcome, last) in [
        (Some("5B1#1045534147563438"), Some("comes with a segment out of turn"), "631#8008100000000305"),
        (
            Some("5B1#0145534147563438"),
            Some("comes in segments that do not add up to its size"),
            "631#6000000000000000",
        ),
        (
            Some("5B1#8008100000000008"),
            Some("is refused: general error (code 0x8000000)"),
            "631#6000000000000000",
        ),
        (Some("5B2#0045534147563438"), None, "631#8008100000000405"),
        (None, None, "631#8008100000000405"),
    ] {
        let mut inquiry = Inquiry::new(protocol.clone(), &["0x1008".into()], Addressing::default()).unwrap();
        let answer =
            |frame: &str| if frame.starts_with("631#40") { Some("5B1#410810000E000000") } else { segment };
        let (sent, outcomes) =
            converse(&mut inquiry, |frame| Vec::from_iter(answer(frame).map(String::from)));
        assert_eq!((outcomes.first().map(String::as_str), sent.last().unwrap().as_str()), (outcome, last));
    }
}

/// Shows a log to a monitor, and looks at it once a second.
fn watch(id: &str, scenario: &Scenario, setup: Setup) -> (Vec<Snapshot>, Monitor, Batch) {
    let (protocols, mut monitor) = (load(id), Monitor::new(setup, Criteria::default()).unwrap());
    let (mut snapshots, mut all, mut one) = (Vec::new(), Batch::new(id), Batch::new(id));
    for (at, frame) in Simulation::new(&protocols, scenario).unwrap().map(Result::unwrap) {
        // The first look comes after one frame, which is too soon to know the protocol.
        if !all.is_empty() && at.nanos() >= snapshots.len() as i64 * 1_000_000_000 {
            snapshots.push(monitor.snapshot(Some(at)));
        }
        one.clear();
        [&mut all, &mut one].into_iter().for_each(|batch| batch.push(Some(at), frame.event()));
        monitor.push(&one);
    }
    (snapshots, monitor, all)
}

fn codes(summaries: &[Summary]) -> Vec<Code> {
    summaries.iter().map(|summary| summary.lead.code).collect()
}

#[test]
fn findings_come_and_clear_and_end_as_those_of_diagnose() {
    for (kind, code) in [(FaultKind::Protection, Code::Alarm), (FaultKind::AbsurdLimit, Code::OutOfRange)] {
        let mut scenario = with_fault(kind, 5, 12);
        scenario.duration = Duration::from_secs(22);
        let (snapshots, monitor, log) = watch("sigineer-bms", &scenario, Setup::new());
        let at = |second: usize| (codes(&snapshots[second].current), codes(&snapshots[second].cleared));
        assert_eq!([at(4), at(11), at(21)], [(vec![], vec![]), (vec![code], vec![]), (vec![], vec![code])]);

        let mut analyzer = Analyzer::diagnose(Setup::new(), Criteria::default(), drop).unwrap();
        assert!(analyzer.push(&log).is_continue());
        assert_eq!(monitor.finish(None).0.to_json(), analyzer.finish().unwrap().to_json());
    }
}

#[test]
fn a_battery_is_shown_as_silent_although_no_frame_comes_at_all() {
    let mut scenario = Scenario::default();
    (scenario.duration, scenario.settings) = (Duration::from_secs(10), vec!["soc=42".into()]);
    let (_, mut monitor, _) =
        watch("pylontech-lv", &scenario, Setup::new().protocol(load("pylontech-lv")[0].clone()));
    for (second, caution, is_allowed) in [(10, None, Some(true)), (40, Some("stale"), None)] {
        let snapshot = monitor.snapshot(time(Duration::from_secs(second)));
        let soc = snapshot.groups[0].rows.iter().find(|row| row.signal == "soc").unwrap();
        assert_eq!(
            (soc.value.as_str(), soc.caution, soc.age.unwrap().as_secs()),
            ("42 %", caution, second - 10)
        );
        assert_eq!(snapshot.diagnosis.batteries[0].charge.is_allowed, is_allowed);
        assert_eq!(codes(&snapshot.current).contains(&Code::Missing), caution.is_some());
        assert_eq!(soc.trend.last().unwrap().is_some(), caution.is_none());
    }
}
