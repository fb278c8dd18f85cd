//! The formats that we read, and the names of some that we don't.

use anyhow::{Error, anyhow};
use memchr::memmem;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// candump's log or screen output, or one typed frame a line
    Candump,
    /// Vector ASC
    Asc,
    /// Vector BLF
    Blf,
    /// PEAK TRC 1.0 to 2.1
    Trc,
    /// SavvyCAN (GVRET) CSV
    Savvycan,
    /// python-can CSV
    PythonCan,
    /// canboat's frames or reassembled messages
    Canboat,
    /// Yacht Devices RAW
    YachtDevices,
    /// SocketCAN pcap or pcapng
    Pcap,
}

impl Format {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Candump => "candump",
            Self::Asc => "Vector ASC",
            Self::Blf => "Vector BLF",
            Self::Trc => "PEAK TRC 1.0 to 2.1",
            Self::Savvycan => "SavvyCAN CSV",
            Self::PythonCan => "python-can CSV",
            Self::Canboat => "canboat",
            Self::YachtDevices => "Yacht Devices RAW",
            Self::Pcap => "SocketCAN pcap and pcapng",
        }
    }
}

/// An error that gives `reason`, then the formats to choose from.
pub(super) fn refusal(reason: &str) -> Error {
    let titles: Vec<_> = <Format as clap::ValueEnum>::value_variants().iter().map(|f| f.title()).collect();
    anyhow!("{reason}\ncellwire reads these formats, plain or gzipped: {}", titles.join(", "))
}

pub(super) fn not_read(kind: &str) -> Error {
    refusal(&format!("it seems to be {kind}"))
}

/// `detail` is empty, or starts with its own punctuation.
pub(super) fn not_as_forced(format: Format, detail: &str) -> Error {
    anyhow!(
        "it is not in the format {}{detail}\nLeave out --input-format to have it recognised",
        format.title()
    )
}

/// Names a binary file that people mistake for a capture that we read.
pub(super) fn foreign_by_magic(head: &[u8]) -> Option<&'static str> {
    const MDF: &str = "an MDF (MF4) file; convert it to ASC or BLF first";
    const MAGIC: &[(usize, &[u8], &str)] = &[
        (0, b"MDF     ", MDF),
        (0, b"UnFinMF ", MDF),
        (0, b"PK\x03\x04", "a zip archive or an Excel workbook; unpack it, or save the sheet as CSV"),
        (0, b"\xD0\xCF\x11\xE0", "an Excel or Word file; save it as CSV or plain text"),
        (0, b"7z\xBC\xAF", "a 7-Zip archive; unpack it first"),
        (0, b"Rar!", "a RAR archive; unpack it first"),
        (0, b"\xFD7zXZ", "compressed with xz; unpack it first"),
        (0, b"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"),
        (4, b"1AY&SY", "compressed with bzip2; unpack it first"),
        (0, b"\x1F\x8B", "gzipped twice; unpack it first"),
        (257, b"ustar", "a tar archive; unpack it first"),
        (0, b"SQLite format 3", "an SQLite database; export it as ASC or a candump log"),
        (0, b"\x89PNG", "a picture"),
        (0, b"\xFF\xD8\xFF", "a picture"),
        (0, b"%PDF", "a PDF document"),
        (0, b"{\\rtf", "rich text (RTF); save it as plain text"),
        (0, b"\xFF\xFE\0\0", "UTF-32 text; save it as UTF-8"),
        (0, b"\0\0\xFE\xFF", "UTF-32 text; save it as UTF-8"),
    ];
    let matches = |at: usize, magic| head.get(at..).is_some_and(|rest| rest.starts_with(magic));
    MAGIC.iter().find(|(at, magic, _)| matches(*at, magic)).map(|&(.., kind)| kind)
}

/// Names a text file by a line that no reader took.
pub(super) fn foreign_by_line(line: &[u8]) -> Option<&'static str> {
    const DBC: &str = "a DBC file, which describes messages; `cellwire import` makes a spec of it";
    const SPEC: &str = "a spec, which describes messages; pass it with -p";
    const STARTS: &[(&[u8], &str)] = &[
        (b"VERSION \"", DBC),
        (b"BO_ ", DBC),
        (b"format = ", SPEC),
        (b"[[message]]", SPEC),
        (b"{\"", "JSON; `cellwire encode --json` turns the output of `decode` back into frames"),
        (b"<?xml", "XML"),
        (b"<!DOCTYPE", "a web page; download the raw file instead"),
        (b"***BUSMASTER", "a BUSMASTER log; convert it to ASC first"),
        (b"!PDGY", "an iKonvert log; convert it with canboat first"),
        (b"$PCDIN", "a SeaSmart log; convert it with canboat first"),
        (b"$MXPGN", "a MiniPlex log; convert it with canboat first"),
    ];
    let is_decoded = line.starts_with(b"20") && memmem::find(line, b":  ").is_some() && line.contains(&b'=');
    let known = STARTS.iter().find(|(start, _)| line.starts_with(start)).map(|&(_, kind)| kind);
    known.or(is_decoded.then_some("canboat's decoded text; use the capture that it was made from"))
}
