//! The prelude's containers against Rust's, on seeded sequences of operations.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;

use crate::run_body;

/// Runs `start`, and then the statements that `step` writes while it changes its own model.
fn agree<Model: Default>(start: &str, step: impl Fn(&mut Rng, &mut Model) -> String) {
    for seed in 0..4 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
        let steps: Vec<String> = (0..200).map(|_| step(&mut rng, &mut model)).collect();
        assert_eq!(run_body(&format!("{start}\n{} 0", steps.join("\n"))), Ok(0), "seed {seed}");
    }
}

#[test]
fn vectors() {
    agree("let mut v: Vec<int> = Vec::new();", |rng, v: &mut Vec<i64>| {
        let (x, at) = (rng.i64(-9..9), rng.usize(..=v.len()));
        let (text, ()) = match rng.u8(..12) {
            0 => ("v.sort();".into(), v.sort_unstable()),
            1 => ("v.reverse();".into(), v.reverse()),
            2 => ("v.dedup();".into(), v.dedup()),
            3 if at < v.len() => (format!("assert(v.remove({at}) == {});", v.remove(at)), ()),
            4 if at < v.len() => {
                (format!("assert(v.swap_remove({at}) == {});", v.swap_remove(at)), ())
            }
            5 => (format!("assert(v.index_of({x}) == {:?});", v.iter().position(|&y| y == x)), ()),
            6 => (
                format!("assert((v.min(), v.max()) == {:?});", (v.iter().min(), v.iter().max())),
                (),
            ),
            7 => (format!("v.resize({}, {x});", at + 20), v.resize(at + 20, x)),
            _ => (format!("v.insert({at}, {x});"), v.insert(at, x)),
        };
        format!("{text} assert(v == {v:?});")
    });
}

#[test]
fn hash_maps_keep_insertion_order() {
    agree("let mut m = HashMap::new();", |rng, entries: &mut Vec<(i64, i64)>| {
        let (key, value) = (rng.i64(0..40) << 32, rng.i64(0..99));
        let at = entries.iter().position(|entry| entry.0 == key);
        let old = at.map(|at| entries[at].1);
        let call = match (rng.u8(..60), at) {
            (0, _) => (format!("{{ let old = m.get({key}); m.clear(); old }}"), entries.clear()).0,
            (1..20, _) => (format!("m.remove({key})"), at.map(|at| entries.swap_remove(at))).0,
            (_, Some(at)) => (format!("m.insert({key}, {value})"), entries[at].1 = value).0,
            (_, None) => (format!("m.insert({key}, {value})"), entries.push((key, value))).0,
        };
        let values: Vec<i64> = entries.iter().map(|entry| entry.1).collect();
        format!("assert({call} == {old:?}); assert(m.values() == {values:?});")
    });
}

#[test]
fn bit_sets() {
    agree(
        "let mut a = BitSet::new(); let mut b = BitSet::new();",
        |rng, (a, b): &mut (BTreeSet<i64>, BTreeSet<i64>)| {
            let x = rng.i64(0..25) * 9;
            let (text, ()) = match rng.u8(..12) {
                0 => ("a.union_with(&b);".into(), *a = &*a | b),
                1 => ("a.intersect_with(&b);".into(), *a = &*a & b),
                2 => ("a.difference_with(&b);".into(), *a = &*a - b),
                3 => ("swap(&mut a, &mut b);".into(), std::mem::swap(a, b)),
                4..7 => (format!("assert(a.remove({x}) == {});", a.remove(&x)), ()),
                _ => (format!("assert(a.insert({x}) == {});", a.insert(x)), ()),
            };
            let facts =
                (Vec::from_iter(a.iter()), a.len(), a.is_subset(b), a.is_disjoint(b), a == b);
            format!(
                "{text} assert((a.to_vec(), a.len(), a.is_subset(&b), a.is_disjoint(&b), a == b) == {facts:?});"
            )
        },
    );
}

#[test]
fn priority_queues_break_ties_by_arrival() {
    agree(
        "let mut q = PriorityQueue::new();",
        |rng, (queue, clock): &mut (BTreeMap<(i64, u32), i64>, u32)| {
            *clock += 1;
            if rng.u8(..5) < 2 {
                return format!(
                    "assert(q.pop() == {:?});",
                    queue.pop_first().map(|(key, item)| (key.0, item))
                );
            }
            let (priority, item) = (rng.i64(-2..3), rng.i64(0..99));
            queue.insert((priority, *clock), item);
            format!("q.push({priority}, {item});")
        },
    );
}

#[test]
fn deques() {
    agree("let mut q = VecDeque::new();", |rng, queue: &mut VecDeque<u8>| match rng.u8(..) {
        ..100 => {
            format!("assert((q.pop_front(), q.len()) == {:?});", (queue.pop_front(), queue.len()))
        }
        item => (format!("q.push_back({item});"), queue.push_back(item)).0,
    });
}
