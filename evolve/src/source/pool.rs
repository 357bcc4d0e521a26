//! Draws a source from a pool: by weight, or by a cost-aware bandit.

use fastrand::Rng;
use rplan_base::Map;

use super::Source;
use crate::Error;
use crate::config::SourceConfig;

/// How much the bandit values trying a source that it knows little about.
const EXPLORATION: f64 = 0.5;

pub(crate) struct Pool(pub(crate) Vec<Source>);

/// What a source has done so far. Records are kept by name, so the pool may change between starts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub(crate) calls: u32,
    /// Children that scored above their parents.
    pub(crate) improvements: u32,
    pub(crate) cost: f64,
}

impl Pool {
    pub(crate) fn new(
        configs: &[SourceConfig],
        environment: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, Error> {
        configs
            .iter()
            .map(|config| Source::new(config, environment))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Source> {
        self.0.iter().find(|source| source.name == name)
    }

    /// A source at random, in proportion to the weights.
    pub(crate) fn draw(&self, rng: &mut Rng) -> Option<&Source> {
        let mut left = rng.f64() * self.0.iter().map(weight).sum::<f64>();
        let drawn = self.0.iter().find(|source| {
            left -= weight(source);
            left < 0.0
        });
        drawn.or(self.0.last())
    }

    /// UCB1 on the rate of improvements, divided by how dear a source's calls are beside the mean.
    pub(crate) fn most_promising(&self, records: &Map<String, Record>) -> Option<&Source> {
        let record = |source: &Source| records.get(&source.name).copied().unwrap_or_default();
        let calls: f64 = self.0.iter().map(|source| f64::from(record(source).calls)).sum();
        let mean_cost = self.0.iter().map(|source| record(source).cost).sum::<f64>() / calls;
        let promise = |source: &Source| {
            let record = record(source);
            if record.calls == 0 {
                return f64::INFINITY;
            }
            let own_calls = f64::from(record.calls);
            let rate = f64::from(record.improvements) / own_calls;
            let dearness = if mean_cost > 0.0 { record.cost / own_calls / mean_cost } else { 1.0 };
            weight(source) * (rate + EXPLORATION * (calls.ln() / own_calls).sqrt())
                / (1.0 + dearness)
        };
        self.0.iter().rev().max_by(|a, b| promise(a).total_cmp(&promise(b)))
    }
}

fn weight(source: &Source) -> f64 {
    source.config.weight.unwrap_or(1.0)
}
