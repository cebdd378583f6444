//! Gets the text of an IFC file, zipped or not, and refuses what is none. The parser itself would just find nothing in it.

use std::io::{Cursor, Read};

use crate::scene::{decode, limits};

const BEGINNING: &[u8] = b"ISO-10303-21";
const END: &[u8] = b"END-ISO-10303-21";
/// The header lies within so many bytes of the start, and the last line within as many of the end.
const MARGIN: usize = 1 << 16;

fn holds(bytes: &[u8], words: &[u8]) -> bool {
    bytes.windows(words.len()).any(|window| window.eq_ignore_ascii_case(words))
}

fn unzipped(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let damaged = |_| "the zip is damaged or cut short: save or download it again".to_owned();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // macOS adds a small file of the same name, in a folder of its own.
    let is_model = |name: &String| name.to_lowercase().ends_with(".ifc") && !name.starts_with("__MACOSX");
    let names: Vec<String> = archive.file_names().flatten().map(String::from).filter(is_model).collect();
    let [name] = &names[..] else {
        return Err(format!("the zip holds {} .ifc files, and must hold one", names.len()));
    };
    let file = archive.by_name(name).map_err(|error| format!("{name} cannot be unpacked ({error}): unzip it first"))?;
    let too_large =
        || format!("unpacked, it has more than {} MiB: export fewer storeys or disciplines", limits::PLAN_BYTES >> 20);
    if file.size() > limits::PLAN_BYTES {
        return Err(too_large());
    }
    // The size that it states may be a lie.
    let mut text = Vec::new();
    file.take(limits::PLAN_BYTES + 1).read_to_end(&mut text).map_err(|error| damaged(error.into()))?;
    if text.len() as u64 > limits::PLAN_BYTES { Err(too_large()) } else { Ok(text) }
}

/// As UTF-8. The standard allows only ASCII, but names are often written as they are, in any encoding.
pub(super) fn text_of(bytes: Vec<u8>) -> Result<String, String> {
    let bytes = if bytes.starts_with(b"PK") { unzipped(&bytes)? } else { bytes };
    let text = decode(&bytes).trim_start_matches('\u{feff}').trim_start().to_owned();
    let head = &text.as_bytes()[..text.len().min(MARGIN)];
    if text.is_empty() {
        Err("it is empty".into())
    } else if text.starts_with('<') {
        Err("it is XML, and ifcXML is not read: export the building as .ifc".into())
    } else if !holds(head, BEGINNING) {
        Err("it is no IFC file, which begins with ISO-10303-21".into())
    } else if !holds(&text.as_bytes()[text.len().saturating_sub(MARGIN)..], END) {
        Err(format!("it is cut short at line {}: save or download it again", text.lines().count()))
    } else if !holds(head, b"'IFC") {
        Err("it is a STEP file, but no IFC building: export it as IFC, OBJ or glTF".into())
    } else {
        Ok(text)
    }
}
