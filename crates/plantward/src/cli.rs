//! The command line's words.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use model::{Name, Role};
use store::{PublicKey, SignedHead};

use crate::devices::DeviceCommand;
use crate::diff::DiffOptions;
use crate::doctor::DoctorOptions;
use crate::export::ExportOptions;
use crate::logging::LogOptions;
use crate::screen_files::ScreensCommand;
use crate::tag_lists::ImportOptions;

#[derive(Parser)]
#[command(name = "plantward", version, about, after_help = "To try it out: plantward demo")]
pub enum Cli {
    /// Run a simulated waterworks and a node on it
    Demo {
        /// Where the demo keeps its plant file, history and accounts
        #[arg(long, value_name = "DIR", default_value = "plantward-demo")]
        data: PathBuf,
        /// The address for browsers; HTTPS unless it is loopback
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = address)]
        listen: SocketAddr,
        #[command(flatten)]
        log: LogOptions,
    },
    /// Write a small plant to start from
    Init { dir: PathBuf },
    /// Validate a plant file and the files that it includes
    Check { file: PathBuf },
    /// Say what a reload would change
    Diff(DiffOptions),
    /// Read a vendor's tag list; print it as TOML or JSON, or merge it into a plant
    Import(ImportOptions),
    /// Write a plant's tags and alarms as a sheet, which imports back unchanged
    TagList {
        file: PathBuf,
        /// Only this device's tags, and the alarms on them
        #[arg(long, value_name = "D")]
        device: Option<String>,
        /// A .csv or .xlsx file; CSV on standard output by default
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Test a connection, read raw registers, and watch frames
    #[command(subcommand)]
    Device(DeviceCommand),
    /// Join a Constellation group as a satellite that writes each run's data to Arrow files
    Record {
        #[arg(long, short)]
        group: String,
        /// It is called Recorder.NAME
        #[arg(long, short, default_value = "main")]
        name: String,
        /// This machine's address on the group's network
        #[arg(long, short, value_name = "ADDR", default_value = "127.0.0.1")]
        interface: std::net::Ipv4Addr,
        /// Where each run gets a directory
        #[arg(long, value_name = "DIR")]
        to: PathBuf,
    },
    /// Run one host; SIGHUP loads the changed file, and SIGTERM stops cleanly
    Run {
        file: PathBuf,
        #[command(flatten)]
        which: WhichHost,
        #[command(flatten)]
        data: Data,
        /// Send no write to any device, for commissioning
        #[arg(long)]
        read_only: bool,
        /// Make up every device's values, and keep all but the accounts in DIR/simulation
        #[arg(long)]
        simulate: bool,
        /// In a pair: a program to run with each new role, which is active, standby, waiting or stopped
        #[arg(long, value_name = "PROGRAM")]
        on_role: Option<PathBuf>,
        #[command(flatten)]
        log: LogOptions,
    },
    /// Check a host's ports, clock, disk, certificates, devices and links
    Doctor(DoctorOptions),
    /// Add, list, change and remove accounts
    #[command(subcommand)]
    User(UserCommand),
    /// Create, list and remove API tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Make the host's key if there is none, and print the public key
    Keygen {
        /// Make a further key, to replace the one that links use
        #[arg(long)]
        new: bool,
        #[command(flatten)]
        data: Data,
    },
    /// Move screens to and from files
    #[command(subcommand)]
    Screens(ScreensCommand),
    /// Write history as CSV, xlsx or Parquet; it works beside a running host
    Export(ExportOptions),
    /// Copy the data directory; it works beside a running host
    Backup {
        /// A new or empty directory
        to: PathBuf,
        #[command(flatten)]
        data: Data,
        /// An earlier backup on the same disk, whose files are shared where they are the same
        #[arg(long, value_name = "BACKUP")]
        base: Option<PathBuf>,
    },
    /// Make a data directory from a backup; nothing is overwritten
    Restore {
        backup: PathBuf,
        #[command(flatten)]
        data: Data,
    },
    /// Read all of a data directory or a backup to find damage; it changes nothing
    Verify(Data),
    /// Check the journal
    #[command(subcommand)]
    Journal(JournalCommand),
    /// Print the plant file's JSON Schema, or the API's OpenAPI description
    Schema {
        #[arg(default_value = "plant")]
        of: Schema,
    },
    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command into a directory
    Man { dir: PathBuf },
}

impl Cli {
    /// Only a command that runs a host keeps a log.
    pub fn log_options(&self) -> Option<&LogOptions> {
        if let Self::Demo { log, .. } | Self::Run { log, .. } = self { Some(log) } else { None }
    }
}

#[derive(Args)]
pub struct WhichHost {
    /// Which node, if the plant has several
    #[arg(long, value_name = "N")]
    pub node: Option<String>,
    /// Which host; a single node's host has the node's name
    #[arg(long, value_name = "H")]
    pub host: Option<String>,
}

#[derive(Args)]
pub struct Data {
    /// The host's data directory
    #[arg(long, value_name = "DIR", env = "PLANTWARD_DATA", default_value = "plantward-data")]
    pub data: PathBuf,
}

impl Data {
    /// For a command to which a mistyped directory would look like an empty one.
    pub fn existing(&self) -> anyhow::Result<&Path> {
        let dir = &self.data;
        anyhow::ensure!(
            dir.is_dir(),
            "There is no data directory {}. Name the host's with --data.",
            dir.display()
        );
        Ok(dir)
    }
}

#[derive(Args)]
#[group(skip)]
pub struct Password {
    /// Read the password from the first line of standard input
    #[arg(long, required = true)]
    password_stdin: bool,
}

#[derive(Args)]
pub struct Limit {
    /// Limit the role to this folder of tags, and elsewhere only see; may be given several times
    #[arg(long, value_name = "FOLDER")]
    pub within: Vec<String>,
}

#[derive(Subcommand)]
pub enum UserCommand {
    /// Add an account
    Add {
        #[arg(value_parser = name)]
        name: Name,
        #[arg(long, value_parser = word::<Role>(Role::WORDS), ignore_case = true)]
        role: Role,
        #[command(flatten)]
        limit: Limit,
        /// Its logins drop to view-only when they run out, so that the display never goes blank
        #[arg(long)]
        console: bool,
        #[command(flatten)]
        password: Password,
        #[command(flatten)]
        data: Data,
    },
    /// List the accounts
    List(Data),
    /// Set an account's password, and end its logins
    Password {
        #[arg(value_parser = name)]
        name: Name,
        #[command(flatten)]
        password: Password,
        #[command(flatten)]
        data: Data,
    },
    /// Let an account log in without a code again, after its authenticator is lost
    DropCode {
        #[arg(value_parser = name)]
        name: Name,
        #[command(flatten)]
        data: Data,
    },
    /// Remove an account, and end its logins
    Remove {
        #[arg(value_parser = name)]
        name: Name,
        #[command(flatten)]
        data: Data,
    },
}

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Print a new token; it is never shown again
    Create {
        #[arg(value_parser = name)]
        name: Name,
        #[arg(long, value_parser = word::<Role>(Role::WORDS), ignore_case = true)]
        role: Role,
        #[command(flatten)]
        limit: Limit,
        #[command(flatten)]
        data: Data,
    },
    /// List the tokens, with their ids
    List(Data),
    /// Remove a token, and end its live connections
    Remove {
        id: i64,
        #[command(flatten)]
        data: Data,
    },
}

#[derive(Subcommand)]
pub enum JournalCommand {
    /// Find records that were edited, moved, removed or cut off; it changes nothing
    Verify {
        #[command(flatten)]
        data: Data,
        /// The public key that must have signed, as keygen printed it
        #[arg(long, value_name = "KEY")]
        key: Option<PublicKey>,
        /// A head from the log, which the journal must still hold; may be given several times
        #[arg(long = "head", value_name = "HEAD")]
        heads: Vec<SignedHead>,
        /// Leave out findings about records before this one
        #[arg(long, value_name = "NUMBER")]
        from: Option<i64>,
    },
}

#[derive(Clone, ValueEnum)]
pub enum Schema {
    Plant,
    Openapi,
}

/// One of `words`, in any letter case.
pub fn word<T>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = model::UnknownWord> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.to_lowercase().parse())
}

pub fn name(text: &str) -> Result<Name, String> {
    text.parse().map_err(|error| format!("the name {error}"))
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let first = text.to_socket_addrs().ok().and_then(|addresses| addresses.min());
    first.ok_or("give an address and a port, such as 127.0.0.1:8080")
}
