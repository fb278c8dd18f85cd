//! The generated API, as a user writes it.

use std::time::Duration;

use cellwire::embedded_can::{self, Id};
use cellwire::unit::{Ampere, Celsius};
use cellwire::{
    Cause, Clamped, Codec, DecodeError, Encode, EncodeError, Frame, NotAvailable, Readable, Reading, Route,
    Writable, inventus_esagv4860 as inventus, mg_master_hv as hv, mg_master_hv_j1939 as j1939, nmea2000,
    sigineer_bms as sigineer,
};
use cellwire_tests::awkward;

use crate::harness::frame;

#[track_caller]
fn sent(message: &impl Encode) -> String {
    message.frames::<Frame>().unwrap().map(|frame| frame.to_string()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn refusal<T: std::fmt::Debug>(result: Result<T, EncodeError>) -> (&'static str, Cause) {
    let error = result.unwrap_err();
    (error.signal.unwrap_or_default(), error.cause)
}

#[test]
fn a_builder_takes_floats_integers_and_quantities_and_rounds_to_nearest() {
    let status = nmea2000::BatteryStatus::builder()
        .voltage(52.636)
        .current(1.3f32)
        .temperature(Celsius::milli(25_000));
    assert_eq!(sent(&status.sequence_id(7).build().unwrap()), "19F21450#0090140D00777407");
    let status = status.voltage(53).current(None::<f32>).temperature(NotAvailable).build().unwrap();
    assert_eq!(sent(&status), "19F21450#00B414FF7FFFFFFF");

    // A reading passes to another scale, and so does a sentinel.
    let passed = j1939::SystemMeasurements::builder().voltage(status.voltage).current(status.current);
    assert_eq!(sent(&passed.build().unwrap()), "0DFF4450#1202FF7FFFFFFFFF");
}

#[test]
fn every_current_given_as_a_float_is_sent_as_itself() {
    for tenths in 0..=3000i16 {
        let status = nmea2000::BatteryStatus::builder().current(f32::from(tenths) / 10.0).build().unwrap();
        let frame: Frame = status.frames().unwrap().next().unwrap();
        assert_eq!(embedded_can::Frame::data(&frame)[3..5], tenths.to_le_bytes());
    }
}

#[test]
fn an_error_names_the_signal() {
    let status = nmea2000::BatteryStatus::builder();
    assert_eq!(refusal(status.voltage(400).build()), ("voltage", Cause::OutOfRange));
    assert_eq!(refusal(status.current(f32::NAN).build()), ("current", Cause::OutOfRange));
    assert_eq!(refusal(status.current(Clamped(f32::NAN)).build()), ("current", Cause::OutOfRange));
    assert_eq!(refusal(status.voltage(327.67).build()), ("voltage", Cause::Ambiguous));
    let failed = Reading::<f32>::Error;
    assert_eq!(
        refusal(j1939::SystemMeasurements::builder().soc(failed).build()),
        ("soc", Cause::NoSuchSentinel)
    );
    assert_eq!(refusal(hv::ModelName::builder().model_name("€").build()), ("model_name", Cause::Text));
    assert_eq!(
        sigineer::Limits::builder().charge_voltage_limit(56.8).build().unwrap_err().to_string(),
        "cannot encode `limits.charge_current_limit`: it has no default, so give it a value"
    );
}

#[test]
fn a_clamped_value_stops_short_of_the_sentinels() {
    let status = nmea2000::BatteryStatus::builder()
        .voltage(Clamped(f64::INFINITY))
        .current(Clamped(Ampere::milli(i32::MIN)));
    assert_eq!(sent(&status.build().unwrap()), "19F21450#00FC7F0480FFFFFF");
}

#[test]
fn a_labelled_value_is_not_a_number() {
    let builder =
        awkward::Type::builder().r#unsafe(false).self_(0).super_(0).r#gen(NotAvailable).new(awkward::Ok::ALL);
    assert_eq!(builder.build_(awkward::Some::Raw).build().unwrap().build, Reading::Label(awkward::Some::Raw));
    assert_eq!(refusal(builder.build_(20).build()), ("build", Cause::Ambiguous));
    assert_eq!(refusal(builder.build_(awkward::Some::Range(2)).build()), ("build", Cause::Ambiguous));
    assert_eq!(
        refusal(builder.build_(40).r#gen(awkward::Some::Unlisted(16)).build()),
        ("gen", Cause::OutOfRange)
    );
    assert_eq!(
        refusal(builder.build_(40).new(awkward::Ok::from_bits_retain(0x100)).build()),
        ("new", Cause::OutOfRange)
    );
}

#[test]
fn optional_signals_end_the_payload_and_leave_no_gap() {
    let builder = awkward::Version::builder();
    assert_eq!(sent(&builder.build().unwrap()), "104#");
    let builder = builder.narrow(awkward::Err::Error);
    assert_eq!(sent(&builder.build().unwrap()), "104#01");
    assert_eq!(refusal(builder.letter("A").build()), ("present", Cause::Missing));
    assert_eq!(sent(&builder.present(false).letter("A").build().unwrap()), "104#01A4FFFFFF000041");
}

#[test]
fn entries_are_read_and_written_by_type() {
    assert_eq!(sent(&hv::FirmwareVersion::request()), "1CEF5020#669901000201FFFF");
    let group = hv::SyncGroup::builder().sync_group(2).build().unwrap();
    assert_eq!(
        [sent(&group), sent(&group.write())],
        ["1CEFFF50#6699740302000000", "1CEF5020#6699740302000000"]
    );

    assert_eq!(sent(&inventus::Voltage::request()), "631#4060600000000000");
    let time = inventus::ProducerHeartbeatTime::builder().producer_heartbeat_time(1000).build().unwrap();
    assert_eq!(sent(&time.write()), "631#2B171000C8000000");
    let frames: Vec<Frame> = time.write().frames_with(Route::new().node(0x33)).unwrap().collect();
    assert_eq!(frames, [frame("633#2B171000C8000000")]);
}

#[test]
fn a_route_that_makes_no_id_is_refused() {
    let status = nmea2000::BatteryStatus::builder().build().unwrap();
    assert_eq!(refusal(status.frames_with::<Frame>(Route::new().priority(8))), ("", Cause::Route));
    assert_eq!(refusal(status.frames_with::<Frame>(Route::new().priority(0xC0))), ("", Cause::Route));
}

#[test]
fn a_decoder_listens_for_the_nodes_that_it_is_given() {
    let heartbeat = frame("705#05");
    assert_eq!(inventus::Decoder::new().push(&heartbeat), Ok(None));
    let mut decoder = inventus::Decoder::new().with_nodes(&[5]).unwrap();
    assert_eq!(decoder.push(&heartbeat).unwrap().unwrap().source, Some(5));
    assert_eq!(decoder.push(&frame("731#05")), Ok(None));

    let protocol = cellwire_spec::load("inventus-esagv4860").unwrap();
    for other in 1..=0xFF {
        let ours = inventus::Decoder::new().with_nodes(&[0x31, other]);
        assert_eq!(ours.is_ok(), protocol.clone().with_nodes(&[0x31, other]).is_ok(), "{other}");
    }
}

#[test]
fn an_sdo_that_gives_no_size_fits_a_smaller_object() {
    let received = inventus::Decoder::new().push(&frame("5B1#42171000C800AAAA")).unwrap().unwrap();
    let inventus::Message::ProducerHeartbeatTime(time) = received.message else { panic!("{received:?}") };
    assert_eq!(time.producer_heartbeat_time.to_string(), "1000 ms");
}

#[test]
fn a_remote_frame_is_no_message() {
    struct Remote(Frame);
    impl embedded_can::Frame for Remote {
        fn new(_: impl Into<Id>, _: &[u8]) -> Option<Self> {
            None
        }
        fn new_remote(id: impl Into<Id>, dlc: usize) -> Option<Self> {
            Frame::new(id, &vec![0; dlc]).map(Self)
        }
        fn is_extended(&self) -> bool {
            self.0.is_extended()
        }
        fn is_remote_frame(&self) -> bool {
            true
        }
        fn id(&self) -> Id {
            self.0.id()
        }
        fn dlc(&self) -> usize {
            self.0.dlc()
        }
        fn data(&self) -> &[u8] {
            self.0.data()
        }
    }
    assert_eq!(sigineer::Decoder::new().push(&Remote(frame("313#0000000000000000"))), Ok(None));
}

#[test]
fn a_payload_decodes_without_a_decoder() {
    let payload = [0x66, 0x99, 0x8D, 0xED, 0x90, 0x14, 0, 0];
    assert_eq!(hv::Voltage::from_payload(&payload).unwrap().voltage.to_string(), "52.64 V");
    assert_eq!(hv::Current::from_payload(&payload), Err(DecodeError::OtherMessage));
    assert!(matches!(hv::Voltage::from_payload(&payload[..5]), Err(DecodeError::Length { .. })));
    assert_eq!((hv::Voltage::NAME, hv::Voltage::PERIOD), ("voltage", Some(Duration::from_secs(5))));
}

#[test]
fn values_display_with_the_specs_names() {
    let flags = j1939::Status::CHARGING_ALLOWED | j1939::Status::from_bits_retain(1 << 11);
    assert_eq!(format!("{flags} {:?}", j1939::Status::empty()), "bit_11,charging_allowed Status(none)");
    let states = [0x21, 0x77].map(hv::ControlState::from_raw);
    assert_eq!(format!("{:6}|{}", states[0], states[1]), "start |119");
    let firmware = hv::FirmwareVersion::builder().identifier(0).version("1.4").build().unwrap();
    assert_eq!(firmware.version.to_string(), "1.04.00");
    let name = hv::ModelName::builder().model_name("Bäck\n").build().unwrap().model_name;
    assert_eq!(
        (format!("{name:?}").as_str(), name.as_str(), name.as_bytes().len()),
        (r#""Bäck\n""#, None, 5)
    );
}

#[test]
fn a_frame_parses_only_from_whole_hex() {
    for text in [
        "",
        "313",
        "31#00",
        "800#00",
        "20000000#",
        "313#0",
        "313#+1",
        "+13#00",
        "313#é",
        "313#000000000000000000",
    ] {
        assert!(text.parse::<Frame>().is_err(), "{text}");
    }
}
