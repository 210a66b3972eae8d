// Written by tests/compat/record. If it does not compile, mend the library and not this file.

// address_guard::Activity
const _: () = {
    fn construct_Probing() -> address_guard::Activity { address_guard::Activity::Probing }
    fn construct_Announcing() -> address_guard::Activity { address_guard::Activity::Announcing }
    fn construct_Listening() -> address_guard::Activity { address_guard::Activity::Listening }
    fn match_all(it: address_guard::Activity) { match it { address_guard::Activity::Probing | address_guard::Activity::Announcing | address_guard::Activity::Listening => {} } }
    fn traits_0(it: address_guard::Activity) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::CONFLICT_MEMORY
const _: () = {
    const _: std::time::Duration = address_guard::CONFLICT_MEMORY;
};

// address_guard::Config
const _: () = {
    fn construct(a0: address_guard::Timing, a1: bool) -> address_guard::Config { address_guard::Config { timing: a0, broadcast_replies: a1 } }
    fn traits_0(it: address_guard::Config) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Conflict
const _: () = {
    fn construct(a0: address_guard::Mac, a1: std::time::Instant, a2: u64) -> address_guard::Conflict { address_guard::Conflict { station: a0, at: a1, packets: a2 } }
    fn traits_0(it: address_guard::Conflict) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Event
const _: () = {
    fn construct_Probed(a0: address_guard::Key, a1: address_guard::Outcome) -> address_guard::Event { address_guard::Event::Probed(a0, a1) }
    fn construct_Defended(a0: address_guard::Key, a1: address_guard::Conflict) -> address_guard::Event { address_guard::Event::Defended(a0, a1) }
    fn construct_GiveUp(a0: address_guard::Key, a1: address_guard::Conflict) -> address_guard::Event { address_guard::Event::GiveUp(a0, a1) }
    fn match_all(it: address_guard::Event) { match it { address_guard::Event::Probed(_, _) | address_guard::Event::Defended(_, _) | address_guard::Event::GiveUp(_, _) => {} } }
    fn traits_0(it: address_guard::Event) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Guard
const _: () = {
    fn call_new(a0: address_guard::Config, a1: u64) -> address_guard::Guard { address_guard::Guard::new(a0, a1) }
    fn call_reconfigure(a0: &mut address_guard::Guard, a1: address_guard::Config) { address_guard::Guard::reconfigure(a0, a1) }
    fn call_probe(a0: &mut address_guard::Guard, a1: std::time::Instant, a2: address_guard::Key) -> Result<(), address_guard::Refusal> { address_guard::Guard::probe(a0, a1, a2) }
    fn call_cancel_probe(a0: &mut address_guard::Guard, a1: address_guard::Key) { address_guard::Guard::cancel_probe(a0, a1) }
    fn call_watch(a0: &mut address_guard::Guard, a1: std::time::Instant, a2: address_guard::Key, a3: address_guard::Response, a4: address_guard::Start) { address_guard::Guard::watch(a0, a1, a2, a3, a4) }
    fn call_forget(a0: &mut address_guard::Guard, a1: address_guard::Key) { address_guard::Guard::forget(a0, a1) }
    fn call_handle_link(a0: &mut address_guard::Guard, a1: std::time::Instant, a2: u32, a3: Option<address_guard::Link>) { address_guard::Guard::handle_link(a0, a1, a2, a3) }
    fn call_handle_packet(a0: &mut address_guard::Guard, a1: std::time::Instant, a2: u32, a3: bool, a4: &[u8]) { address_guard::Guard::handle_packet(a0, a1, a2, a3, a4) }
    fn call_handle_timeout(a0: &mut address_guard::Guard, a1: std::time::Instant) { address_guard::Guard::handle_timeout(a0, a1) }
    fn call_handle_send_failure(a0: &mut address_guard::Guard, a1: &address_guard::Transmit) { address_guard::Guard::handle_send_failure(a0, a1) }
    fn call_poll_timeout(a0: &address_guard::Guard) -> Option<std::time::Instant> { address_guard::Guard::poll_timeout(a0) }
    fn call_poll_transmit(a0: &mut address_guard::Guard) -> Option<address_guard::Transmit> { address_guard::Guard::poll_transmit(a0) }
    fn call_poll_event(a0: &mut address_guard::Guard) -> Option<address_guard::Event> { address_guard::Guard::poll_event(a0) }
    fn call_poll_interest(a0: &mut address_guard::Guard) -> Option<address_guard::Interest> { address_guard::Guard::poll_interest(a0) }
    fn call_standing(a0: &address_guard::Guard, a1: address_guard::Key) -> Option<address_guard::Standing> { address_guard::Guard::standing(a0, a1) }
    fn call_conflicting_packets(a0: &address_guard::Guard) -> u64 { address_guard::Guard::conflicting_packets(a0) }
    fn traits_0(it: address_guard::Guard) -> impl Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Interest
const _: () = {
    fn construct(a0: std::collections::BTreeSet<std::net::Ipv4Addr>, a1: std::collections::BTreeSet<std::net::Ipv4Addr>, a2: std::collections::BTreeSet<std::net::Ipv4Addr>) -> address_guard::Interest { address_guard::Interest { senders: a0, probed: a1, requested: a2 } }
    fn traits_0(it: address_guard::Interest) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Key
const _: () = {
    fn construct(a0: u32, a1: std::net::Ipv4Addr) -> address_guard::Key { address_guard::Key { interface: a0, address: a1 } }
    fn call_all_on(a0: u32) -> std::ops::RangeInclusive<address_guard::Key> { address_guard::Key::all_on(a0) }
    fn traits_0(it: address_guard::Key) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Link
const _: () = {
    fn construct(a0: address_guard::Mac, a1: bool) -> address_guard::Link { address_guard::Link { mac: a0, up: a1 } }
    fn traits_0(it: address_guard::Link) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::MAX_PROBES
const _: () = {
    const _: usize = address_guard::MAX_PROBES;
};

// address_guard::Mac
const _: () = {
    fn construct(a0: [u8; 6]) -> address_guard::Mac { address_guard::Mac(a0) }
    fn traits_0(it: address_guard::Mac) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Operation
const _: () = {
    fn construct_Request() -> address_guard::Operation { address_guard::Operation::Request }
    const _: () = assert!(address_guard::Operation::Request as i128 == 1);
    fn construct_Reply() -> address_guard::Operation { address_guard::Operation::Reply }
    const _: () = assert!(address_guard::Operation::Reply as i128 == 2);
    fn match_all(it: address_guard::Operation) { match it { address_guard::Operation::Request | address_guard::Operation::Reply => {} } }
    fn traits_0(it: address_guard::Operation) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Outcome
const _: () = {
    fn construct_Free() -> address_guard::Outcome { address_guard::Outcome::Free }
    fn construct_InUse(a0: address_guard::Mac) -> address_guard::Outcome { address_guard::Outcome::InUse(a0) }
    fn construct_Contested(a0: address_guard::Mac) -> address_guard::Outcome { address_guard::Outcome::Contested(a0) }
    fn construct_Interrupted() -> address_guard::Outcome { address_guard::Outcome::Interrupted }
    fn match_all(it: address_guard::Outcome) { match it { address_guard::Outcome::Free | address_guard::Outcome::InUse(_) | address_guard::Outcome::Contested(_) | address_guard::Outcome::Interrupted => {} } }
    fn traits_0(it: address_guard::Outcome) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Packet
const _: () = {
    fn construct(a0: address_guard::Operation, a1: address_guard::Mac, a2: std::net::Ipv4Addr, a3: address_guard::Mac, a4: std::net::Ipv4Addr) -> address_guard::Packet { address_guard::Packet { operation: a0, sender_mac: a1, sender: a2, target_mac: a3, target: a4 } }
    const _: usize = address_guard::Packet::LENGTH;
    fn call_probe(a0: address_guard::Mac, a1: std::net::Ipv4Addr) -> address_guard::Packet { address_guard::Packet::probe(a0, a1) }
    fn call_announcement(a0: address_guard::Mac, a1: std::net::Ipv4Addr) -> address_guard::Packet { address_guard::Packet::announcement(a0, a1) }
    fn call_reply(a0: &address_guard::Packet, a1: address_guard::Mac) -> address_guard::Packet { address_guard::Packet::reply(a0, a1) }
    fn call_is_probe(a0: &address_guard::Packet) -> bool { address_guard::Packet::is_probe(a0) }
    fn call_encode(a0: &address_guard::Packet) -> Vec<u8> { address_guard::Packet::encode(a0) }
    fn call_decode(a0: &[u8]) -> Option<address_guard::Packet> { address_guard::Packet::decode(a0) }
    fn traits_0(it: address_guard::Packet) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Purpose
const _: () = {
    fn construct_Probe() -> address_guard::Purpose { address_guard::Purpose::Probe }
    fn construct_Announcement() -> address_guard::Purpose { address_guard::Purpose::Announcement }
    fn construct_Defence() -> address_guard::Purpose { address_guard::Purpose::Defence }
    fn construct_Reply() -> address_guard::Purpose { address_guard::Purpose::Reply }
    fn match_all(it: address_guard::Purpose) { match it { address_guard::Purpose::Probe | address_guard::Purpose::Announcement | address_guard::Purpose::Defence | address_guard::Purpose::Reply => {} } }
    fn traits_0(it: address_guard::Purpose) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Refusal
const _: () = {
    fn construct_LinkDown() -> address_guard::Refusal { address_guard::Refusal::LinkDown }
    fn construct_AlreadyProbing() -> address_guard::Refusal { address_guard::Refusal::AlreadyProbing }
    fn construct_TooMany() -> address_guard::Refusal { address_guard::Refusal::TooMany }
    fn construct_RateLimited(a0: std::time::Duration) -> address_guard::Refusal { address_guard::Refusal::RateLimited(a0) }
    fn match_all(it: address_guard::Refusal) { match it { address_guard::Refusal::LinkDown | address_guard::Refusal::AlreadyProbing | address_guard::Refusal::TooMany | address_guard::Refusal::RateLimited(_) => {} } }
    fn traits_0(it: address_guard::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Response
const _: () = {
    fn construct_GiveUp() -> address_guard::Response { address_guard::Response::GiveUp }
    fn construct_DefendOnce() -> address_guard::Response { address_guard::Response::DefendOnce }
    fn construct_AlwaysDefend() -> address_guard::Response { address_guard::Response::AlwaysDefend }
    fn match_all(it: address_guard::Response) { match it { address_guard::Response::GiveUp | address_guard::Response::DefendOnce | address_guard::Response::AlwaysDefend => {} } }
    fn traits_0(it: address_guard::Response) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Standing
const _: () = {
    fn construct(a0: address_guard::Response, a1: address_guard::Activity, a2: Option<address_guard::Conflict>) -> address_guard::Standing { address_guard::Standing { response: a0, activity: a1, conflict: a2 } }
    fn traits_0(it: address_guard::Standing) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Start
const _: () = {
    fn construct_Silently() -> address_guard::Start { address_guard::Start::Silently }
    fn construct_Probing() -> address_guard::Start { address_guard::Start::Probing }
    fn construct_Announcing() -> address_guard::Start { address_guard::Start::Announcing }
    fn match_all(it: address_guard::Start) { match it { address_guard::Start::Silently | address_guard::Start::Probing | address_guard::Start::Announcing => {} } }
    fn traits_0(it: address_guard::Start) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Timing
const _: () = {
    const _: address_guard::Timing = address_guard::Timing::RFC_5227;
    const _: address_guard::Timing = address_guard::Timing::DRAFT;
    const _: address_guard::Timing = address_guard::Timing::DRAFT_SHORT;
    fn traits_0(it: address_guard::Timing) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// address_guard::Transmit
const _: () = {
    fn construct(a0: address_guard::Key, a1: address_guard::Purpose, a2: address_guard::Packet) -> address_guard::Transmit { address_guard::Transmit { key: a0, purpose: a1, packet: a2 } }
    fn traits_0(it: address_guard::Transmit) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Failure
const _: () = {
    fn construct_NoAnswer() -> bulk_capacity::Failure { bulk_capacity::Failure::NoAnswer }
    fn construct_FellSilent() -> bulk_capacity::Failure { bulk_capacity::Failure::FellSilent }
    fn construct_TooNarrow(a0: usize) -> bulk_capacity::Failure { bulk_capacity::Failure::TooNarrow(a0) }
    fn construct_Refused(a0: bulk_capacity::wire::Refusal) -> bulk_capacity::Failure { bulk_capacity::Failure::Refused(a0) }
    fn match_all(it: bulk_capacity::Failure) { match it { bulk_capacity::Failure::NoAnswer | bulk_capacity::Failure::FellSilent | bulk_capacity::Failure::TooNarrow(_) | bulk_capacity::Failure::Refused(_) => {} } }
    fn traits_0(it: bulk_capacity::Failure) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Fate
const _: () = {
    fn construct_Answered() -> bulk_capacity::Fate { bulk_capacity::Fate::Answered }
    fn construct_Accepted() -> bulk_capacity::Fate { bulk_capacity::Fate::Accepted }
    fn construct_Busy() -> bulk_capacity::Fate { bulk_capacity::Fate::Busy }
    fn construct_TooLong() -> bulk_capacity::Fate { bulk_capacity::Fate::TooLong }
    fn construct_Denied() -> bulk_capacity::Fate { bulk_capacity::Fate::Denied }
    fn construct_BadCookie() -> bulk_capacity::Fate { bulk_capacity::Fate::BadCookie }
    fn construct_Limited() -> bulk_capacity::Fate { bulk_capacity::Fate::Limited }
    fn construct_Ignored() -> bulk_capacity::Fate { bulk_capacity::Fate::Ignored }
    fn match_all(it: bulk_capacity::Fate) { match it { bulk_capacity::Fate::Answered | bulk_capacity::Fate::Accepted | bulk_capacity::Fate::Busy | bulk_capacity::Fate::TooLong | bulk_capacity::Fate::Denied | bulk_capacity::Fate::BadCookie | bulk_capacity::Fate::Limited | bulk_capacity::Fate::Ignored => {} } }
    const _: [&str; 8] = bulk_capacity::Fate::NAMES;
    fn traits_0(it: bulk_capacity::Fate) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Flow
const _: () = {
    fn construct(a0: u64, a1: std::net::SocketAddr, a2: std::net::SocketAddr) -> bulk_capacity::Flow { bulk_capacity::Flow { id: a0, peer: a1, local: a2 } }
    fn traits_0(it: bulk_capacity::Flow) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Gate
const _: () = {
    fn field_policy(it: &bulk_capacity::Gate) -> *const bulk_capacity::Policy { &raw const it.policy }
    fn call_new(a0: bulk_capacity::Policy, a1: &[u8; 32]) -> bulk_capacity::Gate { bulk_capacity::Gate::new(a0, a1) }
    fn call_handle_packet(a0: &mut bulk_capacity::Gate, a1: std::time::Duration, a2: bulk_capacity::Flow, a3: &bulk_capacity::Packet) -> bulk_capacity::Verdict { bulk_capacity::Gate::handle_packet(a0, a1, a2, a3) }
    fn call_handle_ended(a0: &mut bulk_capacity::Gate, a1: bulk_capacity::Flow, a2: bulk_capacity::wire::Totals) { bulk_capacity::Gate::handle_ended(a0, a1, a2) }
    fn traits_0(it: bulk_capacity::Gate) -> impl Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Initiator
const _: () = {
    fn call_handle_packet<Own: bulk_capacity::Initiator>(a0: &mut Own, a1: std::time::Duration, a2: &bulk_capacity::Packet) { <Own as bulk_capacity::Initiator>::handle_packet(a0, a1, a2) }
    fn call_handle_timeout<Own: bulk_capacity::Initiator>(a0: &mut Own, a1: std::time::Duration) { <Own as bulk_capacity::Initiator>::handle_timeout(a0, a1) }
    fn call_poll_transmit<Own: bulk_capacity::Initiator>(a0: &mut Own, a1: std::time::Duration) -> Option<bulk_capacity::Packet> { <Own as bulk_capacity::Initiator>::poll_transmit(a0, a1) }
    fn call_poll_timeout<Own: bulk_capacity::Initiator>(a0: &Own) -> Option<std::time::Duration> { <Own as bulk_capacity::Initiator>::poll_timeout(a0) }
    struct Implementor<T>(T);
    impl<T> bulk_capacity::Initiator for Implementor<T> { fn handle_packet(self: &mut Self, a1: std::time::Duration, a2: &bulk_capacity::Packet) { loop {} } fn handle_timeout(self: &mut Self, a1: std::time::Duration) { loop {} } fn poll_transmit(self: &mut Self, a1: std::time::Duration) -> Option<bulk_capacity::Packet> { loop {} } fn poll_timeout(self: &Self) -> Option<std::time::Duration> { loop {} } }
    fn object(_: &dyn bulk_capacity::Initiator) {}
};

// bulk_capacity::MAX_WINDOW
const _: () = {
    const _: u64 = bulk_capacity::MAX_WINDOW;
};

// bulk_capacity::Opening
const _: () = {
    fn call_new(a0: std::time::Duration, a1: u64, a2: u16, a3: usize) -> bulk_capacity::Opening { bulk_capacity::Opening::new(a0, a1, a2, a3) }
    fn call_outcome(a0: &bulk_capacity::Opening) -> Option<Result<bulk_capacity::Terms, bulk_capacity::Failure>> { bulk_capacity::Opening::outcome(a0) }
    fn traits_0(it: bulk_capacity::Opening) -> impl Send + Sync + Unpin + bulk_capacity::Initiator + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::PORT
const _: () = {
    const _: u16 = bulk_capacity::PORT;
};

// bulk_capacity::Packet
const _: () = {
    fn construct(a0: u64, a1: bulk_capacity::wire::Message, a2: usize) -> bulk_capacity::Packet { bulk_capacity::Packet { id: a0, message: a1, size: a2 } }
    fn call_new(a0: u64, a1: bulk_capacity::wire::Message) -> bulk_capacity::Packet { bulk_capacity::Packet::new(a0, a1) }
    fn call_encode<'a>(a0: &bulk_capacity::Packet, a1: &'a mut [u8; 9216]) -> &'a [u8] { bulk_capacity::Packet::encode(a0, a1) }
    fn call_decode(a0: &[u8]) -> Option<bulk_capacity::Packet> { bulk_capacity::Packet::decode(a0) }
    fn traits_0(it: bulk_capacity::Packet) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Policy
const _: () = {
    fn construct(a0: Vec<ipnet::IpNet>, a1: u16, a2: usize) -> bulk_capacity::Policy { bulk_capacity::Policy { allow: a0, max_seconds: a1, max_transfers: a2 } }
    fn call_allows(a0: &bulk_capacity::Policy, a1: std::net::IpAddr) -> bool { bulk_capacity::Policy::allows(a0, a1) }
    fn traits_0(it: bulk_capacity::Policy) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Receiver
const _: () = {
    fn call_handle_packet(a0: &mut bulk_capacity::Receiver, a1: std::time::Duration, a2: &bulk_capacity::Packet) -> Option<bulk_capacity::Packet> { bulk_capacity::Receiver::handle_packet(a0, a1, a2) }
    fn call_poll_timeout(a0: &bulk_capacity::Receiver) -> std::time::Duration { bulk_capacity::Receiver::poll_timeout(a0) }
    fn call_is_over(a0: &bulk_capacity::Receiver, a1: std::time::Duration) -> bool { bulk_capacity::Receiver::is_over(a0, a1) }
    fn call_is_finished(a0: &bulk_capacity::Receiver) -> bool { bulk_capacity::Receiver::is_finished(a0) }
    fn call_totals(a0: &bulk_capacity::Receiver) -> bulk_capacity::wire::Totals { bulk_capacity::Receiver::totals(a0) }
    fn traits_0(it: bulk_capacity::Receiver) -> impl Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Sender
const _: () = {
    fn call_new(a0: std::time::Duration, a1: bulk_capacity::Terms, a2: bool) -> bulk_capacity::Sender { bulk_capacity::Sender::new(a0, a1, a2) }
    fn call_handle_stopped(a0: &mut bulk_capacity::Sender, a1: std::time::Duration) { bulk_capacity::Sender::handle_stopped(a0, a1) }
    fn call_sample(a0: &bulk_capacity::Sender, a1: std::time::Duration) -> Option<bulk_capacity::report::Sample> { bulk_capacity::Sender::sample(a0, a1) }
    fn call_drain_trace<'this>(a0: &'this mut bulk_capacity::Sender) -> impl std::iter::Iterator<Item = bulk_capacity::trace::Event> + 'this { bulk_capacity::Sender::drain_trace(a0) }
    fn call_report(a0: &bulk_capacity::Sender) -> bulk_capacity::report::Report { bulk_capacity::Sender::report(a0) }
    fn traits_0(it: bulk_capacity::Sender) -> impl Send + Sync + Unpin + bulk_capacity::Initiator + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Terms
const _: () = {
    fn construct(a0: u64, a1: u16, a2: usize, a3: bool) -> bulk_capacity::Terms { bulk_capacity::Terms { id: a0, seconds: a1, datagram: a2, retried: a3 } }
    fn traits_0(it: bulk_capacity::Terms) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::Verdict
const _: () = {
    fn construct_Drop(a0: bulk_capacity::Fate) -> bulk_capacity::Verdict { bulk_capacity::Verdict::Drop(a0) }
    fn construct_Answer(a0: bulk_capacity::Fate, a1: bulk_capacity::wire::Message) -> bulk_capacity::Verdict { bulk_capacity::Verdict::Answer(a0, a1) }
    fn construct_Admit(a0: Box<bulk_capacity::Receiver>) -> bulk_capacity::Verdict { bulk_capacity::Verdict::Admit(a0) }
    fn match_all(it: bulk_capacity::Verdict) { match it { bulk_capacity::Verdict::Drop(_) | bulk_capacity::Verdict::Answer(_, _) | bulk_capacity::Verdict::Admit(_) => {} } }
    fn call_fate(a0: &bulk_capacity::Verdict) -> bulk_capacity::Fate { bulk_capacity::Verdict::fate(a0) }
    fn traits_0(it: bulk_capacity::Verdict) -> impl Send + Sync + Unpin + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Delivery
const _: () = {
    fn construct(a0: u64, a1: std::time::Duration) -> bulk_capacity::report::Delivery { bulk_capacity::report::Delivery { bytes: a0, time: a1 } }
    fn call_bps(a0: &bulk_capacity::report::Delivery) -> Option<u64> { bulk_capacity::report::Delivery::bps(a0) }
    fn traits_0(it: bulk_capacity::report::Delivery) -> impl Clone + Copy + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Ending
const _: () = {
    fn construct_Complete() -> bulk_capacity::report::Ending { bulk_capacity::report::Ending::Complete }
    fn construct_Stalled() -> bulk_capacity::report::Ending { bulk_capacity::report::Ending::Stalled }
    fn construct_Stopped() -> bulk_capacity::report::Ending { bulk_capacity::report::Ending::Stopped }
    fn match_all(it: bulk_capacity::report::Ending) { match it { bulk_capacity::report::Ending::Complete | bulk_capacity::report::Ending::Stalled | bulk_capacity::report::Ending::Stopped => {} } }
    fn traits_0(it: bulk_capacity::report::Ending) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Recovery
const _: () = {
    fn construct(a0: [u64; 8], a1: u64, a2: u64, a3: u64) -> bulk_capacity::report::Recovery { bulk_capacity::report::Recovery { by_losses: a0, retransmissions: a1, lost_retransmissions: a2, limited_transmits: a3 } }
    fn call_total(a0: &bulk_capacity::report::Recovery) -> u64 { bulk_capacity::report::Recovery::total(a0) }
    fn call_with_several_losses(a0: &bulk_capacity::report::Recovery) -> u64 { bulk_capacity::report::Recovery::with_several_losses(a0) }
    fn traits_0(it: bulk_capacity::report::Recovery) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Reordering
const _: () = {
    fn construct(a0: u64, a1: u64, a2: u64, a3: [u64; 8], a4: u64) -> bulk_capacity::report::Reordering { bulk_capacity::report::Reordering { slight: a0, fast_retransmit: a1, far: a2, by_distance: a3, max_distance: a4 } }
    fn traits_0(it: bulk_capacity::report::Reordering) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Report
const _: () = {
    fn construct(a0: bulk_capacity::report::Ending, a1: u64, a2: bulk_capacity::report::Delivery, a3: bulk_capacity::report::Delivery, a4: bulk_capacity::report::Timeouts, a5: bulk_capacity::report::Recovery, a6: bulk_capacity::report::Reordering, a7: u64, a8: Option<u64>, a9: bool, a10: Option<bulk_capacity::report::RoundTrip>, a11: u64, a12: u64, a13: u64, a14: u64, a15: Option<std::time::Duration>, a16: Option<std::time::Duration>, a17: Option<bulk_capacity::wire::Totals>, a18: bool) -> bulk_capacity::report::Report { bulk_capacity::report::Report { ending: a0, segment_bytes: a1, whole: a2, avoidance: a3, timeouts: a4, recovery: a5, reordering: a6, slow_start_cwnd: a7, avoidance_cwnd: a8, window_limited: a9, round_trip: a10, transmissions: a11, acks: a12, reordered_acks: a13, duplicated_acks: a14, forward_delay_range: a15, reverse_delay_range: a16, totals: a17, outlasted_receiver: a18 } }
    fn call_tcp_needs(a0: &bulk_capacity::report::Report) -> bulk_capacity::report::TcpNeeds { bulk_capacity::report::Report::tcp_needs(a0) }
    fn call_lost_data(a0: &bulk_capacity::report::Report) -> Option<u64> { bulk_capacity::report::Report::lost_data(a0) }
    fn call_lost_acks(a0: &bulk_capacity::report::Report) -> Option<u64> { bulk_capacity::report::Report::lost_acks(a0) }
    fn traits_0(it: bulk_capacity::report::Report) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::RoundTrip
const _: () = {
    fn construct(a0: std::time::Duration, a1: std::time::Duration, a2: std::time::Duration) -> bulk_capacity::report::RoundTrip { bulk_capacity::report::RoundTrip { min: a0, mean: a1, max: a2 } }
    fn traits_0(it: bulk_capacity::report::RoundTrip) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Sample
const _: () = {
    fn construct(a0: bulk_capacity::report::Delivery, a1: u64, a2: Option<u64>, a3: Option<std::time::Duration>, a4: u64, a5: u64) -> bulk_capacity::report::Sample { bulk_capacity::report::Sample { delivery: a0, cwnd: a1, ssthresh: a2, smoothed_round_trip: a3, retransmissions: a4, timeouts: a5 } }
    fn traits_0(it: bulk_capacity::report::Sample) -> impl Clone + Copy + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::TcpNeeds
const _: () = {
    fn construct(a0: bool, a1: bool, a2: bool) -> bulk_capacity::report::TcpNeeds { bulk_capacity::report::TcpNeeds { window_scaling: a0, timestamps: a1, selective_acks: a2 } }
    fn traits_0(it: bulk_capacity::report::TcpNeeds) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::report::Timeouts
const _: () = {
    fn construct(a0: u64, a1: u64, a2: u64, a3: u64) -> bulk_capacity::report::Timeouts { bulk_capacity::report::Timeouts { false_ones: a0, lost_windows: a1, lost_opportunities: a2, repeated: a3 } }
    fn call_total(a0: &bulk_capacity::report::Timeouts) -> u64 { bulk_capacity::report::Timeouts::total(a0) }
    fn traits_0(it: bulk_capacity::report::Timeouts) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::trace::Event
const _: () = {
    fn construct(a0: std::time::Duration, a1: bulk_capacity::trace::Kind, a2: Option<u64>, a3: Option<u64>, a4: u64, a5: u64, a6: u64, a7: u64, a8: Option<std::time::Duration>) -> bulk_capacity::trace::Event { bulk_capacity::trace::Event { time: a0, kind: a1, transmission: a2, segment: a3, cumulative: a4, cwnd: a5, ssthresh: a6, in_flight: a7, round_trip: a8 } }
    fn traits_0(it: bulk_capacity::trace::Event) -> impl Clone + Copy + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::trace::HEADER
const _: () = {
    const _: &str = bulk_capacity::trace::HEADER;
};

// bulk_capacity::trace::Kind
const _: () = {
    fn construct_Send() -> bulk_capacity::trace::Kind { bulk_capacity::trace::Kind::Send }
    fn construct_Resend() -> bulk_capacity::trace::Kind { bulk_capacity::trace::Kind::Resend }
    fn construct_Ack() -> bulk_capacity::trace::Kind { bulk_capacity::trace::Kind::Ack }
    fn construct_Lost() -> bulk_capacity::trace::Kind { bulk_capacity::trace::Kind::Lost }
    fn construct_Timeout() -> bulk_capacity::trace::Kind { bulk_capacity::trace::Kind::Timeout }
    fn match_all(it: bulk_capacity::trace::Kind) { match it { bulk_capacity::trace::Kind::Send | bulk_capacity::trace::Kind::Resend | bulk_capacity::trace::Kind::Ack | bulk_capacity::trace::Kind::Lost | bulk_capacity::trace::Kind::Timeout => {} } }
    fn traits_0(it: bulk_capacity::trace::Kind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::wire::Ack
const _: () = {
    fn construct(a0: u64, a1: u64, a2: u64, a3: u64, a4: u64, a5: u64) -> bulk_capacity::wire::Ack { bulk_capacity::wire::Ack { transmission: a0, highest: a1, map: a2, cumulative: a3, serial: a4, micros: a5 } }
    fn traits_0(it: bulk_capacity::wire::Ack) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::wire::Cookie
const _: () = {
    fn alias(it: bulk_capacity::wire::Cookie) -> [u8; 16] { it }
};

// bulk_capacity::wire::DATA_HEADER
const _: () = {
    const _: usize = bulk_capacity::wire::DATA_HEADER;
};

// bulk_capacity::wire::MAX_DATAGRAM
const _: () = {
    const _: usize = bulk_capacity::wire::MAX_DATAGRAM;
};

// bulk_capacity::wire::MIN_REQUEST
const _: () = {
    const _: usize = bulk_capacity::wire::MIN_REQUEST;
};

// bulk_capacity::wire::Message
const _: () = {
    fn construct_Hello(a0: u16) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Hello { round: a0 } }
    fn construct_Challenge(a0: u16, a1: u16, a2: bulk_capacity::wire::Cookie) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Challenge { round: a0, size: a1, cookie: a2 } }
    fn construct_Start(a0: u16, a1: bulk_capacity::wire::Cookie) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Start { seconds: a0, cookie: a1 } }
    fn construct_Accept() -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Accept }
    fn construct_Refuse(a0: bulk_capacity::wire::Refusal) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Refuse(a0) }
    fn construct_Data(a0: u64, a1: u64) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Data { transmission: a0, segment: a1 } }
    fn construct_Ack(a0: bulk_capacity::wire::Ack) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Ack(a0) }
    fn construct_Finish() -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Finish }
    fn construct_Totals(a0: bulk_capacity::wire::Totals) -> bulk_capacity::wire::Message { bulk_capacity::wire::Message::Totals(a0) }
    fn match_all(it: bulk_capacity::wire::Message) { match it { bulk_capacity::wire::Message::Hello { round: _ } | bulk_capacity::wire::Message::Challenge { round: _, size: _, cookie: _ } | bulk_capacity::wire::Message::Start { seconds: _, cookie: _ } | bulk_capacity::wire::Message::Accept | bulk_capacity::wire::Message::Refuse(_) | bulk_capacity::wire::Message::Data { transmission: _, segment: _ } | bulk_capacity::wire::Message::Ack(_) | bulk_capacity::wire::Message::Finish | bulk_capacity::wire::Message::Totals(_) => {} } }
    fn traits_0(it: bulk_capacity::wire::Message) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::wire::Packet
const _: () = {
    fn construct(a0: u64, a1: bulk_capacity::wire::Message, a2: usize) -> bulk_capacity::wire::Packet { bulk_capacity::wire::Packet { id: a0, message: a1, size: a2 } }
    fn call_new(a0: u64, a1: bulk_capacity::wire::Message) -> bulk_capacity::Packet { bulk_capacity::wire::Packet::new(a0, a1) }
    fn call_encode<'a>(a0: &bulk_capacity::Packet, a1: &'a mut [u8; 9216]) -> &'a [u8] { bulk_capacity::wire::Packet::encode(a0, a1) }
    fn call_decode(a0: &[u8]) -> Option<bulk_capacity::Packet> { bulk_capacity::wire::Packet::decode(a0) }
    fn traits_0(it: bulk_capacity::Packet) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::wire::Refusal
const _: () = {
    fn construct_Busy() -> bulk_capacity::wire::Refusal { bulk_capacity::wire::Refusal::Busy }
    fn construct_TooLong(a0: u16) -> bulk_capacity::wire::Refusal { bulk_capacity::wire::Refusal::TooLong { most_seconds: a0 } }
    fn construct_Stopped() -> bulk_capacity::wire::Refusal { bulk_capacity::wire::Refusal::Stopped }
    fn match_all(it: bulk_capacity::wire::Refusal) { match it { bulk_capacity::wire::Refusal::Busy | bulk_capacity::wire::Refusal::TooLong { most_seconds: _ } | bulk_capacity::wire::Refusal::Stopped => {} } }
    fn traits_0(it: bulk_capacity::wire::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// bulk_capacity::wire::Totals
const _: () = {
    fn construct(a0: u64, a1: u64, a2: u64, a3: u64, a4: Option<u32>, a5: Option<u32>) -> bulk_capacity::wire::Totals { bulk_capacity::wire::Totals { arrived: a0, duplicated: a1, reordered: a2, needless: a3, dropped: a4, busy: a5 } }
    fn traits_0(it: bulk_capacity::wire::Totals) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Error
const _: () = {
    fn construct_NoMpls() -> fwd_programmer::Error { fwd_programmer::Error::NoMpls }
    fn construct_Privilege(a0: &'static str) -> fwd_programmer::Error { fwd_programmer::Error::Privilege(a0) }
    fn construct_Options(a0: String) -> fwd_programmer::Error { fwd_programmer::Error::Options(a0) }
    fn construct_Kernel(a0: &'static str, a1: std::io::Error) -> fwd_programmer::Error { fwd_programmer::Error::Kernel { action: a0, error: a1 } }
    fn match_all(it: fwd_programmer::Error) { match it { fwd_programmer::Error::NoMpls | fwd_programmer::Error::Privilege(_) | fwd_programmer::Error::Options(_) | fwd_programmer::Error::Kernel { action: _, error: _ } | _ => {} } }
    fn traits_0(it: fwd_programmer::Error) -> impl Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
};

// fwd_programmer::Event
const _: () = {
    fn construct_Link(a0: u32, a1: String, a2: bool, a3: bool, a4: u32, a5: Option<[u8; 6]>, a6: bool) -> fwd_programmer::Event { fwd_programmer::Event::Link { index: a0, name: a1, up: a2, loopback: a3, mtu: a4, ethernet: a5, arp: a6 } }
    fn construct_LinkRemoved(a0: u32) -> fwd_programmer::Event { fwd_programmer::Event::LinkRemoved { index: a0 } }
    fn construct_Address(a0: u32, a1: std::net::IpAddr, a2: bool) -> fwd_programmer::Event { fwd_programmer::Event::Address { interface: a0, address: a1, present: a2 } }
    fn construct_Route(a0: ipnet::IpNet, a1: Option<fwd_programmer::Route>) -> fwd_programmer::Event { fwd_programmer::Event::Route { prefix: a0, route: a1 } }
    fn construct_ForeignLabel(a0: u32, a1: bool) -> fwd_programmer::Event { fwd_programmer::Event::ForeignLabel { label: a0, present: a1 } }
    fn construct_Inherited(a0: Vec<u32>) -> fwd_programmer::Event { fwd_programmer::Event::Inherited { labels: a0 } }
    fn construct_Synced() -> fwd_programmer::Event { fwd_programmer::Event::Synced }
    fn construct_Applied(a0: Vec<u32>) -> fwd_programmer::Event { fwd_programmer::Event::Applied { refused: a0 } }
    fn match_all(it: fwd_programmer::Event) { match it { fwd_programmer::Event::Link { index: _, name: _, up: _, loopback: _, mtu: _, ethernet: _, arp: _ } | fwd_programmer::Event::LinkRemoved { index: _ } | fwd_programmer::Event::Address { interface: _, address: _, present: _ } | fwd_programmer::Event::Route { prefix: _, route: _ } | fwd_programmer::Event::ForeignLabel { label: _, present: _ } | fwd_programmer::Event::Inherited { labels: _ } | fwd_programmer::Event::Synced | fwd_programmer::Event::Applied { refused: _ } => {} } }
    fn traits_0(it: fwd_programmer::Event) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::HIGHEST_LABEL
const _: () = {
    const _: u32 = fwd_programmer::HIGHEST_LABEL;
};

// fwd_programmer::Hop
const _: () = {
    fn construct(a0: u32, a1: std::net::IpAddr, a2: Option<u32>) -> fwd_programmer::Hop { fwd_programmer::Hop { interface: a0, gateway: a1, label: a2 } }
    fn traits_0(it: fwd_programmer::Hop) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Hops
const _: () = {
    fn alias(it: fwd_programmer::Hops) -> smallvec::SmallVec<[fwd_programmer::Hop; 1]> { it }
};

// fwd_programmer::Inspection
const _: () = {
    fn field_platform_labels(it: &fwd_programmer::Inspection) -> *const Option<u32> { &raw const it.platform_labels }
    fn field_push_error(it: &fwd_programmer::Inspection) -> *const Option<String> { &raw const it.push_error }
    fn field_links(it: &fwd_programmer::Inspection) -> *const std::collections::BTreeMap<u32, fwd_programmer::LinkReading> { &raw const it.links }
    fn field_rules(it: &fwd_programmer::Inspection) -> *const Vec<fwd_programmer::RuleReading> { &raw const it.rules }
    fn field_labels(it: &fwd_programmer::Inspection) -> *const std::collections::HashMap<u32, fwd_programmer::Hops> { &raw const it.labels }
    fn field_pushes(it: &fwd_programmer::Inspection) -> *const std::collections::HashMap<ipnet::IpNet, fwd_programmer::Hops> { &raw const it.pushes }
    fn field_steers(it: &fwd_programmer::Inspection) -> *const std::collections::HashMap<ipnet::IpNet, fwd_programmer::Hops> { &raw const it.steers }
    fn field_route(it: &fwd_programmer::Inspection) -> *const Option<fwd_programmer::RouteReading> { &raw const it.route }
    fn traits_0(it: fwd_programmer::Inspection) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::LinkReading
const _: () = {
    fn field_name(it: &fwd_programmer::LinkReading) -> *const String { &raw const it.name }
    fn field_mtu(it: &fwd_programmer::LinkReading) -> *const u32 { &raw const it.mtu }
    fn field_up(it: &fwd_programmer::LinkReading) -> *const bool { &raw const it.up }
    fn field_loopback(it: &fwd_programmer::LinkReading) -> *const bool { &raw const it.loopback }
    fn field_has_address(it: &fwd_programmer::LinkReading) -> *const bool { &raw const it.has_address }
    fn field_accepts_labels(it: &fwd_programmer::LinkReading) -> *const bool { &raw const it.accepts_labels }
    fn traits_0(it: fwd_programmer::LinkReading) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::NextHop
const _: () = {
    fn construct(a0: u32, a1: Option<std::net::IpAddr>) -> fwd_programmer::NextHop { fwd_programmer::NextHop { interface: a0, gateway: a1 } }
    fn traits_0(it: fwd_programmer::NextHop) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Options
const _: () = {
    fn construct(a0: bool, a1: bool, a2: u32, a3: u8, a4: u32, a5: u16) -> fwd_programmer::Options { fwd_programmer::Options { program: a0, ipv6: a1, table: a2, protocol: a3, highest_label: a4, control_port: a5 } }
    fn traits_0(it: fwd_programmer::Options) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Programmer
const _: () = {
    async fn call_start(a0: fwd_programmer::Options) -> Result<(fwd_programmer::Programmer, tokio::sync::mpsc::Receiver<Vec<fwd_programmer::Event>>), fwd_programmer::Error> { fwd_programmer::Programmer::start(a0).await }
    async fn call_start_with_buffer(a0: fwd_programmer::Options, a1: usize) -> Result<(fwd_programmer::Programmer, tokio::sync::mpsc::Receiver<Vec<fwd_programmer::Event>>), fwd_programmer::Error> { fwd_programmer::Programmer::start_with_buffer(a0, a1).await }
    fn call_apply(a0: &fwd_programmer::Programmer, a1: Vec<fwd_programmer::Update>) { fwd_programmer::Programmer::apply(a0, a1) }
    fn call_set_mpls_interfaces(a0: &fwd_programmer::Programmer, a1: Vec<u32>) { fwd_programmer::Programmer::set_mpls_interfaces(a0, a1) }
    fn call_sweep(a0: &fwd_programmer::Programmer) { fwd_programmer::Programmer::sweep(a0) }
    fn call_stats(a0: &fwd_programmer::Programmer) -> fwd_programmer::Stats { fwd_programmer::Programmer::stats(a0) }
    async fn call_stop(a0: &fwd_programmer::Programmer) { fwd_programmer::Programmer::stop(a0).await }
    fn traits_0(it: fwd_programmer::Programmer) -> impl Clone + Send + Sync + Unpin { it }
};

// fwd_programmer::Route
const _: () = {
    fn construct(a0: std::sync::Arc<[fwd_programmer::NextHop]>, a1: u8) -> fwd_programmer::Route { fwd_programmer::Route { next_hops: a0, protocol: a1 } }
    fn traits_0(it: fwd_programmer::Route) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::RouteReading
const _: () = {
    fn field_prefix(it: &fwd_programmer::RouteReading) -> *const ipnet::IpNet { &raw const it.prefix }
    fn field_protocol(it: &fwd_programmer::RouteReading) -> *const u8 { &raw const it.protocol }
    fn field_unicast(it: &fwd_programmer::RouteReading) -> *const bool { &raw const it.unicast }
    fn traits_0(it: fwd_programmer::RouteReading) -> impl Clone + Copy + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::RuleReading
const _: () = {
    fn field_ipv6(it: &fwd_programmer::RuleReading) -> *const bool { &raw const it.ipv6 }
    fn field_present(it: &fwd_programmer::RuleReading) -> *const bool { &raw const it.present }
    fn field_hidden_by(it: &fwd_programmer::RuleReading) -> *const Option<u32> { &raw const it.hidden_by }
    fn traits_0(it: fwd_programmer::RuleReading) -> impl Clone + Copy + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Stats
const _: () = {
    fn field_writes(it: &fwd_programmer::Stats) -> *const u64 { &raw const it.writes }
    fn field_failures(it: &fwd_programmer::Stats) -> *const u64 { &raw const it.failures }
    fn field_repairs(it: &fwd_programmer::Stats) -> *const u64 { &raw const it.repairs }
    fn field_resyncs(it: &fwd_programmer::Stats) -> *const u64 { &raw const it.resyncs }
    fn field_last_error(it: &fwd_programmer::Stats) -> *const Option<String> { &raw const it.last_error }
    fn traits_0(it: fwd_programmer::Stats) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::Update
const _: () = {
    fn construct_Label(a0: u32, a1: ipnet::IpNet, a2: fwd_programmer::Hops) -> fwd_programmer::Update { fwd_programmer::Update::Label { label: a0, prefix: a1, hops: a2 } }
    fn construct_RemoveLabel(a0: u32) -> fwd_programmer::Update { fwd_programmer::Update::RemoveLabel { label: a0 } }
    fn construct_Push(a0: ipnet::IpNet, a1: fwd_programmer::Hops) -> fwd_programmer::Update { fwd_programmer::Update::Push { prefix: a0, hops: a1 } }
    fn construct_RemovePush(a0: ipnet::IpNet) -> fwd_programmer::Update { fwd_programmer::Update::RemovePush { prefix: a0 } }
    fn construct_Steer(a0: ipnet::IpNet, a1: fwd_programmer::Hop) -> fwd_programmer::Update { fwd_programmer::Update::Steer { prefix: a0, hop: a1 } }
    fn construct_RemoveSteer(a0: ipnet::IpNet) -> fwd_programmer::Update { fwd_programmer::Update::RemoveSteer { prefix: a0 } }
    fn match_all(it: fwd_programmer::Update) { match it { fwd_programmer::Update::Label { label: _, prefix: _, hops: _ } | fwd_programmer::Update::RemoveLabel { label: _ } | fwd_programmer::Update::Push { prefix: _, hops: _ } | fwd_programmer::Update::RemovePush { prefix: _ } | fwd_programmer::Update::Steer { prefix: _, hop: _ } | fwd_programmer::Update::RemoveSteer { prefix: _ } | _ => {} } }
    fn traits_0(it: fwd_programmer::Update) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// fwd_programmer::flush
const _: () = {
    async fn call(a0: &fwd_programmer::Options) -> Result<usize, fwd_programmer::Error> { fwd_programmer::flush(a0).await }
};

// fwd_programmer::inspect
const _: () = {
    async fn call(a0: &fwd_programmer::Options, a1: Option<ipnet::IpNet>) -> Result<fwd_programmer::Inspection, fwd_programmer::Error> { fwd_programmer::inspect(a0, a1).await }
};

// ldp_engine::Action
const _: () = {
    fn construct_Interfaces(a0: Vec<u32>) -> ldp_engine::Action { ldp_engine::Action::Interfaces(a0) }
    fn construct_Hello(a0: Option<u32>, a1: std::net::IpAddr, a2: std::net::IpAddr, a3: Vec<u8>) -> ldp_engine::Action { ldp_engine::Action::Hello { interface: a0, source: a1, destination: a2, pdu: a3 } }
    fn construct_Key(a0: std::net::IpAddr, a1: Option<std::net::Ipv4Addr>) -> ldp_engine::Action { ldp_engine::Action::Key { address: a0, neighbor: a1 } }
    fn construct_Connect(a0: ldp_engine::ConnectionId, a1: std::net::IpAddr, a2: std::net::IpAddr, a3: u8) -> ldp_engine::Action { ldp_engine::Action::Connect { connection: a0, local: a1, remote: a2, min_hop_limit: a3 } }
    fn construct_MinHopLimit(a0: ldp_engine::ConnectionId, a1: u8) -> ldp_engine::Action { ldp_engine::Action::MinHopLimit { connection: a0, min_hop_limit: a1 } }
    fn construct_Patience(a0: ldp_engine::ConnectionId, a1: Option<std::time::Duration>) -> ldp_engine::Action { ldp_engine::Action::Patience { connection: a0, patience: a1 } }
    fn construct_Close(a0: ldp_engine::ConnectionId, a1: Vec<u8>) -> ldp_engine::Action { ldp_engine::Action::Close { connection: a0, farewell: a1 } }
    fn construct_Sweep() -> ldp_engine::Action { ldp_engine::Action::Sweep }
    fn match_all(it: ldp_engine::Action) { match it { ldp_engine::Action::Interfaces(_) | ldp_engine::Action::Hello { interface: _, source: _, destination: _, pdu: _ } | ldp_engine::Action::Key { address: _, neighbor: _ } | ldp_engine::Action::Connect { connection: _, local: _, remote: _, min_hop_limit: _ } | ldp_engine::Action::MinHopLimit { connection: _, min_hop_limit: _ } | ldp_engine::Action::Patience { connection: _, patience: _ } | ldp_engine::Action::Close { connection: _, farewell: _ } | ldp_engine::Action::Sweep | _ => {} } }
    fn traits_0(it: ldp_engine::Action) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Arrival
const _: () = {
    fn construct(a0: u32, a1: std::net::IpAddr, a2: std::net::IpAddr, a3: u8) -> ldp_engine::Arrival { ldp_engine::Arrival { interface: a0, source: a1, destination: a2, hop_limit: a3 } }
    fn traits_0(it: ldp_engine::Arrival) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::BadPrefixRule
const _: () = {
    fn traits_0(it: ldp_engine::BadPrefixRule) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::CloseReason
const _: () = {
    fn construct_Transport() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Transport }
    fn construct_ConnectTimeout() -> ldp_engine::CloseReason { ldp_engine::CloseReason::ConnectTimeout }
    fn construct_KeepAliveExpired() -> ldp_engine::CloseReason { ldp_engine::CloseReason::KeepAliveExpired }
    fn construct_AdjacencyLost() -> ldp_engine::CloseReason { ldp_engine::CloseReason::AdjacencyLost }
    fn construct_Replaced() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Replaced }
    fn construct_Sent(a0: ldp_wire::StatusCode) -> ldp_engine::CloseReason { ldp_engine::CloseReason::Sent(a0) }
    fn construct_Received(a0: ldp_wire::StatusCode) -> ldp_engine::CloseReason { ldp_engine::CloseReason::Received(a0) }
    fn construct_Renegotiating() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Renegotiating }
    fn construct_QuiescedTooLong() -> ldp_engine::CloseReason { ldp_engine::CloseReason::QuiescedTooLong }
    fn construct_TooManyAddresses() -> ldp_engine::CloseReason { ldp_engine::CloseReason::TooManyAddresses }
    fn construct_TooManyWildcards() -> ldp_engine::CloseReason { ldp_engine::CloseReason::TooManyWildcards }
    fn construct_StateReleased() -> ldp_engine::CloseReason { ldp_engine::CloseReason::StateReleased }
    fn construct_Stopping() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Stopping }
    fn construct_Cleared() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Cleared }
    fn construct_Reconfigured() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Reconfigured }
    fn construct_Reconnecting() -> ldp_engine::CloseReason { ldp_engine::CloseReason::Reconnecting }
    fn match_all(it: ldp_engine::CloseReason) { match it { ldp_engine::CloseReason::Transport | ldp_engine::CloseReason::ConnectTimeout | ldp_engine::CloseReason::KeepAliveExpired | ldp_engine::CloseReason::AdjacencyLost | ldp_engine::CloseReason::Replaced | ldp_engine::CloseReason::Sent(_) | ldp_engine::CloseReason::Received(_) | ldp_engine::CloseReason::Renegotiating | ldp_engine::CloseReason::QuiescedTooLong | ldp_engine::CloseReason::TooManyAddresses | ldp_engine::CloseReason::TooManyWildcards | ldp_engine::CloseReason::StateReleased | ldp_engine::CloseReason::Stopping | ldp_engine::CloseReason::Cleared | ldp_engine::CloseReason::Reconfigured | ldp_engine::CloseReason::Reconnecting | _ => {} } }
    fn traits_0(it: ldp_engine::CloseReason) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::ColdReason
const _: () = {
    fn construct_OtherBoot() -> ldp_engine::ColdReason { ldp_engine::ColdReason::OtherBoot }
    fn construct_OtherRouterId() -> ldp_engine::ColdReason { ldp_engine::ColdReason::OtherRouterId }
    fn construct_TooOld() -> ldp_engine::ColdReason { ldp_engine::ColdReason::TooOld }
    fn construct_Damaged() -> ldp_engine::ColdReason { ldp_engine::ColdReason::Damaged }
    fn construct_ForwardingLost() -> ldp_engine::ColdReason { ldp_engine::ColdReason::ForwardingLost }
    fn match_all(it: ldp_engine::ColdReason) { match it { ldp_engine::ColdReason::OtherBoot | ldp_engine::ColdReason::OtherRouterId | ldp_engine::ColdReason::TooOld | ldp_engine::ColdReason::Damaged | ldp_engine::ColdReason::ForwardingLost | _ => {} } }
    fn traits_0(it: ldp_engine::ColdReason) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Config
const _: () = {
    fn field_router_id(it: &ldp_engine::Config) -> *const std::net::Ipv4Addr { &raw const it.router_id }
    fn field_ipv4_transport(it: &ldp_engine::Config) -> *const Option<std::net::Ipv4Addr> { &raw const it.ipv4_transport }
    fn field_ipv6_transport(it: &ldp_engine::Config) -> *const Option<std::net::Ipv6Addr> { &raw const it.ipv6_transport }
    fn field_transport_preference(it: &ldp_engine::Config) -> *const ldp_wire::Family { &raw const it.transport_preference }
    fn field_cisco_dual_stack(it: &ldp_engine::Config) -> *const bool { &raw const it.cisco_dual_stack }
    fn field_interfaces(it: &ldp_engine::Config) -> *const Vec<ldp_engine::InterfaceConfig> { &raw const it.interfaces }
    fn field_targeted(it: &ldp_engine::Config) -> *const ldp_engine::TargetedConfig { &raw const it.targeted }
    fn field_neighbor(it: &ldp_engine::Config) -> *const std::sync::Arc<ldp_engine::NeighborConfig> { &raw const it.neighbor }
    fn field_neighbors(it: &ldp_engine::Config) -> *const std::collections::BTreeMap<std::net::Ipv4Addr, std::sync::Arc<ldp_engine::NeighborConfig>> { &raw const it.neighbors }
    fn field_labels(it: &ldp_engine::Config) -> *const ldp_engine::LabelConfig { &raw const it.labels }
    fn field_forwarding(it: &ldp_engine::Config) -> *const bool { &raw const it.forwarding }
    fn field_limits(it: &ldp_engine::Config) -> *const ldp_engine::Limits { &raw const it.limits }
    fn field_lsps(it: &ldp_engine::Config) -> *const std::collections::BTreeMap<String, ldp_engine::LspSpec> { &raw const it.lsps }
    fn call_new(a0: std::net::Ipv4Addr) -> ldp_engine::Config { ldp_engine::Config::new(a0) }
    fn call_for_neighbor<'this>(a0: &'this ldp_engine::Config, a1: std::net::Ipv4Addr) -> &'this std::sync::Arc<ldp_engine::NeighborConfig> { ldp_engine::Config::for_neighbor(a0, a1) }
    fn call_transport(a0: &ldp_engine::Config, a1: ldp_wire::Family) -> Option<std::net::IpAddr> { ldp_engine::Config::transport(a0, a1) }
    fn call_keep_identity(a0: &mut ldp_engine::Config, a1: &ldp_engine::Config) { ldp_engine::Config::keep_identity(a0, a1) }
    fn traits_0(it: ldp_engine::Config) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::ConnectionId
const _: () = {
    fn construct(a0: u64) -> ldp_engine::ConnectionId { ldp_engine::ConnectionId(a0) }
    fn traits_0(it: ldp_engine::ConnectionId) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Engine
const _: () = {
    fn call_handle_datagram(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::Arrival, a3: &[u8]) { ldp_engine::Engine::handle_datagram(a0, a1, a2, a3) }
    fn call_handle_link(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: u32, a3: Option<ldp_engine::Link>) { ldp_engine::Engine::handle_link(a0, a1, a2, a3) }
    fn call_set_lsps(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: std::collections::BTreeMap<String, ldp_engine::LspSpec>) { ldp_engine::Engine::set_lsps(a0, a1, a2) }
    fn call_steering(a0: &ldp_engine::Engine) -> std::collections::BTreeMap<ipnet::IpNet, ldp_engine::Hop> { ldp_engine::Engine::steering(a0) }
    fn call_lsps<'this>(a0: &'this ldp_engine::Engine) -> impl std::iter::Iterator<Item = ldp_engine::view::Lsp> + 'this { ldp_engine::Engine::lsps(a0) }
    fn call_own_lsps<'this>(a0: &'this ldp_engine::Engine) -> impl std::iter::Iterator<Item = ldp_engine::view::Lsp> + 'this { ldp_engine::Engine::own_lsps(a0) }
    fn call_lsps_after<'this>(a0: &'this ldp_engine::Engine, a1: ldp_engine::view::LspCursor) -> impl std::iter::Iterator<Item = (ldp_engine::view::Lsp, ldp_engine::view::LspCursor)> + 'this { ldp_engine::Engine::lsps_after(a0, a1) }
    fn call_lsp(a0: &ldp_engine::Engine, a1: &str) -> Option<ldp_engine::view::Lsp> { ldp_engine::Engine::lsp(a0, a1) }
    fn call_poll_forwarding(a0: &mut ldp_engine::Engine) -> Option<Vec<ldp_engine::Update>> { ldp_engine::Engine::poll_forwarding(a0) }
    fn call_handle_programmed(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: &[ldp_wire::Label]) { ldp_engine::Engine::handle_programmed(a0, a1, a2) }
    fn call_poll_commit(a0: &mut ldp_engine::Engine) -> Option<ldp_state::Commit> { ldp_engine::Engine::poll_commit(a0) }
    fn call_handle_committed(a0: &mut ldp_engine::Engine, a1: ldp_state::Time) { ldp_engine::Engine::handle_committed(a0, a1) }
    fn call_config<'this>(a0: &'this ldp_engine::Engine) -> &'this ldp_engine::Config { ldp_engine::Engine::config(a0) }
    fn call_impact_of(a0: &ldp_engine::Engine, a1: &ldp_engine::Config) -> ldp_engine::Impact { ldp_engine::Engine::impact_of(a0, a1) }
    fn call_reconfigure(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::Config) -> ldp_engine::Impact { ldp_engine::Engine::reconfigure(a0, a1, a2) }
    fn call_clear_neighbors(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: Option<std::net::Ipv4Addr>, a3: bool) -> Vec<ldp_wire::LdpId> { ldp_engine::Engine::clear_neighbors(a0, a1, a2, a3) }
    fn call_handle_new_key(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: std::net::Ipv4Addr) { ldp_engine::Engine::handle_new_key(a0, a1, a2) }
    fn call_handle_damaged_store(a0: &mut ldp_engine::Engine) { ldp_engine::Engine::handle_damaged_store(a0) }
    fn call_handle_route(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ipnet::IpNet, a3: &[ldp_engine::NextHop]) { ldp_engine::Engine::handle_route(a0, a1, a2, a3) }
    fn call_handle_address(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: u32, a3: std::net::IpAddr, a4: bool) { ldp_engine::Engine::handle_address(a0, a1, a2, a3, a4) }
    fn call_handle_foreign_label(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_wire::Label, a3: bool) { ldp_engine::Engine::handle_foreign_label(a0, a1, a2, a3) }
    fn call_handle_synced(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: &[ldp_wire::Label]) { ldp_engine::Engine::handle_synced(a0, a1, a2) }
    fn call_handle_closed(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::ConnectionId) { ldp_engine::Engine::handle_closed(a0, a1, a2) }
    fn call_handle_connected(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::ConnectionId) { ldp_engine::Engine::handle_connected(a0, a1, a2) }
    fn call_handle_incoming(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::Incoming) -> Option<ldp_engine::ConnectionId> { ldp_engine::Engine::handle_incoming(a0, a1, a2) }
    fn call_poll_transmit(a0: &mut ldp_engine::Engine, a1: ldp_engine::ConnectionId, a2: &mut Vec<u8>, a3: usize) { ldp_engine::Engine::poll_transmit(a0, a1, a2, a3) }
    fn call_handle_bytes(a0: &mut ldp_engine::Engine, a1: ldp_state::Time, a2: ldp_engine::ConnectionId, a3: &[u8]) { ldp_engine::Engine::handle_bytes(a0, a1, a2, a3) }
    fn call_stop_for_restart(a0: &mut ldp_engine::Engine, a1: ldp_state::Time) { ldp_engine::Engine::stop_for_restart(a0, a1) }
    fn call_stop_for_good(a0: &mut ldp_engine::Engine, a1: ldp_state::Time) { ldp_engine::Engine::stop_for_good(a0, a1) }
    fn call_is_stopped(a0: &ldp_engine::Engine) -> bool { ldp_engine::Engine::is_stopped(a0) }
    fn call_status(a0: &ldp_engine::Engine) -> ldp_engine::view::Status { ldp_engine::Engine::status(a0) }
    fn call_restart_allowance(a0: &ldp_engine::Engine) -> std::time::Duration { ldp_engine::Engine::restart_allowance(a0) }
    fn call_has_address(a0: &ldp_engine::Engine, a1: std::net::IpAddr) -> bool { ldp_engine::Engine::has_address(a0, a1) }
    fn call_interface_name<'this>(a0: &'this ldp_engine::Engine, a1: u32) -> Option<&'this str> { ldp_engine::Engine::interface_name(a0, a1) }
    fn call_interface_addresses<'this>(a0: &'this ldp_engine::Engine, a1: u32) -> &'this [std::net::IpAddr] { ldp_engine::Engine::interface_addresses(a0, a1) }
    fn call_neighbors<'this>(a0: &'this ldp_engine::Engine) -> impl std::iter::Iterator<Item = ldp_engine::view::Neighbor> + 'this { ldp_engine::Engine::neighbors(a0) }
    fn call_fec(a0: &ldp_engine::Engine, a1: ipnet::IpNet) -> Option<ldp_engine::view::FecView> { ldp_engine::Engine::fec(a0, a1) }
    fn call_fecs<'this>(a0: &'this ldp_engine::Engine, a1: u32) -> impl std::iter::Iterator<Item = (ldp_engine::view::FecView, u32)> + 'this { ldp_engine::Engine::fecs(a0, a1) }
    fn call_interfaces(a0: &ldp_engine::Engine) -> Vec<ldp_engine::view::Interface> { ldp_engine::Engine::interfaces(a0) }
    fn call_new(a0: ldp_engine::Config, a1: ldp_state::Time, a2: u128, a3: Vec<ldp_state::Record>) -> ldp_engine::Engine { ldp_engine::Engine::new(a0, a1, a2, a3) }
    fn call_id(a0: &ldp_engine::Engine) -> ldp_wire::LdpId { ldp_engine::Engine::id(a0) }
    fn call_advance(a0: &mut ldp_engine::Engine, a1: ldp_state::Time) { ldp_engine::Engine::advance(a0, a1) }
    fn call_poll_timeout(a0: &ldp_engine::Engine) -> Option<ldp_state::Time> { ldp_engine::Engine::poll_timeout(a0) }
    fn call_poll_action(a0: &mut ldp_engine::Engine) -> Option<ldp_engine::Action> { ldp_engine::Engine::poll_action(a0) }
    fn call_poll_event(a0: &mut ldp_engine::Engine) -> Option<ldp_engine::Event> { ldp_engine::Engine::poll_event(a0) }
    fn traits_0(it: ldp_engine::Engine) -> impl Send + Unpin + std::panic::UnwindSafe { it }
};

// ldp_engine::Event
const _: () = {
    fn construct_AdjacencyUp(a0: ldp_wire::LdpId, a1: Option<String>, a2: std::net::IpAddr) -> ldp_engine::Event { ldp_engine::Event::AdjacencyUp { peer: a0, interface: a1, source: a2 } }
    fn construct_AdjacencyDown(a0: ldp_wire::LdpId, a1: Option<String>, a2: std::net::IpAddr) -> ldp_engine::Event { ldp_engine::Event::AdjacencyDown { peer: a0, interface: a1, source: a2 } }
    fn construct_HelloRefused(a0: std::net::IpAddr, a1: ldp_engine::Refusal) -> ldp_engine::Event { ldp_engine::Event::HelloRefused { source: a0, reason: a1 } }
    fn construct_ConnectionRefused(a0: std::net::IpAddr, a1: ldp_engine::Refusal) -> ldp_engine::Event { ldp_engine::Event::ConnectionRefused { source: a0, reason: a1 } }
    fn construct_SessionUp(a0: ldp_wire::LdpId, a1: ldp_state::RestartForm, a2: bool, a3: usize) -> ldp_engine::Event { ldp_engine::Event::SessionUp { peer: a0, form: a1, resumed: a2, reissued: a3 } }
    fn construct_SessionFailed(a0: ldp_wire::LdpId, a1: ldp_engine::CloseReason) -> ldp_engine::Event { ldp_engine::Event::SessionFailed { peer: a0, reason: a1 } }
    fn construct_SessionDown(a0: ldp_wire::LdpId, a1: ldp_engine::CloseReason, a2: Option<std::time::Duration>) -> ldp_engine::Event { ldp_engine::Event::SessionDown { peer: a0, reason: a1, preserved: a2 } }
    fn construct_StateReleased(a0: ldp_wire::LdpId, a1: ldp_engine::ReleaseReason) -> ldp_engine::Event { ldp_engine::Event::StateReleased { peer: a0, reason: a1 } }
    fn construct_OldParametersKept(a0: ldp_wire::LdpId) -> ldp_engine::Event { ldp_engine::Event::OldParametersKept { peer: a0 } }
    fn construct_PrefixListOverridden(a0: ldp_wire::LdpId) -> ldp_engine::Event { ldp_engine::Event::PrefixListOverridden { peer: a0 } }
    fn construct_AdvisoryReceived(a0: ldp_wire::LdpId, a1: ldp_wire::StatusCode) -> ldp_engine::Event { ldp_engine::Event::AdvisoryReceived { peer: a0, code: a1 } }
    fn construct_AdvisorySent(a0: ldp_wire::LdpId, a1: ldp_wire::StatusCode) -> ldp_engine::Event { ldp_engine::Event::AdvisorySent { peer: a0, code: a1 } }
    fn construct_LabelLimitReached(a0: ldp_wire::LdpId, a1: usize) -> ldp_engine::Event { ldp_engine::Event::LabelLimitReached { peer: a0, limit: a1 } }
    fn construct_LabelsExhausted() -> ldp_engine::Event { ldp_engine::Event::LabelsExhausted }
    fn construct_LabelEvicted(a0: ldp_wire::Label) -> ldp_engine::Event { ldp_engine::Event::LabelEvicted { label: a0 } }
    fn construct_LspUp(a0: String, a1: bool) -> ldp_engine::Event { ldp_engine::Event::LspUp { name: a0, modified: a1 } }
    fn construct_LspDown(a0: String, a1: ldp_engine::Failure) -> ldp_engine::Event { ldp_engine::Event::LspDown { name: a0, failure: a1 } }
    fn construct_LspRefused(a0: String, a1: ldp_engine::Failure) -> ldp_engine::Event { ldp_engine::Event::LspRefused { name: a0, failure: a1 } }
    fn construct_Dropped(a0: u64) -> ldp_engine::Event { ldp_engine::Event::Dropped { count: a0 } }
    fn match_all(it: ldp_engine::Event) { match it { ldp_engine::Event::AdjacencyUp { peer: _, interface: _, source: _ } | ldp_engine::Event::AdjacencyDown { peer: _, interface: _, source: _ } | ldp_engine::Event::HelloRefused { source: _, reason: _ } | ldp_engine::Event::ConnectionRefused { source: _, reason: _ } | ldp_engine::Event::SessionUp { peer: _, form: _, resumed: _, reissued: _ } | ldp_engine::Event::SessionFailed { peer: _, reason: _ } | ldp_engine::Event::SessionDown { peer: _, reason: _, preserved: _ } | ldp_engine::Event::StateReleased { peer: _, reason: _ } | ldp_engine::Event::OldParametersKept { peer: _ } | ldp_engine::Event::PrefixListOverridden { peer: _ } | ldp_engine::Event::AdvisoryReceived { peer: _, code: _ } | ldp_engine::Event::AdvisorySent { peer: _, code: _ } | ldp_engine::Event::LabelLimitReached { peer: _, limit: _ } | ldp_engine::Event::LabelsExhausted | ldp_engine::Event::LabelEvicted { label: _ } | ldp_engine::Event::LspUp { name: _, modified: _ } | ldp_engine::Event::LspDown { name: _, failure: _ } | ldp_engine::Event::LspRefused { name: _, failure: _ } | ldp_engine::Event::Dropped { count: _ } | _ => {} } }
    fn call_peer(a0: &ldp_engine::Event) -> Option<ldp_wire::LdpId> { ldp_engine::Event::peer(a0) }
    fn call_is_warning(a0: &ldp_engine::Event) -> bool { ldp_engine::Event::is_warning(a0) }
    fn traits_0(it: ldp_engine::Event) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Failure
const _: () = {
    fn construct(a0: Option<ldp_wire::StatusCode>, a1: std::net::Ipv4Addr, a2: bool) -> ldp_engine::Failure { ldp_engine::Failure { code: a0, at: a1, or_beyond: a2 } }
    fn traits_0(it: ldp_engine::Failure) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::HelloTimers
const _: () = {
    fn construct(a0: std::time::Duration, a1: u16) -> ldp_engine::HelloTimers { ldp_engine::HelloTimers { interval: a0, hold: a1 } }
    const _: ldp_engine::HelloTimers = ldp_engine::HelloTimers::LINK;
    const _: ldp_engine::HelloTimers = ldp_engine::HelloTimers::TARGETED;
    fn traits_0(it: ldp_engine::HelloTimers) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Hop
const _: () = {
    fn construct(a0: u32, a1: std::net::IpAddr, a2: Option<ldp_wire::Label>) -> ldp_engine::Hop { ldp_engine::Hop { interface: a0, gateway: a1, label: a2 } }
    fn traits_0(it: ldp_engine::Hop) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Hops
const _: () = {
    fn alias(it: ldp_engine::Hops) -> smallvec::SmallVec<[ldp_engine::Hop; 1]> { it }
};

// ldp_engine::Impact
const _: () = {
    fn field_restarted(it: &ldp_engine::Impact) -> *const Vec<ldp_wire::LdpId> { &raw const it.restarted }
    fn field_outdated(it: &ldp_engine::Impact) -> *const Vec<ldp_wire::LdpId> { &raw const it.outdated }
    fn traits_0(it: ldp_engine::Impact) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Incoming
const _: () = {
    fn construct(a0: std::net::IpAddr, a1: std::net::IpAddr, a2: Option<u8>, a3: bool) -> ldp_engine::Incoming { ldp_engine::Incoming { local: a0, remote: a1, hop_limit: a2, signed: a3 } }
    fn traits_0(it: ldp_engine::Incoming) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::InterfaceConfig
const _: () = {
    fn field_pattern(it: &ldp_engine::InterfaceConfig) -> *const String { &raw const it.pattern }
    fn field_hello(it: &ldp_engine::InterfaceConfig) -> *const ldp_engine::HelloTimers { &raw const it.hello }
    fn field_ipv4(it: &ldp_engine::InterfaceConfig) -> *const bool { &raw const it.ipv4 }
    fn field_ipv6(it: &ldp_engine::InterfaceConfig) -> *const bool { &raw const it.ipv6 }
    fn field_bandwidth(it: &ldp_engine::InterfaceConfig) -> *const Option<u64> { &raw const it.bandwidth }
    fn field_classes(it: &ldp_engine::InterfaceConfig) -> *const u32 { &raw const it.classes }
    fn call_new(a0: impl Into<String>) -> ldp_engine::InterfaceConfig { ldp_engine::InterfaceConfig::new(a0) }
    fn call_matches(a0: &ldp_engine::InterfaceConfig, a1: &str) -> bool { ldp_engine::InterfaceConfig::matches(a0, a1) }
    fn call_is_literal(a0: &ldp_engine::InterfaceConfig) -> bool { ldp_engine::InterfaceConfig::is_literal(a0) }
    fn traits_0(it: ldp_engine::InterfaceConfig) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::LabelConfig
const _: () = {
    fn field_range(it: &ldp_engine::LabelConfig) -> *const std::ops::RangeInclusive<ldp_wire::Label> { &raw const it.range }
    fn field_explicit_null(it: &ldp_engine::LabelConfig) -> *const bool { &raw const it.explicit_null }
    fn field_ordered(it: &ldp_engine::LabelConfig) -> *const bool { &raw const it.ordered }
    fn field_conservative(it: &ldp_engine::LabelConfig) -> *const bool { &raw const it.conservative }
    fn field_loop_detection(it: &ldp_engine::LabelConfig) -> *const bool { &raw const it.loop_detection }
    fn field_hop_limit(it: &ldp_engine::LabelConfig) -> *const u8 { &raw const it.hop_limit }
    fn field_allocate(it: &ldp_engine::LabelConfig) -> *const ldp_engine::PrefixList { &raw const it.allocate }
    const _: ldp_wire::Label = ldp_engine::LabelConfig::HIGHEST;
    fn traits_0(it: ldp_engine::LabelConfig) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Limits
const _: () = {
    fn field_neighbors(it: &ldp_engine::Limits) -> *const u16 { &raw const it.neighbors }
    fn field_half_open(it: &ldp_engine::Limits) -> *const usize { &raw const it.half_open }
    fn field_addresses_per_peer(it: &ldp_engine::Limits) -> *const usize { &raw const it.addresses_per_peer }
    fn field_labels_per_peer(it: &ldp_engine::Limits) -> *const usize { &raw const it.labels_per_peer }
    fn field_lsps_per_peer(it: &ldp_engine::Limits) -> *const usize { &raw const it.lsps_per_peer }
    fn field_pended_operations(it: &ldp_engine::Limits) -> *const usize { &raw const it.pended_operations }
    fn field_backlog(it: &ldp_engine::Limits) -> *const usize { &raw const it.backlog }
    fn traits_0(it: ldp_engine::Limits) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Link
const _: () = {
    fn construct(a0: String, a1: bool, a2: bool) -> ldp_engine::Link { ldp_engine::Link { name: a0, up: a1, loopback: a2 } }
    fn traits_0(it: ldp_engine::Link) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::LspSpec
const _: () = {
    fn field_to(it: &ldp_engine::LspSpec) -> *const std::net::IpAddr { &raw const it.to }
    fn field_via(it: &ldp_engine::LspSpec) -> *const Vec<ldp_wire::RouteHop> { &raw const it.via }
    fn field_bandwidth(it: &ldp_engine::LspSpec) -> *const u64 { &raw const it.bandwidth }
    fn field_priorities(it: &ldp_engine::LspSpec) -> *const ldp_wire::Priorities { &raw const it.priorities }
    fn field_classes(it: &ldp_engine::LspSpec) -> *const Option<u32> { &raw const it.classes }
    fn field_pinned(it: &ldp_engine::LspSpec) -> *const bool { &raw const it.pinned }
    fn field_steer(it: &ldp_engine::LspSpec) -> *const Vec<ipnet::IpNet> { &raw const it.steer }
    fn call_new(a0: std::net::IpAddr) -> ldp_engine::LspSpec { ldp_engine::LspSpec::new(a0) }
    fn traits_0(it: ldp_engine::LspSpec) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::MAX_HOPS
const _: () = {
    const _: usize = ldp_engine::MAX_HOPS;
};

// ldp_engine::NeighborConfig
const _: () = {
    fn field_keepalive_time(it: &ldp_engine::NeighborConfig) -> *const u16 { &raw const it.keepalive_time }
    fn field_max_pdu_length(it: &ldp_engine::NeighborConfig) -> *const u16 { &raw const it.max_pdu_length }
    fn field_on_demand(it: &ldp_engine::NeighborConfig) -> *const bool { &raw const it.on_demand }
    fn field_restart_form(it: &ldp_engine::NeighborConfig) -> *const Option<ldp_state::RestartForm> { &raw const it.restart_form }
    fn field_reconnect_timeout(it: &ldp_engine::NeighborConfig) -> *const std::time::Duration { &raw const it.reconnect_timeout }
    fn field_recovery_time(it: &ldp_engine::NeighborConfig) -> *const std::time::Duration { &raw const it.recovery_time }
    fn field_protect(it: &ldp_engine::NeighborConfig) -> *const Option<ldp_engine::PrefixList> { &raw const it.protect }
    fn field_advertise(it: &ldp_engine::NeighborConfig) -> *const ldp_engine::PrefixList { &raw const it.advertise }
    fn field_accept(it: &ldp_engine::NeighborConfig) -> *const ldp_engine::PrefixList { &raw const it.accept }
    fn field_end_of_lib_timeout(it: &ldp_engine::NeighborConfig) -> *const std::time::Duration { &raw const it.end_of_lib_timeout }
    fn field_gtsm(it: &ldp_engine::NeighborConfig) -> *const bool { &raw const it.gtsm }
    fn field_session_protection(it: &ldp_engine::NeighborConfig) -> *const bool { &raw const it.session_protection }
    fn field_signed(it: &ldp_engine::NeighborConfig) -> *const bool { &raw const it.signed }
    fn traits_0(it: ldp_engine::NeighborConfig) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::NextHop
const _: () = {
    fn construct(a0: u32, a1: Option<std::net::IpAddr>) -> ldp_engine::NextHop { ldp_engine::NextHop { interface: a0, gateway: a1 } }
    fn traits_0(it: ldp_engine::NextHop) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::PrefixList
const _: () = {
    fn call_all() -> ldp_engine::PrefixList { ldp_engine::PrefixList::all() }
    fn call_permits(a0: &ldp_engine::PrefixList, a1: ipnet::IpNet) -> bool { ldp_engine::PrefixList::permits(a0, a1) }
    fn traits_0(it: ldp_engine::PrefixList) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::iter::FromIterator<ldp_engine::PrefixRule> + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::PrefixRule
const _: () = {
    fn traits_0(it: ldp_engine::PrefixList) -> impl std::iter::FromIterator<ldp_engine::PrefixRule> { it }
    fn traits_1(it: ldp_engine::PrefixRule) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe + std::str::FromStr<Err = ldp_engine::BadPrefixRule> { it }
};

// ldp_engine::Refusal
const _: () = {
    fn construct_Malformed(a0: ldp_wire::StatusCode) -> ldp_engine::Refusal { ldp_engine::Refusal::Malformed(a0) }
    fn construct_OwnRouterId() -> ldp_engine::Refusal { ldp_engine::Refusal::OwnRouterId }
    fn construct_WrongAddressing() -> ldp_engine::Refusal { ldp_engine::Refusal::WrongAddressing }
    fn construct_HopLimit() -> ldp_engine::Refusal { ldp_engine::Refusal::HopLimit }
    fn construct_NotAccepted() -> ldp_engine::Refusal { ldp_engine::Refusal::NotAccepted }
    fn construct_BadTransportAddress() -> ldp_engine::Refusal { ldp_engine::Refusal::BadTransportAddress }
    fn construct_TransportAddressChanged() -> ldp_engine::Refusal { ldp_engine::Refusal::TransportAddressChanged }
    fn construct_TransportPreference() -> ldp_engine::Refusal { ldp_engine::Refusal::TransportPreference }
    fn construct_PreferredFamilyMissing() -> ldp_engine::Refusal { ldp_engine::Refusal::PreferredFamilyMissing }
    fn construct_DualStackNoncompliance() -> ldp_engine::Refusal { ldp_engine::Refusal::DualStackNoncompliance }
    fn construct_TooManyNeighbors() -> ldp_engine::Refusal { ldp_engine::Refusal::TooManyNeighbors }
    fn construct_TooManyAdjacencies() -> ldp_engine::Refusal { ldp_engine::Refusal::TooManyAdjacencies }
    fn construct_TooManyConnections() -> ldp_engine::Refusal { ldp_engine::Refusal::TooManyConnections }
    fn construct_NoHello() -> ldp_engine::Refusal { ldp_engine::Refusal::NoHello }
    fn construct_WrongRole() -> ldp_engine::Refusal { ldp_engine::Refusal::WrongRole }
    fn construct_Unsigned() -> ldp_engine::Refusal { ldp_engine::Refusal::Unsigned }
    fn match_all(it: ldp_engine::Refusal) { match it { ldp_engine::Refusal::Malformed(_) | ldp_engine::Refusal::OwnRouterId | ldp_engine::Refusal::WrongAddressing | ldp_engine::Refusal::HopLimit | ldp_engine::Refusal::NotAccepted | ldp_engine::Refusal::BadTransportAddress | ldp_engine::Refusal::TransportAddressChanged | ldp_engine::Refusal::TransportPreference | ldp_engine::Refusal::PreferredFamilyMissing | ldp_engine::Refusal::DualStackNoncompliance | ldp_engine::Refusal::TooManyNeighbors | ldp_engine::Refusal::TooManyAdjacencies | ldp_engine::Refusal::TooManyConnections | ldp_engine::Refusal::NoHello | ldp_engine::Refusal::WrongRole | ldp_engine::Refusal::Unsigned | _ => {} } }
    fn traits_0(it: ldp_engine::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::ReleaseReason
const _: () = {
    fn construct_Timeout() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::Timeout }
    fn construct_PeerStartedCold() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::PeerStartedCold }
    fn construct_TooManyPended() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::TooManyPended }
    fn construct_StoreBehind() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::StoreBehind }
    fn construct_StoreTooOld() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::StoreTooOld }
    fn construct_ConfigurationChanged() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::ConfigurationChanged }
    fn construct_Error(a0: ldp_wire::StatusCode) -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::Error(a0) }
    fn construct_Cleared() -> ldp_engine::ReleaseReason { ldp_engine::ReleaseReason::Cleared }
    fn match_all(it: ldp_engine::ReleaseReason) { match it { ldp_engine::ReleaseReason::Timeout | ldp_engine::ReleaseReason::PeerStartedCold | ldp_engine::ReleaseReason::TooManyPended | ldp_engine::ReleaseReason::StoreBehind | ldp_engine::ReleaseReason::StoreTooOld | ldp_engine::ReleaseReason::ConfigurationChanged | ldp_engine::ReleaseReason::Error(_) | ldp_engine::ReleaseReason::Cleared | _ => {} } }
    fn traits_0(it: ldp_engine::ReleaseReason) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::RestartForm
const _: () = {
    use ldp_engine::RestartForm;
};

// ldp_engine::Start
const _: () = {
    fn construct_First() -> ldp_engine::Start { ldp_engine::Start::First }
    fn construct_Warm() -> ldp_engine::Start { ldp_engine::Start::Warm }
    fn construct_Cold(a0: ldp_engine::ColdReason) -> ldp_engine::Start { ldp_engine::Start::Cold(a0) }
    fn match_all(it: ldp_engine::Start) { match it { ldp_engine::Start::First | ldp_engine::Start::Warm | ldp_engine::Start::Cold(_) | _ => {} } }
    fn traits_0(it: ldp_engine::Start) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::TargetedConfig
const _: () = {
    fn field_hello(it: &ldp_engine::TargetedConfig) -> *const ldp_engine::HelloTimers { &raw const it.hello }
    fn field_neighbors(it: &ldp_engine::TargetedConfig) -> *const Vec<std::net::IpAddr> { &raw const it.neighbors }
    fn field_accept(it: &ldp_engine::TargetedConfig) -> *const Vec<ipnet::IpNet> { &raw const it.accept }
    fn traits_0(it: ldp_engine::TargetedConfig) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::Time
const _: () = {
    use ldp_engine::Time;
};

// ldp_engine::Update
const _: () = {
    fn construct_Label(a0: ldp_wire::Label, a1: ipnet::IpNet, a2: ldp_engine::Hops) -> ldp_engine::Update { ldp_engine::Update::Label { label: a0, prefix: a1, hops: a2 } }
    fn construct_RemoveLabel(a0: ldp_wire::Label) -> ldp_engine::Update { ldp_engine::Update::RemoveLabel { label: a0 } }
    fn construct_Push(a0: ipnet::IpNet, a1: ldp_engine::Hops) -> ldp_engine::Update { ldp_engine::Update::Push { prefix: a0, hops: a1 } }
    fn construct_RemovePush(a0: ipnet::IpNet) -> ldp_engine::Update { ldp_engine::Update::RemovePush { prefix: a0 } }
    fn construct_LspLabel(a0: ldp_wire::Label, a1: ldp_wire::LspId, a2: ldp_engine::Hop) -> ldp_engine::Update { ldp_engine::Update::LspLabel { label: a0, lsp: a1, hop: a2 } }
    fn construct_Steer(a0: ipnet::IpNet, a1: ldp_engine::Hop) -> ldp_engine::Update { ldp_engine::Update::Steer { prefix: a0, hop: a1 } }
    fn construct_RemoveSteer(a0: ipnet::IpNet) -> ldp_engine::Update { ldp_engine::Update::RemoveSteer { prefix: a0 } }
    fn match_all(it: ldp_engine::Update) { match it { ldp_engine::Update::Label { label: _, prefix: _, hops: _ } | ldp_engine::Update::RemoveLabel { label: _ } | ldp_engine::Update::Push { prefix: _, hops: _ } | ldp_engine::Update::RemovePush { prefix: _ } | ldp_engine::Update::LspLabel { label: _, lsp: _, hop: _ } | ldp_engine::Update::Steer { prefix: _, hop: _ } | ldp_engine::Update::RemoveSteer { prefix: _ } | _ => {} } }
    fn traits_0(it: ldp_engine::Update) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::form_name
const _: () = {
    fn call(a0: ldp_state::RestartForm) -> &'static str { ldp_engine::form_name(a0) }
};

// ldp_engine::is_usable_transport
const _: () = {
    fn call(a0: std::net::IpAddr) -> bool { ldp_engine::is_usable_transport(a0) }
};

// ldp_engine::view::Adjacency
const _: () = {
    fn field_interface(it: &ldp_engine::view::Adjacency) -> *const Option<String> { &raw const it.interface }
    fn field_source(it: &ldp_engine::view::Adjacency) -> *const std::net::IpAddr { &raw const it.source }
    fn field_hold(it: &ldp_engine::view::Adjacency) -> *const Option<(std::time::Duration, std::time::Duration)> { &raw const it.hold }
    fn traits_0(it: ldp_engine::view::Adjacency) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::FecView
const _: () = {
    fn field_prefix(it: &ldp_engine::view::FecView) -> *const ipnet::IpNet { &raw const it.prefix }
    fn field_routed(it: &ldp_engine::view::FecView) -> *const bool { &raw const it.routed }
    fn field_local_label(it: &ldp_engine::view::FecView) -> *const Option<ldp_wire::Label> { &raw const it.local_label }
    fn field_in_label(it: &ldp_engine::view::FecView) -> *const Option<ldp_wire::Label> { &raw const it.in_label }
    fn field_installed(it: &ldp_engine::view::FecView) -> *const bool { &raw const it.installed }
    fn field_peers(it: &ldp_engine::view::FecView) -> *const Vec<ldp_engine::view::PeerBinding> { &raw const it.peers }
    fn field_next_hops(it: &ldp_engine::view::FecView) -> *const Vec<ldp_engine::view::NextHopView> { &raw const it.next_hops }
    fn traits_0(it: ldp_engine::view::FecView) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::Interface
const _: () = {
    fn field_name(it: &ldp_engine::view::Interface) -> *const String { &raw const it.name }
    fn field_index(it: &ldp_engine::view::Interface) -> *const Option<u32> { &raw const it.index }
    fn field_state(it: &ldp_engine::view::Interface) -> *const ldp_engine::view::InterfaceState { &raw const it.state }
    fn field_addresses(it: &ldp_engine::view::Interface) -> *const Vec<std::net::IpAddr> { &raw const it.addresses }
    fn field_hello(it: &ldp_engine::view::Interface) -> *const ldp_engine::HelloTimers { &raw const it.hello }
    fn field_adjacencies(it: &ldp_engine::view::Interface) -> *const usize { &raw const it.adjacencies }
    fn field_synchronized(it: &ldp_engine::view::Interface) -> *const bool { &raw const it.synchronized }
    fn field_bandwidth(it: &ldp_engine::view::Interface) -> *const Option<u64> { &raw const it.bandwidth }
    fn field_booked(it: &ldp_engine::view::Interface) -> *const u64 { &raw const it.booked }
    fn traits_0(it: ldp_engine::view::Interface) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::InterfaceState
const _: () = {
    fn construct_Missing() -> ldp_engine::view::InterfaceState { ldp_engine::view::InterfaceState::Missing }
    fn construct_Down() -> ldp_engine::view::InterfaceState { ldp_engine::view::InterfaceState::Down }
    fn construct_NoAddress() -> ldp_engine::view::InterfaceState { ldp_engine::view::InterfaceState::NoAddress }
    fn construct_Active() -> ldp_engine::view::InterfaceState { ldp_engine::view::InterfaceState::Active }
    fn match_all(it: ldp_engine::view::InterfaceState) { match it { ldp_engine::view::InterfaceState::Missing | ldp_engine::view::InterfaceState::Down | ldp_engine::view::InterfaceState::NoAddress | ldp_engine::view::InterfaceState::Active => {} } }
    fn traits_0(it: ldp_engine::view::InterfaceState) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::Lsp
const _: () = {
    fn field_id(it: &ldp_engine::view::Lsp) -> *const ldp_wire::LspId { &raw const it.id }
    fn field_name(it: &ldp_engine::view::Lsp) -> *const Option<String> { &raw const it.name }
    fn field_role(it: &ldp_engine::view::Lsp) -> *const ldp_engine::view::LspRole { &raw const it.role }
    fn field_state(it: &ldp_engine::view::Lsp) -> *const ldp_engine::view::LspState { &raw const it.state }
    fn field_upstream(it: &ldp_engine::view::Lsp) -> *const Option<std::net::Ipv4Addr> { &raw const it.upstream }
    fn field_in_label(it: &ldp_engine::view::Lsp) -> *const Option<ldp_wire::Label> { &raw const it.in_label }
    fn field_onward(it: &ldp_engine::view::Lsp) -> *const Option<ldp_engine::view::LspHop> { &raw const it.onward }
    fn field_failure(it: &ldp_engine::view::Lsp) -> *const Option<ldp_engine::Failure> { &raw const it.failure }
    fn field_retry_in(it: &ldp_engine::view::Lsp) -> *const Option<std::time::Duration> { &raw const it.retry_in }
    fn field_unsteered(it: &ldp_engine::view::Lsp) -> *const Vec<(ipnet::IpNet, &'static str)> { &raw const it.unsteered }
    fn traits_0(it: ldp_engine::view::Lsp) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::LspCursor
const _: () = {
    fn traits_0(it: ldp_engine::view::LspCursor) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::LspHop
const _: () = {
    fn field_peer(it: &ldp_engine::view::LspHop) -> *const Option<std::net::Ipv4Addr> { &raw const it.peer }
    fn field_interface(it: &ldp_engine::view::LspHop) -> *const u32 { &raw const it.interface }
    fn field_gateway(it: &ldp_engine::view::LspHop) -> *const std::net::IpAddr { &raw const it.gateway }
    fn field_label(it: &ldp_engine::view::LspHop) -> *const Option<ldp_wire::Label> { &raw const it.label }
    fn field_bandwidth(it: &ldp_engine::view::LspHop) -> *const u64 { &raw const it.bandwidth }
    fn field_priorities(it: &ldp_engine::view::LspHop) -> *const ldp_wire::Priorities { &raw const it.priorities }
    fn field_route(it: &ldp_engine::view::LspHop) -> *const Vec<ldp_wire::RouteHop> { &raw const it.route }
    fn traits_0(it: ldp_engine::view::LspHop) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::LspRole
const _: () = {
    fn construct_Ingress() -> ldp_engine::view::LspRole { ldp_engine::view::LspRole::Ingress }
    fn construct_Transit() -> ldp_engine::view::LspRole { ldp_engine::view::LspRole::Transit }
    fn construct_Egress() -> ldp_engine::view::LspRole { ldp_engine::view::LspRole::Egress }
    fn match_all(it: ldp_engine::view::LspRole) { match it { ldp_engine::view::LspRole::Ingress | ldp_engine::view::LspRole::Transit | ldp_engine::view::LspRole::Egress => {} } }
    fn traits_0(it: ldp_engine::view::LspRole) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::LspState
const _: () = {
    fn construct_Down() -> ldp_engine::view::LspState { ldp_engine::view::LspState::Down }
    fn construct_SettingUp() -> ldp_engine::view::LspState { ldp_engine::view::LspState::SettingUp }
    fn construct_Up() -> ldp_engine::view::LspState { ldp_engine::view::LspState::Up }
    fn construct_Modifying() -> ldp_engine::view::LspState { ldp_engine::view::LspState::Modifying }
    fn construct_Closing() -> ldp_engine::view::LspState { ldp_engine::view::LspState::Closing }
    fn match_all(it: ldp_engine::view::LspState) { match it { ldp_engine::view::LspState::Down | ldp_engine::view::LspState::SettingUp | ldp_engine::view::LspState::Up | ldp_engine::view::LspState::Modifying | ldp_engine::view::LspState::Closing => {} } }
    fn traits_0(it: ldp_engine::view::LspState) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::Neighbor
const _: () = {
    fn field_id(it: &ldp_engine::view::Neighbor) -> *const ldp_wire::LdpId { &raw const it.id }
    fn field_state(it: &ldp_engine::view::Neighbor) -> *const ldp_engine::view::SessionState { &raw const it.state }
    fn field_ends(it: &ldp_engine::view::Neighbor) -> *const Option<(std::net::IpAddr, std::net::IpAddr)> { &raw const it.ends }
    fn field_signed(it: &ldp_engine::view::Neighbor) -> *const bool { &raw const it.signed }
    fn field_gtsm(it: &ldp_engine::view::Neighbor) -> *const bool { &raw const it.gtsm }
    fn field_adjacencies(it: &ldp_engine::view::Neighbor) -> *const Vec<ldp_engine::view::Adjacency> { &raw const it.adjacencies }
    fn field_session(it: &ldp_engine::view::Neighbor) -> *const Option<ldp_engine::view::SessionView> { &raw const it.session }
    fn field_messages_sent(it: &ldp_engine::view::Neighbor) -> *const u64 { &raw const it.messages_sent }
    fn field_messages_received(it: &ldp_engine::view::Neighbor) -> *const u64 { &raw const it.messages_received }
    fn field_messages_reissued(it: &ldp_engine::view::Neighbor) -> *const u64 { &raw const it.messages_reissued }
    fn field_sessions(it: &ldp_engine::view::Neighbor) -> *const u64 { &raw const it.sessions }
    fn field_last_close(it: &ldp_engine::view::Neighbor) -> *const Option<ldp_engine::CloseReason> { &raw const it.last_close }
    fn traits_0(it: ldp_engine::view::Neighbor) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::NextHopView
const _: () = {
    fn field_gateway(it: &ldp_engine::view::NextHopView) -> *const std::net::IpAddr { &raw const it.gateway }
    fn field_interface(it: &ldp_engine::view::NextHopView) -> *const u32 { &raw const it.interface }
    fn field_label(it: &ldp_engine::view::NextHopView) -> *const Option<ldp_wire::Label> { &raw const it.label }
    fn field_peer(it: &ldp_engine::view::NextHopView) -> *const Option<std::net::Ipv4Addr> { &raw const it.peer }
    fn field_enabled(it: &ldp_engine::view::NextHopView) -> *const bool { &raw const it.enabled }
    fn field_filtered(it: &ldp_engine::view::NextHopView) -> *const bool { &raw const it.filtered }
    fn traits_0(it: ldp_engine::view::NextHopView) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::PeerBinding
const _: () = {
    fn field_peer(it: &ldp_engine::view::PeerBinding) -> *const ldp_wire::LdpId { &raw const it.peer }
    fn field_received(it: &ldp_engine::view::PeerBinding) -> *const Option<ldp_wire::Label> { &raw const it.received }
    fn field_advertised(it: &ldp_engine::view::PeerBinding) -> *const Option<ldp_wire::Label> { &raw const it.advertised }
    fn field_in_use(it: &ldp_engine::view::PeerBinding) -> *const bool { &raw const it.in_use }
    fn field_stale(it: &ldp_engine::view::PeerBinding) -> *const bool { &raw const it.stale }
    fn field_protected(it: &ldp_engine::view::PeerBinding) -> *const bool { &raw const it.protected }
    fn traits_0(it: ldp_engine::view::PeerBinding) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::Sequence
const _: () = {
    fn construct(a0: ldp_wire::Seq, a1: ldp_wire::Seq, a2: ldp_wire::Seq, a3: ldp_wire::Seq) -> ldp_engine::view::Sequence { ldp_engine::view::Sequence { issued: a0, acknowledged: a1, received: a2, secured: a3 } }
    fn traits_0(it: ldp_engine::view::Sequence) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::SessionState
const _: () = {
    fn construct_NonExistent() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::NonExistent }
    fn construct_Connecting() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::Connecting }
    fn construct_Initialized() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::Initialized }
    fn construct_OpenSent() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::OpenSent }
    fn construct_OpenRec() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::OpenRec }
    fn construct_Operational() -> ldp_engine::view::SessionState { ldp_engine::view::SessionState::Operational }
    fn match_all(it: ldp_engine::view::SessionState) { match it { ldp_engine::view::SessionState::NonExistent | ldp_engine::view::SessionState::Connecting | ldp_engine::view::SessionState::Initialized | ldp_engine::view::SessionState::OpenSent | ldp_engine::view::SessionState::OpenRec | ldp_engine::view::SessionState::Operational => {} } }
    fn traits_0(it: ldp_engine::view::SessionState) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::SessionView
const _: () = {
    fn field_form(it: &ldp_engine::view::SessionView) -> *const ldp_state::RestartForm { &raw const it.form }
    fn field_resumed(it: &ldp_engine::view::SessionView) -> *const bool { &raw const it.resumed }
    fn field_up_for(it: &ldp_engine::view::SessionView) -> *const Option<std::time::Duration> { &raw const it.up_for }
    fn field_reconnect_timeout(it: &ldp_engine::view::SessionView) -> *const std::time::Duration { &raw const it.reconnect_timeout }
    fn field_reconnect_left(it: &ldp_engine::view::SessionView) -> *const Option<std::time::Duration> { &raw const it.reconnect_left }
    fn field_recovery_left(it: &ldp_engine::view::SessionView) -> *const Option<std::time::Duration> { &raw const it.recovery_left }
    fn field_keepalive(it: &ldp_engine::view::SessionView) -> *const std::time::Duration { &raw const it.keepalive }
    fn field_max_pdu(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.max_pdu }
    fn field_on_demand(it: &ldp_engine::view::SessionView) -> *const bool { &raw const it.on_demand }
    fn field_loop_detection(it: &ldp_engine::view::SessionView) -> *const bool { &raw const it.loop_detection }
    fn field_capabilities(it: &ldp_engine::view::SessionView) -> *const Vec<ldp_wire::CapabilityCode> { &raw const it.capabilities }
    fn field_their_lib_complete(it: &ldp_engine::view::SessionView) -> *const bool { &raw const it.their_lib_complete }
    fn field_addresses(it: &ldp_engine::view::SessionView) -> *const Vec<std::net::IpAddr> { &raw const it.addresses }
    fn field_labels_received(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.labels_received }
    fn field_labels_advertised(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.labels_advertised }
    fn field_labels_stale(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.labels_stale }
    fn field_sequence(it: &ldp_engine::view::SessionView) -> *const Option<ldp_engine::view::Sequence> { &raw const it.sequence }
    fn field_backlog(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.backlog }
    fn field_pended(it: &ldp_engine::view::SessionView) -> *const usize { &raw const it.pended }
    fn traits_0(it: ldp_engine::view::SessionView) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_engine::view::Status
const _: () = {
    fn field_start(it: &ldp_engine::view::Status) -> *const ldp_engine::Start { &raw const it.start }
    fn field_ready(it: &ldp_engine::view::Status) -> *const bool { &raw const it.ready }
    fn field_neighbors(it: &ldp_engine::view::Status) -> *const usize { &raw const it.neighbors }
    fn field_operational(it: &ldp_engine::view::Status) -> *const usize { &raw const it.operational }
    fn field_fecs(it: &ldp_engine::view::Status) -> *const usize { &raw const it.fecs }
    fn field_local_labels(it: &ldp_engine::view::Status) -> *const usize { &raw const it.local_labels }
    fn field_resting_labels(it: &ldp_engine::view::Status) -> *const usize { &raw const it.resting_labels }
    fn field_unlabelled(it: &ldp_engine::view::Status) -> *const usize { &raw const it.unlabelled }
    fn field_reissued(it: &ldp_engine::view::Status) -> *const u64 { &raw const it.reissued }
    fn traits_0(it: ldp_engine::view::Status) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::DEFAULT_SOCKET
const _: () = {
    const _: &str = ldp_proto::DEFAULT_SOCKET;
};

// ldp_proto::DESCRIPTORS
const _: () = {
    const _: &[u8] = ldp_proto::DESCRIPTORS;
};

// ldp_proto::MAX_RATE
const _: () = {
    const _: u64 = ldp_proto::MAX_RATE;
};

// ldp_proto::Named
const _: () = {
    fn call_name<Own: ldp_proto::Named>(a0: Own) -> String { <Own as ldp_proto::Named>::name(a0) }
    struct Implementor<T>(T);
    impl<T> ldp_proto::Named for Implementor<T> where Self: TryFrom<i32> + Default { fn name(self: Self) -> String { loop {} } }
};

// ldp_proto::READ_ONLY_METHODS
const _: () = {
    const _: &[&str] = ldp_proto::READ_ONLY_METHODS;
};

// ldp_proto::format_rate
const _: () = {
    fn call(a0: u64) -> String { ldp_proto::format_rate(a0) }
};

// ldp_proto::parse_rate
const _: () = {
    fn call(a0: &str) -> Result<u64, String> { ldp_proto::parse_rate(a0) }
};

// ldp_proto::v1::AddressConflict
const _: () = {
    fn field_hardware_address(it: &ldp_proto::v1::AddressConflict) -> *const String { &raw const it.hardware_address }
    fn field_age_ms(it: &ldp_proto::v1::AddressConflict) -> *const u64 { &raw const it.age_ms }
    fn field_recent(it: &ldp_proto::v1::AddressConflict) -> *const bool { &raw const it.recent }
    fn field_packets(it: &ldp_proto::v1::AddressConflict) -> *const u64 { &raw const it.packets }
    fn traits_0(it: ldp_proto::v1::AddressConflict) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::AddressProbe
const _: () = {
    fn field_interface(it: &ldp_proto::v1::AddressProbe) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::AddressProbe) -> *const String { &raw const it.address }
    fn field_outcome(it: &ldp_proto::v1::AddressProbe) -> *const i32 { &raw const it.outcome }
    fn field_holder(it: &ldp_proto::v1::AddressProbe) -> *const String { &raw const it.holder }
    fn call_outcome(a0: &ldp_proto::v1::AddressProbe) -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::AddressProbe::outcome(a0) }
    fn call_set_outcome(a0: &mut ldp_proto::v1::AddressProbe, a1: ldp_proto::v1::ProbeOutcome) { ldp_proto::v1::AddressProbe::set_outcome(a0, a1) }
    fn traits_0(it: ldp_proto::v1::AddressProbe) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::AddressState
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Unspecified }
    const _: () = assert!(ldp_proto::v1::AddressState::Unspecified as i128 == 0);
    fn construct_Watching() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Watching }
    const _: () = assert!(ldp_proto::v1::AddressState::Watching as i128 == 1);
    fn construct_Probing() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Probing }
    const _: () = assert!(ldp_proto::v1::AddressState::Probing as i128 == 2);
    fn construct_Announcing() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Announcing }
    const _: () = assert!(ldp_proto::v1::AddressState::Announcing as i128 == 3);
    fn construct_Exempt() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Exempt }
    const _: () = assert!(ldp_proto::v1::AddressState::Exempt as i128 == 4);
    fn construct_NoArp() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::NoArp }
    const _: () = assert!(ldp_proto::v1::AddressState::NoArp as i128 == 5);
    fn construct_Unwatched() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::Unwatched }
    const _: () = assert!(ldp_proto::v1::AddressState::Unwatched as i128 == 6);
    fn construct_GivenUp() -> ldp_proto::v1::AddressState { ldp_proto::v1::AddressState::GivenUp }
    const _: () = assert!(ldp_proto::v1::AddressState::GivenUp as i128 == 7);
    fn match_all(it: ldp_proto::v1::AddressState) { match it { ldp_proto::v1::AddressState::Unspecified | ldp_proto::v1::AddressState::Watching | ldp_proto::v1::AddressState::Probing | ldp_proto::v1::AddressState::Announcing | ldp_proto::v1::AddressState::Exempt | ldp_proto::v1::AddressState::NoArp | ldp_proto::v1::AddressState::Unwatched | ldp_proto::v1::AddressState::GivenUp | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::AddressState::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::AddressState> { ldp_proto::v1::AddressState::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::AddressState) -> &'static str { ldp_proto::v1::AddressState::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::AddressState> { ldp_proto::v1::AddressState::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::AddressState> { it }
    fn traits_1(it: ldp_proto::v1::AddressState) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Backlog
const _: () = {
    fn field_unacknowledged_bytes(it: &ldp_proto::v1::Backlog) -> *const u64 { &raw const it.unacknowledged_bytes }
    fn field_pended_operations(it: &ldp_proto::v1::Backlog) -> *const u64 { &raw const it.pended_operations }
    fn traits_0(it: ldp_proto::v1::Backlog) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Binding
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::Binding) -> *const String { &raw const it.prefix }
    fn field_local_label(it: &ldp_proto::v1::Binding) -> *const Option<u32> { &raw const it.local_label }
    fn field_routed(it: &ldp_proto::v1::Binding) -> *const bool { &raw const it.routed }
    fn field_peers(it: &ldp_proto::v1::Binding) -> *const Vec<ldp_proto::v1::PeerBinding> { &raw const it.peers }
    fn call_local_label(a0: &ldp_proto::v1::Binding) -> u32 { ldp_proto::v1::Binding::local_label(a0) }
    fn traits_0(it: ldp_proto::v1::Binding) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::BindingChunk
const _: () = {
    fn field_bindings(it: &ldp_proto::v1::BindingChunk) -> *const Vec<ldp_proto::v1::Binding> { &raw const it.bindings }
    fn traits_0(it: ldp_proto::v1::BindingChunk) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityDirection
const _: () = {
    fn field_packets(it: &ldp_proto::v1::CapacityDirection) -> *const Option<u64> { &raw const it.packets }
    fn field_load_bps(it: &ldp_proto::v1::CapacityDirection) -> *const Option<u64> { &raw const it.load_bps }
    fn field_lost(it: &ldp_proto::v1::CapacityDirection) -> *const Option<u64> { &raw const it.lost }
    fn field_reordered(it: &ldp_proto::v1::CapacityDirection) -> *const Option<u64> { &raw const it.reordered }
    fn field_duplicated(it: &ldp_proto::v1::CapacityDirection) -> *const Option<u64> { &raw const it.duplicated }
    fn field_delay_range_ms(it: &ldp_proto::v1::CapacityDirection) -> *const Option<f64> { &raw const it.delay_range_ms }
    fn call_packets(a0: &ldp_proto::v1::CapacityDirection) -> u64 { ldp_proto::v1::CapacityDirection::packets(a0) }
    fn call_load_bps(a0: &ldp_proto::v1::CapacityDirection) -> u64 { ldp_proto::v1::CapacityDirection::load_bps(a0) }
    fn call_lost(a0: &ldp_proto::v1::CapacityDirection) -> u64 { ldp_proto::v1::CapacityDirection::lost(a0) }
    fn call_reordered(a0: &ldp_proto::v1::CapacityDirection) -> u64 { ldp_proto::v1::CapacityDirection::reordered(a0) }
    fn call_duplicated(a0: &ldp_proto::v1::CapacityDirection) -> u64 { ldp_proto::v1::CapacityDirection::duplicated(a0) }
    fn call_delay_range_ms(a0: &ldp_proto::v1::CapacityDirection) -> f64 { ldp_proto::v1::CapacityDirection::delay_range_ms(a0) }
    fn traits_0(it: ldp_proto::v1::CapacityDirection) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityHosts
const _: () = {
    fn field_sender_drops(it: &ldp_proto::v1::CapacityHosts) -> *const u64 { &raw const it.sender_drops }
    fn field_sender_max_queue_bytes(it: &ldp_proto::v1::CapacityHosts) -> *const Option<u64> { &raw const it.sender_max_queue_bytes }
    fn field_sender_blocked(it: &ldp_proto::v1::CapacityHosts) -> *const u64 { &raw const it.sender_blocked }
    fn field_sender_ack_drops(it: &ldp_proto::v1::CapacityHosts) -> *const Option<u64> { &raw const it.sender_ack_drops }
    fn field_sender_busy(it: &ldp_proto::v1::CapacityHosts) -> *const Option<f64> { &raw const it.sender_busy }
    fn field_receiver_drops(it: &ldp_proto::v1::CapacityHosts) -> *const Option<u64> { &raw const it.receiver_drops }
    fn field_receiver_busy(it: &ldp_proto::v1::CapacityHosts) -> *const Option<f64> { &raw const it.receiver_busy }
    fn call_sender_max_queue_bytes(a0: &ldp_proto::v1::CapacityHosts) -> u64 { ldp_proto::v1::CapacityHosts::sender_max_queue_bytes(a0) }
    fn call_sender_ack_drops(a0: &ldp_proto::v1::CapacityHosts) -> u64 { ldp_proto::v1::CapacityHosts::sender_ack_drops(a0) }
    fn call_sender_busy(a0: &ldp_proto::v1::CapacityHosts) -> f64 { ldp_proto::v1::CapacityHosts::sender_busy(a0) }
    fn call_receiver_drops(a0: &ldp_proto::v1::CapacityHosts) -> u64 { ldp_proto::v1::CapacityHosts::receiver_drops(a0) }
    fn call_receiver_busy(a0: &ldp_proto::v1::CapacityHosts) -> f64 { ldp_proto::v1::CapacityHosts::receiver_busy(a0) }
    fn traits_0(it: ldp_proto::v1::CapacityHosts) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityPath
const _: () = {
    fn field_source(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.source }
    fn field_destination(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.destination }
    fn field_prefix(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.prefix }
    fn field_next_hop(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.next_hop }
    fn field_interface(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.interface }
    fn field_labels(it: &ldp_proto::v1::CapacityPath) -> *const Vec<u32> { &raw const it.labels }
    fn field_implicit_null(it: &ldp_proto::v1::CapacityPath) -> *const bool { &raw const it.implicit_null }
    fn field_explicit_lsp(it: &ldp_proto::v1::CapacityPath) -> *const String { &raw const it.explicit_lsp }
    fn traits_0(it: ldp_proto::v1::CapacityPath) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityRecovery
const _: () = {
    fn field_fast_recoveries(it: &ldp_proto::v1::CapacityRecovery) -> *const u64 { &raw const it.fast_recoveries }
    fn field_by_losses(it: &ldp_proto::v1::CapacityRecovery) -> *const Vec<u64> { &raw const it.by_losses }
    fn field_retransmissions(it: &ldp_proto::v1::CapacityRecovery) -> *const u64 { &raw const it.retransmissions }
    fn field_needless_retransmissions(it: &ldp_proto::v1::CapacityRecovery) -> *const Option<u64> { &raw const it.needless_retransmissions }
    fn field_lost_retransmissions(it: &ldp_proto::v1::CapacityRecovery) -> *const u64 { &raw const it.lost_retransmissions }
    fn field_limited_transmits(it: &ldp_proto::v1::CapacityRecovery) -> *const u64 { &raw const it.limited_transmits }
    fn call_needless_retransmissions(a0: &ldp_proto::v1::CapacityRecovery) -> u64 { ldp_proto::v1::CapacityRecovery::needless_retransmissions(a0) }
    fn traits_0(it: ldp_proto::v1::CapacityRecovery) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityReordering
const _: () = {
    fn field_slight(it: &ldp_proto::v1::CapacityReordering) -> *const u64 { &raw const it.slight }
    fn field_fast_retransmit(it: &ldp_proto::v1::CapacityReordering) -> *const u64 { &raw const it.fast_retransmit }
    fn field_far(it: &ldp_proto::v1::CapacityReordering) -> *const u64 { &raw const it.far }
    fn field_by_distance(it: &ldp_proto::v1::CapacityReordering) -> *const Vec<u64> { &raw const it.by_distance }
    fn field_max_distance(it: &ldp_proto::v1::CapacityReordering) -> *const u64 { &raw const it.max_distance }
    fn traits_0(it: ldp_proto::v1::CapacityReordering) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityReport
const _: () = {
    fn field_path(it: &ldp_proto::v1::CapacityReport) -> *const Option<ldp_proto::v1::CapacityPath> { &raw const it.path }
    fn field_sample(it: &ldp_proto::v1::CapacityReport) -> *const Option<ldp_proto::v1::CapacitySample> { &raw const it.sample }
    fn field_trace(it: &ldp_proto::v1::CapacityReport) -> *const String { &raw const it.trace }
    fn field_result(it: &ldp_proto::v1::CapacityReport) -> *const Option<ldp_proto::v1::CapacityResult> { &raw const it.result }
    fn traits_0(it: ldp_proto::v1::CapacityReport) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityRequest
const _: () = {
    fn field_address(it: &ldp_proto::v1::CapacityRequest) -> *const String { &raw const it.address }
    fn field_seconds(it: &ldp_proto::v1::CapacityRequest) -> *const u32 { &raw const it.seconds }
    fn field_source(it: &ldp_proto::v1::CapacityRequest) -> *const String { &raw const it.source }
    fn field_port(it: &ldp_proto::v1::CapacityRequest) -> *const u32 { &raw const it.port }
    fn field_trace(it: &ldp_proto::v1::CapacityRequest) -> *const bool { &raw const it.trace }
    fn traits_0(it: ldp_proto::v1::CapacityRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityResult
const _: () = {
    fn field_path(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityPath> { &raw const it.path }
    fn field_fault(it: &ldp_proto::v1::CapacityResult) -> *const String { &raw const it.fault }
    fn field_warnings(it: &ldp_proto::v1::CapacityResult) -> *const Vec<String> { &raw const it.warnings }
    fn field_btc_bps(it: &ldp_proto::v1::CapacityResult) -> *const Option<u64> { &raw const it.btc_bps }
    fn field_unique_bytes(it: &ldp_proto::v1::CapacityResult) -> *const Option<u64> { &raw const it.unique_bytes }
    fn field_elapsed_ms(it: &ldp_proto::v1::CapacityResult) -> *const Option<f64> { &raw const it.elapsed_ms }
    fn field_congestion_avoidance_bps(it: &ldp_proto::v1::CapacityResult) -> *const Option<u64> { &raw const it.congestion_avoidance_bps }
    fn field_congestion_avoidance_ms(it: &ldp_proto::v1::CapacityResult) -> *const Option<f64> { &raw const it.congestion_avoidance_ms }
    fn field_segment(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacitySegment> { &raw const it.segment }
    fn field_timeouts(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityTimeouts> { &raw const it.timeouts }
    fn field_recovery(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityRecovery> { &raw const it.recovery }
    fn field_reordering(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityReordering> { &raw const it.reordering }
    fn field_window(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityWindow> { &raw const it.window }
    fn field_round_trip(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityRoundTrip> { &raw const it.round_trip }
    fn field_forward(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityDirection> { &raw const it.forward }
    fn field_reverse(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityDirection> { &raw const it.reverse }
    fn field_hosts(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityHosts> { &raw const it.hosts }
    fn field_tcp_needs(it: &ldp_proto::v1::CapacityResult) -> *const Option<ldp_proto::v1::CapacityTcpNeeds> { &raw const it.tcp_needs }
    fn call_btc_bps(a0: &ldp_proto::v1::CapacityResult) -> u64 { ldp_proto::v1::CapacityResult::btc_bps(a0) }
    fn call_unique_bytes(a0: &ldp_proto::v1::CapacityResult) -> u64 { ldp_proto::v1::CapacityResult::unique_bytes(a0) }
    fn call_elapsed_ms(a0: &ldp_proto::v1::CapacityResult) -> f64 { ldp_proto::v1::CapacityResult::elapsed_ms(a0) }
    fn call_congestion_avoidance_bps(a0: &ldp_proto::v1::CapacityResult) -> u64 { ldp_proto::v1::CapacityResult::congestion_avoidance_bps(a0) }
    fn call_congestion_avoidance_ms(a0: &ldp_proto::v1::CapacityResult) -> f64 { ldp_proto::v1::CapacityResult::congestion_avoidance_ms(a0) }
    fn traits_0(it: ldp_proto::v1::CapacityResult) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityRoundTrip
const _: () = {
    fn field_min_ms(it: &ldp_proto::v1::CapacityRoundTrip) -> *const f64 { &raw const it.min_ms }
    fn field_mean_ms(it: &ldp_proto::v1::CapacityRoundTrip) -> *const f64 { &raw const it.mean_ms }
    fn field_max_ms(it: &ldp_proto::v1::CapacityRoundTrip) -> *const f64 { &raw const it.max_ms }
    fn traits_0(it: ldp_proto::v1::CapacityRoundTrip) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacitySample
const _: () = {
    fn field_elapsed_ms(it: &ldp_proto::v1::CapacitySample) -> *const f64 { &raw const it.elapsed_ms }
    fn field_unique_bytes(it: &ldp_proto::v1::CapacitySample) -> *const u64 { &raw const it.unique_bytes }
    fn field_cwnd_bytes(it: &ldp_proto::v1::CapacitySample) -> *const u64 { &raw const it.cwnd_bytes }
    fn field_ssthresh_bytes(it: &ldp_proto::v1::CapacitySample) -> *const Option<u64> { &raw const it.ssthresh_bytes }
    fn field_round_trip_ms(it: &ldp_proto::v1::CapacitySample) -> *const Option<f64> { &raw const it.round_trip_ms }
    fn field_retransmissions(it: &ldp_proto::v1::CapacitySample) -> *const u64 { &raw const it.retransmissions }
    fn field_timeouts(it: &ldp_proto::v1::CapacitySample) -> *const u64 { &raw const it.timeouts }
    fn call_ssthresh_bytes(a0: &ldp_proto::v1::CapacitySample) -> u64 { ldp_proto::v1::CapacitySample::ssthresh_bytes(a0) }
    fn call_round_trip_ms(a0: &ldp_proto::v1::CapacitySample) -> f64 { ldp_proto::v1::CapacitySample::round_trip_ms(a0) }
    fn traits_0(it: ldp_proto::v1::CapacitySample) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacitySegment
const _: () = {
    fn field_data_bytes(it: &ldp_proto::v1::CapacitySegment) -> *const u32 { &raw const it.data_bytes }
    fn field_header_bytes(it: &ldp_proto::v1::CapacitySegment) -> *const u32 { &raw const it.header_bytes }
    fn field_local_mtu(it: &ldp_proto::v1::CapacitySegment) -> *const u32 { &raw const it.local_mtu }
    fn field_capped(it: &ldp_proto::v1::CapacitySegment) -> *const bool { &raw const it.capped }
    fn traits_0(it: ldp_proto::v1::CapacitySegment) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityTcpNeeds
const _: () = {
    fn field_window_scaling(it: &ldp_proto::v1::CapacityTcpNeeds) -> *const bool { &raw const it.window_scaling }
    fn field_timestamps(it: &ldp_proto::v1::CapacityTcpNeeds) -> *const bool { &raw const it.timestamps }
    fn field_selective_acks(it: &ldp_proto::v1::CapacityTcpNeeds) -> *const bool { &raw const it.selective_acks }
    fn traits_0(it: ldp_proto::v1::CapacityTcpNeeds) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityTimeouts
const _: () = {
    fn field_total(it: &ldp_proto::v1::CapacityTimeouts) -> *const u64 { &raw const it.total }
    fn field_false_timeouts(it: &ldp_proto::v1::CapacityTimeouts) -> *const u64 { &raw const it.false_timeouts }
    fn field_lost_windows(it: &ldp_proto::v1::CapacityTimeouts) -> *const u64 { &raw const it.lost_windows }
    fn field_lost_opportunities(it: &ldp_proto::v1::CapacityTimeouts) -> *const u64 { &raw const it.lost_opportunities }
    fn field_repeated(it: &ldp_proto::v1::CapacityTimeouts) -> *const u64 { &raw const it.repeated }
    fn traits_0(it: ldp_proto::v1::CapacityTimeouts) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::CapacityWindow
const _: () = {
    fn field_max_slow_start_bytes(it: &ldp_proto::v1::CapacityWindow) -> *const u64 { &raw const it.max_slow_start_bytes }
    fn field_max_congestion_avoidance_bytes(it: &ldp_proto::v1::CapacityWindow) -> *const Option<u64> { &raw const it.max_congestion_avoidance_bytes }
    fn field_receiver_limited(it: &ldp_proto::v1::CapacityWindow) -> *const bool { &raw const it.receiver_limited }
    fn call_max_congestion_avoidance_bytes(a0: &ldp_proto::v1::CapacityWindow) -> u64 { ldp_proto::v1::CapacityWindow::max_congestion_avoidance_bytes(a0) }
    fn traits_0(it: ldp_proto::v1::CapacityWindow) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ClaimAddressRequest
const _: () = {
    fn field_interface(it: &ldp_proto::v1::ClaimAddressRequest) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::ClaimAddressRequest) -> *const String { &raw const it.address }
    fn traits_0(it: ldp_proto::v1::ClaimAddressRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ClearNeighborRequest
const _: () = {
    fn field_neighbor(it: &ldp_proto::v1::ClearNeighborRequest) -> *const String { &raw const it.neighbor }
    fn field_all(it: &ldp_proto::v1::ClearNeighborRequest) -> *const bool { &raw const it.all }
    fn field_keep_labels(it: &ldp_proto::v1::ClearNeighborRequest) -> *const bool { &raw const it.keep_labels }
    fn traits_0(it: ldp_proto::v1::ClearNeighborRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ClearNeighborResponse
const _: () = {
    fn field_neighbors(it: &ldp_proto::v1::ClearNeighborResponse) -> *const Vec<String> { &raw const it.neighbors }
    fn traits_0(it: ldp_proto::v1::ClearNeighborResponse) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ConfigStatus
const _: () = {
    fn field_path(it: &ldp_proto::v1::ConfigStatus) -> *const String { &raw const it.path }
    fn field_error(it: &ldp_proto::v1::ConfigStatus) -> *const String { &raw const it.error }
    fn field_needs_restart(it: &ldp_proto::v1::ConfigStatus) -> *const Vec<String> { &raw const it.needs_restart }
    fn traits_0(it: ldp_proto::v1::ConfigStatus) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ConflictResponse
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::ConflictResponse { ldp_proto::v1::ConflictResponse::Unspecified }
    const _: () = assert!(ldp_proto::v1::ConflictResponse::Unspecified as i128 == 0);
    fn construct_GiveUp() -> ldp_proto::v1::ConflictResponse { ldp_proto::v1::ConflictResponse::GiveUp }
    const _: () = assert!(ldp_proto::v1::ConflictResponse::GiveUp as i128 == 1);
    fn construct_DefendOnce() -> ldp_proto::v1::ConflictResponse { ldp_proto::v1::ConflictResponse::DefendOnce }
    const _: () = assert!(ldp_proto::v1::ConflictResponse::DefendOnce as i128 == 2);
    fn construct_AlwaysDefend() -> ldp_proto::v1::ConflictResponse { ldp_proto::v1::ConflictResponse::AlwaysDefend }
    const _: () = assert!(ldp_proto::v1::ConflictResponse::AlwaysDefend as i128 == 3);
    fn match_all(it: ldp_proto::v1::ConflictResponse) { match it { ldp_proto::v1::ConflictResponse::Unspecified | ldp_proto::v1::ConflictResponse::GiveUp | ldp_proto::v1::ConflictResponse::DefendOnce | ldp_proto::v1::ConflictResponse::AlwaysDefend | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::ConflictResponse::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::ConflictResponse> { ldp_proto::v1::ConflictResponse::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::ConflictResponse) -> &'static str { ldp_proto::v1::ConflictResponse::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::ConflictResponse> { ldp_proto::v1::ConflictResponse::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::ConflictResponse> { it }
    fn traits_1(it: ldp_proto::v1::ConflictResponse) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Counts
const _: () = {
    fn field_neighbors(it: &ldp_proto::v1::Counts) -> *const u32 { &raw const it.neighbors }
    fn field_operational_neighbors(it: &ldp_proto::v1::Counts) -> *const u32 { &raw const it.operational_neighbors }
    fn field_fecs(it: &ldp_proto::v1::Counts) -> *const u64 { &raw const it.fecs }
    fn field_local_labels(it: &ldp_proto::v1::Counts) -> *const u64 { &raw const it.local_labels }
    fn field_resting_labels(it: &ldp_proto::v1::Counts) -> *const u64 { &raw const it.resting_labels }
    fn field_unlabelled_fecs(it: &ldp_proto::v1::Counts) -> *const u64 { &raw const it.unlabelled_fecs }
    fn traits_0(it: ldp_proto::v1::Counts) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::DeleteLspRequest
const _: () = {
    fn field_name(it: &ldp_proto::v1::DeleteLspRequest) -> *const String { &raw const it.name }
    fn traits_0(it: ldp_proto::v1::DeleteLspRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::DeleteLspResponse
const _: () = {
    fn traits_0(it: ldp_proto::v1::DeleteLspResponse) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Diagnosis
const _: () = {
    fn field_verdict(it: &ldp_proto::v1::Diagnosis) -> *const i32 { &raw const it.verdict }
    fn field_findings(it: &ldp_proto::v1::Diagnosis) -> *const Vec<ldp_proto::v1::Finding> { &raw const it.findings }
    fn call_verdict(a0: &ldp_proto::v1::Diagnosis) -> ldp_proto::v1::Verdict { ldp_proto::v1::Diagnosis::verdict(a0) }
    fn call_set_verdict(a0: &mut ldp_proto::v1::Diagnosis, a1: ldp_proto::v1::Verdict) { ldp_proto::v1::Diagnosis::set_verdict(a0, a1) }
    fn traits_0(it: ldp_proto::v1::Diagnosis) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::DoctorRequest
const _: () = {
    fn traits_0(it: ldp_proto::v1::DoctorRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Event
const _: () = {
    fn field_sequence(it: &ldp_proto::v1::Event) -> *const u64 { &raw const it.sequence }
    fn field_unix_time_ms(it: &ldp_proto::v1::Event) -> *const u64 { &raw const it.unix_time_ms }
    fn field_kind(it: &ldp_proto::v1::Event) -> *const i32 { &raw const it.kind }
    fn field_warning(it: &ldp_proto::v1::Event) -> *const bool { &raw const it.warning }
    fn field_neighbor(it: &ldp_proto::v1::Event) -> *const String { &raw const it.neighbor }
    fn field_interface(it: &ldp_proto::v1::Event) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::Event) -> *const String { &raw const it.address }
    fn field_message(it: &ldp_proto::v1::Event) -> *const String { &raw const it.message }
    fn field_missed(it: &ldp_proto::v1::Event) -> *const u64 { &raw const it.missed }
    fn field_lsp(it: &ldp_proto::v1::Event) -> *const String { &raw const it.lsp }
    fn field_hardware_address(it: &ldp_proto::v1::Event) -> *const String { &raw const it.hardware_address }
    fn call_kind(a0: &ldp_proto::v1::Event) -> ldp_proto::v1::EventKind { ldp_proto::v1::Event::kind(a0) }
    fn call_set_kind(a0: &mut ldp_proto::v1::Event, a1: ldp_proto::v1::EventKind) { ldp_proto::v1::Event::set_kind(a0, a1) }
    fn traits_0(it: ldp_proto::v1::Event) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::EventKind
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::Unspecified }
    const _: () = assert!(ldp_proto::v1::EventKind::Unspecified as i128 == 0);
    fn construct_PeerUp() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::PeerUp }
    const _: () = assert!(ldp_proto::v1::EventKind::PeerUp as i128 == 1);
    fn construct_PeerDown() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::PeerDown }
    const _: () = assert!(ldp_proto::v1::EventKind::PeerDown as i128 == 2);
    fn construct_HelloAdjacencyUp() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::HelloAdjacencyUp }
    const _: () = assert!(ldp_proto::v1::EventKind::HelloAdjacencyUp as i128 == 3);
    fn construct_HelloAdjacencyDown() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::HelloAdjacencyDown }
    const _: () = assert!(ldp_proto::v1::EventKind::HelloAdjacencyDown as i128 == 4);
    fn construct_Missed() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::Missed }
    const _: () = assert!(ldp_proto::v1::EventKind::Missed as i128 == 5);
    fn construct_SessionFailed() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::SessionFailed }
    const _: () = assert!(ldp_proto::v1::EventKind::SessionFailed as i128 == 6);
    fn construct_StateReleased() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::StateReleased }
    const _: () = assert!(ldp_proto::v1::EventKind::StateReleased as i128 == 7);
    fn construct_HelloRefused() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::HelloRefused }
    const _: () = assert!(ldp_proto::v1::EventKind::HelloRefused as i128 == 8);
    fn construct_ConnectionRefused() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::ConnectionRefused }
    const _: () = assert!(ldp_proto::v1::EventKind::ConnectionRefused as i128 == 9);
    fn construct_Notification() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::Notification }
    const _: () = assert!(ldp_proto::v1::EventKind::Notification as i128 == 10);
    fn construct_ParametersDiffer() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::ParametersDiffer }
    const _: () = assert!(ldp_proto::v1::EventKind::ParametersDiffer as i128 == 11);
    fn construct_LabelShortage() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::LabelShortage }
    const _: () = assert!(ldp_proto::v1::EventKind::LabelShortage as i128 == 12);
    fn construct_Reload() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::Reload }
    const _: () = assert!(ldp_proto::v1::EventKind::Reload as i128 == 13);
    fn construct_Store() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::Store }
    const _: () = assert!(ldp_proto::v1::EventKind::Store as i128 == 14);
    fn construct_LspUp() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::LspUp }
    const _: () = assert!(ldp_proto::v1::EventKind::LspUp as i128 == 15);
    fn construct_LspDown() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::LspDown }
    const _: () = assert!(ldp_proto::v1::EventKind::LspDown as i128 == 16);
    fn construct_LspRefused() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::LspRefused }
    const _: () = assert!(ldp_proto::v1::EventKind::LspRefused as i128 == 17);
    fn construct_AddressConflict() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::AddressConflict }
    const _: () = assert!(ldp_proto::v1::EventKind::AddressConflict as i128 == 18);
    fn construct_AddressGivenUp() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::AddressGivenUp }
    const _: () = assert!(ldp_proto::v1::EventKind::AddressGivenUp as i128 == 19);
    fn construct_AddressClaim() -> ldp_proto::v1::EventKind { ldp_proto::v1::EventKind::AddressClaim }
    const _: () = assert!(ldp_proto::v1::EventKind::AddressClaim as i128 == 20);
    fn match_all(it: ldp_proto::v1::EventKind) { match it { ldp_proto::v1::EventKind::Unspecified | ldp_proto::v1::EventKind::PeerUp | ldp_proto::v1::EventKind::PeerDown | ldp_proto::v1::EventKind::HelloAdjacencyUp | ldp_proto::v1::EventKind::HelloAdjacencyDown | ldp_proto::v1::EventKind::Missed | ldp_proto::v1::EventKind::SessionFailed | ldp_proto::v1::EventKind::StateReleased | ldp_proto::v1::EventKind::HelloRefused | ldp_proto::v1::EventKind::ConnectionRefused | ldp_proto::v1::EventKind::Notification | ldp_proto::v1::EventKind::ParametersDiffer | ldp_proto::v1::EventKind::LabelShortage | ldp_proto::v1::EventKind::Reload | ldp_proto::v1::EventKind::Store | ldp_proto::v1::EventKind::LspUp | ldp_proto::v1::EventKind::LspDown | ldp_proto::v1::EventKind::LspRefused | ldp_proto::v1::EventKind::AddressConflict | ldp_proto::v1::EventKind::AddressGivenUp | ldp_proto::v1::EventKind::AddressClaim | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::EventKind::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::EventKind> { ldp_proto::v1::EventKind::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::EventKind) -> &'static str { ldp_proto::v1::EventKind::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::EventKind> { ldp_proto::v1::EventKind::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::EventKind> { it }
    fn traits_1(it: ldp_proto::v1::EventKind) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ExplainRequest
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::ExplainRequest) -> *const String { &raw const it.prefix }
    fn traits_0(it: ldp_proto::v1::ExplainRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Finding
const _: () = {
    fn field_check(it: &ldp_proto::v1::Finding) -> *const String { &raw const it.check }
    fn field_verdict(it: &ldp_proto::v1::Finding) -> *const i32 { &raw const it.verdict }
    fn field_summary(it: &ldp_proto::v1::Finding) -> *const String { &raw const it.summary }
    fn field_advice(it: &ldp_proto::v1::Finding) -> *const String { &raw const it.advice }
    fn call_verdict(a0: &ldp_proto::v1::Finding) -> ldp_proto::v1::Verdict { ldp_proto::v1::Finding::verdict(a0) }
    fn call_set_verdict(a0: &mut ldp_proto::v1::Finding, a1: ldp_proto::v1::Verdict) { ldp_proto::v1::Finding::set_verdict(a0, a1) }
    fn traits_0(it: ldp_proto::v1::Finding) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ForwardingChunk
const _: () = {
    fn field_entries(it: &ldp_proto::v1::ForwardingChunk) -> *const Vec<ldp_proto::v1::ForwardingEntry> { &raw const it.entries }
    fn traits_0(it: ldp_proto::v1::ForwardingChunk) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ForwardingEntry
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::ForwardingEntry) -> *const String { &raw const it.prefix }
    fn field_in_label(it: &ldp_proto::v1::ForwardingEntry) -> *const Option<u32> { &raw const it.in_label }
    fn field_installed(it: &ldp_proto::v1::ForwardingEntry) -> *const bool { &raw const it.installed }
    fn field_ingress(it: &ldp_proto::v1::ForwardingEntry) -> *const bool { &raw const it.ingress }
    fn field_next_hops(it: &ldp_proto::v1::ForwardingEntry) -> *const Vec<ldp_proto::v1::NextHop> { &raw const it.next_hops }
    fn call_in_label(a0: &ldp_proto::v1::ForwardingEntry) -> u32 { ldp_proto::v1::ForwardingEntry::in_label(a0) }
    fn traits_0(it: ldp_proto::v1::ForwardingEntry) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ForwardingMode
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::ForwardingMode { ldp_proto::v1::ForwardingMode::Unspecified }
    const _: () = assert!(ldp_proto::v1::ForwardingMode::Unspecified as i128 == 0);
    fn construct_Kernel() -> ldp_proto::v1::ForwardingMode { ldp_proto::v1::ForwardingMode::Kernel }
    const _: () = assert!(ldp_proto::v1::ForwardingMode::Kernel as i128 == 1);
    fn construct_None() -> ldp_proto::v1::ForwardingMode { ldp_proto::v1::ForwardingMode::None }
    const _: () = assert!(ldp_proto::v1::ForwardingMode::None as i128 == 2);
    fn match_all(it: ldp_proto::v1::ForwardingMode) { match it { ldp_proto::v1::ForwardingMode::Unspecified | ldp_proto::v1::ForwardingMode::Kernel | ldp_proto::v1::ForwardingMode::None | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::ForwardingMode::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::ForwardingMode> { ldp_proto::v1::ForwardingMode::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::ForwardingMode) -> &'static str { ldp_proto::v1::ForwardingMode::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::ForwardingMode> { ldp_proto::v1::ForwardingMode::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::ForwardingMode> { it }
    fn traits_1(it: ldp_proto::v1::ForwardingMode) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::GetLogLevelRequest
const _: () = {
    fn traits_0(it: ldp_proto::v1::GetLogLevelRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::GetStatusRequest
const _: () = {
    fn traits_0(it: ldp_proto::v1::GetStatusRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::GuardedAddress
const _: () = {
    fn field_interface(it: &ldp_proto::v1::GuardedAddress) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::GuardedAddress) -> *const String { &raw const it.address }
    fn field_claimed(it: &ldp_proto::v1::GuardedAddress) -> *const bool { &raw const it.claimed }
    fn field_state(it: &ldp_proto::v1::GuardedAddress) -> *const i32 { &raw const it.state }
    fn field_response(it: &ldp_proto::v1::GuardedAddress) -> *const i32 { &raw const it.response }
    fn field_conflict(it: &ldp_proto::v1::GuardedAddress) -> *const Option<ldp_proto::v1::AddressConflict> { &raw const it.conflict }
    fn call_state(a0: &ldp_proto::v1::GuardedAddress) -> ldp_proto::v1::AddressState { ldp_proto::v1::GuardedAddress::state(a0) }
    fn call_set_state(a0: &mut ldp_proto::v1::GuardedAddress, a1: ldp_proto::v1::AddressState) { ldp_proto::v1::GuardedAddress::set_state(a0, a1) }
    fn call_response(a0: &ldp_proto::v1::GuardedAddress) -> ldp_proto::v1::ConflictResponse { ldp_proto::v1::GuardedAddress::response(a0) }
    fn call_set_response(a0: &mut ldp_proto::v1::GuardedAddress, a1: ldp_proto::v1::ConflictResponse) { ldp_proto::v1::GuardedAddress::set_response(a0, a1) }
    fn traits_0(it: ldp_proto::v1::GuardedAddress) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::HelloAdjacency
const _: () = {
    fn field_interface(it: &ldp_proto::v1::HelloAdjacency) -> *const String { &raw const it.interface }
    fn field_targeted(it: &ldp_proto::v1::HelloAdjacency) -> *const bool { &raw const it.targeted }
    fn field_adjacent_address(it: &ldp_proto::v1::HelloAdjacency) -> *const String { &raw const it.adjacent_address }
    fn field_hold_time_ms(it: &ldp_proto::v1::HelloAdjacency) -> *const Option<u64> { &raw const it.hold_time_ms }
    fn field_remaining_ms(it: &ldp_proto::v1::HelloAdjacency) -> *const Option<u64> { &raw const it.remaining_ms }
    fn call_hold_time_ms(a0: &ldp_proto::v1::HelloAdjacency) -> u64 { ldp_proto::v1::HelloAdjacency::hold_time_ms(a0) }
    fn call_remaining_ms(a0: &ldp_proto::v1::HelloAdjacency) -> u64 { ldp_proto::v1::HelloAdjacency::remaining_ms(a0) }
    fn traits_0(it: ldp_proto::v1::HelloAdjacency) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Interface
const _: () = {
    fn field_name(it: &ldp_proto::v1::Interface) -> *const String { &raw const it.name }
    fn field_index(it: &ldp_proto::v1::Interface) -> *const u32 { &raw const it.index }
    fn field_state(it: &ldp_proto::v1::Interface) -> *const i32 { &raw const it.state }
    fn field_addresses(it: &ldp_proto::v1::Interface) -> *const Vec<String> { &raw const it.addresses }
    fn field_hello_interval_ms(it: &ldp_proto::v1::Interface) -> *const u64 { &raw const it.hello_interval_ms }
    fn field_hello_hold_time_ms(it: &ldp_proto::v1::Interface) -> *const u64 { &raw const it.hello_hold_time_ms }
    fn field_adjacencies(it: &ldp_proto::v1::Interface) -> *const u32 { &raw const it.adjacencies }
    fn field_igp_synchronized(it: &ldp_proto::v1::Interface) -> *const bool { &raw const it.igp_synchronized }
    fn field_bandwidth_bps(it: &ldp_proto::v1::Interface) -> *const Option<u64> { &raw const it.bandwidth_bps }
    fn field_booked_bps(it: &ldp_proto::v1::Interface) -> *const u64 { &raw const it.booked_bps }
    fn call_state(a0: &ldp_proto::v1::Interface) -> ldp_proto::v1::InterfaceState { ldp_proto::v1::Interface::state(a0) }
    fn call_set_state(a0: &mut ldp_proto::v1::Interface, a1: ldp_proto::v1::InterfaceState) { ldp_proto::v1::Interface::set_state(a0, a1) }
    fn call_bandwidth_bps(a0: &ldp_proto::v1::Interface) -> u64 { ldp_proto::v1::Interface::bandwidth_bps(a0) }
    fn traits_0(it: ldp_proto::v1::Interface) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::InterfaceState
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::InterfaceState { ldp_proto::v1::InterfaceState::Unspecified }
    const _: () = assert!(ldp_proto::v1::InterfaceState::Unspecified as i128 == 0);
    fn construct_Missing() -> ldp_proto::v1::InterfaceState { ldp_proto::v1::InterfaceState::Missing }
    const _: () = assert!(ldp_proto::v1::InterfaceState::Missing as i128 == 1);
    fn construct_Down() -> ldp_proto::v1::InterfaceState { ldp_proto::v1::InterfaceState::Down }
    const _: () = assert!(ldp_proto::v1::InterfaceState::Down as i128 == 2);
    fn construct_NoAddress() -> ldp_proto::v1::InterfaceState { ldp_proto::v1::InterfaceState::NoAddress }
    const _: () = assert!(ldp_proto::v1::InterfaceState::NoAddress as i128 == 3);
    fn construct_Active() -> ldp_proto::v1::InterfaceState { ldp_proto::v1::InterfaceState::Active }
    const _: () = assert!(ldp_proto::v1::InterfaceState::Active as i128 == 4);
    fn match_all(it: ldp_proto::v1::InterfaceState) { match it { ldp_proto::v1::InterfaceState::Unspecified | ldp_proto::v1::InterfaceState::Missing | ldp_proto::v1::InterfaceState::Down | ldp_proto::v1::InterfaceState::NoAddress | ldp_proto::v1::InterfaceState::Active | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::InterfaceState::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::InterfaceState> { ldp_proto::v1::InterfaceState::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::InterfaceState) -> &'static str { ldp_proto::v1::InterfaceState::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::InterfaceState> { ldp_proto::v1::InterfaceState::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::InterfaceState> { it }
    fn traits_1(it: ldp_proto::v1::InterfaceState) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::KernelStatus
const _: () = {
    fn field_writes(it: &ldp_proto::v1::KernelStatus) -> *const u64 { &raw const it.writes }
    fn field_failures(it: &ldp_proto::v1::KernelStatus) -> *const u64 { &raw const it.failures }
    fn field_repairs(it: &ldp_proto::v1::KernelStatus) -> *const u64 { &raw const it.repairs }
    fn field_last_error(it: &ldp_proto::v1::KernelStatus) -> *const String { &raw const it.last_error }
    fn traits_0(it: ldp_proto::v1::KernelStatus) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LabelAdvertisementMode
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::LabelAdvertisementMode { ldp_proto::v1::LabelAdvertisementMode::Unspecified }
    const _: () = assert!(ldp_proto::v1::LabelAdvertisementMode::Unspecified as i128 == 0);
    fn construct_DownstreamUnsolicited() -> ldp_proto::v1::LabelAdvertisementMode { ldp_proto::v1::LabelAdvertisementMode::DownstreamUnsolicited }
    const _: () = assert!(ldp_proto::v1::LabelAdvertisementMode::DownstreamUnsolicited as i128 == 1);
    fn construct_DownstreamOnDemand() -> ldp_proto::v1::LabelAdvertisementMode { ldp_proto::v1::LabelAdvertisementMode::DownstreamOnDemand }
    const _: () = assert!(ldp_proto::v1::LabelAdvertisementMode::DownstreamOnDemand as i128 == 2);
    fn match_all(it: ldp_proto::v1::LabelAdvertisementMode) { match it { ldp_proto::v1::LabelAdvertisementMode::Unspecified | ldp_proto::v1::LabelAdvertisementMode::DownstreamUnsolicited | ldp_proto::v1::LabelAdvertisementMode::DownstreamOnDemand | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::LabelAdvertisementMode::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::LabelAdvertisementMode> { ldp_proto::v1::LabelAdvertisementMode::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::LabelAdvertisementMode) -> &'static str { ldp_proto::v1::LabelAdvertisementMode::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::LabelAdvertisementMode> { ldp_proto::v1::LabelAdvertisementMode::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::LabelAdvertisementMode> { it }
    fn traits_1(it: ldp_proto::v1::LabelAdvertisementMode) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LabelCounts
const _: () = {
    fn field_received(it: &ldp_proto::v1::LabelCounts) -> *const u64 { &raw const it.received }
    fn field_advertised(it: &ldp_proto::v1::LabelCounts) -> *const u64 { &raw const it.advertised }
    fn field_stale(it: &ldp_proto::v1::LabelCounts) -> *const u64 { &raw const it.stale }
    fn traits_0(it: ldp_proto::v1::LabelCounts) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListAddressesRequest
const _: () = {
    fn traits_0(it: ldp_proto::v1::ListAddressesRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListBindingsRequest
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::ListBindingsRequest) -> *const String { &raw const it.prefix }
    fn field_neighbor(it: &ldp_proto::v1::ListBindingsRequest) -> *const String { &raw const it.neighbor }
    fn field_or_longer(it: &ldp_proto::v1::ListBindingsRequest) -> *const bool { &raw const it.or_longer }
    fn traits_0(it: ldp_proto::v1::ListBindingsRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListForwardingRequest
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::ListForwardingRequest) -> *const String { &raw const it.prefix }
    fn field_or_longer(it: &ldp_proto::v1::ListForwardingRequest) -> *const bool { &raw const it.or_longer }
    fn field_neighbor(it: &ldp_proto::v1::ListForwardingRequest) -> *const String { &raw const it.neighbor }
    fn traits_0(it: ldp_proto::v1::ListForwardingRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListInterfacesRequest
const _: () = {
    fn field_name(it: &ldp_proto::v1::ListInterfacesRequest) -> *const String { &raw const it.name }
    fn traits_0(it: ldp_proto::v1::ListInterfacesRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListLspsRequest
const _: () = {
    fn field_name(it: &ldp_proto::v1::ListLspsRequest) -> *const String { &raw const it.name }
    fn traits_0(it: ldp_proto::v1::ListLspsRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ListNeighborsRequest
const _: () = {
    fn field_neighbor(it: &ldp_proto::v1::ListNeighborsRequest) -> *const String { &raw const it.neighbor }
    fn field_interface(it: &ldp_proto::v1::ListNeighborsRequest) -> *const String { &raw const it.interface }
    fn traits_0(it: ldp_proto::v1::ListNeighborsRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LogLevel
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Unspecified }
    const _: () = assert!(ldp_proto::v1::LogLevel::Unspecified as i128 == 0);
    fn construct_Error() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Error }
    const _: () = assert!(ldp_proto::v1::LogLevel::Error as i128 == 1);
    fn construct_Warn() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Warn }
    const _: () = assert!(ldp_proto::v1::LogLevel::Warn as i128 == 2);
    fn construct_Info() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Info }
    const _: () = assert!(ldp_proto::v1::LogLevel::Info as i128 == 3);
    fn construct_Debug() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Debug }
    const _: () = assert!(ldp_proto::v1::LogLevel::Debug as i128 == 4);
    fn construct_Trace() -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogLevel::Trace }
    const _: () = assert!(ldp_proto::v1::LogLevel::Trace as i128 == 5);
    fn match_all(it: ldp_proto::v1::LogLevel) { match it { ldp_proto::v1::LogLevel::Unspecified | ldp_proto::v1::LogLevel::Error | ldp_proto::v1::LogLevel::Warn | ldp_proto::v1::LogLevel::Info | ldp_proto::v1::LogLevel::Debug | ldp_proto::v1::LogLevel::Trace | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::LogLevel::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::LogLevel> { ldp_proto::v1::LogLevel::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::LogLevel) -> &'static str { ldp_proto::v1::LogLevel::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::LogLevel> { ldp_proto::v1::LogLevel::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::LogLevel> { it }
    fn traits_1(it: ldp_proto::v1::LogLevel) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LogSettings
const _: () = {
    fn field_level(it: &ldp_proto::v1::LogSettings) -> *const i32 { &raw const it.level }
    fn call_level(a0: &ldp_proto::v1::LogSettings) -> ldp_proto::v1::LogLevel { ldp_proto::v1::LogSettings::level(a0) }
    fn call_set_level(a0: &mut ldp_proto::v1::LogSettings, a1: ldp_proto::v1::LogLevel) { ldp_proto::v1::LogSettings::set_level(a0, a1) }
    fn traits_0(it: ldp_proto::v1::LogSettings) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Lsp
const _: () = {
    fn field_ingress(it: &ldp_proto::v1::Lsp) -> *const String { &raw const it.ingress }
    fn field_local_id(it: &ldp_proto::v1::Lsp) -> *const u32 { &raw const it.local_id }
    fn field_role(it: &ldp_proto::v1::Lsp) -> *const i32 { &raw const it.role }
    fn field_state(it: &ldp_proto::v1::Lsp) -> *const i32 { &raw const it.state }
    fn field_definition(it: &ldp_proto::v1::Lsp) -> *const Option<ldp_proto::v1::LspDefinition> { &raw const it.definition }
    fn field_configured(it: &ldp_proto::v1::Lsp) -> *const bool { &raw const it.configured }
    fn field_upstream(it: &ldp_proto::v1::Lsp) -> *const String { &raw const it.upstream }
    fn field_in_label(it: &ldp_proto::v1::Lsp) -> *const Option<u32> { &raw const it.in_label }
    fn field_next_hop(it: &ldp_proto::v1::Lsp) -> *const Option<ldp_proto::v1::LspHop> { &raw const it.next_hop }
    fn field_failure(it: &ldp_proto::v1::Lsp) -> *const Option<ldp_proto::v1::LspFailure> { &raw const it.failure }
    fn field_retry_in_ms(it: &ldp_proto::v1::Lsp) -> *const Option<u64> { &raw const it.retry_in_ms }
    fn field_unsteered(it: &ldp_proto::v1::Lsp) -> *const Vec<ldp_proto::v1::UnsteeredPrefix> { &raw const it.unsteered }
    fn call_role(a0: &ldp_proto::v1::Lsp) -> ldp_proto::v1::LspRole { ldp_proto::v1::Lsp::role(a0) }
    fn call_set_role(a0: &mut ldp_proto::v1::Lsp, a1: ldp_proto::v1::LspRole) { ldp_proto::v1::Lsp::set_role(a0, a1) }
    fn call_state(a0: &ldp_proto::v1::Lsp) -> ldp_proto::v1::LspState { ldp_proto::v1::Lsp::state(a0) }
    fn call_set_state(a0: &mut ldp_proto::v1::Lsp, a1: ldp_proto::v1::LspState) { ldp_proto::v1::Lsp::set_state(a0, a1) }
    fn call_in_label(a0: &ldp_proto::v1::Lsp) -> u32 { ldp_proto::v1::Lsp::in_label(a0) }
    fn call_retry_in_ms(a0: &ldp_proto::v1::Lsp) -> u64 { ldp_proto::v1::Lsp::retry_in_ms(a0) }
    fn traits_0(it: ldp_proto::v1::Lsp) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LspDefinition
const _: () = {
    fn field_name(it: &ldp_proto::v1::LspDefinition) -> *const String { &raw const it.name }
    fn field_to(it: &ldp_proto::v1::LspDefinition) -> *const String { &raw const it.to }
    fn field_via(it: &ldp_proto::v1::LspDefinition) -> *const Vec<String> { &raw const it.via }
    fn field_bandwidth_bps(it: &ldp_proto::v1::LspDefinition) -> *const u64 { &raw const it.bandwidth_bps }
    fn field_setup_priority(it: &ldp_proto::v1::LspDefinition) -> *const Option<u32> { &raw const it.setup_priority }
    fn field_holding_priority(it: &ldp_proto::v1::LspDefinition) -> *const Option<u32> { &raw const it.holding_priority }
    fn field_classes(it: &ldp_proto::v1::LspDefinition) -> *const Vec<u32> { &raw const it.classes }
    fn field_pinned(it: &ldp_proto::v1::LspDefinition) -> *const bool { &raw const it.pinned }
    fn field_steer(it: &ldp_proto::v1::LspDefinition) -> *const Vec<String> { &raw const it.steer }
    fn call_setup_priority(a0: &ldp_proto::v1::LspDefinition) -> u32 { ldp_proto::v1::LspDefinition::setup_priority(a0) }
    fn call_holding_priority(a0: &ldp_proto::v1::LspDefinition) -> u32 { ldp_proto::v1::LspDefinition::holding_priority(a0) }
    fn traits_0(it: ldp_proto::v1::LspDefinition) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LspFailure
const _: () = {
    fn field_status_code(it: &ldp_proto::v1::LspFailure) -> *const Option<u32> { &raw const it.status_code }
    fn field_router(it: &ldp_proto::v1::LspFailure) -> *const String { &raw const it.router }
    fn field_or_beyond(it: &ldp_proto::v1::LspFailure) -> *const bool { &raw const it.or_beyond }
    fn field_message(it: &ldp_proto::v1::LspFailure) -> *const String { &raw const it.message }
    fn call_status_code(a0: &ldp_proto::v1::LspFailure) -> u32 { ldp_proto::v1::LspFailure::status_code(a0) }
    fn traits_0(it: ldp_proto::v1::LspFailure) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LspHop
const _: () = {
    fn field_peer(it: &ldp_proto::v1::LspHop) -> *const String { &raw const it.peer }
    fn field_address(it: &ldp_proto::v1::LspHop) -> *const String { &raw const it.address }
    fn field_interface(it: &ldp_proto::v1::LspHop) -> *const String { &raw const it.interface }
    fn field_out_label(it: &ldp_proto::v1::LspHop) -> *const Option<u32> { &raw const it.out_label }
    fn field_bandwidth_bps(it: &ldp_proto::v1::LspHop) -> *const u64 { &raw const it.bandwidth_bps }
    fn field_setup_priority(it: &ldp_proto::v1::LspHop) -> *const u32 { &raw const it.setup_priority }
    fn field_holding_priority(it: &ldp_proto::v1::LspHop) -> *const u32 { &raw const it.holding_priority }
    fn field_route(it: &ldp_proto::v1::LspHop) -> *const Vec<String> { &raw const it.route }
    fn call_out_label(a0: &ldp_proto::v1::LspHop) -> u32 { ldp_proto::v1::LspHop::out_label(a0) }
    fn traits_0(it: ldp_proto::v1::LspHop) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LspRole
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::LspRole { ldp_proto::v1::LspRole::Unspecified }
    const _: () = assert!(ldp_proto::v1::LspRole::Unspecified as i128 == 0);
    fn construct_Ingress() -> ldp_proto::v1::LspRole { ldp_proto::v1::LspRole::Ingress }
    const _: () = assert!(ldp_proto::v1::LspRole::Ingress as i128 == 1);
    fn construct_Transit() -> ldp_proto::v1::LspRole { ldp_proto::v1::LspRole::Transit }
    const _: () = assert!(ldp_proto::v1::LspRole::Transit as i128 == 2);
    fn construct_Egress() -> ldp_proto::v1::LspRole { ldp_proto::v1::LspRole::Egress }
    const _: () = assert!(ldp_proto::v1::LspRole::Egress as i128 == 3);
    fn match_all(it: ldp_proto::v1::LspRole) { match it { ldp_proto::v1::LspRole::Unspecified | ldp_proto::v1::LspRole::Ingress | ldp_proto::v1::LspRole::Transit | ldp_proto::v1::LspRole::Egress | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::LspRole::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::LspRole> { ldp_proto::v1::LspRole::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::LspRole) -> &'static str { ldp_proto::v1::LspRole::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::LspRole> { ldp_proto::v1::LspRole::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::LspRole> { it }
    fn traits_1(it: ldp_proto::v1::LspRole) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::LspState
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::Unspecified }
    const _: () = assert!(ldp_proto::v1::LspState::Unspecified as i128 == 0);
    fn construct_Down() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::Down }
    const _: () = assert!(ldp_proto::v1::LspState::Down as i128 == 1);
    fn construct_SettingUp() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::SettingUp }
    const _: () = assert!(ldp_proto::v1::LspState::SettingUp as i128 == 2);
    fn construct_Up() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::Up }
    const _: () = assert!(ldp_proto::v1::LspState::Up as i128 == 3);
    fn construct_Modifying() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::Modifying }
    const _: () = assert!(ldp_proto::v1::LspState::Modifying as i128 == 4);
    fn construct_Closing() -> ldp_proto::v1::LspState { ldp_proto::v1::LspState::Closing }
    const _: () = assert!(ldp_proto::v1::LspState::Closing as i128 == 5);
    fn match_all(it: ldp_proto::v1::LspState) { match it { ldp_proto::v1::LspState::Unspecified | ldp_proto::v1::LspState::Down | ldp_proto::v1::LspState::SettingUp | ldp_proto::v1::LspState::Up | ldp_proto::v1::LspState::Modifying | ldp_proto::v1::LspState::Closing | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::LspState::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::LspState> { ldp_proto::v1::LspState::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::LspState) -> &'static str { ldp_proto::v1::LspState::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::LspState> { ldp_proto::v1::LspState::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::LspState> { it }
    fn traits_1(it: ldp_proto::v1::LspState) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::MessageCounts
const _: () = {
    fn field_sent(it: &ldp_proto::v1::MessageCounts) -> *const u64 { &raw const it.sent }
    fn field_received(it: &ldp_proto::v1::MessageCounts) -> *const u64 { &raw const it.received }
    fn field_reissued(it: &ldp_proto::v1::MessageCounts) -> *const u64 { &raw const it.reissued }
    fn traits_0(it: ldp_proto::v1::MessageCounts) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ModifyLspRequest
const _: () = {
    fn field_definition(it: &ldp_proto::v1::ModifyLspRequest) -> *const Option<ldp_proto::v1::LspDefinition> { &raw const it.definition }
    fn field_update_mask(it: &ldp_proto::v1::ModifyLspRequest) -> *const Vec<String> { &raw const it.update_mask }
    fn traits_0(it: ldp_proto::v1::ModifyLspRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Neighbor
const _: () = {
    fn field_lsr_id(it: &ldp_proto::v1::Neighbor) -> *const String { &raw const it.lsr_id }
    fn field_label_space_id(it: &ldp_proto::v1::Neighbor) -> *const u32 { &raw const it.label_space_id }
    fn field_session_state(it: &ldp_proto::v1::Neighbor) -> *const i32 { &raw const it.session_state }
    fn field_preserving(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.preserving }
    fn field_reconnect_remaining_ms(it: &ldp_proto::v1::Neighbor) -> *const Option<u64> { &raw const it.reconnect_remaining_ms }
    fn field_role(it: &ldp_proto::v1::Neighbor) -> *const i32 { &raw const it.role }
    fn field_local_address(it: &ldp_proto::v1::Neighbor) -> *const String { &raw const it.local_address }
    fn field_remote_address(it: &ldp_proto::v1::Neighbor) -> *const String { &raw const it.remote_address }
    fn field_up_time_ms(it: &ldp_proto::v1::Neighbor) -> *const Option<u64> { &raw const it.up_time_ms }
    fn field_restart_mode(it: &ldp_proto::v1::Neighbor) -> *const i32 { &raw const it.restart_mode }
    fn field_resumed(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.resumed }
    fn field_reconnect_time_ms(it: &ldp_proto::v1::Neighbor) -> *const u64 { &raw const it.reconnect_time_ms }
    fn field_recovery_remaining_ms(it: &ldp_proto::v1::Neighbor) -> *const Option<u64> { &raw const it.recovery_remaining_ms }
    fn field_keepalive_time_ms(it: &ldp_proto::v1::Neighbor) -> *const u64 { &raw const it.keepalive_time_ms }
    fn field_max_pdu_length(it: &ldp_proto::v1::Neighbor) -> *const u32 { &raw const it.max_pdu_length }
    fn field_label_advertisement_mode(it: &ldp_proto::v1::Neighbor) -> *const i32 { &raw const it.label_advertisement_mode }
    fn field_loop_detection(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.loop_detection }
    fn field_md5(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.md5 }
    fn field_gtsm(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.gtsm }
    fn field_capabilities(it: &ldp_proto::v1::Neighbor) -> *const Vec<String> { &raw const it.capabilities }
    fn field_end_of_lib_received(it: &ldp_proto::v1::Neighbor) -> *const bool { &raw const it.end_of_lib_received }
    fn field_hello_adjacencies(it: &ldp_proto::v1::Neighbor) -> *const Vec<ldp_proto::v1::HelloAdjacency> { &raw const it.hello_adjacencies }
    fn field_addresses(it: &ldp_proto::v1::Neighbor) -> *const Vec<String> { &raw const it.addresses }
    fn field_labels(it: &ldp_proto::v1::Neighbor) -> *const Option<ldp_proto::v1::LabelCounts> { &raw const it.labels }
    fn field_sequence_numbers(it: &ldp_proto::v1::Neighbor) -> *const Option<ldp_proto::v1::SequenceNumbers> { &raw const it.sequence_numbers }
    fn field_backlog(it: &ldp_proto::v1::Neighbor) -> *const Option<ldp_proto::v1::Backlog> { &raw const it.backlog }
    fn field_messages(it: &ldp_proto::v1::Neighbor) -> *const Option<ldp_proto::v1::MessageCounts> { &raw const it.messages }
    fn field_last_down_reason(it: &ldp_proto::v1::Neighbor) -> *const String { &raw const it.last_down_reason }
    fn field_established_count(it: &ldp_proto::v1::Neighbor) -> *const u64 { &raw const it.established_count }
    fn call_session_state(a0: &ldp_proto::v1::Neighbor) -> ldp_proto::v1::SessionState { ldp_proto::v1::Neighbor::session_state(a0) }
    fn call_set_session_state(a0: &mut ldp_proto::v1::Neighbor, a1: ldp_proto::v1::SessionState) { ldp_proto::v1::Neighbor::set_session_state(a0, a1) }
    fn call_reconnect_remaining_ms(a0: &ldp_proto::v1::Neighbor) -> u64 { ldp_proto::v1::Neighbor::reconnect_remaining_ms(a0) }
    fn call_role(a0: &ldp_proto::v1::Neighbor) -> ldp_proto::v1::Role { ldp_proto::v1::Neighbor::role(a0) }
    fn call_set_role(a0: &mut ldp_proto::v1::Neighbor, a1: ldp_proto::v1::Role) { ldp_proto::v1::Neighbor::set_role(a0, a1) }
    fn call_up_time_ms(a0: &ldp_proto::v1::Neighbor) -> u64 { ldp_proto::v1::Neighbor::up_time_ms(a0) }
    fn call_restart_mode(a0: &ldp_proto::v1::Neighbor) -> ldp_proto::v1::RestartMode { ldp_proto::v1::Neighbor::restart_mode(a0) }
    fn call_set_restart_mode(a0: &mut ldp_proto::v1::Neighbor, a1: ldp_proto::v1::RestartMode) { ldp_proto::v1::Neighbor::set_restart_mode(a0, a1) }
    fn call_recovery_remaining_ms(a0: &ldp_proto::v1::Neighbor) -> u64 { ldp_proto::v1::Neighbor::recovery_remaining_ms(a0) }
    fn call_label_advertisement_mode(a0: &ldp_proto::v1::Neighbor) -> ldp_proto::v1::LabelAdvertisementMode { ldp_proto::v1::Neighbor::label_advertisement_mode(a0) }
    fn call_set_label_advertisement_mode(a0: &mut ldp_proto::v1::Neighbor, a1: ldp_proto::v1::LabelAdvertisementMode) { ldp_proto::v1::Neighbor::set_label_advertisement_mode(a0, a1) }
    fn traits_0(it: ldp_proto::v1::Neighbor) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::NextHop
const _: () = {
    fn field_address(it: &ldp_proto::v1::NextHop) -> *const String { &raw const it.address }
    fn field_interface(it: &ldp_proto::v1::NextHop) -> *const String { &raw const it.interface }
    fn field_out_label(it: &ldp_proto::v1::NextHop) -> *const Option<u32> { &raw const it.out_label }
    fn field_peer(it: &ldp_proto::v1::NextHop) -> *const String { &raw const it.peer }
    fn call_out_label(a0: &ldp_proto::v1::NextHop) -> u32 { ldp_proto::v1::NextHop::out_label(a0) }
    fn traits_0(it: ldp_proto::v1::NextHop) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PeerBinding
const _: () = {
    fn field_lsr_id(it: &ldp_proto::v1::PeerBinding) -> *const String { &raw const it.lsr_id }
    fn field_received_label(it: &ldp_proto::v1::PeerBinding) -> *const Option<u32> { &raw const it.received_label }
    fn field_advertised_label(it: &ldp_proto::v1::PeerBinding) -> *const Option<u32> { &raw const it.advertised_label }
    fn field_used_in_forwarding(it: &ldp_proto::v1::PeerBinding) -> *const bool { &raw const it.used_in_forwarding }
    fn field_stale(it: &ldp_proto::v1::PeerBinding) -> *const bool { &raw const it.stale }
    fn field_protected(it: &ldp_proto::v1::PeerBinding) -> *const bool { &raw const it.protected }
    fn call_received_label(a0: &ldp_proto::v1::PeerBinding) -> u32 { ldp_proto::v1::PeerBinding::received_label(a0) }
    fn call_advertised_label(a0: &ldp_proto::v1::PeerBinding) -> u32 { ldp_proto::v1::PeerBinding::advertised_label(a0) }
    fn traits_0(it: ldp_proto::v1::PeerBinding) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingDownstream
const _: () = {
    fn field_address(it: &ldp_proto::v1::PingDownstream) -> *const String { &raw const it.address }
    fn field_labels(it: &ldp_proto::v1::PingDownstream) -> *const Vec<u32> { &raw const it.labels }
    fn field_mtu(it: &ldp_proto::v1::PingDownstream) -> *const u32 { &raw const it.mtu }
    fn traits_0(it: ldp_proto::v1::PingDownstream) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingPath
const _: () = {
    fn field_next_hop(it: &ldp_proto::v1::PingPath) -> *const String { &raw const it.next_hop }
    fn field_interface(it: &ldp_proto::v1::PingPath) -> *const String { &raw const it.interface }
    fn field_labels(it: &ldp_proto::v1::PingPath) -> *const Vec<u32> { &raw const it.labels }
    fn field_fault(it: &ldp_proto::v1::PingPath) -> *const String { &raw const it.fault }
    fn traits_0(it: ldp_proto::v1::PingPath) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingProbe
const _: () = {
    fn field_next_hop(it: &ldp_proto::v1::PingProbe) -> *const String { &raw const it.next_hop }
    fn field_sequence(it: &ldp_proto::v1::PingProbe) -> *const u32 { &raw const it.sequence }
    fn field_ttl(it: &ldp_proto::v1::PingProbe) -> *const u32 { &raw const it.ttl }
    fn field_size(it: &ldp_proto::v1::PingProbe) -> *const u32 { &raw const it.size }
    fn field_reply(it: &ldp_proto::v1::PingProbe) -> *const Option<ldp_proto::v1::PingReply> { &raw const it.reply }
    fn traits_0(it: ldp_proto::v1::PingProbe) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingReply
const _: () = {
    fn field_responder(it: &ldp_proto::v1::PingReply) -> *const String { &raw const it.responder }
    fn field_return_code(it: &ldp_proto::v1::PingReply) -> *const u32 { &raw const it.return_code }
    fn field_return_subcode(it: &ldp_proto::v1::PingReply) -> *const u32 { &raw const it.return_subcode }
    fn field_meaning(it: &ldp_proto::v1::PingReply) -> *const String { &raw const it.meaning }
    fn field_round_trip_ms(it: &ldp_proto::v1::PingReply) -> *const f64 { &raw const it.round_trip_ms }
    fn field_downstream(it: &ldp_proto::v1::PingReply) -> *const Vec<ldp_proto::v1::PingDownstream> { &raw const it.downstream }
    fn traits_0(it: ldp_proto::v1::PingReply) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingReport
const _: () = {
    fn field_path(it: &ldp_proto::v1::PingReport) -> *const Option<ldp_proto::v1::PingPath> { &raw const it.path }
    fn field_probe(it: &ldp_proto::v1::PingReport) -> *const Option<ldp_proto::v1::PingProbe> { &raw const it.probe }
    fn field_summary(it: &ldp_proto::v1::PingReport) -> *const Option<ldp_proto::v1::PingSummary> { &raw const it.summary }
    fn traits_0(it: ldp_proto::v1::PingReport) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingRequest
const _: () = {
    fn field_target(it: &ldp_proto::v1::PingRequest) -> *const Option<ldp_proto::v1::PingTarget> { &raw const it.target }
    fn field_count(it: &ldp_proto::v1::PingRequest) -> *const u32 { &raw const it.count }
    fn field_interval_ms(it: &ldp_proto::v1::PingRequest) -> *const u32 { &raw const it.interval_ms }
    fn traits_0(it: ldp_proto::v1::PingRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingSummary
const _: () = {
    fn field_ok(it: &ldp_proto::v1::PingSummary) -> *const bool { &raw const it.ok }
    fn field_sent(it: &ldp_proto::v1::PingSummary) -> *const u32 { &raw const it.sent }
    fn field_received(it: &ldp_proto::v1::PingSummary) -> *const u32 { &raw const it.received }
    fn field_reached(it: &ldp_proto::v1::PingSummary) -> *const u32 { &raw const it.reached }
    fn field_fault(it: &ldp_proto::v1::PingSummary) -> *const String { &raw const it.fault }
    fn traits_0(it: ldp_proto::v1::PingSummary) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::PingTarget
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::PingTarget) -> *const String { &raw const it.prefix }
    fn field_source(it: &ldp_proto::v1::PingTarget) -> *const String { &raw const it.source }
    fn field_next_hop(it: &ldp_proto::v1::PingTarget) -> *const String { &raw const it.next_hop }
    fn field_size(it: &ldp_proto::v1::PingTarget) -> *const u32 { &raw const it.size }
    fn field_wait_ms(it: &ldp_proto::v1::PingTarget) -> *const u32 { &raw const it.wait_ms }
    fn traits_0(it: ldp_proto::v1::PingTarget) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ProbeAddressRequest
const _: () = {
    fn field_interface(it: &ldp_proto::v1::ProbeAddressRequest) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::ProbeAddressRequest) -> *const String { &raw const it.address }
    fn traits_0(it: ldp_proto::v1::ProbeAddressRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ProbeOutcome
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::Unspecified }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::Unspecified as i128 == 0);
    fn construct_Free() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::Free }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::Free as i128 == 1);
    fn construct_Claimed() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::Claimed }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::Claimed as i128 == 2);
    fn construct_InUse() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::InUse }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::InUse as i128 == 3);
    fn construct_Contested() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::Contested }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::Contested as i128 == 4);
    fn construct_Ours() -> ldp_proto::v1::ProbeOutcome { ldp_proto::v1::ProbeOutcome::Ours }
    const _: () = assert!(ldp_proto::v1::ProbeOutcome::Ours as i128 == 5);
    fn match_all(it: ldp_proto::v1::ProbeOutcome) { match it { ldp_proto::v1::ProbeOutcome::Unspecified | ldp_proto::v1::ProbeOutcome::Free | ldp_proto::v1::ProbeOutcome::Claimed | ldp_proto::v1::ProbeOutcome::InUse | ldp_proto::v1::ProbeOutcome::Contested | ldp_proto::v1::ProbeOutcome::Ours | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::ProbeOutcome::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::ProbeOutcome> { ldp_proto::v1::ProbeOutcome::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::ProbeOutcome) -> &'static str { ldp_proto::v1::ProbeOutcome::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::ProbeOutcome> { ldp_proto::v1::ProbeOutcome::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::ProbeOutcome> { it }
    fn traits_1(it: ldp_proto::v1::ProbeOutcome) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ReleaseAddressRequest
const _: () = {
    fn field_interface(it: &ldp_proto::v1::ReleaseAddressRequest) -> *const String { &raw const it.interface }
    fn field_address(it: &ldp_proto::v1::ReleaseAddressRequest) -> *const String { &raw const it.address }
    fn field_keep(it: &ldp_proto::v1::ReleaseAddressRequest) -> *const bool { &raw const it.keep }
    fn traits_0(it: ldp_proto::v1::ReleaseAddressRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ReleaseAddressResponse
const _: () = {
    fn field_removed(it: &ldp_proto::v1::ReleaseAddressResponse) -> *const bool { &raw const it.removed }
    fn traits_0(it: ldp_proto::v1::ReleaseAddressResponse) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ReloadRequest
const _: () = {
    fn field_dry_run(it: &ldp_proto::v1::ReloadRequest) -> *const bool { &raw const it.dry_run }
    fn traits_0(it: ldp_proto::v1::ReloadRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ReloadResponse
const _: () = {
    fn field_needs_restart(it: &ldp_proto::v1::ReloadResponse) -> *const Vec<String> { &raw const it.needs_restart }
    fn field_restarted_neighbors(it: &ldp_proto::v1::ReloadResponse) -> *const Vec<String> { &raw const it.restarted_neighbors }
    fn field_reconnected_neighbors(it: &ldp_proto::v1::ReloadResponse) -> *const Vec<String> { &raw const it.reconnected_neighbors }
    fn field_outdated_neighbors(it: &ldp_proto::v1::ReloadResponse) -> *const Vec<String> { &raw const it.outdated_neighbors }
    fn traits_0(it: ldp_proto::v1::ReloadResponse) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::RestartMode
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::Unspecified }
    const _: () = assert!(ldp_proto::v1::RestartMode::Unspecified as i128 == 0);
    fn construct_None() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::None }
    const _: () = assert!(ldp_proto::v1::RestartMode::None as i128 == 1);
    fn construct_Rfc3479() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::Rfc3479 }
    const _: () = assert!(ldp_proto::v1::RestartMode::Rfc3479 as i128 == 2);
    fn construct_Checkpoint() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::Checkpoint }
    const _: () = assert!(ldp_proto::v1::RestartMode::Checkpoint as i128 == 3);
    fn construct_Draft00() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::Draft00 }
    const _: () = assert!(ldp_proto::v1::RestartMode::Draft00 as i128 == 4);
    fn construct_Rfc3478() -> ldp_proto::v1::RestartMode { ldp_proto::v1::RestartMode::Rfc3478 }
    const _: () = assert!(ldp_proto::v1::RestartMode::Rfc3478 as i128 == 5);
    fn match_all(it: ldp_proto::v1::RestartMode) { match it { ldp_proto::v1::RestartMode::Unspecified | ldp_proto::v1::RestartMode::None | ldp_proto::v1::RestartMode::Rfc3479 | ldp_proto::v1::RestartMode::Checkpoint | ldp_proto::v1::RestartMode::Draft00 | ldp_proto::v1::RestartMode::Rfc3478 | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::RestartMode::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::RestartMode> { ldp_proto::v1::RestartMode::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::RestartMode) -> &'static str { ldp_proto::v1::RestartMode::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::RestartMode> { ldp_proto::v1::RestartMode::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::RestartMode> { it }
    fn traits_1(it: ldp_proto::v1::RestartMode) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Role
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::Role { ldp_proto::v1::Role::Unspecified }
    const _: () = assert!(ldp_proto::v1::Role::Unspecified as i128 == 0);
    fn construct_Active() -> ldp_proto::v1::Role { ldp_proto::v1::Role::Active }
    const _: () = assert!(ldp_proto::v1::Role::Active as i128 == 1);
    fn construct_Passive() -> ldp_proto::v1::Role { ldp_proto::v1::Role::Passive }
    const _: () = assert!(ldp_proto::v1::Role::Passive as i128 == 2);
    fn match_all(it: ldp_proto::v1::Role) { match it { ldp_proto::v1::Role::Unspecified | ldp_proto::v1::Role::Active | ldp_proto::v1::Role::Passive | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::Role::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::Role> { ldp_proto::v1::Role::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::Role) -> &'static str { ldp_proto::v1::Role::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::Role> { ldp_proto::v1::Role::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::Role> { it }
    fn traits_1(it: ldp_proto::v1::Role) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::SequenceNumbers
const _: () = {
    fn field_issued(it: &ldp_proto::v1::SequenceNumbers) -> *const u32 { &raw const it.issued }
    fn field_acknowledged(it: &ldp_proto::v1::SequenceNumbers) -> *const u32 { &raw const it.acknowledged }
    fn field_received(it: &ldp_proto::v1::SequenceNumbers) -> *const u32 { &raw const it.received }
    fn field_secured(it: &ldp_proto::v1::SequenceNumbers) -> *const u32 { &raw const it.secured }
    fn traits_0(it: ldp_proto::v1::SequenceNumbers) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::SessionState
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Unspecified }
    const _: () = assert!(ldp_proto::v1::SessionState::Unspecified as i128 == 0);
    fn construct_NonExistent() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::NonExistent }
    const _: () = assert!(ldp_proto::v1::SessionState::NonExistent as i128 == 1);
    fn construct_Connecting() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Connecting }
    const _: () = assert!(ldp_proto::v1::SessionState::Connecting as i128 == 2);
    fn construct_Initialized() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Initialized }
    const _: () = assert!(ldp_proto::v1::SessionState::Initialized as i128 == 3);
    fn construct_Opensent() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Opensent }
    const _: () = assert!(ldp_proto::v1::SessionState::Opensent as i128 == 4);
    fn construct_Openrec() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Openrec }
    const _: () = assert!(ldp_proto::v1::SessionState::Openrec as i128 == 5);
    fn construct_Operational() -> ldp_proto::v1::SessionState { ldp_proto::v1::SessionState::Operational }
    const _: () = assert!(ldp_proto::v1::SessionState::Operational as i128 == 6);
    fn match_all(it: ldp_proto::v1::SessionState) { match it { ldp_proto::v1::SessionState::Unspecified | ldp_proto::v1::SessionState::NonExistent | ldp_proto::v1::SessionState::Connecting | ldp_proto::v1::SessionState::Initialized | ldp_proto::v1::SessionState::Opensent | ldp_proto::v1::SessionState::Openrec | ldp_proto::v1::SessionState::Operational | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::SessionState::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::SessionState> { ldp_proto::v1::SessionState::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::SessionState) -> &'static str { ldp_proto::v1::SessionState::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::SessionState> { ldp_proto::v1::SessionState::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::SessionState> { it }
    fn traits_1(it: ldp_proto::v1::SessionState) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ShutdownRequest
const _: () = {
    fn field_withdraw(it: &ldp_proto::v1::ShutdownRequest) -> *const bool { &raw const it.withdraw }
    fn traits_0(it: ldp_proto::v1::ShutdownRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::ShutdownResponse
const _: () = {
    fn traits_0(it: ldp_proto::v1::ShutdownResponse) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::StartKind
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::StartKind { ldp_proto::v1::StartKind::Unspecified }
    const _: () = assert!(ldp_proto::v1::StartKind::Unspecified as i128 == 0);
    fn construct_First() -> ldp_proto::v1::StartKind { ldp_proto::v1::StartKind::First }
    const _: () = assert!(ldp_proto::v1::StartKind::First as i128 == 1);
    fn construct_Warm() -> ldp_proto::v1::StartKind { ldp_proto::v1::StartKind::Warm }
    const _: () = assert!(ldp_proto::v1::StartKind::Warm as i128 == 2);
    fn construct_Cold() -> ldp_proto::v1::StartKind { ldp_proto::v1::StartKind::Cold }
    const _: () = assert!(ldp_proto::v1::StartKind::Cold as i128 == 3);
    fn match_all(it: ldp_proto::v1::StartKind) { match it { ldp_proto::v1::StartKind::Unspecified | ldp_proto::v1::StartKind::First | ldp_proto::v1::StartKind::Warm | ldp_proto::v1::StartKind::Cold | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::StartKind::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::StartKind> { ldp_proto::v1::StartKind::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::StartKind) -> &'static str { ldp_proto::v1::StartKind::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::StartKind> { ldp_proto::v1::StartKind::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::StartKind> { it }
    fn traits_1(it: ldp_proto::v1::StartKind) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Status
const _: () = {
    fn field_version(it: &ldp_proto::v1::Status) -> *const String { &raw const it.version }
    fn field_lsr_id(it: &ldp_proto::v1::Status) -> *const String { &raw const it.lsr_id }
    fn field_pid(it: &ldp_proto::v1::Status) -> *const u32 { &raw const it.pid }
    fn field_up_time_ms(it: &ldp_proto::v1::Status) -> *const u64 { &raw const it.up_time_ms }
    fn field_forwarding_mode(it: &ldp_proto::v1::Status) -> *const i32 { &raw const it.forwarding_mode }
    fn field_start_kind(it: &ldp_proto::v1::Status) -> *const i32 { &raw const it.start_kind }
    fn field_start_reason(it: &ldp_proto::v1::Status) -> *const String { &raw const it.start_reason }
    fn field_ready(it: &ldp_proto::v1::Status) -> *const bool { &raw const it.ready }
    fn field_counts(it: &ldp_proto::v1::Status) -> *const Option<ldp_proto::v1::Counts> { &raw const it.counts }
    fn field_messages_reissued(it: &ldp_proto::v1::Status) -> *const u64 { &raw const it.messages_reissued }
    fn field_store(it: &ldp_proto::v1::Status) -> *const Option<ldp_proto::v1::StoreStatus> { &raw const it.store }
    fn field_kernel(it: &ldp_proto::v1::Status) -> *const Option<ldp_proto::v1::KernelStatus> { &raw const it.kernel }
    fn field_config(it: &ldp_proto::v1::Status) -> *const Option<ldp_proto::v1::ConfigStatus> { &raw const it.config }
    fn call_forwarding_mode(a0: &ldp_proto::v1::Status) -> ldp_proto::v1::ForwardingMode { ldp_proto::v1::Status::forwarding_mode(a0) }
    fn call_set_forwarding_mode(a0: &mut ldp_proto::v1::Status, a1: ldp_proto::v1::ForwardingMode) { ldp_proto::v1::Status::set_forwarding_mode(a0, a1) }
    fn call_start_kind(a0: &ldp_proto::v1::Status) -> ldp_proto::v1::StartKind { ldp_proto::v1::Status::start_kind(a0) }
    fn call_set_start_kind(a0: &mut ldp_proto::v1::Status, a1: ldp_proto::v1::StartKind) { ldp_proto::v1::Status::set_start_kind(a0, a1) }
    fn traits_0(it: ldp_proto::v1::Status) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::StoreStatus
const _: () = {
    fn field_path(it: &ldp_proto::v1::StoreStatus) -> *const String { &raw const it.path }
    fn field_commits(it: &ldp_proto::v1::StoreStatus) -> *const u64 { &raw const it.commits }
    fn field_bytes(it: &ldp_proto::v1::StoreStatus) -> *const u64 { &raw const it.bytes }
    fn field_error(it: &ldp_proto::v1::StoreStatus) -> *const String { &raw const it.error }
    fn traits_0(it: ldp_proto::v1::StoreStatus) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::TraceRequest
const _: () = {
    fn field_target(it: &ldp_proto::v1::TraceRequest) -> *const Option<ldp_proto::v1::PingTarget> { &raw const it.target }
    fn field_max_ttl(it: &ldp_proto::v1::TraceRequest) -> *const u32 { &raw const it.max_ttl }
    fn traits_0(it: ldp_proto::v1::TraceRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::UnsteeredPrefix
const _: () = {
    fn field_prefix(it: &ldp_proto::v1::UnsteeredPrefix) -> *const String { &raw const it.prefix }
    fn field_reason(it: &ldp_proto::v1::UnsteeredPrefix) -> *const String { &raw const it.reason }
    fn traits_0(it: ldp_proto::v1::UnsteeredPrefix) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::Verdict
const _: () = {
    fn construct_Unspecified() -> ldp_proto::v1::Verdict { ldp_proto::v1::Verdict::Unspecified }
    const _: () = assert!(ldp_proto::v1::Verdict::Unspecified as i128 == 0);
    fn construct_Ok() -> ldp_proto::v1::Verdict { ldp_proto::v1::Verdict::Ok }
    const _: () = assert!(ldp_proto::v1::Verdict::Ok as i128 == 1);
    fn construct_Warning() -> ldp_proto::v1::Verdict { ldp_proto::v1::Verdict::Warning }
    const _: () = assert!(ldp_proto::v1::Verdict::Warning as i128 == 2);
    fn construct_Fault() -> ldp_proto::v1::Verdict { ldp_proto::v1::Verdict::Fault }
    const _: () = assert!(ldp_proto::v1::Verdict::Fault as i128 == 3);
    fn match_all(it: ldp_proto::v1::Verdict) { match it { ldp_proto::v1::Verdict::Unspecified | ldp_proto::v1::Verdict::Ok | ldp_proto::v1::Verdict::Warning | ldp_proto::v1::Verdict::Fault | _ => {} } }
    const fn call_is_valid(a0: i32) -> bool { ldp_proto::v1::Verdict::is_valid(a0) }
    fn call_from_i32(a0: i32) -> Option<ldp_proto::v1::Verdict> { ldp_proto::v1::Verdict::from_i32(a0) }
    fn call_as_str_name(a0: &ldp_proto::v1::Verdict) -> &'static str { ldp_proto::v1::Verdict::as_str_name(a0) }
    fn call_from_str_name(a0: &str) -> Option<ldp_proto::v1::Verdict> { ldp_proto::v1::Verdict::from_str_name(a0) }
    fn traits_0(it: i32) -> impl From<ldp_proto::v1::Verdict> { it }
    fn traits_1(it: ldp_proto::v1::Verdict) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<i32, Error = prost::UnknownEnumValue> + Unpin + ldp_proto::Named + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::WatchEventsRequest
const _: () = {
    fn field_neighbor(it: &ldp_proto::v1::WatchEventsRequest) -> *const String { &raw const it.neighbor }
    fn field_warnings_only(it: &ldp_proto::v1::WatchEventsRequest) -> *const bool { &raw const it.warnings_only }
    fn traits_0(it: ldp_proto::v1::WatchEventsRequest) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + prost::Message + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_proto::v1::addresses_client::AddressesClient
const _: () = {
    use ldp_proto::v1::addresses_client::AddressesClient;
};

// ldp_proto::v1::addresses_server::Addresses
const _: () = {
    use ldp_proto::v1::addresses_server::Addresses;
};

// ldp_proto::v1::addresses_server::AddressesServer
const _: () = {
    use ldp_proto::v1::addresses_server::AddressesServer;
};

// ldp_proto::v1::addresses_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::addresses_server::SERVICE_NAME;
};

// ldp_proto::v1::capacity_client::CapacityClient
const _: () = {
    use ldp_proto::v1::capacity_client::CapacityClient;
};

// ldp_proto::v1::capacity_server::Capacity
const _: () = {
    use ldp_proto::v1::capacity_server::Capacity;
};

// ldp_proto::v1::capacity_server::CapacityServer
const _: () = {
    use ldp_proto::v1::capacity_server::CapacityServer;
};

// ldp_proto::v1::capacity_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::capacity_server::SERVICE_NAME;
};

// ldp_proto::v1::control_client::ControlClient
const _: () = {
    use ldp_proto::v1::control_client::ControlClient;
};

// ldp_proto::v1::control_server::Control
const _: () = {
    use ldp_proto::v1::control_server::Control;
};

// ldp_proto::v1::control_server::ControlServer
const _: () = {
    use ldp_proto::v1::control_server::ControlServer;
};

// ldp_proto::v1::control_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::control_server::SERVICE_NAME;
};

// ldp_proto::v1::diagnostics_client::DiagnosticsClient
const _: () = {
    use ldp_proto::v1::diagnostics_client::DiagnosticsClient;
};

// ldp_proto::v1::diagnostics_server::Diagnostics
const _: () = {
    use ldp_proto::v1::diagnostics_server::Diagnostics;
};

// ldp_proto::v1::diagnostics_server::DiagnosticsServer
const _: () = {
    use ldp_proto::v1::diagnostics_server::DiagnosticsServer;
};

// ldp_proto::v1::diagnostics_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::diagnostics_server::SERVICE_NAME;
};

// ldp_proto::v1::explicit_lsps_client::ExplicitLspsClient
const _: () = {
    use ldp_proto::v1::explicit_lsps_client::ExplicitLspsClient;
};

// ldp_proto::v1::explicit_lsps_server::ExplicitLsps
const _: () = {
    use ldp_proto::v1::explicit_lsps_server::ExplicitLsps;
};

// ldp_proto::v1::explicit_lsps_server::ExplicitLspsServer
const _: () = {
    use ldp_proto::v1::explicit_lsps_server::ExplicitLspsServer;
};

// ldp_proto::v1::explicit_lsps_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::explicit_lsps_server::SERVICE_NAME;
};

// ldp_proto::v1::ldp_client::LdpClient
const _: () = {
    use ldp_proto::v1::ldp_client::LdpClient;
};

// ldp_proto::v1::ldp_server::Ldp
const _: () = {
    use ldp_proto::v1::ldp_server::Ldp;
};

// ldp_proto::v1::ldp_server::LdpServer
const _: () = {
    use ldp_proto::v1::ldp_server::LdpServer;
};

// ldp_proto::v1::ldp_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::ldp_server::SERVICE_NAME;
};

// ldp_proto::v1::lsp_ping_client::LspPingClient
const _: () = {
    use ldp_proto::v1::lsp_ping_client::LspPingClient;
};

// ldp_proto::v1::lsp_ping_server::LspPing
const _: () = {
    use ldp_proto::v1::lsp_ping_server::LspPing;
};

// ldp_proto::v1::lsp_ping_server::LspPingServer
const _: () = {
    use ldp_proto::v1::lsp_ping_server::LspPingServer;
};

// ldp_proto::v1::lsp_ping_server::SERVICE_NAME
const _: () = {
    use ldp_proto::v1::lsp_ping_server::SERVICE_NAME;
};

// ldp_state::AddressesRecord
const _: () = {
    fn construct(a0: ldp_state::PeerSlot, a1: Vec<std::net::IpAddr>, a2: Vec<std::net::IpAddr>) -> ldp_state::AddressesRecord { ldp_state::AddressesRecord { peer: a0, received: a1, sent: a2 } }
    fn traits_0(it: ldp_state::AddressesRecord) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Advertised
const _: () = {
    fn construct(a0: ldp_state::LocalLabel, a1: bool) -> ldp_state::Advertised { ldp_state::Advertised { label: a0, protected: a1 } }
    fn traits_0(it: ldp_state::Advertised) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Binding
const _: () = {
    fn construct(a0: u32) -> ldp_state::Binding { ldp_state::Binding(a0) }
    const _: ldp_state::Binding = ldp_state::Binding::EMPTY;
    fn call_is_empty(a0: ldp_state::Binding) -> bool { ldp_state::Binding::is_empty(a0) }
    fn call_received(a0: ldp_state::Binding) -> Option<ldp_state::Received> { ldp_state::Binding::received(a0) }
    fn call_with_received(a0: ldp_state::Binding, a1: Option<ldp_state::Received>) -> ldp_state::Binding { ldp_state::Binding::with_received(a0, a1) }
    fn call_sent(a0: ldp_state::Binding) -> Option<ldp_state::Advertised> { ldp_state::Binding::sent(a0) }
    fn call_with_sent(a0: ldp_state::Binding, a1: Option<ldp_state::Advertised>) -> ldp_state::Binding { ldp_state::Binding::with_sent(a0, a1) }
    fn call_withdrawn(a0: ldp_state::Binding) -> Option<ldp_state::Advertised> { ldp_state::Binding::withdrawn(a0) }
    fn call_with_withdrawn(a0: ldp_state::Binding, a1: Option<ldp_state::Advertised>) -> ldp_state::Binding { ldp_state::Binding::with_withdrawn(a0, a1) }
    fn call_declined(a0: ldp_state::Binding) -> bool { ldp_state::Binding::declined(a0) }
    fn call_with_declined(a0: ldp_state::Binding, a1: bool) -> ldp_state::Binding { ldp_state::Binding::with_declined(a0, a1) }
    fn call_unchecked(a0: ldp_state::Binding) -> bool { ldp_state::Binding::unchecked(a0) }
    fn call_with_unchecked(a0: ldp_state::Binding, a1: bool) -> ldp_state::Binding { ldp_state::Binding::with_unchecked(a0, a1) }
    fn call_holds_allocated_label(a0: ldp_state::Binding) -> bool { ldp_state::Binding::holds_allocated_label(a0) }
    fn traits_0(it: ldp_state::Binding) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::BindingDetail
const _: () = {
    fn construct(a0: Option<u32>, a1: bool, a2: Option<u32>, a3: ldp_wire::Path, a4: ldp_wire::Path) -> ldp_state::BindingDetail { ldp_state::BindingDetail { their_request: a0, request_protected: a1, our_request: a2, received_path: a3, sent_path: a4 } }
    fn traits_0(it: ldp_state::BindingDetail) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::BindingPage
const _: () = {
    fn construct(a0: ldp_state::PeerSlot, a1: u32, a2: Vec<ldp_state::Binding>, a3: Vec<(u8, ldp_state::BindingDetail)>) -> ldp_state::BindingPage { ldp_state::BindingPage { peer: a0, page: a1, bindings: a2, details: a3 } }
    fn traits_0(it: ldp_state::BindingPage) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Commit
const _: () = {
    fn construct(a0: Vec<ldp_state::Key>, a1: Vec<ldp_state::Record>) -> ldp_state::Commit { ldp_state::Commit { delete: a0, put: a1 } }
    fn traits_0(it: ldp_state::Commit) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::FecPage
const _: () = {
    fn construct(a0: u32, a1: Vec<ldp_state::FecRecord>) -> ldp_state::FecPage { ldp_state::FecPage { page: a0, fecs: a1 } }
    fn traits_0(it: ldp_state::FecPage) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::FecRecord
const _: () = {
    fn construct(a0: u8, a1: ipnet::IpNet, a2: Option<ldp_wire::Label>, a3: Option<ldp_state::Time>) -> ldp_state::FecRecord { ldp_state::FecRecord { index: a0, prefix: a1, label: a2, rests_until: a3 } }
    fn traits_0(it: ldp_state::FecRecord) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Grant
const _: () = {
    fn construct(a0: ldp_wire::Label, a1: Option<ldp_wire::Traffic>, a2: ldp_wire::Path) -> ldp_state::Grant { ldp_state::Grant { label: a0, traffic: a1, path: a2 } }
    fn traits_0(it: ldp_state::Grant) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Head
const _: () = {
    fn construct(a0: std::net::Ipv4Addr, a1: u128, a2: ldp_state::Time, a3: ldp_wire::Label) -> ldp_state::Head { ldp_state::Head { router_id: a0, boot_id: a1, alive_until: a2, next_label: a3 } }
    fn traits_0(it: ldp_state::Head) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Key
const _: () = {
    fn construct_Head() -> ldp_state::Key { ldp_state::Key::Head }
    fn construct_Quarantine() -> ldp_state::Key { ldp_state::Key::Quarantine }
    fn construct_Fecs(a0: u32) -> ldp_state::Key { ldp_state::Key::Fecs { page: a0 } }
    fn construct_Peer(a0: ldp_state::PeerSlot) -> ldp_state::Key { ldp_state::Key::Peer(a0) }
    fn construct_Addresses(a0: ldp_state::PeerSlot) -> ldp_state::Key { ldp_state::Key::Addresses(a0) }
    fn construct_Bindings(a0: ldp_state::PeerSlot, a1: u32) -> ldp_state::Key { ldp_state::Key::Bindings { peer: a0, page: a1 } }
    fn construct_Log(a0: ldp_state::PeerSlot, a1: u64) -> ldp_state::Key { ldp_state::Key::Log { peer: a0, page: a1 } }
    fn construct_Segment(a0: u64) -> ldp_state::Key { ldp_state::Key::Segment(a0) }
    fn construct_RestingLabel(a0: ldp_wire::Label) -> ldp_state::Key { ldp_state::Key::RestingLabel(a0) }
    fn match_all(it: ldp_state::Key) { match it { ldp_state::Key::Head | ldp_state::Key::Quarantine | ldp_state::Key::Fecs { page: _ } | ldp_state::Key::Peer(_) | ldp_state::Key::Addresses(_) | ldp_state::Key::Bindings { peer: _, page: _ } | ldp_state::Key::Log { peer: _, page: _ } | ldp_state::Key::Segment(_) | ldp_state::Key::RestingLabel(_) | _ => {} } }
    fn traits_0(it: ldp_state::Key) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Leg
const _: () = {
    fn construct(a0: u64, a1: ldp_state::PeerSlot, a2: u32, a3: std::net::IpAddr, a4: u32, a5: ldp_wire::Constraints, a6: Option<ldp_state::Grant>) -> ldp_state::Leg { ldp_state::Leg { serial: a0, peer: a1, interface: a2, gateway: a3, request_id: a4, constraints: a5, grant: a6 } }
    fn traits_0(it: ldp_state::Leg) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::LocalLabel
const _: () = {
    fn construct_Allocated() -> ldp_state::LocalLabel { ldp_state::LocalLabel::Allocated }
    const _: () = assert!(ldp_state::LocalLabel::Allocated as i128 == 1);
    fn construct_ImplicitNull() -> ldp_state::LocalLabel { ldp_state::LocalLabel::ImplicitNull }
    const _: () = assert!(ldp_state::LocalLabel::ImplicitNull as i128 == 2);
    fn construct_ExplicitNull() -> ldp_state::LocalLabel { ldp_state::LocalLabel::ExplicitNull }
    const _: () = assert!(ldp_state::LocalLabel::ExplicitNull as i128 == 3);
    fn match_all(it: ldp_state::LocalLabel) { match it { ldp_state::LocalLabel::Allocated | ldp_state::LocalLabel::ImplicitNull | ldp_state::LocalLabel::ExplicitNull => {} } }
    fn traits_0(it: ldp_state::LocalLabel) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::LogPage
const _: () = {
    fn construct(a0: ldp_state::PeerSlot, a1: u64, a2: Vec<u8>) -> ldp_state::LogPage { ldp_state::LogPage { peer: a0, page: a1, messages: a2 } }
    fn traits_0(it: ldp_state::LogPage) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Origin
const _: () = {
    fn construct_Here(a0: String) -> ldp_state::Origin { ldp_state::Origin::Here(a0) }
    fn construct_Peer(a0: ldp_state::Upstream) -> ldp_state::Origin { ldp_state::Origin::Peer(a0) }
    fn match_all(it: ldp_state::Origin) { match it { ldp_state::Origin::Here(_) | ldp_state::Origin::Peer(_) => {} } }
    fn traits_0(it: ldp_state::Origin) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::PAGE_LEN
const _: () = {
    const _: usize = ldp_state::PAGE_LEN;
};

// ldp_state::PeerRecord
const _: () = {
    fn construct(a0: ldp_state::PeerSlot, a1: ldp_wire::LdpId, a2: Option<ldp_state::RestartForm>, a3: Option<ldp_state::SessionRecord>) -> ldp_state::PeerRecord { ldp_state::PeerRecord { slot: a0, id: a1, learned_form: a2, session: a3 } }
    fn traits_0(it: ldp_state::PeerRecord) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::PeerSlot
const _: () = {
    fn construct(a0: u16) -> ldp_state::PeerSlot { ldp_state::PeerSlot(a0) }
    fn traits_0(it: ldp_state::PeerSlot) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Quarantine
const _: () = {
    fn construct(a0: Vec<ldp_wire::Label>, a1: ldp_state::Time) -> ldp_state::Quarantine { ldp_state::Quarantine { labels: a0, until: a1 } }
    fn traits_0(it: ldp_state::Quarantine) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Received
const _: () = {
    fn construct(a0: ldp_wire::Label, a1: bool) -> ldp_state::Received { ldp_state::Received { label: a0, protected: a1 } }
    fn traits_0(it: ldp_state::Received) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Record
const _: () = {
    fn construct_Head(a0: ldp_state::Head) -> ldp_state::Record { ldp_state::Record::Head(a0) }
    fn construct_Quarantine(a0: ldp_state::Quarantine) -> ldp_state::Record { ldp_state::Record::Quarantine(a0) }
    fn construct_Fecs(a0: ldp_state::FecPage) -> ldp_state::Record { ldp_state::Record::Fecs(a0) }
    fn construct_Peer(a0: Box<ldp_state::PeerRecord>) -> ldp_state::Record { ldp_state::Record::Peer(a0) }
    fn construct_Addresses(a0: ldp_state::AddressesRecord) -> ldp_state::Record { ldp_state::Record::Addresses(a0) }
    fn construct_Bindings(a0: ldp_state::BindingPage) -> ldp_state::Record { ldp_state::Record::Bindings(a0) }
    fn construct_Log(a0: ldp_state::LogPage) -> ldp_state::Record { ldp_state::Record::Log(a0) }
    fn construct_Segment(a0: Box<ldp_state::Segment>) -> ldp_state::Record { ldp_state::Record::Segment(a0) }
    fn construct_RestingLabel(a0: ldp_state::RestingLabel) -> ldp_state::Record { ldp_state::Record::RestingLabel(a0) }
    fn match_all(it: ldp_state::Record) { match it { ldp_state::Record::Head(_) | ldp_state::Record::Quarantine(_) | ldp_state::Record::Fecs(_) | ldp_state::Record::Peer(_) | ldp_state::Record::Addresses(_) | ldp_state::Record::Bindings(_) | ldp_state::Record::Log(_) | ldp_state::Record::Segment(_) | ldp_state::Record::RestingLabel(_) | _ => {} } }
    fn call_key(a0: &ldp_state::Record) -> ldp_state::Key { ldp_state::Record::key(a0) }
    fn traits_0(it: ldp_state::Record) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::RestartForm
const _: () = {
    fn construct_Plain() -> ldp_state::RestartForm { ldp_state::RestartForm::Plain }
    fn construct_Sequenced() -> ldp_state::RestartForm { ldp_state::RestartForm::Sequenced }
    fn construct_Checkpointed() -> ldp_state::RestartForm { ldp_state::RestartForm::Checkpointed }
    fn construct_Draft() -> ldp_state::RestartForm { ldp_state::RestartForm::Draft }
    fn construct_Graceful() -> ldp_state::RestartForm { ldp_state::RestartForm::Graceful }
    fn match_all(it: ldp_state::RestartForm) { match it { ldp_state::RestartForm::Plain | ldp_state::RestartForm::Sequenced | ldp_state::RestartForm::Checkpointed | ldp_state::RestartForm::Draft | ldp_state::RestartForm::Graceful | _ => {} } }
    fn traits_0(it: ldp_state::RestartForm) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::RestingLabel
const _: () = {
    fn construct(a0: ldp_wire::Label, a1: ldp_state::Time, a2: ldp_wire::LdpId) -> ldp_state::RestingLabel { ldp_state::RestingLabel { label: a0, until: a1, peer: a2 } }
    fn traits_0(it: ldp_state::RestingLabel) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Segment
const _: () = {
    fn construct(a0: u64, a1: ldp_wire::LspId, a2: ldp_state::Origin, a3: Option<ldp_wire::Label>, a4: Option<ldp_state::Leg>, a5: Option<ldp_state::Leg>) -> ldp_state::Segment { ldp_state::Segment { serial: a0, lsp: a1, origin: a2, label: a3, active: a4, pending: a5 } }
    fn traits_0(it: ldp_state::Segment) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::SessionRecord
const _: () = {
    fn construct(a0: std::net::IpAddr, a1: ldp_wire::Init, a2: ldp_wire::Init, a3: Option<ldp_state::Time>, a4: ldp_wire::Seq, a5: ldp_wire::Seq, a6: ldp_wire::Seq, a7: u32, a8: bool, a9: bool, a10: Vec<u32>, a11: Vec<(u32, std::net::IpAddr)>, a12: bool, a13: bool, a14: bool, a15: bool) -> ldp_state::SessionRecord { ldp_state::SessionRecord { transport: a0, ours: a1, theirs: a2, expires_at: a3, issued: a4, acknowledged: a5, received: a6, last_message_id: a7, ipv4: a8, ipv6: a9, interfaces: a10, link_locals: a11, synchronized: a12, gtsm: a13, awaits_labels: a14, released_unasked: a15 } }
    fn traits_0(it: ldp_state::SessionRecord) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Stage
const _: () = {
    fn construct_Nothing() -> ldp_state::Stage { ldp_state::Stage::Nothing }
    fn construct_Mapped() -> ldp_state::Stage { ldp_state::Stage::Mapped }
    fn construct_Withdrawn() -> ldp_state::Stage { ldp_state::Stage::Withdrawn }
    fn match_all(it: ldp_state::Stage) { match it { ldp_state::Stage::Nothing | ldp_state::Stage::Mapped | ldp_state::Stage::Withdrawn => {} } }
    fn traits_0(it: ldp_state::Stage) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Time
const _: () = {
    fn construct(a0: u64) -> ldp_state::Time { ldp_state::Time(a0) }
    fn traits_0(it: ldp_state::Time) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::ops::Add<std::time::Duration, Output = ldp_state::Time> + std::ops::Sub<Output = std::time::Duration> + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_state::Upstream
const _: () = {
    fn construct(a0: ldp_state::PeerSlot, a1: u32, a2: bool, a3: ldp_wire::Path, a4: ldp_state::Stage) -> ldp_state::Upstream { ldp_state::Upstream { peer: a0, request_id: a1, protected: a2, path: a3, stage: a4 } }
    fn traits_0(it: ldp_state::Upstream) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::AddressList
const _: () = {
    fn construct(a0: ldp_wire::Family, a1: Vec<std::net::IpAddr>) -> ldp_wire::AddressList { ldp_wire::AddressList { family: a0, addresses: a1 } }
    fn traits_0(it: ldp_wire::AddressList) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Body
const _: () = {
    fn construct_Notification(a0: ldp_wire::Notification) -> ldp_wire::Body { ldp_wire::Body::Notification(a0) }
    fn construct_Hello(a0: ldp_wire::Hello) -> ldp_wire::Body { ldp_wire::Body::Hello(a0) }
    fn construct_Init(a0: ldp_wire::Init) -> ldp_wire::Body { ldp_wire::Body::Init(a0) }
    fn construct_KeepAlive() -> ldp_wire::Body { ldp_wire::Body::KeepAlive }
    fn construct_Capability(a0: Vec<ldp_wire::Capability>) -> ldp_wire::Body { ldp_wire::Body::Capability(a0) }
    fn construct_Address(a0: ldp_wire::AddressList) -> ldp_wire::Body { ldp_wire::Body::Address(a0) }
    fn construct_AddressWithdraw(a0: ldp_wire::AddressList) -> ldp_wire::Body { ldp_wire::Body::AddressWithdraw(a0) }
    fn construct_Label(a0: ldp_wire::LabelMessage) -> ldp_wire::Body { ldp_wire::Body::Label(a0) }
    fn construct_Unknown(a0: ldp_wire::MessageType) -> ldp_wire::Body { ldp_wire::Body::Unknown(a0) }
    fn match_all(it: ldp_wire::Body) { match it { ldp_wire::Body::Notification(_) | ldp_wire::Body::Hello(_) | ldp_wire::Body::Init(_) | ldp_wire::Body::KeepAlive | ldp_wire::Body::Capability(_) | ldp_wire::Body::Address(_) | ldp_wire::Body::AddressWithdraw(_) | ldp_wire::Body::Label(_) | ldp_wire::Body::Unknown(_) | _ => {} } }
    fn call_message_type(a0: &ldp_wire::Body) -> ldp_wire::MessageType { ldp_wire::Body::message_type(a0) }
    fn traits_0(it: ldp_wire::Body) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Capability
const _: () = {
    fn construct(a0: ldp_wire::CapabilityCode, a1: bool) -> ldp_wire::Capability { ldp_wire::Capability { code: a0, enabled: a1 } }
    fn traits_0(it: ldp_wire::Capability) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::CapabilityCode
const _: () = {
    fn construct(a0: u16) -> ldp_wire::CapabilityCode { ldp_wire::CapabilityCode(a0) }
    const _: ldp_wire::CapabilityCode = ldp_wire::CapabilityCode::DYNAMIC_ANNOUNCEMENT;
    const _: ldp_wire::CapabilityCode = ldp_wire::CapabilityCode::TYPED_WILDCARD;
    const _: ldp_wire::CapabilityCode = ldp_wire::CapabilityCode::UNRECOGNIZED_NOTIFICATION;
    const _: &'static [ldp_wire::CapabilityCode] = ldp_wire::CapabilityCode::KNOWN;
    fn traits_0(it: ldp_wire::CapabilityCode) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Constraints
const _: () = {
    fn construct(a0: Vec<ldp_wire::RouteHop>, a1: Option<ldp_wire::Traffic>, a2: bool, a3: Option<u32>, a4: Option<ldp_wire::Priorities>) -> ldp_wire::Constraints { ldp_wire::Constraints { route: a0, traffic: a1, pinned: a2, classes: a3, priorities: a4 } }
    fn traits_0(it: ldp_wire::Constraints) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::DEFAULT_MAX_PDU
const _: () = {
    const _: usize = ldp_wire::DEFAULT_MAX_PDU;
};

// ldp_wire::DecodeError
const _: () = {
    fn field_status(it: &ldp_wire::DecodeError) -> *const ldp_wire::Status { &raw const it.status }
    fn field_ft(it: &ldp_wire::DecodeError) -> *const ldp_wire::FtTlvs { &raw const it.ft }
    fn field_returned(it: &ldp_wire::DecodeError) -> *const Option<Box<ldp_wire::RawTlv>> { &raw const it.returned }
    fn traits_0(it: ldp_wire::DecodeError) -> impl Clone + Eq + From<ldp_wire::StatusCode> + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: ldp_wire::Notification) -> impl From<ldp_wire::DecodeError> { it }
};

// ldp_wire::Explicit
const _: () = {
    fn field_lsp(it: &ldp_wire::Explicit) -> *const Option<ldp_wire::LspId> { &raw const it.lsp }
    fn field_modify(it: &ldp_wire::Explicit) -> *const bool { &raw const it.modify }
    fn field_constraints(it: &ldp_wire::Explicit) -> *const ldp_wire::Constraints { &raw const it.constraints }
    fn field_origin(it: &ldp_wire::Explicit) -> *const Option<std::net::Ipv4Addr> { &raw const it.origin }
    fn call_about(a0: Option<ldp_wire::LspId>) -> Box<ldp_wire::Explicit> { ldp_wire::Explicit::about(a0) }
    fn traits_0(it: ldp_wire::Explicit) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Family
const _: () = {
    fn construct_Ipv4() -> ldp_wire::Family { ldp_wire::Family::Ipv4 }
    const _: () = assert!(ldp_wire::Family::Ipv4 as i128 == 1);
    fn construct_Ipv6() -> ldp_wire::Family { ldp_wire::Family::Ipv6 }
    const _: () = assert!(ldp_wire::Family::Ipv6 as i128 == 2);
    fn match_all(it: ldp_wire::Family) { match it { ldp_wire::Family::Ipv4 | ldp_wire::Family::Ipv6 => {} } }
    const _: [ldp_wire::Family; 2] = ldp_wire::Family::ALL;
    const fn call_of(a0: std::net::IpAddr) -> ldp_wire::Family { ldp_wire::Family::of(a0) }
    const fn call_address_len(a0: ldp_wire::Family) -> usize { ldp_wire::Family::address_len(a0) }
    fn traits_0(it: ldp_wire::Family) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: ldp_wire::TransportPreference) -> impl From<ldp_wire::Family> { it }
};

// ldp_wire::Fec
const _: () = {
    fn construct_Prefix(a0: ipnet::IpNet) -> ldp_wire::Fec { ldp_wire::Fec::Prefix(a0) }
    fn construct_Wildcard() -> ldp_wire::Fec { ldp_wire::Fec::Wildcard }
    fn construct_AllPrefixes(a0: ldp_wire::Family) -> ldp_wire::Fec { ldp_wire::Fec::AllPrefixes(a0) }
    fn construct_CrLsp() -> ldp_wire::Fec { ldp_wire::Fec::CrLsp }
    fn match_all(it: ldp_wire::Fec) { match it { ldp_wire::Fec::Prefix(_) | ldp_wire::Fec::Wildcard | ldp_wire::Fec::AllPrefixes(_) | ldp_wire::Fec::CrLsp | _ => {} } }
    fn call_matches(a0: ldp_wire::Fec, a1: ipnet::IpNet) -> bool { ldp_wire::Fec::matches(a0, a1) }
    fn call_family(a0: ldp_wire::Fec) -> Option<ldp_wire::Family> { ldp_wire::Fec::family(a0) }
    fn traits_0(it: ldp_wire::Fec) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Float
const _: () = {
    fn construct(a0: u32) -> ldp_wire::Float { ldp_wire::Float(a0) }
    fn call_new(a0: f32) -> ldp_wire::Float { ldp_wire::Float::new(a0) }
    fn call_value(a0: ldp_wire::Float) -> f32 { ldp_wire::Float::value(a0) }
    fn traits_0(it: ldp_wire::Float) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::FtSession
const _: () = {
    fn construct(a0: bool, a1: bool, a2: bool, a3: bool, a4: bool, a5: u32, a6: u32, a7: bool) -> ldp_wire::FtSession { ldp_wire::FtSession { reconnect: a0, save_state: a1, all_labels: a2, checkpoint: a3, learn: a4, reconnect_timeout_ms: a5, recovery_time_ms: a6, draft: a7 } }
    fn traits_0(it: ldp_wire::FtSession) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::FtTlvs
const _: () = {
    fn construct(a0: Option<ldp_wire::Seq>, a1: Option<ldp_wire::Seq>, a2: bool) -> ldp_wire::FtTlvs { ldp_wire::FtTlvs { protection: a0, ack: a1, cork: a2 } }
    const _: usize = ldp_wire::FtTlvs::TLV_LEN;
    fn call_is_empty(a0: &ldp_wire::FtTlvs) -> bool { ldp_wire::FtTlvs::is_empty(a0) }
    fn traits_0(it: ldp_wire::FtTlvs) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Hello
const _: () = {
    fn field_hold_time(it: &ldp_wire::Hello) -> *const u16 { &raw const it.hold_time }
    fn field_targeted(it: &ldp_wire::Hello) -> *const bool { &raw const it.targeted }
    fn field_request_targeted(it: &ldp_wire::Hello) -> *const bool { &raw const it.request_targeted }
    fn field_gtsm(it: &ldp_wire::Hello) -> *const bool { &raw const it.gtsm }
    fn field_ipv4_transport(it: &ldp_wire::Hello) -> *const Option<std::net::Ipv4Addr> { &raw const it.ipv4_transport }
    fn field_ipv6_transport(it: &ldp_wire::Hello) -> *const Option<std::net::Ipv6Addr> { &raw const it.ipv6_transport }
    fn field_config_sequence(it: &ldp_wire::Hello) -> *const Option<u32> { &raw const it.config_sequence }
    fn field_dual_stack(it: &ldp_wire::Hello) -> *const Option<ldp_wire::TransportPreference> { &raw const it.dual_stack }
    fn field_preference_in_low_bits(it: &ldp_wire::Hello) -> *const bool { &raw const it.preference_in_low_bits }
    fn traits_0(it: ldp_wire::Hello) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Init
const _: () = {
    fn field_version(it: &ldp_wire::Init) -> *const u16 { &raw const it.version }
    fn field_keepalive_time(it: &ldp_wire::Init) -> *const u16 { &raw const it.keepalive_time }
    fn field_on_demand(it: &ldp_wire::Init) -> *const bool { &raw const it.on_demand }
    fn field_loop_detection(it: &ldp_wire::Init) -> *const bool { &raw const it.loop_detection }
    fn field_path_vector_limit(it: &ldp_wire::Init) -> *const u8 { &raw const it.path_vector_limit }
    fn field_max_pdu_length(it: &ldp_wire::Init) -> *const u16 { &raw const it.max_pdu_length }
    fn field_receiver(it: &ldp_wire::Init) -> *const ldp_wire::LdpId { &raw const it.receiver }
    fn field_ft(it: &ldp_wire::Init) -> *const Option<ldp_wire::FtSession> { &raw const it.ft }
    fn field_capabilities(it: &ldp_wire::Init) -> *const Vec<ldp_wire::Capability> { &raw const it.capabilities }
    fn call_new(a0: ldp_wire::LdpId, a1: u16) -> ldp_wire::Init { ldp_wire::Init::new(a0, a1) }
    fn call_max_pdu(a0: &ldp_wire::Init) -> usize { ldp_wire::Init::max_pdu(a0) }
    fn traits_0(it: ldp_wire::Init) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Label
const _: () = {
    const _: ldp_wire::Label = ldp_wire::Label::IPV4_EXPLICIT_NULL;
    const _: ldp_wire::Label = ldp_wire::Label::IPV6_EXPLICIT_NULL;
    const _: ldp_wire::Label = ldp_wire::Label::IMPLICIT_NULL;
    const _: ldp_wire::Label = ldp_wire::Label::FIRST_UNRESERVED;
    const _: ldp_wire::Label = ldp_wire::Label::MAX;
    const fn call_new(a0: u32) -> Option<ldp_wire::Label> { ldp_wire::Label::new(a0) }
    const fn call_from_low_bits(a0: u32) -> ldp_wire::Label { ldp_wire::Label::from_low_bits(a0) }
    const fn call_explicit_null(a0: ldp_wire::Family) -> ldp_wire::Label { ldp_wire::Label::explicit_null(a0) }
    const fn call_value(a0: ldp_wire::Label) -> u32 { ldp_wire::Label::value(a0) }
    const fn call_is_null(a0: ldp_wire::Label) -> bool { ldp_wire::Label::is_null(a0) }
    const fn call_is_reserved(a0: ldp_wire::Label) -> bool { ldp_wire::Label::is_reserved(a0) }
    fn traits_0(it: ldp_wire::Label) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::LabelKind
const _: () = {
    fn construct_Mapping() -> ldp_wire::LabelKind { ldp_wire::LabelKind::Mapping }
    fn construct_Request() -> ldp_wire::LabelKind { ldp_wire::LabelKind::Request }
    fn construct_Withdraw() -> ldp_wire::LabelKind { ldp_wire::LabelKind::Withdraw }
    fn construct_Release() -> ldp_wire::LabelKind { ldp_wire::LabelKind::Release }
    fn construct_Abort() -> ldp_wire::LabelKind { ldp_wire::LabelKind::Abort }
    fn match_all(it: ldp_wire::LabelKind) { match it { ldp_wire::LabelKind::Mapping | ldp_wire::LabelKind::Request | ldp_wire::LabelKind::Withdraw | ldp_wire::LabelKind::Release | ldp_wire::LabelKind::Abort => {} } }
    const _: [ldp_wire::LabelKind; 5] = ldp_wire::LabelKind::ALL;
    fn call_message_type(a0: ldp_wire::LabelKind) -> ldp_wire::MessageType { ldp_wire::LabelKind::message_type(a0) }
    fn traits_0(it: ldp_wire::LabelKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::LabelMessage
const _: () = {
    fn field_kind(it: &ldp_wire::LabelMessage) -> *const ldp_wire::LabelKind { &raw const it.kind }
    fn field_fecs(it: &ldp_wire::LabelMessage) -> *const smallvec::SmallVec<[ldp_wire::Fec; 1]> { &raw const it.fecs }
    fn field_label(it: &ldp_wire::LabelMessage) -> *const Option<ldp_wire::Label> { &raw const it.label }
    fn field_request_id(it: &ldp_wire::LabelMessage) -> *const Option<u32> { &raw const it.request_id }
    fn field_path(it: &ldp_wire::LabelMessage) -> *const ldp_wire::Path { &raw const it.path }
    fn field_status(it: &ldp_wire::LabelMessage) -> *const Option<ldp_wire::Status> { &raw const it.status }
    fn field_explicit(it: &ldp_wire::LabelMessage) -> *const Option<Box<ldp_wire::Explicit>> { &raw const it.explicit }
    fn call_new(a0: ldp_wire::LabelKind, a1: ldp_wire::Fec, a2: Option<ldp_wire::Label>) -> ldp_wire::LabelMessage { ldp_wire::LabelMessage::new(a0, a1, a2) }
    fn traits_0(it: ldp_wire::LabelMessage) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::LdpId
const _: () = {
    fn construct(a0: std::net::Ipv4Addr, a1: u16) -> ldp_wire::LdpId { ldp_wire::LdpId { lsr_id: a0, label_space: a1 } }
    const fn call_platform(a0: std::net::Ipv4Addr) -> ldp_wire::LdpId { ldp_wire::LdpId::platform(a0) }
    fn traits_0(it: ldp_wire::LdpId) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::LspId
const _: () = {
    fn construct(a0: std::net::Ipv4Addr, a1: u16) -> ldp_wire::LspId { ldp_wire::LspId { ingress: a0, local: a1 } }
    fn traits_0(it: ldp_wire::LspId) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Message
const _: () = {
    fn construct(a0: u32, a1: ldp_wire::Body, a2: ldp_wire::FtTlvs) -> ldp_wire::Message { ldp_wire::Message { id: a0, body: a1, ft: a2 } }
    fn call_new(a0: u32, a1: ldp_wire::Body) -> ldp_wire::Message { ldp_wire::Message::new(a0, a1) }
    fn call_encode(a0: &ldp_wire::Message, a1: &mut Vec<u8>) { ldp_wire::Message::encode(a0, a1) }
    fn traits_0(it: ldp_wire::Message) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::MessageType
const _: () = {
    fn construct(a0: u16) -> ldp_wire::MessageType { ldp_wire::MessageType(a0) }
    const _: ldp_wire::MessageType = ldp_wire::MessageType::NOTIFICATION;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::HELLO;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::INIT;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::KEEPALIVE;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::CAPABILITY;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::ADDRESS;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::ADDRESS_WITHDRAW;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::LABEL_MAPPING;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::LABEL_REQUEST;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::LABEL_WITHDRAW;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::LABEL_RELEASE;
    const _: ldp_wire::MessageType = ldp_wire::MessageType::LABEL_ABORT;
    fn traits_0(it: ldp_wire::MessageType) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Messages
const _: () = {
    fn call_new<'a>(a0: &'a [u8]) -> ldp_wire::Messages<'a> { ldp_wire::Messages::new(a0) }
    fn call_first_encoded<'a>(a0: &[u8]) -> Option<&[u8]> { ldp_wire::Messages::first_encoded(a0) }
    fn traits_0(it: ldp_wire::Messages<'_>) -> impl std::iter::Iterator<Item = Result<ldp_wire::Message, ldp_wire::DecodeError>> { it }
    fn traits_1<'a>(it: ldp_wire::Messages<'a>) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Notification
const _: () = {
    fn field_status(it: &ldp_wire::Notification) -> *const ldp_wire::Status { &raw const it.status }
    fn field_extended_status(it: &ldp_wire::Notification) -> *const Option<u32> { &raw const it.extended_status }
    fn field_fec(it: &ldp_wire::Notification) -> *const Option<ldp_wire::Fec> { &raw const it.fec }
    fn field_request_id(it: &ldp_wire::Notification) -> *const Option<u32> { &raw const it.request_id }
    fn field_returned(it: &ldp_wire::Notification) -> *const Vec<ldp_wire::RawTlv> { &raw const it.returned }
    fn field_explicit(it: &ldp_wire::Notification) -> *const Option<Box<ldp_wire::Explicit>> { &raw const it.explicit }
    fn traits_0(it: ldp_wire::Notification) -> impl Clone + Eq + From<ldp_wire::DecodeError> + From<ldp_wire::Status> + From<ldp_wire::StatusCode> + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::PDU_HEADER_LEN
const _: () = {
    const _: usize = ldp_wire::PDU_HEADER_LEN;
};

// ldp_wire::PORT
const _: () = {
    const _: u16 = ldp_wire::PORT;
};

// ldp_wire::Path
const _: () = {
    fn field_hop_count(it: &ldp_wire::Path) -> *const Option<u8> { &raw const it.hop_count }
    fn field_vector(it: &ldp_wire::Path) -> *const Vec<std::net::Ipv4Addr> { &raw const it.vector }
    fn field_forwarded(it: &ldp_wire::Path) -> *const Vec<ldp_wire::RawTlv> { &raw const it.forwarded }
    fn call_is_empty(a0: &ldp_wire::Path) -> bool { ldp_wire::Path::is_empty(a0) }
    fn call_encoded_len(a0: &ldp_wire::Path) -> usize { ldp_wire::Path::encoded_len(a0) }
    fn traits_0(it: ldp_wire::Path) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Pdu
const _: () = {
    fn field_sender<'a>(it: &ldp_wire::Pdu<'a>) -> *const ldp_wire::LdpId { &raw const it.sender }
    fn call_parse<'a>(a0: &'a [u8], a1: usize) -> Result<Option<(ldp_wire::Pdu<'a>, &'a [u8])>, ldp_wire::DecodeError> { ldp_wire::Pdu::parse(a0, a1) }
    fn call_messages<'a>(a0: &ldp_wire::Pdu<'a>) -> ldp_wire::Messages<'a> { ldp_wire::Pdu::messages(a0) }
    fn traits_0<'a>(it: ldp_wire::Pdu<'a>) -> impl Clone + Copy + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::PduWriter
const _: () = {
    fn call_new<'a>(a0: &'a mut Vec<u8>, a1: ldp_wire::LdpId, a2: usize) -> ldp_wire::PduWriter<'a> { ldp_wire::PduWriter::new(a0, a1, a2) }
    const fn call_room<'a>(a0: usize) -> usize { ldp_wire::PduWriter::room(a0) }
    const fn call_addresses_per_message<'a>(a0: usize, a1: ldp_wire::Family) -> usize { ldp_wire::PduWriter::addresses_per_message(a0, a1) }
    fn call_written<'a>(a0: &ldp_wire::PduWriter<'a>) -> usize { ldp_wire::PduWriter::written(a0) }
    fn call_push<'a>(a0: &mut ldp_wire::PduWriter<'a>, a1: &ldp_wire::Message) { ldp_wire::PduWriter::push(a0, a1) }
    fn call_push_encoded<'a>(a0: &mut ldp_wire::PduWriter<'a>, a1: &[u8], a2: Option<ldp_wire::Seq>) { ldp_wire::PduWriter::push_encoded(a0, a1, a2) }
    fn traits_0<'a>(it: ldp_wire::PduWriter<'a>) -> impl Send + Sync + Unpin + std::panic::RefUnwindSafe { it }
};

// ldp_wire::Priorities
const _: () = {
    fn construct(a0: u8, a1: u8) -> ldp_wire::Priorities { ldp_wire::Priorities { setup: a0, holding: a1 } }
    fn traits_0(it: ldp_wire::Priorities) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::RawTlv
const _: () = {
    fn construct(a0: u16, a1: Vec<u8>) -> ldp_wire::RawTlv { ldp_wire::RawTlv { kind: a0, value: a1 } }
    fn traits_0(it: ldp_wire::RawTlv) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::RouteHop
const _: () = {
    fn construct_Prefix(a0: ipnet::IpNet, a1: bool) -> ldp_wire::RouteHop { ldp_wire::RouteHop::Prefix { node: a0, loose: a1 } }
    fn construct_Other(a0: ldp_wire::RawTlv) -> ldp_wire::RouteHop { ldp_wire::RouteHop::Other(a0) }
    fn match_all(it: ldp_wire::RouteHop) { match it { ldp_wire::RouteHop::Prefix { node: _, loose: _ } | ldp_wire::RouteHop::Other(_) => {} } }
    fn traits_0(it: ldp_wire::RouteHop) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Seq
const _: () = {
    fn construct(a0: u32) -> ldp_wire::Seq { ldp_wire::Seq(a0) }
    const _: ldp_wire::Seq = ldp_wire::Seq::NONE;
    fn call_next(a0: ldp_wire::Seq) -> ldp_wire::Seq { ldp_wire::Seq::next(a0) }
    fn call_since(a0: ldp_wire::Seq, a1: ldp_wire::Seq) -> u32 { ldp_wire::Seq::since(a0, a1) }
    fn call_is_after(a0: ldp_wire::Seq, a1: ldp_wire::Seq) -> bool { ldp_wire::Seq::is_after(a0, a1) }
    fn traits_0(it: ldp_wire::Seq) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Status
const _: () = {
    fn construct(a0: ldp_wire::StatusCode, a1: bool, a2: bool, a3: u32, a4: ldp_wire::MessageType) -> ldp_wire::Status { ldp_wire::Status { code: a0, fatal: a1, forward: a2, message_id: a3, message_type: a4 } }
    fn call_about(a0: ldp_wire::Status, a1: u32, a2: ldp_wire::MessageType) -> ldp_wire::Status { ldp_wire::Status::about(a0, a1, a2) }
    fn traits_0(it: ldp_wire::Notification) -> impl From<ldp_wire::Status> { it }
    fn traits_1(it: ldp_wire::Status) -> impl Clone + Copy + Eq + From<ldp_wire::StatusCode> + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::StatusCode
const _: () = {
    fn construct(a0: u32) -> ldp_wire::StatusCode { ldp_wire::StatusCode(a0) }
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::SUCCESS;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_LDP_ID;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_PROTOCOL_VERSION;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_PDU_LENGTH;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNKNOWN_MESSAGE_TYPE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_MESSAGE_LENGTH;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNKNOWN_TLV;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_TLV_LENGTH;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::MALFORMED_TLV_VALUE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::HOLD_TIMER_EXPIRED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::SHUTDOWN;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::LOOP_DETECTED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNKNOWN_FEC;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::NO_ROUTE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::NO_LABEL_RESOURCES;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::LABEL_RESOURCES_AVAILABLE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::NO_HELLO;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_ADVERTISEMENT_MODE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_MAX_PDU_LENGTH;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_LABEL_RANGE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::KEEPALIVE_TIMER_EXPIRED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::LABEL_REQUEST_ABORTED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::MISSING_MESSAGE_PARAMETERS;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNSUPPORTED_ADDRESS_FAMILY;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_KEEPALIVE_TIME;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::INTERNAL_ERROR;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::NO_LDP_SESSION;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::ZERO_FT_SEQNUM;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::SESSION_NOT_FT;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::LABEL_NOT_FT;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::MISSING_FT_PROTECTION;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::FT_ACK_SEQUENCE_ERROR;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::TEMPORARY_SHUTDOWN;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::FT_SEQ_NUMBERS_EXHAUSTED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::FT_PARAMETERS_CHANGED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNEXPECTED_FT_CORK;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::UNSUPPORTED_CAPABILITY;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::END_OF_LIB;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::TRANSPORT_CONNECTION_MISMATCH;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::DUAL_STACK_NONCOMPLIANCE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_EXPLICIT_ROUTE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_STRICT_NODE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_LOOSE_NODE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::BAD_INITIAL_HOP;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::RESOURCE_UNAVAILABLE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::LSP_PREEMPTED;
    const _: ldp_wire::StatusCode = ldp_wire::StatusCode::MODIFY_NOT_SUPPORTED;
    const fn call_is_fatal(a0: ldp_wire::StatusCode) -> bool { ldp_wire::StatusCode::is_fatal(a0) }
    fn traits_0(it: ldp_wire::DecodeError) -> impl From<ldp_wire::StatusCode> { it }
    fn traits_1(it: ldp_wire::Notification) -> impl From<ldp_wire::StatusCode> { it }
    fn traits_2(it: ldp_wire::Status) -> impl From<ldp_wire::StatusCode> { it }
    fn traits_3(it: ldp_wire::StatusCode) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::Traffic
const _: () = {
    fn construct(a0: u8, a1: u8, a2: u8, a3: ldp_wire::Float, a4: ldp_wire::Float, a5: ldp_wire::Float, a6: ldp_wire::Float, a7: ldp_wire::Float) -> ldp_wire::Traffic { ldp_wire::Traffic { negotiable: a0, frequency: a1, weight: a2, peak_rate: a3, peak_burst: a4, committed_rate: a5, committed_burst: a6, excess_burst: a7 } }
    fn call_committed(a0: u64) -> ldp_wire::Traffic { ldp_wire::Traffic::committed(a0) }
    fn call_bits_per_second(a0: &ldp_wire::Traffic) -> u64 { ldp_wire::Traffic::bits_per_second(a0) }
    fn call_is_valid(a0: &ldp_wire::Traffic) -> bool { ldp_wire::Traffic::is_valid(a0) }
    fn traits_0(it: ldp_wire::Traffic) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::TransportPreference
const _: () = {
    fn construct(a0: u8) -> ldp_wire::TransportPreference { ldp_wire::TransportPreference(a0) }
    fn traits_0(it: ldp_wire::TransportPreference) -> impl Clone + Copy + Eq + From<ldp_wire::Family> + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// ldp_wire::VERSION
const _: () = {
    const _: u16 = ldp_wire::VERSION;
};

// lsp_ping::Arrival
const _: () = {
    fn construct(a0: lsp_ping::Interface, a1: Vec<lsp_ping::StackEntry>) -> lsp_ping::Arrival { lsp_ping::Arrival { interface: a0, labels: a1 } }
    fn traits_0(it: lsp_ping::Arrival) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Code
const _: () = {
    fn construct(a0: u8) -> lsp_ping::Code { lsp_ping::Code(a0) }
    const _: lsp_ping::Code = lsp_ping::Code::MALFORMED;
    const _: lsp_ping::Code = lsp_ping::Code::NOT_UNDERSTOOD;
    const _: lsp_ping::Code = lsp_ping::Code::EGRESS;
    const _: lsp_ping::Code = lsp_ping::Code::NO_MAPPING;
    const _: lsp_ping::Code = lsp_ping::Code::MISMATCH;
    const _: lsp_ping::Code = lsp_ping::Code::UPSTREAM_UNKNOWN;
    const _: lsp_ping::Code = lsp_ping::Code::SWITCHED;
    const _: lsp_ping::Code = lsp_ping::Code::UNLABELLED;
    const _: lsp_ping::Code = lsp_ping::Code::WRONG_LABEL;
    const _: lsp_ping::Code = lsp_ping::Code::NO_LABEL_ENTRY;
    const _: lsp_ping::Code = lsp_ping::Code::SEE_DOWNSTREAM;
    const _: lsp_ping::Code = lsp_ping::Code::FEC_CHANGED;
    fn call_at(a0: lsp_ping::Code, a1: usize) -> lsp_ping::Outcome { lsp_ping::Code::at(a0, a1) }
    fn call_is_transit(a0: lsp_ping::Code) -> bool { lsp_ping::Code::is_transit(a0) }
    fn traits_0(it: lsp_ping::Code) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Datagram
const _: () = {
    fn construct(a0: std::net::SocketAddr, a1: std::net::SocketAddr, a2: u8, a3: u8, a4: bool, a5: Vec<u8>) -> lsp_ping::Datagram { lsp_ping::Datagram { source: a0, destination: a1, ttl: a2, tos: a3, router_alert: a4, payload: a5 } }
    fn call_overhead(a0: ldp_wire::Family, a1: bool) -> usize { lsp_ping::Datagram::overhead(a0, a1) }
    fn call_encode(a0: &lsp_ping::Datagram, a1: &[lsp_ping::StackEntry]) -> Option<Vec<u8>> { lsp_ping::Datagram::encode(a0, a1) }
    fn traits_0(it: lsp_ping::Datagram) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Downstream
const _: () = {
    fn construct(a0: u16, a1: lsp_ping::Interface, a2: bool, a3: lsp_ping::Outcome, a4: Vec<lsp_ping::DownstreamLabel>) -> lsp_ping::Downstream { lsp_ping::Downstream { mtu: a0, interface: a1, wants_arrival: a2, outcome: a3, labels: a4 } }
    fn call_anywhere(a0: ldp_wire::Family) -> lsp_ping::Downstream { lsp_ping::Downstream::anywhere(a0) }
    fn call_ldp(a0: std::net::IpAddr, a1: u32, a2: &[ldp_wire::Label]) -> lsp_ping::Downstream { lsp_ping::Downstream::ldp(a0, a1, a2) }
    fn traits_0(it: lsp_ping::Downstream) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::DownstreamLabel
const _: () = {
    fn construct(a0: ldp_wire::Label, a1: u8) -> lsp_ping::DownstreamLabel { lsp_ping::DownstreamLabel { label: a0, protocol: a1 } }
    const _: u8 = lsp_ping::DownstreamLabel::UNKNOWN;
    const _: u8 = lsp_ping::DownstreamLabel::LDP;
    fn traits_0(it: lsp_ping::DownstreamLabel) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Echo
const _: () = {
    fn construct(a0: lsp_ping::Header, a1: Vec<lsp_ping::Fec>, a2: Vec<lsp_ping::Downstream>, a3: Option<lsp_ping::Arrival>, a4: Vec<lsp_ping::RawTlv>, a5: Option<u8>, a6: Vec<lsp_ping::RawTlv>, a7: Option<lsp_ping::Pad>) -> lsp_ping::Echo { lsp_ping::Echo { header: a0, fecs: a1, downstream: a2, arrival: a3, errored: a4, reply_tos: a5, unknown: a6, pad: a7 } }
    fn call_decode(a0: &[u8]) -> Result<lsp_ping::Echo, lsp_ping::Malformed> { lsp_ping::Echo::decode(a0) }
    fn call_encode(a0: &lsp_ping::Echo) -> Vec<u8> { lsp_ping::Echo::encode(a0) }
    fn call_pad_to(a0: &mut lsp_ping::Echo, a1: usize) { lsp_ping::Echo::pad_to(a0, a1) }
    fn call_outcome(a0: &lsp_ping::Echo) -> lsp_ping::Outcome { lsp_ping::Echo::outcome(a0) }
    fn call_next_downstream(a0: &lsp_ping::Echo) -> Option<lsp_ping::Downstream> { lsp_ping::Echo::next_downstream(a0) }
    fn traits_0(it: lsp_ping::Echo) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Fec
const _: () = {
    fn construct_Ldp(a0: ipnet::IpNet) -> lsp_ping::Fec { lsp_ping::Fec::Ldp(a0) }
    fn construct_Nil(a0: ldp_wire::Label) -> lsp_ping::Fec { lsp_ping::Fec::Nil(a0) }
    fn match_all(it: lsp_ping::Fec) { match it { lsp_ping::Fec::Ldp(_) | lsp_ping::Fec::Nil(_) => {} } }
    fn traits_0(it: lsp_ping::Fec) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Header
const _: () = {
    fn construct(a0: u16, a1: bool, a2: bool, a3: u8, a4: u8, a5: lsp_ping::Outcome, a6: u32, a7: u32, a8: lsp_ping::Timestamp, a9: lsp_ping::Timestamp) -> lsp_ping::Header { lsp_ping::Header { version: a0, validate: a1, only_if_expired: a2, kind: a3, reply_mode: a4, outcome: a5, handle: a6, sequence: a7, sent: a8, received: a9 } }
    const _: usize = lsp_ping::Header::LEN;
    const _: u16 = lsp_ping::Header::VERSION;
    const _: u8 = lsp_ping::Header::REQUEST;
    const _: u8 = lsp_ping::Header::REPLY;
    const _: u8 = lsp_ping::Header::NO_REPLY;
    const _: u8 = lsp_ping::Header::BY_UDP;
    const _: u8 = lsp_ping::Header::BY_UDP_WITH_ROUTER_ALERT;
    const _: u8 = lsp_ping::Header::BY_CONTROL_CHANNEL;
    fn call_request(a0: u32, a1: u32, a2: lsp_ping::Timestamp) -> lsp_ping::Header { lsp_ping::Header::request(a0, a1, a2) }
    fn call_answers(a0: &lsp_ping::Header, a1: &lsp_ping::Header) -> bool { lsp_ping::Header::answers(a0, a1) }
    fn call_decode(a0: &[u8]) -> Result<lsp_ping::Header, lsp_ping::Malformed> { lsp_ping::Header::decode(a0) }
    fn traits_0(it: lsp_ping::Header) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Interface
const _: () = {
    fn construct_Ipv4(a0: std::net::Ipv4Addr, a1: std::net::Ipv4Addr) -> lsp_ping::Interface { lsp_ping::Interface::Ipv4 { router: a0, address: a1 } }
    fn construct_Ipv6(a0: std::net::Ipv6Addr, a1: std::net::Ipv6Addr) -> lsp_ping::Interface { lsp_ping::Interface::Ipv6 { router: a0, address: a1 } }
    fn construct_Unnumbered(a0: std::net::IpAddr, a1: u32) -> lsp_ping::Interface { lsp_ping::Interface::Unnumbered { router: a0, index: a1 } }
    fn match_all(it: lsp_ping::Interface) { match it { lsp_ping::Interface::Ipv4 { router: _, address: _ } | lsp_ping::Interface::Ipv6 { router: _, address: _ } | lsp_ping::Interface::Unnumbered { router: _, index: _ } => {} } }
    fn call_numbered(a0: std::net::IpAddr) -> lsp_ping::Interface { lsp_ping::Interface::numbered(a0) }
    fn call_all_routers(a0: ldp_wire::Family) -> lsp_ping::Interface { lsp_ping::Interface::all_routers(a0) }
    fn call_router(a0: lsp_ping::Interface) -> std::net::IpAddr { lsp_ping::Interface::router(a0) }
    fn call_address(a0: lsp_ping::Interface) -> Option<std::net::IpAddr> { lsp_ping::Interface::address(a0) }
    fn traits_0(it: lsp_ping::Interface) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::MAX_LABELS
const _: () = {
    const _: usize = lsp_ping::MAX_LABELS;
};

// lsp_ping::Malformed
const _: () = {
    fn construct() -> lsp_ping::Malformed { lsp_ping::Malformed }
    fn traits_0(it: lsp_ping::Malformed) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::NextHop
const _: () = {
    fn construct(a0: std::net::IpAddr, a1: u32, a2: Option<Vec<ldp_wire::Label>>) -> lsp_ping::NextHop { lsp_ping::NextHop { gateway: a0, mtu: a1, labels: a2 } }
    fn traits_0(it: lsp_ping::NextHop) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Operation
const _: () = {
    fn construct_Pop() -> lsp_ping::Operation { lsp_ping::Operation::Pop }
    fn construct_Switch(a0: Vec<lsp_ping::NextHop>) -> lsp_ping::Operation { lsp_ping::Operation::Switch(a0) }
    fn match_all(it: lsp_ping::Operation) { match it { lsp_ping::Operation::Pop | lsp_ping::Operation::Switch(_) => {} } }
    fn traits_0(it: lsp_ping::Operation) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Outcome
const _: () = {
    fn construct(a0: lsp_ping::Code, a1: u8) -> lsp_ping::Outcome { lsp_ping::Outcome { code: a0, subcode: a1 } }
    fn traits_0(it: lsp_ping::Outcome) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::PORT
const _: () = {
    const _: u16 = lsp_ping::PORT;
};

// lsp_ping::Packet
const _: () = {
    fn construct<'a>(a0: Vec<lsp_ping::StackEntry>, a1: std::net::SocketAddr, a2: std::net::SocketAddr, a3: usize, a4: &'a [u8]) -> lsp_ping::Packet<'a> { lsp_ping::Packet { labels: a0, source: a1, destination: a2, length: a3, payload: a4 } }
    fn call_decode(a0: &[u8], a1: bool) -> Option<lsp_ping::Packet<'_>> { lsp_ping::Packet::decode(a0, a1) }
    fn traits_0<'a>(it: lsp_ping::Packet<'a>) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Pad
const _: () = {
    fn construct(a0: bool, a1: u16) -> lsp_ping::Pad { lsp_ping::Pad { copy_to_reply: a0, filling: a1 } }
    fn traits_0(it: lsp_ping::Pad) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::RawTlv
const _: () = {
    fn construct(a0: u16, a1: Vec<u8>) -> lsp_ping::RawTlv { lsp_ping::RawTlv { kind: a0, value: a1 } }
    fn traits_0(it: lsp_ping::RawTlv) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Request
const _: () = {
    fn field_source(it: &lsp_ping::Request) -> *const std::net::SocketAddr { &raw const it.source }
    fn field_labels(it: &lsp_ping::Request) -> *const Vec<lsp_ping::StackEntry> { &raw const it.labels }
    fn call_accept(a0: lsp_ping::Packet<'_>) -> Option<lsp_ping::Request> { lsp_ping::Request::accept(a0) }
    fn call_prefixes<'this>(a0: &'this lsp_ping::Request) -> impl std::iter::Iterator<Item = ipnet::IpNet> + 'this { lsp_ping::Request::prefixes(a0) }
    fn call_reply(a0: &lsp_ping::Request, a1: &lsp_ping::Router, a2: lsp_ping::Timestamp) -> Option<lsp_ping::Datagram> { lsp_ping::Request::reply(a0, a1, a2) }
    fn traits_0(it: lsp_ping::Request) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Router
const _: () = {
    fn construct(a0: std::net::IpAddr, a1: Vec<std::net::IpAddr>, a2: u32, a3: Vec<std::net::IpAddr>, a4: bool, a5: Vec<(ldp_wire::Label, lsp_ping::Operation)>, a6: Vec<(ipnet::IpNet, ldp_wire::Label)>) -> lsp_ping::Router { lsp_ping::Router { address: a0, names: a1, interface: a2, interface_addresses: a3, accepts_labels: a4, entries: a5, mappings: a6 } }
    fn traits_0(it: lsp_ping::Router) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::StackEntry
const _: () = {
    fn construct(a0: ldp_wire::Label, a1: u8, a2: u8) -> lsp_ping::StackEntry { lsp_ping::StackEntry { label: a0, traffic_class: a1, ttl: a2 } }
    fn traits_0(it: lsp_ping::StackEntry) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::Timestamp
const _: () = {
    fn construct(a0: u64) -> lsp_ping::Timestamp { lsp_ping::Timestamp(a0) }
    fn traits_0(it: lsp_ping::Timestamp) -> impl Clone + Copy + Default + Eq + From<std::time::SystemTime> + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// lsp_ping::is_request_destination
const _: () = {
    fn call(a0: std::net::IpAddr) -> bool { lsp_ping::is_request_destination(a0) }
};

// lsp_ping::request_destination
const _: () = {
    fn call(a0: ldp_wire::Family, a1: u32) -> std::net::IpAddr { lsp_ping::request_destination(a0, a1) }
};

// state_store::Error
const _: () = {
    fn field_InUse_path(it: &state_store::Error) { if let state_store::Error::InUse { path: value, .. } = it { let _: &std::path::PathBuf = value; } }
    fn field_NewerFormat_path(it: &state_store::Error) { if let state_store::Error::NewerFormat { path: value, .. } = it { let _: &std::path::PathBuf = value; } }
    fn field_NewerFormat_found(it: &state_store::Error) { if let state_store::Error::NewerFormat { found: value, .. } = it { let _: &u32 = value; } }
    fn field_Io_path(it: &state_store::Error) { if let state_store::Error::Io { path: value, .. } = it { let _: &std::path::PathBuf = value; } }
    fn field_Io_cause(it: &state_store::Error) { if let state_store::Error::Io { cause: value, .. } = it { let _: &std::io::Error = value; } }
    fn field_Damaged_path(it: &state_store::Error) { if let state_store::Error::Damaged { path: value, .. } = it { let _: &std::path::PathBuf = value; } }
    fn field_Damaged_reason(it: &state_store::Error) { if let state_store::Error::Damaged { reason: value, .. } = it { let _: &String = value; } }
    fn field_UnknownRecord_key(it: &state_store::Error) { if let state_store::Error::UnknownRecord { key: value, .. } = it { let _: &ldp_state::Key = value; } }
    fn match_all(it: state_store::Error) { match it { state_store::Error::InUse { .. } | state_store::Error::NewerFormat { .. } | state_store::Error::Io { .. } | state_store::Error::Damaged { .. } | state_store::Error::UnknownRecord { .. } | _ => {} } }
    fn call_is_transient(a0: &state_store::Error) -> bool { state_store::Error::is_transient(a0) }
    fn traits_0(it: state_store::Error) -> impl Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
};

// state_store::FORMAT_VERSION
const _: () = {
    const _: u32 = state_store::FORMAT_VERSION;
};

// state_store::Lock
const _: () = {
    fn call_acquire(a0: &std::path::Path) -> Result<state_store::Lock, state_store::Error> { state_store::Lock::acquire(a0) }
    fn traits_0(it: state_store::Lock) -> impl Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// state_store::Opened
const _: () = {
    fn construct(a0: state_store::Store, a1: Vec<ldp_state::Record>, a2: Option<state_store::SetAside>) -> state_store::Opened { state_store::Opened { store: a0, records: a1, set_aside: a2 } }
    fn traits_0(it: state_store::Opened) -> impl Send + Sync + Unpin + std::fmt::Debug { it }
};

// state_store::SetAside
const _: () = {
    fn field_path(it: &state_store::SetAside) -> *const std::path::PathBuf { &raw const it.path }
    fn field_reason(it: &state_store::SetAside) -> *const String { &raw const it.reason }
    fn traits_0(it: state_store::SetAside) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// state_store::Stats
const _: () = {
    fn field_commits(it: &state_store::Stats) -> *const u64 { &raw const it.commits }
    fn field_failed_commits(it: &state_store::Stats) -> *const u64 { &raw const it.failed_commits }
    fn field_compactions(it: &state_store::Stats) -> *const u64 { &raw const it.compactions }
    fn field_bytes_written(it: &state_store::Stats) -> *const u64 { &raw const it.bytes_written }
    fn field_live_bytes(it: &state_store::Stats) -> *const u64 { &raw const it.live_bytes }
    fn field_disk_bytes(it: &state_store::Stats) -> *const u64 { &raw const it.disk_bytes }
    fn traits_0(it: state_store::Stats) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// state_store::Store
const _: () = {
    fn call_open(a0: &std::path::Path) -> Result<state_store::Opened, state_store::Error> { state_store::Store::open(a0) }
    fn call_open_locked(a0: state_store::Lock) -> Result<state_store::Opened, state_store::Error> { state_store::Store::open_locked(a0) }
    fn call_commit(a0: &mut state_store::Store, a1: &ldp_state::Commit) -> Result<(), state_store::Error> { state_store::Store::commit(a0, a1) }
    fn call_defer_compaction(a0: &mut state_store::Store) { state_store::Store::defer_compaction(a0) }
    fn call_tidy(a0: &mut state_store::Store) { state_store::Store::tidy(a0) }
    fn call_is_tidy(a0: &state_store::Store) -> bool { state_store::Store::is_tidy(a0) }
    fn call_has_set_aside(a0: &state_store::Store) -> bool { state_store::Store::has_set_aside(a0) }
    fn call_stats(a0: &state_store::Store) -> state_store::Stats { state_store::Store::stats(a0) }
    fn traits_0(it: state_store::Store) -> impl Send + Sync + Unpin + std::fmt::Debug { it }
};
