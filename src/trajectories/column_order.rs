//! Infers the order of the columns from the first rows, where the header does not state it.
//!
//! Ids and frame numbers look alike. But a person moves little from one frame to the next, while the next id in the
//! same frame is somewhere else. So the right order is the one that gives short steps.

use std::collections::{BTreeMap, HashSet};

use glam::DVec2;

use super::{Columns, TimeUnit, header::ColumnNames};

/// One candidate wins if the other's steps are this many times as long.
const CLEAR_RATIO: f64 = 3.0;
/// A wider table must have a column for each person, which is not supported.
pub(super) const MOST_COLUMNS: usize = 64;
/// This many rows with one value in a column may be the first frame of a large crowd, and not one person's trajectory.
const ONE_FRAME: usize = 10_000;

/// The first rows of a file. A cell that is not a number is NaN.
pub(super) struct SampleRows(pub Vec<Vec<f64>>);

/// One possible order of the columns, and how plausible it makes the sample look.
struct Candidate {
    columns: Columns,
    /// The mean distance between a person's successive positions. `None` if nobody has two.
    step: Option<f64>,
    /// The time between those positions, if most of them agree on it.
    interval: Option<f64>,
    /// Whether nobody has two rows for the same moment.
    is_unique: bool,
}

impl SampleRows {
    fn values(&self, column: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |row| row.get(column).copied().unwrap_or(f64::NAN))
    }

    fn is_whole(&self, column: usize) -> bool {
        self.values(column).all(|value| value.fract() == 0.0)
    }

    fn distinct(&self, column: usize) -> usize {
        self.values(column).map(f64::to_bits).collect::<HashSet<_>>().len()
    }

    /// How a column changes from each row to the same person's next.
    fn changes(&self, id: usize, column: usize) -> impl Iterator<Item = f64> {
        let mut last = BTreeMap::new();
        let rows = self.values(id).zip(self.values(column));
        rows.filter_map(move |(id, value)| last.insert(id.to_bits(), value).map(|before| value - before))
    }

    fn positions(&self, columns: Columns) -> impl Iterator<Item = DVec2> {
        self.values(columns.x).zip(self.values(columns.y)).map(DVec2::from)
    }

    fn read_as(&self, columns: Columns) -> Candidate {
        struct SampleRow {
            id: f64,
            moment: f64,
            position: DVec2,
        }
        let keys = self.values(columns.id).zip(self.values(columns.moment));
        let rows = keys.zip(self.positions(columns)).map(|((id, moment), position)| SampleRow { id, moment, position });
        let mut rows: Vec<SampleRow> = rows.collect();
        rows.sort_by(|a, b| a.id.total_cmp(&b.id).then(a.moment.total_cmp(&b.moment)));
        let moves = || rows.windows(2).filter(|pair| pair[0].id == pair[1].id);
        let steps: Vec<f64> = moves().map(|pair| pair[0].position.distance(pair[1].position)).collect();
        let mut intervals: Vec<f64> = moves().map(|pair| pair[1].moment - pair[0].moment).collect();
        intervals.sort_by(f64::total_cmp);
        let is_usual = |median: &f64| 2 * intervals.iter().filter(|own| *own == median).count() > intervals.len();
        Candidate {
            columns,
            step: (!steps.is_empty()).then(|| steps.iter().sum::<f64>() / steps.len() as f64),
            interval: intervals.get(intervals.len() / 2).copied().filter(is_usual),
            is_unique: intervals.first() != Some(&0.0),
        }
    }

    /// Infers the columns of a table that begins with the id and the frame or time, in either order, followed by x and
    /// y. `None` if the sample leaves any doubt.
    pub fn columns(&self) -> Option<Columns> {
        let width = self.0.first().map_or(0, Vec::len);
        let is_zero = |column: usize| self.values(column).all(|value| value == 0.0);
        // ETH's obsmat files have x, z, y and their velocities, with every z zero.
        let y = if width == 8 && is_zero(3) && is_zero(6) && !is_zero(4) { 4 } else { 3 };
        let candidate = |id: usize, moment: usize| {
            let clock = if self.is_whole(moment) { TimeUnit::Frames } else { TimeUnit::Seconds };
            self.is_whole(id).then(|| self.read_as(Columns { id, moment, clock, x: 2, y }))
        };
        let chosen = match (candidate(0, 1), candidate(1, 0)) {
            _ if width > MOST_COLUMNS => return None,
            (Some(usual), Some(swapped)) => self.likelier(usual, swapped)?,
            (usual, swapped) => usual.or(swapped)?,
        };
        let Columns { id, moment, clock, .. } = chosen.columns;
        if clock == TimeUnit::Frames && chosen.interval.is_some() || chosen.step.is_none() {
            return Some(chosen.columns);
        }
        // A column that rises unevenly may be a coordinate, if another column further right could be the time.
        let rises = |column: usize| self.changes(id, column).all(|change| change > 0.0);
        let has_other_time_column =
            (2..width).any(|column| rises(column) && self.distinct(column) <= self.distinct(moment));
        (!has_other_time_column && (clock == TimeUnit::Frames || rises(moment))).then_some(chosen.columns)
    }

    /// Chooses between id first (`usual`) and frame first (`swapped`). `None` if neither is clearly better.
    fn likelier(&self, usual: Candidate, swapped: Candidate) -> Option<Candidate> {
        // Frames may be thinned out to every tenth, but ids are not.
        let is_thinned = |own: &Candidate, other: &Candidate| {
            own.interval.is_some_and(|frames| frames > 1.0) && other.interval == Some(1.0)
        };
        let beats = |own: &Candidate, other: &Candidate| match (own.step, other.step) {
            (Some(step), Some(longer)) => CLEAR_RATIO * step < longer || (step < longer && is_thinned(own, other)),
            (Some(step), None) => self.0.len() < ONE_FRAME && self.is_one_trajectory(own.columns, step),
            (None, _) => false,
        };
        // With a duplicate row, keep the usual order, so that the reader reports that row.
        if !usual.is_unique || beats(&usual, &swapped) || usual.step.or(swapped.step).is_none() {
            return Some(usual);
        }
        beats(&swapped, &usual).then_some(swapped)
    }

    /// Whether the rows are one person's trajectory, and not the people of one frame.
    fn is_one_trajectory(&self, columns: Columns, step: f64) -> bool {
        let [low, high] =
            self.positions(columns).fold([DVec2::MAX, DVec2::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        let is_too_short_to_tell = self.0.len() as f64 <= 2.0 * CLEAR_RATIO;
        CLEAR_RATIO * step <= low.distance(high) || (is_too_short_to_tell && columns == Columns::USUAL)
    }

    /// The columns that the header names, completed and checked against the rows. `None` if they leave any doubt.
    pub fn columns_named(&self, names: &ColumnNames, fps: Option<f64>) -> Option<Columns> {
        let agrees = |found: &Columns| {
            let moment = names.frame.or(names.time);
            // Columns of unknown names are x and y only if there are no others that could be.
            let has_no_others = names.count == found.needed().len() + usize::from(names.z.is_some());
            let mut columns = [names.id, moment, names.x, names.y].into_iter().zip(found.needed());
            columns.all(|(named, found)| named.is_none_or(|named| named == found))
                && (names.x.is_some() || has_no_others)
        };
        let completed = |found: Columns| {
            ColumnNames { id: Some(found.id), x: Some(found.x), y: Some(found.y), ..*names }.columns().unwrap_or(found)
        };
        let columns = names.columns().or_else(|| self.columns().filter(agrees).map(completed))?;

        let moves_along = |column: usize| self.changes(columns.id, column).any(|change| change.abs() > 0.0);
        let is_y_up = names.z.is_some_and(|z| moves_along(z) && self.distinct(columns.y) == 1);
        // Whole numbers under `t` may be frames if there is a frame rate, and a timestamp this large is not in seconds.
        const LATEST_SECONDS: f64 = 1e11;
        let may_be_frames = fps.is_some_and(|fps| fps != 1.0) && self.is_whole(columns.moment);
        let as_frames = Columns { clock: TimeUnit::Frames, ..columns };
        // In the usual order they are frames: scenes that were saved with such a file rely on that.
        if may_be_frames && names.time_unit.is_none() && as_frames == Columns::USUAL {
            return (!is_y_up).then_some(as_frames);
        }
        let is_unit_in_doubt = columns.clock == TimeUnit::Seconds
            && names.time_unit.is_none()
            && (may_be_frames || self.values(columns.moment).any(|time| time > LATEST_SECONDS));
        (!is_y_up && !is_unit_in_doubt).then_some(columns)
    }
}
