//! The login's cookie, and the CSRF token that goes with it.

use axum::http::{HeaderMap, HeaderName, header};
use model::{Secret, Web, WebSecurity};
use sha2::{Digest, Sha256};

use crate::app::App;

/// The longest that browsers keep a cookie.
const CONSOLE_SECONDS: u32 = 400 * 24 * 3600;

/// Browsers share cookies between a machine's ports, so the name tells hosts apart.
pub fn cookie_name(settings: &Web, port: u16) -> String {
    let prefix = if settings.security == WebSecurity::Plain { "" } else { "__Host-" };
    format!("{prefix}plantward-{port}")
}

pub fn read_cookie(name: &str, headers: &HeaderMap) -> Option<Secret> {
    // As bytes: another program's cookie on the same line need not be ASCII.
    let mut pairs =
        headers.get_all(header::COOKIE).iter().flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let value = pairs.find_map(|pair| pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"="))?;
    Some(Secret(String::from_utf8_lossy(value).into_owned()))
}

/// `None` removes the cookie. Only a console's outlives the browser, so that its display comes back.
pub fn set_cookie(
    app: &App,
    request: &HeaderMap,
    secret: Option<&Secret>,
    console: bool,
) -> [(HeaderName, String); 1] {
    let is_proxied_https =
        request.get(header::ORIGIN).is_some_and(|origin| origin.as_bytes().starts_with(b"https:"));
    let secure =
        if is_proxied_https || app.settings().security != WebSecurity::Plain { "; Secure" } else { "" };
    let (value, age) = match secret {
        Some(secret) if console => (secret.0.as_str(), format!("; Max-Age={CONSOLE_SECONDS}")),
        Some(secret) => (secret.0.as_str(), String::new()),
        None => ("", "; Max-Age=0".into()),
    };
    [(
        header::SET_COOKIE,
        format!("{}={value}; Path=/; HttpOnly; SameSite=Strict{secure}{age}", app.cookie_name()),
    )]
}

/// The page may read this, and the cookie cannot be worked out from it.
pub fn csrf_token(cookie: &Secret) -> String {
    hex::encode(Sha256::new().chain_update("csrf:").chain_update(&cookie.0).finalize())
}
