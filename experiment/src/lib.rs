//! Planning experiments: suites, limited runs, results and reports.
