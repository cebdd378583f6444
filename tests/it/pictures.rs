//! Small pictures of every view, against the ones in `tests/pictures`. `UPDATE_PICTURES=1` makes those anew.

use std::path::Path;

use crate::{command_line::program, recording::Video};

const VIEWS: &[(&str, &str)] = &[
    ("spaces", "scene.ron --seconds 2 --ground spaces"),
    ("field", "scene.ron --seconds 2 --ground field --paths trails"),
    ("print", "scene.ron --seconds 2 --ground peak --density-scale fema --paths traces --theme light"),
    ("orbit", "scene.ron --seconds 2 --view 3d --ground density"),
    ("eye", "scene.ron --seconds 2 --camera door --color speed"),
    ("seats", "waiting.ron --seconds 20 --color speed"),
    ("chairs", "waiting.ron --seconds 20 --camera row --theme light"),
    ("gallery", "levels.ron --seconds 0.1 --level gallery --ground field"),
    ("building", "levels.ron --seconds 0.1 --view 3d --theme light"),
];

#[test]
fn every_view_looks_as_it_did() {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pictures");
    let scratch = env!("CARGO_TARGET_TMPDIR");
    for (name, view) in VIEWS {
        let name = format!("{name}.png");
        let made = if std::env::var_os("UPDATE_PICTURES").is_some() { &kept } else { Path::new(scratch) }.join(&name);
        let arguments = format!("render {view} --size 320x200 --overwrite --captions --out");
        assert!(program().current_dir(&kept).args(arguments.split(' ')).arg(&made).output().unwrap().status.success());
        let [now, before] = [&made, &kept.join(name)].map(|path| Video::decode(path).frames.remove(0));
        // Drivers smooth edges differently.
        let changed = now.iter().zip(before).filter(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > 24)).count();
        assert!(changed < now.len() / 100, "{changed} pixels of {} have changed", made.display());
    }
}
