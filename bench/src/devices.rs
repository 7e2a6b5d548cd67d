//! Simulated Modbus TCP devices on loopback, all on one thread.

use std::fmt::Write as _;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use anyhow::{Result, ensure};
use parking_lot::Mutex;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;

use crate::signal::{self, COUNTER, DEVICES, REGISTERS};

/// For each device, when the first reply of each of its polls left.
type Replies = Arc<Vec<Mutex<Vec<Instant>>>>;

/// What a register holds, by device, register and poll.
type Signal = fn(usize, u16, u16) -> u16;

pub struct Devices {
    pub addresses: Vec<SocketAddr>,
    replies: Replies,
    writes: Arc<AtomicUsize>,
    _runtime: Runtime,
}

impl Devices {
    pub fn start() -> Result<Self> {
        Self::with(DEVICES, signal::value)
    }

    pub fn with(count: usize, signal: Signal) -> Result<Self> {
        // A read of the counter alone is a keepalive, not a poll.
        Self::serve(count, signal, 2)
    }

    /// For a client that reads one register at a time.
    pub fn for_single_reads(count: usize) -> Result<Self> {
        Self::serve(count, signal::value, 1)
    }

    fn serve(count: usize, signal: Signal, least_poll: u8) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_io().build()?;
        let replies: Replies = Arc::new((0..count).map(|_| Mutex::default()).collect());
        let (mut addresses, writes) = (Vec::new(), Arc::<AtomicUsize>::default());
        for device in 0..count {
            let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0"))?;
            addresses.push(listener.local_addr()?);
            let (replies, writes) = (Arc::clone(&replies), Arc::clone(&writes));
            runtime.spawn(async move {
                while let Ok((socket, _)) = listener.accept().await {
                    tokio::spawn(answer(
                        socket,
                        device,
                        signal,
                        least_poll,
                        Arc::clone(&replies),
                        Arc::clone(&writes),
                    ));
                }
            });
        }
        Ok(Self { addresses, replies, writes, _runtime: runtime })
    }

    /// How often each device has been polled.
    pub fn polls(&self) -> Vec<u16> {
        self.replies.iter().map(|replies| replies.lock().len() as u16).collect()
    }

    /// How many single registers they were told to write. They keep none of the values.
    pub fn writes(&self) -> usize {
        self.writes.load(Ordering::Relaxed)
    }

    pub fn replied_at(&self, device: usize, poll: u16) -> Option<Instant> {
        self.replies[device].lock().get(usize::from(poll).checked_sub(1)?).copied()
    }

    /// The devices and their tags, as part of a plant file.
    pub fn plant(&self) -> Result<String> {
        self.plant_with(|_| "poll = \"1s\"".into())
    }

    /// `more` gives each device's further keys.
    pub fn plant_with(&self, more: impl Fn(usize) -> String) -> Result<String> {
        let mut text = String::new();
        for (device, address) in self.addresses.iter().enumerate() {
            let name = signal::device_name(device);
            writeln!(
                text,
                "[devices.{name}]\ndriver = \"modbus-tcp\"\naddress = \"{address}\"\n{}\n",
                more(device)
            )?;
            for register in 0..REGISTERS {
                let path = signal::path(device, register);
                writeln!(
                    text,
                    "[tags.\"{path}\"]\ndevice = \"{name}\"\nat = \"holding:{register}\"\ntype = \"u16\"\n"
                )?;
            }
        }
        Ok(text)
    }
}

async fn answer(
    mut socket: TcpStream,
    device: usize,
    signal: Signal,
    least_poll: u8,
    replies: Replies,
    writes: Arc<AtomicUsize>,
) -> Result<()> {
    socket.set_nodelay(true)?;
    let (mut request, mut reply) = ([0; 12], Vec::new());
    loop {
        socket.read_exact(&mut request).await?;
        let [.., unit, function, start_high, start_low, _, count] = request;
        if function == 6 {
            writes.fetch_add(1, Ordering::Relaxed);
            socket.write_all(&request).await?;
            continue;
        }
        let start = u16::from_be_bytes([start_high, start_low]);
        ensure!(function == 3 && count <= 125 && start <= REGISTERS - u16::from(count), "not a valid read");
        let poll = {
            let mut replies = replies[device].lock();
            if start == COUNTER && count >= least_poll {
                replies.push(Instant::now());
            }
            replies.len() as u16
        };
        reply.clear();
        reply.extend(&request[..5]);
        reply.extend([2 * count + 3, unit, function, 2 * count]);
        let registers = start..start + u16::from(count);
        reply.extend(registers.flat_map(|register| signal(device, register, poll).to_be_bytes()));
        socket.write_all(&reply).await?;
    }
}
