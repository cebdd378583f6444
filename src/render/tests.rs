mod levels;

use glam::UVec2;

use super::{display::Coloring, palette::Theme, *};
use crate::{
    Backend, Simulation,
    gpu::testing::{gpu, read_texture},
    scene::Perspective,
    sim::testing::{start, world},
};

const GROUND: palette::Rgb = Theme::Dark.palette().ground;
const SIDE: usize = 256;
const PIXELS_PER_METRE: f32 = 64.0;

/// A red walker heading east, two seconds after setting out, and a view centred on where the last step ended.
fn walker() -> (Simulation, SceneRenderer, FrameParams) {
    let world = world(
        r##"sway: false, floor: Rect(min: (0, 0), max: (20, 10)), obstacles: [Rect(min: (0, 6.5), max: (20, 10))],
        goals: {"east": Goal(area: Rect(min: (19, 0), max: (20, 10)))},
        crowds: [Crowd(start: Points([(5, 5)]), route: ["east"], color: "#ff0000", speed: Normal(mean: 2, sd: 0))]"##,
    );
    let mut simulation = start(&world, Backend::Gpu);
    simulation.advance(20);
    let renderer = SceneRenderer::new(&gpu(), &world, simulation.on_gpu().unwrap().buffers.clone()).unwrap();
    let centre = simulation.slots().unwrap()[0].position;
    let span = SIDE as f32 / PIXELS_PER_METRE;
    let camera = Camera { perspective: Perspective::Top, centre, height: 0.0, span, heading: 0.0, pitch: 40.0 };
    (
        simulation,
        renderer,
        FrameParams {
            camera,
            display: DisplayOptions::default(),
            pixels_per_point: 1.0,
            seconds: 2.0,
            lag: 0.0,
            hidden_person: 0,
        },
    )
}

fn picture(renderer: &mut SceneRenderer, frame: FrameParams) -> Vec<[u8; 4]> {
    let mut target = RenderTarget::new(&gpu(), UVec2::splat(SIDE as u32)).unwrap();
    let world = renderer.world.clone();
    let layout = Layout::new(&renderer.sections, frame.camera.perspective, &frame.display, &[], frame.seconds);
    renderer.draw(&frame, &layout, &world.tuning, &world.fields, &[], &mut target).unwrap();
    read_texture(&target.color)
}

/// The colour at so many metres east and north of the middle.
fn color_at(picture: &[[u8; 4]], east: f32, north: f32) -> palette::Rgb {
    let [column, row] = [east, -north].map(|metres| (SIDE as f32 / 2.0 + metres * PIXELS_PER_METRE) as usize);
    let [red, green, blue, _] = picture[row * SIDE + column];
    [red, green, blue]
}

#[test]
fn a_person_has_shoulders_a_heading_and_smooth_edges() {
    let (_, mut renderer, frame) = walker();
    let picture = picture(&mut renderer, frame);
    assert_eq!((color_at(&picture, 0.0, -1.0), color_at(&picture, 0.0, 1.8)), (GROUND, Theme::Dark.palette().obstacle));
    assert!(color_at(&picture, 0.0, 0.18)[0] > 130 && color_at(&picture, 0.0, -0.18)[0] > 130);
    assert_eq!((color_at(&picture, 0.2, 0.0), color_at(&picture, -0.2, 0.0)), (GROUND, GROUND));
    assert!(color_at(&picture, 0.1, 0.0)[1] > color_at(&picture, -0.1, 0.0)[1] + 100, "the pale head is in front");
    assert!(picture.iter().filter(|[red, green, ..]| (45..120).contains(red) && *green < 32).count() > 20);
}

#[test]
fn a_person_is_drawn_between_the_last_two_steps() {
    let (simulation, mut renderer, frame) = walker();
    let speed = simulation.slots().unwrap()[0].velocity.x;
    let mut middle = |lag| {
        let picture = picture(&mut renderer, FrameParams { lag, ..frame });
        let columns: Vec<_> =
            (0..SIDE * SIDE).filter(|&pixel| picture[pixel][0] > 145).map(|pixel| (pixel % SIDE) as f32).collect();
        columns.iter().sum::<f32>() / columns.len() as f32 / PIXELS_PER_METRE
    };
    for lag in [0.025, 0.05, 0.1] {
        assert!((middle(0.0) - middle(lag) - speed * lag).abs() < 0.01 && speed > 1.8);
    }
}

#[test]
fn colourings_and_underlays_show_what_they_name() {
    let (_, mut renderer, frame) = walker();
    let [red, green, blue] = color_at(
        &picture(
            &mut renderer,
            FrameParams { display: DisplayOptions { coloring: Coloring::Speed, ..frame.display }, ..frame },
        ),
        -0.04,
        0.14,
    );
    assert!(red > 170 && green > 170 && blue < 70, "2 m/s is the yellow end of the scale");
    let [red, _, blue] = color_at(
        &picture(
            &mut renderer,
            FrameParams { display: DisplayOptions { coloring: Coloring::Density, ..frame.display }, ..frame },
        ),
        -0.04,
        0.14,
    );
    assert!(blue > red, "alone is the violet end of the scale");
    for underlay in [GroundOverlay::Spaces, GroundOverlay::Density] {
        let picture = picture(
            &mut renderer,
            FrameParams { display: DisplayOptions { ground: underlay, ..frame.display }, ..frame },
        );
        assert_ne!(color_at(&picture, 0.0, -0.6), GROUND);
        assert_eq!(color_at(&picture, 0.0, -1.6), GROUND);
    }
}

#[test]
fn a_figure_stands_at_human_height_and_its_legs_move_as_it_walks() {
    let (_, mut renderer, frame) = walker();
    let frame = FrameParams { camera: Camera { perspective: Perspective::Orbit, pitch: 5.0, ..frame.camera }, ..frame };
    let first = picture(&mut renderer, frame);
    let shirt = |&pixel: &usize| first[pixel][0] > 120 && first[pixel][1] < 30;
    let height = |pixel: usize| (SIDE as f32 / 2.0 - (pixel / SIDE) as f32) / PIXELS_PER_METRE;
    let shoulders = height((0..SIDE * SIDE).find(shirt).unwrap());
    assert!((1.3..1.7).contains(&shoulders), "{shoulders}");
    let later = picture(&mut renderer, FrameParams { seconds: frame.seconds + 0.1, ..frame });
    assert!((0..SIDE * SIDE).filter(|&pixel| height(pixel) < 0.7 && first[pixel] != later[pixel]).count() > 100);
}

/// Someone in red on the way to a seat at (5, 5) that faces east, beside a free one at (5, 4), and a view centred there.
fn sitter(steps: u32) -> (Simulation, SceneRenderer, FrameParams) {
    let world = world(
        r##"floor: Rect(min: (0, 0), max: (20, 10)),
        one_way: {"north": OneWay(from: (7, 6), to: (6, 6))},
        goals: {"chair": Seats(at: [(5, 5)], look_at: (20, 5), stay: true), "spare": Seats(at: [(5, 4)], look_at: (20, 4))},
        crowds: [Crowd(start: Points([(3, 5)]), route: ["chair"], color: "#ff0000")]"##,
    );
    let mut simulation = start(&world, Backend::Gpu);
    simulation.advance(steps);
    let renderer = SceneRenderer::new(&gpu(), &world, simulation.on_gpu().unwrap().buffers.clone()).unwrap();
    let (_, _, frame) = walker();
    let camera = Camera { centre: world.spots.all[0].position, ..frame.camera };
    (simulation, renderer, FrameParams { camera, ..frame })
}

#[test]
fn a_seat_shows_its_back_and_a_one_way_line_its_direction() {
    let (_, mut renderer, frame) = sitter(1);
    let picture = picture(&mut renderer, frame);
    let green = |east, north| color_at(&picture, east, north)[1];
    assert!(green(-0.24, -1.0) > green(0.12, -1.0) + 60 && green(0.12, -1.0) > GROUND[1]);
    assert!(green(1.65, 1.45) > 120 && green(1.65, 0.75) == GROUND[1], "the arrow's head is in the north");
}

#[test]
fn someone_seated_is_lower_at_every_level_of_detail() {
    let (_, mut renderer, frame) = sitter(100);
    // The figure is 112, 35 and 8 pixels tall when it stands.
    for span in [4.0, 12.8, 56.0] {
        let camera = Camera { perspective: Perspective::Orbit, pitch: 5.0, span, ..frame.camera };
        let picture = picture(&mut renderer, FrameParams { camera, ..frame });
        let top = picture.iter().position(|[red, green, ..]| *red > 80 && *green < 30).unwrap();
        let shoulders = (SIDE as f32 / 2.0 - (top / SIDE) as f32) * span / SIDE as f32;
        assert!((0.8..1.25).contains(&shoulders), "{shoulders} m in a view of {span} m");
    }
}

#[test]
fn the_inspector_tells_the_way_to_a_seat_from_sitting_in_it() {
    for (steps, expected) in [(3, "heading for a seat in “chair”"), (100, "seated in “chair”")] {
        let (simulation, renderer, _) = sitter(steps);
        assert_eq!(inspection::activity(&renderer.world, &simulation.slots().unwrap()[0]), expected);
    }
}

#[test]
fn the_scale_bar_has_a_round_length() {
    assert_eq!([1.0, 4.9, 7.0, 19.0, 640.0].map(annotations::round_length), [1.0, 2.0, 5.0, 10.0, 500.0]);
}
