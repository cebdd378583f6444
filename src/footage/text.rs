//! Rows of numbers, with spaces, tabs, commas or semicolons between them. Causes begin with their line, or a space.

use glam::DVec2;

use super::{
    Calibration, Row, Table,
    header::{Columns, Header},
    room_for_one_more,
};
use crate::scene::limits;

const HEADER_LINES: usize = 1000;
const DECIMAL_COMMAS: &str =
    "commas seem to part both columns and decimals: save it with semicolons or tabs between the columns";

fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim_matches([' ', '"', '\t', '\u{a0}']);
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('−', "-").parse().ok())
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches([' ', '\t', '"']).starts_with(['#', '%'])
}

/// What parts the columns, if this is a row of numbers.
fn separator_of(line: &str, header: &Header) -> Option<u8> {
    let has_numbers = |separator: &u8| {
        let cells =
            || line.split(|sign: char| sign == char::from(*separator) || (*separator == b' ' && sign.is_whitespace()));
        cells().filter(|cell| !cell.ends_with(',')).filter_map(number).count() >= 4
            && (header.columns.is_some() || cells().find(|cell| !cell.trim().is_empty()).and_then(number).is_some())
    };
    b"; ,".iter().copied().find(has_numbers).filter(|_| !is_comment(line))
}

/// The header; and the offset of the first row, and its separator.
fn beginning(text: &str) -> (Header, Option<(usize, u8)>) {
    let (mut header, mut offset) = (Header::default(), 0);
    for line in text.split_inclusive('\n').take(HEADER_LINES) {
        let start = &line[..line.floor_char_boundary(4096)];
        match separator_of(start.trim_end(), &header) {
            Some(separator) => return (header, Some((offset, separator))),
            None => header.take_in(start.trim_end()),
        }
        offset += line.len();
    }
    (header, None)
}

/// A column of times stands for a frame rate, whose value only the whole file tells.
pub(super) fn calibration(text: &str) -> Calibration {
    let Header { stated, columns } = beginning(text).0;
    Calibration { fps: stated.fps.or(columns.and_then(|columns| columns.time).map(|_| 1.0)), ..stated }
}

struct Reader {
    columns: Columns,
    has_commas_between: bool,
    rows: Vec<Row>,
    /// Whether a coordinate has had a point, and a comma.
    marks: [bool; 2],
    /// The first and the last frame, with their times.
    timed: Option<[(i64, f64); 2]>,
}

impl Reader {
    fn add(&mut self, cells: &[&str]) -> Result<(), String> {
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if filled == 0 || (is_comment(cells[0]) && self.columns.needed.contains(&0)) {
            return Ok(());
        }
        let is_split = match self.columns.count {
            0 => filled >= 6 && cells.iter().all(|cell| !cell.contains(['.', ','])),
            named => filled > named,
        };
        if self.has_commas_between && is_split {
            return Err(DECIMAL_COMMAS.into());
        }
        let value = |which: usize, largest: f64| {
            let (name, index) = (["the id", "the frame", "x", "y"][which], self.columns.needed[which]);
            let cell =
                cells[..filled].get(index).ok_or_else(|| format!("{name} is missing: was the file cut short?"))?;
            let advice = if cell.contains(['.', ',']) { "; leave out separators of thousands" } else { "" };
            let (sort, is_whole) = if which < 2 { ("a whole number", true) } else { ("a number", false) };
            let value = number(cell).filter(|value| value.abs() <= largest && (!is_whole || value.fract() == 0.0));
            value.ok_or_else(|| format!("{name} is “{cell}”, but must be {sort} within ±{largest:e}{advice}"))
        };
        let (id, frame) = (value(0, 1e15)? as i64, value(1, 1e15)? as i64);
        let position = DVec2::new(value(2, limits::COORDINATE)?, value(3, limits::COORDINATE)?);
        for cell in [2, 3].map(|which| cells[self.columns.needed[which]]) {
            self.marks = [self.marks[0] || cell.contains('.'), self.marks[1] || cell.contains(',')];
        }
        if self.marks == [true; 2] {
            return Err(
                "some coordinates have a point and some a comma, so one of those may separate thousands: keep to one"
                    .into(),
            );
        }
        if let Some(time) =
            self.columns.time.and_then(|index| number(cells.get(index)?)).filter(|time| time.is_finite())
        {
            let [first, last] = self.timed.get_or_insert([(frame, time); 2]);
            (*first, *last) = (
                if frame < first.0 { (frame, time) } else { *first },
                if frame > last.0 { (frame, time) } else { *last },
            );
        }
        room_for_one_more(&self.rows)?;
        self.rows.push(Row { id, frame, position });
        Ok(())
    }

    /// Fails with the offset of a row.
    fn add_all(&mut self, body: &str, separator: u8) -> Result<(), (usize, String)> {
        if separator == b' ' {
            let (mut offset, mut cells) = (0, Vec::new());
            for line in body.split_inclusive('\n') {
                cells.splice(.., line.split_whitespace());
                self.add(&cells).map_err(|cause| (offset, cause))?;
                offset += line.len();
            }
            return Ok(());
        }
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(body.as_bytes());
        let mut record = csv::StringRecord::new();
        loop {
            let offset = reader.position().byte() as usize;
            match reader.read_record(&mut record).map_err(|error| (offset, error.to_string()))? {
                true => self.add(&record.iter().map(str::trim).collect::<Vec<_>>()).map_err(|cause| (offset, cause))?,
                false => return Ok(()),
            }
        }
    }
}

pub(super) fn read(text: &str) -> Result<Table, String> {
    let (Header { mut stated, columns }, first_row) = beginning(text);
    let (start, separator) = first_row.ok_or(" it has no rows of id, frame, x and y")?;
    let columns = columns.unwrap_or(Columns { needed: [0, 1, 2, 3], time: None, count: 0 });
    let mut reader =
        Reader { columns, has_commas_between: separator == b',', rows: Vec::new(), marks: [false; 2], timed: None };
    reader.add_all(&text[start..], separator).map_err(|(offset, cause)| {
        let row = text.len() - text[start + offset..].trim_start_matches('\n').len();
        format!("{}: {cause}", text[..row].matches('\n').count() + 1)
    })?;
    // Times are rounded in the file, and frame rates are round numbers.
    let by_times = |[first, last]: [(i64, f64); 2]| match last.0 - first.0 {
        0 => 10.0,
        frames => (frames as f64 / (last.1 - first.1) * 100.0).round() / 100.0,
    };
    stated.fps = stated.fps.or(reader.timed.map(by_times));
    Ok(Table { rows: reader.rows, stated, ground: None })
}
