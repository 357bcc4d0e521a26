PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO run VALUES('tag','b101');
INSERT INTO run VALUES('settings',replace('iterations = 1\nseed_heuristic = "blind"\nrandom_seed = 1\nparallel = 1\nrepair_attempts = 4\nselection = "random"\n\n[training]\nsuite = "lamps"\nalpha = 0.25\nfull_score_time = "0.02s"\nmin_time_limit = "10s"\nff_time_factor = 1.3\ncalibration_cap = "10s"\nmemory_limit = "2G"\n\n[validation]\nsuite = "lamps"\ncandidates = 5\ntime_limit = "10s"\ngive_up_after = 2\n\n[archive]\nislands = 3\ngrid = [4, 4]\nlog_bins = true\nmigration_interval = 10\nbest_parent_share = 0.5\n\n[prompt]\nfolder = "p"\ntop_programs = 3\nrecent_attempts = 8\nrewrite_share = 0.0\ncrossover_share = 0.0\n\n[[generation]]\ncommand = ["sh", "-c", "n=$(ls reply* | head -n 1); cat $n; rm $n"]\nname = "script"\n','\n',char(10)));
INSERT INTO run VALUES('machine','AMD EPYC');
INSERT INTO run VALUES('ff','{"score":1.0,"evaluations":1.0,"speed":522.2653443478425,"solved":1}');
CREATE TABLE tasks (
    id INTEGER PRIMARY KEY,
    role TEXT NOT NULL,       -- `training`, or `validation` with its time limit
    domain TEXT NOT NULL,
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    ff TEXT,                  -- FF's measurement, as JSON
    UNIQUE (role, domain, name, digest)
);
INSERT INTO tasks VALUES(1,'training','lamps','problem.pddl','d442ee5fa79e4721447b2a325def6874315d1b495b724434e87dc0126f17c4e4','{"outcome":"solved","time_s":0.013403148563764964,"translate_s":0.002765761631310131,"search_s":0.001969337463395828,"evaluated":7,"expanded":4,"generated":9,"plan_length":3,"plan_cost":3,"peak_memory_kb":12928,"exit_code":0,"message":"","started_at":1797823736.6918583}');
INSERT INTO tasks VALUES(2,'validation 10s','lamps','problem.pddl','d442ee5fa79e4721447b2a325def6874315d1b495b724434e87dc0126f17c4e4',NULL);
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
INSERT INTO programs VALUES(1,0,0,'de7e115d4d2eddf88a1703513115b3b0',replace('// The blind seed for evolution: 0 in a goal state and 1 elsewhere.\n//\n// Gestrin and Seipp (2026) start from this. Unlike `blind`, it ignores operator costs.\n\nfn eval(s: State) -> int {\n    if s.is_goal() { 0 } else { 1 }\n}\n','\n',char(10)),NULL,1.0,1.1428571428571427937,807.97285892214699741,1,0);
INSERT INTO programs VALUES(2,1,1,'0846b8ea15c74b0ea59eb7b53710501f',replace('fn eval(s: State) -> int { let mut h = 0; for g in task.goals { h += !s.holds(g) as int; } h }\n','\n',char(10)),NULL,1.0,1.0,851.35028074388696952,1,0);
CREATE TABLE results (
    program INTEGER NOT NULL,
    pass INTEGER NOT NULL,    -- 0 the first measurement, 1 a new best's second, 2 validation
    task INTEGER NOT NULL,
    measurement TEXT NOT NULL,
    PRIMARY KEY (program, pass, task)
) WITHOUT ROWID;
INSERT INTO results VALUES(1,0,1,'{"outcome":"solved","time_s":0.00990132268882419,"translate_s":0.002765761631310131,"search_s":0.00002027818219579548,"evaluated":8,"expanded":6,"generated":15,"plan_length":3,"plan_cost":3,"peak_memory_kb":11076,"exit_code":0,"message":"","started_at":1797823736.7316186}');
INSERT INTO results VALUES(1,1,1,'{"outcome":"solved","time_s":0.008877440789898983,"translate_s":0.002765761631310131,"search_s":0.0000312437747070271,"evaluated":8,"expanded":6,"generated":15,"plan_length":3,"plan_cost":3,"peak_memory_kb":11144,"exit_code":0,"message":"","started_at":1797823736.755663}');
INSERT INTO results VALUES(1,2,2,'{"outcome":"solved","time_s":0.008640429314103557,"translate_s":0.002765761631310131,"search_s":0.000017728374599394568,"evaluated":8,"expanded":6,"generated":15,"plan_length":3,"plan_cost":3,"peak_memory_kb":11364,"exit_code":0,"message":"","started_at":1797823736.8473454}');
INSERT INTO results VALUES(2,0,1,'{"outcome":"solved","time_s":0.008222232561999731,"translate_s":0.002765761631310131,"search_s":0.00002141628839690736,"evaluated":7,"expanded":4,"generated":9,"plan_length":3,"plan_cost":3,"peak_memory_kb":11556,"exit_code":0,"message":"","started_at":1797823736.8286285}');
INSERT INTO results VALUES(2,2,2,'{"outcome":"solved","time_s":0.011350893948516731,"translate_s":0.002765761631310131,"search_s":0.000017999366253914947,"evaluated":7,"expanded":4,"generated":9,"plan_length":3,"plan_cost":3,"peak_memory_kb":11196,"exit_code":0,"message":"","started_at":1797823736.8489623}');
CREATE TABLE iterations (
    number INTEGER PRIMARY KEY,
    island INTEGER NOT NULL,
    parent INTEGER NOT NULL,
    partner INTEGER,
    verdict TEXT,             -- that of its last call, once it has ended
    child INTEGER
);
INSERT INTO iterations VALUES(1,0,1,NULL,'scored',2);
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
INSERT INTO calls VALUES(1,0,'script',0,NULL,'compile_error',0,0,NULL,1797823736.8035898208,NULL,replace('error: expected `int`, found `bool`\n --> candidate.hdsl:1:28\n  |\n1 | fn eval(s: State) -> int { true }\n  |                            ^^^^\n  |\n  = help: write `true as int`','\n',char(10)),replace('Count.\n```hdsl\nfn eval(s: State) -> int { true }\n```\n','\n',char(10)),'',replace('// The blind seed for evolution: 0 in a goal state and 1 elsewhere.\n//\n// Gestrin and Seipp (2026) start from this. Unlike `blind`, it ignores operator costs.\n\nfn eval(s: State) -> int {\n    if s.is_goal() { 0 } else { 1 }\n}\n','\n',char(10)),'Improve it.','Improve it.');
INSERT INTO calls VALUES(1,1,'script',0,NULL,'scored',0,0,NULL,1797823736.8282036781,NULL,NULL,replace('Count the goals.\n```hdsl\nfn eval(s: State) -> int { let mut h = 0; for g in task.goals { h += !s.holds(g) as int; } h }\n```\n','\n',char(10)),'',replace('fn eval(s: State) -> int { true }\n','\n',char(10)),'Improve it.','Improve it.');
CREATE TABLE members (
    island INTEGER NOT NULL,
    program INTEGER NOT NULL,
    PRIMARY KEY (island, program)
) WITHOUT ROWID;
INSERT INTO members VALUES(0,1);
INSERT INTO members VALUES(0,2);
INSERT INTO members VALUES(1,1);
INSERT INTO members VALUES(2,1);
CREATE TABLE validation (
    program INTEGER PRIMARY KEY,
    score REAL NOT NULL,
    solved INTEGER NOT NULL,
    tasks INTEGER NOT NULL
);
INSERT INTO validation VALUES(1,1.0,1,1);
INSERT INTO validation VALUES(2,1.0,1,1);
COMMIT;
PRAGMA user_version = 1;
