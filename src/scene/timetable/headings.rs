//! What the words in a column's heading, or in a row's label, say about it.

use super::clock::HOUR;

const TIME: &str =
    "time times timestamp datetime clock t when zeit uhrzeit zeitpunkt heure temps hora tiempo ora orario tijd tid";
const START: &str = "start from begin arrival elapsed von ab beginn ankunft début";
const END: &str = "end to until bis ende fin";
/// A heading that is only one of these settles which column has the counts.
const COUNT: &str = "people count";
const COUNT_SYNONYMS: &str = "counts persons pax passengers visitors guests arrivals entries scans attendees customers \
    pedestrians headcount personen anzahl besucher gäste fahrgäste personnes nombre personas persone aantal antal";
/// Columns of numbers that are neither times nor counts.
const OTHER: &str = "id no nr index row unnamed gate door platform track line train flight year month day date \
    duration percent share tor gleis";
const RUNNING_TOTAL: &str = "cumulative cumulated cum running kumuliert";
const TOTAL: &str = "total totals subtotal sum summe zwischensumme gesamt gesamtergebnis insgesamt totaal totale totalt \
    somme suma average mean median maximum minimum durchschnitt mittelwert";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The seconds in a unit of time, whose name is in lower case.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    let units = [
        ("ms milliseconds", 0.001),
        ("s sec secs second seconds sek sekunde sekunden", 1.0),
        ("min mins minute minutes minuten minutos", 60.0),
        ("h hr hrs hour hours stunde stunden", HOUR),
    ];
    units.into_iter().find(|(names, _)| is_among(unit, names)).map(|(_, seconds)| seconds)
}

/// The words of a heading or a label, in lower case.
pub(super) struct Heading(Vec<String>);

impl Heading {
    pub fn of(text: &str) -> Self {
        let mut spaced = String::new();
        let mut previous = ' ';
        // `startTime` is two words, but `Visitor's` has no `s` for seconds.
        for sign in text.chars().filter(|sign| !"'’".contains(*sign)) {
            spaced.extend((previous.is_lowercase() && sign.is_uppercase()).then_some(' '));
            spaced.push(sign);
            previous = sign;
        }
        let words = spaced.split(|sign: char| !sign.is_alphabetic()).filter(|word| !word.is_empty());
        Self(words.map(str::to_lowercase).collect())
    }

    fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_among(word, list))
    }

    fn is_only(&self, list: &str) -> bool {
        matches!(&self.0[..], [word] if is_among(word, list))
    }

    /// How surely it heads the times: 0 for not at all.
    pub fn time_rank(&self) -> u8 {
        let hints_at_time = (self.has(START) || self.unit().is_some()) && self.count_rank() == 0 && !self.is_other();
        match self.has(TIME) {
            _ if self.is_end() => 0,
            true if self.is_only(TIME) || self.has(START) => 3,
            true => 2,
            false => hints_at_time.into(),
        }
    }

    /// How surely it heads the counts: 0 for not at all.
    pub fn count_rank(&self) -> u8 {
        match self.has(COUNT) || self.has(COUNT_SYNONYMS) {
            true if self.has(RUNNING_TOTAL) => 0,
            true if self.is_only(COUNT) => 2,
            is_named => is_named.into(),
        }
    }

    /// Whether it heads the times at which rows end.
    pub fn is_end(&self) -> bool {
        let is_expected = |word: &String| is_among(word, END) || is_among(word, TIME) || seconds_in(word).is_some();
        self.has(END) && self.0.iter().all(is_expected)
    }

    pub fn is_other(&self) -> bool {
        self.has(OTHER) || self.is_running_total()
    }

    pub fn is_running_total(&self) -> bool {
        self.has(RUNNING_TOTAL)
    }

    /// The seconds in the unit of time that it names.
    pub fn unit(&self) -> Option<f64> {
        self.0.iter().find_map(|word| seconds_in(word))
    }

    pub fn mentions_total(&self) -> bool {
        self.has(TOTAL)
    }

    pub fn is_total(&self) -> bool {
        self.is_only(TOTAL)
    }
}
