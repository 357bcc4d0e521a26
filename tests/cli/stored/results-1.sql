PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE limits (time_s REAL NOT NULL, memory_bytes INTEGER NOT NULL);
INSERT INTO limits VALUES(10.0,8589934592);
CREATE TABLE competitors (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, planner TEXT NOT NULL, unavailable TEXT);
INSERT INTO competitors VALUES(1,'goalcount','{"planner":"rplan","heuristics":[{"name":"goalcount","source":"// The number of goals that do not hold (Fikes and Nilsson 1971).\n// Not admissible, and never calls a state a dead end.\n\nfn eval(s: State) -> int {\n    let mut open = 0;\n    for goal in task.goals {\n        open += (!s.holds(goal)) as int;\n    }\n    open\n}\n"}],"options":[]}',NULL);
CREATE TABLE tasks (
        id INTEGER PRIMARY KEY, domain TEXT NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL,
        UNIQUE (domain, name));
INSERT INTO tasks VALUES(1,'lamps','problem.pddl','d442ee5fa79e4721447b2a325def6874315d1b495b724434e87dc0126f17c4e4');
CREATE TABLE results (
        competitor INTEGER NOT NULL REFERENCES competitors, task INTEGER NOT NULL REFERENCES tasks,
        outcome TEXT NOT NULL, time_s REAL NOT NULL, translate_s REAL NOT NULL, search_s REAL,
        evaluated INTEGER, expanded INTEGER, generated INTEGER, plan_length INTEGER, plan_cost INTEGER,
        peak_memory_kb INTEGER, exit_code INTEGER, started_at REAL NOT NULL, message TEXT NOT NULL,
        PRIMARY KEY (competitor, task));
INSERT INTO results VALUES(1,1,'solved',0.0066119999999999998219,0.00015048999738050670461,2.3904284213085683519e-05,7,4,9,3,3,11828,0,1797823736.9197018146,'');
COMMIT;
PRAGMA user_version = 1;
