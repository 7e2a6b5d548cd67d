//! The stream's time, from the times of its blocks. A quorum has checked each against its own clocks.

use std::time::Duration;

use model::{Monotonic, Now, Timestamp};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct StreamTime {
    pub now: Now,
    /// When the wall clocks last stepped back. How much time went by just then is not known.
    pub stepped: Monotonic,
}

impl StreamTime {
    /// A leader can put the time forward by `tolerance` once, but not again and again: it never leaves the wall
    /// clocks by more.
    pub fn advance(&mut self, time: Timestamp, tolerance: Duration) {
        let Now { wall, monotonic } = self.now;
        // Two quorums share an honest replica, so no leader can make it fall this far.
        if wall == Timestamp(0) || wall.since(time) > tolerance * 3 {
            self.stepped = monotonic + Duration::from_millis(1);
            self.now = Now { wall: time, monotonic: self.stepped };
        } else {
            self.now = Now { wall: wall.max(time), monotonic: monotonic + time.since(wall) };
        }
    }
}
