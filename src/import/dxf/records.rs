//! Splits a DXF's text into records: a pair with group code 0 that names the type, and the pairs that follow it.

use glam::{DVec2, DVec3};

/// A group code and its value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair<'file> {
    pub code: i32,
    pub value: &'file str,
    /// The line number of the code.
    pub line: usize,
}

impl Pair<'_> {
    /// NaN if the value is not a number. Some programs write a decimal comma.
    pub fn number(&self) -> f64 {
        self.value.parse().or_else(|_| self.value.replace(',', ".").parse()).unwrap_or(f64::NAN)
    }
}

/// A run of pairs, such as a record or a part of one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pairs<'record>(pub &'record [Pair<'record>]);

impl<'record> Pairs<'record> {
    pub fn all(self, code: i32) -> impl Iterator<Item = &'record Pair<'record>> {
        self.0.iter().filter(move |pair| pair.code == code)
    }

    pub fn text(self, code: i32) -> Option<&'record str> {
        self.all(code).next().map(|pair| pair.value)
    }

    pub fn numbers(self, code: i32) -> impl Iterator<Item = f64> {
        self.all(code).map(Pair::number)
    }

    pub fn number(self, code: i32) -> Option<f64> {
        self.numbers(code).next()
    }

    /// 0 if it is missing.
    pub fn integer(self, code: i32) -> i32 {
        self.number(code).unwrap_or(0.0) as i32
    }

    /// `code` is the group code of x. That of y is 10 more.
    pub fn points(self, code: i32) -> impl Iterator<Item = DVec2> {
        self.numbers(code).zip(self.numbers(code + 10)).map(DVec2::from)
    }

    pub fn point(self, code: i32) -> Option<DVec2> {
        self.points(code).next()
    }

    /// The normal of the entity's plane: its extrusion direction.
    pub fn normal(self) -> DVec3 {
        self.point(210).unwrap_or_default().extend(self.number(230).unwrap_or(1.0))
    }

    /// Splits into the runs that begin with this code.
    pub fn parts(self, code: i32) -> impl Iterator<Item = Self> {
        self.0.chunk_by(move |_, next| next.code != code).filter(move |run| run[0].code == code).map(Self)
    }

    /// Up to the first pair with this code.
    pub fn before(self, code: i32) -> Self {
        Self(self.0.split(|pair| pair.code == code).next().unwrap_or_default())
    }
}

/// Calls `take` with each record up to EOF. A record's first pair names its type.
pub(super) fn for_each(text: &str, mut take: impl FnMut(Pairs)) -> Result<(), String> {
    let mut lines = text.lines().map(str::trim).zip(1..).skip_while(|(line, _)| line.is_empty());
    let mut record = Vec::new();
    while let (Some((code, line)), Some((value, _))) = (lines.next(), lines.next()) {
        let code =
            code.parse().map_err(|_| format!("line {line}: a DXF has a group code here, which is a whole number"))?;
        if code == 0 {
            Pairs(&record).parts(0).for_each(&mut take);
            record.clear();
            if value == "EOF" {
                return Ok(());
            }
        }
        record.push(Pair { code, value, line });
    }
    Err("the file ends too soon, with no EOF: it was cut short, or is no DXF".into())
}
