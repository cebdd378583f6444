//! Clock times and dates as spreadsheets write them.

/// In seconds.
pub(super) const HOUR: f64 = 3600.0;
pub(super) const DAY: f64 = 24.0 * HOUR;

const MONTHS: [&str; 12] = [
    "january januar",
    "february februar",
    "march märz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

#[derive(Debug, Clone, Copy)]
pub(super) struct ClockTime {
    pub date: Option<Date>,
    /// Since midnight. A time zone can take it below 0, and an hour such as 25 beyond a day.
    pub seconds: f64,
    /// In seconds, for a span such as `18:00-18:15`.
    pub duration: Option<f64>,
}

impl ClockTime {
    pub fn parse(text: &str) -> Option<Self> {
        const LONGEST: usize = 80;
        if text.len() > LONGEST {
            return None;
        }
        let text = text.to_lowercase();
        if let Some(seconds) = time_of_day(&text) {
            return Some(Self { date: None, seconds, duration: None });
        }
        Self::span(&text).or_else(|| Self::after_date(&text))
    }

    fn span(text: &str) -> Option<Self> {
        let (start, end) = text.split_once(['-', '–', '—']).or_else(|| text.split_once(" to "))?;
        // `11:45-12:00 PM` leaves the first half of the day open.
        if start.contains('m') != end.contains('m') {
            return None;
        }
        let seconds = time_of_day(start)?;
        Some(Self { date: None, seconds, duration: Some((time_of_day(end)? - seconds).rem_euclid(DAY)) })
    }

    fn after_date(text: &str) -> Option<Self> {
        let before_hour = text[..text.find(':')?].trim_end_matches(|sign: char| sign.is_ascii_digit());
        let time = text[before_hour.len()..].trim_end_matches("utc").trim_end_matches("gmt").trim_end_matches('z');
        let (time, zone) = time.split_at(time.find(['+', '-']).unwrap_or(time.len()));
        let date = Date::parse(before_hour.strip_suffix('t').unwrap_or(before_hour))?;
        Some(Self { date: Some(date), seconds: time_of_day(time)? - zone_offset(zone)?, duration: None })
    }
}

/// At most four digits, and nothing else.
fn digits(text: &str) -> Option<u16> {
    text.parse().ok().filter(|_| text.len() <= 4 && text.bytes().all(|digit| digit.is_ascii_digit()))
}

/// The seconds since midnight of `18:00`, `18:00:30.5`, `6 pm`, `18h30` or `18.00 uhr`, in lower case.
fn time_of_day(text: &str) -> Option<f64> {
    let text = text.trim();
    let time = text.trim_end_matches(|sign: char| !sign.is_ascii_digit());
    let suffix: String = text[time.len()..].chars().filter(|sign| !sign.is_whitespace() && *sign != '.').collect();
    let is_named_time = matches!(suffix.as_str(), "am" | "pm" | "uhr");
    let marks: &[char] = if is_named_time { &[':', '.'] } else { &[':', 'h'] };
    let mut parts = time.splitn(3, marks);
    let hour = digits(parts.next()?)?;
    let minute = match parts.next() {
        Some(minute) => digits(minute).filter(|value| *value < 60 && minute.len() == 2)?,
        None => is_named_time.then_some(0)?,
    };
    let second = parts.next().map_or(Some(0.0), |second| second.replace(',', ".").parse().ok())?;
    let hour = match suffix.as_str() {
        "am" if hour <= 12 => hour % 12,
        "pm" if hour <= 12 => hour % 12 + 12,
        "" | "h" | "hrs" | "uhr" => hour,
        _ => return None,
    };
    (0.0..60.0).contains(&second).then(|| f64::from(hour) * HOUR + f64::from(minute) * 60.0 + second)
}

/// The seconds by which `+01:00`, `-0500` or `+01` is ahead of UTC. It is 0 for no text.
fn zone_offset(zone: &str) -> Option<f64> {
    let Some((sign, rest)) = zone.trim().split_at_checked(1) else { return Some(0.0) };
    let number = digits(&rest.replace(':', ""))?;
    let minutes = if rest.len() <= 2 { number * 60 } else { number / 100 * 60 + number % 100 };
    Some(f64::from(minutes) * if sign == "-" { -60.0 } else { 60.0 })
}

/// The three parts of a date as written. Only the whole column tells which is the day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Date {
    parts: [u16; 3],
    /// The index of the month, if it is given by name.
    named_month: Option<usize>,
}

/// The indices of the year, the month and the day among the parts of a date.
pub(super) type DateOrder = [usize; 3];
pub(super) const DATE_ORDERS: [DateOrder; 3] = [[0, 1, 2], [2, 1, 0], [2, 0, 1]];

impl Date {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let mut parts = Vec::new();
        let mut named_month = None;
        for word in text.split(|sign: char| sign.is_whitespace() || "-/.,".contains(sign)) {
            let is_among = |names: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
            let number = ["st", "nd", "rd", "th"].iter().find_map(|end| word.strip_suffix(end)).unwrap_or(word);
            if let Some(month) = MONTHS.into_iter().position(is_among) {
                named_month = Some(parts.len());
                parts.push(month as u16 + 1);
            } else if !word.is_empty() && !is_among(WEEKDAYS) {
                parts.push(digits(number)?);
            }
        }
        // `21 Dec` has no year. Any leap year will do.
        parts.extend((parts.len() == 2 && named_month.is_some()).then_some(2000));
        // `Dec 21` is the same in any order, so it may stand in one column with `21 Dec`.
        if named_month == Some(0) && parts.len() == 3 {
            parts.swap(0, 1);
            named_month = Some(1);
        }
        let date = Self { parts: parts.try_into().ok()?, named_month };
        DATE_ORDERS.into_iter().any(|order| date.day_number(order).is_some()).then_some(date)
    }

    /// The days since a fixed day long ago. `None` if it is no date in this order.
    pub fn day_number(self, order: DateOrder) -> Option<i32> {
        let [year, month, day] = order.map(|index| i32::from(self.parts[index]));
        let is_valid = (1..=12).contains(&month) && (1..=31).contains(&day);
        if !is_valid || self.named_month.is_some_and(|index| index != order[1]) {
            return None;
        }
        // Years are counted from March, so that a leap day comes last.
        let year = year + if year < 100 { 2000 } else { 0 } - i32::from(month < 3);
        Some(365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day)
    }
}
