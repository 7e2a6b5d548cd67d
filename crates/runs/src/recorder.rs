//! A satellite that writes each run's data to Arrow streams, one for each sender.
//!
//! A stream needs no footer, so all whole batches can be read whenever the writer dies.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::builder::{
    LargeBinaryBuilder, ListBuilder, StringBuilder, TimestampMillisecondBuilder, UInt64Builder,
};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_ipc::writer::StreamWriter;
use constellation::{Context, Data, Delivery, Instrument, Level, Name, Outcome, Record, Settings, State};
use model::Timestamp;
use serde_json::{Value as Json, json};

use crate::json::to_json;

/// A batch is written when it is this large, and each second.
const BATCH_BYTES: usize = 4 << 20;
const FORMAT: u32 = 1;

#[derive(Default)]
struct Columns {
    sequence: UInt64Builder,
    received: TimestampMillisecondBuilder,
    tags: StringBuilder,
    blocks: ListBuilder<LargeBinaryBuilder>,
    bytes: usize,
}

impl Columns {
    fn push(&mut self, record: &Record<'_>) {
        let tags =
            record.tags.as_map().filter(|tags| !tags.is_empty()).map(|_| to_json(&record.tags).to_string());
        self.bytes += 32 + tags.as_ref().map_or(0, String::len);
        self.sequence.append_value(record.sequence);
        self.received.append_value(Timestamp::now().0);
        self.tags.append_value(tags.as_deref().unwrap_or("{}"));
        for block in &record.blocks {
            self.blocks.values().append_value(block);
            self.bytes += 8 + block.len();
        }
        self.blocks.append(true);
    }

    fn take(&mut self) -> Outcome<RecordBatch> {
        self.bytes = 0;
        let columns: [(_, ArrayRef, _); 4] = [
            ("sequence", Arc::new(self.sequence.finish()), false),
            ("received", Arc::new(self.received.finish().with_timezone("+00:00")), false),
            ("tags", Arc::new(self.tags.finish()), false),
            ("blocks", Arc::new(self.blocks.finish()), false),
        ];
        Ok(RecordBatch::try_from_iter_with_nullable(columns)?)
    }
}

struct Stream {
    writer: StreamWriter<BufWriter<File>>,
    columns: Columns,
    /// Its place among the run's senders.
    position: usize,
    records: u64,
    /// The highest sequence number so far.
    last: u64,
}

impl Stream {
    fn flush(&mut self) -> Outcome {
        if self.columns.bytes > 0 {
            self.writer.write(&self.columns.take()?)?;
        }
        Ok(self.writer.flush()?)
    }
}

pub struct Recorder {
    root: PathBuf,
    /// The present run's.
    directory: PathBuf,
    summary: Json,
    streams: BTreeMap<String, Stream>,
    /// Of the streams that have ended.
    records: u64,
    missing: u64,
}

/// Makes `NAME`, or else `NAME.2` and so on: nothing is ever overwritten.
fn make_new<T>(
    within: &Path,
    name: &str,
    end: &str,
    make: impl Fn(&Path) -> std::io::Result<T>,
) -> Outcome<(PathBuf, T)> {
    for attempt in 1..1000 {
        let path =
            within.join(if attempt == 1 { format!("{name}{end}") } else { format!("{name}.{attempt}{end}") });
        match make(&path) {
            Ok(made) => return Ok((path, made)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(format!("{} cannot be made: {error}", path.display()).into()),
        }
    }
    Err(format!("{} has too many called {name}", within.display()).into())
}

impl Recorder {
    /// The directory is given here, and not by a controller, since anybody on the network can be one.
    pub fn new(root: PathBuf) -> Self {
        Self {
            root,
            directory: PathBuf::new(),
            summary: Json::Null,
            streams: BTreeMap::new(),
            records: 0,
            missing: 0,
        }
    }

    fn write_summary(&self) -> Outcome {
        let draft = self.directory.join("run.json.new");
        let mut file = File::create(&draft)?;
        file.write_all(format!("{:#}\n", self.summary).as_bytes())?;
        file.sync_all()?;
        fs::rename(draft, self.directory.join("run.json"))?;
        Ok(File::open(&self.directory)?.sync_all()?)
    }

    fn begin(&mut self, sender: &Name, tags: Json, config: Json) -> Outcome {
        let (path, file) =
            make_new(&self.directory, sender.as_str(), ".arrows", |path| File::create_new(path))?;
        let mut columns = Columns::default();
        let mut writer = StreamWriter::try_new_buffered(file, &columns.take()?.schema())?;
        writer.flush()?;
        let senders = self.summary["senders"].as_array_mut().ok_or("there is no run")?;
        self.streams.insert(
            sender.to_string(),
            Stream { writer, columns, position: senders.len(), records: 0, last: 0 },
        );
        let file = path.file_name().map(|name| name.to_string_lossy());
        senders.push(json!({ "name": sender.as_str(), "file": file, "begin_tags": tags, "config": config, "end": null }));
        self.write_summary()
    }
}

impl Instrument for Recorder {
    const DATA: Data = Data::Receives;

    fn initialize(&mut self, _: &Settings, _: &mut Context) -> Outcome {
        Ok(fs::create_dir_all(&self.root)
            .map_err(|error| format!("{} cannot be made: {error}", self.root.display()))?)
    }

    fn start(&mut self, run: &str, _: &mut Context) -> Outcome {
        (self.directory, ()) = make_new(&self.root, run, "", |path| fs::create_dir(path))?;
        let started = Timestamp::now().to_string();
        self.summary =
            json!({ "format": FORMAT, "run": run, "started": started, "ended": null, "senders": [] });
        (self.records, self.missing) = (0, 0);
        self.streams.clear();
        self.write_summary()
    }

    fn receive(&mut self, sender: &Name, delivery: Delivery<'_>, context: &mut Context) -> Outcome {
        match delivery {
            Delivery::Begin { tags, config } => self.begin(sender, to_json(&tags), to_json(&config)),
            Delivery::Record(record) => {
                let stream = self.streams.get_mut(sender.as_str()).ok_or("a record came before its run")?;
                (stream.records, stream.last) = (stream.records + 1, stream.last.max(record.sequence));
                stream.columns.push(&record);
                if stream.columns.bytes >= BATCH_BYTES { stream.flush() } else { Ok(()) }
            }
            Delivery::End { tags, metadata, condition, missing } => {
                let Some(mut stream) = self.streams.remove(sender.as_str()) else { return Ok(()) };
                stream.flush()?;
                stream.writer.finish()?;
                stream.writer.flush()?;
                stream.writer.get_ref().get_ref().sync_all()?;
                (self.records, self.missing) =
                    (self.records + stream.records, self.missing.saturating_add(missing));
                if missing > 0 {
                    context.log(Level::Warning, format!("{missing} records of {sender} are missing"));
                }
                self.summary["senders"][stream.position]["end"] = json!({
                    "records": stream.records,
                    "missing": missing,
                    "condition": condition.name(),
                    "tags": to_json(&tags),
                    "metadata": to_json(&metadata),
                });
                self.write_summary()
            }
        }
    }

    fn stop(&mut self, _: &mut Context) -> Outcome {
        self.summary["ended"] = Timestamp::now().to_string().into();
        self.write_summary()
    }

    fn fail(&mut self, _: State, _: &mut Context) {
        self.streams.values_mut().for_each(|stream| drop(stream.flush()));
        self.streams.clear();
    }

    fn observe(&mut self, context: &mut Context) -> Outcome {
        self.streams.values_mut().try_for_each(Stream::flush)?;
        let open = self.streams.values();
        let gaps = open.clone().map(|stream| stream.last.saturating_sub(stream.records));
        context.metric("records", self.records + open.map(|stream| stream.records).sum::<u64>(), "");
        context.metric("missing", gaps.fold(self.missing, u64::saturating_add), "");
        Ok(())
    }
}
