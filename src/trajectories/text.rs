//! Reads rows of numbers with spaces, tabs, commas or semicolons between them.
//!
//! Errors follow "file:" in a message, so they begin with their line number, or else with a space.

use glam::DVec2;

use super::{
    Columns, FilePreview, RawTrajectories, ReadOptions, Row, TimeUnit, check_row_limit,
    column_order::{MOST_COLUMNS, SampleRows},
    header::{ColumnNames, Header},
};
use crate::scene::limits;

/// The most lines that are searched for the first row.
const HEADER_LINES: usize = 1000;
/// The order of the columns is inferred from this many bytes of rows.
pub(super) const SAMPLE_BYTES: usize = 1 << 20;
/// The number of rows that the window shows when it asks for the order.
const SHOWN_ROWS: usize = 5;
/// The limit on ids, frames and times. An `f64` holds whole numbers up to this exactly.
const LARGEST_COUNT: f64 = 1e15;
const DECIMAL_COMMAS: &str =
    "commas seem to part both columns and decimals: save it with semicolons or tabs between the columns";
const UNKNOWN_ORDER: &str = " neither its header nor its numbers tell for certain which column is which: name them in \
    order, as in --columns id,frame,x,y or --columns time,id,x,_,y, or in a scene's `replay`, `columns: \"id,frame,x,y\"`";

fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim_matches([' ', '"', '\t', '\u{a0}']);
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('−', "-").parse().ok())
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches([' ', '\t', '"']).starts_with(['#', '%'])
}

/// The non-empty cells of a line. This is approximate, since quotes are ignored.
fn cells(line: &str, separator: u8) -> impl Iterator<Item = &str> {
    let parts =
        move |character: char| character == char::from(separator) || (separator == b' ' && character.is_whitespace());
    line.split(parts).filter(|cell| !cell.trim().is_empty())
}

fn numbers_in(line: &str, separator: u8) -> usize {
    cells(line, separator).filter(|cell| !cell.ends_with(',')).filter_map(number).count()
}

/// The separator of the columns, if this line is a row of numbers. A space stands for any run of spaces and tabs.
fn separator_of(line: &str, header: &Header) -> Option<u8> {
    let named = header.names.iter().rfind(|names| names.columns().is_some());
    let has_numbers = |separator: &u8| {
        let first = cells(line, *separator).next();
        numbers_in(line, *separator) >= 4 && (named.is_some() || first.and_then(number).is_some())
    };
    // If the header is separated by tabs, a cell may be empty or hold spaces.
    let has_text_between_tabs = named
        .is_some_and(|names| names.separator == '\t' && names.count > 5 && line.split('\t').count() == names.count);
    let separators: &[u8] = if has_text_between_tabs { b"\t; ," } else { b"; ," };
    separators.iter().copied().find(has_numbers).filter(|_| !is_comment(line))
}

/// Calls `take` with the cells of each row that is not empty. An error comes with the byte offset of its row.
fn for_each_row(
    body: &str,
    separator: u8,
    skips_comments: bool,
    mut take: impl FnMut(&[&str]) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    let mut take_filled = |cells: &[&str]| {
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if filled > 0 && !(skips_comments && is_comment(cells[0])) { take(&cells[..filled]) } else { Ok(()) }
    };
    if separator == b' ' {
        let mut offset = 0;
        let mut cells = Vec::new();
        for line in body.split_inclusive('\n') {
            cells.splice(.., line.split_whitespace());
            take_filled(&cells).map_err(|cause| (offset, cause))?;
            offset += line.len();
        }
        return Ok(());
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(body.as_bytes());
    let mut record = csv::StringRecord::new();
    loop {
        let offset = reader.position().byte() as usize;
        match reader.read_record(&mut record).map_err(|error| (offset, error.to_string()))? {
            true => take_filled(&record.iter().map(str::trim).collect::<Vec<_>>()).map_err(|cause| (offset, cause))?,
            false => return Ok(()),
        }
    }
}

/// The structure of a text file, as its header and first rows show it.
struct TextLayout {
    /// The offset of the first row.
    start: usize,
    separator: u8,
    names: Option<ColumnNames>,
    /// What the user gave, completed by what the file states.
    known: ReadOptions,
    first_rows: Vec<Vec<String>>,
}

impl TextLayout {
    /// `None` if there are no rows.
    fn of(text: &str, given: ReadOptions) -> Option<Self> {
        let mut header = Header::default();
        let mut start = 0;
        let separator = text.split_inclusive('\n').take(HEADER_LINES).find_map(|line| {
            let beginning = line[..line.floor_char_boundary(4096)].trim_end();
            let separator = separator_of(beginning, &header);
            if separator.is_none() {
                header.read_line(beginning);
                start += line.len();
            }
            separator
        })?;
        // A first row with one faulty cell must not pass for a title.
        let first = text[start..].lines().next().unwrap_or_default();
        let above = text[..start].trim_end().rsplit('\n').next().unwrap_or_default();
        if !is_comment(above)
            && numbers_in(above, separator) + 1 >= numbers_in(first, separator)
            && cells(above, separator).count() <= cells(first, separator).count()
        {
            start = text[..start].trim_end().len() - above.len();
        }
        let (sample, first_rows) = sample_of(&text[start..], separator);
        let width = first_rows.iter().map(Vec::len).max().unwrap_or(0);
        let fits = |names: &&ColumnNames| match names.columns() {
            Some(columns) => columns.needed().iter().all(|column| *column < width.max(Columns::USUAL.needed().len())),
            None => names.count == width,
        };
        let names = header.names.iter().filter(fits).max_by_key(|names| names.columns().is_some()).copied();
        let fps = given.fps.or(header.fps);
        let unit = given.unit.or(names.and_then(|names| names.unit)).or(header.unit);
        let columns = given.columns.or_else(|| match &names {
            Some(names) => sample.columns_named(names, fps),
            None => sample.columns(),
        });
        Some(Self { start, separator, names, known: ReadOptions { unit, fps, columns }, first_rows })
    }

    /// If the file has times as well as frames, from which the frame rate follows: their column, and their units per
    /// second.
    fn times_of_frames(&self) -> Option<(usize, f64)> {
        let names = self.names.filter(|names| names.frame.is_some())?;
        names.time.zip(names.time_unit.unwrap_or(TimeUnit::Seconds).rate())
    }
}

/// The first rows as numbers, and the first few of them as text.
fn sample_of(body: &str, separator: u8) -> (SampleRows, Vec<Vec<String>>) {
    let beginning = &body[..body.floor_char_boundary(SAMPLE_BYTES)];
    let whole_lines = beginning.rfind('\n').map_or(beginning, |end| &beginning[..end]);
    let mut rows = Vec::new();
    let mut written = Vec::new();
    // A faulty row is ignored here. `read` reports it with its line number.
    _ = for_each_row(whole_lines, separator, true, |cells| {
        let cells = &cells[..cells.len().min(MOST_COLUMNS + 1)];
        let row: Vec<f64> = cells.iter().map(|cell| number(cell).unwrap_or(f64::NAN)).collect();
        if row.iter().filter(|value| value.is_finite()).count() >= 4 {
            rows.push(row);
        }
        if written.len() < SHOWN_ROWS {
            written.push(cells.iter().map(|cell| cell.to_string()).collect());
        }
        Ok(())
    });
    (SampleRows(rows), written)
}

pub(super) fn preview(text: &str, given: ReadOptions) -> Option<FilePreview> {
    let layout = TextLayout::of(text, given)?;
    // The real frame rate needs the whole file. Any value will do to show that the user need not give one.
    let fps = layout.known.fps.or(layout.times_of_frames().map(|_| 1.0));
    Some(FilePreview { known: ReadOptions { fps, ..layout.known }, first_rows: layout.first_rows })
}

/// A frame number and its time in seconds.
#[derive(Clone, Copy)]
struct TimedFrame {
    frame: f64,
    seconds: f64,
}

struct RowReader {
    columns: Columns,
    /// The column that the header names z, if any.
    z: Option<usize>,
    /// The columns for the end of a footstep, if each row is one.
    step_end: Option<Columns>,
    /// See `TextLayout::times_of_frames`.
    times_of_frames: Option<(usize, f64)>,
    /// How many columns the header names, if it does.
    named: Option<usize>,
    has_commas_between: bool,
    rows: Vec<Row>,
    /// Whether any coordinate so far had a decimal point.
    has_seen_point: bool,
    has_seen_comma: bool,
    /// The first and the last frame so far, if the file has times too.
    timed: Option<[TimedFrame; 2]>,
}

impl RowReader {
    fn add(&mut self, cells: &[&str]) -> Result<(), String> {
        let is_split = match self.named {
            None => cells.len() >= 6 && cells.iter().all(|cell| !cell.contains(['.', ','])),
            Some(named) => cells.len() > named,
        };
        if self.has_commas_between && is_split {
            return Err(DECIMAL_COMMAS.into());
        }
        let frame = self.add_position(cells, self.columns)?;
        if let Some(step_end) = self.step_end {
            self.add_position(cells, step_end)?;
        }
        let time = self.times_of_frames.and_then(|(column, rate)| Some(number(cells.get(column)?)? / rate));
        if let Some(seconds) = time.filter(|time| time.is_finite()) {
            let own = TimedFrame { frame, seconds };
            let [first, last] = self.timed.get_or_insert([own; 2]);
            *first = if frame < first.frame { own } else { *first };
            *last = if frame > last.frame { own } else { *last };
        }
        Ok(())
    }

    /// Returns the row's frame or time.
    fn add_position(&mut self, cells: &[&str], columns: Columns) -> Result<f64, String> {
        let value = |name: &str, column: usize, largest: f64, is_whole: bool| {
            let cell = cells.get(column).ok_or_else(|| format!("{name} is missing: was the file cut short?"))?;
            let value = number(cell).filter(|value| value.abs() <= largest && (!is_whole || value.fract() == 0.0));
            value.ok_or_else(|| {
                let sort = if is_whole { "a whole number" } else { "a number" };
                let advice = match cell.contains(['.', ',']) {
                    true if is_whole => "; leave out separators of thousands, or name the columns with --columns",
                    true => "; leave out separators of thousands",
                    false => "",
                };
                format!("{name} is “{cell}”, but must be {sort} within ±{largest:e}{advice}")
            })
        };
        let id = value("the id", columns.id, LARGEST_COUNT, true)? as i64;
        let moment = match columns.clock {
            TimeUnit::Frames => value("the frame", columns.moment, LARGEST_COUNT, true)?,
            _ => value("the time", columns.moment, LARGEST_COUNT, false)?,
        };
        let x = value("x", columns.x, limits::COORDINATE, false)?;
        let y = value("y", columns.y, limits::COORDINATE, false)?;
        for cell in [cells[columns.x], cells[columns.y]] {
            self.has_seen_point |= cell.contains('.');
            self.has_seen_comma |= cell.contains(',');
        }
        if self.has_seen_point && self.has_seen_comma {
            return Err(
                "some coordinates have a point and some a comma, so one of those may separate thousands: keep to one"
                    .into(),
            );
        }
        check_row_limit(&self.rows)?;
        // Most files' z is the height of a head, which nothing needs, so a faulty one is no cause to refuse.
        let z = self.z.and_then(|z| number(cells.get(z)?)).map(|z| z as f32).filter(|z| z.is_finite());
        self.rows.push(Row { id, moment, position: DVec2::new(x, y), z });
        Ok(moment)
    }
}

/// An export holds only whole rows, unless its process was killed within a write. The system then stops at the end of a page.
pub(super) fn without_torn_row(file: &[u8]) -> &[u8] {
    const PAGE_BYTES: usize = 4096;
    let mut lines = file.split(|byte| *byte == b'\n');
    let is_export = lines.next().is_some_and(|first| first.starts_with(b"id,frame,time,x,y,vx,vy,crowd"))
        || lines.next().is_some_and(|second| second.starts_with(b"# id frame x/m y/m"));
    match file.iter().rposition(|byte| *byte == b'\n') {
        Some(end) if is_export && file.len().is_multiple_of(PAGE_BYTES) => &file[..=end],
        _ => file,
    }
}

pub(super) fn read(text: &str, given: ReadOptions) -> Result<RawTrajectories, String> {
    let layout = TextLayout::of(text, given).ok_or(" it has no rows of id, frame, x and y")?;
    let TextLayout { start, separator, names, mut known, .. } = layout;
    let columns = known.columns.ok_or(UNKNOWN_ORDER)?;
    let step_end = names.filter(|names| names.columns() == Some(columns)).and_then(|names| names.step_end);
    let mut reader = RowReader {
        columns,
        z: names.and_then(|names| names.z).filter(|z| !columns.needed().contains(z)),
        step_end: step_end.filter(|_| columns.clock != TimeUnit::Frames).map(|[moment, x, y]| Columns {
            moment,
            x,
            y,
            ..columns
        }),
        times_of_frames: layout.times_of_frames(),
        named: names.map(|names| names.count),
        has_commas_between: separator == b',',
        rows: Vec::new(),
        has_seen_point: false,
        has_seen_comma: false,
        timed: None,
    };
    // If the first column is not a needed one, it may hold a name that begins like a comment.
    let skips_comments = columns.needed().contains(&0);
    for_each_row(&text[start..], separator, skips_comments, |cells| reader.add(cells)).map_err(|(offset, cause)| {
        let row = text.len() - text[start + offset..].trim_start_matches('\n').len();
        format!("{}: {cause}", text[..row].matches('\n').count() + 1)
    })?;
    // Times are rounded in the file, so the frame rate is rounded too. With a single frame, any rate will do.
    let by_times = |[first, last]: [TimedFrame; 2]| match last.frame - first.frame {
        0.0 => 10.0,
        frames => (frames / (last.seconds - first.seconds) * 100.0).round() / 100.0,
    };
    known.fps = known.fps.or(reader.timed.map(by_times));
    Ok(RawTrajectories { rows: reader.rows, known, are_footsteps: reader.step_end.is_some(), ground: None })
}
