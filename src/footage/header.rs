//! What the lines above the numbers say.

use super::Calibration;
use crate::scene::Unit;

/// The names of the columns id, frame, x, y and time.
const NAMES: [&[&str]; 5] = [
    &["id", "persid", "pid", "ped", "ped_id", "person", "person_id", "agent", "agent_id"],
    &["frame", "frames", "fr", "frame_id"],
    &["x", "pos_x", "x_m", "x_cm", "x_mm"],
    &["y", "pos_y", "y_m", "y_cm", "y_mm"],
    &["time", "t"],
];

#[derive(Debug, Default)]
pub(super) struct Header {
    pub stated: Calibration,
    pub columns: Option<Columns>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Columns {
    /// Of id, frame, x and y.
    pub needed: [usize; 4],
    pub time: Option<usize>,
    pub count: usize,
}

fn unit_in(line: &str) -> Option<Unit> {
    let words: Vec<&str> = line.split(|sign: char| !sign.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.windows(2).filter(|two| ["x", "in", "unit", "units"].contains(&two[0])).find_map(|two| match two[1] {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(Unit::M),
        "cm" | "centimetres" | "centimeters" => Some(Unit::Cm),
        "mm" | "millimetres" | "millimeters" => Some(Unit::Mm),
        _ => None,
    })
}

/// As in `framerate: 25.00`, `16 fps` or `fps = 29,97`.
fn frame_rate_in(line: &str) -> Option<f64> {
    let numbers = |text: &str| {
        let runs = text.split(|sign: char| !matches!(sign, '0'..='9' | '.' | ','));
        runs.filter_map(|run| run.trim_matches([',', '.']).replace(',', ".").parse().ok()).collect::<Vec<f64>>()
    };
    let after = |word| numbers(line.split_once(word)?.1).first().copied();
    let before = || numbers(line.split_once("fps")?.0.trim_end().rsplit(char::is_whitespace).next()?).pop();
    ["framerate", "frame rate", "frame_rate"].into_iter().find_map(after).or_else(before).or_else(|| after("fps"))
}

fn columns_in(line: &str) -> Option<Columns> {
    let by_spaces = || line.split_whitespace().filter(|word| !word.starts_with(['[', '('])).collect();
    let by = |sign| line.split(sign).collect::<Vec<_>>();
    // A spreadsheet may have put a whole comment into its first cell.
    [by(';'), line.split('\t').filter(|cell| !cell.is_empty()).collect(), by(','), by_spaces()].into_iter().find_map(
        |cells| {
            let name = |cell: &str| {
                let word =
                    cell.trim_matches([' ', '"', '\t']).split(|sign: char| !sign.is_alphabetic() && sign != '_').next();
                NAMES.iter().position(|names| names.contains(&word.unwrap_or_default()))
            };
            let [id, frame, x, y, time] =
                [0, 1, 2, 3, 4].map(|wanted| cells.iter().position(|cell| name(cell) == Some(wanted)));
            Some(Columns { needed: [id?, frame?, x?, y?], time, count: cells.len() })
        },
    )
}

impl Header {
    pub fn take_in(&mut self, line: &str) {
        let comment = line.trim_start_matches(['"', ' ']).strip_prefix(['#', '%']);
        let line = comment.map_or(line, |words| words.trim_start_matches(['#', ' ', '\t', ';', ','])).to_lowercase();
        self.stated.fps = self.stated.fps.or(frame_rate_in(&line));
        self.stated.unit = self.stated.unit.or(unit_in(&line));
        if let Some(columns) = columns_in(&line) {
            let is_our_csv = ["vx", "vy", "crowd"].iter().all(|name| line.contains(name)) && columns.count >= 8;
            self.stated.unit = unit_in(&line).or(self.stated.unit).or(is_our_csv.then_some(Unit::M));
            self.columns = Some(columns);
        }
    }
}
