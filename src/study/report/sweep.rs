//! The report of a sweep.

use super::{charts, escaped, metric_section, page, plots, service_key, swatch};
use crate::{
    Error,
    measure::Metric,
    scene::printable,
    study::{
        Run, Study, StudyFolder,
        outcome::DensityMap,
        table::ResultsTable,
        verdict::{comparison_with_first, summary},
    },
};

/// Only this many cases get curves and a map.
const MOST_PICTURED: usize = charts::CASE_COLORS.len();
/// Only this many runs of each case get a curve.
const MOST_CURVES: u32 = 10;

/// A line for each case about its clearance time, or about its mean speed if no run cleared.
pub(in crate::study) fn findings(study: &Study, table: &ResultsTable) -> Vec<String> {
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

pub(in crate::study) fn html(folder: &StudyFolder, table: &ResultsTable, missing: usize) -> Result<String, Error> {
    let study = &folder.study;
    let [plots, maps] = pictures(folder)?;
    let mut scenes: Vec<&str> = study.cases.iter().map(|case| case.scene.as_str()).collect();
    scenes.dedup();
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
    let labels: Vec<String> = (0..cases).map(|case| study.label(case)).collect();
    let sections: String = table
        .columns()
        .into_iter()
        .filter(|metric| metric.is_headline())
        .map(|metric| metric_section(&labels, table, metric))
        .collect();
    let key: String =
        (0..cases).take(MOST_PICTURED).map(|case| swatch(charts::color(case), &study.label(case))).collect();
    let only = if cases > MOST_PICTURED {
        format!(" Only the first {MOST_PICTURED} cases are pictured.")
    } else {
        String::new()
    };
    let levels = service_key();
    let body = format!(
        r#"<p class=note>{cases} cases with {seeds} seeds each, by elbowroom {program}.{fixed}{limit} It is not certified for safety decisions.</p>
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
"#
    );
    Ok(page(&scenes.join(", "), &body))
}
