//! ORCA and least effort: that scenes work with them unchanged, and their papers' claims.

use elbowroom::{Backend, Pedestrian, Simulation, Source, World};
use glam::DVec2;

use crate::{
    support::*,
    tracks::{Area, Track, Tracks, at, mean},
};

const MODELS: [&str; 2] = ["model=orca", "model=ple"];

/// The mean walking energy of a person, in J/kg. All must have arrived.
#[track_caller]
fn energy(tracks: &Tracks) -> f64 {
    cleared(tracks);
    let joules = |state: &Pedestrian| (2.23 + 1.26 * speed(state).powi(2)) / 10.0;
    // The last step, out of the scene, is taken to be like the one before.
    mean(tracks.paths.values().map(|Track { path, .. }| path[1..].iter().chain(path.last()).map(joules).sum()))
}

/// People who are exactly alike, evenly round a circle 10 m across, each bound for the other side.
fn circle(people: u32, model: &str, seed: u64) -> Tracks {
    let spots: Vec<Point> = (0..people)
        .map(|index| (DVec2::from_angle(std::f64::consts::TAU * f64::from(index) / f64::from(people)) * 5.0).into())
        .collect();
    let fields = format!(
        r#"floor: Rect(min: (-9, -9), max: (9, 9)), goals: {{"across": Opposite(center: (0, 0))}},
        crowds: [Crowd(start: Points({spots:?}), route: ["across"], {FIXED_SPEED})]"#
    );
    run(scene(&fields), &[model], seed, 60.0)
}

#[test]
fn exact_symmetry_and_jams_lock_neither_model() {
    let west = rect((0.0, 0.0), (1.0, 1.0));
    let east = rect((19.0, 0.0), (20.0, 1.0));
    let head_on = SceneBuilder::on(rect((0.0, 0.0), (20.0, 1.0)), &[])
        .identical_people(&[(2.0, 0.5), (3.0, 0.5)], east)
        .identical_people(&[(18.0, 0.5), (17.0, 0.5)], west);
    let abreast =
        SceneBuilder::two_rooms(0.5).identical_people(&[(-1.0, -3.0), (1.0, -3.0)], rect((-4.0, 3.0), (4.0, 4.0)));
    let both_ways =
        SceneBuilder::door(1.0, 40).crowd(40, rect((-4.0, 4.5), (4.0, 8.0)), rect((-4.0, -8.0), (4.0, -7.0)));
    for (model, seed) in MODELS.into_iter().flat_map(|model| (1..=3).map(move |seed| (model, seed))) {
        for (plan, limit) in
            [(&head_on, 40.0), (&abreast, 20.0), (&SceneBuilder::door(0.5, 60), 240.0), (&both_ways, 300.0)]
        {
            let tracks = plan.run(&[model], seed, limit);
            assert!(cleared(&tracks) < limit && tracks.overlap() < 0.03, "{model} {seed}: {}", tracks.overlap());
        }
        assert!([2, 3, 4, 8, 40].into_iter().all(|people| cleared(&circle(people, model, seed)) < 40.0));
    }
}

#[test]
fn queues_gates_groups_and_events_work_unchanged() {
    let fields = r#"floor: Rect(min: (0, 0), max: (30, 12)), obstacles: [Rect(min: (10, 0), max: (10.1, 5)), Rect(min: (10, 7), max: (10.1, 12))],
        movers: {"gate": Gate(from: (10.05, 5), to: (10.05, 7), switches: ["open"])}, events: {"open": At(20)},
        goals: {"desk": Goal(area: Rect(min: (28, 1), max: (29, 3)), serves_every: 3, queue: [(28, 2), (14, 2)]), "out": Goal(area: Rect(min: (29, 9), max: (30, 12)))},
        crowds: [Crowd(count: 12, start: Rect(min: (1, 1), max: (8, 11)), route: ["desk"]),
                 Crowd(count: 60, start: Rect(min: (1, 1), max: (8, 11)), route: ["out"], avoidance: (push: 200)),
                 Crowd(count: 4, groups: (4, 4), start: Rect(min: (12, 9), max: (14, 11)), route: ["out"], speed: Normal(mean: 1.2, sd: 0.4))]"#;
    for model in MODELS {
        let tracks = run(scene(fields), &[model], 1, 150.0);
        assert!(
            tracks.frames[..200].iter().flatten().all(|person| person.crowd == 2 || at(person).x < 10.0),
            "{model}"
        );
        let ends = |crowd| {
            let mut frames: Vec<usize> =
                tracks_of_crowd(&tracks, crowd).map(|Track { first, path }| first + path.len()).collect();
            frames.sort_unstable();
            frames
        };
        assert!(
            ends(0).windows(2).all(|two| two[1] - two[0] >= 30) && cleared(&tracks) < 120.0,
            "{model}: {:?}",
            ends(0)
        );
        assert!(ends(2)[3] - ends(2)[0] < 20, "{model}: {:?}", ends(2));
    }
}

#[test]
fn threads_change_nothing() {
    for (scene, model) in [("lanes", "model=ple"), ("wall-break", "model=orca")] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| built_in(scene, &[model], 26.0).frames.pop().unwrap())
        });
        assert!(one == three && one.len() > 256);
    }
}

#[test]
fn a_shove_spreads_through_those_who_stand() {
    let [touching, avoiding] = [NO_OVERRIDES, &["contact.strength=0"]].map(|settings| {
        let moved = |tracks: Tracks| {
            tracks_of_crowd(&tracks, 0)
                .map(|Track { path, .. }| at(&path[0]).distance(at(&path[path.len() - 1])))
                .sum::<f64>()
        };
        (1..=5)
            .map(|seed| moved(run(Source::open("rush-through").unwrap(), settings, seed, 15.0)))
            .collect::<SeedSpread>()
    });
    claim!(
        touching.mean > 1.3 * avoiding.mean && touching.least > avoiding.mean,
        "the bystanders are moved by {touching:.1} m in all, and by {avoiding:.1} m without contact"
    );
}

/// The most seconds in which nobody leaves, from when the first does until the run ends.
fn longest_pause(tracks: &Tracks) -> f64 {
    let mut ends: Vec<usize> = tracks.paths.values().map(|Track { first, path }| first + path.len()).collect();
    ends.sort_unstable();
    ends.windows(2).map(|two| two[1] - two[0]).max().unwrap() as f64 / 10.0
}

#[test]
fn pushing_breaks_the_arches_at_two_bottlenecks() {
    let [pushing, avoiding] = [NO_OVERRIDES, &["contact.strength=0"]].map(|settings| {
        over_seeds(6, |seed| {
            let tracks = run(Source::open("two-bottlenecks").unwrap(), settings, seed, 120.0);
            [tracks.counts.arrived as f64, longest_pause(&tracks)]
        })
    });
    let [passed, pause] = pushing;
    let [passed_without, _] = avoiding;
    claim!(
        passed.least > 1.5 * passed_without.most && passed.least > 0.85 * passed.mean && pause.most < 8.0,
        "in 120 s {passed:.0} pass with pushing, with pauses of {pause:.1} s, and {passed_without:.0} without"
    );
}

#[test]
fn people_find_their_way_through_the_office() {
    let tracks = built_in("office", &["crowds.0.count=200"], 120.0);
    let in_a_desk = |person: &&Pedestrian| Area::new(DVec2::new(14.2, 4.7), DVec2::new(15.4, 5.3)).holds(person);
    assert!(cleared(&tracks) < 100.0 && tracks.frames.iter().flatten().find(in_a_desk).is_none());
}

#[test]
fn pilgrims_go_round_anticlockwise_for_their_laps_in_every_model_and_on_the_gpu() {
    let fields = r#"floor: Circle(center: (0, 0), radius: 9), obstacles: [Rect(min: (-1, -1), max: (1, 1))],
        goals: {"half": Around(center: (0, 0), until: 270, inwards: 2), "line": Around(center: (0, 0), until: 90, inwards: 2), "out": Goal(area: Circle(center: (9, 0), radius: 1))},
        crowds: [Crowd(count: 12, start: Rect(min: (2, 0.5), max: (7, 4)), route: ["half", "line"],
                       next: [Go(to: "leaving", on: Laps(7))], states: {"leaving": State(route: ["out"])})]"#;
    let others = MODELS.map(|model| run(scene(fields), &[model], 1, 400.0));
    for tracks in on_both_backends(&scene(fields), NO_OVERRIDES, 400.0).into_iter().chain(others) {
        cleared(&tracks);
        for Track { path, .. } in tracks.paths.values() {
            let turned: f64 = path.windows(2).map(|two| at(&two[0]).angle_to(at(&two[1]))).sum();
            assert!((6.7..7.1).contains(&(turned / std::f64::consts::TAU)), "{turned}");
        }
    }
}

#[test]
fn the_tawaf_keeps_turning_and_is_densest_at_the_kaaba() {
    let mut simulation =
        Simulation::new(&World::load(&Source::open("tawaf").unwrap()).unwrap(), 1, Backend::Cpu).unwrap();
    (0..1200).for_each(|_| simulation.step());
    let people = simulation.people().unwrap();
    let circling =
        mean(people.iter().map(|person| at(person).normalize().perp_dot(glam::Vec2::from(person.velocity).as_dvec2())));
    let spots = (-30..30).flat_map(|x| (-30..30).map(move |y| DVec2::new(x.into(), y.into()) * 2.0));
    let peak = spots.map(|spot| density(&people, spot, 2.0)).fold(0.0, f64::max);
    let [inner, middle, outer] = [14.0..22.0, 26.0..34.0, 38.0..46.0].map(|radii: std::ops::Range<f64>| {
        let inside = people.iter().filter(|person| radii.contains(&at(person).length())).count();
        inside as f64 / (std::f64::consts::PI * (radii.end.powi(2) - radii.start.powi(2)))
    });
    claim!(
        circling > 0.7 && (6.0..8.5).contains(&peak) && inner > 1.2 * middle.max(outer),
        "after 120 s: {circling:.2} m/s round, a peak of {peak:.1} per m², and {inner:.1}, {middle:.1}, {outer:.1} from the inside out"
    );
}

#[test]
fn pilgrims_leave_by_five_gates() {
    let tracks = built_in("tawaf", &["crowds.pilgrims.count=1000", "crowds.newcomers.count=1"], 600.0);
    let gone = tracks.paths.values().filter(|Track { first, path }| first + path.len() < tracks.frames.len());
    let ends: Vec<DVec2> = gone.map(|Track { path, .. }| at(&path[path.len() - 1])).collect();
    let through = [(21.0, 58.0), (62.0, -2.0), (17.0, -60.0), (-51.0, -35.0), (-49.0, 38.0)]
        .map(|gate| ends.iter().filter(|end| end.distance(gate.into()) < 7.0).count());
    assert!(through.iter().sum::<usize>() == ends.len() && through.iter().all(|people| *people > 10), "{through:?}");
}

#[test]
fn least_effort_comes_near_the_least_energy() {
    let lone = SceneBuilder::on(rect((0.0, 0.0), (42.0, 2.0)), &[])
        .crowd(1, rect((0.5, 0.9), (0.7, 1.1)), rect((41.0, 0.0), (42.0, 2.0)))
        .run(&["model=ple"], 1, 60.0);
    let pace = (at(&lone.frames[250][0]).x - at(&lone.frames[50][0]).x) / 20.0;
    let spent = |people, model| (1..=8).map(|seed| energy(&circle(people, model, seed))).collect::<SeedSpread>();
    let two = spent(2, "model=ple");
    let ten = spent(10, "model=ple");
    let by_orca = spent(10, "model=orca");
    claim!(
        (pace - 1.33).abs() < 0.005 && two.most < 34.2 && ten.most < 37.5 && ten.mean <= by_orca.mean,
        "alone {pace:.3} m/s; two spend {two:.2} J/kg, and ten {ten:.2}, or {by_orca:.2} with ORCA"
    );
}

#[test]
fn least_effort_slows_with_density_once_people_keep_a_time_gap() {
    let densities = [0.5, 1.0, 2.0, 3.0];
    let [with_gap, published] = ["model=ple", "effort.time_gap=0"].map(|variant| {
        densities.map(|density: f64| {
            let count = format!("crowds.walkers.count={}", density * 2000.0);
            let settings = ["model=ple", variant, &count, "crowds.walkers.speed=Normal(mean: 1.33, sd: 0.24)"];
            let tracks = built_in("rimea-4", &settings, 20.0);
            let middle = tracks.frames[100..].iter().flatten().filter(|person| (60.0..140.0).contains(&at(person).x));
            mean(middle.map(|person| person.velocity[0].into()))
        })
    });
    let real = densities.map(|density| 1.4 * (1.0 - 0.266 * density));
    claim!(
        with_gap.iter().zip(real).all(|(simulated, real)| (simulated - real).abs() < 0.15),
        "at {densities:?} per m²: {with_gap:.2?}; as published {published:.2?}; by Nelson and MacLennan {real:.2?}"
    );
}

#[test]
fn the_edges_of_the_long_corridor_are_faster_than_its_middle() {
    let mut simulation =
        Simulation::new(&World::load(&Source::open("long-corridor").unwrap()).unwrap(), 1, Backend::Cpu).unwrap();
    (0..600).for_each(|_| simulation.step());
    let people = simulation.people().unwrap();
    let [edges, middle] = [0.0..2.5, 10.0..12.6].map(|from_wall: std::ops::Range<f64>| {
        let is_there = |spot: DVec2| (100.0..300.0).contains(&spot.x) && from_wall.contains(&spot.y.min(25.0 - spot.y));
        mean(people.iter().filter(|person| is_there(at(person))).map(speed))
    });
    claim!(
        (1.2..1.5).contains(&(edges / middle)),
        "after 60 s: {edges:.2} m/s at the edges, {middle:.2} in the middle"
    );
}

#[test]
fn an_arch_forms_before_the_passage_and_a_wake_behind_it() {
    let tracks = built_in("narrow-passage", NO_OVERRIDES, 120.0);
    let beside = |person: &&Pedestrian| (1.0..4.0).contains(&(at(person).y - 8.0).abs());
    let flanks = |along: std::ops::Range<f64>| {
        tracks.frames[100..200].iter().flatten().filter(beside).filter(|person| along.contains(&at(person).x)).count()
            / 100
    };
    let packed = density(&tracks.frames[130], DVec2::new(13.0, 8.0), 1.0);
    let before = flanks(11.0..14.0);
    let behind = flanks(17.0..20.0);
    claim!(
        packed > 3.0 && before > 8 && behind == 0,
        "{packed:.1} per m² in the arch; {before} on its flanks, {behind} behind the walls"
    );
    cleared(&tracks);
}

/// The seconds and the J/kg that `concentric` takes, and the mean m/s round its middle, anticlockwise.
fn concentric(settings: &[&str]) -> [SeedSpread; 3] {
    let alike = ["crowds.0.speed=Normal(mean: 1.33, sd: 0)", "crowds.1.speed=Normal(mean: 1.33, sd: 0)"];
    over_seeds(6, |seed| {
        let tracks = run(Source::open("concentric").unwrap(), &[&alike, settings].concat(), seed, 90.0);
        let in_middle = tracks.frames.iter().flatten().filter(|person| at(person).length() < 5.0);
        let round =
            |person: &Pedestrian| at(person).normalize_or_zero().perp_dot(glam::Vec2::from(person.velocity).as_dvec2());
        [cleared(&tracks), energy(&tracks), mean(in_middle.map(round))]
    })
}

#[test]
fn concentric_circles_swirl_past_each_other() {
    let [time, energy, swirl] = concentric(NO_OVERRIDES);
    claim!(
        time.most < 62.0 && energy.most < 183.0 && swirl.least > 0.25,
        "done in {time:.0} s for {energy:.0} J/kg, swirling at {swirl:.2} m/s"
    );
}

/// Keeping right is in neither paper, and spares ORCA most of the jam.
#[test]
fn as_published_least_effort_saves_energy_over_orca() {
    let [[_, by_orca, _], [_, least, _]] =
        MODELS.map(|model| concentric(&[model, "steering.keep_right=0", "effort.time_gap=0", "contact.strength=0"]));
    claim!(least.mean < 0.98 * by_orca.mean, "{least:.0} J/kg with least effort, and {by_orca:.0} with ORCA");
}

#[test]
fn at_the_trade_show_energy_grows_more_slowly_than_under_orca() {
    let [by_orca, least] = MODELS.map(|model| {
        [50, 250].map(|each| {
            let counts = (0..4).flat_map(|crowd| {
                [format!("crowds.{crowd}.count={each}"), format!("crowds.{crowd}.speed=Normal(mean: 1.33, sd: 0)")]
            });
            let settings: Vec<String> = counts.chain([model.into(), "routing.congestion=0".into()]).collect();
            let tracks =
                |seed| Tracks::record(Source::open("trade-show").unwrap(), &settings, seed, Backend::Cpu, 600.0);
            (1..=2).map(|seed| energy(&tracks(seed).unwrap())).collect::<SeedSpread>()
        })
    });
    claim!(
        least[1].mean - least[0].mean < 0.7 * (by_orca[1].mean - by_orca[0].mean) && least[1].most < by_orca[1].least,
        "J/kg for 200 and 1,000: {least:.0?}, and {by_orca:.0?} with ORCA"
    );
}

#[test]
fn the_trade_show_clears_in_every_model() {
    for model in ["model=cpd", "model=orca", "model=ple"] {
        let [time] = over_seeds(2, |seed| [cleared(&run(Source::open("trade-show").unwrap(), &[model], seed, 200.0))]);
        claim!(time.most < 150.0, "trade show with {model}: {time:.0} s");
    }
}

#[test]
fn nobody_sets_out_across_the_scramble_before_green() {
    let source = Source::open("scramble-crossing").unwrap();
    let others = on_both_backends(&source, &["model=cpd"], 55.0);
    for tracks in others.into_iter().chain([run(source, NO_OVERRIDES, 1, 55.0)]) {
        let on_the_road = |frame: usize| {
            tracks.frames[frame]
                .iter()
                .filter(|person| (17.0..31.0).contains(&at(person).x) || (17.0..29.0).contains(&at(person).y))
                .count()
        };
        let on_the_diagonal =
            tracks.frames[550].iter().filter(|person| at(person).distance(DVec2::new(24.0, 23.0)) < 6.0).count();
        assert!(
            on_the_road(399) == 0 && on_the_road(550) > 100 && on_the_diagonal > 5,
            "{} {}",
            on_the_road(399),
            on_the_road(550)
        );
    }
}

#[test]
fn faults_in_bodies_and_signals_are_located() {
    assert_refused(
        &Source::open("wall-break").unwrap(),
        &[
            ("bodies.wall.count=(4000000000, 4000000000)", "4096"),
            ("bodies.wall.count=(0, 5)", "the number of blocks is 0"),
            ("bodies.wall.mass=NaN", "mass is NaN"),
            ("bodies.wall=Ball(center: (2, 2), radius: 0.2, mass: 1)", "off the walkable floor"),
            ("bodies.wall=Solid(shape: Rect(min: (0, 8), max: (40, 9)), mass: 1)", "at most 10 m"),
            ("avoidance.range=50", "range is 50"),
            ("model=rvo", "unknown name `rvo`"),
            ("crowds.0.next=[Go(to: \"start\", on: Signal(every: 10, from: 5, to: 20))]", "to is 20"),
        ],
    );
}
