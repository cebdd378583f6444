//! Reads an MLINE as a wall that fills the space between its outermost lines.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::{records::Pairs, text::unescaped};

/// The least and the greatest offset of a multiline's lines, to the left of the direction in which it is drawn.
type FaceOffsets = [f64; 2];

fn outermost(offsets: impl Iterator<Item = f64>) -> Option<FaceOffsets> {
    offsets.map(|offset| [offset; 2]).reduce(|[least, most], [offset, _]| [least.min(offset), most.max(offset)])
}

fn style_name(record: Pairs) -> String {
    unescaped(record.text(2).unwrap_or_default()).to_lowercase()
}

/// The file's multiline styles, by name in lower case.
#[derive(Default)]
pub(super) struct Styles(HashMap<String, FaceOffsets>);

impl Styles {
    pub fn add(&mut self, record: Pairs) {
        self.0.extend(outermost(record.numbers(49)).map(|faces| (style_name(record), faces)));
    }
}

struct Vertex {
    at: DVec2,
    /// Where all lines of the next segment are interrupted, as for a door: from and to which distance beyond the
    /// vertex.
    gaps: Vec<[f64; 2]>,
}

pub(super) struct Multiline {
    vertices: Vec<Vertex>,
    is_closed: bool,
    /// 1, or -1 if its plane is flipped.
    side: f64,
    /// As the entity itself states them. Otherwise they follow from its style, scale and justification.
    faces: Option<FaceOffsets>,
    style: String,
    scale: f64,
    justification: i32,
}

impl Vertex {
    /// The parameters of each line are its offset along the mitre, its start, and then the ends of its gaps.
    fn of(vertex: Pairs) -> Option<Self> {
        let slant = vertex.point(13).unwrap_or_default().dot(vertex.point(12).unwrap_or_default());
        let cuts = |line: Pairs| {
            let numbers: Vec<f64> = line.numbers(41).collect();
            let ends = numbers.get(2..).unwrap_or_default().chunks(2);
            let along = |end: Option<&f64>| end.map_or(f64::INFINITY, |end| end + numbers[0] * slant);
            ends.map(|ends| [along(ends.first()), along(ends.get(1))]).collect::<Vec<_>>()
        };
        let in_both = |some: Vec<[f64; 2]>, others: Vec<[f64; 2]>| {
            let overlaps = some.iter().zip(others).map(|(a, b)| [a[0].max(b[0]), a[1].min(b[1])]);
            overlaps.filter(|[from, to]| from < to).collect()
        };
        Some(Self { at: vertex.point(11)?, gaps: vertex.parts(74).map(cuts).reduce(in_both).unwrap_or_default() })
    }
}

impl Multiline {
    pub fn of(record: Pairs) -> Self {
        const CLOSED: i32 = 2;
        let side = record.normal().dot(DVec3::Z).signum();
        let faces = |vertex: Pairs| {
            let across = vertex.point(12)?.perp_dot(vertex.point(13)?) * side;
            outermost(vertex.parts(74).filter_map(|line| Some(line.number(41)? * across)))
        };
        Self {
            vertices: record.parts(11).filter_map(Vertex::of).collect(),
            is_closed: record.integer(71) & CLOSED != 0,
            side,
            faces: record.parts(11).next().and_then(faces),
            style: style_name(record),
            scale: record.number(40).unwrap_or(1.0),
            justification: record.integer(70),
        }
    }

    fn faces(&self, styles: &Styles) -> FaceOffsets {
        const STANDARD: FaceOffsets = [-0.5, 0.5];
        const TOP: i32 = 0;
        const BOTTOM: i32 = 2;
        let [least, most] = styles.0.get(&self.style).copied().unwrap_or(STANDARD);
        let drawn_along = match self.justification {
            TOP => most,
            BOTTOM => least,
            _ => 0.0,
        };
        self.faces.unwrap_or([least, most].map(|offset| (offset - drawn_along) * self.scale))
    }

    /// The centre lines of the pieces between its gaps, and their width.
    pub fn walls(&self, styles: &Styles) -> (Vec<Vec<DVec2>>, f64) {
        /// Keeps the mitre of a hairpin bend from running off.
        const SHARPEST: f64 = 0.1;
        let [least, most] = self.faces(styles);
        let count = self.vertices.len();
        let segments = if self.is_closed { count } else { count.saturating_sub(1) };
        let way =
            |segment: usize| (self.vertices[(segment + 1) % count].at - self.vertices[segment].at).normalize_or_zero();
        let aside = least.midpoint(most) * self.side;
        let centre = |vertex: usize| {
            let [arriving, leaving] = match self.is_closed {
                true => [vertex + count - 1, vertex].map(|segment| way(segment % count)),
                false => [vertex.saturating_sub(1), vertex.min(segments - 1)].map(way),
            };
            let mitre = (arriving + leaving).perp() / (1.0 + arriving.dot(leaving)).max(SHARPEST);
            self.vertices[vertex % count].at + mitre * aside
        };
        let mut pieces = Vec::new();
        let mut piece = Vec::from_iter((segments > 0).then(|| centre(0)));
        for (segment, Vertex { at, gaps }) in self.vertices.iter().enumerate().take(segments) {
            let length = at.distance(self.vertices[(segment + 1) % count].at);
            let beyond = |distance: f64| *at + way(segment).perp() * aside + way(segment) * distance.min(length);
            for [from, to] in gaps {
                piece.push(beyond(*from));
                pieces.push(std::mem::replace(&mut piece, vec![beyond(*to)]));
            }
            piece.push(centre(segment + 1));
        }
        pieces.push(piece);
        (pieces, (most - least).abs())
    }
}
