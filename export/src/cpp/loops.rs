//! Translates loops. A jump to an outer loop becomes a `goto`.

use rplan_dsl::ir::{Block, Expr, ExprKind, For, Items, Mode, Root};

use super::code::Form;
use super::effects::has_only_fields;
use super::function::Writer;
use super::layout::Piece;
use super::operands::{Access, Operand};
use super::statement::Sink;

/// The labels of an open loop, once an inner loop jumps to them.
#[derive(Debug, Default)]
pub(super) struct Loop {
    pub(super) exit: Option<String>,
    pub(super) next: Option<String>,
}

impl Writer<'_> {
    pub(super) fn while_loop(&mut self, test: &Expr, body: &Block) {
        let inline = self.inline(test);
        self.open_loop(body, |writer| {
            if let Some(test) = inline {
                return format!("while ({test})");
            }
            let test = writer.expression(test).prefixed('!');
            writer
                .out
                .push(Piece::nest(format!("if ({test})"), vec![Piece::line("break;".into())]));
            "while (true)".into()
        });
    }

    pub(super) fn for_loop(&mut self, each: &For) {
        let reverse = if each.reversed { ".rev()" } else { "" };
        let is_counted = each.reversed || each.position.is_some();
        let items = match &each.items {
            Items::Range { start, end, inclusive } => {
                let [start, end] = self.these([start, end].map(Operand::Value), None);
                let name = if *inclusive { "range_inclusive" } else { "range" };
                return self.open_loop(&each.body, |writer| {
                    format!("for ({} : {name}({start}, {end}){reverse})", writer.declare(each.item))
                });
            }
            Items::List(list) => {
                let code = self.expression(list);
                let is_lasting = match &list.kind {
                    ExprKind::Query(_, operands) => !is_counted || operands.is_empty(),
                    ExprKind::Copy(place) => !is_counted && !matches!(place.root, Root::Value(_)),
                    _ => !is_counted && code.form == Form::Fresh,
                };
                if is_lasting { code } else { self.temporary(&code, list.ty) }
            }
            Items::Elements(place) => {
                let is_written = self.function.locals[each.item].mode == Mode::Mutable;
                let access = if is_written || is_counted { Access::Write } else { Access::Borrow };
                let code = self.place(place, access);
                if is_counted && !has_only_fields(place) { self.reference(&code) } else { code }
            }
        };
        self.open_loop(&each.body, |writer| {
            let item = writer.declare(each.item);
            if !is_counted {
                return format!("for ({item} : {items})");
            }
            let position = match each.position {
                Some(position) => {
                    writer.declare(position);
                    writer.locals[&position].clone()
                }
                None => writer.claim("position"),
            };
            writer.emit(format!("{item} = {items}.nth({position});"));
            format!("for (Int {position} : range(0, {items}.len()){reverse})")
        });
    }

    /// Emits a loop. `start` returns its head, and may emit the first statements of its body.
    fn open_loop(&mut self, body: &Block, start: impl FnOnce(&mut Self) -> String) {
        let (mut body, (head, labels, declares)) = self.nested(|writer| {
            let head = start(writer);
            let names = writer.declared.len();
            writer.loops.push(Loop::default());
            writer.block(body, &Sink::Discard);
            (head, writer.loops.pop().unwrap_or_default(), writer.declared.len() > names)
        });
        if let Some(label) = labels.next {
            // `goto` cannot jump past a declaration of the label's own block.
            if declares {
                body = vec![Piece::nest(String::new(), body)];
            }
            body.push(Piece::line(format!("{label}:;")));
        }
        self.out.push(Piece::nest(head, body));
        self.out.extend(labels.exit.map(|label| Piece::line(format!("{label}:;"))));
    }

    /// Leaves a loop around the innermost, through a label like `name`.
    pub(super) fn jump(
        &mut self,
        depth: u32,
        name: &str,
        label: fn(&mut Loop) -> &mut Option<String>,
    ) {
        let target = self.loops.len() - 1 - depth as usize;
        let label = label(&mut self.loops[target]).get_or_insert_with(|| self.labels.claim(name));
        let line = format!("goto {label};");
        self.emit(line);
    }
}
