//! Levels, and the stairs, ramps, escalators and lifts between them.

use elbowroom::{Backend, Pedestrian, Source};
use glam::{DVec2, DVec3};

use crate::{
    choices::in_every_model,
    support::*,
    tracks::{Track, Tracks, at, mean},
};

fn in_space(person: &Pedestrian) -> DVec3 {
    at(person).extend(person.elevation)
}

/// Everyone arrives, nobody jumps, and hardly anyone is inside another. Gives the clearance time.
#[track_caller]
fn assert_walked(model: &str, tracks: &Tracks) -> f64 {
    assert!(tracks.counts.emptied_at.is_some(), "{model}: {:?}", tracks.counts);
    for moved in
        tracks.paths.values().flat_map(|track| track.path.windows(2)).map(|two| in_space(&two[1]) - in_space(&two[0]))
    {
        assert!(moved.truncate().length() < 0.5 && moved.z.abs() < 0.3, "{model}: a jump of {moved}");
    }
    let is_merged = |frame: &[Pedestrian], person: &Pedestrian| {
        frame.iter().any(|other| other.id != person.id && in_space(other).distance(in_space(person)) < 0.2)
    };
    let frames = tracks.frames.iter().step_by(10);
    let merged = mean(frames.flat_map(|frame| frame.iter().map(|person| f64::from(is_merged(frame, person)))));
    assert!(merged < 0.03, "{model}: {merged} overlap");
    cleared(tracks)
}

/// The seconds at which people first come to an elevation between two, in order.
fn times_between(tracks: &Tracks, low: f64, high: f64) -> Vec<f64> {
    let time = |track: &Track| {
        let frame = track.path.iter().position(|person| low < person.elevation && person.elevation < high)?;
        Some((track.first + frame) as f64 / 10.0)
    };
    let mut times: Vec<f64> = tracks.paths.values().filter_map(time).collect();
    times.sort_by(f64::total_cmp);
    times
}

/// People a second, while the middle 80% pass.
fn flow(times: &[f64]) -> f64 {
    let [first, last] = [1, 9].map(|tenth| times.len() * tenth / 10);
    (last - first) as f64 / (times[last] - times[first])
}

/// Two rooms of 10 × 10 m with a link between, which is so many metres long and high.
fn two_rooms(link: &str, length: f64, rise: f64, more: &str) -> Source {
    let end = 10.0 + length;
    scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (10, 10)), levels: {{"upper": Level(elevation: {rise}, floor: {})}},
        links: {{"way": {link} from: "ground", to: "upper", path: [(10, 5), ({end}, 5)])}},
        goals: {{"bottom": Goal(area: Rect(min: (0, 0), max: (0.5, 10))), "top": Goal(level: "upper", area: {})}}, {more}"#,
        rect((end, 0.0), (end + 10.0, 10.0)),
        rect((end + 9.5, 0.0), (end + 10.0, 10.0)),
    ))
}

fn going_up(count: u32) -> String {
    format!(r#"Crowd(count: {count}, start: Rect(min: (1, 0), max: (10, 10)), route: ["top"])"#)
}

/// The mean speed in plan of those between two elevations.
fn speed_between(tracks: &Tracks, low: f64, high: f64) -> f64 {
    mean(tracks.frames.iter().flatten().filter(|person| low < person.elevation && person.elevation < high).map(speed))
}

#[test]
fn rimea_2_and_3_a_walker_keeps_a_set_speed_on_a_stair() {
    for (name, pace) in [("rimea-2", 0.4), ("rimea-3", 0.6)] {
        for (model, tracks) in in_every_model(&Source::open(name).unwrap(), 60.0) {
            let seconds = tracks
                .frames
                .iter()
                .flatten()
                .filter(|person| 0.0 < person.elevation && person.elevation < 5.0)
                .count() as f64
                / 10.0;
            let expected = 8.66 / (1.33 * pace);
            claim!(
                (seconds / expected - 1.0).abs() < 0.05,
                "{name}, {model}: {seconds} s on the stair, for {expected:.1}"
            );
        }
    }
}

#[test]
fn rimea_8_three_storeys_clear_sooner_the_faster_people_walk() {
    let times = [0.8, 1.05, 1.3, 1.55]
        .map(|speed| cleared(&built_in("rimea-8", &[&format!("kinds.occupant.speed.mean={speed}")], 600.0)));
    claim!(times.is_sorted_by(|slow, fast| slow > fast), "RiMEA 8: {times:?} s");
}

#[test]
fn rimea_13_a_full_stair_carries_what_real_ones_do() {
    let climbing =
        [r#"crowds.0.level="ground""#, "crowds.0.start=Rect(min: (1, 0), max: (10, 10))", r#"crowds.0.route=["top"]"#];
    for (way, settings, real) in [("up", &climbing[..], 0.8..1.05), ("down", NO_OVERRIDES, 0.95..1.2)] {
        let [each_metre, density, speed] = over_seeds(3, |seed| {
            let tracks = run(Source::open("rimea-13").unwrap(), settings, seed, 200.0);
            let times = times_between(&tracks, 0.0, 2.886);
            let steady = &tracks.frames[(10.0 * times[20]) as usize..(10.0 * times[80]) as usize];
            let on_stair = || steady.iter().flatten().filter(|person| (10.0..15.0).contains(&at(person).x));
            [flow(&times) / 2.0, on_stair().count() as f64 / steady.len() as f64 / 10.0, mean(on_stair().map(speed))]
        });
        claim!(
            real.contains(&each_metre.least) && real.contains(&each_metre.most),
            "RiMEA 13, {way}: {each_metre} per m and s, {speed} m/s at {density} per m²"
        );
    }
}

#[test]
fn rimea_14_people_take_the_short_way_by_the_stairs_unless_they_cannot() {
    let [by_stairs, step_free] = [NO_OVERRIDES, &["crowds.0.step_free=true"]].map(|settings| {
        let tracks = built_in("rimea-14", settings, 200.0);
        (times_between(&tracks, 1.0, 4.0).len(), cleared(&tracks))
    });
    claim!(
        by_stairs.0 == 20 && step_free.0 == 0,
        "RiMEA 14, people on the stairs and seconds: {by_stairs:?}; step-free {step_free:?}"
    );
}

#[test]
fn speed_follows_the_slope_and_the_direction() {
    let paces = |link: &str, length: f64, rise: f64| {
        let up = format!(r#"Crowd(start: Points([(5, 5)]), route: ["top"], {FIXED_SPEED})"#);
        let down = format!(
            r#"Crowd(level: "upper", start: Points([({}, 5)]), route: ["bottom"], {FIXED_SPEED})"#,
            15.0 + length
        );
        [up, down].map(|crowd| {
            let tracks = run(two_rooms(link, length, rise, &format!("crowds: [{crowd}]")), NO_OVERRIDES, 1, 90.0);
            speed_between(&tracks, 0.2 * rise, 0.8 * rise) / 1.33
        })
    };
    let [stair, steep, ramp] =
        [paces("Stair(width: 2,", 8.66, 5.0), paces("Stair(width: 2,", 6.0, 5.0), paces("Ramp(width: 2,", 20.0, 2.0)];
    claim!(
        (stair[0] - 0.47).abs() < 0.02
            && (stair[1] - 0.58).abs() < 0.02
            && steep[0] < stair[0]
            && (ramp[0] - 0.89).abs() < 0.02,
        "up and down: {stair:.2?} at 30°, {steep:.2?} at 40°, {ramp:.2?} on a ramp of 10%"
    );
}

/// Storeys of 14 × 9 m round a stairwell of U-stairs, whose flights touch. Each but the ground has so many people.
fn tower(storeys: usize, width: f64, each: u32, lifts: &str) -> Source {
    let name = |storey: usize| if storey == 0 { "ground".into() } else { storey.to_string() };
    let list = |item: &dyn Fn(usize) -> String| (1..storeys).map(item).collect::<Vec<_>>().join(", ");
    let floor = "Rect(min: (0, 0), max: (14, 9))";
    let turn = 16.5 + width / 2.0;
    let path = [(14.0, 3.0), (turn, 3.0), (turn, 3.0 + width), (14.0, 3.0 + width)];
    scene(&format!(
        r#"floor: {floor}, levels: {{{}}}, links: {{{lifts} {}}}, goals: {{"out": Goal(area: Rect(min: (0, 0), max: (0.5, 9)))}}, crowds: [{}]"#,
        list(&|storey| format!(r#""{storey}": Level(elevation: {}, floor: {floor})"#, 3 * storey)),
        list(&|storey| format!(
            r#""to {storey}": Stair(from: "{}", to: "{storey}", path: {path:?}, width: {width})"#,
            name(storey - 1)
        )),
        list(&|storey| format!(r#"Crowd(level: "{storey}", count: {each}, start: {floor}, route: ["out"])"#)),
    ))
}

#[test]
fn a_floor_and_a_full_stair_merge_about_evenly() {
    for width in [1.1, 1.8] {
        let [share] = over_seeds(3, |seed| {
            let tracks = run(tower(3, width, 80, ""), NO_OVERRIDES, seed, 400.0);
            assert_walked("cpd", &tracks);
            let times = |crowd| {
                let entered = |track: &Track| track.path.iter().position(|person| person.elevation < 2.9).unwrap();
                tracks_of_crowd(&tracks, crowd).map(entered).collect::<Vec<_>>()
            };
            let [floor, stair] = [0, 1].map(times);
            let both = *stair.iter().min().unwrap()..*floor.iter().max().unwrap().min(stair.iter().max().unwrap());
            let [floor, stair] =
                [floor, stair].map(|times| times.iter().filter(|time| both.contains(time)).count() as f64);
            [floor / (floor + stair)]
        });
        claim!(share.least > 0.35 && share.most < 0.65, "the floor's share of a stair {width} m wide: {share}");
    }
}

#[test]
fn a_hundred_storeys_load_and_someone_walks_down_them_all() {
    let source =
        tower(101, 1.2, 0, "").set(r#"crowds=[Crowd(level: "100", start: Points([(7, 4)]), route: ["out"])]"#).unwrap();
    let tracks = run(source, NO_OVERRIDES, 1, 2500.0);
    assert!(assert_walked("cpd", &tracks) > 600.0);
}

/// A basement, a stage three steps up and a gallery, with an L-stair, a very wide stair and a ramp; turned about a far point.
fn turned_building(degrees: f64) -> Source {
    let turn = DVec2::new(libm::cos(degrees.to_radians()), libm::sin(degrees.to_radians()));
    let points = |points: &[Point]| {
        let moved = points.iter().map(|&point| DVec2::new(32_467_828.0, 5_603_112.0) + turn.rotate(point.into()));
        format!("[{}]", moved.map(|DVec2 { x, y }| format!("({x:.4}, {y:.4})")).collect::<Vec<_>>().join(", "))
    };
    let area = |x: f64, y: f64, east: f64, north: f64| {
        format!("Polygon({})", points(&[(x, y), (east, y), (east, north), (x, north)]))
    };
    let link = |kind: &str, to: &str, path: &[Point], width: f64| {
        format!(r#"{kind}(from: "hall", to: "{to}", path: {}, width: {width})"#, points(path))
    };
    scene(&format!(
        r#"levels: {{"hall": Level(elevation: 0, floor: {}), "basement": Level(elevation: -3, floor: {}),
                    "stage": Level(elevation: 0.5, floor: {}), "gallery": Level(elevation: 3, floor: {})}},
        links: {{"cellar": {}, "steps": {}, "ramp": {}, "grand": {}}},
        goals: {{"store": Goal(level: "basement", area: {}), "wings": Goal(level: "stage", area: {}), "view": Goal(level: "gallery", area: {})}},
        crowds: [Crowd(level: "gallery", count: 25, groups: (1, 4), start: {3}, route: ["wings", "store"]),
                 Crowd(level: "basement", count: 20, start: {1}, route: ["view"]),
                 Crowd(level: "hall", count: 4, start: {0}, route: ["wings"], mix: {{"wheelchair": 1}})]"#,
        area(0.0, 0.0, 20.0, 16.0),
        area(0.0, 0.0, 12.0, 10.0),
        area(20.0, 0.0, 26.0, 10.0),
        area(0.0, 21.0, 20.0, 25.0),
        link("Stair", "basement", &[(3.0, 2.0), (7.0, 2.0), (7.0, 5.0)], 1.8),
        link("Stair", "stage", &[(19.1, 7.0), (20.0, 7.0)], 2.0),
        link("Ramp", "stage", &[(14.0, 1.5), (20.0, 1.5)], 1.5),
        link("Stair", "gallery", &[(10.0, 16.0), (10.0, 21.0)], 14.0),
        area(0.0, 8.0, 2.0, 10.0),
        area(24.0, 3.0, 26.0, 6.0),
        area(0.0, 24.0, 20.0, 25.0),
    ))
}

#[test]
fn every_model_walks_a_turned_building_on_map_coordinates() {
    for degrees in [0.0, 37.0] {
        for (model, tracks) in in_every_model(&turned_building(degrees), 300.0) {
            assert_walked(model, &tracks);
            for (crowd, elevation) in [(0, -3.0), (1, 3.0), (2, 0.5)] {
                assert!(
                    tracks_of_crowd(&tracks, crowd).all(|track| track.path.last().unwrap().elevation == elevation),
                    "{model}"
                );
            }
        }
    }
}

#[test]
fn people_feel_each_other_across_the_ends_of_a_link_so_that_a_jam_reaches_back() {
    let shut = format!(
        r#"crowds: [{}], movers: {{"gate": Gate(level: "upper", from: (15.4, 3), to: (15.4, 7), switches: ["open"])}}, events: {{"open": At(60)}}"#,
        going_up(50)
    );
    let source = two_rooms("Stair(width: 1.5,", 5.0, 2.9, &shut)
        .set("levels.upper.floor=Rect(min: (15, 4), max: (25, 6))")
        .unwrap();
    for (model, tracks) in in_every_model(&source, 200.0) {
        assert_walked(model, &tracks);
        let on_stair = tracks.frames[590].iter().filter(|person| person.elevation > 0.0).count();
        assert!((20..48).contains(&on_stair) || model != "cpd" && model != "gpu", "{model}: {on_stair}");
    }
}

#[test]
fn nobody_is_felt_through_a_ceiling() {
    let source = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (20, 4)), levels: {{"upper": Level(elevation: 2.2, floor: Rect(min: (0, 0), max: (20, 4)))}},
        goals: {{"east": Goal(level: "upper", area: Rect(min: (19, 0), max: (20, 4)))}},
        crowds: [Crowd(level: "upper", start: Points([(1, 2)]), route: ["east"], {FIXED_SPEED}),
                 Crowd(count: 200, start: Rect(min: (0, 0), max: (20, 4)), route: [])]"#
    ));
    for (model, tracks) in in_every_model(&source, 16.0) {
        let path = &tracks_of_crowd(&tracks, 0).next().unwrap().path;
        assert!(path.len() < 150 && path.iter().all(|person| (at(person).y - 2.0).abs() < 0.1), "{model}");
    }
}

#[test]
fn an_escalator_carries_people_at_its_own_speed_and_feeds_no_jam() {
    let escalator =
        |more: &str| two_rooms("Escalator(width: 1,", 7.0, 4.0, &format!("crowds: [{}], {more}", going_up(100)));
    for (model, tracks) in in_every_model(&escalator(""), 200.0) {
        assert_walked(model, &tracks);
        let a_minute = 60.0 * flow(&times_between(&tracks, 0.0, 4.0));
        let riding = speed_between(&tracks, 1.0, 3.0);
        claim!(
            (78.0..125.0).contains(&a_minute) && (0.43..0.5).contains(&riding),
            "an escalator, {model}: {a_minute:.0} a minute at {riding:.2} m/s"
        );
    }
    let gate = r#"movers: {"gate": Gate(level: "upper", from: (19, 4), to: (19, 6), switches: ["open"])}, events: {"open": At(80)}"#;
    let blocked = escalator(gate).set("levels.upper.floor=Rect(min: (17, 4), max: (27, 6))").unwrap();
    for tracks in [Backend::Cpu, Backend::Gpu]
        .map(|backend| Tracks::record(blocked.clone(), NO_OVERRIDES, 1, backend, 300.0).unwrap())
    {
        assert_walked("cpd", &tracks);
        let [earlier, later] =
            [600, 790].map(|frame| tracks.frames[frame].iter().filter(|person| person.elevation > 0.0).count());
        assert!(later <= earlier + 3 && later < 60, "{earlier} and then {later} are past its foot");
    }
}

/// Six storeys with two lifts side by side, and a stairwell.
fn with_lifts(crowds: &str) -> Source {
    let levels = r#"levels: ["ground", "1", "2", "3", "4", "5"]"#;
    let lift = |x: f64| {
        format!("Lift({levels}, car: {}, door: ({}, 7.4), capacity: 8)", rect((x, 7.4), (x + 1.8, 9.0)), x + 0.9)
    };
    let goals = r#"goals={"out": Goal(area: Rect(min: (0, 0), max: (0.5, 6))), "roof": Goal(level: "5", area: Rect(min: (0, 0), max: (0.5, 6)))}"#;
    let source = tower(6, 1.2, 0, &format!(r#""a": {}, "b": {},"#, lift(4.0), lift(6.5)));
    source.set(goals).unwrap().set(&format!("crowds=[{crowds}]")).unwrap()
}

fn is_in_car(person: &Pedestrian) -> bool {
    at(person).y > 7.4 && (4.0..8.3).contains(&at(person).x)
}

#[test]
fn lifts_serve_every_level_both_ways_and_are_never_over_full() {
    let crowd = |level: &str, count: u32, goal: &str| {
        format!(
            r#"Crowd(level: "{level}", count: {count}, start: Rect(min: (1, 0), max: (13, 5)), route: ["{goal}"], step_free: true)"#
        )
    };
    let crowds =
        [crowd("5", 24, "out"), crowd("2", 5, "out"), crowd("3", 5, "roof"), crowd("ground", 14, "roof")].join(", ");
    for (model, tracks) in in_every_model(&with_lifts(&crowds), 700.0) {
        let time = assert_walked(model, &tracks);
        let under_way = |person: &&Pedestrian| person.elevation % 3.0 != 0.0;
        assert!(tracks.frames.iter().flatten().filter(under_way).all(is_in_car), "{model}");
        let in_cars = |frame: &Vec<Pedestrian>| {
            [true, false].map(|is_west| frame.iter().filter(under_way).filter(|it| (at(it).x < 6.0) == is_west).count())
        };
        let fullest =
            tracks.frames.iter().map(in_cars).fold([0; 2], |most, now| [0, 1].map(|car| most[car].max(now[car])));
        assert!(
            fullest.iter().all(|&people| (5..=8).contains(&people)) && time < 500.0,
            "{model}: {fullest:?} in {time} s"
        );
    }
}

#[test]
fn someone_who_is_pushed_into_the_wrong_car_still_gets_there() {
    let source = with_lifts(
        r#"Crowd(level: "5", count: 24, start: Rect(min: (1, 0), max: (13, 5)), route: ["out"], step_free: true),
        Crowd(count: 24, start: Rect(min: (1, 0), max: (13, 5)), route: ["roof"], step_free: true)"#,
    );
    // People in ORCA jostle the most.
    (1..=12).for_each(|seed| _ = cleared(&run(source.clone(), &["model=orca"], seed, 700.0)));
}

#[test]
fn a_stream_from_the_top_does_not_keep_a_lower_level_waiting_for_ever() {
    let crowds = r#"Crowd(level: "5", rate: 0.5, start: Rect(min: (1, 0), max: (13, 3)), route: ["out"], step_free: true),
        Crowd(level: "2", count: 3, delay: (60, 60), start: Rect(min: (1, 0), max: (13, 3)), route: ["out"], step_free: true)"#;
    let tracks = run(with_lifts(crowds), NO_OVERRIDES, 1, 400.0);
    assert!(tracks.frames.last().unwrap().iter().all(|person| person.crowd == 0));
}

#[test]
fn those_who_could_walk_take_a_lift_only_while_it_is_quicker() {
    let [few, near, many] = [("5", 5), ("1", 5), ("5", 120)].map(|(level, count)| {
        let crowd = format!(
            r#"Crowd(level: "{level}", count: {count}, start: Rect(min: (1, 0), max: (13, 6)), route: ["out"])"#
        );
        let tracks = run(with_lifts(&crowd), NO_OVERRIDES, 1, 600.0);
        cleared(&tracks);
        tracks.paths.values().filter(|track| track.path.iter().any(is_in_car)).count()
    });
    assert!(few >= 4 && near == 0 && (5..60).contains(&many), "{few}, {near} and {many} take a lift");
}

#[test]
fn seats_and_queues_work_on_other_levels() {
    let more = r#"crowds: [Crowd(count: 12, rate: 0.5, start: Rect(min: (1, 0), max: (4, 10)), route: ["desk", "bench", "bottom"])]"#;
    let goals = r#"goals={"bottom": Goal(area: Rect(min: (0, 0), max: (0.5, 10))),
        "desk": Goal(level: "upper", area: Rect(min: (22, 8), max: (23, 9)), serves_every: 4),
        "bench": Seats(level: "upper", rows: [Rows(from: (18, 1), to: (23, 1), seats: 8, rows: 1, pitch: 1)], wait: (10, 10))}"#;
    let source = two_rooms("Stair(width: 2,", 5.0, 2.9, more).set(goals).unwrap();
    for (model, tracks) in in_every_model(&source, 200.0) {
        assert!(assert_walked(model, &tracks) > 80.0, "{model}");
        let sits =
            |person: &&Pedestrian| person.elevation > 2.8 && (at(person).y - 1.0).abs() < 0.05 && speed(person) == 0.0;
        assert!(tracks.paths.values().all(|track| track.path.iter().filter(sits).count() > 80), "{model}");
    }
}

#[test]
fn the_built_in_buildings_empty() {
    for (name, seconds) in [("tower", 600.0), ("stadium", 400.0)] {
        assert_walked(name, &built_in(name, NO_OVERRIDES, seconds));
    }
    let metro = built_in("metro", NO_OVERRIDES, 360.0).counts;
    assert!(metro.arrived > 750 && metro.present < 300, "{metro:?}");
}

#[test]
fn a_building_that_makes_no_sense_is_a_located_error() {
    let source = two_rooms("Stair(width: 2,", 5.0, 2.9, &format!("crowds: [{}]", going_up(5)));
    let lift = |fields: &str| format!(r#"links={{"lift": Lift(levels: ["ground", "upper"], {fields})}}"#);
    for (setting, cause) in [
        ("links.way.path=[(10, 5), (14, 5)]", r#"on level "upper", the end of "way" at (14.00, 5.00) is in the air"#),
        ("obstacles=[Rect(min: (9.5, 0), max: (10, 10))]", "is blocked by a wall"),
        (
            r#"links={"way": Stair(from: "ground", to: "upper", path: [(10, 5), (15, 5)], width: 2),
                "twin": Ramp(from: "ground", to: "upper", path: [(10, 6), (15, 6)], width: 1)}"#,
            r#"collides with "way""#,
        ),
        (r#"links.way.to="uper""#, "did you mean `upper`"),
        (r#"links.way.to="ground""#, "the level that it begins on"),
        (r#"goals.top.level="way""#, "is a link"),
        ("links.way.path=[(10, 5), (15, 5), (10, 5.5)]", "turns back"),
        ("links.way.path=[(10, 5), (10.5, 5), (10.5, 9)]", "with landings of this width it needs 1.20 m"),
        ("links.way.path=[(10, 5), (10.2, 5)]", "at least 0.5 m"),
        ("links.way.width=0.2", "from 0.5 to 100 m"),
        ("links={}", r#"no way leads from level "ground" to level "upper""#),
        ("crowds.0.step_free=true", "need a step-free way"),
        ("levels.upper.elevation=1e9", "elevation is"),
        (&lift("car: Rect(min: (2, 2), max: (4, 4)), door: (3, 3), capacity: 4"), "from the car's edge"),
        (&lift("car: Rect(min: (2, 2), max: (3, 3)), door: (3, 2.5), capacity: 40"), "do not fit"),
        (
            &lift("car: Rect(min: (2, 2), max: (4, 4)), door: (3, 2), capacity: 4"),
            r#"on level "upper", the door of "lift""#,
        ),
    ] {
        let error = elbowroom::World::load(&source.clone().set(setting).unwrap()).expect_err(setting).to_string();
        assert!(
            (error.starts_with("--set ") || error.starts_with("test.ron:")) && error.contains(cause),
            "{setting}: {error}"
        );
    }
}
