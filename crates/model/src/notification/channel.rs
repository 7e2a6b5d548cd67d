//! A way by which messages leave.

use std::path::PathBuf;
use std::time::Duration;

use crate::words::words;
use crate::{Name, Objection, SecretSource, is_loopback_host, split_url};

words! {
    ChannelKind {
        Mail = "mail",
        Slack = "slack",
        Mattermost = "mattermost",
        Webhook = "webhook",
        Ntfy = "ntfy",
        Sms = "sms",
        Voice = "voice",
    }
}

words! {
    MailSecurity {
        StartTls = "starttls",
        Tls = "tls",
        None = "none",
    }
}

impl ChannelKind {
    /// The keys that it needs, and those that it may have, beyond the ones of every channel.
    pub fn keys(self) -> (&'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Mail => (&["server", "from"], &["security", "user", "password"]),
            Self::Slack | Self::Mattermost => (&["url"], &[]),
            Self::Webhook | Self::Ntfy => (&["url"], &["token"]),
            Self::Sms | Self::Voice => (&["server", "from", "account", "token"], &[]),
        }
    }

    /// Whether a step says `to` whom.
    pub fn has_recipients(self) -> bool {
        matches!(self, Self::Mail | Self::Sms | Self::Voice)
    }

    /// Checks an entry of a step's `to`.
    pub fn check_recipient(self, to: &str) -> Result<(), Objection> {
        match self {
            Self::Mail => check_mail_address("to", to),
            Self::Sms | Self::Voice => check_phone_number("to", to),
            _ => object("to", format!("a {self} channel's URL says where it sends"), "leave `to` out"),
        }
    }
}

/// `[channels.NAME]`. A text that is not given is empty.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Channel {
    pub name: Name,
    pub kind: ChannelKind,
    pub description: String,
    /// For mail `host:port`, and for SMS and voice the API's base URL.
    pub server: String,
    pub security: MailSecurity,
    pub from: String,
    pub user: String,
    pub password: Option<SecretSource>,
    pub url: Option<SecretSource>,
    pub account: String,
    pub token: Option<SecretSource>,
    /// A PEM file of the authorities to trust in place of the system's.
    pub ca: Option<PathBuf>,
    /// Whether it may go unencrypted to another machine.
    pub plain_text: bool,
    pub timeout: Duration,
    /// The time between messages to a recipient while alarms keep coming.
    pub digest_every: Duration,
}

impl Channel {
    /// With every key at its default.
    pub fn new(name: Name, kind: ChannelKind) -> Self {
        Self {
            name,
            kind,
            description: String::new(),
            server: String::new(),
            security: MailSecurity::StartTls,
            from: String::new(),
            user: String::new(),
            password: None,
            url: None,
            account: String::new(),
            token: None,
            ca: None,
            plain_text: false,
            timeout: Duration::from_secs(15),
            digest_every: Duration::from_mins(1),
        }
    }

    /// Checks the values of a channel that has the keys which its kind needs.
    pub fn objections(&self) -> Vec<Objection> {
        let checks = match self.kind {
            ChannelKind::Mail => vec![self.check_mail_server(), check_mail_address("from", &self.from), {
                match (self.user.is_empty(), self.password.is_none()) {
                    (true, false) => object("password", "there is a password but no user", "add `user`"),
                    (false, true) => object("user", "there is a user but no password", "add `password`"),
                    _ => Ok(()),
                }
            }],
            ChannelKind::Sms | ChannelKind::Voice => vec![self.check_api(), self.check_account(), {
                // An SMS may come from a short code, a name or a messaging service.
                let is_word = |c: char| c.is_ascii_alphanumeric() || c == ' ';
                let is_name = (1..=34).contains(&self.from.len()) && self.from.chars().all(is_word);
                if self.kind == ChannelKind::Sms && is_name {
                    Ok(())
                } else {
                    check_phone_number("from", &self.from)
                }
            }],
            _ => Vec::new(),
        };
        checks.into_iter().filter_map(Result::err).collect()
    }

    /// A mail channel's host, without brackets, and port.
    pub fn mail_server(&self) -> Option<(&str, u16)> {
        let (host, port) = self.server.rsplit_once(':')?;
        let host = host.trim_matches(['[', ']']);
        let is_host =
            !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_:".contains(c));
        is_host.then_some((host, port.parse().ok().filter(|port| *port != 0)?))
    }

    fn check_mail_server(&self) -> Result<(), Objection> {
        match self.mail_server() {
            None => object("server", "this is not a host and a port", "write it as \"smtp.example.org:587\""),
            Some((host, _)) if self.security == MailSecurity::None => self.check_plain("security", host),
            Some(_) => Ok(()),
        }
    }

    fn check_api(&self) -> Result<(), Objection> {
        match split_url(&self.server) {
            Some(("https", _)) => Ok(()),
            Some(("http", host)) => self.check_plain("server", host),
            _ => object("server", "this is not an API's base URL", "write it as \"https://api.twilio.com\""),
        }
    }

    fn check_account(&self) -> Result<(), Objection> {
        if !self.account.is_empty() && self.account.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
            return Ok(());
        }
        object("account", "an account's id has only letters, digits and dashes", "copy the account's SID")
    }

    fn check_plain(&self, key: &'static str, host: &str) -> Result<(), Objection> {
        if self.plain_text || is_loopback_host(host) {
            return Ok(());
        }
        object(key, "messages would cross the network unencrypted", "use TLS, or add `plain_text = true`")
    }
}

fn check_mail_address(key: &'static str, text: &str) -> Result<(), Objection> {
    let is_dotted = |part: &str, signs: &str| {
        let fits = |c: char| c.is_ascii_alphanumeric() || signs.contains(c);
        part.split('.').all(|word| !word.is_empty() && word.chars().all(fits))
    };
    let fits = |(user, domain): (&str, &str)| {
        user.len() <= 64 && is_dotted(user, "!#$%&'*+-/=?^_`{|}~") && is_dotted(domain, "-")
    };
    if text.len() <= 254 && text.split_once('@').is_some_and(fits) {
        return Ok(());
    }
    object(key, format!("{text:.64?} is not a mail address"), "write it bare, as \"on-call@example.org\"")
}

fn check_phone_number(key: &'static str, text: &str) -> Result<(), Objection> {
    let fits = |digits: &str| (5..=15).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
    if text.strip_prefix('+').is_some_and(fits) {
        return Ok(());
    }
    let cure = "write a plus, the country's code and digits alone, as \"+12025550100\"";
    object(key, format!("{text:.64?} is not a phone number"), cure)
}

fn object(key: &'static str, cause: impl Into<String>, cure: &str) -> Result<(), Objection> {
    Err(Objection::new(key, cause, cure))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_recipient_cannot_carry_a_second_one_or_a_header() {
        assert_eq!(ChannelKind::Mail.check_recipient("on.call+north@example.org"), Ok(()));
        for to in ["a@example.org,b@example.org", "a@example.org\r\nBcc: b", "A <a@example.org>", "a@", "a"] {
            assert!(ChannelKind::Mail.check_recipient(to).is_err(), "{to}");
        }
    }

    #[test]
    fn only_loopback_is_reached_unencrypted_without_asking() {
        let is_allowed = |server: &str| {
            let channel = Channel::new("sms".parse().unwrap(), ChannelKind::Sms);
            Channel { server: server.into(), ..channel }.check_api().is_ok()
        };
        assert!(
            ["http://127.0.0.1:1/", "http://[::1]", "http://[::1]:1", "https://example.org"]
                .into_iter()
                .all(is_allowed)
        );
        assert!(
            !["http://example.org", "http://localhost:1@example.org", "example.org"]
                .into_iter()
                .any(is_allowed)
        );
    }
}
