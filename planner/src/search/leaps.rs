//! When lazy search probes, and how the end of a probe becomes its next state.

use rplan_base::Stop;

use super::frame::Frame;
use crate::StateId;
use crate::probe::Prober;

/// After this many fruitless leaps in a row, the open lists get a turn.
const MAX_MISSES: u32 = 8;

pub(super) struct Leaps<'a> {
    prober: Prober<'a>,
    /// The leaps in a row that gave no new least estimate.
    misses: u32,
}

impl<'a> Leaps<'a> {
    pub(super) fn new(frame: &Frame<'a, '_>) -> Self {
        Self { prober: Prober::new(frame.task), misses: 0 }
    }

    /// Probes from the cursor's state, which was just evaluated. Gives the end, if that is a new
    /// state more than one step away.
    pub(super) fn leap(
        &mut self,
        frame: &mut Frame,
        from: StateId,
    ) -> Result<Option<StateId>, Stop> {
        let Frame { evaluator, cursor, scout, generator, store, budget, .. } = frame;
        let misses = std::mem::take(&mut self.misses) * u32::from(!evaluator.made_progress);
        if misses == MAX_MISSES {
            return Ok(None);
        }
        let path = self.prober.run(cursor.facts(), &evaluator.advice, generator, budget)?;
        let Some((&last, approach)) = path.split_last().filter(|_| path.len() > 1) else {
            return Ok(None);
        };
        scout.load(cursor.words());
        scout.walk(approach);
        let end = store.leap(from, (approach, last), scout.words())?;
        self.misses = end.map_or(0, |_| misses + 1);
        Ok(end)
    }
}
