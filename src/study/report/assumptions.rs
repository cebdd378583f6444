//! What a report says of the input, and of how far to trust the model.

use super::{escaped, table};
use crate::{
    measure::wording::with_commas,
    scene::{Crowd, ExplicitValues, Model, Parameters, Scene, Speed, StyleLayer},
    study::RunResults,
    world,
};

/// The model's name, and its mean error in the laboratory experiments of `docs/validation.md`, in per cent.
pub(super) fn name_and_error(model: Model) -> (&'static str, f32) {
    match model {
        Model::Cpd => ("personal space (Centroidal Particle Dynamics)", 6.0),
        Model::Orca => ("pushing (ORCA)", 43.0),
        Model::Ple => ("least effort", 20.0),
    }
}

fn arrival(written: &Crowd) -> String {
    let how = match (written.rate, &written.timetable, written.arrivals.len()) {
        (Some(rate), ..) => format!("{rate} a second"),
        (_, Some(path), _) => format!("by the timetable {path}"),
        (_, _, 0) if written.refill.is_some() => "there from the start, and replaced as they leave".into(),
        (_, _, 0) => "there from the start".into(),
        (_, _, 1) => format!("from {} to {} s", written.arrivals[0].from, written.arrivals[0].to),
        (_, _, waves) => format!("in {waves} waves"),
    };
    let again = written.repeat_every.map_or(String::new(), |period| format!(", every {period} s"));
    let delay = written.delay.map_or(String::new(), |(least, most)| format!("; set out after {least} to {most} s"));
    how + &again + &delay
}

/// Each kind with its share and its speed, and then the size of groups.
fn people(scene: &Scene, written: &Crowd, crowd: &world::Crowd) -> String {
    let kinds = scene.mix_of(written).into_iter().zip(&crowd.kinds).map(|(member, kind)| {
        let Speed::Normal { mean, sd } = kind.speed;
        let share = member.layer.map_or(String::new(), |_| format!("{:.0}% {}: ", 100.0 * member.share, member.name));
        format!("{share}{mean} ± {sd} m/s")
    });
    let groups = written.groups.map(|(fewest, most)| format!("in groups of {fewest} to {most}"));
    let step_free = written.step_free.then(|| "step-free".to_owned());
    kinds.chain(groups).chain(step_free).collect::<Vec<_>>().join("; ")
}

fn journey(written: &Crowd) -> String {
    let route = |route: &[String]| if route.is_empty() { "they stand".into() } else { route.join(" → ") };
    let later = written.states.iter().map(|(name, state)| format!("; {name}: {}", route(&state.route)));
    std::iter::once(route(&written.route)).chain(later).collect()
}

/// The parameters that the scene sets, with whom they hold for.
fn settings(scene: &Scene) -> Vec<String> {
    fn listed<Group: Parameters>(given: &ExplicitValues<Group>) -> Vec<String> {
        let shown = given.iter().map(|(parameter, value)| format!("{} {value} {}", parameter.label, parameter.unit));
        shown.map(|text| text.trim_end().to_owned()).collect()
    }
    let mut settings = Vec::new();
    for (layer, style) in scene.styles().into_iter().filter(|(layer, _)| !matches!(layer, StyleLayer::BuiltInKind(_))) {
        let mut values = vec![
            style.pace.map(|pace| format!("Pace {pace} ×")).into_iter().collect(),
            style.urgency.map(|urgency| format!("Urgency {urgency}")).into_iter().collect(),
            style.kernel.iter().map(|name| format!("Shape of space “{name}”")).collect(),
            listed(&style.forces),
            listed(&style.space),
            listed(&style.distraction),
            listed(&style.flocking),
            listed(&style.wayfinding),
            listed(&style.avoidance),
        ];
        if layer == StyleLayer::Scene {
            values.push(scene.published.then(|| "the papers' bare model".into()).into_iter().collect());
            values.extend([listed(&scene.motion), listed(&scene.routing), listed(&scene.steering)]);
            values.extend([listed(&scene.contact), listed(&scene.effort)]);
        }
        let values = values.concat();
        settings.extend((!values.is_empty()).then(|| format!("{}: {}", scene.name_of(layer), values.join(", "))));
    }
    settings
}

pub(super) fn html(run: &RunResults) -> String {
    let world = &run.world;
    let scene = run.tuning.written_into(&world.scene, &world.tuning);
    if let Some(replay) = &scene.replay {
        return format!("<p>Nothing was simulated: these are the recorded tracks of {}.</p>\n", escaped(&replay.file));
    }
    let crowds = scene.crowds.iter().zip(&world.crowds).map(|(written, crowd)| {
        let total = if written.refill.is_some() { Some(crowd.capacity) } else { crowd.total() };
        let total = total.map_or("endless".into(), |total| with_commas(total.into()));
        vec![crowd.name.clone(), total, arrival(written), people(&scene, written, crowd), journey(written)]
    });
    let headings = ["Crowd", "People", "Arrival", "Walking speed", "Route"].map(String::from);
    let event = |((name, _), time): (&(String, _), &Option<f64>)| match time {
        Some(seconds) => format!("“{name}” at {seconds:.0} s"),
        None => format!("“{name}” never"),
    };
    let desk = |(name, goal): &(String, crate::scene::Goal)| {
        let (least, most) = goal.serves_every()?.range();
        let time = if least == most { least.to_string() } else { format!("{least} to {most}") };
        let desks = if goal.desks() > 1 { format!(" at each of {} desks", goal.desks()) } else { String::new() };
        Some(format!("“{name}” serves one every {time} s{desks}"))
    };
    let lines = [
        ("Model", vec![format!("{}, with seed {}", name_and_error(scene.model).0, run.seed)]),
        ("Events", scene.events.iter().zip(&run.tuning.events).map(event).collect()),
        ("Queues", scene.goals.iter().filter_map(desk).collect()),
        ("Changed from the defaults", settings(&scene)),
    ];
    let lines = lines.iter().filter(|(_, parts)| !parts.is_empty());
    let lines: String = lines.map(|(title, parts)| format!("<li>{title}: {}.\n", escaped(&parts.join("; ")))).collect();
    format!("{}<ul>{lines}</ul>\n", table(&headings, &crowds.collect::<Vec<_>>(), headings.len()))
}

/// The known error of each model that was used, and the limits of all.
pub(super) fn limits(runs: &[&RunResults]) -> String {
    let mut models: Vec<Model> =
        runs.iter().filter(|run| run.world.replay.is_none()).map(|run| run.world.scene.model).collect();
    models.dedup();
    let error = |model: &Model| {
        let (name, error) = name_and_error(*model);
        let fitted = if *model == Model::Cpd { " Its defaults were fitted to those same experiments." } else { "" };
        format!(
            "<li>In 23 laboratory experiments with young adults, the model of {name} is off by {error}% on average \
            in flow, density and speed.{fitted}\n"
        )
    };
    format!(
        "<ul><li><b>elbowroom is not certified for safety decisions.</b> It models no falls, smoke or panic.\n{}\
        <li>Real crowds that press pack more tightly before a door than these do, and pass wide exits a little faster.\n\
        <li>Speeds on stairs, ramps and escalators are set from published figures, not from this building.\n\
        <li>Chance changes every figure a little. One run cannot tell a small difference between designs from that.\n\
        <li>The results are only as good as the assumptions above: how many come, when, and where they go.</ul>\n",
        models.iter().map(error).collect::<String>()
    )
}

#[test]
fn the_errors_are_those_of_the_manual() {
    let manual = include_str!("../../../docs/validation.md");
    let [cpd, orca, ple] = [Model::Cpd, Model::Orca, Model::Ple].map(|model| name_and_error(model).1);
    assert!(manual.contains(&format!("The mean error is {cpd}%")));
    assert!(manual.contains(&format!("| {orca}% | {ple}% |")));
}
