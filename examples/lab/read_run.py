"""Reads what `plantward record` has written: python read_run.py DIR/RUN/SENDER.arrows"""

import sys
from contextlib import suppress

import pyarrow as pa


def read_records(path: str) -> pa.Table:
    """All whole batches, also of a file whose writer was killed. `.to_pandas()` makes a DataFrame of it."""
    batches: list[pa.RecordBatch] = []
    with pa.ipc.open_stream(path) as reader:
        # The last batch may be cut short.
        with suppress(StopIteration, OSError, pa.ArrowInvalid):
            while True:
                batches.append(reader.read_next_batch())
        return pa.Table.from_batches(batches, reader.schema)


if __name__ == "__main__":
    print(read_records(sys.argv[1]))
