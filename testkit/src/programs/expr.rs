//! Random expressions.

use super::{Function, Kind, Ty, WORK, Writer, digest};

const EDGES: [&str; 12] = [
    "0",
    "1",
    "-1",
    "2",
    "63",
    "64",
    "SCALE",
    "INF",
    "int::MAX",
    "int::MIN",
    "0xFFFF_FFFF",
    "-2147483648",
];
const FLOATS: [&str; 8] =
    ["0.0", "-0.0", "HALF", "-2.5", "3.0", "1e300", "1e-310", "float::INFINITY"];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// Forms of each type. `$x` is an expression of the type with that letter: see `Writer::fill`.
fn forms(ty: Ty) -> &'static [&'static str] {
    match ty {
        Ty::Int => &[
            "($i + $i)",
            "($i - $i)",
            "($i * $i)",
            "($i / $d)",
            "($i % $d)",
            "($i & $i)",
            "($i | $i)",
            "($i ^ $i)",
            "($i << $i)",
            "($i >> $i)",
            "(-($i))",
            "(!$i)",
            "min($i, $i)",
            "max($i, $i)",
            "abs($i)",
            "($i).count_ones()",
            "($i).trailing_zeros()",
            "($i).leading_zeros()",
            "note($i)",
            "note($i)",
            "($f as int)",
            "($b as int)",
            "($F as int)",
            "$F.value",
            "$F.var.size",
            "$F.var.layer",
            "$O.cost",
            "$O.pre.len()",
            "$p.0",
            "$P.x",
            "$m.unwrap_or($i)",
            "$l.len()",
            "$l.sum()",
            "$t[$F]",
            "$B.count",
            "$M.get_or($i & 7, $i)",
            "$S.applicable_ops().len()",
            "$O.conditions($O.effects.len() * $z).len()",
            "task.min_cost",
            "task.axioms.len()",
        ],
        Ty::Float => &[
            "($f + $f)",
            "($f - $f)",
            "($f * $f)",
            "($f / $f)",
            "($f * $f + $f)",
            "(-($f))",
            "($i as float)",
            "min($f, $f)",
            "max($f, $f)",
            "abs($f)",
            "($f).sqrt()",
            "($f).floor()",
            "($f).ceil()",
            "($f).round()",
            "$P.weight",
        ],
        Ty::Bool => &[
            "($i $c $i)",
            "($i $c $i)",
            "($f $c $f)",
            "($b $c $b)",
            "($F $c $F)",
            "($p $c $p)",
            "($m $c $m)",
            "($l $c $l)",
            "($B $c $B)",
            "($S $c $S)",
            "($b && $b)",
            "($b || $b)",
            "($b ^ $b)",
            "($b & $b)",
            "(!$b)",
            "$m.is_some()",
            "$p.1",
            "$l.contains($i)",
            "$S.holds($F)",
            "$S.is_goal()",
            "$S.is_applicable($O)",
            "$F.is_mutex($F)",
            "$F.is_goal",
            "$T.contains($i & 127)",
        ],
        Ty::Fact => &[
            "task.facts[($i & 1023) % task.facts.len()]",
            "((($i & 1023) % task.facts.len()) as Fact)",
            "$S[$F.var]",
            "$F.var.default",
            "$F.var.fact($z)",
            "$F.var.goal.unwrap_or($F)",
            "max($F, $F)",
        ],
        Ty::Op => &["task.ops[($i & 1023) % task.ops.len()]", "($z as Op)"],
        Ty::Pair => &["($i, $b)"],
        Ty::Maybe => &["Some($i)", "$l.get($i & 3)", "$l.max()", "$M.get($i & 7)"],
        Ty::Point => {
            &["(Point { x: $i, weight: $f, seen: $b })", "(Point { seen: $b, weight: $f, x: $i })"]
        }
        Ty::State => &["$S.apply($O)"],
        Ty::List => {
            &["vec![$i, $i, $i]", "vec![$i; ($i & 3) - $z]", "$B.items.clone()", "$T.to_vec()"]
        }
        Ty::Grid => &["vec![$l, $l]", "vec![$l; $i & 3]"],
        Ty::Table => &["Table<Fact, int>::new($i)"],
        Ty::Bag => &[
            "(Bag { count: $i, items: $l, tag: Some($F) })",
            "(Bag { items: $l, tag: None, count: $i })",
        ],
        Ty::Bags => &["vec![$B, $B]", "vec![$B; $i & 1]"],
        Ty::MaybeList => &["Some($l)"],
        Ty::Bits | Ty::Map | Ty::Queue => &[],
    }
}

impl Writer {
    pub(super) fn expr(&mut self, ty: Ty, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(ty) };
        let special = match self.rng.u8(..16) {
            0..=2 => Some(self.leaf(ty)),
            3 => {
                let (test, a, b) =
                    (self.expr(Ty::Bool, below), self.expr(ty, below), self.expr(ty, below));
                Some(format!("(if {test} {{ {a} }} else {{ {b} }})"))
            }
            4 | 5 => self.call(ty, below),
            6..=8 if ty == Ty::Int => self.effectful_int(below),
            _ => None,
        };
        special.unwrap_or_else(|| match forms(ty) {
            [] => self.leaf(ty),
            forms => {
                let form = self.pick(forms);
                // Only a reckless program may ask for an effect that an operator lacks.
                if form.contains("conditions") && !self.is_reckless {
                    self.leaf(ty)
                } else {
                    self.fill(form, below)
                }
            }
        })
    }

    /// Replaces each `$x` in a form.
    pub(super) fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut parts = form.split('$');
        let mut text = String::from(parts.next().unwrap_or_default());
        for part in parts {
            let (letter, rest) = part.split_at(1);
            text += &match letter {
                "c" => self.pick(&COMPARISONS).into(),
                // A divisor, and a small index that is safe while it is zero.
                "d" if self.dares() => self.expr(Ty::Int, depth),
                "d" => format!("({} | 1)", self.expr(Ty::Int, depth)),
                "z" if self.dares() => self.pick(&["1", "-1", "5000"]).into(),
                "z" => "0".into(),
                _ => self.expr(type_of(letter), depth),
            };
            text += rest;
        }
        text
    }

    fn leaf(&mut self, ty: Ty) -> String {
        if self.rng.u8(..5) > 0
            && let Some(variable) = self.variable(|variable| variable.ty == ty)
        {
            // A state is copied too, since a call may change the variable that it came from.
            return if ty.is_owner() || ty == Ty::State {
                format!("{}.clone()", variable.name)
            } else {
                variable.name
            };
        }
        match ty {
            Ty::Int if self.rng.bool() => format!("({})", self.pick(&EDGES)),
            Ty::Int => self.rng.i64(0..10).to_string(),
            Ty::Float => format!("({})", self.pick(&FLOATS)),
            Ty::Bool => self.rng.bool().to_string(),
            Ty::Fact => "task.facts[0]".into(),
            Ty::Op => "task.ops[task.ops.len() - 1]".into(),
            Ty::State => "task.initial".into(),
            Ty::Maybe => "Vec<int>::new().last()".into(),
            Ty::MaybeList => "Vec<Vec<int>>::new().last()".into(),
            Ty::Bits | Ty::Map | Ty::Queue => format!("{}::new()", ty.name()),
            _ => self.fill(forms(ty)[0], 0),
        }
    }

    /// An `int` whose evaluation changes a variable or reads an element, so that order matters.
    fn effectful_int(&mut self, depth: usize) -> Option<String> {
        let variable = self.variable(|variable| variable.is_mutable)?;
        let form = match variable.ty {
            _ if self.dares() => self.pick(&["descend($i & 4095)", "$m.unwrap()", "$l[$i & 3]"]),
            Ty::Int => "({ @ += $i; @ })",
            Ty::List if self.dares() => "@[$i & 3]",
            Ty::List => self.pick(&[
                "@.pop().unwrap_or($i)",
                "(if @.is_empty() { $i } else { @[@.len() - 1] })",
            ]),
            Ty::Grid => "(if @.is_empty() { $i } else { @[0].len() })",
            Ty::Table => "@[$F]",
            Ty::Bag => "@.add($i)",
            Ty::Bits => "(@.insert($i & 127) as int)",
            Ty::Queue => "@.pop().unwrap_or((0, 1)).1",
            ty => return Some(format!("({})", digest(&variable.name, ty))),
        };
        Some(self.fill(form, depth).replace('@', &variable.name))
    }

    fn call(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let is_affordable =
            |f: &&Function| f.result == ty && self.work + self.weight * f.work < WORK;
        let affordable: Vec<Function> =
            self.functions.iter().filter(is_affordable).cloned().collect();
        let function = self.rng.choice(affordable).filter(|_| !self.holds_global)?;
        self.work += self.weight * function.work;
        self.call_of(&function, "2", depth)
    }

    /// References go to distinct variables that the callee cannot reach, or to temporaries.
    pub(super) fn call_of(
        &mut self,
        function: &Function,
        level: &str,
        depth: usize,
    ) -> Option<String> {
        let (mut arguments, mut lent) = (vec![level.to_string()], Vec::<String>::new());
        for &(ty, passing) in &function.parameters {
            let is_free = |v: &super::Variable| {
                v.ty == ty && v.kind != Kind::Global && v.is_mutable && !lent.contains(&v.name)
            };
            arguments.push(match (passing, self.variable(is_free)) {
                ("&" | "&mut ", Some(variable)) => {
                    lent.push(variable.name.clone());
                    format!("{passing}{}", variable.name)
                }
                ("&mut ", None) => return None,
                _ if ty == Ty::State => format!("{}.clone()", self.expr(ty, depth)),
                _ if passing == "&" && !ty.is_owner() => {
                    format!("({{ {} }})", self.expr(ty, depth))
                }
                _ => self.expr(ty, depth),
            });
        }
        Some(format!("{}({})", function.name, arguments.join(", ")))
    }
}

fn type_of(letter: &str) -> Ty {
    match letter {
        "f" => Ty::Float,
        "b" => Ty::Bool,
        "F" => Ty::Fact,
        "O" => Ty::Op,
        "p" => Ty::Pair,
        "m" => Ty::Maybe,
        "P" => Ty::Point,
        "S" => Ty::State,
        "l" => Ty::List,
        "t" => Ty::Table,
        "B" => Ty::Bag,
        "T" => Ty::Bits,
        "M" => Ty::Map,
        _ => Ty::Int,
    }
}
