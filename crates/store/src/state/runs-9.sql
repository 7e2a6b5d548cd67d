-- Run control's log, and what else it remembers of each group. Records are JSON.
CREATE TABLE runs (
    group_name TEXT NOT NULL,
    number INTEGER NOT NULL,
    id TEXT NOT NULL,
    record TEXT NOT NULL,
    UNIQUE (group_name, number)
) STRICT;
CREATE INDEX runs_by_id ON runs (group_name, id);

CREATE TABLE group_memory (
    group_name TEXT NOT NULL,
    part TEXT NOT NULL,
    record TEXT NOT NULL,
    UNIQUE (group_name, part)
) STRICT;
