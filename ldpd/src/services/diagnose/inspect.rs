//! A fresh reading of the kernel.

use fwd_programmer::{Inspection, Options};
use ipnet::IpNet;
use tokio::sync::Mutex;

use crate::services::shared::{Error, detached};

/// A reading goes on when its client has gone, and the next must still wait for it.
pub async fn inspect(options: &Options, only: Option<IpNet>) -> Result<Inspection, Error> {
    static READING: Mutex<()> = Mutex::const_new(());
    let turn = READING.lock().await;
    let options = options.clone();
    let reading = detached(async move {
        let _turn = turn;
        fwd_programmer::inspect(&options, only).await.map_err(|error| Error::internal(error.to_string()))
    });
    reading.await
}
