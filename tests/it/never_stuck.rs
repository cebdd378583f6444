//! The kinds of fault that crowd simulators are known for.

use elbowroom::Backend;
use glam::DVec2;

use crate::{
    support::*,
    tracks::{Area, Track, Tracks, at, mean},
};

/// An empty corridor, with areas for goals at its west and east ends.
fn corridor(length: f64, width: f64) -> (SceneBuilder, String, String) {
    (
        SceneBuilder::on(rect((0.0, 0.0), (length, width)), &[]),
        rect((0.0, 0.0), (0.5, width)),
        rect((length - 0.5, 0.0), (length, width)),
    )
}

/// A rectangle as a polygon, with each corner moved by `transform`.
fn transformed_rect(min: Point, max: Point, transform: impl Fn(DVec2) -> DVec2) -> String {
    let corners = [min, (max.0, min.1), max, (min.0, max.1)];
    format!("Polygon({:?})", corners.map(|corner| Point::from(transform(corner.into()))))
}

#[test]
fn narrow_doors_never_lock() {
    for (width, seed) in [0.42, 0.5, 0.65].into_iter().flat_map(|width| (1..=5).map(move |seed| (width, seed))) {
        SceneBuilder::door(width, 50).clearing_time(seed, 120.0);
    }
}

#[test]
fn crowds_pass_each_other_in_a_door() {
    for (width, seed) in [0.7, 1.0, 1.4].into_iter().flat_map(|width| (1..=3).map(move |seed| (width, seed))) {
        let both_ways =
            SceneBuilder::door(width, 30).crowd(30, rect((-4.0, 4.5), (4.0, 8.0)), rect((-4.0, -8.0), (4.0, -7.0)));
        both_ways.clearing_time(seed, 180.0);
    }
}

#[test]
fn crowds_get_past_each_other_in_a_passage_for_one() {
    let walls = [rect((-4.0, 0.0), (-0.22, 3.0)), rect((0.22, 0.0), (4.0, 3.0))];
    let plan = SceneBuilder::on(rect((-4.0, -6.0), (4.0, 9.0)), &walls)
        .crowd(15, rect((-4.0, -5.0), (4.0, -1.0)), rect((-4.0, 8.0), (4.0, 9.0)))
        .crowd(15, rect((-4.0, 4.0), (4.0, 8.0)), rect((-4.0, -6.0), (4.0, -5.0)));
    for model in ["model=cpd", "model=orca", "model=ple"] {
        let [time] = over_seeds(5, |seed| [cleared(&plan.run(&[model], seed, 600.0))]);
        claim!(time.most < 300.0, "both ways through 0.44 m with {model}: {time:.0} s");
    }
}

#[test]
fn a_lone_walker_picks_a_gate_from_straight_before_any_post() {
    for degrees in (0..360).step_by(7) {
        let turn = DVec2::from_angle(f64::from(degrees).to_radians());
        let turned = |min: Point, max: Point| transformed_rect(min, max, |corner| turn.rotate(corner));
        let posts = [-1.05, -0.15, 0.75].map(|y| turned((4.0, y), (5.6, y + 0.3)));
        let plan = SceneBuilder::on(turned((0.0, -1.05), (8.0, 1.05)), &posts);
        for (start, aside) in [1.0, 3.8].into_iter().flat_map(|x| [-0.04, 0.0, 0.04].map(|y| (x, y))) {
            let walker = plan
                .clone()
                .identical_people(&[turn.rotate((start, aside).into()).into()], turned((7.5, -2.0), (8.0, 2.0)));
            let tracks = walker.run(NO_OVERRIDES, 1, (7.5 - start) / 1.33 + 2.5);
            assert_eq!(tracks.counts.arrived, 1, "from ({start}, {aside}) at {degrees}°");
        }
    }
}

#[test]
fn dense_counterflow_never_locks() {
    for (width, density, seed) in [(1.2, 1.5, 1), (2.0, 2.0, 2), (4.0, 3.0, 3), (3.0, 4.0, 4)] {
        let (plan, west, east) = corridor(30.0, width);
        let count = (12.0 * width * density) as u32;
        let plan = plan.crowd(count, rect((2.0, 0.0), (14.0, width)), east).crowd(
            count,
            rect((16.0, 0.0), (28.0, width)),
            west,
        );
        let tracks = plan.run(NO_OVERRIDES, seed, 180.0);
        claim!(
            tracks.overlap() < 0.03,
            "{density} per m² in {width} m: {:.0} s, overlap {:.3}",
            cleared(&tracks),
            tracks.overlap()
        );
    }
}

#[test]
fn exact_symmetry_resolves() {
    for (width, limit) in [(0.6, 30.0), (0.8, 14.0), (1.0, 11.0), (4.0, 9.0)] {
        let (plan, west, east) = corridor(12.0, width);
        plan.identical_people(&[(2.0, width / 2.0)], east)
            .identical_people(&[(10.0, width / 2.0)], west)
            .clearing_time(1, limit);
    }
    SceneBuilder::two_rooms(0.5)
        .identical_people(&[(-1.5, -2.0), (1.5, -2.0)], rect((-4.0, 3.0), (4.0, 4.0)))
        .clearing_time(1, 14.0);
    for count in [4, 20] {
        let on_circle = (0..count)
            .map(|index| DVec2::from_angle(std::f64::consts::TAU * f64::from(index) / f64::from(count)) * 5.0);
        let across = |plan: SceneBuilder, spot: DVec2| {
            plan.identical_people(&[spot.into()], format!("Circle(center: {:?}, radius: 0.3)", Point::from(-spot)))
        };
        on_circle.fold(SceneBuilder::on(rect((-7.0, -7.0), (7.0, 7.0)), &[]), across).clearing_time(1, 25.0);
    }
    // The ridge between the two ways round the pillar falls on a row of the field's nodes, and then between two.
    for axis in [5.0, 5.05] {
        let plan =
            SceneBuilder::on(rect((0.0, 0.0), (20.0, 2.0 * axis)), &[rect((9.0, axis - 1.5), (10.0, axis + 1.5))]);
        plan.identical_people(&[(2.0, axis)], rect((18.0, 0.0), (20.0, 2.0 * axis))).clearing_time(1, 15.0);
    }
}

#[test]
fn two_on_one_spot_part() {
    let scene = "Scene(version: 1, floor: Rect(min: (0, 0), max: (9, 9)), crowds: [Crowd(start: Points([(4, 4), (4, 4)]), route: [])])";
    let tracks = run(elbowroom::Source::from_text("spot", scene), NO_OVERRIDES, 1, 10.0);
    let apart = at(&tracks.frames[100][0]).distance(at(&tracks.frames[100][1]));
    claim!((0.8..2.6).contains(&apart), "{apart:.2} m apart");
}

#[test]
fn no_slider_position_breaks_a_thin_wall_or_blows_up() {
    let wall = "Wall(points: [(6.03, 0), (6.03, 5)], thickness: 0.001)".to_owned();
    let plan = SceneBuilder::on(rect((0.0, 0.0), (9.0, 6.0)), &[wall]).crowd(
        150,
        rect((0.0, 0.0), (6.0, 6.0)),
        rect((6.1, 0.0), (7.0, 1.0)),
    );
    let corners = (0..8).map(|bits| {
        let weight = |bit: u32, top: f32| if bits >> bit & 1 == 1 { top } else { 0.0 };
        format!("forces=(alpha: {}, beta: {}, gamma: {}, spread: 0.4)", weight(0, 2.0), weight(1, 1.0), weight(2, 1.0))
    });
    let extremes =
        ["space=(radius: 1.5, stretch: 0.6, spread: 0.2)", "space.radius=0.5", "kernel=\"vision\"", "published=true"];
    let stiff = [
        "motion=(stiffness: 40, swerve: 40, align: 6, viscosity: 5, drive: 2, side_step: 20, body: 0.25)",
        "crowds.0.speed=Normal(mean: 4, sd: 1)",
    ];
    for setting in corners.chain(extremes.into_iter().chain(stiff).map(String::from)) {
        for backend in [Backend::Cpu, Backend::Gpu] {
            let tracks = Tracks::record(plan.source(), &[&setting], 1, backend, 15.0).unwrap();
            for (before, after) in tracks.steps().map(|(before, after)| (at(before), at(after))) {
                let crosses = (before.x < 6.03) != (after.x < 6.03) && before.y.max(after.y) < 5.0;
                let inside = after.cmpgt(DVec2::ZERO).all() && after.cmplt(DVec2::new(9.0, 6.0)).all();
                assert!(inside && !crosses && before.distance(after) < 0.49, "{setting}: {before} to {after}");
            }
        }
    }
}

#[test]
fn nobody_is_felt_through_a_wall() {
    let alone = SceneBuilder::on(rect((0.0, 0.0), (24.0, 4.0)), &[rect((0.0, 0.7), (24.0, 0.71))])
        .identical_people(&[(1.0, 0.5)], rect((23.0, 0.0), (24.0, 0.7)));
    let beside_a_crowd = alone.clone().standing(300, rect((0.0, 0.71), (24.0, 4.0)));
    let [alone, beside_a_crowd] =
        [alone, beside_a_crowd].map(|plan| plan.run(NO_OVERRIDES, 1, 25.0).paths.remove(&1).unwrap().path);
    assert!(alone == beside_a_crowd && alone.len() < 190);
}

#[test]
fn a_gap_that_no_body_fits_is_no_route() {
    let walls = [rect((5.0, 0.0), (5.1, 1.85)), rect((5.0, 2.15), (5.1, 8.0))];
    SceneBuilder::on(rect((0.0, 0.0), (10.0, 10.0)), &walls)
        .crowd(40, rect((0.0, 0.0), (4.0, 4.0)), rect((9.0, 0.0), (10.0, 3.0)))
        .clearing_time(1, 50.0);
}

#[test]
fn a_goal_is_reached_however_thin_and_wherever_it_lies() {
    let goals = [
        rect((9.98, 0.0), (10.0, 2.0)),
        rect((8.03, 0.0), (8.04, 2.0)),
        rect((9.97, 1.97), (10.0, 2.0)),
        rect((10.0, 0.0), (11.0, 2.0)),
    ];
    for goal in goals {
        corridor(10.0, 2.0).0.identical_people(&[(1.0, 1.0)], goal).clearing_time(1, 9.0);
    }
}

#[test]
fn a_door_passes_as_many_at_any_angle_and_between_any_texels() {
    let time = |degrees: f64, shift: f64| {
        let turn = DVec2::from_angle(degrees.to_radians());
        let placed = |min: Point, max: Point| transformed_rect(min, max, |corner| turn.rotate(corner) + shift);
        let walls = [placed((-20.0, 0.0), (-0.45, 0.3)), placed((0.45, 0.0), (20.0, 0.3))];
        let plan = SceneBuilder::on(rect((-10.0, -10.0), (10.0, 10.0)), &walls).crowd(
            100,
            placed((-4.0, -7.0), (4.0, -0.5)),
            placed((-4.0, 3.0), (4.0, 4.0)),
        );
        (1..=6).map(|seed| plan.clearing_time(seed, 120.0)).collect::<SeedSpread>()
    };
    let times = [(0.0, 0.0), (0.0, 0.03), (0.0, 0.05), (20.0, 0.0), (45.0, 0.0), (90.0, 0.0), (200.0, 0.02)]
        .map(|(degrees, shift)| time(degrees, shift));
    let usual = mean(times.map(|time| time.mean));
    claim!(
        times.iter().all(|time| (time.mean / usual - 1.0).abs() < 0.05 && time.most < 1.2 * usual),
        "by angle and offset: {times:.1?} s"
    );
}

#[test]
fn a_crowd_uses_the_width_of_a_corner() {
    let plan = SceneBuilder::on(rect((-3.0, -3.0), (16.0, 12.0)), &[rect((0.0, 0.0), (16.0, 12.0))]);
    let tracks =
        plan.crowd(90, rect((3.0, -3.0), (16.0, 0.0)), rect((-3.0, 11.0), (0.0, 12.0))).run(NO_OVERRIDES, 1, 90.0);
    let mut passes: Vec<f64> = tracks
        .paths
        .values()
        .map(|Track { path, .. }| path.iter().map(|state| at(state).length()).fold(9.0, f64::min))
        .collect();
    passes.sort_by(f64::total_cmp);
    claim!(
        passes[45] > 0.7 && passes[81] > 1.4,
        "half pass beyond {:.2} m of the corner, a tenth beyond {:.2} m",
        passes[45],
        passes[81]
    );
}

#[test]
fn people_swept_off_their_route_return_to_it() {
    let street = SceneBuilder::on(
        rect((0.0, 0.0), (30.0, 9.0)),
        &[rect((0.0, 0.0), (14.5, 3.0)), rect((15.5, 0.0), (30.0, 3.0))],
    );
    let plan = street.identical_people(&[(15.0, 8.5), (14.0, 8.5)], rect((14.5, 0.0), (15.5, 0.5)));
    let tracks =
        plan.crowd(350, rect((0.0, 3.0), (20.0, 8.2)), rect((29.5, 3.0), (30.0, 9.0))).run(NO_OVERRIDES, 1, 90.0);
    cleared(&tracks);
    let doorway = Area::new(DVec2::new(14.5, 0.0), DVec2::new(15.5, 1.0));
    assert!([1, 2].iter().all(|id| doorway.holds(tracks.paths[id].path.last().unwrap())));
}

#[test]
fn a_walker_gets_through_a_standing_crowd_and_against_a_stream() {
    let (plan, west, east) = corridor(16.0, 4.0);
    let walker = plan.identical_people(&[(1.0, 2.0)], east);
    let through = walker.clone().standing(120, rect((3.0, 0.0), (15.0, 4.0))).run(NO_OVERRIDES, 1, 60.0);
    claim!(through.counts.arrived == 1, "through 2 per m² standing: {} s", through.paths[&1].path.len() / 10);
    walker.crowd(150, rect((3.0, 0.0), (16.0, 4.0)), west).clearing_time(1, 60.0);
}
