//! The service `Diagnostics`. It gathers facts from the engine and the kernel; the other files judge them.

mod addresses;
mod agreement;
mod capacity;
mod ends;
mod explain;
mod host;
mod managers;
mod neighbors;

use std::path::Path;

use fwd_programmer::{Inspection, Options};
use ipnet::IpNet;
use ldp_engine::Engine;
use ldp_proto::v1::{self, Diagnosis, Finding, Verdict, diagnostics_server::Diagnostics};
use tokio::sync::Mutex;
use tonic::{Request, Response, Status};

use crate::api::{convert, request};
use crate::handle::{Answer, Handle};
use crate::task::{blocking, detached};

/// The findings so far.
#[derive(Default)]
pub struct Report(Vec<Finding>);

impl Report {
    fn add(&mut self, verdict: Verdict, check: &str, summary: String, advice: &str) {
        self.0.push(Finding {
            check: check.to_owned(),
            verdict: verdict.into(),
            summary,
            advice: advice.to_owned(),
        });
    }

    pub fn ok(&mut self, check: &str, summary: impl Into<String>) {
        self.add(Verdict::Ok, check, summary.into(), "");
    }

    pub fn warning(&mut self, check: &str, summary: impl Into<String>, advice: impl AsRef<str>) {
        self.add(Verdict::Warning, check, summary.into(), advice.as_ref());
    }

    pub fn fault(&mut self, check: &str, summary: impl Into<String>, advice: impl AsRef<str>) {
        self.add(Verdict::Fault, check, summary.into(), advice.as_ref());
    }

    /// Says that a check passed, unless it has found something.
    pub fn otherwise_ok(&mut self, check: &str, summary: impl Into<String>) {
        if self.0.iter().all(|finding| finding.check != check) {
            self.ok(check, summary);
        }
    }

    fn finish(self) -> Response<Diagnosis> {
        let verdict = self.0.iter().map(Finding::verdict).max().unwrap_or(Verdict::Ok);
        Response::new(Diagnosis { verdict: verdict.into(), findings: self.0 })
    }
}

pub struct Service {
    handle: Handle,
    /// Each reading of the kernel is as large as its tables, so there is one at a time.
    turn: Mutex<()>,
}

impl Service {
    pub fn new(handle: Handle) -> Service {
        Service { handle, turn: Mutex::new(()) }
    }
}

/// A reading goes on when its client has gone, and the next must still wait for it.
async fn inspect(options: &Options, only: Option<IpNet>) -> Result<Inspection, Status> {
    static READING: Mutex<()> = Mutex::const_new(());
    let (turn, options) = (READING.lock().await, options.clone());
    let reading = detached(async move {
        let _turn = turn;
        fwd_programmer::inspect(&options, only).await.map_err(|error| Status::internal(error.to_string()))
    });
    reading.await
}

#[tonic::async_trait]
impl Diagnostics for Service {
    async fn explain(&self, request: Request<v1::ExplainRequest>) -> Answer<Diagnosis> {
        let prefix = request::prefix(&request.get_ref().prefix)?;
        let _turn = self.turn.lock().await;
        let options = self.handle.call(|daemon| daemon.settings.kernel.clone()).await?;
        let kernel = inspect(&options, Some(prefix)).await?;
        self.handle
            .call(move |daemon| explain::explain(&daemon.engine, &kernel, prefix))
            .await
            .map(Report::finish)
    }

    async fn doctor(&self, _: Request<v1::DoctorRequest>) -> Answer<Diagnosis> {
        let _turn = self.turn.lock().await;
        let options = self.handle.call(|daemon| daemon.settings.kernel.clone()).await?;
        let (kernel, sysctls) = (inspect(&options, None).await?, host::Sysctls::read());
        let judged = self.handle.call(move |daemon| {
            let (mut report, engine) = (Report::default(), &daemon.engine);
            host::check(
                &mut report,
                engine.config(),
                &engine.interfaces(),
                &daemon.settings.kernel,
                &kernel,
                &sysctls,
            );
            addresses::check(&mut report, &daemon.addresses.list());
            neighbors::check(&mut report, engine, daemon.events.recently_refused());
            check_lsps(&mut report, engine);
            capacity::check(&mut report, &daemon.settings.capacity, &daemon.capacity);
            check_status(&mut report, &convert::status(daemon));
            let interfaces: Vec<_> =
                engine.interfaces().into_iter().filter_map(|it| Some((it.index?, it.name))).collect();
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
}

fn check_lsps(report: &mut Report, engine: &Engine) {
    for (name, failure) in engine.own_lsps().filter_map(|lsp| lsp.name.zip(lsp.failure)) {
        let advice =
            format!("Look at {}, or change the LSP; `ldpctl show lsps {name}` has its route.", failure.at);
        report.fault("lsps", format!("LSP {name:?} is not as defined: {failure}"), advice);
    }
    for (name, (prefix, why)) in
        engine.own_lsps().filter_map(|lsp| lsp.name.zip(lsp.unsteered.first().copied()))
    {
        let advice = format!("`ldpctl show lsps {name}` has its next hop, and each such prefix.");
        report.fault("lsps", format!("LSP {name:?} is up, but {prefix} is not steered: {why}"), advice);
    }
    if !engine.config().lsps.is_empty() {
        report.otherwise_ok("lsps", "no LSP that starts here is refused");
    }
}

fn check_status(report: &mut Report, status: &v1::Status) {
    let (store, config) =
        (status.store.clone().unwrap_or_default(), status.config.clone().unwrap_or_default());
    if !store.error.is_empty() {
        report.fault(
            "store",
            store.error,
            "Free space, or repair the disk. Until then nothing new is advertised.",
        );
    }
    report.otherwise_ok("store", format!("{} is being written", store.path));
    if !config.error.is_empty() {
        report.warning(
            "configuration",
            config.error,
            "Correct the file and reload; `ldpd --check` says whether a restart would take it.",
        );
    }
    if !config.needs_restart.is_empty() {
        let summary = format!("the new values of {} are not in use", config.needs_restart.join(", "));
        report.warning("configuration", summary, "Restart the daemon.");
    }
    report.otherwise_ok("configuration", format!("{} is in use as last read", config.path));
    let unlabelled = status.counts.unwrap_or_default().unlabelled_fecs;
    if unlabelled > 0 {
        let summary = format!("the label range is used up, and {unlabelled} FECs have no local label");
        report.fault(
            "labels",
            summary,
            "Widen labels.range and restart, or label less with labels.allocate.",
        );
    }
}
