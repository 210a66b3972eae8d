//! `events`: a line for each, as it happens.

use ldp_proto::Named;
use ldp_proto::v1::WatchEventsRequest;
use ldp_proto::v1::control_client::ControlClient;

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;

pub async fn watch(
    client: &Client,
    request: WatchEventsRequest,
    count: Option<u64>,
    out: &mut Output,
) -> Result<(), Error> {
    let mut events = client.call(ControlClient::new(client.channel()).watch_events(request)).await?;
    for _ in 0..count.unwrap_or(u64::MAX) {
        // Silence is no fault here, so the timeout does not apply.
        let Some(event) = events.message().await.map_err(|status| client.failure(&status))? else { break };
        let seconds = event.unix_time_ms / 1000;
        let time = format!(
            "{:02}:{:02}:{:02}.{:03}Z",
            seconds / 3600 % 24,
            seconds / 60 % 60,
            seconds % 60,
            event.unix_time_ms % 1000
        );
        out.line(&event, &format!("{time}  {:<20}  {}", event.kind().name(), event.message))?;
    }
    Ok(())
}
