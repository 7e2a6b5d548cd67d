//! What goes wrong. Each fault ends by itself, no later than the troubled time does.

use cluster::Input;

use crate::HOUR;
use crate::world::{Due, Happening, World};

impl World {
    pub fn break_something(&mut self) {
        let count = self.sites.len();
        let pause = self.random.u64(..(12_000 / count as u64).max(20));
        self.plan(pause, Due::Fault);
        let (node, child) = (self.random.usize(..count), self.random.usize(1..count));
        let longest = [300, 3_000, 10_000][self.random.usize(..3)];
        let length = self.random.u64(1..longest).min(self.calm_from - self.now);
        let until = self.now + length;
        let is_running = self.sites[node].host.is_some() && self.sites[node].frozen_until < self.now;
        let kind = match self.random.usize(..12) {
            roll @ 0..=2 if is_running => {
                self.crash(node);
                self.plan(length, Due::Start(node));
                let site = &mut self.sites[node];
                if roll == 0 {
                    (site.disk, site.restores) = (site.backup.clone(), site.restores + 1);
                }
                if roll == 0 { "restored disks" } else { "crashes" }
            }
            3 => {
                self.wires[child].cut_until = [until; 2];
                "cuts"
            }
            4 => {
                self.wires[child].cut_until[self.random.usize(..2)] = until;
                "one-way cuts"
            }
            5 if let Some(link) = self.wires[child].connection => {
                self.soon(child, 0, Happening::Member(Input::Closed(link, "It was reset.".into())));
                "resets"
            }
            6 => {
                self.wires[child].delay = self.random.u64(1..250);
                "changes of delay"
            }
            7 => {
                self.sites[node].clock_offset = self.random.i64(-HOUR..HOUR);
                "clock steps"
            }
            8 if is_running => {
                self.sites[node].frozen_until = until;
                "frozen hosts"
            }
            9 if is_running => {
                let is_second = self.random.bool();
                self.reload(node, is_second);
                "reloads"
            }
            10 => {
                (self.wires[child].meddled_until, self.has_meddled) = (until, true);
                "meddlers"
            }
            _ => {
                self.sites[node].backup = self.sites[node].disk.clone();
                "backups"
            }
        };
        self.tally.count(kind);
    }
}
