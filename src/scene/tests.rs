use super::*;
use crate::{Backend, Error, Simulation, World, sim::testing::source};

const FOYER: &str = r#"// Café
Scene(
    version: 1,
    floor: Rect(min: (0, 0), max: (20, 10)), /* a (nested /* comment */ */
    obstacles: [Circle(center: (12, 5), radius: 0.4)],
    goals: {"door": Goal(area: Rect(min: (19, 4), max: (20, 6)))},
    crowds: [
        Crowd(name: "guests, \"early\"", count: 20, start: Rect(min: (0, 0), max: (8, 10)), route: ["door"]),
        Crowd(name: "late", count: 50, start: Circle(center: (2, 2), radius: 1), route: ["door"],
              speed: Normal(mean: 1.6, sd: 0.2), rate: 2.5),
    ],
)"#;

fn foyer() -> Source {
    Source::from_text("foyer.ron", FOYER)
}

fn refusal(source: &Source) -> String {
    match World::load(source).and_then(|world| Simulation::new(&world, 1, Backend::Cpu)) {
        Err(Error::Input(message)) => message,
        other => panic!("not refused as bad input: {:?}", other.err()),
    }
}

#[test]
fn a_fault_shows_place_crowd_cause_remedy_and_line() {
    let message = refusal(&Source::from_text("foyer.ron", FOYER.replace("speed:", "sped:")));
    let line = "              sped: Normal(mean: 1.6, sd: 0.2), rate: 2.5),";
    let expected = format!(
        "foyer.ron:10:15: crowd \"late\": unknown field `sped`: did you mean `speed`?\n 10 | {line}\n    | {:14}^",
        ""
    );
    assert_eq!(message, expected);
}

#[test]
fn each_kind_of_bad_input_is_refused_where_it_stands() {
    let deep_wkt = format!("Wkt(\"{}\")", "GEOMETRYCOLLECTION (".repeat(100_000));
    let circle = "Circle(center: (12, 5), radius: 0.4)";
    let cases = [
        ("version: 1", "version: 2, wings: 3", ":3:14:", "update elbowroom"),
        ("version: 1,", "", ":12:", "`version` is missing"),
        ("count: 50,", "count: 50", ":9:", "comma"),
        ("count: 50", "count: -5", ":9:", "whole number"),
        ("count: 20", "count: 4000000000", ":8:49:", "4000000000"),
        ("count: 20", "count: 900", ":8:49:", "900 people do not fit"),
        ("count: 20, ", "", ":8:9:", "give a `count`"),
        ("mean: 1.6", "mean: NaN", ":10:35:", "mean is NaN, but must be from 0 to 4.8 m/s"),
        ("rate: 2.5", "rate: 0", ":10:56:", "rate is 0"),
        ("rate: 2.5", "rate: 1, color: \"red\"", ":10:66:", "#rrggbb"),
        ("rate: 2.5", "rate: 1, forces: (alpha: 9)", ":10:75:", "alpha is 9, but must be from 0 to 2"),
        ("rate: 2.5", "rate: 1, forces: (alhpa: 1)", ":10:68:", "did you mean `alpha`?"),
        ("[\"door\"],\n", "[\"dor\"],\n", ":9:90:", "unknown goal `dor`: did you mean `door`?"),
        ("center: (2, 2)", "center: (-5, 2)", ":9:47:", "off the walkable floor"),
        (
            "Circle(center: (2, 2), radius: 1)",
            "Points([(1, 1), (12, 5)])",
            ":9:63:",
            "(12.0, 5.0) is not on the walkable floor",
        ),
        ("max: (20, 10)", "max: (20, inf)", ":4:35:", "finite"),
        ("max: (20, 10)", "max: (20000, 10000)", ":4:12:", "in metres"),
        ("max: (20, 10)", "max: (-20, 10)", ":4:12:", "west and south"),
        ("(19, 4), max: (20, 6)", "(29, 4), max: (30, 6)", ":6:32:", "goal \"door\": the area does not touch"),
        ("version: 1,", "version: 1, texel: 0.05,", ":3:24:", "needs texels of 0.060 m"),
        (circle, "Cirlce(center: (12, 5), radius: 0.4)", ":5:17:", "did you mean `Circle`?"),
        (circle, "Wall(points: [(12, 0), (12, 10)], thickness: 0.001)", ":8:101:", "\"door\" cannot be reached"),
        (circle, "Wall(points: [(12, 0), (12, 9.7)], thickness: 0.1)", ":8:101:", "at least 0.4 m wide"),
        (circle, "Polygon([(1, 1), (2, 2), (3, 3)])", ":5:17:", "no area"),
        (circle, "Points([(1, 1)])", ":5:17:", "only places people"),
        (circle, "Wkt(\"POLYGON ((0 0, 1\")", ":5:17:", "WKT cannot be read"),
        (circle, &deep_wkt, ":5:17:", "more than 32 deep"),
    ];
    for (sound, bad, place, cause) in cases {
        assert!(FOYER.contains(sound), "{sound}");
        let message = refusal(&Source::from_text("foyer.ron", FOYER.replace(sound, bad)));
        assert!(message.starts_with(&format!("foyer.ron{place}")) && message.contains(cause), "{cause}: {message}");
        assert!(message.len() < 600, "{message}");
    }
}

const VENUE: &str = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (20, 10)), goals: {
    "till": Goal(area: Rect(min: (18, 1), max: (19, 2)), serves_every: 4),
    "tills": Shortest(of: ["till"]),
    "bar": Place(area: Rect(min: (2, 6), max: (6, 9)), wait: (5, 9)),
    "stalls": Seats(at: [(8, 2)], rows: [Rows(from: (9, 6), to: (13, 6), seats: 8, rows: 3, pitch: 0.9)], stay: true)},
    one_way: {"in": OneWay(from: (7, 0), to: (7, 2))},
    crowds: [Crowd(arrivals: [Wave(from: 5, to: 25, count: 12)], start: Points([(1, 1)]), route: ["tills", "stalls"])])
"#;

#[test]
fn wrong_seats_queues_lines_and_waves_are_refused_on_their_line() {
    let read = |text: String| Scene::read(&Source::from_text("venue.ron", text));
    assert_eq!(read(VENUE.into()).unwrap().crowds[0].headcount(), Some(12));
    let trigger = |on: &str| format!("next: [Go(to: \"{FIRST_STATE}\", on: {on})], start:");
    assert!(read(VENUE.replace("start:", &trigger("Inside(\"bar\")"))).is_ok());
    for (sound, bad, line, cause) in [
        ("every: 4", "every: (6, 2)", 2, "the least seconds first"),
        ("every: 4", "every: (2, 9000)", 2, "serves_every is 9000"),
        ("every: 4", "every: -1", 2, "serves_every is -1"),
        ("every: 4", "every: \"4\"", 2, "such as (2, 6)"),
        ("every: 4", "every: fast", 2, "such as (2, 6)"),
        ("every: 4", "every: (4)", 2, "such as (2, 6)"),
        ("every: 4", "every: (1, 2, 3)", 2, "such as (2, 6)"),
        (", serves_every: 4", "", 3, "has no queue"),
        ("[\"till\"]", "[]", 3, "from 1 to 16"),
        ("[\"till\"]", "[\"till\", \"till\"]", 3, "listed twice"),
        ("[\"till\"]", "[\"tills\"]", 3, "a `Shortest` itself"),
        ("[\"till\"]", "[\"bar\"]", 3, "must be a `Goal`"),
        ("Shortest", "Nearest", 3, "with `Shortest`"),
        ("wait: (5, 9)", "wait: (5, 9), stay: true", 4, "never go on"),
        ("Rect(min: (2, 6), max: (6, 9))", "Points([(2, 6)])", 4, "only places people"),
        ("Seats(at", "Seats(), \"more\": Seats(at", 5, "there are no seats"),
        ("(8, 2)", "(8, NaN)", 5, "finite"),
        ("seats: 8", "seats: 0", 5, "seats is 0"),
        ("seats: 8, rows: 3", "seats: 20000, rows: 20000", 5, "400000001 seats"),
        ("pitch: 0.9", "pitch: -1", 5, "pitch is -1"),
        ("(13, 6)", "(9, 6)", 5, "the same point"),
        ("(7, 2)", "(7, 0.05)", 6, "one-way line \"in\": it is 0.050 m long"),
        ("{\"in\"", "{\"in\": OneWay(from: (1, 0), to: (1, 2)), \"in\"", 6, "the same name"),
        ("to: 25", "to: 2", 7, "before it begins"),
        ("from: 5,", "from: -5,", 7, "from is -5"),
        ("count: 12", "count: 300000", 7, "15000 people a second"),
        ("count: 12", "count: 30000000", 7, "the limit is 20000000"),
        ("start:", "count: 3, start:", 7, "`count` and `arrivals`"),
        ("start:", "rate: 3, start:", 7, "`rate` and `arrivals`"),
        ("start:", "refill: Points([(1, 1)]), start:", 7, "`refill` and `arrivals`"),
        ("start:", "timetable: \"a.csv\", start:", 7, "`timetable` and `arrivals`"),
        ("start:", "repeat_every: 20, start:", 7, "ends at 25 s"),
        ("start:", "repeat_every: 0, start:", 7, "repeat_every is 0"),
        ("arrivals: [Wave(from: 5, to: 25, count: 12)]", "repeat_every: 9", 7, "nothing to repeat"),
        ("start:", &trigger("Inside(\"stalls\")"), 7, "no area"),
        ("start:", &trigger("After(1, 2)"), 7, "cannot time"),
    ] {
        assert!(VENUE.contains(sound), "{sound}");
        let message = read(VENUE.replace(sound, bad)).unwrap_err().to_string();
        assert!(message.starts_with(&format!("venue.ron:{line}:")) && message.contains(cause), "{bad}: {message}");
    }
}

#[test]
fn a_service_time_is_set_and_saved_as_a_number_or_a_pair() {
    let source = Source::from_text("venue.ron", VENUE);
    for (text, time) in
        [("7", ServiceTime::Fixed(7.0)), ("0.1", ServiceTime::Fixed(0.1)), ("(2, 6.3)", ServiceTime::Between(2.0, 6.3))]
    {
        let scene = Scene::read(&source.clone().set(&format!("goals.till.serves_every={text}")).unwrap()).unwrap();
        assert_eq!(scene.goals[0].1.serves_every(), Some(time));
        assert_eq!(scene.to_ron_keeping_layout(&source), VENUE.replace("every: 4", &format!("every: {text}")));
    }
}

#[test]
fn no_truncated_or_garbled_scene_panics() {
    for (cut, _) in FOYER.char_indices() {
        assert!(refusal(&Source::from_text("cut.ron", &FOYER[..cut])).starts_with("cut.ron:"));
        for garbage in ["\"", "é", "r#\"", "/*", ")", "#", ":", "\\"] {
            let garbled = Source::from_text("garbled.ron", [&FOYER[..cut], garbage, &FOYER[cut..]].concat());
            assert!(Scene::read(&garbled).err().is_none_or(|error| error.to_string().starts_with("garbled.ron:")));
        }
    }
}

#[test]
fn crowds_that_together_overfill_an_area_are_refused() {
    let crowd = "Crowd(count: 100, start: Rect(min: (0, 0), max: (4, 4)), route: [])";
    let message = refusal(&source(&format!("floor: Rect(min: (0, 0), max: (4, 4)), crowds: [{crowd}, {crowd}]")));
    assert!(message.contains("crowd 1: only"), "{message}");
}

#[test]
fn files_read_alike_however_an_editor_saved_them() {
    let text = FOYER.replace("late", "Spätgäste €") + "\n// no line ending";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    let forms = [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_be_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_le_bytes, &text),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ];
    let clean = Scene::read(&Source::from_text("clean", text + "\n")).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in forms {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Scene::read(&Source::open(&file).unwrap()).unwrap(), clean);
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::FILE_BYTES + 1).unwrap();
    assert!(Source::open(&file).unwrap_err().to_string().contains("at most 512 MiB"));
}

#[test]
fn overrides_replace_or_add_any_value() {
    let settings = [
        "forces.alpha=0.9",
        "forces.beta = 0.3",
        "crowds.late.speed.sd=0",
        "crowds.0.space.radius=0.7",
        "obstacles=[]",
    ];
    let scene = Scene::read(&foyer().with_settings(&settings.map(String::from)).unwrap()).unwrap();
    assert_eq!(scene.forces.applied_to(Forces::default()), Forces { alpha: 0.9, beta: 0.3, ..Forces::default() });
    assert_eq!(scene.crowds[1].speed, Some(Speed::Normal { mean: 1.6, sd: 0.0 }));
    assert_eq!(scene.crowds[0].space.applied_to(Space::default()).radius, 0.7);
    assert!(scene.obstacles.is_empty());
}

#[test]
fn a_bad_override_is_blamed_and_a_good_one_is_not() {
    for (setting, cause) in
        [("forces.alpha=7", "from 0 to 2"), ("force.alpha=1", "`forces`?"), ("forces.alpha=high", "a number")]
    {
        let message = refusal(&foyer().set(setting).unwrap());
        assert!(message.starts_with(&format!("--set {setting}: ")) && message.contains(cause), "{message}");
    }
    for setting in ["forces.alpha", "forces.alpha=0,9", "crowds.nobody.count=1", "=1"] {
        assert!(matches!(foyer().set(setting), Err(Error::Input(_))), "{setting}");
    }
    let faulty = Source::from_text("foyer.ron", FOYER.replace("rate: 2.5", "rate: 0"));
    assert!(refusal(&faulty.set("crowds.late.speed.mean=1.23456").unwrap()).starts_with("foyer.ron:10:56:"));
}

#[test]
fn every_scene_file_is_built_in_and_loads_without_a_warning() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap().flatten();
    assert_eq!(files.filter(|file| file.path().extension().is_some_and(|end| end == "ron")).count(), BUILT_IN.len());
    for scene in BUILT_IN {
        assert_eq!(crate::sim::testing::built_in(scene.name).warnings, []);
        assert!(scene.summary().ends_with('.'), "{}", scene.name);
    }
}

fn reference<Group: Parameters>() -> String {
    let row = |(parameter, default): (&Parameter, &f32)| {
        let Parameter { name, unit, range, help, .. } = parameter;
        assert!(range.contains(default), "{name}");
        format!("| `{name}` | {default} | {} to {} | {unit} | {help} |\n", range.start(), range.end())
    };
    let rows: String = Group::TABLE.iter().zip(Group::default().values()).map(row).collect();
    format!(
        "\n## `{}: {}(…)`\n\n| Name | Default | Range | Unit | Effect |\n|---|---|---|---|---|\n{rows}",
        Group::GROUP.to_lowercase(),
        Group::GROUP
    )
}

#[test]
fn the_parameter_reference_is_current() {
    let head = "# Parameters\n\nEvery value is optional. `forces`, `space`, `distraction`, `wayfinding`, `flocking` and `avoidance` are part of a \
        [style](behaviour.md#styles), and the other groups are the scene's. CPD alone reads `forces`, `space` and `motion`; \
        the last four groups are for [the other models](models.md).\n\n\
        <!-- Generated from src/scene by `UPDATE_DOCS=1 cargo test --release reference`. -->\n";
    let groups = [
        reference::<Forces>,
        reference::<Space>,
        reference::<Distraction>,
        reference::<Wayfinding>,
        reference::<Flocking>,
        reference::<Motion>,
        reference::<Routing>,
        reference::<Avoidance>,
        reference::<Steering>,
        reference::<Contact>,
        reference::<Effort>,
    ];
    let current = head.to_owned() + &groups.map(|group| group()).concat();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/parameters.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &current).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace('\r', ""), current);
}
