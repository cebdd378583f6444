use super::*;
use crate::{
    Backend,
    sim::testing::{start, world},
};

#[test]
fn a_queue_reaches_the_table_and_the_report_and_its_name_stays_text() {
    let world = world(
        r#"floor: Rect(min: (0, 0), max: (16, 4)),
        goals: {"=<b>desk, 1": Goal(area: Rect(min: (14, 1), max: (15, 3)), serves_every: (1, 3))},
        crowds: [Crowd(count: 6, start: Rect(min: (0, 0), max: (4, 4)), route: ["=<b>desk, 1"])]"#,
    );
    let (study, _) = Study::of(&[("office".into(), world.source.clone())], &[], 1, None, false).unwrap();
    let path = tempfile::tempdir().unwrap();
    let outcome = Outcome::of(&study, start(&world, Backend::Cpu), true, || false).unwrap().unwrap();
    StudyFolder::for_study(path.path(), &study).unwrap().keep(Run { case: 0, seed: 1 }, &outcome).unwrap();
    StudyFolder::existing(path.path()).unwrap().write_results().unwrap();

    let mut table = csv::Reader::from_path(path.path().join("results.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|head| head == "queues.=<b>desk, 1.served").unwrap();
    assert_eq!(&table.records().next().unwrap().unwrap()[column], "6");
    let report = std::fs::read_to_string(path.path().join("report.html")).unwrap();
    assert!(report.contains("<h3>=&lt;b&gt;desk, 1: 95% wait</h3>") && !report.contains("<b>desk"));
    assert!(report.contains("Queue length, people <small>=&lt;b&gt;desk, 1</small>"));
}
