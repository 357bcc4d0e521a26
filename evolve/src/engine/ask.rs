//! Gets a call's answer from its source, and keeps the accounts.

use super::plan::Draw;
use super::{Engine, State};
use crate::config::Move;
use crate::source::{Answer, Backend, Mailbox, Source, Usage};
use crate::store::{Call, Iteration};
use crate::{Ending, Error, mutator, reply};

/// A source that fails this often in a row stops the run, before it uses up the iterations.
const MAX_FAILURES_IN_A_ROW: u32 = 10;

impl Engine<'_> {
    /// The answer is stored before it is returned.
    pub(super) fn ask(&self, iteration: &Iteration, call: &Call) -> Result<Answer, Error> {
        self.control.check()?;
        let source = self.pool(call.id).named(&call.source);
        let source =
            source.ok_or_else(|| Error::Invalid(format!("{} left its pool", call.source)))?;
        let is_capped = self.settings.max_cost.is_some_and(|cap| self.state().cost >= cap);
        if is_capped && matches!(source.backend, Backend::Chat(_)) {
            return Err(self.control.wind_down(Ending::SpendingCap));
        }
        let stem = Mailbox::stem(&self.tag, call.id, &call.prompt);
        let ask = || match &source.backend {
            Backend::Chat(chat) => chat.ask(&call.prompt, self.control),
            Backend::Command(command) => command.ask(&call.prompt, self.control),
            Backend::Mailbox(mailbox) => {
                let letter = self.templates.letter(&call.prompt, &mailbox.reply_file(&stem))?;
                mailbox.ask(&stem, &letter, self.control)
            }
            Backend::Builtin(moves) => self.mutate(iteration, call, moves),
        };
        let answer = self.counted(|state| &mut state.asking, ask)?;
        self.state().store.set_answer(call.id, &answer)?;
        source.mailbox().inspect(|mailbox| mailbox.close(&stem));
        self.account(source, &answer);
        Ok(answer)
    }

    fn account(&self, source: &Source, answer: &Answer) {
        let (name, mut state) = (&source.name, self.state());
        state.charge(answer.usage);
        let is_unpriced = answer.usage.cost.is_none() && matches!(source.backend, Backend::Chat(_));
        if is_unpriced && answer.failure.is_none() && self.settings.max_cost.is_some() {
            self.control.warn(format!(
                "{name} reports no cost, so `max_cost` does not count its calls: set its \
                 `input_price` and `output_price`"
            ));
        }
        let failures = state.failures_in_a_row.entry(name.clone()).or_default();
        *failures = if answer.failure.is_some() { *failures + 1 } else { 0 };
        if let Some(failure) =
            answer.failure.as_ref().filter(|_| *failures >= MAX_FAILURES_IN_A_ROW)
        {
            let message = format!("{name} gave no reply {failures} times in a row: {failure}");
            self.control.wind_down(Ending::SourceFailed(message));
        }
    }

    /// The built-in mutator replies as a model would: with its idea, and the program.
    fn mutate(&self, iteration: &Iteration, call: &Call, moves: &[Move]) -> Result<Answer, Error> {
        let partner = iteration.partner.map(|id| self.state().store.program(id)).transpose()?;
        let partner = partner.as_ref().map(|partner| partner.source.as_str());
        let is_new = |fingerprint: &str| matches!(self.state().store.find(fingerprint), Ok(None));
        let mut rng = self.rng(call.id, Draw::Mutation);
        Ok(match mutator::mutate(&call.base, partner, moves, &mut rng, &is_new) {
            Some(child) => {
                Answer::of(&format!("{}\n\n{}\n", child.idea, reply::fenced(&child.text)))
            }
            None => Answer::failed("its moves make no new program of this parent"),
        })
    }
}

impl State {
    pub(super) fn charge(&mut self, usage: Usage) {
        self.tokens += usage.input_tokens + usage.output_tokens;
        self.cost += usage.cost.unwrap_or(0.0);
    }
}
