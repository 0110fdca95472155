//! Quantities in words, for messages and reports.

/// `1234`, or `1.2e15` once the digits stop being meaningful.
pub fn count(value: f64) -> String {
    match value {
        ..1e12 => format!("{value:.0}"),
        ..1e300 => format!("{value:.1e}"),
        _ => "over 1e300".into(),
    }
}

/// In binary units: `1.5 GiB`.
pub fn bytes(value: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    match units
        .iter()
        .zip(0..)
        .map(|(unit, power)| (value / 1024f64.powi(power), unit))
        .find(|&(value, _)| value < 1024.0)
    {
        Some((value, unit)) => format!("{value:.1} {unit}"),
        None => format!("{} B", count(value)),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-5 => "under 0.01 ms".into(),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        ..120.0 => format!("{seconds:.2} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{} days", count(seconds / 86400.0)),
    }
}
