//! Damage, limits, foreign files, live pipes and the output file.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

use crate::common::{cellwire, cellwire_with, command};
use crate::samples::{convert, gzipped, sample, sample_path, text_sample};

/// Checks that `count` frames come out, and a warning that holds `cause`.
#[track_caller]
fn check_warns(capture: impl AsRef<[u8]>, count: usize, cause: &str) {
    let run = cellwire_with(&["convert"], capture);
    assert!(run.stderr.contains(cause), "{}", run.stderr);
    assert_eq!(run.expect(0).lines().count(), count);
}

#[track_caller]
fn check_refused(capture: impl AsRef<[u8]>, cause: &str) -> String {
    let refusal = cellwire_with(&["convert"], capture).refusal();
    assert!(refusal.contains(cause), "{refusal}");
    refusal
}

fn patched(name: &str, at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = sample(name);
    file[at..at + bytes.len()].copy_from_slice(bytes);
    file
}

#[test]
fn an_unreadable_line_is_named_and_the_rest_is_read() {
    for (name, good, bad, count, cause) in [
        ("candump.log", "0A05", "0A0", 7, ":3: the data has an odd number"),
        ("candump.log", "313#", "3I3#", 7, ":1: the id is not a hex number"),
        ("candump-screen.txt", "0A 05", "0A", 7, ":3: there are fewer data bytes"),
        ("vector.asc", "0A 05", "0A 05 06", 7, ":8: there are more data bytes"),
        ("vector.asc", "Rx   d 2", "R?   d 2", 7, ":8: the direction"),
        ("vector-decimal.asc", "250 255", "250 256", 3, ":7: a data byte is not a number from 0 to 255"),
        ("peak-2.1.trc", "0A 05", "0A O5", 7, ":6: a data byte is not two hex digits"),
        ("peak-1.3.trc", "=45244.9", "=x", 3, ":2: the start time cannot be read"),
        ("savvycan.csv", ",false,Rx,0,8", ",maybe,Rx,0,8", 4, ":2: a flag is not true or false"),
        ("python-can.csv", "2,CgU=", "3,CgU=", 7, ":4: there are fewer data bytes"),
        ("canboat-fast.raw", "8,00,91", "7,00,00,91", 3, ":2: there are more data bytes"),
        ("yacht-devices.txt", "71 8B", "71 8B 00", 2, ":1: a classic CAN frame holds at most 8 bytes"),
    ] {
        check_warns(text_sample(name).replace(good, bad), count, cause);
    }
}

#[test]
fn a_last_line_without_its_end_is_read_only_if_it_must_be_whole() {
    check_warns("313#14FA\n313#14", 1, ":2: the last line has no line end");
    check_warns("313#14FA\n313#14F", 1, ":2: the last line seems cut off");
    check_warns("313#14FA\n313#14\0\0\0\0", 1, ":2: the last line seems cut off");
    assert_eq!(convert("313#14FAFFA500EA6363").lines().count(), 1);
    assert_eq!(convert("can0 313 [2] 14 FA").lines().count(), 1);
}

#[test]
fn a_damaged_binary_file_gives_what_came_before() {
    // A header of 24 bytes, then packets of 32.
    check_warns(&sample("socketcan.pcap")[..100], 2, "the file is cut off at byte 100");
    check_warns(patched("socketcan.pcap", 88, &[0; 16]), 2, "the file is damaged at byte 88");
    // A header of 144 bytes, then containers of 32 and 200 bytes, which hold objects of 48.
    check_warns(&sample("vector-stored.blf")[..300], 2, "the file is cut off at byte 300");
    check_warns(&sample("vector-stored.blf")[..376], 4, "the file is cut off at byte 376");
    check_warns(patched("vector-stored.blf", 376, b"JUNK"), 4, "the file is damaged at byte 376");
    // The last frame takes 20 bytes, and its data 13.
    let mf4 = sample("mf4/unfinalised.mf4");
    check_warns(&mf4[..mf4.len() - 3], 5, "the file is cut off");
    check_warns(patched("mf4/unfinalised.mf4", mf4.len() - 33, &[9]), 5, "has an unknown id");
    let gzip = gzipped(&sample("candump.log"));
    check_warns(&gzip[..gzip.len() - 4], 8, "the gzip file is cut off");
    check_refused(&sample("vector.blf")[..100], "the file is cut off at byte 100");
}

#[test]
fn limits_are_named() {
    let long = "0".repeat(70_000);
    check_warns(format!("313#14\n{long}\n313#15\n"), 2, ":2: the line is longer than the limit of 64 KiB");
    check_refused(long, "line 1: the line is longer than the limit of 64 KiB");
    check_refused((0..257).map(|n| format!("can{n} 313#14\n")).collect::<String>(), "more than 256 channels");
    check_refused(
        patched("vector.blf", 144 + 8, &[0xFF; 4]),
        "at byte 144 claims 4294967295 bytes, above the limit",
    );
    check_refused(patched("vector.blf", 144 + 24, &[0xFF; 4]), "above the limit of 16 MiB");
    check_refused(patched("socketcan.pcap", 24 + 8, &[0x7F; 8]), "above the limit of 16 MiB");
    let zipped_block = sample("mf4/python-can.mf4").windows(4).position(|kind| kind == b"##DZ").unwrap();
    let run = cellwire_with(&["convert"], patched("mf4/python-can.mf4", zipped_block + 32, &[0x7F; 8]));
    assert!(run.stderr.contains("claims more than the limit of 16 MiB"), "{}", run.stderr);
    let titled = "prose\n".repeat(2001) + "313#14\n";
    check_refused(&titled, "line 1 is `prose`");
    assert_eq!(cellwire_with(&["convert", "--input-format", "candump"], titled).expect(0).lines().count(), 1);
}

#[test]
fn another_format_is_named_with_those_that_are_read() {
    for (file, kind) in [
        (&[&b"MDF     3.30    "[..], &[0; 64]].concat()[..], "an MDF file older than version 4"),
        (b"PK\x03\x04\x14\0", "a zip archive or an Excel workbook"),
        (b"VERSION \"\"\n\nBO_ 1 A: 8 B\n", "a DBC file"),
        (b"format = 1\n", "a spec"),
        (b";$FILEVERSION=3.0\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n", "newer than version 2.1"),
        (b"\x7FELF\x02\x01\x01\0\0\0\n", "a binary file of an unknown kind"),
        (b"time,volts\n1,52.6\n", "line 1 is `time,volts`"),
        (b"Time Stamp,ID,Extended,Bus,LEN,D1,D3,D4,D5,D6,D7,D8\n1,313,false,0,2,01,03\n", "no column `D2`"),
        (b"313#14F\n", "line 1 is `313#14F`: the data has an odd number"),
        (&patched("socketcan.pcap", 20, &[1]), "a network capture without SocketCAN frames"),
    ] {
        let refusal = check_refused(file, kind);
        assert!(refusal.contains("Vector ASC, Vector BLF"), "{refusal}");
    }
    for (name, format) in [("candump.log", "asc"), ("candump.log", "blf"), ("vector.blf", "candump")] {
        let refusal = cellwire_with(&["convert", "--input-format", format], sample(name)).refusal();
        assert!(refusal.contains("Leave out --input-format"), "{refusal}");
    }
    check_warns("# nothing yet\n", 0, "the input holds no frames");
}

#[test]
fn a_live_pipe_gives_each_frame_before_the_next_arrives() {
    for name in ["candump.log", "vector.asc", "savvycan.csv", "socketcan.pcap", "socketcan.pcapng"] {
        let mut child = command().arg("convert").spawn().unwrap();
        let (mut stdin, stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
        stdin.write_all(&sample(name)).unwrap();
        for expected in convert(sample(name)).lines() {
            assert_eq!(lines.recv_timeout(Duration::from_secs(60)).as_deref(), Ok(expected), "{name}");
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_a_live_conversion_has_gathered() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("out.log");
    let mut child = command().args(["convert", "-o"]).arg(&output).spawn().unwrap();
    let (mut stdin, mut stderr) = (child.stdin.take().unwrap(), BufReader::new(child.stderr.take().unwrap()));
    // The warning shows that the frames before it have arrived.
    stdin.write_all(&[sample("candump.log"), b"313#1\n".to_vec()].concat()).unwrap();
    stderr.read_line(&mut String::new()).unwrap();
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert!(child.wait().unwrap().success());
    assert_eq!(fs::read(output).unwrap(), sample("candump.log"));
}

#[test]
fn a_long_log_comes_out_whole_and_in_order() {
    let mut rng = fastrand::Rng::with_seed(7);
    let line = |count: u64| {
        let id = if rng.bool() {
            format!("{:03X}", rng.u32(..1 << 11))
        } else {
            format!("{:08X}", rng.u32(..1 << 29))
        };
        let data: String = (0..rng.usize(..=8)).map(|_| format!("{:02X}", rng.u8(..))).collect();
        format!("({:010}.{:06}) can{} {id}#{data}\n", count / 100, rng.u32(..1_000_000), rng.u8(..2))
    };
    let log: String = (0..20_000).map(line).collect();
    assert!(convert(&log) == log);
    assert!(convert(log.to_lowercase().replace('\n', " R\r\n")) == log);
}

#[test]
fn the_output_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (output, foreign) = (folder.path().join("out.log"), folder.path().join("foreign.mf4"));
    fs::write(&foreign, "MDF     ").unwrap();
    let input = sample_path("candump.log");
    let [input, output, foreign] = [&input, &output, &foreign].map(|path| path.to_str().unwrap());

    assert_eq!(cellwire(&["convert", input, input, "-o", output]).expect(0), "");
    assert!(cellwire(&["convert", input, foreign, "-o", output]).refusal().contains("cut off"));
    assert!(cellwire(&["convert", output, "-o", output]).refusal().contains("is an input"));
    assert_eq!(fs::read(output).unwrap(), sample("candump.log").repeat(2));
}
