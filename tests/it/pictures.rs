//! Small pictures of every view, against the ones in `tests/pictures`. `UPDATE_PICTURES=1` makes those anew.

use std::path::Path;

use crate::{command_line::program, recording::Video};

const VIEWS: &[(&str, &str)] = &[
    ("spaces", "--ground spaces"),
    ("field", "--ground field --paths trails"),
    ("print", "--ground peak --density-scale fema --paths traces --theme light"),
    ("orbit", "--view 3d --ground density"),
    ("eye", "--camera door --color speed"),
];

#[test]
fn every_view_looks_as_it_did() {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pictures");
    let scratch = env!("CARGO_TARGET_TMPDIR");
    for (name, flags) in VIEWS {
        let name = format!("{name}.png");
        let made = if std::env::var_os("UPDATE_PICTURES").is_some() { &kept } else { Path::new(scratch) }.join(&name);
        let arguments = format!("render scene.ron --size 320x200 --seconds 2 --overwrite {flags} --captions --out");
        assert!(program().current_dir(&kept).args(arguments.split(' ')).arg(&made).output().unwrap().status.success());
        let [now, before] = [&made, &kept.join(name)].map(|path| Video::decode(path).frames.remove(0));
        // Drivers smooth edges differently.
        let changed = now.iter().zip(before).filter(|(a, b)| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > 24)).count();
        assert!(changed < now.len() / 100, "{changed} pixels of {} have changed", made.display());
    }
}
