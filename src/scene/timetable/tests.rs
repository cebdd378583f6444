use super::*;

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<(f64, f64, u64)>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("doors.csv");
    std::fs::write(&path, bytes).unwrap();
    Ok(read_timetable(&path)?.iter().map(|wave| (wave.from, wave.to, wave.count)).collect())
}

const EXPECTED: [(f64, f64, u64); 3] = [(0.0, 900.0, 45), (900.0, 1800.0, 1250), (1800.0, 2700.0, 0)];

#[test]
fn one_timetable_reads_alike_however_it_is_laid_out() {
    for text in [
        "0,45\n900,1250\n1800,0",
        "time,people\n0,45\n900,\"1,250\"\n\"1,800\",\n",
        "time, people\n0, 45\n900, \"1,250\"\n1800, -\n",
        "people\tseconds\n45\t0.0\n1 250\t900.0\n0\t1800.0\n",
        "sep=;\nZeit;Anzahl\n0,0;45\n900,0;1.250\n1800,0;0\n",
        "Minute,Visitors\n0,45.0\n15,1250.0\n30,0.0\n",
        "0 min|45\n15 min|1'250\n30 min|0\n",
        ",t,n\n0,0,45\n1,900,1250\n2,1800,0\n",
        "1,0,45\n2,900,1250\n3,1800,0\n",
        "Gate,3\n9:45,45\n10:00,1250\n10:15,0\n",
        "North doors, by time\nOpen,9:00,Gates,4\n,,\n\nNo.,Time,Gate,Scans,Note\n1,9:45,3,45,\"a\nb\"\n2,10:00,3,1250,\n3,10:15,4,0,total calm\n",
        "11:45 AM,45\n12:00\u{202f}PM,1250\n12:15 p.m.,0\n",
        "23:45:00,45\n0:00:00,1250\n0:15:00,0\n",
        "１８：００,４５\n１８：１５,１２５０\n１８：３０,０\n",
        "23:45,45\n24:00,1250\n24:15,0\n",
        "18.00 Uhr;45\n18.15 Uhr;1250\n18.30 Uhr;0\n",
        "18:00-18:15,45\n18:15 – 18:30,1250\n18:30 to 18:45,0\n",
        "Date;Time;In\n31.12.2029;23:45;45\n01.01.2030;00:00;1250\n;00:15;0\n",
        "1/2/30 11:45 PM,45\n1/3/30 12:00 AM,1250\n1/3/30 12:15 AM,0\n",
        "1/2/30 23:45,45\n2/2/30 0:00,1250\n2/2/30 0:15,0\n",
        "\"Thu, Feb 28, 2030 23:45\",45\n1 March 2030 0:00,1250\n1 March 2030 0:15,0\n",
        "2030-03-31T01:45:00+01:00,45\n2030-03-31T03:00:00+02:00,1250\n2030-03-31T01:15:00Z,0\n",
        "time,scans,cumulative scans\n0,45,45\n900,1250,1295\n1800,0,1295\n",
    ] {
        assert_eq!(read(text), Ok(EXPECTED.into()), "{text}");
    }
}

#[test]
fn a_row_of_totals_or_a_footnote_is_not_a_time() {
    for last in ["Total,1295", "Grand total:,99", ",1295", "Yhteensä,1295", "Average,431.7", "From the turnstiles"] {
        assert_eq!(read(format!("time,people\n0,45\n900,1250\n1800,0\n{last}\n")), Ok(EXPECTED.into()), "{last}");
    }
    assert_eq!(read("door,time,people\na,0,45\na,900,1250\na,1800,0\nSum,2700,1295\n"), Ok(EXPECTED.into()));
}

#[test]
fn any_encoding_and_line_ending_is_read() {
    let text = "Entrée;Gäste\r\n7:00;45\r\n7:15;1\u{a0}250\r\n7:30;0\r\n";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, text),
        utf16(u16::to_be_bytes, &format!("\u{feff}{text}")),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        text.replace('\n', "").into_bytes(),
    ] {
        assert_eq!(read(bytes), Ok(EXPECTED.into()));
    }
}

#[test]
fn rows_may_start_late_share_a_time_or_say_when_they_end() {
    assert_eq!(read("20,5\n20,6\n50,7\n"), Ok(vec![(20.0, 50.0, 5), (20.0, 50.0, 6), (50.0, 80.0, 7)]));
    assert_eq!(read("from,to,count\n10,20,5\n60,65,6\n"), Ok(vec![(10.0, 20.0, 5), (60.0, 65.0, 6)]));
    assert_eq!(read("Start,End,Pax\n23:59,0:01,5\n"), Ok(vec![(0.0, 120.0, 5)]));
    assert_eq!(read("Hour,Guests\n9,5\n10,6\n"), Ok(vec![(0.0, 3600.0, 5), (3600.0, 7200.0, 6)]));
}

#[test]
fn a_refusal_names_the_file_the_line_and_the_cell() {
    for (text, expected) in [
        ("time,people\n\n\n0,5\n\n60,-3\n", "line 6: `-3` in column B is negative"),
        ("0,5\n60,2.5\n", "line 2: `2.5` in column B is not a whole number"),
        ("time,people\n0,5\n60,many\n", "line 3: `many` in column B is not a count"),
        ("0,5\n60,5\n30,5\n", "line 3: `30` in column A is earlier"),
        ("18:00,5\n17:00,5\n", "line 2: `17:00` in column A is earlier"),
        ("18:00,5\n18:75,5\n19:00,5\n", "line 2: `18:75` in column A is not a time"),
        ("18:0o,5\n18:15,5\n19:00,5\n", "line 1: `18:0o` in column A is not a time"),
        ("18:00,5\n18:10,5\n,7\n19:00,5\n", "line 3: the empty cell in column A is not a time"),
        ("18:00,5\n18:10,5\n90,5\n", "line 3: `90` in column A is not written like"),
        ("-5,5\n60,5\n", "line 1: `-5` in column A is negative"),
        ("time,people\n18:00,5\n", "line 2: `18:00` in column A is the only time"),
        ("time,people\n0,5\n60,1,250\n", "line 3: `1` in column B is followed by a cell too many"),
        ("0;5.000\n60;7.000\n", "line 1: `5.000` in column B may have decimals"),
        ("18.00;5\n18.30;5\n19.00;5\n", "line 1: `18.00` in column A looks like a clock time"),
        ("1800,5\n1830,5\n1900,5\n", "looks like a clock time"),
        ("0.75,5\n0.7604,5\n", "looks like a clock time"),
        ("time,north,south\n0,5,8\n60,7,3\n", "line 1: columns B and C could both be the counts"),
        ("time,cumulative\n0,5\n60,12\n", "running total"),
        ("time,people,note\n0,5,\"open\n60,7,\n", "line 2: `open` in column C begins with a quotation mark"),
        ("0,5\n2000000,5\n", "line 2: `2000000` in column A is 2000000 s from the start"),
        ("0,50000\n1,5\n", "line 1: `50000` in column B makes 50000 people a second"),
        ("0,15000000\n9000,15000000\n", "line 2: `15000000` in column B makes 30000000 people"),
        ("18:00\n18:01\n", "found no column of counts"),
        ("time,people\n", "no rows below them"),
        ("time,people\n0,\n60,\n", "line 2: the empty cell in column B has no count"),
        ("no,people\n1,5\n2,7\n", "found no column of times"),
        (" \n", "the file is empty"),
        ("PK\x03\x04", "save the sheet as .csv"),
        ("%PDF-1.7", "this is a PDF"),
        ("\x01\x02\x00\x00\x05", "this is not text"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains("doors.csv") && message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn a_missing_or_oversized_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    assert!(read_timetable(&folder.path().join("gone.csv")).unwrap_err().contains("gone.csv: no such file"));
    assert!(read_timetable(folder.path()).unwrap_err().contains("not a file"));
    assert!(read(vec![b'0'; limits::TIMETABLE_BYTES as usize + 1]).unwrap_err().contains("at most 16 MiB"));
    let rows = |count: usize| (0..count).map(|time| format!("{time},1\n")).collect::<String>();
    assert_eq!(read(rows(limits::WAVES)).unwrap().len(), limits::WAVES);
    assert!(read(rows(limits::WAVES + 1)).unwrap_err().contains("line 100001: there are too many rows"));
}

#[test]
fn no_garbled_timetable_panics() {
    let text =
        "sep=;\nNo;Date;Time;End;People\n1;1.2.30;2030-02-01T18:00+01;6:05 PM;1.250\n2;;18:05;;7\nTotal;;;;1257\n";
    for (cut, _) in text.char_indices() {
        _ = parse(&text[..cut]);
        for garbage in ["\"", "é", ";", ":", "-", "\n", "99", "e999", "İ"] {
            _ = parse(&[&text[..cut], garbage, &text[cut..]].concat());
        }
    }
}
