//! Reports by a user's spec, with meanings and without.

use std::fs;

use super::{between, chart, log, report, says};

/// The report on frames of a spec with one message, whose id is 0x100.
fn report_on_own_spec(signals: &str, frames: &[&str]) -> String {
    let spec = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    let header =
        "format = 1\nid = 'own'\ntitle = 'Own'\n[[message]]\nname = 'status'\nid = 0x100\nlength = 4";
    fs::write(&spec, format!("{header}\nsignals = [{signals}]")).unwrap();
    let capture = log(frames.len() as u32 - 1, |second| [Some(format!("100#{}", frames[second as usize]))]);
    report(&["-p", spec.path().to_str().unwrap()], &capture)
}

#[test]
fn meanings_choose_the_plots_and_the_trouble_whatever_the_names() {
    let signals = r#"
        { name = "strom", byte = 0, type = "i8", scale = "1 A", means = "current", positive = "discharging" },
        { name = "voltage", byte = 1, type = "u8", scale = "1 V" },
        { name = "fault", byte = 2, bit = 0, type = "bool" },
        { name = "gesund", byte = 2, bit = 1, type = "bool", means = "fault", active = false },
        { name = "packs_lost", byte = 3, type = "u8", means = "warning" }"#;
    let page = report_on_own_spec(signals, &["14300300", "14300102", "14300300"]);
    says(chart(&page, "Current (A)"), &["Measured −20 A status.strom"]);
    assert!(!page.contains("Voltage (V)"));
    says(between(&page, "split row failure", "</small>"), &["gesund: no", "from 1 s, for 1 s"]);
    says(between(&page, "split row warning", "</small>"), &["packs lost: 2"]);
    assert_eq!(page.matches("split row failure").count(), 1);
}

#[test]
fn an_alarm_has_a_row_only_while_it_is_trouble() {
    let signals = r#"
        { name = "hot", byte = 0, type = "u2", means = "fault", active = 1 },
        { name = "cold", byte = 0, bit = 2, type = "u2", means = "warning", active = 1 },
        { name = "topped_up", byte = 1, type = "bool", means = ["fault", "full"] }"#;
    let page = report_on_own_spec(signals, &["0A000000", "09000000", "0A010000"]);
    says(between(&page, "split row failure", "</small>"), &["hot: 1 fault", "from 1 s, for 1 s"]);
    says(between(&page, "split row state", "</small>"), &["topped up"]);
    assert_eq!(page.matches("split row").count(), 2);
    says(&page, &["Never raised: status.cold."]);
}

#[test]
fn a_condition_picks_the_frames_that_a_plot_is_of() {
    let signals = r#"
        { name = "point", byte = 0, type = "u8" },
        { name = "volts", byte = 1, type = "u8", scale = "1 V", means = "voltage", when = "point == 0" }"#;
    let page = report_on_own_spec(signals, &["00300000", "01030000", "00310000"]);
    says(chart(&page, "Voltage (V)"), &["Measured 48 to 49 V"]);
}

#[test]
fn a_spec_without_meanings_keeps_its_plots_and_its_trouble() {
    let signals = r#"
        { name = "voltage", byte = 0, type = "u8", scale = "1 V" },
        { name = "charge_voltage_limit", byte = 1, type = "u8", scale = "1 V" },
        { name = "fault", byte = 2, type = "bool" }"#;
    let page = report_on_own_spec(signals, &["30380000", "30380100"]);
    says(chart(&page, "Voltage (V)"), &["Measured 48 V", "Charge limit 56 V"]);
    says(&page, &["reports trouble: fault."]);
}

#[test]
fn text_from_a_spec_or_a_capture_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let (spec, capture) = (folder.path().join("spec.toml"), folder.path().join("a&amp;b.log"));
    let toml = r#"
        format = 1
        id = "marked-up"
        title = '</title><u>"title"'
        guide = "<u>guide"
        [[message]]
        name = "status"
        section = "<u>section"
        id = 0x100
        signals = [
          { name = "bus_volts", byte = 0, type = "u8", scale = "1 V", range = [0, 60] },
          { name = "model", byte = 1, type = "text", length = 7, announces = "model" },
        ]"#;
    fs::write(&spec, toml).unwrap();
    // The model is `<u>`, an escape character and `x`.
    fs::write(&capture, "(0.0) <u>0 100#303C753E1B780000\n(1.0) <u>1 100#FF3C753E1B780000\n<u>line\n")
        .unwrap();
    let page = report(&["-p", spec.to_str().unwrap(), capture.to_str().unwrap()], "");
    assert!(!page.contains("<u>") && !page.contains('\u{1b}'));
    let escaped = [
        "&lt;u&gt;&quot;title&quot; at &lt;u&gt;0",
        "&lt;u&gt;guide",
        "&lt;u&gt;section",
        "Model &lt;u&gt;",
        "a&amp;amp;b.log",
    ];
    says(&page, &escaped);
    // With none of the shared names, a signal is plotted under its own.
    says(chart(&page, "status.bus_volts (V)"), &["48 V"]);
}
