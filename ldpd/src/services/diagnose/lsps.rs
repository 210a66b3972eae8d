//! Whether the explicitly routed LSPs that start here are as defined.

use ldp_engine::Engine;

use super::report::Report;

pub fn check(report: &mut Report, engine: &Engine) {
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
