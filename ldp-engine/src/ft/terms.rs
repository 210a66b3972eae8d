//! Negotiation: what to propose in an Initialization, and what two proposals come to
//! (RFC 5036 section 3.5.3, RFC 3479 sections 4.1 and 8.2, RFC 3478 section 2).

use std::time::Duration;

use ldp_state::RestartForm;
use ldp_wire::{Capability, CapabilityCode, DEFAULT_MAX_PDU, FtSession, Init, LdpId};

use crate::config::{Config, NeighborConfig};

/// What carries sequence numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Numbering {
    #[default]
    None,
    /// Messages about FT labels and addresses (S flag).
    Messages,
    /// Only check-points, each of which covers all messages before it (C flag).
    Checkpoints,
}

/// A peer may ask to be waited for no longer than this: RFC 3478's Neighbor Liveness Timer and
/// Maximum Recovery Time. It also bounds how long one peer can have labels held down.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    pub form: RestartForm,
    pub keepalive: Duration,
    pub max_pdu: usize,
    pub on_demand: bool,
    /// Every label must be sequence-numbered.
    pub all_labels: bool,
    /// How long the peer's labels outlive its connection.
    pub we_wait: Duration,
    /// How long ours outlive it there.
    pub they_wait: Duration,
    /// RFC 3478: how long the peer may take to advertise again. Zero if it has preserved nothing.
    pub their_recovery: Duration,
    our_recovery: Duration,
}

impl Terms {
    pub fn agree(ours: &Init, theirs: &Init) -> Terms {
        let on_demand = ours.on_demand && theirs.on_demand;
        let our_ft = ours.ft.unwrap_or_default();
        let their_ft = theirs.ft.unwrap_or_default();
        let form = match (offered_form(ours), offered_form(theirs)) {
            // RFC 3478 is defined for downstream unsolicited only.
            (RestartForm::Graceful, _) if on_demand => RestartForm::Plain,
            (ours, theirs) if ours == theirs => ours,
            (RestartForm::Checkpointed, RestartForm::Sequenced) if their_ft.checkpoint => {
                RestartForm::Checkpointed
            }
            _ => RestartForm::Plain,
        };
        let ours_wait = millis(our_ft.reconnect_timeout_ms);
        let theirs_wait = millis(their_ft.reconnect_timeout_ms);
        let (we_wait, they_wait) = match form {
            RestartForm::Plain => (Duration::ZERO, Duration::ZERO),
            RestartForm::Graceful => (theirs_wait.min(LONGEST_WAIT), ours_wait),
            // RFC 3479 section 4.2.2: the lesser applies, and zero is infinity.
            _ if theirs_wait.is_zero() => (ours_wait, ours_wait),
            _ => (ours_wait.min(theirs_wait), ours_wait.min(theirs_wait)),
        };
        let recovery = |ft: FtSession| {
            if form == RestartForm::Graceful { millis(ft.recovery_time_ms) } else { Duration::ZERO }
        };
        Terms {
            form,
            keepalive: Duration::from_secs(ours.keepalive_time.min(theirs.keepalive_time).into()),
            max_pdu: ours.max_pdu().min(theirs.max_pdu()),
            on_demand,
            all_labels: form == RestartForm::Sequenced && (our_ft.all_labels || their_ft.all_labels),
            we_wait,
            they_wait,
            their_recovery: recovery(their_ft).min(LONGEST_WAIT),
            our_recovery: recovery(our_ft),
        }
    }

    pub fn numbering(&self) -> Numbering {
        match self.form {
            RestartForm::Sequenced | RestartForm::Draft => Numbering::Messages,
            RestartForm::Checkpointed => Numbering::Checkpoints,
            _ => Numbering::None,
        }
    }

    /// Whether a new connection can take up this session where it stopped.
    pub fn is_resumable(&self) -> bool {
        self.numbering() != Numbering::None
    }

    /// The draft has neither check-points nor Cork.
    pub fn has_checkpoints(&self) -> bool {
        self.is_resumable() && self.form != RestartForm::Draft
    }

    /// How long a label must be held down for this peer's sake (RFC 3479 section 5.3, RFC 3478 section 3.3).
    pub fn longest_hold(&self) -> Duration {
        self.keepalive + (self.they_wait + self.our_recovery).max(self.we_wait + self.their_recovery)
    }
}

fn millis(value: u32) -> Duration {
    Duration::from_millis(value.into())
}

/// The form that an Initialization proposes. An invalid set of flags proposes none.
pub(crate) fn offered_form(init: &Init) -> RestartForm {
    match init.ft {
        Some(FtSession { draft: true, .. }) => RestartForm::Draft,
        Some(FtSession { save_state: true, learn: false, .. }) => RestartForm::Sequenced,
        Some(FtSession { checkpoint: true, learn: false, .. }) => RestartForm::Checkpointed,
        Some(FtSession { save_state: false, checkpoint: false, learn: true, .. }) => RestartForm::Graceful,
        _ => RestartForm::Plain,
    }
}

/// Our proposal for a new session. `forwarding_preserved` matters to RFC 3478 alone.
pub(crate) fn offer(config: &Config, peer: LdpId, form: RestartForm, forwarding_preserved: bool) -> Init {
    let settings = config.for_neighbor(peer.lsr_id);
    let mut init = Init::new(peer, settings.keepalive_time);
    init.on_demand = settings.on_demand;
    init.loop_detection = config.labels.loop_detection;
    init.path_vector_limit = if init.loop_detection { config.labels.hop_limit } else { 0 };
    if usize::from(settings.max_pdu_length) != DEFAULT_MAX_PDU {
        init.max_pdu_length = settings.max_pdu_length;
    }
    init.ft = ft_offer(settings, form, forwarding_preserved);
    init.capabilities =
        CapabilityCode::KNOWN.iter().map(|code| Capability { code: *code, enabled: true }).collect();
    init
}

fn ft_offer(settings: &NeighborConfig, form: RestartForm, forwarding_preserved: bool) -> Option<FtSession> {
    let millis = |time: Duration| u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
    let base = FtSession { reconnect_timeout_ms: millis(settings.reconnect_timeout), ..FtSession::default() };
    match form {
        RestartForm::Sequenced => {
            Some(FtSession { save_state: true, all_labels: settings.protect.is_none(), ..base })
        }
        RestartForm::Checkpointed => Some(FtSession { checkpoint: true, ..base }),
        RestartForm::Draft => Some(FtSession { draft: true, ..base }),
        RestartForm::Graceful => {
            let recovery_time_ms = if forwarding_preserved { millis(settings.recovery_time) } else { 0 };
            Some(FtSession { learn: true, recovery_time_ms, ..base })
        }
        _ => None,
    }
}

/// Whether a reconnection keeps the parameters of the session (RFC 3479 section 4.4).
/// Capabilities are left out, so that an upgrade can bring new ones.
pub(crate) fn same_parameters(a: &Init, b: &Init) -> bool {
    let parameters = |init: &Init| {
        let ft = init.ft.map(|ft| FtSession { reconnect: false, recovery_time_ms: 0, ..ft });
        (init.keepalive_time, init.on_demand, init.loop_detection, init.path_vector_limit, init.max_pdu(), ft)
    };
    parameters(a) == parameters(b)
}
