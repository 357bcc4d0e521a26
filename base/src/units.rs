//! Durations and sizes as people type them.

use std::time::Duration;

/// Reads `500ms`, `30s`, `1.5m` or `2h`. A bare number means seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let invalid = || format!("`{text}` is not a duration such as 500ms, 30s, 5m or 2h");
    let (number, unit) = split(text).ok_or_else(invalid)?;
    let seconds = match unit.as_str() {
        "ms" => 0.001,
        "" | "s" | "sec" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        "d" => 86_400.0,
        _ => return Err(invalid()),
    };
    // Adding more than this to an `Instant` could overflow.
    let longest = f64::from(u32::MAX);
    Ok(Duration::from_secs_f64((number * seconds).min(longest)))
}

/// Reads `512M`, `1.5G` or `8GiB` as bytes, in powers of 1024. As in Fast Downward, a bare number means MiB.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let invalid = || format!("`{text}` is not a size such as 512M or 8G");
    let (number, unit) = split(text).ok_or_else(invalid)?;
    let power = match unit.as_str() {
        "b" => 0,
        "k" | "kb" | "kib" => 1,
        "" | "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(invalid()),
    };
    Ok((number * 1024f64.powi(power)) as u64)
}

fn split(text: &str) -> Option<(f64, String)> {
    let text = text.trim();
    let digits = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    Some((text[..digits].parse().ok()?, text[digits..].trim_start().to_ascii_lowercase()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_take_a_unit_or_mean_seconds() {
        for (text, millis) in [("500ms", 500), ("30", 30_000), ("1.5 M", 90_000), ("2h", 7_200_000)]
        {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
        assert!(parse_duration(&"9".repeat(400)).is_ok());
        for text in ["", "s", "-1s", "1.2.3", "nan", "5 weeks", "1,5s"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_take_a_unit_or_mean_mebibytes() {
        for (text, bytes) in
            [("8G", 8 << 30), ("1.5gib", 3 << 29), ("100", 100 << 20), ("4kB", 4096)]
        {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        assert!(parse_size("8X").is_err() && parse_size("G").is_err());
    }
}
