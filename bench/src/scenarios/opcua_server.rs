//! One client subscribes to every tag, over Basic256Sha256.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use opcua::{ClientBuilder, DataChangeCallback, IdentityToken};
use opcua_types::{MessageSecurityMode, MonitoredItemCreateRequest, NodeId, TimestampsToReturn, Variant};

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Site, cpu_of, scratch};
use crate::process::{Running, free_address};
use crate::signal::{self, DEVICES, REGISTERS};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "opcua-server",
    about: "100,000 tags that change each second, to one encrypted client; the baseline is asyncua's server with 5,000",
    run,
};

const POLICY: &str = "http://opcfoundation.org/UA/SecurityPolicy#Basic256Sha256";
/// About what asyncua's server keeps up with.
const BASELINE_TAGS: usize = 5_000;
const PER_SUBSCRIPTION: usize = 5_000;
const WARM_UP: Duration = Duration::from_secs(5);

struct Measured {
    changes_per_second: f64,
    cpu_share: f64,
}

impl Measured {
    fn micros_per_change(&self) -> f64 {
        self.cpu_share * 1e6 / self.changes_per_second
    }
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let baseline = of_asyncua(seconds)?;
    let (devices, port) = (Devices::with(DEVICES, |_, _, poll| poll)?, free_address()?.port());
    let site = Site::new(&format!(
        "opcua = \"127.0.0.1:{port}\"\nopcua_anonymous = \"viewer\"\n{}",
        devices.plant()?
    ))?;
    let mut host = site.start()?;
    host.until_ready()?;
    let paths =
        (0..DEVICES).flat_map(|device| (0..REGISTERS).map(move |register| signal::path(device, register)));
    let own = subscribe(port, paths.collect(), host.id(), seconds)?;
    let peak = host.peak_mib()?;
    host.stop()?;
    Ok(vec![
        Row::new("changes delivered", own.changes_per_second, "/s").baseline(baseline.changes_per_second),
        Row::new("CPU of the whole host, of one core", own.cpu_share * 100.0, "%")
            .target(Target::Under(30.0)),
        Row::new("CPU for each change", own.micros_per_change(), "us").baseline(baseline.micros_per_change()),
        Row::new(
            "asyncua's CPU for each change, over ours",
            baseline.micros_per_change() / own.micros_per_change(),
            "x",
        )
        .target(Target::AtLeast(10.0)),
        Row::new("peak memory", peak, "MiB"),
    ])
}

fn of_asyncua(seconds: u32) -> Result<Measured> {
    let (root, port, directory) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/.."), free_address()?.port(), scratch()?);
    let mut command = Command::new(format!("{root}/.venv/bin/python"));
    command
        .arg(format!("{root}/tests/protocols/opcua_load.py"))
        .args([port.to_string(), BASELINE_TAGS.to_string()]);
    let mut peer = Running::spawn(command.arg(directory.path()).stdout(Stdio::piped()))
        .context("asyncua is not set up")?;
    let said = BufReader::new(peer.stdout.take().context("there is no stdout")?).lines().next();
    ensure!(said.is_some(), "asyncua's server did not start");
    subscribe(port, (0..BASELINE_TAGS).map(|number| format!("t{number}")).collect(), peer.id(), seconds)
}

/// Each value counts up by one, so a missing change shows.
#[tokio::main(flavor = "current_thread")]
async fn subscribe(port: u16, names: Vec<String>, server: u32, seconds: u32) -> Result<Measured> {
    let (directory, [changes, skips]) = (scratch()?, [0, 0].map(|count| Arc::new(AtomicU64::new(count))));
    let builder =
        ClientBuilder::new().application_name("bench").application_uri("urn:bench").pki_dir(directory.path());
    let builder = builder
        .create_sample_keypair(true)
        .trust_server_certs(true)
        .verify_server_certs(false)
        .session_retry_limit(3);
    let builder = builder.max_array_length(1 << 20).max_message_size(64 << 20).max_chunk_count(4_096);
    let mut client = builder.client().map_err(|errors| anyhow!("{errors:?}"))?;
    let url = format!("opc.tcp://127.0.0.1:{port}/");
    let endpoint = (url.as_str(), POLICY, MessageSecurityMode::SignAndEncrypt);
    let (session, events) = client.connect_to_matching_endpoint(endpoint, IdentityToken::Anonymous).await?;
    let _events = events.spawn();
    ensure!(session.wait_for_connection().await, "the client did not connect");
    for some in names.chunks(PER_SUBSCRIPTION) {
        let (changes, skips, mut last) = (changes.clone(), skips.clone(), vec![None; some.len() + 1]);
        let count = DataChangeCallback::new(move |data, item| {
            let Some(Variant::UInt16(value)) = data.value else { return };
            let before = last[item.client_handle() as usize].replace(value);
            changes.fetch_add(1, Ordering::Relaxed);
            skips.fetch_add(before.is_some_and(|before| before + 1 != value).into(), Ordering::Relaxed);
        });
        let subscription =
            session.create_subscription(Duration::from_millis(250), 1_200, 40, 0, 0, true, count).await?;
        let items = (1..).zip(some).map(|(handle, name)| {
            let mut item = MonitoredItemCreateRequest::from(NodeId::new(2, name.clone()));
            (item.requested_parameters.client_handle, item.requested_parameters.queue_size) = (handle, 10);
            item
        });
        let made =
            session.create_monitored_items(subscription, TimestampsToReturn::Both, items.collect()).await?;
        ensure!(made.iter().all(|item| item.result.status_code.is_good()), "an item was refused");
    }
    tokio::time::sleep(WARM_UP).await;
    let (began, cpu) = (Instant::now(), cpu_of(server, false)?);
    [&changes, &skips].iter().for_each(|count| count.store(0, Ordering::Relaxed));
    tokio::time::sleep(Duration::from_secs(seconds.into())).await;
    let (took, cpu) = (began.elapsed().as_secs_f64(), cpu_of(server, false)? - cpu);
    ensure!(skips.load(Ordering::Relaxed) == 0, "{skips:?} changes were left out");
    Ok(Measured {
        changes_per_second: changes.load(Ordering::Relaxed) as f64 / took,
        cpu_share: cpu.as_secs_f64() / took,
    })
}
