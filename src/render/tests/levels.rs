use glam::{Vec2, Vec3};

use super::*;
use crate::{
    scene::Arrangement,
    sim::{RewindBudget, Timeline, testing::built_in},
    world::Surface,
};

/// Someone in red goes east up a stair or an escalator, from (5, 2) to a gallery at 3 m that begins at (10, 2).
fn climber(link: &str) -> Simulation {
    let world = world(&format!(
        r##"floor: Rect(min: (0, 0), max: (16, 4)),
        levels: {{"gallery": Level(elevation: 3, floor: Rect(min: (10, 0), max: (30, 4)))}},
        links: {{"way": {link}}},
        goals: {{"far": Goal(level: "gallery", area: Rect(min: (29, 0), max: (30, 4)))}},
        crowds: [Crowd(start: Points([(3, 2)]), route: ["far"], color: "#ff0000")]"##
    ));
    start(&world, Backend::Gpu)
}

const STAIR: &str = r#"Stair(from: "ground", to: "gallery", path: [(5, 2), (10, 2)], width: 1.5)"#;
const ESCALATOR: &str = r#"Escalator(from: "ground", to: "gallery", path: [(5, 2), (10, 2)], width: 1, walkers: 0)"#;

fn position(simulation: &Simulation) -> Vec2 {
    simulation.slots().unwrap()[0].position
}

fn has_passed(simulation: &Simulation, east: f64) -> bool {
    simulation.world().to_user(position(simulation)).x >= east
}

/// A view from the top of the lowest level, centred on where the climber is in plan.
fn view_of(simulation: &Simulation) -> (SceneRenderer, FrameParams) {
    let world = simulation.world();
    let renderer = SceneRenderer::new(&gpu(), world, simulation.on_gpu().unwrap().buffers.clone()).unwrap();
    let (_, _, frame) = walker();
    let camera = Camera { centre: world.building.to_plan(position(simulation)), ..frame.camera };
    (renderer, FrameParams { camera, seconds: simulation.seconds(), ..frame })
}

fn view_at(link: &str, east: f64) -> (Simulation, SceneRenderer, FrameParams) {
    let mut simulation = climber(link);
    while !has_passed(&simulation, east) {
        simulation.advance(1);
    }
    let (renderer, frame) = view_of(&simulation);
    (simulation, renderer, frame)
}

fn on_level(level: usize, frame: FrameParams) -> FrameParams {
    FrameParams { display: DisplayOptions { level, ..frame.display }, ..frame }
}

/// From the south, level with a height.
fn from_the_side(height: f32, frame: FrameParams) -> FrameParams {
    FrameParams { camera: Camera { perspective: Perspective::Orbit, height, pitch: 0.0, ..frame.camera }, ..frame }
}

fn is_shirt([red, green, ..]: &[u8; 4]) -> bool {
    *red > 120 && *green < 40
}

fn layout_of(world: &Arc<World>, perspective: Perspective, level: usize, arrangement: Arrangement) -> Layout {
    let display = DisplayOptions { level, arrangement, ..DisplayOptions::default() };
    Layout::new(&Sections::new(world).into(), perspective, &display, &[], 0.0)
}

#[test]
fn from_the_top_people_show_on_their_own_level_and_faintly_from_the_one_above() {
    // Before the stair, on it, and on the gallery. A level past the last counts as the last.
    for (east, expected) in [(3.5, [true, false]), (7.5, [true, true]), (12.0, [false, true])] {
        let (_, mut renderer, frame) = view_at(STAIR, east);
        let reds = [0, 9].map(|level| color_at(&picture(&mut renderer, on_level(level, frame)), 0.0, 0.0)[0]);
        assert_eq!(reds.map(|red| red > 200), expected, "at {east} m");
        assert!(east > 5.0 || (60..110).contains(&reds[1]), "{reds:?}");
    }
}

#[test]
fn a_figure_stands_as_high_as_it_has_climbed_unless_it_is_cut_away() {
    for east in [5.4, 7.5, 9.6, 12.0] {
        let (simulation, mut renderer, frame) = view_at(STAIR, east);
        let elevation = (0.6 * (simulation.world().to_user(position(&simulation)).x as f32 - 5.0)).min(3.0);
        let frame = from_the_side(elevation, frame);
        let top = picture(&mut renderer, frame).iter().position(is_shirt).unwrap();
        let shoulders = (SIDE as f32 / 2.0 - (top / SIDE) as f32) / PIXELS_PER_METRE;
        assert!((1.3..1.7).contains(&shoulders), "{shoulders} m at {east} m");
        let display = DisplayOptions { arrangement: Arrangement::Cut, ..frame.display };
        assert_eq!(picture(&mut renderer, FrameParams { display, ..frame }).iter().any(is_shirt), east < 10.0);
    }
}

#[test]
fn an_escalator_moves_its_steps_but_not_the_legs_of_someone_who_stands() {
    let (_, mut renderer, frame) = view_at(ESCALATOR, 7.5);
    let mut changes = |frame: FrameParams, rows: std::ops::Range<usize>| {
        let [first, later] =
            [0.0, 0.2].map(|more| picture(&mut renderer, FrameParams { seconds: frame.seconds + more, ..frame }));
        (rows.start * SIDE..rows.end * SIDE).filter(|&pixel| first[pixel] != later[pixel]).count()
    };
    assert!(changes(frame, 0..SIDE) > 200);
    // From the side, the skirt hides the steps.
    assert_eq!(changes(from_the_side(1.5, frame), 0..SIDE / 2 - 15), 0);
}

#[test]
fn overlays_lie_round_someone_on_a_stair_and_on_an_upper_level() {
    for east in [5.7, 7.5, 12.0] {
        let (_, mut renderer, frame) = view_at(STAIR, east);
        let frame = on_level(1, frame);
        let plain = picture(&mut renderer, frame);
        for ground in [GroundOverlay::Spaces, GroundOverlay::Density, GroundOverlay::Field] {
            let shown =
                picture(&mut renderer, FrameParams { display: DisplayOptions { ground, ..frame.display }, ..frame });
            assert_ne!(color_at(&shown, 0.35, 0.3), color_at(&plain, 0.35, 0.3), "{ground:?} at {east} m");
        }
    }
}

#[test]
fn paths_run_on_across_seams_without_streaks() {
    let mut timeline = Timeline::new(climber(STAIR), RewindBudget { bytes: RewindBudget::BUDGET, steps: 1000 });
    while !has_passed(&timeline.simulation, 10.3) {
        timeline.head_for(timeline.simulation.steps() + 1, 1);
    }
    let (mut renderer, frame) = view_of(&timeline.simulation);
    let frame = on_level(1, frame);
    let plain = picture(&mut renderer, frame);
    for paths in [Paths::Trails, Paths::Traces] {
        let display = DisplayOptions { paths, ..frame.display };
        let history = RunHistory { snapshots: &timeline.snapshots(), stride: 1, max_snapshots: usize::MAX };
        assert!(renderer.catch_up(&display, history, frame.seconds).unwrap());
        let shown = picture(&mut renderer, FrameParams { display, ..frame });
        let drawn: Vec<usize> = (0..SIDE * SIDE).filter(|&pixel| shown[pixel] != plain[pixel]).collect();
        assert!(drawn.iter().all(|pixel| (pixel / SIDE).abs_diff(SIDE / 2) < 25), "{paths:?} stray");
        // The seam lies about 1.1 m behind them.
        assert!((30..80).all(|column| drawn.iter().any(|pixel| pixel % SIDE == column)), "{paths:?} have a gap");
    }
}

#[test]
fn a_stairwell_shows_the_nearer_half_of_each_stair() {
    let world = built_in("tower");
    let layout = layout_of(&world, Perspective::Top, 3, Arrangement::Whole);
    let is_shown = |link: &str, north: f64| {
        let in_plan = (glam::DVec2::new(3.0, north) - world.origin).as_vec2();
        layout.shown_point(world.building.to_map(world.building.surface_named(link).unwrap(), in_plan)).is_some()
    };
    assert_eq!(
        ["west 3", "west 4", "west 5"].map(|link| [7.3, 8.7].map(|north| is_shown(link, north))),
        [[false, true], [true, false], [false, false]]
    );
}

#[test]
fn the_rows_of_a_stand_are_shown_and_moved_together() {
    let world = built_in("stadium");
    assert_eq!(
        layout_of(&world, Perspective::Top, 4, Arrangement::Whole).shown_levels(),
        1..world.building.levels.len()
    );
    let apart = layout_of(&world, Perspective::Orbit, 0, Arrangement::Apart);
    assert!(apart.height_of(1) > 10.0 && (apart.height_of(3) - apart.height_of(2) - 0.5).abs() < 1e-3);
}

#[test]
fn a_fitted_camera_holds_every_level_and_apart_no_floor_hides_the_middle_of_another() {
    let world = built_in("tower");
    let viewport = Vec2::new(900.0, 600.0);
    let middle = (glam::DVec2::new(14.0, 5.0) - world.origin).as_vec2();
    for (perspective, arrangement) in [
        (Perspective::Top, Arrangement::Apart),
        (Perspective::Orbit, Arrangement::Whole),
        (Perspective::Orbit, Arrangement::Apart),
    ] {
        let layout = layout_of(&world, perspective, 0, arrangement);
        let camera = Camera::usual(&layout, perspective, layout.middle_height(), None).fitted(&layout, viewport, 0.0);
        let reach = |corner: Vec3| (camera.to_screen(corner, viewport).unwrap().abs() / viewport * 2.0).max_element();
        assert!((0.65..1.0).contains(&layout.extent().into_iter().map(reach).fold(0.0, f32::max)));
        let shown = |level| layout.shown_point(world.building.to_map(Surface::Level(level), middle)).unwrap();
        assert!(arrangement == Arrangement::Whole || !(0..10).any(|level| layout.hides(camera, shown(level))));
        assert!((1..10).all(|level| shown(level).distance(shown(level - 1)) > 3.0));
    }
}
