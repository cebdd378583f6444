//! Reads a timetable: a spreadsheet's export with a column of times and a column of counts.

mod clock;
mod columns;
mod entries;
mod headings;
mod numbers;
mod table;
#[cfg(test)]
mod tests;
mod times;

use std::{
    fs::File,
    io::{ErrorKind, Read},
    path::Path,
};

use super::{Wave, decode, file_signatures, limits};
use columns::Columns;
use table::{Cell, Table};

/// What is wrong with a timetable, and on which line.
#[derive(Debug)]
struct Refusal {
    line: Option<u64>,
    cause: String,
}

impl Refusal {
    fn of_file(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }
}

/// The waves are in order of time. The error names the file and, where one is at fault, the line and the cell.
pub(crate) fn read_timetable(path: &Path) -> Result<Vec<Wave>, String> {
    read_text(path).map_err(Refusal::of_file).and_then(|text| parse(&text)).map_err(|Refusal { line, cause }| {
        let line = line.map(|line| format!(", line {line}")).unwrap_or_default();
        format!("{}{line}: {cause}", path.display())
    })
}

fn read_text(path: &Path) -> Result<String, String> {
    const SAVE_AS_CSV: &str = "open it in your spreadsheet program, and save the sheet as .csv";
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => "no such file; the path starts from the scene's folder".into(),
        _ => format!("cannot be read: {error}"),
    };
    // Opening a pipe could wait for ever.
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err("this is not a file: name a .csv file".into());
    }
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(unreadable)?;
    file.take(limits::TIMETABLE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if file_signatures::may_be_workbook(&bytes) {
        return Err(format!("this is a workbook or an archive, which elbowroom does not read: {SAVE_AS_CSV}"));
    }
    if let Some(format) = file_signatures::format_name(&bytes) {
        return Err(format!("this is {format}, but a timetable is a .csv file"));
    }
    if bytes.len() as u64 > limits::TIMETABLE_BYTES {
        return Err(format!("a timetable may be at most {} MiB", limits::TIMETABLE_BYTES >> 20));
    }
    let text = decode(&bytes);
    // Some programs pad a file, or end it with Ctrl+Z.
    let text = text.trim_end_matches(['\0', '\u{1a}', '\n']).trim_start_matches('\u{feff}');
    if text.contains('\0') {
        return Err(format!("this is not text: {SAVE_AS_CSV}"));
    }
    if text.trim_start().starts_with('<') {
        return Err(format!("this is XML or HTML: {SAVE_AS_CSV}"));
    }
    Ok(text.chars().map(narrowed).chain(['\n']).collect())
}

/// Chinese and Japanese keyboards type digits, and the signs between them, in full width.
fn narrowed(sign: char) -> char {
    match sign {
        '－'..='：' => char::from(b'-' + (u32::from(sign) - u32::from('－')) as u8),
        _ => sign,
    }
}

fn parse(text: &str) -> Result<Vec<Wave>, Refusal> {
    let table = Table::read(text)?;
    let columns = Columns::of(&table)?;
    let entries = entries::all(&table, &columns)?;
    let spans = times::spans(&entries, &columns, table.separator)?;
    let mut waves: Vec<(Wave, Cell)> = Vec::new();
    for (entry, span) in entries.iter().zip(&spans) {
        // Rows with the same time, such as two trains, all last until the next time that differs.
        let next = spans.get(spans.partition_point(|other| other.from <= span.from));
        let previous = spans[..spans.partition_point(|other| other.from < span.from)].last();
        let as_long_as_previous = previous.map(|previous| 2.0 * span.from - previous.from);
        let Some(to) = span.to.or(next.map(|next| next.from)).or(as_long_as_previous) else {
            return Err(entry.time.refusal(
                "is the only time, so nothing says how long people take to enter: add a row with the time at which they are all in, and 0 people",
            ));
        };
        if to > limits::SECONDS {
            return Err(entry
                .time
                .refusal(&format!("makes the timetable last {to} s; the limit is {} s", limits::SECONDS)));
        }
        waves.push((Wave { from: span.from, to, count: entry.people }, entry.count));
    }
    check_limits(&waves)?;
    Ok(waves.into_iter().map(|(wave, _)| wave).collect())
}

/// Each wave comes with the cell of its count.
fn check_limits(waves: &[(Wave, Cell)]) -> Result<(), Refusal> {
    if let Some((_, cell)) = waves.get(limits::WAVES) {
        return Err(table::too_many_rows(cell.line));
    }
    let mut people = 0u64;
    for (wave, cell) in waves {
        people = people.saturating_add(wave.count);
        if people > limits::PEOPLE {
            return Err(cell.refusal(&format!("makes {people} people in all; the limit is {}", limits::PEOPLE)));
        }
        if let Some(rate) = wave.rate().filter(|rate| *rate > limits::RATE) {
            return Err(cell.refusal(&format!("makes {} people a second; the limit is {}", rate.ceil(), limits::RATE)));
        }
    }
    Ok(())
}
