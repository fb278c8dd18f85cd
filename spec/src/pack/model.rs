//! The parts of each type of the model. The compiler refuses a list that lacks a field or a variant.

use super::{Pack, Reader, Writer, pack_as};
use crate::model::*;
use crate::{Exact, Frame};

macro_rules! structs {
    ($($name:ident { $($field:ident)* })*) => {$(
        impl Pack for $name {
            fn write(&self, out: &mut Writer) {
                $(Pack::write(&self.$field, out);)*
            }

            fn read(from: &mut Reader) -> Option<Self> {
                Some(Self { $($field: Pack::read(from)?),* })
            }
        }
    )*};
}

macro_rules! enums {
    ($($name:ident: $($variant:ident $(($only:ident))? $({ $($field:ident),* })?),*;)*) => {$(
        const _: () = {
            enum Tag { $($variant),* }

            impl Pack for $name {
                fn write(&self, out: &mut Writer) {
                    match self {$(
                        Self::$variant $(($only))? $({ $($field),* })? => {
                            (Tag::$variant as u8).write(out);
                            $(Pack::write($only, out);)?
                            $($(Pack::write($field, out);)*)?
                        }
                    )*}
                }

                fn read(from: &mut Reader) -> Option<Self> {
                    let tag = u8::read(from)?;
                    $(if tag == Tag::$variant as u8 {
                        $(let $only = Pack::read(from)?;)?
                        return Some(Self::$variant $(($only))? $({ $($field: Pack::read(from)?),* })?);
                    })*
                    None
                }
            }
        };
    )*};
}

structs! {
    About { description since until errata }
    Erratum { name says we_do evidence source concerns }
    Undocumented { revision text timing later }
    SignalPath { message signal }
    Rule { left comparison right description }
    Condition { message signal values negated within lengths }
    Mode { name entered_by left_by required_by silent }
    Recognition { specialises identified_by excluded_by favoured_by host_favoured_by host_excluded_by
        precedence }
    Part { byte bit width order }
    Field { parts signed }
    Float { width scaling range }
    Enum { name about labels open }
    Label { name about first last fill meaning }
    FlagSet { name about flags }
    Flag { name about bit implemented combine meaning }
    Meanings { numbers states refusal not_a_battery }
    NumberFact { signal measure number either_sign cell rank cap scope when }
    StateFact { signal state name general test scope when }
    Guard { signal values }
    Refusal { signal success }
    Message { name about section undocumented address priority transport fd selectors length min_length
        max_length signals fill sender period_ms assumed_period timeout_ms on_change optional generic
        implemented role answered_by answers examples meanings }
    Selector { name field value }
    Example { frames expect encodes place }
    Protocol { id title description guide revision revisions bitrate device host nodes fixed_nodes
        accept_29_bit messages tables rules modes recognition errata }
    Revision { name date summary }
    Party { name address }
    Table { name kind section key prefix carriers entries }
    Entry { name key access broadcast_write }
    Signal { name about field kind sentinels constant default typical implemented combine instance addressee
        object counter hex announces rounding stand_in overlaps }
    Number { scale offset unit range labels }
    Text { pad variable is_sent_whole }
    Sentinel { raw kind meaning }
    StateWord { state negated general }
    OwnMeaning { words stops }
}

enums! {
    Concern: Length, ByteOrder, Fill, Priority, IdFormat, Transport, Timing;
    Evidence: Seen, Inferred, Unsettled;
    Address: Fixed { id, extended }, Pgn { pgn, source }, Node { base, extended };
    Transport: Single, FastPacket, Fragments, SdoUpload, SdoDownload;
    Comparison: Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual;
    ByteOrder: Little, Big;
    Test: Bit { bit, set }, Values { yes, no };
    State: ChargingAllowed, DischargingAllowed, Disconnected, ForceChargeRequest, Charging, Discharging,
        Idle, Full, Empty, Warning, Fault(it), Chemistry(it);
    Stops: Charging, Discharging, Both;
    Chemistry: Lfp, Nmc, Lto, LeadAcid;
    Scope: System, Pack;
    Sender: Device, Host, Any;
    Role: Plain, Value { table, key }, Write { table, key }, Read { table, key_signal, mask_signal }, Reply
        { table, key_signal };
    TableKind: Registers, Objects;
    Access: Read, ReadWrite;
    Rounding: Nearest, Down, Up;
    Kind: Number(it), Bool, Enum(it), Flags(it), Text(it), Version(it), Float(it);
    VersionStyle: Decimal, Hex;
    SentinelKind: NotAvailable, Error, Reserved;
    Announces: Maker, Model, Firmware, Serial;
    Raw: Int(it), Text(it);
    Value: Number(it), Bool(it), Text(it), Flags(it), Sentinel(it), Float(it);
}

pack_as! {
    Measure => u8: |it| *it as u8, |it| Measure::ALL.get(usize::from(it)).copied();
    RawSet => Vec<(i128, i128)>: |it| it.ranges().to_vec(), |it| Some(RawSet::of(it));
    Exact => (i128, i128): |it| (it.numerator(), it.denominator()), |it| Some(Exact::ratio(it.0, it.1));
    Real => String: Real::to_string, |it| it.parse::<f64>().ok().map(Real::from);
    Frame => ((u32, bool), (bool, Vec<u8>)):
        |it| ((it.id(), it.is_extended()), (it.is_fd(), it.data().to_vec())),
        |((id, extended), (is_fd, data))| [Frame::new, Frame::new_fd][usize::from(is_fd)](id, extended, &data);
}
