//! Writes a CANopen protocol as an electronic data sheet (CiA 306).

mod dictionary;
mod pdo;

use std::ops::RangeInclusive;

use cellwire_spec::model::{Address, Protocol};

use self::dictionary::{Dictionary, Object, Variable};
use crate::export_types::{Error, Export, Options};
use crate::wording;

/// The device type, the error register and the identity.
const MANDATORY: [u16; 3] = [0x1000, 0x1001, 0x1018];
const MANUFACTURER: RangeInclusive<u16> = 0x2000..=0x5FFF;
const BIT_RATES: [u32; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];
/// The id on which a master sends the layer setting services (CiA 305).
const LSS_REQUEST: u32 = 0x7E5;
/// No line may be longer than 255 characters.
const LONGEST_VALUE: usize = 240;

#[derive(Default)]
struct Sheet(String);

impl Sheet {
    fn section(&mut self, name: &str) {
        self.0 += &format!("{}[{name}]\r\n", if self.0.is_empty() { "" } else { "\r\n" });
    }

    /// A value is one line of ASCII. Some readers take a semicolon anywhere for the start of a comment.
    fn key(&mut self, key: &str, value: impl ToString) {
        let value = wording::ascii(&value.to_string()).replace(';', ",");
        let value =
            if value.len() > LONGEST_VALUE { format!("{}...", &value[..LONGEST_VALUE - 3]) } else { value };
        self.0 += &format!("{key}={value}\r\n");
    }
}

pub(crate) fn write(protocol: &Protocol, options: &Options) -> Result<Export, Error> {
    let mut dictionary = Dictionary::of(protocol)?;
    if *options != Options::new() {
        let reason =
            "an EDS holds for every node id, and keeps the spec's units: leave out the other options";
        return Err(Error::Options { reason: reason.into() });
    }
    let pdos = pdo::add_all(protocol, &mut dictionary);
    for index in MANDATORY.into_iter().filter(|index| !dictionary.objects.contains_key(index)) {
        dictionary.warnings.push(format!(
            "the spec lacks object 0x{index:04X}, which CANopen requires, so a tool may refuse the file"
        ));
    }

    let mut sheet = Sheet::default();
    file_info(&mut sheet, protocol);
    device_info(&mut sheet, protocol, &dictionary, &pdos);
    sheet.section("DummyUsage");
    (1..=7).for_each(|data_type| {
        sheet.key(&format!("Dummy{data_type:04}"), u8::from(pdos.dummies.contains(&data_type)))
    });
    comments(&mut sheet, protocol, &pdos);
    let list_of = |index: &u16| match index {
        _ if MANDATORY.contains(index) => "MandatoryObjects",
        _ if MANUFACTURER.contains(index) => "ManufacturerObjects",
        _ => "OptionalObjects",
    };
    for list in ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"] {
        let objects: Vec<_> = dictionary.objects.iter().filter(|(index, _)| list_of(index) == list).collect();
        sheet.section(list);
        sheet.key("SupportedObjects", objects.len());
        (1..)
            .zip(&objects)
            .for_each(|(number, (index, _))| sheet.key(&format!("{number}"), format!("0x{index:04X}")));
        objects.into_iter().for_each(|(&index, each)| object(&mut sheet, index, each));
    }
    Ok(Export { text: sheet.0, warnings: dictionary.warnings, origins: Vec::new() })
}

fn file_info(sheet: &mut Sheet, protocol: &Protocol) {
    // The date is the guide's, so that the same spec always gives the same file.
    let revision =
        protocol.revisions.iter().find(|revision| Some(&revision.name) == protocol.revision.as_ref());
    let date = revision.and_then(|revision| revision.date.as_ref()?.split_once('-'));
    sheet.section("FileInfo");
    sheet.key("FileName", format!("{}.eds", protocol.id));
    sheet.key("FileVersion", 1);
    sheet.key("FileRevision", 0);
    sheet.key("EDSVersion", "4.0");
    sheet.key("Description", &protocol.title);
    sheet.key("CreationTime", "12:00AM");
    sheet.key("CreationDate", date.map_or("01-01-1970".into(), |(year, rest)| format!("{rest}-{year}")));
    sheet.key("CreatedBy", concat!("cellwire ", env!("CARGO_PKG_VERSION")));
}

fn device_info(sheet: &mut Sheet, protocol: &Protocol, dictionary: &Dictionary, pdos: &pdo::Summary) {
    let identity = |sub: u8| dictionary.objects.get(&0x1018)?.members.get(&sub)?.default.clone();
    let has_lss = |address| matches!(address, Address::Fixed { id: LSS_REQUEST, extended: false, .. });
    sheet.section("DeviceInfo");
    sheet.key("VendorName", "");
    sheet.key("VendorNumber", identity(1).unwrap_or("0".into()));
    sheet.key("ProductName", &protocol.title);
    sheet.key("ProductNumber", identity(2).unwrap_or("0".into()));
    sheet.key("RevisionNumber", identity(3).unwrap_or("0".into()));
    sheet.key("OrderCode", "");
    for rate in BIT_RATES {
        sheet.key(&format!("BaudRate_{rate}"), u8::from(protocol.bitrate == Some(1000 * rate)));
    }
    sheet.key("SimpleBootUpMaster", 0);
    sheet.key("SimpleBootUpSlave", 1);
    // Zero means that the mappings cannot be changed.
    sheet.key("Granularity", 0);
    sheet.key("DynamicChannelsSupported", 0);
    sheet.key("GroupMessaging", 0);
    sheet.key("NrOfRXPDO", pdos.received);
    sheet.key("NrOfTXPDO", pdos.transmitted);
    sheet.key("LSS_Supported", u8::from(protocol.messages.iter().any(|message| has_lss(message.address))));
}

fn comments(sheet: &mut Sheet, protocol: &Protocol, pdos: &pdo::Summary) {
    let lines = [
        Some(format!("Generated by cellwire from {}. This is not the maker's own file.", protocol.reference())),
        protocol.guide.as_ref().map(|guide| wording::sentence(&format!("Guide: {guide}"))),
        wording::provenance(protocol).map(Into::into),
        Some("A vendor, product or revision number of 0 is one that the spec does not give.".into()),
        (pdos.received + pdos.transmitted > 0).then(|| {
            "The PDO parameters are worked out from the frames. The device may not have these objects, so take them from this file.".into()
        }),
    ];
    let lines: Vec<String> = lines.into_iter().flatten().collect();
    sheet.section("Comments");
    sheet.key("Lines", lines.len());
    (1..).zip(lines).for_each(|(number, line)| sheet.key(&format!("Line{number}"), line));
}

fn object(sheet: &mut Sheet, index: u16, object: &Object) {
    sheet.section(&format!("{index:04X}"));
    let highest = object.members.keys().max().copied().unwrap_or(0);
    if let (0, Some(only)) = (highest, object.members.get(&0)) {
        return variable(sheet, only);
    }
    let count = Variable::constant("highest_sub_index", 8, highest.to_string());
    let count = (!object.members.contains_key(&0)).then_some((&0, &count));
    sheet.key("ParameterName", object.name.clone().unwrap_or_else(|| format!("object_{index:04x}")));
    sheet.key("ObjectType", "0x9");
    sheet.key("SubNumber", object.members.len() + count.iter().len());
    for (sub, member) in count.into_iter().chain(&object.members) {
        sheet.section(&format!("{index:04X}sub{sub:X}"));
        variable(sheet, member);
    }
}

fn variable(sheet: &mut Sheet, variable: &Variable) {
    sheet.key("ParameterName", &variable.name);
    sheet.key("ObjectType", "0x7");
    sheet.key("DataType", format!("0x{:04X}", variable.data_type));
    sheet.key("AccessType", variable.access);
    variable.default.iter().for_each(|default| sheet.key("DefaultValue", default));
    if let Some((low, high)) = variable.limits {
        sheet.key("LowLimit", low);
        sheet.key("HighLimit", high);
    }
    sheet.key("PDOMapping", u8::from(variable.is_mapped));
    // These three keys are beyond CiA 306. The canopen package for Python reads them.
    for (key, value) in
        [("Factor", &variable.factor), ("Unit", &variable.unit), ("Description", &variable.description)]
    {
        if !value.is_empty() {
            sheet.key(key, value);
        }
    }
}
