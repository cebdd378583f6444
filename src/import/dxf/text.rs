//! Decodes a DXF's bytes to text, from the binary form and from the file's code page.

use std::borrow::Cow;

use dxf::ExpectedType;
use encoding_rs::Encoding;

use crate::scene::decode;

const BINARY: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const CUT_SHORT: &str = "the file ends too soon, with no EOF: it was cut short";
/// From this version on the text is UTF-8, whatever code page the header names.
const FIRST_IN_UTF8: &str = "AC1021";
/// The letters of the Western code pages of DOS, from byte 0x80 on. `encoding_rs` does not have those code pages.
const DOS_LETTERS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑ";

pub(super) fn of(bytes: &[u8]) -> Result<String, String> {
    Ok(match bytes.strip_prefix(BINARY) {
        Some(pairs) => decoded(&lines_of_binary(pairs)?),
        None => decoded(bytes),
    })
}

/// The unread rest of a binary DXF.
struct BinaryReader<'file>(&'file [u8]);

impl<'file> BinaryReader<'file> {
    fn bytes(&mut self, count: usize) -> Result<&'file [u8], &'static str> {
        self.0.split_off(..count).ok_or(CUT_SHORT)
    }

    fn array<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], &'static str> {
        self.bytes(COUNT)?.try_into().map_err(|_| CUT_SHORT)
    }

    fn string(&mut self) -> Result<&'file [u8], &'static str> {
        let length = self.0.iter().position(|byte| *byte == 0).ok_or(CUT_SHORT)?;
        Ok(&self.bytes(length + 1)?[..length])
    }
}

/// Converts a binary DXF to the text form, with each code and each value on a line.
fn lines_of_binary(pairs: &[u8]) -> Result<Vec<u8>, String> {
    // Before release 13 a code has one byte, and this value announces a code of two.
    const LONG_CODE: u8 = 255;
    const BINARY_EXTENDED_DATA: i16 = 1004;
    let has_short_codes = pairs.starts_with(b"\0SECTION");
    let mut file = BinaryReader(pairs);
    let mut lines = Vec::new();
    loop {
        let offset = BINARY.len() + pairs.len() - file.0.len();
        let code = match has_short_codes.then(|| file.array()).transpose()? {
            None | Some([LONG_CODE]) => i16::from_le_bytes(file.array()?),
            Some([code]) => code.into(),
        };
        let kind =
            if code == BINARY_EXTENDED_DATA { Some(ExpectedType::Binary) } else { ExpectedType::new(code.into()) };
        let value: Vec<u8> = match kind.ok_or_else(|| format!("byte {offset}: a DXF has no group code {code}"))? {
            ExpectedType::Boolean if !has_short_codes => u8::from_le_bytes(file.array()?).to_string().into(),
            ExpectedType::Boolean | ExpectedType::Short => i16::from_le_bytes(file.array()?).to_string().into(),
            ExpectedType::Integer => i32::from_le_bytes(file.array()?).to_string().into(),
            ExpectedType::Long => i64::from_le_bytes(file.array()?).to_string().into(),
            ExpectedType::Double => format!("{:?}", f64::from_le_bytes(file.array()?)).into(),
            ExpectedType::Str => file.string()?.iter().copied().filter(|byte| !b"\r\n".contains(byte)).collect(),
            ExpectedType::Binary => {
                let [length] = file.array()?;
                file.bytes(length.into())?;
                continue;
            }
        };
        lines.extend(format!("{code}\n").bytes().chain(value.iter().copied()).chain(*b"\n"));
        if code == 0 && value == b"EOF" {
            return Ok(lines);
        }
    }
}

fn code_page(name: &str) -> Option<&'static Encoding> {
    let label = match name.strip_prefix("ansi_").or(name.strip_prefix("dos")).unwrap_or(name) {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "866" => "ibm866".into(),
        number if number.parse::<u16>().is_ok() => format!("windows-{number}"),
        other => other.to_owned(),
    };
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

fn decoded(bytes: &[u8]) -> String {
    const HEADER_LINES: usize = 4000;
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let variable = |name: &str| {
        let filled = lines().map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(HEADER_LINES);
        Some(String::from_utf8_lossy(filled.skip_while(|line| *line != name.as_bytes()).nth(2)?).into_owned())
    };
    // Many programs write UTF-8 and name a code page all the same.
    let Some(page) = variable("$DWGCODEPAGE").filter(|_| str::from_utf8(bytes).is_err()) else { return decode(bytes) };
    let page = page.to_lowercase();
    let encoding = code_page(&page).unwrap_or(encoding_rs::WINDOWS_1252);
    let is_western_dos = ["dos437", "dos850"].contains(&page.as_str());
    let should_be_utf8 = variable("$ACADVER").is_some_and(|version| version.as_str() >= FIRST_IN_UTF8);
    let dos_letter = |byte: &u8| {
        byte.checked_sub(0x80).and_then(|index| DOS_LETTERS.chars().nth(index.into())).unwrap_or(char::from(*byte))
    };
    let text: String = lines()
        .map(|line| match str::from_utf8(line) {
            Ok(text) if should_be_utf8 => Cow::Borrowed(text),
            _ if is_western_dos => line.iter().map(dos_letter).collect(),
            _ => encoding.decode_without_bom_handling(line).0,
        })
        .collect();
    decode(text.as_bytes())
}

/// Resolves the escapes for characters that the code page lacks: `\U+00FC`, or `\M+1` and two bytes of an East Asian
/// one.
pub(super) fn unescaped(name: &str) -> String {
    let hex = |digits: Option<&str>| u16::from_str_radix(digits?, 16).ok();
    let unescape = |part: &'_ str| -> Option<(String, usize)> {
        let page = match part.get(..3)?.to_ascii_uppercase().as_str() {
            "M+1" => encoding_rs::SHIFT_JIS,
            "M+2" => encoding_rs::BIG5,
            "M+3" => encoding_rs::EUC_KR,
            "M+5" => encoding_rs::GBK,
            unicode if unicode.starts_with("U+") => {
                return Some((char::from_u32(hex(part.get(2..6))?.into())?.into(), 6));
            }
            _ => return None,
        };
        Some((page.decode_without_bom_handling(&hex(part.get(3..7))?.to_be_bytes()).0.into_owned(), 7))
    };
    let mut parts = name.split('\\');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| match unescape(part) {
        Some((character, length)) => text + &character + &part[length..],
        None => text + "\\" + part,
    })
}
