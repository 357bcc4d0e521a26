//! Times and sizes, written as on the command line.

use std::fmt;
use std::time::Duration;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const LONGEST_TIME_S: f64 = 1e8;

/// A positive time: `"500ms"`, `"30s"`, `"2m"` or a number of seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Seconds(pub(crate) f64);

/// A size in bytes: `"512M"` or `"8G"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bytes(pub(crate) u64);

impl Seconds {
    pub(crate) fn duration(self) -> Duration {
        Duration::from_secs_f64(self.0)
    }
}

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(input)? {
            toml::Value::String(text) => text,
            number => number.to_string(),
        };
        let seconds = rplan_base::parse_duration(&text).map_err(D::Error::custom)?.as_secs_f64();
        if seconds <= 0.0 || seconds > LONGEST_TIME_S {
            return Err(D::Error::custom("a time must be above zero and under three years"));
        }
        Ok(Self(seconds))
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(input)? {
            toml::Value::String(text) => rplan_base::parse_size(&text).map(Self),
            _ => Err("write a size with its unit, such as \"8G\"".into()),
        }
        .map_err(D::Error::custom)
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}s", (self.0 * 1e9).round() / 1e9)
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 % (1 << 30) {
            0 => write!(out, "{}G", self.0 >> 30),
            _ => write!(out, "{}M", self.0 as f64 / f64::from(1 << 20)),
        }
    }
}

impl Serialize for Seconds {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}
