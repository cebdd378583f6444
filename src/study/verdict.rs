//! Means over seeds, and whether two differ, in words.

use super::{statistics::Estimate, table::ResultsTable};
use crate::measure::{Metric, rounded};

fn with_margin(estimate: Estimate, unit: &str) -> String {
    // The margin has the decimals of the mean, unless it needs more.
    let scale = estimate
        .mean
        .abs()
        .min(estimate.margin().filter(|margin| *margin > 1e-9).map_or(f64::MAX, |margin| margin * 20.0));
    let margin = estimate.margin().map_or(String::new(), |margin| format!(" ± {}", rounded(margin, scale)));
    format!("{}{margin} {unit}", rounded(estimate.mean.abs(), scale)).trim_end().to_owned()
}

pub(crate) fn summary(metric: &Metric, values: &[Option<f64>]) -> String {
    let known = values.iter().flatten().count();
    let runs = values.len();
    match Estimate::of(values) {
        Some(estimate) => with_margin(estimate, &metric.unit),
        None if metric.path == [Metric::CLEARANCE] => format!("{known} of {runs} cleared"),
        None if known == 0 => "none".into(),
        None => format!("only in {known} of {runs} runs"),
    }
}

/// How a case differs from the first, in words, and whether the difference is significant.
pub(crate) fn comparison_with_first(table: &ResultsTable, case: usize, metric: &Metric) -> (String, bool) {
    let [first, own] = [0, case].map(|case| Estimate::of(&table.values(case, metric)));
    let Some((first, difference)) = first.zip(own).map(|(first, own)| (first, own.minus(first))) else {
        return ("not comparable".into(), false);
    };
    let size =
        format!("{} {}", with_margin(difference, &metric.unit), if difference.mean < 0.0 { "less" } else { "more" });
    match difference.is_significant() {
        None => ("one seed cannot tell".into(), false),
        Some(false) if difference.mean == 0.0 => ("the same".into(), false),
        Some(false) => (format!("within the noise ({size})"), false),
        Some(true) if first.mean == 0.0 => (size, true),
        Some(true) => (format!("{size} ({:+.0}%)", 100.0 * difference.mean / first.mean), true),
    }
}
