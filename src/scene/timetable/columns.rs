//! Finds a timetable's heading row, and the columns of its times and counts.

use super::{
    Refusal,
    clock::{ClockTime, Date},
    headings::Heading,
    table::{Cell, Row, SAMPLE_ROWS, Table, column_name},
};

/// Columns further to the right are ignored.
const MOST_COLUMNS: usize = 1024;

/// Columns and rows are indices into the table's.
pub(super) struct Columns {
    pub heading_row: Option<usize>,
    pub time: usize,
    pub count: usize,
    pub date: Option<usize>,
    /// The times at which rows end.
    pub end: Option<usize>,
    /// The seconds in the unit that the heading of the times names.
    pub unit: Option<f64>,
}

/// A column's heading, and its filled cells in the first rows that have values.
struct Column<'table> {
    index: usize,
    heading: Heading,
    cells: Vec<Cell<'table>>,
}

impl Column<'_> {
    /// A few wrong cells must not hide a column, or they would get no message of their own.
    fn mostly(&self, holds: impl Fn(&Cell) -> bool) -> bool {
        !self.cells.is_empty() && 2 * self.cells.iter().filter(|cell| holds(cell)).count() >= self.cells.len()
    }

    fn has_numbers(&self) -> bool {
        self.mostly(|cell| cell.is_number())
    }

    fn has_clock_times(&self) -> bool {
        self.mostly(|cell| cell.is_clock_time())
    }

    /// A date may come with the time 0:00.
    fn has_dates(&self) -> bool {
        let is_midnight = |time: ClockTime| time.date.is_some() && time.seconds == 0.0;
        self.mostly(|cell| Date::parse(cell.text).is_some())
            || self.has_clock_times()
                && self.cells.iter().filter_map(|cell| ClockTime::parse(cell.text)).all(is_midnight)
    }

    fn varies(&self) -> bool {
        self.cells.windows(2).any(|pair| pair[0].text != pair[1].text)
    }

    /// Whether it numbers the rows, from 0 or 1.
    fn is_index(&self) -> bool {
        let numbers = || self.cells.iter().filter_map(|cell| cell.text.trim_end_matches('.').parse::<usize>().ok());
        numbers().count() > 1 && [0, 1].into_iter().any(|first| numbers().zip(first..).all(|(own, due)| own == due))
    }
}

impl Columns {
    pub fn of(table: &Table) -> Result<Self, Refusal> {
        let heading_row = heading_row(&table.rows);
        let body = &table.rows[heading_row.map_or(0, |row| row + 1)..];
        let with_values = |fewest| body.iter().filter(move |row| row.values() >= fewest).take(SAMPLE_ROWS);
        let sample: Vec<&Row> = with_values(if with_values(2).next().is_some() { 2 } else { 1 }).collect();
        let headings = heading_row.map(|row| &table.rows[row]);
        let width = sample.iter().copied().chain(headings).map(Row::width).max().unwrap_or(0);
        let column = |index| Column {
            index,
            heading: Heading::of(headings.map_or("", |row| row.cell(index).text)),
            cells: sample.iter().map(|row| row.cell(index)).filter(|cell| !cell.text.is_empty()).collect(),
        };
        let columns: Vec<Column> = (0..width.min(MOST_COLUMNS)).map(column).collect();
        let line = headings.or(sample.first().copied()).or(body.first()).map(|row| row.line);
        let refusal = |cause: String| Refusal { line, cause };

        if body.is_empty() {
            return Err(refusal("there are headings, but no rows below them".into()));
        }
        let time = time_column(&columns).ok_or_else(|| refusal(missing("times, such as 90 (seconds) or 18:30")))?;
        let others = || columns.iter().filter(|column| column.index != time.index);
        let end = others().find(|column| column.heading.is_end() && column.mostly(|cell| cell.is_value()));
        let count = count_column(others().filter(|column| !column.heading.is_end()).collect()).map_err(refusal)?;
        Ok(Self {
            heading_row,
            time: time.index,
            count,
            date: others().find(|column| column.has_dates()).map(|column| column.index),
            end: end.map(|column| column.index),
            unit: time.heading.unit(),
        })
    }
}

fn missing(what: &str) -> String {
    format!(
        "found no column of {what}: a timetable has a time and a count in each row, with a comma, a semicolon or a tab between them"
    )
}

/// The last row of words before the rows of values.
fn heading_row(rows: &[Row]) -> Option<usize> {
    let rows = &rows[..rows.len().min(SAMPLE_ROWS)];
    let is_words = |row: &Row| row.values() == 0 && row.filled().count() >= 2;
    let names_time = |row: &Row| is_words(row) && row.filled().any(|cell| Heading::of(cell.text).time_rank() > 0);
    let first_values = |from: usize| (from..rows.len()).find(|&row| rows[row].values() >= 2);
    // A title can hold values too, as in `Doors open, 18:00, Gates, 4`, but it begins with a word and stands alone.
    let begins_body = |pair: &[Row]| {
        pair[0].filled().next().is_some_and(|cell| cell.is_value()) || pair.iter().all(|row| row.values() >= 2)
    };
    let titles = &rows[..rows.windows(2).position(begins_body).unwrap_or(rows.len())];
    let body = titles.iter().rposition(names_time).and_then(first_values).or_else(|| first_values(0));
    let before = &rows[..body.or_else(|| rows.iter().position(|row| row.values() > 0)).unwrap_or(rows.len())];
    before.iter().rposition(names_time).or_else(|| before.iter().rposition(is_words))
}

fn time_column<'all>(columns: &'all [Column<'all>]) -> Option<&'all Column<'all>> {
    // Of equals, `max_by_key` gives the last.
    let from_right = || columns.iter().rev().filter(|column| !column.heading.is_end());
    let clock = from_right()
        .filter(|column| column.has_clock_times())
        .max_by_key(|column| (!column.has_dates(), column.varies(), column.heading.time_rank()));
    let named = from_right()
        .filter(|column| column.heading.time_rank() > 0 && !column.cells.is_empty() && !column.has_dates())
        .max_by_key(|column| (column.has_numbers(), column.heading.time_rank()));
    clock.filter(|column| column.varies()).or(named.filter(|column| column.has_numbers())).or(clock).or(named).or_else(
        || {
            let is_free = |column: &&Column| column.heading.count_rank() == 0 && !column.heading.is_other();
            let numbers: Vec<&Column> = columns.iter().filter(|column| column.has_numbers()).collect();
            let skips_index = numbers.len() > 2 && numbers[0].is_index();
            numbers.into_iter().skip(skips_index.into()).find(is_free)
        },
    )
}

fn count_column(mut columns: Vec<&Column>) -> Result<usize, String> {
    let has_running_total = columns.iter().any(|column| column.heading.is_running_total());
    let best_rank = columns.iter().map(|column| column.heading.count_rank()).max().unwrap_or(0);
    columns.retain(|column| column.heading.count_rank() == best_rank);
    if best_rank == 0 {
        columns.retain(|column| column.has_numbers() && !column.heading.is_other());
    }
    if columns.len() > 1 && columns[0].is_index() {
        columns.remove(0);
    }
    match &columns[..] {
        [only] => Ok(only.index),
        [] if has_running_total => {
            Err("the counts are a running total: add a column `people`, with those who enter in each row".into())
        }
        [] => Err(missing("counts")),
        [first, second, ..] => Err(format!(
            "columns {} and {} could both be the counts: give the right one, and no other, the heading `people`",
            column_name(first.index),
            column_name(second.index)
        )),
    }
}
