//! Splits a timetable's text into rows and cells.

use csv::{ReaderBuilder, StringRecord};

use super::{Refusal, clock::ClockTime, numbers};
use crate::scene::{limits, text::shortened};

/// Where several fit equally, the first is taken. The comma is last, since it also occurs inside numbers.
const SEPARATORS: [u8; 4] = *b"\t;|,";
/// How many rows are looked at to find the separator and the columns.
pub(super) const SAMPLE_ROWS: usize = 500;
/// Room for titles, headings and totals, beyond the most rows with times.
const SPARE_ROWS: usize = 10_000;

pub(super) struct Table {
    /// Without the blank ones.
    pub rows: Vec<Row>,
    pub separator: u8,
}

pub(super) struct Row {
    pub line: u64,
    record: StringRecord,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'table> {
    pub text: &'table str,
    pub line: u64,
    /// From 0.
    pub column: usize,
}

impl Table {
    /// Lines end in `\n`.
    pub fn read(text: &str) -> Result<Self, Refusal> {
        let separator = declared_separator(text).unwrap_or_else(|| likeliest_separator(text));
        // A quote counts only at the very start of a cell, but people type a space before it.
        let mark = char::from(separator);
        let text = text.replace(&format!("{mark} \""), &format!("{mark}\""));
        let mut rows: Vec<Row> = rows(&text, separator).take(limits::WAVES + SPARE_ROWS + 1).collect();
        let Some(last) = rows.last() else { return Err(Refusal::of_file("the file is empty")) };
        if rows.len() > limits::WAVES + SPARE_ROWS {
            return Err(too_many_rows(last.line));
        }
        if last.record.iter().next_back().is_some_and(|cell| cell.ends_with('\n')) && !text.ends_with("\"\n") {
            return Err(last.cell(last.width() - 1).refusal("begins with a quotation mark that is never closed"));
        }
        rows.drain(..usize::from(declared_separator(&text).is_some()));
        Ok(Self { rows, separator })
    }
}

pub(super) fn too_many_rows(line: u64) -> Refusal {
    Refusal { line: Some(line), cause: format!("there are too many rows; the limit is {}", limits::WAVES) }
}

/// From a first line such as `sep=;`, which Excel obeys.
fn declared_separator(text: &str) -> Option<u8> {
    let (name, value) = text.lines().next()?.trim_start_matches('"').split_once('=')?;
    value.bytes().next().filter(|separator| separator.is_ascii() && name.eq_ignore_ascii_case("sep"))
}

fn likeliest_separator(text: &str) -> u8 {
    let score = |separator: &u8| {
        let sample: Vec<Row> = rows(text, *separator).take(SAMPLE_ROWS).collect();
        let with_values = sample.iter().filter(|row| row.values() >= 2).count();
        (with_values, sample.iter().filter(|row| row.width() >= 2).count() * usize::from(with_values == 0))
    };
    SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader =
        ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Valid text in memory, in rows of any width, gives no errors.
    let rows = reader.into_records().map_while(Result::ok).filter_map(|record| {
        let position = record.position()?;
        // The position lies before the empty lines that the reader has skipped.
        let skipped = text.as_bytes().get(position.byte() as usize..)?.iter().take_while(|byte| **byte == b'\n');
        Some(Row { line: position.line() + skipped.count() as u64, record })
    });
    rows.filter(|row| row.filled().next().is_some())
}

impl Row {
    pub fn width(&self) -> usize {
        self.record.len()
    }

    /// It is empty if the row is too short.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        // Spreadsheets write `'18:00` and `="18:00"` to keep a value as text.
        let is_padding = |sign: char| sign.is_whitespace() || "\"'=\u{feff}\u{200b}\u{200e}\u{200f}".contains(sign);
        Cell { text: self.record.get(column).unwrap_or_default().trim_matches(is_padding), line: self.line, column }
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.width()).map(|column| self.cell(column)).filter(|cell| !cell.text.is_empty())
    }

    /// How many cells hold a number or a time.
    pub fn values(&self) -> usize {
        self.filled().filter(Cell::is_value).count()
    }
}

impl Cell<'_> {
    pub fn is_clock_time(&self) -> bool {
        ClockTime::parse(self.text).is_some()
    }

    /// It may have a unit of time.
    pub fn is_number(&self) -> bool {
        numbers::is_number(numbers::without_unit(self.text).0)
    }

    pub fn is_value(&self) -> bool {
        self.is_number() || self.is_clock_time()
    }

    /// `predicate` completes a sentence about the cell.
    pub fn refusal(&self, predicate: &str) -> Refusal {
        let column = column_name(self.column);
        let cause = match self.text.lines().next() {
            Some(text) => format!("`{}` in column {column} {predicate}", shortened(text, 40)),
            None => format!("the empty cell in column {column} {predicate}"),
        };
        Refusal { line: Some(self.line), cause }
    }
}

/// As in a spreadsheet: A to Z, then AA.
pub(super) fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    if column < 26 { letter.into() } else { format!("{}{letter}", column_name(column / 26 - 1)) }
}
