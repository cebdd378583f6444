use super::*;
use crate::{
    Backend, Simulation,
    gpu::{
        Start, render_pass,
        testing::{gpu, read_texture},
    },
    sim::testing::{start, world},
};

const SIDE: usize = 256;
const PIXELS_PER_METRE: f32 = 64.0;

/// A red walker heading east, a second after setting out, and a view centred on where the last step ended.
fn walker() -> (Simulation, View, Shot) {
    let world = world(
        r##"floor: Rect(min: (0, 0), max: (20, 10)), obstacles: [Rect(min: (0, 6.5), max: (20, 10))],
        goals: {"east": Goal(area: Rect(min: (19, 0), max: (20, 10)))},
        crowds: [Crowd(start: Points([(5, 5)]), route: ["east"], color: "#ff0000", speed: Normal(mean: 2, sd: 0))]"##,
    );
    let mut simulation = start(&world, Backend::Gpu);
    simulation.advance(20);
    let view =
        View::new(&gpu(), TextureFormat::Rgba8Unorm, &world, simulation.on_gpu().unwrap().buffers.clone()).unwrap();
    let camera = Camera { centre: simulation.slots().unwrap()[0].position, points_per_metre: PIXELS_PER_METRE };
    let (coloring, underlay) = Default::default();
    (
        simulation,
        view,
        Shot { camera, size: Vec2::splat(SIDE as f32), pixels_per_point: 1.0, lag: 0.0, coloring, underlay },
    )
}

fn picture(view: &mut View, shot: Shot) -> Vec<[u8; 4]> {
    let target = gpu().texture("picture", glam::UVec2::splat(SIDE as u32), TextureFormat::Rgba8Unorm).unwrap();
    let picture = view.prepare(&shot).unwrap();
    gpu().submit(|encoder| picture.paint(&mut render_pass(encoder, Start::Cleared, &target, None, None)));
    read_texture(&target)
}

/// The colour at so many metres east and north of the middle.
fn at(picture: &[[u8; 4]], east: f32, north: f32) -> palette::Rgb {
    let [column, row] = [east, -north].map(|metres| (SIDE as f32 / 2.0 + metres * PIXELS_PER_METRE) as usize);
    let [red, green, blue, _] = picture[row * SIDE + column];
    [red, green, blue]
}

#[test]
fn a_person_has_shoulders_a_heading_and_smooth_edges() {
    let (_, mut view, shot) = walker();
    let picture = picture(&mut view, shot);
    assert_eq!((at(&picture, 0.0, -1.0), at(&picture, 0.0, 1.8)), (palette::GROUND, palette::OBSTACLE));
    assert!(at(&picture, 0.0, 0.18)[0] > 130 && at(&picture, 0.0, -0.18)[0] > 130);
    assert_eq!((at(&picture, 0.2, 0.0), at(&picture, -0.2, 0.0)), (palette::GROUND, palette::GROUND));
    assert!(at(&picture, 0.1, 0.0)[1] > at(&picture, -0.1, 0.0)[1] + 100, "the pale head is in front");
    assert!(picture.iter().filter(|[red, green, ..]| (45..120).contains(red) && *green < 32).count() > 20);
}

#[test]
fn a_person_is_drawn_between_the_last_two_steps() {
    let (simulation, mut view, shot) = walker();
    let speed = simulation.slots().unwrap()[0].velocity.x;
    let mut middle = |lag| {
        let picture = picture(&mut view, Shot { lag, ..shot });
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
    let (_, mut view, shot) = walker();
    let [red, green, blue] = at(&picture(&mut view, Shot { coloring: Coloring::Speed, ..shot }), -0.04, 0.14);
    assert!(red > 170 && green > 170 && blue < 70, "2 m/s is the yellow end of the scale");
    let [red, _, blue] = at(&picture(&mut view, Shot { coloring: Coloring::Density, ..shot }), -0.04, 0.14);
    assert!(blue > red, "alone is the violet end of the scale");
    for underlay in [Underlay::Spaces, Underlay::Density] {
        let picture = picture(&mut view, Shot { underlay, ..shot });
        assert_ne!(at(&picture, 0.0, -0.6), palette::GROUND);
        assert_eq!(at(&picture, 0.0, -1.6), palette::GROUND);
    }
}
