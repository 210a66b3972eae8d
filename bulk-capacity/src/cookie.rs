//! Proof that a requester receives at the address that it claims, with no state kept for it.

use std::time::Duration;

use ring::hmac;

use crate::gate::Flow;
use crate::wire::Cookie;

/// A cookie is good in its own period and the next.
const PERIOD_SECONDS: u64 = 15;

pub struct Cookies(hmac::Key);

impl Cookies {
    pub fn new(secret: &[u8; 32]) -> Cookies {
        Cookies(hmac::Key::new(hmac::HMAC_SHA256, secret))
    }

    pub fn issue(&self, now: Duration, flow: &Flow) -> Cookie {
        self.sign(now.as_secs() / PERIOD_SECONDS, flow)
    }

    pub fn verify(&self, now: Duration, flow: &Flow, cookie: &Cookie) -> bool {
        let period = now.as_secs() / PERIOD_SECONDS;
        // Compared as one number, so that the time taken does not tell how many bytes were right.
        let is_of = |period| u128::from_ne_bytes(self.sign(period, flow)) == u128::from_ne_bytes(*cookie);
        is_of(period) || period.checked_sub(1).is_some_and(is_of)
    }

    fn sign(&self, period: u64, Flow { id, peer, local }: &Flow) -> Cookie {
        let tag = hmac::sign(&self.0, format!("{period} {id} {peer} {local}").as_bytes());
        std::array::from_fn(|index| tag.as_ref()[index])
    }
}
