//! Limits each client's rate of requests.

use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota};
use uuid::Uuid;

use crate::http::problem::{Code, Problem, Reply};

const BURST_SECONDS: NonZeroU32 = NonZeroU32::new(5).unwrap();
/// Idle clients are forgotten once in this many requests.
const SWEEP_INTERVAL: u32 = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Client {
    /// With all their keys together.
    User(String),
    Share(Uuid),
    Address(IpAddr),
}

impl Client {
    /// One subscriber commonly holds a whole /64.
    pub fn at(address: IpAddr) -> Self {
        Self::Address(match address {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        })
    }
}

pub struct RateLimit {
    per_second: NonZeroU32,
    limiter: DefaultKeyedRateLimiter<Client>,
    requests: AtomicU32,
}

impl RateLimit {
    pub fn new(per_second: NonZeroU32) -> Self {
        let quota =
            Quota::per_second(per_second).allow_burst(per_second.saturating_mul(BURST_SECONDS));
        Self { per_second, limiter: DefaultKeyedRateLimiter::keyed(quota), requests: 0.into() }
    }

    pub fn check(&self, client: Client) -> Reply<()> {
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_INTERVAL) {
            self.limiter.retain_recent();
        }
        let sender = match client {
            Client::User(_) => "user",
            Client::Share(_) => "share",
            Client::Address(_) => "address",
        };
        self.limiter.check_key(&client).map_err(|refusal| {
            let seconds = refusal.wait_time_from(self.limiter.clock().now()).as_secs() + 1;
            let detail = format!(
                "This {sender} sent more than {} requests a second; wait {seconds} s, or have the operator raise `rate_limit`.",
                self.per_second
            );
            Problem::new(Code::RateLimited, detail).retry_after(seconds)
        })
    }
}
