//! Cuts a DXF in text form down to what a plan needs, before the library reads it.
//!
//! The library refuses a whole file for an unknown code in any part of it, drops unknown entities without a word, and
//! takes a file that ends early for a whole one.

use std::collections::{HashMap, HashSet};

use crate::import::Notes;

const DRAWN: [&str; 14] = [
    "ARC",
    "BLOCK",
    "CIRCLE",
    "ELLIPSE",
    "ENDBLK",
    "INSERT",
    "LINE",
    "LWPOLYLINE",
    "MLINE",
    "POLYLINE",
    "SEQEND",
    "SOLID",
    "SPLINE",
    "VERTEX",
];

#[derive(Default)]
pub(super) struct Sieved {
    pub text: String,
    /// For each pair of lines in `text`, where its code stands in the file.
    lines: Vec<usize>,
    /// `$INSUNITS`.
    pub unit: i16,
    /// The layers that are off or frozen, in lower case.
    pub hidden: HashSet<String>,
    /// For each block, in lower case, how many entities of which kinds were taken out of it. The model's name is "".
    pub dropped: HashMap<String, HashMap<String, usize>>,
}

impl Sieved {
    pub fn line_in_file(&self, line: usize) -> usize {
        self.lines.get(line.saturating_sub(1) / 2).map_or(0, |code| code + (line + 1) % 2)
    }

    pub fn note_dropped(&self, block: &str, notes: &mut Notes) {
        self.dropped.get(block).into_iter().flatten().for_each(|(things, count)| notes.skipped(things, *count));
    }

    fn keep(&mut self, line: usize, code: i32, value: &str) {
        // Some programs write numbers as their country does.
        let value = if matches!(code, 10..=59 | 210..=239) { value.replace(',', ".") } else { value.to_owned() };
        self.text += &format!("{code}\n{value}\n");
        self.lines.push(line);
    }
}

fn plural(entity: &str) -> String {
    match entity {
        "TEXT" | "MTEXT" | "ATTRIB" | "ATTDEF" => "text".into(),
        "DIMENSION" | "LEADER" | "MULTILEADER" => "dimensions".into(),
        "HATCH" => "hatches".into(),
        _ => format!("{} entities", entity.chars().take(30).collect::<String>()),
    }
}

pub(super) fn sieve(text: &str) -> Result<Sieved, String> {
    let mut lines = text.lines().map(str::trim).zip(1..).skip_while(|(line, _)| line.is_empty());
    let (mut sieved, mut section, mut entity, mut variable) = (Sieved::default(), "", "", "");
    let (mut layer, mut block) = ("", String::new());
    while let (Some((code, line)), Some((value, _))) = (lines.next(), lines.next()) {
        let code: i32 =
            code.parse().map_err(|_| format!("line {line}: a DXF has a group code here, which is a whole number"))?;
        let number = || value.parse::<i16>().unwrap_or(0);
        entity = if code == 0 { value } else { entity };
        let is_drawn = ["BLOCKS", "ENTITIES"].contains(&section);
        match (code, entity) {
            (0, "EOF") => return Ok(sieved),
            (2, "SECTION") if section.is_empty() => {
                (section, block) = (value, String::new());
                if ["BLOCKS", "ENTITIES"].contains(&section) {
                    sieved.keep(line, 0, "SECTION");
                    sieved.keep(line, 2, section);
                }
            }
            (0, "ENDSEC") => {
                section = "";
                is_drawn.then(|| sieved.keep(line, 0, value));
            }
            (9, _) => variable = value,
            (70, _) if section == "HEADER" && variable == "$INSUNITS" => sieved.unit = number(),
            (2, "LAYER") => layer = value,
            (62, "LAYER") if number() < 0 => _ = sieved.hidden.insert(layer.to_lowercase()),
            (70, "LAYER") if number() & 1 == 1 => _ = sieved.hidden.insert(layer.to_lowercase()),
            (0, _) if is_drawn && !DRAWN.contains(&entity) && entity != "VIEWPORT" => {
                *sieved.dropped.entry(block.clone()).or_default().entry(plural(entity)).or_default() += 1
            }
            // 66 announces an insert's attributes, which are gone.
            (66, "INSERT") => {}
            // The library drops a spline's points that have no height, and flat drawings leave it out.
            (30 | 31, "SPLINE") => {}
            (20 | 21, "SPLINE") if is_drawn => {
                [(code, value), (code + 10, "0")].into_iter().for_each(|(code, value)| sieved.keep(line, code, value))
            }
            (0 | 2 | 8 | 10..=60 | 66 | 67 | 70..=75 | 90 | 100 | 210..=230, _)
                if is_drawn && DRAWN.contains(&entity) =>
            {
                if (code, entity) == (2, "BLOCK") {
                    block = value.to_lowercase();
                }
                sieved.keep(line, code, value);
            }
            _ => {}
        }
    }
    Err("the file ends too soon, with no EOF: it was cut short, or is no DXF".into())
}
