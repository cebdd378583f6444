//! Values, names and time samples in USD's text form.

use std::{
    collections::HashSet,
    fmt::{self, Display, Write as _},
    io::{self, Write},
};

use glam::{Quat, Vec3};

/// To a ten-thousandth, with no trailing zeros. The standard formatter would take most of an export's time.
#[derive(Clone, Copy)]
pub(super) struct Number(pub f32);

impl Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts = (f64::from(self.0) * 1e4).round() as i64;
        // From the right: the fraction, the point, the whole part and the sign.
        let mut text = [b'0'; 24];
        let (mut start, point) = (text.len(), text.len() - 5);
        let mut rest = parts.unsigned_abs();
        while rest > 0 || start >= point {
            start -= 1;
            (text[start], rest) = if start == point { (b'.', rest) } else { (b'0' + (rest % 10) as u8, rest / 10) };
        }
        if parts < 0 {
            start -= 1;
            text[start] = b'-';
        }
        let end = (point + 1..text.len()).rfind(|&digit| text[digit] != b'0').map_or(point, |last| last + 1);
        out.write_str(str::from_utf8(&text[start..end]).map_err(|_| fmt::Error)?)
    }
}

pub(super) fn vector(Vec3 { x, y, z }: Vec3) -> impl Display {
    fmt::from_fn(move |out| write!(out, "({},{},{})", Number(x), Number(y), Number(z)))
}

/// With its real part first.
pub(super) fn quaternion(turn: Quat) -> impl Display {
    fmt::from_fn(move |out| {
        write!(out, "({},{},{},{})", Number(turn.w), Number(turn.x), Number(turn.y), Number(turn.z))
    })
}

/// A matrix that only moves.
pub(super) fn translation_matrix(Vec3 { x, y, z }: Vec3) -> String {
    format!("((1,0,0,0),(0,1,0,0),(0,0,1,0),({},{},{},1))", Number(x), Number(y), Number(z))
}

pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::from("[");
    for item in items {
        _ = write!(text, "{}{item}", if text.len() > 1 { "," } else { "" });
    }
    text + "]"
}

/// A string, in which nothing of the text can end it or begin a line.
pub(super) fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|sign| match sign {
        '"' | '\\' => format!("\\{sign}"),
        _ if sign.is_control() => " ".into(),
        _ => sign.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// Hands out the names of one prim's children, which may hold only ASCII letters, digits and underscores.
#[derive(Default)]
pub(super) struct Identifiers(HashSet<String>);

impl Identifiers {
    pub fn like(&mut self, text: &str) -> String {
        let plain: String = text.chars().map(|sign| if sign.is_ascii_alphanumeric() { sign } else { '_' }).collect();
        let plain =
            if plain.starts_with(|sign: char| sign.is_ascii_alphabetic()) { plain } else { format!("_{plain}") };
        let numbered = (self.0.len() + 1..).map(|number| format!("{plain}_{number}"));
        std::iter::once(plain.clone()).chain(numbered).find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// Writes an attribute's values by time code. Of a stretch of equal values, only the first and the last are needed.
pub(super) fn time_samples(
    out: &mut dyn Write,
    attribute: &str,
    samples: impl Iterator<Item = io::Result<(f64, String)>>,
) -> io::Result<()> {
    writeln!(out, "{attribute}.timeSamples = {{")?;
    let mut last: Option<String> = None;
    let mut held_until = None;
    for sample in samples {
        let (time, value) = sample?;
        let time = (time * 1e6).round() / 1e6;
        if last.as_ref() == Some(&value) {
            held_until = Some(time);
            continue;
        }
        if let Some((time, held)) = held_until.take().zip(last) {
            writeln!(out, "{time}: {held},")?;
        }
        writeln!(out, "{time}: {value},")?;
        last = Some(value);
    }
    writeln!(out, "}}")
}

#[test]
fn numbers_are_short() {
    let numbers = [0.0, -0.00001, 1.0, -0.5, 10.25, 0.0012, -123.4567, 99.99999, 3e9];
    assert_eq!(
        numbers.map(|number| Number(number).to_string()).join(" "),
        "0 0 1 -0.5 10.25 0.0012 -123.4567 100 3000000000"
    );
}
