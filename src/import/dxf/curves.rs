//! Flattens DXF's curves into polylines.

use dxf::entities::Spline;
use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::to_glam;
use crate::import::drawing::arc;

const CHORDS_IN_A_SPAN: u32 = 16;

/// Each vertex's bulge is the tangent of a quarter of the angle that the arc to the next sweeps, anticlockwise.
pub(super) fn with_bulges(vertices: &[(DVec2, f64)], is_closed: bool) -> Vec<DVec2> {
    let mut points: Vec<DVec2> = vertices.first().map(|first| first.0).into_iter().collect();
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    for (&(start, bulge), &(end, _)) in vertices.iter().zip(ends) {
        if bulge.abs() > 1e-6 && start != end {
            let centre = start.midpoint(end) + (end - start).perp() * ((1.0 - bulge * bulge) / (4.0 * bulge));
            points.extend(arc(0.0, 4.0 * bulge.atan()).skip(1).map(|turn| centre + turn.rotate(start - centre)));
            points.pop();
        }
        points.push(end);
    }
    points
}

/// Flattens a NURBS curve. `None` if its knots do not fit its control points.
pub(super) fn spline(spline: &Spline) -> Option<Vec<DVec3>> {
    if spline.control_points.is_empty() {
        return Some(catmull_rom(&spline.fit_points.iter().map(to_glam).collect::<Vec<_>>(), spline.is_closed()));
    }
    let degree = usize::try_from(spline.degree_of_curve).ok()?;
    let knots = &spline.knot_values;
    let count = spline.control_points.len();
    if !(1..=15).contains(&degree) || count <= degree || knots.len() != count + degree + 1 || !knots.is_sorted() {
        return None;
    }
    let weighted = |index: usize| {
        to_glam(&spline.control_points[index]).extend(1.0) * spline.weight_values.get(index).copied().unwrap_or(1.0)
    };
    // De Boor's algorithm.
    let at = |span: usize, parameter: f64| {
        let mut points: Vec<DVec4> = (span - degree..=span).map(weighted).collect();
        for round in 1..=degree {
            for index in (round..=degree).rev() {
                let low = knots[span - degree + index];
                let high = knots[span + index + 1 - round];
                points[index] = points[index - 1].lerp(points[index], (parameter - low) / (high - low));
            }
        }
        points[degree].xyz() / points[degree].w
    };
    let spans = (degree..count).filter(|&span| knots[span] < knots[span + 1]);
    let points = spans.flat_map(|span| {
        span_parameters().map(move |share| at(span, knots[span] + (knots[span + 1] - knots[span]) * share))
    });
    Some(points.collect())
}

/// The parameters from 0 to 1 at which a span is sampled.
fn span_parameters() -> impl Iterator<Item = f64> {
    (0..=CHORDS_IN_A_SPAN).map(|chord| f64::from(chord) / f64::from(CHORDS_IN_A_SPAN))
}

/// A Catmull-Rom curve through fit points. The file does not say how the CAD program joined them.
fn catmull_rom(points: &[DVec3], is_closed: bool) -> Vec<DVec3> {
    let count = points.len() as isize;
    let point =
        |index: isize| points[if is_closed { index.rem_euclid(count) } else { index.clamp(0, count - 1) } as usize];
    let span = |index: isize| {
        let [before, start, end, after] = [-1, 0, 1, 2].map(|offset| point(index + offset));
        let leaving = start + (end - before) / 6.0;
        let arriving = end - (after - start) / 6.0;
        span_parameters().map(move |t| {
            let rest = 1.0 - t;
            start * rest.powi(3) + (leaving * rest + arriving * t) * (3.0 * t * rest) + end * t.powi(3)
        })
    };
    (0..count - isize::from(!is_closed)).flat_map(span).collect()
}
