//! Each capture format gives the frames that were put in its sample.

mod decisions;
mod field;

use crate::common::{cellwire, cellwire_with};
use crate::samples::{FRAMES, convert, sample};

const EPOCH: u64 = 1_700_000_000_000_000;
/// When each of [`FRAMES`] was sent, in microseconds.
const TIMES: [u64; 8] = [250_000, 250_500, 251_000, 300_000, 400_000, 500_000, 600_000, 1_700_000];
const ALL: &[usize] = &[0, 1, 2, 3, 4, 5, 6, 7];

#[derive(Clone, Copy)]
enum Clock {
    None,
    Unix,
    FromStart,
    FromFirstFrame,
}

/// The log of the chosen frames. The last of [`FRAMES`] is on the second channel.
fn log(chosen: &[usize], clock: Clock, channels: [&str; 2]) -> String {
    let line = |&index: &usize| {
        let time = match clock {
            Clock::None => 0,
            Clock::Unix => EPOCH + TIMES[index],
            Clock::FromStart => TIMES[index],
            Clock::FromFirstFrame => TIMES[index] - TIMES[0],
        };
        let channel = channels[usize::from(index == 7)];
        format!("({:010}.{:06}) {channel} {}\n", time / 1_000_000, time % 1_000_000, FRAMES[index])
    };
    chosen.iter().map(line).collect()
}

/// As a format that does not show the bit rate switch gives it.
fn without_fd_flags(log: String) -> String {
    log.replace("##1", "##0")
}

#[track_caller]
fn check(name: &str, format: &str, expected: String) {
    assert_eq!(convert(sample(name)), expected, "{name}");
    assert_eq!(
        cellwire_with(&["convert", "--input-format", format], sample(name)).expect(0),
        expected,
        "{name}"
    );
}

#[test]
fn candump() {
    let (named, unnamed) = (["can0", "can1"], ["can0"; 2]);
    check("candump.log", "candump", log(ALL, Clock::Unix, named));
    check("candump-screen.txt", "candump", log(ALL, Clock::None, named));
    check("candump-ascii.txt", "candump", without_fd_flags(log(ALL, Clock::Unix, named)));
    check("candump-dates.txt", "candump", log(&[0, 1, 2], Clock::Unix, named));
    check("candump-old.txt", "candump", log(&[0, 1, 2], Clock::None, unnamed));
    check("typed.txt", "candump", log(&[0, 1, 2, 7], Clock::None, unnamed));
    let last = "(0000000000.050100) can0 705#R1\n";
    check("candump-gaps.txt", "candump", log(&[0, 1, 2, 3], Clock::FromFirstFrame, named) + last);
}

#[test]
fn old_candump_pads_ids_with_spaces() {
    let log = convert("  can0   80  [1] 14\n  can0   9F21450  [1] FA\n");
    assert_eq!(log, "(0000000000.000000) can0 080#14\n(0000000000.000000) can0 09F21450#FA\n");
}

#[test]
fn vector() {
    let channels = ["1", "2"];
    check("vector.asc", "asc", log(ALL, Clock::FromFirstFrame, channels));
    check("vector-fd.asc", "asc", log(&[0, 1, 2, 3, 4, 6, 7], Clock::FromFirstFrame, channels));
    check("vector-decimal.asc", "asc", log(&[0, 1, 2, 7], Clock::FromStart, channels));
    check("vector.blf", "blf", log(ALL, Clock::Unix, channels));
    check("vector-stored.blf", "blf", log(ALL, Clock::Unix, channels));
}

#[test]
fn peak() {
    let (numbered, unnamed) = (["1", "2"], ["can0"; 2]);
    check("peak-1.0.trc", "trc", log(&[0, 2, 4], Clock::FromStart, unnamed));
    check("peak-1.1.trc", "trc", log(&[0, 2, 4, 5], Clock::Unix, unnamed));
    check("peak-1.2.trc", "trc", log(&[0, 2, 7], Clock::Unix, numbered));
    check("peak-1.3.trc", "trc", log(&[0, 2, 7], Clock::Unix, numbered));
    check("peak-2.0.trc", "trc", log(&[0, 5, 6], Clock::Unix, unnamed));
    check("peak-2.1.trc", "trc", log(ALL, Clock::Unix, numbered));
}

#[test]
fn csv() {
    check("savvycan.csv", "savvycan", log(&[0, 1, 2, 3, 7], Clock::FromStart, ["0", "1"]));
    check("python-can.csv", "python-can", without_fd_flags(log(ALL, Clock::Unix, ["can0"; 2])));
    let tiny_time = "timestamp,arbitration_id,extended,remote,error,dlc,data\n2.5e-05,0x80,0,0,0,0,\n";
    assert_eq!(convert(tiny_time), "(0000000000.000025) can0 080#\n");
}

#[test]
fn pcap() {
    check("socketcan.pcap", "pcap", log(ALL, Clock::Unix, ["can0"; 2]));
    check("socketcan.pcapng", "pcap", log(ALL, Clock::Unix, ["0"; 2]));
    check("cooked.pcap", "pcap", log(ALL, Clock::Unix, ["can0"; 2]));
    check("cooked2.pcap", "pcap", log(ALL, Clock::Unix, ["3", "4"]));
}

#[test]
fn a_big_endian_pcapng_names_its_interface_and_sets_its_clock() {
    let block = |kind: u32, body: &[&[u8]]| {
        let size = (12 + body.concat().len() as u32).to_be_bytes();
        [&kind.to_be_bytes()[..], &size, &body.concat(), &size].concat()
    };
    let packet = |interface: u8| {
        let frame = b"\0\0\x03\x13\x02\0\0\0\x14\xFA\0\0\0\0\0\0";
        block(6, &[&[0, 0, 0, interface], &256_u64.to_be_bytes(), b"\0\0\0\x10\0\0\0\x10", frame])
    };
    // Options: the name, ticks of 2^-10 s, and an offset of 100 s.
    let options: &[u8] =
        b"\0\x02\0\x05vcan7\0\0\0\0\x09\0\x01\x8A\0\0\0\0\x0E\0\x08\0\0\0\0\0\0\0\x64\0\0\0\0";
    let file = [
        block(0x0A0D_0D0A, &[b"\x1A\x2B\x3C\x4D\0\x01\0\0", &[0xFF; 8]]),
        block(1, &[b"\0\x01\0\0\0\0\0\0"]),
        block(1, &[b"\0\xE3\0\0\0\0\0\0", options]),
        packet(0),
        packet(1),
    ];
    assert_eq!(convert(file.concat()), "(0000000100.250000) vcan7 313#14FA\n");
}

#[test]
fn canboat_messages_become_fast_packets_again() {
    let expected = log(&[1], Clock::Unix, ["can0"; 2])
        + "(1700000000.400000) can0 19F21250#000B0100005064FF\n"
        + "(1700000000.400000) can0 19F21250#01FFFFFFC800FFFF\n"
        + &log(&[7], Clock::Unix, ["can0"; 2]);
    check("canboat.raw", "canboat", expected.clone());
    check("canboat-fast.raw", "canboat", expected);
    let twice = convert(sample("canboat.raw").repeat(2));
    assert!(twice.contains("#200B0100005064FF\n"), "the second packet has the next number:\n{twice}");
}

#[test]
fn yacht_devices_times_run_on_past_midnight() {
    let expected = format!(
        "(0000086399.250000) can0 {}\n(0000086399.251000) can0 {}\n(0000086400.700000) can0 {}\n",
        FRAMES[1], FRAMES[2], FRAMES[7]
    );
    check("yacht-devices.txt", "yacht-devices", expected);
}

#[test]
fn rows_copied_without_their_header_are_read() {
    for (row, time, channel) in [
        ("0.250000 2 313 Rx d 2 14 FA", 0.25, "2"),
        ("7) 250 0313 2 14 FA", 0.25, "can0"),
        ("7) 250.0 Rx 0313 2 14 FA", 0.25, "can0"),
        ("7) 250.000 2 Rx 0313 - 2 14 FA", 0.25, "2"),
        ("7 250.000 DT 0313 Rx 2 14 FA", 0.25, "can0"),
        ("7 250.000 DT 2 0313 Rx - 2 14 FA", 0.25, "2"),
        ("250000,00000313,false,2,2,14,FA,00,00,00,00,00,00,", 0.25, "2"),
        ("250000,00000313,false,Rx,2,2,14,FA,00,00,00,00,00,00,", 0.25, "2"),
        ("0.25,0x313,0,0,0,2,FPo=", 0.25, "can0"),
    ] {
        assert_eq!(convert(format!("{row}\n")), format!("({time:017.6}) {channel} 313#14FA\n"), "{row}");
    }
}

#[test]
fn frames_are_arguments_as_the_guides_print_them() {
    let frames = |args: &[&str]| -> Vec<String> {
        let log = cellwire(&[&["convert"], args].concat()).expect(0);
        log.lines().map(|line| line.rsplit(' ').next().unwrap().into()).collect()
    };
    let spaced = "0x1CEF5020 0x66 0x99 0x01 0x00 0x02 0x01 0xFF 0xFF";
    let request = "1CEF5020#669901000201FFFF";
    assert_eq!(frames(&[spaced]), [request]);
    assert_eq!(frames(&format!("{spaced} {spaced}").split(' ').collect::<Vec<_>>()), [request; 2]);
    for start in [
        &["ID=0x1CEFFF20,Length=8,Data=0x6699-7803-21-50-0000"][..],
        &["ID=0x1CEFFF", "20", ",Length=8,Data=0x6699-7803-", "21-50-0000"],
        &["ID=0x1CEFFF20", "Length=8", "Data=0x6699-7803-21-50-0000"],
        &["ID=0x1CEFFF20,Length=8,Data=0x6699\u{2013}7803\u{2013}21\u{2013}50\u{2013}0000"],
        &["1cefff20#66.99.78.03.21.50.00.00"],
        &["(1.5) can0 1CEFFF20#6699780321500000"],
        &["  can0  1CEFFF20   [8]  66 99 78 03 21 50 00 00"],
    ] {
        assert_eq!(frames(start), ["1CEFFF20#6699780321500000"], "{start:?}");
    }
    assert_eq!(frames(&["313#14FA", "080#"]), ["313#14FA", "080#"]);
    for (mistyped, cause) in [
        ("313#14F", "odd number"),
        ("313#14FG", "not a hex digit"),
        ("813#14", "above 7FF"),
        ("313#001122334455667788", "at most 8 bytes"),
        ("ID=0x1CEFFF20,Length=8,Data=0x6699", "fewer data bytes"),
        ("missing.log", "there is no file"),
    ] {
        let refusal = cellwire(&["convert", mistyped]).refusal();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_channel_can_be_picked() {
    for (name, channel) in [("candump.log", "can1"), ("vector.blf", "2"), ("peak-2.1.trc", "2")] {
        let picked = cellwire_with(&["convert", "--channel", channel], sample(name)).expect(0);
        assert_eq!(picked, log(&[7], Clock::Unix, [channel; 2]));
    }
    let refusal = cellwire_with(&["convert", "--channel", "can7"], sample("candump.log")).refusal();
    assert!(refusal.contains("no channel `can7`; it has can0, can1"), "{refusal}");
}

#[test]
fn dated_lines_among_gaps_keep_their_times() {
    let dated = "(1700000000.250000) can0 313#14\n";
    let gaps = " (000.500000)  can0  313   [1]  14\n (000.250000)  can0  313   [1]  14\n";
    let log = crate::common::cellwire_with(&["convert"], [dated, gaps, dated].concat()).expect(0);
    let times: Vec<&str> = log.lines().map(|line| &line[1..18]).collect();
    assert_eq!(times, ["1700000000.250000", "0000000000.500000", "0000000000.750000", "1700000000.250000"]);
}

#[test]
fn candump_with_the_dlc_or_in_binary() {
    check("candump-dlc.txt", "candump", log(&[0, 2, 3, 4], Clock::None, ["can0"; 2]));
    check("candump-bits.txt", "candump", log(&[0, 1, 2], Clock::None, ["can0"; 2]));
}

#[test]
fn adapters_and_their_programs() {
    // slcan counts whole milliseconds.
    let slcan = log(&[0, 1, 2, 3, 4, 7], Clock::FromStart, ["can0"; 2]).replace(".250500", ".250000");
    check("slcan.txt", "slcan", slcan);
    check("zlg.csv", "zlg", log(&[0, 2, 4, 7], Clock::FromStart, ["ch1", "ch2"]));
    check("canhacker.trc", "canhacker", log(&[0, 2, 7], Clock::FromStart, ["1", "2"]));
    check("python-can-print.txt", "python-can-print", log(ALL, Clock::Unix, ["can0", "can1"]));
}

#[test]
fn the_minutes_of_slcan_run_on() {
    assert_eq!(
        convert("t313114EA5F\rt3131140001\r"),
        "(0000000059.999000) can0 313#14\n(0000000060.001000) can0 313#14\n"
    );
}

#[test]
fn nmea_2000_gateways() {
    let messages = |clock| {
        let time = &log(&[4], clock, ["can0"; 2])[..24];
        log(&[1], clock, ["can0"; 2]).replace(".250500", ".250000")
            + &format!("{time} 19F21250#000B0100005064FF\n{time} 19F21250#01FFFFFFC800FFFF\n")
            + &log(&[7], clock, ["can0"; 2])
    };
    check("actisense.txt", "actisense", messages(Clock::FromStart));
    check("actisense.ebl", "ebl", messages(Clock::Unix));
    check("ikonvert.txt", "ikonvert", messages(Clock::FromStart));
    check("garmin.csv", "garmin", messages(Clock::FromStart));
    check("n2k-library.txt", "n2k-library", messages(Clock::FromStart));
    // `$PCDIN` has no priority.
    check("pcdin.txt", "pcdin", messages(Clock::None).replace("1CEFFF50", "18EFFF50"));
}

#[test]
fn the_byte_order_of_mxpgn_is_told() {
    let run = cellwire_with(&["convert"], sample("mxpgn.txt"));
    assert!(
        run.stderr.contains("warning: standard input: the data of $MXPGN was read last byte first"),
        "{}",
        run.stderr
    );
    assert_eq!(run.expect(0), log(&[1, 7, 1], Clock::None, ["can0"; 2]));
    let forward = cellwire_with(&["convert", "--input-format", "mxpgn-forward"], sample("mxpgn.txt"));
    assert!(forward.expect(0).contains("19F21450#8B71570000149100"));
    for padded in ["$MXPGN,01F214,6850,009114FFFFFFFFFF\n", "$MXPGN,01F214,6850,FFFFFFFFFF149100\n"] {
        assert!(convert(padded).contains("19F21450#009114FFFFFFFFFF"));
    }
    let both = convert("$PCDIN,01F214,00000000,50,009114000057718B\n$MXPGN,01F214,6850,009114000057718B\n");
    assert_eq!(both, log(&[1, 1], Clock::None, ["can0"; 2]));
}

#[test]
fn mf4() {
    check("mf4/python-can.mf4", "mf4", log(ALL, Clock::Unix, ["1", "2"]));
    let data_frames = log(&[0, 1, 2, 3, 6, 7], Clock::Unix, ["1", "2"]);
    check("mf4/unfinalised.mf4", "mf4", data_frames.clone());
    assert_eq!(cellwire(&["convert", "capture/samples/mf4/unfinalised.mf4"]).expect(0), data_frames);
    assert_eq!(convert(crate::samples::gzipped(&sample("mf4/unfinalised.mf4"))), data_frames);
    assert_eq!(convert([sample("mf4/unfinalised.mf4"), vec![0; 1000]].concat()), data_frames);
}
