//! The report of one run, or of two designs side by side.

use super::{
    assumptions, charts, escaped, metric_section, page, plan::LevelPicture, plots, service_key, swatch, table,
};
use crate::{
    measure::{
        LEVEL_NAMES, Metric, experienced_density, hot_spots, rounded,
        wording::{self, people, with_commas},
    },
    sim::meter::{Map, service_levels_at},
    study::{ResultsTable, RunResults},
};

/// Each list of figures by its key, with its heading and that of its first column.
const LISTS: [(&str, &str, &str); 6] = [
    ("doors", "Doors", "Door"),
    ("links", "Stairs, ramps, escalators and lifts", "Link"),
    ("levels", "Levels", "Level"),
    ("queues", "Queues", "Queue"),
    ("lines", "Counters", "Counter"),
    ("areas", "Density areas", "Area"),
];

/// One run, and in a comparison the letter of its design.
#[derive(Clone, Copy)]
struct Side<'run> {
    index: usize,
    letter: Option<&'static str>,
    run: &'run RunResults,
}

impl Side<'_> {
    /// `text` is HTML.
    fn labelled(self, text: &str) -> String {
        self.letter.map_or(text.into(), |letter| {
            format!("{} {text}", swatch(charts::color(self.index), &format!("{letter}:")))
        })
    }

    fn outcome(self) -> String {
        let RunResults { counts, seconds, world, stuck, .. } = self.run;
        let remaining = counts.present + counts.waiting;
        let sentence = match counts.emptied_at {
            Some(end) => format!("{} left in <b>{} s</b>.", people(counts.arrived), rounded(end, end)),
            None if world.can_empty() => format!(
                "<b>It had not cleared</b> after {seconds:.0} s: {} had left, and {} remained.",
                people(counts.arrived),
                with_commas(remaining)
            ),
            None => format!(
                "In the first {seconds:.0} s, {} left, and {} were there at the end. The scene is not meant to empty.",
                people(counts.arrived),
                with_commas(counts.present)
            ),
        };
        let warning = |group| format!("<p class=missing>{}.</p>\n", escaped(&wording::stuck_people(world, group)));
        let warnings: String = stuck.iter().take(5).map(warning).collect();
        format!("<p class=lead>{}</p>\n{warnings}", self.labelled(&sentence))
    }

    /// A figure for each level that `draw` gives a picture of, the highest first.
    fn pictures(self, draw: impl Fn(LevelPicture, usize) -> Option<String>) -> Vec<String> {
        let world = &self.run.world;
        let figure = |(index, level): (usize, &crate::world::Level)| {
            let name = if world.building.has_levels() { &level.name } else { &world.name };
            let caption = self.labelled(&escaped(name));
            Some(format!(
                "<figure><figcaption>{caption}</figcaption>{}</figure>\n",
                draw(LevelPicture::new(world, index), index)?
            ))
        };
        world.building.levels.iter().enumerate().rev().filter_map(figure).collect()
    }

    fn worst_spots(self) -> String {
        let RunResults { world, map, .. } = self.run;
        let above = world.scene.dense_above();
        let spot = |spot: crate::measure::HotSpot| {
            let place = escaped(&wording::place(world, spot.position));
            let density = density_at(map, spot.position);
            let level =
                service_levels_at(&world.building, spot.position).iter().filter(|from| density >= **from).count();
            format!(
                "<li>It is crowded {place}. People there had {density:.1} per m² round them on average (level {}), and \
                together spent {} s above {above} per m².\n",
                LEVEL_NAMES[level],
                with_commas(spot.person_seconds.round() as u64)
            )
        };
        match hot_spots(map).into_iter().map(spot).collect::<String>() {
            spots if spots.is_empty() => {
                format!(
                    "<p>{}</p>\n",
                    self.labelled(&format!("Nowhere was it above {above} people per m² for more than a moment."))
                )
            }
            spots => format!(
                "{}<ol>{spots}</ol>\n",
                self.letter.map_or(String::new(), |_| format!("<p>{}</p>", self.labelled("")))
            ),
        }
    }
}

/// The mean density round those who were in the cell with this centre.
fn density_at(map: &Map, centre: glam::Vec2) -> f32 {
    let mut cells = map.cells.iter().enumerate();
    cells
        .find(|(index, _)| map.meter_uniforms.centre(*index) == centre)
        .map_or(0.0, |(_, cell)| experienced_density(cell))
}

fn with_unit(label: &str, unit: &str) -> String {
    if unit.is_empty() { label.into() } else { format!("{label}, {unit}") }
}

/// A row for each figure of the whole crowd, and a column for each design.
fn overall(sides: &[Side]) -> String {
    let is_overall = |metric: &&Metric| metric.is_headline() && LISTS.iter().all(|(key, ..)| *key != metric.path[0]);
    let row = |metric: &Metric| {
        let own = |side: &Side| side.run.figures.iter().find(|own| own.path == metric.path).map(Metric::shown_value);
        let values = sides.iter().map(|side| own(side).unwrap_or_default());
        std::iter::once(with_unit(&metric.label, &metric.unit)).chain(values).collect()
    };
    let headings = std::iter::once("").chain(sides.iter().map(|side| side.letter.unwrap_or("")));
    let rows: Vec<Vec<String>> = sides[0].run.figures.iter().filter(is_overall).map(row).collect();
    table(&headings.map(String::from).collect::<Vec<_>>(), &rows, 1)
}

/// A row for each door, queue or other entry of a list in each design, and a column for each of its figures.
fn list(sides: &[Side], (key, heading, what): (&str, &str, &str)) -> String {
    let mut headings = Vec::new();
    let mut rows: Vec<(&String, Vec<String>)> = Vec::new();
    for side in sides {
        let is_shown =
            |metric: &&Metric| metric.path[0] == key && (metric.is_headline() || metric.path[2] == "last_seconds");
        let figures: Vec<&Metric> = side.run.figures.iter().filter(is_shown).collect();
        for entry in figures.chunk_by(|a, b| a.path[1] == b.path[1]) {
            let name = &entry[0].path[1];
            let scene = &side.run.world.scene;
            let width = match key {
                "doors" => Some(crate::scene::index_of(&scene.doors, name).map(|door| scene.doors[door].1.width())),
                "links" => Some(
                    crate::scene::index_of(&scene.links, name)
                        .and_then(|link| Some(scene.links[link].1.walkway()?.width)),
                ),
                _ => None,
            };
            let labels = entry.iter().map(|metric| with_unit(&metric.label[name.len() + 2..], &metric.unit));
            headings = std::iter::once(what.into()).chain(width.map(|_| "width, m".into())).chain(labels).collect();
            let title = side.letter.map_or(name.clone(), |letter| format!("{name} ({letter})"));
            let width = width.map(|width| width.map_or("–".into(), |width| format!("{width:.2}")));
            let row = std::iter::once(title).chain(width).chain(entry.iter().map(|metric| metric.shown_value()));
            // The same door of both designs goes on two rows in a row.
            let after = rows.iter().position(|(other, _)| *other == name).map_or(rows.len(), |namesake| namesake + 1);
            rows.insert(after, (name, row.collect()));
        }
    }
    let rows: Vec<Vec<String>> = rows.into_iter().map(|(_, row)| row).collect();
    if rows.is_empty() { String::new() } else { format!("<h3>{heading}</h3>{}", table(&headings, &rows, 1)) }
}

fn over_seeds(seeds: &ResultsTable) -> String {
    let labels = ["A", "B"].map(String::from);
    let columns = seeds.columns();
    let headlines = columns.iter().filter(|metric| metric.is_headline() && metric.path.len() < 3);
    format!(
        "<h2>Is the difference real?</h2>\n<p class=note>Each design was run with {} seeds. Dots are runs, and a bar is \
        the 95% interval of their mean. A difference in <b>bold</b> is beyond chance.</p>\n{}",
        seeds.runs(0),
        headlines.map(|metric| metric_section(&labels, seeds, metric)).collect::<String>()
    )
}

/// A few pictures of one design each take the page's width.
fn grid(figures: Vec<String>, designs: usize) -> String {
    let is_wide = designs == 1 && figures.len() <= 3;
    format!("<div class='pictures{}'>{}</div>\n", if is_wide { " wide" } else { "" }, figures.concat())
}

/// `runs` are one, or A and B. `seeds` has the figures of both over several seeds.
pub(crate) fn html(runs: &[&RunResults], seeds: Option<&ResultsTable>) -> String {
    let letters = ["A", "B"].map(|letter| Some(letter).filter(|_| runs.len() > 1));
    let sides: Vec<Side> =
        runs.iter().zip(letters).enumerate().map(|(index, (run, letter))| Side { index, letter, run }).collect();
    let each = |part: &dyn Fn(Side) -> String| sides.iter().copied().map(part).collect::<String>();
    let mut names: Vec<&str> = runs.iter().map(|run| run.world.name.as_str()).collect();
    names.dedup();

    let outcomes = each(&|side| side.outcome());
    let plans =
        grid(sides.iter().flat_map(|side| side.pictures(|picture, _| Some(picture.plan()))).collect(), runs.len());
    let mut inputs: Vec<String> = runs.iter().map(|run| assumptions::html(run)).collect();
    inputs.dedup();
    let assumptions = match &inputs[..] {
        [same] => same.clone(),
        _ => each(&|side| format!("<h3>{}</h3>{}", side.labelled(&escaped(&side.run.world.name)), inputs[side.index])),
    };
    let figures = overall(&sides) + &LISTS.map(|each| list(&sides, each)).concat();
    let seeds = seeds.map(over_seeds).unwrap_or_default();
    let curves = sides.iter().flat_map(|side| side.run.curves.iter().map(|curve| (side.index, curve.clone())));
    let plots = plots(&curves.collect::<Vec<_>>());
    let key = each(&|side| side.letter.map_or(String::new(), |letter| swatch(charts::color(side.index), letter)));
    let maps = sides.iter().flat_map(|side| {
        let spots = hot_spots(&side.run.map);
        side.pictures(|picture, level| {
            picture.service(&side.run.map, &spots, &format!("ground-{}-{level}", side.index))
        })
    });
    let maps = grid(maps.collect(), runs.len());
    let body = format!(
        "<p class=note>A crowd study by elbowroom {}. It is not certified for safety decisions.</p>
{outcomes}<h2>The plan</h2>
<p class=note>Goals are green, doors and stairs blue, and the areas where people start are dashed.</p>
{plans}<h2>Assumptions</h2>
{assumptions}<h2>Figures</h2>
<p class=note>Travel times count only those who left. Flow is taken from the first person to the last.</p>
{figures}{seeds}<h2>Where it is crowded</h2>
<p class=note>Fruin's levels of service, from the mean density round those who were at each spot. On steps they begin at \
higher densities. The numbers are those of the list below.</p><p class=key>{}</p>
{maps}{}<h2>Over time</h2>
<p class=key>{key}</p><div class=pictures>{plots}</div>
<h2>How far to trust this</h2>
{}",
        env!("CARGO_PKG_VERSION"),
        service_key(),
        each(&|side| side.worst_spots()),
        assumptions::limits(runs)
    );
    page(&names.join(" and "), &body)
}
