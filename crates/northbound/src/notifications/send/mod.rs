//! One attempt to hand a letter to a service.

mod mail;
mod mail_stream;
mod mailer;
mod requests;

use std::time::Duration;

use model::{Channel, ChannelKind, StillAlive};

use super::letter::Letter;
pub use mailer::BlockingMailer;
use transport::http;
use transport::{Failure, Secrets, off_thread, tls, within};

const CALL_TIMEOUT: Duration = Duration::from_secs(15);

/// Whether all that the channel needs of this machine can be read. May block.
pub fn check(channel: &Channel) -> Result<(), String> {
    let secrets = Secrets::of_channel(channel)?;
    channel.ca.as_deref().map(tls::read_authorities).transpose()?;
    match channel.kind {
        ChannelKind::Mail => Ok(()),
        _ => requests::endpoint(channel, &secrets).map(drop),
    }
}

pub async fn deliver(channel: Channel, letter: Letter) -> Result<(), Failure> {
    let copy = channel.clone();
    let secrets = off_thread(move || Secrets::of_channel(&copy)).await?;
    let attempt = async {
        match channel.kind {
            ChannelKind::Mail => mail::send(&channel, &secrets, &letter).await,
            _ => {
                let request = requests::request(&channel, &secrets, &letter).map_err(Failure::passing)?;
                http::send(request, channel.ca.clone()).await
            }
        }
    };
    within(channel.timeout, attempt).await.map_err(|failure| secrets.strike_from(failure))
}

pub async fn call(settings: StillAlive) -> Result<(), Failure> {
    let secrets = off_thread(move || Secrets::of_url(&settings.url)).await?;
    let url = http::read_url(&secrets.url, settings.plain_text).map_err(Failure::passing)?;
    let attempt = http::send(http::Request { url, headers: Vec::new(), body: None }, settings.ca);
    within(CALL_TIMEOUT, attempt).await.map_err(|failure| secrets.strike_from(failure))
}
