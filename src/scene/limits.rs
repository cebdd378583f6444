//! The largest input that is accepted. `docs/scenes.md` lists these for users.

pub const FILE_BYTES: u64 = 512 << 20;
/// Levels of brackets, in the file and in WKT.
pub const NESTING: usize = 32;
pub const PEOPLE: u64 = 20_000_000;
pub const CROWDS: usize = 4096;
pub const GOALS: usize = 1024;
pub const ROUTE_GOALS: usize = 1024;
pub const LEVELS: usize = 256;
/// In metres.
pub const ELEVATION: std::ops::RangeInclusive<f64> = -2000.0..=6000.0;
/// The width and height of all levels and links side by side, in metres.
pub const LEVELS_EXTENT: f64 = 6000.0;
pub const LINKS: usize = 2048;
/// Points in the path of one link.
pub const LINK_CORNERS: usize = 64;
/// The length in plan and the width of a stair, a ramp or an escalator, in metres.
pub const SHORTEST_LINK: f64 = 0.5;
pub const LINK_WIDTH: std::ops::RangeInclusive<f64> = 0.5..=100.0;
/// The factor on free speed on a stair or a ramp.
pub const LINK_PACE: std::ops::RangeInclusive<f32> = 0.1..=1.5;
/// In m/s.
pub const ESCALATOR_SPEED: std::ops::RangeInclusive<f32> = 0.2..=1.0;
pub const LIFT_SPEED: std::ops::RangeInclusive<f32> = 0.1..=20.0;
pub const LIFT_CAPACITY: std::ops::RangeInclusive<u32> = 1..=100;
pub const KINDS: usize = 256;
pub const EVENTS: usize = 64;
/// States in one crowd or kind.
pub const STATES: usize = 256;
/// States in the whole scene, after waits, queues and shares have become states too, multiplied by the number of zones
/// plus one. Twice this must fit in the 16 bits that hold a person's state.
pub const COMPILED_STATES: usize = 32_000;
pub const ZONES: usize = 64;
pub const KERNELS: usize = 64;
/// Pixels along each side of a kernel's image.
pub const KERNEL_PIXELS: u32 = 1024;
/// People in one group.
pub const GROUP: u32 = 64;
pub const DOORS: usize = 512;
/// In metres.
pub const DOOR_WIDTH: std::ops::RangeInclusive<f64> = 0.4..=100.0;
pub const DOOR_DEPTH: std::ops::RangeInclusive<f64> = 0.01..=5.0;
/// Desks that serve one queue.
pub const DESKS: std::ops::RangeInclusive<u32> = 1..=100;
/// With doors that shut. With `NEARBY_WALLS`, this bounds the loops in the shaders.
pub const MOVERS: usize = 48;
/// The length of a queue, in metres.
pub const QUEUE: f32 = 150.0;
/// Transitions from one state, queues or shares to choose among, and kinds in a mix.
pub const CHOICES: usize = 16;
/// Seats in one goal.
pub const SEATS: u32 = 20_000;
/// From one row of seats to the next, in metres.
pub const ROW_PITCH: std::ops::RangeInclusive<f64> = 0.3..=100.0;
pub const ONE_WAY_LINES: usize = 256;
/// The least length of a one-way line, in metres.
pub const SHORTEST_ONE_WAY: f64 = 0.1;
/// Waves of one crowd, or rows of its timetable.
pub const WAVES: usize = 100_000;
pub const TIMETABLE_BYTES: u64 = 16 << 20;
/// The seconds after which waves begin again.
pub const REPEAT_EVERY: std::ops::RangeInclusive<f64> = 0.1..=SECONDS;
pub const LAPS: u32 = 255;
/// Any time or duration, in seconds.
pub const SECONDS: f64 = 1e6;
/// Corners of all the shapes of a scene, with curves cut into segments.
pub const CORNERS: usize = 2_000_000;
/// Points where outlines cross themselves, or obstacles each other.
pub const CROSSINGS: usize = 1_000_000;
/// The floor's width and height, in metres: f32 still resolves half a millimetre there.
pub const EXTENT: f64 = 5000.0;
/// The size of any coordinate, in metres.
pub const COORDINATE: f64 = 1e9;
/// People a second in one stream or wave.
pub const RATE: f64 = 10_000.0;
/// Metres a second.
pub const SPEED: f32 = 4.8;
/// People per m² of a start area.
pub const START_DENSITY: f64 = 7.5;
/// How far a personal space reaches from its owner, in texels.
pub const FOOTPRINT_TEXELS: f32 = 15.0;
/// Wall segments near any one spot; it bounds the loops in the shaders.
pub const NEARBY_WALLS: usize = 1500;
/// Values in all the floor fields together, four bytes each.
pub const FIELD_VALUES: usize = 1 << 30;
pub const CAMERAS: usize = 256;
/// The height of a camera's view, in metres.
pub const CAMERA_SPAN: std::ops::RangeInclusive<f32> = 0.5..=50_000.0;
/// In degrees below the horizon.
pub const CAMERA_PITCH: std::ops::RangeInclusive<f32> = -30.0..=89.0;
/// The file of an imported floor plan.
pub const PLAN_BYTES: u64 = 128 << 20;
/// Corners of an imported plan, with curves cut into segments.
pub const PLAN_CORNERS: usize = 4_000_000;
/// Pixels along each side of an imported picture.
pub const PLAN_PIXELS: u32 = 12_000;
/// Triangles of an imported 3D model.
pub const PLAN_TRIANGLES: usize = 2_000_000;
/// Counting lines and areas together: a person has one bit for each.
pub const MEASURES: usize = 32;
/// Corners of all counting areas; it bounds the loops in the shaders.
pub const MEASURE_CORNERS: usize = 8192;
/// A trajectory file in a text format.
pub const TRAJECTORY_BYTES: u64 = 1 << 30;
pub const TRAJECTORY_ROWS: usize = 40_000_000;
/// Frames a second of a trajectory file.
pub const FRAME_RATES: std::ops::RangeInclusive<f64> = 0.01..=1000.0;
/// Rigid bodies, counting each block.
pub const BODIES: usize = 4096;
/// Corners of one rigid body.
pub const BODY_CORNERS: usize = 16;
/// How far a rigid body reaches from its centre, in metres.
pub const BODY_REACH: f32 = 10.0;
/// The cycle of a signal, in seconds: its steps must fit in 16 bits.
pub const SIGNAL: f64 = 6000.0;
