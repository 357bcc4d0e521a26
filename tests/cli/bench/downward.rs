//! Fast Downward as a competitor, played by a script that stands in for `python3 fast-downward.py`.

use super::fixtures::*;
use crate::support::Folder;

/// It acts by the name of the search. The tiny task on which competitors are tried gets exit 12.
const DRIVER: &str = r#"
plan() { printf '%s\n; cost = %s (unit cost)\n' "$3" "$2" > "$1"; }
case "$*" in
  *--translate*) while [ "$1" != --sas-file ]; do shift; done; echo sas > "$2";;
  *absent*) printf 'Parsing errors\n  -> Checking\n\nNo feature absent.\nUsage error occurred.\n' >&2; exit 33;;
  *courier*) exit 12;;
  *honest*) plan plan 1 '(flip s0)'; printf 'Expanded 2 state(s).\nEvaluated 3 state(s).\nSearch time: 0.5s\n';;
  *liar*) plan plan 1 '(flip s1)';;
  *silent*) ;;
  *doubter*) exit 11;;
  *anytime*) plan plan.1 2 '(flip s1)
(flip s0)'; plan plan.2 1 '(flip s0)'; echo '(flip' > plan.3; exit 23;;
  *parent*) sh -c 'sleep 1000; echo grandchild'; exit 35;;
esac"#;

fn checkout() -> Folder {
    let folder = switches(&[]);
    add_task(&folder, "switches/p1", 2, "(on s0)");
    script(&folder, "python3", DRIVER);
    folder.write("fast-downward.py", "");
    folder
}

#[test]
fn its_plans_and_claims_are_checked_and_what_it_lacks_is_unavailable() {
    let folder = checkout();
    let searches = ["honest", "liar", "silent", "doubter", "absent"];
    let searches = searches.map(|name| format!("--downward-search {name}={name}(x=1)")).join(" ");
    let bench = format!(
        "bench --out run --suite tasks --json --downward . {searches} --downward-alias anytime"
    );
    let ended = finish(start(&folder, &bench, &[])).exits(0).says("fd:absent is unavailable");
    assert_eq!(outcomes(&ended), ["solved", "fault", "fault", "false_dead_end", "solved"]);
    let runs = runs(&ended);
    assert!(runs[0]["competitor"] == "fd:honest" && runs[0]["evaluated"] == 3, "{}", runs[0]);
    assert!(runs[1]["message"].as_str().unwrap().contains("the plan is invalid"), "{}", runs[1]);
    assert_eq!(runs[4]["plan_cost"], 1);
    let table = folder.rplan("report run").exits(0).out;
    assert!(table.contains("fd:absent    No feature absent."), "{table}");
}

#[test]
fn the_drivers_children_do_not_outlive_the_experiment() {
    let folder = checkout();
    let mut child =
        start(&folder, "bench --out run --suite tasks --downward . --downward-alias parent", &[]);
    eventually("the search", || {
        processes(&folder).iter().any(|command| command.starts_with("sleep"))
    });
    child.kill().unwrap();
    child.wait().unwrap();
    eventually("the end of all processes", || processes(&folder).is_empty());
}
