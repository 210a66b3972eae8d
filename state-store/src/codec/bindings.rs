//! Binding pages: four bytes a binding, and details for the few that have any.

use ldp_state::{Binding, BindingDetail, BindingPage, PAGE_LEN, PeerSlot};
use ldp_wire::{Path, RawTlv};
use prost::Message;

use super::{Decoded, Malformed, narrow};

#[derive(Message)]
struct StoredPage {
    #[prost(fixed32, repeated, tag = "1")]
    bindings: Vec<u32>,
    #[prost(message, repeated, tag = "2")]
    details: Vec<StoredDetail>,
}

#[derive(Message)]
struct StoredDetail {
    #[prost(uint32, tag = "1")]
    index: u32,
    #[prost(uint32, optional, tag = "2")]
    their_request: Option<u32>,
    #[prost(bool, tag = "3")]
    request_protected: bool,
    #[prost(uint32, optional, tag = "4")]
    our_request: Option<u32>,
    #[prost(message, optional, tag = "5")]
    received_path: Option<StoredPath>,
    #[prost(message, optional, tag = "6")]
    sent_path: Option<StoredPath>,
}

#[derive(Message)]
pub(super) struct StoredPath {
    #[prost(uint32, optional, tag = "1")]
    hop_count: Option<u32>,
    #[prost(fixed32, repeated, tag = "2")]
    vector: Vec<u32>,
    #[prost(message, repeated, tag = "3")]
    forwarded: Vec<StoredTlv>,
}

#[derive(Message)]
struct StoredTlv {
    #[prost(uint32, tag = "1")]
    kind: u32,
    #[prost(bytes = "vec", tag = "2")]
    value: Vec<u8>,
}

pub(super) fn encode(page: &BindingPage) -> Vec<u8> {
    let bindings = page.bindings.iter().map(|binding| binding.0).collect();
    StoredPage { bindings, details: page.details.iter().map(store_detail).collect() }.encode_to_vec()
}

pub(super) fn decode(peer: PeerSlot, page: u32, value: &[u8]) -> Decoded<BindingPage> {
    let StoredPage { bindings, details } = StoredPage::decode(value)?;
    if bindings.len() > PAGE_LEN || details.iter().any(|detail| detail.index as usize >= PAGE_LEN) {
        return Err(Malformed);
    }
    let details = details.into_iter().map(load_detail).collect::<Decoded<_>>()?;
    Ok(BindingPage { peer, page, bindings: bindings.into_iter().map(Binding).collect(), details })
}

fn store_detail((index, detail): &(u8, BindingDetail)) -> StoredDetail {
    StoredDetail {
        index: (*index).into(),
        their_request: detail.their_request,
        request_protected: detail.request_protected,
        our_request: detail.our_request,
        received_path: store_path(&detail.received_path),
        sent_path: store_path(&detail.sent_path),
    }
}

fn load_detail(stored: StoredDetail) -> Decoded<(u8, BindingDetail)> {
    let detail = BindingDetail {
        their_request: stored.their_request,
        request_protected: stored.request_protected,
        our_request: stored.our_request,
        received_path: load_path(stored.received_path)?,
        sent_path: load_path(stored.sent_path)?,
    };
    Ok((narrow(stored.index)?, detail))
}

pub(super) fn store_path(path: &Path) -> Option<StoredPath> {
    let store_tlv = |tlv: &RawTlv| StoredTlv { kind: tlv.kind.into(), value: tlv.value.clone() };
    (!path.is_empty()).then(|| StoredPath {
        hop_count: path.hop_count.map(u32::from),
        vector: path.vector.iter().copied().map(u32::from).collect(),
        forwarded: path.forwarded.iter().map(store_tlv).collect(),
    })
}

pub(super) fn load_path(stored: Option<StoredPath>) -> Decoded<Path> {
    let StoredPath { hop_count, vector, forwarded } = stored.unwrap_or_default();
    let load_tlv = |tlv: StoredTlv| Ok(RawTlv { kind: narrow(tlv.kind)?, value: tlv.value });
    let mut path = Path::default();
    path.hop_count = hop_count.map(narrow).transpose()?;
    path.vector = vector.into_iter().map(Into::into).collect();
    path.forwarded = forwarded.into_iter().map(load_tlv).collect::<Decoded<_>>()?;
    Ok(path)
}
