//! Itineraries, states and events, each on both back ends.

use elbowroom::{Pedestrian, Source, World};

use crate::{
    support::*,
    tracks::{Track, Tracks, at, mean},
};

/// A hall of 30 × 20 m. `crowd` and `rest` are fields of its one crowd and of the scene.
fn hall(crowd: &str, rest: &str) -> Source {
    let goals = r#""east": Goal(area: Rect(min: (29, 0), max: (30, 20))), "west": Goal(area: Rect(min: (0, 0), max: (1, 20))),
        "kiosk": Goal(area: Rect(min: (14, 0), max: (16, 20)), wait: (4, 8)), "middle": Goal(area: Rect(min: (10, 0), max: (20, 20))),
        "either": Share(of: {"east": 0.25, "west": 0.75}), "nearer": Nearest(of: ["east", "west"]),"#;
    let floor = rect((0.0, 0.0), (30.0, 20.0));
    let text = format!(
        "Scene(version: 1, floor: {floor}, goals: {{{goals}}},\ncrowds: [Crowd({crowd}, {FIXED_SPEED})], {rest})"
    );
    Source::from_text("hall.ron", text)
}

/// Fields for a crowd of nine who stand at x = 3, too far apart to notice each other.
fn nine_apart(fields: &str) -> String {
    format!("start: Points({:?}), {fields}", (1..10).map(|row| (3, 2 * row)).collect::<Vec<_>>())
}

fn in_hall(crowd: &str, rest: &str, seconds: f64) -> [Tracks; 2] {
    on_both_backends(&hall(crowd, rest), NO_OVERRIDES, seconds)
}

/// Measures each person's path.
fn per_person(tracks: &Tracks, measure: impl Fn(&[Pedestrian]) -> f64) -> Vec<f64> {
    tracks.paths.values().map(|Track { path, .. }| measure(path)).collect()
}

fn seconds_until(path: &[Pedestrian], holds: impl Fn(&Pedestrian) -> bool) -> f64 {
    path.iter().take_while(|state| !holds(state)).count() as f64 / 10.0
}

fn range(values: &[f64]) -> (f64, f64) {
    (values.iter().copied().fold(f64::MAX, f64::min), values.iter().copied().fold(f64::MIN, f64::max))
}

#[test]
fn people_set_out_after_their_own_delay_and_wait_their_own_time() {
    let [cpu, gpu] = in_hall(&nine_apart(r#"delay: (2, 12), route: ["kiosk", "east"]"#), "", 60.0).map(|tracks| {
        let delays = per_person(&tracks, |path| seconds_until(path, |state| speed(state) > 0.1));
        let (first, last) = range(&delays);
        assert!(first > 2.0 && last < 12.3 && last - first > 4.0, "{delays:?}");
        // A wait runs from touching the goal, and takes in the steps to a free spot.
        let waited = |path: &[Pedestrian]| {
            let touched = path.iter().position(|state| at(state).x > 13.9).unwrap();
            (path.iter().rposition(|state| speed(state) < 0.1).unwrap() - touched) as f64 / 10.0
        };
        let (least, most) = range(&per_person(&tracks, waited));
        assert!(least > 3.7 && most < 8.3 && most - least > 1.0, "{least} to {most} s");
        assert!(cleared(&tracks) < 42.0);
        delays
    });
    assert_eq!(cpu, gpu);
}

#[test]
fn goals_are_chosen_by_share_or_by_nearness() {
    let everywhere = |route| format!("count: 400, start: {}, route: [{route:?}]", rect((2.0, 0.0), (28.0, 20.0)));
    let ends_east = |path: &[Pedestrian]| at(path.last().unwrap()).x > 15.0;
    for tracks in in_hall(&everywhere("either"), "", 90.0) {
        let share = mean(per_person(&tracks, |path| ends_east(path).into()));
        assert!((share - 0.25).abs() < 0.06 && tracks.counts.arrived == 400, "{share}");
    }
    for tracks in in_hall(&everywhere("nearer"), "", 30.0) {
        let mut paths = tracks.paths.values().map(|Track { path, .. }| (at(&path[0]).x - 15.0, ends_east(path)));
        assert!(paths.all(|(off, east)| off.abs() < 0.3 || east == (off > 0.0)) && tracks.counts.arrived == 400);
    }
}

#[test]
fn kinds_mix_by_share_and_each_goes_through_the_states_at_its_own_speed() {
    let fields = r#"count: 200, rate: 2, start: Rect(min: (2, 0), max: (4, 20)), mix: {"adult": 0.5, "slow": 0.2, "runner": 0.3},
        route: ["middle"], next: [Go(to: "on", on: Arrival)], states: {"on": State(route: ["east"], pace: 0.5)}"#;
    for tracks in in_hall(fields, r#"kinds: {"slow": Kind(speed: Normal(mean: 0.6, sd: 0))}"#, 200.0) {
        let speeds = per_person(&tracks, |path| mean(path.iter().filter(|state| at(state).x > 15.0).map(speed)));
        for (band, share) in [(0.2..0.4, 0.2), (0.55..0.75, 0.5), (1.0..2.3, 0.3)] {
            let found = mean(speeds.iter().map(|speed| band.contains(speed).into()));
            assert!((found - share).abs() < 0.09, "{found} walk at {band:?} m/s");
        }
        assert_eq!(tracks.counts.arrived, 200);
    }
}

#[test]
fn those_who_set_out_early_get_through_a_crowd_that_still_waits() {
    let fields = format!(r#"count: 400, start: {}, delay: (0, 60), route: ["east"]"#, rect((2.0, 0.0), (10.0, 20.0)));
    assert!(in_hall(&fields, "", 120.0).iter().all(|tracks| cleared(tracks) < 95.0));
}

#[test]
fn laps_are_counted_across_waits() {
    let fields =
        r#"route: ["kiosk", "west"], next: [Go(to: "home", on: Laps(3))], states: {"home": State(route: ["east"])}"#;
    for tracks in in_hall(&nine_apart(fields), "", 130.0) {
        let returns =
            |path: &[Pedestrian]| path.windows(2).filter(|two| at(&two[0]).x > 2.0 && at(&two[1]).x <= 2.0).count();
        assert_eq!((per_person(&tracks, |path| returns(path) as f64), tracks.counts.arrived), (vec![3.0; 9], 9));
    }
}

#[test]
fn a_state_holds_while_people_are_inside_an_area() {
    let fields = r#"route: ["east"], next: [Go(to: "slow", on: Inside("middle"))],
        states: {"slow": State(route: ["east"], pace: 0.5, next: [Go(to: "start", on: Outside("middle"))])}"#;
    for tracks in in_hall(&nine_apart(fields), "", 40.0) {
        for (x, expected) in [(8.0, 1.33), (15.0, 0.665), (25.0, 1.33)] {
            let there = |path: &[Pedestrian]| speed(path.iter().find(|state| at(state).x > x).unwrap());
            assert!(per_person(&tracks, there).iter().all(|speed| (speed - expected).abs() < 0.05), "at {x} m");
        }
    }
}

#[test]
fn a_zone_changes_pace_and_space_and_leaves_route_and_timers_alone() {
    let zones = r#"zones: {"ramp": Zone(area: Rect(min: (8, 0), max: (22, 20)), pace: 0.5),
        "landing": Zone(area: Rect(min: (18, 0), max: (20, 20)), pace: 0.75)}"#;
    for tracks in in_hall(&nine_apart(r#"route: ["kiosk", "east"]"#), zones, 60.0) {
        for (x, expected) in [(7.5, 1.33), (12.0, 0.665), (19.8, 1.0), (21.8, 0.665), (26.0, 1.33)] {
            let there = |path: &[Pedestrian]| speed(path.iter().find(|state| at(state).x > x).unwrap());
            assert!(per_person(&tracks, there).iter().all(|speed| (speed - expected).abs() < 0.05), "at {x} m");
        }
        assert_eq!(tracks.counts.arrived, 9);
    }
    let snug = r#"zones: {"shop window": Zone(area: Rect(min: (0, 0), max: (15, 20)), space: (radius: 0.5))}"#;
    for tracks in in_hall("start: Points([(5, 5), (6.1, 5), (25, 5), (26.1, 5)]), route: []", snug, 10.0) {
        let people = tracks.frames.last().unwrap();
        let [inside, outside] = [0, 2].map(|first| at(&people[first]).distance(at(&people[first + 1])));
        assert!(inside < 1.25 && outside > 1.45, "{inside} and {outside} m");
    }
}

#[test]
fn each_kind_can_have_a_machine_of_its_own() {
    let kinds = r#"events: {"bell": At(4)}, kinds: {
        "shy": Kind(next: [Go(to: "off", on: Event("bell"))], states: {"off": State(route: ["west"])}),
        "slow to leave": Kind(route: [], next: [Go(to: "off", on: After(20, 20))])}"#;
    let fields = r#"count: 60, start: Rect(min: (8, 0), max: (12, 20)), mix: {"adult": 0.4, "shy": 0.3, "slow to leave": 0.3},
        route: ["east"], states: {"off": State(route: ["east"])}, forces: (alpha: 0.1)"#;
    for tracks in in_hall(fields, kinds, 60.0) {
        let count =
            |holds: fn(&[Pedestrian]) -> bool| tracks.paths.values().filter(|Track { path, .. }| holds(path)).count();
        let west = count(|path| at(path.last().unwrap()).x < 2.0);
        let late = count(|path| path.len() > 280);
        assert!((9..28).contains(&west) && (9..28).contains(&late) && tracks.counts.arrived == 60, "{west}, {late}");
    }
}

#[test]
fn an_event_reaches_those_who_are_delayed_and_those_who_come_later() {
    let fields = r#"count: 12, rate: 1, start: Rect(min: (5, 0), max: (6, 20)), delay: (100, 100), route: ["east"],
        next: [Go(to: "flee", on: Event("alarm"))], states: {"flee": State(route: ["west"])}"#;
    for tracks in in_hall(fields, r#"events: {"unused": Button, "alarm": At(6)}"#, 30.0) {
        assert!(tracks.frames[59].iter().all(|person| at(person).x > 4.0) && tracks.frames[59].len() == 6);
        assert!(cleared(&tracks) < 17.0);
    }
}

#[test]
fn chance_and_density_set_people_going() {
    let crowd = |start: &str, trigger: &str| {
        format!(r#"{start}, route: [], next: [Go(to: "go", on: {trigger})], states: {{"go": State(route: ["east"])}}"#)
    };
    let walking =
        |tracks: &Tracks| mean(tracks.frames.last().unwrap().iter().map(|one| f64::from(one.velocity[0] > 0.3)));
    let loose = format!("count: 200, start: {}", rect((1.0, 1.0), (25.0, 19.0)));
    let packed = "count: 60, start: Rect(min: (2, 2), max: (6, 6))";
    // Without α, those who stand are not herded along by those who walk.
    for tracks in in_hall(&crowd(&format!("{loose}, forces: (alpha: 0)"), "Chance(0.2)"), "", 3.3) {
        // 1 − 0.8³ have set out after 3 s.
        assert!((walking(&tracks) - 0.49).abs() < 0.12, "{}", walking(&tracks));
    }
    for (start, trigger, goes) in [
        (packed, "DenserThan(2)", true),
        ("start: Points([(5, 5)])", "DenserThan(2)", false),
        ("start: Points([(5, 5)])", "LooserThan(2)", true),
    ] {
        assert!(
            in_hall(&crowd(start, trigger), "", 8.0).iter().all(|tracks| (walking(tracks) > 0.5) == goes),
            "{trigger}"
        );
    }
}

#[test]
fn states_that_lead_straight_back_to_each_other_do_not_hang() {
    let fields = r#"route: [], next: [Go(to: "a", on: Chance(1))], states: {"a": State(next: [Go(to: "start", on: After(0, 0))])}"#;
    assert!(in_hall(&nine_apart(fields), "", 1.0).iter().all(|tracks| tracks.counts.present == 9));
}

#[test]
fn the_market_empties_soon_after_its_alarm() {
    let tracks = built_in("market", NO_OVERRIDES, 300.0);
    assert!(tracks.frames[1500].len() > 100 && cleared(&tracks) < 200.0);
}

#[test]
fn the_festival_fills_once_its_doors_open_and_empties_by_its_emergency_gates() {
    let tracks = built_in("festival", NO_OVERRIDES, 500.0);
    assert!(tracks.frames[200].len() > 80 && tracks.frames[200].iter().all(|person| at(person).x < 14.0));
    assert!(tracks.frames[3000].len() == 1320 && tracks.frames[3000].iter().all(|person| at(person).x > 14.0));
    let ends = |holds: fn(glam::DVec2) -> bool| {
        tracks.paths.values().filter(|Track { path, .. }| holds(at(path.last().unwrap()))).count()
    };
    let gates = [ends(|end| end.x < 1.0), ends(|end| end.y < 1.0), ends(|end| end.y > 53.0)];
    let peak =
        tracks.frames[3000].iter().map(|person| density(&tracks.frames[3000], at(person), 1.5)).fold(0.0, f64::max);
    let clearing = cleared(&tracks) - 300.0;
    claim!(
        clearing < 120.0 && gates[1].min(gates[2]) > 200 && peak < 6.0,
        "festival: {peak:.1} per m² at the stage; clear {clearing:.0} s after the alarm, with {gates:?} by west, south, north"
    );
}

#[test]
fn a_behaviour_that_makes_no_sense_is_a_located_error() {
    let go = |to: &str, on: &str| format!(r#"route: ["east"], next: [Go(to: {to:?}, on: {on})]"#);
    for (fields, setting, message) in [
        (go("strat", "Arrival"), None, "unknown state `strat`: did you mean `start`?"),
        (go("start", r#"Event("fire")"#), None, "unknown event `fire`"),
        (go("start", r#"Inside("either")"#), None, "no area"),
        (go("start", "Chance(NaN)"), None, "must be from 0 to 1"),
        (go("start", "Laps(0)"), None, "must be from 1 to 255"),
        (go("start", "After(5, 2)"), None, "the least and the most"),
        (go("start", "After(1, 2)").replace("east", "kiosk"), None, "a state of their own"),
        (go("start", "Arrival").replace(r#""east""#, ""), None, "nobody arrives"),
        (r#"route: [], states: {"a": State(route: ["esat"])}"#.into(), None, "unknown goal `esat`"),
        (r#"route: [], states: {"start": State()}"#.into(), None, "choose another"),
        ("route: []".into(), Some(r#"goals.either=Share(of: {"east": 25, "west": 75})"#), "must be from 0 to 1"),
        ("route: []".into(), Some(r#"goals.either=Share(of: {"east": 0.5, "west": 0.2})"#), "add up to 0.70"),
        ("route: []".into(), Some(r#"goals.either=Share(of: {"either": 1})"#), "is a `Share` itself"),
        (r#"route: [], mix: {"chlid": 1}"#.into(), None, "unknown kind `chlid`: did you mean `child`?"),
        (r#"route: [], mix: {}"#.into(), None, "add up to"),
        ("route: []".into(), Some(r#"kinds={"giant": Kind(mass: 900)}"#), "from 10 to 200"),
        ("route: []".into(), Some("goals.nearer=Nearest(of: [])"), "from 1 to 1024"),
        (
            r#"route: [], states: {"a": State(route: ["either"])}"#.into(),
            Some("obstacles=[Rect(min: (24, 0), max: (25, 20))]"),
            "goal \"east\" cannot be reached",
        ),
    ] {
        let source = setting.into_iter().try_fold(hall(&nine_apart(&fields), ""), Source::set).unwrap();
        let error = World::load(&source).unwrap_err().to_string();
        assert!(error.contains(message) && (setting.is_some() || error.contains("hall.ron:4:")), "{error}");
    }
}
