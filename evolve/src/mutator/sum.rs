//! Treats `eval` as a sum, and adds or drops a term.

use fastrand::Rng;

use super::outline::{Outline, Piece};

const INDENTATION: &str = "    ";
const ENTRY_POINTS: [&str; 3] = ["eval", "path_start", "path_step"];

/// A function of the program that `eval` is to call.
pub(super) struct Term {
    pub(super) name: String,
    /// The `param` that it is multiplied by.
    pub(super) weight: String,
    /// Its parameter after the state: `h: int`, or the path data.
    pub(super) extra: Option<String>,
    /// Whether it can return `DEAD_END`.
    pub(super) may_prune: bool,
}

/// `eval`, taken apart.
struct Eval {
    /// Up to and with the opening brace.
    signature: Piece,
    body: Outline,
}

pub(super) fn add_term(program: &mut Outline, term: &Term) -> Option<()> {
    let mut eval = Eval::of(program)?;
    let sum = eval.open_sum(program)?;
    let mut arguments = eval.state()?;
    match &term.extra {
        Some(extra) if extra.starts_with("h:") => arguments += &format!(", {sum}"),
        Some(path) => arguments += &format!(", {}", eval.path_data(path)?),
        None => {}
    }
    let mut value = format!("{}({arguments})", term.name);
    if term.may_prune {
        let local = eval.body.fresh(&format!("h_{}", term.name));
        eval.push(format!("let {local} = {value};"));
        eval.push(guard(&local));
        value = local;
    }
    eval.push(format!("{sum} += {} * {value};", term.weight));
    eval.push(sum);
    eval.store(program)
}

/// Drops a `+=` statement of `eval`, and what only that one needed. Gives the statement.
pub(super) fn drop_term(program: &mut Outline, rng: &mut Rng) -> Option<String> {
    let (mut eval, needed_before) = (Eval::of(program)?, program.needed(&ENTRY_POINTS));
    let statements = &eval.body.pieces;
    let is_addition = |at: &usize| matches!(statements[*at].tokens()[..], [_, "+=", _, _, _, ..]);
    let additions: Vec<usize> = (0..statements.len()).filter(is_addition).collect();
    // Without its only term, a program would be back where it began.
    let chosen = *rng.choice(&additions).filter(|_| additions.len() > 1)?;
    let dropped = statements[chosen].clone();
    let mut doomed: Vec<bool> = (0..statements.len()).map(|at| at == chosen).collect();
    for local in dropped.words() {
        let is_own = |it: &Piece| it.name() == Some(local) || it.text.trim() == guard(local);
        let mut others = statements.iter().enumerate().filter(|(at, _)| *at != chosen);
        if others.all(|(_, it)| is_own(it) || !it.mentions(local)) {
            doomed.iter_mut().zip(statements).for_each(|(flag, it)| *flag |= is_own(it));
        }
    }
    eval.body.remove(&doomed);
    let keeps_path = eval.drop_unused_path_data();
    eval.store(program)?;
    let needed = program.needed(if keeps_path { &ENTRY_POINTS } else { &ENTRY_POINTS[..1] });
    let doomed: Vec<bool> = needed_before.iter().zip(needed).map(|(was, is)| *was && !is).collect();
    program.remove(&doomed);
    Some(crate::text::one_line(&dropped.text[dropped.code()], 100))
}

/// The text of a function's second parameter.
pub(super) fn second_parameter(function: &Piece) -> Option<String> {
    let signature = &function.text[..function.find("{")?];
    let (start, end) = (function.find(",")? + 1, signature.rfind(')')?);
    let parameter = signature.get(start..end)?.trim().trim_end_matches(',');
    (!parameter.is_empty()).then(|| parameter.into())
}

fn guard(local: &str) -> String {
    format!("if {local} == DEAD_END {{ return DEAD_END; }}")
}

impl Eval {
    fn of(program: &Outline) -> Option<Self> {
        let eval = program.get("eval")?;
        let (open, close) = (eval.find("{")? + 1, eval.code().end - 1);
        let signature = Piece::new(eval.text[..open].into());
        Some(Self { signature, body: Outline::of_lines(eval.text.get(open..close)?, INDENTATION) })
    }

    fn store(self, program: &mut Outline) -> Option<()> {
        let at = program.position("eval")?;
        program.pieces[at].text = format!("{}\n{}}}", self.signature.text, self.body.lines());
        Some(())
    }

    fn push(&mut self, statement: String) {
        self.body.pieces.push(Piece::new(format!("{INDENTATION}{statement}")));
    }

    /// The name of the state.
    fn state(&self) -> Option<String> {
        let tokens = self.signature.tokens();
        tokens.windows(2).find(|pair| pair[1] == ":").map(|pair| pair[0].into())
    }

    /// The name of the path data, which becomes a parameter if it is none yet.
    fn path_data(&mut self, parameter: &str) -> Option<String> {
        if second_parameter(&self.signature).is_none() {
            let end = self.signature.text.rfind(')')?;
            self.signature.text.insert_str(end, &format!(", {parameter}"));
        }
        Some(second_parameter(&self.signature)?.split(':').next()?.trim().into())
    }

    /// Tells whether `eval` still takes path data.
    fn drop_unused_path_data(&mut self) -> bool {
        let Some(parameter) = second_parameter(&self.signature) else { return false };
        let name = parameter.split(':').next().unwrap_or_default().trim();
        let is_used = self.body.pieces.iter().any(|statement| statement.mentions(name));
        if !is_used {
            self.signature.text = self.signature.text.replace(&format!(", {parameter}"), "");
        }
        is_used
    }

    /// Takes the result off the end of the body, and gives the variable that now holds it.
    fn open_sum(&mut self, program: &Outline) -> Option<String> {
        self.body.pieces.pop_if(|last| last.keyword().is_empty());
        let fresh = self.body.fresh("h");
        let mut last = self.body.pieces.pop()?;
        let code = last.code();
        let result = &last.text[code.clone()];
        let result = match last.keyword() {
            "return" => result["return".len()..].trim().trim_end_matches(';'),
            _ if result.ends_with(';') => return None,
            _ => result,
        };
        let declares = |it: &Piece| it.tokens().starts_with(&["let", "mut", result]);
        if self.body.pieces.iter().any(declares) {
            return Some(result.into());
        }
        let is_function = |word: &str| program.get(word).is_some_and(|it| it.keyword() == "fn");
        let may_prune = last.words().any(|word| word == "DEAD_END" || is_function(word));
        let statement = format!("let mut {fresh} = {result};");
        last.text.replace_range(code, &statement);
        self.body.pieces.push(last);
        if may_prune {
            self.push(guard(&fresh));
        }
        Some(fresh)
    }
}
