//! A letter in the form that each HTTP service takes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use model::{Channel, ChannelKind, Priority, Timestamp};
use serde_json::{Value, json};
use url::{Url, form_urlencoded};

use crate::notifications::letter::Letter;
use transport::Secrets;
use transport::http::{Request, read_url};

/// Under Slack's and Mattermost's 4,000 characters, and ntfy's 4,096 bytes.
const MAX_POST_BYTES: usize = 3_900;
/// Twilio takes 1,600 characters, but each 153 are paid for, and long messages arrive less surely.
const MAX_SMS_BYTES: usize = 600;
const MAX_WEBHOOK_TEXT_BYTES: usize = 10_000;

pub fn endpoint(channel: &Channel, secrets: &Secrets) -> Result<Url, String> {
    let resource = match channel.kind {
        ChannelKind::Sms => "Messages",
        ChannelKind::Voice => "Calls",
        _ => return read_url(&secrets.url, channel.plain_text),
    };
    let (server, account) = (channel.server.trim_end_matches('/'), &channel.account);
    read_url(&format!("{server}/2010-04-01/Accounts/{account}/{resource}.json"), channel.plain_text)
}

pub fn request(channel: &Channel, secrets: &Secrets, letter: &Letter) -> Result<Request, String> {
    const JSON: &str = "application/json";
    const FORM: &str = "application/x-www-form-urlencoded";
    let mut headers = Vec::new();
    let (content_type, body) = match channel.kind {
        ChannelKind::Slack => (JSON, slack(letter).to_string()),
        ChannelKind::Mattermost => (JSON, mattermost(letter).to_string()),
        ChannelKind::Webhook => {
            headers.push(("idempotency-key", letter.key.clone()));
            (JSON, webhook(letter).to_string())
        }
        ChannelKind::Ntfy => {
            headers.extend([
                ("title", header_text(&letter.subject)),
                ("priority", ntfy_priority(letter).into()),
            ]);
            ("text/plain; charset=utf-8", letter.body(MAX_POST_BYTES, str::to_owned))
        }
        ChannelKind::Sms => {
            (FORM, twilio(channel, letter, "Body", &letter.text(MAX_SMS_BYTES, str::to_owned)))
        }
        ChannelKind::Voice => (FORM, twilio(channel, letter, "Twiml", &twiml(letter))),
        ChannelKind::Mail => return Err("Mail does not go by HTTP.".into()),
    };
    headers.push(("content-type", content_type.into()));
    if content_type == FORM {
        headers.push(("authorization", format!("Basic {}", secrets.basic())));
    } else if !secrets.key.is_empty() {
        headers.push(("authorization", format!("Bearer {}", secrets.key)));
    }
    Ok(Request { url: endpoint(channel, secrets)?, headers, body: Some(body) })
}

/// Mentions and links are in angle brackets, and other markup is switched off.
fn slack(letter: &Letter) -> Value {
    let text = letter.text(MAX_POST_BYTES, |line| without_mentions(&escape_markup(line)));
    json!({ "text": text, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false })
}

/// Markdown cannot be switched off, so all goes into a code block that the text cannot close.
fn mattermost(letter: &Letter) -> Value {
    // Slack's mentions and links are translated even there.
    let escape = |line: &str| without_mentions(line).replace('`', "'").replace('<', "\u{2039}");
    json!({ "text": format!("```\n{}\n```", letter.text(MAX_POST_BYTES, escape)) })
}

fn webhook(letter: &Letter) -> Value {
    let alarms = letter.alarms.iter().map(|(notice, state)| {
        json!({
            "path": notice.path,
            "occurrence": notice.occurrence,
            "priority": notice.priority.word(),
            "title": notice.title,
            "raised": Timestamp(notice.raised).to_string(),
            "value": notice.value,
            "detail": notice.detail,
            "state": state.word(),
            "reminder": notice.is_reminder,
        })
    });
    json!({
        "version": 1,
        "id": letter.key,
        "plant": letter.plant,
        "node": letter.node,
        "test": letter.total == 0,
        "subject": letter.subject,
        "text": letter.body(MAX_WEBHOOK_TEXT_BYTES, str::to_owned),
        "total": letter.total,
        "alarms": alarms.collect::<Vec<_>>(),
    })
}

fn ntfy_priority(letter: &Letter) -> &'static str {
    match letter.priority() {
        Priority::Low => "2",
        Priority::Medium => "3",
        Priority::High => "4",
        Priority::Critical => "5",
    }
}

/// As RFC 2047 where it is not plain ASCII, or would be taken for that encoding.
fn header_text(text: &str) -> String {
    if text.is_ascii() && !text.contains("=?") {
        text.into()
    } else {
        format!("=?UTF-8?B?{}?=", STANDARD.encode(text))
    }
}

fn twilio(channel: &Channel, letter: &Letter, field: &str, content: &str) -> String {
    let is_service = channel.from.len() == 34 && channel.from.starts_with("MG");
    let sender = if is_service { "MessagingServiceSid" } else { "From" };
    let fields = [("To", &*letter.to), (sender, &channel.from), (field, content)];
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

/// It is said again for one who was slow to put the phone to an ear.
fn twiml(letter: &Letter) -> String {
    format!("<Response><Say loop=\"3\">{}</Say></Response>", escape_markup(&letter.speech()))
}

fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A space without width parts the sign from the name.
fn without_mentions(text: &str) -> String {
    text.replace('@', "@\u{200b}")
}

#[cfg(test)]
mod tests {
    use model::AlarmState;

    use super::*;
    use crate::notifications::plan::Notice;

    /// As long as the limits on a notice allow.
    fn flood_of(sign: &str) -> Letter {
        let text = |bytes: usize| sign.repeat(bytes / sign.len());
        let notice = Notice {
            path: text(512),
            occurrence: 1,
            priority: Priority::High,
            raised: 0,
            title: text(200),
            value: text(100),
            detail: text(300),
            is_reminder: false,
            is_copy: false,
        };
        Letter {
            key: "1".into(),
            to: "+12025550101".into(),
            plant: String::new(),
            node: "main".into(),
            subject: text(300),
            lines: vec![text(120); 100],
            alarms: vec![(notice, AlarmState::Unacknowledged); 100],
            total: 50_000,
        }
    }

    #[test]
    fn no_text_takes_a_message_past_its_services_limit() {
        for sign in ["a", "&", "<", "@", "ü", "🔥"] {
            let letter = flood_of(sign);
            for post in [slack(&letter), mattermost(&letter)] {
                assert!(post["text"].as_str().unwrap().len() <= 4_000, "{sign}");
            }
            assert!(letter.body(MAX_POST_BYTES, str::to_owned).len() <= 4_096, "{sign}");
            assert!(letter.text(MAX_SMS_BYTES, str::to_owned).len() <= MAX_SMS_BYTES, "{sign}");
            assert!(twiml(&letter).len() <= 4_000, "{sign}");
        }
    }

    #[test]
    fn what_does_not_fit_is_counted() {
        let text = flood_of("a").text(MAX_SMS_BYTES, str::to_owned);
        assert_eq!((text.lines().count(), text.lines().last()), (4, Some("and 49998 more")));
    }
}
