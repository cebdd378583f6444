//! Rows of numbers, with spaces, tabs, commas or semicolons between them. Causes begin with their line, or a space.

use glam::DVec2;

use super::{
    Calibration, Clock, Columns, Glimpse, Row, Table,
    header::{Header, Names},
    order::{MOST_COLUMNS, Sample},
    room_for_one_more,
};
use crate::scene::limits;

const HEADER_LINES: usize = 1000;
/// The order of columns is worked out from so much of the rows.
pub(super) const SAMPLE_BYTES: usize = 1 << 20;
/// The window shows so many when it asks for the order.
const SHOWN_ROWS: usize = 5;
/// Whole numbers up to this are exact.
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

/// Those that are filled, roughly: quotes are not heeded.
fn cells(line: &str, separator: u8) -> impl Iterator<Item = &str> {
    let parts = move |sign: char| sign == char::from(separator) || (separator == b' ' && sign.is_whitespace());
    line.split(parts).filter(|cell| !cell.trim().is_empty())
}

fn numbers_in(line: &str, separator: u8) -> usize {
    cells(line, separator).filter(|cell| !cell.ends_with(',')).filter_map(number).count()
}

/// What parts the columns, if this is a row of numbers. A space stands for any run of spaces and tabs.
fn separator_of(line: &str, header: &Header) -> Option<u8> {
    let named = header.names.iter().rfind(|names| names.columns().is_some());
    let has_numbers = |separator: &u8| {
        let first = cells(line, *separator).next();
        numbers_in(line, *separator) >= 4 && (named.is_some() || first.and_then(number).is_some())
    };
    // Under names that tabs part, a cell may be empty or hold spaces.
    let has_text_between_tabs = named
        .is_some_and(|names| names.separator == '\t' && names.count > 5 && line.split('\t').count() == names.count);
    let separators: &[u8] = if has_text_between_tabs { b"\t; ," } else { b"; ," };
    separators.iter().copied().find(has_numbers).filter(|_| !is_comment(line))
}

/// Hands over the cells of each row that is not empty. Fails with the offset of a row.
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
        let (mut offset, mut cells) = (0, Vec::new());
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

/// What the header and the first rows tell.
struct Layout {
    /// The offset of the first row.
    start: usize,
    separator: u8,
    names: Option<Names>,
    /// What was given, and else what the file says.
    known: Calibration,
    first_rows: Vec<Vec<String>>,
}

impl Layout {
    /// `None` if there are no rows.
    fn of(text: &str, given: Calibration) -> Option<Self> {
        let (mut header, mut start) = (Header::default(), 0);
        let separator = text.split_inclusive('\n').take(HEADER_LINES).find_map(|line| {
            let beginning = line[..line.floor_char_boundary(4096)].trim_end();
            let separator = separator_of(beginning, &header);
            if separator.is_none() {
                header.take_in(beginning);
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
        let fits = |names: &&Names| match names.columns() {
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
        Some(Self { start, separator, names, known: Calibration { unit, fps, columns }, first_rows })
    }

    /// A column of times beside one of frames, which stands for a frame rate; and how many of its units make a second.
    fn times_of_frames(&self) -> Option<(usize, f64)> {
        let names = self.names.filter(|names| names.frame.is_some())?;
        names.time.zip(names.time_unit.unwrap_or(Clock::Seconds).rate())
    }
}

/// The first rows as numbers, and the very first as they are written.
fn sample_of(body: &str, separator: u8) -> (Sample, Vec<Vec<String>>) {
    let beginning = &body[..body.floor_char_boundary(SAMPLE_BYTES)];
    let whole_lines = beginning.rfind('\n').map_or(beginning, |end| &beginning[..end]);
    let (mut rows, mut written) = (Vec::new(), Vec::new());
    // A faulty row is left for the reader, which tells its line.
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
    (Sample(rows), written)
}

pub(super) fn glimpse(text: &str, given: Calibration) -> Option<Glimpse> {
    let layout = Layout::of(text, given)?;
    // Only the whole file tells its value.
    let fps = layout.known.fps.or(layout.times_of_frames().map(|_| 1.0));
    Some(Glimpse { known: Calibration { fps, ..layout.known }, first_rows: layout.first_rows })
}

struct Reader {
    columns: Columns,
    /// Where a footstep ends, if each row is one.
    step_end: Option<Columns>,
    times_of_frames: Option<(usize, f64)>,
    /// How many columns the header names, if it does.
    named: Option<usize>,
    has_commas_between: bool,
    rows: Vec<Row>,
    /// Whether a coordinate has had a point, and a comma.
    marks: [bool; 2],
    /// The first and the last frame, with their times in seconds.
    timed: Option<[(f64, f64); 2]>,
}

impl Reader {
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
        if let Some(time) = time.filter(|time| time.is_finite()) {
            let [first, last] = self.timed.get_or_insert([(frame, time); 2]);
            *first = if frame < first.0 { (frame, time) } else { *first };
            *last = if frame > last.0 { (frame, time) } else { *last };
        }
        Ok(())
    }

    /// Gives its frame or time.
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
            Clock::Frames => value("the frame", columns.moment, LARGEST_COUNT, true)?,
            _ => value("the time", columns.moment, LARGEST_COUNT, false)?,
        };
        let x = value("x", columns.x, limits::COORDINATE, false)?;
        let y = value("y", columns.y, limits::COORDINATE, false)?;
        for cell in [cells[columns.x], cells[columns.y]] {
            self.marks = [self.marks[0] || cell.contains('.'), self.marks[1] || cell.contains(',')];
        }
        if self.marks == [true; 2] {
            return Err(
                "some coordinates have a point and some a comma, so one of those may separate thousands: keep to one"
                    .into(),
            );
        }
        room_for_one_more(&self.rows)?;
        self.rows.push(Row { id, moment, position: DVec2::new(x, y) });
        Ok(moment)
    }
}

pub(super) fn read(text: &str, given: Calibration) -> Result<Table, String> {
    let layout = Layout::of(text, given).ok_or(" it has no rows of id, frame, x and y")?;
    let Layout { start, separator, names, mut known, .. } = layout;
    let columns = known.columns.ok_or(UNKNOWN_ORDER)?;
    let step_end = names.filter(|names| names.columns() == Some(columns)).and_then(|names| names.step_end);
    let mut reader = Reader {
        columns,
        step_end: step_end.filter(|_| columns.clock != Clock::Frames).map(|[moment, x, y]| Columns {
            moment,
            x,
            y,
            ..columns
        }),
        times_of_frames: layout.times_of_frames(),
        named: names.map(|names| names.count),
        has_commas_between: separator == b',',
        rows: Vec::new(),
        marks: [false; 2],
        timed: None,
    };
    // A name in the first column may begin like a comment.
    let skips_comments = columns.needed().contains(&0);
    for_each_row(&text[start..], separator, skips_comments, |cells| reader.add(cells)).map_err(|(offset, cause)| {
        let row = text.len() - text[start + offset..].trim_start_matches('\n').len();
        format!("{}: {cause}", text[..row].matches('\n').count() + 1)
    })?;
    // Times are rounded in the file, and frame rates are round numbers.
    let by_times = |[first, last]: [(f64, f64); 2]| match last.0 - first.0 {
        0.0 => 10.0,
        frames => (frames / (last.1 - first.1) * 100.0).round() / 100.0,
    };
    known.fps = known.fps.or(reader.timed.map(by_times));
    Ok(Table { rows: reader.rows, known, are_footsteps: reader.step_end.is_some(), ground: None })
}
