//! Reads the files back with the `gltf` crate, and as text. `validation/animation_check.py` opens them in the real tools.

use std::collections::BTreeMap;

use ::gltf::{
    Gltf, Node,
    animation::{Interpolation, util::ReadOutputs},
};
use glam::{DVec3, Vec3};

use super::*;
use crate::{
    Backend,
    sim::testing::{BACKENDS, start, world},
};

const FPS: f64 = 4.0;
const NAME: &str = "a \"b\" \\ </Scene> @c@ é";

/// People come in by turns, climb a stair past a gate and a ball, and leave. The plan's corner is at `corner`.
fn hall(corner: DVec2, more: &str) -> Arc<World> {
    let at = |x: f64, y: f64| format!("({}, {})", corner.x + x, corner.y + y);
    let rect = |west, east| format!("Rect(min: {}, max: {})", at(west, 0.0), at(east, 4.0));
    world(&format!(
        r#"floor: {floor}, levels: {{{NAME:?}: Level(elevation: 1, floor: {upper})}},
        links: {{"steps": Stair(from: "ground", to: {NAME:?}, path: [{foot}, {head}], width: 2)}},
        movers: {{"gate": Gate(from: {post}, to: {other_post})}},
        goals: {{"out": Goal(level: {NAME:?}, area: {exit})}},
        crowds: [Crowd(name: {NAME:?}, count: 12, rate: 0.8, start: {start}, route: ["out"])],
        cameras: [Camera(name: "near", view: Orbit, center: {foot}, span: 8), Camera(name: "far", view: Orbit, center: {head}, span: 30)],
        shots: {{"pull back": Shot(cameras: [(2, "near"), (6, "far")]), "along": Shot(follow: 1)}}, {more}"#,
        floor = rect(0.0, 5.0),
        upper = rect(7.0, 10.0),
        start = rect(0.0, 1.0),
        exit = rect(9.5, 10.0),
        foot = at(5.0, 2.0),
        head = at(7.0, 2.0),
        post = at(3.0, 0.0),
        other_post = at(3.0, 1.0),
    ))
}

fn export(world: &Arc<World>, backend: Backend, format: ExportFormat, figures: Figures) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let mut simulation = start(world, backend);
    let file = (path.clone(), File::create(&path).unwrap());
    let mut export = ExportSettings { format, fps: FPS, figures }.begin(file, &simulation, &world.scene, 2.0).unwrap();
    for _ in 0..300 {
        export.write_due_frames(&simulation).unwrap();
        simulation.step();
    }
    export.finish().unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    std::fs::read(path).unwrap()
}

/// By id and frame.
fn trajectories(world: &Arc<World>, backend: Backend) -> BTreeMap<(u32, u32), DVec3> {
    let text = export(world, backend, ExportFormat::Trajectories(TrajectoryFormat::Text), Figures::Auto);
    let row = |line: &str| {
        let cells: Vec<f64> = line.split_whitespace().map(|cell| cell.parse().unwrap()).collect();
        ((cells[0] as u32, cells[1] as u32), DVec3::from_slice(&cells[2..]))
    };
    String::from_utf8(text).unwrap().lines().filter(|line| !line.starts_with('#')).map(row).collect()
}

fn node<'file>(file: &'file Gltf, name: &str) -> Node<'file> {
    file.nodes().find(|node| node.name() == Some(name)).unwrap_or_else(|| panic!("no node {name}"))
}

/// A node's translation and scale at a time, with z up.
fn placed(file: &Gltf, node: &Node, seconds: f32) -> [Vec3; 2] {
    let (translation, _, scale) = node.transform().decomposed();
    let mut values = [translation, scale].map(Vec3::from);
    for channel in
        file.animations().flat_map(|it| it.channels()).filter(|it| it.target().node().index() == node.index())
    {
        let reader = channel.reader(|_| file.blob.as_deref());
        let (which, keys): (usize, Vec<_>) = match reader.read_outputs().unwrap() {
            ReadOutputs::Translations(keys) => (0, keys.map(Vec3::from).collect()),
            ReadOutputs::Scales(keys) => (1, keys.map(Vec3::from).collect()),
            _ => continue,
        };
        let times: Vec<f32> = reader.read_inputs().unwrap().collect();
        assert!(times.len() == keys.len() && times.is_sorted_by(|a, b| a < b));
        let last = times.partition_point(|time| *time <= seconds).saturating_sub(1);
        let is_between = channel.sampler().interpolation() == Interpolation::Linear
            && (times[0]..times[times.len() - 1]).contains(&seconds);
        values[which] = match is_between {
            true => keys[last].lerp(keys[last + 1], (seconds - times[last]) / (times[last + 1] - times[last])),
            false => keys[last],
        };
    }
    let [at, scale] = values;
    [Vec3::new(at.x, -at.z, at.y), Vec3::new(scale.x, scale.z, scale.y)]
}

#[test]
fn gltf_has_everyone_where_and_when_the_trajectories_do_even_far_out_on_a_map() {
    let far = DVec2::new(512_300.0, 5_612_300.0);
    let cases = BACKENDS.map(|backend| (backend, "", Figures::Skinned, DVec2::ZERO));
    let others =
        [(Backend::Cpu, "model: orca", Figures::Points, far), (Backend::Cpu, "model: ple", Figures::Auto, far)];
    for (backend, model, figures, corner) in cases.into_iter().chain(others) {
        let world = hall(corner, model);
        let rows = trajectories(&world, backend);
        let file = Gltf::from_slice(&export(&world, backend, ExportFormat::Gltf, figures)).unwrap();
        assert_eq!(file.skins().count(), if figures == Figures::Points { 0 } else { 12 });
        assert!(rows.values().any(|at| at.z == 1.0) && rows.keys().all(|(_, frame)| *frame < 115));
        for (id, frame) in (1..=12).flat_map(|id| (0..115).map(move |frame| (id, frame))) {
            let [at, scale] = placed(&file, &node(&file, &format!("Person_{id}")), (f64::from(frame) / FPS) as f32);
            match rows.get(&(id, frame)) {
                Some(row) => assert!(
                    scale.z > 0.8 && row.distance(at.as_dvec3() + corner.extend(0.0)) < 2e-3,
                    "{id} in {frame}: {at}"
                ),
                None => assert!(scale.z < 1e-3, "{id} in {frame}"),
            }
        }
    }
}

#[test]
fn gltf_has_the_building_usual_joints_and_shots_that_ease_and_follow() {
    let file =
        Gltf::from_slice(&export(&hall(DVec2::ZERO, ""), Backend::Cpu, ExportFormat::Gltf, Figures::Auto)).unwrap();
    for name in ["ground floor", &format!("{NAME} floor"), "steps", "obstacle 1"] {
        assert!(node(&file, name).mesh().is_some());
    }
    let joints: Vec<_> = file.skins().next().unwrap().joints().filter_map(|joint| joint.name()).collect();
    assert!(["Hips", "Head", "LeftUpLeg", "RightForeArm"].iter().all(|name| joints.contains(name)));
    let at = |name: &str, seconds: f32| placed(&file, &node(&file, name), seconds)[0];
    assert!(
        at("pull back", 1.0).distance(at("near", 0.0)) < 1e-3 && at("pull back", 7.0).distance(at("far", 0.0)) < 1e-3
    );
    let moved = |from: f32| at("pull back", from).distance(at("pull back", from + 0.25));
    assert!(moved(4.0) > 3.0 * moved(2.0).max(moved(5.75)));
    let offsets = [2.0, 6.0].map(|seconds| at("along", seconds) - at("Person_1", seconds));
    assert!(offsets[0].distance(offsets[1]) < 0.2 && at("along", 2.0).distance(at("along", 6.0)) > 2.0);
}

/// The numbers of an attribute's first time samples in a text, in a frame that has a sample or holds one.
fn sampled(text: &str, attribute: &str, frame: u32) -> Vec<f64> {
    let code = f64::from(frame) * 30.0 / FPS;
    let lines = text.split_once(&format!(" {attribute}.timeSamples = {{\n")).unwrap().1.lines();
    let samples = lines.map_while(|line| line.split_once(": "));
    let (_, value) = samples.take_while(|(time, _)| time.parse::<f64>().unwrap() <= code).last().unwrap();
    value.split(['[', ']', '(', ')', ',']).filter_map(|number| number.parse().ok()).collect()
}

#[test]
fn usd_has_everyone_where_the_trajectories_do_as_figures_and_as_points() {
    let world = hall(DVec2::ZERO, "");
    let rows = trajectories(&world, Backend::Cpu);
    let [skinned, points] = [Figures::Skinned, Figures::Points]
        .map(|figures| String::from_utf8(export(&world, Backend::Cpu, ExportFormat::Usd, figures)).unwrap());
    for ((id, frame), row) in &rows {
        let (_, own) = skinned.split_once(&format!("def SkelRoot \"Person_{id}\"")).unwrap();
        assert!(row.distance(DVec3::from_slice(&sampled(own, "xformOp:translate", *frame))) < 2e-3);
    }
    let columns = sampled(&points, "positions", 0).len() / 3;
    assert!(columns < 12, "those who leave make room for others");
    for frame in 0..115 {
        let [ids, positions, hidden] =
            ["primvars:person", "positions", "invisibleIds"].map(|name| sampled(&points, name, frame));
        assert_eq!((ids.len(), positions.len()), (columns, 3 * columns));
        assert_eq!(columns - hidden.len(), rows.keys().filter(|(_, own)| *own == frame).count());
        for column in (0..columns).filter(|column| !hidden.contains(&(*column as f64))) {
            assert!(rows[&(ids[column] as u32, frame)].distance(DVec3::from_slice(&positions[3 * column..])) < 2e-3);
        }
    }
    for text in [skinned, points] {
        assert!(text.contains(r#"string[] crowds = ["a \"b\" \\ </Scene> @c@ é"]"#) && !text.contains(NAME));
    }
}

#[test]
fn those_who_sit_have_their_hips_at_the_height_of_a_seat_and_walkers_swing_their_legs() {
    let lowest_and_hips = |sample: Sample| {
        let pose = skeleton::Pose::of(&sample, glam::Vec2::ONE);
        let corners: Vec<Vec3> =
            pose.applied_to(&crate::render::solids::figure()).iter().map(|it| it.position).collect();
        let feet = corners.iter().filter(|at| at.z < 0.2).map(|at| at.x);
        let stride = feet.clone().fold(f32::MIN, f32::max) - feet.fold(f32::MAX, f32::min);
        (corners.iter().map(|at| at.z).fold(f32::MAX, f32::min), pose.hips.z, stride)
    };
    let [standing, seated, striding] = [
        Sample::default(),
        Sample { sitting: 1.0, ..Sample::default() },
        Sample { speed: 1.4, phase: 0.25, ..Sample::default() },
    ]
    .map(lowest_and_hips);
    assert!(
        [standing, seated, striding].iter().all(|(lowest, ..)| lowest.abs() < 0.06),
        "{standing:?} {seated:?} {striding:?}"
    );
    assert!(
        (0.4..0.55).contains(&seated.1) && standing.2 < 0.35 && striding.2 > 0.7,
        "{standing:?} {seated:?} {striding:?}"
    );
}
