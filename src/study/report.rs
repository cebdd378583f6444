//! A study's report: one HTML page, which needs no other file and runs no script.

use super::{Run, Study, StudyFolder, charts, outcome::DensityMap, statistics::Estimate, table::ResultsTable};
use crate::{
    Error,
    measure::{Curve, LEVEL_NAMES, Metric, Quantity, rounded},
    render::palette::SERVICE,
    scene::printable,
    sim::meter::SERVICE_LEVELS,
};

/// Only this many cases get curves and a map.
const MOST_PICTURED: usize = charts::CASE_COLORS.len();
/// Only this many runs of each case get a curve.
const MOST_CURVES: u32 = 10;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn swatch(color: &str, words: &str) -> String {
    format!(r#"<span><i style="background:{color}"></i>{}</span>"#, escaped(words))
}

fn with_margin(estimate: Estimate, unit: &str) -> String {
    // The margin has the decimals of the mean, unless it needs more.
    let scale = estimate
        .mean
        .abs()
        .min(estimate.margin().filter(|margin| *margin > 1e-9).map_or(f64::MAX, |margin| margin * 20.0));
    let margin = estimate.margin().map_or(String::new(), |margin| format!(" ± {}", rounded(margin, scale)));
    format!("{}{margin} {unit}", rounded(estimate.mean.abs(), scale)).trim_end().to_owned()
}

fn summary(metric: &Metric, values: &[Option<f64>]) -> String {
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
fn comparison_with_first(table: &ResultsTable, case: usize, metric: &Metric) -> (String, bool) {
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

/// A line for each case about its clearance time, or about its mean speed if no run cleared.
pub(super) fn findings(study: &Study, table: &ResultsTable) -> Vec<String> {
    let columns = table.columns();
    let cases = 0..study.cases.len();
    let has_values = |metric: &Metric| cases.clone().any(|case| table.values(case, metric).iter().any(Option::is_some));
    let known = |key: &str| columns.iter().find(|metric| metric.path == [key] && has_values(metric));
    let Some(metric) = known(Metric::CLEARANCE).or(known("speed")) else { return Vec::new() };
    let line = |case: usize| {
        let against = if case == 0 {
            String::new()
        } else {
            format!("; against the first: {}", comparison_with_first(table, case, metric).0)
        };
        printable(&format!("{}: {}{against}", study.label(case), summary(metric, &table.values(case, metric))))
    };
    let heading = if metric.path == [Metric::CLEARANCE] { "Clearance time" } else { "No run cleared. Mean speed" };
    std::iter::once(format!("{heading}, with 95% intervals:"))
        .chain(cases.clone().take(MOST_PICTURED).map(line))
        .collect()
}

/// The report's section for one metric, with a row for each case.
fn metric_section(study: &Study, table: &ResultsTable, metric: &Metric) -> String {
    let values: Vec<_> = (0..study.cases.len()).map(|case| table.values(case, metric)).collect();
    let ends = values
        .iter()
        .filter_map(|values| Estimate::of(values))
        .flat_map(|own| [-1.0, 1.0].map(|side| own.mean + side * own.margin().unwrap_or(0.0)));
    let range = values
        .iter()
        .flatten()
        .flatten()
        .copied()
        .chain(ends)
        .fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)]);
    let rows = values.iter().enumerate().map(|(case, values)| {
        let (words, is_significant) =
            if case == 0 { (String::new(), false) } else { comparison_with_first(table, case, metric) };
        format!(
            "<tr><td>{}<td>{}<td>{}<td class={}>{}\n",
            swatch(charts::color(case), &study.label(case)),
            charts::interval(values, range, charts::color(case)),
            escaped(&summary(metric, values)),
            if is_significant { "real" } else { "noise" },
            escaped(&words)
        )
    });
    format!("<h3>{}</h3><table>{}</table>\n", escaped(&metric.label), rows.collect::<String>())
}

fn plots(curves: &[(usize, Curve)]) -> String {
    let mut seen = std::collections::HashSet::new();
    let mut kinds: Vec<_> =
        curves.iter().map(|(_, curve)| (curve.quantity, &curve.name)).filter(|kind| seen.insert(*kind)).collect();
    kinds.sort_by_key(|(quantity, _)| *quantity as u8);
    let plot = |(quantity, name): (Quantity, &String)| {
        let own: Vec<_> = curves
            .iter()
            .filter(|(_, curve)| (curve.quantity, &curve.name) == (quantity, name))
            .map(|(case, curve)| (*case, &curve.points[..]))
            .collect();
        let chart = charts::plot(&own, quantity != Quantity::SpeedByDensity);
        format!(
            "<figure><figcaption>{} <small>{}</small></figcaption>{chart}</figure>\n",
            quantity.title(),
            escaped(quantity.subject(name))
        )
    };
    kinds.into_iter().map(plot).collect()
}

/// The plots and the maps.
fn pictures(folder: &StudyFolder) -> Result<[String; 2], Error> {
    let study = &folder.study;
    let mut curves = Vec::new();
    let mut maps = String::new();
    for case in (0..study.cases.len()).take(MOST_PICTURED) {
        let mut density_map = DensityMap::default();
        let mut plan = Vec::new();
        let mut runs = 0;
        for seed in 1..=study.seeds {
            let Some(outcome) = folder.outcome(Run { case, seed })? else { continue };
            curves.extend(outcome.curves.into_iter().filter(|_| seed <= MOST_CURVES).map(|curve| (case, curve)));
            density_map.add(outcome.map);
            plan.extend(outcome.plan);
            runs += 1;
        }
        if !density_map.cells.is_empty() {
            let caption = swatch(charts::color(case), &study.label(case));
            maps += &format!(
                "<figure><figcaption>{caption}</figcaption>{}</figure>\n",
                charts::map(&density_map, &plan, runs, case)
            );
        }
    }
    Ok([plots(&curves), maps])
}

pub(super) fn html(folder: &StudyFolder, table: &ResultsTable, missing: usize) -> Result<String, Error> {
    let study = &folder.study;
    let [plots, maps] = pictures(folder)?;
    let mut scenes: Vec<&str> = study.cases.iter().map(|case| case.scene.as_str()).collect();
    scenes.dedup();
    let title = escaped(&scenes.join(", "));
    let cases = study.cases.len();
    let seeds = study.seeds;
    let program = escaped(&study.program);
    let is_fixed = |(axis, _): &(usize, _)| {
        study.cases.iter().all(|case| case.values.get(*axis) == study.cases[0].values.get(*axis))
    };
    let fixed = study.axes.iter().zip(&study.cases[0].values).enumerate().filter(is_fixed);
    let fixed: String = fixed.map(|(_, (path, value))| escaped(&format!(" All have {path} = {value}."))).collect();
    let limit = study.seconds.map_or(String::new(), |seconds| format!(" Runs stop after {seconds} s."));
    let missing = if missing > 0 {
        format!("<p class=missing>{missing} of the {} runs are missing.</p>", cases * seeds as usize)
    } else {
        String::new()
    };
    let findings = findings(study, table).into_iter().map(|line| escaped(&line)).collect::<Vec<_>>().join("<br>");
    let sections: String = table
        .columns()
        .into_iter()
        .filter(|metric| metric.is_headline())
        .map(|metric| metric_section(study, table, metric))
        .collect();
    let key: String =
        (0..cases).take(MOST_PICTURED).map(|case| swatch(charts::color(case), &study.label(case))).collect();
    let only = if cases > MOST_PICTURED {
        format!(" Only the first {MOST_PICTURED} cases are pictured.")
    } else {
        String::new()
    };
    let starts = [0.0].into_iter().chain(SERVICE_LEVELS);
    let levels = LEVEL_NAMES.iter().zip(starts).zip(SERVICE.stops);
    let levels: String =
        levels.map(|((name, from), fill)| swatch(&charts::hex(fill), &format!("{name}, from {from:.1}/m²"))).collect();
    Ok(format!(
        r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{}</style>
<h1>{title}</h1>
<p class=note>{cases} cases with {seeds} seeds each, by elbowroom {program}.{fixed}{limit} It is not certified for safety decisions.</p>
{missing}<p>{findings}</p>
<h2>Figures</h2>
<p class=note>Dots are runs. A bar is the 95% interval of their mean. Each case is compared with the first, and a difference in
<b>bold</b> is beyond the noise between seeds; of twenty that are not real, one will look so. A case has a clearance time only if
all its runs cleared, and travel times count only those who arrived.</p>
{sections}<h2>Over time</h2>
<p class=note>A line for each of the first {MOST_CURVES} seeds.{only}</p><p class=key>{key}</p><div class=pictures>{plots}</div>
<h2>Level of service</h2>
<p class=note>Fruin's levels for walkways, from the mean density round those who were at each spot, in all seeds. Numbers mark the
hot spots, where most time was spent in a dense crowd.</p><p class=key>{levels}</p><div class=pictures>{maps}</div>
"#,
        include_str!("report.css")
    ))
}
