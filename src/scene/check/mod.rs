//! The checks that need no geometry: ranges, names and counts.

mod arrivals;
mod behaviour;
mod bodies;
mod doors;
mod goals;
mod levels;
mod measures;
mod movers;
mod one_way;
mod seats;
mod styles;

use std::{collections::HashSet, fmt::Display, ops::RangeInclusive};

use super::{
    Camera, Crowd, ExplicitValues, Fault, Parameter, Parameters, Perspective, Point, Scene, ScenePath, SecondsRange,
    Shape, Speed, VERSION, limits, suggestion,
};

type Checked = Result<(), Fault>;

pub(super) fn scene(scene: &Scene) -> Checked {
    within(&ScenePath::default(), "version", scene.version, 1..=VERSION, "")?;
    levels::all(scene)?;
    parameters(&ScenePath::of("motion"), &scene.motion)?;
    parameters(&ScenePath::of("routing"), &scene.routing)?;
    parameters(&ScenePath::of("steering"), &scene.steering)?;
    parameters(&ScenePath::of("contact"), &scene.contact)?;
    parameters(&ScenePath::of("effort"), &scene.effort)?;
    cameras(&scene.cameras)?;
    shots(scene)?;
    within(&ScenePath::default(), "texel", scene.texel(), 0.05..=0.25, "m")?;
    goals::all(scene)?;
    one_way::all(scene)?;
    movers::all(scene)?;
    doors::all(scene)?;
    bodies::all(scene)?;
    measures::all(scene)?;

    at_most(&ScenePath::of("crowds"), scene.crowds.len(), limits::CROWDS, "crowds")?;
    let mut people = 0u64;
    for (index, each) in scene.crowds.iter().enumerate() {
        let place = ScenePath::of("crowds").then(index);
        people = people.saturating_add(each.headcount().unwrap_or(0));
        let field = if each.arrivals.is_empty() { "count" } else { "arrivals" };
        at_most(&place.then(field), people, limits::PEOPLE, "people in the scene")?;
        crowd(&place, each)?;
    }
    behaviour::all(scene)?;
    styles::all(scene)
}

fn cameras(cameras: &[Camera]) -> Checked {
    at_most(&ScenePath::of("cameras"), cameras.len(), limits::CAMERAS, "cameras")?;
    for (index, camera) in cameras.iter().enumerate() {
        let place = ScenePath::of("cameras").then(index);
        if cameras[..index].iter().any(|earlier| earlier.name == camera.name) {
            return Err(place.then("name").fault(format!("another camera has the same name, \"{}\"", camera.name)));
        }
        point(camera.center, || place.then("center"))?;
        within(&place, "span", camera.span, limits::CAMERA_SPAN, "m")?;
        within(&place, "heading", camera.heading, -360.0..=360.0, "degrees")?;
        let lowest = if camera.view == Perspective::Orbit { 1.0 } else { *limits::CAMERA_PITCH.start() };
        within(&place, "pitch", camera.pitch, lowest..=*limits::CAMERA_PITCH.end(), "degrees")?;
    }
    Ok(())
}

fn shots(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("shots"), &scene.shots, "shot", limits::CAMERAS)?;
    for (name, shot) in &scene.shots {
        let place = ScenePath::of("shots").then(name);
        at_most(&place.then("cameras"), shot.cameras.len(), limits::CAMERAS, "cameras in one shot")?;
        for (index, (time, camera)) in shot.cameras.iter().enumerate() {
            let place = place.then("cameras").then(index);
            within(&place, "the time", *time, 0.0..=limits::SECONDS, "s")?;
            find(scene.cameras.iter().map(|camera| (camera.name.as_str(), ())), camera, "camera", &place)?;
        }
        shot.follow.map_or(Ok(()), |id| within(&place, "follow", id, 1..=u32::MAX, "(a person's id)"))?;
    }
    Ok(())
}

fn crowd(place: &ScenePath, crowd: &Crowd) -> Checked {
    shape(&place.then("start"), &crowd.start)?;
    arrivals::crowd(place, crowd)?;
    crowd.refill.as_ref().map_or(Ok(()), |refill| shape(&place.then("refill"), refill))?;
    crowd.speed.map_or(Ok(()), |given| speed(place, given))?;
    crowd.mass.map_or(Ok(()), |given| mass(place, given))?;
    crowd.delay.map_or(Ok(()), |delay| span(&place.then("delay"), delay))?;
    match crowd.groups {
        Some((fewest, most)) if fewest == 0 || fewest > most || most > limits::GROUP => {
            Err(place.then("groups").fault(format!(
                "({fewest}, {most}): give the fewest and the most in a group, from 1 to {}",
                limits::GROUP
            )))
        }
        _ => color(place, crowd.color.as_deref()),
    }
}

fn speed(place: &ScenePath, Speed::Normal { mean, sd }: Speed) -> Checked {
    within(&place.then("speed"), "mean", mean, 0.0..=limits::SPEED, "m/s of speed")?;
    within(&place.then("speed"), "sd", sd, 0.0..=2.0, "m/s of speed")
}

fn mass(place: &ScenePath, mass: f32) -> Checked {
    within(place, "mass", mass, 10.0..=200.0, "kg")
}

fn color(place: &ScenePath, text: Option<&str>) -> Checked {
    if text.is_some_and(|text| super::rgb(text).is_none()) {
        return Err(place.then("color").fault("write a colour as \"#rrggbb\", such as \"#e8743b\""));
    }
    Ok(())
}

/// Like `shape`, but refuses a list of points, which encloses nothing.
fn area(place: &ScenePath, area: &Shape) -> Checked {
    match area {
        Shape::Points(_) => {
            Err(place.fault("`Points` only places people; use Rect, Circle, Polygon, Wall or Wkt here"))
        }
        _ => shape(place, area),
    }
}

fn shape(place: &ScenePath, shape: &Shape) -> Checked {
    match shape {
        Shape::Rect { min, max } => {
            point(*min, || place.then("min"))?;
            point(*max, || place.then("max"))?;
            let ordered = min.0 < max.0 && min.1 < max.1;
            ordered
                .then_some(())
                .ok_or_else(|| place.fault(format!("min {min:?} must lie west and south of max {max:?}")))
        }
        Shape::Circle { center, radius } => {
            point(*center, || place.then("center"))?;
            within(place, "radius", *radius, 0.001..=limits::EXTENT, "m")
        }
        Shape::Polygon(corners) => points(&place.then(0), corners, 3),
        Shape::Wall { points: line, thickness } => {
            points(&place.then("points"), line, 2)?;
            within(place, "thickness", *thickness, 0.001..=limits::EXTENT, "m")
        }
        Shape::Points(spots) => points(&place.then(0), spots, 1),
        Shape::Wkt(_) => Ok(()),
    }
}

fn points(place: &ScenePath, points: &[Point], fewest: usize) -> Checked {
    if points.len() < fewest {
        return Err(place.fault(format!("{} points are too few: give at least {fewest}", points.len())));
    }
    points.iter().enumerate().try_for_each(|(index, &each)| point(each, || place.then(index)))
}

fn point((x, y): Point, place: impl FnOnce() -> ScenePath) -> Checked {
    if x.abs() <= limits::COORDINATE && y.abs() <= limits::COORDINATE {
        return Ok(());
    }
    Err(place().fault(format!("({x:?}, {y:?}) is no position: give finite numbers within ±{:e} m", limits::COORDINATE)))
}

fn parameters<Group: Parameters>(place: &ScenePath, given: &ExplicitValues<Group>) -> Checked {
    given.iter().try_for_each(|(which, value)| parameter(place, which, value))
}

fn parameter(place: &ScenePath, parameter: &Parameter, value: f32) -> Checked {
    within(place, parameter.name, value, parameter.range.clone(), parameter.unit)
}

/// Looks up a name. If it is unknown, the fault suggests the most similar one.
fn find<'list, Value>(
    list: impl Iterator<Item = (&'list str, Value)> + Clone,
    name: &str,
    what: &str,
    place: &ScenePath,
) -> Result<Value, Fault> {
    list.clone().find(|(known, _)| *known == name).map(|(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = list.map(|(name, _)| name).collect();
        place.fault(format!("unknown {what} `{name}`: {}", suggestion(name, &names)))
    })
}

fn by_name<Value>(list: &[(String, Value)]) -> impl Iterator<Item = (&str, &Value)> + Clone {
    list.iter().map(|(name, value)| (name.as_str(), value))
}

/// Checks that a list has at most `most` entries and that no name is used twice.
fn unique_names<Value>(place: &ScenePath, list: &[(String, Value)], what: &str, most: usize) -> Checked {
    at_most(place, list.len(), most, &format!("{what}s"))?;
    let mut seen = HashSet::new();
    match list.iter().find(|(name, _)| !seen.insert(name)) {
        Some((name, _)) => Err(place.then(name).fault(format!("a later {what} has the same name: give each its own"))),
        None => Ok(()),
    }
}

fn span(place: &ScenePath, (least, most): SecondsRange) -> Checked {
    if 0.0 <= least && least <= most && most <= limits::SECONDS {
        return Ok(());
    }
    Err(place.fault(format!("({least}, {most}): give the least and the most seconds, from 0 to {}", limits::SECONDS)))
}

/// Checks that the shares add up to 1, and each name with `check`.
fn shares(place: &ScenePath, shares: &[(String, f64)], check: impl Fn(&str, &ScenePath) -> Checked) -> Checked {
    /// Lets three shares of 0.33 pass.
    const TOLERANCE: f64 = 0.015;
    unique_names(place, shares, "share", limits::CHOICES)?;
    for (member, share) in shares {
        within(place, member, *share, 0.0..=1.0, "")?;
        check(member, &place.then(member))?;
    }
    let sum: f64 = shares.iter().map(|(_, share)| share).sum();
    if (sum - 1.0).abs() > TOLERANCE {
        return Err(place.fault(format!("the shares add up to {sum:.2}, but must make 1")));
    }
    Ok(())
}

fn within<T: PartialOrd + Display>(
    place: &ScenePath,
    field: &str,
    value: T,
    range: RangeInclusive<T>,
    unit: &str,
) -> Checked {
    if range.contains(&value) {
        return Ok(());
    }
    let cause = format!("{field} is {value}, but must be from {} to {} {unit}", range.start(), range.end());
    Err(place.then(field).fault(cause.trim_end()))
}

fn at_most<T: PartialOrd + Display>(place: &ScenePath, count: T, most: T, things: &str) -> Checked {
    (count <= most)
        .then_some(())
        .ok_or_else(|| place.fault(format!("that makes {count} {things}; the limit is {most}")))
}
