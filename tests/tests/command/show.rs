//! `show`

use crate::common::cellwire;

#[test]
fn a_message_is_found_by_what_the_guide_calls_it() {
    let cases = [
        ("sigineer-bms", "0x313", "pack_status"),
        ("sigineer-bms", "soc", "pack_status"),
        ("nmea2000", "127508", "battery_status"),
        ("mg-master-hv", "0xed8d", "voltage"),
        ("mg-master-hv", "voltage", "voltage"),
        ("inventus-esagv4860", "0x1017", "producer_heartbeat_time"),
    ];
    for (protocol, wanted, message) in cases {
        let text = cellwire(&["show", protocol, wanted]).expect(0);
        assert!(text.starts_with(&format!("{message} of {protocol}")), "{text}");
    }
    assert!(cellwire(&["show", "sigineer-bms", "0x999"]).refusal().contains("has no message"));
}

#[test]
fn the_hint_for_a_spec_file_names_the_file() {
    let text = cellwire(&["show", "examples/acme-bms.toml"]).expect(0);
    assert!(text.ends_with("cellwire show examples/acme-bms.toml MESSAGE\n"), "{text}");
}
