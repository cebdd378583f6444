//! Filters a DXF down to what a plan needs before the `dxf` crate parses it, and keeps what that crate would lose.
//!
//! The crate refuses a whole file for one unknown code, drops unknown entities silently, and accepts a truncated file.
//! It does not know hatches, and muddles the lines of a multiline.

use std::collections::{HashMap, HashSet};

use super::{
    clips::Clips,
    hatch::Hatch,
    multiline::{Multiline, Styles},
    records::{self, Pairs},
    text::unescaped,
};
use crate::import::Notes;

/// The types of record that are passed on to the crate.
const KEPT_TYPES: [&str; 13] = [
    "ARC",
    "BLOCK",
    "CIRCLE",
    "ELLIPSE",
    "ENDBLK",
    "INSERT",
    "LINE",
    "LWPOLYLINE",
    "POLYLINE",
    "SEQEND",
    "SOLID",
    "SPLINE",
    "VERTEX",
];
/// The crate keeps an entity's colour name, which a plan has no use for. So that field carries the index of its
/// `Extra`.
const COLOR_NAME: i32 = 430;

/// Data of an entity that the crate cannot carry. A hatch or a multiline is passed to the crate as a placeholder point.
pub(super) enum Extra {
    Hatch(Hatch),
    Multiline(Multiline),
    /// The handle of an insert's dictionary, which may lead to a clipping boundary.
    Dictionary(String),
}

/// The filtered text, and what was read past the crate. The names of layers and blocks are in lower case.
#[derive(Default)]
pub(super) struct Prefiltered {
    pub text: String,
    /// For each pair in `text`, the line number of its code in the original file.
    lines: Vec<usize>,
    extras: Vec<Extra>,
    /// `$INSUNITS`.
    pub unit: i32,
    /// The layers that are switched off.
    off: HashSet<String>,
    pub frozen: HashSet<String>,
    pub clips: Clips,
    pub styles: Styles,
    /// For each block, how many entities of each type were dropped from it. The model space has the name "".
    dropped: HashMap<String, HashMap<String, usize>>,
    /// The block that is being read.
    block: String,
}

impl Prefiltered {
    pub fn of(text: &str) -> Result<Self, String> {
        let mut prefiltered = Self::default();
        let mut is_in_kept_section = false;
        records::for_each(text, |record| match record.0[0].value {
            "SECTION" => {
                let section = record.text(2).unwrap_or_default();
                is_in_kept_section = ["BLOCKS", "ENTITIES"].contains(&section);
                prefiltered.block.clear();
                if is_in_kept_section {
                    prefiltered.keep(record.0[0].line, 0, "SECTION");
                    prefiltered.keep(record.0[0].line, 2, section);
                }
                let unit = record.parts(9).find(|variable| variable.0[0].value == "$INSUNITS");
                prefiltered.unit = unit.map_or(prefiltered.unit, |variable| variable.integer(70));
            }
            "ENDSEC" if std::mem::take(&mut is_in_kept_section) => prefiltered.keep(record.0[0].line, 0, "ENDSEC"),
            _ if is_in_kept_section => prefiltered.entity(record),
            "LAYER" => prefiltered.layer(record),
            "DICTIONARY" => prefiltered.clips.add_dictionary(record),
            "SPATIAL_FILTER" => prefiltered.clips.add_boundary(record),
            "MLINESTYLE" => prefiltered.styles.add(record),
            _ => {}
        })?;
        Ok(prefiltered)
    }

    /// Converts a line number in `text` to one in the original file.
    pub fn line_in_file(&self, line: usize) -> usize {
        self.lines.get(line.saturating_sub(1) / 2).map_or(0, |code| code + (line + 1) % 2)
    }

    pub fn note_dropped(&self, block: &str, notes: &mut Notes) {
        self.dropped.get(block).into_iter().flatten().for_each(|(things, count)| notes.skipped(things, *count));
    }

    pub fn hides(&self, layer: &str) -> bool {
        [&self.off, &self.frozen].iter().any(|layers| layers.contains(&layer.to_lowercase()))
    }

    pub fn extra(&self, entity: &dxf::entities::Entity) -> Option<&Extra> {
        self.extras.get(entity.common.color_name.parse::<usize>().ok()?)
    }

    /// Appends a pair to `text`.
    fn keep(&mut self, line: usize, code: i32, value: &str) {
        let value = match code {
            // Some programs write a decimal comma.
            10..=59 | 210..=239 => value.replace(',', "."),
            2 | 8 => unescaped(value),
            _ => value.to_owned(),
        };
        self.text += &format!("{code}\n{value}\n");
        self.lines.push(line);
    }

    fn keep_extra(&mut self, line: usize, extra: Extra) {
        self.keep(line, COLOR_NAME, &self.extras.len().to_string());
        self.extras.push(extra);
    }

    fn layer(&mut self, record: Pairs) {
        const FROZEN: i32 = 1;
        let name = unescaped(record.text(2).unwrap_or_default()).to_lowercase();
        if record.integer(70) & FROZEN != 0 {
            self.frozen.insert(name);
        } else if record.integer(62) < 0 {
            self.off.insert(name);
        }
    }

    fn entity(&mut self, record: Pairs) {
        let records::Pair { value: kind, line, .. } = record.0[0];
        match kind {
            "HATCH" => return self.keep_placeholder(record, Extra::Hatch(Hatch::of(record))),
            "MLINE" => return self.keep_placeholder(record, Extra::Multiline(Multiline::of(record))),
            "VIEWPORT" => return,
            "BLOCK" => self.block = unescaped(record.text(2).unwrap_or_default()).to_lowercase(),
            _ if KEPT_TYPES.contains(&kind) => {}
            _ => {
                let counts = self.dropped.entry(self.block.clone()).or_default();
                *counts.entry(plural(kind)).or_default() += 1;
                return;
            }
        }
        for pair in record.0 {
            match (pair.code, kind) {
                // 66 announces an insert's attributes, which are gone.
                (66, "INSERT") => {}
                // The crate drops a spline's points that have no z, which flat drawings leave out. So every z is set to
                // 0.
                (30 | 31, "SPLINE") => {}
                (20 | 21, "SPLINE") => {
                    self.keep(pair.line, pair.code, pair.value);
                    self.keep(pair.line, pair.code + 10, "0");
                }
                (0 | 2 | 8 | 10..=60 | 66 | 67 | 70..=75 | 90 | 100 | 210..=230, _) => {
                    self.keep(pair.line, pair.code, pair.value)
                }
                _ => {}
            }
        }
        if let Some(handle) = record.text(360).filter(|_| kind == "INSERT") {
            self.keep_extra(line, Extra::Dictionary(handle.to_owned()));
        }
    }

    /// Writes a placeholder point with the entity's layer (8), visibility (60) and space (67).
    fn keep_placeholder(&mut self, record: Pairs, extra: Extra) {
        let line = record.0[0].line;
        self.keep(line, 0, "POINT");
        for pair in [8, 60, 67].into_iter().filter_map(|code| record.all(code).next()) {
            self.keep(pair.line, pair.code, pair.value);
        }
        self.keep_extra(line, extra);
    }
}

fn plural(entity: &str) -> String {
    match entity {
        "TEXT" | "MTEXT" | "ATTRIB" | "ATTDEF" => "text".into(),
        "DIMENSION" | "LEADER" | "MULTILEADER" => "dimensions".into(),
        _ => format!("{} entities", entity.chars().take(30).collect::<String>()),
    }
}
