//! `plantward demo`: the simulated waterworks, and an ordinary host on it.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use model::{AccountError, Accounts, Name, Role, Secret, User, UserChange};
use screens::{Push, ScreenFile};
use store::Store;

use crate::host::{self, Source, Storage};
use crate::print;

/// Its presence also marks a data directory as the demo's.
const PLANT_FILE: &str = "demo-plant.toml";
const WEB_ADDRESS: &str = "127.0.0.1:8080";
const USER: &str = "demo";

pub fn run(data: &Path, listen: SocketAddr) -> Result<()> {
    let file = data.join(PLANT_FILE);
    // The demo adds an admin and made-up history, which a real plant's directory must never get.
    ensure!(
        file.exists() || !Store::has_served(data),
        "{} holds another plant's data. Give the demo a directory of its own with --data.",
        data.display()
    );
    let mut storage = Storage::open(data)?;
    let files =
        waterworks::SCREEN_FILES.iter().map(|(path, bytes)| ScreenFile::new(path, bytes.to_vec(), None));
    storage.first_screens = Some((USER.parse()?, Push { files: files.collect(), ..Push::default() }));

    let simulation = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .thread_name("waterworks")
        .enable_all()
        .build()?;
    let socket = simulation.block_on(tokio::net::TcpListener::bind((Ipv4Addr::LOCALHOST, 0)))?;
    let devices = socket.local_addr()?;
    simulation.spawn(waterworks::serve(socket));

    let text: String = waterworks::PLANT_FILE
        .split_inclusive('\n')
        .skip_while(|line| line.starts_with("#:schema"))
        .map(|line| match line.contains(WEB_ADDRESS) {
            true => line.replace(WEB_ADDRESS, &listen.to_string()),
            false => line.replace(waterworks::ADDRESS, &devices.to_string()),
        })
        .collect();
    let text = format!("# Written anew by each start of the demo.\n{text}");
    std::fs::write(&file, text).with_context(|| format!("cannot write {}", file.display()))?;

    let source = Source::of(&file);
    let loaded = source.load()?;
    host::run(source, loaded, storage, false, |accounts, url| {
        let password = renew_account(accounts)?;
        print(format!(
            "The demo is running. Ctrl-C stops it.\n\n  URL:       {url}\n  User:      {USER}\n  Password:  {}\n\n\
             Its plant file is {}, and its devices speak Modbus TCP on {devices}.",
            password.0,
            file.display(),
        ))
    })
}

fn renew_account(accounts: &dyn Accounts) -> Result<Secret> {
    let (name, password): (Name, _) = (USER.parse()?, generate_password()?);
    let user = User::new(name.clone(), Role::Admin);
    match accounts.add_user(&user, &password, None) {
        Err(AccountError::Taken(_)) => {
            let (role, within) = (Some(Role::Admin), Some(user.within));
            let change = UserChange {
                role,
                within,
                drops_code: true,
                console: None,
                password: Some(password.clone()),
            };
            accounts.change_user(&name, &change, None)?;
        }
        added => added?,
    }
    Ok(password)
}

/// 80 bits, in characters that are not taken for one another.
fn generate_password() -> Result<Secret> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| anyhow!("the system gave no random bytes: {error}"))?;
    Ok(Secret(bytes.iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect()))
}
