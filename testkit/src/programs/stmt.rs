//! Random statements.

use super::{Kind, Ty, Variable, WORK, Writer, digest};

/// How many rounds a loop counts as. Containers stay about this short.
const ROUNDS: usize = 6;

/// Ways to change a variable `@` of each type.
fn changes(ty: Ty) -> &'static [&'static str] {
    match ty {
        Ty::Int => &[
            "@ += $i;",
            "@ -= $i;",
            "@ *= $i;",
            "@ /= $d;",
            "@ %= $d;",
            "@ ^= $i;",
            "@ <<= $i;",
            "@ >>= $i;",
        ],
        Ty::Float => &["@ += $f;", "@ *= $f;", "@ /= $f;"],
        Ty::Bool => &["@ |= $b;", "@ &= $b;"],
        Ty::Op => &["prefer(@);"],
        Ty::Pair => &["@.0 += $i;", "@.1 = $b;"],
        Ty::Maybe => &["if let Some(x) = @ { note(x); } else { @ = Some($i); }", "@ = None;"],
        Ty::Point => &["@.x = $i;", "@.weight -= $f;"],
        Ty::List => &[
            "if @.len() < 8 { @.push($i); }",
            "if @.len() < 8 { @.push($i); }",
            "@.sort();",
            "@.reverse();",
            "@.dedup();",
            "@.fill($i);",
            "@.truncate(($i & 3) - $z);",
            "@.resize($i & 7, ($i + 0));",
            "@.clear();",
            "{ let x = $i; if !@.is_empty() { @[$z] += x; } }",
            "for x in &mut @ { *x += 1; }",
            "for x in &mut @ { *x += 2; @[0] *= 3; *x += @[0]; }",
            "for x in @ { @[@.len() - 1] += x; }",
            "if @.len() > 1 { @.swap(0, 1 + $z); note(@.remove(0)); }",
            "while let Some(x) = @.pop() { note(x); }",
            "for (i, x) in @.enumerate().rev() { @[0] ^= i + x; }",
        ],
        Ty::Grid => &[
            "if @.len() < 4 { @.push($l); }",
            "@.fill($l);",
            "@.sort();",
            "@.truncate(1);",
            "for row in @ { note(row.len()); @[0] = vec![row.len(); 5]; note(row.sum()); }",
            "for row in &mut @ { row.truncate(3); @[0].push(1); row.push(@[0].len()); }",
            "{ let row = $l; if !@.is_empty() { @[$z] = row; } }",
            "if let Some(row) = @.pop() { note(hash(row)); }",
            "for row in &mut @ { if row.len() < 6 { row.push(row.len()); } }",
            "for row in @ { if row.len() < 5 { @[0].truncate(6); note(row.sum()); } }",
        ],
        Ty::Table => {
            &["@[$F] += $i;", "@[$F] = $i;", "@.fill($i);", "swap(&mut @[$F], &mut @[$F]);"]
        }
        Ty::Bag => &["@.add($i);", "@.items = $l;", "@.tag = Some($F);", "@.count += @.add($i);"],
        Ty::Bags => &[
            "if @.len() < 3 { @.push($B); }",
            "for bag in &mut @ { bag.add(bag.count); }",
            "@.reverse();",
            "@.pop();",
            "for bag in @ { note(bag.count); @[0].add(1); note(bag.count + bag.items.len()); }",
        ],
        Ty::MaybeList => {
            &["@ = None;", "if @.is_some() { @.unwrap().truncate(2); note(@.unwrap().len()); }"]
        }
        Ty::Bits => &[
            "@.insert($i & 127);",
            "@.remove($i & 127);",
            "@.union_with(&$T);",
            "for bit in @ { note(bit); }",
        ],
        Ty::Map => &[
            "@.insert($i & 7, $i);",
            "@.insert($i & 7, $i);",
            "@.remove($i & 7);",
            "if @.contains_key(1) { @[1 + $z] += 1; }",
            "for (k, v) in @ { note(k - v); }",
        ],
        Ty::Queue => &[
            "if @.len() < 8 { @.push($i & 3, $i); }",
            "if let Some((p, x)) = @.pop() { note(p + x); }",
        ],
        Ty::Fact | Ty::State => &[],
    }
}

impl Writer {
    pub(super) fn declare(&mut self, kind: Kind) {
        let (ty, name) = (self.any_type(), self.fresh_name());
        let value = self.expr(ty, 2);
        self.line(&format!("let mut {name} = {value};"));
        self.scope.push(Variable { name, ty, is_mutable: true, kind });
    }

    pub(super) fn block(&mut self, most: usize, depth: usize) {
        self.line("{");
        self.body(self.scope.len(), most, depth);
    }

    /// Statements and a closing brace, which ends the variables from position `outer` on.
    fn body(&mut self, outer: usize, most: usize, depth: usize) {
        self.statements(most, depth);
        self.note_variables(outer);
        self.scope.truncate(outer);
        self.line("}");
    }

    pub(super) fn note_variables(&mut self, from: usize) {
        for variable in &self.scope[from..] {
            self.out += &format!("note({});\n", digest(&variable.name, variable.ty));
        }
    }

    pub(super) fn statements(&mut self, most: usize, depth: usize) {
        for _ in 0..self.rng.usize(most.div_ceil(2)..=most) {
            self.work += self.weight;
            match self.rng.u8(..16) {
                0..=2 => self.declare(Kind::Local),
                3 | 4 if depth > 0 => self.branch(depth - 1),
                5..=7 if depth > 0 && self.work + 4 * ROUNDS * self.weight < WORK => {
                    self.repeat(depth - 1)
                }
                8 => self.jump(),
                9 => self.transfer(),
                _ => self.change(),
            }
        }
    }

    fn change(&mut self) {
        let Some(variable) = self.variable(|variable| variable.is_mutable) else { return };
        let text = match changes(variable.ty) {
            forms if !forms.is_empty() && self.rng.u8(..5) > 0 => {
                let form = self.pick(forms).replace('@', &variable.name);
                self.fill(&form, 2)
            }
            _ => format!("{} = {};", variable.name, self.expr(variable.ty, 2)),
        };
        self.line(&text);
    }

    /// Moves a local's value away and refills it, or swaps two variables.
    fn transfer(&mut self) {
        let Some(from) = self.variable(|v| v.is_mutable && v.kind == Kind::Local) else { return };
        let other = self.variable(|v| v.is_mutable && v.ty == from.ty && v.name != from.name);
        let (name, refill) = (from.name, self.expr(from.ty, 1));
        self.line(&match other.map(|other| other.name) {
            Some(other) if name.len() % 2 == 0 => format!("swap(&mut {name}, &mut {other});"),
            Some(other) => format!("{{ let next = {refill}; {other} = {name}; {name} = next; }}"),
            None => format!(
                "{{ let (old, new) = ({name}.clone(), {refill}); {name} = new; let _ = old; }}"
            ),
        });
    }

    fn branch(&mut self, depth: usize) {
        let test = self.expr(Ty::Bool, 2);
        self.line(&format!("if {test}"));
        self.block(3, depth);
        if self.rng.bool() {
            self.line("else");
            self.block(2, depth);
        }
    }

    fn jump(&mut self) {
        let test = self.fill("$i & 3 == 1", 1);
        let jump = match (self.rng.choice(self.loops.clone()), self.result) {
            _ if self.dares() => self.fill("fail(\"gave up at {} and {}\", $i, $F)", 1),
            (Some(label), _) if self.rng.u8(..4) > 0 => {
                format!("{} {label}", self.pick(&["break", "continue"]))
            }
            (_, Some(result)) => format!("return {}", self.expr(result, 1)),
            _ => "note(7)".into(),
        };
        self.line(&format!("if {test} {{ {jump}; }}"));
    }

    fn repeat(&mut self, depth: usize) {
        let (label, name, outer) =
            (format!("'{}", self.fresh_name()), self.fresh_name(), self.scope.clone());
        let (held_global, reversal) = (self.holds_global, self.pick(&["", "", ".rev()"]));
        let container = self.variable(|v| matches!(v.ty, Ty::List | Ty::Grid | Ty::Bags));
        let (head, ty) = match (self.rng.u8(..7), container) {
            (0..=2, Some(container)) => {
                self.holds_global |= container.kind == Kind::Global;
                self.scope
                    .iter_mut()
                    .filter(|v| v.name == container.name)
                    .for_each(|v| v.is_mutable = false);
                let element = match container.ty {
                    Ty::List => Ty::Int,
                    Ty::Grid => Ty::List,
                    _ => Ty::Bag,
                };
                (format!("{label}: for {name} in {}{reversal} {{", container.name), element)
            }
            (3, _) => {
                let list = self.pick(&[
                    "$O.pre",
                    "$O.effects",
                    "$F.var.facts",
                    "task.goals",
                    "$S.clone()",
                ]);
                (format!("{label}: for {name} in {}{reversal} {{", self.fill(list, 1)), Ty::Fact)
            }
            (4, _) => {
                (format!("let mut {name} = 0;\n{label}: while {name} < 3 {{ {name} += 1;"), Ty::Int)
            }
            _ => {
                let range = self.pick(&[
                    "0..$i & 3",
                    "$i & 3..=3",
                    "int::MAX - 1..=int::MAX",
                    "int::MIN..int::MIN + 2",
                ]);
                (format!("{label}: for {name} in ({}){reversal} {{", self.fill(range, 1)), Ty::Int)
            }
        };
        self.line(&head);
        self.scope.push(Variable { name, ty, is_mutable: false, kind: Kind::Reference });
        self.loops.push(label);
        self.weight *= ROUNDS;
        self.body(outer.len(), 3, depth);
        self.weight /= ROUNDS;
        self.loops.pop();
        (self.scope, self.holds_global) = (outer, held_global);
    }
}
