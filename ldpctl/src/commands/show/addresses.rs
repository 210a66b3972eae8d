//! `show addresses`.

use std::io::{self, Write};

use ldp_proto::Named;
use ldp_proto::v1::addresses_client::AddressesClient;
use ldp_proto::v1::{ConflictResponse, GuardedAddress, ListAddressesRequest};

use super::order::address_order;
use crate::client::Client;
use crate::error::Error;
use crate::output::table::Table;
use crate::output::words::{duration, text, yes_no};

pub async fn fetch(client: &Client) -> Result<Vec<GuardedAddress>, Error> {
    let mut api = AddressesClient::new(client.channel());
    let mut all = client.list(api.list_addresses(ListAddressesRequest {})).await?;
    all.sort_by_cached_key(|it| (address_order(&it.address), it.interface.clone()));
    Ok(all)
}

pub fn print(out: &mut dyn Write, addresses: &[GuardedAddress]) -> io::Result<()> {
    let header = ["ADDRESS", "INTERFACE", "CLAIMED", "STATE", "RESPONSE", "CONFLICT", "HEARD", "PACKETS"];
    let mut table = Table::with_header(header);
    for it in addresses {
        let response = Some(it.response()).filter(|it| *it != ConflictResponse::Unspecified);
        let conflict = it.conflict.as_ref();
        table.row([
            &it.address,
            &it.interface,
            yes_no(it.claimed),
            &it.state().name(),
            &text(response.map(Named::name)),
            &text(conflict.map(|it| &it.hardware_address)),
            &text(conflict.map(|it| duration(it.age_ms))),
            &text(conflict.map(|it| it.packets)),
        ]);
    }
    table.write(out)
}
