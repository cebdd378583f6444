//! Reports, and the parts that they share. Each is one HTML page, which needs no other file and runs no script.

mod assumptions;
mod charts;
pub(super) mod design;
mod plan;
pub(super) mod sweep;

use super::{
    statistics::Estimate,
    table::ResultsTable,
    verdict::{comparison_with_first, summary},
};
use crate::{
    measure::{Curve, LEVEL_NAMES, Metric, Quantity},
    render::palette::SERVICE,
    sim::meter::SERVICE_LEVELS,
};

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn swatch(color: &str, words: &str) -> String {
    format!(r#"<span><i style="background:{color}"></i>{}</span>"#, escaped(words))
}

/// `body` is HTML, and `title` text.
fn page(title: &str, body: &str) -> String {
    let title = escaped(title);
    format!(
        r#"<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>{}</style>
<h1>{title}</h1>
{body}"#,
        include_str!("style.css")
    )
}

/// Every heading and cell is text. The first `text_columns` are aligned to the left, and the rest hold figures.
fn table(headings: &[String], rows: &[Vec<String>], text_columns: usize) -> String {
    let row = |tag: &str, cells: &[String]| {
        let cell = |(column, text): (usize, &String)| {
            format!("<{tag}{}>{}", if column < text_columns { "" } else { " class=figure" }, escaped(text))
        };
        format!("<tr>{}\n", cells.iter().enumerate().map(cell).collect::<String>())
    };
    let body: String = rows.iter().map(|cells| row("td", cells)).collect();
    format!("<table class=list><thead>{}<tbody>{body}</table>\n", row("th", headings))
}

/// The colours of Fruin's levels.
fn service_key() -> String {
    let starts = [0.0].into_iter().chain(SERVICE_LEVELS);
    let levels = LEVEL_NAMES.iter().zip(starts).zip(SERVICE.stops);
    levels.map(|((name, from), fill)| swatch(&charts::hex(fill), &format!("{name}, from {from:.1}/m²"))).collect()
}

/// The report's section for one metric, with a row for each case.
fn metric_section(labels: &[String], table: &ResultsTable, metric: &Metric) -> String {
    let values: Vec<_> = (0..labels.len()).map(|case| table.values(case, metric)).collect();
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
            swatch(charts::color(case), &labels[case]),
            charts::interval(values, range, charts::color(case)),
            escaped(&summary(metric, values)),
            if is_significant { "real" } else { "noise" },
            escaped(&words)
        )
    });
    format!("<h3>{}</h3><table class=cases>{}</table>\n", escaped(&metric.label), rows.collect::<String>())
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
