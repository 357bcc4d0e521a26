-- Facts about the whole run: `settings`, `tag`, `machine`, `ff`.
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);

CREATE TABLE tasks (
    id INTEGER PRIMARY KEY,
    role TEXT NOT NULL,       -- `training`, or `validation` with its time limit
    domain TEXT NOT NULL,
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    ff TEXT,                  -- FF's measurement, as JSON
    UNIQUE (role, domain, name, digest)
);

-- Every distinct program that compiled.
CREATE TABLE programs (
    id INTEGER PRIMARY KEY,
    iteration INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    fingerprint TEXT NOT NULL UNIQUE,
    source TEXT NOT NULL,
    fault TEXT,
    score REAL,               -- this and the next four are set when its iteration ends
    evaluations REAL,
    speed REAL,
    solved INTEGER,
    pass INTEGER              -- the pass that the score comes from
);

CREATE TABLE results (
    program INTEGER NOT NULL,
    pass INTEGER NOT NULL,    -- 0 the first measurement, 1 a new best's second, 2 validation
    task INTEGER NOT NULL,
    measurement TEXT NOT NULL,
    PRIMARY KEY (program, pass, task)
) WITHOUT ROWID;

CREATE TABLE iterations (
    number INTEGER PRIMARY KEY,
    island INTEGER NOT NULL,
    parent INTEGER NOT NULL,
    partner INTEGER,
    verdict TEXT,             -- that of its last call, once it has ended
    child INTEGER
);

-- Attempt 0 generates, and the others repair.
CREATE TABLE calls (
    iteration INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    source TEXT NOT NULL,
    is_builtin INTEGER NOT NULL,
    effort TEXT,
    verdict TEXT,
    input_tokens INTEGER NOT NULL DEFAULT 0,
    output_tokens INTEGER NOT NULL DEFAULT 0,
    cost REAL,
    answered_at REAL,         -- Unix seconds
    failure TEXT,
    diagnostic TEXT,
    reply TEXT,
    thinking TEXT,
    base TEXT NOT NULL,       -- the program that the reply's blocks apply to
    system_prompt TEXT NOT NULL,
    prompt TEXT NOT NULL,
    PRIMARY KEY (iteration, attempt)
);

-- Who was born on or migrated to which island.
CREATE TABLE members (
    island INTEGER NOT NULL,
    program INTEGER NOT NULL,
    PRIMARY KEY (island, program)
) WITHOUT ROWID;

-- The finalists' scores on the validation suite.
CREATE TABLE validation (
    program INTEGER PRIMARY KEY,
    score REAL NOT NULL,
    solved INTEGER NOT NULL,
    tasks INTEGER NOT NULL
);
