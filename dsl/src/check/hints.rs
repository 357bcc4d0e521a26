//! Fixes for unknown names, among them the hdsl form of names from other languages.

use rplan_base::closest;

/// "Did you mean", or else a list of what there is, after `lead`.
pub(super) fn choice(name: &str, known: &[&str], lead: &str) -> String {
    if let Some(meant) = closest(name, known.iter().copied()) {
        return format!("did you mean `{meant}`?");
    }
    let mut known: Vec<String> = known.iter().take(60).map(|name| format!("`{name}`")).collect();
    known.sort();
    known.dedup();
    if known.is_empty() { "remove it".into() } else { format!("{lead} {}", known.join(", ")) }
}

pub(super) fn for_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "i8" | "i16" | "i32" | "i128" | "isize" | "u8" | "u16" | "u32" | "u64" | "u128"
        | "long" | "unsigned" | "size_t" | "Int" => {
            "write `int`, the only integer type (64 bits, signed)"
        }
        "f32" | "double" | "Float" => "write `float`",
        "BinaryHeap" | "Reverse" | "priority_queue" | "Heap" | "heapq" => {
            "use `PriorityQueue<T>`: `push(priority, x)`, and `pop()` gives the least `(priority, x)`"
        }
        "BTreeMap" | "Map" | "map" | "dict" | "unordered_map" => {
            "use `HashMap<K, V>` or `Table<K, T>`"
        }
        "BTreeSet" | "Set" | "set" | "unordered_set" => "use `BitSet<K>` or `HashSet<K>`",
        "vector" | "list" | "List" | "Array" | "Stack" => "use `Vec<T>`",
        "Queue" | "queue" | "deque" => "use `VecDeque<T>`",
        "String" | "str" | "char" => "hdsl has no text: use ids and `int`s",
        "Box" | "Rc" | "RefCell" | "Cell" => "hold the value itself, or an index into a `Vec`",
        "Operator" | "Action" | "OpId" => "write `Op`",
        "Variable" | "VarId" => "write `Var`",
        "FactId" | "FactPair" | "Proposition" => "write `Fact`",
        _ => return None,
    })
}

/// For an unknown variable or function.
pub(super) fn for_value(name: &str) -> Option<&'static str> {
    Some(match name {
        "True" | "False" => "write `true` or `false`",
        "null" | "nullptr" | "NULL" | "nil" => "write `None`, in an `Option`",
        "INFINITY" | "inf" | "INT_MAX" => "write `INF`",
        "task" => "`task` is no value: use its members, such as `task.goals`, in any function",
        "this" => "write `self`, in a method that takes `&self`",
        "len" => "write `v.len()`",
        "range" => "write `for i in 0..n`",
        "enumerate" => "write `for (i, x) in v.enumerate()`",
        "reversed" => "write `for x in v.rev()`",
        "sum" => "write `v.sum()`, or add up in a `for` loop",
        "sorted" | "sort" => "write `v.sort();`",
        "int" | "float" => "write `x as int` or `n as float`",
        "Var" | "Fact" | "Op" => "write `i as Op` for a number, or `var.fact(value)` for a fact",
        "sqrt" | "floor" | "ceil" | "round" | "exp" | "log" | "ln" | "log2" | "pow" => {
            "these are methods: `x.sqrt()`, `x.ln()`, `n.pow(2)`"
        }
        "print" | "println" | "eprintln" | "printf" | "dbg" | "cout" => {
            "hdsl has no output: remove it"
        }
        "debug_assert" | "assert_eq" => "write `assert(test)`",
        "rand" | "random" => "hdsl has no randomness: use `hash(s)` or `hash((a, b))`",
        "take" | "replace" => "use `swap(&mut a, &mut b)` or `.clone()`",
        _ => return None,
    })
}

/// For an unknown field or method.
pub(super) fn for_member(name: &str) -> Option<&'static str> {
    Some(match name {
        "map" | "filter" | "filter_map" | "fold" | "any" | "all" | "find" | "position" | "zip"
        | "collect" | "skip" | "take" | "chain" | "flat_map" | "retain" | "windows" | "drain"
        | "min_by_key" | "max_by_key" | "for_each" | "flatten" => {
            "hdsl has no iterator adaptors: write a `for` loop, over indexes if need be"
        }
        "rev" | "enumerate" | "iter_mut" => "this works only at the head of a `for` loop",
        "step_by" => "write a `while` loop",
        "sort_by" | "sort_by_key" | "sort_unstable_by" | "sort_unstable_by_key" => {
            "push `(key, item)` tuples and call `.sort()`"
        }
        "entry" | "or_insert" | "get_mut" => {
            "write `m.insert(k, m.get_or(k, 0) + 1);`, or `m[k]` for a key that is there"
        }
        "last_mut" | "back" => "write `v[v.len() - 1]`",
        "size" | "length" | "count" => "write `.len()`",
        "empty" => "write `.is_empty()`",
        "append" | "push_back" | "emplace_back" | "add" => {
            "write `.push(x)` or `.extend(&w)` for a `Vec`, and `.insert(x)` for a set"
        }
        "pop_back" => "write `.pop()`",
        "first" | "second" => "the parts of a tuple are `.0` and `.1`",
        "id" | "index" | "idx" => "write `x as int`; a `Table` takes the id itself as its index",
        "saturating_sub" => "an `int` is signed: write `max(0, a - b)`",
        "saturating_mul" | "checked_add" | "checked_mul" => "an `int` has 64 bits: use `+` and `*`",
        "expect" => "write `.unwrap()`",
        "preconditions" | "preconds" | "precondition" => "write `.pre`",
        "eff" | "add_effects" => "write `.effects`",
        "operators" | "actions" | "num_ops" => "write `task.ops`, and `.len()` for their number",
        "variables" | "num_vars" => "write `task.vars`, and `.len()` for their number",
        "num_facts" => "write `task.facts.len()`",
        "domain_size" | "domain" => "write `var.size`, or `var.facts` for the values",
        _ => return None,
    })
}
