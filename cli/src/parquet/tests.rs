//! The `parquet` crate's reader must find the rows of the CSV.

use std::fmt::Write;

use bytes::Bytes;
use cellwire_capture::Reader;
use cellwire_engine::decode::{Filter, Format, Printer, Sink};
use cellwire_engine::{Analyzer, Setup};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::ParquetWriter;

fn decode<S: Sink>(protocol: &str, log: &str, sink: S) -> S {
    let mut filter = Filter::default();
    filter.undecoded = true;
    let mut analyzer = Analyzer::decode(Setup::new().builtin(protocol).unwrap(), filter, sink, drop).unwrap();
    Reader::new().read("test", log.as_bytes(), |batch| analyzer.push(batch)).unwrap();
    analyzer.finish().unwrap()
}

/// The number of row groups, and each row with its cells as text.
fn read_back(protocol: &str, log: &str) -> (usize, Vec<Vec<String>>) {
    let bytes = decode(protocol, log, ParquetWriter::new(Vec::new(), true).unwrap()).finish().unwrap();
    let file = SerializedFileReader::new(Bytes::from(bytes)).unwrap();
    let cell = |(_, field)| match field {
        Field::Null => String::new(),
        Field::Str(text) => text,
        Field::Double(number) => number.to_string(),
        Field::TimestampMicros(time) => (time as f64 / 1e6).to_string(),
        other => other.to_string(),
    };
    let rows = file
        .get_row_iter(None)
        .unwrap()
        .map(|row| row.unwrap().into_columns().into_iter().map(cell).collect());
    (file.num_row_groups(), rows.collect())
}

#[test]
fn a_row_has_the_guides_value_or_says_why_not() {
    let (_, rows) = read_back("nmea2000", "(1700000000.250000) can0 19F21450#029014FF7F777407\n");
    let shared = "1700000000.25|can0|435295312|80|nmea2000|battery_status";
    let expected = [
        "instance|2||||2",
        "voltage|52.64|V|||2",
        "current||A|n/a||2",
        "temperature|25|degC|||2",
        "sequence_id|7||||2",
    ];
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row.join("|"))),
        expected.map(|it| format!("{shared}|{it}"))
    );
}

#[test]
fn an_input_without_messages_gives_a_file_without_rows() {
    assert_eq!(read_back("nmea2000", ""), (0, Vec::new()));
}

#[test]
fn random_frames_give_the_rows_of_the_csv() {
    let mut random = fastrand::Rng::with_seed(1);
    for (frames, row_groups) in [(1, 1), (7, 1), (300, 1), (22_000, 2)] {
        let (mut log, mut id) = (String::new(), 0x313);
        for step in 0..frames {
            // Long runs of one message alternate with stretches of any.
            if step / 200 % 2 == 1 {
                id = *random.choice(&[0x311, 0x312, 0x313, 0x314, 0x315, 0x123]).unwrap();
            }
            let data = format!("{:016X}", random.u64(..) & random.u64(..));
            let (length, channel) = (if random.u8(..50) == 0 { 4 } else { 16 }, step / 150 % 2);
            writeln!(
                log,
                "({}.{:06}) can{channel} {id:03X}#{}",
                1000 + step,
                random.u32(..1_000_000),
                &data[..length]
            )
            .unwrap();
        }
        let csv =
            decode("sigineer-bms", &log, Printer::new(Format::Csv, Vec::new()).celsius(true)).into_inner();
        let csv = String::from_utf8(csv).unwrap();
        let (groups, rows) = read_back("sigineer-bms", &log);
        assert_eq!((groups, rows.len()), (row_groups, csv.lines().count() - 1));
        for (mut row, line) in rows.into_iter().zip(csv.lines().skip(1)) {
            row[2] = format!("0x{:03X}", row[2].parse::<u32>().unwrap());
            if !row[10].is_empty() {
                row.swap(7, 10);
            }
            assert_eq!(row[..10].join(","), line);
        }
    }
}
