//! Turns a timetable's times into seconds of the run.

use super::{
    Refusal,
    clock::{ClockTime, DATE_ORDERS, DAY, Date, DateOrder, HOUR},
    columns::Columns,
    entries::{Entry, IN_DOUBT},
    numbers::{self, DecimalMark},
    table::Cell,
};
use crate::scene::limits;

/// When a row's people enter, in seconds of the run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub from: f64,
    /// If the row says so itself.
    pub to: Option<f64>,
}

const MIXED: &str = "is not written like the first time: use either seconds or clock times throughout";

/// One for each entry, in order of time. There must be an entry.
pub(super) fn spans(entries: &[Entry], columns: &Columns, separator: u8) -> Result<Vec<Span>, Refusal> {
    if entries[0].time.is_clock_time() {
        // With day and month the wrong way round, one day to the next takes a month or more, which is refused.
        let first = &entries[0];
        let first_time = ClockTime::parse(first.time.text);
        let suits = |order: &DateOrder| first_time.is_some_and(|time| day_number(first, time, columns, *order).is_ok());
        let mut readings = DATE_ORDERS.into_iter().filter(suits).map(|order| clock_spans(entries, columns, order));
        let reading = readings.next().unwrap_or_else(|| clock_spans(entries, columns, DATE_ORDERS[0]));
        return readings.fold(reading, better);
    }
    let readings = DecimalMark::BOTH.map(|mark| number_spans(entries, columns, mark));
    if let [Ok(with_point), Ok(with_comma)] = &readings
        && let Some(row) = (0..entries.len()).find(|&row| with_point[row] != with_comma[row])
        && separator != b','
    {
        return Err(entries[row].time.refusal(IN_DOUBT));
    }
    let [with_point, with_comma] = readings;
    let spans = better(with_point, with_comma)?;
    if columns.unit.is_none() && looks_like_clock_times(entries, &spans) {
        return Err(entries[0].time.refusal(
            "looks like a clock time: write those with a colon, such as 18:30, or else head the column `seconds`",
        ));
    }
    Ok(spans)
}

/// The first of two readings that is sound, or else the refusal of the one that got further.
fn better(first: Result<Vec<Span>, Refusal>, second: Result<Vec<Span>, Refusal>) -> Result<Vec<Span>, Refusal> {
    match (first, second) {
        (Ok(spans), _) | (_, Ok(spans)) => Ok(spans),
        (Err(first), Err(second)) => Err(if second.line > first.line { second } else { first }),
    }
}

fn clock_spans(entries: &[Entry], columns: &Columns, order: DateOrder) -> Result<Vec<Span>, Refusal> {
    let mut spans = Vec::new();
    let mut first = None;
    let mut midnight = 0.0;
    let mut previous = f64::MIN;
    for entry in entries {
        let time = ClockTime::parse(entry.time.text).ok_or_else(|| entry.time.refusal(MIXED))?;
        match day_number(entry, time, columns, order)? {
            Some(day) => midnight = f64::from(day) * DAY,
            // A clock that goes back by more than half a day has passed midnight.
            None if previous - (midnight + time.seconds) > DAY / 2.0 => midnight += DAY,
            None => {}
        }
        previous = midnight + time.seconds;
        let from = to_millisecond(previous - *first.get_or_insert(previous));
        let duration = match end_cell(entry, columns) {
            Some(cell) => {
                let end = ClockTime::parse(cell.text).ok_or_else(|| cell.refusal(MIXED))?;
                Some((end.seconds - time.seconds).rem_euclid(DAY))
            }
            None => time.duration,
        };
        push(&mut spans, Span { from, to: duration.map(|duration| from + duration) }, entry)?;
    }
    Ok(spans)
}

/// Counting from a date long ago leaves rounding errors.
fn to_millisecond(seconds: f64) -> f64 {
    (seconds * 1e3).round() / 1e3
}

/// From the date in the time's own cell, or in the column of dates. `None` if the row has no date.
fn day_number(entry: &Entry, time: ClockTime, columns: &Columns, order: DateOrder) -> Result<Option<i32>, Refusal> {
    let beside = columns.date.map(|column| entry.row.cell(column)).filter(|cell| !cell.text.is_empty());
    let (cell, date) = match (time.date, beside) {
        (Some(date), _) => (entry.time, Some(date)),
        (None, Some(cell)) => (cell, Date::parse(cell.text).or_else(|| ClockTime::parse(cell.text)?.date)),
        (None, None) => return Ok(None),
    };
    let day = date.and_then(|date| date.day_number(order));
    day.map(Some).ok_or_else(|| cell.refusal("has no date like the others: write dates as 2030-12-31"))
}

fn number_spans(entries: &[Entry], columns: &Columns, mark: DecimalMark) -> Result<Vec<Span>, Refusal> {
    let seconds = |cell: Cell| {
        let (number, unit) = numbers::without_unit(cell.text);
        match mark.parse(number) {
            Some(number) if number < 0.0 => Err(cell.refusal("is negative: the run begins at 0")),
            Some(number) => Ok(number * unit.or(columns.unit).unwrap_or(1.0)),
            None if cell.is_number() => Err(cell.refusal("has another decimal mark than the times before it")),
            None => Err(cell.refusal(MIXED)),
        }
    };
    // A column of hours holds the hours of the day.
    let start = if columns.unit == Some(HOUR) { seconds(entries[0].time)? } else { 0.0 };
    let mut spans = Vec::new();
    for entry in entries {
        let from = seconds(entry.time)?;
        let to = end_cell(entry, columns).map(|cell| match seconds(cell)? {
            to if to < from => Err(cell.refusal("ends the row before it begins")),
            to => Ok(to - start),
        });
        push(&mut spans, Span { from: from - start, to: to.transpose()? }, entry)?;
    }
    Ok(spans)
}

fn end_cell<'table>(entry: &Entry<'table>, columns: &Columns) -> Option<Cell<'table>> {
    columns.end.map(|column| entry.row.cell(column)).filter(|cell| !cell.text.is_empty())
}

fn push(spans: &mut Vec<Span>, span: Span, entry: &Entry) -> Result<(), Refusal> {
    if spans.last().is_some_and(|previous| span.from < previous.from) {
        return Err(entry.time.refusal("is earlier than the time before it: sort the rows, with the earliest first"));
    }
    if span.from > limits::SECONDS {
        return Err(entry.time.refusal(&format!(
            "is {} s from the start; the limit is {} s",
            span.from,
            limits::SECONDS
        )));
    }
    spans.push(span);
    Ok(())
}

/// Whether numbers are likelier to be clock times than seconds: `18.30`, `1830`, or a spreadsheet's parts of a day.
fn looks_like_clock_times(entries: &[Entry], spans: &[Span]) -> bool {
    let [first, .., last] = spans else { return false };
    let minutes_of_day = |entry: &Entry| {
        let (hour, minute) = entry.time.text.split_at_checked(entry.time.text.len().checked_sub(2)?)?;
        let hour = hour.trim_end_matches('.').parse::<u8>().ok().filter(|hour| *hour <= 24)?;
        Some(f64::from(hour) * 60.0 + f64::from(minute.parse::<u8>().ok().filter(|minute| *minute < 60)?))
    };
    let is_even = |times: &[f64]| times.windows(3).all(|three| three[1] - three[0] == three[2] - three[1]);
    let is_without_colon = entries.iter().map(minutes_of_day).collect::<Option<Vec<f64>>>().is_some_and(|minutes| {
        let text = entries[0].time.text;
        let seconds: Vec<f64> = spans.iter().map(|span| span.from).collect();
        let is_marked = text.contains('.') || text.starts_with('0');
        minutes[0] >= 60.0 && (is_marked || (is_even(&minutes) && !is_even(&seconds)))
    });
    is_without_colon || (first.from > 0.0 && first.from < last.from && last.from - first.from < 1.0)
}
