extern crate std;

use std::format;
use std::string::ToString;

use super::Quantity;
use crate::unit::{Ampere, Celsius, Kelvin, Minute, Second, Unitless, Volt};

type Deciamps = Quantity<Ampere, i16, 1, 10>;

#[test]
fn displays_every_decimal_and_no_more() {
    assert_eq!(Deciamps::from_raw(-2).to_string(), "-0.2 A");
    assert_eq!(Deciamps::from_raw(120).to_string(), "12 A");
    assert_eq!(Quantity::<Volt, u32, 1, 1024>::from_raw(1).to_string(), "0.0009765625 V");
    assert_eq!(Quantity::<Unitless, i8, 1, 3>::from_raw(-1).to_string(), "-0.3333333");
    assert_eq!(Quantity::<Unitless, u64, 1000>::from_raw(u64::MAX).to_string(), "18446744073709551615000");
}

#[test]
fn honours_precision_and_width() {
    let shown = [9_995, 1_949, 1_950, -1_096].map(|milli| format!("{:.2}", Volt::milli(milli)));
    assert_eq!(shown, ["10.00 V", "1.95 V", "1.95 V", "-1.10 V"]);
    let volts = Volt::milli(2_500);
    assert_eq!(format!("{volts:.0}|{volts:7}|{volts:<#5}|{volts:.4}"), "3 V|  2.5 V|2.5  |2.5000 V");
}

#[test]
fn rounds_to_nearest_with_halves_away_from_zero() {
    let raws = [1.3, 1.25, -1.25, 0.04, -0.04].map(|amps| Deciamps::from_f32(amps).unwrap().raw());
    assert_eq!(raws, [13, 13, -13, 0, 0]);
    let raws = ["1.25", "-1.25 A", "1.2499999999999999999999999999999999999999999", ".5", "+7."];
    assert_eq!(raws.map(|text| text.parse::<Deciamps>().unwrap().raw()), [13, -13, 12, 5, 70]);
    assert_eq!(Ampere::milli(-1_250).convert(), Some(Deciamps::from_raw(-13)));
}

#[test]
fn refuses_what_does_not_fit() {
    for amps in [3276.8, -3276.9, f64::NAN, f64::INFINITY, f64::MIN] {
        assert_eq!(Deciamps::from_f64(amps), None, "{amps}");
    }
    for text in ["", "-", ".", "A", "1,5", "1 V", "3276.8", "1e1", "--1", "1.2.3", &"9".repeat(60)] {
        assert!(text.parse::<Deciamps>().is_err(), "{text}");
    }
}

#[test]
fn converts_between_units_of_a_kind() {
    let kelvin = Quantity::<Kelvin, u16, 1, 100>::from_raw(25_765);
    assert_eq!(kelvin.to_celsius().to_string(), "-15.5 degC");
    assert_eq!(kelvin.convert(), Some(Quantity::<Celsius, i16, 1, 10>::from_raw(-155)));
    assert_eq!(Celsius::milli(-15_500).convert(), Some(kelvin));
    assert_eq!(Quantity::<Minute, u8>::from_raw(3).convert(), Some(Quantity::<Second, u8>::from_raw(180)));
    assert_eq!(Quantity::<Minute, u8>::from_raw(5).convert(), None::<Quantity<Second, u8>>);
}

#[test]
fn a_negative_scale_orders_by_value() {
    type Falling = Quantity<Volt, u8, -1, 2, 20>;
    assert_eq!(Falling::from_raw(3).to_milli(), 8_500);
    assert_eq!("8.5".parse(), Ok(Falling::from_raw(3)));
    assert!(Falling::from_raw(3) > Falling::from_raw(4));
}
