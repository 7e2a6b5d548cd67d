//! What drivers do when a pair's lease comes and goes. `abort_sockets` reaches the whole process, so these tests
//! have one of their own, and take turns.
#![cfg(test)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use model::{Clock, Device, Fence, Node, Plant, Revision, Setting};
use plantward_field::Field;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Mutex, mpsc};
use tokio::time::timeout;

const PATIENCE: Duration = Duration::from_secs(10);

static TURN: Mutex<()> = Mutex::const_new(());

/// With one device, which gives nothing up as late within a test.
fn field(driver: &'static str, address: String, keys: &[(&'static str, &str)], fence: Fence) -> Field {
    let device = Device {
        name: "peer".parse().unwrap(),
        node: "main".parse().unwrap(),
        driver,
        tells_of_changes: true,
        address,
        poll: Duration::from_secs(1),
        timeout: PATIENCE * 6,
        description: String::new(),
        settings: keys.iter().map(|(key, text)| (*key, Setting::Text((*text).into()))).collect(),
    };
    let node = Node::new(device.node.clone());
    let plant = Plant { devices: vec![device], ..Plant::default() };
    let mut field = Field::new(mpsc::channel(1).0, Clock::start(), false).with_fence(fence);
    field.configure(&Arc::new(Revision::unstored(plant, node)));
    field
}

async fn accept(listener: &TcpListener) -> TcpStream {
    timeout(PATIENCE, listener.accept()).await.unwrap().unwrap().0
}

async fn read_until(stream: &mut TcpStream, text: &str) {
    let mut read = Vec::new();
    while !read.ends_with(text.as_bytes()) {
        read.push(timeout(PATIENCE, stream.read_u8()).await.unwrap().unwrap());
    }
}

#[tokio::test]
async fn a_sparkplug_host_that_gets_the_lease_connects_anew_with_its_will() {
    const ACCEPTED_AND_PONG: &[u8] = &[0x20, 2, 0, 0, 0xD0, 0];
    let (_turn, broker) = (TURN.lock().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    static HOLDS_LEASE: AtomicBool = AtomicBool::new(false);
    let keys = [("edge_node", "north"), ("group", "water"), ("host_id", "scada")];
    let fence = Fence::new(|| HOLDS_LEASE.load(Ordering::SeqCst));
    let _field = field("sparkplug", broker.local_addr().unwrap().to_string(), &keys, fence);

    let mut first = accept(&broker).await;
    first.write_all(ACCEPTED_AND_PONG).await.unwrap();
    HOLDS_LEASE.store(true, Ordering::SeqCst);
    read_until(&mut accept(&broker).await, "spBv1.0/STATE/scada").await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_connection_to_postgres_is_aborted_with_the_others() {
    let (_turn, server) = (TURN.lock().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    plantward_field::tether_sockets();
    let address = format!("postgresql://{}/lab", server.local_addr().unwrap());
    let _field = field("sql", address, &[("user", "scada")], Fence::default());

    let mut stream = accept(&server).await;
    read_until(&mut stream, "scada").await;
    stream.write_all(b"R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I").await.unwrap();
    read_until(&mut stream, "statement_timeout").await;
    stream.write_all(b"C\0\0\0\x08SET\0Z\0\0\0\x05I").await.unwrap();
    read_until(&mut stream, "SELECT 1").await;

    plantward_field::abort_sockets();
    let end = timeout(PATIENCE, stream.read_to_end(&mut Vec::new())).await.unwrap();
    assert_eq!(end.unwrap_err().kind(), std::io::ErrorKind::ConnectionReset);
}
