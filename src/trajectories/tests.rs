use super::*;

const CLEAN: &str = "# framerate: 12.5 fps\n# id frame x/m y/m\n1 0 1.25 -2.5\n1 1 1.5 -2.5\n2 1 3.0 4.75\n";

fn read(contents: impl AsRef<[u8]>, given: ReadOptions) -> Result<Arc<Trajectories>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("run.txt"), contents).unwrap();
    Trajectories::load(&folder.path().join("run.txt"), given)
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = read(CLEAN, ReadOptions::default()).unwrap();
    assert_eq!(
        clean.tracks[0],
        Trajectory {
            id: 1,
            elevations: Vec::new(),
            samples: vec![(0.0, DVec2::new(1.25, -2.5)), (0.08, DVec2::new(1.5, -2.5))]
        }
    );
    let in_cm = "#description: run 3 of 2009\n#framerate: 12.50\n#X,Y,Z: coordinates (in cm)\n\n#ID\tFR\tX\tY\tZ\n\
                 2\t1\t300\t475\t170\n1\t0\t125\t-250\t170\n1\t1\t150\t-250\t170";
    let by_name = "Corridor, 12,5 fps\nframe,\"y (m)\",x (m),id\n0,\"-2,5\",\"1,25\",1\n1,\"-2,5\",\"1,5\",1\n1,\"4,75\",3,2\n,,,\n";
    let our_csv = "id,frame,time,x,y,vx,vy,crowd\n1,0,0,1.25,-2.5,0,0,\"a,\nb\"\n1,1,0.08,1.5,-2.5,0,0,\"\"\n2,1,0.08,3,4.75,0,0,c\n";
    for text in [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n\r\n")),
        format!("Experiment 12\n\n{}", CLEAN.replace(' ', "\t").replace('.', ",")),
        CLEAN.replace(' ', ";").replace('.', ",").replace("#;", "# "),
        CLEAN.replace(' ', ", ").replace("#,", "#"),
        by_name.into(),
        our_csv.into(),
    ] {
        assert_eq!(read(&text, ReadOptions::default()), Ok(clean.clone()), "{text}");
    }
    let with_z = |track: &Trajectory| Trajectory {
        id: track.id,
        samples: track.samples.clone(),
        elevations: vec![1.7; track.samples.len()],
    };
    assert_eq!(
        read(in_cm, ReadOptions::default()).unwrap().tracks,
        clean.tracks.iter().map(with_z).collect::<Vec<_>>()
    );
    let wide: Vec<u8> = "\u{feff}".encode_utf16().chain(CLEAN.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(wide, ReadOptions::default()), Ok(clean.clone()));
    let bare = "1 0 125 -250\n1 1 150 -250\n2 1 300 475\n";
    assert_eq!(read(bare, ReadOptions { unit: Some(Unit::Cm), fps: Some(12.5), columns: None }), Ok(clean));
}

#[test]
fn an_export_that_was_killed_within_a_write_loses_only_its_torn_row() {
    let clean = read(CLEAN, ReadOptions::default()).unwrap();
    for torn in ["2 2", "2 2 3.0 4"] {
        let padding = "\n".repeat(4096 - CLEAN.len() - torn.len());
        assert_eq!(read(format!("{CLEAN}{padding}{torn}"), ReadOptions::default()).unwrap().tracks, clean.tracks);
    }
}

#[test]
fn what_is_missing_or_ambiguous_is_named() {
    for (text, words) in [
        (CLEAN.replace("x/m y/m", "x y"), "--unit"),
        (CLEAN.replace("# framerate: 12.5 fps\n", ""), "--frame-rate"),
        (CLEAN.replace([' ', '.'], ",").replace("#,", "#"), "run.txt:3: commas seem to part both columns and decimals"),
        (CLEAN.replace("3.0", "1,300"), "run.txt:5: some coordinates have a point and some a comma"),
        (CLEAN.replace("3.0", "1.300,5"), "separators of thousands"),
        (CLEAN.replace("1.25", "n/a"), "run.txt:3: x is “n/a”"),
        (CLEAN.replace("1.5", "NaN"), "run.txt:4: x is “NaN”"),
        (CLEAN.replace(" 4.75\n", ""), "run.txt:5: y is missing"),
        (CLEAN.replace("2 1", "1 1"), "person 1 is in frame 1 twice"),
        (CLEAN.replace("2 1", "2 99999999999"), "lasts more than"),
        (String::new(), "no rows"),
    ] {
        let message = read(&text, ReadOptions::default()).unwrap_err();
        assert!(message.contains(words), "{text}: {message}");
    }
}

/// Four people who wander east at about 1.2 m/s, sampled 2.5 times a second: each row's sample, id and position.
fn wanderers() -> impl Iterator<Item = (u32, u32, DVec2)> {
    let at = |sample: u32, id: u32| {
        let [sample, id] = [sample, id].map(f64::from);
        DVec2::new(0.48 * sample + 0.37 * id, 3.0 * id + 0.1 * (sample + id).sin()).map(crate::scene::to_millimetre)
    };
    (0..20).flat_map(move |sample| (1..=4).map(move |id| (sample, id, at(sample, id))))
}

/// `row` has `{frame}`, `{time}`, `{ms}`, `{id}`, `{x}` and `{y}` in it. Every tenth of 25 frames a second is there.
fn table(header: &str, row: &str) -> String {
    let rows = wanderers().map(|(sample, id, at)| {
        let cells = [("{frame}", 10 * sample), ("{ms}", 400 * sample), ("{id}", id)].map(|(name, n)| (name, n.into()));
        let cells = cells.into_iter().chain([("{time}", f64::from(4 * sample) / 10.0), ("{x}", at.x), ("{y}", at.y)]);
        cells.fold(format!("{row}\n"), |row, (name, value): (_, f64)| row.replace(name, &value.to_string()))
    });
    std::iter::once(header.to_owned()).chain(rows).collect()
}

#[track_caller]
fn assert_wanderers(text: &str, given: ReadOptions) {
    let trajectories = read(text, given).unwrap_or_else(|cause| panic!("{cause}\n{text}"));
    assert_eq!(trajectories.tracks.iter().map(|walk| walk.samples.len()).collect::<Vec<_>>(), [20; 4], "{text}");
    for (sample, id, at) in wanderers() {
        assert!(trajectories.tracks[id as usize - 1].at(0.4 * f64::from(sample)).distance(at) < 1e-9, "{text}");
    }
}

const METRES: ReadOptions = ReadOptions { unit: Some(Unit::M), fps: None, columns: None };
const FILMED: ReadOptions = ReadOptions { fps: Some(25.0), ..METRES };

#[test]
fn named_columns_are_read_in_any_order_with_times_or_frames() {
    let pathfinder = "\"t\",\"id\",\"name\",\"active\",\"x\",\"y\",\"z\"\n\"s\",\"\",\"\",\"\",\"m\",\"m\",\"m\"\n";
    for (header, row) in [
        (pathfinder, "{time},{id},\"0000{id}\",1,{x},{y},0.02"),
        (&pathfinder.replace(',', "\t"), "{time}\t{id}\tGuest {id}\t\t{x}\t{y}\t0.02"),
        ("Agent type;Y Position (m);X Position (m);Agent ID;Time (s)\n", "7;{y};{x};{id};{time}"),
        ("track_id,timestamp_ms,x_m,y_m\n", "{id},{ms},{x},{y}"),
        ("# 25 fps, in m\n# columns: frame id x y z\n", "{frame} {id} {x} {y} 1.7"),
        ("# 25 fps\ntimeStep pedestrianId x-PID1 y-PID1\n", "{frame} {id} {x} {y}"),
        ("Zeit;Nummer;x/m;y/m\n", "{time};{id};{x};{y}"),
    ] {
        assert_wanderers(&table(header, row), ReadOptions::default());
    }
}

#[test]
fn bare_numbers_tell_their_own_order() {
    for row in ["{id} {frame} {x} {y} 1.7", "{frame}.0\t{id}.0\t{x}\t{y}", "{frame} {id} {x} 0 {y} 1.2 0 0.1"] {
        assert_wanderers(&table("", row), FILMED);
    }
    assert_wanderers(&table("", "{time},{id},{x},{y}"), METRES);
    assert_wanderers(&table("", "{id} {time} {x} {y}"), METRES);
}

#[test]
fn whole_numbers_under_t_in_the_usual_order_are_frames_at_the_given_rate() {
    assert_wanderers(&table("id,t,x,y\n", "{id},{frame},{x},{y}"), FILMED);
}

#[test]
fn an_order_that_cannot_be_told_is_asked_for_and_then_followed() {
    for (header, row, columns) in [
        ("", "{id} {x} {y} {frame}", "id,x,y,frame"),
        ("", "{x} {y} 9 {id} {time}", "x y _ id time"),
        ("Bild;Nummer;Art;x;y\n", "{frame};{id};3;{x};{y}", "frame,id,_,x,y"),
        ("frame,id,kind,speed,east,north\n", "{frame},{id},3,1.2,{x},{y}", "frame,id,_,_,x,y"),
        ("t,id,x,y\n", "{frame},{id},{x},{y}", "frame,id,x,y"),
        ("frame,id,x,y,z\n", "{frame},{id},{x},0,{y}", "frame,id,x,_,y"),
    ] {
        let text = table(header, row);
        assert!(read(&text, FILMED).unwrap_err().contains("--columns"), "{text}");
        let columns: Columns = columns.parse().unwrap();
        assert_eq!(columns.to_string().parse(), Ok(columns));
        assert_wanderers(&text, ReadOptions { columns: Some(columns), ..FILMED });
    }
    // Ranks on parade: a step forward is as long as the way to the next person.
    let parade: String = (0..25).map(|row| format!("{0} {1} {0} {1}\n", row / 5, row % 5)).collect();
    assert!(read(parade, FILMED).unwrap_err().contains("--columns"));
    for faulty in ["id,x,y", "id,frame,time,x,y", "id,frame,x,y,z", "id,id,frame,x,y"] {
        assert!(faulty.parse::<Columns>().is_err(), "{faulty}");
    }
}

#[test]
fn vadere_footsteps_join_up_and_people_stand_between_them() {
    let text = "#IDXCOL=2,DATACOL=6,SEP=' '\n\
                pedestrianId simTime endTime-PID1 startX-PID1 startY-PID1 endX-PID1 endY-PID1 targetId-PID2\n\
                1 0.5 1.0 0.0 1 0.5 1 8\n2 0.5 1.5 4 4 4 5 8\n1 1.0 1.5 0.5 1 1.0 1 8\n1 30.0 30.5 1.0 1 1.5 1 8\n";
    let trajectories = read(text, ReadOptions::default()).unwrap();
    let samples = [(0.5, 0.0), (1.0, 0.5), (1.5, 1.0), (30.0, 1.0), (30.5, 1.5)];
    assert_eq!(trajectories.tracks[0].samples, samples.map(|(seconds, x)| (seconds, DVec2::new(x, 1.0))));
    assert_eq!((trajectories.tracks.len(), trajectories.tracks[1].at(1.0)), (2, DVec2::new(4.0, 4.5)));
}

#[test]
fn sparse_rows_are_one_walk_but_a_long_absence_breaks_it() {
    let rows = [0, 10, 20, 30, 200, 210].map(|seconds| format!("{seconds},1,{seconds},0\n")).concat();
    let trajectories = read(format!("time,id,x,y\n{rows}"), METRES).unwrap();
    assert_eq!(trajectories.tracks.iter().map(Trajectory::span).collect::<Vec<_>>(), [[0.0, 30.0], [200.0, 210.0]]);
}
