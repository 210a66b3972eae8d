//! LSPs as API messages, and back.

use ldp_engine::view::{self, LspRole, LspState};
use ldp_engine::{Failure, LspSpec};
use ldp_proto::v1;
use ldp_wire::Label;

use super::context::Context;
use crate::config::Lsp;
use crate::services::shared::{Error, millis, text, texts};

/// `old` with the fields that `mask` names, or all, taken from `new`.
pub fn update(mut old: Lsp, new: &v1::LspDefinition, mask: &[String]) -> Result<Lsp, Error> {
    const FIELDS: [&str; 8] =
        ["to", "via", "bandwidth_bps", "setup_priority", "holding_priority", "classes", "pinned", "steer"];
    let named: Vec<&str> =
        if mask.is_empty() { FIELDS.into() } else { mask.iter().map(String::as_str).collect() };
    for field in named {
        match field {
            "to" => old.to.clone_from(&new.to),
            "via" => old.via.clone_from(&new.via),
            "bandwidth_bps" => old.bandwidth.0 = new.bandwidth_bps,
            "setup_priority" => old.setup_priority = new.setup_priority,
            "holding_priority" => old.holding_priority = new.holding_priority,
            "classes" => old.classes.clone_from(&new.classes),
            "pinned" => old.pinned = new.pinned,
            "steer" => old.steer.clone_from(&new.steer),
            _ => {
                return Err(Error::invalid_argument(format!("update_mask takes only {}", FIELDS.join(", "))));
            }
        }
    }
    Ok(old)
}

fn definition(name: &str, spec: &LspSpec) -> v1::LspDefinition {
    v1::LspDefinition {
        name: name.to_owned(),
        to: spec.to.to_string(),
        via: texts(&spec.via),
        bandwidth_bps: spec.bandwidth,
        setup_priority: Some(spec.priorities.setup.into()),
        holding_priority: Some(spec.priorities.holding.into()),
        classes: (0..u32::BITS)
            .filter(|class| spec.classes.is_some_and(|mask| mask >> class & 1 == 1))
            .collect(),
        pinned: spec.pinned,
        steer: texts(&spec.steer),
    }
}

fn failure(failure: Failure) -> v1::LspFailure {
    let Failure { code, at, or_beyond } = failure;
    v1::LspFailure {
        status_code: code.map(|code| code.0),
        router: at.to_string(),
        or_beyond,
        message: failure.to_string(),
    }
}

pub fn lsp(context: &Context<'_>, lsp: view::Lsp) -> v1::Lsp {
    let role = match lsp.role {
        LspRole::Ingress => v1::LspRole::Ingress,
        LspRole::Transit => v1::LspRole::Transit,
        LspRole::Egress => v1::LspRole::Egress,
    };
    let state = match lsp.state {
        LspState::Down => v1::LspState::Down,
        LspState::SettingUp => v1::LspState::SettingUp,
        LspState::Up => v1::LspState::Up,
        LspState::Modifying => v1::LspState::Modifying,
        LspState::Closing => v1::LspState::Closing,
    };
    let name = lsp.name.as_deref();
    v1::Lsp {
        ingress: lsp.id.ingress.to_string(),
        local_id: lsp.id.local.into(),
        role: role.into(),
        state: state.into(),
        definition: name.and_then(|name| Some(definition(name, context.engine.config().lsps.get(name)?))),
        configured: name.is_some_and(|name| context.settings.engine.lsps.contains_key(name)),
        upstream: text(lsp.upstream),
        in_label: lsp.in_label.map(Label::value),
        next_hop: lsp.onward.map(|hop| next_hop(context, hop)),
        failure: lsp.failure.map(failure),
        retry_in_ms: lsp.retry_in.map(millis),
        unsteered: lsp
            .unsteered
            .iter()
            .map(|(prefix, why)| v1::UnsteeredPrefix { prefix: prefix.to_string(), reason: why.to_string() })
            .collect(),
    }
}

fn next_hop(context: &Context<'_>, hop: view::LspHop) -> v1::LspHop {
    v1::LspHop {
        peer: text(hop.peer),
        address: hop.gateway.to_string(),
        interface: text(context.engine.interface_name(hop.interface)),
        out_label: hop.label.map(Label::value),
        bandwidth_bps: hop.bandwidth,
        setup_priority: hop.priorities.setup.into(),
        holding_priority: hop.priorities.holding.into(),
        route: texts(&hop.route),
    }
}
