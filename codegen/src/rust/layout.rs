//! The constant table that describes a message to the encoder.

use cellwire_spec::model::{Address, Endpoints, Kind, Message, Protocol, Rounding, Signal, Transport};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::facts;
use super::tokens::{byte_order, bytes, decimal, float, hex, sentinel_variant};
use crate::battery::checked_limits;
use crate::lowering::{self, Write};

/// The layout of a message that has a struct.
pub fn of_message(protocol: &Protocol, message: &Message) -> TokenStream {
    let signals = message.signals.iter().map(signal);
    let signals = (!message.signals.is_empty()).then(|| quote!(signals: &[#(#signals),*],));
    let period = message.period_ms.map(decimal).into_iter();
    let carriage = carriage(message, protocol.default_endpoints(message));
    let limits = limits(message);
    quote!(&rt::Layout { #carriage #(period_ms: #period,)* #signals #limits ..rt::Layout::USUAL })
}

/// The limits that `out_of_range` holds to what a battery can have.
fn limits(message: &Message) -> Option<TokenStream> {
    let limits = checked_limits(message).into_iter().map(|(signal, scaled)| {
        let (signal, scaled) = (decimal(signal), facts::scaled(&scaled));
        quote!((#signal, #scaled))
    });
    let limits: Vec<TokenStream> = limits.collect();
    (!limits.is_empty()).then(|| quote!(limits: &[#(#limits),*],))
}

/// The layout of the write of an entry's value.
pub fn of_write(protocol: &Protocol, value: &Message) -> Option<TokenStream> {
    let Write { message, endpoints, read_only } = lowering::write_of(protocol, value)?;
    let layout = quote!(<Self as cellwire::Codec>::LAYOUT);
    Some(match message {
        Some(write) => {
            let carriage = carriage(write, endpoints);
            quote! {
                &rt::Layout { #carriage signals: #layout.signals, read_only: #read_only, ..rt::Layout::USUAL }
            }
        }
        None => {
            let address = address(value.address, endpoints);
            quote!(&rt::Layout { address: #address, ..*#layout })
        }
    })
}

/// The fields that say how a message is sent, less those that are usual.
fn carriage(message: &Message, endpoints: Endpoints) -> TokenStream {
    let (name, address) = (&message.name, address(message.address, endpoints));
    let mut fields = quote!(name: #name, address: #address,);
    if message.transport != Transport::Single {
        let transport = format_ident!("{}", format!("{:?}", message.transport));
        fields.extend(quote!(transport: rt::Transport::#transport,));
    }
    fields.extend(message.fd.then(|| quote!(fd: true,)));
    fields.extend(message.has_overlaps().then(|| quote!(overlaps: true,)));

    let (min_length, template) = (decimal(message.min_length), bytes(&lowering::template(message)));
    fields.extend(quote!(min_length: #min_length, template: #template,));

    if !message.selectors.is_empty() {
        let mask = bytes(&lowering::selector_mask(message));
        fields.extend(quote!(selectors: #mask,));
    }
    let fills = fills(message);
    if !fills.is_empty() {
        fields.extend(quote!(fills: &[#(#fills),*],));
    }
    fields
}

fn address(address: Address, endpoints: Endpoints) -> TokenStream {
    let (id, source) = (hex(address.id(endpoints)), hex(endpoints.source));
    match address {
        Address::Pgn { pgn, .. } => {
            let (pgn, priority, destination) =
                (hex(pgn), decimal(endpoints.priority), hex(endpoints.destination));
            quote!(rt::Address::Pgn { pgn: #pgn, priority: #priority, source: #source, destination: #destination })
        }
        Address::Node { base, extended: true, .. } => {
            let base = hex(base);
            quote!(rt::Address::ExtendedNode { base: #base, node: #source })
        }
        Address::Node { base, .. } => {
            let base = hex(base);
            quote!(rt::Address::Node { base: #base, node: #source })
        }
        _ if address.is_extended() => quote!(rt::Address::Extended(#id)),
        _ => quote!(rt::Address::Standard(#id)),
    }
}

fn fills(message: &Message) -> Vec<TokenStream> {
    let fills = lowering::fills(message).into_iter().map(|(index, label, byte)| {
        let (byte, unused) = (hex(byte), bytes(&message.unused_bits()));
        let (signal, first, last) = (decimal(index), decimal(label.first), decimal(label.last));
        quote!(rt::Fill { signal: #signal, first: #first, last: #last, byte: #byte, unused: #unused })
    });
    fills.collect()
}

fn signal(signal: &Signal) -> TokenStream {
    let name = &signal.name;
    let parts = signal.field.parts.iter().map(|part| {
        let order = byte_order(part.order);
        let (byte, bit, width) = (decimal(part.byte), decimal(part.bit), decimal(part.width));
        quote!(rt::Part::#order(#byte, #bit, #width))
    });
    let mut tokens = if let Kind::Text(text) = signal.kind {
        let (pad, variable) = (hex(text.pad), text.variable.then(|| quote!(.variable())));
        let whole = text.is_sent_whole.then(|| quote!(.sent_whole()));
        quote!(rt::Signal::text(#name, &[#(#parts),*], #pad) #variable #whole)
    } else if let Some((min, max)) = signal.float().map(|float| float.wire_range()) {
        let (min, max) = (float(min), float(max));
        quote!(rt::Signal::float(#name, &[#(#parts),*], #min, #max))
    } else {
        let (min, max) = signal.raw_range();
        let (min, max) = (decimal(min), decimal(max));
        let constructor = format_ident!("{}", if signal.field.signed { "signed" } else { "unsigned" });
        quote!(rt::Signal::#constructor(#name, &[#(#parts),*], #min, #max))
    };
    if !signal.sentinels.is_empty() {
        let kinds = signal.sentinels.iter().map(|sentinel| sentinel_variant(sentinel.kind));
        let raws = signal.sentinels.iter().map(|sentinel| hex(sentinel.raw));
        tokens.extend(quote!(.sentinels(&[#((rt::Sentinel::#kinds, #raws)),*])));
    }
    match signal.rounding {
        Rounding::Down => tokens.extend(quote!(.rounds_down())),
        Rounding::Up => tokens.extend(quote!(.rounds_up())),
        _ => {}
    }
    if signal.default.is_none() {
        tokens.extend(quote!(.required()));
    }
    tokens
}
