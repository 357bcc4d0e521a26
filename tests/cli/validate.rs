//! `rplan validate`.

use crate::support::Folder;

const VALIDATE: &str = "validate domain.pddl problem.pddl plan";
const STEPS: [&str; 6] = [
    "(turn-valve bypass)",
    "(turn-valve main)",
    "(warn-dry-houses)",
    "(mend square)",
    "(turn-valve main)",
    "; cost = 5 (unit cost)",
];

#[test]
fn accepts_a_plan_in_any_encoding() {
    let folder = Folder::with_example("water-works");
    let text = format!("\u{feff}{}", STEPS.join("\r\n").to_uppercase());
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        let valid = folder.write("plan", bytes).rplan(VALIDATE).exits(0);
        assert_eq!(valid.out, "The plan is valid: length 5, cost 5.\n");
    }
}

#[test]
fn rejects_a_step_removed_swapped_or_misspelt() {
    let folder = Folder::with_example("water-works");
    let reject = |change: fn(&mut Vec<&str>)| {
        let mut steps = STEPS.to_vec();
        change(&mut steps);
        folder.write("plan", steps.join("\n")).rplan(VALIDATE).exits(1)
    };
    reject(|steps| _ = steps.remove(1))
        .says("step 3, (mend square)")
        .says("(not (wet square)) is false");
    reject(|steps| _ = steps.remove(4)).says("goal").says("(wet school) is false");
    reject(|steps| steps.swap(2, 3))
        .says("plan:3:")
        .says("(or (wet school) (warned school)) is false");
    reject(|steps| steps[3] = "(mend sqaure)").says("step 4").says("did you mean `square`?");
}

#[test]
fn a_bad_task_or_a_missing_file_is_not_an_invalid_plan() {
    let folder = Folder::with_example("hanoi");
    folder.rplan(VALIDATE).exits(36).says("cannot read plan");
    folder.write("plan", "").write("problem.pddl", "(define").rplan(VALIDATE).exits(31);
}
