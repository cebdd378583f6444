//! Picks the rows that have a time, and reads their counts. Titles, notes and totals are left out.

use super::{
    Refusal,
    columns::Columns,
    headings::Heading,
    numbers::{self, DecimalMark},
    table::{Cell, Row, Table},
};

/// A row with a time.
pub(super) struct Entry<'table> {
    pub row: &'table Row,
    pub time: Cell<'table>,
    pub count: Cell<'table>,
    pub people: u64,
}

/// There is at least one.
pub(super) fn all<'table>(table: &'table Table, columns: &Columns) -> Result<Vec<Entry<'table>>, Refusal> {
    let body = &table.rows[columns.heading_row.map_or(0, |row| row + 1)..];
    let timed = || body.iter().filter(|row| row.cell(columns.time).is_value() && !is_total(row, columns));
    let mark = decimal_mark(&timed().map(|row| row.cell(columns.count)).collect::<Vec<_>>(), table.separator)?;
    let usual_width = match columns.heading_row {
        Some(row) => table.rows[row].width(),
        None => timed().filter(|row| row.values() >= 2).map(Row::width).min().unwrap_or(0),
    };
    let mut entries = Vec::new();
    let mut sum = 0u64;
    for row in body.iter().filter(|row| !is_total(row, columns) && !row.cell(0).text.starts_with("# ")) {
        let time = row.cell(columns.time);
        let count = row.cell(columns.count);
        if time.is_value() {
            if table.separator == b',' && row.width() > usual_width {
                check_not_split(count, row.cell(columns.count + 1))?;
            }
            let people = people(count, mark)?;
            sum = sum.saturating_add(people);
            entries.push(Entry { row, time, count, people });
            continue;
        }
        let has_count = numbers::is_number(count.text);
        let is_mistyped =
            time.text.starts_with(|sign: char| sign.is_ascii_digit()) && (has_count || !entries.is_empty());
        let is_title = entries.is_empty() && columns.heading_row.is_none();
        // A total with no label, or one in another language, gives itself away by its sum.
        let is_sum = entries.len() > 1 && people(count, mark).is_ok_and(|people| people == sum);
        if is_mistyped || (has_count && !is_title && !is_sum) {
            return Err(time.refusal(
                "is not a time: write seconds such as 90, or a clock time such as 18:30; label a row of totals `Total`",
            ));
        }
    }
    if entries.is_empty() {
        let cause = "no row has a time: write seconds such as 90, or clock times such as 18:30";
        return Err(Refusal { line: body.first().map(|row| row.line), cause: cause.into() });
    }
    if entries.iter().all(|entry| entry.count.text.is_empty()) {
        return Err(entries[0].count.refusal("has no count, nor has any below it: fill in how many people enter"));
    }
    Ok(entries)
}

fn is_total(row: &Row, columns: &Columns) -> bool {
    if row.cell(columns.time).is_value() {
        // A column of seconds may have been added up too.
        let label = row.filled().next().filter(|cell| cell.column < columns.time);
        return label.is_some_and(|cell| Heading::of(cell.text).is_total());
    }
    row.filled().any(|cell| Heading::of(cell.text).mentions_total())
}

/// A comma in a number that is not in quotes cuts it in two.
fn check_not_split(count: Cell, next: Cell) -> Result<(), Refusal> {
    if numbers::is_number(count.text) && numbers::is_number(next.text) {
        return Err(count.refusal(
            "is followed by a cell too many, as if a comma had cut a number in two: write numbers without commas",
        ));
    }
    Ok(())
}

/// The mark with which the counts are whole numbers. `None` if neither fits all, so that each must speak for itself.
fn decimal_mark(counts: &[Cell], separator: u8) -> Result<Option<DecimalMark>, Refusal> {
    let counts = || counts.iter().filter(|cell| numbers::is_number(cell.text));
    let fits = |mark: DecimalMark| counts().all(|cell| mark.parse(cell.text).is_some_and(|count| count.fract() == 0.0));
    let in_doubt = counts().find(|cell| DecimalMark::Point.parse(cell.text) != DecimalMark::Comma.parse(cell.text));
    match (fits(DecimalMark::Point), fits(DecimalMark::Comma), in_doubt) {
        (true, true, Some(cell)) if separator != b',' => Err(cell.refusal(IN_DOUBT)),
        (true, ..) => Ok(Some(DecimalMark::Point)),
        // Where commas separate the cells, `2.500` is more often two and a half.
        (false, true, Some(cell)) if separator == b',' && !cell.text.contains(',') => Err(cell.refusal(IN_DOUBT)),
        (false, true, _) => Ok(Some(DecimalMark::Comma)),
        (false, false, _) => Ok(None),
    }
}

pub(super) const IN_DOUBT: &str =
    "may have decimals or a separator between thousands: save the column as plain numbers, with neither";

fn people(cell: Cell, mark: Option<DecimalMark>) -> Result<u64, Refusal> {
    if matches!(cell.text, "" | "-" | "–" | "—") {
        return Ok(0);
    }
    let marks = mark.into_iter().chain(DecimalMark::BOTH);
    let readings: Vec<f64> = marks.filter_map(|mark| mark.parse(cell.text)).collect();
    match readings.iter().find(|count| count.fract() == 0.0).or(readings.first()) {
        None => Err(cell.refusal("is not a count: write a whole number of people, or leave it empty for none")),
        Some(count) if *count < 0.0 => Err(cell.refusal("is negative: a count is of people who enter")),
        Some(count) if count.fract() != 0.0 => Err(cell.refusal("is not a whole number of people: round it")),
        Some(count) => Ok(*count as u64),
    }
}
