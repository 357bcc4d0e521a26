//! Axes: their ranges and ticks.

use super::canvas::short_number;

/// An axis with its title. Its range follows from the data.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) title: String,
    is_log: bool,
    /// Values that the range covers in any case.
    anchors: Vec<f64>,
}

/// An axis that was fitted to values.
pub(super) struct Scale {
    is_log: bool,
    /// In logarithms on a logarithmic axis.
    range: (f64, f64),
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis with even steps.
    pub fn linear(title: &str) -> Self {
        Self { title: title.into(), is_log: false, anchors: Vec::new() }
    }

    /// A logarithmic axis. Points that are not positive on it are left out.
    pub fn log(title: &str) -> Self {
        Self { is_log: true, ..Self::linear(title) }
    }

    /// Extends the range to a value, such as 0.
    pub fn including(mut self, value: f64) -> Self {
        self.anchors.push(value);
        self
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        value.abs() < 1e100 && (!self.is_log || value > 1e-100)
    }

    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Scale {
        let values = values.chain(self.anchors.iter().copied());
        let mut values: Vec<f64> = values.filter(|&value| self.shows(value)).collect();
        if values.is_empty() {
            values.push(1.0);
        }
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        let places = values.iter().map(|&value| if self.is_log { value.log10() } else { value });
        let (low, high) =
            places.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let least = if self.is_log {
            0.1
        } else if high - low < 1e-9 * high.abs().max(1.0) {
            0.5
        } else {
            0.0
        };
        let margin = (0.05 * (high - low)).max(least).max(1e-9 * high.abs());
        let starts_at_zero = low == 0.0 && !self.is_log;
        let range = (if starts_at_zero { 0.0 } else { low - margin }, high + margin);
        let ticks = if self.is_log { log_ticks(range) } else { even_ticks(range, are_whole) };
        let ticks = ticks.into_iter().map(|tick| (tick, short_number(tick))).collect();
        Scale { is_log: self.is_log, range, ticks }
    }
}

impl Scale {
    /// The pixel of a value on an axis that runs from `start` to `end`.
    pub(super) fn place(&self, value: f64, (start, end): (i32, i32)) -> i32 {
        let value = if self.is_log { value.log10() } else { value };
        let share = (value - self.range.0) / (self.range.1 - self.range.0);
        start + (share * f64::from(end - start)).round() as i32
    }
}

/// At most nine multiples of 1, 2 or 5 times a power of ten.
fn even_ticks((low, high): (f64, f64), are_whole: bool) -> Vec<f64> {
    let rough = ((high - low) / 8.0).max(if are_whole { 1.0 } else { 0.0 });
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= rough);
    let step = step.unwrap_or(10.0 * power);
    ((low / step).ceil() as i64..=(high / step).floor() as i64)
        .map(|tick| tick as f64 * step)
        .collect()
}

/// The fewer decades the range spans, the more ticks each gets.
fn log_ticks((low, high): (f64, f64)) -> Vec<f64> {
    let factors: &[f64] = match high - low {
        ..0.6 => return even_ticks((10f64.powf(low), 10f64.powf(high)), false),
        ..1.2 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        ..3.2 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let decades = (low.floor() as i32..=high.ceil() as i32).step_by(1 + (high - low) as usize / 10);
    let ticks =
        decades.flat_map(|decade| factors.iter().map(move |factor| factor * 10f64.powi(decade)));
    ticks.filter(|tick| (low..=high).contains(&tick.log10())).collect()
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn ticks(axis: Axis, values: &[f64]) -> String {
        let scale = axis.fit(values.iter().copied());
        scale.ticks.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers_whatever_the_values() {
        assert_eq!(ticks(Axis::linear("").including(0.0), &[48.0]), "0 10 20 30 40 50");
        assert_eq!(ticks(Axis::linear(""), &[0.0, 2.0]), "0 1 2");
        assert_eq!(ticks(Axis::linear(""), &[f64::NAN, f64::INFINITY]), "1");
        assert_eq!(ticks(Axis::log(""), &[0.0, 0.004, 2e4]), "0.01 0.1 1 10 100 1000 10k");
        assert_eq!(ticks(Axis::log(""), &[1.0]), "0.8 0.9 1 1.1 1.2");
    }
}
