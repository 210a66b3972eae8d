//! The process that runs beside the daemon, `ldpd --flush-when-down`, and its work done by hand, `ldpd --flush`.

mod flush;
mod watch;

pub use flush::flush;
pub use watch::run;
