//! What is measured in a run: metrics, curves, crowding, and trajectory files.

mod crowding;
mod curves;
pub(crate) mod export;
mod metrics;
#[cfg(test)]
mod tests;
pub(crate) mod wording;

pub(crate) use crowding::{HotSpot, LEVEL_NAMES, experienced_density, hot_spots, hot_spots_among, level_of_service};
pub(crate) use curves::{Curve, Quantity, curves};
pub(crate) use metrics::{Metric, as_csv, as_json, metrics};

/// Walking takes `STANDING_POWER + WALKING_POWER · v²` watts per kilogram (Whittle, as Guy et al. quote him).
pub(crate) const STANDING_POWER: f32 = 2.23;
pub(crate) const WALKING_POWER: f32 = 1.26;

/// `None` where there is nothing to divide by.
fn ratio(sum: f64, count: f64) -> Option<f64> {
    (count > 0.0).then(|| sum / count)
}

/// Formats `value` with as many decimals as would show three digits of `scale`.
pub(crate) fn rounded(value: f64, scale: f64) -> String {
    let decimals = if scale == 0.0 { 0 } else { [100.0, 10.0, 0.1].iter().filter(|from| scale.abs() < **from).count() };
    format!("{value:.decimals$}")
}

/// Quotes text as a CSV cell, with an apostrophe before it if a spreadsheet would take it for a formula.
pub(crate) fn csv_cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}

/// A CSV file's text. It begins with a byte-order mark only if it is not ASCII, when a spreadsheet needs one.
pub(crate) fn for_spreadsheets(csv: String) -> String {
    if csv.is_ascii() { csv } else { format!("\u{feff}{csv}") }
}
