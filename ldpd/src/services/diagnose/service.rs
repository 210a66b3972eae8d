//! Gathers the facts, and runs the checks in order.

use std::path::Path;
use std::sync::Arc;

use fwd_programmer::{Inspection, Options};
use ipnet::IpNet;
use ldp_proto::v1::Diagnosis;
use tokio::sync::Mutex;

use super::context::{Context, Handle};
use super::host::{self, Sysctls};
use super::inspect::inspect;
use super::report::Report;
use super::{addresses, agreement, capacity, explain, lsps, managers, neighbors, status};
use crate::services::shared::{Error, blocking};

#[derive(Clone)]
pub struct Service {
    handle: Handle,
    /// Each reading of the kernel is as large as its tables, so there is one at a time.
    turn: Arc<Mutex<()>>,
}

impl Service {
    pub fn new(handle: Handle) -> Service {
        Service { handle, turn: Arc::default() }
    }

    pub async fn explain_prefix(&self, prefix: IpNet) -> Result<Diagnosis, Error> {
        let _turn = self.turn.lock().await;
        let kernel = inspect(&self.kernel_options().await?, Some(prefix)).await?;
        let report =
            self.handle.call(move |context| explain::explain(context.router.engine, &kernel, prefix));
        report.await.map(Report::finish)
    }

    pub async fn check_all(&self) -> Result<Diagnosis, Error> {
        let _turn = self.turn.lock().await;
        let options = self.kernel_options().await?;
        let kernel = inspect(&options, None).await?;
        let sysctls = Sysctls::read();
        let judged = self.handle.call(move |context| {
            let report = check_router(&context, &kernel, &sysctls);
            let interfaces = context.router.engine.interfaces().into_iter();
            let interfaces: Vec<_> = interfaces.filter_map(|it| Some((it.index?, it.name))).collect();
            (report, kernel, interfaces)
        });
        let (mut report, kernel, interfaces) = judged.await?;
        if options.program {
            let checked = blocking(move || {
                managers::Machine(Path::new("/")).check(&mut report, &interfaces);
                Ok(report)
            });
            report = checked.await?;
        }
        agreement::check(&mut report, &self.handle, &options, kernel).await?;
        Ok(report.finish())
    }

    async fn kernel_options(&self) -> Result<Options, Error> {
        self.handle.call(|context| context.router.settings.kernel.clone()).await
    }
}

/// The checks that need only one look at the daemon.
fn check_router(context: &Context<'_>, kernel: &Inspection, sysctls: &Sysctls) -> Report {
    let engine = context.router.engine;
    let settings = context.router.settings;
    let mut report = Report::default();
    host::check(&mut report, engine.config(), &engine.interfaces(), &settings.kernel, kernel, sysctls);
    addresses::check(&mut report, &context.addresses.list());
    neighbors::check(&mut report, engine, context.events.recently_refused());
    lsps::check(&mut report, engine);
    capacity::check(&mut report, &settings.capacity, context.capacity_responder, context.capacity_history);
    status::check(&mut report, &context.router.status());
    report
}
