//! Hosts and ports, as the plant file writes them.

use std::net::{IpAddr, Ipv6Addr};

/// Reads `host`, `host:port` or `[address]:port`.
pub fn split_server(server: &str, usual_port: u16) -> Option<(&str, u16)> {
    let (host, port) = match server.rsplit_once(':').filter(|_| !server.ends_with(']')) {
        Some((host, port)) => (host, port.parse().ok().filter(|port| *port != 0)?),
        None => (server, usual_port),
    };
    let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    let is_name = !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c));
    match bracketed {
        Some(address) => address.parse::<Ipv6Addr>().is_ok().then_some((address, port)),
        None => is_name.then_some((host, port)),
    }
}

/// The scheme and the host of a URL that has no login, query or fragment.
pub fn split_url(url: &str) -> Option<(&str, &str)> {
    let is_bare = url.chars().all(|c| c.is_ascii_graphic() && !r"\@?#".contains(c));
    let (scheme, rest) = url.split_once("://").filter(|_| is_bare)?;
    Some((scheme, split_server(rest.split('/').next()?, 0)?.0))
}

pub fn is_loopback_host(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_whose_host_is_in_doubt_is_refused() {
        assert_eq!(split_url("https://example.org/a/b"), Some(("https", "example.org")));
        assert_eq!(split_url("http://[::1]:8428"), Some(("http", "::1")));
        for url in
            ["example.org", "https://", "https://a:port", "https://me@a", "https://a/?b", r"https://a/\b"]
        {
            assert_eq!(split_url(url), None, "{url}");
        }
    }
}
