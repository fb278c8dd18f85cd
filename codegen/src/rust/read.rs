//! The expression that reads a signal from `payload`.

use cellwire_spec::model::{Field, Kind, Message, Signal};
use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::{byte_order, decimal, hex, pascal, sentinel_variant, span};
use super::types::float_type;
use crate::lowering::{Int, Types, is_count, is_reading};

/// A field's bits, as a `u64`.
pub fn bits(field: &Field) -> TokenStream {
    let mut shift = 0;
    let parts = field.parts.iter().map(|part| {
        let order = byte_order(part.order);
        let (byte, bit, width, by) =
            (decimal(part.byte), decimal(part.bit), decimal(part.width), decimal(shift));
        let bits = quote!(rt::#order::<#byte, #bit, #width>(payload));
        shift += part.width;
        if shift == part.width { bits } else { quote!((#bits << #by)) }
    });
    quote!(#(#parts)|*)
}

/// A field's raw value, as a type that holds it.
fn raw(field: &Field, target: Int) -> TokenStream {
    let (bits, width) = (bits(field), decimal(field.width()));
    let wide = if field.signed { quote!(rt::signed::<#width>(#bits)) } else { bits };
    match field.parts.len() {
        _ if target == (Int { signed: field.signed, bits: 64 }) => wide,
        2.. if !field.signed => quote!((#wide) as #target),
        _ => quote!(#wide as #target),
    }
}

pub fn signal(types: &Types<'_>, message: &Message, signal: &Signal) -> TokenStream {
    let own = Int::holding(signal.field.limits());
    let raw_type = match &signal.kind {
        Kind::Enum(labels) => types.raw_of(&labels.name),
        Kind::Flags(set) => types.raw_of(&set.name),
        Kind::Number(_) | Kind::Float(_) => own,
        _ => Int { signed: false, bits: 64 },
    };
    let raw = raw(&signal.field, raw_type);
    if !is_reading(message, signal) {
        return value(signal, raw);
    }
    let mut special: Vec<TokenStream> = (signal.sentinels.iter())
        .map(|sentinel| {
            let (raw, variant) = (hex(sentinel.raw), sentinel_variant(sentinel.kind));
            quote!(#raw => cellwire::Reading::#variant)
        })
        .collect();
    if let Some(set) = signal.number().and_then(|number| number.labels.as_ref()) {
        let name = pascal(&set.name);
        let raw = if types.raw_of(&set.name) == own { quote!(raw) } else { quote!(raw.into()) };
        special.extend(set.labels.iter().map(|label| {
            let values = span(label.first, label.last);
            quote!(raw @ #values => cellwire::Reading::Label(#name::from_raw(#raw)))
        }));
    }
    let present = if special.is_empty() {
        let value = value(signal, raw);
        quote!(cellwire::Reading::Value(#value))
    } else {
        let value = value(signal, quote!(raw));
        quote!(match #raw { #(#special,)* raw => cellwire::Reading::Value(#value) })
    };
    if !message.may_omit(signal) {
        return present;
    }
    let too_short = is_shorter(signal.needed_length());
    quote!(if #too_short { cellwire::Reading::Absent } else { #present })
}

fn is_shorter(length: usize) -> TokenStream {
    let literal = decimal(length);
    if length == 1 { quote!(payload.is_empty()) } else { quote!(payload.len() < #literal) }
}

fn value(signal: &Signal, raw: TokenStream) -> TokenStream {
    match &signal.kind {
        Kind::Number(number) if is_count(number) => raw,
        Kind::Number(_) => quote!(cellwire::Quantity::from_raw(#raw)),
        Kind::Float(float) => {
            let bare = float_type(float);
            quote!(cellwire::Float::from_raw(#bare::from_bits(#raw)))
        }
        Kind::Enum(labels) => {
            let name = pascal(&labels.name);
            quote!(#name::from_raw(#raw))
        }
        Kind::Flags(set) => {
            let name = pascal(&set.name);
            quote!(#name::from_bits_retain(#raw))
        }
        Kind::Text(_) => {
            let byte = decimal(signal.field.start());
            quote!(rt::text(payload, #byte))
        }
        Kind::Version(_) => quote!(rt::version(#raw)),
        _ => quote!(#raw != 0),
    }
}
