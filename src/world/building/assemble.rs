//! Makes a `Building` from a scene, with the ground of its map.

use geo::{BoundingRect, MultiPolygon, Translate};
use glam::{DVec2, Vec2};

use super::{
    Building, Chart, ChartIndex, Flight, Level, Lift, Link, LinkForm, LinkPart, Seam, Walkway, collisions, floors,
    layout,
    walkways::{self, End},
};
use crate::{
    scene::{Fault, Scene, ScenePath, limits, union},
    world::{
        FIELD_BLOCK,
        shapes::{PlanShapes, to_vec2},
        wall_reach,
    },
};

/// The side of a cell in a scene with one floor, in metres: far more than any offset.
const ONE_CELL: f32 = 65_536.0;

pub(in crate::world) struct PreparedBuilding {
    pub building: Building,
    pub shapes: PlanShapes,
    /// Of the map.
    pub size: Vec2,
    /// On the map: all the ground, and that with what lies past the seams.
    pub ground: MultiPolygon,
    pub ground_past_seams: MultiPolygon,
    pub warnings: Vec<Fault>,
}

/// What lies on one chart, in plan.
#[derive(Default, Clone)]
struct ChartContents {
    ground: Vec<MultiPolygon>,
    past_seams: Vec<MultiPolygon>,
    /// Each with the metres round it that belong to its landings.
    flights: Vec<(Flight, f32)>,
}

/// A seam in plan, in its link's own direction.
struct Joint {
    link: usize,
    middle: DVec2,
    onwards: DVec2,
    half_width: f64,
    /// The chart before it and the one after it, and the metres of ground that each has past it.
    charts: [usize; 2],
    depths: [f64; 2],
}

fn place_of(link: &Link) -> ScenePath {
    ScenePath::of("links").then(&link.name)
}

impl PreparedBuilding {
    pub fn of(scene: &Scene) -> Result<Self, Fault> {
        // Empty ground round each chart, in whole blocks of the floor fields, so that no footprint falls off it.
        let margin = (f64::from(wall_reach(scene.texel())) / 3.0).ceil() * 3.2;
        let drawn = scene.all_levels();
        let (mut shapes, outlines) = PlanShapes::about_floors(scene, &drawn, margin)?;
        let levels = drawn.iter().zip(outlines).map(|(level, floor)| floors::level(scene, level, floor, &mut shapes));
        let mut levels: Vec<Level> = levels.collect::<Result<_, _>>()?;
        if scene.levels.is_empty() {
            return Ok(Self::of_one_floor(levels, shapes, margin as f32));
        }

        let mut links = links(scene, &levels, &mut shapes)?;
        if let Some((later, earlier, spot)) = collisions::first(&links, &levels) {
            let DVec2 { x, y } = shapes.origin + spot.as_dvec2();
            return Err(place_of(&links[later]).fault(format!(
                "it collides with \"{}\" at ({x:.1}, {y:.1}): links that overlap need {} m between them",
                links[earlier].name,
                collisions::HEADROOM
            )));
        }
        for (index, level) in levels.iter_mut().enumerate() {
            let joined = links.iter().filter(|link| link.levels().contains(&index));
            level.openings = union(&joined.map(|link| link.footprint.clone()).collect::<Vec<_>>());
            let passes = |link: &Link| {
                link.levels().iter().any(|&end| end <= index) && link.levels().iter().any(|&end| end >= index)
            };
            level.links = (0..links.len()).filter(|&link| passes(&links[link])).collect();
            level.ground = floors::without(&level.ground, &level.openings);
        }
        links.iter().try_for_each(|link| check_ends(link, &levels, shapes.origin))?;
        let (contents, joints) = chart_contents(&levels, &mut links);
        let warnings = links.iter().filter_map(slope_warning).collect();
        let building = Building { levels, links, ..Building::default() };
        let mut prepared = Self::laid_out(building, &contents, &joints, shapes, scene.texel(), margin as f32)?;
        prepared.warnings = warnings;
        Ok(prepared)
    }

    fn of_one_floor(levels: Vec<Level>, shapes: PlanShapes, margin: f32) -> Self {
        let Level { floor, ground, .. } = &levels[0];
        let size = floor.bounding_rect().map_or(Vec2::ZERO, |bounds| to_vec2(bounds.max())) + margin;
        let charts = vec![Chart { shift: Vec2::ZERO, bounds: [Vec2::ZERO, size] }];
        Self {
            shapes,
            size,
            ground: ground.clone(),
            ground_past_seams: ground.clone(),
            warnings: Vec::new(),
            building: Building {
                levels,
                charts,
                index: ChartIndex { cell: ONE_CELL, ..ChartIndex::default() },
                ..Building::default()
            },
        }
    }

    /// `building` has only its levels and links so far.
    fn laid_out(
        building: Building,
        contents: &[ChartContents],
        joints: &[Joint],
        shapes: PlanShapes,
        texel: f32,
        margin: f32,
    ) -> Result<Self, Fault> {
        let Building { levels, links, .. } = building;
        let grounds: Vec<MultiPolygon> = contents.iter().map(|chart| union(&chart.ground)).collect();
        let extended = |chart: &ChartContents| union(&[&chart.ground[..], &chart.past_seams].concat());
        let extended: Vec<MultiPolygon> = contents.iter().map(extended).collect();
        let bounds = |(index, ground): (usize, &MultiPolygon)| {
            let all: MultiPolygon =
                ground.iter().chain(levels.get(index).into_iter().flat_map(|it| &it.floor)).cloned().collect();
            all.bounding_rect().map(|bounds| [to_vec2(bounds.min()) - margin, to_vec2(bounds.max()) + margin])
        };
        // Neighbours are up to 30 texels apart.
        let cell = 2.0 * FIELD_BLOCK * (texel / 0.1 - 1e-3).ceil();
        let (charts, grid) = layout::pack(&extended.iter().enumerate().map(bounds).collect::<Vec<_>>(), cell);
        let size = grid.as_vec2() * cell;
        if f64::from(size.max_element()) > limits::LEVELS_EXTENT {
            return Err(ScenePath::of("levels").fault(format!(
                "side by side the levels take {:.0} × {:.0} m; the limit is {} m a side. Are their lengths in metres?",
                size.x,
                size.y,
                limits::LEVELS_EXTENT
            )));
        }

        let seams: Vec<Seam> = joints.iter().flat_map(|joint| joint.seams(&charts)).collect();
        let mut flights = Vec::new();
        for (index, (contents, chart)) in contents.iter().zip(&charts).enumerate() {
            let moved = |&(flight, margin): &(Flight, f32)| {
                (index, Flight { start: flight.start + chart.shift, ..flight }, margin)
            };
            flights.extend(contents.flights.iter().map(moved));
        }
        let index = ChartIndex::new(cell, grid, &charts, levels.len(), &seams, &flights).map_err(|_| {
            let most = layout::MOST_IN_A_CELL;
            ScenePath::of("links")
                .fault(format!("more than {most} flights or ends of links lie within {cell} m on one level"))
        })?;
        let on_map = |areas: &mut dyn Iterator<Item = &MultiPolygon>| -> MultiPolygon {
            areas
                .zip(&charts)
                .flat_map(|(area, chart)| area.translate(chart.shift.x.into(), chart.shift.y.into()))
                .collect()
        };
        Ok(Self {
            shapes,
            size,
            ground: on_map(&mut grounds.iter()),
            ground_past_seams: on_map(&mut extended.iter()),
            warnings: Vec::new(),
            building: Building { levels, links, charts, seams, index },
        })
    }
}

impl Joint {
    /// In its link's direction, and against it.
    fn seams(&self, charts: &[Chart]) -> [Seam; 2] {
        [(0, 1, 1.0), (1, 0, -1.0)].map(|(own, other, sign)| Seam {
            middle: self.middle.as_vec2() + charts[self.charts[own]].shift,
            onwards: self.onwards.as_vec2() * sign,
            shift: charts[self.charts[other]].shift - charts[self.charts[own]].shift,
            half_width: self.half_width as f32,
            depth_beyond: self.depths[own] as f32,
            depth_before: self.depths[other] as f32,
            link: self.link as u32,
        })
    }
}

/// With no parts yet.
fn links(scene: &Scene, levels: &[Level], shapes: &mut PlanShapes) -> Result<Vec<Link>, Fault> {
    let link = |(index, (name, link)): (usize, &(String, crate::scene::Link))| {
        let place = ScenePath::of("links").then(name);
        let (footprint, form) = match (link, link.walkway()) {
            (crate::scene::Link::Lift { car, .. }, _) => {
                let footprint = shapes.area(car, &place.then("car"))?;
                let lift = Lift::new(link, &footprint, levels, shapes, &place)?;
                (footprint, LinkForm::Lift(lift))
            }
            (_, drawn) => {
                let drawn = drawn.unwrap_or_else(|| unreachable!("all but lifts are walkways"));
                let walkway = Walkway::new(index, link, drawn, levels, shapes, &place)?;
                (crate::scene::untangled(&walkway.path.footprint().into()), LinkForm::Walkway(walkway))
            }
        };
        Ok(Link { name: name.clone(), kind: link.kind(), footprint, parts: Vec::new(), form })
    };
    scene.links.iter().enumerate().map(link).collect()
}

fn slope_warning(link: &Link) -> Option<Fault> {
    let LinkForm::Walkway(walkway) = &link.form else { return None };
    Some(
        place_of(link)
            .then("path")
            .fault(link.kind.slope_warning(walkway.flights[0].gradient.abs().into(), walkway.has_winders)?),
    )
}

/// `origin` is the world's.
fn check_ends(link: &Link, levels: &[Level], origin: DVec2) -> Result<(), Fault> {
    let check = |what: &str, place: ScenePath, level: &Level, middle: DVec2, inwards: DVec2, width: f64| {
        walkways::check_meets(level, middle, inwards, width).map_err(|problem| {
            let DVec2 { x, y } = origin + middle;
            place.fault(format!(
                "on level \"{}\", the {what} of \"{}\" at ({x:.2}, {y:.2}) {problem}",
                level.name, link.name
            ))
        })
    };
    match &link.form {
        LinkForm::Walkway(walkway) => walkway.ends(0, levels).iter().try_for_each(|end| {
            check("end", place_of(link).then("path"), &levels[end.level], end.middle, end.inwards, walkway.path.width)
        }),
        LinkForm::Lift(lift) => lift.stops.iter().try_for_each(|&level| {
            let [door, outwards] = [lift.door, lift.outwards].map(|vector| vector.as_dvec2());
            check("door", place_of(link).then("door"), &levels[level], door, -outwards, lift.door_width.into())
        }),
    }
}

/// The two ends of each walkway in turn, which overlap nothing on their levels' charts.
fn parted_ends(levels: &[Level], links: &[Link]) -> Vec<End> {
    let mut ends = Vec::new();
    let mut cars = vec![MultiPolygon::empty(); levels.len()];
    for (index, link) in links.iter().enumerate() {
        match &link.form {
            LinkForm::Walkway(walkway) => ends.extend(walkway.ends(index, levels)),
            LinkForm::Lift(lift) => lift.stops.iter().for_each(|&level| cars[level].0.extend(lift.car.clone())),
        }
    }
    for (level, cars) in cars.iter().enumerate() {
        let of_level: Vec<usize> = (0..ends.len()).filter(|&end| ends[end].level == level).collect();
        walkways::part_ends(&mut ends, &of_level, cars);
    }
    ends
}

/// Shares the links out among the charts, and gives each its parts.
fn chart_contents(levels: &[Level], links: &mut [Link]) -> (Vec<ChartContents>, Vec<Joint>) {
    let mut contents = vec![ChartContents::default(); levels.len() + links.len()];
    contents.iter_mut().zip(levels).for_each(|(chart, level)| chart.ground.push(level.ground.clone()));
    let mut joints = Vec::new();
    let mut ends = parted_ends(levels, links);
    let mut pairs = ends.chunks_mut(2);
    for (index, link) in links.iter_mut().enumerate() {
        let own_chart = levels.len() + index;
        link.parts = match &link.form {
            LinkForm::Lift(lift) => {
                let at_stop = lift.ground_at_stop();
                let stops = lift.stops.iter().map(|&chart| LinkPart { chart, ground: at_stop.clone() });
                stops.chain([LinkPart { chart: own_chart, ground: lift.car.clone() }]).collect()
            }
            LinkForm::Walkway(walkway) => {
                let ends = pairs.next().unwrap_or_default();
                add_walkway(walkway, own_chart, ends, &mut contents, &mut joints)
            }
        };
        link.parts.iter().for_each(|part| contents[part.chart].ground.push(part.ground.clone()));
    }
    (contents, joints)
}

fn add_walkway(
    walkway: &Walkway,
    own_chart: usize,
    ends: &mut [End],
    contents: &mut [ChartContents],
    joints: &mut Vec<Joint>,
) -> Vec<LinkPart> {
    let has_one_seam = walkway.place_seams(ends);
    let mut parts = Vec::new();
    for (end, flight) in ends.iter().zip([0, walkway.flights.len() - 1]) {
        parts.push(LinkPart { chart: end.level, ground: end.ground(end.seam).into() });
        contents[end.level].past_seams.push(end.ground(end.reach).into());
        // Only as far as this chart has ground for it, since another flight may lie over the rest.
        let whole = walkway.flights[flight];
        let length = whole.length.min(end.reach as f32);
        let skipped = if end.inwards.as_vec2().dot(whole.along) > 0.0 { 0.0 } else { whole.length - length };
        let start = whole.start + whole.along * skipped;
        let piece = Flight { start, length, elevation: whole.elevation + whole.gradient * skipped, ..whole };
        contents[end.level].flights.push((piece, 0.0));
    }
    let [first, last] = [&ends[0], &ends[1]];
    let joint = |end: &End, onwards: DVec2, charts: [usize; 2], depths: [f64; 2]| {
        let middle = end.middle + end.inwards * end.seam;
        Joint { link: end.link, middle, onwards, half_width: end.half_width, charts, depths }
    };
    let [first_depth, last_depth] = [first, last].map(|end| end.reach - end.seam);
    if has_one_seam {
        joints.push(joint(first, first.inwards, walkway.levels, [first_depth, last_depth]));
        return parts;
    }
    let (ground, past_seams, depths) = walkway.own_ground(ends);
    joints.push(joint(first, first.inwards, [first.level, own_chart], [first_depth, depths[0]]));
    joints.push(joint(last, -last.inwards, [own_chart, last.level], [depths[1], last_depth]));
    parts.push(LinkPart { chart: own_chart, ground: ground.into() });
    contents[own_chart].past_seams.push(past_seams.into());
    // The outer corner of the sharpest landing is this far from its flights.
    let landing = 2.5 * walkway.path.width as f32;
    contents[own_chart].flights.extend(walkway.flights.iter().map(|flight| (*flight, landing)));
    parts
}
