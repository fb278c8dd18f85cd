//! One battery in three protocols. The layouts are copied from the guides, and use none of cellwire's code.

use serde_json::Value;

use crate::common::{Run, cellwire_with};
use crate::validating::{Log, summary};

/// In V, A, degC and %. The current is positive while charging.
#[derive(Clone, Copy)]
pub struct Pack {
    pub voltage: f64,
    pub current: f64,
    pub soc: u8,
    pub temperature: f64,
    pub cells: u8,
    pub cell: f64,
    /// How far the highest cell is above `cell`. The MG rig leaves it out.
    pub lead: f64,
    pub charge_voltage: f64,
    pub floor: f64,
    pub charge_limit: f64,
    pub discharge_limit: f64,
    pub may_charge: bool,
    /// Whether Sigineer's second statement of `may_charge` says the opposite.
    pub contradicts_itself: bool,
    /// Whether the state says charging while the current does not, and the reverse.
    pub has_wrong_state: bool,
    pub has_overvoltage_fault: bool,
    pub has_overvoltage_warning: bool,
}

pub const HEALTHY: Pack = Pack {
    voltage: 53.0,
    current: -9.1,
    soc: 80,
    temperature: 23.0,
    cells: 16,
    cell: 3.312,
    lead: 0.0,
    charge_voltage: 56.8,
    floor: 44.0,
    charge_limit: 100.0,
    discharge_limit: 150.0,
    may_charge: true,
    contradicts_itself: false,
    has_wrong_state: false,
    has_overvoltage_fault: false,
    has_overvoltage_warning: false,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rig {
    Sigineer,
    Inventus,
    Mg,
}

pub const ALL: [Rig; 3] = [Rig::Sigineer, Rig::Inventus, Rig::Mg];

fn word(value: f64, steps: f64) -> u16 {
    (value * steps).round() as i64 as u16
}

fn big(value: f64, steps: f64) -> String {
    format!("{:04X}", word(value, steps))
}

fn little(value: f64, steps: f64) -> String {
    format!("{:04X}", word(value, steps).swap_bytes())
}

impl Pack {
    fn sigineer(&self, round: u32) -> Vec<String> {
        let state = if (self.current > 0.0) != self.has_wrong_state { 2 } else { 3 };
        let status = state | 0x20 | u8::from(self.may_charge) << 6;
        let requests = 0x40 | u8::from(self.may_charge != self.contradicts_itself) << 7;
        let [fault, warning] =
            [self.has_overvoltage_fault, self.has_overvoltage_warning].map(|it| u8::from(it) << 4);
        let [top, charge, discharge, current, temperature] =
            [self.charge_voltage, self.charge_limit, self.discharge_limit, self.current, self.temperature]
                .map(|it| big(it, 10.0));
        let (voltage, cell, soc) = (big(self.voltage, 100.0), big(self.cell, 1000.0), self.soc);
        vec![
            format!("301#{round:04X}000000000000"),
            format!("311#{top}{charge}{discharge}00{status:02X}"),
            format!("312#{fault:02X}00{warning:02X}0001000000"),
            format!("313#{voltage}{current}{temperature}{soc:02X}62"),
            "314#1A2C271000090029".into(),
            format!("319#{requests:02X}{}{cell}030C00", big(self.cell + self.lead, 1000.0)),
            "320#5859010100010000".into(),
            "322#00DC00CD01024343".into(),
            format!("323#{:02X}00000000000000", self.cells),
            "329#0100006401000078".into(),
        ]
    }

    fn inventus(&self) -> Vec<String> {
        let [voltage, top, floor, cell] =
            [self.voltage, self.charge_voltage, self.floor, self.cell].map(|it| little(it, 1000.0));
        let [current, charge, discharge] =
            [self.current, self.charge_limit, self.discharge_limit].map(|it| little(it, 10.0));
        let (temperature, soc) = (little(self.temperature, 8.0), self.soc);
        vec![
            format!("1B1#01{soc:02X}2F00EB00FFFF"),
            format!("2B1#{voltage}{current}{discharge}1E00"),
            format!("3B1#{temperature}{floor}{charge}{top}"),
            format!("4B1#62000105{:02X}000000", u8::from(self.has_overvoltage_fault) << 3),
            format!("1C1#{charge}{cell}{}0000", little(self.cell + self.lead, 1000.0)),
            format!("2C1#{voltage}{soc:02X}{temperature}000031"),
        ]
    }

    fn mg(&self) -> Vec<String> {
        let [top, charge, floor, discharge, voltage, current] = [
            self.charge_voltage,
            self.charge_limit,
            self.floor,
            self.discharge_limit,
            self.voltage,
            self.current,
        ]
        .map(|it| little(it, 10.0));
        let (fault, warning) = (u8::from(self.has_overvoltage_fault), u8::from(self.has_overvoltage_warning));
        let (status, permissions) = (0x06 | warning << 3 | fault << 4, 0x80 | u8::from(self.may_charge) << 6);
        let kelvin = self.temperature + 273.15;
        let (centivolts, millivolts) = (little(self.cell, 100.0), little(self.cell, 1000.0));
        let (fine, coarse) = (little(kelvin, 100.0), little(kelvin, 1.0));
        vec![
            format!("01FF4050#{top}{charge}{floor}{discharge}"),
            format!("0DFF4150#{status:02X}00{permissions:02X}0000000000"),
            format!("0DFF4250#{warning:02X}00000000000000"),
            format!("0DFF4350#{fault:02X}00000000000000"),
            format!("0DFF4450#{voltage}{current}{:02X}62F000", self.soc),
            format!("0DFF4550#{centivolts}{centivolts}{fine}{fine}"),
            format!("0DFF4650#{millivolts}{millivolts}{coarse}{coarse}"),
            format!("0DFF4750#{millivolts}{coarse}00000000"),
            "1DFF4F50#0201823E05000302".into(),
            "18FFB120#0100005000000000".into(),
        ]
    }
}

impl Rig {
    pub fn protocol(self) -> &'static str {
        ["sigineer-bms", "inventus-esagv4860", "mg-master-hv-j1939"][self as usize]
    }

    /// A log of `seconds`. `story` changes a healthy pack into what it is at each time.
    pub fn log(self, seconds: u32, story: impl Fn(f64, &mut Pack)) -> Log {
        let period = [1.0, 0.4, 0.25][self as usize];
        let mut log = Log::default();
        for round in 0..(f64::from(seconds) / period) as u32 {
            let (time, mut pack) = (f64::from(round) * period, HEALTHY);
            story(time, &mut pack);
            let frames = match self {
                Self::Sigineer => pack.sigineer(round),
                Self::Inventus => pack.inventus(),
                Self::Mg => pack.mg(),
            };
            log.0.extend(
                frames.into_iter().zip(0..).map(|(frame, at)| (time + f64::from(at) / 1000.0, frame)),
            );
        }
        log
    }

    pub fn diagnose(self, seconds: u32, story: impl Fn(f64, &mut Pack)) -> Outcome {
        Outcome::of(&self.log(seconds, story), self.protocol())
    }
}

pub struct Outcome {
    pub json: Value,
    log: String,
    protocol: &'static str,
}

impl Outcome {
    pub fn of(log: &Log, protocol: &'static str) -> Self {
        Self { json: log.run(&["diagnose", "-p", protocol]), log: log.text(), protocol }
    }

    pub fn run(&self, args: &[&str]) -> Run {
        cellwire_with(&[args, &["-p", self.protocol]].concat(), &self.log)
    }

    pub fn text(&self) -> String {
        self.run(&["diagnose"]).stdout
    }

    pub fn battery(&self) -> &Value {
        &self.json["batteries"][0]
    }

    /// Checks each finding's severity and code, and that the capture fails just if one is an error.
    #[track_caller]
    pub fn finds(&self, expected: &[&str]) -> &Self {
        assert_eq!(kinds(&self.json), expected, "{}", self.text());
        assert_eq!(self.json["passed"], !expected.iter().any(|kind| kind.starts_with("error")));
        self
    }

    /// Checks that a finding has these words, in its text or its causes.
    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.json["findings"].to_string().contains(words), "no `{words}` in\n{}", self.text());
        self
    }

    #[track_caller]
    pub fn allows(&self, charge: Option<bool>, discharge: Option<bool>) -> &Self {
        let actual = ["can_charge", "can_discharge"].map(|key| self.battery()[key].as_bool());
        assert_eq!(actual, [charge, discharge], "{}", self.text());
        self
    }

    #[track_caller]
    pub fn validate_finds(&self, expected: &[&str]) -> &Self {
        let document = self.run(&["validate", "--format", "json"]).json();
        assert_eq!(kinds(&document), expected, "{document:#}");
        self
    }
}

/// Each finding as `severity code`.
pub fn kinds(document: &Value) -> Vec<String> {
    summary(document).iter().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect()
}

pub const YES: Option<bool> = Some(true);
pub const NO: Option<bool> = Some(false);
