//! Plans calls: draws the source and the parents, and writes the prompt.

use fastrand::Rng;

use super::iteration::Trouble;
use super::{Engine, State};
use crate::archive::Individual;
use crate::config::Selection;
use crate::prompt::{Attempt, DomainRow, Mutation, Prompt, Repair, Scoring, Shown, Style};
use crate::source::{Answer, CallId, Pool, Source};
use crate::store::{Call, Iteration};
use crate::text::{clipped, program_name};
use crate::{Error, mutator, reply};

/// The most of a failed reply that its repair prompt quotes.
const MAX_QUOTED_BYTES: usize = 20_000;

/// A call's independent streams of random numbers.
#[derive(Clone, Copy)]
pub(super) enum Draw {
    Plan,
    Mutation,
}

impl Engine<'_> {
    /// An iteration and its latest call: stored ones, or else new ones, which are then stored.
    pub(super) fn begin(&self, number: u32) -> Result<(Iteration, Call), Error> {
        let state = self.state();
        if let Some(stored) = state.store.iteration(number)?.zip(state.store.last_call(number)?) {
            return Ok(stored);
        }
        let id = CallId { iteration: number, attempt: 0 };
        let mut rng = self.rng(id, Draw::Plan);
        let source = match self.settings.selection {
            Selection::Random => self.generation.draw(&mut rng),
            Selection::Bandit => self.generation.most_promising(&state.store.records()?),
        };
        let source = source.ok_or_else(|| Error::Invalid("the generation pool is empty".into()))?;
        let island = state.archive.island_of(number);
        let parent = self.draw_parent(&state, island, source, &mut rng)?;
        let others = state.archive.all_elites().into_iter().filter(|other| other.id != parent.id);
        let others: Vec<Individual> = others.collect();
        // The better of two draws.
        let partner = (!others.is_empty())
            .then(|| others[rng.usize(..others.len()).min(rng.usize(..others.len()))]);
        let style = self.draw_style(partner.is_some(), &mut rng);
        let partner = partner.filter(|_| style == Style::Crossover || source.moves().is_some());
        let (verdict, child, partner_id) = (None, None, partner.map(|partner| partner.id));
        let iteration =
            Iteration { number, island, parent: parent.id, partner: partner_id, verdict, child };
        let prompt = match source.moves() {
            Some(_) => Prompt::default(),
            None => self.mutation_prompt(&state, island, style, parent, partner, &mut rng)?,
        };
        let base = state.store.program(parent.id)?.source;
        let call = Call { id, source: source.name.clone(), base, prompt, answer: None };
        state.store.atomically(|| {
            state.store.add_iteration(&iteration)?;
            state.store.add_call(&call, source)
        })?;
        Ok((iteration, call))
    }

    /// The next call after a broken reply, unless the attempts are used up. The built-in mutator's
    /// children are not repaired, since another costs nothing.
    pub(super) fn plan_repair(
        &self,
        failed: &Call,
        answer: &Answer,
        trouble: &Trouble,
    ) -> Result<Option<Call>, Error> {
        let id = CallId { attempt: failed.id.attempt + 1, ..failed.id };
        let is_wanted =
            id.attempt <= self.settings.repair_attempts && !failed.prompt.user.is_empty();
        let Some(source) = self.repair.draw(&mut self.rng(id, Draw::Plan)).filter(|_| is_wanted)
        else {
            return Ok(None);
        };
        let prompt = self.templates.repair(&Repair {
            scoring: self.scoring(),
            problem: trouble.verdict.label(),
            diagnostic: trouble.diagnostic.clone(),
            program: reply::fenced(&trouble.program),
            reply: clipped(&answer.reply, MAX_QUOTED_BYTES),
            attempt: id.attempt,
        })?;
        let (name, base) = (source.name.clone(), trouble.program.clone());
        let call = Call { id, source: name, base, prompt, answer: None };
        let store = &self.state().store;
        store.atomically(|| {
            store.set_verdict(failed.id, trouble.verdict, Some(&trouble.diagnostic))?;
            store.add_call(&call, source)
        })?;
        Ok(Some(call))
    }

    pub(super) fn pool(&self, id: CallId) -> &Pool {
        if id.attempt == 0 { &self.generation } else { &self.repair }
    }

    pub(super) fn rng(&self, id: CallId, draw: Draw) -> Rng {
        let seed = self.settings.random_seed.unwrap_or(0);
        let parts = [seed, id.iteration, id.attempt, draw as u32];
        let mix = |state: u64, part: u32| Rng::with_seed(state ^ u64::from(part)).u64(..);
        Rng::with_seed(parts.into_iter().fold(0, mix))
    }

    /// The island's best, or any of its elites alike, among those that the source can change.
    fn draw_parent(
        &self,
        state: &State,
        island: usize,
        source: &Source,
        rng: &mut Rng,
    ) -> Result<Individual, Error> {
        let mut elites = state.archive.elites(island);
        if source.moves().is_some_and(mutator::needs_params) {
            let has_params = |elite: &Individual| {
                state.store.program(elite.id).is_ok_and(|it| mutator::has_params(&it.source))
            };
            if elites.iter().any(has_params) {
                elites.retain(has_params);
            }
        }
        let takes_best = rng.f64() < self.settings.archive.best_parent_share;
        let parent = if takes_best { elites.first() } else { rng.choice(&elites) };
        parent.copied().ok_or_else(|| Error::Database(format!("island {island} has no member")))
    }

    fn draw_style(&self, has_partner: bool, rng: &mut Rng) -> Style {
        let (config, drawn) = (&self.settings.prompt, rng.f64());
        if drawn < config.rewrite_share {
            Style::Rewrite
        } else if has_partner && drawn < config.rewrite_share + config.crossover_share {
            Style::Crossover
        } else {
            Style::Diff
        }
    }

    fn mutation_prompt(
        &self,
        state: &State,
        island: usize,
        style: Style,
        parent: Individual,
        partner: Option<Individual>,
        rng: &mut Rng,
    ) -> Result<Prompt, Error> {
        let (store, config) = (&state.store, &self.settings.prompt);
        let show =
            |it: &Individual| store.program(it.id).map(|program| Shown::new(it, &program.source));
        let results = store.scored_results(&store.program(parent.id)?)?;
        let row = |domain: &Vec<_>| DomainRow::new(domain, &results, &self.settings.training);
        let attempt = |(iteration, reply): (Iteration, String)| {
            let (parent, child) =
                (state.archive.get(iteration.parent)?, state.archive.get(iteration.child?)?);
            Some(Attempt {
                idea: reply::idea(&reply),
                parent: program_name(parent.iteration),
                parent_score: format!("{:.3}", parent.fitness.score),
                score: format!("{:.3}", child.fitness.score),
            })
        };
        let top = state.archive.elites(island);
        self.templates.mutation(&Mutation {
            scoring: self.scoring(),
            style,
            parent: show(&parent)?,
            partner: partner.as_ref().map(show).transpose()?,
            domains: self.training.iter().map(row).collect(),
            top: top.iter().take(config.top_programs).map(show).collect::<Result<_, _>>()?,
            recent: store
                .recent(island, config.recent_attempts)?
                .into_iter()
                .filter_map(attempt)
                .collect(),
            dice: rng.u16(..),
        })
    }

    fn scoring(&self) -> Scoring {
        Scoring::new(&self.settings.training, &self.training, &self.ff)
    }
}
