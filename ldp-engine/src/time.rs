//! Timers. Each is the time at which it fires, or `None` while it does not run.

pub(crate) use ldp_state::Time;

/// Clears a timer that is due, and says whether it was.
pub(crate) fn fires(timer: &mut Option<Time>, now: Time) -> bool {
    timer.take_if(|at| *at <= now).is_some()
}

pub(crate) fn earliest(timers: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    timers.into_iter().flatten().min()
}
