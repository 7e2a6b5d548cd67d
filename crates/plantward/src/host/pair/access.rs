//! The way of the web server and the OPC UA server to the pair.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::Purpose;
use model::{Name, Pair, PairStatus};
use tokio::sync::oneshot;
use web::{Later, PairAccess, Stream};

use super::feeding::Held;
use super::seat::{Core, Seat};

/// For the standby to have a change, or to be left behind with the arbiter's knowledge.
const SAFEGUARD_PATIENCE: Duration = Duration::from_secs(5);

pub struct Access(pub Arc<Seat>);

impl Pair for Access {
    fn status(&self) -> PairStatus {
        self.0.status()
    }

    fn promote(&self, user: &Name, comment: &str) -> Result<(), String> {
        let side = self.0.terms.side;
        let promoted = self.0.act(|core, now| {
            let warning = core.promotion_warning(now, side).filter(|_| core.elector.promote(now));
            let warning =
                warning.ok_or("Only a host that waits, with no active one in sight, can be promoted.")?;
            let comment =
                if comment.is_empty() { String::new() } else { format!(" The admin's comment: {comment}") };
            let text = format!(
                "{} may act alone. The admin was warned: {warning}{comment}",
                core.pairing.host(side).name
            );
            core.note(text, Some(user.clone()));
            Ok(())
        });
        promoted.unwrap_or(Err("The lease cannot be stored. The host's log says why.".into()))
    }
}

impl PairAccess for Access {
    fn dial(&self, client: IpAddr) -> Later<io::Result<Box<dyn Stream>>> {
        let seat = self.0.clone();
        Box::pin(async move {
            seat.until(Core::has_leader).await;
            let stream = seat.dial_peer(Purpose::Web(client.to_string())).await.map_err(io::Error::other)?;
            Ok(Box::new(stream) as Box<dyn Stream>)
        })
    }

    fn safeguard(&self) -> Later<bool> {
        let (done, is_done) = oneshot::channel();
        self.0.act(|core, now| core.feeding.as_mut().map(|feeding| feeding.hold(now, Held::Request(done))));
        Box::pin(async { matches!(tokio::time::timeout(SAFEGUARD_PATIENCE, is_done).await, Ok(Ok(()))) })
    }
}
