//! `cellwire report`. The frames are built from the guides' layouts, and the page is read as text.

mod own_specs;

use std::fmt::Write;
use std::fs;

use crate::common::{cellwire, cellwire_with};

fn report(args: &[&str], capture: &str) -> String {
    let page = cellwire_with(&[&["report", "-o", "-"], args].concat(), capture).expect(0);
    assert!(page.ends_with("</html>") && !page.contains("NaN"), "{page}");
    page
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).unwrap_or_else(|| panic!("no {start} in {}", words(text)));
    rest.split(end).next().unwrap()
}

/// What a reader sees, with single spaces.
fn words(html: &str) -> String {
    let html = html.split("</style>").last().unwrap().replace("<wbr>", "");
    let texts = html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn says(html: &str, phrases: &[&str]) {
    let text = words(html);
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in: {text}");
    }
}

fn chart<'a>(page: &'a str, title: &str) -> &'a str {
    between(page, &format!("<h3>{title}</h3>"), "</figure>")
}

fn paths<'a>(html: &'a str, class: &str) -> Vec<&'a str> {
    let start = format!("<path class=\"{class}\" d=\"");
    let data = html.split(&start).skip(1).map(|rest| between(rest, "", "\""));
    data.flat_map(|data| data.split('M').skip(1)).collect()
}

/// A line's unbroken runs, as points from (0, 0) at the top left to (1000, 400).
fn runs(chart: &str, class: &str) -> Vec<Vec<(i32, i32)>> {
    let run = |path: &str| {
        let (mut pen, mut points) = ((0, 0), Vec::new());
        let commands = "l".chars().chain(path.chars().filter(char::is_ascii_alphabetic));
        for (command, numbers) in commands.zip(path.split(char::is_alphabetic)) {
            let numbers: Vec<i32> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
            pen = match (command, &numbers[..]) {
                ('h', [right]) => (pen.0 + right, pen.1),
                ('v', [down]) => (pen.0, pen.1 + down),
                (_, steps) => (pen.0 + steps[0], pen.1 + steps[1]),
            };
            points.push(pen);
        }
        points
    };
    paths(between(chart, &format!("<g class=\"{class}\">"), "</g>"), "line").into_iter().map(run).collect()
}

fn ends(runs: &[Vec<(i32, i32)>]) -> Vec<(i32, i32)> {
    runs.iter().map(|run| (run[0].0, run[run.len() - 1].0)).collect()
}

/// A line for each frame of each second from 0 to `last`.
fn log<const N: usize>(last: u32, frames: impl Fn(u32) -> [Option<String>; N]) -> String {
    let lines = |second| {
        frames(second).into_iter().flatten().map(move |frame| format!("({second}.0) can0 {frame}\n"))
    };
    (0..=last).flat_map(lines).collect()
}

/// Sigineer's 0x313 at 52.84 V, with a current in tenths of an ampere.
fn pack_status(current: i16) -> Option<String> {
    Some(format!("313#14A4{current:04X}00ED5062"))
}

/// PGN 127508 at 0 A and 298.15 K, with a voltage in hundredths of a volt.
fn battery_status(source: u8, instance: u8, voltage: u16) -> Option<String> {
    Some(format!("19F214{source:02X}#{instance:02X}{:04X}0000777400", voltage.swap_bytes()))
}

const SIGINEER: [&str; 2] = ["-p", "sigineer-bms"];
const NMEA: [&str; 2] = ["-p", "nmea2000"];

#[test]
fn every_battery_gets_its_plots_on_a_page_that_fetches_nothing() {
    let protocols = [
        "inventus-esagv4860",
        "mg-master-hv",
        "mg-master-hv-j1939",
        "mg-smartlink-mx",
        "nmea2000-bms",
        "sigineer-bms",
    ];
    for protocol in protocols {
        let page = report(&["-p", protocol], &cellwire(&["simulate", "-p", protocol]).expect(0));
        says(&page, &["Passed: no findings", "Devices", "Message periods", "Time from the start (s)"]);
        assert_eq!(page.matches("class=\"subject\"").count(), 1, "{protocol}");
        for title in ["Voltage (V)", "Current (A)", "State of charge (%)", "Cell spread (mV)"] {
            assert_eq!(runs(chart(&page, title), "main").len(), 1, "{protocol}: {title}");
        }
        says(chart(&page, "Temperature (°C)"), &["Highest cell 2", "Lowest cell 2"]);
        for unwanted in ["<script", "src=", "href=", "url(", "@import", "class=\"error\""] {
            assert!(!page.contains(unwanted), "{protocol}: {unwanted}");
        }
    }
}

#[test]
fn the_page_opens_with_the_answer_of_diagnose() {
    // From 20 s on, bit 4 of 0x312 reports a cell's overvoltage, and 0x311 allows no charge.
    let capture = log(40, |second| {
        let (limits, protections) = if second < 20 { ("01F403E80063", "00") } else { ("000003E80023", "10") };
        [
            Some(format!("311#0238{limits}")),
            Some(format!("312#{protections}00000001000000")),
            pack_status(-91),
        ]
    });
    let (page, text) = (report(&SIGINEER, &capture), cellwire_with(&["diagnose"], &capture).expect(1));
    let answer = words(between(&page, "</h1>", "<div class=\"verdict"));
    assert_eq!(answer, words(text.split("\n\n").next().unwrap()));
    says(
        &answer,
        &["52.84 V -9.1 A 80 %", "Charge NOT ALLOWED since 20.0 s", "Discharge allowed, up to 100 A"],
    );
    says(&page, &["Failed: 1 error", "The frames are well formed", "so the battery allows no charge"]);
    let row = between(&page, "split row failure", "</small>");
    says(row, &["cell overvoltage fault", "from 20 s, for 20 s"]);
    assert_eq!(paths(row, "bar"), ["500 0H1000V400H500z"]);
}

#[test]
fn a_failed_capture_is_written_to_its_file_with_status_0() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    cellwire(&["report", "examples/inverter-fault.log", "-o", path.to_str().unwrap()]).expect(0);
    let page = fs::read_to_string(path).unwrap();
    says(&page, &["Failed:", "Capture inverter-fault.log", "pack_status drops out"]);
    assert!(!page.contains("examples/"));
}

#[test]
fn refuses_to_overwrite_its_input() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    assert!(cellwire(&["report", path, "-o", path]).refusal().contains("is an input"));
}

#[test]
fn a_discharge_limit_is_drawn_below_zero() {
    // Charge up to 50 A and discharge up to 100 A, at 50 A of discharge.
    let page = report(&SIGINEER, &log(10, |_| [Some("311#023801F403E80063".into()), pack_status(-500)]));
    let current = chart(&page, "Current (A)");
    says(current, &["Measured −50.0 A", "Charge limit 50.0 A", "Discharge limit −100.0 A"]);
    let [top, middle, bottom] =
        ["charge limit", "main", "discharge limit"].map(|class| runs(current, class)[0][0].1);
    assert!(top < middle && ((middle - top) - 2 * (bottom - middle)).abs() <= 2, "{top} {middle} {bottom}");
    says(chart(&page, "Voltage (V)"), &["Measured 52.84 V", "Charge limit 56.8 V"]);
}

#[test]
fn a_limit_of_either_sign_is_drawn_on_its_own_side() {
    // A discharge limit of 80 A, and then of -80 A.
    for limit in ["2003", "E0FC"] {
        let page = report(&["-p", "pylontech-lv"], &log(3, |_| [Some(format!("351#3002C201{limit}C201"))]));
        says(chart(&page, "Current (A)"), &["Discharge limit −80.0 A"]);
        says(&page, &["Charge limit 45.0 A"]);
    }
}

#[test]
fn one_frame_in_20_000_is_still_a_peak() {
    let page =
        report(&SIGINEER, &log(20_000, |second| [pack_status(if second == 7000 { -2500 } else { 0 })]));
    let current = chart(&page, "Current (A)");
    let points = runs(current, "main").concat();
    let peaks: Vec<_> = points.iter().filter(|point| point.1 > 350).map(|point| point.0).collect();
    assert_eq!(peaks, [350]);
    says(current, &["−250.0 to 0.0 A", "Time from the start (h)"]);
}

#[test]
fn dropouts_and_values_that_are_not_available_are_gaps() {
    let capture = log(100, |second| match second {
        20..30 => [battery_status(0x50, 0, 0x7FFF)],
        61..70 => [None],
        _ => [battery_status(0x50, 0, 5265)],
    });
    let page = report(&NMEA, &capture);
    let (voltage, temperature) = (chart(&page, "Voltage (V)"), chart(&page, "Temperature (°C)"));
    assert_eq!(ends(&runs(voltage, "main")), [(0, 190), (300, 600), (700, 1000)]);
    assert_eq!(paths(voltage, "gap"), ["200 0H300V400H200z", "600 0H700V400H600z"]);
    says(voltage, &["Measured 52.65 V", "Not available 10 times"]);
    assert_eq!(ends(&runs(temperature, "main")), [(0, 600), (700, 1000)]);
    says(temperature, &["Measured 25.00 °C"]);
}

#[test]
fn a_slow_sender_still_gets_a_line_and_its_period_is_marked() {
    let page = report(&SIGINEER, &log(100, |second| [pack_status(0).filter(|_| second % 10 == 0)]));
    assert_eq!(ends(&runs(chart(&page, "Current (A)"), "main")), [(0, 1000)]);
    says(&page, &["Message Count Guide Measured pack_status 11 1 s off 10 s"]);
}

#[test]
fn a_value_out_of_range_is_marked_and_kept_off_the_line() {
    // The guide's range ends at 300 A.
    let page = report(&SIGINEER, &log(10, |second| [pack_status(if second == 5 { 3001 } else { 100 })]));
    let current = chart(&page, "Current (A)");
    says(current, &["Measured 10.0 A", "1 value out of range: 300.1 A"]);
    assert_eq!(ends(&runs(current, "main")), [(0, 400), (600, 1000)]);
    assert_eq!(paths(current, "wrong"), ["500 0H600V400H500z"]);

    let page = report(&SIGINEER, &log(10, |_| [pack_status(3001)]));
    says(chart(&page, "Current (A)"), &["Measured no value", "11 values out of range"]);
}

#[test]
fn the_voltage_comes_from_the_message_that_can_hold_it() {
    // 700.000 V in register 0x48EE, which comes less often than the PGN.
    let register = |second: u32| second.is_multiple_of(5).then(|| "1CEFFF50#889CEE4860AE0A00".into());
    for in_the_pgn in [0x7FFC, 0x7FFF, (70_000 % 65_536) as u16] {
        let capture = log(20, |second| [battery_status(0x50, 0, in_the_pgn), register(second)]);
        let page = report(&["-p", "mg-master-hv"], &capture);
        says(chart(&page, "Voltage (V)"), &["Measured 700.000 V system_voltage.voltage"]);
    }
    let page = report(&["-p", "mg-master-hv"], &log(5, |_| [battery_status(0x50, 0, 0x7FFC)]));
    says(chart(&page, "Voltage (V)"), &["327.64 V", "the true value may lie beyond"]);
}

#[test]
fn the_spread_pairs_cells_that_were_measured_together() {
    // Both cells rise by 0.1 V each second, and the capture starts between the two.
    let cell = |second: u32, instance, base| battery_status(0x50, instance, base + 10 * second as u16);
    let capture = log(5, |second| [cell(second, 1, 300).filter(|_| second > 0), cell(second, 2, 303)]);
    says(
        chart(&report(&["-p", "nmea2000-bms"], &capture), "Cell spread (mV)"),
        &["30 mV highest cell less lowest"],
    );
}

#[test]
fn the_timeline_and_the_summary_tell_of_a_brief_failure() {
    // Bit 7 of byte 0 is the discharge overcurrent protection. A dropout does not make it a second time.
    let capture = log(1000, |second| match second {
        301..310 => [None],
        250 | 300 | 310 => [Some("312#8000000001000000".into())],
        _ => [Some("312#0000000001000000".into())],
    });
    let page = report(&SIGINEER, &capture);
    says(
        &page,
        &[
            "reports the fault discharge_overcurrent",
            "discharge overcurrent fault",
            "2 times from 4 min 10 s",
            "Never raised: protection_status.alarms",
        ],
    );
    let bars = paths(between(&page, "split row failure", "</small>"), "bar");
    assert_eq!(bars, ["250 0H251V400H250z", "300 0H300V400H300z", "310 0H311V400H310z"]);
}

#[test]
fn a_switch_or_an_error_code_is_trouble_too() {
    // The top bit of the last byte says that the battery is unsafe.
    says(&report(&SIGINEER, "313#14A4000000ED50E2\n"), &["Faults unsafe", "unsafe fault"]);
    let encoded = |error| cellwire(&["encode", "-p", "mg-master-hv", "bms_error", error]).expect(0);
    says(
        &report(&["-p", "mg-master-hv"], &encoded("error_code=no_error")),
        &["Never raised: bms_error.error_code"],
    );
    assert!(report(&["-p", "mg-master-hv"], &encoded("error_code=2")).contains("split row failure"));
}

#[test]
fn each_device_and_instance_has_its_own_plots_up_to_a_cap() {
    let capture = log(5, |_| {
        [(0x50, 0, 1200), (0x50, 1, 2400), (0x51, 0, 4800)].map(|(a, b, c)| battery_status(a, b, c))
    });
    let page = report(&NMEA, &capture);
    for (title, voltage) in
        [("0x50, instance 0", "12.00 V"), ("0x50, instance 1", "24.00 V"), ("0x51, instance 0", "48.00 V")]
    {
        says(between(&page, &format!("at {title}</h2>"), "</figure>"), &[voltage]);
    }
    assert!(!page.contains("class=\"notice\""));

    let page =
        report(&NMEA, &log(5, |_| std::array::from_fn::<_, 13, _>(|n| battery_status(n as u8, 0, 1200))));
    assert_eq!(page.matches("class=\"subject\"").count(), 12);
    says(&page, &["Only 12 of the devices and instances are plotted", "too many devices to plot"]);
}

#[test]
fn without_times_that_advance_the_plots_count_frames() {
    for prefix in ["", "(5.0) can0 "] {
        let capture: String = (0..21).map(|n| format!("{prefix}{}\n", pack_status(n).unwrap())).collect();
        let page = report(&SIGINEER, &capture);
        says(chart(&page, "Current (A)"), &["0.0 to 2.0 A", "1 5 10 15 20 Frame"]);
        assert_eq!(ends(&runs(chart(&page, "Current (A)"), "main")), [(0, 1000)]);
        says(&page, &["Periods, dropouts and answers were not checked"]);
    }
}

#[test]
fn recordings_are_laid_end_to_end() {
    let (first, second) = (log(30, |_| [pack_status(10)]), log(10, |_| [pack_status(20)]));
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &first).unwrap();
    let after_the_clock_is_set: String =
        (10..=20).map(|second| format!("(17000000{second}.0) can0 {}\n", pack_status(20).unwrap())).collect();
    let pages = [
        report(&["-p", "sigineer-bms", file.path().to_str().unwrap(), "-"], &second),
        report(&SIGINEER, &(first.clone() + &second)),
        report(&SIGINEER, &(first + &after_the_clock_is_set)),
    ];
    for page in pages {
        says(&page, &["40 s in 2 recordings", "pack_status 42 1 s 1 s"]);
        assert_eq!(ends(&runs(chart(&page, "Current (A)"), "main")), [(0, 750), (750, 1000)]);
        assert_eq!(paths(chart(&page, "Current (A)"), "join"), ["750 0v400"]);
    }
}

#[test]
fn next_to_nothing_still_gives_a_page() {
    let page = report(&SIGINEER, &log(0, |_| [pack_status(-15)]));
    says(chart(&page, "Current (A)"), &["−1.5 A"]);
    assert_eq!(paths(chart(&page, "Current (A)"), "dots"), ["500 200h.01"]);
    says(
        &report(&[], &log(5, |_| [Some("123#00".into())])),
        &["no battery traffic", "no frame is of a known protocol"],
    );
    says(&report(&[], ""), &["no battery traffic", "the input holds no frames"]);
}

#[test]
fn noise_from_many_devices_stays_under_2_mb() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut capture = String::new();
    // Each periodic J1939 message, with random bytes: flapping flags, wild values and dropouts.
    for tick in 0..1200 {
        for source in 0..if tick < 10 { 250 } else { 12 } {
            for pgn in 0xFF40..=0xFF46 {
                let data =
                    random.u64(..) | if random.u8(..4) == 0 { 0xFFFF << (16 * random.u8(..4)) } else { 0 };
                let _ = writeln!(
                    capture,
                    "({:.2}) can0 0D{pgn:04X}{source:02X}#{data:016X}",
                    f64::from(tick) * 0.4
                );
            }
        }
    }
    let page = report(&["-p", "mg-master-hv-j1939"], &capture);
    assert!((1_000_000..2_000_000).contains(&page.len()), "{} bytes", page.len());
    says(
        &page,
        &[
            "more findings",
            "at 250 addresses",
            "more devices",
            "more rows",
            "devices and instances are plotted",
        ],
    );
}
