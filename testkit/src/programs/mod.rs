//! Seeded random hdsl programs that are well typed, obey the ownership rules and end quickly.
//!
//! Values flow into a checksum that `eval` returns, so that a wrong one shows. A third of the
//! programs are reckless: they index, divide and recurse without guards, and often fault.

mod expr;
mod stmt;

use std::fmt::Write;

/// What one evaluation may cost, in statements.
const WORK: usize = 1500;

const PREAMBLE: &str = "\
param SCALE: int = 3 in 0..=9;
const HALF: float = 0.5;
struct Point { x: int, weight: float, seen: bool }
struct Bag { count: int, items: Vec<int>, tag: Option<Fact> }
impl Bag {
    fn add(&mut self, x: int) -> int {
        if self.items.len() < 6 { self.items.push(x); }
        self.count += 1;
        self.count
    }
}
let mut trace = 0;
fn note(x: int) -> int { trace = trace * 31 + x; x }
fn descend(n: int) -> int { if n <= 0 { 0 } else { 1 + descend(n - 1) } }
";

/// The source of a random program. It needs a task with at least one operator.
pub fn random_program(seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let is_reckless = rng.u8(..3) == 0;
    let mut writer =
        Writer { rng, is_reckless, out: PREAMBLE.into(), weight: 1, ..Writer::default() };
    writer.globals();
    (0..writer.rng.usize(1..4)).for_each(|number| writer.function(number));
    writer.entry_points();
    writer.out
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ty {
    Int,
    Float,
    Bool,
    Fact,
    Op,
    Pair,
    Maybe,
    Point,
    State,
    List,
    Grid,
    Table,
    Bag,
    Bags,
    MaybeList,
    Bits,
    Map,
    Queue,
}

/// Each type with its name. Those from `List` on own their storage.
const TYPES: [(Ty, &str); 18] = [
    (Ty::Int, "int"),
    (Ty::Float, "float"),
    (Ty::Bool, "bool"),
    (Ty::Fact, "Fact"),
    (Ty::Op, "Op"),
    (Ty::Pair, "(int, bool)"),
    (Ty::Maybe, "Option<int>"),
    (Ty::Point, "Point"),
    (Ty::State, "State"),
    (Ty::List, "Vec<int>"),
    (Ty::Grid, "Vec<Vec<int>>"),
    (Ty::Table, "Table<Fact, int>"),
    (Ty::Bag, "Bag"),
    (Ty::Bags, "Vec<Bag>"),
    (Ty::MaybeList, "Option<Vec<int>>"),
    (Ty::Bits, "BitSet<int>"),
    (Ty::Map, "HashMap<int, int>"),
    (Ty::Queue, "PriorityQueue<int>"),
];

impl Ty {
    fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    fn is_owner(self) -> bool {
        self as usize >= Self::List as usize
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Ty,
    is_mutable: bool,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Local,
    Global,
    Reference,
}

#[derive(Clone)]
struct Function {
    name: String,
    /// Each type, with `""`, `"&"` or `"&mut "`.
    parameters: Vec<(Ty, &'static str)>,
    result: Ty,
    work: usize,
}

#[derive(Default)]
struct Writer {
    rng: fastrand::Rng,
    out: String,
    is_reckless: bool,
    scope: Vec<Variable>,
    functions: Vec<Function>,
    names: usize,
    /// The labels of the loops around this point.
    loops: Vec<String>,
    /// The result type, inside a function.
    result: Option<Ty>,
    /// Whether a loop around this point runs over a global, which a call might resize.
    holds_global: bool,
    /// How often the code here may run, and what the function has cost so far.
    weight: usize,
    work: usize,
}

impl Writer {
    fn globals(&mut self) {
        for _ in 0..self.rng.usize(2..6) {
            self.declare(Kind::Global);
        }
        self.block(2, 1);
    }

    fn function(&mut self, number: usize) {
        let (name, result) = (format!("f{number}"), self.any_type());
        let mut parameters: Vec<(Ty, &str)> = Vec::new();
        let mut header: Vec<String> = Vec::new();
        let outer = self.scope.len();
        for _ in 0..self.rng.usize(..4) {
            let (ty, passing, name) =
                (self.any_type(), self.pick(&["", "&", "&mut "]), self.fresh_name());
            header.push(format!(
                "{}{name}: {passing}{}",
                if passing.is_empty() { "mut " } else { "" },
                ty.name()
            ));
            let kind = if passing.is_empty() { Kind::Local } else { Kind::Reference };
            self.scope.push(Variable { name, ty, is_mutable: passing != "&", kind });
            parameters.push((ty, passing));
        }
        self.line(&format!("fn {name}(depth: int, {}) -> {} {{", header.join(", "), result.name()));
        (self.result, self.work) = (Some(result), 0);
        self.statements(4, 2);
        let mut function = Function { name, parameters, result, work: self.work + 1 };
        if self.rng.bool()
            && let Some(call) = self.call_of(&function, "depth - 1", 1)
        {
            self.line(&format!(
                "if depth > 0 {{ let inner = {call}; note({}); }}",
                digest("inner", result)
            ));
            function.work = 3 * self.work + 1;
        }
        let value = self.expr(result, 2);
        self.line(&format!("{value}\n}}"));
        self.scope.truncate(outer);
        self.functions.push(function);
    }

    fn entry_points(&mut self) {
        let state =
            Variable { name: "s".into(), ty: Ty::State, is_mutable: false, kind: Kind::Reference };
        self.scope.push(state);
        let mut data = String::new();
        if self.rng.u8(..3) == 0 {
            let ty = self.any_type();
            let (name, start) = (ty.name(), self.expr(ty, 2));
            self.line(&format!("fn path_start(s: State) -> {name} {{ {start} }}"));
            self.line(&format!("fn path_step(parent: &{name}, op: Op, s: State) -> {name} {{"));
            self.line("note(op as int);\nparent.clone()\n}");
            self.scope.push(Variable {
                name: "data".into(),
                ty,
                is_mutable: true,
                kind: Kind::Reference,
            });
            data = format!(", data: &mut {name}");
        }
        self.line(&format!("fn eval(s: State{data}) -> int {{"));
        (self.result, self.work) = (None, 0);
        self.statements(8, 3);
        self.note_variables(0);
        let result = match self.rng.u8(..12) {
            0 => "if trace & 3 == 0 { DEAD_END } else { trace & 0x7FFF_FFFF }",
            1 if self.is_reckless => "trace % 1000",
            _ => "hash(trace) & 0x3FFF_FFFF",
        };
        self.line(&format!("{result}\n}}"));
    }

    fn line(&mut self, text: &str) {
        let _ = writeln!(self.out, "{text}");
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn any_type(&mut self) -> Ty {
        match self.rng.u8(..4) {
            0 => self.pick(&[Ty::Int, Ty::List]),
            _ => self.pick(&TYPES).0,
        }
    }

    fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<Variable> =
            self.scope.iter().filter(|variable| fits(variable)).cloned().collect();
        self.rng.choice(fitting)
    }

    /// Whether to leave out a guard here.
    fn dares(&mut self) -> bool {
        self.is_reckless && self.rng.u8(..8) == 0
    }
}

/// An `int` that depends on all of a variable's value.
fn digest(name: &str, ty: Ty) -> String {
    match ty {
        Ty::Int => name.into(),
        Ty::Float => format!("({name} * 4096.0) as int"),
        Ty::Map => format!("hash(({name}.keys(), {name}.values()))"),
        Ty::Queue => format!("hash(({name}.len(), {name}.peek()))"),
        _ => format!("hash({name})"),
    }
}
