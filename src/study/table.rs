//! The figures of all runs: a row for each run, and a column for each figure that any of them has.

use std::collections::BTreeMap;

use super::{Run, Study};
use crate::measure::{Figure, text_cell};

pub(super) struct Table {
    /// For each case, its figures with no values, and the values by seed.
    cases: Vec<(Vec<Figure>, Values)>,
}

type Values = BTreeMap<u32, Vec<Option<f64>>>;

impl Table {
    pub fn of(study: &Study) -> Self {
        Self { cases: vec![Default::default(); study.cases.len()] }
    }

    pub fn has(&self, run: Run) -> bool {
        self.cases[run.case].1.contains_key(&run.seed)
    }

    pub fn add(&mut self, run: Run, figures: &[Figure]) {
        let (columns, rows) = &mut self.cases[run.case];
        *columns = figures.iter().map(|figure| Figure { value: None, ..figure.clone() }).collect();
        rows.insert(run.seed, figures.iter().map(|figure| figure.value).collect());
    }

    pub fn columns(&self) -> Vec<&Figure> {
        let mut seen = std::collections::HashSet::new();
        self.cases.iter().flat_map(|(columns, _)| columns).filter(|figure| seen.insert(&figure.path)).collect()
    }

    /// One for each run of the case that has been made.
    pub fn values(&self, case: usize, column: &Figure) -> Vec<Option<f64>> {
        let (columns, rows) = &self.cases[case];
        let index = columns.iter().position(|own| own.path == column.path);
        rows.values().map(|row| *row.get(index?)?).collect()
    }

    /// With a byte-order mark only if a spreadsheet needs one to read it.
    pub fn to_csv(&self, study: &Study) -> String {
        let (columns, plain) =
            (self.columns(), |name: &str| name.chars().all(|sign| sign.is_ascii_alphanumeric() || "._".contains(sign)));
        let cell = |text: &String| if plain(text) { text.clone() } else { text_cell(text) };
        let figures = columns.iter().map(|figure| figure.path.join("."));
        let heads = ["scene".into()]
            .into_iter()
            .chain(study.axes.iter().cloned())
            .chain(["seed".into(), "cleared".into()])
            .chain(figures);
        let mut csv = heads.map(|head| cell(&head)).collect::<Vec<_>>().join(",") + "\n";
        for (index, (case, (_, rows))) in study.cases.iter().zip(&self.cases).enumerate() {
            let values: Vec<_> = columns.iter().map(|column| self.values(index, column)).collect();
            let clearance = columns.iter().position(|figure| figure.path == [Figure::CLEARANCE]);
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
        if csv.is_ascii() { csv } else { format!("\u{feff}{csv}") }
    }
}
