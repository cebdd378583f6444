//! Cuts a DXF down to what a plan needs before the library reads it, and keeps what the library would lose.
//!
//! The library refuses a whole file for an unknown code in any part of it, drops unknown entities without a word, and
//! takes a file that ends early for a whole one. It knows no hatches, and muddles the lines of a multiline.

use std::collections::{HashMap, HashSet};

use super::{
    clips::Clips,
    hatch::Hatch,
    multiline::{Multiline, Styles},
    records::{self, Pairs},
    text::unescaped,
};
use crate::import::Notes;

const DRAWN: [&str; 13] = [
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
/// The library keeps an entity's colour name, which a plan has no use for. So that carries the index of its `Extra`.
const COLOR_NAME: i32 = 430;

/// What is kept beside an entity. A point stands in for a hatch or a multiline.
pub(super) enum Extra {
    Hatch(Hatch),
    Multiline(Multiline),
    /// The handle of an insert's dictionary, which may lead to a clipping boundary.
    Dictionary(String),
}

/// The names of layers and blocks are in lower case.
#[derive(Default)]
pub(super) struct Sieved {
    pub text: String,
    /// For each pair of lines in `text`, where its code stands in the file.
    lines: Vec<usize>,
    extras: Vec<Extra>,
    /// `$INSUNITS`.
    pub unit: i32,
    off: HashSet<String>,
    pub frozen: HashSet<String>,
    pub clips: Clips,
    pub styles: Styles,
    /// For each block, how many entities of which kinds were taken out of it. The model's name is "".
    dropped: HashMap<String, HashMap<String, usize>>,
    /// The block that is being read.
    block: String,
}

impl Sieved {
    pub fn of(text: &str) -> Result<Self, String> {
        let mut sieved = Self::default();
        let mut is_drawn = false;
        records::for_each(text, |record| match record.0[0].value {
            "SECTION" => {
                let section = record.text(2).unwrap_or_default();
                is_drawn = ["BLOCKS", "ENTITIES"].contains(&section);
                sieved.block.clear();
                if is_drawn {
                    sieved.keep(record.0[0].line, 0, "SECTION");
                    sieved.keep(record.0[0].line, 2, section);
                }
                let unit = record.parts(9).find(|variable| variable.0[0].value == "$INSUNITS");
                sieved.unit = unit.map_or(sieved.unit, |variable| variable.integer(70));
            }
            "ENDSEC" if std::mem::take(&mut is_drawn) => sieved.keep(record.0[0].line, 0, "ENDSEC"),
            _ if is_drawn => sieved.entity(record),
            "LAYER" => sieved.layer(record),
            "DICTIONARY" => sieved.clips.add_dictionary(record),
            "SPATIAL_FILTER" => sieved.clips.add_boundary(record),
            "MLINESTYLE" => sieved.styles.add(record),
            _ => {}
        })?;
        Ok(sieved)
    }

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

    fn keep(&mut self, line: usize, code: i32, value: &str) {
        let value = match code {
            // Some programs write numbers as their country does.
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
            "HATCH" => return self.stand_in(record, Extra::Hatch(Hatch::of(record))),
            "MLINE" => return self.stand_in(record, Extra::Multiline(Multiline::of(record))),
            "VIEWPORT" => return,
            "BLOCK" => self.block = unescaped(record.text(2).unwrap_or_default()).to_lowercase(),
            _ if DRAWN.contains(&kind) => {}
            _ => return *self.dropped.entry(self.block.clone()).or_default().entry(plural(kind)).or_default() += 1,
        }
        for pair in record.0 {
            match (pair.code, kind) {
                // 66 announces an insert's attributes, which are gone.
                (66, "INSERT") => {}
                // The library drops a spline's points that have no height, and flat drawings leave it out.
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

    /// A point with the entity's layer, visibility and space.
    fn stand_in(&mut self, record: Pairs, extra: Extra) {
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
