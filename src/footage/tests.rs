use super::*;

const CLEAN: &str = "# framerate: 12.5 fps\n# id frame x/m y/m\n1 0 1.25 -2.5\n1 1 1.5 -2.5\n2 1 3.0 4.75\n";

fn read(contents: impl AsRef<[u8]>, given: Calibration) -> Result<Arc<Footage>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("run.txt"), contents).unwrap();
    Footage::load(&folder.path().join("run.txt"), given)
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = read(CLEAN, Calibration::default()).unwrap();
    assert_eq!(
        clean.walks[0],
        Walk { id: 1, samples: vec![(0.0, DVec2::new(1.25, -2.5)), (0.08, DVec2::new(1.5, -2.5))] }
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
        in_cm.into(),
        by_name.into(),
        our_csv.into(),
    ] {
        assert_eq!(read(&text, Calibration::default()), Ok(clean.clone()), "{text}");
    }
    let wide: Vec<u8> = "\u{feff}".encode_utf16().chain(CLEAN.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(wide, Calibration::default()), Ok(clean.clone()));
    let bare = "1 0 125 -250\n1 1 150 -250\n2 1 300 475\n";
    assert_eq!(read(bare, Calibration { unit: Some(Unit::Cm), fps: Some(12.5) }), Ok(clean));
}

#[test]
fn what_is_missing_or_ambiguous_is_named() {
    for (text, words) in [
        (CLEAN.replace("x/m y/m", "x y"), "--unit"),
        (CLEAN.replace("# framerate: 12.5 fps\n", ""), "--frame-rate"),
        (CLEAN.replace([' ', '.'], ",").replace("#,", "#"), "run.txt:3: commas seem to part both columns and decimals"),
        (CLEAN.replace("3.0", "1,300"), "run.txt:5: some coordinates have a point and some a comma"),
        (CLEAN.replace("3.0", "1.300,5"), "separators of thousands"),
        (CLEAN.replace("1.5", "NaN"), "run.txt:4: x is “NaN”"),
        (CLEAN.replace(" 4.75\n", ""), "run.txt:5: y is missing"),
        (CLEAN.replace("2 1", "1 1"), "person 1 is in frame 1 twice"),
        (CLEAN.replace("2 1", "2 99999999999"), "lasts more than"),
        (String::new(), "no rows"),
    ] {
        let message = read(&text, Calibration::default()).unwrap_err();
        assert!(message.contains(words), "{text}: {message}");
    }
}
