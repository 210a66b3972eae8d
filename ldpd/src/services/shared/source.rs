//! The source address of test packets.

use std::net::IpAddr;

use ldp_engine::{Engine, is_usable_transport};
use ldp_wire::Family;

use super::error::Error;

/// Passes an address that test packets of `family` may be sent from.
pub fn check_source(engine: &Engine, family: Family, address: IpAddr) -> Result<IpAddr, Error> {
    if Family::of(address) == family && is_usable_transport(address) && engine.has_address(address) {
        return Ok(address);
    }
    Err(Error::invalid_argument(format!(
        "the source {address} is not a routable {family} address of this router"
    )))
}
