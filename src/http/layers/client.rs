//! Whose request this is.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use axum::extract::ConnectInfo;
use axum::http::{Extensions, HeaderMap};

use crate::settings::AddressRange;

/// The other end of the connection.
pub fn peer_address(extensions: &Extensions) -> IpAddr {
    let peer = extensions.get::<ConnectInfo<SocketAddr>>();
    peer.map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip().to_canonical())
}

/// Walks `X-Forwarded-For` back from the peer for as long as the speaker is a trusted proxy.
/// Entries further left are the client's own claims.
pub fn client_address(
    extensions: &Extensions,
    headers: &HeaderMap,
    trusted: &[AddressRange],
) -> IpAddr {
    let mut client = peer_address(extensions);
    let lines = headers.get_all("x-forwarded-for").iter().rev();
    let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    while trusted.iter().any(|range| range.contains(client))
        && let Some(hop) = hops.next().and_then(parse_hop)
    {
        client = hop.to_canonical();
    }
    client
}

fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    hop.parse().or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip())).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_trusted_proxies_are_believed() {
        let trusted = ["10.0.0.0/8".parse().unwrap()];
        for (peer, forwarded, expected) in [
            ("192.0.2.1:9", "198.51.100.7", "192.0.2.1"),
            ("10.0.0.1:9", "198.51.100.7", "198.51.100.7"),
            ("10.0.0.1:9", "203.0.113.9, 198.51.100.7, 10.0.0.2", "198.51.100.7"),
            ("[::ffff:10.0.0.1]:9", "[2001:db8::1]:443", "2001:db8::1"),
            ("10.0.0.1:9", "203.0.113.9, unknown", "10.0.0.1"),
        ] {
            let request = axum::http::Request::builder()
                .extension(ConnectInfo(peer.parse::<SocketAddr>().unwrap()))
                .header("x-forwarded-for", forwarded);
            let request = request.body(axum::body::Body::empty()).unwrap();
            assert_eq!(
                client_address(request.extensions(), request.headers(), &trusted).to_string(),
                expected
            );
        }
    }
}
