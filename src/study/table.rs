//! The metrics of all runs: a row for each run, and a column for each metric that any of them has.

use std::collections::BTreeMap;

use super::{Run, Study, statistics::Estimate};
use crate::measure::{Metric, csv_cell, for_spreadsheets};

#[derive(Clone)]
pub(crate) struct ResultsTable {
    cases: Vec<CaseResults>,
}

#[derive(Clone, Default)]
struct CaseResults {
    /// The case's metrics, without values.
    columns: Vec<Metric>,
    /// The values of each run, by its seed.
    rows: BTreeMap<u32, Vec<Option<f64>>>,
}

impl ResultsTable {
    pub fn with_cases(cases: usize) -> Self {
        Self { cases: vec![Default::default(); cases] }
    }

    /// How many runs of a case it has.
    pub fn runs(&self, case: usize) -> usize {
        self.cases[case].rows.len()
    }

    pub fn has(&self, run: Run) -> bool {
        self.cases[run.case].rows.contains_key(&run.seed)
    }

    pub fn add(&mut self, run: Run, figures: &[Metric]) {
        let CaseResults { columns, rows } = &mut self.cases[run.case];
        *columns = figures.iter().map(|metric| Metric { value: None, ..metric.clone() }).collect();
        rows.insert(run.seed, figures.iter().map(|metric| metric.value).collect());
    }

    pub fn columns(&self) -> Vec<&Metric> {
        let mut seen = std::collections::HashSet::new();
        self.cases.iter().flat_map(|case| &case.columns).filter(|metric| seen.insert(&metric.path)).collect()
    }

    /// A metric's value in each run of the case that has been made.
    pub fn values(&self, case: usize, column: &Metric) -> Vec<Option<f64>> {
        let CaseResults { columns, rows } = &self.cases[case];
        let index = columns.iter().position(|own| own.path == column.path);
        rows.values().map(|row| *row.get(index?)?).collect()
    }

    /// A case's means over its runs, and the half widths of their 95% intervals.
    pub fn means_and_margins(&self, case: usize) -> [Vec<Metric>; 2] {
        let parts: [fn(Estimate) -> Option<f64>; 2] = [|estimate| Some(estimate.mean), Estimate::margin];
        parts.map(|part| {
            let value =
                |metric: &Metric| Some((Estimate::of(&self.values(case, metric)).and_then(part)? * 1e4).round() / 1e4);
            self.cases[case].columns.iter().map(|metric| Metric { value: value(metric), ..metric.clone() }).collect()
        })
    }

    pub fn to_csv(&self, study: &Study) -> String {
        let columns = self.columns();
        let plain =
            |name: &str| name.chars().all(|character| character.is_ascii_alphanumeric() || "._".contains(character));
        let cell = |text: &String| if plain(text) { text.clone() } else { csv_cell(text) };
        let figures = columns.iter().map(|metric| metric.path.join("."));
        let heads = ["scene".into()]
            .into_iter()
            .chain(study.axes.iter().cloned())
            .chain(["seed".into(), "cleared".into()])
            .chain(figures);
        let mut csv = heads.map(|head| cell(&head)).collect::<Vec<_>>().join(",") + "\n";
        for (index, (case, CaseResults { rows, .. })) in study.cases.iter().zip(&self.cases).enumerate() {
            let values: Vec<_> = columns.iter().map(|column| self.values(index, column)).collect();
            let clearance = columns.iter().position(|metric| metric.path == [Metric::CLEARANCE]);
            for (row, seed) in rows.keys().enumerate() {
                let has_cleared = clearance.is_some_and(|column| values[column][row].is_some());
                let figures = values.iter().map(|values| values[row].map_or(String::new(), |value| value.to_string()));
                let cells = [&case.scene]
                    .into_iter()
                    .chain(&case.values)
                    .map(cell)
                    .chain([seed.to_string(), has_cleared.to_string()])
                    .chain(figures);
                csv += &(cells.collect::<Vec<_>>().join(",") + "\n");
            }
        }
        for_spreadsheets(csv)
    }
}
