//! Packs the charts into the map, and indexes what lies where.

use glam::{IVec2, UVec2, Vec2};

use super::{Chart, ChartCell, ChartIndex, Flight, Seam};

/// The most seams, or flights, that one cell can list.
pub(super) const MOST_IN_A_CELL: usize = 255;

/// Puts rectangles in plan on shelves, the tallest first, moving each by whole cells. Gives the map's size in cells too.
pub(super) fn pack(in_plan: &[Option<[Vec2; 2]>], cell: f32) -> (Vec<Chart>, UVec2) {
    let in_cells = |[low, high]: [Vec2; 2]| [(low / cell).floor().as_ivec2(), (high / cell).ceil().as_ivec2()];
    let rectangles: Vec<[IVec2; 2]> = in_plan.iter().map(|bounds| bounds.map(in_cells).unwrap_or_default()).collect();
    let size = |index: usize| rectangles[index][1] - rectangles[index][0];
    let mut order: Vec<usize> = (0..rectangles.len()).collect();
    order.sort_by_key(|&index| -size(index).y);
    let area: f64 = order.iter().map(|&index| size(index).as_dvec2().element_product()).sum();
    let width = order.iter().map(|&index| size(index).x).fold(area.sqrt().ceil() as i32, i32::max);

    let mut charts = vec![Chart { shift: Vec2::ZERO, bounds: [Vec2::ZERO; 2] }; rectangles.len()];
    let mut corner = IVec2::ZERO;
    let mut grid = IVec2::ZERO;
    for index in order {
        if corner.x + size(index).x > width {
            corner = IVec2::new(0, grid.y);
        }
        let bounds = [corner, corner + size(index)].map(|at| at.as_vec2() * cell);
        charts[index] = Chart { shift: (corner - rectangles[index][0]).as_vec2() * cell, bounds };
        grid = grid.max(corner + size(index));
        corner.x += size(index).x;
    }
    (charts, grid.as_uvec2())
}

impl ChartIndex {
    /// The first `levels` charts are those of levels. Each flight comes with its chart, and the metres round it to list it for.
    /// Fails with a point of the map that has too many.
    pub(super) fn new(
        cell: f32,
        grid: UVec2,
        charts: &[Chart],
        levels: usize,
        seams: &[Seam],
        flights: &[(usize, Flight, f32)],
    ) -> Result<Self, Vec2> {
        let mut index =
            Self { cell, grid, cells: vec![ChartCell::EMPTY; grid.element_product() as usize], ..Self::default() };
        for (number, chart) in charts.iter().enumerate() {
            let shift = (chart.shift / cell).round().as_i16vec2().as_u16vec2();
            for at in index.cells_in(chart.bounds[0] + cell / 2.0, chart.bounds[1] - cell / 2.0) {
                index.cells[at].chart = number as u32 | u32::from(number >= levels) << 16;
                index.cells[at].shift = u32::from(shift.x) | u32::from(shift.y) << 16;
            }
        }

        let near_seam = |seam: &Seam| {
            index.cells_near(seam.middle, seam.onwards, [-seam.depth_before, seam.depth_beyond], seam.half_width)
        };
        let mut listed_seams: Vec<(usize, Seam)> =
            seams.iter().flat_map(|seam| near_seam(seam).map(|at| (at, *seam))).collect();
        let mut listed_flights = Vec::new();
        for &(chart, flight, margin) in flights {
            let near = index.cells_near(
                flight.start,
                flight.along,
                [-margin, flight.length + margin],
                flight.half_width + margin,
            );
            listed_flights.extend(near.filter(|&at| index.cells[at].chart() == Some(chart)).map(|at| (at, flight)));
        }
        index.seams = index.list(&mut listed_seams, |cell| &mut cell.seams)?;
        index.flights = index.list(&mut listed_flights, |cell| &mut cell.flights)?;
        Ok(index)
    }

    fn cells_in(&self, low: Vec2, high: Vec2) -> impl Iterator<Item = usize> + use<> {
        let width = self.grid.x as i32;
        let low = (low / self.cell).floor().as_ivec2().max(IVec2::ZERO);
        let high = (high / self.cell).floor().as_ivec2().min(self.grid.as_ivec2() - 1);
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| (y * width + x) as usize))
    }

    /// Those round a rectangle that reaches so many metres along a unit direction from a point.
    fn cells_near(
        &self,
        from: Vec2,
        along: Vec2,
        ends: [f32; 2],
        half_width: f32,
    ) -> impl Iterator<Item = usize> + use<> {
        let [near, far] = ends.map(|metres| from + along * metres);
        let aside = (along.perp() * half_width).abs();
        self.cells_in(near.min(far) - aside, near.max(far) + aside)
    }

    fn list<Item: Copy>(
        &mut self,
        listed: &mut [(usize, Item)],
        range: impl Fn(&mut ChartCell) -> &mut u32,
    ) -> Result<Vec<Item>, Vec2> {
        listed.sort_by_key(|(at, _)| *at);
        let mut first = 0;
        for in_cell in listed.chunk_by(|a, b| a.0 == b.0) {
            let at = in_cell[0].0;
            if in_cell.len() > MOST_IN_A_CELL {
                return Err((UVec2::new(at as u32 % self.grid.x, at as u32 / self.grid.x).as_vec2() + 0.5) * self.cell);
            }
            *range(&mut self.cells[at]) = (first << 8 | in_cell.len()) as u32;
            first += in_cell.len();
        }
        Ok(listed.iter().map(|(_, item)| *item).collect())
    }
}
