//! Connects run control to the rest of the host.

use std::pin::Pin;
use std::sync::Arc;

use model::{Command, Verdict};
use runs::PlantSide;
use tokio::sync::{mpsc, oneshot};
use web::{Live, Submission};

pub struct LivePlant {
    pub live: Arc<Live>,
    pub commands: mpsc::Sender<Submission>,
}

impl PlantSide for LivePlant {
    fn is_alarmed(&self, path: &str) -> bool {
        self.live
            .alarm(path)
            .is_some_and(|alarm| (alarm.active || alarm.latched) && !alarm.state.is_set_aside())
    }

    fn submit(&self, command: Command) -> Pin<Box<dyn Future<Output = Verdict> + Send>> {
        let ((answer, answered), commands) = (oneshot::channel(), self.commands.clone());
        Box::pin(async move {
            if commands.send(Submission { command, answer }).await.is_err() {
                return Verdict::refused("The host is stopping.");
            }
            match answered.await {
                Ok(Some(answer)) => answer.verdict,
                Ok(None) => Verdict::refused("The host has too many commands waiting."),
                Err(_) => Verdict::unknown("The host stopped before the outcome was known."),
            }
        })
    }
}
