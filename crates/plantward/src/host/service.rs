//! Tells systemd how the host is, if that started it.

use sd_notify::NotifyState;

/// The watchdog is fed by the calling thread's runtime. That is the engine's, so a hung engine gets a restart.
pub fn report_ready() {
    tell(NotifyState::Ready);
    if let Some(patience) = sd_notify::watchdog_enabled().filter(|patience| patience.as_millis() >= 4) {
        tokio::spawn(async move {
            loop {
                tell(NotifyState::Watchdog);
                tokio::time::sleep(patience / 4).await;
            }
        });
    }
}

pub fn report_stopping() {
    tell(NotifyState::Stopping);
}

fn tell(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::warn!("The service manager cannot be reached: {error}.");
    }
}
