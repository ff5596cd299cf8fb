//! Quantities as people read them: three significant digits, and decimal prefixes.

/// `value` to three significant digits, or to none after the point if it has more before.
pub(super) fn digits(value: f64) -> String {
    let decimals = if value.abs() < 9.995 { 2 } else { usize::from(value.abs() < 99.95) };
    format!("{value:.decimals$}")
}

fn scaled(mut value: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / 1e3, unit + 1);
    }
    format!("{} {}", digits(value), units[unit])
}

pub(super) fn bytes(count: u64) -> String {
    match count {
        ..1000 => format!("{count} B"),
        _ => scaled(count as f64 / 1e3, &["kB", "MB", "GB", "TB"]),
    }
}

pub(super) fn count(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => scaled(count as f64 / 1e3, &["k", "M", "G", "T"]),
    }
}

pub(super) fn seconds(seconds: f64) -> String {
    if seconds == 0.0 { "0 s".into() } else { scaled(seconds * 1e6, &["µs", "ms", "s"]) }
}

pub(super) fn ratio(ratio: f64) -> String {
    format!("{}×", digits(ratio))
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

pub(super) fn threads(count: usize) -> String {
    format!("{count} thread{}", if count == 1 { "" } else { "s" })
}

/// A set's name, with its piece length where the name alone does not tell it from another.
pub(super) fn set(name: &str, piece: Option<usize>) -> String {
    piece.map_or(name.into(), |piece| format!("{name} (piece {piece})"))
}

/// What to add to the description of a case that has a quota.
pub(super) fn quota(quota: Option<u32>) -> String {
    quota.map(|quota| format!(", quota {quota}")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_up_moves_to_the_next_unit() {
        assert_eq!(
            [999, 1000, 99_960, 999_600].map(bytes),
            ["999 B", "1.00 kB", "100 kB", "1.00 MB"]
        );
        assert_eq!([0.0123, 0.9996, 4321.0].map(seconds), ["12.3 ms", "1.00 s", "4321 s"]);
    }
}
