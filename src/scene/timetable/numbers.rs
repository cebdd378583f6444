//! Numbers as spreadsheets write them, with either decimal mark and with separators between thousands.

use super::headings;

/// Which of the point and the comma comes before the decimals. The other may separate thousands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub fn parse(self, text: &str) -> Option<f64> {
        let [decimal, thousands] = if self == Self::Point { ['.', ','] } else { [',', '.'] };
        let unsigned = text.trim_start_matches(['-', '−', '+']);
        let sign = if text.starts_with(['-', '−']) { "-" } else { "" };
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, decimals) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
        let groups: Vec<&str> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
        let is_well_grouped = match &groups[..] {
            [first, middle @ .., last] => {
                // India groups by two above the thousands.
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && middle.iter().all(|group| matches!(group.len(), 2 | 3))
                    && last.len() == 3
            }
            _ => true,
        };
        let whole = groups.concat();
        let are_digits = whole.bytes().chain(decimals.bytes()).all(|digit| digit.is_ascii_digit());
        (is_well_grouped && are_digits).then(|| format!("{sign}{whole}.{decimals}e{exponent}").parse().ok())?
    }
}

pub(super) fn is_number(text: &str) -> bool {
    DecimalMark::BOTH.iter().any(|mark| mark.parse(text).is_some())
}

/// Takes a unit of time off the end, as in `5 min`, and gives its seconds.
pub(super) fn without_unit(text: &str) -> (&str, Option<f64>) {
    let number = text.trim_end_matches(char::is_alphabetic);
    match headings::seconds_in(&text[number.len()..].to_lowercase()) {
        Some(seconds) => (number.trim_end(), Some(seconds)),
        None => (text, None),
    }
}
