//! What the checks have found.

use ldp_proto::v1::{Diagnosis, Finding, Verdict};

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

    pub fn finish(self) -> Diagnosis {
        let verdict = self.0.iter().map(Finding::verdict).max().unwrap_or(Verdict::Ok);
        Diagnosis { verdict: verdict.into(), findings: self.0 }
    }
}
