//! Reads the unit, the frame rate and the names of the columns from the lines above the numbers.

use std::cmp::Reverse;

use super::{Columns, TimeUnit};
use crate::scene::Unit;

/// What various programs call each column, in lower case and with nothing between the words.
const ID: &[&str] = &[
    "id",
    "persid",
    "pid",
    "ped",
    "pedid",
    "pedestrian",
    "pedestrianid",
    "person",
    "personid",
    "agent",
    "agentid",
    "track",
    "trackid",
    "objectid",
    "occupant",
    "occupantid",
];
const FRAME: &[&str] = &["frame", "frames", "fr", "frameid", "framenumber", "timestep", "step", "tick"];
const TIME: &[&str] = &["time", "t", "simtime", "timestamp", "seconds", "zeit", "temps", "tiempo"];
const X: &[&str] = &["x", "posx", "xpos", "positionx", "xposition", "xcoordinate", "xcenter", "startx"];
const Y: &[&str] = &["y", "posy", "ypos", "positiony", "yposition", "ycoordinate", "ycenter", "starty"];
const Z: &[&str] = &["z", "posz", "zpos", "positionz", "zposition", "zcoordinate"];
/// The columns for the end of a footstep in Vadere's files, where each row is one.
const STEP_END: [&[&str]; 3] = [&["endtime"], &["endx"], &["endy"]];

#[derive(Debug, Default)]
pub(super) struct Header {
    pub unit: Option<Unit>,
    pub fps: Option<f64>,
    /// One for each line that may name the columns. Only a comparison with the rows can tell such a line from prose.
    pub names: Vec<ColumnNames>,
}

/// The index of each column that one header line names.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ColumnNames {
    pub id: Option<usize>,
    pub frame: Option<usize>,
    pub time: Option<usize>,
    pub x: Option<usize>,
    pub y: Option<usize>,
    pub z: Option<usize>,
    /// The columns of the time, x and y at which a footstep ends.
    pub step_end: Option<[usize; 3]>,
    pub unit: Option<Unit>,
    pub time_unit: Option<TimeUnit>,
    /// The number of cells in the line.
    pub count: usize,
    pub separator: char,
}

fn length_unit(word: &str) -> Option<Unit> {
    match word {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(Unit::M),
        "cm" | "centimetres" | "centimeters" => Some(Unit::Cm),
        "mm" | "millimetres" | "millimeters" => Some(Unit::Mm),
        _ => None,
    }
}

fn time_unit(word: &str) -> Option<TimeUnit> {
    match word {
        "s" | "sec" | "second" | "seconds" => Some(TimeUnit::Seconds),
        "ms" | "msec" | "milliseconds" => Some(TimeUnit::Milliseconds),
        "frame" | "frames" => Some(TimeUnit::Frames),
        _ => None,
    }
}

fn words(text: &str) -> Vec<&str> {
    text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

fn unit_in(line: &str) -> Option<Unit> {
    words(line)
        .windows(2)
        .filter(|pair| ["x", "in", "unit", "units"].contains(&pair[0]))
        .find_map(|pair| length_unit(pair[1]))
}

/// Finds a frame rate such as `framerate: 25.00`, `16 fps` or `fps = 29,97`.
fn frame_rate_in(line: &str) -> Option<f64> {
    let numbers = |text: &str| {
        let runs = text.split(|character: char| !matches!(character, '0'..='9' | '.' | ','));
        runs.filter_map(|run| run.trim_matches([',', '.']).replace(',', ".").parse().ok()).collect::<Vec<f64>>()
    };
    let after = |word| numbers(line.split_once(word)?.1).first().copied();
    let before = || numbers(line.split_once("fps")?.0.trim_end().rsplit(char::is_whitespace).next()?).pop();
    ["framerate", "frame rate", "frame_rate"].into_iter().find_map(after).or_else(before).or_else(|| after("fps"))
}

/// A column's name without its unit or the number of Vadere's processor: `Pos X (m)` becomes `posx`.
fn bare_name(cell: &str) -> String {
    let mut words = words(cell.split(['(', '[', '/']).next().unwrap_or_default());
    let is_suffix = |word: &str| length_unit(word).is_some() || time_unit(word).is_some() || word.starts_with("pid");
    if words.len() > 1 && words.last().is_some_and(|last| is_suffix(last)) {
        words.pop();
    }
    words.concat()
}

fn cells(line: &str, separator: char) -> Vec<&str> {
    match separator {
        ' ' => line.split_whitespace().filter(|word| !word.starts_with(['[', '('])).collect(),
        '\t' => line.split('\t').filter(|cell| !cell.is_empty()).collect(),
        _ => line.split(separator).collect(),
    }
}

impl ColumnNames {
    /// `None` unless the line names at least two of the columns that are needed.
    fn of(line: &str, separator: char) -> Option<Self> {
        let cells = cells(line, separator);
        let bare: Vec<String> = cells.iter().map(|cell| bare_name(cell)).collect();
        let whole = |names: &[&str]| bare.iter().position(|name| names.contains(&name.as_str()));
        // Failing that, a first word will do, as in `frame no.`.
        let by_first_word = |names: &[&str]| {
            let is_known = |name: &str| [ID, FRAME, TIME, X, Y, Z].iter().any(|names| names.contains(&name));
            cells.iter().zip(&bare).position(|(cell, name)| {
                let first = cell
                    .trim_matches([' ', '"', '\t'])
                    .split(|character: char| !character.is_alphabetic() && character != '_');
                !is_known(name) && first.take(1).any(|word| names.contains(&word.replace('_', "").as_str()))
            })
        };
        let column = |names| whole(names).or_else(|| by_first_word(names));
        let last_word = |column: usize| words(cells[column]).pop();
        let x = column(X);
        let time = column(TIME);
        let step_end = STEP_END.map(whole);
        let step_end = step_end.iter().all(Option::is_some).then(|| step_end.map(Option::unwrap_or_default));
        let is_our_csv = ["vx", "vy", "crowd"].iter().all(|name| line.contains(name)) && cells.len() >= 8;
        let is_vaderes = step_end.is_some() || x.is_some_and(|x| cells[x].contains("-pid"));
        let names = Self {
            id: column(ID),
            frame: column(FRAME),
            time,
            x,
            y: column(Y),
            z: column(Z),
            step_end,
            unit: x
                .and_then(last_word)
                .and_then(length_unit)
                .or(unit_in(line))
                .or((is_our_csv || is_vaderes).then_some(Unit::M)),
            time_unit: time.and_then(last_word).and_then(time_unit).or(is_vaderes.then_some(TimeUnit::Seconds)),
            count: cells.len(),
            separator,
        };
        (names.known() > 1).then_some(names)
    }

    /// How many of the four needed columns are named.
    fn known(&self) -> usize {
        [self.id, self.frame.or(self.time), self.x, self.y].iter().flatten().count()
    }

    /// `None` unless all the needed columns are named.
    pub fn columns(&self) -> Option<Columns> {
        let by_time = self.time.map(|time| (time, self.time_unit.unwrap_or(TimeUnit::Seconds)));
        let (moment, clock) = self.frame.map(|frame| (frame, TimeUnit::Frames)).or(by_time)?;
        Some(Columns { id: self.id?, moment, clock, x: self.x?, y: self.y? })
    }

    /// Pathfinder puts the units in a row of their own.
    fn take_units_from(&mut self, line: &str) {
        let cells = if self.separator == ' ' {
            line.split_whitespace().collect()
        } else {
            Vec::from_iter(line.split(self.separator))
        };
        let word = |column: usize| cells.get(column).map(|cell| words(cell).concat()).unwrap_or_default();
        self.unit = self.unit.or(self.x.and_then(|x| length_unit(&word(x))));
        self.time_unit = self.time_unit.or(self.time.and_then(|time| time_unit(&word(time))));
    }
}

impl Header {
    /// Learns what it can from the next line of the header.
    pub fn read_line(&mut self, line: &str) {
        let comment = line.trim_start_matches(['"', ' ']).strip_prefix(['#', '%']);
        let line = comment.map_or(line, |words| words.trim_start_matches(['#', ' ', '\t', ';', ','])).to_lowercase();
        self.fps = self.fps.or(frame_rate_in(&line));
        self.unit = self.unit.or(unit_in(&line));
        if let Some(above) = self.names.last_mut() {
            above.take_units_from(&line);
        }
        // A spreadsheet may have put a whole comment into its first cell, and a label may come first: `columns: …`.
        let texts = line.split_once(':').map(|(_, rest)| rest).into_iter().chain([line.as_str()]);
        let readings = texts.flat_map(|text| {
            [';', '\t', ',', ' '].into_iter().filter_map(|character| ColumnNames::of(text, character))
        });
        self.names.extend(readings.min_by_key(|names| Reverse((names.columns().is_some(), names.known()))));
    }
}
