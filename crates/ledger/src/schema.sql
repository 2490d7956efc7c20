-- Format 1. Every TEXT but `id` and `written` holds JSON, and `written` is the time in UTC.

CREATE TABLE terms (
    policy TEXT NOT NULL,
    charter TEXT NOT NULL,
    written TEXT NOT NULL DEFAULT (datetime('now'))
) STRICT;

-- One row of sums over the two tables below, so that a decision need not read them.
CREATE TABLE totals (totals TEXT NOT NULL) STRICT;

CREATE TABLE decisions (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    answer TEXT NOT NULL,
    inputs TEXT NOT NULL,
    workings TEXT NOT NULL,
    written TEXT NOT NULL DEFAULT (datetime('now'))
) STRICT;

-- A later value of a column corrects an earlier one.
CREATE TABLE records (
    number INTEGER PRIMARY KEY,
    decision INTEGER NOT NULL REFERENCES decisions,
    record TEXT NOT NULL,
    written TEXT NOT NULL DEFAULT (datetime('now'))
) STRICT;

CREATE INDEX decisions_by_bare_id ON decisions (ltrim(id, '0'));
CREATE INDEX records_by_decision ON records (decision);

CREATE TRIGGER terms_stay BEFORE UPDATE ON terms BEGIN SELECT raise(ABORT, 'the terms never change'); END;
CREATE TRIGGER decisions_stay BEFORE UPDATE ON decisions BEGIN SELECT raise(ABORT, 'a decision never changes'); END;
CREATE TRIGGER decisions_are_kept BEFORE DELETE ON decisions BEGIN SELECT raise(ABORT, 'a decision is kept'); END;
CREATE TRIGGER records_stay BEFORE UPDATE ON records BEGIN SELECT raise(ABORT, 'add a record to correct one'); END;
CREATE TRIGGER records_are_kept BEFORE DELETE ON records BEGIN SELECT raise(ABORT, 'a record is kept'); END;
