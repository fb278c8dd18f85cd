//! The decoder: from an id to a transport, and from a payload to a message.

use std::collections::BTreeMap;

use cellwire_spec::model::{Message, Protocol, Role, Transport};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::docs::Docs;
use super::select::by_selectors;
use super::tokens::{decimal, hex, pascal};
use crate::lowering::{self, EXTENDED, Key, Sharing};

impl Key {
    fn function(self, verb: &str) -> Ident {
        format_ident!("{verb}_{}", self.name())
    }
}

pub fn module(protocol: &Protocol) -> TokenStream {
    let by_key = lowering::by_key(protocol);
    let arms = arms(protocol, &by_key);
    let dispatch = match by_key.is_empty() {
        true => quote!(let _ = frame; Ok(None)),
        false => quote! {
            if frame.is_remote_frame() {
                return Ok(None);
            }
            let (id, data) = (frame.id(), frame.data());
            match rt::id_parts(id) { #(#arms,)* _ => Ok(None) }
        },
    };
    let functions = by_key.iter().map(|(key, sharing)| functions(*key, sharing));
    let state = state(protocol, &by_key);
    quote! {
        mod decoder {
            use super::rt;

            #state

            impl<const SENDERS: usize> Decoder<SENDERS> {
                /// Takes the next frame from the bus.
                ///
                /// It gives `Ok(None)` for a frame that is not this protocol's, or that does not yet
                /// complete a message, and an error for one that is malformed. After an error, carry on
                /// with the next frame. Values that are out of range still decode.
                #[inline]
                pub fn push(
                    &mut self,
                    frame: &impl cellwire::embedded_can::Frame,
                ) -> Result<Option<super::Received>, cellwire::DecodeError> {
                    #dispatch
                }
            }

            #(#functions)*
        }
    }
}

/// The struct and its constructors.
fn state(protocol: &Protocol, by_key: &BTreeMap<Key, Sharing<'_>>) -> TokenStream {
    let kept = lowering::room(by_key);
    let capacity = match kept {
        Some(bytes) => format!(
            "It reassembles up to `SENDERS` multi-frame messages at once, one for each sender and id, in \
             {bytes} bytes each. A lost or repeated fragment never yields a message joined from two, as far as \
             the frames can tell."
        ),
        None => "Every message is one frame, so `SENDERS` costs nothing.".to_owned(),
    };
    let docs =
        Docs::from("Turns one bus's frames into messages, with no heap.".to_owned()).with([Some(capacity)]);
    let kept: Vec<TokenStream> = kept.into_iter().map(decimal).collect();
    let pool = kept.first().map(|_| quote!(pool: rt::Pool::EMPTY,));
    let reset = kept.first().map(|_| quote!(self.pool = rt::Pool::EMPTY;));
    let with_nodes = with_nodes(protocol, by_key);
    let nodes = protocol.nodes.iter().copied().map(hex);
    let nodes_field = with_nodes.as_ref().map(|_| quote!(nodes: rt::Nodes,));
    let nodes = with_nodes.as_ref().map(|_| quote!(nodes: rt::Nodes::of(&[#(#nodes),*]),));
    quote! {
        #docs
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub struct Decoder<const SENDERS: usize = 4> {
            #(pool: rt::Pool<SENDERS, #kept>,)*
            #nodes_field
        }

        impl Decoder {
            /// With room for 4 senders.
            #[inline]
            pub const fn new() -> Self {
                Self::with_capacity()
            }
        }

        impl<const SENDERS: usize> Default for Decoder<SENDERS> {
            fn default() -> Self {
                Self::with_capacity()
            }
        }

        impl<const SENDERS: usize> Decoder<SENDERS> {
            /// With room for `SENDERS` senders: `Decoder::<8>::with_capacity()`.
            pub const fn with_capacity() -> Self {
                Self { #pool #nodes }
            }

            /// Forgets every message in progress. Call it when frames may have been missed, as after
            /// a receive overrun or a silence.
            pub fn reset(&mut self) {
                #reset
            }

            #with_nodes
        }
    }
}

fn with_nodes(protocol: &Protocol, by_key: &BTreeMap<Key, Sharing<'_>>) -> Option<TokenStream> {
    let (bases, fixed) = lowering::node_ids(by_key);
    let (first, last) = protocol.node_span().filter(|_| !bases.is_empty())?;
    let (bases, fixed) = (bases.into_iter().map(hex), fixed.into_iter().map(hex));
    let docs = Docs::from(format!(
        "Listens for these node ids instead of 0x{first:02X} to 0x{last:02X}. It fails if two of their messages \
         would share a CAN id."
    ));
    Some(quote! {
        #docs
        pub fn with_nodes(mut self, nodes: &[u8]) -> Result<Self, cellwire::NodeConflict> {
            self.nodes = rt::Nodes::checked(nodes, &[#(#bases),*], &[#(#fixed),*])?;
            Ok(self)
        }
    })
}

/// The PGNs are tested in turn, so those that are sent most come first.
fn arms(protocol: &Protocol, by_key: &BTreeMap<Key, Sharing<'_>>) -> Vec<TokenStream> {
    let before = by_key.range(..Key::Pgn(0));
    let mut pgns: Vec<_> = by_key.range(Key::Pgn(0)..Key::Standard(0)).collect();
    pgns.retain(|(_, sharing)| !is_fast_packet(sharing));
    let is_frequent =
        |message: &&Message| message.period_ms.is_some() || !message.meanings.numbers.is_empty();
    pgns.sort_by_key(|(_, sharing)| !sharing.single.iter().any(is_frequent));
    let own_arm = |(key, sharing): (&Key, &Sharing<'_>)| arm(protocol, *key, sharing);
    let after = by_key.range(Key::Standard(0)..).map(own_arm);
    before.chain(pgns).map(own_arm).chain(long_pgns_arm(by_key)).chain(after).collect()
}

fn is_fast_packet(sharing: &Sharing<'_>) -> bool {
    let is_other = |transport: Transport| transport.is_sdo() || transport == Transport::Fragments;
    sharing.joined.first().is_some_and(|message| !is_other(message.transport))
}

fn arm(protocol: &Protocol, key: Key, sharing: &Sharing<'_>) -> TokenStream {
    let extended = if protocol.accept_29_bit { quote!(_) } else { quote!(false) };
    let (number, mark) = (key.number(), hex(EXTENDED));
    let stream = hex(if matches!(key, Key::Extended(_)) { number | EXTENDED } else { number });
    let number = hex(number);
    let (pattern, from, stream) = match key {
        Key::Extended(_) => (quote!((true, #number)), quote!(rt::from_fixed(id)), stream),
        Key::Standard(_) => (quote!((#extended, #number)), quote!(rt::from_fixed(id)), stream),
        Key::Pgn(_) => (
            quote!((true, raw) if rt::has_pgn(raw, #number)),
            quote!(rt::from_pgn(id)),
            quote!(rt::pgn_stream(raw)),
        ),
        Key::ExtendedNode(_) => (
            quote!((true, raw) if self.nodes.sends(#number, raw)),
            quote!(rt::from_node(id, #number)),
            quote!(raw | #mark),
        ),
        Key::Node(_) => (
            quote!((#extended, raw) if self.nodes.sends(#number, raw)),
            quote!(rt::from_node(id, #number)),
            quote!(raw),
        ),
    };
    let decoded = decoded(key, sharing, &from, &stream);
    quote!(#pattern => #decoded)
}

/// One arm for fast packets and for the J1939 transport protocol, which may carry any PGN that has a message of
/// several frames. A message that was read in two arms would not be inlined, and none would stay in registers.
fn long_pgns_arm(by_key: &BTreeMap<Key, Sharing<'_>>) -> Option<TokenStream> {
    let long = by_key.range(Key::Pgn(0)..Key::Standard(0)).filter(|(_, sharing)| !sharing.joined.is_empty());
    let fast = long.clone().filter(|(_, sharing)| is_fast_packet(sharing));
    let fast: Vec<_> = fast.map(|(key, _)| hex(key.number())).collect();
    let push = if fast.is_empty() { quote!(push_packet) } else { quote!(push_either) };
    let (pgns, joins): (Vec<_>, Vec<_>) =
        long.map(|(key, _)| (hex(key.number()), key.function("join"))).unzip();
    (!pgns.is_empty()).then(|| {
        quote! {
            (true, raw) if #(rt::has_pgn(raw, #fast) ||)* cellwire::transport::j1939::is_transport(raw) => {
                self.pool.#push(raw, data, &[#(#pgns),*], |pgn, from, payload| match pgn {
                    #(#pgns => #joins(from, payload, true),)*
                    _ => Ok(None),
                })
            }
        }
    })
}

/// The expression that decodes `data`, given its origin and the key of its reassembly.
fn decoded(key: Key, sharing: &Sharing<'_>, from: &TokenStream, stream: &TokenStream) -> TokenStream {
    let (decode, join, measure) = (key.function("decode"), key.function("join"), key.function("measure"));
    let single = if sharing.single.is_empty() { quote!(Ok(None)) } else { quote!(#decode(#from, data)) };
    let Some(first) = sharing.joined.first() else { return single };
    let joined = |push: TokenStream| quote!(self.pool.push(#stream, data, #push, |payload, exact| #join(#from, payload, exact)));
    let sdo = |claims: TokenStream, push: TokenStream| {
        let joined = joined(quote!(rt::Assembly::#push));
        quote!(if self.pool.claims_sdo(#stream, data, rt::Transport::#claims) { #joined } else { #single })
    };
    match first.transport {
        Transport::SdoUpload => sdo(quote!(SdoUpload), quote!(push_sdo_upload)),
        Transport::SdoDownload => sdo(quote!(SdoDownload), quote!(push_sdo_download)),
        Transport::Fragments => joined(quote!(|assembly, data| rt::push_fragment(assembly, data, #measure))),
        _ => quote!(self.pool.push_fast_packet(#stream, data, |payload, exact| #join(#from, payload, exact))),
    }
}

fn functions(key: Key, sharing: &Sharing<'_>) -> TokenStream {
    let select = |messages: &[&Message], exact: TokenStream| {
        let decode = |message: &Message| {
            let variant = pascal(&message.name);
            let decode =
                if let Role::Write { .. } = message.role { quote!(decode_write) } else { quote!(decode) };
            quote!(rt::#decode(from, payload, #exact, super::Message::#variant))
        };
        by_selectors(messages, decode, quote!(Ok(None)))
    };
    let mut functions = TokenStream::new();
    if !sharing.single.is_empty() {
        let (name, body) = (key.function("decode"), select(&sharing.single, quote!(true)));
        functions.extend(quote! {
            #[inline]
            fn #name(from: rt::Origin, payload: &[u8]) -> rt::Decoded<super::Message> { #body }
        });
    }
    if let Some(first) = sharing.joined.first() {
        let (name, body) = (key.function("join"), select(&sharing.joined, quote!(exact)));
        // A PGN's function may have two callers. A call would force every arm's message out of the registers.
        let inline = if let Key::Pgn(_) = key { quote!(inline(always)) } else { quote!(inline) };
        functions.extend(quote! {
            #[#inline]
            fn #name(from: rt::Origin, payload: &[u8], exact: bool) -> rt::Decoded<super::Message> { #body }
        });
        functions.extend((first.transport == Transport::Fragments).then(|| measure(key, &sharing.joined)));
    }
    functions
}

/// A function from the start of a payload in fragments to its shortest and longest length.
fn measure(key: Key, messages: &[&Message]) -> TokenStream {
    let lengths = |min_length: usize, length: usize| {
        let (min_length, length) = (decimal(min_length), decimal(length));
        quote!((#min_length, #length))
    };
    let (shortest, longest) = lowering::extreme_lengths(messages);
    let body = by_selectors(
        messages,
        |message| lengths(message.min_length, message.length),
        lengths(shortest, longest),
    );
    let payload =
        if messages.iter().all(|message| message.selectors.is_empty()) { quote!(_) } else { quote!(payload) };
    let name = key.function("measure");
    quote!(#[inline] fn #name(#payload: &[u8]) -> (usize, usize) { #body })
}
