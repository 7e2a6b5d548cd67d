//! Mail over SMTP.

use std::time::Duration;

use lettre::message::header::{
    ContentTransferEncoding, ContentType, HeaderName, HeaderValue, MIME_VERSION_1_0,
};
use lettre::message::{Attachment, Body, Mailbox, Message, MultiPart, SinglePart};
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, Mechanism};
use lettre::transport::smtp::client::{
    AsyncSmtpConnection, AsyncTokioStream, Certificate, CertificateStore, TlsParameters,
};
use lettre::transport::smtp::extension::ClientId;
use model::{Channel, Mail, MailSecurity};

use super::mail_stream::MailStream;
use crate::notifications::letter::Letter;
use transport::{Failure, Secrets, broken, dial, tls};

const MAX_BODY_BYTES: usize = 100_000;
const GOODBYE_PATIENCE: Duration = Duration::from_secs(2);

pub async fn send(channel: &Channel, secrets: &Secrets, letter: &Letter) -> Result<(), Failure> {
    let mail = Mail {
        key: letter.key.clone(),
        to: letter.to.clone(),
        subject: letter.subject.clone(),
        text: letter.text(MAX_BODY_BYTES, str::to_owned),
        attachments: Vec::new(),
    };
    let message = write(channel, mail)?;
    hand_over(connect(channel, secrets).await?, &message).await
}

pub fn write(channel: &Channel, mail: Mail) -> Result<Message, Failure> {
    compose(channel, mail)
        .map_err(|error| Failure::permanent(format!("The mail cannot be written: {error}.")))
}

pub async fn connect(channel: &Channel, secrets: &Secrets) -> Result<AsyncSmtpConnection, Failure> {
    let (host, port) = channel.mail_server().ok_or_else(|| Failure::permanent("The server has no port."))?;
    let stream = dial(host, port).await.map_err(broken)?;
    let peer = stream.peer_addr().map_err(broken)?;
    let stream: Box<dyn AsyncTokioStream> = match channel.security {
        MailSecurity::Tls => {
            Box::new(MailStream::new(tls::encrypt(stream, host, channel.ca.clone()).await?, peer))
        }
        MailSecurity::StartTls | MailSecurity::None => Box::new(MailStream::new(stream, peer)),
    };
    // Many servers refuse a greeting that is not a domain name.
    let hello = ClientId::Domain(domain(channel).into());
    let mut connection =
        AsyncSmtpConnection::connect_with_transport(stream, &hello).await.map_err(explain)?;
    if channel.security == MailSecurity::StartTls {
        if !connection.can_starttls() {
            return Err(Failure::passing("The mail server does not offer STARTTLS, so nothing was sent."));
        }
        connection.starttls(encryption(channel, host).await?, &hello).await.map_err(explain)?;
    }
    if !channel.user.is_empty() {
        let credentials = Credentials::new(channel.user.clone(), secrets.key.clone());
        connection.auth(&[Mechanism::Plain, Mechanism::Login], &credentials).await.map_err(explain)?;
    }
    Ok(connection)
}

pub async fn hand_over(mut connection: AsyncSmtpConnection, message: &Message) -> Result<(), Failure> {
    connection.send(message.envelope(), &message.formatted()).await.map_err(explain)?;
    // The mail is delivered, whatever becomes of the goodbye.
    tokio::spawn(tokio::time::timeout(GOODBYE_PATIENCE, async move { connection.abort().await }));
    Ok(())
}

fn compose(channel: &Channel, mail: Mail) -> Result<Message, Box<dyn std::error::Error + Send + Sync>> {
    // It keeps out-of-office replies away.
    let automatic =
        HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".into());
    let head = Message::builder()
        .from(Mailbox::new(Some("Plantward".into()), channel.from.parse()?))
        .to(Mailbox::new(None, mail.to.parse()?))
        // A reader would decode what looks encoded, and could find a line break in it.
        .subject(mail.subject.replace("=?", "= ?"))
        .message_id(Some(format!("<{}@{}>", mail.key, domain(channel))))
        .raw_header(automatic);
    if mail.attachments.is_empty() {
        return Ok(head.header(MIME_VERSION_1_0).header(ContentType::TEXT_PLAIN).body(mail.text)?);
    }
    let mut parts = MultiPart::mixed().singlepart(SinglePart::plain(mail.text));
    for file in mail.attachments {
        // Base64 keeps a text's line ends as they are.
        let body = Body::new_with_encoding(file.bytes, ContentTransferEncoding::Base64)
            .map_err(|_| "an attachment cannot be encoded")?;
        parts = parts.singlepart(Attachment::new(file.name).body(body, file.media_type.parse()?));
    }
    Ok(head.multipart(parts)?)
}

fn domain(channel: &Channel) -> &str {
    channel.from.rsplit('@').next().unwrap_or_default()
}

async fn encryption(channel: &Channel, host: &str) -> Result<TlsParameters, Failure> {
    let mut builder = TlsParameters::builder(host.into()).certificate_store(CertificateStore::None);
    for authority in tls::authorities(channel.ca.clone()).await? {
        builder = builder.add_root_certificate(Certificate::from_der(authority.to_vec()).map_err(explain)?);
    }
    builder.build_rustls().map_err(explain)
}

fn explain(error: Error) -> Failure {
    let detail = std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string);
    let detail = detail.trim_end_matches('.');
    let cause = match error.status() {
        Some(code) => format!("The mail server answered {code}: {detail}."),
        None => broken(detail).cause,
    };
    if error.is_permanent() { Failure::permanent(cause) } else { Failure::passing(cause) }
}
