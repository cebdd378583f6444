//! Where each section of the building is shown in one frame.
//!
//! *Shown* points are those that a camera looks at: in plan, moved aside or upwards with their section. A *view pass* places
//! each section at most once, and is drawn in one pass. 3D needs one. From the top there are more: for the level below,
//! or because a stair is shown with both its levels.

use std::{ops::Range, sync::Arc};

use geo::Contains;
use glam::{Vec2, Vec3};

use super::{
    Camera,
    display::DisplayOptions,
    sections::{Sections, nearest_level, share_ground},
};
use crate::{
    gpu::shared_struct,
    scene::{Arrangement, Perspective},
    sim::LiftCar,
    world::{Building, LinkForm, Surface},
};

/// How strongly the walls of the level below show through the floor, from the top.
const TRACING_OPACITY: f32 = 0.16;

/// What an `Arrangement` comes to from one perspective.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    OneLevel,
    SideBySide,
    Whole,
    CutAway,
    PulledApart,
}

impl Mode {
    pub fn of(building: &Building, perspective: Perspective, arrangement: Arrangement) -> Self {
        match (perspective, if building.has_levels() { arrangement } else { Arrangement::Whole }) {
            (Perspective::Top, Arrangement::Apart) => Self::SideBySide,
            (Perspective::Top, _) => Self::OneLevel,
            (Perspective::Eye, _) | (_, Arrangement::Whole) => Self::Whole,
            (_, Arrangement::Cut) => Self::CutAway,
            (_, Arrangement::Apart) => Self::PulledApart,
        }
    }

    /// Whether shown points differ from those of the building.
    pub fn moves_levels(self) -> bool {
        matches!(self, Self::SideBySide | Self::PulledApart)
    }
}

shared_struct! {
    /// Where a section is shown.
    Placement {
        /// Added to points in plan.
        offset: Vec2,
        /// A point is shown at the height of `rise + stretch * elevation`. Only walkways and shafts have a stretch.
        rise: f32,
        stretch: f32,
        /// Of a link: the elevation at which its upper half begins.
        split: f32,
        /// 1 if it is shown and 0 if not. In between, only its walls are traced.
        opacity: f32,
    }
}

impl Placement {
    pub fn is_shown(&self) -> bool {
        self.opacity == 1.0
    }

    /// Twin of `placed` in `levels.wgsl`.
    pub fn apply(&self, in_plan: Vec2, elevation: f32) -> Vec3 {
        (in_plan + self.offset).extend(self.rise + self.stretch * elevation)
    }
}

pub(super) struct ViewPass {
    /// One for each section.
    pub placements: Vec<Placement>,
    /// Whether it is veiled once it has been drawn.
    pub is_faint: bool,
}

impl ViewPass {
    /// The ranges of sections whose placements pass a test.
    pub fn runs(&self, test: impl Fn(&Placement) -> bool) -> Vec<Range<usize>> {
        let mut end = 0;
        let alike = self.placements.chunk_by(|a, b| test(a) == test(b));
        let ranges = alike.filter_map(|run| {
            end += run.len();
            test(&run[0]).then(|| end - run.len()..end)
        });
        ranges.collect()
    }
}

/// A lift's car at the time shown.
#[derive(Debug, Clone, Copy)]
pub(super) struct ShownCar {
    /// An index into the building's links.
    pub link: usize,
    /// In metres.
    pub elevation: f32,
    /// The index of the level of its nearest stop.
    pub level: usize,
    /// From 0 for shut to 1.
    pub door_opening: f32,
}

/// What a point of the map stands on. Twin of the struct in `view_uniforms.wgsl`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Footing {
    pub section: usize,
    pub in_plan: Vec2,
    /// In metres, and the metres that it gains with each metre east and north.
    pub elevation: f32,
    pub gradient: Vec2,
}

pub(crate) struct Layout {
    pub(super) sections: Arc<Sections>,
    pub mode: Mode,
    /// The index of the chosen level.
    pub level: usize,
    /// In drawing order.
    pub(super) view_passes: Vec<ViewPass>,
    pub(super) cars: Vec<ShownCar>,
}

impl Layout {
    /// `cars` are the simulation's, and `seconds` is the simulated time shown.
    pub fn new(
        sections: &Arc<Sections>,
        perspective: Perspective,
        display: &DisplayOptions,
        cars: &[LiftCar],
        seconds: f64,
    ) -> Self {
        let building = sections.building();
        let shown_car = |car: &LiftCar| {
            let elevation = car.elevation(building, seconds);
            let level = nearest_level(building, building.lift(car.link).stops.iter().copied(), elevation);
            ShownCar { link: car.link, elevation, level, door_opening: car.door_opening(seconds) }
        };
        let mut layout = Self {
            sections: sections.clone(),
            mode: Mode::of(building, perspective, display.arrangement),
            level: display.level_in(building),
            view_passes: Vec::new(),
            cars: cars.iter().map(shown_car).collect(),
        };
        layout.view_passes = match layout.mode {
            Mode::OneLevel => layout.one_level(),
            Mode::SideBySide => layout.side_by_side(),
            Mode::Whole | Mode::CutAway | Mode::PulledApart => vec![layout.in_3d()],
        };
        layout
    }

    fn building(&self) -> &Building {
        self.sections.building()
    }

    pub fn has_levels(&self) -> bool {
        self.building().has_levels()
    }

    fn empty_view_pass(&self) -> ViewPass {
        let mut placements = vec![Placement::default(); self.sections.count()];
        for (index, link) in self.sections.links.iter().enumerate() {
            self.sections.of_link(index).into_iter().for_each(|section| placements[section].split = link.split);
        }
        ViewPass { placements, is_faint: false }
    }

    /// Adds a level and its links to a view pass that is seen from the top. Of stacked links it takes the nearer halves.
    fn add_plan(&self, view_pass: &mut ViewPass, level: usize, offset: Vec2) {
        let mut show = |section: usize| {
            view_pass.placements[section] = Placement { offset, opacity: 1.0, ..view_pass.placements[section] };
        };
        show(level);
        for &link in &self.sections.levels[level].links {
            if matches!(self.building().links[link].form, LinkForm::Walkway(_)) {
                let halves = self.sections.of_link(link);
                let near = usize::from(self.sections.links[link].levels[1] == level);
                show(halves[near]);
                if !self.sections.links[link].is_stacked[near] {
                    show(halves[1 - near]);
                }
            }
        }
        self.cars.iter().filter(|car| car.level == level).for_each(|car| show(self.sections.of_link(car.link)[0]));
    }

    fn one_level(&self) -> Vec<ViewPass> {
        let mut chosen = self.empty_view_pass();
        self.shown_levels().for_each(|level| self.add_plan(&mut chosen, level, Vec2::ZERO));
        let Some(lower) = self.shown_levels().start.checked_sub(1) else { return vec![chosen] };
        let mut below = ViewPass { is_faint: true, ..self.empty_view_pass() };
        for level in self.sections.storey_of(lower).levels.clone() {
            self.add_plan(&mut below, level, Vec2::ZERO);
            chosen.placements[level].opacity = TRACING_OPACITY;
        }
        vec![below, chosen]
    }

    fn side_by_side(&self) -> Vec<ViewPass> {
        let mut view_passes = Vec::new();
        for storey in &self.sections.storeys {
            view_passes.resize_with(view_passes.len().max(storey.view_pass + 1), || self.empty_view_pass());
            storey
                .levels
                .clone()
                .for_each(|level| self.add_plan(&mut view_passes[storey.view_pass], level, storey.side_offset));
        }
        view_passes
    }

    fn in_3d(&self) -> ViewPass {
        let levels = &self.building().levels;
        let highest = self.shown_levels().end - 1;
        let mut view_pass = self.empty_view_pass();
        for level in self.shown_levels() {
            view_pass.placements[level] =
                Placement { rise: self.height_of(level), opacity: 1.0, ..Placement::default() };
        }
        for (index, link) in self.sections.links.iter().enumerate().filter(|(_, link)| link.levels[0] <= highest) {
            let [low, high] = link.levels.map(|level| levels[level].elevation);
            let [bottom, top] = link.levels.map(|level| self.height_of(level));
            let stretch = if high > low { (top - bottom) / (high - low) } else { 1.0 };
            let placement = Placement {
                offset: Vec2::ZERO,
                rise: bottom - stretch * low,
                stretch,
                split: link.split,
                opacity: 1.0,
            };
            self.sections.of_link(index).into_iter().for_each(|section| view_pass.placements[section] = placement);
        }
        let ceiling = levels.get(highest + 1).map_or(f32::MAX, |level| level.elevation);
        for car in &self.cars {
            let [cabin, shaft] = self.sections.of_link(car.link);
            let opacity = if car.elevation < ceiling { view_pass.placements[shaft].opacity } else { 0.0 };
            view_pass.placements[cabin] =
                Placement { rise: self.height_at(car.elevation), opacity, ..Placement::default() };
            // A shaft is built in shown heights, since each storey may be stretched differently.
            view_pass.placements[shaft] = Placement { rise: 0.0, stretch: 1.0, ..view_pass.placements[shaft] };
        }
        view_pass
    }

    /// Their indices. The faint one does not count.
    pub(super) fn shown_levels(&self) -> Range<usize> {
        match self.mode {
            Mode::OneLevel => self.sections.storey_of(self.level).levels.clone(),
            Mode::CutAway => 0..self.sections.storey_of(self.level).levels.end,
            Mode::SideBySide | Mode::Whole | Mode::PulledApart => 0..self.sections.levels.len(),
        }
    }

    /// The height at which a level's floor is shown, in metres.
    pub fn height_of(&self, level: usize) -> f32 {
        match self.mode {
            Mode::OneLevel | Mode::SideBySide => 0.0,
            Mode::Whole | Mode::CutAway => self.building().levels[level].elevation,
            Mode::PulledApart => self.building().levels[level].elevation + self.sections.storey_of(level).raise,
        }
    }

    /// The height at which an elevation between two levels is shown.
    fn height_at(&self, elevation: f32) -> f32 {
        let levels = &self.building().levels;
        let below = levels.partition_point(|level| level.elevation <= elevation).saturating_sub(1);
        let Some(next) = levels.get(below + 1) else { return self.height_of(below) };
        let share = (elevation - levels[below].elevation) / (next.elevation - levels[below].elevation).max(1e-3);
        self.height_of(below) + share * (self.height_of(below + 1) - self.height_of(below))
    }

    /// Halfway between the lowest and the highest floor, as they are shown.
    pub fn middle_height(&self) -> f32 {
        self.height_of(0).midpoint(self.height_of(self.sections.levels.len() - 1))
    }

    /// The level that is shown nearest to a height.
    pub fn level_near(&self, height: f32) -> usize {
        let distance = |level: &usize| (self.height_of(*level) - height).abs();
        self.shown_levels().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// The shown corners of a rectangle in plan on a level: south-west, north-east, north-west and south-east.
    pub(super) fn corners_on(&self, level: usize, [low, high]: [Vec2; 2]) -> [Vec3; 4] {
        let offset =
            if self.mode == Mode::SideBySide { self.sections.storey_of(level).side_offset } else { Vec2::ZERO };
        [low, high, Vec2::new(low.x, high.y), Vec2::new(high.x, low.y)]
            .map(|corner| (corner + offset).extend(self.height_of(level)))
    }

    /// The shown points that a fitted camera has in its picture.
    pub(super) fn extent(&self) -> Vec<Vec3> {
        /// In metres: enough for the people on the highest floor.
        const HEADROOM: f32 = 2.0;
        let Sections { levels, bounds, .. } = &*self.sections;
        if self.mode == Mode::OneLevel || !self.has_levels() {
            return self.corners_on(self.level, *bounds).into();
        }
        // Cut away, the foot of a tower would only make the chosen level small.
        let depth = if self.mode == Mode::CutAway { 0.4 * (bounds[1] - bounds[0]).max_element() } else { f32::MAX };
        let framed = self.shown_levels().filter(|&level| self.height_of(self.level) - self.height_of(level) <= depth);
        let floors = framed.flat_map(|level| self.corners_on(level, levels[level].bounds));
        floors.flat_map(|corner| [corner, corner + Vec3::Z * HEADROOM]).collect()
    }

    /// Twin of `footing_at` in `levels.wgsl`.
    pub fn footing_at(&self, on_map: Vec2) -> Footing {
        let found = self.building().locate(on_map);
        let (section, elevation) = match found.surface {
            Surface::Level(level) => (level, found.elevation),
            Surface::Link(link) => match self.car_of(link) {
                Some(car) => (self.sections.of_link(link)[0], car.elevation),
                None => (self.sections.half_at(link, found.elevation), found.elevation),
            },
        };
        Footing { section, in_plan: found.in_plan, elevation, gradient: found.gradient }
    }

    fn car_of(&self, link: usize) -> Option<&ShownCar> {
        self.cars.iter().find(|car| car.link == link)
    }

    /// Each place where a section is shown, other than faintly.
    pub(super) fn placements_of(&self, section: usize) -> impl Iterator<Item = &Placement> {
        let clear = self.view_passes.iter().filter(|view_pass| !view_pass.is_faint);
        clear.map(move |view_pass| &view_pass.placements[section]).filter(|placement| placement.is_shown())
    }

    /// Where a point of the map is shown: nowhere, once, or side by side with both levels of its link.
    pub fn shown_points(&self, on_map: Vec2) -> impl Iterator<Item = Vec3> {
        let Footing { section, in_plan, elevation, .. } = self.footing_at(on_map);
        self.placements_of(section).map(move |placement| placement.apply(in_plan, elevation))
    }

    /// Of those, the one that goes with the chosen level.
    pub fn shown_point(&self, on_map: Vec2) -> Option<Vec3> {
        let Footing { section, in_plan, elevation, .. } = self.footing_at(on_map);
        let chosen = self.sections.storey_of(self.level).side_offset;
        let placement = self.placements_of(section).min_by_key(|placement| placement.offset != chosen)?;
        Some(placement.apply(in_plan, elevation))
    }

    /// The metres of shown height that the ground gains with each metre east and north, at a point of the map.
    pub(super) fn shown_gradient(&self, on_map: Vec2) -> Vec2 {
        let Footing { section, gradient, .. } = self.footing_at(on_map);
        self.placements_of(section).next().map_or(Vec2::ZERO, |placement| gradient * placement.stretch)
    }

    /// The point of the map for a shown point on the chosen level.
    pub fn to_map(&self, shown: Vec2) -> Vec2 {
        let offset = self.placements_of(self.level).next().map_or(Vec2::ZERO, |placement| placement.offset);
        self.building().to_map(Surface::Level(self.level), shown - offset)
    }

    /// The level to choose so that a point of the map is in plain sight.
    pub fn level_showing(&self, on_map: Vec2) -> usize {
        let Footing { section, elevation, .. } = self.footing_at(on_map);
        let Surface::Link(link) = self.building().locate(on_map).surface else { return section };
        let levels = self.sections.links[link].levels;
        let building = self.building();
        // Cut away, a floor that the link comes up through would hide those on their way to it.
        let is_under_floor = || share_ground(&building.links[link].footprint, &building.levels[levels[1]].floor);
        match (self.car_of(link), self.mode == Mode::CutAway) {
            (Some(_), true) => building.levels.iter().rposition(|it| it.elevation <= elevation).unwrap_or(0),
            (Some(car), false) => car.level,
            (None, true) if is_under_floor() => levels[0],
            (None, _) => levels[section - self.sections.of_link(link)[0]],
        }
    }

    /// Whether a floor lies between the camera and a shown point.
    pub fn hides(&self, camera: Camera, shown: Vec3) -> bool {
        if camera.perspective == Perspective::Top || !self.has_levels() {
            return false;
        }
        let eye = camera.target() + camera.eye();
        self.shown_levels().any(|level| {
            let share = (self.height_of(level) - shown.z) / (eye.z - shown.z);
            let crossing = geo::Coord::from(shown.lerp(eye, share).truncate().as_dvec2().to_array());
            share > 1e-4 && share < 1.0 && self.sections.slabs()[level].contains(&crossing)
        })
    }
}
