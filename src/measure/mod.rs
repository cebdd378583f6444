//! What is read off a run: figures, curves, the map, and trajectory files.

mod curves;
pub(crate) mod export;
mod figures;
mod map;
#[cfg(test)]
mod tests;

pub(crate) use curves::{Curve, Quantity, curves};
pub(crate) use figures::{Figure, as_json, figures};
pub(crate) use map::{HotSpot, LEVEL_NAMES, experienced_density, hot_spots, hot_spots_among, level_of};

/// Walking takes `STANDING + WALKING · v²` watts for each kilogram (Whittle, as Guy et al. quote him).
pub(crate) const STANDING: f32 = 2.23;
pub(crate) const WALKING: f32 = 1.26;

/// `None` where there is nothing to divide by.
fn ratio(sum: f64, count: f64) -> Option<f64> {
    (count > 0.0).then(|| sum / count)
}

/// With the decimals that give a number of the size of `scale` three digits.
pub(crate) fn rounded(value: f64, scale: f64) -> String {
    let decimals = if scale == 0.0 { 0 } else { [100.0, 10.0, 0.1].iter().filter(|from| scale.abs() < **from).count() };
    format!("{value:.decimals$}")
}

/// As a spreadsheet's cell: behind an apostrophe if it would be taken for a formula.
pub(crate) fn text_cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
